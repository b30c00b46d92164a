"""`droidsim serve`, with Debian's adb, with adbutils, and with a client that misbehaves.

Everything here stays on 127.0.0.1, on ports that the tests open themselves.
"""

import asyncio
import os
import re
import signal
import socket
import struct
import subprocess
import sys
import time
from contextlib import closing, suppress
from itertools import takewhile

import pytest

from sim.adb import server, sync, wire
from sim.shell import files
from tests.conftest import ROOT
from tests.shell.phones import APK, MINFREE, Handset

SPEED, PATIENCE = 20, 60
PACKAGE = "com.example.notes"


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    """A served G1. It must end quietly at Ctrl-C, whatever the tests did to it."""
    log = tmp_path_factory.mktemp("serve") / "stderr"
    command = [sys.executable, "-m", "sim", "serve", "--port", "0", "--speed", str(SPEED)]
    with (
        log.open("w") as err,
        subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=err,
            text=True,
            cwd=ROOT,
            # A suite that runs in the background would hand down an ignored Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process,
    ):
        try:
            number = int(
                re.fullmatch(r"adb connect 127.0.0.1:(\d+)\n", process.stdout.readline())[1]
            )
            yield number
            with closing(Client(number)) as lingering:
                lingering.open("shell:logcat")
                process.send_signal(signal.SIGINT)
                assert process.wait(PATIENCE) == 0
        finally:
            process.kill()
    assert "Traceback" not in log.read_text()


class Adb:
    def __init__(self, program, home, device_port):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        quiet = {"ADB_MDNS": "0", "ADB_EMU": "0", "ADB_USB": "0"}
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(home),
            "TMPDIR": str(home),
        } | quiet
        self.serial = f"127.0.0.1:{device_port}"
        self.command = [program, "-P", str(self.port)]

    def start(self, *arguments, **options):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | options
        command = [*self.command, "-s", self.serial, *map(str, arguments)]
        return subprocess.Popen(command, env=self.environment, **pipes)

    def run(self, *arguments, stdin=b""):
        with self.start(*arguments) as process:
            try:
                out, err = process.communicate(stdin, PATIENCE)
            finally:
                process.kill()
        return process.returncode, out.decode(errors="replace"), err.decode()

    def __call__(self, *arguments, stdin=b""):
        status, out, err = self.run(*arguments, stdin=stdin)
        assert status == 0, (out, err)
        return out


