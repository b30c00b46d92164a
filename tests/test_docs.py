"""The manual's commands and examples run, its links lead somewhere, and its reference is fresh."""

import io
import re
import shlex

import pytest

import sim
from scripts import reference
from sim.spec.profile import load_profile
from tests.conftest import EXHAUSTIVE, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXTRAS = {"viewing.md": ("pandas",)}
SLOW = "activity-manager.md", "bytecode.md", "dalvik.md", "dexopt.md", "studies.md", "usage.md"
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```$", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def run_yaml(text, folder):
    """A first line of `# name.yaml` keeps the file for the commands that follow."""
    named = re.match(r"# (\S+\.yaml)\n", text)
    (file := folder / (named[1] if named else "example.yaml")).write_text(text, "utf-8")
    if re.search(r"^steps:", text, re.MULTILINE):
        result = sim.run(file)
        assert result.ok, (text, result.stopped, [c for c in result.expectations if not c.ok])
    elif text.startswith("extends:"):
        load_profile(file)


@each_page
def test_the_examples_run_from_an_empty_folder(page, droidsim, library, tmp_path, monkeypatch):
    if page.name in SLOW and not EXHAUSTIVE:
        pytest.skip("its examples are slow; set DROIDSIM_EXHAUSTIVE=1, as .ci/run does")
    for name in EXTRAS.get(page.name, ()):
        library(name)
    monkeypatch.chdir(tmp_path)
    for language, text in blocks(page):
        if language == "yaml":
            run_yaml(text, tmp_path)
        elif language == "python":
            exec(text, {"__name__": "__main__"})
        elif language == "console":
            for line in re.findall(r"^\$ (.*droidsim .*)", text.replace("\\\n", " "), re.MULTILINE):
                words = shlex.split(line, comments=True)
                at = words.index("droidsim")
                piped = f"{words[1]}\n".encode() if at else b""  # echo '...' | droidsim
                monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(piped)))
                ran = droidsim(*words[at + 1 :])
                assert ran.status == 0, (line, ran.err)


@each_page
def test_links_lead_to_pages_and_headings_that_exist(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_reference_and_the_readmes_sample_are_up_to_date():
    stale = [
        path.name for path, text in reference.pages().items() if path.read_text("utf-8") != text
    ]
    assert not stale, "run python -m scripts.reference"
