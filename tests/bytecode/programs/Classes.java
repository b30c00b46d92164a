import java.lang.ref.WeakReference;

/** Initialisation, dispatch, casts, exceptions, switches and locks. */
public class Classes {
    interface Shape { double area(); }
    interface Named extends Shape { String name(); }
    enum Colour { RED, GREEN { int weight() { return 2; } }, BLUE; int weight() { return 1; } }

    abstract static class Base implements Named {
        static { say("Base initialised"); }
        static int made;
        long id = ++made;
        public String name() { return "base" + id; }
        public String toString() { return name() + ":" + area(); }
    }

    static class Square extends Base implements Cloneable {
        static { say("Square initialised"); }
        final int side;
        Square(int side) { this.side = side; }
        public double area() { return side * side; }
        public String name() { return "square of " + super.name(); }
        Object twin() throws CloneNotSupportedException { return clone(); }
    }

    static class Broken {
        static int value = 1 / brokenValue();
    }

    static class Ping { static int value = Pong.value + 1; }
    static class Pong { static int value = Ping.value + 10; }

    static class Mortal {
        static int finalized;
        protected void finalize() { finalized++; throw new IllegalStateException(); }
    }

    static class Resource implements AutoCloseable {
        public void close() { throw new IllegalStateException("closing"); }
    }

    static final String CONSTANT = "constant";
    static int depth;

    static void say(Object o) { System.out.println(o); }
    static int brokenValue() { return Broken.value; }
    static void recurse() { depth++; recurse(); }

    static int finallyWins() {
        try {
            throw new Error();
        } finally {
            return 3;
        }
    }

    static void fail(int how) throws Exception {
        Object text = "text", nothing = how < 0 ? text : null;
        int[] two = new int[2];
        Object[] strings = new String[1];
        switch (how) {
            case 0: nothing.hashCode(); break;
            case 1: two[-1] = 1; break;
            case 2: say(two[2]); break;
            case 3: strings[0] = 1; break;
            case 4: strings[1] = 1; break;
            case 5: say((Integer) text); break;
            case 6: say(new long[how - 7]); break;
            case 7: synchronized (nothing) { break; }
            case 8: text.notify(); break;
            case 9: throw (Exception) nothing;
            case 10: say(((Square) nothing).side); break;
            case 11: ((Base) nothing).id = 1; break;
            case 12: say(((int[]) nothing).length); break;
            case 13: say(((Shape) nothing).area()); break;
            case 14: say(Broken.value); break;
            case 15: say(brokenValue()); break;
            case 16: System.arraycopy(new Object[] {1}, 0, strings, 0, 1); break;
            case 17: System.arraycopy(two, 1, two, 0, 2); break;
            case 18: System.arraycopy(two, 0, strings, 0, 1); break;
            case 19: say("abc".charAt(3)); break;
            case 20: say(((String) nothing).length()); break;
            case 21: Class.forName("Nowhere"); break;
            case 22: Colour.valueOf("PINK"); break;
            case 23: say(new int[1 << 30][1 << 30].length); break;
            default: recurse();
        }
    }

    static String sparse(int key) {
        switch (key) {
            case Integer.MIN_VALUE: return "least";
            case -5: return "minus five";
            case 1000000: return "million";
            default: return "other";
        }
    }

    static WeakReference<Object> dropped() {
        new Mortal();
        return new WeakReference<Object>(new int[3]);
    }

    public static void main(String[] args) throws Exception {
        say(Square[].class.getName() + " " + (args instanceof Object[]) + " " + CONSTANT);
        Named square = new Square(3);
        say(square + " " + square.area() + " " + ((Square) square).twin());
        say(Ping.value + " " + Pong.value + " " + finallyWins());
        for (int how = 0; how < 25; how++) {
            if (how == 23 && args.length == 0) continue; // a JVM might try
            try {
                fail(how);
            } catch (Throwable thrown) {
                Throwable cause = how == 14 ? thrown.getCause() : null;
                say(how + " " + thrown.getClass().getName() + (cause == null ? "" : cause.getClass()));
            }
        }
        say(depth > 100);
        for (int key : new int[] {Integer.MIN_VALUE, -5, 0, 1000000}) say(sparse(key));
        for (Colour colour : Colour.values()) {
            switch (colour) {
                case RED: say(colour.compareTo(Colour.BLUE)); break;
                default: say(colour + " " + colour.weight() + " " + colour.getDeclaringClass());
            }
        }
        switch (CONSTANT.substring(3)) {
            case "stant": say("by text"); break;
            default: say("lost");
        }
        Object grid = new Square[2][3];
        say((grid instanceof Shape[][]) + " " + (grid instanceof Shape[]) + " "
                + (grid instanceof Cloneable[]) + " " + ((Object) new int[0] instanceof Object[]));
        say(int.class + " " + Named.class + " " + Square.class.getSuperclass().getSimpleName());
        synchronized (grid) {
            synchronized (grid) { grid.notifyAll(); }
            say(Thread.holdsLock(grid));
        }
        try (Resource resource = new Resource()) {
            throw new Exception("outer", new Error("inner"));
        } catch (Exception e) {
            say(e + " " + e.getCause() + " " + e.getSuppressed()[0] + " " + e.getStackTrace()[0]);
        }
        say(Class.forName("Classes$Ping").newInstance().getClass());
        WeakReference<Object> gone = dropped(), held = new WeakReference<Object>(square);
        System.gc();
        for (int tries = 0; Mortal.finalized == 0 && tries < 100; tries++) Thread.sleep(10);
        say(gone.get() + " " + (held.get() == square) + " " + Mortal.finalized);
    }
}
