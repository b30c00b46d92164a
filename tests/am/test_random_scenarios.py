"""Steps in any order give a result and a report, and leave nothing behind."""

import os
import re

import pytest

from sim.errors import InputError
from sim.report.run import View, blocks
from sim.scenario import clock
from sim.scenario.live import Device
from tests.am.phones import check_manager, inside
from tests.am.random_scenarios import DAEMONS, NAMES, PHONES, scenario
from tests.binder.checks import check_binder, check_consistent
from tests.leaks import check_leaks

SEEDS = int(os.environ.get("DROIDSIM_SCENARIO_SEEDS", len(PHONES)))
# What only the run can tell: a step's process, or its region, is not as the step expects.
OVERTAKEN = re.compile(r"is dead: |is not running|has no (ashmem )?region|already has a region")
CALM = (
    *({"restore": name} for name in DAEMONS),
    *({"force_stop": name} for name in (*NAMES, "phone", "launcher")),
    {"interact": "5min"},
    "home",
    {"wait": "2s"},
)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_random_scenario(seed):
    profile, settings, apps, steps = scenario(seed)
    device = Device(profile, seed, settings=settings, apps=apps)
    phone = inside(device)
    for step in steps:
        try:
            device.do(step)
        except InputError as error:
            assert OVERTAKEN.search(str(error)), step
        check_consistent(phone.kernel)
    assert blocks(device.result(), View(full=True))
    device.do(*CALM)
    if device.result().stopped is None:
        clock.settle(phone)
        check_binder(phone.kernel)
        check_leaks(phone)
        if not any(app.get("persistent") for app in apps.values()):  # those may never be still
            check_manager(phone)
