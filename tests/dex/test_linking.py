"""Field offsets, vtables, LinearAlloc, and classes that do not link."""

import random

import pytest

from sim.dex import framework
from sim.dex.apk import read_archive
from sim.dex.classes import Failure, Known, LinkError
from sim.dex.dexopt import load_all
from sim.dex.items import (
    ABSTRACT,
    FINAL,
    INTERFACE,
    OBJECT,
    PUBLIC,
    STATIC,
    ClassDef,
    FieldDef,
    FieldRef,
    MethodDef,
    MethodRef,
    Proto,
)
from sim.dex.linker import LINEAR_ALLOC_CAP, Linker
from sim.dex.resolve import resolve_field, resolve_method
from sim.spec.dexopt import DEXOPTS
from tests.dex import oracles
from tests.dex.oracles import BOOT, SHAPES

VOID = Proto.of((), "V")
AN_INTERFACE = PUBLIC | INTERFACE | ABSTRACT


def define(name, parent=OBJECT, interfaces=(), methods=(), flags=PUBLIC, method_flags=PUBLIC):
    virtuals = tuple(MethodDef(MethodRef(name, m, VOID), method_flags, None) for m in methods)
    return ClassDef(name, flags, parent, tuple(interfaces), virtual_methods=virtuals)


def linker(*classes, android="2.3"):
    return Linker(DEXOPTS[android], None, classes)


def random_hierarchy(chance):
    """Interfaces and abstract classes in smali, with names that collide often."""
    sources, classes, interfaces = [], [OBJECT], []
    for number in range(150):
        name, interface = f"LC{number};", chance.random() < 0.25
        lines = [f".class public abstract {'interface ' * interface}{name}"]
        lines.append(f".super {OBJECT if interface else chance.choice(classes[:1] + classes[-6:])}")
        chosen = chance.sample(interfaces, min(len(interfaces), chance.randrange(3)))
        lines += [f".implements {other}" for other in chosen]
        for field in range(0 if interface else chance.randrange(9)):
            lines.append(f".field f{field}:{chance.choice(['I', 'J', 'D', 'Z', '[I', OBJECT])}")
        for method in chance.sample(range(40), chance.randrange(5)):
            lines.append(f".method public abstract m{method}()V\n.end method")
        (interfaces if interface else classes).append(name)
        sources.append("\n".join(lines))
    return sources


def test_random_hierarchies_are_laid_out_as_baksmali_lays_them_out(tool, tmp_path):
    path = oracles.assemble(tool("smali"), random_hierarchy(random.Random(1)), tmp_path)
    ours, theirs = oracles.layouts(tool("baksmali"), path, [BOOT], "2.3")
    assert len(ours) > 200
    assert ours == theirs


@pytest.mark.parametrize("path", [SHAPES, oracles.NOTES], ids=lambda path: path.name)
def test_what_the_table_fixes_is_what_a_real_boot_class_path_gives(path):
    dex = read_archive(path).dex[0]
    tabled, real = (load_all(dex, DEXOPTS["2.3"], boot) for boot in ((), [read_archive(BOOT)]))
    guessed, truth = (
        {m.ref: m.slot for c in dex.classes for m in each.load(c.descriptor).methods.values()}
        | {f.ref: f.offset for c in dex.classes for f in each.load(c.descriptor).fields.values()}
        for each in (tabled, real)
    )
    unknown = [ref for ref in truth if guessed[ref] != truth[ref]]
    assert len(unknown) < len(truth) and all(guessed[ref] is None for ref in unknown)


