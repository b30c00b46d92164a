package java.lang;

public final class Float extends Number implements Comparable<Float> {
    public static final Class<Float> TYPE = (Class<Float>) Class.primitive('F');
    public static final float MIN_VALUE = 1.4e-45f, MAX_VALUE = 3.4028235e38f,
            POSITIVE_INFINITY = 1f / 0, NEGATIVE_INFINITY = -1f / 0, NaN = 0f / 0;
    private final float value;

    public Float(float value) { this.value = value; }
    public Float(String text) { this(parseFloat(text)); }

    public int intValue() { return (int) value; }
    public long longValue() { return (long) value; }
    public float floatValue() { return value; }
    public double doubleValue() { return (double) value; }
    public int compareTo(Float other) { return compare(value, other.value); }
    public boolean equals(Object o) { return o instanceof Float && compareTo((Float) o) == 0; }
    public String toString() { return toString(value); }
    public static Float valueOf(String text) { return valueOf(parseFloat(text)); }
    public static Float valueOf(float value) { return new Float(value); }

    public static native String toString(float value);
    public static native float parseFloat(String text);
    public static native int floatToRawIntBits(float value);
    public static native float intBitsToFloat(int bits);

    public int hashCode() { return floatToIntBits(value); }
    public boolean isNaN() { return isNaN(value); }
    public boolean isInfinite() { return isInfinite(value); }
    public static boolean isNaN(float x) { return x != x; }
    public static boolean isInfinite(float x) { return x > MAX_VALUE || x < -MAX_VALUE; }

    public static int floatToIntBits(float x) {
        return x != x ? 0x7fc00000 : floatToRawIntBits(x);
    }

    public static int compare(float a, float b) {
        if (a < b) return -1;
        if (a > b) return 1;
        int x = floatToIntBits(a), y = floatToIntBits(b);
        return x < y ? -1 : x > y ? 1 : 0;
    }
}
