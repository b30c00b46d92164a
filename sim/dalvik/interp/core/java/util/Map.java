package java.util;

import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;

public interface Map<K, V> {
    interface Entry<K, V> {
        K getKey();
        V getValue();
        V setValue(V value);
        boolean equals(Object o);
        int hashCode();
    }

    int size();
    boolean isEmpty();
    boolean containsKey(Object key);
    boolean containsValue(Object value);
    V get(Object key);
    V put(K key, V value);
    void putAll(Map<? extends K, ? extends V> other);
    V remove(Object key);
    void clear();
    boolean equals(Object o);
    int hashCode();
    Set<K> keySet();
    Collection<V> values();
    Set<Entry<K, V>> entrySet();
    V getOrDefault(Object key, V otherwise);
    V putIfAbsent(K key, V value);
    V computeIfAbsent(K key, Function<? super K, ? extends V> make);
    V compute(K key, BiFunction<? super K, ? super V, ? extends V> make);
    V merge(K key, V value, BiFunction<? super V, ? super V, ? extends V> join);
    void forEach(BiConsumer<? super K, ? super V> action);
}
