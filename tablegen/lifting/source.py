"""The teacher's workbook, with every formula in plain addresses."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice

from tablegen.reading import Book, Sheet, Value, address
from tablegen.reading.formulas import TOKEN, Place, references
from tablegen.recalculation.plain_formulas import plain_formulas

_DEEPEST_NAMES = 5  # a name may stand for a formula with other names in it
# A criterion such as "<=0,5", typed where the decimal sign is a comma. "<1,000" could be a thousand.
_COMMA_CRITERION = re.compile(r'("[<>=]+-?)(0,\d+|\d+,(?!\d{3}")\d+)"')
_MOVING_ADDRESS = re.compile(r"(?<![$\w])[A-Z]{1,3}\$?\d|[A-Z]\d")


class Source:
    def __init__(self, content: bytes, book: Book) -> None:
        plain, is_uncalculated = plain_formulas(content, book), book.uncalculated
        self.sheets: dict[str, Sheet] = {}
        for sheet in book.sheets:
            names = _fixed_names(book, sheet)
            formulas = {at: plain.get((sheet.name, *at), text) for at, text in sheet.formulas.items()}
            values = {} if is_uncalculated else sheet.values
            typed = {at: value for at, value in sheet.values.items() if at not in formulas}
            self.sheets[sheet.name] = replace(
                sheet, formulas=_spelt_out(formulas, names), values=values | typed
            )
        self._names = {name.casefold(): name for name in self.sheets}
        self._filled: dict[str, dict[int, list[int]]] = {}
        self._named_areas = [
            (name, reads[0])
            for name, target in book.names.items()
            if len(reads := references(target)) == 1 and not name.startswith("_")
        ]

    def name_of(self, place: Place) -> str:
        """The defined name of a range that holds the cell, as words."""
        names = (
            name for name, area in self._named_areas if area.sheet == place[0] and area.covers(*place[1:])
        )
        return next(names, "").replace("_", " ").strip()

    def is_named_alone(self, place: Place) -> bool:
        areas = (area for _, area in self._named_areas if area.sheet == place[0] and area.covers(*place[1:]))
        return any(area.is_cell for area in islice(areas, 1))

    def sheet_named(self, name: str) -> str | None:
        return self._names.get(name.casefold())

    def formula(self, place: Place) -> str:
        return self.sheets[place[0]].formulas.get(place[1:], "")

    def value(self, place: Place) -> Value | None:
        """What is typed in the cell, or what its formula gave when the file was saved."""
        return self.sheets[place[0]].values.get(place[1:])

    def typed(self, place: Place) -> Value | None:
        return None if self.formula(place) else self.value(place)

    def is_filled(self, place: Place) -> bool:
        return bool(self.formula(place)) or self.value(place) is not None

    def in_data_table(self, place: Place) -> bool:
        sheet, row, column = place
        tables = self.sheets[sheet].data_tables.items()
        return any(
            top <= row <= bottom and left <= column <= right for (top, left), (bottom, right) in tables
        )

    def columns(self, sheet: str) -> dict[int, list[int]]:
        """For each column that holds anything, its filled rows in order."""
        if sheet not in self._filled:
            columns = self._filled[sheet] = {}
            for row, column in sorted(self.sheets[sheet].values.keys() | self.sheets[sheet].formulas.keys()):
                columns.setdefault(column, []).append(row)
        return self._filled[sheet]

    def filled_rows(self, sheet: str, column: int, rows: range) -> list[int]:
        filled = self.columns(sheet).get(column, [])
        return filled[bisect_left(filled, rows.start) : bisect_left(filled, rows.stop)]

    def filled_places(self, sheet: str, rows: range, columns: range) -> Iterator[Place]:
        for column in sorted(column for column in self.columns(sheet) if column in columns):
            yield from ((sheet, row, column) for row in self.filled_rows(sheet, column, rows))

    def areas_read(self, place: Place) -> Iterator[tuple[str, range, range]]:
        """The sheet, rows and columns of each cell or range in the cell's formula."""
        for read in references(self.formula(place)):
            if sheet := self.sheet_named(read.sheet or place[0]):
                yield sheet, read.rows, read.columns

    def feeding(self, places: Iterable[Place]) -> Iterator[Place]:
        """These cells, and the filled ones that they read, at first hand or through others."""
        waiting, areas = list(places), set[tuple[str, range, range]]()
        seen = set(waiting)
        while waiting:
            yield (place := waiting.pop())
            for area in set(self.areas_read(place)) - areas:
                areas.add(area)
                waiting += (new := set(self.filled_places(*area)) - seen)
                seen |= new


def cells_named(sheet: str, rows: range, columns: range, home: str) -> str:
    """As in "C5:C24", with the sheet's name unless it is `home`."""
    corners = dict.fromkeys([address(rows[0], columns[0]), address(rows[-1], columns[-1])])
    return ("" if sheet == home else f"{sheet}!") + ":".join(corners)


def cell_named(place: Place, home: str) -> str:
    sheet, row, column = place
    return cells_named(sheet, range(row, row + 1), range(column, column + 1), home)


def _fixed_names(book: Book, sheet: Sheet) -> dict[str, str]:
    """What each name stands for on this sheet. One whose cells move with the formula is not known."""
    local = {name for other in book.sheets for name in other.names}
    names = {name: target for name, target in book.names.items() if name not in local}
    return {
        name.casefold(): target.removeprefix("=")
        for name, target in (names | book.shared_names | sheet.names).items()
        if not any(_MOVING_ADDRESS.search(read.text.rpartition("!")[2]) for read in references(target))
    }


def _spelt_out(formulas: dict[tuple[int, int], str], names: Mapping[str, str]) -> dict[tuple[int, int], str]:
    """The formulas with what each defined name stands for, and with points in their criteria."""

    def target(token: re.Match[str]) -> str:
        text = names.get((token["name"] or "").casefold())
        return token[0] if text is None else text if TOKEN.fullmatch(text) else f"({text})"

    def spelt(formula: str) -> str:
        for _ in range(_DEEPEST_NAMES):
            if not (names and mentions.search(formula)) or formula == (formula := TOKEN.sub(target, formula)):
                break
        return _COMMA_CRITERION.sub(lambda found: found[0].replace(",", "."), formula)

    mentions = re.compile(rf"\b({'|'.join(map(re.escape, names))})\b(?![(!])", re.IGNORECASE)
    return {at: spelt(formula) for at, formula in formulas.items()}
