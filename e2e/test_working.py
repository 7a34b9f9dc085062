"""Working in the shipped notebooks: a changed value, and a stranger's model."""

import json
import shutil

import pytest
from bs4 import BeautifulSoup
from checks import check_page, count_charts, save_screenshots
from harness import NOTEBOOKS, REPOSITORY, Notebook

MODELS = REPOSITORY / "study/testdata"


def open_copy(name: str, lab, tab, folder: str) -> tuple[Notebook, int, str]:
    """Opens a copy of a shipped notebook, and gives the place and the text of its first code."""
    (lab.folder / folder).mkdir()
    copy = lab.folder / folder / (NOTEBOOKS / name).name
    shutil.copy(NOTEBOOKS / name, copy)
    cells = json.loads(copy.read_text())["cells"]
    top = next(i for i, cell in enumerate(cells) if cell["cell_type"] == "code")
    return Notebook(tab, lab, f"{folder}/{copy.name}"), top, "".join(cells[top]["source"])


def answers(cells: list[dict]) -> dict[str, str]:
    """The words of each cell's answer, under the cell's first question."""
    found = {}
    for cell in cells:
        html = "".join("".join(out.get("data", {}).get("text/html", "")) for out in cell["outputs"])
        page = BeautifulSoup(html, "html.parser")
        for hidden in page.select("script, style, .tblab-progress"):
            hidden.extract()
        words = " ".join(page.find_all(string=True))  # those in a slider's frames too
        question = "".join(cell["source"]).split("%%\n")[1].splitlines()[0]
        found[question] = " ".join(words.split())
    return found


def test_one_line_changes_a_value_for_a_whole_paper_notebook(lab, tab, request):
    notebook, top, source = open_copy("01-kamalia.ipynb", lab, tab, "changed")
    notebook.edit(top, source.replace('("kamalia")', '("kamalia").Set("beta", 0.08)'))
    changed = answers(notebook.run_all())
    if folder := request.config.getoption("screenshots"):
        save_screenshots(tab, folder, "changed")
    notebook.edit(top, source)
    restored = answers(notebook.run_all())

    # R0 is proportional to beta, and 2.4237 at the paper's 0.2568.
    assert "0.755" in changed["m.R0()"]
    assert "2.4237" in restored["m.R0()"]
    assert "prose still describes the paper's values" in changed["m.Changes()"]
    assert "yours" in changed["m.Parameters()"]
    assert changed["m.Audit()"].endswith(restored["m.Audit()"])
    for line, answer in changed.items():
        own = line.startswith("m.") and line != "m.Audit()"
        assert ("0.08 in place of 0.2568" in answer) == own, line
        assert "0.08 in place" not in restored[line], line
    for line in ('m.Control("e", "i")', "m.Compare()"):  # the controlled model
        assert not changed[line].endswith(restored[line][-400:]), line


# The values are worked out by hand in the tests of package study.
@pytest.mark.parametrize(
    ("name", "model", "expected"),
    [
        ("own-model", "calendar", "As of t = 2000"),
        ("live-explorer", "dye", "2.7069"),
        ("uncertainty", "dye", "contact"),
        ("chance", "calendar", "exact runs"),
        ("interventions", "dye", "2.7069"),
        ("age-and-hiv", "strata", "2.2071"),  # the leading eigenvalue of mix: 1.5 + sqrt(0.5)
    ],
)
def test_a_strangers_model_needs_only_its_name(name, model, expected, lab, tab, request):
    notebook, top, source = open_copy(f"explore/{name}.ipynb", lab, tab, name)
    shipped = source.split('"')[3]
    notebook.edit(top, source.replace(shipped, f"{model}.model"))
    assert f'there is no file "{model}.model"' in notebook.run_cell(top)

    notebook.upload(MODELS / f"{model}.model")
    cells = notebook.run_all()
    if folder := request.config.getoption("screenshots"):
        save_screenshots(tab, folder, f"{name}-{model}")
    assert expected in " ".join(answers(cells).values())
    assert count_charts(cells) > 0
    check_page(tab, count_charts(cells))
