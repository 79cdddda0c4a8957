"""The teacher's workbook, with every formula in plain addresses."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from tablegen.reading import Book, Sheet, Value, address
from tablegen.reading.formulas import TOKEN, Place, references
from tablegen.recalculation.plain_formulas import plain_formulas

_DEEPEST_NAMES = 5  # a name may stand for a formula with other names in it
# A criterion such as "<=0,5", typed where the decimal sign is a comma. "<1,000" could be a thousand.
_COMMA_CRITERION = re.compile(r'("[<>=]+-?)(0,\d+|\d+,(?!\d{3}")\d+)"')
_MOVING_ADDRESS = re.compile(r"(?<![$\w])[A-Z]{1,3}\$?\d|[A-Z]\d")


def shared(first: range, second: range) -> int:
    """How many rows, or columns, two stretches have in common."""
    return max(0, min(first.stop, second.stop) - max(first.start, second.start))


class Block(NamedTuple):
    """A rectangle of cells."""

    sheet: str
    rows: range
    columns: range

    @classmethod
    def down(cls, sheet: str, rows: range, column: int) -> "Block":
        return cls(sheet, rows, range(column, column + 1))

    @classmethod
    def of(cls, place: Place) -> "Block":
        return cls.down(place[0], range(place[1], place[1] + 1), place[2])

    @property
    def places(self) -> list[Place]:
        return [(self.sheet, row, column) for row in self.rows for column in self.columns]

    @property
    def inner_cell(self) -> Place:
        """Its second cell down, if it has one. The first may be a heading."""
        return self.sheet, self.rows[:2][-1], self.columns.start

    def cut_to(self, rows: int) -> "Block":
        return self._replace(rows=self.rows[:rows])

    def holds(self, place: Place) -> bool:
        return place[0] == self.sheet and place[1] in self.rows and place[2] in self.columns

    def meets(self, other: "Block") -> bool:
        return self.sheet == other.sheet and bool(
            shared(self.rows, other.rows) and shared(self.columns, other.columns)
        )

    def named(self, home: str) -> str:
        """As in "C5:C24", with the sheet's name unless it is `home`."""
        corners = (address(self.rows[end], self.columns[end]) for end in (0, -1))
        return ("" if self.sheet == home else f"{self.sheet}!") + ":".join(dict.fromkeys(corners))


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

    def name_of(self, place: Place, *, is_alone: bool = False) -> str:
        """The defined name of a range that holds the cell, or of the cell alone, as words."""
        for name, area in self._named_areas:
            if area.sheet == place[0] and area.covers(*place[1:]) and (area.is_cell or not is_alone):
                return name.replace("_", " ").strip()
        return ""

    def sheet_named(self, name: str) -> str:
        """The name as the sheet has it; empty if there is no such sheet."""
        return self._names.get(name.casefold(), "")

    def formula(self, place: Place) -> str:
        return self.sheets[place[0]].formulas.get(place[1:], "")

    def value(self, place: Place) -> Value | None:
        """What is typed in the cell, or what its formula gave when the file was saved."""
        return self.sheets[place[0]].values.get(place[1:])

    def typed(self, place: Place) -> Value | None:
        return None if self.formula(place) else self.value(place)

    def is_filled(self, place: Place) -> bool:
        return bool(self.formula(place)) or self.value(place) is not None

    def data_tables(self, sheet: str) -> list[Block]:
        corners = self.sheets[sheet].data_tables.items()
        return [
            Block(sheet, range(top, bottom + 1), range(left, right + 1))
            for (top, left), (bottom, right) in corners
        ]

    def in_data_table(self, place: Place) -> bool:
        return any(block.holds(place) for block in self.data_tables(place[0]))

    def is_an_array(self, place: Place) -> bool:
        """Whether the cell's formula fills others too."""
        return self.sheets[place[0]].arrays.get(place[1:], place[1:]) != place[1:]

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

    def filled_places(self, block: Block) -> Iterator[Place]:
        for column in sorted(column for column in self.columns(block.sheet) if column in block.columns):
            yield from (
                (block.sheet, row, column) for row in self.filled_rows(block.sheet, column, block.rows)
            )

    def blocks_read(self, place: Place) -> Iterator[Block]:
        """Each cell or range in the cell's formula."""
        for read in references(self.formula(place)):
            if (sheet := self.sheet_named(read.sheet or place[0])) and read.rows:
                yield Block(sheet, read.rows, read.columns)

    def feeding(self, places: Iterable[Place]) -> Iterator[Place]:
        """These cells, and the filled ones that they read, at first hand or through others."""
        waiting, blocks = list(places), set[Block]()
        seen = set(waiting)
        while waiting:
            yield (place := waiting.pop())
            for block in set(self.blocks_read(place)) - blocks:
                blocks.add(block)
                waiting += (new := set(self.filled_places(block)) - seen)
                seen |= new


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
