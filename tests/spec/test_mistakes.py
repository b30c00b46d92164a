"""Bad input gets its file, line and cause, status 2, and no traceback."""

import pytest

BOOT = "steps:\n  - boot\n"
BOMB = "a: &a [x,x,x,x,x,x,x,x,x]\n" + "".join(
    f"{new}: &{new} [{', '.join([f'*{old}'] * 9)}]\n"
    for old, new in zip("abcdefgh", "bcdefghi", strict=True)
)
SCENARIOS = [
    (BOOT + "  - lanch: maps\n", 3, "unknown step 'lanch'; did you mean 'launch'?"),
    (BOOT + "  - launch: brwser\n", 3, "unknown app 'brwser'; did you mean 'browser'?"),
    (BOOT + "  - wait: 30\n", 3, "wait.time: '30' needs a unit"),
    (BOOT + "  - wait: -3s\n", 3, "is not a time"),
    (BOOT + "  - wait: 9999d\n", 3, "outside the limits"),
    (BOOT + "  - launch\n", 3, "launch.app: is required"),
    (BOOT + "  - home: now\n", 3, "must be a mapping"),
    (BOOT + "  - {wait: 1s, launch: maps}\n", 3, "one verb"),
    (BOOT + "  - expect: {}\n", 3, "checks nothing"),
    (BOOT + "  - expect: {that: kills}\n", 3, "needs one of =="),
    (BOOT + "  - expect: {that: count(kils) == 0}\n", 3, "did you mean 'kills'?"),
    (BOOT + "  - expect: {dead: [mapps]}\n", 3, "did you mean 'maps'?"),
    (BOOT + "  - kill: maps\n", 3, "maps is not running"),
    (
        BOOT + "  - repeat:\n      times: 2\n      steps:\n        - hom\n",
        6,
        "did you mean 'home'?",
    ),
    (
        BOOT + "  - repeat: {times: 9999, steps: [{repeat: {times: 9999, steps: [home]}}]}\n",
        1,
        "over the limit",
    ),
    ("steps:\n  - launch: maps\n", 2, "put a `boot` step before it"),
    ("steps:\n  - spawn: p\n  - kill: p\n  - fork: {parent: p, child: q}\n", 4, "p is dead"),
    ("steps:\n  - spawn: p\n  - spawn: p\n", 3, "already running"),
    ("steps:\n  - spawn: p\n  - touch: {process: p, region: r}\n", 3, "no region 'r'"),
    (
        "steps:\n  - spawn: p\n  - mmap: {process: p, name: r, size: 4KB}\n"
        "  - touch: {process: p, region: r, size: 8KB}\n",
        4,
        "reaches beyond",
    ),
    ("seed: 1\nseed: 2\n" + BOOT, 2, "duplicate key 'seed'"),
    ("seed: many\n" + BOOT, 1, "seed: must be a valid integer"),
    ("stepz: []\n" + BOOT, 1, "did you mean 'steps'?"),
    ("profile: g2\n" + BOOT, 1, "unknown profile 'g2'"),
    ("steps:\n\t- boot\n", 2, "a tab"),
    ("steps: [boot\nseed: 1\n", 2, "not valid YAML"),
    ("```yaml\n" + BOOT + "```\n", 1, "a Markdown fence"),
    ("steps: boot\n", 1, "must be a list"),
    ("", 1, "is empty"),
    ("- boot\n", 1, "`key: value` lines"),
    (BOOT + "---\n" + BOOT, 4, "second YAML document"),
    ("seed: !!python/object/apply:os.getpid []\n" + BOOT, 1, "tags"),
    ("seed: \x01\n", 1, "control character"),
    ("seed: " + "[" * 200 + "]" * 200, 1, "nested deeper"),
    (BOMB, 5, "with aliases expanded"),
    ("extends: it.yaml\n" + BOOT, 1, "cycle"),
    ("apps:\n  hog: {java_heap: 4MB}\n" + BOOT, 2, "apps.hog.package: is required"),
    ("apps:\n  maps:\n    jave_heap: 4MB\n" + BOOT, 3, "did you mean 'java_heap'?"),
    ("apps:\n  twin: {extends: maps}\n" + BOOT, 2, "same package"),
    ("set:\n  memory.rom: 1GB\n" + BOOT, 2, "did you mean 'ram'?"),
    ("set:\n  ram: 1GB\n" + BOOT, 2, "as memory.ram"),
    ("set:\n  memory.ram: 1GB\n  memory: {ram: 2GB}\n" + BOOT, 3, "duplicate key 'memory.ram'"),
    ("memory: {ram: 1GB}\n" + BOOT, 1, "belongs in a profile"),
    ("profile: boot\n" + BOOT, 1, "that is a shipped scenario"),
    ("apps:\n  a: {package: a}\n  A: {package: b}\n" + BOOT, 3, "are the same name"),
    ("apps:\n  a: {package: zygote}\n" + BOOT, 2, "Android's own processes"),
    (BOOT + "  - expect: {that: 'count(launches[app=mial]) == 0'}\n", 3, "did you mean 'mail'?"),
    (BOOT + "  - launch maps\n", 3, "as in `launch: maps`"),
    (BOOT + "  - expect: {that: 'count(kills[byy=lmk]) == 0'}\n", 3, "did you mean 'by'?"),
    (BOOT + "  - expect: {that: 'count(kills[by=lmkd]) == 0'}\n", 3, "did you mean 'lmk'?"),
    (BOOT + "  - expect: {that: 'launches[0].kind != hott'}\n", 3, "did you mean 'hot'?"),
    (BOOT + "  - expect: {that: 'seed != kils[0].pid'}\n", 3, "no key 'kils'"),
    (BOOT + "  - expect: {that: 'duration_s != 3s'}\n", 3, "not a plain number"),
    (BOOT + "  - repeat: {times: 9999, steps: [snapshot: a]}\n", 1, "9,999 snapshots"),
    ("steps:\n  - spawn: p\n  - mmap: {process: p, name: r, size: 4KB, file: /}\n", 3, "a folder"),
    ("%YAML 1.3\n---\n" + BOOT, 1, "%YAML version"),
    ('name: "\\UFFFFFFFF"\n' + BOOT, 1, "no character"),
]
PROFILES = [
    ("memory:\n  ram: 192\n", 3, "memory.ram: '192' needs a unit"),
    ("memory:\n  ram: 192 furlongs\n", 3, "unknown unit 'furlongs'"),
    ("memory:\n  ram: 1,5GB\n", 3, "is not a size"),
    ("memory:\n  ram: 64GB\n", 3, "outside the limits"),
    ("memory:\n  ram: 64MB\n", 3, "memory.ram: 91MB is reserved of 64MB"),
    ("memory:\n  reserved: 300MB\n", 3, "Linux would get nothing"),
    ("cpu:\n  clok: 1GHz\n", 3, "cpu.clok: unknown key; did you mean 'clock'?"),
    ("android: 2.1\n", 2, "unknown release '2.1'"),
    ("lmk:\n  minfree: [3, 2]\n", 3, "must ascend"),
    ("lmk:\n  minfree: 1,2,3,4,5,6,7\n", 3, "at most 6"),
    ("init:\n  rc: missing.rc\n", 3, "there is no file"),
    ("flash:\n  latency: 9999999d\n", 3, "over 3660d"),
    ("boot_apps:\n  - launcher\n  - fone\n", 4, "did you mean 'phone'?"),
]


