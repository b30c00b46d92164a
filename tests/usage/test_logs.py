"""Usage logs as people save them."""

import gzip
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from random import Random

import pytest

import sim
from sim.spec import files
from sim.spec.scenario import load_scenario
from sim.spec.units import SECOND
from sim.spec.usage import log, table

START = datetime(2024, 3, 12, 11, 58, 30)
OPENS = [(0, "browser"), (90, "mail"), (7200, "maps"), (90_000, "browser")]
PLAIN = "time,app\n" + "".join(f"{time},{app}\n" for time, app in OPENS)


def brief(value):
    """A test's id."""
    return "bytes" if isinstance(value, bytes) else ascii(value)[1:40]


@pytest.fixture
def read(tmp_path):
    def moments(content, **keys):
        path = tmp_path / "usage.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        step = load_scenario({"steps": ["boot", {"use": {"log": path, **keys}}]}).steps[1]
        return [(moment.time / SECOND, moment.act, moment.app) for moment in step.replay]

    return moments


def opens(moments):
    return [(time, app) for time, act, app in moments if act == "open"]


def stamped(spell):
    rows = (f'"{spell(START + timedelta(seconds=time))}",{app}\n' for time, app in OPENS)
    return "timestamp,app\n" + "".join(rows)


def test_silence_ends_a_session(read):
    assert read("time,app\n0,browser\n90,mail\n7200,mail\n") == [
        (0, "wake", ""), (0, "open", "browser"), (90, "open", "mail"),
        (150, "home", ""), (150, "lock", ""),
        (7200, "wake", ""), (7200, "open", "mail"), (7260, "home", ""), (7260, "lock", ""),
    ]  # fmt: skip


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-le"),
        ("Journée de Zoé\n" + PLAIN).encode("cp1252"),
        gzip.compress(PLAIN.encode()),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\n\n,\n"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", " , "),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "My phone, March\nexported on 14/03/2024\n\n" + PLAIN,
        "# " + PLAIN + "# the end\n",
        PLAIN.upper(),
        PLAIN.removeprefix("time,app\n"),
        PLAIN.replace("browser", "com.android.browser"),
        "App Name,note,Time (ms)\n" + "".join(f"{app},x,{time * 1000}\n" for time, app in OPENS),
        "time,app\n" + "".join(f"{time},{app}\n" for time, app in reversed(OPENS)),
        "time;app\n0;browser\n90,0;mail\n7.200,00;maps\n90 000;browser\n",
        "time,app\n0,browser\n90s,mail\n2h,maps\n25 h,browser\n",
        "time,app\n0:00,browser\n0:01:30,mail\n2:00,maps\n25:00,browser\n",
        "day,time,app\n1,8:00,browser\n1,8:01:30,mail\n1,10:00,maps\n2,9:00,browser\n",
        stamped(lambda t: f'{t:%d/%m/%Y}","{t:%H:%M:%S}').replace("timestamp", "date,time"),
        PLAIN.replace("browser", "com.android.browser/.BrowserActivity"),
        "time,app\n0,browser\n1m 30s,mail\n2h,maps\n1d1h,browser\n",
    ],
    ids=brief,
)
def test_any_way_of_saving_gives_the_same_log(read, content):
    assert opens(read(content)) == OPENS


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S.000Z", "%Y-%m-%dT%H:%M:%S+01:00",
        "%Y/%m/%d %H:%M:%S", "%d/%m/%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d.%m.%y %H:%M:%S",
        "%d-%b-%Y %H:%M:%S", "%B %d, %Y at %I:%M:%S %p", "%a, %d %b %Y %H:%M:%S GMT",
        "%Y%m%dT%H%M%S", "%a %b %d %H:%M:%S %Y", "%a %b %d %H:%M:%S CET %Y",
        "%m/%d/%Y %I:%M:%S %p PST", "%d/%b/%Y:%H:%M:%S +0100", "%d.%m.%Y %H.%M.%S",
    ],
)  # fmt: skip
def test_the_usual_spellings_of_a_date(read, spelling):
    assert opens(read(stamped(lambda time: time.strftime(spelling)))) == OPENS


@pytest.mark.parametrize(
    "epoch, per_second",
    [(datetime(1970, 1, 1), 1), (datetime(1970, 1, 1), 1000), (datetime(1899, 12, 30), 1 / 86400)],
)
def test_unix_time_and_a_spreadsheet_s_days(read, epoch, per_second):
    assert opens(read(stamped(lambda t: (t - epoch).total_seconds() * per_second))) == OPENS


