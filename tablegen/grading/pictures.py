"""Cells as text for pages: a student's table with its colours, and a model's values."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from tablegen.editing.annotate import Note
from tablegen.reading import Book, Position, Sheet, TimeValue, column_letters, position
from tablegen.recalculation.cells import Place
from tablegen.rules.model import Column, Entry
from tablegen.rules.phrases import clock_text
from tablegen.rules.spoken_numbers import spoken_number
from tablegen.rules.values import Value, rounded

MOST_ROWS = 45  # about a printed page; the workbook has the rest
_ROWS_BEFORE = 2
_LONGEST_TEXT = 60
_GENERAL_DECIMALS = 4


@dataclass(frozen=True)
class Picture:
    title: str
    letters: list[str]  # of its columns
    headings: list[str]
    rows: list[tuple[int, list[tuple[str, str]]]]  # each one's number, and each cell's text and colour
    rows_left_out: int = 0


def pictures(book: Book, places: Collection[Place], notes: Iterable[Note]) -> list[Picture]:
    """A picture of each sheet that has a coloured cell. `places` are the lab's cells in the file."""
    tones: dict[str, dict[Position, str]] = {}
    for note in notes:
        tones.setdefault(note.sheet, {}).setdefault(position(note.cell), note.tone.name.lower())
    return [
        _picture(sheet, [place[1:] for place in places if place[0] == sheet.name], tones[sheet.name])
        for sheet in book.sheets
        if sheet.name in tones
    ]


def _picture(sheet: Sheet, places: list[Position], tones: dict[Position, str]) -> Picture:
    rows = sorted({row for row, _ in (*places, *tones)})
    columns = sorted(
        {column for at in (*places, *tones) if at in tones or at in sheet.values for column in at[1:]}
    )
    headings = [cell_text(sheet, rows[0] - 1, column) for column in columns]
    if len(columns) == 1:  # statistics, whose labels stand to their left
        labels = [column for row, column in sheet.values if row == rows[0] and column < columns[0]]
        columns, headings = [min(labels, default=1), *columns], []
    start = max(0, min(rows.index(min(tones)[0]) - _ROWS_BEFORE, len(rows) - MOST_ROWS))
    shown = [
        (row, [(_spoken_text(sheet, row, column), tones.get((row, column), "")) for column in columns])
        for row in rows[start : start + MOST_ROWS]
    ]
    return Picture(sheet.name, list(map(column_letters, columns)), headings, shown, len(rows) - len(shown))


def _spoken_text(sheet: Sheet, row: int, column: int) -> str:
    text = cell_text(sheet, row, column)
    return spoken_number(text) if isinstance(sheet.value(row, column), float) else text


def cell_text(sheet: Sheet, row: int, column: int) -> str:
    value = sheet.value(row, column)
    if isinstance(value, TimeValue):
        return clock_text(value)
    if isinstance(value, float) and not value.is_integer():
        if "%" in sheet.formats.get((row, column), ""):
            return f"{value:.1%}"
        return f"{value:.6f}".rstrip("0") if abs(value) < 1 else f"{round(value, 3):.10g}"
    return sheet.text(row, column)[:_LONGEST_TEXT]


def formatted(value: Value, entry: Entry) -> str:
    """A value as the number format of its entry shows it."""
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if (
        digits := isinstance(entry, Column)
        and entry.format.endswith("0")
        and "." not in entry.format
        and entry.format.rpartition(";")[2]
    ):
        return f"{value % 10 ** len(digits) if '[' in entry.format else value:0{len(digits)}.0f}"
    if "h:m" in entry.format:
        return clock_text(value)
    if "%" in entry.format:
        return f"{rounded(100 * value, 1):.1f}%"
    decimals = entry.format.partition(".")[2]
    text = f"{rounded(value, len(decimals) or _GENERAL_DECIMALS):.{len(decimals) or _GENERAL_DECIMALS}f}"
    spare = decimals.count("#") if decimals else _GENERAL_DECIMALS
    return (text[: len(text) - spare] + text[len(text) - spare :].rstrip("0")).removesuffix(".")