def refused(ran, where, cause):
    assert (ran.status, ran.out) == (2, "")
    assert any(
        line.startswith(f"error: {where}: ") and cause in line for line in ran.err.splitlines()
    ), ran.err


@pytest.mark.parametrize(("text", "line", "cause"), SCENARIOS, ids=[case[2] for case in SCENARIOS])
def test_a_mistake_in_a_scenario(droidsim, tmp_path, text, line, cause):
    (file := tmp_path / "it.yaml").write_text(text)
    refused(droidsim("run", file), f"{file}:{line}", cause)


@pytest.mark.parametrize(("text", "line", "cause"), PROFILES, ids=[case[2] for case in PROFILES])
def test_a_mistake_in_a_profile(droidsim, tmp_path, text, line, cause):
    (file := tmp_path / "it.yaml").write_text("extends: g1\n" + text)
    refused(droidsim("run", "boot", "--profile", file), f"{file}:{line}", cause)


def test_a_mistake_in_what_is_extended_names_that_file(droidsim, tmp_path):
    (tmp_path / "base.yaml").write_text("extends: g1\ncpu: {clock: fast}\n")
    (tmp_path / "mine.yaml").write_text("extends: base.yaml\n")
    ran = droidsim("run", "boot", "--profile", tmp_path / "mine.yaml")
    refused(ran, f"{tmp_path / 'base.yaml'}:2", "not a clock rate")


def test_all_of_a_files_mistakes_come_at_once_in_order(droidsim, tmp_path):
    text = (
        "sed: 1\nseed: 1\nseed: 2\napps:\n  maps: {java_heap: 4}\n"
        + BOOT
        + "  - wat: 3s\n  - launch: x\n"
    )
    (file := tmp_path / "it.yaml").write_text(text)
    lines = [
        line.removeprefix(f"error: {file}:") for line in droidsim("run", file).err.splitlines()
    ]
    assert [line.split(":")[0] for line in lines] == ["1", "3", "5", "8", "9"]


@pytest.mark.parametrize(
    "steps",
    [
        "[boot: {x: 1}, launch: maps]",
        "[bot, launch: maps]",
        "[spawn: {name: p, oom_adj: 99}, mmap: {process: p, name: a, size: 1MB}]",
        "[spawn: p, mmap: {process: p, name: a, size: 1}, touch: {process: p, region: a}]",
    ],
)
def test_the_steps_after_a_mistake_are_not_blamed_for_it(droidsim, tmp_path, steps):
    (file := tmp_path / "it.yaml").write_text(f"steps: {steps}")
    assert droidsim("run", file).err.count("error: ") == 1


@pytest.mark.parametrize("option", ["--output", "--log", "--html"])
@pytest.mark.parametrize("name", ["it.yaml", "base.yaml", "link.yaml", "my.rc"])
def test_an_output_never_replaces_an_input(droidsim, tmp_path, option, name):
    (tmp_path / "it.yaml").write_text("extends: base.yaml\nset: {init.rc: my.rc}")
    (tmp_path / "base.yaml").write_text("steps: []")
    (tmp_path / "my.rc").write_text("on boot")
    (tmp_path / "link.yaml").symlink_to("it.yaml")
    before = (tmp_path / name).read_text()
    ran = droidsim("run", tmp_path / "it.yaml", option, tmp_path / name)
    refused(ran, tmp_path / name, "one of the inputs")
    assert (tmp_path / name).read_text() == before


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("memory.ram=256", "needs a unit"),
        ("memory.ram", "needs KEY=VALUE"),
        ("memry.ram=1GB", "'memory'?"),
    ],
)
def test_a_mistake_in_a_setting(droidsim, option, cause):
    refused(droidsim("run", "boot", "--set", option), f"--set {option}", cause)


def test_a_file_past_the_size_limit_is_not_parsed(droidsim, tmp_path):
    (file := tmp_path / "it.yaml").write_text("#" * 2**21)
    refused(droidsim("run", file), file, "larger than the limit of 1MB")
