package java.util;

public class HashSet<E> extends KeySet<E, HashMap<E, Object>> {
    HashSet(HashMap<E, Object> map) { super(map); }

    public HashSet() { this(16); }
    public HashSet(int capacity) { super(new HashMap<E, Object>(capacity)); }

    public HashSet(Collection<? extends E> others) {
        this(Math.max(others.size() * 4 / 3 + 1, 16));
        addAll(others);
    }
}
