package java.lang;

public final class Character implements java.io.Serializable, Comparable<Character> {
    public static final Class<Character> TYPE = (Class<Character>) Class.primitive('C');
    public static final char MIN_VALUE = 0, MAX_VALUE = 0xffff;
    private static final Character[] SMALL = new Character[128];
    private final char value;

    public Character(char value) { this.value = value; }

    // for TYPE in: char int
    public static native boolean isLetter(TYPE c);
    public static native boolean isUpperCase(TYPE c);
    public static native boolean isLowerCase(TYPE c);
    public static native boolean isWhitespace(TYPE c);
    public static native boolean isSpaceChar(TYPE c);
    public static native TYPE toUpperCase(TYPE c);
    public static native TYPE toLowerCase(TYPE c);
    // end
    private static native int decimal(int c);

    public static boolean isDigit(char c) { return c < 128 ? c >= '0' && c <= '9' : decimal(c) >= 0; }
    public static boolean isLetterOrDigit(char c) { return isDigit(c) || isLetter(c); }
    public static boolean isHighSurrogate(char c) { return c >> 10 == 0x36; }
    public static boolean isLowSurrogate(char c) { return c >> 10 == 0x37; }
    public static boolean isAlphabetic(int c) { return isLetter(c); }
    public static boolean isDigit(int c) { return decimal(c) >= 0; }
    public static boolean isLetterOrDigit(int c) { return isDigit(c) || isLetter(c); }
    public static int charCount(int c) { return c > MAX_VALUE ? 2 : 1; }
    public static int getNumericValue(char c) { return digit(c, 36); }
    public static int compare(char a, char b) { return a - b; }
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

    public static int codePointBefore(CharSequence text, int index) {
        char last = text.charAt(index - 1);
        boolean pair = index > 1 && isLowSurrogate(last) && isHighSurrogate(text.charAt(index - 2));
        return pair ? text.toString().codePointAt(index - 2) : last;
    }

    public static char[] toChars(int c) {
        if (c < 0 || c > 0x10ffff) throw new IllegalArgumentException();
        if (c <= MAX_VALUE) return new char[] {(char) c};
        return new char[] {(char) (0xd7c0 + (c >> 10)), (char) (0xdc00 + (c & 0x3ff))};
    }
}
