package java.util;

/** Chained buckets, in the order that OpenJDK iterates, so that outputs can be compared. */
public class HashMap<K, V> implements Map<K, V>, java.io.Serializable {
    static final class Node<K, V> implements Entry<K, V> {
        final K key;
        final int hash;
        V value;
        Node<K, V> next;

        Node(K key, int hash) {
            this.key = key;
            this.hash = hash;
        }

        public K getKey() { return key; }
        public V getValue() { return value; }
        public int hashCode() { return Objects.hashCode(key) ^ Objects.hashCode(value); }
        public String toString() { return key + "=" + value; }

        public V setValue(V fresh) {
            V old = value;
            value = fresh;
            return old;
        }

        public boolean equals(Object o) {
            return o instanceof Entry && Objects.equals(key, ((Entry<?, ?>) o).getKey())
                    && Objects.equals(value, ((Entry<?, ?>) o).getValue());
        }
    }

    Node<K, V>[] table;
    int size, modCount;

    public HashMap() { this(16); }
    public HashMap(int capacity, float loadFactor) { this(capacity); }

    public HashMap(int capacity) {
        if (capacity < 0) throw new IllegalArgumentException();
        int buckets = 1;
        while (buckets < capacity && buckets < 1 << 30) buckets *= 2;
        table = new Node[buckets];
    }

    public HashMap(Map<? extends K, ? extends V> other) {
        this(other.size() * 4 / 3 + 1);
        putAll(other);
    }

    public int size() { return size; }
    public boolean isEmpty() { return size == 0; }
    public boolean containsKey(Object key) { return find(key, hash(key)) != null; }
    public boolean containsValue(Object value) { return values().contains(value); }
    public Set<K> keySet() { return new View<K>(KEYS); }
    public Set<Entry<K, V>> entrySet() { return new View<Entry<K, V>>(ENTRIES); }
    public int hashCode() { return entrySet().hashCode(); }
    public boolean equals(Object o) { return o instanceof Map && entrySet().equals(((Map) o).entrySet()); }

    public Collection<V> values() {
        return new AbstractCollection<V>() {
            public int size() { return size; }
            public Iterator<V> iterator() { return new Cursor<V>(VALUES); }
        };
    }

    public V get(Object key) {
        Node<K, V> node = find(key, hash(key));
        return node == null ? null : node.value;
    }

    public V put(K key, V value) {
        int hash = hash(key);
        Node<K, V> node = find(key, hash);
        if (node == null) {
            append(table, node = new Node<K, V>(key, hash));
            modCount++;
            if (++size * 4 > table.length * 3) grow();
        }
        return node.setValue(value);
    }

    public void putAll(Map<? extends K, ? extends V> other) {
        for (Entry<? extends K, ? extends V> e : other.entrySet()) put(e.getKey(), e.getValue());
    }

    public V remove(Object key) {
        Node<K, V> node = find(key, hash(key));
        if (node == null) return null;
        int bucket = node.hash & table.length - 1;
        if (table[bucket] == node) table[bucket] = node.next;
        for (Node<K, V> before = table[bucket]; before != null; before = before.next) {
            if (before.next == node) before.next = node.next;
        }
        size--;
        modCount++;
        return node.value;
    }

    public void clear() {
        Arrays.fill(table, null);
        size = 0;
        modCount++;
    }

    public String toString() {
        String listed = entrySet().toString();
        return '{' + listed.substring(1, listed.length() - 1) + '}';
    }

    static int hash(Object key) {
        int hash = key == null ? 0 : key.hashCode();
        return hash ^ hash >>> 16;
    }

    Node<K, V> find(Object key, int hash) {
        for (Node<K, V> node = table[hash & table.length - 1]; node != null; node = node.next) {
            if (node.hash == hash && (node.key == key || key != null && key.equals(node.key))) {
                return node;
            }
        }
        return null;
    }

    private void append(Node<K, V>[] buckets, Node<K, V> node) {
        int bucket = node.hash & buckets.length - 1;
        Node<K, V> last = buckets[bucket];
        while (last != null && last.next != null) last = last.next;
        if (last == null) buckets[bucket] = node;
        else last.next = node;
    }

    private void grow() {
        Node<K, V>[] larger = new Node[table.length * 2];
        for (Node<K, V> node : table) {
            for (Node<K, V> next; node != null; node = next) {
                next = node.next;
                node.next = null;
                append(larger, node);
            }
        }
        table = larger;
    }

    private static final int KEYS = 0, VALUES = 1, ENTRIES = 2;

    final class View<T> extends AbstractSet<T> {
        private final int kind;

        View(int kind) { this.kind = kind; }

        public int size() { return size; }
        public Iterator<T> iterator() { return new Cursor<T>(kind); }

        public boolean contains(Object o) {
            if (kind == KEYS) return containsKey(o);
            if (!(o instanceof Entry)) return false;
            Object key = ((Entry<?, ?>) o).getKey();
            return Objects.equals(find(key, hash(key)), o);
        }
    }

    final class Cursor<T> implements Iterator<T> {
        private final int kind;
        private int bucket, expected = modCount;
        private Node<K, V> next, last;

        Cursor(int kind) {
            this.kind = kind;
            advance();
        }

        private void advance() {
            while (next == null && bucket < table.length) next = table[bucket++];
        }

        public boolean hasNext() { return next != null; }

        public T next() {
            if (expected != modCount) throw new ConcurrentModificationException();
            if (next == null) throw new NoSuchElementException();
            last = next;
            next = last.next;
            advance();
            return (T) (kind == KEYS ? last.key : kind == VALUES ? last.value : last);
        }

        public void remove() {
            if (last == null) throw new IllegalStateException();
            if (expected++ != modCount) throw new ConcurrentModificationException();
            HashMap.this.remove(last.key);
            last = null;
        }
    }
}
