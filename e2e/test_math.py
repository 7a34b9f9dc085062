"""Formulas read rightly in the font that tblab brings, and without any."""

from checks import check_exported
from harness import IMPORT_CHARTS, Notebook, Tab, write_notebook
from playwright.sync_api import Page, expect

CELL = r"""
%%
views := []charts.View{
    charts.Math(`\sqrt{\frac{a}{b}} + \mathrm{R_0} + \sum_{i=1}^n \left(\frac{x_i}{N}\right)^2`),
    charts.Math(`f = \begin{cases} \frac{\beta}{\mu} & \text{if $t_0 < 1$} \\ 0 & t>1 \end{cases}`),
    charts.Math(`\mathcal{R}_0 = \overline{AB} + \hat{x} \exp(-t) + \sqrt[3]{a/b} + \int_0^T u`),
    charts.Matrix(`\mathbf{V}`, [][]float64{{1.47e9, 0}, {769500000, 2e-7}}),
}
charts.Show(views...)
if err := charts.Save("math.html", views...); err != nil {
    panic(err)
}"""

FONT_STATE = """async () => {
  await tblabFont;
  return {
    loaded: [...document.fonts].some(f => f.family.includes("tblab math") && f.status == "loaded"),
    fontless: document.documentElement.classList.contains("tblab-fontless"),
  };
}"""


def check_font(page: Page) -> None:
    expect(page.locator(".tblab msqrt")).to_be_visible()
    assert page.evaluate(FONT_STATE) == {"loaded": True, "fontless": False}
    bracket = page.locator(".tblab mo", has_text="{").bounding_box()
    assert bracket["height"] > 0.8 * page.locator(".tblab-cases").bounding_box()["height"]


def test_formulas_bring_their_font(lab, tab, browser, tmp_path, pytestconfig):
    shots = pytestconfig.getoption("screenshots") or tmp_path
    write_notebook(lab.folder / "math.ipynb", IMPORT_CHARTS + CELL)
    notebook = Notebook(tab, lab, "math.ipynb")
    notebook.run_all()
    check_font(tab.page)
    tab.page.screenshot(path=shots / "math.png")

    with Tab(browser) as offline:
        check_exported(offline, notebook.export(tmp_path / "exported.html"), 0)
        check_font(offline.page)
        saved = lab.folder / "math.html"
        offline.page.goto(saved.as_uri())
        check_font(offline.page)

        # With no mathematical font at all, a root still covers what it should.
        bare = tmp_path / "bare.html"
        text = saved.read_text().replace("@font-face", "@unused").replace(",math", ",monospace")
        bare.write_text(text.replace(' Math"', ' Absent"'))
        offline.page.goto(bare.as_uri())
        assert offline.page.evaluate(FONT_STATE) == {"loaded": False, "fontless": True}
        expect(offline.page.locator("msqrt > mrow")).to_have_css("border-top-width", "1px")
        offline.page.screenshot(path=shots / "fontless.png")
        assert offline.problems == []
