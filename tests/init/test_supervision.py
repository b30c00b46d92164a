"""Actions, properties and services, on rc files small enough to follow by eye."""

from itertools import pairwise

import pytest

import sim
from sim.errors import InputError
from sim.init.properties import Properties
from sim.scenario.gather import gather
from sim.scenario.session import Session
from sim.spec.ids import RADIO, SHELL, SYSTEM
from sim.spec.rc import DIALECTS
from sim.spec.scenario import load_scenario

START = "on boot\n  class_start default\n"
UP = {"boot": {"wait": "20s"}}


@pytest.fixture
def run(tmp_path):
    """Runs init alone, with no zygote."""

    def go(text, *steps, android="1.6", first=(), extra=(), **settings):
        (tmp_path / "x.rc").write_text(text)
        settings |= {"android": android, "init.rc": [str(p) for p in (tmp_path / "x.rc", *extra)]}
        scenario = load_scenario({"steps": [*first, UP, *steps]}, "g1", settings)
        go.session = session = Session(scenario)
        session.run(scenario.steps)
        return gather(session)

    return go


def starts(result, program):
    return [life.start_s for life in result.lifelines if life.process == program]


def service(result, name):
    return next(each for each in result.services if each.name == name)


@pytest.mark.parametrize(
    ("android", "order"), [("1.6", "a c"), ("2.2", "a b c"), ("2.3", "a c b"), ("4.4", "a c b")]
)
def test_a_trigger_runs_when_its_release_runs_it(run, android, order):
    text = "on init\n setprop t.a 1\n trigger mine\n setprop t.c 1\non mine\n setprop t.b 1"
    made = run(text, android=android).properties
    assert " ".join(name[2:] for name in made if name.startswith("t.")) == order


def test_property_triggers_wait_for_the_boot_and_fire_on_every_set(run):
    text = "on init\n setprop a 1\n setprop a 2\non property:a=1\n start x\nservice x /x\n oneshot"
    assert service(run(text), "x").starts == 0
    again = [{"setprop": {"name": "a", "value": 1}}, {"wait": "1s"}]
    result = run(text, *again, *again)
    assert (service(result, "x").starts, service(result, "x").state) == (2, "stopped")
    assert result.kills == ()


def test_an_import_command_brings_services_when_it_runs(run, tmp_path):
    (tmp_path / "b.rc").write_text("service b /b\non boot\n setprop late 1")
    text = "on init\n import /b.rc\n" + START
    results = {android: run(text, android=android) for android in ("1.6", "2.2", "2.3")}
    assert [len(starts(result, "/b")) for result in results.values()] == [0, 1, 1]
    assert ["late" in result.properties for result in results.values()] == [False, True, False]


def test_a_service_gets_its_ids_group_socket_and_environment(run):
    text = "on init\n export A 1\n mkdir /data/x 0750 radio log\n" + START
    run(text + "service a /a\n user media\n group audio inet 0x10\n setenv B 2\n socket s stream 6")
    kernel = run.session.phone.kernel
    process, folder = kernel.find("/a"), kernel.fs.stat("/data/x")
    assert (process.uid, process.gid, process.groups) == (1013, 1005, (3003, 16))
    assert process.pgid == process.pid and process.environ == {"A": "1", "B": "2"}
    assert kernel.sockets["s"] is process.sockets["s"]
    assert (folder.mode, folder.uid, folder.gid) == (0o750, 1001, 1007)


def test_restarts_come_five_seconds_after_the_last_start_or_at_once(run):
    text = START + "service a /a"
    crashes = {"crash": {"service": "a", "times": 4}}
    times = starts(run(text, crashes, {"wait": "30s"}), "/a")
    assert times[1] == pytest.approx(20, abs=0.1)
    assert [int(b) - int(a) for a, b in pairwise(times[1:])] == [5, 5, 5]


@pytest.mark.parametrize("android", ["1.6", "4.4"])
@pytest.mark.parametrize(("times", "survives"), [(4, True), (5, False)])
def test_the_fifth_exit_of_a_critical_service_means_recovery(run, android, times, survives):
    crashes = {"crash": {"service": "a", "times": times}}
    result = run(START + "service a /a\n critical", crashes, {"wait": "1min"}, android=android)
    assert service(result, "a").exits == times
    assert result.stopped is None if survives else "rebooted to recovery" in result.stopped


def test_the_critical_count_starts_again_outside_its_window(run):
    four = {"crash": {"service": "a", "times": 4}}
    result = run(START + "service a /a\n critical", four, {"wait": "4min"}, four, {"wait": "1min"})
    assert (result.stopped, service(result, "a").exits) == (None, 8)


@pytest.mark.parametrize(("android", "chained"), [("2.3", False), ("4.4", True)])
def test_a_restart_runs_the_victims_own_onrestart_only_from_4_4(run, android, chained):
    text = START + "service a /a\n onrestart restart b\nservice b /b\n onrestart setprop ran 1"
    result = run(text, {"crash": "a"}, {"wait": "10s"}, android=android)
    assert (service(result, "b").starts, service(result, "b").exits) == (2, 0)
    assert ("ran" in result.properties) == chained


