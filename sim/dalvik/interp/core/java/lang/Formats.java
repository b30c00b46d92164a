package java.lang;

import java.util.IllegalFormatConversionException;
import java.util.MissingFormatArgumentException;
import java.util.UnknownFormatConversionException;

/** String.format, without dates and hexadecimal floats. */
final class Formats {
    private Formats() {}

    private static native String fixed(double value, int places);
    private static native String scientific(double value, int places);

    static String format(String format, Object[] values) {
        StringBuilder out = new StringBuilder();
        int next = 0, index = -1;
        for (int i = 0; i < format.length(); i++) {
            if (format.charAt(i) != '%') {
                out.append(format.charAt(i));
                continue;
            }
            int start = ++i, width = 0, places = -1;
            while (Character.isDigit(at(format, i))) i++;
            int named = at(format, i) == '$' ? Integer.parseInt(format.substring(start, i)) : 0;
            i = start = named > 0 ? i + 1 : start;
            while ("-0+, (#<".indexOf(at(format, i)) >= 0) i++;
            String flags = format.substring(start, i);
            while (Character.isDigit(at(format, i))) width = width * 10 + format.charAt(i++) - '0';
            if (at(format, i) == '.') {
                places = 0;
                while (Character.isDigit(at(format, ++i))) places = places * 10 + at(format, i) - '0';
            }
            char kind = at(format, i);
            if (kind == 'n' || kind == '%') {
                out.append(kind == 'n' ? '\n' : '%');
                continue;
            }
            if (flags.indexOf('<') < 0) index = named > 0 ? named - 1 : next++;
            if (index < 0 || index >= values.length) throw new MissingFormatArgumentException(format);
            out.append(padded(text(kind, values[index], flags, places), flags, width));
        }
        return out.toString();
    }

    private static char at(String format, int i) {
        if (i == format.length()) throw new UnknownFormatConversionException(format);
        return format.charAt(i);
    }

    private static String text(char kind, Object value, String flags, int places) {
        if ("BHSCXEG".indexOf(kind) >= 0) {
            return text(Character.toLowerCase(kind), value, flags, places).toUpperCase();
        }
        if (kind == 'b') return String.valueOf(value != null && !Boolean.FALSE.equals(value));
        if (value == null) return "null";
        boolean real = value instanceof Double || value instanceof Float;
        boolean whole = value instanceof Number && !real;
        switch (kind) {
            case 'h':
                return Integer.toHexString(value.hashCode());
            case 's':
                String s = value.toString();
                return places >= 0 && places < s.length() ? s.substring(0, places) : s;
            case 'c':
                return whole ? new String(Character.toChars(((Number) value).intValue()))
                        : value.toString();
            case 'd':
                if (whole) return signed(value.toString(), flags);
                break;
            case 'x': case 'o':
                if (!whole) break;
                long mask = value instanceof Long ? -1 : value instanceof Integer ? 0xffffffffL
                        : value instanceof Short ? 0xffff : 0xff;
                String prefix = flags.indexOf('#') < 0 ? "" : kind == 'x' ? "0x" : "0";
                return prefix + Long.unsigned(((Number) value).longValue() & mask, kind == 'x' ? 4 : 3);
            case 'e': case 'f': case 'g':
                if (!real) break;
                double number = ((Number) value).doubleValue();
                return signed(decimal(kind, number, places < 0 ? 6 : places), flags);
            case 'a': case 'A': case 't': case 'T':
                throw new UnsupportedOperationException("the core library has no %" + kind);
            default:
                throw new UnknownFormatConversionException("Conversion = '" + kind + "'");
        }
        throw new IllegalFormatConversionException(kind + " != " + value.getClass().getName());
    }

    private static String decimal(char kind, double value, int places) {
        if (kind == 'f' || !Double.isFinite(value)) return fixed(value, places);
        if (kind == 'e') return scientific(value, places);
        int digits = Math.max(places, 1);
        String text = scientific(value, digits - 1);
        int exponent = Integer.parseInt(text.substring(text.indexOf('e') + 1));
        return exponent < -4 || exponent >= digits ? text : fixed(value, digits - 1 - exponent);
    }

    private static String signed(String number, String flags) {
        StringBuilder out = new StringBuilder(number);
        int first = number.charAt(0) == '-' ? 1 : 0, point = number.indexOf('.');
        if (flags.indexOf(',') >= 0 && Character.isDigit(number.charAt(first))) {
            for (int i = (point < 0 ? number.length() : point) - 3; i > first; i -= 3) {
                out.insert(i, ',');
            }
        }
        if (number.equals("NaN")) return number;
        if (first == 1 && flags.indexOf('(') >= 0) out.replace(0, 1, "(").append(')');
        else if (first == 0 && flags.indexOf('+') >= 0) out.insert(0, '+');
        else if (first == 0 && flags.indexOf(' ') >= 0) out.insert(0, ' ');
        return out.toString();
    }

    private static String padded(String text, String flags, int width) {
        StringBuilder out = new StringBuilder(text);
        boolean left = flags.indexOf('-') >= 0, zeros = flags.indexOf('0') >= 0;
        int at = !zeros || text.isEmpty() ? 0 : text.regionMatches(true, 0, "0x", 0, 2) ? 2
                : "-+ (".indexOf(text.charAt(0)) >= 0 ? 1 : 0;
        while (out.length() < width) out.insert(left ? out.length() : at, zeros ? '0' : ' ');
        return out.toString();
    }
}
