"""Rewrites the figures in docs/accuracy.md, between its marks.

python -m scripts.accuracy                 the measured table, in seconds
python -m scripts.accuracy --sensitivity   the halved and doubled constants too, in minutes
"""

import re
import sys
from pathlib import Path

from scripts import sensitivity
from sim.report import accuracy, markdown
from sim.results.accuracy import Validation
from sim.study.accuracy.validate import validate

PAGE = Path(__file__).resolve().parent.parent / "docs" / "accuracy.md"


def filled(page: str, name: str, text: str) -> str:
    return re.sub(rf"(?s)(<!-- {name} -->\n).*?(<!-- end -->)", lambda m: m[1] + text + m[2], page)


def with_measurements(page: str, validation: Validation) -> str:
    summary, *tables = accuracy.blocks(validation)
    page = filled(page, "summary", markdown.render([summary]))
    return filled(page, "measurements", markdown.render(tables))


if __name__ == "__main__":
    page = with_measurements(PAGE.read_text("utf-8"), validate())
    if "--sensitivity" in sys.argv:
        page = filled(
            page, "sensitivity", markdown.render(sensitivity.tables()).replace("\\`", "`")
        )
    PAGE.write_text(page, "utf-8")
