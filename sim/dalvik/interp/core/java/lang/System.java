package java.lang;

import java.io.PrintStream;

public final class System {
    public static final PrintStream out = new PrintStream(1), err = new PrintStream(2);

    private System() {}

    public static native void arraycopy(Object from, int start, Object to, int at, int count);
    public static native int identityHashCode(Object o);
    public static native long nanoTime();
    public static native void gc();
    public static native void runFinalization();
    public static native void exit(int status);

    public static long currentTimeMillis() { return nanoTime() / 1000000; }
    public static String getProperty(String key) { return key.equals("line.separator") ? "\n" : null; }
    public static String lineSeparator() { return "\n"; }
}
