import java.io.*;
import java.util.*;
import java.util.function.*;
import java.util.regex.*;

/** What a first course in Java uses. Each part goes on if an earlier one lacks a method. */
public class Everyday {
    enum Suit { CLUBS, HEARTS { public String toString() { return "hearts"; } }, SPADES }

    interface Shape {
        double area();
        default String describe() { return String.format("%8.2f", area()); }
        static Shape square(double side) { return () -> side * side; }
    }

    static class Door implements Closeable {
        public void close() throws IOException { throw new FileNotFoundException("stuck"); }
    }

    static void show(Object... values) { System.out.println(Arrays.deepToString(values)); }

    static void refused(Runnable attempt) {
        try {
            attempt.run();
            show("allowed");
        } catch (RuntimeException e) {
            show(e.getClass().getSimpleName());
        }
    }

    static void language() {
        for (String word : new String[] {"Aa", "BB", "c"}) {
            switch (word) {
                case "Aa": show(word + 1 + 'x' + 2.5f + null + 3L); break;
                case "BB": show(Shape.square(1.5).describe()); // falls through
                default: show(Suit.valueOf("HEARTS"), Suit.values(), Suit.SPADES.ordinal());
            }
        }
        try (Door door = new Door()) {
            throw new IllegalStateException("inside");
        } catch (IOException | IllegalStateException e) {
            show(e.getMessage(), e.getSuppressed());
        } finally {
            show("left");
        }
        Function<Integer, Integer> twice = x -> 2 * x;
        BinaryOperator<Integer> sum = Integer::sum;
        Supplier<List<String>> maker = ArrayList::new;
        Predicate<String> blank = String::isEmpty;
        IntBinaryOperator larger = Math::max;
        show(sum.apply(twice.apply(4), 1), maker.get(), blank.test(""), larger.applyAsInt(1, 2));
    }

    static void strings() throws IOException {
        String text = "  The quick, brown fox;  42 jumps ";
        show(text.trim().split("\\s+"), text.split("[,;]\\s*"), "a,b,,".split(",", -1));
        show("a=b=c".split("=", 2), "abc".split(""), "1.2".split("\\."), "".split(" "));
        show(text.replaceAll("[^a-zA-Z]", ""), text.replaceFirst("(\\w+) (\\w+)", "$2 \\$ $1"));
        show("2024-05".matches("\\d{4}-\\d{1,2}"), "ab".matches("a|ab"), "x".matches("(a*)*"));
        show("<a><b>".replaceAll("<.+?>", "_"), "abc".replaceAll("x*", "-"), "aB".split("(?=[A-Z])"));
        Matcher found = Pattern.compile("\\b([a-z])(?:\\w*)(x)?", Pattern.CASE_INSENSITIVE).matcher(text);
        while (found.find()) show(found.group(), found.group(1), found.group(2), found.start());
        show("a|b".split(Pattern.quote("|")), "hello".replaceAll("(.)\\1|^h|o$", "#"));
        show("a1!".replaceAll("\\p{Punct}|[\\d-]", ""), "ab".replaceAll("(?i)A(?!c)", ""));
        refused(() -> "a".split("("));
        refused(() -> "a".split("*"));
        show(String.join("-", "a", "b"), String.join("", Arrays.asList("c", "d")));
        show("a".compareToIgnoreCase("B"), "abab".lastIndexOf("ab", 1), "é".codePointAt(0));
        show("é€".getBytes("UTF-8"), new String("hé".getBytes(), "UTF-8"), "I".toLowerCase(Locale.US));
        StringBuilder built = new StringBuilder("bc").insert(0, 1.5).insert(0, true).insert(1, 7L);
        show(built.append("xyz", 1, 2), built.lastIndexOf("b"), String.copyValueOf(new char[] {'q'}));
        for (StringTokenizer t = new StringTokenizer("a  b,c", " ,"); t.hasMoreTokens(); ) {
            show(t.countTokens(), t.nextToken());
        }
        show(new StringJoiner(", ", "{", "}").add("a").add("b"));
    }

    static void numbers() {
        System.out.printf("%e %.2E %g %.3g %10.4f|%-8s|% d %(d %#x%n",
                12345.678, 1e-7, 0.00001234, 1234.5, Math.PI, "ab", 5, -5, 255);
        System.out.printf(Locale.US, "%2$s %1$05d %<d %3$,.1f %4$B %5$.0f %6$g %6$.1e%n",
                42, "x", 1234567.89f, true, 2.5, 0.0);
        refused(() -> String.format("%d", 1.5));
        refused(() -> String.format("%s"));
        refused(() -> String.format("%q", 1));
        show(Math.floorMod(-7, 3), Math.floorDiv(-7L, 2L), Math.tanh(0), Math.log1p(0), Math.cosh(0));
        refused(() -> Math.multiplyExact(1 << 20, 1 << 20));
        show(Integer.valueOf("ff", 16), new Integer("12"), Integer.reverse(6), Integer.decode("-0x1F"));
        show(Long.highestOneBit(100), Integer.reverseBytes(1), Double.isFinite(1), new Double("2"));
        show(Character.isAlphabetic('a'), Character.isSpaceChar(' '), Character.compare('a', 'b'));
        show(Character.isDigit((int) '7'), Character.toUpperCase((int) 'a'), Character.toChars(0x1f600).length);
        show(Boolean.compare(true, false), Objects.toString(null, "none"), Objects.hash(1, "a"));
        show((float) new Random(1).nextGaussian());
    }

