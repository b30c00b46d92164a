package java.lang;

public final class Short extends Number implements Comparable<Short> {
    public static final Class<Short> TYPE = (Class<Short>) Class.primitive('S');
    public static final short MIN_VALUE = -32768, MAX_VALUE = 32767;
    private static final Short[] SMALL = new Short[256];
    private final short value;

    public Short(short value) { this.value = value; }

    public int intValue() { return (int) value; }
    public long longValue() { return (long) value; }
    public float floatValue() { return (float) value; }
    public double doubleValue() { return (double) value; }
    public int compareTo(Short other) { return compare(value, other.value); }
    public boolean equals(Object o) { return o instanceof Short && compareTo((Short) o) == 0; }
    public String toString() { return toString(value); }
    public static Short valueOf(String text) { return valueOf(parseShort(text)); }

    public static Short valueOf(short value) {
        if (value < -128 || value > 127) return new Short(value);
        int at = (int) value + 128;
        return SMALL[at] != null ? SMALL[at] : (SMALL[at] = new Short(value));
    }

    public int hashCode() { return value; }
    public static int compare(short a, short b) { return a - b; }
    public static String toString(short value) { return Integer.toString(value); }
    public static short parseShort(String text) { return (short) Long.parse(text, 10, MIN_VALUE); }
}
