package java.util;

/** Text is always English, so only those locales exist. */
public final class Locale {
    public static final Locale ROOT = new Locale(), ENGLISH = new Locale(), US = new Locale();

    private Locale() {}

    public static Locale getDefault() { return US; }
}
