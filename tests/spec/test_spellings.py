"""Files as people save and spell them mean the same."""

import pytest

import sim
from sim.spec.document import Place, parse
from sim.spec.profile import dotted, load_profile
from sim.spec.scenario import load_scenario
from sim.spec.units import CLOCK, SIZE, TIME

SCENARIO = "# Café\ndescription: café\nprofile: g1\nsteps:\n  - boot\n  - launch: browser\n"


def meaning(path):
    scenario = load_scenario(path)
    return scenario.description, scenario.profile, [step.model_dump() for step in scenario.steps]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\n\n"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_any_encoding_and_line_ending(tmp_path, encoding, newline):
    (plain := tmp_path / "plain.yaml").write_text(SCENARIO, "utf-8")
    (saved := tmp_path / "saved.yaml").write_bytes(SCENARIO.replace("\n", newline).encode(encoding))
    assert meaning(saved) == meaning(plain)


def test_names_in_any_case_and_no_break_spaces(tmp_path):
    (plain := tmp_path / "plain.yaml").write_text(SCENARIO, "utf-8")
    (loud := tmp_path / "loud.yaml").write_text(
        SCENARIO.replace(" g1", "\xa0G1").replace("browser", "Browser"), "utf-8"
    )
    assert meaning(loud) == meaning(plain)


@pytest.mark.parametrize(
    ("unit", "spellings", "value"),
    [
        (SIZE, ["192MB", "192 mb", "192 MiB", "192m", "196608 kB", " 192MB "], 192 << 20),
        (SIZE, ["1.5 GB", "1536MB"], 3 << 29),
        (CLOCK, ["528MHz", "528 mhz", "0.528GHz"], 528_000_000),
        (TIME, ["90s", "1.5min", "90000 ms", "90 seconds"], 90_000_000),
    ],
)
def test_units(unit, spellings, value):
    assert {unit.parse(spelling) for spelling in [*spellings, unit.format(value)]} == {value}


@pytest.mark.parametrize("minfree", ["[1536, 2048]", "1536,2048", "'1536, 2048'"])
def test_a_profile_changes_only_what_it_says(tmp_path, minfree):
    (file := tmp_path / "mine.yaml").write_text(
        f"extends: G1\nandroid: 2.3\nmemory: {{ram: 1 gb}}\nlmk:\n  minfree: {minfree}\n"
    )
    profile = load_profile(file)
    assert (profile.name, profile.android, profile.lmk.minfree) == ("mine", "2.3", (1536, 2048))
    assert (profile.memory.ram, profile.memory.reserved) == (1 << 30, 91 << 20)


def test_a_path_is_relative_to_the_file_that_gives_it(tmp_path):
    (tmp_path / "rom").mkdir()
    (tmp_path / "rom/base.yaml").write_text("extends: g1\ninit: {rc: init.rc}\n")
    (tmp_path / "mine.yaml").write_text("extends: rom/base.yaml\n")
    (tmp_path / "rom/init.rc").touch()
    assert load_profile(tmp_path / "mine.yaml").init.rc == (tmp_path / "rom/init.rc",)


def test_anchors_and_merge_keys(tmp_path):
    text = (
        "apps:\n  a: &big {package: a, native_heap: 9MB}\n  b: {<<: *big, package: b}\nsteps: []\n"
    )
    (file := tmp_path / "it.yaml").write_text(text)
    app = load_scenario(file).apps["b"]
    assert (app.package, app.native_heap) == ("b", 9 << 20)


def test_the_jit_can_be_written_as_a_switch():
    modes = [load_profile("g1", dotted({"dalvik.jit": word})) for word in (True, "no", "Method")]
    assert [profile.dalvik.jit for profile in modes] == ["trace", "off", "method"]


def test_of_several_merged_mappings_the_first_wins():
    text = "a: &a {x: 1}\nb: &b {x: 2, y: 2, z: 2}\nc: {<<: [*a, *b], z: 3}"
    assert parse(text, Place("")).data["c"] == {"x": "1", "y": "2", "z": "3"}


def test_a_claim_knows_an_app_in_any_case_and_by_its_process():
    claims = {
        "count(launches[app=Mail]) == 1": True,
        "launches[com.android.email].app == Mail": True,
        "kills[-1].process == Mail": True,
        "kills[-1].process != mail": False,
        "kills[-1].process != maps": True,
    }
    steps = ["boot", {"launch": "mail"}, {"kill": "mail"}, {"expect": {"that": list(claims)}}]
    assert {check.claim: check.ok for check in sim.run({"steps": steps}).expectations} == claims
