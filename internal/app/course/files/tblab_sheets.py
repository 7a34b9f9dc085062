"""The CSV files: the marks, and the sheet on which the lecturer marks written answers."""

import csv
import io
import math
import re
from dataclasses import dataclass
from pathlib import Path

from tblab_folder import CourseError

WRITTEN_COLUMNS = ["student", "question", "out_of", "mark", "comment", "answer", "key"]
LONGEST_CELL = 30_000  # characters; spreadsheets refuse much more
FORMULA = r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r]"

Value = str | float | None


def harmless(value: Value) -> Value:
    """Keeps text that a spreadsheet would take for a formula as text."""
    if isinstance(value, str):
        return ("'" if re.match(FORMULA, value) else "") + value[:LONGEST_CELL]
    return value if value is None or value % 1 else int(value)


def write_csv(path: Path, rows: list[list[Value]]) -> None:
    path.parent.mkdir(exist_ok=True)
    partial = path.with_suffix(".partial")
    with partial.open("w", encoding="utf-8-sig", newline="") as file:  # Excel needs the mark
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerows([harmless(value) for value in row] for row in rows)
    partial.replace(path)


@dataclass
class Verdict:
    mark: float | None
    comment: str


class WrittenSheet:
    """Rows are only ever added. Each has a key, which changes if the student's answer does."""

    def __init__(self, path: Path):
        self.path = path
        self.columns = list(WRITTEN_COLUMNS)
        self.rows: list[dict[str, str]] = []
        self.verdicts: dict[str, Verdict] = {}
        self.grown = False
        if path.exists():
            self.read()

    def read(self) -> None:
        raw = self.path.read_bytes()
        try:
            text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        except UnicodeDecodeError:
            text = raw.decode("cp1252", errors="replace")
        delimiter = max(",;\t", key=text.partition("\n")[0].count)
        reader = csv.DictReader(io.StringIO(text, newline=""), delimiter=delimiter, restval="")
        try:
            self.columns, self.rows = list(reader.fieldnames or []), list(reader)
        except csv.Error as error:
            raise CourseError(f"{self.path}: {error}") from error
        if missing := [column for column in WRITTEN_COLUMNS if column not in self.columns]:
            raise CourseError(f"{self.path} has lost its columns {', '.join(missing)}")
        for number, row in enumerate(self.rows, 2):
            if not row["mark"].strip() and not row["comment"].strip():
                continue
            place = f"{self.path}, row {number}"
            if None in row or not re.fullmatch(r"key-\w{12}", row["key"]):
                raise CourseError(f"{place}: the key is lost, or the columns have shifted")
            verdict = Verdict(read_mark(row, place), re.sub(f"^'(?={FORMULA})", "", row["comment"]))
            if self.verdicts.setdefault(row["key"], verdict) != verdict:
                raise CourseError(f"{place}: an earlier row marks the same answer differently")

    def verdict(self, key: str, student: str, question: str, out_of: float, answer: str) -> Verdict:
        """Returns what the lecturer has entered, and adds a row for an answer that is new."""
        key = f"key-{key[:12]}"
        if all(row["key"] != key for row in self.rows):
            values = [student, question, f"{out_of:g}", "", "", answer, key]
            self.rows.append(dict(zip(WRITTEN_COLUMNS, values, strict=True)))
            self.grown = True
        return self.verdicts.get(key, Verdict(None, ""))

    def save(self) -> None:
        if self.grown:
            rows: list[list[Value]] = [[row.get(c, "") for c in self.columns] for row in self.rows]
            write_csv(self.path, [list(self.columns), *rows])


def read_mark(row: dict[str, str], place: str) -> float | None:
    if not row["mark"].strip():
        return None
    try:
        mark, most = (float(row[column].replace(",", ".")) for column in ("mark", "out_of"))
    except ValueError:
        mark = most = math.nan
    if not 0 <= mark <= most:
        raise CourseError(f"{place}: the mark {row['mark']!r} is not from 0 to {row['out_of']}")
    return mark
