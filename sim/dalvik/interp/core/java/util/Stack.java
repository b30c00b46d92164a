package java.util;

public class Stack<E> extends Vector<E> {
    public boolean empty() { return isEmpty(); }
    public E peek() { return get(top()); }
    public E pop() { return remove(top()); }

    public E push(E item) {
        add(item);
        return item;
    }

    private int top() {
        if (isEmpty()) throw new EmptyStackException();
        return size() - 1;
    }
}
