import java.util.*;

/** The core library, against the JVM's. */
public class Library {
    static void say(Object... things) { System.out.println(Arrays.deepToString(things)); }

    public static void main(String[] args) {
        strings();
        collections();
        boxes();
    }

    static void strings() {
        String text = "  The quick, brown fox,, \u00e9\ud83d\ude00,, ".trim(), part = text.substring(4, 9);
        say(text.length(), text.hashCode(), part, part.hashCode(), part.toUpperCase(), "".isEmpty());
        say(part.equals("quick"), part.equals("quack"), part.equals(null), part.equals(5));
        say(part.compareTo("quiet"), part.compareTo("qui"), "QUICK".equalsIgnoreCase(part));
        say(text.indexOf('o'), text.indexOf('o', 14), text.indexOf('T', -3), text.indexOf('T', 99));
        say(part.indexOf('b'), text.indexOf(0x1f600), text.indexOf("fox"), text.lastIndexOf(','));
        say(text.startsWith("The"), text.endsWith("x"), text.contains("own"), text.indexOf(""));
        say(text.split(",").length, "a.b..c".split("\\."), "abc".split(""), "".split("x"), ",".split(","));
        say(part.replace('q', 'Q'), "aaa".replace("aa", "b"), "ab".replace("", "-"), part.toCharArray());
        say(part == "quick", part.intern() == "quick", new String(part) == part, part.concat("!"));
        StringBuilder builder = new StringBuilder("x").append(1).append(2.5f).append((Object) null);
        builder.insert(1, "yz").deleteCharAt(0).reverse().setCharAt(0, 'L');
        for (int i = 0; i < 20; i++) builder.append(i);
        builder.setLength(25);
        say(builder, builder.indexOf("01"), builder.replace(2, 4, "----"), new StringBuffer("b").append(true));
        System.out.printf("%5d|%-5s|%05.1f|%x|%,d|%+.0f|%c|%b|%%|%.2s%n", 42, "ab", -2.25, -1, 1234567, 0.5, 'c', true, "xyz");
    }

    static void collections() {
        Random random = new Random(7);
        List<Integer> list = new ArrayList<Integer>();
        Map<String, Integer> counts = new HashMap<String, Integer>();
        for (int i = 0; i < 60; i++) list.add(random.nextInt(40));
        for (int n : list) counts.put("k" + n, counts.containsKey("k" + n) ? counts.get("k" + n) + 1 : 1);
        say(counts, counts.remove("k4"), counts.size(), counts.hashCode(), new HashSet<Integer>(list));
        for (Iterator<Integer> values = counts.values().iterator(); values.hasNext(); ) {
            if (values.next() == 1) values.remove();
        }
        say(counts.keySet(), counts.equals(new HashMap<String, Integer>(counts)), counts.get(null));
        Collections.sort(list, new Comparator<Integer>() {
            public int compare(Integer a, Integer b) { return a % 5 - b % 5; }
        });
        list.removeAll(Arrays.asList(1, 2, 3));
        list.add(3, -1);
        say(list.remove(0), list.remove((Object) 5), list, list.indexOf(-1), list.hashCode());
        Collections.shuffle(list, random);
        LinkedList<Integer> queue = new LinkedList<Integer>(list);
        queue.addFirst(100);
        say(queue.poll(), queue.removeLast(), queue.get(30), queue.equals(list), queue.peek());
        try {
            for (int n : list) list.add(n);
        } catch (ConcurrentModificationException e) {
            say("modified");
        }
        int[] ints = new int[12];
        for (int i = 0; i < ints.length; i++) ints[i] = random.nextInt() >> 24;
        double[] doubles = {random.nextDouble(), Double.NaN, 0.0, -0.0, random.nextFloat()};
        Arrays.sort(ints);
        Arrays.sort(doubles);
        say(ints, doubles, Arrays.binarySearch(ints, ints[4]), Arrays.copyOf(ints, 14), random.nextLong());
        System.arraycopy(ints, 0, ints, 1, 8);
        say(ints.clone(), Arrays.equals(ints, ints.clone()), Arrays.hashCode(ints), new boolean[2][1]);
    }

    static void boxes() {
        say(Integer.valueOf(127) == Integer.valueOf(127), Integer.valueOf(128).equals(128L));
        say(Long.valueOf(-1L << 40).hashCode(), Double.valueOf(0.5).hashCode(), Boolean.TRUE.hashCode());
        say(Character.isDigit('7'), Character.toUpperCase('a'), Character.digit('f', 16), (byte) 3, (short) 4);
        say(Integer.highestOneBit(100), Integer.numberOfTrailingZeros(0), Integer.toBinaryString(-2));
        for (String number : new String[] {"-2147483648", "2147483648", "+7", "", "-", "1x"}) {
            try {
                say(Integer.parseInt(number));
            } catch (NumberFormatException e) {
                say(e.getMessage());
            }
        }
    }
}
