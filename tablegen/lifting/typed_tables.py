"""The scenario of a table that is read by its values. Only a known kind of table can have one."""

from tablegen.errors import InputError
from tablegen.lifting.parts import Data
from tablegen.lifting.source import Block
from tablegen.reading import Book


def recognised(
    book: Book, sheet: str | None, title: str, besides: Block | None = None
) -> tuple[Data, list[str]]:
    """The scenario of the book's queue, inventory or news dealer, and what could not be told.

    A table that lies in the block `besides` is passed over.
    """
    from tablegen.detection.own_scenario import drafted  # slow to load, and seldom needed
    from tablegen.detection.tables import Finder, FoundTable, Hints

    def is_wanted(table: FoundTable) -> bool:
        places = [table.region.page.place(table.region.rows[-1], column) for column in table.columns]
        return sheet in (None, places[0][0]) and not (besides and any(map(besides.holds, places)))

    finder = Finder(book, Hints())
    tables = list(filter(is_wanted, finder.tables()))
    if not tables:
        raise InputError(
            "has no simulation table: no formula dragged down a column, and no typed table of a known kind.",
            "Start from a template instead.",
        )
    return drafted(finder, tables, title)
