"""Files' owners and modes, and who gets a socket."""

import os
import subprocess
from itertools import permutations, product
from random import Random
from types import SimpleNamespace

import pytest

from sim.errors import InputError
from sim.kernel.fs import READ, WRITE, FileSystem
from sim.scenario.live import Device
from tests.power.phones import booted, inside

ALICE = SimpleNamespace(uid=10001, gid=10001, groups=(3003,))


def outcomes(device, *steps):
    device.do(*steps)
    return [access.error for access in device.result().accesses[-len(steps) :]]


def test_a_socket_needs_the_permission_s_group():
    online = {"package": "com.example.online", "permissions": ["android.permission.INTERNET"]}
    paired = {"package": "com.example.paired", "permissions": "bluetooth"}
    admin = {"package": "com.example.admin", "permissions": "BLUETOOTH_ADMIN"}
    device = booted(online=online, paired=paired, admin=admin)

    def tries(who):
        kinds = "tcp", "udp", "raw", "bluetooth", "unix"
        return outcomes(device, *({"socket": {"as": who, "kind": kind}} for kind in kinds))

    assert tries("locker") == ["EACCES", "EACCES", "EACCES", "EPERM", None]
    assert tries("online") == [None, None, "EPERM", "EPERM", None]
    assert tries("paired") == ["EACCES", "EACCES", "EACCES", None, None]
    assert tries("admin") == tries("paired")
    assert tries("zygote") == [None] * 5


@pytest.mark.parametrize(("android", "listing"), [("1.6", None), ("2.3", "EACCES")])
def test_no_app_can_read_or_write_another_s_database(android, listing):
    device = booted({"android": android})
    apps = "browser", "contacts", "messages", "game", "phone"
    assert outcomes(device, *({"open": {"as": a, "database": a}} for a in apps)) == [None] * 5
    prying = [
        {"open": {"as": one, "database": other, "write": write}}
        for (one, other), write in product(permutations(apps, 2), (False, True))
    ]
    assert set(outcomes(device, *prying)) == {"EACCES"}
    paths = "/data/data", "/data/data/com.android.contacts", "/data/data/com.android.contacts/no"
    tries = ({"open": {"as": "game", "path": path}} for path in paths)
    assert outcomes(device, *tries) == ["EACCES", listing, "ENOENT"]


def test_permission_checks_agree_with_the_host_s_kernel(tmp_path):
    """As root, for every class of user; otherwise for the owner's."""
    root, rng, fs = os.geteuid() == 0, Random(1), FileSystem({})
    who = ALICE if root else SimpleNamespace(uid=os.geteuid(), gid=os.getegid(), groups=())
    tmp_path.chmod(0o755)
    for n in range(150):
        (tmp_path / str(n)).mkdir()
        (tmp_path / f"{n}/file").touch()
        for inode in fs.ensure(f"/{n}/file", 0), fs.mkdir(f"/{n}"):
            inode.mode, inode.uid, inode.gid = rng.randrange(0o1000), who.uid, who.gid
            if root:
                inode.uid, inode.gid = rng.choice([10001, 10002]), rng.choice([10001, 3003, 10002])
                os.chown(tmp_path / inode.path[1:], inode.uid, inode.gid)
            (tmp_path / inode.path[1:]).chmod(inode.mode)

    def allowed(path, wanted):
        try:
            return bool(fs.open(f"/{path}", who, wanted))
        except PermissionError:
            return False

    cases = [(f"{n}/file", flag) for n in range(150) for flag in "rw"]
    script = "".join(f"test -{flag} {path}; echo $?\n" for path, flag in cases)
    identity = {"user": who.uid, "group": who.gid, "extra_groups": who.groups} if root else {}
    host = subprocess.check_output(["/bin/sh", "-c", script], cwd=tmp_path, text=True, **identity)
    for folder in tmp_path.iterdir():
        folder.chmod(0o755)
    ours = [allowed(path, READ if flag == "r" else WRITE) for path, flag in cases]
    assert ours == [status == "0" for status in host.split()]
    assert 20 < sum(ours) < 280


def test_only_an_owner_changes_a_mode_and_only_root_gives_a_file_away():
    fs = FileSystem({})
    mine, theirs = fs.ensure("/data/mine", 0, uid=ALICE.uid), fs.ensure("/data/theirs", 0, 0o666)
    fs.chmod(mine.path, 0o600, ALICE)
    fs.chown(mine.path, None, 3003, ALICE)
    assert (mine.mode, mine.gid) == (0o600, 3003)
    for refused in (
        lambda: fs.chmod(theirs.path, 0o600, ALICE),
        lambda: fs.chown(mine.path, 10002, None, ALICE),
        lambda: fs.chown(mine.path, None, 1000, ALICE),
        lambda: fs.unlink(mine.path, ALICE),  # the directory is root's
        lambda: fs.rewrite("/data/new", 1, who=ALICE),
    ):
        with pytest.raises(PermissionError):
            refused()


def test_listing_deleting_and_the_space_used():
    fs = FileSystem({})
    for path, size in ("/data/a/one", 1), ("/data/a/two", 4097), ("/data/b", 0), ("/database", 9):
        fs.ensure(path, size)
    assert [each.path for each in fs.listdir("/data/a/../")] == ["/data/a", "/data/b"]
    assert fs.used("/data") == 3 * 4096
    with pytest.raises(NotADirectoryError):
        fs.stat("/data/b/c")
    with pytest.raises(OSError, match="not empty"):
        fs.unlink("/data/a")
    fs.remove_tree("/data/a")
    fs.unlink("/data/b")
    assert fs.listdir("/data") == [] and fs.used("/data") == 0


def test_rewriting_a_file_drops_its_cached_pages_but_not_those_in_use():
    device = Device("g1")
    for name in "gone", "stays":
        device.do(
            {"spawn": name},
            {"mmap": {"process": name, "name": "f", "size": "1MB", "file": f"/data/{name}"}},
            {"touch": {"process": name, "region": "f"}},
        )
    device.do({"kill": "gone"})
    for name in "gone", "stays":
        inside(device).kernel.fs.rewrite(f"/data/{name}", 1)
    device.wait("1s")
    assert device.snapshot().meminfo["Cached"] == 1024


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ({"open": {"as": "p"}}, "either `path` or `database`"),
        ({"open": {"as": "p", "path": "data"}}, "must start with /"),
        ({"chmod": {"as": "p", "path": "/a", "mode": 999}}, "not a mode"),
        ({"socket": "browser"}, "needs a `boot` step"),
        ({"socket": {"as": "p", "kind": "sctp"}}, "unknown value"),
    ],
)
def test_a_bad_step_is_explained(step, cause):
    with pytest.raises(InputError, match=cause):
        Device("g1").do({"spawn": "p"}, step)


@pytest.mark.parametrize("path", ["/proc/meminfo", "//dev/binder", "/data/../sys"])
def test_the_kernel_s_own_files_get_no_made_up_answer(path):
    with pytest.raises(InputError, match="not modelled"):
        Device().do({"spawn": "p"}, {"open": {"as": "p", "path": path}})


def test_a_report_of_accesses_is_not_taken_for_one_of_a_boot(droidsim):
    assert "Boot phases" not in droidsim("run", "isolation").out
