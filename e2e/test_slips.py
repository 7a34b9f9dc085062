"""A user's slip shows its message and place; a bug keeps its trace."""

import re

from harness import Notebook, write_notebook
from playwright.sync_api import expect

MISSPELT = """import "github.com/tblab-go/tblab/tbmodels"
var m = tbmodels.Must(tbmodels.Parse("decay", `state S = 1
param mu = 2
S -> : muu*S`))
%%"""

RECOVERED = """var m = tbmodels.Must(tbmodels.Parse("decay", "state S = 1\\nS -> : S"))
%%
func() {
    defer func() { fmt.Println("same error:", recover() == io.EOF) }()
    tbmodels.Must(0, io.EOF)
}()
tbmodels.Must(m.With(tbmodels.Values{"bta": 1}))"""

BUG = """%%
defer func() { var none []int; fmt.Println(none[1]) }()
tbmodels.Must(0, io.EOF)"""


def test_slips(lab, tab, pytestconfig):
    write_notebook(lab.folder / "slips.ipynb", MISSPELT, RECOVERED, BUG)
    notebook = Notebook(tab, lab, "slips.ipynb")
    texts = []
    for index in range(3):
        notebook.cells.nth(index).locator(".jp-InputPrompt").click()
        notebook.menu("Run", "runmenu:run")
        output = notebook.cells.nth(index).locator(".jp-OutputArea")
        expect(output).to_contain_text(re.compile(r"exit status \d\s*exit status"))
        texts.append(output.inner_text())
    if folder := pytestconfig.getoption("screenshots"):
        tab.page.screenshot(path=folder / "slips.png")

    misspelt, recovered, bug = texts
    assert "3 | S -> : muu*S\n    |        ^" in misspelt
    assert "Cell [1] Line 2" in misspelt
    assert "same error: true" in recovered
    assert "bta" in recovered
    assert "Cell [2] Line 7" in recovered
    assert not re.search(r"panic|goroutine|main\.go", misspelt + recovered)
    assert "index out of range" in bug
    assert "goroutine 1" in bug
    for cell in notebook.save()[:3]:
        assert cell["outputs"][-1]["output_type"] == "error"
