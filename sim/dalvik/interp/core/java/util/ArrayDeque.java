package java.util;

/** A ring buffer. Unlike Java's it is also a List, which only a cast could show. */
public class ArrayDeque<E> extends AbstractDeque<E> implements java.io.Serializable {
    private Object[] ring = new Object[16];
    private int head, size;

    public ArrayDeque() {}
    public ArrayDeque(int expected) {}
    public ArrayDeque(Collection<? extends E> others) { addAll(others); }

    public int size() { return size; }
    public E get(int index) { return (E) ring[slot(index)]; }

    public void add(int end, E item) {
        Objects.requireNonNull(item);
        if (size == ring.length) {
            ring = toArray(new Object[2 * size]);
            head = 0;
        }
        if (end == 0) head = slot(-1);
        ring[slot(end)] = item;
        size++;
        modCount++;
    }

    public E remove(int index) {
        E old = get(index);
        if (index > 0) {
            for (; index < size - 1; index++) ring[slot(index)] = get(index + 1);
        }
        ring[slot(index)] = null;
        if (index == 0) head = slot(1);
        size--;
        modCount++;
        return old;
    }

    private int slot(int index) { return head + index & ring.length - 1; }
}
