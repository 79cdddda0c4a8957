"""The text of a new scenario file, from a teacher's own workbook."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from tablegen.errors import FileError, InputError
from tablegen.workers import Failure, run_all

if TYPE_CHECKING:
    from tablegen.lifting.lift import Lifted
    from tablegen.lifting.source import Block
    from tablegen.lifting.view import TheirTable

SECONDS = 120
_LONGEST_TITLE = 200
_A_QUEUE = "A queue gives the same columns, so the lab is one, with its events and theory."


class Job(NamedTuple):
    path: Path
    encoding: str | None = None
    sheet: str | None = None

    @property
    def title(self) -> str:
        return self.path.stem[:_LONGEST_TITLE]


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
    from tablegen.lifting.opening import opened, sheet_called

    content, book = opened(job.path, job.encoding)  # which refuses too large a file before more is loaded
    job = job._replace(sheet=job.sheet and sheet_called(book, job.sheet))
    from tablegen.lifting.lift import lift

    try:
        lifted = lift(content, book, job.title, job.sheet)
    except InputError as error:
        with suppress(InputError, FileError):
            return _as_typed(job, *error.messages[1:])
        raise
    return _as_lifted(job, lifted) if lifted else _as_typed(job, *book.notes)


def _as_lifted(job: Job, lifted: "Lifted") -> Made:
    from tablegen.lifting.queues import as_queue
    from tablegen.lifting.view import their_table

    if queue := as_queue(lifted):
        written = _written(job, queue.data, queue.notes, f"{lifted.agreement} {_A_QUEUE}")
        return written._replace(table=their_table(lifted, queue.names))
    if lifted.is_mostly_typed or lifted.may_serve_another:
        with suppress(InputError, FileError):
            return _as_typed(job, besides=None if lifted.is_mostly_typed else lifted.draft.region.block)
    return _written(job, lifted.data, lifted.notes, lifted.agreement)._replace(table=their_table(lifted))


def _as_typed(job: Job, *notes: str, besides: "Block | None" = None) -> Made:
    from tablegen.detection.checking import opened
    from tablegen.lifting.typed_tables import recognised

    data, doubts = recognised(opened(job.path, job.encoding)[1].book, job.sheet, job.title, besides)
    return _written(job, data, [*notes, *doubts])


def _written(job: Job, data: dict[str, Any], notes: list[str], agreement: str = "") -> Made:
    from tablegen.scenario.writing import as_toml

    to_check = ["", "To check:", *(f"- {note}" for note in notes)] if notes else []
    return Made(as_toml(data, [f"Made from {job.path.name}. {agreement}", *to_check]), notes, agreement)
