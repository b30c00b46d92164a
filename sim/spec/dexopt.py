"""What each release's dexopt accepts, checks and rewrites.

From Dalvik's vm/DalvikVersion.h, vm/InlineNative.c, vm/oo/Class.c and vm/analysis/ at the tags
android-1.6_r2, 2.2.3_r2, 2.3.7_r1 and 4.4.4_r2.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class DexoptRules:
    api: int
    vm_build: int
    inline: tuple[str, ...]  # what execute-inline calls, by index, as smali spells a method
    dex_versions: tuple[str, ...] = ("035",)
    odex_version: str = "036"
    odex_checksum: bool = True
    odex_flags: int = 1 | 4 | 8  # verified, fields optimised, invocations optimised
    method_size: int = 52  # of a Method in LinearAlloc
    class_size: int = 160  # of a class object in the heap
    static_size: int = 24  # of each static field inside it
    merges_interfaces: bool = False  # lists an interface once, however often it is inherited
    defers_failures: bool = True  # something missing throws when reached, and spares its class
    typed_floats: bool = False  # the verifier tells int from float, and long from double
    largest_method: int | None = None  # registers × code units that the verifier takes on
    inline_ranges: bool = True
    volatile_opcodes: bool = True
    object_init_range: bool = False
    checks_max_sdk: bool = False  # the <uses-sdk> documentation: 1.5 to 2.0.1 did


def _methods(owner: str, *methods: str) -> tuple[str, ...]:
    return tuple(f"Ljava/lang/{owner};->{method}" for method in methods)


_FIRST = (
    "Lorg/apache/harmony/dalvik/NativeTestTarget;->emptyInlineMethod()V",
    *_methods("String", "charAt(I)C", "compareTo(Ljava/lang/String;)I"),
    *_methods("String", "equals(Ljava/lang/Object;)Z"),
)
_EXACT = ("abs(I)I", "abs(J)J", "abs(F)F", "abs(D)D", "min(II)I", "max(II)I", "sqrt(D)D")
_MATH = _methods("Math", *_EXACT, "cos(D)D", "sin(D)D")
_GINGERBREAD = (
    *_FIRST,
    *_methods("String", "fastIndexOf(II)I", "isEmpty()Z", "length()I"),
    *_MATH,
    *_methods("Float", "floatToIntBits(F)I", "floatToRawIntBits(F)I", "intBitsToFloat(I)F"),
    *_methods("Double", "doubleToLongBits(D)J", "doubleToRawLongBits(D)J", "longBitsToDouble(J)D"),
)

DEXOPTS = {
    "1.6": DexoptRules(
        api=4,
        vm_build=14,
        inline=_FIRST + _methods("String", "length()I"),
        odex_version="035",
        odex_checksum=False,
        class_size=164,
        static_size=0,
        defers_failures=False,
        largest_method=2 << 20,
        inline_ranges=False,
        volatile_opcodes=False,
        checks_max_sdk=True,
    ),
    "2.2": DexoptRules(
        api=8,
        vm_build=19,
        inline=_FIRST + _methods("String", "indexOf(I)I", "indexOf(II)I", "length()I") + _MATH,
        class_size=164,
        static_size=0,
        largest_method=2 << 20,
        volatile_opcodes=False,
    ),
    "2.3": DexoptRules(api=10, vm_build=23, inline=_GINGERBREAD),
    "4.4": DexoptRules(
        api=19,
        vm_build=27,
        inline=_GINGERBREAD + _methods("StrictMath", *_EXACT),
        dex_versions=("035", "036"),
        odex_flags=0,
        method_size=56,
        merges_interfaces=True,
        typed_floats=True,
        object_init_range=True,
    ),
}
