"""Takes a folder of submissions through nbgrader to marks and feedback pages."""

import secrets
import shutil
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbgrader import preprocessors
from nbgrader.converters import Autograde, GenerateFeedback
from nbgrader.utils import is_grade, is_task
from tblab_execute import ExecuteGo, check_kernel, is_test
from tblab_folder import COLLECTED, Course, CourseError, digest
from tblab_sheets import Value, WrittenSheet, write_csv
from tblab_submission import Student, find_students, grade_id, rebuild
from traitlets.config import Config

HERE = Path(__file__).parent


class PrepareFeedback(preprocessors.GetGrades):  # type: ignore[misc]
    """Adds what the page's template needs to nbgrader's marks and comments."""

    def preprocess(self, nb: NotebookNode, resources: Any) -> Any:
        resources["mathjax"] = (HERE / "mathjax.js").read_text()
        resources["nonce"] = secrets.token_hex()
        resources["unmarked"] = []
        return super().preprocess(nb, resources)

    def preprocess_cell(self, cell: NotebookNode, resources: Any, cell_index: int) -> Any:
        if is_marked(cell):
            place = (self.notebook_id, self.assignment_id, self.student_id)
            if mark_of(self.gradebook.find_grade(grade_id(cell), *place)) is None:
                resources["unmarked"].append(grade_id(cell))
        return super().preprocess_cell(cell, resources, cell_index)


def is_marked(cell: NotebookNode) -> bool:
    return bool(is_grade(cell) or is_task(cell))


def mark_of(grade: Any) -> float | None:
    """Returns None for an answer that waits for the lecturer, where nbgrader would say 0."""
    return None if grade.auto_score is None and grade.manual_score is None else float(grade.score)


class Batch:
    def __init__(self, course: Course, assignment: str, timeout: float):
        self.course, self.name, self.timeout = course, assignment, timeout
        record, released = course.release_record(assignment), course.notebook("release", assignment)
        self.version = course.source_digest(assignment)
        if not (released.exists() and record.exists() and record.read_text() == self.version):
            raise CourseError(
                f"{assignment} has not been released as it now stands; "
                f"run: tblab release {course.shown} {assignment}"
            )
        self.released = nbformat.read(released, as_version=4)
        self.marked = [cell for cell in self.released.cells if is_marked(cell)]

    def autograded(self, student: Student) -> Any:
        path = self.course.notebook("autograded", self.name, student.id)
        return nbformat.read(path, as_version=4)

    def collect(self, student: Student) -> NotebookNode:
        notebook = rebuild(self.released, student, f"{self.name}.ipynb")
        notebook.metadata.tblab.digest = digest(
            nbformat.writes(notebook), self.version, self.timeout
        )
        return notebook

    def is_graded(self, student: Student, notebook: NotebookNode) -> bool:
        try:
            record = self.autograded(student).metadata.tblab
            with self.course.gradebook() as book:
                book.find_submission(self.name, student.id)
        except Exception:  # whatever is missing or damaged, grading again mends it
            return False
        return bool(record.get("executed") and record.digest == notebook.metadata.tblab.digest)

    def autograde(self, student: Student, notebook: NotebookNode) -> None:
        path = self.course.notebook(COLLECTED, self.name, student.id)
        path.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(notebook, path)
        config = Config()
        config.ExecuteGo.timeout = self.timeout
        config.Autograde.autograde_preprocessors = [
            ExecuteGo,
            preprocessors.SaveAutoGrades,
            preprocessors.CheckCellMetadata,
        ]
        self.course.convert(Autograde, self.name, student.id, config)

    def row(self, student: Student, sheet: WrittenSheet) -> list[Value]:
        """Enters the lecturer's marks in the gradebook, and returns the student's line of marks."""
        notebook = self.autograded(student)
        notes = list(notebook.metadata.tblab.notes)
        marks: list[float | None] = []
        with self.course.gradebook() as book:
            for cell in filter(is_marked, notebook.cells):
                place = (grade_id(cell), self.name, self.name, student.id)
                grade = book.find_grade(*place)
                if not is_test(cell):
                    comment = book.find_comment(*place)
                    grade.manual_score = comment.manual_comment = None
                    if grade.auto_score is None:  # nbgrader gives an untouched answer 0
                        key = digest(
                            student.name, place[0], cell.source, cell.metadata.get("pictures")
                        )
                        verdict = sheet.verdict(
                            key, student.name, place[0], grade.max_score, cell.source
                        )
                        grade.manual_score, comment.manual_comment = verdict.mark, verdict.comment
                    grade.needs_manual_grade = mark_of(grade) is None
                marks.append(mark_of(grade))
            book.db.commit()
        automatic = sum(m or 0 for m, cell in zip(marks, self.marked, strict=True) if is_test(cell))
        total = None if None in marks else sum(mark or 0 for mark in marks)
        page = f"feedback/{student.id}/{self.name}/{self.name}.html"
        return [student.name, *marks, automatic, total, self.out_of(), page, "; ".join(notes)]

    def out_of(self) -> float:
        return float(sum(cell.metadata.nbgrader.points for cell in self.marked))

    def header(self) -> list[Value]:
        parts = [grade_id(cell) for cell in self.marked]
        return ["student", *parts, "autograded", "total", "out_of", "feedback", "notes"]

    def failed_row(self, student: Student, cause: str) -> list[Value]:
        """Leaves the marks blank, and no earlier page: the fault is not the student's."""
        shutil.rmtree(self.course.root / "feedback" / student.id / self.name, ignore_errors=True)
        blanks: list[Value] = [None] * (len(self.marked) + 2)
        return [student.name, *blanks, self.out_of(), None, f"NOT GRADED: {cause}"]

    def write_feedback(self, student: Student) -> None:
        config = Config()
        config.HTMLExporter.template_name = "tblab-feedback"
        config.HTMLExporter.extra_template_basedirs = [str(HERE / "templates")]
        config.GenerateFeedback.preprocessors = [PrepareFeedback, preprocessors.ClearHiddenTests]
        self.course.convert(GenerateFeedback, self.name, student.id, config)


