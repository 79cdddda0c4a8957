"""Finds and checks every queue table in a workbook."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from tablegen.grading.freeform.bands import Lookup, find_lookups
from tablegen.grading.freeform.finding import Hints, find_tables
from tablegen.grading.freeform.found import Found
from tablegen.grading.freeform.headers import TITLES, meaning
from tablegen.grading.freeform.lookups import check_lookups
from tablegen.grading.freeform.page import Page
from tablegen.grading.freeform.summaries import Summaries
from tablegen.grading.freeform.tables import Checked, check_table
from tablegen.grading.freeform.ties import Ties
from tablegen.grading.matching import is_error
from tablegen.grading.mistakes import Mistake
from tablegen.reading import Book
from tablegen.rules.model import MAIN

# A table that runs across a sheet is looked for only among this many numbers.
_SMALL_SHEET = 2000
_MANY_ERRORS = 5


class Workbook:
    def __init__(self, book: Book, hints: Hints) -> None:
        self.names = book.names
        self.pages = [Page(sheet) for sheet in book.sheets]
        # The other sheets of a generated workbook hold the same customers again, as working.
        is_ours = book.properties.get("creator") == "tablegen"
        main = [page for page in self.pages if is_ours and page.sheet.name.lower() == MAIN]
        self.tables = [table for page in main for table in find_tables(page, hints)]
        self.notes = ["Of tablegen's own workbooks, only Simulation and its statistics are checked."] * bool(
            self.tables
        )
        if not self.tables:
            self.tables = [t for page in self.pages if page not in main for t in find_tables(page, hints)]
        if not self.tables and not hints.columns:
            self.tables = [t for page in self._turned if _has_headers(page) for t in find_tables(page, hints)]
        if not self.tables:
            self.notes += [note for page in self.pages if (note := _hidden_by_errors(page))][:1]

    @cached_property
    def _turned(self) -> list[Page]:
        return [page.turned() for page in self.pages if len(page.numbers) < _SMALL_SHEET]

    def lookups(self) -> list[Lookup]:
        return [lookup for page in self.pages + self._turned for lookup in find_lookups(page)]

    def checked(self) -> list[Checked]:
        lookups = self.lookups() if any(table.spare for table in self.tables) else []
        tables = [
            check_table(table, check_lookups(table, lookups, self.pages, self.names), self.names)
            for table in self.tables
        ]
        self.add_figures(tables)
        return tables

    def add_figures(self, tables: list[Checked], *, for_marks: bool = False) -> None:
        for table in tables:
            ties = Ties(table.found, table.result.slack, self.pages, self.names, self._floor(table.found))
            ties.is_for_marks = for_marks
            table.figures = Summaries(table.found, table.result, ties).check()
        # A figure that is right for one table is no mistake about another.
        right = {(figure.page, figure.place) for table in tables for figure in table.figures if figure.right}
        for table in tables:
            table.figures = [f for f in table.figures if f.right or (f.page, f.place) not in right]
            if any(_side_by_side(table.found, other) for other in self.tables):
                own = table.found.reading.columns
                table.figures = [f if f.place[1] in own else replace(f, mistake=None) for f in table.figures]

    def _floor(self, table: Found) -> int:
        page, last = table.region.page, table.region.rows[-1]
        starts = [other.region.rows[0] for other in self.tables if other.region.page is page]
        return min((start for start in starts if start > last), default=2**31)


def _side_by_side(table: Found, other: Found) -> bool:
    same_rows = other.region.page is table.region.page and other.region.rows == table.region.rows
    return same_rows and other.reading.columns.isdisjoint(table.reading.columns)


def _hidden_by_errors(page: Page) -> str:
    errors = [place for place, value in page.sheet.values.items() if is_error(value)]
    if len(errors) < _MANY_ERRORS:
        return ""
    first = min(errors)
    return (
        f"{len(errors)} cells of sheet '{page.sheet.name}' hold error values, which may hide a table. "
        f"Mend the first, {page.sheet.values[first]} in {page.cell(*first)}, and check again."
    )


def _has_headers(page: Page) -> bool:
    """Whether one of its first rows holds the headers of a queue table."""
    for row, columns in list(page.columns_in.items())[:30]:
        roles = {role for column in columns[:40] for role in meaning(page.word(row, column)).roles[:1]}
        if len(roles & TITLES.keys()) > 2:
            return True
    return False


def all_mistakes(tables: list[Checked]) -> Iterator[Mistake]:
    """One for each wrong cell."""
    seen: set[tuple[str, str]] = set()
    for table in tables:
        for mistake in [*table.mistakes(), *(figure.mistake for figure in table.figures if figure.mistake)]:
            if (mistake.sheet, mistake.cell) not in seen:
                seen.add((mistake.sheet, mistake.cell))
                yield mistake
