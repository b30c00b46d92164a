package java.util.regex;

import java.util.ArrayList;

/** A phone matches in native code, so patterns cost more here than they would there. */
public final class Pattern {
    public static final int CASE_INSENSITIVE = 2;
    private final String text;
    final Step[] steps;
    final boolean anyCase;
    final int groups, slots;

    private Pattern(String text, int flags) {
        if ((flags & ~CASE_INSENSITIVE) != 0) {
            throw new UnsupportedOperationException("the core library lacks Pattern's flags " + flags);
        }
        boolean asked = text.startsWith("(?i)");
        Parser parser = new Parser(asked ? text.substring(4) : text);
        this.text = text;
        anyCase = asked || flags != 0;
        steps = parser.steps();
        groups = parser.groups;
        slots = 3 * Math.max(groups + 1, parser.loops);
    }

    public static Pattern compile(String regex) { return new Pattern(regex, 0); }
    public static Pattern compile(String regex, int flags) { return new Pattern(regex, flags); }
    public static boolean matches(String regex, CharSequence s) { return compile(regex).matcher(s).matches(); }
    public static String quote(String s) { return "\\Q" + s.replace("\\E", "\\E\\\\E\\Q") + "\\E"; }
    public Matcher matcher(CharSequence input) { return new Matcher(this, input.toString()); }
    public String pattern() { return text; }
    public String toString() { return text; }
    public String[] split(CharSequence input) { return split(input, 0); }

    public String[] split(CharSequence input, int limit) {
        String whole = input.toString();
        ArrayList<String> parts = new ArrayList<String>();
        int done = 0;
        for (Matcher gap = matcher(whole); parts.size() + 1 != limit && gap.find(); done = gap.end()) {
            if (gap.end() > 0) parts.add(whole.substring(done, gap.start()));
        }
        if (done == 0) return new String[] {whole};
        parts.add(whole.substring(done));
        int kept = parts.size();
        while (limit == 0 && kept > 0 && parts.get(kept - 1).isEmpty()) parts.remove(--kept);
        return parts.toArray(new String[kept]);
    }
}
