"""Uploaded data, and a stranger's model, in the notebooks on calibration and on one country."""

import math
import re
import time

import pytest
from checks import check_page, count_charts, save_screenshots
from harness import REPOSITORY
from test_working import answers, open_copy

# In shares, by the month, and with none of the usual names.
STRANGER = """model "Illness without immunity"
horizon 60 "month"
param contagion = 0.2
param extra = 0
state well = 0.99
state sick = 0.01
infected sick
well => sick : contagion*well*sick/(well + sick)
sick -> well : (1/12 + if(t >= 144, extra, 0))*sick
scenario "faster cure" : extra = 1/12
"""

DOWNLOADS = [
    path
    for prefix in ("TB_burden_countries", "TB_notifications")
    for path in (REPOSITORY.parent / "shared/data").glob(f"{prefix}*.csv")
]


def yearly_counts(beta: float) -> str:
    """The new cases among 2 million people in the logistic solution, as a spreadsheet saves them.

    A case lasts a year, so the cases so far are the share ill plus its integral.
    """
    growth, limit, start = beta - 1, 1 - 1 / beta, 0.005

    def so_far(t: int) -> float:
        rise = 1 + start / limit * math.expm1(growth * t)
        return start * math.exp(growth * t) / rise + limit / growth * math.log(rise)

    rows = [f"{2010 + t};{round(2e6 * (so_far(t + 1) - so_far(t)))}" for t in range(12)]
    return "\r\n".join(["\ufeffDistrict register;", ";", "Year;Notified", *rows, ""])


def bring_own(name: str, lab, tab, tmp_path):
    """Names a stranger's files in a notebook, finds that they are missed, and uploads them."""
    notebook, top, source = open_copy(f"explore/{name}.ipynb", lab, tab, f"own-{name}")
    study = 'var m = study.Open("flu.model").Data("my counts.csv").Population(2e6).Samples(300)'
    notebook.edit(top, re.sub(r"var m = .*?(?=\n\n%%)", study, source, flags=re.S))
    model, counts = tmp_path / "flu.model", tmp_path / "my counts.csv"
    model.write_text(STRANGER)
    counts.write_text(yearly_counts(1.5))

    notebook.upload(model)
    assert 'there is no file "my counts.csv"' in notebook.run_cell(top)
    notebook.upload(counts)
    return notebook


def run_and_check(notebook, request, stem: str) -> dict[str, str]:
    try:
        cells = notebook.run_all()
    finally:
        if folder := request.config.getoption("screenshots"):
            save_screenshots(notebook.tab, folder, stem)
    check_page(notebook.tab, count_charts(cells))
    return answers(cells)


def number_after(pattern: str, text: str) -> float:
    found = re.search(pattern + r" ([\d.]+)", text)
    assert found, text
    return float(found[1])


def test_calibration_fits_uploaded_counts_to_a_strangers_model(lab, tab, tmp_path, request):
    notebook = bring_own("calibration", lab, tab, tmp_path)
    shown = run_and_check(notebook, request, "calibration-own")

    fit = shown["m.Fit()"]
    assert "12 values from 2010 to 2021" in fit
    assert "added up over 1 year" in fit
    assert "as counts among 2000000 people" in fit
    assert number_after("identified contagion", fit) == pytest.approx(1.5 / 12, rel=1e-3)
    assert "taken to count all new cases" in shown["m.Fitted().AtStart().R0()"]


def test_country_projects_a_strangers_model_and_follows_changed_data(lab, tab, tmp_path, request):
    notebook = bring_own("country", lab, tab, tmp_path)
    shown = run_and_check(notebook, request, "country-own")

    median = r"contagion lognormal.*?\]"
    assert number_after(median, shown["m.Posterior()"]) == pytest.approx(1.5 / 12, rel=0.01)
    assert "moved to 2032" in shown["m.Project()"]
    assert "Totals from 144 to 264" in shown["m.Project()"]
    assert "faster cure" in shown["m.Targets()"]
    assert "it needs a cost and a harm" in shown["m.Appraise()"]

    (notebook.path.parent / "my counts.csv").write_text(yearly_counts(1.8))
    place = [cell["source"][-1] for cell in notebook.save()].index("m.Posterior()")
    again = " ".join(notebook.run_cell(place).split())
    assert number_after(median, again) == pytest.approx(1.8 / 12, rel=0.01)


@pytest.mark.skipif(len(DOWNLOADS) < 2, reason="WHO's files are not in ../shared/data")
def test_country_on_whos_files_changes_only_the_first_cell(lab, tab, request, record_property):
    notebook, top, source = open_copy("explore/country.ipynb", lab, tab, "who")
    notebook.upload(REPOSITORY / "notebooks/explore/country.model", *DOWNLOADS)
    files = ", ".join(f'"{path.name}"' for path in DOWNLOADS)
    source = source.replace('"invented-country.csv"', files)
    notebook.edit(top, source.replace("Invented country", "India"))

    start = time.monotonic()
    shown = " ".join(run_and_check(notebook, request, "India").values())
    record_property("India", f"Run All and its checks took {time.monotonic() - start:.1f} s")
    assert "India: e_inc_100k" in str(notebook.save())
    assert "The chains converged" in shown
    for fault in ("Invented", "does not follow", "rewrites the past", "separate modes"):
        assert fault not in shown
