package java.lang;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Type;

public final class Class<T> implements java.io.Serializable, Type {
    private Class() {}

    static native Class<?> primitive(char letter);
    public static native Class<?> forName(String name) throws ClassNotFoundException;
    public native String getName();
    public native int getModifiers();
    public native Class<? super T> getSuperclass();
    public native Class<?> getComponentType();
    public native boolean isPrimitive();
    public native boolean isAssignableFrom(Class<?> other);
    public native boolean desiredAssertionStatus();
    public native T newInstance() throws InstantiationException, IllegalAccessException;
    private native int fieldFlags(String name);
    private native Object[] values();

    public boolean isArray() { return getComponentType() != null; }
    public boolean isInterface() { return (getModifiers() & 0x200) != 0; }
    public boolean isEnum() { return getSuperclass() == (Object) Enum.class; }
    public boolean isInstance(Object o) { return o != null && isAssignableFrom(o.getClass()); }
    public T[] getEnumConstants() { return isEnum() ? (T[]) values() : null; }
    public Method getDeclaredMethod(String name, Class<?>... types) { return new Method(this, name); }

    public T cast(Object o) {
        if (o != null && !isInstance(o)) throw new ClassCastException(o.getClass().getName());
        return (T) o;
    }

    public Field getDeclaredField(String name) throws NoSuchFieldException {
        int flags = fieldFlags(name);
        if (flags < 0) throw new NoSuchFieldException(name);
        return new Field(name, flags);
    }

    public String getSimpleName() {
        if (isArray()) return getComponentType().getSimpleName() + "[]";
        String name = getName();
        int start = Math.max(name.lastIndexOf('.'), name.lastIndexOf('$')) + 1;
        while (start < name.length() && Character.isDigit(name.charAt(start))) start++;
        return name.substring(start);
    }

    public String toString() {
        return (isPrimitive() ? "" : isInterface() ? "interface " : "class ") + getName();
    }
}
