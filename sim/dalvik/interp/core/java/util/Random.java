package java.util;

/** The generator that the Java API specifies. Without a seed it starts from the simulated clock. */
public class Random implements java.io.Serializable {
    private static final long FACTOR = 0x5deece66dL, MASK = (1L << 48) - 1;
    private long seed;
    private double spare; // Gaussians come in pairs; NaN if there is none

    public Random() { this(System.nanoTime()); }
    public Random(long seed) { setSeed(seed); }

    public void setSeed(long seed) {
        this.seed = (seed ^ FACTOR) & MASK;
        spare = Double.NaN;
    }

    public int nextInt() { return next(32); }
    public long nextLong() { return ((long) next(32) << 32) + next(32); }
    public boolean nextBoolean() { return next(1) != 0; }
    public float nextFloat() { return next(24) / (float) (1 << 24); }
    public double nextDouble() { return (((long) next(26) << 27) + next(27)) / (double) (1L << 53); }

    protected int next(int bits) {
        seed = seed * FACTOR + 11 & MASK;
        return (int) (seed >>> 48 - bits);
    }

    public int nextInt(int bound) {
        if (bound <= 0) throw new IllegalArgumentException("bound must be positive");
        if ((bound & -bound) == bound) return (int) (bound * (long) next(31) >> 31);
        while (true) {
            int bits = next(31), value = bits % bound;
            if (bits - value + (bound - 1) >= 0) return value;
        }
    }

    public double nextGaussian() {
        double x = spare, y, square;
        spare = Double.NaN;
        if (x == x) return x;
        do {
            x = 2 * nextDouble() - 1;
            y = 2 * nextDouble() - 1;
        } while ((square = x * x + y * y) >= 1 || square == 0);
        double scale = Math.sqrt(-2 * Math.log(square) / square);
        spare = y * scale;
        return x * scale;
    }
}
