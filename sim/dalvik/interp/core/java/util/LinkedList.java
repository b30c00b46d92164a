package java.util;

public class LinkedList<E> extends AbstractDeque<E> implements java.io.Serializable {
    static final class Link<E> {
        E item;
        Link<E> previous = this, next = this;
    }

    final Link<E> ring = new Link<E>(); // before the first item and after the last
    int size;

    public LinkedList() {}
    public LinkedList(Collection<? extends E> others) { addAll(others); }

    public int size() { return size; }
    public E get(int index) { return link(index).item; }
    public void add(int index, E item) { insert(index == size ? ring : link(index), item); }
    public E remove(int index) { return unlink(link(index)); }

    public E set(int index, E item) {
        Link<E> link = link(index);
        E old = link.item;
        link.item = item;
        return old;
    }

    public Iterator<E> iterator() {
        return new Iterator<E>() {
            private Link<E> next = ring.next, last;
            private int expected = modCount;

            public boolean hasNext() { return next != ring; }

            public E next() {
                if (expected != modCount) throw new ConcurrentModificationException();
                if (next == ring) throw new NoSuchElementException();
                last = next;
                next = last.next;
                return last.item;
            }

            public void remove() {
                if (last == null) throw new IllegalStateException();
                if (expected++ != modCount) throw new ConcurrentModificationException();
                unlink(last);
                last = null;
            }
        };
    }

    private Link<E> link(int index) {
        if (index < 0 || index >= size) throw outside(index, size);
        Link<E> link = ring;
        if (index < size / 2) {
            for (int i = 0; i <= index; i++) link = link.next;
        } else {
            for (int i = size; i > index; i--) link = link.previous;
        }
        return link;
    }

    private void insert(Link<E> before, E item) {
        Link<E> link = new Link<E>();
        link.item = item;
        link.next = before;
        link.previous = before.previous;
        link.previous.next = before.previous = link;
        size++;
        modCount++;
    }

    E unlink(Link<E> link) {
        link.previous.next = link.next;
        link.next.previous = link.previous;
        size--;
        modCount++;
        return link.item;
    }
}
