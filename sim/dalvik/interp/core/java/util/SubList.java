package java.util;

/** A window on a list. It fails once the list changes size by any other way. */
final class SubList<E> extends AbstractList<E> {
    private final AbstractList<E> whole;
    private final int start;
    private int size;

    SubList(AbstractList<E> whole, int start, int size) {
        this.whole = whole;
        this.start = start;
        this.size = size;
        modCount = whole.modCount;
    }

    public E get(int index) { return whole.get(place(index, size)); }
    public E set(int index, E item) { return whole.set(place(index, size), item); }

    public int size() {
        if (modCount != whole.modCount) throw new ConcurrentModificationException();
        return size;
    }

    public void add(int index, E item) {
        whole.add(place(index, size + 1), item);
        size++;
        modCount = whole.modCount;
    }

    public E remove(int index) {
        E old = whole.remove(place(index, size));
        size--;
        modCount = whole.modCount;
        return old;
    }

    private int place(int index, int end) {
        int known = size();
        if (index < 0 || index >= end) throw outside(index, known);
        return start + index;
    }
}
