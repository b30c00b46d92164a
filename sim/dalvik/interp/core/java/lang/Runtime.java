package java.lang;

public class Runtime {
    private static final Runtime ONLY = new Runtime();

    private Runtime() {}

    public static Runtime getRuntime() { return ONLY; }

    public native long maxMemory();
    public native long totalMemory();
    public native long freeMemory();

    public void gc() { System.gc(); }
    public void exit(int status) { System.exit(status); }
}
