package java.lang;

public final class Integer extends Number implements Comparable<Integer> {
    public static final Class<Integer> TYPE = (Class<Integer>) Class.primitive('I');
    public static final int MIN_VALUE = 0x80000000, MAX_VALUE = 0x7fffffff;
    private static final Integer[] SMALL = new Integer[256];
    private final int value;

    public Integer(int value) { this.value = value; }
    public Integer(String text) { this(parseInt(text)); }

    public int intValue() { return value; }
    public long longValue() { return (long) value; }
    public float floatValue() { return (float) value; }
    public double doubleValue() { return (double) value; }
    public int compareTo(Integer other) { return compare(value, other.value); }
    public boolean equals(Object o) { return o instanceof Integer && compareTo((Integer) o) == 0; }
    public String toString() { return toString(value); }
    public static Integer valueOf(String text) { return valueOf(parseInt(text)); }
    public static Integer valueOf(String text, int radix) { return valueOf(parseInt(text, radix)); }

    public static Integer valueOf(int value) {
        if (value < -128 || value > 127) return new Integer(value);
        int at = (int) value + 128;
        return SMALL[at] != null ? SMALL[at] : (SMALL[at] = new Integer(value));
    }

    public int hashCode() { return value; }
    public static int compare(int a, int b) { return a < b ? -1 : a > b ? 1 : 0; }
    public static int sum(int a, int b) { return a + b; }
    public static int signum(int i) { return compare(i, 0); }
    public static int parseInt(String text) { return parseInt(text, 10); }
    public static int parseInt(String s, int radix) { return (int) Long.parse(s, radix, MIN_VALUE); }
    public static String toString(int i, int radix) { return Long.toString(i, radix); }
    public static String toHexString(int i) { return Long.unsigned(i & 0xffffffffL, 4); }
    public static String toOctalString(int i) { return Long.unsigned(i & 0xffffffffL, 3); }
    public static String toBinaryString(int i) { return Long.unsigned(i & 0xffffffffL, 1); }
    public static int bitCount(int i) { return Long.bitCount(i & 0xffffffffL); }
    public static int rotateLeft(int i, int by) { return i << by | i >>> -by; }
    public static int rotateRight(int i, int by) { return i >>> by | i << -by; }
    public static int reverse(int i) { return (int) (Long.reverse(i) >>> 32); }
    public static int reverseBytes(int i) { return (int) (Long.reverseBytes(i) >>> 32); }
    public static int lowestOneBit(int i) { return i & -i; }
    public static int highestOneBit(int i) { return i & MIN_VALUE >>> numberOfLeadingZeros(i); }
    public static int numberOfTrailingZeros(int i) { return bitCount((i & -i) - 1); }

    public static int numberOfLeadingZeros(int i) {
        return Long.numberOfLeadingZeros(i & 0xffffffffL) - 32;
    }

    public static String toString(int i) {
        char[] digits = new char[11];
        int at = digits.length, rest = i < 0 ? i : -i; // MIN_VALUE has no positive twin
        do {
            int tens = rest / 10;
            digits[--at] = (char) ('0' + tens * 10 - rest);
            rest = tens;
        } while (rest != 0);
        if (i < 0) digits[--at] = '-';
        return new String(at, digits.length - at, digits);
    }

    public static Integer decode(String text) {
        String sign = text.startsWith("-") ? "-" : text.startsWith("+") ? "+" : "";
        String rest = text.substring(sign.length());
        int skip = rest.regionMatches(true, 0, "0x", 0, 2) ? 2 : rest.startsWith("#") ? 1 : 0;
        return valueOf(sign + rest.substring(skip), skip > 0 ? 16 : rest.startsWith("0") ? 8 : 10);
    }
}
