"""Runs every notebook once in JupyterLab, and checks it there, reloaded and exported."""

import shutil
import time
from pathlib import Path

import pytest
from checks import check_exported, check_page, count_charts, save_screenshots
from export import check_sanitised, export_from_menu, save_page_screenshots
from harness import NOTEBOOKS, SHIPPED, TOUR, Notebook, Tab


def pytest_generate_tests(metafunc):
    if "path" in metafunc.fixturenames:
        paths = [path.resolve() for path in metafunc.config.getoption("notebook") or SHIPPED]
        assert paths, "no notebooks were found"
        marks = {TOUR: pytest.mark.quick}  # the one that `make test` opens in the browser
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
    with Tab(browser) as offline:
        try:
            check_sanitised(offline, export_from_menu(notebook, tmp_path / "plain.html"), charts)
        finally:
            if folder:
                save_page_screenshots(offline, folder, path.stem + "-export")
