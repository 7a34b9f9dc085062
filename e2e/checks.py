"""What must be true of a page with charts, in JupyterLab or exported."""

import re
from pathlib import Path

from bs4 import BeautifulSoup
from harness import Tab
from playwright.sync_api import Locator, Page, expect

# Counts the finite numbers in a chart's series, and the shapes that ECharts painted for them.
# A series "frame" is an invisible helper, which does not count as data.
CONTENT = """element => {
  const chart = echarts.getInstanceByDom(element);
  const count = value => typeof value === "number" ? +Number.isFinite(value)
    : Array.isArray(value) ? value.reduce((sum, item) => sum + count(item), 0)
    : value ? count(value.value) : 0;
  let numbers = 0, shapes = 0;
  chart.getModel().eachSeries(series => {
    if (series.id.startsWith("frame")) return;
    numbers += count(series.option.data);
    chart.getViewOfSeriesModel(series).group.traverse(shape => { shapes += !shape.isGroup; });
  });
  return {numbers, shapes, size: Math.min(chart.getWidth(), chart.getHeight())};
}"""

# Brings a chart into view, and gives positions in the window: the middle of the plot, then a point
# of each series. A chart that has not been drawn has none.
TARGETS = """element => {
  element.scrollIntoView({block: "center"});
  if (element.dataset.state != "drawn") return [];
  const model = echarts.getInstanceByDom(element).getModel();
  const plot = model.getComponent("grid").coordinateSystem.getRect();
  const targets = [[plot.x + plot.width / 2, plot.y + plot.height / 2]];
  model.eachSeries(series => {
    const data = series.option.data;
    if (data.length) targets.push(series.coordinateSystem.dataToPoint(data[data.length >> 1]));
  });
  const box = element.getBoundingClientRect();
  return targets.filter(point => point.every(Number.isFinite))
    .slice(0, 6).map(([x, y]) => [box.x + x, box.y + y]);
}"""

# Waits a moment for a visible tooltip, which ECharts marks only by its z-index, and gives its text.
TOOLTIP = """async element => {
  for (let tries = 0; tries < 16; tries++) {
    const text = [...element.querySelectorAll('div[style*="z-index: 9999999"]')]
      .filter(tip => tip.checkVisibility({opacityProperty: true, visibilityProperty: true}))
      .map(tip => tip.innerText).join("");
    if (text) return text;
    await new Promise(resume => setTimeout(resume, 20));
  }
  return "";
}"""

# Says which buttons and legend entries a chart's title runs into.
CLASHES = """element => {
  const chart = echarts.getInstanceByDom(element), parts = [];
  for (const mainType of ["title", "toolbox", "legend"]) {
    for (const model of chart.getModel().findComponents({mainType})) {
      chart.getViewOfComponentModel(model).group.traverse(shape => {
        if (shape.isGroup || shape.type == "rect" || model.subType == "scroll") return;
        const box = shape.getBoundingRect().clone();
        box.applyTransform(shape.getComputedTransform());
        if (box.width) parts.push({mainType, box, text: shape.style.text});
      });
    }
  }
  const titles = parts.filter(part => part.mainType == "title");
  return titles.flatMap(title => parts
    .filter(part => part != title && part.box.intersect(title.box))
    .map(part => `${title.text} runs into the ${part.mainType}`));
}"""

# The symbols of tblab's formulas that are too small to read.
TINY_SYMBOLS = """() => [...document.querySelectorAll(".tblab math :is(mi, mn)")]
  .filter(symbol => parseFloat(getComputedStyle(symbol).fontSize) < 9)
  .slice(0, 5).map(symbol => symbol.closest("math").textContent)"""


def count_charts(cells: list[dict]) -> int:
    """Counts the charts that saved cells hold, so that one missing from the page is noticed."""
    outputs = [output for cell in cells for output in cell["outputs"]]
    html = "".join("".join(output.get("data", {}).get("text/html", "")) for output in outputs)
    page = BeautifulSoup(html, "html.parser")
    for slider in page.find_all(class_="tblab-slider"):
        for frame in slider.find_all("template", recursive=False)[1:]:
            frame.extract()  # a slider shows one frame at a time
    return len(page.find_all(class_="tblab-chart"))


def show(element: Locator) -> None:
    element.evaluate("element => element.scrollIntoView({block: 'center'})")


