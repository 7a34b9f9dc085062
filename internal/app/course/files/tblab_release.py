"""Makes the student versions."""

import re
import shutil
from pathlib import Path

import nbformat
from nbgrader.converters import GenerateAssignment
from tblab_execute import is_test, start_of_main
from tblab_folder import Course, CourseError
from traitlets.config import Config

NAME = re.compile(r"\w[\w.-]*")
# Looser than nbgrader's markers, so as to catch a misspelt one, whose secret nbgrader would keep.
MARKER = re.compile(r"^\W*(BEGIN|END)[ _-]*(SOLUTION|HIDDEN|MARK ?SCHEME)", re.I | re.M)


def release(course: Course, shipped: Path, chosen: list[str]) -> None:
    source = course.root / "source"
    if not source.exists():
        if not shipped.is_dir():
            raise CourseError(
                "this copy of tblab holds no assignments, so that students can have it. "
                "Unpack tblab-VERSION-assignments.tar.gz, and name the folder that it makes"
            )
        partial = course.root / ".tblab/source"
        shutil.copytree(shipped, partial, ignore=not_shipped, dirs_exist_ok=True)
        partial.rename(source)
        print(f"Copied the assignments, with their solutions, to {course.shown / 'source'}")
    course.lock()
    names = [course.find(name) for name in chosen] or course.assignments()
    if not names:
        raise CourseError(f"{course.shown / 'source'} holds no assignment")
    for name in names:
        try:
            release_one(course, name)
        except CourseError as error:
            raise CourseError(f"{course.shown / 'source' / name}: {error}") from error
        print(f"Hand out {course.shown / 'release' / name / name}.ipynb", flush=True)


def not_shipped(folder: str, names: list[str]) -> list[str]:
    """Picks out tests, hidden files, and scratch notebooks saved beside an assignment."""
    own = f"{Path(folder).name}.ipynb"
    return [n for n in names if n != own and (n[0] == "." or n.endswith((".go", ".ipynb")))]


def release_one(course: Course, name: str) -> None:
    check_source(course.notebook("source", name))
    record = course.release_record(name)
    record.unlink(missing_ok=True)
    course.convert(GenerateAssignment, name, "*", Config())
    record.write_text(course.source_digest(name))


def check_source(path: Path) -> None:
    """Refuses what would leak a solution, or give a whole class the wrong marks."""
    if not NAME.fullmatch(path.stem):
        raise CourseError("name the folder with letters, digits, dots and hyphens only")
    if list(path.parent.glob("*.ipynb")) != [path]:
        raise CourseError(f"the folder must hold exactly one notebook, called {path.name}")
    try:
        notebook = nbformat.read(path, as_version=4)
    except Exception as error:  # nbformat raises many kinds, depending on the damage
        raise CourseError(f"not a valid notebook: {error}") from error
    for number, cell in enumerate(notebook.cells, 1):
        if is_test(cell) and start_of_main(cell.source.split("\n")) is None:
            raise CourseError(f"cell {number} is a test, and needs a line %% before its checks")
        for marker in MARKER.finditer(cell.source):
            line = cell.source[marker.start(1) :].partition("\n")[0]
            if not re.match(r"(BEGIN|END) (SOLUTION|HIDDEN TESTS|MARK SCHEME)", line):
                raise CourseError(f"cell {number} has the misspelt marker {line!r}")
        for region in ("SOLUTION", "HIDDEN TESTS", "MARK SCHEME"):
            if cell.source.count(f"BEGIN {region}") != cell.source.count(f"END {region}"):
                raise CourseError(f"cell {number} must have an END {region} for each BEGIN")
