package java.util;

/** Chained buckets, in the order that OpenJDK iterates, so that outputs can be compared. */
public class HashMap<K, V> extends WalkedMap<K, V> {
    static class Node<K, V> extends SimpleEntry<K, V> {
        final int hash;
        Node<K, V> next;

        Node(K key, int hash) {
            super(key, null);
            this.hash = hash;
        }
    }

    Node<K, V>[] table;

    public HashMap() { this(16); }
    public HashMap(int capacity) { this(capacity, 0.75f); }

    public HashMap(int capacity, float ignoredLoadFactor) { // as in Android's
        if (capacity < 0) throw new IllegalArgumentException();
        int buckets = 1;
        while (buckets < capacity && buckets < 1 << 30) buckets *= 2;
        table = new Node[buckets];
    }

    public HashMap(Map<? extends K, ? extends V> other) {
        this(other.size() * 4 / 3 + 1);
        putAll(other);
    }

    Node<K, V> newNode(K key, int hash) { return new Node<K, V>(key, hash); }
    Node<K, V> find(Object key) { return find(key, hash(key)); }

    Entry<K, V> after(Entry<K, V> entry) {
        Node<K, V> node = (Node<K, V>) entry;
        int bucket = node == null ? 0 : (node.hash & table.length - 1) + 1;
        if (node != null) node = node.next;
        while (node == null && bucket < table.length) node = table[bucket++];
        return node;
    }

    public V get(Object key) {
        Node<K, V> node = find(key, hash(key));
        return node == null ? null : node.value;
    }

    public V put(K key, V value) {
        int hash = hash(key);
        Node<K, V> node = find(key, hash);
        if (node == null) {
            append(table, node = newNode(key, hash));
            modCount++;
            if (++size * 4 > table.length * 3) grow();
        }
        return node.setValue(value);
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
}