def test_linear_alloc_block_by_block():
    def block(size):
        return -(-(size + 4) // 8) * 8

    sized = define("LI;", methods=["a", "b", "c"], flags=AN_INTERFACE)
    shape = define("LA;", interfaces=["LI;"], methods=["a", "toString"], flags=PUBLIC | ABSTRACT)
    shape = shape._replace(instance_fields=(FieldDef(FieldRef("LA;", "f", "I"), 0),))
    for android, method in ("2.3", 52), ("4.4", 56):
        loaded = block(4) + block(20) + block(2 * method)  # an interface, a field, two methods
        linked = block(4 * 13) + block(8) + block(4 * 3)  # vtable, interface table, its pool
        mirandas = block(4 * 8) + block(4 * method) + block(4 * 15)
        assert (
            linker(sized, shape, android=android).load("LA;").linear_alloc
            == loaded + linked + mirandas
        )


def diamonds(depth):
    yield define("LI0;", flags=AN_INTERFACE)
    for n in range(depth):
        sides = [define(f"L{s}{n};", interfaces=[f"LI{n};"], flags=AN_INTERFACE) for s in "AB"]
        yield from sides
        yield define(f"LI{n + 1};", interfaces=[s.descriptor for s in sides], flags=AN_INTERFACE)


def test_interface_tables_double_with_each_diamond_until_4_4():
    assert len(linker(*diamonds(10)).load("LI10;").interfaces) == 4 * (2**10 - 1)
    assert len(linker(*diamonds(10), android="4.4").load("LI10;").interfaces) == 30


def test_linking_stops_before_such_tables_fill_the_host():
    exploding = linker(*diamonds(40))
    with pytest.raises(LinkError, match="LinearAlloc is exhausted"):
        exploding.load("LI40;")
    assert LINEAR_ALLOC_CAP < exploding.linear_alloc < 2 * LINEAR_ALLOC_CAP


@pytest.mark.parametrize(
    ("classes", "error"),
    [
        ([define("LA;", "LB;")], "NoClassDefFoundError"),
        ([define("LA;", "LB;"), define("LB;", "LA;")], "ClassCircularityError"),
        ([define("LA;", "LB;"), define("LB;", flags=FINAL)], "IncompatibleClassChangeError"),
        ([define("LA;", "Ljava/lang/Runnable;")], "IncompatibleClassChangeError"),
        ([define("LA;", interfaces=["Ljava/lang/Thread;"])], "IncompatibleClassChangeError"),
        ([define("LA;", "Lp/B;"), define("Lp/B;", flags=0)], "IllegalAccessError"),
        ([define("LA;", methods=["notify"])], "VirtualMachineError"),
        ([define("LA;", None)], "LinkageError"),
        (
            [
                define("LA;", interfaces=["LI;"], methods=["m"], method_flags=0),
                define("LI;", methods=["m"], flags=AN_INTERFACE),
            ],
            "IllegalAccessError",
        ),
        (
            [define("LA;", "LC0;"), *(define(f"LC{n};", f"LC{n + 1};") for n in range(2000))],
            "ClassCircularityError",
        ),
    ],
)
def test_a_class_that_does_not_link_names_the_error_that_java_would_see(classes, error):
    with pytest.raises(LinkError) as caught:
        linker(*classes).load("LA;")
    assert caught.value.error == error


def test_an_interfaces_constant_hides_a_superclasss_field():
    parent = define("LB;")._replace(instance_fields=(FieldDef(FieldRef("LB;", "f", "I"), PUBLIC),))
    constant = FieldDef(FieldRef("LI;", "f", "I"), PUBLIC | STATIC)
    interface = define("LI;", flags=AN_INTERFACE)._replace(static_fields=(constant,))
    app = linker(parent, interface, define("LA;", "LB;", ["LI;"]))
    with pytest.raises(LinkError) as caught:
        resolve_field(app, app.load("LA;"), FieldRef("LA;", "f", "I"), static=False)
    assert caught.value.kind is Failure.CLASS_CHANGE


def test_a_method_is_assumed_only_if_a_framework_class_could_hold_it():
    app = linker(define("LA;", "Landroid/app/Activity;"), define("LB;"))
    caller = app.load("LA;")
    assert resolve_method(app, caller, MethodRef("LA;", "finish", VOID), "virtual").slot is None
    with pytest.raises(LinkError, match=r"no virtual method B\.finish"):
        resolve_method(app, caller, MethodRef("LB;", "finish", VOID), "virtual")


@pytest.mark.parametrize(
    ("name", "on_2_3", "on_4_4"),
    [
        ("android/app/Activity", Known.TABLED, Known.TABLED),
        ("android/app/ListFragment", None, Known.TABLED),
        ("android/app/Fragment$SavedState", None, Known.ASSUMED),
        ("android/transition/Fade", None, Known.ASSUMED),
        ("android/widget/Chronometer", Known.ASSUMED, Known.ASSUMED),
        ("android/support/v4/app/Fragment", None, None),
        ("java/util/function/Function", None, None),
        ("com/example/Main", None, None),
    ],
)
def test_the_framework_grows_with_the_release(name, on_2_3, on_4_4):
    found = [framework.facts(f"L{name};", api) for api in (10, 19)]
    assert [facts and facts.known for facts in found] == [on_2_3, on_4_4]
