package java.util;

public class ArrayList<E> extends AbstractList<E> implements RandomAccess, java.io.Serializable {
    private Object[] items;
    private int size;

    public ArrayList() { this(0); }

    public ArrayList(int capacity) {
        if (capacity < 0) throw new IllegalArgumentException();
        items = new Object[capacity];
    }

    public ArrayList(Collection<? extends E> others) {
        items = others.toArray(new Object[others.size()]);
        size = items.length;
    }

    public int size() { return size; }
    public Object[] toArray() { return Arrays.copyOf(items, size); }

    public void ensureCapacity(int least) {
        if (least <= items.length) return;
        Object[] larger = new Object[Math.max(least, size + (size < 6 ? 12 : size >> 1))];
        System.arraycopy(items, 0, larger, 0, size);
        items = larger;
    }

    public E get(int index) {
        if (index < 0 || index >= size) throw outside(index, size);
        return (E) items[index];
    }

    public E set(int index, E item) {
        if (index < 0 || index >= size) throw outside(index, size);
        Object old = items[index];
        items[index] = item;
        return (E) old;
    }

    public boolean add(E item) {
        if (size == items.length) ensureCapacity(size + 1);
        items[size++] = item;
        modCount++;
        return true;
    }

    public void add(int index, E item) {
        if (index < 0 || index > size) throw outside(index, size);
        ensureCapacity(size + 1);
        System.arraycopy(items, index, items, index + 1, size++ - index);
        items[index] = item;
        modCount++;
    }

    public E remove(int index) {
        E old = get(index);
        System.arraycopy(items, index + 1, items, index, --size - index);
        items[size] = null;
        modCount++;
        return old;
    }

    public void clear() {
        Arrays.fill(items, 0, size, null);
        size = 0;
        modCount++;
    }
}
