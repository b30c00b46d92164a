package java.lang;

import java.io.PrintStream;

/** The VM makes its own throwables without a constructor, and sets the first three fields. */
public class Throwable implements java.io.Serializable {
    private String detailMessage;
    private Throwable cause = this;
    private int[] stackState; // a method's number and a pc for each frame
    private Throwable[] suppressed;

    public Throwable() { fillInStackTrace(); }

    public Throwable(String message) {
        detailMessage = message;
        fillInStackTrace();
    }

    public Throwable(String message, Throwable cause) {
        this(message);
        this.cause = cause;
    }

    public Throwable(Throwable cause) { this(cause == null ? null : cause.toString(), cause); }

    private static native int[] stack();
    private static native String frameText(int method, int part);
    private static native int frameLine(int method, int pc);

    public String getMessage() { return detailMessage; }
    public String getLocalizedMessage() { return getMessage(); }
    public Throwable getCause() { return cause == this ? null : cause; }
    public void printStackTrace() { printStackTrace(System.err); }

    public Throwable fillInStackTrace() {
        stackState = stack();
        return this;
    }

    public Throwable initCause(Throwable cause) {
        if (this.cause != this) throw new IllegalStateException("Cause already initialized");
        if (cause == this) throw new IllegalArgumentException("A throwable cannot cause itself");
        this.cause = cause;
        return this;
    }

    public final void addSuppressed(Throwable other) {
        Throwable[] before = getSuppressed();
        suppressed = java.util.Arrays.copyOf(before, before.length + 1);
        suppressed[before.length] = other;
    }

    public final Throwable[] getSuppressed() {
        return suppressed == null ? new Throwable[0] : suppressed.clone();
    }

    public StackTraceElement[] getStackTrace() {
        int depth = stackState == null ? 0 : stackState.length / 2;
        StackTraceElement[] trace = new StackTraceElement[depth];
        for (int i = 0; i < depth; i++) {
            int method = stackState[2 * i], line = frameLine(method, stackState[2 * i + 1]);
            trace[i] = new StackTraceElement(
                    frameText(method, 0), frameText(method, 1), frameText(method, 2), line);
        }
        return trace;
    }

    public void printStackTrace(PrintStream out) {
        StackTraceElement[] outer = new StackTraceElement[0];
        for (Throwable link = this; link != null; link = link.getCause()) {
            out.println(link == this ? link.toString() : "Caused by: " + link);
            StackTraceElement[] trace = link.getStackTrace();
            int shared = 0;
            while (shared < trace.length && shared < outer.length
                    && trace[trace.length - 1 - shared].equals(outer[outer.length - 1 - shared])) {
                shared++;
            }
            for (int i = 0; i < trace.length - shared; i++) out.println("\tat " + trace[i]);
            if (shared > 0) out.println("\t... " + shared + " more");
            outer = trace;
        }
    }

    public String toString() {
        String message = getLocalizedMessage(), name = getClass().getName();
        return message == null ? name : name + ": " + message;
    }
}
