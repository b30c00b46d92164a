package java.util;

import java.lang.reflect.Array;

public final class Arrays {
    private Arrays() {}

    // for TYPE in: boolean byte char short int long float double
    public static TYPE[] copyOf(TYPE[] a, int length) { return copyOfRange(a, 0, length); }

    public static TYPE[] copyOfRange(TYPE[] a, int start, int end) {
        return (TYPE[]) part(a, a.length, start, end);
    }
    // end

    // for TYPE in: boolean byte char short int long float double Object
    public static void fill(TYPE[] a, TYPE value) { fill(a, 0, a.length, value); }

    public static void fill(TYPE[] a, int start, int end, TYPE value) {
        if (start > end) throw new IllegalArgumentException();
        while (start < end) a[start++] = value;
    }

    public static boolean equals(TYPE[] a, TYPE[] b) {
        if (a == null || b == null || a.length != b.length) return a == b;
        for (int i = 0; i < a.length; i++) {
            if (!same(a[i], b[i])) return false;
        }
        return true;
    }

    public static int hashCode(TYPE[] a) {
        if (a == null) return 0;
        int hash = 1;
        for (TYPE item : a) hash = 31 * hash + hash(item);
        return hash;
    }

    public static String toString(TYPE[] a) {
        if (a == null) return "null";
        StringBuilder out = new StringBuilder("[");
        for (int i = 0; i < a.length; i++) out.append(i > 0 ? ", " : "").append(a[i]);
        return out.append(']').toString();
    }
    // end

    // for TYPE in: byte char short int long float double
    /** Heapsort. */
    public static void sort(TYPE[] a) {
        for (int i = a.length / 2 - 1; i >= 0; i--) sink(a, i, a.length, a[i]);
        for (int end = a.length - 1; end > 0; end--) {
            TYPE last = a[end];
            a[end] = a[0];
            sink(a, 0, end, last);
        }
    }

    private static void sink(TYPE[] a, int at, int end, TYPE value) {
        for (int child; (child = 2 * at + 1) < end; at = child) {
            if (child + 1 < end && below(a[child], a[child + 1])) child++;
            if (!below(value, a[child])) break;
            a[at] = a[child];
        }
        a[at] = value;
    }

    public static int binarySearch(TYPE[] a, TYPE key) {
        int low = 0, high = a.length - 1;
        while (low <= high) {
            int middle = low + high >>> 1;
            if (below(a[middle], key)) low = middle + 1;
            else if (below(key, a[middle])) high = middle - 1;
            else return middle;
        }
        return ~low;
    }
    // end

    private static boolean same(boolean a, boolean b) { return a == b; }
    private static boolean same(long a, long b) { return a == b; }
    private static boolean same(double a, double b) { return Double.compare(a, b) == 0; }
    private static boolean same(Object a, Object b) { return Objects.equals(a, b); }
    private static int hash(boolean z) { return Boolean.valueOf(z).hashCode(); }
    private static int hash(int i) { return i; }
    private static int hash(long j) { return (int) (j ^ j >>> 32); }
    private static int hash(float f) { return Float.floatToIntBits(f); }
    private static int hash(double d) { return hash(Double.doubleToLongBits(d)); }
    private static int hash(Object o) { return Objects.hashCode(o); }
    private static boolean below(int a, int b) { return a < b; }
    private static boolean below(long a, long b) { return a < b; }
    private static boolean below(double a, double b) { return Double.compare(a, b) < 0; }

    private static Object part(Object a, int length, int start, int end) {
        Object copy = Array.newInstance(a.getClass().getComponentType(), end - start);
        System.arraycopy(a, start, copy, 0, Math.min(end, length) - start);
        return copy;
    }

    public static <T> T[] copyOf(T[] a, int length) { return copyOfRange(a, 0, length); }
    public static <T> T[] copyOfRange(T[] a, int s, int e) { return (T[]) part(a, a.length, s, e); }
    public static void sort(Object[] a) { sort(a, null); }
    public static int binarySearch(Object[] a, Object key) { return binarySearch(a, key, null); }

    public static <T> int binarySearch(T[] a, T key, Comparator<? super T> order) {
        return Collections.binarySearch(asList(a), key, order);
    }

    // for TYPE in: byte char short int long float double Object
    public static void sort(TYPE[] a, int start, int end) {
        if (start > end) throw new IllegalArgumentException();
        TYPE[] part = copyOfRange(a, start, end);
        sort(part);
        System.arraycopy(part, 0, a, start, part.length);
    }
    // end

    public static <T> void sort(T[] a, Comparator<? super T> order) {
        mergeSort(a, new Object[a.length], 0, a.length, order);
    }

    private static void mergeSort(Object[] a, Object[] spare, int start, int end, Comparator order) {
        if (end - start < 2) return;
        int middle = start + end >>> 1;
        mergeSort(a, spare, start, middle, order);
        mergeSort(a, spare, middle, end, order);
        System.arraycopy(a, start, spare, start, middle - start);
        for (int left = start, right = middle, to = start; left < middle; to++) {
            boolean first = right == end || Collections.compare(order, spare[left], a[right]) <= 0;
            a[to] = first ? spare[left++] : a[right++];
        }
    }

    public static <T> List<T> asList(final T... a) {
        return new AbstractList<T>() {
            public int size() { return a.length; }
            public T get(int index) { return a[index]; }

            public T set(int index, T item) {
                T old = a[index];
                a[index] = item;
                return old;
            }
        };
    }

    public static String deepToString(Object[] a) {
        if (a == null) return "null";
        StringBuilder out = new StringBuilder("[");
        for (int i = 0; i < a.length; i++) out.append(i > 0 ? ", " : "").append(deep(a[i]));
        return out.append(']').toString();
    }

    private static String deep(Object o) {
        // for TYPE in: boolean byte char short int long float double
        if (o instanceof TYPE[]) return toString((TYPE[]) o);
        // end
        return o instanceof Object[] ? deepToString((Object[]) o) : String.valueOf(o);
    }

    public static boolean deepEquals(Object[] a, Object[] b) {
        if (a == null || b == null || a.length != b.length) return a == b;
        for (int i = 0; i < a.length; i++) {
            if (!deep(a[i], b[i])) return false;
        }
        return true;
    }

    private static boolean deep(Object a, Object b) {
        // for TYPE in: boolean byte char short int long float double
        if (a instanceof TYPE[] && b instanceof TYPE[]) return equals((TYPE[]) a, (TYPE[]) b);
        // end
        boolean arrays = a instanceof Object[] && b instanceof Object[];
        return arrays ? deepEquals((Object[]) a, (Object[]) b) : same(a, b);
    }
}
