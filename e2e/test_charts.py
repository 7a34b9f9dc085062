"""Works the legend, zoom, downloads, slider and theme of charts, in JupyterLab and saved."""

import csv
from itertools import combinations
from xml.etree import ElementTree

from checks import check_page, save_screenshots, show
from harness import IMPORT_CHARTS, Notebook, Tab, write_notebook
from playwright.sync_api import Locator, expect

MARKUP = "=</script><img src=x onerror=alert(1)>$a$"

CELL = f"""import "github.com/tblab-go/tblab/charts"
%%
x, y := make([]float64, 50_000), make([]float64, 50_000)
for i := range x {{
    x[i] = float64(i)
}}
y[31_234], y[40_000], y[45_000] = 7, math.NaN(), math.Inf(1)
long := charts.Chart{{Title: "Long", X: charts.Axis{{Label: "time"}}, Series: []charts.Series{{
    {{Name: "spike", X: x, Y: y}},
    {{Name: "{MARKUP}", X: []float64{{0, 49_999}}, Y: []float64{{1, 2}}}},
}}}}
slider := charts.Slide("a", []float64{{1, 2, 3}}, func(a float64) charts.View {{
    return charts.Chart{{Series: []charts.Series{{{{X: []float64{{0, 1}}, Y: []float64{{0, a}}}}}}}}
}})
ends := []float64{{1, 2}}
views := []charts.View{{long, slider, charts.Math(`\\frac{{a}}{{b}}`),
    charts.HeatMap{{XValues: ends, YValues: ends, Z: [][]float64{{{{0, 1}}, {{2, math.NaN()}}}}}},
    charts.BarChart{{Categories: []string{{"{MARKUP}", "b"}},
        Bars: []charts.Bars{{{{Values: ends, Low: []float64{{0, 1}}, High: []float64{{2, 3}}}}}}}},
}}
charts.Show(views...)
if err := charts.Save("saved.html", views...); err != nil {{
    panic(err)
}}"""

# Gives the middle of a toolbox button or of a legend entry, within the chart.
PLACE = """(element, name) => {
  const shape = echarts.getInstanceByDom(element).getZr().storage.getDisplayList(true)
    .find(shape => shape.__title == name || shape.style.text == name);
  const box = shape.getBoundingRect().clone();
  box.applyTransform(shape.getComputedTransform());
  return {x: box.x + box.width / 2, y: box.y + box.height / 2};
}"""


def press(chart: Locator, name: str) -> None:
    show(chart)
    chart.click(position=chart.evaluate(PLACE, name))


def option(chart: Locator, path: str):
    return chart.evaluate(f"element => echarts.getInstanceByDom(element).getOption().{path}")


def extent(chart: Locator, axis: str) -> list[float]:
    return chart.evaluate(
        """(element, axis) =>
          echarts.getInstanceByDom(element).getModel().getComponent(axis).axis.scale.getExtent()""",
        axis,
    )


def download(chart: Locator, button: str):
    with chart.page.expect_download() as started:
        press(chart, button)
    return started.value


def check_interactions(tab: Tab) -> None:
    check_page(tab, 4)
    page = tab.page
    chart = page.locator(".tblab-chart").first

    table = download(chart, "Download the thinned points as CSV")
    assert table.suggested_filename == "Long-thinned.csv"
    rows = list(csv.reader(table.path().read_text(encoding="utf-8-sig").splitlines()))
    assert ["spike", "31234", "7"] in rows
    assert rows[-1] == ["'" + MARKUP, "49999", "2"]
    assert download(chart, "Download image").path().read_bytes().startswith(b"\x89PNG")

    press(chart, "spike")
    assert extent(chart, "yAxis") == [1, 2], "the axis should fit the series that remains"

    press(chart, "Drag to zoom")
    box = chart.bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 400, box["y"] + 250, steps=4)
    page.mouse.up()
    start, end = extent(chart, "xAxis")
    assert 0 < start < end < 30_000

    frame = page.locator(".tblab-slider .tblab-chart")
    instance = frame.get_attribute("_echarts_instance_")
    page.locator(".tblab-slider input").press("End")
    expect(page.locator(".tblab-slider output")).to_have_text("3")
    assert option(frame, "series[0].data") == [[0, 0], [1, 3]]
    assert frame.get_attribute("_echarts_instance_") == instance

    expect(page.locator(".tblab mfrac")).to_be_visible()
    assert tab.problems == []


