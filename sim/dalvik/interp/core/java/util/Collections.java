package java.util;

public final class Collections {
    private Collections() {}

    public static <T extends Comparable<? super T>> void sort(List<T> list) { sort(list, null); }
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
}
