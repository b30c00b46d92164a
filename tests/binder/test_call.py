"""The `call` step on a whole phone."""

import json
from random import Random

import pytest

import sim
from sim.errors import InputError
from sim.framework.servicemanager import registered
from sim.kernel.binder.objects import Parcel
from sim.results.run import Result
from sim.scenario import clock
from sim.scenario.gather import gather
from sim.scenario.session import Session
from sim.spec.document import Document
from sim.spec.scenario import load_scenario
from sim.spec.steps.base import read_step
from tests.binder.checks import check_binder

APPS = {
    "client": {"package": "com.example.client", "permissions": ["READ_CONTACTS"]},
    "stranger": {"package": "com.example.stranger"},
    "host": {
        "package": "com.example.host",
        "services": {
            "work": {
                "time": "100ms",
                "methods": {
                    "slow": {"time": "5s"},
                    "busy": {"time": 0, "cycles": "200M"},
                    "large": {"reply": "2MB"},
                    "locked": {"lock": "state"},
                    "relay": {"calls": [{"service": "relay"}]},
                    "own": {"calls": [{"service": "rows"}, {"service": "package"}]},
                    "cleared": {"calls": [{"service": "rows"}], "clear_identity": True},
                    "system": {"lock": "state", "time": "1s", "calls": [{"service": "activity"}]},
                    "across": {"calls": [{"service": "relay", "method": "plain"}]},
                },
            }
        },
        "providers": {"rows": {"permission": "android.permission.READ_CONTACTS"}},
    },
    "third": {
        "package": "com.example.third",
        "services": {
            "relay": {
                "calls": [{"service": "caller"}],
                "methods": {
                    "plain": {"calls": []},
                    "across": {"time": "100ms", "calls": [{"service": "work"}]},
                },
            }
        },
    },
}


class Phone:
    """A booted phone that takes one step at a time."""

    def __init__(self, profile="nexus-one"):
        self.session = Session(load_scenario({"apps": APPS, "steps": ["boot"]}, profile))
        self.session.run(self.session.scenario.steps)

    @property
    def kernel(self):
        return self.session.phone.kernel

    def take(self, *steps):
        self.session.run([read_step(Document(step), []) for step in steps])

    def call(self, service, caller="client", **keys):
        self.take({"call": {"from": caller, "service": service, **keys}})
        return self.calls[-1]

    @property
    def calls(self):
        return self.session.phone.recorder.binder.calls()

    def check(self):
        self.take({"wait": "20s"})
        clock.settle(self.session.phone)
        check_binder(self.kernel)


@pytest.fixture
def phone():
    phone = Phone()
    yield phone
    phone.check()


@pytest.mark.parametrize("profile", ["g1", "kitkat-512mb"])
def test_every_registered_service_takes_a_call_and_keeps_nothing(profile):
    phone = Phone(profile)
    phone.take({"launch": "client"})
    client = phone.session.phone.find("client")
    before = list(phone.kernel.binder.procs[client].refs)
    for name in ["servicemanager", *registered(phone.kernel.binder)]:
        for keys in {}, {"oneway": True, "ashmem": name != "servicemanager"}:
            phone.take({"call": {"from": "client", "service": name, **keys}})
    assert {call.status for call in phone.calls} == {"ok"}
    assert list(phone.kernel.binder.procs[client].refs) == before
    assert "parcel" not in repr(phone.kernel.ashmem.usage())
    phone.check()


def test_a_call_starts_both_processes_but_does_not_count_that_time(phone):
    first, second = phone.call("work"), phone.call("host/work")
    assert first.connect_ms > 50 and second.connect_ms < 1
    assert 100 < second.duration_ms < 110 and first.duration_ms < 150
    assert (first.caller, first.service) == ("com.example.client", "host/work")


def test_a_permission_keeps_other_apps_out(phone):
    callers = "client", "stranger", "host"
    assert [phone.call("rows", caller).status for caller in callers] == ["ok", "denied", "ok"]
    assert "READ_CONTACTS" in phone.calls[1].reason


def test_a_reply_can_be_too_large(phone):
    failure = phone.call("work", method="large").failure
    assert (failure.cause, failure.reply, failure.size_bytes) == ("buffer_limit", True, 2 << 20)


def test_a_lock_lets_one_call_in_at_a_time(phone):
    assert phone.call("work", count=5).duration_ms < 200
    assert phone.call("work", method="locked", count=5).duration_ms > 500


def test_a_better_nice_value_wins_the_cpu_in_the_service(phone):
    phone.call("work")
    phone.call("work", method="busy", nice=10, wait=False)
    phone.call("work", method="busy", nice=-10)
    phone.take({"wait": "20s"})
    _, humble, urgent = phone.calls
    assert urgent.duration_ms < 0.6 * humble.duration_ms


