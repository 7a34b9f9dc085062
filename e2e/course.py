"""Plays the lecturer and the students of a course folder."""

import csv
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

from harness import REPOSITORY, RUN_PATIENCE

SOURCE = REPOSITORY / "notebooks/assignments"
ASSIGNMENTS = sorted(
    path.stem for path in SOURCE.glob("*/*.ipynb") if path.stem == path.parent.name
)


def role(cell: dict) -> dict:
    return cell["metadata"].get("nbgrader", {})


class Work:
    """A notebook as a student changes it. Cells are named by their id, without the paper."""

    def __init__(self, path: Path):
        self.notebook = json.loads(path.read_text())
        self.cells = self.notebook["cells"]
        for cell in self.cells:
            cell["source"] = "".join(cell["source"])

    def __getitem__(self, name: str) -> dict:
        (cell,) = (cell for cell in self.cells if cell.get("id", "").partition("-")[2] == name)
        return cell

    def replace(self, name: str, old: str, new: str) -> None:
        assert old in self[name]["source"], f"{name} does not hold {old}"
        self[name]["source"] = self[name]["source"].replace(old, new, 1)

    def begin_with(self, task: str, statement: str) -> None:
        self.replace(f"{task}-answer", "// BEGIN SOLUTION", statement)

    def add(self, after: str, source: str, kind: str = "code") -> None:
        cell = {"cell_type": kind, "metadata": {}, "source": source}
        self.cells.insert(self.cells.index(self[after]) + 1, cell)

    def text(self) -> str:
        return json.dumps(self.notebook)


@dataclass
class Course:
    tblab: Path
    folder: Path
    inbox: Path
    assignment: str = ASSIGNMENTS[0]

    def untouched(self) -> Work:
        return Work(self.folder / "release" / self.assignment / f"{self.assignment}.ipynb")

    def solved(self) -> Work:
        """The student version, with the worked solutions typed into it."""
        work = self.untouched()
        solutions = Work(self.folder / "source" / self.assignment / f"{self.assignment}.ipynb")
        for cell, solution in zip(work.cells, solutions.cells, strict=True):
            if role(cell).get("solution") and cell["cell_type"] == "code":
                cell["source"] = solution["source"]
        return work

    def hand_in(self, name: str, text: str) -> None:
        (self.inbox / name).parent.mkdir(parents=True, exist_ok=True)
        (self.inbox / name).write_text(text)

    def command(self, *options: str) -> list:
        return [self.tblab, "grade", *options, self.folder, self.assignment, self.inbox]

    def grade(self, *options: str, status: int = 0) -> str:
        return run(self.command(*options), status)

    def sheet(self, suffix: str = "") -> Path:
        return self.folder / "marks" / f"{self.assignment}{suffix}.csv"

    def rows(self, suffix: str = "") -> dict[str, dict[str, str]]:
        with self.sheet(suffix).open(encoding="utf-8-sig", newline="") as file:
            return {row["student"]: row for row in csv.DictReader(file)}

    def marks(self) -> dict[str, list[float]]:
        """Each student's marks for the five tasks."""
        rows = self.rows().items()
        return {name: [float(mark) for mark in list(row.values())[1:6]] for name, row in rows}

    def page(self, student: str) -> Path:
        return self.folder / self.rows()[student]["feedback"]

    def shown(self, student: str) -> str:
        """What follows the scripts on a feedback page."""
        return self.page(student).read_text().rpartition("</head>")[2]


def run(command: list, status: int = 0) -> str:
    done = subprocess.run(command, capture_output=True, text=True, timeout=RUN_PATIENCE)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr
