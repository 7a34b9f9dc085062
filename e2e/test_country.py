"""Runs the country notebook in JupyterLab on WHO's own files, where they are at hand."""

import shutil
import time

import pytest
from checks import check_page, count_charts, save_screenshots
from harness import NOTEBOOKS, REPOSITORY, Notebook

DOWNLOADS = [
    path
    for prefix in ("TB_burden_countries", "TB_notifications")
    for path in (REPOSITORY.parent / "shared/data").glob(f"{prefix}*.csv")
]


@pytest.mark.skipif(len(DOWNLOADS) < 2, reason="WHO's files are not in ../shared/data")
@pytest.mark.parametrize("country", ["India", "Indonesia"])
def test_country_on_real_data(country: str, lab, tab, request, record_property):
    folder = lab.folder / country
    folder.mkdir()
    for path in DOWNLOADS:
        shutil.copy(path, folder)
    source = (NOTEBOOKS / "explore/country.ipynb").read_text()
    (folder / "country.ipynb").write_text(source.replace('\\"India\\"', f'\\"{country}\\"'))

    notebook = Notebook(tab, lab, f"{country}/country.ipynb")
    start = time.monotonic()
    try:
        cells = notebook.run_all()
        record_property(country, f"Run All took {time.monotonic() - start:.1f} s")
    finally:
        if screenshots := request.config.getoption("screenshots"):
            save_screenshots(tab, screenshots, country)
    check_page(tab, count_charts(cells))

    shown = str([cell["outputs"] for cell in cells])
    assert f"{country}: e_inc_100k" in shown
    assert "The chains converged" in shown
    for fault in ("synthetic", "does not reproduce", "rewrites the past", "separate modes"):
        assert fault not in shown