def test_time_zones_are_honoured(read):
    text = "time,app\n2024-03-31 01:59+01:00,mail\n2024-03-31 03:00+02:00,maps\n"
    assert opens(read(text)) == [(0, "mail"), (60, "maps")]


def test_day_and_month_are_asked_for_only_when_it_matters(read):
    text = "time,app\n01/02/2023 08:00,mail\n02/02/2023 08:00,maps\n"
    with pytest.raises(sim.InputError, match=r"usage.csv:2: '01/02/2023 08:00' is ambiguous"):
        read(text)
    assert opens(read(text, dates="day-first"))[1][0] == 86400
    assert opens(read(text, dates="month-first"))[1][0] == 31 * 86400
    assert opens(read(text.replace("02/02/2023 08", "01/02/2023 09")))[1][0] == 3600


LSAPP = """user_id	session_id	timestamp	app_name	event_type
7	1	2018-01-16 06:00:00	Google Chrome	Opened
7	1	2018-01-16 06:00:30	Google Chrome	Closed
7	1	2018-01-16 06:00:32	Gmail	Opened
7	1	2018-01-16 06:08:00	Gmail	User Interaction
7	1	2018-01-16 06:08:10	Clock	Opened
7	1	2018-01-16 06:09:00	Gmail	Broken
9	2	2018-01-16 06:00:00	Maps	Opened
7	3	2018-01-16 06:09:10	Twitter	User Interaction
"""
NAMES = {"Google Chrome": "browser", "gmail": "mail", "Clock": "skip", "*": "game"}


def test_lsapp_s_layout(read):
    assert read(LSAPP, user=7, names=NAMES) == [
        (0, "wake", ""), (0, "open", "browser"), (30, "home", ""), (32, "open", "mail"),
        (540, "home", ""), (540, "lock", ""),
        (550, "wake", ""), (550, "open", "game"), (610, "home", ""), (610, "lock", ""),
    ]  # fmt: skip


def test_android_s_usage_events(read):
    events = "SCREEN_INTERACTIVE", "ACTIVITY_RESUMED", "ACTIVITY_PAUSED", "ACTIVITY_STOPPED"
    rows = zip([0, 1, 31, 32], ["android", "maps", "maps", "maps"], events, strict=True)
    text = "time,package,event\n" + "".join(f"{time},{app},{event}\n" for time, app, event in rows)
    assert read(text) == [(0, "wake", ""), (0, "open", "maps"), (30, "home", ""), (30, "lock", "")]


@pytest.mark.parametrize(
    "content",
    [
        "time,app,duration\n0,maps,0:20:00",
        "time,app,duration\n0,maps,19m 60s",
        "time,app,Duration (min)\n0,maps,20",
        "start,end,app\n2024-03-13 23:50,2024-03-14 00:10,maps",
        "date,start time,end time,app\n13.03.2024,8:00,8:20,maps",
        "start,end,app\n8:00,8:10,mail\n8:05,8:20,maps",
        "start,end,app\n1710000000000,1710001200000,maps",
    ],
)
def test_a_duration_or_an_end_says_when_the_app_is_left(read, content):
    assert read(content)[-1] == (1200, "lock", "")


