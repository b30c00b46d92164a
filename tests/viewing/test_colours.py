"""The colours of each chart stay apart for colour-blind readers."""

import re
from itertools import combinations
from math import dist

import pytest

from tests.conftest import ROOT

CSS = (ROOT / "sim" / "report" / "html" / "page.css").read_text()
# Machado, Oliveira and Fernandes (2009), at full severity, for linear RGB.
EYES = {
    "typical": [(1, 0, 0), (0, 1, 0), (0, 0, 1)],
    "protan": [(0.152, 1.053, -0.205), (0.115, 0.786, 0.099), (-0.004, -0.048, 1.052)],
    "deutan": [(0.367, 0.861, -0.228), (0.280, 0.673, 0.047), (-0.012, 0.043, 0.969)],
    "tritan": [(1.256, -0.077, -0.179), (-0.078, 0.931, 0.148), (0.005, 0.691, 0.304)],
}
TO_XYZ = [(0.434, 0.376, 0.190), (0.213, 0.715, 0.072), (0.018, 0.109, 0.873)]  # over white's
CHARTS = [
    "cache anon kernel free",
    "cache-line free-line",
    "private-dirty private-clean shared-dirty shared-clean",
    "cpu flash reclaim gc binder system",
    "rank0 rank1 rank2 rank3 rank4 rank5 rank6",
    "stage unfinished",
]


def times(matrix, vector):
    return [min(max(sum(a * b for a, b in zip(row, vector, strict=True)), 0), 1) for row in matrix]


def lab(style, eye):
    code = re.search(rf"\.{style}[ ,][^{{]*{{ --c: #(\w+)", CSS)[1]
    rgb = [n / 255 for n in bytes.fromhex(code if len(code) == 6 else code * 2)]
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in rgb]
    xyz = times(TO_XYZ, times(EYES[eye], linear))
    x, y, z = (t ** (1 / 3) if t > 0.008856 else 7.787 * t + 16 / 116 for t in xyz)
    return 116 * y - 16, 500 * (x - y), 200 * (y - z)


@pytest.mark.parametrize("eye", EYES)
def test_no_two_colours_of_a_chart_are_close(eye):
    pairs = (pair for chart in CHARTS for pair in combinations(chart.split(), 2))
    apart = {(one, other): dist(lab(one, eye), lab(other, eye)) for one, other in pairs}
    assert {pair: round(gap) for pair, gap in apart.items() if gap < 15} == {}  # CIE76
