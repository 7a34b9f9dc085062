"""File > Save and Export Notebook As > HTML, with Sanitize ticked and not."""

import json

from bs4 import BeautifulSoup
from checks import check_exported
from export import check_sanitised, export_from_menu, pictures, save_page_screenshots, words
from harness import IMPORT_CHARTS, Notebook, Tab, write_notebook
from playwright.sync_api import expect
from release import call

MARKUP = "</script><img src=x onerror=alert(1)>$a$"

PROSE = r"""# Prose

It costs \$5, or \$10 if $\mathcal{R}_0 > 1$. <script>0</script><b onclick="alert(1)">Bold</b>

\begin{align}
\dot S &= \Lambda - \underbrace{\beta S I}_{\text{infection}} \tag{1} \\
\dot I &= \binom{n}{2} \nonumber
\end{align}

| name | value |
| --- | --- |
| $\beta$ | `$x$` |
"""

VIEWS = f"""
import "github.com/tblab-go/tblab/tbmodels"
%%
m := tbmodels.Must(tbmodels.Parse("Sizes", `state S = 1e6 "{MARKUP}"
state T_L = 10
param beta = 0.1
infected T_L
S -> T_L : beta*S*T_L/(S + T_L)
horizon 30 "year"`))
x := []float64{{1, 2}}
slider := charts.Slide("a", []float64{{1, 2, 3}}, func(a float64) charts.View {{
    return charts.Chart{{Title: fmt.Sprint("frame ", a), Series: []charts.Series{{{{X: x, Y: x}}}}}}
}})
slider.Start = 2
charts.Show(charts.Diagram(m), charts.Parameters(m),
    charts.Trajectory(tbmodels.Must(m.Simulate(context.Background(), nil))), slider,
    charts.Grid(3,
        charts.Chart{{Title: "{MARKUP}", Series: []charts.Series{{
            {{Name: "band", X: x, Y: x, Low: []float64{{0, 1}}, High: []float64{{2, 3}}}},
            {{X: x, Y: x, Labels: []string{{"<b>", "two"}}, Style: charts.Points}}}}}},
        charts.HeatMap{{XValues: x, YValues: x, Z: [][]float64{{x, {{2, 3}}}}, ZLabel: "heat"}},
        charts.BarChart{{Categories: []string{{"one", "two"}},
            Bars: []charts.Bars{{{{Values: x}}}}}}))"""

FOREIGN = """import "github.com/janpfeifer/gonb/gonbui"
%%
gonbui.DisplayHTML(`<i onclick="alert(1)">foreign</i>`)
gonbui.DisplayMarkdown("shown $x^2$")
gonbui.Sync()"""


def test_export_with_and_without_sanitize(lab, tab, browser, tmp_path, pytestconfig):
    write_notebook(lab.folder / "export.ipynb", IMPORT_CHARTS + VIEWS, FOREIGN, markdown=PROSE)
    notebook = Notebook(tab, lab, "export.ipynb")
    notebook.run_all()

    sanitised = export_from_menu(notebook, tmp_path / "sanitised.html")
    with Tab(browser) as offline:
        check_sanitised(offline, sanitised, 5)
        page = offline.page
        save_page_screenshots(offline, pytestconfig.getoption("screenshots") or tmp_path, "export")
        prose = page.locator(".jp-MarkdownCell")
        expect(prose.locator("h1")).to_contain_text("Prose")
        expect(prose).to_contain_text("It costs $5, or $10 if")
        expect(prose.locator("b")).to_have_text("Bold")
        expect(prose.locator("mtable munder").first).to_be_visible()
        expect(prose.locator("td math")).to_have_text("β")
        expect(prose.locator("td code")).to_have_text("$x$")
        expect(page.locator(".tblab-diagram mfrac")).to_be_visible()
        expect(page.locator(".tblab-table td", has_text=MARKUP)).to_have_css("text-align", "left")
        expect(page.locator(".tblab-slider")).to_have_text("a = 3")
        expect(page.locator("i", has_text="foreign")).to_be_visible()
        expect(page.locator(".jp-OutputArea .jp-RenderedMarkdown msup")).to_be_visible()
        assert len({image.bounding_box()["y"] for image in page.locator("img").all()[2:]}) == 1
        fonts = "[...document.fonts].filter(font => font.status == 'loaded').length"
        assert page.evaluate(f"document.fonts.ready.then(() => {fonts})") == 1
    curves, frame, band, heat, bars = map(words, pictures(sanitised))
    assert {"Sizes", f"S: {MARKUP}", "T", "L", "time (year)"} <= set(curves)
    assert "frame 3" in frame
    assert {MARKUP, "<b>", "band"} <= {" ".join(band[:2]), *band}
    assert "heat" in heat
    assert {"one", "two"} <= set(bars)

    with Tab(browser) as offline:
        check_exported(offline, export_from_menu(notebook, tmp_path / "whole.html", False), 5)


def test_outputs_saved_by_each_release(releases, lab, tab, browser, tmp_path):
    """A report's body is what a cell of that release would have shown and saved."""
    path = write_notebook(lab.folder / "saved.ipynb", *("// saved" for _ in releases))
    saved, charts = json.loads(path.read_text()), 0
    for cell, release in zip(saved["cells"], releases, strict=True):
        report = tmp_path / "report.html"
        model = release.source / "data/models/kamalia2024.model"
        call(release.tblab, "report", model, "--out", report)
        html = report.read_text().split("<body>", 1)[1].rsplit("</body>", 1)[0]
        charts += len(BeautifulSoup(html, "html.parser").select(".tblab-chart"))
        output = {"output_type": "display_data", "data": {"text/html": html}, "metadata": {}}
        cell["outputs"] = [output]
    path.write_text(json.dumps(saved))

    assert charts > 10
    page = export_from_menu(Notebook(tab, lab, path.name), tmp_path / "saved.html")
    with Tab(browser) as offline:
        check_sanitised(offline, page, charts)
        expect(offline.page.locator(".tblab-diagram svg")).to_have_count(len(releases))
