"""A course folder in nbgrader's layout, and nbgrader's configuration for GoNB."""

import fcntl
import hashlib
import logging
from pathlib import Path
from typing import Any

from nbgrader.api import Gradebook
from nbgrader.converters.base import NbGraderException
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config

# It compiles whatever the function returns. Package checks knows its words.
CODE_STUB = '// YOUR CODE HERE\npanic("not answered yet")'
COLLECTED = ".tblab/collected"


class CourseError(Exception):
    """Something that the lecturer has to put right."""


def digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


class Complaints(logging.Handler):
    """Keeps the causes of nbgrader's failures, which it logs and does not raise."""

    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self.causes: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage().strip()
        if message.startswith("Traceback"):
            unindented = [line for line in message.splitlines() if not line.startswith(" ")]
            self.causes.append(unindented[1])


class Course:
    def __init__(self, root: Path):
        self.shown = root
        self.root = root.resolve()
        if set("*?[%") & set(str(self.root)):
            raise CourseError(f"nbgrader cannot use a path with * ? [ or % in it: {self.root}")

    def lock(self) -> None:
        """Keeps other tblab commands out of the folder until this process ends."""
        (self.root / ".tblab").mkdir(parents=True, exist_ok=True)
        self._lock = (self.root / ".tblab/lock").open("w")
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise CourseError(f"another tblab is working in {self.shown}") from None

    def find(self, assignment: str) -> str:
        """Returns the name of an assignment, which may be given by its number."""
        names = self.assignments()
        matches = [name for name in names if name == assignment.rstrip("/")]
        matches = matches or [name for name in names if name.startswith(assignment + "-")]
        if len(matches) != 1:
            raise CourseError(f"there is no assignment {assignment}; there are {', '.join(names)}")
        return matches[0]

    def assignments(self) -> list[str]:
        folders = (self.root / "source").iterdir()
        return sorted(path.name for path in folders if path.is_dir() and path.name[0] != ".")

    def notebook(self, step: str, assignment: str, student: str = "") -> Path:
        return self.root / step / student / assignment / f"{assignment}.ipynb"

    def release_record(self, assignment: str) -> Path:
        """The file that holds the digest of the source as it was released."""
        return self.root / ".tblab" / f"{assignment}.released"

    def source_digest(self, assignment: str) -> str:
        source = self.root / "source" / assignment
        files = sorted(path.relative_to(source) for path in source.rglob("*") if path.is_file())
        seen = [path for path in files if not any(part[0] == "." for part in path.parts)]
        return digest([(str(path), (source / path).read_bytes()) for path in seen])

    def gradebook(self) -> Any:
        return Gradebook(f"sqlite:///{self.root / 'gradebook.db'}")

    def convert(self, converter: Any, assignment: str, student: str, config: Config) -> None:
        """Runs one of nbgrader's steps."""
        config.BaseConverter.force = True
        config.BaseConverter.permissions = 644
        config.ClearSolutions.code_stub = {"go": CODE_STUB}
        directory = CourseDirectory(
            root=str(self.root),
            submitted_directory=COLLECTED,
            assignment_id=assignment,
            student_id=student,
        )
        complaints = Complaints()
        log = logging.Logger("nbgrader")
        log.addHandler(complaints)
        try:
            converter(coursedir=directory, config=config, log=log).start()
        except NbGraderException as error:
            raise CourseError("; ".join(complaints.causes) or str(error)) from error
