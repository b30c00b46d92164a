"""However time passes, a phone that does nothing but crash stops instead of holding the host."""

import asyncio
import json

import pytest

import sim
from sim.adb import server
from sim.scenario import loops

LOOPING = {
    "set": {
        "boot_apps": ["launcher", "phone"],
        "memory.ram": "512MB",
        "power.screen_timeout": "never",
    },
    "apps": {"phone": {"java_heap": "200MB"}},
    "steps": ["boot"],
}
VERDICT = "the phone was in a crash loop: com.android.phone had died 10 times in a row"


@pytest.fixture(autouse=True)
def fewer_rounds(monkeypatch):
    monkeypatch.setattr(loops, "ROUNDS_IN_A_WAIT", 10)


@pytest.fixture
def looping(tmp_path):
    (tmp_path / "looping.yaml").write_text(json.dumps(LOOPING))
    return tmp_path / "looping.yaml"


@pytest.mark.parametrize("step", [{"use": {"launches": 1, "calls": 0}}, {"shell": "sleep 100d"}])
def test_a_step_ends_the_run(step):
    assert sim.run(LOOPING | {"steps": ["boot", step]}).stopped.startswith(VERDICT)


def test_the_shell_s_sleep_fails_and_the_phone_can_be_looked_into(droidsim, looping):
    ran = droidsim("shell", looping, "-c", "sleep 100d || logcat | grep -c OutOfMemoryError")
    assert f"sleep: the phone has stopped: {VERDICT}" in ran.err and int(ran.out) >= 10


def test_serve_says_so(droidsim, looping, monkeypatch):
    def serve(phone, host, port, speed, listening, say):
        async def until_it_speaks():
            said = asyncio.Queue()
            pacing = asyncio.create_task(server.Pacer(phone, speed, said.put_nowait).run())
            say(await asyncio.wait_for(said.get(), 120))
            pacing.cancel()

        asyncio.run(until_it_speaks())

    monkeypatch.setattr(server, "serve", serve)
    assert VERDICT in droidsim("serve", looping, "--speed", 10_000).err
