"""A user's file, made ready for either calculator."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from html import escape

from tablegen.editing.package import Package
from tablegen.editing.rebuild import rebuilt
from tablegen.reading import Book, TimeValue, position
from tablegen.reading.formulas import Precedents
from tablegen.recalculation import built_in, office
from tablegen.recalculation.cells import Cells, Edits, NotCalculated, Place
from tablegen.recalculation.formula_tree import as_typed
from tablegen.recalculation.plain_formulas import plain_formulas
from tablegen.recalculation.spills import unspilled

_FORMULA = re.compile(r'(<c [^>]*?\br="(\w+)"[^>]*(?<!/)>\s*)<f\b([^>]*?)(?:/>|>[^<]*</f>)')


class Workbook:
    """`as_read` is the file's `content` as it was read; `book` has its formulas in their plain form."""

    def __init__(self, content: bytes, as_read: Book) -> None:
        self.content, self.as_read = content, as_read
        self._plain = plain_formulas(content, as_read)
        plain = _with_formulas(as_read, self._plain)
        self._unspilled = unspilled(plain)
        self.book, self._typed = _with_formulas(plain, self._unspilled), Cells()

    def with_typed(self, cells: Cells) -> "Workbook":
        """The same file, as if these values were typed over their cells' formulas."""
        typed = Workbook(self.content, self.as_read)
        typed.book, typed._typed = with_cells(self.book, cells), self._typed | cells
        for sheet in typed.book.sheets:
            sheet.formulas = {
                at: text for at, text in sheet.formulas.items() if (sheet.name, *at) not in cells
            }
        return typed

    @cached_property
    def precedents(self) -> Precedents:
        return Precedents(self.book)

    def formula_as_typed(self, place: Place) -> str:
        """What Excel shows in a cell's formula bar: for a cell of a spill, the formula that fills it."""
        name, row, column = place
        sheet = next(sheet for sheet in self.as_read.sheets if sheet.name == name)
        anchors = (
            (top, left)
            for (top, left), (bottom, right) in sheet.arrays.items()
            if top <= row <= bottom and left <= column <= right
        )
        return as_typed(sheet.formulas.get(next(anchors, (row, column)), ""))

    def by_built_in(self, runs: Sequence[Edits], wanted: Sequence[Place]) -> list[Cells]:
        return built_in.runs(self._xlsx, self._after_typing(runs), wanted)

    def by_office(self, runs: Sequence[Edits], wanted: Sequence[Place]) -> list[Cells]:
        return office.runs(self._xlsx, self._after_typing(runs), wanted)

    def _after_typing(self, runs: Sequence[Edits]) -> list[Edits]:
        return [{**self._typed, **first} for first in runs[:1]] + list(runs[1:])

    def is_dependable(self, wanted: Iterable[Place]) -> bool:
        """Whether the built-in calculator can be believed on these cells, with no stored value to test it."""
        formulas = {formula for sheet in self.book.sheets for formula in sheet.formulas.values()}
        doubtful = {formula for formula in formulas if not built_in.is_dependable(formula)}
        places = list(wanted)
        return not doubtful or doubtful.isdisjoint(
            map(self.precedents.formula, {*places, *self.precedents.feeding(places)})
        )

    def calculated(self) -> Book:
        """The book with a value for every formula. Raises NotCalculated if no calculator can be believed."""
        wanted = [(sheet.name, *place) for sheet in self.book.sheets for place in sheet.formulas]
        try:
            if not self.is_dependable(wanted):
                raise NotCalculated("its formulas need LibreOffice")
            (cells,) = self.by_built_in([{}], wanted)
        except NotCalculated:
            (cells,) = self.by_office([{}], wanted)
        return with_cells(self.book, cells)

    @cached_property
    def _xlsx(self) -> bytes:
        if self.book.kind != "xlsx" or self._unspilled:
            return rebuilt(_as_single_arrays(self.book, self._unspilled))
        if not self._plain:
            return self.content
        package = Package(self.content)
        for sheet, part in package.sheets().items():
            package[part] = _FORMULA.sub(lambda cell, sheet=sheet: self._in_plain(sheet, cell), package[part])  # type: ignore[misc]
        return package.to_bytes()

    def _in_plain(self, sheet: str, cell: re.Match[str]) -> str:
        formula = self._plain.get((sheet, *position(cell[2])))
        kind = "" if "shared" in cell[3] else cell[3]
        return f"{cell[1]}<f{kind}>{escape(formula[1:], quote=False)}</f>" if formula else cell[0]


def _with_formulas(book: Book, formulas: Mapping[Place, str]) -> Book:
    if not formulas:
        return book
    sheets = {s.name: replace(s, formulas=dict(s.formulas), values=dict(s.values)) for s in book.sheets}
    for (name, row, column), formula in formulas.items():
        if (row, column) not in sheets[name].formulas:
            sheets[name].values.setdefault((row, column), "")  # A spill's empty text reads as no cell.
        sheets[name].formulas[row, column] = formula
    return replace(book, sheets=list(sheets.values()))


def _as_single_arrays(book: Book, places: Iterable[Place]) -> Book:
    """With each of these cells an array formula by itself, as SUM(A1:A9*B1:B9) must be in LibreOffice."""
    sheets = {sheet.name: replace(sheet, arrays=dict(sheet.arrays)) for sheet in book.sheets}
    for name, row, column in places:
        sheets[name].arrays[row, column] = row, column
    return replace(book, sheets=list(sheets.values()))


def with_cells(book: Book, cells: Cells) -> Book:
    """A copy with other values in some cells."""
    sheets = {sheet.name: replace(sheet, values=dict(sheet.values)) for sheet in book.sheets}
    for (name, row, column), value in cells.items():
        sheet = sheets[name]
        shows_time = isinstance(sheet.values.get((row, column)), TimeValue) or re.search(
            r"h\]?:m|m\]?:s", sheet.formats.get((row, column), ""), re.I
        )
        timed = TimeValue(value) if shows_time and isinstance(value, float) else value
        sheet.values[row, column] = "" if timed is None else timed
    return replace(book, sheets=list(sheets.values()))
