package java.lang;

/** A program has one thread, and cannot make another. */
public class Thread {
    private static final Thread MAIN = new Thread("main", 0);
    private final String name;

    private Thread(String name, int unused) { this.name = name; }

    public static native void sleep(long milliseconds) throws InterruptedException;
    public static native boolean holdsLock(Object o);

    public static Thread currentThread() { return MAIN; }
    public static void yield() {}
    public final String getName() { return name; }
}
