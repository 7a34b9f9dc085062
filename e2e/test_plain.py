"""The kernel, registered in a Jupyter that tblab did not install."""

import json
import subprocess
from pathlib import Path

import pytest
from checks import check_page, count_charts, has_math_font, save_screenshots
from harness import DRAW_LINE, IMPORT_CHARTS, REPOSITORY, TOUR, write_notebook
from plain import PlainNotebook, install_jupyter, start_jupyter, user_settings

STOCK = json.dumps({"argv": ["false"], "display_name": "Go (gonb)", "language": "go"})
FIRST_RELEASE = {
    "kernelspec": {"name": "gonb", "display_name": "Go (tblab)", "language": "go"},
    "language_info": {"name": "go"},
}


def call(home: Path, *command) -> str:
    return subprocess.check_output(command, cwd=REPOSITORY, env=user_settings(home), text=True)


def kernels(home: Path) -> set[str]:
    listing = call(home, install_jupyter() / "jupyter-kernelspec", "list", "--json")
    return set(json.loads(listing)["kernelspecs"])


@pytest.fixture
def course(tblab, tmp_path, pytestconfig) -> Path:
    """A course folder, made while registering the kernel for the user whose home is tmp_path."""
    call(tmp_path, tblab, "kernel", "install", tmp_path / "course")
    if pytestconfig.getoption("dark"):
        theme = tmp_path / "config/lab/user-settings/@jupyterlab/apputils-extension"
        theme.mkdir(parents=True)
        (theme / "themes.jupyterlab-settings").write_text('{"theme": "JupyterLab Dark"}')
    return tmp_path / "course"


def is_notebooks(problem: str) -> bool:
    """Notebook 7.6 can raise this error in its own code, while it loads its settings."""
    return "(reading 'schema')" in problem and "/static/notebook/notebook_core." in problem


def run_and_check(notebook: PlainNotebook, request) -> None:
    charts = count_charts(notebook.run_all())
    if folder := request.config.getoption("screenshots"):
        save_screenshots(notebook.tab, folder, request.node.name)
    assert charts > 0
    notebook.tab.problems[:] = [text for text in notebook.tab.problems if not is_notebooks(text)]
    check_page(notebook.tab, charts)
    (echarts,) = [address for address in notebook.tab.requests if "echarts" in address]
    assert echarts.startswith(f"{notebook.lab.url}kernelspecs/tblab/")


def test_jupyterlab_runs_the_tour_beside_a_stock_gonb(tblab, course, tab, tmp_path, request):
    stock = tmp_path / "data/kernels/gonb/kernel.json"
    stock.parent.mkdir()
    stock.write_text(STOCK)
    call(tmp_path, tblab, "kernel", "install")
    with start_jupyter("jupyter-lab", tmp_path, course) as lab:
        run_and_check(PlainNotebook(tab, lab, TOUR.name, "lab/tree"), request)
        assert has_math_font(tab.page)

    call(tmp_path, tblab, "kernel", "remove")
    assert kernels(tmp_path) == {"gonb", "python3"}
    assert stock.read_text() == STOCK


def test_notebook_7_runs_a_notebook_of_the_first_release(course, tab, tmp_path, request):
    path = write_notebook(course / "old.ipynb", IMPORT_CHARTS, DRAW_LINE)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"metadata": FIRST_RELEASE}))
    with start_jupyter("jupyter-notebook", tmp_path, course) as lab:
        run_and_check(PlainNotebook(tab, lab, path.name, "notebooks"), request)


def test_outputs_carry_echarts_for_vs_code(course, tab, tmp_path):
    """VS Code starts the kernel itself, and shows outputs beside RequireJS with no server."""
    path = write_notebook(course / "code.ipynb", IMPORT_CHARTS, DRAW_LINE + DRAW_LINE[2:])
    execute = [install_jupyter() / "jupyter-execute", "--inplace", "--kernel_name=tblab", path]
    call(tmp_path, "env", "VSCODE_PID=1", *execute)
    outputs = json.loads(path.read_text())["cells"][1]["outputs"]
    html = "".join("".join(output["data"]["text/html"]) for output in outputs)
    assert html.count('version="5.6.0"') == 1

    loader = "<script>window.define = () => {}; define.amd = {};</script>"
    page = tmp_path / "outputs.html"
    page.write_text(f'<!DOCTYPE html><meta charset="utf-8"><body>{loader}{html}')
    tab.page.goto(page.as_uri())
    check_page(tab, 2)
