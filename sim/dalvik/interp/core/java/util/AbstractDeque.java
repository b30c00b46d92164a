package java.util;

/** All of a Deque, from a list that is quick at both ends. */
abstract class AbstractDeque<E> extends AbstractList<E> implements Deque<E> {
    public void addFirst(E item) { add(0, item); }
    public void addLast(E item) { add(size(), item); }
    public E getFirst() { return get(present(0)); }
    public E getLast() { return get(present(size() - 1)); }
    public E removeFirst() { return remove(present(0)); }
    public E removeLast() { return remove(present(size() - 1)); }
    public void push(E item) { addFirst(item); }
    public boolean offer(E item) { return add(item); }
    public E element() { return getFirst(); }
    public E peek() { return peekFirst(); }
    public E poll() { return pollFirst(); }
    public E pop() { return removeFirst(); }
    public E remove() { return removeFirst(); }

    // for END in: First Last
    public E peekEND() { return isEmpty() ? null : getEND(); }
    public E pollEND() { return isEmpty() ? null : removeEND(); }

    public boolean offerEND(E item) {
        addEND(item);
        return true;
    }
    // end

    private int present(int index) {
        if (isEmpty()) throw new NoSuchElementException();
        return index;
    }
}
