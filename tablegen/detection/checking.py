"""Checks one file: finds its tables, has them judged, and makes the report and the annotated copy."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from tablegen.colours import Tone
from tablegen.detection.certainty import questions_in
from tablegen.detection.hints import Hints
from tablegen.detection.page import Page
from tablegen.detection.readings import Reading
from tablegen.detection.reports import FileReport, cells_in_brief
from tablegen.detection.statistics import with_summary
from tablegen.detection.table_reports import report_on, worked_cells
from tablegen.detection.tables import Finder, FoundTable
from tablegen.editing.annotate import Note, annotated
from tablegen.errors import FileError
from tablegen.files import read_bytes
from tablegen.grading.calculator_choice import Judged
from tablegen.grading.diagnoses import Diagnoser
from tablegen.grading.explaining import Explainer
from tablegen.grading.formula_trials import Trials
from tablegen.grading.marker import marks_of
from tablegen.grading.marks import Marks
from tablegen.grading.matching import folded, is_error
from tablegen.grading.mistakes import Mistake, grouped
from tablegen.grading.task import CellId
from tablegen.reading import MAX_FILE_BYTES, parse_book
from tablegen.reading.formulas import is_random
from tablegen.recalculation.cells import NotCalculated
from tablegen.recalculation.workbook import Workbook
from tablegen.rules.slips import Slip

_MANY_ERRORS = 5  # fewer would not hide a table


@dataclass(frozen=True)
class Outcome:
    report: FileReport
    copy: tuple[bytes, str] | None = None  # its content, and the ending that its name needs


def unreadable(path: Path, cause: str) -> Outcome:
    return Outcome(FileReport(file=str(path), verdict="unreadable", notes=[cause]))


def opened(path: Path, encoding: str | None) -> tuple[bytes, Workbook, list[str]]:
    """A file's content, its workbook with a value for each formula, and notes on how it was read."""
    content = read_bytes(path, MAX_FILE_BYTES)
    workbook = Workbook(content, parse_book(content, str(path), encoding=encoding))
    try:
        return content, workbook, calculate_if_needed(workbook)
    except NotCalculated as cause:
        raise FileError(
            f"its formulas have no stored values and could not be calculated ({cause}).",
            "Open it in a spreadsheet program and save it again.",
            file=path,
        ) from None


def calculate_if_needed(workbook: Workbook) -> list[str]:
    """Gives its book a value for each formula, if it stores none and may be calculated. Returns notes."""
    book = workbook.book
    if not book.uncalculated:
        return book.notes
    stored = [(s.values.get(place), text) for s in book.sheets for place, text in s.formulas.items()]
    keeps_draws = any(value and is_random(text) for value, text in stored)
    if keeps_draws or sum(bool(value) for value, _ in stored) > len(stored) / 2:
        return ["Some formulas have no stored value, and are taken as empty."]
    workbook.book = workbook.calculated()
    return ["The file's formulas had no stored values, so they were calculated."]


def check_file(path: Path, *, hints: Hints, annotate: bool, encoding: str | None = None) -> Outcome:
    try:
        content, workbook, notes = opened(path, encoding)
    except FileError as error:
        return unreadable(path, error.messages[0])
    finder, findings = Finder(workbook.book, hints), _Findings(workbook)
    tables = finder.tables()
    for table in tables:
        for part in table.parts:
            cells = finder.summary_cells(table, part, tables)
            part.reading = with_summary(part.reading, table.region, cells, part.servers.count)
            findings.add(part.reading)
    notes = [*notes, *finder.notes, *_absent_headings(hints, finder.pages)]
    if not tables:
        return Outcome(FileReport(file=str(path), verdict="no_table", notes=notes + _errors(finder.pages)))
    report = findings.report(path, tables, notes)
    return Outcome(report, annotated(content, workbook.as_read, findings.annotations()) if annotate else None)


@dataclass
class _Findings:
    """The mistakes and questions of a file, by sheet and cell."""

    workbook: Workbook
    mistakes: dict[tuple[str, str], Mistake] = field(default_factory=dict)
    questions: dict[tuple[str, str], Mistake] = field(default_factory=dict)
    carried: list[tuple[str, str]] = field(default_factory=list)

    def add(self, reading: Reading) -> None:
        reasons = questions_in(reading)
        if reasons:
            self._add_questions(reading, reasons)
        if reading.departures > len(reasons):
            self._add_mistakes(reading, reasons)

    def _add_questions(self, reading: Reading, reasons: dict[CellId, str]) -> None:
        diagnoser = Diagnoser(reading.judgement, reading.located, reading.book)
        explainer = Explainer(diagnoser, reading.located, Trials(), self.workbook)
        for cell, reason in reasons.items():
            told = explainer.wrong_value(cell, Slip.OTHER)
            why = f"{reason} If not, {told.why[:1].lower()}{told.why[1:]}"
            self.questions.setdefault((told.sheet, told.cell), replace(told, why=why))

    def _add_mistakes(self, reading: Reading, reasons: dict[CellId, str]) -> None:
        """What follows from a question is not coloured as following from a mistake."""
        departing = {(key, row) for key, rows in reading.wrong.items() for row in rows}
        sure = set(map(reading.located.where, departing - reasons.keys()))
        marks = marks_of(Judged(reading.judgement), self.workbook, reading.located)
        for mistake in marks.mistakes:
            if (mistake.sheet, mistake.cell) in sure:
                self.mistakes.setdefault((mistake.sheet, mistake.cell), mistake)
        self.carried += [] if reasons else marks.carried

    def report(self, path: Path, tables: Sequence[FoundTable], notes: list[str]) -> FileReport:
        judged, worked = map(sum, zip(*map(worked_cells, tables), strict=True))
        return FileReport(
            file=str(path),
            verdict="wrong" if self.mistakes else "right",
            tables=list(map(report_on, tables)),
            mistakes=list(self.mistakes.values()),
            questions=[question for place, question in self.questions.items() if place not in self.mistakes],
            notes=notes,
            checked=math.floor(1000 * judged / max(1, worked)) / 1000,  # never rounded up to 1
        )

    def annotations(self) -> Iterator[Note]:
        """A column's question is told once, in the first of its cells."""
        yield from Marks([], list(self.mistakes.values()), carried=self.carried).annotations()
        for group in grouped(self.questions.values()):
            first, *others = group.mistakes
            more = f"\nThe same question for {cells_in_brief(group)}." if others else ""
            yield Note(first.sheet, first.cell, Tone.QUESTION, first.why + more)
            yield from (Note(other.sheet, other.cell, Tone.QUESTION) for other in others)


def _absent_headings(hints: Hints, pages: Sequence[Page]) -> Iterator[str]:
    headings = [column for column in hints.columns if isinstance(column, str)]
    texts = {folded(page.word(*place)) for page in pages if headings for place in page.texts}
    for heading in headings:
        if not any(map(heading.endswith, filter(None, texts))):
            yield f"No column is headed '{heading}', so that role was not given."


def _errors(pages: Sequence[Page]) -> list[str]:
    for page in pages:
        errors = [place for place, value in page.sheet.values.items() if is_error(value)]
        if len(errors) >= _MANY_ERRORS:
            first = f"{page.sheet.values[min(errors)]} in {page.cell(*min(errors))}"
            many = f"{len(errors)} cells of sheet '{page.sheet.name}' hold error values"
            return [f"{many}, which may hide a table. Fix the first, {first}, and check again."]
    return []
