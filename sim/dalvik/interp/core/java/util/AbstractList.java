package java.util;

public abstract class AbstractList<E> extends AbstractCollection<E> implements List<E> {
    protected int modCount;

    protected AbstractList() {}

    public abstract E get(int index);

    public E set(int index, E item) { throw new UnsupportedOperationException(); }
    public void add(int index, E item) { throw new UnsupportedOperationException(); }
    public E remove(int index) { throw new UnsupportedOperationException(); }
    public Iterator<E> iterator() { return new Cursor(); }
    public ListIterator<E> listIterator() { return new Cursor(); }
    public void sort(Comparator<? super E> order) { Collections.sort(this, order); }

    public ListIterator<E> listIterator(int index) {
        if (index < 0 || index > size()) throw outside(index, size());
        Cursor cursor = new Cursor();
        cursor.next = index;
        return cursor;
    }

    public List<E> subList(int start, int end) {
        if (start < 0 || end > size()) throw outside(start < 0 ? start : end, size());
        if (start > end) throw new IllegalArgumentException();
        return new SubList<E>(this, start, end - start);
    }

    public boolean addAll(int index, Collection<? extends E> items) {
        Object[] fresh = items.toArray();
        for (Object item : fresh) add(index++, (E) item);
        return fresh.length > 0;
    }

    public int lastIndexOf(Object o) {
        int index = size() - 1;
        while (index >= 0 && !Objects.equals(o, get(index))) index--;
        return index;
    }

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

    final class Cursor implements ListIterator<E> {
        int next, last = -1, expected = modCount;

        public boolean hasNext() { return next != size(); }
        public boolean hasPrevious() { return next > 0; }
        public int nextIndex() { return next; }
        public int previousIndex() { return next - 1; }

        public E previous() {
            if (expected != modCount) throw new ConcurrentModificationException();
            if (next == 0) throw new NoSuchElementException();
            return get(last = --next);
        }

        public void set(E item) {
            if (last < 0) throw new IllegalStateException();
            AbstractList.this.set(last, item);
        }

        public void add(E item) {
            if (expected != modCount) throw new ConcurrentModificationException();
            AbstractList.this.add(next++, item);
            last = -1;
            expected = modCount;
        }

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
