"""Services, providers and receivers: their lives, restarts and mistakes."""

import pytest

import sim
from sim.errors import InputError
from sim.framework.am.services import restart_delay
from sim.spec.units import DAY, SECOND
from tests.am.phones import adj, booted, check_manager, inside, logged, manager, recorded, visit

SERVICE = {"services": {"s": {}}}


def delays(device):
    return [restart.delay_s for restart in recorded(device).service_restarts]


def test_a_killed_service_comes_back_later_each_time_until_it_has_run_for_a_minute():
    device = booted(a=SERVICE)
    device.do({"start_service": "s"})
    for seconds in 5, 20, 80:
        device.do({"kill": "a"}, {"wait": f"{seconds - 1}s"})
        assert adj(device, "a") is None
        device.do({"wait": "3s"})
        assert adj(device, "a") == 4
    device.do({"wait": "61s"}, {"kill": "a"}, {"wait": "1s"})
    assert delays(device) == [5, 20, 80, 5]
    assert logged(device, "Scheduling restart of crashed service com.example.a/.s in 80000ms")


def test_the_back_off_stays_a_number_that_a_report_can_hold():
    delay = 0
    for _ in range(1000):
        delay = restart_delay(delay, 0, [])
    assert delay == 366 * DAY


def test_undoing_a_binding_that_was_never_made_is_noted():
    device = booted(a={"services": {"x": {}}}, b={})
    binding = {"from": "b", "service": "x"}
    device.do({"bind_service": binding}, {"unbind_service": binding})
    assert not device.result().notes
    device.do({"unbind_service": binding})
    assert device.result().notes == ("unbind_service: b had not bound a/x.",)


def test_starting_an_app_for_a_step_sets_off_none_of_its_receivers():
    slow = {"time": "5s"}
    device = booted(a={"receivers": {"START": slow, "CALL": slow}})
    before = device.result().duration_s
    device.do({"call": {"from": "a", "service": "package"}})
    assert device.result().duration_s < before + 5


def test_an_app_that_is_killed_as_soon_as_a_step_has_started_it_is_an_outcome():
    device = booted(settings={"am.max_cached": 0}, a={"permissions": "WAKE_LOCK"})
    device.do({"socket": "a"}, {"wake_lock": "a"}, {"call": {"from": "a", "service": "package"}})
    result = device.result()
    assert result.stopped is None and result.calls[0].status == "dead"
    assert [access.status for access in result.accesses] == ["denied"]
    assert [note.partition(": am killed")[0] for note in result.notes] == [
        "wake_lock: a could not be started",
        "call: a could not be started",
    ]


def test_restarts_are_spaced_ten_seconds_apart():
    assert restart_delay(0, 0, [15 * SECOND, 5 * SECOND]) == 25 * SECOND
    assert restart_delay(0, 0, [16 * SECOND]) == 5 * SECOND
    device = booted(a={"services": {"x": {}, "y": {}}})
    device.do({"start_service": "x"}, {"start_service": "y"}, {"kill": "a"}, {"wait": "1s"})
    assert delays(device) == [5, 15]


@pytest.mark.parametrize(("android", "delay"), [("1.6", 5), ("2.2", None)])
def test_a_service_can_decline_its_restart_from_froyo_on(android, delay):
    device = booted(android, a={"services": {"s": {"sticky": False}}})
    device.do({"start_service": "s"}, {"kill": "a"}, {"wait": "10s"})
    assert delays(device) == [delay] and (adj(device, "a") is None) == (delay is None)


def test_a_foreground_service_is_foreground_again_after_its_restart():
    device = booted(a=SERVICE)
    device.do({"start_service": {"service": "s", "foreground": True}}, {"kill": "a"})
    device.do({"wait": "10s"})
    assert adj(device, "a") == 2


def test_a_service_holds_memory_and_works_only_while_it_is_started():
    work = {"every": "1s", "cycles": "100M"}
    device = booted(a={"services": {"s": {"native_heap": "8MB", "work": work}}})
    device.do({"start_service": "s"})
    process = inside(device).find("a")
    rss, cpu = process.space.rss, process.life.cpu
    device.do({"wait": "10s"}, {"stop_service": "s"}, {"wait": "1s"})
    assert process.life.cpu > cpu + 100_000 and process.space.rss < rss - 1500
    cpu = process.life.cpu
    device.do({"wait": "10s"})
    assert process.life.cpu == cpu and adj(device, "a") >= 7


def test_a_stopped_service_lives_on_until_its_last_client_has_gone():
    device = booted(a=SERVICE, b={})
    link = {"from": "b", "service": "s"}
    device.do({"start_service": "s"}, {"bind_service": link}, {"stop_service": "s"})
    assert manager(device).processes.named("a").services
    device.do({"unbind_service": link}, {"wait": "1s"})
    assert not manager(device).services.records
    check_manager(inside(device))


