/** Every arithmetic opcode on every pair of awkward values. Long lists print as a hash. */
public class Numbers {
    static final int[] INTS = {0, 1, -1, 2, -7, 31, 32, 33, 65, 200, 40000, -40000, 16777217,
        0x12345678, Integer.MAX_VALUE, Integer.MIN_VALUE};
    static final long[] LONGS = {0, 1, -1, 7, -7, 63, 64, 1L << 32, 0x123456789abcdefL,
        (1L << 60) + (1L << 36) + 1, -(1L << 60) - (1L << 36) - 1, Long.MAX_VALUE, Long.MIN_VALUE};
    static final float[] FLOATS = {0f, -0f, 1f, -1.5f, 0.1f, 3e9f, -3e19f, 16777216f, 1e-40f,
        Float.MIN_VALUE, Float.MAX_VALUE, Float.NaN, 1 / 0f, -1 / 0f};
    static final double[] DOUBLES = {0, -0.0, 1, -2.5, 0.5, 0.1, 0.001, 1e7, 1.25e-5, 2147483647.5,
        -1e300, 9.3e18, Double.MIN_VALUE, Double.MAX_VALUE, Double.NaN, 1 / 0.0, -1 / 0.0};
    static long hash;
    static float sharedFloat;
    static volatile long sharedLong;
    volatile double wide;
    volatile int narrow;
    volatile Object reference;
    float single;

    static void i(long value) { hash = hash * 1000003 + value; }
    static void f(float value) { i(Float.floatToIntBits(value)); }
    static void d(double value) { i(Double.doubleToLongBits(value)); }
    static void z(boolean value) { i(value ? 1 : 0); }
    static void done(String name) { System.out.println(name + " " + hash); }

    public static void main(String[] args) {
        for (int a : INTS) {
            for (int b : INTS) {
                i(a + b); i(a - b); i(a * b); i(a & b); i(a | b); i(a ^ b);
                i(a << b); i(a >> b); i(a >>> b); i(Math.min(a, b)); i(Math.max(a, b));
                z(a < b); z(a <= b); z(a == b); z(a > b); z(a >= b); z(a != b);
                try { i(a / b); } catch (ArithmeticException e) { i(7); }
                try { i(a % b); } catch (ArithmeticException e) { i(8); }
            }
            i(-a); i(~a); i((byte) a); i((char) a); i((short) a); f(a); d(a); i(Math.abs(a));
            i(a + 100); i(100 - a); i(3000 - a); i(a * -3000); i(a / -1); i(a / 7); i(a % -1);
            i(a % 3000); i(a & -16); i(a | 3000); i(a ^ 5); i(a << 31); i(a >> 3); i(a >>> 28);
            z(a < 0); z(a <= 0); z(a > 0); z(a >= 0);
            done(a + " " + Integer.toHexString(a) + " " + Integer.toString(a, 7));
        }
        for (long a : LONGS) {
            for (long b : LONGS) {
                i(a + b); i(a - b); i(a * b); i(a & b); i(a | b); i(a ^ b);
                i(a << b); i(a >> b); i(a >>> b); z(a < b); z(a == b); z(a > b);
                try { i(a / b); } catch (ArithmeticException e) { i(7); }
                try { i(a % b); } catch (ArithmeticException e) { i(8); }
            }
            i(-a); i(~a); i((int) a); f(a); d(a); i(Math.abs(a)); i(Long.bitCount(a));
            i(Long.numberOfLeadingZeros(a)); i(Long.parseLong(Long.toString(a)));
            done(a + " " + Long.toHexString(a));
        }
        for (float a : FLOATS) {
            for (float b : FLOATS) {
                f(a + b); f(a - b); f(a * b); f(a / b); f(a % b); f(Math.min(a, b));
                z(a < b); z(a <= b); z(a == b); z(a > b); z(a >= b); i(Float.compare(a, b));
            }
            f(-a); i((int) a); i((long) a); d(a); f(Math.abs(a)); i(Math.round(a));
            f(Float.parseFloat(Float.toString(a)));
            done(a == -3e19f ? "" : "" + a); // older JVMs print more digits of it than they need
        }
        for (double a : DOUBLES) {
            for (double b : DOUBLES) {
                d(a + b); d(a - b); d(a * b); d(a / b); d(a % b); d(Math.max(a, b));
                z(a < b); z(a <= b); z(a == b); z(a > b); z(a >= b); f((float) Math.pow(a, b));
            }
            d(-a); i((int) a); i((long) a); f((float) a); d(Math.abs(a)); i(Math.round(a));
            d(Math.floor(a)); d(Math.ceil(a)); d(Math.rint(a)); d(Math.sqrt(a));
            f((float) Math.sin(a)); f((float) Math.cos(a)); f((float) Math.log(a));
            f((float) Math.exp(a)); f((float) Math.acos(a)); d(Double.parseDouble("" + a));
            done("" + a);
        }
        constants(args.length == 0);
    }

    /** A constant has no type in a DEX, and may reach its use by any road. */
    static void constants(boolean yes) {
        Numbers holder = new Numbers();
        float chosen = yes ? 1.5f : 0f;
        float[] floats = new float[3];
        double[] doubles = new double[2];
        floats[0] = chosen; floats[1] = 2.5f; doubles[0] = 0.25;
        holder.single = 4.5f; holder.wide = 8.25; sharedFloat = 16f; sharedLong = -1;
        holder.narrow = 0x3fc00000; holder.reference = "kept";
        System.out.println(chosen + floats[0] + floats[1] + floats[2] + holder.single + sharedFloat);
        System.out.println(-floats[2] + " " + -doubles[1] + " " + (doubles[0] + holder.wide));
        System.out.println(holder.narrow + " " + Float.intBitsToFloat(holder.narrow) * 2);
        System.out.println(sharedLong + " " + holder.reference + " " + 1 / new Numbers().wide);
        System.out.println(Float.floatToRawIntBits(Float.intBitsToFloat(0x7fc00123)));
        System.out.println(Float.parseFloat("1.00000017881393432617187499"));
        System.out.println(many(1, 2L, 3f, 4.0, (byte) -5, 'f', (short) -7, true, 9L));
        byte[] bytes = {-128, 127, 5};
        char[] chars = {'a', '\uffff', 'c'};
        short[] shorts = {-32768, 2, 3};
        boolean[] flags = {true, false, true};
        bytes[1]++; chars[1]++; shorts[0]--; flags[2] = !yes;
        System.out.println(bytes[1] + " " + (int) chars[1] + " " + shorts[0] + " " + flags[2]);
    }

    static double many(int a, long b, float c, double d, byte e, char f, short g, boolean h, long i) {
        return h ? a + b + c + d + e + f + g + i : 0;
    }
}
