"""The scenario of a table that is read by its values. Only a known kind of table can have one."""

from tablegen.errors import InputError
from tablegen.lifting.parts import Data
from tablegen.reading import Book


def recognised(book: Book, sheet: str | None, title: str) -> tuple[Data, list[str]]:
    """The scenario of the book's queue, inventory or news dealer, and what could not be told."""
    from tablegen.detection.own_scenario import drafted  # slow to load, and seldom needed
    from tablegen.detection.tables import Finder, Hints

    finder = Finder(book, Hints())
    tables = [table for table in finder.tables() if sheet in (None, table.region.page.sheet.name)]
    if not tables:
        raise InputError(
            "has no simulation table: no formula dragged down a column, and no typed table of a known kind.",
            "Start from a template instead.",
        )
    return drafted(finder, tables, title)
