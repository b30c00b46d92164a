"""Java's arithmetic, where Python's differs.

An int or a long is a Python int in its signed range. A float or a double is a Python float, or an
int that holds its bits: a DEX constant has no type until something uses it.
"""

import math
import re
import struct
from array import array
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

FLOAT_NAN, DOUBLE_NAN = 0x7FC00000, 0x7FF8 << 48
_INT, _LONG, _FLOAT, _DOUBLE = map(struct.Struct, ("<i", "<q", "<f", "<d"))
_ROUNDER = array("f", [0])  # a store here is C's cast, which overflows to infinity
_DECIMAL = re.compile(
    r"([+-]?)(?:(NaN|Infinity)|((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)[fFdD]?)", re.A
)


def as_float(value: float) -> float:
    return value if isinstance(value, float) else _FLOAT.unpack(_INT.pack(value))[0]


def as_double(value: float) -> float:
    return value if isinstance(value, float) else _DOUBLE.unpack(_LONG.pack(value))[0]


def float_bits(value: float) -> int:
    """A computed NaN is ARM's, whatever sign the host gave it."""
    if isinstance(value, int):
        return value
    return FLOAT_NAN if math.isnan(value) else _INT.unpack(_FLOAT.pack(value))[0]


def double_bits(value: float) -> int:
    if isinstance(value, int):
        return value
    return DOUBLE_NAN if math.isnan(value) else _LONG.unpack(_DOUBLE.pack(value))[0]


def single(value: float) -> float:
    """The nearest float. After one operation on floats, rounding twice does no harm."""
    _ROUNDER[0] = value
    return _ROUNDER[0]


def long_to_float(value: int) -> float:
    """Bits that a double would drop are folded into one, so that ties are real ties."""
    if abs(value) >> 53 and value & 0x7FF:
        value = value & ~0x7FF | 0x800
    return single(value)


def truncate(value: float, bits: int) -> int:
    """To an int or a long: towards zero, saturating, and NaN as 0."""
    limit = 1 << bits - 1
    if -limit <= value < limit:
        return int(value)
    return 0 if math.isnan(value) else limit - 1 if value > 0 else -limit


def quotient(a: int, b: int, bits: int) -> int:
    result = a // b if (a < 0) == (b < 0) else -(-a // b)
    return -result if result == 1 << bits - 1 else result


def remainder(a: int, b: int) -> int:
    return a % abs(b) if a >= 0 else -(-a % abs(b))


def over_zero(a: float, zero: float) -> float:
    return math.nan if a == 0 else a * math.copysign(math.inf, zero)


def modulo(a: float, b: float) -> float:
    return math.nan if b == 0 or math.isinf(a) else math.fmod(a, b)


def power(base: float, exponent: float) -> float:
    if abs(base) == 1 and not math.isfinite(exponent):
        return math.nan  # C says 1
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        if base < 0 and exponent % 1:
            return math.nan
        return math.copysign(math.inf, base) if exponent % 2 == 1 else math.inf


def text(value: float, is_float: bool) -> str:
    """Double.toString and Float.toString: the fewest digits, from two, that read back the same."""
    if not math.isfinite(value):
        return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    if is_float:
        tries = (f"{value:.{places}e}" for places in range(1, 9))
        shortest = next(found for found in tries if single(float(found)) == value)
    else:
        shortest = f"{value:.1e}" if float(f"{value:.1e}") == value else repr(value)
    if value == 0 or 1e-3 <= abs(float(shortest)) < 1e7:
        return repr(float(shortest))
    number = Decimal(shortest)
    digits = "".join(map(str, number.as_tuple().digits))
    return f"{'-' * (value < 0)}{digits[0]}.{digits[1:].rstrip('0') or 0}E{number.adjusted()}"


def fixed(value: float, places: int) -> str:
    """%f, which in Java rounds the shortest decimal form half up."""
    if not math.isfinite(value):
        return text(value, False)
    context = Context(prec=places + 400, rounding=ROUND_HALF_UP)
    return f"{Decimal(repr(value)).quantize(Decimal((0, (1,), -places)), context=context):f}"


def scientific(value: float, places: int) -> str:
    """%e of a finite number, rounded as %f is."""
    number = Context(prec=places + 1, rounding=ROUND_HALF_UP).create_decimal(repr(value))
    exponent = number.adjusted() if value else 0
    sign, digits, _ = number.as_tuple()
    shown = "".join(map(str, digits)).ljust(places + 1, "0")
    return f"{'-' * sign}{shown[0]}{'.' * bool(places)}{shown[1:]}e{exponent:+03d}"


def parse(number: str, is_float: bool) -> float | None:
    """Double.parseDouble and Float.parseFloat, without the hexadecimal forms."""
    found = _DECIMAL.fullmatch(number.strip("".join(map(chr, range(33)))))
    if not found:
        return None
    value = float(found[2] or found[3])
    if is_float and 0 < value < math.inf and len(number) < 1000 and not double_bits(value) & 1:
        # Rounded to odd, the double cannot be a tie between two floats that the text was not.
        error = Fraction(found[3]) - Fraction(value)
        value = math.nextafter(value, math.inf if error > 0 else 0) if error else value
    value = single(value) if is_float else value
    return -value if found[1] == "-" else value
