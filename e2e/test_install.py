"""tblab away from this checkout. These tests use the last commit, not uncommitted changes."""

import json
import os
import subprocess
import tarfile
from pathlib import Path

import pytest
from checks import check_exported, check_page, count_charts
from harness import OFFLINE, REPOSITORY, Notebook, start_lab

pytestmark = pytest.mark.skipif(
    not (REPOSITORY / ".git").exists(),
    reason="this copy of the source is not a git repository",
)

PROGRAM = """package main

import (
	"context"
	"fmt"
	"log"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/tbmodels"
)

const sir = `
horizon 100
state S = 990
state I = 10
state R = 0
infected I
S => I : 0.3*S*I/1000
I -> R : 0.12*I`

func main() {
	m := tbmodels.Must(tbmodels.Parse("sir", sir))
	fmt.Println(tbmodels.Must(m.R0()).Value)
	run := tbmodels.Must(m.Simulate(context.Background(), nil))
	if err := charts.Save("sir.html", charts.Trajectory(run)); err != nil {
		log.Fatal(err)
	}
}
"""


def call(*command, cwd: Path, **env: str) -> str:
    return subprocess.check_output(command, cwd=cwd, env=os.environ | env, text=True)


def shortest_notebook(course: Path) -> Path:
    """Any notebook shows that the folder works; test_notebooks.py runs them all."""

    def code_cells(path: Path) -> int:
        return sum(cell["cell_type"] == "code" for cell in json.loads(path.read_text())["cells"])

    return min(sorted(course.rglob("*.ipynb")), key=code_cells)


@pytest.fixture(scope="module")
def clone(tmp_path_factory) -> Path:
    """Shared, since Go compiles the library again for each path. Tests change no Go file in it."""
    folder = tmp_path_factory.mktemp("clone")
    call("git", "clone", "--quiet", REPOSITORY.as_uri(), "a clone", cwd=folder)
    return folder / "a clone"


def test_release_archive(tab, tmp_path):
    platform = "/".join(call("go", "env", "GOOS", "GOARCH", cwd=tmp_path).split())
    call("make", "dist", f"DIST={tmp_path}", f"PLATFORMS={platform}", cwd=REPOSITORY)
    (archive,) = tmp_path.glob(f"tblab-*-{platform.replace('/', '-')}.tar.gz")
    with tarfile.open(archive) as contents:
        assert any(name.endswith("/docs/install.md") for name in contents.getnames())
    call("tar", "-xzf", archive, cwd=tmp_path)
    (unpacked,) = tmp_path.glob("tblab-*/tblab")
    tblab = unpacked.rename(tmp_path / "tblab")  # it must need nothing beside it

    course = tmp_path / "my course"
    with start_lab(tblab, course, cwd=tmp_path) as lab:
        (library,) = [
            argument
            for argument in lab.api("kernelspecs/tblab")["spec"]["argv"]
            if argument.startswith("--go_work=")
        ]
        assert "/library-" in library, "the kernel must use the archive's own source"
        assert not Path(library.removeprefix("--go_work="), "notebooks/assignments").exists()
        notebook = Notebook(tab, lab, str(shortest_notebook(course).relative_to(course)))
        charts = count_charts(notebook.run_all())
        assert charts > 0
        check_page(tab, charts)

    edited = notebook.path.read_bytes()
    before = sorted(course.rglob("*"))
    call(tblab, "lab", "--setup-only", course, cwd=tmp_path, **OFFLINE)
    assert notebook.path.read_bytes() == edited
    assert sorted(course.rglob("*")) == before


def test_git_url_and_upgrade(clone, tab, tmp_path):
    def install() -> None:
        call("go", "install", "./cmd/tblab", cwd=clone, GOBIN=str(tmp_path))
        call(tmp_path / "tblab", "lab", "--setup-only", "course", cwd=tmp_path)

    install()
    notebook = shortest_notebook(tmp_path / "course")
    call(tmp_path / "tblab", "run", "--html", ".", notebook, cwd=tmp_path, **OFFLINE)
    page = tmp_path / f"{notebook.stem}.html"
    tab.page.goto(page.as_uri())
    charts = tab.page.locator(".tblab-chart").count()
    assert charts > 0
    check_exported(tab, page, charts)

    notebook.write_text("my work")
    for name in (notebook.relative_to(tmp_path / "course"), "README.md"):
        (clone / "notebooks" / name).write_text("version 2")
    install()
    assert notebook.read_text() == "my work"
    assert (tmp_path / "course" / "README.md").read_text() == "version 2"
    (beside,) = notebook.parent.glob(f"{notebook.stem}.new-*.ipynb")
    assert beside.read_text() == "version 2"


def test_separate_module_gets_r0_and_chart(clone, tab, tmp_path):
    module = tmp_path / "study"
    module.mkdir()
    (module / "main.go").write_text(PROGRAM)
    call("go", "mod", "init", "study", cwd=module)
    call("go", "mod", "edit", f"-replace=github.com/tblab-go/tblab={clone}", cwd=module)
    call("go", "mod", "tidy", cwd=module)
    # An empty cache shows that the library needs no `tblab lab` first.
    printed = call("go", "run", ".", cwd=module, TBLAB_HOME=str(tmp_path / "empty"))
    assert float(printed) == pytest.approx(0.3 / 0.12, rel=1e-9)
    tab.page.goto((module / "sir.html").as_uri())
    check_page(tab, 1)
    assert "golang.org/x/tools" not in (module / "go.mod").read_text()
