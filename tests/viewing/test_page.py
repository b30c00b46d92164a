"""--html, read back by a parser and by Chromium."""

import csv
import io
import json
import os
import re
import subprocess
import sys
from html.parser import HTMLParser
from itertools import product

import pytest

import sim
from scripts.chromium import look
from sim.report.html.clock import Clock
from sim.report.html.page import render
from sim.report.phases import stages
from sim.results.study import Row, Sweep
from sim.results.summary import summarise
from tests.conftest import ROOT

NAMES = ["<script>alert(1)</script>", "=1+1", "[red]", "$x$", '"><img src=x>', "{{ 7*7 }}"]
TAGS = """html head meta title style body header main footer nav section h1 h2 h3 p a b i ul li div
span pre table tbody tr th td details summary form label input svg path"""


class Read(HTMLParser):
    """A page's elements, and its words."""

    def __init__(self, text):
        super().__init__()
        self.elements, self.words = [], []
        self.feed(text)
        assert {tag for tag, _ in self.elements} <= set(TAGS.split())
        for _, attributes in self.elements:
            assert attributes.get("href", "#").startswith("#") and "src" not in attributes
            assert not re.search("nan|inf|e[+-]", attributes.get("style", ""))

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.words.append(data.strip())

    def styled(self, style):
        return [each for _, each in self.elements if each.get("class") == style and "style" in each]


def number(element, name):
    return float(re.search(rf"{name}:([\d.]+)%", element["style"])[1])


def test_it_opens_with_the_findings_and_has_every_chart(switching):
    words = Read(render(switching)).words
    titles = ["RAM over time", "What the killer sees", "Processes", "By process, at the end"]
    kills = next(word for word in words if word.startswith("Killed: "))
    places = [words.index(word) for word in [kills, *titles, "launch", "Stages", "Kills (MB)"]]
    assert places == sorted(places)
    for process in switching.snapshots[-1].processes:
        assert f"{process.pss_kb:,}" in words
    assert "libwebcore.so" in words and "zygote preloads classes" in words


def test_marks_and_bars_stand_where_the_result_says(switching):
    page = Read(render(switching))
    kills = [kill for kill in switching.kills if kill.by in ("lmk", "oom")]
    for kill, pin in zip(kills, page.styled("pin killed"), strict=False):
        assert number(pin, "left") == pytest.approx(100 * kill.time_s / switching.duration_s, 1e-4)
        assert kill.process in pin["title"] and kill.reason in pin["title"]
    # Above the RAM, and on its lifeline; the killer's own also against minfree.
    assert len(page.styled("pin killed")) == 2 * len(kills) + switching.metrics.kills_by["lmk"]
    longest = max(launch.duration_ms for launch in switching.launches)
    expected = [100 * launch.split_ms["cpu"] / longest for launch in switching.launches]
    assert [number(bar, "width") for bar in page.styled("cpu")] == pytest.approx(expected, abs=0.01)


def test_the_stages_of_a_boot_cover_it(switching):
    steps = list(stages(switching, switching.boot))
    assert [step.start_s for step in steps] == [0, *(step.end_s for step in steps[:-1])]
    assert steps[-1].end_s == switching.boot.completed_s


@pytest.mark.parametrize("length", [0, 1e-6, 0.8, 9.99, 90, 91, 600, 7199, 86400, 4e5, 3e7])
def test_any_length_of_run_has_a_legible_axis(length):
    for zoom, ticks in Clock(0, length).axes().items():
        assert len({tick.label for tick in ticks}) == len(ticks) <= 9 * zoom
        assert len(ticks) >= (3 * zoom if length else 1)


def test_a_saved_run_gives_the_same_bytes_in_another_process(switching, saved, tmp_path):
    command = [sys.executable, "-m", "sim", "report", saved, "--html", tmp_path / "page.html"]
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    subprocess.run(command, cwd=ROOT, env=environment, check=True, capture_output=True)
    assert (tmp_path / "page.html").read_text("utf-8") == render(switching)


def test_a_page_cannot_replace_its_result(droidsim, saved):
    before = saved.read_bytes()
    assert droidsim("report", saved, "--html", saved).status == 2
    assert saved.read_bytes() == before


def test_snapshot_and_process_choose_what_stands_open(droidsim, saved, tmp_path):
    options = "--snapshot", "booted", "--process", "launcher", "--format", "json"
    assert droidsim("report", saved, "--html", tmp_path / "page.html", *options).status == 0
    text = (tmp_path / "page.html").read_text("utf-8")
    assert Read(text).words.count("By process, at 'booted'") == 1
    assert re.findall(r'<details open><summary class="bar">.*?>([\w.]+)<', text, re.S) == [
        "com.android.launcher"
    ]


def test_a_failed_boot_comes_first():
    words = Read(render(sim.run("boot-loop"))).words
    assert words.index("First failure") < words.index("never finished") < words.index("Processes")


@pytest.mark.parametrize("steps", [[], [{"wait": "1s"}], [{"spawn": "a"}, {"kill": "a"}]])
def test_a_run_with_next_to_nothing_in_it(steps):
    assert "RAM over time" in Read(render(sim.run({"steps": steps}))).words


