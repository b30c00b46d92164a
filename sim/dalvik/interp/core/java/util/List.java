package java.util;

public interface List<E> extends Collection<E> {
    E get(int index);
    E set(int index, E item);
    void add(int index, E item);
    E remove(int index);
    int indexOf(Object o);
    int lastIndexOf(Object o);
    boolean addAll(int index, Collection<? extends E> items);
    List<E> subList(int start, int end);
    ListIterator<E> listIterator();
    ListIterator<E> listIterator(int index);
    void sort(Comparator<? super E> order);
}
