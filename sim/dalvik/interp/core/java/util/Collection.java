package java.util;

import java.util.function.Consumer;
import java.util.function.Predicate;

public interface Collection<E> extends Iterable<E> {
    int size();
    boolean isEmpty();
    boolean contains(Object o);
    boolean containsAll(Collection<?> others);
    Iterator<E> iterator();
    Object[] toArray();
    <T> T[] toArray(T[] into);
    boolean add(E item);
    boolean addAll(Collection<? extends E> items);
    boolean remove(Object o);
    boolean removeAll(Collection<?> others);
    boolean retainAll(Collection<?> others);
    void clear();
    boolean equals(Object o);
    int hashCode();
    boolean removeIf(Predicate<? super E> unwanted);
    void forEach(Consumer<? super E> action);
}
