package java.lang;

public final class Math {
    public static final double E = 2.718281828459045, PI = 3.141592653589793;
    private static java.util.Random random;

    private Math() {}

    public static native double sqrt(double x);
    public static native double cbrt(double x);
    public static native double sin(double x);
    public static native double cos(double x);
    public static native double tan(double x);
    public static native double asin(double x);
    public static native double acos(double x);
    public static native double atan(double x);
    public static native double atan2(double y, double x);
    public static native double hypot(double x, double y);
    public static native double exp(double x);
    public static native double log(double x);
    public static native double log10(double x);
    public static native double log1p(double x);
    public static native double expm1(double x);
    public static native double sinh(double x);
    public static native double cosh(double x);
    public static native double tanh(double x);
    public static native double pow(double x, double y);
    public static native double floor(double x);
    public static native double rint(double x);

    public static double ceil(double x) { return -floor(-x); }
    public static int abs(int x) { return x < 0 ? -x : x; }
    public static long abs(long x) { return x < 0 ? -x : x; }
    public static float abs(float x) { return x <= 0 ? 0 - x : x; }
    public static double abs(double x) { return x <= 0 ? 0 - x : x; }
    public static int min(int a, int b) { return a < b ? a : b; }
    public static int max(int a, int b) { return a > b ? a : b; }
    public static long min(long a, long b) { return a < b ? a : b; }
    public static long max(long a, long b) { return a > b ? a : b; }
    public static float min(float a, float b) { return (float) min((double) a, (double) b); }
    public static float max(float a, float b) { return (float) max((double) a, (double) b); }
    public static double min(double a, double b) { return -max(-a, -b); }
    public static float signum(float x) { return x > 0 ? 1 : x < 0 ? -1 : x; }
    public static double signum(double x) { return x > 0 ? 1 : x < 0 ? -1 : x; }
    public static double toRadians(double degrees) { return degrees / 180 * PI; }
    public static double toDegrees(double radians) { return radians * 180 / PI; }
    public static int round(float x) { return (int) floor(x + 0.5); }

    public static double max(double a, double b) {
        if (a == 0 && b == 0) return a + b; // 0.0 is above -0.0
        return a != a || a > b ? a : b;
    }

    public static long round(double x) {
        double whole = floor(x);
        return (long) (x - whole >= 0.5 ? whole + 1 : whole);
    }

    public static double random() {
        if (random == null) random = new java.util.Random();
        return random.nextDouble();
    }

    // for TYPE in: int long
    public static TYPE floorDiv(TYPE a, TYPE b) { return (a ^ b) < 0 && a % b != 0 ? a / b - 1 : a / b; }
    public static TYPE floorMod(TYPE a, TYPE b) { return a - floorDiv(a, b) * b; }

    public static TYPE addExact(TYPE a, TYPE b) {
        if (((a ^ a + b) & (b ^ a + b)) < 0) throw new ArithmeticException("overflow");
        return a + b;
    }

    public static TYPE multiplyExact(TYPE a, TYPE b) {
        boolean wraps = b == -1 ? a != 0 && a == -a : b != 0 && a * b / b != a;
        if (wraps) throw new ArithmeticException("overflow");
        return a * b;
    }
    // end
}
