package java.lang;

public class Object {
    public Object() {}

    public boolean equals(Object other) { return this == other; }
    public native int hashCode();
    public final native Class<?> getClass();
    public final native void notify();
    public final void notifyAll() { notify(); }
    protected void finalize() throws Throwable {}

    public String toString() {
        return getClass().getName() + '@' + Integer.toHexString(hashCode());
    }

    protected Object clone() throws CloneNotSupportedException {
        if (!(this instanceof Cloneable)) {
            throw new CloneNotSupportedException(getClass().getName());
        }
        return copy();
    }

    private native Object copy();
}