def grade(course: Course, assignment: str, folder: Path, timeout: float, force: bool) -> None:
    course.lock()
    batch = Batch(course, course.find(assignment), timeout)
    if not folder.is_dir() or not (students := find_students(folder.absolute())):
        raise CourseError(f"{folder} is not a folder with submissions in it")
    marks_path = course.shown / "marks" / f"{batch.name}.csv"
    sheet_path = course.shown / "marks" / f"{batch.name}-written.csv"
    WrittenSheet(sheet_path)  # finds a mistake in it before the long part

    faults = autograde_all(batch, students, force)
    sheet, rows = WrittenSheet(sheet_path), []
    for student in students:
        if student.name not in faults:
            try:
                row = batch.row(student, sheet)
                batch.write_feedback(student)
                rows.append(row)
                continue
            except Exception as error:  # one submission must not stop the batch
                faults[student.name] = str(error)
        rows.append(batch.failed_row(student, faults[student.name]))
    sheet.save()
    write_csv(marks_path, [batch.header(), *rows])

    print(f"Marks are in {marks_path}, and feedback pages under {course.shown / 'feedback'}")
    total = batch.header().index("total")
    if waiting := sum(row[total] is None for row in rows) - len(faults):
        print(f"{waiting} to mark by hand: fill in {sheet_path}, and run this command again")
    if faults:
        raise CourseError(
            "\n".join(f"{name} was not graded: {why}" for name, why in faults.items())
        )


def autograde_all(batch: Batch, students: list[Student], force: bool) -> dict[str, str]:
    """Returns, by student, what kept a submission from being graded."""
    faults, kernel_checked = {}, False
    for number, student in enumerate(students, 1):
        print(f"[{number}/{len(students)}] {student.name}: ", end="", flush=True)
        try:
            notebook = batch.collect(student)
        except OSError as error:
            faults[student.name] = str(error)
            print("not graded", flush=True)
            continue
        if not force and batch.is_graded(student, notebook):
            print("unchanged", flush=True)
            continue
        if not kernel_checked:
            check_kernel()
            kernel_checked = True
        try:
            batch.autograde(student, notebook)
            print(
                "; ".join(["graded", *batch.autograded(student).metadata.tblab.notes]), flush=True
            )
        except Exception as error:  # one submission must not stop the batch
            faults[student.name] = str(error)
            print("not graded", flush=True)
    return faults
