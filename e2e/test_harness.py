"""The harness works JupyterLab's own controls."""

from pathlib import Path

from harness import REPOSITORY, Notebook, write_notebook


def test_a_file_is_uploaded_and_a_cell_edited(lab, tab, tmp_path):
    (tmp_path / "brought.txt").write_text("from elsewhere")
    write_notebook(lab.folder / "bring.ipynb", "!echo first")
    notebook = Notebook(tab, lab, "bring.ipynb")
    assert notebook.run_cell(0).strip() == "first"
    notebook.upload(tmp_path / "brought.txt")
    notebook.upload(Path(__file__), REPOSITORY / "go.mod")
    notebook.restart()
    notebook.edit(0, "!cat brought.txt")
    assert notebook.run_cell(0).strip() == "from elsewhere"
