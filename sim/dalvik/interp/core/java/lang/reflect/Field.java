package java.lang.reflect;

/** A field's name and flags. Its value cannot be reached from here. */
public final class Field {
    private final String name;
    private final int flags;

    public Field(String name, int flags) {
        this.name = name;
        this.flags = flags;
    }

    public String getName() { return name; }
    public int getModifiers() { return flags; }
    public boolean isSynthetic() { return (flags & 0x1000) != 0; }
    public boolean isEnumConstant() { return (flags & 0x4000) != 0; }
}
