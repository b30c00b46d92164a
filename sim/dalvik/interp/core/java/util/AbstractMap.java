package java.util;

import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;

public abstract class AbstractMap<K, V> implements Map<K, V> {
    public static class SimpleEntry<K, V> implements Entry<K, V> {
        final K key;
        V value;

        public SimpleEntry(K key, V value) {
            this.key = key;
            this.value = value;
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

    protected AbstractMap() {}

    public int size() { return entrySet().size(); }
    public boolean isEmpty() { return size() == 0; }
    public boolean containsKey(Object key) { return find(key) != null; }
    public boolean containsValue(Object value) { return values().contains(value); }
    public V put(K key, V value) { throw new UnsupportedOperationException(); }
    public V remove(Object key) { throw new UnsupportedOperationException(); }
    public void clear() { entrySet().clear(); }
    public int hashCode() { return entrySet().hashCode(); }

    Entry<K, V> find(Object key) {
        for (Entry<K, V> entry : entrySet()) {
            if (Objects.equals(key, entry.getKey())) return entry;
        }
        return null;
    }

    public V get(Object key) {
        Entry<K, V> entry = find(key);
        return entry == null ? null : entry.getValue();
    }

    public V getOrDefault(Object key, V otherwise) {
        V value = get(key);
        return value != null || containsKey(key) ? value : otherwise;
    }

    public void putAll(Map<? extends K, ? extends V> other) {
        for (Entry<? extends K, ? extends V> e : other.entrySet()) put(e.getKey(), e.getValue());
    }

    public V putIfAbsent(K key, V value) {
        V old = get(key);
        return old != null ? old : put(key, value);
    }

    public V computeIfAbsent(K key, Function<? super K, ? extends V> make) {
        V value = get(key);
        if (value == null && (value = make.apply(key)) != null) put(key, value);
        return value;
    }

    public V compute(K key, BiFunction<? super K, ? super V, ? extends V> make) {
        return putOrRemove(key, make.apply(key, get(key)));
    }

    public V merge(K key, V value, BiFunction<? super V, ? super V, ? extends V> join) {
        V old = get(key);
        return putOrRemove(key, old == null ? value : join.apply(old, value));
    }

    private V putOrRemove(K key, V value) {
        if (value == null) remove(key);
        else put(key, value);
        return value;
    }

    public void forEach(BiConsumer<? super K, ? super V> action) {
        for (Entry<K, V> entry : entrySet()) action.accept(entry.getKey(), entry.getValue());
    }

    public Set<K> keySet() {
        return new AbstractSet<K>() {
            public int size() { return AbstractMap.this.size(); }
            public boolean contains(Object o) { return containsKey(o); }
            public Iterator<K> iterator() { return new Halves<K>(true); }
        };
    }

    public Collection<V> values() {
        return new AbstractCollection<V>() {
            public int size() { return AbstractMap.this.size(); }
            public Iterator<V> iterator() { return new Halves<V>(false); }
        };
    }

    public boolean equals(Object o) {
        if (!(o instanceof Map) || ((Map<?, ?>) o).size() != size()) return false;
        for (Entry<?, ?> theirs : ((Map<?, ?>) o).entrySet()) {
            if (!theirs.equals(find(theirs.getKey()))) return false;
        }
        return true;
    }

    public String toString() {
        String listed = entrySet().toString();
        return '{' + listed.substring(1, listed.length() - 1) + '}';
    }

    final class Halves<T> implements Iterator<T> {
        private final Iterator<Entry<K, V>> entries = entrySet().iterator();
        private final boolean keys;

        Halves(boolean keys) { this.keys = keys; }

        public boolean hasNext() { return entries.hasNext(); }
        public T next() { return (T) (keys ? entries.next().getKey() : entries.next().getValue()); }
        public void remove() { entries.remove(); }
    }
}
