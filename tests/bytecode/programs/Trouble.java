import java.lang.ref.SoftReference;
import java.util.ArrayList;

/** Programs that go wrong, or that need what a phone has. They are not run on a JVM. */
public class Trouble {
    static Object kept;
    static native void outside();

    static class Node {
        Node next;
    }

    static void nap(int milliseconds) throws InterruptedException { Thread.sleep(milliseconds); }

    public static void main(String[] args) throws Exception {
        switch (args[0]) {
            case "throw": throw new IllegalStateException("on purpose");
            case "exit": try { System.exit(7); } finally { System.out.println("finally"); } break;
            case "spin": while (true) { try { spin(); } catch (Throwable t) { kept = t; } }
            case "copy": for (int[] big = new int[1 << 20]; ; ) System.arraycopy(big, 0, big, 1, 1 << 19);
            case "sleep": Thread.sleep(Long.MAX_VALUE); break;
            case "file": new java.io.FileInputStream("notes.txt"); break;
            case "exec": Runtime.getRuntime().exec("true"); break;
            case "regex": "a b".split("(?<=a)"); break;
            case "juggle": while (true) try { throw new Error(); } catch (Error e) {}
            case "native": outside(); break;
            case "escape": System.out.println("\033[2J\"); import os #\ud800"); break;
            case "soft": soft(); break;
            case "cycles": cycles(); break;
            case "assert": assert false : "enabled"; break;
            default: Object[] none = null; System.out.println(none.length);
        }
    }

    static void spin() { while (true) {} }

    static void soft() {
        SoftReference<byte[]> soft = softly();
        System.gc();
        System.out.println(soft.get() != null);
        kept = new byte[8 << 20];
        System.out.println(soft.get() != null);
    }

    static SoftReference<byte[]> softly() { return new SoftReference<byte[]>(new byte[8 << 20]); }

    /** Leaves a ring of 4,096 objects of 16 bytes for the collector, and keeps another. */
    static void cycles() {
        System.gc();
        ring();
        kept = ring();
        System.gc();
    }

    static Node ring() {
        Node first = new Node(), last = first;
        for (int i = 1; i < 4096; i++) last = last.next = new Node();
        return last.next = first;
    }

    public static String mixed(int i, long j, float f, double d, boolean z, char c, String s) {
        System.out.println("in the app");
        return "" + i + j + f + d + z + c + s;
    }

    public static double half(double x) { return x / 2; }
    public static void crash() { throw new IllegalStateException("in the app"); }
    public static void forever() { spin(); }
    public int instance() { return 1; }

    /** Hot code in many small pieces, with garbage between them. */
    public static int churn(int rounds) {
        int total = 0;
        for (int round = 0; round < rounds; round++) {
            ArrayList<String> words = new ArrayList<String>();
            for (int i = 0; i < 20; i++) words.add(round + ":" + i);
            java.util.Collections.sort(words);
            for (String word : words) total += word.hashCode();
            if (round % 8 == 7) System.gc();
        }
        return total;
    }
}
