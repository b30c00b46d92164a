package java.lang;

import java.util.Arrays;
import java.util.Comparator;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.regex.Pattern;

/** Laid out as in Android: a window on a char[], which substrings share. */
public final class String implements java.io.Serializable, Comparable<String>, CharSequence {
    public static final Comparator<String> CASE_INSENSITIVE_ORDER = new Comparator<String>() {
        public int compare(String a, String b) { return a.compareToIgnoreCase(b); }
    };
    private final char[] value;
    private int hashCode;
    private final int offset, count;

    String(int offset, int count, char[] shared) {
        this.value = shared;
        this.offset = offset;
        this.count = count;
    }

    public String() { this(""); }
    public String(String other) { this(other.offset, other.count, other.value); }
    public String(StringBuilder builder) { this(builder.toString()); }
    public String(byte[] utf8) { this(decode(utf8)); }
    public String(byte[] bytes, String charset) { this(decode(inUtf8(bytes, charset))); }
    public String(char[] chars) { this(chars, 0, chars.length); }

    public String(char[] chars, int start, int count) {
        checkRange(start, start + count, chars.length);
        this.value = new char[count];
        this.offset = 0;
        this.count = count;
        System.arraycopy(chars, start, value, 0, count);
    }

    static void checkRange(int start, int end, int length) {
        if (start < 0 || start > end || end > length) throw new StringIndexOutOfBoundsException();
    }

    private static byte[] inUtf8(byte[] bytes, String charset) {
        if (charset.equalsIgnoreCase("UTF-8") || charset.equalsIgnoreCase("UTF8")) return bytes;
        throw new UnsupportedOperationException("the core library has only UTF-8, not " + charset);
    }

    public native String intern();
    public native String toUpperCase();
    public native String toLowerCase();
    public native byte[] getBytes();
    private static native String decode(byte[] utf8);

    public int length() { return count; }
    public boolean isEmpty() { return count == 0; }
    public String toString() { return this; }
    public int indexOf(int c) { return indexOf(c, 0); }
    public int indexOf(String part) { return indexOf(part, 0); }
    public int lastIndexOf(int c) { return lastIndexOf(c, count - 1); }
    public boolean contains(CharSequence part) { return indexOf(part.toString(), 0) >= 0; }
    public boolean contentEquals(CharSequence other) { return equals(other.toString()); }
    public boolean startsWith(String part) { return startsWith(part, 0); }
    public boolean startsWith(String part, int at) { return regionMatches(at, part, 0, part.count); }
    public boolean endsWith(String part) { return startsWith(part, count - part.count); }
    public int lastIndexOf(String part) { return lastIndexOf(part, count); }
    public String toUpperCase(Locale english) { return toUpperCase(); }
    public String toLowerCase(Locale english) { return toLowerCase(); }
    public byte[] getBytes(String charset) { return inUtf8(getBytes(), charset); }
    public boolean matches(String regex) { return Pattern.matches(regex, this); }
    public String[] split(String regex) { return split(regex, 0); }
    public String[] split(String regex, int limit) { return Pattern.compile(regex).split(this, limit); }
    public String substring(int start) { return substring(start, count); }
    public CharSequence subSequence(int start, int end) { return substring(start, end); }

    public char charAt(int index) {
        if (index < 0 || index >= count) throw new StringIndexOutOfBoundsException();
        return value[offset + index];
    }

    public boolean equals(Object o) {
        if (o == this) return true;
        return o instanceof String && ((String) o).count == count && compareTo((String) o) == 0;
    }

    public boolean equalsIgnoreCase(String other) {
        return other != null && other.count == count && regionMatches(true, 0, other, 0, count);
    }

    public int compareTo(String other) {
        char[] mine = value, theirs = other.value;
        int end = offset + (count < other.count ? count : other.count);
        for (int i = offset, j = other.offset; i < end; i++, j++) {
            if (mine[i] != theirs[j]) return mine[i] - theirs[j];
        }
        return count - other.count;
    }

    public int hashCode() {
        int hash = hashCode;
        if (hash == 0) {
            char[] chars = value;
            for (int i = offset, end = offset + count; i < end; i++) hash = 31 * hash + chars[i];
            hashCode = hash;
        }
        return hash;
    }

    public int indexOf(int c, int start) {
        if (c < 0 || c > 0x10ffff) return -1;
        if (c <= 0xffff) return fastIndexOf(c, start);
        return indexOf(new String(0, 2, Character.toChars(c)), start);
    }

    private int fastIndexOf(int c, int start) {
        for (int i = start < 0 ? 0 : start; i < count; i++) {
            if (value[offset + i] == c) return i;
        }
        return -1;
    }