def test_a_callback_two_calls_down_runs_on_the_calling_thread(phone):
    seen = []
    phone.kernel.binder.ledger.observer = seen.append
    call = phone.call("work", method="relay", callback={"time": "1s"})
    first, back = (next(m for m in seen if m.service == name) for name in ("host/work", "caller"))
    assert back.to_tid == first.from_tid and call.duration_ms > 1100


def test_an_app_calls_its_own_objects_without_the_driver(phone):
    assert phone.call("work", "host", method="own", size="5MB").status == "ok"
    tallies = phone.kernel.binder.ledger.services
    assert tallies["host/work"].calls == tallies["host/rows"].calls == 0


def test_shared_memory_carries_a_large_payload_and_is_freed(phone):
    phone.call("work")
    shared = phone.kernel.memory.zone.shmem
    phone.call("work", size="8MB", ashmem=True, wait=False)
    phone.take({"wait": "50ms"})
    during = phone.kernel.memory.zone.shmem
    phone.take({"wait": "1s"})
    assert (during - shared, phone.kernel.memory.zone.shmem) == (2048, shared)
    assert phone.calls[-1].status == "ok"


def test_calls_can_be_spaced_or_made_from_the_main_thread(phone):
    assert [each.start_ms for each in phone.call("work", count=3, every="1s").each] == [0, 1e3, 2e3]
    assert 300 < phone.call("work", count=3, main_thread=True).duration_ms < 400


def test_later_steps_use_the_same_threads(phone):
    for count in 8, 3, 8:
        phone.call("work", count=count)
    threads = phone.session.phone.find("client").threads
    assert sum(thread.name.startswith("Caller") for thread in threads) == 8


def test_native_and_spawned_processes_call_system_services(phone):
    phone.take({"spawn": "tool"})
    for caller in "tool", "mediaserver", "system_server":
        assert phone.call("package", caller, count=2).ok == 2
    with pytest.raises(InputError, match="only an app can bind"):
        phone.call("work", "tool")
    with pytest.raises(InputError, match="did you mean 'client'"):
        phone.call("package", "cleint")


def test_a_service_that_this_phone_lacks_is_dead(phone):
    call = phone.call("dreams")
    assert call.status == "dead" and "registered" in call.reason


def test_a_caller_that_cannot_start_is_an_outcome():
    hog = {"package": "com.example.hog", "native_heap": "1GB"}
    steps = ["boot", {"call": {"from": "hog", "service": "package"}}]
    (call,) = sim.run({"apps": {"hog": hog}, "steps": steps}).calls
    assert call.status == "dead" and "could not be started" in call.reason


def test_a_record_follows_its_calls_past_a_timeout(phone):
    call = phone.call("work", method="slow", timeout="2s")
    assert (call.status, call.unanswered, call.reason) == ("failed", 1, "no reply has come yet")
    phone.take({"wait": "10s"})
    assert [call.status for call in phone.calls] == ["ok"]


@pytest.mark.parametrize("ending", [{"kill": "client"}, {"kill": "host"}, "reboot"])
def test_a_death_on_either_side_ends_the_step(phone, ending):
    phone.call("work", method="slow", count=20, wait=False)
    phone.take({"wait": "1s"}, ending, {"wait": "10s"})
    (call,) = phone.calls
    assert (call.status, call.dead) == ("dead", 20) and 1000 <= call.duration_ms < 5000


def test_two_services_exhaust_each_others_pools(phone):
    phone.call("work", method="across")
    phone.call("relay", method="across")
    phone.call("work", method="across", count=16, wait=False)
    assert "deadlock" in phone.call("relay", method="across", count=16).reason
    (found,) = gather(phone.session).binder.deadlocks
    assert found.threads == 32
    phone.take({"kill": "third"}, {"wait": "1s"})
    assert [(call.ok, call.dead) for call in phone.calls[2:]] == [(16, 0), (0, 16)]


@pytest.mark.parametrize("seed", range(4))
def test_steps_survive_kills_at_random_moments(phone, seed):
    rng = Random(seed)
    for _ in range(12):
        keys = {"method": rng.choice(["relay", "own", "locked", "across"]), "wait": False}
        keys |= {"oneway": rng.random() < 0.3, "ashmem": rng.random() < 0.3}
        phone.call("work", count=rng.choice([1, 5, 20]), size="70KB", timeout="400ms", **keys)
        phone.take({"wait": f"{rng.randrange(150_000)}us"})
        if phone.session.phone.find(victim := rng.choice(["client", "host", "third"])):
            phone.take({"kill": victim})
    phone.take({"wait": "20s"})
    assert len(phone.calls) == 12
    assert all(c.ok + c.failed + c.dead == c.count for c in phone.calls)


