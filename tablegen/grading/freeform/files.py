"""Checks one file, and makes its annotated copy."""

from dataclasses import dataclass
from pathlib import Path

from tablegen.editing.annotate import Tone, annotated
from tablegen.errors import FileError
from tablegen.files import read_bytes
from tablegen.grading.cell_notes import CARRIED_NOTE, column_notes, mistake_notes
from tablegen.grading.freeform.checking import Workbook, all_mistakes
from tablegen.grading.freeform.finding import Hints
from tablegen.grading.freeform.formulas import is_random
from tablegen.grading.freeform.results import FileReport, TableReport
from tablegen.grading.freeform.tables import Checked
from tablegen.reading import MAX_FILE_BYTES, Book, parse_book
from tablegen.recalculation import workbook as recalculation
from tablegen.recalculation.cells import NotCalculated


@dataclass(frozen=True)
class Outcome:
    report: FileReport
    copy: tuple[bytes, str] | None = None  # its content, and the ending that its name needs


def unreadable(path: Path, cause: str) -> Outcome:
    return Outcome(FileReport(file=str(path), verdict="unreadable", notes=[cause]))


def check_file(path: Path, *, hints: Hints, annotate: bool, encoding: str | None) -> Outcome:
    try:
        content = read_bytes(path, MAX_FILE_BYTES)
        book, notes = with_values(content, parse_book(content, str(path), encoding=encoding))
    except FileError as error:
        return unreadable(path, str(error))
    except NotCalculated as cause:
        return unreadable(
            path,
            f"{path}: its formulas have no stored values and could not be calculated ({cause}). "
            "Open it in a spreadsheet program and save it again.",
        )
    workbook = Workbook(book, hints)
    tables = workbook.checked()
    mistakes = list(all_mistakes(tables))
    report = FileReport(
        file=str(path),
        verdict="wrong" if mistakes else "right" if tables else "no_table",
        tables=[_report(table) for table in tables],
        mistakes=mistakes,
        notes=notes + workbook.notes,
    )
    if not annotate or not tables:
        return Outcome(report)
    carried = [(table.found.region.page.sheet.name, cell) for table in tables for cell in table.carried()]
    return Outcome(
        report,
        annotated(content, book, mistake_notes(mistakes) + column_notes(carried, Tone.CARRIED, CARRIED_NOTE)),
    )


def with_values(content: bytes, book: Book) -> tuple[Book, list[str]]:
    """The book, calculated if it has to be and may be, and what to say of that."""
    if not book.uncalculated:
        return book, book.notes
    stored = [(s.values.get(place), text) for s in book.sheets for place, text in s.formulas.items()]
    keeps_draws = any(value and is_random(text) for value, text in stored)
    if keeps_draws or sum(bool(value) for value, _ in stored) > len(stored) / 2:
        return book, ["Some formulas have no stored value, and are taken as empty."]
    return recalculation.Workbook(content, book).calculated(), [
        "The file's formulas had no stored values, so they were calculated."
    ]


def _report(table: Checked) -> TableReport:
    region, servers = table.found.region, table.how.servers
    single = {"customer": region.counter, "server": servers.column}
    places: dict[str, tuple[int, ...]] = {role: (column,) for role, column in single.items() if column}
    places |= {role: series.columns for role, series in table.found.reading.roles.items()}
    places |= {draws.source_role: draws.source.columns for draws in table.draws}
    columns = {
        role: "+".join(map(region.page.line, places[role])) for role in sorted(places, key=places.__getitem__)
    }
    rows = [region.rows[index] for index in table.customers] or region.rows
    return TableReport(
        sheet=region.page.sheet.name,
        rows=(rows[0], rows[-1]),
        customers=len(rows),
        servers=servers.count,
        columns=columns,
        assumed=table.assumed(),
        not_checked=table.unchecked(),
    )