def test_interactions(lab, tab, browser):
    write_notebook(lab.folder / "interactions.ipynb", CELL)
    notebook = Notebook(tab, lab, "interactions.ipynb")
    notebook.run_all()
    check_interactions(tab)

    chart = tab.page.locator(".tblab-chart").first
    for theme, ink in [("Dark", "(255, 255, 255"), ("Light", "(0, 0, 0")]:
        tab.page.locator(".lm-MenuBar-itemLabel", has_text="Settings").click()
        tab.page.locator(".lm-Menu-itemLabel").get_by_text("Theme", exact=True).click()
        tab.page.get_by_text(f"JupyterLab {theme}", exact=True).click()
        tab.page.wait_for_function(
            """([element, ink]) =>
              echarts.getInstanceByDom(element).getOption().title[0].textStyle.color.includes(ink)""",
            arg=[chart.element_handle(), ink],
        )
        expect(tab.page.locator("#jupyterlab-splash")).to_have_count(0)

    with Tab(browser) as offline:
        offline.page.goto((lab.folder / "saved.html").as_uri())
        check_interactions(offline)


SIZES = """
import "github.com/tblab-go/tblab/tbmodels"
%%
m := tbmodels.Must(tbmodels.Parse("Sizes", `state S = 1e9 "susceptible"
state T_L = 4e8 "latent"
state I = 2e6 "active"
state D = 0 "died"
param beta = 8
infected T_L, I
S -> T_L : beta*S*I/1.4e9
T_L -> I : 0.002*T_L
I -> S : 0.5*I
I -> D : 0.001*I
horizon 30 "year"`))
plane := charts.Chart{Title: "Plane of beta", Model: m, Series: []charts.Series{{
    X: []float64{0, 0.1, 0.2, 0.3, 1, 2, 100}, Y: []float64{0, 0.1, 0, 1, 0.5, 2, 100},
    Labels: []string{"p: none", "p: masks", "p: T_L", "p: {sub|x}", "p: <b>", "p: both", "p: all"},
    Style: charts.Points,
}}}
charts.Show(charts.Trajectory(tbmodels.Must(m.Simulate(context.Background(), nil))), plane)"""

# Gives the share of its panel's height that each curve's peak reaches.
PEAKS = """element => echarts.getInstanceByDom(element).getModel().getSeries()
  .filter(series => series.subType == "line").map(series => {
    const axis = series.coordinateSystem.getAxis("y");
    return axis.scale.normalize(Math.max(...series.option.data.map(point => point[1])));
  })"""

LABEL_BOXES = """element => {
  const boxes = [];
  const chart = echarts.getInstanceByDom(element);
  chart.getViewOfSeriesModel(chart.getModel().getSeriesByIndex(0)).group.traverse(shape => {
    const label = shape.getTextContent();
    if (!label) return;
    const box = label.getBoundingRect().clone();
    box.applyTransform(label.getComputedTransform());
    boxes.push([box.x, box.y, box.x + box.width, box.y + box.height]);
  });
  return boxes;
}"""


def svg_texts(chart: Locator) -> list[str]:
    figure = ElementTree.parse(download(chart, "Download SVG").path())
    return [node.text or "" for node in figure.iterfind(".//{*}text")]


def test_every_curve_and_label_can_be_read(lab, tab, tmp_path, pytestconfig):
    shots = pytestconfig.getoption("screenshots") or tmp_path
    write_notebook(lab.folder / "sizes.ipynb", IMPORT_CHARTS + SIZES)
    Notebook(tab, lab, "sizes.ipynb").run_all()
    check_page(tab, 2)
    curves, plane = tab.page.locator(".tblab-chart").all()
    tab.page.screenshot(path=shots / "sizes.png")

    assert option(curves, "grid.length") == 3
    assert min(curves.evaluate(PEAKS)) > 0.1
    texts = svg_texts(curves)
    assert {"T", "L", "1,000,000,000"} <= set(texts)
    assert not any("T_L" in text for text in texts)

    press(curves, "Logarithmic scale")
    assert option(curves, "yAxis.map(axis => axis.type)") == ["log"]
    assert "Not drawn: 1 value that is not positive." in svg_texts(curves)
    tab.page.screenshot(path=shots / "sizes-log.png")
    press(curves, "Linear scale")
    assert option(curves, "grid.length") == 3

    boxes = plane.evaluate(LABEL_BOXES)
    assert len(boxes) == 7
    assert min(min(box) for box in boxes) >= 0
    for a, b in combinations(boxes, 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]
    assert {"Plane of β", "p: <b>"} <= set(svg_texts(plane))
    assert tab.problems == []


