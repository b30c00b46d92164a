"""Installing and removing apps."""

import pytest

import sim
from sim.errors import InputError
from sim.framework import installer, package_parser
from sim.scenario import clock
from sim.scenario.trial import try_install
from sim.spec.app import App
from sim.spec.ids import IDS
from sim.spec.profile import dotted, load_profile
from sim.spec.units import SECOND
from tests.conftest import ROOT
from tests.dalvik.phones import PROFILES, Phone

APK = ROOT / "tests" / "dex" / "fixtures" / "notes.apk"
PACKAGE = "com.example.notes"


def described(name="notes", expect="success", **keys):
    app = {"package": f"com.example.{name}", **keys}
    return {"install": {"name": name, "app": app, "expect": expect}}


def data_files(phone):
    return sorted(path for path in phone.kernel.fs.inodes if "example.notes" in path)


@pytest.mark.parametrize("android", PROFILES)
def test_an_apk_becomes_an_app_that_launches(android):
    phone = Phone(android)
    phone.do({"install": str(APK)}, {"launch": "notes"})
    result, process = phone.result(), phone.phone.find(PACKAGE)
    assert result.installs[0].status == "Success" and result.launches[-1].kind == "cold"
    assert IDS["inet"] in process.groups
    assert process.space.find(phone.packages.named(PACKAGE).apk).rss


def test_the_file_gives_the_facts_and_the_step_gives_the_work():
    phone = Phone()
    phone.do({"install": {"file": str(APK), "name": "mine", "app": {"java_heap": "2MB"}}})
    app = phone.phone.apps["mine"]
    assert (app.package, app.activity, app.apk_size) == (PACKAGE, ".Main", APK.stat().st_size)
    assert list(app.services) == ["Sync"] and list(app.receivers) == ["BOOT_COMPLETED"]
    assert (app.java_heap, app.native_heap) == (2 << 20, App(package="a").native_heap)
    phone.do("reboot")
    assert phone.lines(f"Start proc {PACKAGE} for broadcast")


def test_an_app_survives_a_runtime_restart_and_a_reboot_with_its_uid():
    phone = Phone()
    phone.do(described("first"), described(), {"uninstall": "first"})
    uid = phone.packages.packages["notes"].uid
    for step in {"kill": "system_server"}, "reboot":
        phone.do(step, {"launch": "notes"})
        assert phone.phone.find("notes").uid == uid
    assert len(phone.result().dexopts) == 2 and "first" not in phone.packages.packages


def test_uninstalling_stops_the_app_and_leaves_no_file():
    phone = Phone()
    phone.do(described(), {"launch": "notes"})
    assert data_files(phone)
    phone.do({"uninstall": "notes"}, {"wait": "30s"})
    assert data_files(phone) == [] and phone.kernel.find(PACKAGE) is None
    with pytest.raises(InputError, match="unknown app 'notes'"):
        phone.do({"launch": "notes"})


def test_a_new_version_keeps_the_uid_and_data_and_replaces_the_code():
    phone = Phone("2.3")
    phone.do(described(), {"launch": "notes"})
    old = phone.packages.packages["notes"]
    phone.do(described(dex_size="1MB"), {"launch": "notes"})
    new = phone.packages.packages["notes"]
    assert (old.apk[-6:], new.apk[-6:], new.uid) == ("-1.apk", "-2.apk", old.uid)
    assert not any("-1.apk" in path for path in data_files(phone))
    assert phone.result().launches[-1].kind == "cold"


def test_an_update_of_a_system_app_keeps_its_work_and_can_be_taken_back():
    phone = Phone(apps={"jotter": {"package": PACKAGE, "java_heap": "3MB"}})
    factory = phone.phone.apps["jotter"]
    phone.do({"install": str(APK)}, "reboot")
    updated = phone.packages.packages["jotter"]
    assert not updated.system and updated.app.java_heap == 3 << 20 and updated.app.services
    phone.do({"uninstall": "jotter"}, {"launch": "jotter"})
    assert phone.packages.packages["jotter"].system and phone.phone.apps["jotter"] == factory


def test_an_app_too_large_for_data_is_refused_and_leaves_nothing():
    phone = Phone()
    phone.do(described(apk_size="60MB", expect="failure"))
    result = phone.result()
    assert result.ok and result.installs[0].status == "INSTALL_FAILED_INSUFFICIENT_STORAGE"
    assert data_files(phone) == [] and "notes" not in phone.phone.apps