@pytest.mark.parametrize(
    "content, cause",
    [
        ("", "usage.csv: is empty"),
        ("time,app\n", "a header and no rows"),
        ("a,b,c\n1,2,3\n", "csv:1: found no header"),
        ("time,app,App\n0,mail,maps\n", "csv:1: two columns are called"),
        ("time,app\n0,mail\n5,brwoser\n", "csv:3: unknown app 'brwoser'.*did you mean 'browser'"),
        ("time,app\n0,mail\n5,\n", "csv:3: names no app"),
        ("time,app\n0,mail\n1,5,maps\n", "csv:3: has 3 cells"),
        ("time,app\n0,mail\n#VALUE!,maps\n", "csv:3: '#VALUE!' is not a time"),
        ("time,app\n0,mail\n-5,maps\n", "csv:3: '-5' is not a time"),
        ("time;app\n0;mail\n1.234;maps\n", "csv:3: '1.234' is ambiguous"),
        ("time,app\n1.71E+12,mail\n", "csv:2: .* has lost its last digits"),
        ("time,app\n23:50,mail\n00:10,maps\n", "csv:3: '00:10' is ambiguous"),
        ("time,app\n2024-02-30 08:00,mail\n", "csv:2: .* not in the calendar"),
        ("time,app\n2024-02-03 25:00,mail\n", "csv:2: .* not a time of day"),
        ("time,app\n13/01/2024 8:00,mail\n01/13/2024 8:00,maps\n", "csv:3: .* not in the calendar"),
        ("time,app\n2024-02-03 8:00,mail\n9:00,maps\n", "csv:3: .* and line 2 has a date"),
        ("time,app\n0,mail\n2024-02-03 8:00,maps\n", "csv:3: .* and line 2 has a bare number"),
        ("time,app,duration\n0,mail,1:30\n", "csv:2: '1:30' is ambiguous"),
        ("time,app,event\n0,mail,Wiggled\n", "csv:2: unknown event 'Wiggled'"),
        ("time,app\n0,home\n", "opens no app"),
        ("time,app,event\n0,mail,ACTIVITY_STOPPED\n", "opens no app"),
        ("time,app\n0,mail\n99999999,maps\n", "usage.csv: covers 1,157 days, over the limit"),
        ("time,app\n03-13 08:15:00.123,mail\n", "csv:2: .* has no year"),
        ("time,app\n2024-03-31 1:00 CET,mail\n2024-03-31 3:00 CEST,maps", "csv:3: .* ambiguous"),
        ("start,end,app\n23:50,00:10,mail\n", "csv:2: '00:10' is before the row's start"),
        ("time,app,duration\n0,mail,90\n99,maps,2min\n", "csv:2: '90' has no unit"),
        (LSAPP, "holds 2 users; choose one, as in `user: 7`"),
        (b"PK\x03\x04", "save the log as CSV"),
        (gzip.compress(PLAIN.encode())[:-9], "damaged gzip"),
    ],
    ids=brief,
)
def test_what_is_wrong_or_ambiguous_is_refused(read, content, cause):
    with pytest.raises(sim.InputError, match=cause):
        read(content)


PIECES = [*'0179:/-.,;+ "\n#eTz', "2024", "00", "13", "pm", "mar", "s", "٣", "²", ",mail\n"]


@pytest.mark.parametrize("columns", ["time", "date,time", "duration,time", "start,end"])
def test_no_text_gives_a_traceback(columns):
    random = Random(columns)
    for _ in range(300):
        cells = ("".join(random.choices(PIECES, k=random.randrange(7))) for _ in columns.split(","))
        data = f"{columns},app\n{','.join(cells)},mail\n".encode()
        with files.answered_by(lambda _, data=data: data), suppress(sim.InputError):
            moments = log.read(Path("usage.csv"), None, None, {"mail": "mail"})
            assert [*moments] == sorted(moments, key=lambda moment: moment.time)


def test_all_mistakes_are_told_at_once(read):
    with pytest.raises(sim.InputError) as refusal:
        read("time,app\nsoon,mail\n5,one\n6,two\n7,one\nlater,maps\n")
    lines = [problem.cause.split("usage.csv:")[1][0] for problem in refusal.value.problems]
    assert lines == ["2", "3", "4", "6"]


def test_a_small_archive_of_a_huge_log_is_refused(read, monkeypatch):
    monkeypatch.setattr(table, "MOST_BYTES", 1 << 20)
    with pytest.raises(sim.InputError, match="unpacks to more than the limit of 1MB"):
        read(gzip.compress(b"0,mail\n" * 200_000))


def test_a_replay_opens_each_app_at_its_time(tmp_path, droidsim):
    (tmp_path / "usage.csv").write_text(PLAIN)
    (tmp_path / "replay.yaml").write_text("steps: [boot, {use: {log: usage.csv}}]")
    assert droidsim("run", tmp_path / "replay.yaml", "-o", tmp_path / "run.json").status == 0
    result = sim.load(tmp_path / "run.json")
    times = [launch.time_s - result.uses[0].time_s for launch in result.launches]
    assert [launch.app for launch in result.launches] == [app for _, app in OPENS]
    assert times == pytest.approx([time for time, _ in OPENS], abs=5)
    assert result.uses[0].syncs == 0
    assert "4 apps opened in 3 sessions" in droidsim("report", tmp_path / "run.json").out


def test_a_duration_cuts_a_replay_short(tmp_path):
    (tmp_path / "usage.csv").write_text(PLAIN)
    use = {"log": tmp_path / "usage.csv", "duration": "1h", "sync": {"mail": "30min"}}
    (summary,) = sim.run({"steps": ["boot", {"use": use}]}).uses
    assert (summary.duration_s, summary.launches, summary.syncs) == (3600, 2, 2)
