"""What every kind of file is read into."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from tablegen.errors import Message, TablegenError
from tablegen.reading.typed import parse_clock, parse_moment
from tablegen.typed_numbers import decimal_mark, parse_number

MAX_CELLS = 1_000_000
MINUTES_A_DAY = 1440
NOT_A_TABLE = Message("is not a spreadsheet or a CSV file.", "Save the table as .xlsx or .csv.")


class Unreadable(TablegenError):
    """Why a file cannot be read, and the fix. The caller adds the file's name."""


class TimeValue(float):
    """A number shown as a time, duration or date. As in a spreadsheet, it counts days."""

    @property
    def minutes(self) -> float:
        return self * MINUTES_A_DAY


class ErrorValue(str):
    """A cell that shows an error such as #N/A."""


Value = float | str | bool
Position = tuple[int, int]


@dataclass
class Sheet:
    """Cells by (row, column), both from 1. An empty cell has no entry."""

    name: str
    values: dict[Position, Value] = field(default_factory=dict)
    formulas: dict[Position, str] = field(default_factory=dict)
    formats: dict[Position, str] = field(default_factory=dict)
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    hidden: bool = False
    usual_decimal: str = "."
    # The first cell of each array formula, which alone has the formula, and its last.
    arrays: dict[Position, Position] = field(default_factory=dict)
    data_tables: dict[Position, Position] = field(default_factory=dict)  # of Excel's What-If Analysis; alike
    names: dict[str, str] = field(default_factory=dict)  # the defined names that hold on this sheet alone

    @cached_property
    def decimal(self) -> str:
        """The decimal mark of numbers typed as text."""
        return decimal_mark((v for v in self.values.values() if isinstance(v, str)), self.usual_decimal)

    def value(self, row: int, column: int) -> Value | None:
        return self.values.get((row, column))

    def number(self, row: int, column: int) -> float | None:
        """The cell's number, even if typed as text. TRUE and FALSE are not numbers."""
        value = self.values.get((row, column))
        if isinstance(value, str):
            return parse_number(value, self.decimal)
        return None if isinstance(value, bool) else value

    def clock(self, row: int, column: int) -> float | None:
        """Minutes, if the cell shows a time or spells one."""
        value = self.values.get((row, column))
        if isinstance(value, str):
            return parse_clock(value) if len(value) < 13 else parse_moment(value)
        return value.minutes if isinstance(value, TimeValue) else None

    def text(self, row: int, column: int) -> str:
        """The cell as trimmed text: 7 and not 7.0, and with the leading zeros that its format shows."""
        value = self.values.get((row, column), "")
        if isinstance(value, str):
            return value.strip()
        if isinstance(value, bool):
            return str(value).upper()
        shown = self.formats.get((row, column), "")
        return f"{value:.15g}".zfill(len(shown) if re.fullmatch("0+", shown) else 0)

    def rows(self) -> Iterator[tuple[int, dict[int, str]]]:
        """Each row that holds something, in order: its number, and its texts by column."""
        found: dict[int, dict[int, str]] = {}
        for row, column in sorted(self.values):
            if text := self.text(row, column):
                found.setdefault(row, {})[column] = text
        return iter(found.items())


@dataclass(frozen=True)
class Text:
    """`whole.encode(encoding, "surrogateescape")` gives the file again, with its byte-order mark."""

    whole: str
    encoding: str
    note: str = ""


@dataclass
class Book:
    kind: str
    sheets: list[Sheet]
    names: dict[str, str] = field(default_factory=dict)
    properties: dict[str, str] = field(default_factory=dict)
    text: Text | None = None  # of a CSV file
    separator: str = ""
    notes: list[str] = field(default_factory=list)
    shared_names: dict[str, str] = field(default_factory=dict)  # those of `names` that hold on every sheet

    @property
    def shows_formulas(self) -> bool:
        """Whether a cell without a formula here is known to have none in the file."""
        return self.kind in ("xlsx", "ods")

    @property
    def uncalculated(self) -> bool:
        """Whether some formula has no stored value, or all have the 0 that scripts leave in its place."""
        stored = [sheet.values.get(place) for sheet in self.sheets for place in sheet.formulas]
        return None in stored or (len(stored) > 3 and all(value in (0, "") for value in stored))


class CellBudget:
    """Counts the cells of one file, and stops at the limit."""

    def __init__(self) -> None:
        self._left = MAX_CELLS

    def spend(self, cells: int) -> None:
        self._left -= cells
        if self._left < 0:
            raise Unreadable(f"has more than {MAX_CELLS:,} filled cells.", "Save a copy with only the table.")
