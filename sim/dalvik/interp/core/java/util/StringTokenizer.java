package java.util;

public class StringTokenizer {
    private final String text, gaps;
    private int at;

    public StringTokenizer(String text) { this(text, " \t\n\r\f"); }

    public StringTokenizer(String text, String gaps) {
        this.text = text;
        this.gaps = gaps;
    }

    public boolean hasMoreTokens() { return skip(at, true) < text.length(); }

    public String nextToken() {
        int start = skip(at, true);
        if (start == text.length()) throw new NoSuchElementException();
        return text.substring(start, at = skip(start, false));
    }

    public int countTokens() {
        int count = 0;
        for (int i = at; (i = skip(i, true)) < text.length(); i = skip(i, false)) count++;
        return count;
    }

    private int skip(int i, boolean overGaps) {
        while (i < text.length() && gaps.indexOf(text.charAt(i)) >= 0 == overGaps) i++;
        return i;
    }
}
