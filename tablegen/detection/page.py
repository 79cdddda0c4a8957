"""A sheet as the search for tables sees it."""

import re
from collections.abc import Sequence
from functools import cached_property

from tablegen.grading.matching import as_number, is_error, is_nothing
from tablegen.reading import Position, Sheet, column_letters
from tablegen.reading.formulas import Place

_ACCOUNTING = re.compile(r"\((\d[\d.,]*)\)|(\d[\d.,]*)-")  # (42) and 42- for -42
_NUMBERED = re.compile(r"[^\W\d]{0,12}[ .#_-]{0,2}(\d{1,6})(?:\.|\)|st|nd|rd|th|º)?")
_LEGEND = re.compile(r"\b([A-Z]{1,5}) ?[:=] ?([^\W\d][^;,:=]{3,60})")  # BI: Beginning inventory
_MOST_TEXTS = 5000


class Page:
    """A sheet, with the cells that hold a number or a clock time picked out."""

    def __init__(self, sheet: Sheet, sideways: bool = False) -> None:
        self.sheet, self.sideways = sheet, sideways
        self.numbers: dict[Position, float] = {}
        self.clocks: set[Position] = set()  # their numbers are minutes
        self.columns_in: dict[int, list[int]] = {}
        for place in sorted(sheet.values):
            self.columns_in.setdefault(place[0], []).append(place[1])
            if type(value := sheet.values[place]) is float and abs(value) < 1e15:
                self.numbers[place] = value
            elif (minutes := sheet.clock(*place)) is not None and abs(minutes) < 1e15:
                self.numbers[place] = minutes
                self.clocks.add(place)
            elif (number := self._number(place)) is not None:
                self.numbers[place] = number

    def _number(self, place: Position) -> float | None:
        number, value = self.sheet.number(*place), self.sheet.values[place]
        if number is None and isinstance(value, str) and (match := _ACCOUNTING.fullmatch(value.strip())):
            number = as_number(f"-{match[1] or match[2]}")
        if number is None and isinstance(value, str) and value.lstrip(" (")[:1].isdigit():
            # A unit may follow the number, and its working may come first, as in 7 + 1 = 8.
            number = as_number(value.rpartition("=")[2].rstrip("'’′ "))
        return number if number is None or abs(number) < 1e15 else None

    def word(self, row: int, column: int) -> str:
        """The cell's text, unless it is a number, an error or a sign of nothing."""
        value = self.sheet.values.get((row, column))
        if not isinstance(value, str) or (row, column) in self.numbers or is_error(value):
            return ""
        return "" if is_nothing(value) and value.strip() != "#" else " ".join(value.split())

    @cached_property
    def texts(self) -> list[Position]:
        """The cells that hold words. A long table's own labels say nothing new after these many."""
        return [place for place in sorted(self.sheet.values) if self.word(*place)][:_MOST_TEXTS]

    @cached_property
    def legend(self) -> dict[str, str]:
        """What the sheet says that its abbreviations stand for."""
        return {short: words for place in self.texts for short, words in _LEGEND.findall(self.word(*place))}

    def ordinal(self, row: int, column: int) -> float | None:
        """The number of a row that is labelled 3, C3 or 3rd."""
        if (row, column) in self.numbers:
            return None if (row, column) in self.clocks else self.numbers[row, column]
        match = _NUMBERED.fullmatch(self.word(row, column))
        return float(match[1]) if match else None

    def count(self, row: int, columns: Sequence[int]) -> int:
        return sum((row, column) in self.numbers for column in columns)

    def cell(self, row: int, column: int) -> str:
        return f"{column_letters(row)}{column}" if self.sideways else f"{column_letters(column)}{row}"

    def place(self, row: int, column: int) -> Place:
        return (self.sheet.name, column, row) if self.sideways else (self.sheet.name, row, column)

    def column_of(self, place: Place) -> int:
        return place[1] if self.sideways else place[2]

    def line(self, column: int) -> str:
        return str(column) if self.sideways else column_letters(column)

    def turned(self) -> "Page":
        """The same page for a table whose customers run across it."""
        values = {(column, row): value for (row, column), value in self.sheet.values.items()}
        return Page(Sheet(self.sheet.name, values, usual_decimal=self.sheet.decimal), sideways=True)
