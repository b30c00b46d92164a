package java.util.regex;

import java.util.ArrayList;

/** Compiles a pattern to steps. What it lacks, such as looking behind, it refuses by name. */
final class Parser {
    private static final String[] CLASSES = { // names and their ranges, in order
        "d", "09", "s", "\t\r  ", "w", "09AZ__az", "{Digit}", "09", "{Space}", "\t\r  ",
        "{Lower}", "az", "{Upper}", "AZ", "{Alpha}", "AZaz", "{Alnum}", "09AZaz",
        "{Punct}", "!/:@[`{~",
    };
    private static final String LINE_ENDS = "\n\n\r\r\u0085\u0085\u2028\u2029";
    private final String text;
    private int at;
    int groups, loops; // group g is kept in slots 3g and 3g + 1, and loop k in 3k + 2

    Parser(String text) { this.text = text; }

    Step[] steps() {
        ArrayList<Step> steps = choice();
        if (at < text.length()) throw wrong("Unmatched closing ')'");
        steps.add(new Step(Step.END, 0));
        return steps.toArray(new Step[steps.size()]);
    }

    private ArrayList<Step> choice() {
        ArrayList<Step> steps = new ArrayList<Step>();
        while (at < text.length() && !sees("|)")) steps.addAll(repeated(atom()));
        if (!takes("|")) return steps;
        ArrayList<Step> rest = choice();
        steps.add(0, new Step(Step.GREEDY, steps.size() + 2));
        steps.add(new Step(Step.JUMP, rest.size() + 1));
        steps.addAll(rest);
        return steps;
    }

    private ArrayList<Step> repeated(ArrayList<Step> body) {
        if (!sees("*+?{")) return body;
        char sign = next();
        int least = sign == '{' ? number() : sign == '+' ? 1 : 0, most = sign == '?' ? 1 : -1;
        if (sign == '{') most = !takes(",") ? least : sees("}") ? -1 : number();
        if (sign == '{' && (!takes("}") || most >= 0 && most < least)) throw wrong("Illegal repetition");
        if (sees("+")) throw lacking("a possessive quantifier");
        int fork = takes("?") ? Step.LAZY : Step.GREEDY;
        ArrayList<Step> steps = new ArrayList<Step>();
        for (int i = 0; i < least; i++) steps.addAll(body);
        for (int left = most - least; left > 0; left--) {
            steps.add(new Step(fork, left * (body.size() + 1)));
            steps.addAll(body);
        }
        if (most >= 0) return steps;
        int slot = 3 * loops++ + 2;
        steps.add(new Step(fork, body.size() + 4));
        steps.add(new Step(Step.SAVE, slot));
        steps.addAll(body);
        steps.add(new Step(Step.MOVED, slot));
        steps.add(new Step(Step.JUMP, -body.size() - 3));
        return steps;
    }

    private ArrayList<Step> atom() {
        if (takes("(")) return group();
        if (sees("*+?{")) throw wrong("Dangling meta character");
        ArrayList<Step> steps = new ArrayList<Step>();
        if (sees("^$")) steps.add(new Step(Step.ANCHOR, next()));
        else if (takes(".")) steps.add(new Step(Step.CHAR, 1, LINE_ENDS));
        else if (takes("[")) steps.add(new Step(Step.CHAR, takes("^") ? 1 : 0, set()));
        else if (escapes("bBAz")) steps.add(new Step(Step.ANCHOR, next()));
        else if (escapes("123456789")) steps.add(new Step(Step.SAME_AS, next() - '0'));
        else if (!takes("\\Q")) steps.add(new Step(Step.CHAR, 0, ranges()));
        else while (at < text.length() && !takes("\\E")) steps.add(new Step(Step.CHAR, 0, only(next())));
        return steps;
    }

    private ArrayList<Step> group() {
        int kind = takes("?=") ? Step.AHEAD : takes("?!") ? Step.NOT_AHEAD : takes("?:") ? -1 : Step.SAVE;
        if (kind == Step.SAVE && sees("?")) throw lacking("this kind of group");
        int slot = kind == Step.SAVE ? 3 * ++groups : 0;
        ArrayList<Step> steps = choice();
        if (!takes(")")) throw wrong("Unclosed group");
        if (kind < 0) return steps;
        steps.add(0, new Step(kind, kind == Step.SAVE ? slot : steps.size() + 2));
        steps.add(kind == Step.SAVE ? new Step(kind, slot + 1) : new Step(Step.END, 0));
        return steps;
    }

    private String set() {
        StringBuilder all = new StringBuilder();
        do {
            if (sees("[") || text.startsWith("&&", at)) throw lacking("a class within a class");
            String some = ranges();
            boolean single = some.length() == 2 && some.charAt(0) == some.charAt(1);
            if (single && !text.startsWith("-]", at) && takes("-")) {
                some = some.substring(1) + ranges().charAt(0);
                if (some.charAt(0) > some.charAt(1)) throw wrong("Illegal character range");
            }
            all.append(some);
        } while (!takes("]"));
        return all.toString();
    }

    /** A character, or an escape that stands for some. */
    private String ranges() {
        if (!takes("\\")) return only(next());
        if (sees("tnrf")) return only("\t\n\r\f".charAt("tnrf".indexOf(next())));
        char c = next();
        if (!Character.isLetterOrDigit(c)) return only(c);
        if (c == 'x' || c == 'u') {
            String digits = c == 'x' ? "" + next() + next() : "" + next() + next() + next() + next();
            return only((char) Integer.parseInt(digits, 16));
        }
        for (int i = 0; i < CLASSES.length; i += 2) {
            String name = CLASSES[i], ranges = CLASSES[i + 1];
            if ((c | 32) == 'p' ? takes(name) : (c | 32) == name.charAt(0)) {
                return c >= 'a' ? ranges : inverted(ranges);
            }
        }
        throw lacking("this use of \\" + c);
    }

    private static String inverted(String ranges) {
        StringBuilder out = new StringBuilder().append('\0');
        for (int i = 0; i < ranges.length(); i++) out.append((char) (ranges.charAt(i) + i % 2 * 2 - 1));
        return out.append(Character.MAX_VALUE).toString();
    }

    private int number() {
        int start = at;
        while (sees("0123456789")) at++;
        if (at == start) throw wrong("Illegal repetition");
        return Integer.parseInt(text.substring(start, at));
    }

    private char next() {
        if (at == text.length()) throw wrong("Unexpected end");
        return text.charAt(at++);
    }

    private boolean takes(String word) {
        if (!text.startsWith(word, at)) return false;
        at += word.length();
        return true;
    }

    /** Takes a backslash, if one of these follows it. */
    private boolean escapes(String any) {
        return at + 1 < text.length() && any.indexOf(text.charAt(at + 1)) >= 0 && takes("\\");
    }

    private boolean sees(String any) { return at < text.length() && any.indexOf(text.charAt(at)) >= 0; }
    private static String only(char c) { return new String(new char[] {c, c}); }

    private RuntimeException wrong(String fault) {
        return new PatternSyntaxException(fault + " near index " + at + " of " + text);
    }

    private RuntimeException lacking(String what) {
        return new UnsupportedOperationException(
                "the core library's java.util.regex lacks " + what + ", at index " + at + " of " + text);
    }
}
