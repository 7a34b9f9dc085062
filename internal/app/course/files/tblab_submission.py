"""Finds each student's notebook, and moves their work into a fresh copy of the student version.

nbgrader restores an edited test cell, but a deleted, moved or relabelled one, or a damaged file,
stops it or changes the marks. After this step it sees only notebooks that tblab wrote.
"""

import copy
import json
import os
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell
from nbgrader.utils import is_solution
from tblab_execute import declarations, is_test
from tblab_folder import digest

MOST_BYTES = 50 << 20
MOST_ADDED_CELLS = 30
MISSING = "// This cell was missing from the submission."
PICTURES = ("image/png", "image/jpeg")


class UnreadableError(Exception):
    """Why a submission cannot be marked at all."""


@dataclass
class Student:
    name: str
    path: Path

    @property
    def id(self) -> str:
        """The name as nbgrader can use it: in paths, patterns and its database."""
        if re.fullmatch(r"[a-z0-9][a-z0-9_@.-]{0,60}", self.name):
            return self.name
        # The digest keeps apart names that differ in case or punctuation alone.
        plain = re.sub(r"\W+", "_", self.name)[:40].strip("_")
        return f"{plain or 'student'}-{digest(self.name)[:6]}"


@dataclass
class Cell:
    """What is taken from a submitted cell."""

    id: str
    is_code: bool
    source: str
    pictures: list[str] = field(default_factory=list)


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def find_students(folder: Path) -> list[Student]:
    """Every file or folder in the folder is one student's."""
    paths = sorted(p for p in folder.iterdir() if not p.name.startswith((".", "__MACOSX")))
    students = [Student(printable(p.name).removesuffix(".ipynb"), p) for p in paths]
    uses = Counter(student.name for student in students)
    for student in students:
        if uses[student.name] > 1:
            student.name = ascii(student.path.name)[1:-1]
    return students


def grade_id(cell: NotebookNode) -> str:
    return str(cell.metadata.get("nbgrader", {}).get("grade_id", ""))


def dig(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def text_of(value: Any) -> str:
    lines = value if isinstance(value, list) else [value]
    text = "".join(line for line in lines if isinstance(line, str))
    return text.encode(errors="replace").decode().replace("\r\n", "\n").replace("\0", "?")


def read_cells(path: Path, known: set[str]) -> list[Cell]:
    """Reads leniently: a notebook that breaks the schema somewhere still holds its answers."""
    if path.is_symlink() or not path.is_file():
        raise UnreadableError("not a regular file")
    if path.stat().st_size > MOST_BYTES:
        raise UnreadableError(f"larger than {MOST_BYTES >> 20} MB")
    try:
        listed = dig(json.loads(path.read_bytes()), "cells")
    except (ValueError, RecursionError):
        listed = None
    if not isinstance(listed, list):
        raise UnreadableError("not a valid notebook")
    cells = []
    for raw in listed:
        ids = [text_of(dig(raw, "metadata", "nbgrader", "grade_id")), text_of(dig(raw, "id"))]
        name = next((name for name in ids if name in known), "")
        cell = Cell(name, dig(raw, "cell_type") == "code", text_of(dig(raw, "source")))
        if isinstance(attachments := dig(raw, "attachments"), dict):
            found = [(kind, dig(a, kind)) for a in attachments.values() for kind in PICTURES]
            cell.pictures = [f"data:{kind};base64,{text_of(data)}" for kind, data in found if data]
        cells.append(cell)
    if not any(cell.id for cell in cells):
        raise UnreadableError("not a notebook of this assignment")
    return cells


def read_submission(path: Path, filename: str, known: set[str], notes: list[str]) -> list[Cell]:
    if path.is_symlink() or not path.is_dir():
        return read_cells(path, known)
    candidates: list[Path] = []
    for folder, folders, files in os.walk(path):
        folders[:] = [name for name in folders if not name.startswith((".", "__MACOSX"))]
        candidates += [Path(folder, name) for name in files if name.lower().endswith(".ipynb")]
    candidates.sort(key=lambda p: (p.name != filename, -p.lstat().st_mtime, p))
    readable, faults = [], []
    for candidate in candidates:
        try:
            readable.append((candidate, read_cells(candidate, known)))
        except UnreadableError as fault:
            faults.append(str(fault))
    if not readable:
        raise UnreadableError(faults[0] if faults else "no notebook was handed in")
    chosen, cells = readable[0]
    if len(readable) > 1:
        notes.append(f"several notebooks; marked {printable(str(chosen.relative_to(path)))}")
    return cells


def rebuild(released: NotebookNode, student: Student, filename: str) -> NotebookNode:
    """Returns the student version with the student's answers and added declarations in it."""
    notebook = copy.deepcopy(released)
    known = {grade_id(cell) for cell in notebook.cells} - {""}
    notes: list[str] = []
    try:
        cells = read_submission(student.path, filename, known, notes)
    except UnreadableError as fault:
        cells, notes = [], [str(fault)]
    if cells:
        notebook.cells = merge(notebook.cells, cells, notes)
    notebook.metadata.tblab = {"student": student.name, "readable": bool(cells), "notes": notes}
    return notebook


def merge(originals: list[NotebookNode], cells: list[Cell], notes: list[str]) -> list[NotebookNode]:
    answers = {grade_id(cell) for cell in originals if is_solution(cell)}
    found: dict[str, Cell] = {}
    added: dict[str, list[Cell]] = defaultdict(list)  # by the known cell that they follow
    order = ["", *filter(None, map(grade_id, originals))]
    tests = {grade_id(cell) for cell in originals if is_test(cell)}
    previous = ""
    for cell in cells:
        if cell.id and cell.id not in found:
            found[cell.id] = cell
            # A test cell that was moved must not take the cells below it along.
            if cell.id not in tests or order[order.index(cell.id) - 1] == previous:
                previous = cell.id
        elif not cell.id or cell.id in answers:  # a copy of an answer cell is the student's own
            added[previous].append(cell)

    merged: list[NotebookNode] = []
    extras = 0

    def add_declarations(after: str) -> None:
        nonlocal extras
        for cell in added[after]:
            if cell.is_code and declarations(cell.source):
                extras += 1
                if extras <= MOST_ADDED_CELLS:
                    merged.append(new_code_cell(cell.source, id=f"tblab-added-{extras}"))

    add_declarations("")
    previous = ""
    for original in originals:
        name = grade_id(original)
        if not name:
            if original.cell_type != "code":  # the student's copy of a code cell counts as added
                merged.append(original)
            continue
        theirs = found.get(name)
        if is_test(original) and (theirs is None or theirs.source != original.source):
            notes.append(f"{name} was {'edited' if theirs else 'deleted'}, and has been restored")
        if name in answers and theirs is None:
            notes.append(f"{name} is missing")
        if name in answers and original.cell_type == "code":
            original.source = theirs.source if theirs else MISSING
        elif name in answers:
            around = [*added[previous], *([theirs] if theirs else []), *added[name]]
            parts = [c for c in around if (c is theirs or not c.is_code) and c.source.strip()]
            original.source = "\n\n".join(part.source for part in parts) or original.source
            original.metadata.pictures = [picture for part in parts for picture in part.pictures]
        merged.append(original)
        add_declarations(name)
        previous = name
    if extras > MOST_ADDED_CELLS:
        notes.append(f"only the first {MOST_ADDED_CELLS} added cells with declarations were run")
    return merged
