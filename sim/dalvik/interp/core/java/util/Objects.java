package java.util;

/** Later than the Android that the rest follows, but today's javac calls it by itself. */
public final class Objects {
    private Objects() {}

    public static boolean equals(Object a, Object b) { return a == b || a != null && a.equals(b); }
    public static int hashCode(Object o) { return o == null ? 0 : o.hashCode(); }
    public static int hash(Object... items) { return Arrays.hashCode(items); }
    public static String toString(Object o) { return String.valueOf(o); }
    public static String toString(Object o, String none) { return o == null ? none : o.toString(); }

    public static <T> T requireNonNull(T o) {
        if (o == null) throw new NullPointerException();
        return o;
    }
}
