"""A slip gets one sentence and its place, and spoils no other cell. A bug keeps its trace."""

import re

from harness import Notebook, write_notebook

TOP = 'var m = study.Paper("kamalia")'

SLIPS = {
    '%%\nm.Set("mu", 1/876).R0()': "write 1.0/876",
    "%%\nm.Set('beta', 0.1).R0()": "write \"beta\" in place of 'beta'",
    "%%\nx := 2.0\nfmt.Println(x^2)": "write math.Pow(x, 2)",
    "%%\nfmt.Println(exp(2))": "write math.Exp(...)",
    "%%\nx := 2": "x is given a value but never used",
    "m.R0()": "put a line with only %% above it",
    '%%\nm.Plot("i"': "add the missing )",
    '%%\nm.Set("beta", 0.1)\nm.R0()': "this line does nothing with it",
    '%%\nm.Set("bta", 0.1).R0()': 'did you mean "beta"?',
}

MISSPELT = """var decay = tbmodels.Must(tbmodels.Parse("decay", `state S = 1
param mu = 2
S -> : muu*S`))"""

RECOVERED = """%%
func() {
    defer func() { fmt.Println("same error:", recover() == io.EOF) }()
    tbmodels.Must(0, io.EOF)
}()
tbmodels.Must(0, io.ErrClosedPipe)"""

BUG = """%%
defer func() { var none []int; fmt.Println(none[1]) }()
tbmodels.Must(0, io.EOF)"""


def picture(notebook: Notebook, pytestconfig, name: str) -> None:
    if folder := pytestconfig.getoption("screenshots"):
        notebook.page.screenshot(path=folder / f"{name}.png")


def test_each_slip_gets_a_sentence_and_its_line(lab, tab, pytestconfig):
    write_notebook(lab.folder / "slips.ipynb", TOP, *SLIPS)
    tab.page.set_viewport_size({"width": 1400, "height": 1500})
    notebook = Notebook(tab, lab, "slips.ipynb")
    assert notebook.run_cell(0) == ""
    for index, advice in enumerate(SLIPS.values(), start=1):
        sentence, place = notebook.run_cell(index).strip().split("\n")
        assert advice in sentence
        assert re.match(r"  line \d:  \S", place)
    picture(notebook, pytestconfig, "slips")
    for cell in notebook.save()[1:]:
        assert [output["output_type"] for output in cell["outputs"]] == ["error"]


def test_declarations_follow_the_notebook(lab, tab, pytestconfig):
    beta = '%%\nfmt.Println(m.Quietly().Value("beta"))'
    changed = 'var m = study.Paper("kamalia").Set("beta", 0.125)'
    write_notebook(lab.folder / "follow.ipynb", changed, beta, MISSPELT, RECOVERED, BUG)
    notebook = Notebook(tab, lab, "follow.ipynb")
    notebook.run_cell(0)
    notebook.restart()
    assert "choose Run > Run All Above Selected Cell" in notebook.run_cell(1)
    picture(notebook, pytestconfig, "restart")
    notebook.choose("Run", "Run All Above Selected Cell")
    assert notebook.run_cell(1).strip() == "[0.125]"

    misspelt = notebook.run_cell(2)
    assert "3 | S -> : muu*S\n    |        ^" in misspelt
    recovered = notebook.run_cell(3)
    assert "same error: true" in recovered and "closed pipe\n  line 6:" in recovered
    assert not re.search(r"panic|goroutine|main\.go|exit status", misspelt + recovered)
    bug = notebook.run_cell(4)
    assert "index out of range" in bug and "goroutine 1" in bug and "exit status" not in bug
    picture(notebook, pytestconfig, "must")

    notebook.edit(0, TOP + '.Set("beta", 0.25)')
    notebook.run_cell(0)
    assert notebook.run_cell(1).strip() == "[0.25]"
    notebook.cells.first.locator(".jp-InputPrompt").click()
    notebook.menu("Edit", "notebook:delete-cell")
    assert "m is no longer defined" in notebook.run_cell(0)
