package java.util;

public final class StringJoiner {
    private final StringBuilder out;
    private final String gap, suffix;
    private boolean started;

    public StringJoiner(CharSequence gap) { this(gap, "", ""); }

    public StringJoiner(CharSequence gap, CharSequence prefix, CharSequence suffix) {
        this.out = new StringBuilder(prefix);
        this.gap = gap.toString();
        this.suffix = suffix.toString();
    }

    public StringJoiner add(CharSequence part) {
        out.append(started ? gap : "").append(part);
        started = true;
        return this;
    }

    public String toString() { return out.toString().concat(suffix); }
}
