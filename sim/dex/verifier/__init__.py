"""Dalvik's verifier: a method's structure, then the types in its registers.

Left out, as in Dalvik: whether locks balance, and code that nothing reaches.
"""

from typing import NamedTuple

from sim.dex.classes import Failure, LinkError
from sim.dex.file import DexFile
from sim.dex.instructions import BadCode
from sim.dex.items import ABSTRACT, NATIVE, ClassDef, MethodDef, MethodRef
from sim.dex.linker import Linker
from sim.dex.verifier.flow import Flow
from sim.dex.verifier.frame import Frame
from sim.dex.verifier.types import Types, Unverifiable


class Finding(NamedTuple):
    method: MethodRef
    pc: int
    kind: Failure
    subject: str  # the class or member that is missing or refused; empty for broken code
    message: str
    hard: bool  # the class gets VerifyError. Otherwise this instruction throws when it is reached
    deferrable: bool  # it would not be hard on a release that defers failures


class Verifier:
    """Keep one for each linker: it remembers how types relate."""

    def __init__(self, linker: Linker) -> None:
        self.linker = linker
        self.types = Types(linker)

    def verify(self, dex: DexFile, definition: ClassDef) -> list[Finding]:
        """Every finding in a class. Raises LinkError if the class itself cannot be loaded."""
        self.linker.load(definition.descriptor)
        return [found for method in definition.methods for found in self.verify_method(dex, method)]

    def verify_method(self, dex: DexFile, method: MethodDef) -> list[Finding]:
        ref = method.ref
        try:
            if (method.code is None) != bool(method.flags & (ABSTRACT | NATIVE)):
                raise BadCode(0, "a method has code if, and only if, it is not abstract or native")
            if method.code is None:
                return []
            frame = Frame(self.types, dex, self.linker.load(ref.owner), method, method.code)
            deferred = Flow(frame).run()
        except BadCode as fault:
            return [Finding(ref, fault.pc, Failure.GENERIC, "", fault.cause, True, False)]
        except Unverifiable as fault:
            return [
                Finding(ref, fault.pc, Failure.NO_CLASS, fault.absent, fault.cause, True, False)
            ]
        return [self._deferred(ref, pc, deferred[pc]) for pc in sorted(deferred)]

    def _deferred(self, ref: MethodRef, pc: int, error: LinkError) -> Finding:
        hard = not self.linker.rules.defers_failures
        return Finding(ref, pc, error.kind, error.subject, error.message, hard, True)
