package java.lang;

public final class Boolean implements java.io.Serializable, Comparable<Boolean> {
    public static final Class<Boolean> TYPE = (Class<Boolean>) Class.primitive('Z');
    public static final Boolean TRUE = new Boolean(true), FALSE = new Boolean(false);
    private final boolean value;

    public Boolean(boolean value) { this.value = value; }

    public static Boolean valueOf(boolean z) { return z ? TRUE : FALSE; }
    public static Boolean valueOf(String text) { return valueOf(parseBoolean(text)); }
    public static boolean parseBoolean(String text) { return "true".equalsIgnoreCase(text); }
    public static String toString(boolean z) { return String.valueOf(z); }
    public boolean booleanValue() { return value; }
    public static int compare(boolean a, boolean b) { return a == b ? 0 : a ? 1 : -1; }
    public int compareTo(Boolean other) { return compare(value, other.value); }
    public boolean equals(Object o) { return o instanceof Boolean && ((Boolean) o).value == value; }
    public int hashCode() { return value ? 1231 : 1237; }
    public String toString() { return toString(value); }
}
