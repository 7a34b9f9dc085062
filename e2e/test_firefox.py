"""The charts and formulas of an exported page and a saved one, in Firefox."""

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path

import pytest
from checks import CONTENT, TARGETS, TOOLTIP
from course import run
from firefox import Firefox, find_firefox, start_firefox
from harness import TOUR, wait_until, write_notebook

LAST_CELL = r"""%%
views := []charts.View{
    charts.Math(`\sqrt{\frac{a}{b}} + \left[ \frac{\frac{x}{y}}{\frac{z}{w}} \right]`),
    charts.Chart{Series: []charts.Series{{X: []float64{0, 1}, Y: []float64{2, 3}}}},
}
charts.Show(views...)
if err := charts.Save("saved.html", views...); err != nil {
    panic(err)
}"""

# The heights of the last formula's parts, once its font has arrived.
HEIGHTS = """(async () => {
  await document.fonts.ready;
  const formula = [...document.querySelectorAll(".tblab-math")].pop();
  const height = part => part.getBoundingClientRect().height;
  const bracket = [...formula.querySelectorAll("mo")].find(sign => sign.textContent == "[");
  const [small, large] = formula.querySelectorAll("mfrac");
  return [formula.querySelector("msqrt"), small, bracket, large].map(height);
})()"""


@pytest.fixture
def firefox(tmp_path, pytestconfig) -> Iterator[Firefox]:
    program = find_firefox()
    if program is None:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("no Firefox was found")
    with start_firefox(program, tmp_path / "profile", pytestconfig.getoption("dark")) as started:
        yield started


def count(firefox: Firefox, selector: str) -> int:
    return firefox.evaluate(f"document.querySelectorAll({json.dumps(selector)}).length")


def check_chart(firefox: Firefox, index: int) -> None:
    def ask(script: str):
        return firefox.evaluate(f'({script})(document.querySelectorAll(".tblab-chart")[{index}])')

    def shows_tooltip(target: list[float]) -> bool:
        firefox.hover(*target)
        return bool(re.search(r"\d", ask(TOOLTIP)))

    wait_until(lambda: ask("chart => chart.dataset.state"), f"chart {index}")
    targets = ask(TARGETS)
    assert targets, ask("chart => chart.innerText")
    content = ask(CONTENT)
    assert content["numbers"] and content["shapes"] and content["size"] > 80, (index, content)
    assert any(map(shows_tooltip, 3 * targets)), f"chart {index} has no tooltip with a value"


def check_page(firefox: Firefox) -> None:
    charts = count(firefox, ".tblab-chart")
    assert charts > 0
    for index in range(charts):
        check_chart(firefox, index)
    root, under_root, bracket, in_brackets = firefox.evaluate(HEIGHTS)
    firefox.evaluate("tblabFont")
    assert count(firefox, ".tblab-fontless") == 0, "roots would have a second bar"
    assert root > under_root > 0
    assert bracket > 0.8 * in_brackets > 0
    assert count(firefox, "[data-mjx-error], merror, .tblab-failure") == 0
    assert firefox.problems == []


def tour_with_formula(path: Path) -> Path:
    notebook = json.loads(TOUR.read_text())
    notebook["cells"] += json.loads(write_notebook(path, LAST_CELL).read_text())["cells"]
    path.write_text(json.dumps(notebook))
    return path


def test_pages_draw_charts_and_formulas(tblab, firefox, tmp_path, pytestconfig):
    shots = pytestconfig.getoption("screenshots") or tmp_path
    run([tblab, "run", "--html", tmp_path, tour_with_formula(tmp_path / "tour.ipynb")])

    firefox.open(tmp_path / "tour.html")
    firefox.evaluate("MathJax.startup.promise.then(() => null)")
    firefox.screenshot(shots / "firefox-exported.png")
    assert count(firefox, ".jp-RenderedMarkdown mjx-container svg") > 0
    check_page(firefox)

    firefox.open(tmp_path / "saved.html")
    check_page(firefox)
    firefox.screenshot(shots / "firefox-saved.png")
