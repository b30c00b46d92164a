"""Python source for the opcodes that only compute. `{a}` is the result of `{b}` and `{c}`."""

_TOP = {"int": 2**31, "long": 2**63}


def _wrapped(expression: str, top: int) -> str:
    return f"{{a}} = (({expression}) + {top} & {2 * top - 1}) - {top}"


def _integral(kind: str) -> dict[str, str]:
    top = _TOP[kind]
    bits = top.bit_length()
    high = f"if {{a}} >= {top}: {{a}} -= {2 * top}"
    either = f"{high}\nelif {{a}} < {-top}: {{a}} += {2 * top}"
    by = f"({{c}} & {bits - 1})"
    positive = "if {b} >= 0 and {c} > 0 else"
    operations = {
        "add": f"{{a}} = {{b}} + {{c}}\n{either}",
        "sub": f"{{a}} = {{b}} - {{c}}\n{either}",
        "rsub": f"{{a}} = {{c}} - {{b}}\n{either}",
        "mul": _wrapped("{b} * {c}", top),
        "div": f"{{a}} = {{b}} // {{c}} {positive} quotient({{b}}, {{c}}, {bits})",
        "rem": f"{{a}} = {{b}} % {{c}} {positive} remainder({{b}}, {{c}})",
        "and": "{a} = {b} & {c}",
        "or": "{a} = {b} | {c}",
        "xor": "{a} = {b} ^ {c}",
        "shl": _wrapped(f"{{b}} << {by}", top),
        "shr": f"{{a}} = {{b}} >> {by}",
        "ushr": f"{{a}} = ({{b}} & {2 * top - 1}) >> {by}\n{high}",
        "neg": f"{{a}} = -{{b}}\n{high}",
        "not": "{a} = ~{b}",
    }
    return {f"{name}-{kind}": source for name, source in operations.items()}


def _floating(kind: str) -> dict[str, str]:
    store = "{{a}} = {}" if kind == "double" else "rounder[0] = {}; {{a}} = rounder[0]"
    operations = {
        "add": store.format("{b} + {c}"),
        "sub": store.format("{b} - {c}"),
        "mul": store.format("{b} * {c}"),
        "div": store.format("{b} / {c} if {c} else over_zero({b}, {c})"),
        "rem": "{a} = modulo({b}, {c})",
        "neg": "{a} = -{b}",
        "cmpl": "{a} = 1 if {b} > {c} else 0 if {b} == {c} else -1",
        "cmpg": "{a} = -1 if {b} < {c} else 0 if {b} == {c} else 1",
    }
    return {f"{name}-{kind}": source for name, source in operations.items()} | {
        f"int-to-{kind}": store.format("float({b})"),
        f"{kind}-to-int": "{a} = truncate({b}, 32)",
        f"{kind}-to-long": "{a} = truncate({b}, 64)",
    }


TEMPLATES = {
    **_integral("int"),
    **_integral("long"),
    **_floating("float"),
    **_floating("double"),
    "cmp-long": "{a} = 1 if {b} > {c} else 0 if {b} == {c} else -1",
    "int-to-long": "{a} = {b}",
    "int-to-byte": _wrapped("{b}", 2**7),
    "int-to-short": _wrapped("{b}", 2**15),
    "int-to-char": "{a} = {b} & 65535",
    "long-to-int": _wrapped("{b}", 2**31),
    "long-to-float": "{a} = long_to_float({b})",
    "long-to-double": "{a} = float({b})",
    "float-to-double": "{a} = {b}",
    "double-to-float": "rounder[0] = {b}; {a} = rounder[0]",
}
