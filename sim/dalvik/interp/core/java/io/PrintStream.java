package java.io;

/** Standard output or standard error. */
public class PrintStream {
    private final int descriptor;

    public PrintStream(int descriptor) { this.descriptor = descriptor; }

    private static native void write(int descriptor, String text, boolean newline);

    public void flush() {}
    public void print(String s) { write(descriptor, s == null ? "null" : s, false); }
    public void print(Object o) { print(String.valueOf(o)); }
    public void print(boolean z) { print(String.valueOf(z)); }
    public void print(char c) { print(String.valueOf(c)); }
    public void print(char[] chars) { print(String.valueOf(chars)); }
    public void print(int i) { print(String.valueOf(i)); }
    public void print(long j) { print(String.valueOf(j)); }
    public void print(float f) { print(String.valueOf(f)); }
    public void print(double d) { print(String.valueOf(d)); }
    public void println() { println(""); }
    public void println(String s) { write(descriptor, s == null ? "null" : s, true); }
    public void println(Object o) { println(String.valueOf(o)); }
    public void println(boolean z) { println(String.valueOf(z)); }
    public void println(char c) { println(String.valueOf(c)); }
    public void println(char[] chars) { println(String.valueOf(chars)); }
    public void println(int i) { println(String.valueOf(i)); }
    public void println(long j) { println(String.valueOf(j)); }
    public void println(float f) { println(String.valueOf(f)); }
    public void println(double d) { println(String.valueOf(d)); }
    public PrintStream printf(String format, Object... values) { return format(format, values); }

    public PrintStream format(String format, Object... values) {
        print(String.format(format, values));
        return this;
    }

    public PrintStream printf(java.util.Locale english, String format, Object... values) {
        return format(format, values);
    }
}
