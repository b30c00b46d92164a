package java.util;

public final class Collections {
    private Collections() {}

    public static <T extends Comparable<? super T>> void sort(List<T> list) { sort(list, null); }
    public static <T> T max(Collection<? extends T> items) { return max(items, null); }
    public static <T> T min(Collection<? extends T> items) { return min(items, null); }
    public static <T> int binarySearch(List<T> list, T key) { return binarySearch(list, key, null); }
    public static <T> Comparator<T> reverseOrder() { return reverseOrder(null); }
    public static <T> List<T> emptyList() { return nCopies(0, null); }
    public static <T> List<T> singletonList(T item) { return nCopies(1, item); }
    public static <T> Set<T> emptySet() { return unmodifiableSet(new HashSet<T>(0)); }
    public static <K, V> Map<K, V> emptyMap() { return unmodifiableMap(new HashMap<K, V>(0)); }
    public static <T> boolean addAll(Collection<T> to, T... items) { return to.addAll(Arrays.asList(items)); }
    public static void shuffle(List<?> list) { shuffle(list, new Random()); }
    public static void swap(List list, int i, int j) { list.set(i, list.set(j, list.get(i))); }

    public static <T> void sort(List<T> list, Comparator<? super T> order) {
        T[] items = (T[]) list.toArray();
        Arrays.sort(items, order);
        for (int i = 0; i < items.length; i++) list.set(i, items[i]);
    }

    public static void reverse(List<?> list) {
        for (int i = 0, j = list.size() - 1; i < j; i++, j--) swap(list, i, j);
    }

    public static void shuffle(List<?> list, Random random) {
        for (int i = list.size(); i > 1; i--) swap(list, i - 1, random.nextInt(i));
    }

    /** No order means the natural one. */
    static int compare(Comparator order, Object a, Object b) {
        return order == null ? ((Comparable) a).compareTo(b) : order.compare(a, b);
    }

    public static <T> Comparator<T> reverseOrder(final Comparator<T> order) {
        return new Comparator<T>() {
            public int compare(T a, T b) { return Collections.compare(order, b, a); }
        };
    }

    public static <T> T min(Collection<? extends T> items, Comparator<? super T> order) {
        return max(items, reverseOrder(order));
    }

    public static <T> T max(Collection<? extends T> items, Comparator<? super T> order) {
        T best = items.iterator().next();
        for (T item : items) {
            if (compare(order, item, best) > 0) best = item;
        }
        return best;
    }

    public static int frequency(Collection<?> items, Object o) {
        int count = 0;
        for (Object item : items) count += Objects.equals(o, item) ? 1 : 0;
        return count;
    }

    public static <T> int binarySearch(List<? extends T> list, T key, Comparator<? super T> order) {
        int low = 0, high = list.size() - 1;
        while (low <= high) {
            int middle = low + high >>> 1, side = compare(order, list.get(middle), key);
            if (side == 0) return middle;
            if (side < 0) low = middle + 1;
            else high = middle - 1;
        }
        return ~low;
    }

    public static <T> List<T> nCopies(final int count, final T item) {
        if (count < 0) throw new IllegalArgumentException();
        return new AbstractList<T>() {
            public int size() { return count; }

            public T get(int index) {
                if (index < 0 || index >= count) throw outside(index, count);
                return item;
            }
        };
    }

    public static <T> List<T> unmodifiableList(final List<? extends T> list) {
        return new AbstractList<T>() {
            public int size() { return list.size(); }
            public T get(int index) { return list.get(index); }
        };
    }

    public static <T> Set<T> unmodifiableSet(final Set<? extends T> set) {
        return new AbstractSet<T>() {
            public int size() { return set.size(); }
            public boolean contains(Object o) { return set.contains(o); }

            public Iterator<T> iterator() {
                final Iterator<? extends T> items = set.iterator();
                return new Iterator<T>() {
                    public boolean hasNext() { return items.hasNext(); }
                    public T next() { return items.next(); }
                    public void remove() { throw new UnsupportedOperationException(); }
                };
            }
        };
    }

    public static <K, V> Map<K, V> unmodifiableMap(final Map<K, V> map) {
        return new AbstractMap<K, V>() {
            public Set<Entry<K, V>> entrySet() { return unmodifiableSet(map.entrySet()); }
            public boolean containsKey(Object key) { return map.containsKey(key); }
            public V get(Object key) { return map.get(key); }
        };
    }
}
