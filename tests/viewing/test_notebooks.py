"""The notebooks run, and results show themselves as tables."""

import json
import re

import pytest

import sim
from tests.conftest import ROOT

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def shown(notebook, kind):
    outputs = (output for cell in notebook["cells"] for output in cell.get("outputs", ()))
    return [output["data"][kind] for output in outputs if kind in output.get("data", {})]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_was_saved_with_its_figures(path, library):
    for name in "nbclient", "ipykernel", "pandas", "matplotlib":
        library(name)
    text = path.read_text("utf-8")
    fresh, saved = library("scripts.pictures").executed(path), json.loads(text)
    assert len(shown(fresh, "image/png")) == len(shown(saved, "image/png")) > 0
    assert any("<table" in html for html in shown(fresh, "text/html"))
    assert all(words and "\x1b" not in words for words in shown(fresh, "text/plain"))
    assert not re.search(r"site-packages|[\s\"'](/tmp|/home|/root|/Users)/", text)


def test_a_result_and_a_snapshot_display_as_tables(library):
    formatter = library("IPython.core.formatters").DisplayFormatter()
    result = sim.run({"steps": [{"spawn": "<b>$x$"}]})
    for record in result, result.snapshots[-1]:
        data, _ = formatter.format(record)
        assert ">&lt;b&gt;$x$</td>" in data["text/html"] and "mathjax_ignore" in data["text/html"]
        assert data["text/plain"] == str(record) and "<b>$x$" in str(record)
    assert result.to_html().startswith("<!DOCTYPE html>")