    static void arrays() {
        int[] numbers = {5, 3, 9, 1, 7};
        Arrays.sort(numbers, 1, 4);
        String[] words = {"b", "C", "a"};
        Arrays.sort(words, String.CASE_INSENSITIVE_ORDER);
        show(numbers, words, Arrays.binarySearch(new String[] {"a", "c"}, "b"));
        Arrays.sort(words, Collections.reverseOrder());
        show(words, Arrays.deepEquals(new int[][] {{1}}, new int[][] {{1}}));
        show(Arrays.hashCode(new double[] {1.5}), Arrays.hashCode(new char[] {'a'}));
    }

    static void lists() {
        List<Integer> list = new ArrayList<>(Arrays.asList(4, 8, 1, 8, 5));
        show(Collections.max(list), Collections.min(list), Collections.frequency(list, 8));
        show(list.lastIndexOf(8), list.subList(1, 3), Collections.nCopies(2, "x"));
        list.addAll(1, Collections.singletonList(7));
        list.subList(0, 1).clear();
        list.removeIf(n -> n == 1);
        list.sort((a, b) -> b - a);
        for (ListIterator<Integer> at = list.listIterator(list.size()); at.hasPrevious(); ) {
            at.set(at.previous() + at.nextIndex());
        }
        list.forEach(System.out::println);
        refused(() -> Collections.unmodifiableList(list).add(1));
        Stack<Character> stack = new Stack<>();
        stack.push('(');
        show(stack.peek(), stack.pop(), stack.empty());
        refused(stack::pop);
        Deque<Integer> deque = new ArrayDeque<>(), linked = new LinkedList<>(list);
        for (int i = 0; i < 20; i++) deque.push(i);
        deque.offerLast(-1);
        deque.remove(7);
        show(deque.pollFirst(), deque.peekLast(), deque, linked.pollLast(), linked.element());
        Queue<Integer> heap = new PriorityQueue<>(Collections.reverseOrder());
        heap.addAll(deque);
        heap.remove(12);
        show(heap.poll(), heap.poll(), heap.peek(), heap.toString());
    }

    static void maps() {
        Map<String, Integer> counts = new TreeMap<>(), inOrder = new LinkedHashMap<>();
        Map<Integer, List<String>> byLength = new HashMap<>();
        for (String word : "to be or not to be".split(" ")) {
            counts.put(word, counts.getOrDefault(word, 0) + 1);
            inOrder.merge(word, 1, Integer::sum);
            byLength.computeIfAbsent(word.length(), n -> new ArrayList<>()).add(word);
        }
        show(counts, inOrder, byLength, counts.equals(inOrder), counts.putIfAbsent("or", 9));
        inOrder.forEach((word, count) -> show(word, count));
        Map<Integer, Integer> recent = new LinkedHashMap<Integer, Integer>(16, 0.75f, true) {
            protected boolean removeEldestEntry(Map.Entry<Integer, Integer> e) { return size() > 3; }
        };
        TreeMap<Integer, Integer> tree = new TreeMap<>();
        Random random = new Random(7);
        for (int i = 0; i < 60; i++) {
            if (recent.get(i % 2) == null) recent.put(i % 2, i);
            recent.put(random.nextInt(5), i);
            tree.put(random.nextInt(30), i);
            tree.remove(random.nextInt(30));
        }
        tree.keySet().removeIf(key -> key % 3 == 0);
        show(recent, tree, tree.firstKey(), tree.lastEntry(), tree.floorKey(15), tree.higherKey(99));
        TreeSet<String> sorted = new TreeSet<>(counts.keySet());
        show(sorted.first(), sorted.ceiling("c"), sorted.pollLast(), sorted);
        show(new LinkedHashSet<>(Arrays.asList(3, 1, 3, 2)), Collections.emptyMap());
    }

    interface Part { void run() throws Exception; }

    public static void main(String[] args) throws Exception {
        Part[] parts = {Everyday::language, Everyday::strings, Everyday::numbers,
                Everyday::arrays, Everyday::lists, Everyday::maps};
        for (Part part : parts) {
            try {
                part.run();
            } catch (LinkageError e) {
                show(e);
            }
        }
    }
}