def ask(page: Page, index: int, script: str):
    """Runs a script on a chart. A locator would search the whole of a large page each time."""
    chart = f'document.getElementsByClassName("tblab-chart")[{index}]'
    return page.evaluate(f"({script})({chart})")


def hover_for_tooltip(page: Page, index: int, targets: list) -> str:
    """Moves the mouse over the chart's data until a tooltip shows, and returns its text."""
    for attempt in range(3 * len(targets)):
        page.mouse.move(*targets[attempt % len(targets)], steps=2)
        if text := ask(page, index, TOOLTIP):
            return text
        targets = ask(page, index, TARGETS) or targets  # outputs that draw late move the page
    return ""


def check_page(tab: Tab, expected_charts: int) -> None:
    """Checks that each chart has data and a tooltip, and that nothing on the page failed."""
    page = tab.page
    charts = page.locator(".tblab-chart")
    expect(charts).to_have_count(expected_charts)
    for index, chart in enumerate(charts.all()):
        where = f"chart {index + 1} of {expected_charts} at {page.url}"
        if not (targets := ask(page, index, TARGETS)):
            expect(chart, where).to_have_attribute("data-state", re.compile("drawn|failed"))
            assert chart.get_attribute("data-state") == "drawn", f"{where}: {chart.inner_text()}"
            targets = ask(page, index, TARGETS)
        content = ask(page, index, CONTENT)
        assert content["numbers"] and content["shapes"], f"{where} is empty: {content}"
        assert content["size"] > 80, f"{where} has collapsed: {content}"
        assert ask(page, index, CLASHES) == [], where
        tooltip = hover_for_tooltip(page, index, targets)
        assert re.search(r"\d", tooltip), f"{where} has no tooltip with a value"
    page.mouse.move(0, 0)
    assert page.locator("[data-mjx-error], merror, .tblab-failure").all_text_contents() == []
    assert page.evaluate(TINY_SYMBOLS) == []
    assert not tab.problems, "\n".join(tab.problems)


def has_math_font(page: Page) -> bool:
    """Whether a page with a formula has loaded the font that tblab brings."""
    loaded = 'font => font.family.includes("tblab math") && font.status == "loaded"'
    return page.evaluate(f"tblabFont.then(() => [...document.fonts].some({loaded}))")


def check_exported(tab: Tab, path: Path, expected_charts: int) -> None:
    """Checks an exported page, which may load nothing at all."""
    tab.page.goto(path.as_uri())
    tab.page.evaluate("MathJax.startup.promise.then(() => null)")
    untypeset = tab.page.locator(".jp-RenderedMarkdown").evaluate_all(
        r"""cells => cells.flatMap(cell => {
          const prose = cell.cloneNode(true);
          prose.querySelectorAll("code, pre, mjx-container, .mathjax_ignore")
            .forEach(part => part.remove());
          return prose.textContent.match(/\$[^$\s][^$]*\$|\\begin\{\w+/g) || [];
        })"""
    )
    assert untypeset == []
    check_page(tab, expected_charts)
    assert {url for url in tab.requests if not url.startswith(("data:", "blob:"))} == {
        path.as_uri()
    }
    assert path.read_text().count('version="5.6.0"') == 1, "ECharts must be in the page once"


def save_screenshots(tab: Tab, folder: Path, stem: str) -> None:
    """Saves the notebook that is open in JupyterLab, a screenful at a time."""
    usual = tab.page.viewport_size
    tab.page.set_viewport_size({"width": usual["width"], "height": 1800})
    scroller = tab.page.locator(".jp-NotebookPanel .jp-WindowedPanel-outer")
    scroller.evaluate("panel => panel.scrollTo(0, 0)")
    for number in range(1, 100):
        tab.page.wait_for_timeout(1000)  # charts animate as they appear
        tab.page.screenshot(path=folder / f"{stem}-{number:02}.png")
        if not scroller.evaluate(
            """panel => {
              const bottom = [...panel.querySelectorAll(".jp-Cell")].pop().getBoundingClientRect();
              const more = bottom.bottom > panel.getBoundingClientRect().bottom;
              panel.scrollBy(0, panel.clientHeight - 100);
              return more;
            }"""
        ):
            break
    tab.page.set_viewport_size(usual)
