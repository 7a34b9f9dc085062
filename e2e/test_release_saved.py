"""The releases' notebooks still run, and a course that one of them graded opens unchanged."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from course import Course, run
from harness import REPOSITORY
from release import COMMITS, call, has_history

ASSIGNMENT = "1-equilibria"


def code_of(cell: dict) -> str:
    return "".join(cell["source"]) if cell["cell_type"] == "code" else ""


def shows_only(code: str) -> bool:
    """Tells a cell on which no later one can depend."""
    return code.startswith("%%\n") and "Save(" not in code


def untried(notebook: dict, tried: list[dict]) -> dict | None:
    """Leaves out what another version of a notebook has run after the same declarations."""

    def split(version: dict) -> tuple[list[str], set[str]]:
        cells = list(filter(None, map(code_of, version["cells"])))
        return [code for code in cells if not shows_only(code)], set(filter(shows_only, cells))

    declared, shown = split(notebook)
    alike = [seen for declarations, seen in map(split, tried) if declarations == declared]
    repeated = set().union(*alike)
    if alike and shown <= repeated:
        return None
    return notebook | {"cells": [c for c in notebook["cells"] if code_of(c) not in repeated]}


def released_notebooks() -> list:
    """What the released notebooks hold that today's do not, once. Other tests run today's."""
    versions, found = {}, []
    for commit in COMMITS if has_history() else []:
        names = call("git", "ls-tree", "-r", "--name-only", commit, "notebooks").splitlines()
        for name in (name for name in names if name.endswith(".ipynb")):
            today = REPOSITORY / name
            tried = versions.setdefault(
                name, [json.loads(today.read_text())] if today.exists() else []
            )
            notebook = json.loads(call("git", "show", f"{commit}:{name}"))
            if rest := untried(notebook, tried):
                found.append(pytest.param(rest, id=f"{commit:.7}-{today.stem}"))
            tried.append(notebook)
    return found


@pytest.mark.parametrize("notebook", released_notebooks())
def test_released_notebook_runs(tblab, tmp_path, notebook):
    (tmp_path / "old.ipynb").write_text(json.dumps(notebook))
    run([tblab, "run", tmp_path / "old.ipynb"])


def test_only_what_has_run_is_left_out():
    def notebook(*cells: str) -> dict:
        return {"cells": [{"cell_type": "code", "source": code} for code in cells]}

    old = notebook("var m = 1", "%%\nf(m)", "%%\ng(m)")
    assert untried(old, [old]) is None
    assert untried(old, [notebook("var m = 1", "%%\nf(m)")]) == notebook("var m = 1", "%%\ng(m)")
    assert untried(old, [notebook("var m = 2", "%%\nf(m)", "%%\ng(m)")]) == old


def test_a_notebook_that_no_longer_compiles_is_noticed(latest, tblab, tmp_path):
    text = (latest.source / "notebooks/00-start-here.ipynb").read_text()
    (tmp_path / "old.ipynb").write_text(text.replace("charts.Show(", "charts.Gone("))
    assert "Gone" in run([tblab, "run", tmp_path / "old.ipynb"], status=1)


def test_kernel_keeps_the_name_that_notebooks_ask_for(latest, tblab, tmp_path):
    notebook = json.loads((latest.source / "notebooks/00-start-here.ipynb").read_text())
    run([tblab, "kernel", "install", "--prefix", tmp_path])
    installed = [path.parent.name for path in tmp_path.glob("share/jupyter/kernels/*/kernel.json")]
    assert installed == [notebook["metadata"]["kernelspec"]["name"]]


def grade_with_the_release(release, folder: Path) -> None:
    """Leaves a course in mid-term: one student graded, and their written answer marked."""
    course = Course(release.tblab, folder / "course", folder / "inbox", ASSIGNMENT)
    run([release.tblab, "release", course.folder, ASSIGNMENT])
    work = course.solved()
    work.replace("cure-answer", "max(0, leave", "(leave")
    work["written"]["source"] = "My answer."
    course.hand_in("early.ipynb", work.text())
    course.grade()

    row = course.rows("-written")["early"] | {"mark": "3", "comment": "Say why."}
    with course.sheet("-written").open("w", newline="") as file:
        csv.writer(file).writerows([row.keys(), row.values()])
    course.grade()


def graded_course(release, tblab: Path, tmp_path: Path) -> Course:
    graded = release.once("graded", lambda folder: grade_with_the_release(release, folder))
    shutil.copytree(graded, tmp_path, dirs_exist_ok=True)
    return Course(tblab, tmp_path / "course", tmp_path / "inbox", ASSIGNMENT)


def check_opens_unchanged(course: Course) -> None:
    def kept() -> dict[Path, bytes]:
        paths = [course.folder.glob(f"{part}/**/*.*") for part in ("source", "release", "marks")]
        return {path: path.read_bytes() for part in paths for path in part}

    before = kept()
    assert "early: unchanged" in course.grade(), "the submission was graded again"
    assert kept() == before, "the course's files changed"
    assert "Say why." in course.shown("early")


@pytest.mark.parametrize("age", range(len(COMMITS)), ids=[commit[:7] for commit in COMMITS])
def test_graded_course_opens_unchanged_and_takes_late_work(releases, tblab, tmp_path, age):
    course = graded_course(releases[age], tblab, tmp_path)
    check_opens_unchanged(course)
    shutil.copy(course.inbox / "early.ipynb", course.inbox / "late.ipynb")
    course.grade()
    assert course.marks() == {"early": [4, 4, 4, 4, 2], "late": [4, 4, 4, 4, 2]}
    assert course.rows()["early"]["total"] == "21"


def test_a_changed_mark_is_noticed(latest, tblab, tmp_path):
    course = graded_course(latest, tblab, tmp_path)
    course.sheet().write_bytes(course.sheet().read_bytes().replace(b",21,", b",22,"))
    with pytest.raises(AssertionError, match="the course's files changed"):
        check_opens_unchanged(course)
