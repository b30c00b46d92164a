package java.lang;

public final class StackTraceElement {
    private final String owner, method, file;
    private final int line;

    public StackTraceElement(String owner, String method, String file, int line) {
        this.owner = owner;
        this.method = method;
        this.file = file;
        this.line = line;
    }

    public String getClassName() { return owner; }
    public String getMethodName() { return method; }
    public String getFileName() { return file; }
    public int getLineNumber() { return line; }
    public boolean isNativeMethod() { return line == -2; }
    public int hashCode() { return owner.hashCode() ^ method.hashCode(); }

    public boolean equals(Object o) {
        if (!(o instanceof StackTraceElement)) return false;
        StackTraceElement other = (StackTraceElement) o;
        return line == other.line && owner.equals(other.owner) && method.equals(other.method);
    }

    public String toString() {
        String place = isNativeMethod() ? "Native Method"
                : file == null ? "Unknown Source" : line < 0 ? file : file + ':' + line;
        return owner + '.' + method + '(' + place + ')';
    }
}
