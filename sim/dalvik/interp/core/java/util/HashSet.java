package java.util;

public class HashSet<E> extends AbstractSet<E> implements java.io.Serializable {
    private final HashMap<E, Object> map;

    public HashSet() { this(16); }
    public HashSet(int capacity) { map = new HashMap<E, Object>(capacity); }

    public HashSet(Collection<? extends E> others) {
        this(Math.max(others.size() * 4 / 3 + 1, 16));
        addAll(others);
    }

    public int size() { return map.size(); }
    public Iterator<E> iterator() { return map.keySet().iterator(); }
    public boolean contains(Object o) { return map.containsKey(o); }
    public boolean add(E item) { return map.put(item, this) == null; }
    public boolean remove(Object o) { return map.remove(o) != null; }
    public void clear() { map.clear(); }
}
