package java.util;

public class LinkedHashMap<K, V> extends HashMap<K, V> {
    static final class Link<K, V> extends Node<K, V> {
        Link<K, V> older = this, newer = this;

        Link(K key, int hash) { super(key, hash); }

        void unlink() {
            older.newer = newer;
            newer.older = older;
        }
    }

    private final Link<K, V> ring = new Link<K, V>(null, 0);
    private final boolean byAccess;

    public LinkedHashMap() { this(16); }
    public LinkedHashMap(int capacity) { this(capacity, 0.75f, false); }

    public LinkedHashMap(int capacity, float loadFactor, boolean byAccess) {
        super(capacity, loadFactor);
        this.byAccess = byAccess;
    }

    public LinkedHashMap(Map<? extends K, ? extends V> other) {
        this();
        putAll(other);
    }

    protected boolean removeEldestEntry(Entry<K, V> eldest) { return false; }
    Node<K, V> newNode(K key, int hash) { return newest(new Link<K, V>(key, hash)); }

    Entry<K, V> after(Entry<K, V> entry) {
        Link<K, V> next = (entry == null ? ring : (Link<K, V>) entry).newer;
        return next == ring ? null : next;
    }

    public V get(Object key) {
        Link<K, V> link = (Link<K, V>) find(key);
        if (link == null) return null;
        if (byAccess && link != ring.older) {
            newest(link);
            modCount++;
        }
        return link.value;
    }

    public V put(K key, V value) {
        if (byAccess) get(key);
        int before = size;
        V old = super.put(key, value);
        if (size > before && removeEldestEntry(ring.newer)) remove(ring.newer.key);
        return old;
    }

    public V remove(Object key) {
        Link<K, V> link = (Link<K, V>) find(key);
        if (link != null) link.unlink();
        return super.remove(key);
    }

    public void clear() {
        super.clear();
        ring.older = ring.newer = ring;
    }

    private Link<K, V> newest(Link<K, V> link) {
        link.unlink();
        link.older = ring.older;
        link.newer = ring;
        return ring.older = link.older.newer = link;
    }
}
