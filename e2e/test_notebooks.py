"""Runs every notebook headless, and in JupyterLab, where it is also reloaded and exported."""

import json
import shutil
import subprocess
import time
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from checks import check_exported, check_page, count_charts, save_screenshots
from course import run
from harness import NOTEBOOKS, SHIPPED, Notebook, Tab, shipped_notebooks

TOUR = NOTEBOOKS / "00-start-here.ipynb"  # the one that `make test` opens in the browser


def pytest_generate_tests(metafunc):
    if "path" in metafunc.fixturenames:
        paths = [path.resolve() for path in metafunc.config.getoption("notebook") or SHIPPED]
        assert paths, "no notebooks were found"
        marks = {TOUR: pytest.mark.quick}
        cases = [pytest.param(path, id=path.stem, marks=marks.get(path, ())) for path in paths]
        metafunc.parametrize("path", cases)


def test_notebook(path: Path, lab, tab, browser, tmp_path, request, record_property):
    if path in SHIPPED:
        name = path.relative_to(NOTEBOOKS).as_posix()
    else:
        name = Path(shutil.copy(path, lab.folder)).name
    notebook = Notebook(tab, lab, name)
    start = time.monotonic()
    try:
        cells = notebook.run_all()
        seconds = time.monotonic() - start
    finally:
        if folder := request.config.getoption("screenshots"):
            save_screenshots(tab, folder, path.stem)
    charts = count_charts(cells)
    assert charts > 0, "the notebook drew no chart"
    record_property(name, f"{len(cells)} code cells and {charts} charts in {seconds:.1f} s")
    check_page(tab, charts)

    notebook.reload()
    check_page(tab, charts)

    with Tab(browser) as offline:
        check_exported(offline, notebook.export(tmp_path / "exported.html"), charts)


@pytest.mark.quick
@pytest.mark.parametrize("shipped", SHIPPED, ids=lambda path: path.stem)
def test_runs_headless(shipped: Path, tblab, tmp_path):
    run([tblab, "lab", "--setup-only", tmp_path])  # a copy, since cells write files
    run([tblab, "run", "--html", tmp_path, tmp_path / shipped.relative_to(NOTEBOOKS)])
    page = BeautifulSoup((tmp_path / f"{shipped.stem}.html").read_text(), "html.parser")
    assert page.select(".tblab-chart"), "the notebook drew no chart"
    faults = page.select('.tblab-failure, [data-mime-type="application/vnd.jupyter.stderr"]')
    assert [fault.text for fault in faults] == []


@pytest.mark.quick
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


@pytest.mark.quick
@pytest.mark.parametrize("shipped", SHIPPED, ids=lambda path: path.stem)
def test_is_saved_without_outputs(shipped: Path):
    notebook = json.loads(shipped.read_text())
    assert notebook["metadata"]["kernelspec"]["name"] == "gonb"
    assert not any(cell.get("outputs") for cell in notebook["cells"])
