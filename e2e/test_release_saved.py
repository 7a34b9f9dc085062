"""The release's notebooks still run, and a course that it graded opens unchanged."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from course import Course, run
from harness import REPOSITORY
from release import COMMIT, call, has_history

ASSIGNMENT = "1-equilibria"


def code_of(text: str) -> list[str]:
    cells = json.loads(text)["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]


def is_unchanged(name: str) -> bool:
    today = REPOSITORY / name
    released = call("git", "show", f"{COMMIT}:{name}")
    return today.exists() and code_of(today.read_text()) == code_of(released)


def changed_notebooks() -> list[str]:
    """The released notebooks whose code is not today's. Other tests run the rest."""
    if not has_history():
        return []
    names = call("git", "ls-tree", "-r", "--name-only", COMMIT, "notebooks").splitlines()
    return [name for name in names if name.endswith(".ipynb") and not is_unchanged(name)]


@pytest.mark.parametrize("name", changed_notebooks())
def test_released_notebook_runs(release, tblab, tmp_path, name):
    run([tblab, "run", shutil.copy(release.source / name, tmp_path)])


def test_a_notebook_that_no_longer_compiles_is_noticed(release, tblab, tmp_path):
    text = (release.source / "notebooks/00-start-here.ipynb").read_text()
    (tmp_path / "old.ipynb").write_text(text.replace("charts.Show(", "charts.Gone("))
    assert "undefined: charts.Gone" in run([tblab, "run", tmp_path / "old.ipynb"], status=1)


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


@pytest.fixture
def course(release, tblab, tmp_path) -> Course:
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


def test_graded_course_opens_unchanged_and_takes_late_work(course):
    check_opens_unchanged(course)
    shutil.copy(course.inbox / "early.ipynb", course.inbox / "late.ipynb")
    course.grade()
    assert course.marks() == {"early": [4, 4, 4, 4, 2], "late": [4, 4, 4, 4, 2]}
    assert course.rows()["early"]["total"] == "21"


def test_a_changed_mark_is_noticed(course):
    course.sheet().write_bytes(course.sheet().read_bytes().replace(b",21,", b",22,"))
    with pytest.raises(AssertionError, match="the course's files changed"):
        check_opens_unchanged(course)