@pytest.mark.parametrize("profile", ["g1", "wildfire", "nexus-one", "kitkat-512mb"])
def test_no_call_is_refused_in_ordinary_use(profile):
    session = Session(load_scenario("app-switching", profile))
    session.run(session.scenario.steps)
    assert [f.reason for f in gather(session).binder.failures if f.status != "dead"] == []
    clock.settle(session.phone)
    check_binder(session.phone.kernel)


def services(**declared):
    return {"a": {"package": "com.example.a", "services": declared}}


FAN = {f"s{n}": {"calls": [{"service": f"s{n + 1}"}] * 10} for n in range(20)} | {"s20": {}}
DEEP = {f"s{n}": {"calls": [{"service": f"s{n + 1}"}]} for n in range(40)} | {"s40": {}}
TWINS = services(x={}) | {"b": {"package": "com.example.b", "services": {"x": {}}}}


@pytest.mark.parametrize(
    ("apps", "keys", "message"),
    [
        ({}, {"service": "pakage"}, "unknown service 'pakage'; did you mean 'package'"),
        ({}, {"service": "caller"}, "unknown service 'caller'"),
        ({}, {"service": "package", "method": "query"}, "has no method 'query'"),
        ({}, {"service": "package", "size": 600}, "needs a unit"),
        ({}, {"service": "package", "count": 0}, "count: must be greater"),
        ({}, {"service": "package", "callback": {}}, "nothing calls the `callback`"),
        ({}, {"service": "package", "main_thread": True, "threads": 2}, "cannot be given with"),
        (services(x={}), {"service": "a"}, "that app has a/x"),
        (TWINS, {"service": "x"}, "could be a/x or b/x"),
        (services(x={"calls": [{"service": "x"}]}), {"service": "x"}, "never end: a/x -> a/x"),
        (services(x={"calls": [{"service": "y"}]}), {"service": "x"}, "unknown service 'y'"),
        (services(**FAN), {"service": "s0"}, "transactions, over the limit"),
        (services(**DEEP), {"service": "s0"}, "nest more than 32 deep"),
    ],
)
def test_mistakes_show_before_the_run(apps, keys, message):
    with pytest.raises(InputError) as error:
        load_scenario({"apps": apps, "steps": ["boot", {"call": {"from": "browser", **keys}}]})
    assert message in str(error.value)


def test_the_report_names_the_cycle_and_a_saved_result_keeps_it(droidsim):
    out = droidsim("run", "binder-deadlock").out
    assert "Deadlock of 4 threads" in out and "waits for the lock 'queue'" in out
    assert max(map(len, out.splitlines())) <= 80
    text = sim.run("binder-deadlock").to_json()
    assert Result.model_validate_json(text).to_json() == text
    assert [call["status"] for call in json.loads(text)["calls"]] == ["ok"] * 3 + ["failed"] * 2


def test_the_report_shows_binder_only_on_request_when_nothing_happened(droidsim):
    assert "Binder by service" not in droidsim("run", "boot").out
    assert "Binder by service" in droidsim("run", "boot", "--full").out


def test_a_service_must_clear_its_caller_s_identity_to_use_its_own_provider(phone):
    def denials():
        return sum(f.count for f in phone.kernel.binder.ledger.traffic().failures)

    phone.call("work", "stranger", method="cleared")
    assert denials() == 0
    phone.call("work", "stranger", method="own")  # on a thread that has had its identity restored
    assert denials() == 1


def test_a_deadlock_through_the_activity_manager_s_lock_is_found():
    phone = Phone()
    phone.call("work", method="system", wait=False)
    phone.take({"wait": "500ms"})
    server = phone.session.phone.runtime.server
    handle = server.activity.services.records[server.package.packages["host"], "work"].handle
    server.activity.post(lambda thread: server.binder.transact(thread, handle, "locked", Parcel()))
    phone.take({"wait": "2s"})
    (found,) = phone.kernel.binder.ledger.deadlocks
    assert {wait.on for wait in found.cycle} == {
        "ActivityManagerService",
        "host/work",
        "state",
        "activity",
    }


@pytest.mark.parametrize("keys", [{"threads": 5}, {"threads": 3, "count": 2}, {"every": "1s"}])
def test_keys_that_would_change_nothing_are_refused(keys):
    with pytest.raises(InputError, match="`count`"):
        sim.run({"steps": ["boot", {"call": {"from": "mail", "service": "package", **keys}}]})
