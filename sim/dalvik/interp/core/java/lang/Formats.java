package java.lang;

/** String.format: %d %x %X %o %f %s %S %c %b %n %%, with width, precision and the flags -0+, */
final class Formats {
    private Formats() {}

    private static native String fixed(double value, int places);

    static String format(String format, Object[] values) {
        StringBuilder out = new StringBuilder();
        int next = 0;
        for (int i = 0; i < format.length(); i++) {
            if (format.charAt(i) != '%') {
                out.append(format.charAt(i));
                continue;
            }
            int start = ++i, width = 0, places = -1;
            while ("-0+,".indexOf(at(format, i)) >= 0) i++;
            String flags = format.substring(start, i);
            while (Character.isDigit(at(format, i))) width = width * 10 + format.charAt(i++) - '0';
            if (at(format, i) == '.') {
                places = 0;
                while (Character.isDigit(at(format, ++i))) places = places * 10 + at(format, i) - '0';
            }
            char kind = at(format, i);
            if (kind == 'n' || kind == '%') {
                out.append(kind == 'n' ? '\n' : '%');
            } else if (next == values.length) {
                throw new IllegalArgumentException("Too few values for " + format);
            } else {
                out.append(padded(text(kind, values[next++], flags, places), flags, width));
            }
        }
        return out.toString();
    }

    private static char at(String format, int i) {
        if (i == format.length()) throw new IllegalArgumentException("Unfinished " + format);
        return format.charAt(i);
    }

    private static String text(char kind, Object value, String flags, int places) {
        if (kind == 'b') return String.valueOf(value != null && !Boolean.FALSE.equals(value));
        if (value == null) return "null";
        boolean real = value instanceof Double || value instanceof Float;
        boolean whole = value instanceof Number && !real;
        switch (kind) {
            case 'S': case 'X':
                return text(Character.toLowerCase(kind), value, flags, places).toUpperCase();
            case 's':
                String s = value.toString();
                return places >= 0 && places < s.length() ? s.substring(0, places) : s;
            case 'c':
                return whole ? String.valueOf((char) ((Number) value).intValue()) : value.toString();
            case 'd':
                if (whole) return signed(value.toString(), flags);
                break;
            case 'x': case 'o':
                if (!whole) break;
                long mask = value instanceof Long ? -1 : value instanceof Integer ? 0xffffffffL
                        : value instanceof Short ? 0xffff : 0xff;
                return Long.unsigned(((Number) value).longValue() & mask, kind == 'x' ? 4 : 3);
            case 'f':
                if (!real) break;
                return signed(fixed(((Number) value).doubleValue(), places < 0 ? 6 : places), flags);
            default:
                throw new UnsupportedOperationException("String.format here has no %" + kind);
        }
        throw new IllegalArgumentException("%" + kind + " of " + value.getClass().getName());
    }

    private static String signed(String number, String flags) {
        StringBuilder out = new StringBuilder(number);
        int first = number.charAt(0) == '-' ? 1 : 0, point = number.indexOf('.');
        if (flags.indexOf(',') >= 0 && Character.isDigit(number.charAt(first))) {
            for (int i = (point < 0 ? number.length() : point) - 3; i > first; i -= 3) {
                out.insert(i, ',');
            }
        }
        return (first == 0 && flags.indexOf('+') >= 0 ? out.insert(0, '+') : out).toString();
    }

    private static String padded(String text, String flags, int width) {
        StringBuilder out = new StringBuilder(text);
        boolean left = flags.indexOf('-') >= 0, zeros = flags.indexOf('0') >= 0;
        int at = zeros && (text.startsWith("-") || text.startsWith("+")) ? 1 : 0;
        while (out.length() < width) out.insert(left ? out.length() : at, zeros ? '0' : ' ');
        return out.toString();
    }
}
