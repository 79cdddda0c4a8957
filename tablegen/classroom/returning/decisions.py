"""Writes a decision into an assignment's overrides.csv, and keeps the others."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path

from tablegen.classroom.assignment.stored import read_assignment
from tablegen.classroom.returning.override_rows import COLUMNS, FINGERPRINT, override_rows
from tablegen.classroom.returning.overrides import ACCEPT, FILE_NAME, NOBODY, UNTRIED, by_student, override_of
from tablegen.files import write_whole

_Row = dict[str, str]


def record_score(folder: Path, id_: str, score: str, comment: str, fingerprint: str = "") -> None:
    """With a fingerprint, the score holds for that work alone."""
    cells = {"id": id_, "score": score.strip(), "comment": " ".join(comment.split())}
    with _rows(folder) as rows:
        _own_row(folder, rows, cells).update(cells | {FINGERPRINT: fingerprint if cells["score"] else ""})


def accept_untried(folder: Path) -> None:
    """Accepts the score of all work that waits only because its formulas could not be tried, now or later."""
    with _rows(folder) as rows:
        rows[:] = [row for row in rows if row.get("id", "").casefold() != UNTRIED]
        rows.append({"id": UNTRIED, "score": ACCEPT})


def record_owner(folder: Path, id_: str, file: str) -> None:
    """The id may be NOBODY."""
    with _rows(folder) as rows:
        for row in (row for row in rows if row.get("file") == file):
            row["file"] = ""
        if id_ == NOBODY:
            rows.append({"id": id_, "file": file})
        else:
            _own_row(folder, rows, {"id": id_})["file"] = file


def undo(folder: Path, id_: str, file: str) -> None:
    with _rows(folder) as rows:
        rows[:] = [row for row in rows if (row.get("id", ""), row.get("file", "")) != (id_, file)]


def _own_row(folder: Path, rows: list[_Row], cells: _Row) -> _Row:
    """Refuses cells that grading would refuse."""
    assignment = read_assignment(folder)
    by_student([override_of("Your decision", cells, assignment.scenario.lab.points)], assignment.directory)
    find = assignment.directory.by_id
    if not (row := next((row for row in rows if find(row.get("id", "")) is find(cells["id"])), None)):
        rows.append(row := {"id": cells["id"]})
    return row


@contextmanager
def _rows(folder: Path) -> Iterator[list[_Row]]:
    """A file in another layout may hold more than its rows, so it is first copied beside itself."""
    path = folder / FILE_NAME
    before = path.read_bytes() if path.exists() else b""
    rows = [cells for _, cells in override_rows(path, None, [])] if before else []
    is_ours = not before or before == _as_csv(rows)
    yield rows
    if not is_ours:
        write_whole(path.with_stem(f"overrides-before-{sha256(before).hexdigest()[:6]}"), before)
    write_whole(path, _as_csv([row for row in rows if any(map(row.get, COLUMNS[1:]))]), force=True)


def _as_csv(rows: list[_Row]) -> bytes:
    """A space before a sign keeps a spreadsheet from taking text for a formula, and is dropped on reading."""
    text, names = io.StringIO(), [*COLUMNS, *[FINGERPRINT] * any(row.get(FINGERPRINT) for row in rows)]
    cells = ([re.sub(r"^(?=[-+=@])", " ", row.get(name, "")) for name in names] for row in rows)
    csv.writer(text).writerows([names, *cells])
    return text.getvalue().encode("utf-8-sig", "replace")