def test_a_day_is_small_and_renders_offline(droidsim, tool, library, tmp_path):
    page, picture = tmp_path / "day.html", tmp_path / "day.png"
    assert droidsim("run", "day", "--html", page).status == 0
    assert page.stat().st_size < 3_000_000
    seen = look(tool("chromium"), page, picture, 1200, 1400)
    assert "CONSOLE" not in seen.stderr  # where anything that the page's policy blocked would be
    assert "RAM over time" in Read(seen.stdout).words
    pixels = library("PIL.Image").open(picture).convert("RGB")
    colours = {"#{:02x}{:02x}{:02x}".format(*rgb): n for n, rgb in pixels.getcolors(1 << 24)}
    for style in "cache", "anon", "kernel", "rank1", "rank5":
        assert colours[re.search(rf"\.{style} {{ --c: (#\w+)", seen.stdout)[1]] > 2000


def test_names_stay_text_everywhere(droidsim, tool, tmp_path):
    steps = []
    for name in NAMES:
        steps += [
            {"spawn": name},
            {"mmap": {"process": name, "name": name, "size": "1MB"}},
            {"touch": {"process": name, "region": name, "write": True}},
        ]
    steps += [{"snapshot": NAMES[0]}, *({"kill": name} for name in NAMES)]
    scenario, page = tmp_path / "odd.yaml", tmp_path / "odd.html"
    scenario.write_text(json.dumps({"name": NAMES[0], "steps": steps}))
    terminal = droidsim("run", scenario, "--html", page, "--snapshot", NAMES[0]).out
    browser = Read(look(tool("chromium"), page, tmp_path / "odd.png", 800, 600).stdout)
    tips = [pin["title"] for pin in browser.styled("pin ended")]
    table = csv.DictReader(io.StringIO(droidsim("run", scenario, "--format", "csv").out))
    assert [row["name"] for row in table] == [f"'{n}" if n[0] == "=" else n for n in NAMES]
    for name in NAMES:
        assert name in terminal
        assert browser.words.count(name) >= 4  # its lifeline, its bar, its mapping and its kill
        assert any(name in tip for tip in tips)


def made_up(axes, seeds=2):
    """A sweep in which kills follow the first setting."""
    rows = [
        Row(
            profile="g1",
            settings=dict(zip(axes, values, strict=True)),
            variant=variant,
            seed=seed,
            kills=100 * (1 + next(iter(axes.values())).index(values[0])) + seed,
            launch_mean_ms=500.0,
        )
        for variant, values in enumerate(product(*axes.values()))
        for seed in range(seeds)
    ]
    return Sweep(scenario="<b>", rows=tuple(rows), summary=summarise(rows))


def test_a_sweep_has_a_line_for_each_other_setting():
    page = Read(render(made_up({"a": ["1", "2", "3"], "b": NAMES[:2]})))
    assert any(word.startswith("Kills ranged from 100 (a=1 ") for word in page.words)
    assert f"b={NAMES[0]}" in page.words
    for series in "01":
        low, middle, high = (number(pin, "bottom") for pin in page.styled(f"pin series{series}"))
        assert (middle / low, high / low) == pytest.approx((200.5 / 100.5, 300.5 / 100.5), 1e-3)


def test_a_large_sweep_is_drawn_key_by_key():
    words = Read(render(made_up({key: [*"1234"] for key in "abc"}, seeds=1))).words
    assert {"By a", "By b", "By c"} <= set(words)
    assert any("One seed cannot tell" in word for word in words)


def test_a_study_whose_runs_all_broke_says_so():
    rows = tuple(
        Row(profile=name, variant=n, seed=1, ok=False, error="no") for n, name in enumerate("ab")
    )
    words = Read(render(Sweep(scenario="s", rows=rows, summary=summarise(rows)))).words
    assert "What went wrong" in words and any(word.startswith("2 of 2 runs") for word in words)


@pytest.mark.parametrize(
    ("command", "finding"),
    [
        (["compare", "--profiles", "g1,lowend-64mb", "--seeds", "2"], "From g1 to lowend-64mb, "),
        (["sweep", "--vary", "memory.ram=160MB,192MB,256MB"], "Kills ranged from 0"),
        (
            ["tune", "--objective", "kills", "--tries", "2", "--seeds", "2"],
            "Tried 2 minfree tables",
        ),
        (["tune", "--least-ram", "--seeds", "1", "--step", "16MB"], "least RAM"),
    ],
)
def test_a_study_and_its_saved_copy_give_one_page(droidsim, tmp_path, command, finding):
    fresh, again, saved = tmp_path / "fresh.html", tmp_path / "again.html", tmp_path / "saved.json"
    steps = [
        {"spawn": "hog"},
        {"mmap": {"process": "hog", "name": "heap", "size": "70MB"}},
        {"touch": {"process": "hog", "region": "heap", "write": True}},
        {"expect": {"alive": ["hog"]}},
    ]
    (scenario := tmp_path / "hog.yaml").write_text(json.dumps({"steps": steps}))
    ran = droidsim(command[0], scenario, *command[1:], "--jobs", 1, "--html", fresh, "-o", saved)
    assert ran.status == 0, ran.err
    assert droidsim("report", saved, "--html", again).status == 0
    assert fresh.read_bytes() == again.read_bytes()
    words = Read(fresh.read_text("utf-8")).words
    assert any(finding in word for word in words)
    sizes = [int(word[:-2]) for word in dict.fromkeys(words) if re.fullmatch(r"\d+MB", word)]
    assert sizes == sorted(sizes) and (len(sizes) > 2 or "RAM" not in finding)
