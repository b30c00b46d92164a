package java.lang;

public final class Byte extends Number implements Comparable<Byte> {
    public static final Class<Byte> TYPE = (Class<Byte>) Class.primitive('B');
    public static final byte MIN_VALUE = -128, MAX_VALUE = 127;
    private static final Byte[] SMALL = new Byte[256];
    private final byte value;

    public Byte(byte value) { this.value = value; }

    public int intValue() { return (int) value; }
    public long longValue() { return (long) value; }
    public float floatValue() { return (float) value; }
    public double doubleValue() { return (double) value; }
    public int compareTo(Byte other) { return compare(value, other.value); }
    public boolean equals(Object o) { return o instanceof Byte && compareTo((Byte) o) == 0; }
    public String toString() { return toString(value); }
    public static Byte valueOf(String text) { return valueOf(parseByte(text)); }

    public static Byte valueOf(byte value) {
        int at = (int) value + 128;
        return SMALL[at] != null ? SMALL[at] : (SMALL[at] = new Byte(value));
    }

    public int hashCode() { return value; }
    public static int compare(byte a, byte b) { return a - b; }
    public static String toString(byte value) { return Integer.toString(value); }
    public static byte parseByte(String text) { return (byte) Long.parse(text, 10, MIN_VALUE); }
}
