"""Who may register a name, and what becomes of it."""

import pytest

from sim.framework.servicemanager import get_service, registered
from sim.kernel.binder.driver import MANAGER
from sim.spec.ids import MEDIA, RADIO, SYSTEM
from sim.spec.units import SECOND
from tests.binder.checks import check_binder
from tests.binder.rig import Rig


@pytest.mark.parametrize(
    ("android", "uid", "name", "allowed"),
    [
        ("1.6", SYSTEM, "anything", True),
        ("1.6", 10001, "anything", False),
        ("1.6", 10001, "phone", False),
        ("1.6", RADIO, "phone", True),
        ("1.6", MEDIA, "phone", False),
        ("1.6", MEDIA, "media.audio_policy", False),
        ("2.3", MEDIA, "media.audio_policy", True),
        ("2.3", 1025, "nfc", True),
        ("4.4", 1019, "drm.drmManager", True),
    ],
)
def test_registering_depends_on_the_uid(android, uid, name, allowed):
    rig = Rig(android=android)
    proc = rig.open("p", uid)
    assert rig.publish(proc, name) is allowed
    assert any("PERMISSION DENIED" in line for line in rig.messages) is not allowed
    assert len(proc.nodes) == allowed


def test_a_name_has_1_to_127_characters():
    rig = Rig()
    proc = rig.open("p")
    assert [rig.publish(proc, "x" * n) for n in (0, 1, 127, 128)] == [False, True, True, False]


@pytest.mark.parametrize(("android", "owner"), [("2.3", "first"), ("4.4", "second")])
def test_only_later_releases_let_a_living_name_be_taken(android, owner):
    rig = Rig(android=android)
    procs = {name: rig.open(name) for name in ("first", "second", "client")}
    rig.publish(procs["first"], "name")
    rig.publish(procs["second"], "name")
    client = procs["client"]
    assert client.refs[rig.handle(client, "name")].node.owner is procs[owner]
    assert [name for name, proc in procs.items() if proc.nodes] == [owner]


def test_a_dead_service_stays_listed_and_can_be_registered_again():
    rig = Rig()
    server, client = rig.open("server"), rig.open("client")
    rig.publish(server, "old")
    rig.publish(client, "new")
    rig.kill(server.process)
    rig.settle()
    assert "service 'old' died" in rig.messages
    assert rig.handle(client, "old") is None
    assert list(registered(rig.driver)) == ["old", "new"]
    check_binder(rig.kernel)
    assert rig.publish(client, "old") and registered(rig.driver)["old"]


def test_a_client_waits_five_seconds_for_a_name():
    rig = Rig()
    client, began = rig.open("client"), rig.env.now
    assert rig.do(client, lambda thread: get_service(thread, client, "late")) is None
    assert (rig.env.now - began) // SECOND == 5 == rig.messages.count("Waiting for service late...")


def test_there_is_one_context_manager_and_its_uid_is_remembered():
    rig = Rig()
    assert rig.start_manager().status == 1
    rig.kill(rig.manager)
    assert rig.call(rig.open("client"), MANAGER).status == "dead"
    assert rig.start_manager(uid=10001).status == 1
    assert rig.start_manager().alive
