"""Drags the live explorer's sliders in JupyterLab."""

import subprocess

import pytest
from checks import check_page, show
from harness import PATIENCE, REPOSITORY, Notebook, write_notebook
from hub import USERS, start_hub
from playwright.sync_api import Locator, expect

# R0 is 2*beta.
CELL = """import (
    "github.com/tblab-go/tblab/charts/live"
    "github.com/tblab-go/tblab/tbmodels"
)
%%
model := tbmodels.Must(tbmodels.Parse("SIS", `horizon 10
state S = 99
state I = 1
infected I
param beta = 1 "<b>contact</b> rate"
param w = 20
control u = 0 in [0, 1]
S => I : (1 - u)*beta*S*I/100
I -> S : 0.5*I
minimize I + w*u^2`))
sliders := []live.Slider{{Name: "beta", Min: 0.1, Max: 4},
    {Name: "w", Min: 1, Max: 1000, Log: true}}
chosen := tbmodels.Must(live.Explore(context.Background(), model, sliders, nil))
fmt.Println("chosen beta", tbmodels.Must(chosen.Value("beta")))"""

LAST_POINT = "element => echarts.getInstanceByDom(element).getOption().series[1].data.at(-1)"
FIRST_POINT = "element => echarts.getInstanceByDom(element).getOption().series[0].data[0]"


def drag(panel: Locator, name: str, share: float) -> float:
    """Drags a slider to a share of its length, waits for the result, and returns its value."""
    slider, mouse = panel.locator(f'input[name="{name}"]'), panel.page.mouse
    show(slider)
    box = slider.bounding_box()
    y = box["y"] + box["height"] / 2
    mouse.move(box["x"] + box["width"] * float(slider.input_value()), y)
    mouse.down()
    mouse.move(box["x"] + box["width"] * share, y, steps=25)
    mouse.up()
    expect(panel).not_to_have_attribute("data-busy", "")
    expect(panel).to_contain_text("The objective is")
    return float(panel.locator(f'input[name="{name}"] + output').inner_text())


def work_the_sliders(notebook: Notebook) -> None:
    page = notebook.page
    notebook.start_all()
    panel = page.locator(".tblab-live")
    charts = panel.locator('.tblab-chart[data-state="drawn"]')
    expect(charts).to_have_count(3)
    expect(panel).to_contain_text("<b>contact</b> rate")
    instance = charts.first.get_attribute("_echarts_instance_")

    beta = drag(panel, "beta", 0.63)
    assert 2 < beta < 3, "a real value, far from the start"
    expect(panel).to_contain_text(f"= {2 * beta:.5g}")
    assert charts.first.evaluate(LAST_POINT) == pytest.approx([10, 100 - 50 / beta], rel=1e-4)
    assert charts.first.get_attribute("_echarts_instance_") == instance

    effort = charts.last.evaluate(FIRST_POINT)[1]
    assert drag(panel, "w", 0.98) > 800
    assert charts.last.evaluate(FIRST_POINT)[1] < effort / 2, "a dearer control is used less"

    panel.locator("button.tblab-done").click()
    notebook.wait_until_run()
    expect(page.locator(".jp-OutputArea").first).to_contain_text(f"chosen beta {beta}")
    expect(panel).to_have_count(0)
    check_page(notebook.tab, 3)


def test_dragging_redraws_in_place(lab, tab):
    write_notebook(lab.folder / "drag.ipynb", CELL)
    work_the_sliders(Notebook(tab, lab, "drag.ipynb"))


def test_sliders_work_under_a_url_prefix(tblab, tab, tmp_path):
    with start_hub(tblab, tmp_path) as hub:
        lab = hub.log_in(tab, USERS[0])
        write_notebook(lab.folder / "drag.ipynb", CELL)
        work_the_sliders(Notebook(tab, lab, "drag.ipynb"))


def test_an_interrupt_takes_the_sliders_away(lab, tab):
    write_notebook(lab.folder / "interrupt.ipynb", CELL)
    notebook = Notebook(tab, lab, "interrupt.ipynb")
    notebook.start_all()
    expect(tab.page.locator('.tblab-live [data-state="drawn"]')).to_have_count(3)
    notebook.menu("Kernel", "kernelmenu:interrupt")
    expect(tab.page.locator(".tblab-live")).to_have_count(0)
    expect(tab.page.locator(".tblab-warning")).to_contain_text("interrupted")


def test_keys_move_sliders_and_a_reload_frees_the_kernel(lab, tab, pytestconfig):
    frames = '%%\nstudy.Paper("kamalia").Slide("beta", 0.05, 0.1, 0.2).R0()'
    write_notebook(lab.folder / "reload.ipynb", frames, CELL)
    notebook, page = Notebook(tab, lab, "reload.ipynb"), tab.page
    panel, notice = page.locator(".tblab-live"), page.locator(".tblab-closed")
    beta = panel.locator('input[name="beta"]')
    notebook.start_all()
    expect(panel.locator('[data-state="drawn"]')).to_have_count(3)
    expect(notice).to_be_hidden()

    def press(slider: Locator, *keys: str) -> str:
        """Clicks on a slider's left end, presses keys, and returns its label."""
        slider.click(position={"x": 1, "y": 5})
        for key in keys:
            page.keyboard.press(key)
        return slider.locator("+ output").inner_text()

    keys = "ArrowRight", "ArrowUp", "ArrowUp", "ArrowLeft", "ArrowDown"
    assert "0.1" in press(page.locator(".tblab-slider input"), "ArrowRight", "ArrowUp", "ArrowLeft")
    assert press(beta, *keys) == "0.139", "one step is a hundredth of the range"
    expect(panel).to_contain_text("= 0.278")

    notebook.save()
    page.reload()
    notebook.wait_until_ready()
    expect(notice).to_be_visible()
    expect(beta).to_be_disabled()
    expect(beta.locator("+ output")).to_have_text("0.139")
    expect(panel).to_contain_text("= 0.278")
    if folder := pytestconfig.getoption("screenshots"):
        notice.scroll_into_view_if_needed()
        page.screenshot(path=folder / "reload.png")

    # The second run clears the first one's sliders, and so must not wait for their Done.
    for _ in range(2):
        before = panel.get_attribute("id")
        notebook.start_cell(1)
        expect(panel).not_to_have_attribute("id", before)
        expect(panel.locator('[data-state="drawn"]')).to_have_count(3)
    assert 2 < drag(panel, "beta", 0.63) < 3
    expect(notice).to_be_hidden()


def test_a_headless_run_does_not_wait(tblab, tmp_path):
    notebook = write_notebook(tmp_path / "headless.ipynb", CELL)
    command = [tblab, "run", "--html", tmp_path / "pages", notebook]
    subprocess.run(command, cwd=REPOSITORY, check=True, timeout=PATIENCE)
    page = (tmp_path / "pages" / "headless.html").read_text()
    assert "The sliders need a running notebook" in page
    assert "chosen beta 1" in page