EDGES = """
%%
ends := []float64{0, 1}
dots := charts.Series{Name: "dots", Style: charts.Points, Color: charts.Orange}
for i := range 99 {
    dots.X, dots.Y = append(dots.X, float64(i)/98), append(dots.Y, 0)
}
flat := charts.Series{Name: "flat", X: ends, Y: []float64{0, 0}}
rising := charts.Series{Name: "rising", X: ends, Y: ends, Color: charts.Green}
twin := charts.Series{Name: "twin", X: ends, Y: []float64{0, 0}, Color: charts.Pink}
var titled []charts.View
for _, title := range []string{"Rt: effective reproduction number in the WWW scenario",
    strings.Repeat("W", 45), strings.Repeat("A title without an end. ", 12)} {
    titled = append(titled, charts.Chart{Title: title, Series: []charts.Series{flat, rising}})
}
charts.Show(charts.Grid(2,
    charts.Chart{Series: []charts.Series{flat, rising}},
    charts.Chart{Series: []charts.Series{flat, rising, dots}},
    charts.Chart{Series: []charts.Series{flat, rising, twin}},
    charts.Chart{X: charts.Axis{Log: true}, Y: charts.Axis{Log: true}, Series: []charts.Series{{
        Name: "signed", X: []float64{0, 1, 2, 3, 4}, Y: []float64{1, 5, 30, 2, -4},
        Low: []float64{0, 1, -1, 1, -5}, High: []float64{2, 9, 50, 3, 1}}}},
), charts.Grid(3, titled...))"""

# Gives the share of the plot's width along which the first curve's colour shows at Y = 0, and
# how many pixels below that the axis lies.
ALONG_ZERO = """element => {
  const chart = echarts.getInstanceByDom(element);
  const canvas = element.querySelector("canvas").getContext("2d");
  const [[left, y], [right]] = [0, 1].map(x => chart.convertToPixel("grid", [x, 0]));
  const pixel = (x, down) => [...canvas.getImageData(x, Math.round(y) + down, 1, 1).data];
  const isBlue = ([r, g, b, a]) => a > 250 && Math.hypot(r - 0x0c, g - 0x7b, b - 0xbf) < 20;
  let shown = 0;
  for (let x = left; x < right; x++) shown += [-2, -1, 0, 1].some(down => isBlue(pixel(x, down)));
  const below = [...Array(12).keys()].map(down => pixel(left + 0.3 * (right - left), down));
  const axis = below.findIndex(([r, g, b, a]) => a > 100 && r == g && g == b && r > 0);
  return [shown / (right - left), axis];
}"""


def test_nothing_hides_a_curve_a_title_or_a_value(lab, tab, tmp_path, pytestconfig):
    write_notebook(lab.folder / "edges.ipynb", IMPORT_CHARTS + EDGES)
    Notebook(tab, lab, "edges.ipynb").run_all()
    save_screenshots(tab, pytestconfig.getoption("screenshots") or tmp_path, "edges")
    check_page(tab, 7)
    *flat, signed = tab.page.locator(".tblab-chart").all()[:4]
    for chart in flat:
        share, gap = chart.evaluate(ALONG_ZERO)
        assert share > 0.9
        assert gap > 3

    table = download(signed, "Download CSV").path().read_text(encoding="utf-8-sig")
    assert {'"signed",0,1', '"signed",4,-4', '"signed",2,,-1,50'} <= set(table.splitlines())
    assert option(signed, "series[0].data.at(-1)") == [4, None]
    press(signed, "Linear scale")
    assert option(signed, "series[0].data.at(-1)") == [4, -4]
    assert tab.problems == []
