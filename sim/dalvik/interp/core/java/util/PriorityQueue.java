package java.util;

/** A binary heap. Its iterator cannot remove. */
public class PriorityQueue<E> extends AbstractCollection<E> implements Queue<E> {
    private final ArrayList<E> heap = new ArrayList<E>();
    private final Comparator<? super E> order;

    public PriorityQueue() { order = null; }
    public PriorityQueue(int expected) { this(); }
    public PriorityQueue(int expected, Comparator<? super E> order) { this(order); }
    public PriorityQueue(Comparator<? super E> order) { this.order = order; }

    public PriorityQueue(Collection<? extends E> others) {
        order = others instanceof PriorityQueue ? ((PriorityQueue<E>) others).order
                : others instanceof SortedSet ? ((SortedSet<E>) others).comparator() : null;
        heap.addAll(others);
        for (int i = size() / 2 - 1; i >= 0; i--) sink(i);
    }

    public int size() { return heap.size(); }
    public Iterator<E> iterator() { return Collections.unmodifiableList(heap).iterator(); }
    public void clear() { heap.clear(); }
    public boolean offer(E item) { return add(item); }
    public E peek() { return isEmpty() ? null : heap.get(0); }
    public E poll() { return isEmpty() ? null : remove(); }
    public E element() { return heap.iterator().next(); }

    public boolean add(E item) {
        heap.add(Objects.requireNonNull(item));
        rise(size() - 1);
        return true;
    }

    public E remove() {
        if (isEmpty()) throw new NoSuchElementException();
        return removeAt(0);
    }

    public boolean remove(Object o) {
        int at = heap.indexOf(o);
        return at >= 0 && removeAt(at) != null;
    }

    private E removeAt(int at) {
        E last = heap.remove(size() - 1);
        if (at == size()) return last;
        E old = heap.set(at, last);
        sink(at);
        rise(at);
        return old;
    }

    private void rise(int at) {
        while (at > 0 && below(at, (at - 1) / 2)) Collections.swap(heap, at, at = (at - 1) / 2);
    }

    private void sink(int at) {
        for (int child; (child = 2 * at + 1) < size(); at = child) {
            if (child + 1 < size() && below(child + 1, child)) child++;
            if (!below(child, at)) break;
            Collections.swap(heap, at, child);
        }
    }

    private boolean below(int i, int j) { return Collections.compare(order, heap.get(i), heap.get(j)) < 0; }
}