def test_an_activitys_bindings_and_cursors_end_with_it():
    host = {"providers": {"rows": {}}} | SERVICE
    device = booted(a=host, b={"binds": "s", "queries": "rows"})
    visit(device, "b")
    assert adj(device, "a") == 0
    device.do("back", {"wait": "1s"}, {"kill": "a"}, {"wait": "10s"})
    assert adj(device, "a") is None and adj(device, "b") >= 7


def test_an_app_can_bind_and_query_itself():
    device = booted(a={"providers": {"rows": {}}, "binds": "s", "queries": "rows"} | SERVICE)
    visit(device, "a")
    device.do({"bind_service": {"from": "a", "service": "s"}}, {"wait": "1s"})
    assert recorded(device).launches and not recorded(device).anrs
    check_manager(inside(device))


def test_a_dying_provider_takes_its_clients_with_it_unless_they_are_persistent():
    device = booted(a={"providers": {"rows": {}}}, b={"queries": "rows"}, c={"persistent": True})
    device.do({"call": {"from": "c", "service": "rows"}}, {"launch": "b"}, "home")
    device.do({"kill": "a"}, {"wait": "1s"})
    _, kill = recorded(device).kills
    assert (kill.process, kill.by) == ("com.example.b", "am") and "a/rows" in kill.reason


def test_a_persistent_app_is_restarted_at_once():
    device = booted(a={"persistent": True})
    device.do({"kill": "a"}, {"wait": "1s"})
    assert adj(device, "a") == -12 and logged(device, "Start proc com.example.a for restart")


def test_force_stop_leaves_nothing_to_come_back():
    device = booted(a=SERVICE)
    device.do({"launch": "a"}, {"start_service": "s"}, "home", {"force_stop": "a"})
    device.do({"wait": "2min"})
    assert adj(device, "a") is None and not delays(device)
    assert [activity.package.name for activity in manager(device).stack.history] == ["launcher"]


def test_receivers_take_turns_and_one_can_start_a_service_that_stops_itself():
    starter = {"receivers": {"ping": {"time": "2s", "starts": "s"}}}
    device = booted(
        a=starter | {"services": {"s": {"stops_after": "30s"}}},
        b={"receivers": {"android.intent.action.PING": {"time": "3s"}}},
    )
    device.do({"broadcast": "PING"})
    (sent,) = recorded(device).broadcasts
    assert sent.finished == ("a", "b") and sent.duration_ms > 5000
    assert adj(device, "a") == 4
    device.do({"wait": "30s"})
    assert adj(device, "a") >= 7


def test_an_app_that_listens_for_the_end_of_boot_is_started_then():
    device = booted(a={"receivers": {"BOOT_COMPLETED": {}}}, b={})
    assert adj(device, "a") >= 7 and adj(device, "b") is None


def test_background_work_ranks_as_a_service_and_says_whether_it_finished():
    def work(app, thread):
        yield thread.sleep(30 * SECOND)

    device = booted(a={})
    first, second = (manager(device).run_in_background("a", "sync", work) for _ in range(2))
    device.do({"wait": "40s"})
    assert first.value is True and not second.triggered and adj(device, "a") == 4
    device.do({"kill": "a"}, {"wait": "10s"})
    assert second.value is False and adj(device, "a") is None and not recorded(device).anrs


@pytest.mark.parametrize(
    ("app", "step", "cause"),
    [
        ("binds: nothing", "home", ":2: apps.a.binds: unknown service 'nothing'"),
        ("queries: playback", "home", ":2: apps.a.queries: unknown provider"),
        ("receivers: {X: {starts: y}}", "home", ":2: apps.a.receivers: unknown service 'y'"),
        ("services: {x: {}}, providers: {x: {}}", "home", "'x' is a service's name too"),
        ("services: {x/y: {}}", "home", "cannot be a component's name"),
        ("services: {playback: {}}", "start_service: playback", "music/playback or a/playback"),
        ("receivers: {PING: {}}", "broadcast: PNG", ":5: broadcast: no app has a receiver"),
        ("", "broadcast: {action: X, to: a}", "a has no receiver for 'X'"),
        ("", "launch: {app: a, result_to: a}", "cannot ask itself"),
        ("", "hang: {app: b, time: 1s}", "unknown app 'b'"),
    ],
)
def test_a_mistake_is_found_before_the_run(tmp_path, app, step, cause):
    path = tmp_path / "s.yaml"
    path.write_text(f"apps:\n  a: {{package: x.a, {app}}}\nsteps:\n  - boot\n  - {step}\n")
    with pytest.raises(InputError) as error:
        sim.run(path)
    assert cause in str(error.value)
