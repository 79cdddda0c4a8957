"""The text of a new scenario file, from a teacher's own workbook."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from tablegen.errors import FileError, InputError
from tablegen.workers import Failure, run_all

if TYPE_CHECKING:
    from tablegen.lifting.lift import Lifted
    from tablegen.lifting.view import TheirTable
    from tablegen.reading import Book

SECONDS = 120
_LONGEST_TITLE = 200


class Job(NamedTuple):
    path: Path
    encoding: str | None = None
    sheet: str | None = None


class Made(NamedTuple):
    text: str
    notes: list[str]  # what to check
    agreement: str = ""  # how a lifted scenario compares with the workbook
    table: "TheirTable | None" = None  # the first rows of that table, to show beside the lab's


def from_workbook(path: Path, encoding: str | None = None, sheet: str | None = None) -> Made:
    """A scenario like the file's simulation table, made in a worker since its formulas may never end."""
    ((_, outcome),) = run_all(_made_or_refused, [Job(path, encoding, sheet)], SECONDS)
    if isinstance(outcome, Failure):
        because = "because of" if outcome.trace else "because"
        raise FileError(f"was not read, {because} {outcome.cause}.", file=path)
    if isinstance(outcome, FileError | InputError):
        raise outcome
    return outcome


def _made_or_refused(job: Job) -> Made | FileError | InputError:
    try:
        return made(job)
    except (FileError, InputError) as error:
        return error.within(job.path)


def made(job: Job) -> Made:
    from tablegen.lifting.lift import lift
    from tablegen.lifting.opening import opened, sheet_called
    from tablegen.lifting.view import their_table

    content, book = opened(job.path, job.encoding)
    job = job._replace(sheet=job.sheet and sheet_called(book, job.sheet))
    try:
        lifted = lift(content, book, job.path.stem[:_LONGEST_TITLE], job.sheet)
    except InputError as error:
        with suppress(InputError, FileError):
            return _as_typed(job, *error.messages[1:])
        raise
    if not lifted:
        return _as_typed(job)
    if queue := _as_queue(job, lifted):
        return queue
    if lifted.is_mostly_typed:
        with suppress(InputError, FileError):
            return _as_typed(job)
    return _written(job, lifted.data, lifted.notes, lifted.agreement)._replace(table=their_table(lifted))


def _as_queue(job: Job, lifted: "Lifted") -> Made | None:
    from tablegen.lifting.queues import as_queue, may_be_a_queue, short_book
    from tablegen.lifting.view import their_table

    if not may_be_a_queue(lifted):
        return None
    try:
        candidate, _ = _recognised(short_book(lifted), lifted.draft.main.sheet, "Queue")
    except InputError:
        return None
    if "arrivals" not in candidate or not (queue := as_queue(lifted, candidate)):
        return None
    agreement = (
        f"{lifted.agreement} A queue gives the same columns, so the lab is one, with its events and theory."
    )
    written = _written(job, queue.data, [*lifted.notes_for_a_queue, *queue.notes], agreement)
    return written._replace(table=their_table(lifted, queue.names))


def _as_typed(job: Job, *notes: str) -> Made:
    """The scenario of a table whose values are typed, which only a known kind of table can have."""
    from tablegen.detection.checking import opened

    book = opened(job.path, job.encoding)[1].book
    data, doubts = _recognised(book, job.sheet, job.path.stem[:_LONGEST_TITLE])
    return _written(job, data, [*notes, *doubts])


def _recognised(book: "Book", sheet: str | None, title: str) -> tuple[dict[str, Any], list[str]]:
    from tablegen.detection.own_scenario import drafted
    from tablegen.detection.tables import Finder, Hints

    finder = Finder(book, Hints())
    tables = [table for table in finder.tables() if sheet in (None, table.region.page.sheet.name)]
    if not tables:
        raise InputError(
            "has no simulation table: no column of one dragged formula, and no typed table of a known kind.",
            "Start from a template instead.",
        )
    return drafted(finder, tables, title)


def _written(job: Job, data: dict[str, Any], notes: list[str], agreement: str = "") -> Made:
    from tablegen.scenario.writing import as_toml

    to_check = ["", "To check:", *(f"- {note}" for note in notes)] if notes else []
    return Made(as_toml(data, [f"Made from {job.path.name}. {agreement}", *to_check]), notes, agreement)
