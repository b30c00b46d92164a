package java.util;

public abstract class AbstractList<E> extends AbstractCollection<E> implements List<E> {
    protected int modCount;

    protected AbstractList() {}

    public abstract E get(int index);

    public E set(int index, E item) { throw new UnsupportedOperationException(); }
    public void add(int index, E item) { throw new UnsupportedOperationException(); }
    public E remove(int index) { throw new UnsupportedOperationException(); }
    public Iterator<E> iterator() { return new Cursor(); }

    public boolean add(E item) {
        add(size(), item);
        return true;
    }

    public int indexOf(Object o) {
        int index = 0;
        for (E item : this) {
            if (Objects.equals(o, item)) return index;
            index++;
        }
        return -1;
    }

    public boolean equals(Object o) {
        return o instanceof List && Arrays.equals(toArray(), ((List<?>) o).toArray());
    }

    public int hashCode() {
        int hash = 1;
        for (E item : this) hash = 31 * hash + Objects.hashCode(item);
        return hash;
    }

    static IndexOutOfBoundsException outside(int index, int size) {
        return new IndexOutOfBoundsException("Invalid index " + index + ", size is " + size);
    }

    final class Cursor implements Iterator<E> {
        private int next, last = -1, expected = modCount;

        public boolean hasNext() { return next != size(); }

        public E next() {
            if (expected != modCount) throw new ConcurrentModificationException();
            if (next >= size()) throw new NoSuchElementException();
            return get(last = next++);
        }

        public void remove() {
            if (last < 0) throw new IllegalStateException();
            if (expected != modCount) throw new ConcurrentModificationException();
            AbstractList.this.remove(next = last);
            last = -1;
            expected = modCount;
        }
    }
}
