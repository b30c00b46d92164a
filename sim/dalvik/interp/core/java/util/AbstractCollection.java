package java.util;

import java.util.function.Consumer;
import java.util.function.Predicate;

public abstract class AbstractCollection<E> implements Collection<E> {
    protected AbstractCollection() {}

    public abstract int size();
    public abstract Iterator<E> iterator();

    public boolean isEmpty() { return size() == 0; }
    public boolean add(E item) { throw new UnsupportedOperationException(); }
    public boolean removeAll(Collection<?> others) { return filter(others, false); }
    public boolean retainAll(Collection<?> others) { return filter(others, true); }
    public Object[] toArray() { return toArray(new Object[size()]); }

    public boolean contains(Object o) {
        for (E item : this) {
            if (Objects.equals(o, item)) return true;
        }
        return false;
    }

    public boolean containsAll(Collection<?> others) {
        for (Object other : others) {
            if (!contains(other)) return false;
        }
        return true;
    }

    public <T> T[] toArray(T[] into) {
        if (into.length < size()) into = Arrays.copyOf(into, size());
        int at = 0;
        for (E item : this) into[at++] = (T) item;
        if (at < into.length) into[at] = null;
        return into;
    }

    public boolean addAll(Collection<? extends E> items) {
        boolean changed = false;
        for (Object item : items.toArray()) changed |= add((E) item);
        return changed;
    }

    public boolean remove(Object o) {
        for (Iterator<E> items = iterator(); items.hasNext(); ) {
            if (Objects.equals(o, items.next())) {
                items.remove();
                return true;
            }
        }
        return false;
    }

    public void clear() {
        for (Iterator<E> items = iterator(); items.hasNext(); items.remove()) items.next();
    }

    public void forEach(Consumer<? super E> action) {
        for (E item : this) action.accept(item);
    }

    public boolean removeIf(Predicate<? super E> unwanted) {
        int before = size();
        for (Iterator<E> items = iterator(); items.hasNext(); ) {
            if (unwanted.test(items.next())) items.remove();
        }
        return size() != before;
    }

    private boolean filter(Collection<?> others, boolean keep) {
        int before = size();
        for (Iterator<E> items = iterator(); items.hasNext(); ) {
            if (others.contains(items.next()) != keep) items.remove();
        }
        return size() != before;
    }

    public String toString() { return Arrays.toString(toArray()); }
}