@pytest.fixture(scope="module")
def adb(tool, port, tmp_path_factory):
    adb = Adb(tool("adb"), tmp_path_factory.mktemp("home"), port)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        [*adb.command, "nodaemon", "server"], env=adb.environment, **quiet
    ) as own:
        try:
            eventually(lambda: listens(adb.port))  # or adb would start a server of its own
            assert "connected to" in adb("connect", adb.serial)
            adb("wait-for-device")
            yield adb
        finally:
            own.kill()


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def eventually(check):
    deadline = time.monotonic() + PATIENCE
    while not (found := check()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def provoke_a_kill(shell):
    """Raise the last slot above all RAM, so that the next reclaim kills whatever is in it."""
    usual = shell(f"cat {MINFREE}").strip()
    shell("am broadcast -a WAKE settings; am broadcast -a WAKE gallery; logcat -c; dmesg -c")
    shell(f"echo {usual.rpartition(',')[0]},99999 > {MINFREE}")
    shell(f"am start -W -S browser; am start -W -S maps; echo {usual} > {MINFREE}")
    return re.search(r"send sigkill to (\d+) .*adj 15", shell("dmesg"))[1]


def test_adb_installs_starts_finds_in_procrank_and_sees_a_kill_in_logcat(adb):
    assert "Success" in adb("install", APK)
    assert adb("shell", "ls /data/local/tmp") == ""
    assert "Status: ok" in adb("shell", "am", "start", "-W", PACKAGE)
    assert re.search(rf"\d+K  {PACKAGE}\n", adb("shell", "procrank"))
    with adb.start("logcat", "-s", "ActivityManager") as logcat:
        try:
            logcat.stdout.readline()
            pid = provoke_a_kill(lambda line: adb("shell", line))
            adb("shell", "log -t ActivityManager the end")
            lines = b"".join(takewhile(lambda line: b"the end" not in line, logcat.stdout))
        finally:
            logcat.kill()
    assert f"(pid {pid}) has died." in lines.decode()
    assert f"(pid {pid}) has died." in adb("logcat", "-d")
    assert "Success" in adb("uninstall", PACKAGE)


def test_adbutils_does_the_same(adb, library, tmp_path):
    device = library("adbutils").AdbClient("127.0.0.1", adb.port, PATIENCE).device(adb.serial)
    device.install(str(APK), nolaunch=True, silent=True)
    assert PACKAGE in device.list_packages()
    device.app_start(PACKAGE)
    eventually(lambda: PACKAGE in device.shell("procrank"))
    pid = provoke_a_kill(device.shell)
    eventually(lambda: f"(pid {pid}) has died." in device.shell("logcat -d"))
    assert device.shell2("exit_code=1; false").returncode == 1
    assert device.shell2("echo a; exit 3", v2=True).returncode == 3
    assert device.getprop("ro.build.version.release") == "1.6"
    device.sync.push(b"hello", "/sdcard/utils/a.txt")
    assert [entry.path for entry in device.sync.list("/sdcard/utils")] == ["a.txt"]
    assert device.sync.read_bytes("/sdcard/utils/a.txt") == b"hello"
    device.uninstall(PACKAGE)
    assert PACKAGE not in device.list_packages()


def test_shell_carries_input_errors_and_status(adb):
    assert adb.run("shell", "echo out; echo err >&2; exit 3") == (3, "out\n", "err\n")
    assert adb("shell", "wc -c", stdin=bytes(1_000_000)) == "1000000\n"
    assert adb("shell", stdin=b"cd /proc\npwd\n") == "/proc\n"
    assert adb("exec-out", "echo a") == "a\n"
    status, out, err = adb.run("shell", "-tt", stdin=b"pwd\nexit 4\n")
    assert (status, err) == (4, "") and "/\r\n# " in out  # amid the echo of what was typed ahead
    assert "model:g1" in adb("devices", "-l")


def test_push_and_pull_keep_every_byte(adb, tmp_path):
    data = os.urandom(1_500_000)
    (tmp_path / "up" / "in").mkdir(parents=True)
    (tmp_path / "up" / "in" / "a, b.bin").write_bytes(data)
    (tmp_path / "up" / "empty").touch()
    adb("push", tmp_path / "up", "/sdcard/")
    adb("pull", "/sdcard/up", tmp_path / "down")
    assert (tmp_path / "down" / "in" / "a, b.bin").read_bytes() == data
    assert (tmp_path / "down" / "empty").read_bytes() == b""
    adb("pull", "/proc/meminfo", tmp_path)
    assert (tmp_path / "meminfo").read_text().startswith("MemTotal:")
    assert "only this file's size" in "".join(adb.run("pull", "/init", tmp_path)[1:])


def test_a_failed_install_says_why(adb, tmp_path):
    (tmp_path / "cut.apk").write_bytes(APK.read_bytes()[:-30])
    status, *said = adb.run("install", tmp_path / "cut.apk")
    assert status != 0
    assert "INSTALL_PARSE_FAILED" in "".join(said)


def test_no_path_or_command_reaches_the_host(adb, tmp_path):
    secret, target = tmp_path / "secret", tmp_path / "made"
    secret.write_text("the host's")
    for prefix in "", "/sdcard/../../..":
        assert adb.run("pull", f"{prefix}{secret}", tmp_path / "copy")[0] != 0
        assert adb.run("push", secret, f"{prefix}{target}")[0] != 0
        for line in "cat {0}", "sh {0}", "ls {0}", "rm {0}", "pm install {0}", "echo x > {1}":
            assert adb.run("shell", line.format(f"{prefix}{secret}", f"{prefix}{target}"))[0] == 1
    assert adb.run("shell", f"{sys.executable} -V")[0] == 127
    assert [path.name for path in tmp_path.iterdir()] == ["secret"]


def packet(command, first=0, second=0, payload=b"", size=None, checksum=0):
    code = int.from_bytes(command, "little")
    size = len(payload) if size is None else size
    return struct.pack("<6I", code, first, second, size, checksum, code ^ 0xFFFFFFFF) + payload


class Client:
    """Speaks the protocol by hand, and so can speak it badly."""

    def __init__(self, port, greet=True):
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE)
        self.file, self.ids = self.socket.makefile("rb"), iter(range(1, 10**6))
        if greet:
            self.send(b"CNXN", 0x01000000, 4096, b"host::\0")
            assert self.receive()[:3] == (b"CNXN", 0x01000000, 4096)

    def close(self):
        self.file.close()
        self.socket.close()

    def send(self, *fields, **options):
        self.socket.sendall(packet(*fields, **options))

    def receive(self):
        command, first, second, size, checksum, _ = struct.unpack("<4s5I", self.file.read(24))
        payload = self.file.read(size)
        assert size <= 4096 and checksum == sum(payload)
        return command, first, second, payload

    def open(self, service):
        """Our id and the device's, which is 0 if it refuses."""
        self.send(b"OPEN", own := next(self.ids), 0, service.encode() + b"\0")
        while (answer := self.receive())[2] != own:
            pass
        return own, answer[1]

    def read(self, stream, until=None):
        data = b""
        while not (until and until in data):
            command, _, own, payload = self.receive()
            if (command, own) == (b"CLSE", stream[0]):
                break
            if (command, own) == (b"WRTE", stream[0]):
                data += payload
                self.send(b"OKAY", *stream)
        return data

    def ask(self, service, data=b""):
        stream = self.open(service)
        for start in range(0, len(data), 4096):
            self.send(b"WRTE", *stream, data[start : start + 4096])
        return self.read(stream)

    def is_dropped(self):
        with suppress(ConnectionError):
            while self.file.read(4096):
                pass
        return True


