package java.lang.ref;

/** The collector knows this class, and does not mark through `referent`. */
public abstract class Reference<T> {
    T referent;

    Reference(T referent) { this.referent = referent; }

    public T get() { return referent; }
    public void clear() { referent = null; }
}
