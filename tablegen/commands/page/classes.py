"""Rosters, submissions and decisions, as the page of a class needs them."""

from pathlib import Path
from typing import Any

from tablegen.classroom.csv_text import points
from tablegen.classroom.examining.submissions import list_submissions
from tablegen.classroom.returning.decisions import accept_untried, record_owner, record_score, undo
from tablegen.classroom.systems.roster import read_roster
from tablegen.commands.page.assignment_folder import AssignmentFolder
from tablegen.commands.page.sheet_views import SheetView, book_with_values, sheet_views
from tablegen.errors import FileError
from tablegen.reading import MAX_FILE_BYTES

__all__ = [
    "MAX_FILE_BYTES",
    "accept_untried",
    "coloured_sheets",
    "handed_in",
    "points",
    "read_roster",
    "record_owner",
    "record_score",
    "undo",
]

_TONES = {"mistakes": "wrong", "formula_faults": "formula", "unearned": "unearned", "carried": "carried"}


def handed_in(folder: AssignmentFolder, file: str) -> bytes:
    """A submission as it came, by its name in the results."""
    for submission in list_submissions(folder.work):
        if submission.name == file:
            return submission.read()
    raise FileError("is no longer among the submissions.", "Grade again.", file=file)


def coloured_sheets(folder: AssignmentFolder, student: dict[str, Any], spare: Path) -> list[SheetView]:
    """Those of their coloured copy, or else of the file as it came, which is then written to `spare`."""
    tones: dict[tuple[str, str], tuple[str, str]] = {}
    for key, tone in _TONES.items():
        for cell in student.get(key, ()):
            tones.setdefault((cell["sheet"], cell["cell"]), (tone, cell.get("why", "")))
    if not (path := folder.copy_of(student)):
        (path := spare).write_bytes(handed_in(folder, student["file"]))
    return sheet_views(book_with_values(path), tones)
