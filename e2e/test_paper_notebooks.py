"""The papers' notebooks follow one pattern."""

import json
import re

import pytest
from harness import NOTEBOOKS, SHIPPED

pytestmark = pytest.mark.quick

PAPERS = [path for path in SHIPPED if path.match("notebooks/0[1-5]-*")]


def text_of(path, kind):
    cells = json.loads(path.read_text())["cells"]
    return "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == kind)


def test_all_five_have_the_same_sections():
    outlines = [re.findall(r"^## .*", text_of(path, "markdown"), re.MULTILINE) for path in PAPERS]
    assert outlines[0]
    assert outlines == [outlines[0]] * 5


@pytest.mark.parametrize("path", [NOTEBOOKS / "00-start-here.ipynb", *PAPERS], ids=lambda p: p.stem)
def test_has_a_slider_and_working_links(path):
    assert re.search(r"\.(Slide|Euler)\(", text_of(path, "code"))
    for link in re.findall(r"\]\(([^)]+)\)", text_of(path, "markdown")):
        assert (NOTEBOOKS / link).exists()


@pytest.mark.parametrize("path", SHIPPED, ids=lambda p: p.stem)
def test_cells_hold_questions_and_no_go(path):
    assert not re.search(r"\b(Must|ctx|nil|err|func|for)\b", text_of(path, "code"))
