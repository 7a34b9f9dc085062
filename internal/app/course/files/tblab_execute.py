"""Takes the place of nbgrader's Execute, whose rules do not fit GoNB.

nbgrader passes a test cell that shows no error, so a program that exits early with status 0 would
pass, and one that logs a line would fail. Here a cell passes by printing a receipt from its last
line. GoNB also compiles every declaration into all later cells, so those that stop a program from
starting have to be taken out again.
"""

import re
import secrets
import shutil
import tempfile
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_output
from nbgrader.preprocessors import NbGraderPreprocessor
from nbgrader.utils import is_grade, is_solution
from tblab_folder import CourseError
from tblab_kernel import Kernel, Run
from traitlets import Float

CHECKS = "github.com/tblab-go/tblab/checks"
MAIN = re.compile(r"(//gonb:)?%(%|main|exec|test)")
COMMAND = re.compile(r"(//gonb:)?[%!]")
# Receipts, and the numbers of cells in the grader's run, which the student has never seen.
NOISE = re.compile(r"<receipt \w+>|cell \[\d+\], (?=line)")
SHOWN_OUTPUT = 6000  # characters
SETUP_TIMEOUT = 900  # seconds; it may have to compile the library


def is_test(cell: NotebookNode) -> bool:
    return bool(cell.cell_type == "code" and is_grade(cell) and not is_solution(cell))


def start_of_main(lines: list[str]) -> int | None:
    return next((i for i, line in enumerate(lines) if MAIN.match(line)), None)


def has_code(lines: list[str]) -> bool:
    return any(line.strip() and not line.strip().startswith("//") for line in lines)


def declarations(source: str) -> str:
    """Returns a cell without its main program, its shell commands and GoNB's own commands."""
    lines = source.split("\n")
    lines = ["" if COMMAND.match(line) else line for line in lines[: start_of_main(lines)]]
    return "\n".join(lines) if has_code(lines) else ""


class Session:
    """One submission's run."""

    def __init__(self, kernel: Kernel, timeout: float):
        self.kernel, self.timeout = kernel, timeout
        self.accepted: list[str] = []
        # It ends the names that the grader adds, so that no declaration of a student's hides them.
        self.suffix = secrets.token_hex(6)

    def receipt(self) -> tuple[str, str]:
        """Returns a new receipt, and the statement that prints it."""
        token = f"<receipt {secrets.token_hex(8)}>"
        return token, f'fmt{self.suffix}.Print("{token}")'

    def run(self, source: str) -> Run:
        if self.kernel.client is None:
            imports = f'import fmt{self.suffix} "fmt"\nimport checks{self.suffix} "{CHECKS}"\n'
            for earlier in [imports, *self.accepted]:
                again = self.kernel.run(earlier + "\n%%\n", self.timeout)
                if again.stopped:
                    raise CourseError(f"a cell that should start at once {again.stopped}")
        run = self.kernel.run(source, self.timeout)
        run.text = run.text.replace(self.suffix, "")
        return run

    def declare(self, source: str) -> tuple[Run, bool]:
        """Adds declarations, if a program that has them compiles and starts."""
        token, statement = self.receipt()
        run = self.run(f"{source}\n%%\n{statement}")
        if token not in run.text:
            self.kernel.stop()
            return run, False
        self.accepted.append(source)
        return run, True

    def test(self, source: str) -> tuple[Run, float]:
        """Returns the share of the marks: a half for the visible part, and all for the whole."""
        lines = re.sub(r"\bchecks\.(?=[A-Z])", f"checks{self.suffix}.", source).split("\n")
        (half, print_half), (whole, print_whole) = self.receipt(), self.receipt()
        hidden = next((i for i, line in enumerate(lines) if "BEGIN HIDDEN TESTS" in line), 0)
        if has_code(lines[(start_of_main(lines) or 0) + 1 : hidden]):
            lines[hidden] = print_half
        run = self.run("\n".join([*lines, print_whole]))
        share = 1.0 if whole in run.text else 0.5 if half in run.text else 0.0
        run.text = run.text.replace(half, "Hidden cases:\n")
        return run, share


def shown(run: Run, remark: str) -> list[NotebookNode]:
    text = NOISE.sub("", run.text).strip()
    if len(text) > SHOWN_OUTPUT:
        text = f"{text[: SHOWN_OUTPUT // 2]}\n[...]\n{text[-SHOWN_OUTPUT // 2 :]}"
    if run.stopped:
        remark = f"The cell {run.stopped}, and was stopped. {remark}"
    text = f"{text}\n{remark}".strip()
    return [new_output("stream", name="stdout", text=text)] if text else []


def score(points: float) -> NotebookNode:
    """Returns the output from which nbgrader reads partial credit. It must come first."""
    output: NotebookNode = new_output("execute_result", {"text/plain": str(points)})
    return output


def check_kernel() -> None:
    """Compiles the checks once without a hurry, and stops a broken set-up from failing a class."""
    with tempfile.TemporaryDirectory(prefix="tblab-") as scratch:
        Path(scratch, "work").mkdir()
        kernel = Kernel(Path(scratch))
        try:
            run, share = Session(kernel, SETUP_TIMEOUT).test("%%\nchecks.Report(nil)")
        except RuntimeError as error:
            raise CourseError(f"the kernel did not start: {error}") from error
        finally:
            kernel.stop()
    if share < 1:
        raise CourseError(f"the kernel cannot run checks, so nothing was graded:\n{run.text}")


class ExecuteGo(NbGraderPreprocessor):  # type: ignore[misc]
    timeout = Float(60).tag(config=True)

    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        record = nb.metadata.tblab
        tests = [i for i, cell in enumerate(nb.cells) if is_test(cell)]
        for i in tests:
            nb.cells[i].outputs = [score(0)]
        if tests and record.readable:
            with tempfile.TemporaryDirectory(
                prefix="tblab-", ignore_cleanup_errors=True
            ) as scratch:
                notebooks = shutil.ignore_patterns("*.ipynb")
                shutil.copytree(resources["metadata"]["path"], f"{scratch}/work", ignore=notebooks)
                kernel = Kernel(Path(scratch))
                try:
                    session = Session(kernel, self.timeout)
                    for cell in nb.cells[: tests[-1] + 1]:
                        if cell.cell_type == "code" and (fault := run_cell(session, cell)):
                            name = cell.metadata.get("nbgrader", {}).get(
                                "grade_id", "an added cell"
                            )
                            record.notes.append(f"{name} {fault}")
                finally:
                    kernel.stop()
        record.executed = True
        return nb, resources


def run_cell(session: Session, cell: NotebookNode) -> str:
    """Fills in a cell's outputs, and returns anything unusual that the lecturer should know."""
    if is_test(cell):
        run, share = session.test(cell.source)
        silent = share < 1 and not run.stopped and not run.failed
        remark = "The program ended before the check had finished." if silent else ""
        cell.outputs = [score(share * cell.metadata.nbgrader.points), *shown(run, remark)]
        return run.stopped or ("exited early" if silent else "")
    if source := declarations(cell.source):
        run, accepted = session.declare(source)
        remark = "" if accepted else "This cell's declarations were left out of the later cells."
        cell.outputs = shown(run, remark)
        return run.stopped or ("" if accepted else "does not compile or start")
    return ""
