package java.util;

public interface Deque<E> extends Queue<E> {
    void push(E item);
    E pop();
    // for END in: First Last
    void addEND(E item);
    boolean offerEND(E item);
    E getEND();
    E peekEND();
    E removeEND();
    E pollEND();
    // end
}
