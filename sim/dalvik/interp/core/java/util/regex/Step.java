package java.util.regex;

/** One instruction of a compiled pattern. Jumps are relative, so a stretch can be repeated. */
final class Step {
    static final int CHAR = 0, JUMP = 1, GREEDY = 2, LAZY = 3, SAVE = 4, MOVED = 5, ANCHOR = 6,
            SAME_AS = 7, AHEAD = 8, NOT_AHEAD = 9, END = 10;
    final int kind, number;
    final String ranges; // for CHAR, pairs of a first and a last; `number` is 1 to invert them

    Step(int kind, int number) { this(kind, number, null); }

    Step(int kind, int number, String ranges) {
        this.kind = kind;
        this.number = number;
        this.ranges = ranges;
    }

    boolean accepts(char c, boolean anyCase) {
        char twin = anyCase && (c | 32) >= 'a' && (c | 32) <= 'z' ? (char) (c ^ 32) : c;
        for (int i = 0; i < ranges.length(); i += 2) {
            char first = ranges.charAt(i), last = ranges.charAt(i + 1);
            if (c >= first && c <= last || twin >= first && twin <= last) return number == 0;
        }
        return number != 0;
    }
}
