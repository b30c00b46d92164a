"""The natives by which a program looks at its classes and its stack."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.dalvik.interp.natives import native
from sim.dalvik.interp.objects import Array, Fault, Guest, Value
from sim.dex.items import ABSTRACT, INTERFACE, PRIVATE, SYNCHRONIZED, java_name

if TYPE_CHECKING:
    from sim.dalvik.interp.machine import Machine

_PRIMITIVES = dict(
    zip("VZBCSIJFD", "void boolean byte char short int long float double".split(), strict=True)  # noqa: SIM905
)


@native("Class.primitive")
def _primitive(m: Machine, letter: int) -> Value:
    return m.loader.find(chr(letter)).mirror


@native("Class.forName", cost=1000)
def _for_name(m: Machine, name: str) -> Guest[Value]:
    descriptor = (name if name.startswith("[") else f"L{name};").replace(".", "/")
    if "/" in name or not m.loader.defines(descriptor):
        raise Fault("ClassNotFoundException", name)
    klass = m.loader.find(descriptor)
    yield from m.loader.initialise(klass, m.sp)
    return klass.mirror


@native("Class.getName", cost=200)
def _name(m: Machine, this: Value) -> str:
    return _PRIMITIVES.get(this.of.descriptor) or java_name(this.of.descriptor)


@native("Class.getModifiers")
def _modifiers(m: Machine, this: Value) -> int:
    return int(this.of.flags & 0xFFFF & ~SYNCHRONIZED)


@native("Class.getSuperclass")
def _superclass(m: Machine, this: Value) -> Value:
    klass = this.of
    return klass.superclass.mirror if klass.superclass and not klass.flags & INTERFACE else 0


@native("Class.getComponentType")
def _component(m: Machine, this: Value) -> Value:
    return this.of.type.element.mirror if issubclass(this.of.type, Array) else 0


@native("Class.isPrimitive")
def _is_primitive(m: Machine, this: Value) -> int:
    return int(this.of.is_primitive)


@native("Class.isAssignableFrom")
def _is_assignable(m: Machine, this: Value, other: Value) -> Value:
    return other.of.type.is_a[this.of]


@native("Class.desiredAssertionStatus")
def _asserts(m: Machine, this: Value) -> int:
    return int(m.assertions)


@native("Class.fieldFlags", cost=300)
def _field_flags(m: Machine, this: Value, name: str) -> int:
    own = this.of.definition
    fields = own.static_fields + own.instance_fields
    return next((field.flags & 0xFFFF for field in fields if field.ref.name == name), -1)


@native("Class.newInstance", cost=300)
def _new_instance(m: Machine, this: Value) -> Guest[Value]:
    klass, sp = this.of, m.sp
    constructor = klass.methods.get(("<init>", "()V"))
    if not constructor or klass.flags & (ABSTRACT | INTERFACE):
        raise Fault("InstantiationException", java_name(klass.descriptor))
    if constructor.definition.flags & PRIVATE:
        raise Fault("IllegalAccessException", "access to constructor not allowed")
    yield from m.loader.initialise(klass, sp)
    made = yield from m.objects.new_slowly(klass.type)
    yield from constructor.run(sp, made)
    return made


@native("Class.values", cost=300)
def _enum_constants(m: Machine, this: Value) -> Guest[Value]:
    klass, sp = this.of, m.sp
    values = klass.methods.get(("values", f"()[{klass.descriptor}"))
    if not values or not values.is_static:
        return 0
    yield from m.loader.initialise(klass, sp)
    return (yield from values.run(sp))


@native("reflect.Array.arrayOf")
def _array_of(m: Machine, component: Value) -> Value:
    descriptor = component.of.descriptor
    if not m.loader.defines(f"[{descriptor}"):
        raise Fault("IllegalArgumentException", f"there is no array of {_name(m, component)}")
    return m.loader.find(f"[{descriptor}").mirror


@native("reflect.Array.newInstance", cost=60)
def _new_array(m: Machine, component: Value, length: int) -> Guest[Value]:
    return m.objects.new_array(_array_of(m, component).of.type, length)


@native("reflect.Array.getLength")
def _length(m: Machine, array: Value) -> int:
    if array and not isinstance(array, Array):
        raise Fault("IllegalArgumentException", "Argument is not an array")
    return len(array.items)


@native("Throwable.stack")
def _stack(m: Machine) -> Guest[Value]:
    return m.objects.array_of(m.loader.array("[I"), m.unwinder.stack_trace())


@native("Throwable.frameText", cost=200)
def _frame_text(m: Machine, number: int, part: int) -> Value:
    method = m.loader.methods[number]
    owner = method.owner.definition
    return (java_name(owner.descriptor), method.definition.ref.name, owner.source_file or 0)[part]


@native("Throwable.frameLine", cost=200)
def _frame_line(m: Machine, number: int, pc: int) -> int:
    return m.loader.line(m.loader.methods[number], pc)
