package java.lang.reflect;

/** Only Throwable's addSuppressed and getSuppressed, which d8's output calls by reflection. */
public final class Method {
    private final boolean adds;

    public Method(Class<?> owner, String name) {
        adds = name.equals("addSuppressed");
        if (owner != Throwable.class || !adds && !name.equals("getSuppressed")) {
            throw new NoSuchMethodError("java.lang.Class.getDeclaredMethod cannot find " + name
                    + ": the core library has no reflection on methods");
        }
    }

    public Object invoke(Object receiver, Object... arguments) {
        if (!adds) return ((Throwable) receiver).getSuppressed();
        ((Throwable) receiver).addSuppressed((Throwable) arguments[0]);
        return null;
    }
}