@pytest.fixture
def connect(port):
    clients = []
    yield lambda greet=True: clients.append(Client(port, greet)) or clients[-1]
    for client in clients:
        client.close()
    with closing(Client(port)) as client:
        assert client.ask("shell:echo alive") == b"alive\n"


@pytest.mark.parametrize(
    ("greet", "data"),
    [
        (False, b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n"),
        (False, packet(b"OPEN", 1, 0, b"shell:id\0")),
        (False, packet(b"CNXN", 0x01000000, 0, b"host::")),
        (True, packet(b"OPEN", 1, 0, size=2**31)),
        (True, packet(b"OPEN", 1, 0, b"shell:id\0", checksum=1)),
        (True, packet(b"WHAT")),
    ],
)
def test_a_broken_packet_drops_only_its_client(connect, greet, data):
    client = connect(greet)
    client.socket.sendall(data)
    assert client.is_dropped()


def test_a_client_that_floods_or_sends_a_huge_frame_is_dropped(connect):
    flooding, framing = connect(), connect()
    stream = flooding.open("shell:sleep 1d")
    with suppress(ConnectionError):
        for _ in range(400):
            flooding.send(b"WRTE", *stream, bytes(4096))
    framing.send(b"WRTE", *framing.open("shell,v2:cat"), struct.pack("<BI", 0, 2**31))
    assert flooding.is_dropped() and framing.is_dropped()


def test_services_beyond_the_phone_are_refused(connect, port):
    client = connect()
    for service in f"tcp:{port}", "localabstract:x", "dev:/dev/null", "reverse:list-forward", "":
        assert client.open(service)[1] == 0


def test_slow_clients_stall_no_other(connect):
    connect(greet=False).socket.sendall(packet(b"CNXN")[:9])
    slow = connect()
    for line in "logcat", "sleep 1d", "top -d 0.01", "while :; do procrank; done", "cat":
        slow.open(f"shell:{line}")  # and never acknowledge a byte
    busy = " ".join(map(str, range(300)))
    slow.open(
        f"shell:for a in {busy}; do for b in {busy}; do for c in {busy}; do :; done; done; done"
    )
    assert connect().ask("shell:sleep 2; echo served") == b"served\n"


def test_streams_are_capped(connect):
    client = connect()
    theirs = [client.open("shell:cat")[1] for _ in range(server.MOST_STREAMS + 1)]
    assert all(theirs[:-1]) and not theirs[-1]


def test_a_terminal_echoes_erases_and_interrupts(connect):
    client = connect()
    stream = client.open("shell:")
    assert client.read(stream, b"# ") == b"# "
    client.send(b"WRTE", *stream, b"\x1b[Apwx\x7fd\r")
    assert client.read(stream, b"# ") == b"pwx\b \bd\r\n/\r\n# "
    client.send(b"WRTE", *stream, b"logcat | grep Zygote\r")
    client.read(stream, b"Zygote\r\n")
    client.send(b"WRTE", *stream, b"\x03")
    client.read(stream, b"# ")
    client.send(b"WRTE", *stream, b"echo $?\r\x04")
    assert b"130\r\n" in client.read(stream)


def request(verb, data=b"", size=None):
    return verb + struct.pack("<I", len(data) if size is None else size) + data


@pytest.mark.parametrize(
    ("data", "refusal"),
    [
        (request(b"STA2", b"/"), b"unknown request"),
        (request(b"STAT", size=2**31), b"path too long"),
        (request(b"SEND", b"/sdcard/f"), b"not PATH,MODE"),
        (request(b"SEND", b"/sdcard/f,420") + request(b"DATA", size=2**31), b"invalid data"),
        (request(b"SEND", b"/sdcard/f,41471") + request(b"DONE"), b"only regular files"),
        (request(b"SEND", b"/system/f,420") + request(b"DONE"), b"Read-only"),
        (request(b"RECV", b"/sdcard/\0"), b"Invalid argument"),
    ],
)
def test_a_bad_transfer_is_refused(connect, data, refusal):
    answer = connect().ask("sync:", data)
    assert answer.startswith(b"FAIL") and refusal in answer


def served(talk, speed=1):
    """Run `talk(port)` against a server in this process, where its limits can be made small."""
    complaints = []
    own = server.Server(Handset(boot=False).phone, speed, complaints.append)

    async def main():
        ports = asyncio.Queue()
        running = asyncio.create_task(own.run("127.0.0.1", 0, ports.put_nowait))
        try:
            await asyncio.to_thread(talk, await ports.get())
        finally:
            running.cancel()
            await asyncio.wait([running])

    asyncio.run(main())
    assert (own.pacer.quota.left, own.pacer.jobs) == (type(own.pacer.quota)().left, [])
    return complaints


def test_time_follows_the_wall_clock_and_never_runs_ahead():
    started = time.monotonic()

    def talk(port):
        with closing(Client(port)) as client:
            uptime = float(client.ask("shell:sleep 300; cat /proc/uptime").split()[0])
        assert 300 <= uptime <= 1000 * (time.monotonic() - started)

    served(talk, 1000)  # at the wall clock's own speed, the client's patience would run out


def test_connections_are_capped(monkeypatch):
    monkeypatch.setattr(server, "MOST_CONNECTIONS", 1)

    def talk(port):
        with closing(Client(port)) as first, closing(Client(port, False)) as second:
            assert second.is_dropped() and first.ask("shell:pwd") == b"/\n"

    assert served(talk) == ["dropped a client: there are 1 connections already"]


def test_pushes_are_capped_and_never_stored_in_part(monkeypatch):
    monkeypatch.setattr(sync, "LARGEST_FILE", 5000)
    monkeypatch.setattr(files, "ALL_FILES", 6000)

    def push(name, size):
        return request(b"SEND", b"/sdcard/%s,420" % name) + request(b"DATA", bytes(size))

    def talk(port):
        with closing(Client(port)) as client:
            done = request(b"DONE") + request(b"QUIT")
            assert b"File too large" in client.ask("sync:", push(b"a", 5001) + done)
            assert client.ask("sync:", push(b"b", 4000) + done) == request(b"OKAY")
            assert b"No space left" in client.ask("sync:", push(b"c", 4000) + done)
            client.send(b"WRTE", *client.open("sync:"), push(b"d", 100))
            assert client.ask("shell:ls /sdcard") == b"b\n"

    assert served(talk) == []


def test_a_fault_in_one_command_ends_only_that_command(monkeypatch):
    monkeypatch.setattr(files.Files, "names", lambda *_: 1 / 0)

    def talk(port):
        with closing(Client(port)) as client:
            assert b"a fault in droidsim: ZeroDivisionError" in client.ask("shell:ls")
            assert client.ask("shell:pwd") == b"/\n"

    served(talk)


@pytest.mark.parametrize("begun", [b"", b"CNXN"])
def test_a_silent_client_loses_its_place(monkeypatch, begun):
    monkeypatch.setattr(server, "GREETING", 2 * PATIENCE if begun else 0.1)
    monkeypatch.setattr(wire, "PATIENCE", 0.1)

    def talk(port):
        with closing(Client(port, False)) as client:
            client.socket.sendall(begun)
            assert client.is_dropped()

    assert served(talk) == ["dropped a client: it fell silent before it had finished a packet"]


@pytest.mark.parametrize(
    ("options", "host", "warned"),
    [
        ([], "127.0.0.1", False),
        (["--host", "::1"], "::1", False),
        (["--host", "0.0.0.0"], "0.0.0.0", True),
    ],
)
def test_only_an_address_beyond_loopback_is_warned_of(droidsim, monkeypatch, options, host, warned):
    asked = []
    monkeypatch.setattr(server, "serve", lambda phone, *where: asked.append(where[:3]))
    ran = droidsim("serve", *options)
    assert asked == [(host, 5555, 1.0)]
    assert ("no authentication" in ran.err) == warned


def test_bad_options_are_explained(droidsim, port):
    for options, cause in [
        (["--host", "phone.example"], "is not an IP address"),
        (["--speed", "0"], "must be above 0"),
        (["--speed", "nan"], "must be above 0"),
        (["--port", port], "is in use"),
    ]:
        ran = droidsim("serve", *options)
        assert ran.status == 2 and cause in ran.err
