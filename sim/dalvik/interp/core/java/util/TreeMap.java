package java.util;

/** An AVL tree. It has no views of ranges. */
public class TreeMap<K, V> extends WalkedMap<K, V> implements SortedMap<K, V> {
    static final class Node<K, V> extends SimpleEntry<K, V> {
        Node<K, V> left, right;
        int height = 1;

        Node(K key, V value) { super(key, value); }
    }

    private final Comparator<? super K> order;
    private Node<K, V> root;

    public TreeMap() { order = null; }
    public TreeMap(Comparator<? super K> order) { this.order = order; }
    public TreeMap(SortedMap<K, ? extends V> other) { this(other.comparator()); putAll(other); }
    public TreeMap(Map<? extends K, ? extends V> other) { this(); putAll(other); }

    public Comparator<? super K> comparator() { return order; }
    public Entry<K, V> firstEntry() { return end(root, true); }
    public Entry<K, V> lastEntry() { return end(root, false); }
    public Entry<K, V> lowerEntry(K key) { return nearest(key, false, false); }
    public Entry<K, V> floorEntry(K key) { return nearest(key, false, true); }
    public Entry<K, V> ceilingEntry(K key) { return nearest(key, true, true); }
    public Entry<K, V> higherEntry(K key) { return nearest(key, true, false); }
    public Entry<K, V> pollFirstEntry() { return taken(firstEntry()); }
    public Entry<K, V> pollLastEntry() { return taken(lastEntry()); }
    Entry<K, V> after(Entry<K, V> e) { return e == null ? firstEntry() : higherEntry(e.getKey()); }
    static <K> K keyOf(Entry<K, ?> entry) { return entry == null ? null : entry.getKey(); }

    // for SIDE in: lower floor ceiling higher
    public K SIDEKey(K key) { return keyOf(SIDEEntry(key)); }
    // end

    // for END in: first last
    public K ENDKey() {
        if (root == null) throw new NoSuchElementException();
        return ENDEntry().getKey();
    }
    // end

    public V put(K key, V value) {
        Node<K, V> node = find(key);
        if (node != null) return node.setValue(value);
        if (root == null) Collections.compare(order, key, key); // it must be comparable
        root = with(root, new Node<K, V>(key, value));
        size++;
        modCount++;
        return null;
    }

    public V remove(Object key) {
        Node<K, V> node = find(key);
        if (node == null) return null;
        root = without(root, node);
        size--;
        modCount++;
        return node.value;
    }

    Node<K, V> find(Object key) {
        Node<K, V> node = root;
        for (int side; node != null && (side = Collections.compare(order, key, node.key)) != 0; ) {
            node = side < 0 ? node.left : node.right;
        }
        return node;
    }

    private Entry<K, V> taken(Entry<K, V> entry) {
        if (entry != null) remove(entry.getKey());
        return entry;
    }

    private Node<K, V> end(Node<K, V> node, boolean first) {
        for (Node<K, V> on = node; on != null; on = first ? on.left : on.right) node = on;
        return node;
    }

    private Node<K, V> nearest(K key, boolean above, boolean orEqual) {
        Node<K, V> best = null;
        for (Node<K, V> node = root; node != null; ) {
            int side = Collections.compare(order, key, node.key);
            if (side == 0 && orEqual) return node;
            boolean fits = above ? side < 0 : side > 0;
            if (fits) best = node;
            node = fits == above ? node.left : node.right;
        }
        return best;
    }

    private Node<K, V> with(Node<K, V> tree, Node<K, V> node) {
        if (tree == null) return node;
        if (Collections.compare(order, node.key, tree.key) < 0) tree.left = with(tree.left, node);
        else tree.right = with(tree.right, node);
        return balanced(tree);
    }

    private Node<K, V> without(Node<K, V> tree, Node<K, V> node) {
        if (tree == node) {
            if (node.right == null) return node.left;
            tree = end(node.right, true);
            tree.right = without(node.right, tree);
            tree.left = node.left;
        } else if (Collections.compare(order, node.key, tree.key) < 0) {
            tree.left = without(tree.left, node);
        } else {
            tree.right = without(tree.right, node);
        }
        return balanced(tree);
    }

    private Node<K, V> balanced(Node<K, V> tree) {
        int lean = lean(tree);
        if (lean > 1 && lean(tree.left) < 0) tree.left = rotated(tree.left, false);
        if (lean < -1 && lean(tree.right) > 0) tree.right = rotated(tree.right, true);
        return lean > 1 || lean < -1 ? rotated(tree, lean > 0) : measured(tree);
    }

    private Node<K, V> rotated(Node<K, V> tree, boolean rightwards) {
        Node<K, V> top = rightwards ? tree.left : tree.right;
        if (rightwards) {
            tree.left = top.right;
            top.right = measured(tree);
        } else {
            tree.right = top.left;
            top.left = measured(tree);
        }
        return measured(top);
    }

    private Node<K, V> measured(Node<K, V> tree) {
        tree.height = 1 + Math.max(height(tree.left), height(tree.right));
        return tree;
    }

    private static int lean(Node<?, ?> tree) { return height(tree.left) - height(tree.right); }
    private static int height(Node<?, ?> tree) { return tree == null ? 0 : tree.height; }
}
