package java.lang;

/** The build makes StringBuffer from this file, since there is only one thread to lock out. */
public final class StringBuilder implements java.io.Serializable, CharSequence {
    private char[] value;
    private int count;

    public StringBuilder() { value = new char[16]; }
    public StringBuilder(int capacity) { value = new char[capacity]; }
    public StringBuilder(CharSequence text) { this(text.toString()); }

    public StringBuilder(String text) {
        value = new char[text.length() + 16];
        append(text);
    }

    public int length() { return count; }
    public int capacity() { return value.length; }
    public String toString() { return new String(value, 0, count); }
    public int indexOf(String part) { return toString().indexOf(part); }
    public int indexOf(String part, int start) { return toString().indexOf(part, start); }
    public int lastIndexOf(String part) { return toString().lastIndexOf(part); }
    public String substring(int start) { return substring(start, count); }
    public CharSequence subSequence(int start, int end) { return substring(start, end); }
    public StringBuilder append(Object o) { return append(String.valueOf(o)); }
    public StringBuilder append(CharSequence text) { return append(String.valueOf(text)); }
    public StringBuilder append(boolean z) { return append(String.valueOf(z)); }
    public StringBuilder append(char[] chars) { return append(chars, 0, chars.length); }
    public StringBuilder append(int i) { return append(Integer.toString(i)); }
    public StringBuilder append(long j) { return append(Long.toString(j)); }
    public StringBuilder append(float f) { return append(Float.toString(f)); }
    public StringBuilder append(double d) { return append(Double.toString(d)); }
    public StringBuilder insert(int at, char c) { return insert(at, String.valueOf(c)); }
    public StringBuilder insert(int at, int i) { return insert(at, String.valueOf(i)); }
    public StringBuilder insert(int at, long j) { return insert(at, String.valueOf(j)); }
    public StringBuilder insert(int at, float f) { return insert(at, String.valueOf(f)); }
    public StringBuilder insert(int at, double d) { return insert(at, String.valueOf(d)); }
    public StringBuilder insert(int at, boolean z) { return insert(at, String.valueOf(z)); }
    public StringBuilder insert(int at, char[] chars) { return insert(at, String.valueOf(chars)); }
    public StringBuilder insert(int at, Object o) { return insert(at, String.valueOf(o)); }
    public StringBuilder insert(int at, CharSequence text) { return insert(at, String.valueOf(text)); }
    public StringBuilder insert(int at, String text) { return replace(at, at, String.valueOf(text)); }
    public StringBuilder delete(int start, int end) { return replace(start, end, ""); }

    public void ensureCapacity(int least) {
        if (least <= value.length) return;
        char[] larger = new char[Math.max(least, value.length + (value.length >> 1) + 2)];
        System.arraycopy(value, 0, larger, 0, count);
        value = larger;
    }

    public StringBuilder append(char c) {
        if (count == value.length) ensureCapacity(count + 1);
        value[count++] = c;
        return this;
    }

    public StringBuilder append(String text) {
        if (text == null) text = "null";
        int length = text.length();
        if (count + length > value.length) ensureCapacity(count + length);
        text.getChars(0, length, value, count);
        count += length;
        return this;
    }

    public StringBuilder append(char[] chars, int start, int length) {
        ensureCapacity(count + length);
        System.arraycopy(chars, start, value, count, length);
        count += length;
        return this;
    }

    public StringBuilder append(CharSequence text, int start, int end) {
        return append(text.subSequence(start, end));
    }

    public StringBuilder appendCodePoint(int c) { return append(Character.toChars(c)); }

    public char charAt(int index) {
        if (index < 0 || index >= count) throw new StringIndexOutOfBoundsException();
        return value[index];
    }

    public void setCharAt(int index, char c) {
        String.checkRange(index, index + 1, count);
        value[index] = c;
    }

    public void setLength(int length) {
        String.checkRange(0, length, length);
        ensureCapacity(length);
        while (count < length) value[count++] = 0;
        count = length;
    }

    public String substring(int start, int end) {
        String.checkRange(start, end, count);
        return new String(value, start, end - start);
    }

    public StringBuilder deleteCharAt(int index) {
        String.checkRange(index, index + 1, count);
        return delete(index, index + 1);
    }

    public StringBuilder replace(int start, int end, String text) {
        end = Math.min(end, count);
        String.checkRange(start, end, count);
        int growth = text.length() - (end - start);
        ensureCapacity(count + growth);
        System.arraycopy(value, end, value, end + growth, count - end);
        text.getChars(0, text.length(), value, start);
        count += growth;
        return this;
    }

    public StringBuilder reverse() {
        for (int i = 0, j = count - 1; i < j; i++, j--) swap(i, j);
        for (int i = 0; i + 1 < count; i++) { // surrogate pairs keep their order
            if (Character.isLowSurrogate(value[i]) && Character.isHighSurrogate(value[i + 1])) {
                swap(i, ++i);
            }
        }
        return this;
    }

    private void swap(int i, int j) {
        char c = value[i];
        value[i] = value[j];
        value[j] = c;
    }
}