def test_stop_outlasts_class_start_and_reset_does_not(run):
    text = START + (
        "service a /a\nservice b /b\nservice c /c\n disabled\n"
        "on property:go=1\n class_reset default\non property:go=2\n class_start default"
    )
    go = [{"setprop": {"name": "go", "value": n}} for n in (1, 2)]
    result = run(text, {"stop": "a"}, *go, android="4.4")
    assert [each.state for each in result.services] == ["stopped", "running", "stopped"]
    assert result.kills == ()


def test_a_missing_program_disables_its_service_until_it_is_started_again(run):
    text, gone = START + "service a /bin/a", [{"remove": "a"}]
    assert service(run(text, {"start": "a"}, first=gone), "a").starts == 0
    assert service(run(text, {"restore": "a"}, {"start": "a"}, first=gone), "a").state == "running"


def test_only_a_oneshot_service_takes_arguments(run):
    text = "service a /a\n oneshot\nservice b /b"
    asks = [{"setprop": {"name": "ctl.start", "value": f"{name}:x y"}} for name in "ab"]
    result = run(text, *asks)
    assert [each.starts for each in result.services] == [1, 0]
    assert "ctl.start" not in result.properties
    assert "generic daemon: a." in result.notes[-2]
    assert "'b' must be one-shot" in result.notes[-1]


def test_an_order_that_init_cannot_carry_out_is_noted(run):
    orders = [{"name": "ctl.start", "value": "b"}, {"name": "ctl.pause", "value": "a"}]
    steps = [{"start": "a"}, *({"setprop": order} for order in orders)]
    assert run("service a /a", *steps, first=[{"remove": "a"}]).notes[-3:] == (
        "start: init said: cannot find '/a', disabling 'a'.",
        "setprop: init said: no such service 'b'.",
        "setprop: init said: unknown control msg 'pause'.",
    )


def test_who_may_set_what():
    properties = Properties(DIALECTS["1.6"])
    assert properties.set("gsm.a", "1", RADIO) and properties.set("ro.gsm.a", "1", RADIO)
    assert not properties.set("gsm.a", "2", SYSTEM) and not properties.set("ro.gsm.a", "2")
    assert properties.set("ctl.start", "a", SYSTEM) and not properties.set("ctl.start", "a", SHELL)
    assert properties.set("n" * 31, "v" * 91)
    assert not properties.set("n" * 32, "") and not properties.set("n", "é" * 46)
    assert properties.set("net.dns1", "x") and properties.get("net.change") == "net.dns1"
    for n in range(300):
        properties.set(f"p{n}", "")
    assert len(properties.values) == 247 and properties.set("gsm.a", "3")


@pytest.mark.parametrize(("android", "last"), [("1.6", "local"), ("4.4", "build")])
def test_property_files_load_in_order(run, tmp_path, android, last):
    paths = [tmp_path / f"{name}.prop" for name in ("local", "build", "default")]
    for path in paths:
        path.write_text(f"ro.a={path.stem}\nb={path.stem}\nro.c=file\nd=file")
    given = {"init.properties.ro.c": "given", "init.properties.d": "given"}
    found = run("on boot", android=android, extra=paths, **given).properties
    assert [found[name] for name in ("ro.a", "b", "ro.c", "d")] == ["default", last, *["given"] * 2]


def test_persist_properties_outlive_a_power_cut_and_beat_the_files(run):
    sets = [{"setprop": {"name": name, "value": "set"}} for name in ("persist.a", "b")]
    cut = {"reboot": {"power_cut": True, "wait": "20s"}}
    text = "on property:persist.a=set\n setprop seen 1"
    result = run(text, *sets, cut, **{"init.properties.persist.a": "file"})
    assert (result.properties["persist.a"], result.properties["seen"]) == ("set", "1")
    assert "b" not in result.properties


def test_a_refused_setprop_is_noted(run):
    result = run("on boot", {"setprop": {"name": "sys.a", "value": 1, "user": "shell"}})
    assert "sys.a" not in result.properties and "permission denied" in result.notes[-1]


def test_a_cycle_of_triggers_ends(run):
    text = "on boot\n setprop a 1\non property:a=1\n setprop a 1"
    assert "keeps triggering itself" in run(text, android="2.3").notes[-1]
    assert run(text, android="2.2").boot.diagnosis.first.subject == "init"


def test_powerctl_reboots_or_shuts_down(run):
    text = "on property:sys.powerctl=*\n powerctl ${sys.powerctl}"
    order = {"name": "sys.powerctl", "value": "reboot"}
    assert [b.kind for b in run(text, {"setprop": order}, android="4.4").boots] == [
        "boot",
        "reboot",
    ]
    off = {"setprop": order | {"value": "shutdown"}}
    assert "shut the phone down" in run(text, off, android="4.4").stopped


@pytest.mark.parametrize(
    ("step", "says"),
    [
        ({"stop": "medai"}, "did you mean 'media'"),
        ({"crash": {"service": "media", "times": 0}}, "`always` or a number"),
        ({"reboot": {"set": {"memory.rum": "1GB"}}}, "did you mean 'ram'"),
        ({"reboot": {"set": {"boot_apps": ["nope"]}}}, "unknown app"),
        ({"reboot": {"until": "start", "wait": "1s"}}, "only one of"),
        ({"setprop": {"name": "a", "value": "b", "user": "sytem"}}, "did you mean 'system'"),
    ],
)
def test_a_wrong_step_says_what_is_wrong(step, says):
    with pytest.raises(InputError, match=says):
        sim.run({"steps": [{"boot": {"wait": "0"}}, step]})
