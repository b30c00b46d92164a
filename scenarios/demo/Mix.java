/**
 * Six small tests of the kinds that CaffeineMark 3 has: sieve, loop, logic, string, float and
 * method. Each prints a score, rounds for each 10 s, and the whole is their geometric mean.
 * The first argument is how many rounds to time, after thrice that to warm up. With a second, each
 * test describes its work once. Those reports and the checks are the cold code that real methods
 * carry around their loops.
 */
public class Mix {
    static final String[] NAMES = {"sieve", "loop", "logic", "string", "float", "method"};
    static final int[] PRIMES = new int[200], ITEMS = new int[64];
    static boolean verbose;

    public static void main(String[] args) {
        int rounds = args.length > 0 ? Integer.parseInt(args[0]) : 20;
        double logs = 0;
        for (int test = 0; test < NAMES.length; test++) {
            verbose = args.length > 1;
            repeat(test, 1);
            verbose = false;
            repeat(test, 3 * rounds);
            System.gc();
            long started = System.nanoTime();
            repeat(test, rounds);
            double score = rounds * 1e10 / (System.nanoTime() - started);
            System.out.println(NAMES[test] + " " + Math.round(score));
            logs += Math.log(score);
        }
        System.out.println("overall " + Math.round(Math.exp(logs / NAMES.length)));
    }

    /** Every test once, for comparing answers. */
    public static int answers() {
        int hash = 0;
        for (int test = 0; test < NAMES.length; test++) hash = 31 * hash + repeat(test, 1);
        return hash;
    }

    static int repeat(int test, int rounds) {
        int answer = 0;
        for (int round = 0; round < rounds; round++) {
            switch (test) {
                case 0: answer = sieve(1000); break;
                case 1: answer = loop(64); break;
                case 2: answer = logic(800); break;
                case 3: answer = string(500); break;
                case 4: answer = rotate(24); break;
                default: answer = calls(600);
            }
        }
        return answer;
    }

    /** Counts primes by trial division. */
    static int sieve(int limit) {
        if (limit < 2) throw new IllegalArgumentException("no primes below " + limit);
        int[] primes = PRIMES;
        int count = 0;
        primes[count++] = 2;
        next:
        for (int n = 3; n < limit; n += 2) {
            for (int i = 1; i < count && primes[i] * primes[i] <= n; i++) {
                if (n % primes[i] == 0) continue next;
            }
            primes[count++] = n;
        }
        if (limit == 1000 && count != 168) {
            throw new IllegalStateException("found " + count + " primes up to " + primes[count - 1]);
        }
        if (verbose) {
            System.out.printf("%d primes below %d, from %d to %d; one number in %.1f%n",
                    count, limit, primes[0], primes[count - 1], limit / (double) count);
            System.out.println("the last gap is " + (primes[count - 1] - primes[count - 2]));
        }
        return count;
    }

    /** Fills an array, and sorts it by exchange. */
    static int loop(int size) {
        if (size < 2) throw new IllegalArgumentException("nothing to sort in " + size);
        int[] items = ITEMS;
        items[0] = 0;
        items[1] = 1;
        for (int i = 2; i < size; i++) items[i] = items[i - 1] + items[i - 2] & 0xffff;
        for (int i = 0; i < size; i++) {
            for (int j = i + 1; j < size; j++) {
                if (items[j] > items[i]) {
                    int larger = items[j];
                    items[j] = items[i];
                    items[i] = larger;
                }
            }
        }
        if (items[0] < items[1] || items[size - 1] != 0) {
            throw new IllegalStateException("unsorted: " + items[0] + ", " + items[1] + "...");
        }
        if (verbose) {
            System.out.printf("%d items in %d comparisons: highest %d, median %d, lowest %d%n",
                    size, size * (size - 1) / 2, items[0], items[size / 2], items[size - 1]);
            System.out.println("the top three are " + items[0] + ", " + items[1] + ", " + items[2]);
        }
        return items[0];
    }

    /** Decisions on flags. */
    static int logic(int turns) {
        if (turns < 0) throw new IllegalArgumentException("cannot take " + turns + " turns");
        boolean a = true, b = false, c = true, d = false;
        int count = 0;
        for (int turn = 0; turn < turns; turn++) {
            if (a && !b || c) d = !d;
            if (d || b && !c) a = !a;
            if (a != d) b = !b;
            if (b || !d) c = !c;
            if (a && c) count++;
        }
        if (count > turns) throw new IllegalStateException(count + " in " + turns + " turns");
        if (verbose) {
            System.out.printf("a and c held in %d of %d turns (%.1f%%)%n",
                    count, turns, 100.0 * count / turns);
            System.out.println("at the end a=" + a + " b=" + b + " c=" + c + " d=" + d);
        }
        return count;
    }

    /** Builds a text, and searches it. */
    static int string(int words) {
        if (words < 1) throw new IllegalArgumentException("no text has " + words + " words");
        StringBuffer buffer = new StringBuffer(7 * words);
        for (int i = 0; i < words; i++) buffer.append(i % 3 == 0 ? "zygote " : "dalvik ");
        String text = buffer.toString();
        int found = 0;
        for (int at = text.indexOf("vik"); at >= 0; at = text.indexOf("vik", at + 1)) found++;
        if (found != words - (words + 2) / 3) {
            throw new IllegalStateException("found " + found + " in " + text.substring(0, 7));
        }
        if (verbose) {
            System.out.printf("%d matches in %d words, the first at %d and the last at %d%n",
                    found, words, text.indexOf("vik"), text.lastIndexOf("vik"));
            System.out.println(text.length() + " characters, in a buffer of " + buffer.capacity());
        }
        return found;
    }

    /** Turns points about an axis, in steps of five degrees. */
    static int rotate(int turns) {
        if (turns < 0) throw new IllegalArgumentException("cannot turn " + turns + " times");
        double[][] points = new double[20][];
        for (int i = 0; i < points.length; i++) points[i] = new double[] {i, -i, 1};
        for (int turn = 0; turn < turns; turn++) {
            double sin = Math.sin(turn * Math.PI / 36), cos = Math.cos(turn * Math.PI / 36);
            for (double[] point : points) {
                double x = point[0] * cos - point[1] * sin;
                point[1] = point[0] * sin + point[1] * cos;
                point[0] = x;
            }
        }
        double[] last = points[points.length - 1];
        double square = last[0] * last[0] + last[1] * last[1];
        if (Math.abs(square - 722) > 1e-6) {
            throw new IllegalStateException("(" + last[0] + ", " + last[1] + ") left its circle");
        }
        if (verbose) {
            System.out.printf("%d points turned by %d degrees; the last is at (%.3f, %.3f)%n",
                    points.length, 5 * turns * (turns - 1) / 2, last[0], last[1]);
            System.out.println("it has drifted by " + Math.round(1e15 * (square - 722)) + "e-15");
        }
        return (int) last[0];
    }

    /** Recursion. */
    static int calls(int turns) {
        if (turns < 0) throw new IllegalArgumentException("cannot call " + turns + " times");
        int sum = 0;
        for (int turn = 0; turn < turns; turn++) sum += fibonacci(3);
        if (sum != 2 * turns) throw new IllegalStateException(sum + " after " + turns + " turns");
        if (verbose) System.out.printf("%d turns of %d calls sum to %d%n", turns, 5, sum);
        return sum;
    }

    public static int fibonacci(int n) {
        return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
    }
}