    public int indexOf(String part, int start) {
        if (part.count == 0) return Math.max(0, Math.min(start, count));
        char first = part.value[part.offset];
        for (int i = indexOf(first, start); i >= 0; i = indexOf(first, i + 1)) {
            if (startsWith(part, i)) return i;
        }
        return -1;
    }

    public int lastIndexOf(int c, int start) {
        for (int i = Math.min(start, count - 1); i >= 0; i--) {
            if (value[offset + i] == c) return i;
        }
        return -1;
    }

    public int lastIndexOf(String part, int start) {
        for (int i = Math.min(start, count - part.count); i >= 0; i--) {
            if (startsWith(part, i)) return i;
        }
        return -1;
    }

    public boolean regionMatches(int at, String other, int start, int length) {
        return regionMatches(false, at, other, start, length);
    }

    public boolean regionMatches(boolean anyCase, int at, String other, int start, int length) {
        if (at < 0 || start < 0 || length > other.count - start || length > count - at) return false;
        for (int i = 0; i < length; i++) {
            char a = value[offset + at + i], b = other.value[other.offset + start + i];
            if (a != b && !(anyCase && folded(a) == folded(b))) return false;
        }
        return true;
    }

    private static char folded(char c) { return Character.toLowerCase(Character.toUpperCase(c)); }

    public String substring(int start, int end) {
        checkRange(start, end, count);
        return end - start == count ? this : new String(offset + start, end - start, value);
    }

    public String concat(String other) {
        if (other.count == 0) return this;
        char[] chars = new char[count + other.count];
        System.arraycopy(value, offset, chars, 0, count);
        System.arraycopy(other.value, other.offset, chars, count, other.count);
        return new String(0, chars.length, chars);
    }

    public void getChars(int start, int end, char[] to, int at) {
        checkRange(start, end, count);
        System.arraycopy(value, offset + start, to, at, end - start);
    }

    public char[] toCharArray() {
        char[] chars = new char[count];
        System.arraycopy(value, offset, chars, 0, count);
        return chars;
    }

    public String trim() {
        int start = 0, end = count;
        while (start < end && value[offset + start] <= ' ') start++;
        while (start < end && value[offset + end - 1] <= ' ') end--;
        return substring(start, end);
    }

    public String replace(char old, char fresh) {
        if (indexOf(old) < 0) return this;
        char[] chars = toCharArray();
        for (int i = 0; i < count; i++) {
            if (chars[i] == old) chars[i] = fresh;
        }
        return new String(0, count, chars);
    }

    public String replace(CharSequence old, CharSequence fresh) {
        String part = old.toString();
        StringBuilder out = new StringBuilder();
        int done = 0;
        for (int at = indexOf(part); at >= 0; at = indexOf(part, Math.max(done, at + 1))) {
            out.append(substring(done, at)).append(fresh.toString());
            done = at + part.count;
            if (at == count) break;
        }
        return out.append(substring(done)).toString();
    }

    public String replaceAll(String regex, String replacement) {
        return Pattern.compile(regex).matcher(this).replaceAll(replacement);
    }

    public String replaceFirst(String regex, String replacement) {
        return Pattern.compile(regex).matcher(this).replaceFirst(replacement);
    }

    public int compareToIgnoreCase(String other) {
        for (int i = 0; i < count && i < other.count; i++) {
            int order = folded(charAt(i)) - folded(other.charAt(i));
            if (order != 0) return order;
        }
        return count - other.count;
    }

    public int codePointAt(int index) {
        char high = charAt(index), low = index + 1 < count ? charAt(index + 1) : 0;
        if (!Character.isHighSurrogate(high) || !Character.isLowSurrogate(low)) return high;
        return high - 0xd7c0 << 10 | low & 0x3ff;
    }

    public static String join(CharSequence gap, CharSequence... parts) {
        return join(gap, Arrays.asList(parts));
    }

    public static String join(CharSequence gap, Iterable<? extends CharSequence> parts) {
        StringJoiner out = new StringJoiner(gap);
        for (CharSequence part : parts) out.add(part);
        return out.toString();
    }

    public static String format(Locale english, String format, Object... values) {
        return format(format, values);
    }

    public static String format(String format, Object... values) {
        return Formats.format(format, values);
    }

    public static String copyValueOf(char[] chars) { return new String(chars); }
    public static String valueOf(Object o) { return o == null ? "null" : o.toString(); }
    public static String valueOf(boolean z) { return z ? "true" : "false"; }
    public static String valueOf(char c) { return new String(0, 1, new char[] {c}); }
    public static String valueOf(char[] chars) { return new String(chars); }
    public static String valueOf(char[] chars, int at, int n) { return new String(chars, at, n); }
    public static String valueOf(int i) { return Integer.toString(i); }
    public static String valueOf(long j) { return Long.toString(j); }
    public static String valueOf(float f) { return Float.toString(f); }
    public static String valueOf(double d) { return Double.toString(d); }
}
