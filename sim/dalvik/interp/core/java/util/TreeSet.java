package java.util;

public class TreeSet<E> extends KeySet<E, TreeMap<E, Object>> implements SortedSet<E> {
    public TreeSet() { super(new TreeMap<E, Object>()); }
    public TreeSet(Comparator<? super E> order) { super(new TreeMap<E, Object>(order)); }
    public TreeSet(SortedSet<E> others) { this(others.comparator()); addAll(others); }
    public TreeSet(Collection<? extends E> others) { this(); addAll(others); }

    public Comparator<? super E> comparator() { return map.comparator(); }
    public E first() { return map.firstKey(); }
    public E last() { return map.lastKey(); }
    public E pollFirst() { return TreeMap.keyOf(map.pollFirstEntry()); }
    public E pollLast() { return TreeMap.keyOf(map.pollLastEntry()); }

    // for SIDE in: lower floor ceiling higher
    public E SIDE(E item) { return map.SIDEKey(item); }
    // end
}
