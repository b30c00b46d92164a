package java.lang;

public final class Double extends Number implements Comparable<Double> {
    public static final Class<Double> TYPE = (Class<Double>) Class.primitive('D');
    public static final double MIN_VALUE = 4.9e-324, MAX_VALUE = 1.7976931348623157e308,
            POSITIVE_INFINITY = 1d / 0, NEGATIVE_INFINITY = -1d / 0, NaN = 0d / 0;
    private final double value;

    public Double(double value) { this.value = value; }
    public Double(String text) { this(parseDouble(text)); }

    public int intValue() { return (int) value; }
    public long longValue() { return (long) value; }
    public float floatValue() { return (float) value; }
    public double doubleValue() { return value; }
    public int compareTo(Double other) { return compare(value, other.value); }
    public boolean equals(Object o) { return o instanceof Double && compareTo((Double) o) == 0; }
    public String toString() { return toString(value); }
    public static Double valueOf(String text) { return valueOf(parseDouble(text)); }
    public static Double valueOf(double value) { return new Double(value); }

    public static native String toString(double value);
    public static native double parseDouble(String text);
    public static native long doubleToRawLongBits(double value);
    public static native double longBitsToDouble(long bits);

    public int hashCode() { return new Long(doubleToLongBits(value)).hashCode(); }
    public boolean isNaN() { return isNaN(value); }
    public boolean isInfinite() { return isInfinite(value); }
    public static boolean isNaN(double x) { return x != x; }
    public static boolean isFinite(double x) { return x >= -MAX_VALUE && x <= MAX_VALUE; }
    public static boolean isInfinite(double x) { return x > MAX_VALUE || x < -MAX_VALUE; }

    public static long doubleToLongBits(double x) {
        return x != x ? 0x7ffL << 52 | 1L << 51 : doubleToRawLongBits(x);
    }

    public static int compare(double a, double b) {
        if (a < b) return -1;
        if (a > b) return 1;
        long x = doubleToLongBits(a), y = doubleToLongBits(b);
        return x < y ? -1 : x > y ? 1 : 0;
    }
}
