"""The Stop button ends a cell wherever it is, and Run All with it."""

import re

from harness import Notebook, wait_until, write_notebook
from playwright.sync_api import expect

STOPPED = "The cell was stopped."
LATER = '%%\nfmt.Println("later")'


def test_stop_ends_a_running_cell_and_run_all(lab, tab, pytestconfig):
    endless = '%%\nfmt.Println("begun")\nfor {}'
    fails = '%%\nstudy.Paper("nobody").R0()'
    write_notebook(lab.folder / "stop.ipynb", endless, LATER, fails, LATER)
    notebook = Notebook(tab, lab, "stop.ipynb")
    outputs = notebook.cells.locator(".jp-OutputArea")
    notebook.start_all()
    expect(outputs.first).to_contain_text("begun")
    notebook.stop()
    notebook.wait_until_run()
    assert [text.split() for text in outputs.all_inner_texts()[:4]] == [
        ["begun", *STOPPED.split()],
        *[[]] * 3,
    ]
    if folder := pytestconfig.getoption("screenshots"):
        tab.page.screenshot(path=folder / "stop.png")

    # The kernel goes on. A cell that fails halts Run All too, unless it is an assignment's check.
    notebook.edit(0, "%%\nchecks.Report(io.EOF)")
    notebook.start_all()
    expect(outputs.nth(2)).to_contain_text('there is no paper "nobody"')
    notebook.wait_until_run()
    expect(outputs.first).to_have_text("Not yet: EOF")
    expect(outputs.nth(1)).to_have_text(re.compile(r"^later\s*$"))
    expect(outputs.nth(3)).to_have_text("")


def test_stop_ends_a_build(lab, tab, tmp_path):
    # The go command starts this in place of the compiler, so the build lasts until it is stopped.
    slow, building = tmp_path / "slow", tmp_path / "building"
    slow.write_text(f"#!/bin/sh\ntouch {building}\nexec sleep 600\n")
    slow.chmod(0o755)
    write_notebook(lab.folder / "build.ipynb", f"%goflags -toolexec={slow}\n{LATER}", LATER)
    notebook = Notebook(tab, lab, "build.ipynb")
    outputs = notebook.cells.locator(".jp-OutputArea")
    notebook.start_all()
    wait_until(building.exists, "the build to start")
    notebook.stop()
    expect(outputs.first).to_contain_text(STOPPED)
    notebook.wait_until_run()
    expect(outputs.nth(1)).to_have_text("")

    notebook.edit(0, f'%goflags ""\n{LATER}')
    assert notebook.run_cell(0).split()[-1] == "later"
