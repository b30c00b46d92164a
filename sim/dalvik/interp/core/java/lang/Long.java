package java.lang;

public final class Long extends Number implements Comparable<Long> {
    public static final Class<Long> TYPE = (Class<Long>) Class.primitive('J');
    public static final long MIN_VALUE = 1L << 63, MAX_VALUE = ~MIN_VALUE;
    private static final Long[] SMALL = new Long[256];
    private final long value;

    public Long(long value) { this.value = value; }
    public Long(String text) { this(parseLong(text)); }

    public int intValue() { return (int) value; }
    public long longValue() { return value; }
    public float floatValue() { return (float) value; }
    public double doubleValue() { return (double) value; }
    public int compareTo(Long other) { return compare(value, other.value); }
    public boolean equals(Object o) { return o instanceof Long && compareTo((Long) o) == 0; }
    public String toString() { return toString(value); }
    public static Long valueOf(String text) { return valueOf(parseLong(text)); }
    public static Long valueOf(String text, int radix) { return valueOf(parseLong(text, radix)); }

    public static Long valueOf(long value) {
        if (value < -128 || value > 127) return new Long(value);
        int at = (int) value + 128;
        return SMALL[at] != null ? SMALL[at] : (SMALL[at] = new Long(value));
    }

    public int hashCode() { return (int) (value ^ value >>> 32); }
    public static int compare(long a, long b) { return a < b ? -1 : a > b ? 1 : 0; }
    public static long sum(long a, long b) { return a + b; }
    public static int signum(long j) { return compare(j, 0); }
    public static long parseLong(String text) { return parseLong(text, 10); }
    public static long parseLong(String text, int radix) { return parse(text, radix, MIN_VALUE); }
    public static String toString(long j) { return toString(j, 10); }
    public static String toHexString(long j) { return unsigned(j, 4); }
    public static String toOctalString(long j) { return unsigned(j, 3); }
    public static String toBinaryString(long j) { return unsigned(j, 1); }
    public static long rotateLeft(long j, int by) { return j << by | j >>> -by; }
    public static long rotateRight(long j, int by) { return j >>> by | j << -by; }
    public static long lowestOneBit(long j) { return j & -j; }
    public static long highestOneBit(long j) { return j & MIN_VALUE >>> numberOfLeadingZeros(j); }
    public static int numberOfTrailingZeros(long j) { return bitCount((j & -j) - 1); }
    public static long reverse(long j) { return reversed(j, 1); }
    public static long reverseBytes(long j) { return reversed(j, 8); }

    private static long reversed(long j, int bits) {
        long out = 0;
        for (int done = 0; done < 64; done += bits) out = out << bits | j >>> done & (1 << bits) - 1;
        return out;
    }

    public static int numberOfLeadingZeros(long j) {
        for (int by = 1; by < 64; by *= 2) j |= j >>> by;
        return bitCount(~j);
    }

    public static int bitCount(long j) {
        int count = 0;
        for (; j != 0; j &= j - 1) count++;
        return count;
    }

    public static String toString(long j, int radix) {
        if (radix < 2 || radix > 36) radix = 10;
        char[] digits = new char[radix < 10 ? 65 : 20];
        int at = digits.length;
        long rest = j < 0 ? j : -j;
        do {
            digits[--at] = Character.forDigit((int) -(rest % radix), radix);
        } while ((rest /= radix) != 0);
        if (j < 0) digits[--at] = '-';
        return new String(at, digits.length - at, digits);
    }

    static String unsigned(long j, int bits) {
        char[] digits = new char[63 / bits + 1];
        int at = digits.length;
        do {
            digits[--at] = Character.forDigit((int) j & (1 << bits) - 1, 16);
        } while ((j >>>= bits) != 0);
        return new String(at, digits.length - at, digits);
    }

    /** A number of the type whose lowest value is `least`. It is summed below zero. */
    static long parse(String text, int radix, long least) {
        int length = text == null ? 0 : text.length();
        boolean negative = length > 1 && text.charAt(0) == '-', valid = length > 0;
        long sum = 0, limit = negative ? least : least + 1;
        int i = negative || length > 1 && text.charAt(0) == '+' ? 1 : 0;
        for (; valid && i < length; i++) {
            int digit = Character.digit(text.charAt(i), radix);
            valid = digit >= 0 && sum >= limit / radix && sum * radix >= limit + digit;
            sum = sum * radix - digit;
        }
        if (!valid) throw new NumberFormatException("For input string: \"" + text + '"');
        return negative ? sum : -sum;
    }
}
