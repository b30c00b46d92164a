"""The static method that a call starts in: finding it, its arguments, and how it ends."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from sim.dalvik.interp import numbers
from sim.dalvik.interp.machine import Machine
from sim.dalvik.interp.objects import RANGES, Fault, Guest, Thrown, Value, code_units, readable
from sim.dex.file import DexFile
from sim.dex.items import STATIC, MethodRef, java_name
from sim.errors import InputError, suggest

STRING, STRINGS = "Ljava/lang/String;", "[Ljava/lang/String;"
_LONGEST_ANSWER = 1000


class Entry:
    def __init__(
        self, dex: DexFile, where: str, class_name: str, name: str, arguments: Sequence[str]
    ) -> None:
        class_name = class_name.replace("/", ".")
        self.name, self.arguments = f"{class_name}.{name}", arguments
        classes = {java_name(each.descriptor): each for each in dex.classes}
        if class_name not in classes:
            raise InputError.at(where, f"has no class {class_name}; {_near(class_name, classes)}")
        statics = [m.ref for m in classes[class_name].direct_methods if m.flags & STATIC]
        named = [ref for ref in statics if ref.name == name and name != "<clinit>"]
        if not named:
            hint = _near(name, [ref.name for ref in statics if ref.name.isidentifier()])
            raise InputError.at(where, f"{class_name} has no static method {name}; {hint}")
        fitting = [(ref, words) for ref in named if (words := _words(ref, arguments)) is not None]
        if not fitting:
            takes = " or ".join(ref.proto.descriptor for ref in named)
            cause = f"{self.name} is {takes}, and cannot take ({', '.join(arguments)})"
            raise InputError.at(where, cause)
        self.ref, self._words = fitting[0]

    def call(self, m: Machine, own_process: bool) -> Guest[tuple[str | None, str | None]]:
        """What it returned, and what it threw."""
        start = m.loader.find("Ldalvik/system/NativeStart;").methods
        m.unwinder.base = [start["main", f"({STRINGS})V"]] * own_process
        try:
            answer = yield from self._call(m)
        except Fault as fault:
            thrown = yield from m.unwinder.make(fault)
        except Thrown as error:
            thrown = error.throwable
        else:
            return answer, None
        summary = m.unwinder.summary(thrown)[:_LONGEST_ANSWER]
        try:
            yield from start["uncaught", "(Ljava/lang/Throwable;)V"].run(m.stack, thrown)
        except (Fault, Thrown):  # the heap may be too full to print it
            m.write(2, f"{summary}\n")
        return None, summary

    def _call(self, m: Machine) -> Guest[str | None]:
        klass = m.loader.find(self.ref.owner)
        method = klass.methods.get((self.ref.name, self.ref.proto.descriptor))
        if klass.image.is_core or not method or not method.is_static:
            raise Fault("NoSuchMethodError", f"{self.name} is hidden by the core library's class")
        yield from m.loader.initialise(klass, m.stack)
        held = yield from m.objects.new_array(m.loader.array(STRINGS), len(self.arguments))
        for at, text in enumerate(self.arguments):
            if STRING in self.ref.proto.parameters or self._words == [STRINGS]:
                held.items[at] = yield from m.objects.string(code_units(text))
        words = [held if word == STRINGS else word for word in self._words]
        words = [held.items[word[0]] if isinstance(word, tuple) else word for word in words]
        value = yield from method.run(m.stack, *words)
        return (yield from _text(m, self.ref.proto.returns, value))


def _near(word: str, names: Iterable[str]) -> str:
    """`suggest` folds case, and Java's names have it."""
    cased = {name.lower(): name for name in names}
    ends = [name for name in cased.values() if name.endswith(f".{word}")]
    if close := ends or [cased[name] for name in get_close_matches(word.lower()[:200], cased, 1)]:
        return f"did you mean '{close[0]}'?"
    return suggest("", cased.values())


def _words(ref: MethodRef, arguments: Sequence[str]) -> list[Value] | None:
    """The argument registers, if the arguments fit. A String is a tuple of its position."""
    kinds, words = ref.proto.parameters, list[Value]()
    if kinds == (STRINGS,):
        return [STRINGS]
    if len(kinds) != len(arguments):
        return None
    for at, (kind, text) in enumerate(zip(kinds, arguments, strict=True)):
        word = (at,) if kind == STRING else _primitive(kind, text)
        if word is None:
            return None
        words += [word, 0] if kind in "JD" else [word]
    return words


def _primitive(kind: str, text: str) -> Value:
    if kind in "BSIJ" and re.fullmatch(r"-?[0-9]{1,19}", text):
        return int(text) if int(text) in RANGES[kind] else None
    if kind in "FD":
        return numbers.parse(text, kind == "F")
    if kind == "C":
        return ord(text) if len(code_units(text)) == 1 else None
    return {"false": 0, "true": 1}.get(text) if kind == "Z" else None


def _text(m: Machine, kind: str, value: Value) -> Guest[str | None]:
    """String.valueOf."""
    if kind == "V":
        return None
    parameter = "I" if kind in "BS" else kind if len(kind) == 1 else "Ljava/lang/Object;"
    value_of = m.loader.find(STRING).methods["valueOf", f"({parameter}){STRING}"]
    m.watch(None)
    string = yield from value_of.run(m.stack, *([value, 0] if kind in "JD" else [value]))
    return readable(m.objects.text(string)[:_LONGEST_ANSWER]) if string else "null"
