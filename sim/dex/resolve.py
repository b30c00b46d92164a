"""Finding the class, field or method that an instruction names, with the access checks.

A member is assumed to exist, and to be public, once the search reaches a framework class whose
members are not known. Its owner is then SOME_BOOT_CLASS.
"""

from sim.dex.classes import Class, Failure, Field, Known, LinkError, Method
from sim.dex.items import ABSTRACT, PRIVATE, PROTECTED, PUBLIC, STATIC, FieldRef, MethodRef
from sim.dex.linker import Linker

SOME_BOOT_CLASS = Class("Lsome framework class;", PUBLIC, known=Known.ASSUMED, size=None)


def resolve_class(linker: Linker, referrer: Class, descriptor: str) -> Class:
    found = linker.load(descriptor)
    if not referrer.can_see(found):
        raise LinkError(Failure.ACCESS_CLASS, descriptor, f"{found} is not accessible")
    return found


def resolve_field(linker: Linker, referrer: Class, ref: FieldRef, static: bool) -> Field:
    owner = resolve_class(linker, referrer, ref.owner)
    found = _find_field(owner, ref, static)
    if found is None:
        raise LinkError(Failure.NO_FIELD, ref, f"no field {owner}.{ref.name} of type {ref.type}")
    if bool(found.flags & STATIC) != static:
        cause = f"{owner}.{ref.name} is {'not ' if static else ''}static"
        raise LinkError(Failure.CLASS_CHANGE, ref, cause)
    if not _accessible(referrer, found):
        raise LinkError(Failure.ACCESS_FIELD, ref, f"{found.owner}.{ref.name} is not accessible")
    return found


def resolve_method(linker: Linker, referrer: Class, ref: MethodRef, kind: str) -> Method:
    """`kind` is the invoke's: virtual, super, direct, static or interface."""
    owner = resolve_class(linker, referrer, ref.owner)
    if owner.is_interface and kind != "interface" and not linker.interface_code:
        raise LinkError(Failure.GENERIC, ref, f"invoke-{kind} names the interface {owner}")
    if kind == "direct":
        found = _find_direct(owner, ref)
    elif kind == "interface" or (kind == "super" and owner.is_interface):
        found = _find_in_interface(owner, ref)
    else:
        found = _find_inherited(owner, ref, kind == "static")
    if found is None:
        cause = f"no {kind} method {owner}.{ref.name}{ref.proto.descriptor}"
        raise LinkError(Failure.NO_METHOD, ref, cause)
    if kind != "direct" and bool(found.flags & STATIC) != (kind == "static"):
        cause = f"{owner}.{ref.name} is {'not ' if kind == 'static' else ''}static"
        raise LinkError(Failure.CLASS_CHANGE, ref, cause)
    if kind != "interface" and not _accessible(referrer, found):
        raise LinkError(Failure.ACCESS_METHOD, ref, f"{found.owner}.{ref.name} is not accessible")
    return found


def _accessible(referrer: Class, member: Field | Method) -> bool:
    if member.flags & PUBLIC or member.owner is referrer:
        return True
    if member.flags & PRIVATE:
        return False
    if member.flags & PROTECTED and member.owner in referrer.lineage():
        return True
    return referrer.shares_package(member.owner)


def _find_field(owner: Class, ref: FieldRef, static: bool) -> Field | None:
    key = ref.name, ref.type
    unsure = False
    for ancestor in owner.lineage():  # an interface's constant hides a superclass's field
        inherited = len(ancestor.superclass.interfaces) if ancestor.superclass else 0
        for candidate in ancestor, *ancestor.interfaces[inherited:]:
            if found := candidate.fields.get(key):
                return found
            unsure |= candidate.known is not Known.FULLY and (static or candidate is ancestor)
    return Field(SOME_BOOT_CLASS, ref, PUBLIC | STATIC * static) if unsure else None


def _find_direct(owner: Class, ref: MethodRef) -> Method | None:
    if owner.known is not Known.FULLY:
        return Method(owner, ref, PUBLIC) if ref.name == "<init>" else None
    found = owner.methods.get((ref.name, ref.proto.descriptor))
    return found if found and found.direct else None


def _find_inherited(owner: Class, ref: MethodRef, static: bool) -> Method | None:
    key = ref.name, ref.proto.descriptor
    for ancestor in owner.lineage():
        if ancestor.known is not Known.FULLY:
            overridden = ancestor.virtual(key)  # one of Object's, whose slot never moves
            slot = overridden.slot if overridden else None
            return Method(SOME_BOOT_CLASS, ref, PUBLIC | STATIC * static, slot=slot)
        if found := ancestor.methods.get(key):
            return found
    if owner.flags & ABSTRACT and any(i.known is not Known.FULLY for i in owner.interfaces):
        return None if static else Method(SOME_BOOT_CLASS, ref, PUBLIC)
    return None


def _find_in_interface(owner: Class, ref: MethodRef) -> Method | None:
    if not owner.is_interface and owner.known is not Known.ASSUMED:
        return None
    searched = owner, *owner.interfaces
    for interface in searched:
        if (found := interface.methods.get((ref.name, ref.proto.descriptor))) and not found.direct:
            return found
    if any(interface.known is not Known.FULLY for interface in searched):
        return Method(SOME_BOOT_CLASS, ref, PUBLIC | ABSTRACT)
    return None
