package java.lang;

public final class Character implements java.io.Serializable, Comparable<Character> {
    public static final Class<Character> TYPE = (Class<Character>) Class.primitive('C');
    public static final char MIN_VALUE = 0, MAX_VALUE = 0xffff;
    private static final Character[] SMALL = new Character[128];
    private final char value;

    public Character(char value) { this.value = value; }

    public static native boolean isLetter(char c);
    public static native boolean isUpperCase(char c);
    public static native boolean isLowerCase(char c);
    public static native boolean isWhitespace(char c);
    public static native char toUpperCase(char c);
    public static native char toLowerCase(char c);
    private static native int decimal(char c);

    public static boolean isDigit(char c) { return c < 128 ? c >= '0' && c <= '9' : decimal(c) >= 0; }
    public static boolean isLetterOrDigit(char c) { return isDigit(c) || isLetter(c); }
    public static int getNumericValue(char c) { return digit(c, 36); }
    public static String toString(char c) { return String.valueOf(c); }
    public char charValue() { return value; }
    public int compareTo(Character other) { return value - other.value; }
    public boolean equals(Object o) { return o instanceof Character && o.hashCode() == value; }
    public int hashCode() { return value; }
    public String toString() { return toString(value); }

    public static Character valueOf(char c) {
        if (c >= 128) return new Character(c);
        return SMALL[c] != null ? SMALL[c] : (SMALL[c] = new Character(c));
    }

    public static int digit(char c, int radix) {
        int lower = c | 32;
        int digit = c >= '0' && c <= '9' ? c - '0'
                : lower >= 'a' && lower <= 'z' ? lower - 'a' + 10 : decimal(c);
        return digit < radix && radix >= 2 && radix <= 36 ? digit : -1;
    }

    public static char forDigit(int digit, int radix) {
        if (digit < 0 || digit >= radix || radix > 36) return 0;
        return (char) (digit < 10 ? '0' + digit : 'a' + digit - 10);
    }
}
