package java.util;

/** A map whose entries can be walked one from another, which gives it its iterators. */
abstract class WalkedMap<K, V> extends AbstractMap<K, V> implements java.io.Serializable {
    int size, modCount;

    /** The first, if `entry` is null; null after the last. */
    abstract Entry<K, V> after(Entry<K, V> entry);

    public int size() { return size; }

    public Set<Entry<K, V>> entrySet() {
        return new AbstractSet<Entry<K, V>>() {
            public int size() { return size; }
            public Iterator<Entry<K, V>> iterator() { return new Cursor(); }
        };
    }

    final class Cursor implements Iterator<Entry<K, V>> {
        private Entry<K, V> next = after(null), last;
        private int expected = modCount;

        public boolean hasNext() { return next != null; }

        public Entry<K, V> next() {
            if (expected != modCount) throw new ConcurrentModificationException();
            if (next == null) throw new NoSuchElementException();
            next = after(last = next);
            return last;
        }

        public void remove() {
            if (last == null) throw new IllegalStateException();
            if (expected != modCount) throw new ConcurrentModificationException();
            WalkedMap.this.remove(last.getKey());
            expected = modCount;
            last = null;
        }
    }
}
