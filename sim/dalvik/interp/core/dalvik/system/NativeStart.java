package dalvik.system;

/** The frame below a program's main method. */
class NativeStart {
    private NativeStart() {}

    private static native void main(String[] arguments);

    /** What happens to a throwable that nothing caught. */
    static void uncaught(Throwable throwable) {
        throwable.printStackTrace();
    }
}
