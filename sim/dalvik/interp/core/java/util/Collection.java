package java.util;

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
}
