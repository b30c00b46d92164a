package java.util.regex;

import java.util.Arrays;

/** It backtracks on a list of its own, since a phone's stack is too small to recurse on. */
public final class Matcher {
    private final Pattern pattern;
    private final String text;
    private final int[] slots;
    private int[] trail = new int[16]; // pairs: a step and a place to try, or ~slot and its old value
    private int depth, from;
    private boolean matched;

    Matcher(Pattern pattern, String text) {
        this.pattern = pattern;
        this.text = text;
        slots = new int[pattern.slots];
    }

    public boolean matches() { return attempt(0, true); }
    public boolean lookingAt() { return attempt(0, false); }
    public int groupCount() { return pattern.groups; }
    public int start() { return start(0); }
    public int end() { return end(0); }
    public int start(int group) { return slots[slot(group)]; }
    public int end(int group) { return slots[slot(group) + 1]; }
    public String group() { return group(0); }
    public String group(int g) { return end(g) < 0 ? null : text.substring(start(g), end(g)); }
    public String replaceAll(String replacement) { return replace(replacement, true); }
    public String replaceFirst(String replacement) { return replace(replacement, false); }

    public boolean find() {
        for (int at = from; at <= text.length(); at++) {
            if (attempt(at, false)) return true;
        }
        return matched = false;
    }

    private int slot(int group) {
        if (!matched) throw new IllegalStateException("No match found");
        if (group < 0 || group > pattern.groups) throw new IndexOutOfBoundsException("No group " + group);
        return 3 * group;
    }

    private String replace(String replacement, boolean all) {
        StringBuilder out = new StringBuilder();
        int done = from = 0;
        for (boolean more = true; more && find(); more = all, done = end()) {
            out.append(text, done, start());
            for (int i = 0; i < replacement.length(); i++) {
                char c = replacement.charAt(i);
                boolean special = c == '$' || c == '\\';
                if (special && ++i == replacement.length()) throw new IllegalArgumentException(replacement);
                String part = c == '$' ? group(replacement.charAt(i) - '0') : replacement.substring(i, i + 1);
                if (part != null) out.append(part);
            }
        }
        return out.append(text.substring(done)).toString();
    }

    private boolean attempt(int start, boolean toTheEnd) {
        Arrays.fill(slots, -1);
        depth = 0;
        int end = slots[1] = run(0, slots[0] = start, toTheEnd);
        if (end >= 0) from = end > start ? end : end + 1;
        return matched = end >= 0;
    }

    /** Where the steps from `pc` end, or -1. */
    private int run(int pc, int at, boolean toTheEnd) {
        for (int base = depth; ; ) {
            Step step = pattern.steps[pc++];
            int n = step.number;
            boolean goes = true;
            switch (step.kind) {
                case Step.CHAR:
                    goes = at < text.length() && step.accepts(text.charAt(at++), pattern.anyCase);
                    break;
                case Step.GREEDY:
                    remember(pc + n - 1, at);
                    break;
                case Step.LAZY:
                    remember(pc, at); // and jump
                case Step.JUMP:
                    pc += n - 1;
                    break;
                case Step.SAVE:
                    remember(~n, slots[n]);
                    slots[n] = at;
                    break;
                case Step.MOVED:
                    if (slots[n] == at) pc++; // an empty turn ends a loop
                    break;
                case Step.ANCHOR:
                    goes = anchored(n, at);
                    break;
                case Step.SAME_AS:
                    int length = n > pattern.groups ? -1 : slots[3 * n + 1] - slots[3 * n];
                    goes = length >= 0 && text.regionMatches(pattern.anyCase, at, text, slots[3 * n], length);
                    at += length;
                    break;
                case Step.END:
                    goes = !toTheEnd || at == text.length();
                    if (!goes) break;
                    depth = base;
                    return at;
                default:
                    goes = run(pc, at, false) >= 0 == (step.kind == Step.AHEAD);
                    pc += n - 1;
            }
            while (!goes) {
                if (depth == base) return -1;
                at = trail[--depth];
                pc = trail[--depth];
                goes = pc >= 0;
                if (!goes) slots[~pc] = at;
            }
        }
    }

    private void remember(int first, int second) {
        if (depth == trail.length) trail = Arrays.copyOf(trail, 2 * depth);
        trail[depth++] = first;
        trail[depth++] = second;
    }

    private boolean anchored(int kind, int at) {
        if (kind == '^' || kind == 'A') return at == 0;
        if (kind == 'b' || kind == 'B') return inWord(at - 1) != inWord(at) == (kind == 'b');
        return at == text.length() || kind == '$' && at == text.length() - 1 && text.charAt(at) == '\n';
    }

    private boolean inWord(int at) {
        if (at < 0 || at >= text.length()) return false;
        return text.charAt(at) == '_' || Character.isLetterOrDigit(text.charAt(at));
    }
}
