package java.util;

/** An ArrayList, since there is only one thread to lock out. */
public class Vector<E> extends ArrayList<E> {
    public Vector() {}
    public Vector(int capacity) { super(capacity); }
    public Vector(Collection<? extends E> others) { super(others); }

    public void addElement(E item) { add(item); }
    public E elementAt(int index) { return get(index); }
}
