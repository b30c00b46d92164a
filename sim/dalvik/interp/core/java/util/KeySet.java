package java.util;

/** A set kept as the keys of a map. */
abstract class KeySet<E, M extends Map<E, Object>> extends AbstractSet<E>
        implements java.io.Serializable {
    final M map;

    KeySet(M map) { this.map = map; }

    public int size() { return map.size(); }
    public Iterator<E> iterator() { return map.keySet().iterator(); }
    public boolean contains(Object o) { return map.containsKey(o); }
    public boolean add(E item) { return map.put(item, this) == null; }
    public boolean remove(Object o) { return map.remove(o) != null; }
    public void clear() { map.clear(); }
}
