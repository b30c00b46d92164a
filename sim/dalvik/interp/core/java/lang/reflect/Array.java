package java.lang.reflect;

public final class Array {
    private Array() {}

    public static native Object newInstance(Class<?> component, int length);
    public static native int getLength(Object array);
    private static native Class<?> arrayOf(Class<?> component);

    public static Object newInstance(Class<?> component, int... lengths) {
        if (lengths.length == 0) throw new IllegalArgumentException("no dimensions");
        for (int length : lengths) {
            if (length < 0) throw new NegativeArraySizeException(Integer.toString(length));
        }
        for (int i = 1; i < lengths.length; i++) component = arrayOf(component);
        return nested(component, lengths, 0);
    }

    private static Object nested(Class<?> component, int[] lengths, int depth) {
        Object array = newInstance(component, lengths[depth]);
        if (depth + 1 < lengths.length) {
            Object[] rows = (Object[]) array;
            Class<?> inner = component.getComponentType();
            for (int i = 0; i < rows.length; i++) rows[i] = nested(inner, lengths, depth + 1);
        }
        return array;
    }
}
