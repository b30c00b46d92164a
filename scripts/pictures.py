"""Makes the README's screenshot again, and runs the notebooks in place: python -m scripts.pictures

Run it whenever a change moves the simulated figures. It needs Chromium and the `oracles` extra.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

import sim
from scripts.chromium import look

ROOT = Path(__file__).resolve().parent.parent
SCREENSHOT = ROOT / "docs" / "images" / "page.png"
WIDTH, HEIGHT = 1100, 1590  # from the findings down to the lifelines


def screenshot(chromium: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        page, picture = Path(folder, "page.html"), Path(folder, "page.png")
        page.write_text(sim.run("app-switching").to_html(), "utf-8")
        look(chromium, page, picture, WIDTH, HEIGHT)
        with Image.open(picture) as whole:
            small = whole.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2)
    SCREENSHOT.parent.mkdir(exist_ok=True)
    small.save(SCREENSHOT, optimize=True)


def executed(path: Path) -> nbformat.NotebookNode:
    """The notebook with fresh outputs from this checkout, and nothing of this machine in it."""
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        client = NotebookClient(notebook, timeout=600, record_timing=False, coalesce_streams=True)
        client.execute(cwd=folder, env=os.environ | {"PYTHONPATH": str(ROOT), "IPYTHONDIR": folder})
    notebook.metadata.language_info = {"name": "python"}
    for cell in notebook.cells:
        if cell.cell_type == "code":  # warnings name paths
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    return notebook


if __name__ == "__main__":
    screenshot(shutil.which("chromium") or sys.exit("chromium is not on PATH"))
    for path in sorted((ROOT / "notebooks").glob("*.ipynb")):
        nbformat.write(executed(path), path)
        print(path.relative_to(ROOT))
