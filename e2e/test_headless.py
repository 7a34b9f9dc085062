"""Runs every notebook without a browser, and checks which notebooks count as the project's."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from course import run
from harness import NOTEBOOKS, SHIPPED, TOUR, shipped_notebooks

pytestmark = pytest.mark.quick


@pytest.mark.parametrize("shipped", SHIPPED, ids=lambda path: path.stem)
def test_runs_headless(shipped: Path, tblab, tmp_path):
    run([tblab, "lab", "--setup-only", tmp_path])  # a copy, since cells write files
    run([tblab, "run", "--html", tmp_path, tmp_path / shipped.relative_to(NOTEBOOKS)])
    page = BeautifulSoup((tmp_path / f"{shipped.stem}.html").read_text(), "html.parser")
    assert page.select(".tblab-chart"), "the notebook drew no chart"
    faults = page.select('.tblab-failure, [data-mime-type="application/vnd.jupyter.stderr"]')
    assert [fault.text for fault in faults] == []


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_scratch_notebooks_are_left_out_and_new_ones_found(tmp_path):
    folder = tmp_path / "notebooks"
    folder.mkdir()
    tour, new, scratch = (folder / name for name in (TOUR.name, "new.ipynb", "Untitled.ipynb"))
    for path in (tour, new, scratch):
        path.touch()
    (tmp_path / "README.md").write_text(f"Open `{tour.name}`.")
    assert shipped_notebooks(tmp_path) == [tour]

    subprocess.run(["git", "init", "--quiet"], cwd=tmp_path, check=True)
    subprocess.run(["git", "add", tour, new], cwd=tmp_path, check=True)
    assert shipped_notebooks(tmp_path) == [tour, new]


@pytest.mark.parametrize("shipped", SHIPPED, ids=lambda path: path.stem)
def test_is_saved_without_outputs(shipped: Path):
    notebook = json.loads(shipped.read_text())
    assert notebook["metadata"]["kernelspec"]["name"] == "tblab"
    assert not any(cell.get("outputs") for cell in notebook["cells"])