def test_a_refusal_ends_the_scenario_with_its_reason(droidsim, tmp_path):
    scenario = tmp_path / "big.yaml"
    scenario.write_text(
        "steps: [boot, install: {app: {package: a.b, apk_size: 60MB}}, launch: a.b]"
    )
    status, out, _ = droidsim("run", scenario)
    assert status == 1 and "a.b did not install" in out and "INSUFFICIENT_STORAGE" in out


def test_too_many_classes_abort_dexopt():
    phone = Phone("2.3")
    origin = installer.Origin(linear_alloc=6 << 20)
    done = installer.install(phone.packages, installer.Candidate("x", App(package=PACKAGE), origin))
    clock.wait_for(phone.phone, done)
    assert done.value.status == "INSTALL_FAILED_DEXOPT" and data_files(phone) == []
    assert phone.lines("LinearAlloc exceeded capacity (5242880)")
    assert phone.lines("status=0x000b, process failed")


def test_a_dex_of_a_later_version_stops_dexopt_before_it_loads():
    phone, reasons = Phone(), ("INSTALL_FAILED_DEXOPT: DEX version 038",)
    candidate = installer.Candidate("x", App(package=PACKAGE), reasons=reasons)
    clock.wait_for(phone.phone, installer.install(phone.packages, candidate))
    result = phone.result()
    assert result.installs[0].reasons == reasons and not result.dexopts[0].ok
    assert phone.lines("DexOpt: ") == ["DexOpt: DEX version 038"]


@pytest.mark.parametrize("victim", ["system_server", "installd", "dexopt"])
def test_a_death_during_an_install_leaves_the_phone_as_it_was(victim):
    phone = Phone()
    app = App(package=PACKAGE, dex_size="2MB")
    done = installer.install(phone.packages, installer.Candidate("notes", app))
    clock.run_for(phone.phone, 3 * SECOND)
    phone.do({"kill": victim}, {"wait": "2min"})
    assert done.triggered and (done.value is None or done.value.reasons)
    assert data_files(phone) == []
    phone.do(described(), {"launch": "notes"})
    assert phone.result().launches[-1].app == "notes"


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ({"install": "nowhere.apk"}, "there is no file"),
        ({"install": str(ROOT / "LICENSE")}, "LICENSE"),
        ({"install": {"name": "x"}}, "give a `file`"),
        (described(java_hep="1MB"), "java_hep: unknown key"),
        (described(persistent=True), "apps of the system image"),
        (described(binds="nothing"), "unknown service 'nothing'"),
        ({"install": {"file": str(APK), "name": "mail"}}, "'mail' is com.android.email already"),
        ({"uninstall": "mail"}, "part of the system image"),
        ({"update": "framwork"}, "framework"),
    ],
)
def test_mistakes_are_named(step, cause):
    with pytest.raises(InputError, match=cause):
        sim.run({"steps": ["boot", step]})


def test_a_trial_times_the_install_and_adds_storage_to_the_files_reasons():
    profile = load_profile("g1")
    apk = package_parser.read(APK.read_bytes(), APK.name, profile)
    trial = try_install(apk, profile)
    assert trial.seconds > 0 and trial.reasons == ()
    refused = apk.model_copy(update={"reasons": ("INSTALL_FAILED_OLDER_SDK: it needs 19",)})
    full = try_install(refused, load_profile("g1", dotted({"flash.data": "20MB"})))
    assert full.seconds is None
    assert [reason.partition(":")[0] for reason in full.reasons] == [
        "INSTALL_FAILED_INSUFFICIENT_STORAGE"
    ]


@pytest.mark.parametrize("package", ["", "../etc", "nodots", "a." + "b" * 300])
def test_a_manifests_odd_names_are_a_reason_and_never_an_error(package):
    profile = load_profile("g1")
    apk = package_parser.read(APK.read_bytes(), APK.name, profile)
    odd = [c.model_copy(update={"name": "a/b#" * 99}) for c in apk.manifest.components]
    changes = {"package": package, "components": odd, "permissions": ("", "x" * 999)}
    apk = apk.model_copy(update={"manifest": apk.manifest.model_copy(update=changes)})
    (reason,) = try_install(apk, profile).reasons
    assert reason.startswith("INSTALL_PARSE_FAILED_BAD_PACKAGE_NAME")
