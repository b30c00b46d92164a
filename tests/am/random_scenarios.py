"""Valid scenarios made at random from the steps for init, binder, components, power and files."""

from random import Random

from tests.am.phones import small

PHONES = (
    ("g1", {}),
    ("wildfire", {"power.screen_timeout": "5s"}),
    ("emulator-96mb", {}),
    ("kitkat-512mb", {"am.max_cached": 2}),
    ("nexus-one", {"am.max_cached": 0, "power.suspend_time": "0s"}),
    ("lowend-64mb", {}),
    ("g1-zram", {"surfaces.pmem": 0}),
    ("tattoo", {"surfaces.pmem": "1MB", "power.screen_timeout": "never"}),
)
NAMES = ("red", "green", "blue")
MOMENTS = ("bound", "created", "resumed", "paused", "stopped", "destroyed", "service_started")
DAEMONS = ("zygote", "media", "servicemanager", "installd", "vold", "adbd", "bootanim")
PROCESSES = ("system_server", "zygote", "mediaserver", "servicemanager", "launcher", "phone")
SYSTEM_SERVICES = ("package", "activity", "window", "power", "alarm", "media.player")
FRAMES = {"ashmem": {"process": "phone", "name": "frames", "size": "2MB"}}


class Dice(Random):
    def pick(self, *choices):
        return self.choice(choices)

    def some(self, **keys):
        """Each key with even odds."""
        return {key: value for key, value in keys.items() if self.random() < 0.5}

    def few(self, **keys):
        return {key: value for key, value in keys.items() if self.random() < 0.2}

    def app(self):
        return self.pick(*NAMES, *NAMES, "launcher", "phone")

    def time(self):
        return self.pick("1ms", "300ms", "2s", "6s", "25s", "70s")

    def size(self):
        return self.pick("0B", "4KB", "200KB", "600KB", "2MB")

    def service(self):
        return f"{self.pick(*NAMES)}/work"


def scenario(seed, length=30):
    dice = Dice(seed)
    profile, settings = PHONES[seed % len(PHONES)]
    apps = {name: _app(dice, NAMES[place + 1 :]) for place, name in enumerate(NAMES)}
    settings = settings | {"boot_apps": ["phone", "launcher", *dice.few(red=1, green=1)]}
    return profile, settings, apps, ["boot", FRAMES, *(_step(dice) for _ in range(length))]


def _app(dice, later):
    """It calls only apps later in the list, so every chain of calls ends."""
    services = [f"{name}/{part}" for name in later for part in ("work", "rows")]
    calls = [_request(dice, [*services, *SYSTEM_SERVICES]) for _ in range(dice.pick(1, 2))]
    serving = {"time": dice.time(), "reply": dice.size(), "lock": "db", "calls": calls}
    release = dice.pick("never", "service_stopped")
    service = dice.some(**serving, foreground=True, sticky=False) | dice.few(
        at_boot=dice.pick("start", "bind", "input_method"),
        start_time=dice.time(),
        stops_after=dice.time(),
        native_heap="6MB",
        java_heap=dice.pick("1MB", "60MB"),
        work={"every": "20s"},
        permission="CAMERA",
        clear_identity=True,
    )
    return small(
        f"app{len(later)}",
        services={"work": service | {"methods": {"back": {"calls": [{"service": "caller"}]}}}},
        providers={"rows": dice.some(**serving)},
        receivers={"TICK": dice.some(time=dice.time(), starts=dice.service())},
        permissions=dice.pick(["WAKE_LOCK"], ["WAKE_LOCK"], ["WAKE_LOCK", "INTERNET"], []),
        **dice.few(
            binds=[dice.service()],
            queries=[f"{dice.pick(*NAMES)}/rows"],
            translucent=True,
            heavy_weight=True,
            persistent=True,
            user="system",
            native_heap="25MB",
            cache_share=0.5,
            purgeable={"size": "3MB"},
            wake_locks=[_lock(dice) | {"acquire": dice.pick(*MOMENTS), "release": release}],
            alarms=[_alarm(dice)],
        ),
    )


def _request(dice, services):
    extras = dice.some(size=dice.size()) | dice.few(oneway=True, ashmem=True)
    return {"service": dice.pick(*services)} | extras


def _lock(dice):
    level = dice.pick("partial", "dim", "bright")
    return dice.some(level=level, timeout=dice.time(), hardware="gps")


def _alarm(dice):
    extras = dice.some(every=dice.pick("45s", "15min"), wakeup=False, wake_lock=_lock(dice))
    return {"after": dice.time()} | extras


def _call(dice):
    own = [f"{name}/{part}" for name in NAMES for part in ("work", "rows")]
    call = _request(dice, [*own, *own, *SYSTEM_SERVICES, "servicemanager"])
    if call["service"].endswith("/work"):
        call |= dice.few(method="back")
    many = {"count": dice.pick(2, 20)} | dice.few(threads=2, nice=dice.pick(-20, 19), every="1s")
    call |= dice.pick({}, {"main_thread": True}, many, many) | dice.some(wait=False)
    return call | {"from": dice.app(), "timeout": "30s"}


def _step(dice):
    app, daemon, process = dice.app(), dice.pick(*DAEMONS), dice.pick(*PROCESSES, *NAMES)
    binding = {"from": app, "service": dice.service()}
    region = {"process": "phone", "region": "frames"}
    boot = dice.pick({}, {"until": "pms_start"}, {"until": "ams_ready"}, {"wait": dice.time()})
    common = (
        {"launch": app},
        {"launch": dice.pick(*NAMES, "game")},
        {"launch": {"app": "hello", "result_to": app}},
        dice.pick("home", "back", "tap"),
        {"wait": dice.time()},
        {"wait": dice.pick("2min", "16min")},
        {"screen": dice.pick("on", "off", "off")},
        {"interact": dice.time()},
        {"call": _call(dice)},
        {"call": _call(dice)},
        {dice.pick("start_service", "stop_service"): dice.service()},
        {dice.pick("bind_service", "unbind_service"): binding},
        {"broadcast": {"action": "TICK"} | dice.some(foreground=True)},
        {"force_stop": app},
        {"hang": {"app": app, "time": dice.time()}},
        {"kill": dice.pick(*NAMES, "launcher")},
        {"wake_lock": {"app": app} | _lock(dice)},
        {dice.pick("wake_unlock", "cancel_alarm"): app},
        {"alarm": {"app": app} | _alarm(dice)},
        {"socket": {"as": app, "kind": dice.pick("tcp", "raw", "bluetooth")}},
        {"open": {"as": app, "database": dice.app()}},
        {"chmod": {"as": app, "database": app, "mode": dice.pick("000", "666")}},
        {"share": {"region": "frames", "from": "phone", "to": process}},
        {dice.pick("touch", "pin", "unpin"): region},
    )
    rare = (
        {"kill": process},
        {"hang": {"app": "system_server", "time": dice.pick("3s", "3min")}},
        {"crash": {"service": daemon, "times": dice.pick(1, 2), "after": dice.time()}},
        {dice.pick("start", "stop", "remove", "restore"): daemon},
        {"setprop": {"name": "ctl.restart", "value": daemon}},
        {"reboot": boot | dice.some(power_cut=True)},
        {"boot": boot},
    )
    return dice.choice(rare if dice.random() < 0.12 else common)
