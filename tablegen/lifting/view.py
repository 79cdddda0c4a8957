"""The first rows of the teacher's table and of the lab's, on the same random numbers."""

from collections.abc import Mapping
from typing import NamedTuple

from tablegen.lifting.lift import Lifted
from tablegen.lifting.parts import Column
from tablegen.lifting.proof import agrees
from tablegen.lifting.scenario_data import columns_of
from tablegen.lifting.trials import key_of
from tablegen.reading import column_letters
from tablegen.rules.words import shown

_ROWS = 8


class Cell(NamedTuple):
    formula: str
    theirs: str
    ours: str
    differs: bool


class TheirColumn(NamedTuple):
    letter: str  # empty for a column that the lab adds
    title: str
    name: str  # in the scenario; empty for one that it lacks
    is_lifted: bool
    cells: list[Cell]


class TheirTable(NamedTuple):
    sheet: str
    rows: range
    columns: list[TheirColumn]
    other_sheets: list[str]  # that hold a table


def their_table(lifted: Lifted, names: Mapping[str, str] | None = None) -> TheirTable:
    """`names` are those of the columns in the scenario, where it is a queue's."""
    main = lifted.draft.main
    counters = [column for column in main.columns.values() if column.is_counter]
    columns = [*counters, *columns_of(main, list(lifted.draft.parts.values()))]
    shown_columns = [column for column in columns if column in lifted.parts or not column.is_added]
    return TheirTable(
        main.sheet,
        main.rows[:_ROWS],
        [_column(lifted, column, names) for column in shown_columns],
        lifted.other_sheets,
    )


def _column(lifted: Lifted, column: Column, names: Mapping[str, str] | None) -> TheirColumn:
    source, is_lifted = lifted.draft.source, column in lifted.parts
    ours = lifted.trials[0].values.get(key_of(column), []) if is_lifted else []
    cells = []
    for row, place in enumerate(column.places[:_ROWS]):
        theirs, value = lifted.proof.first_set.get(place) if is_lifted else None, ours[row] if ours else None
        differs = is_lifted and not column.is_added and not lifted.proof.failure and not agrees(theirs, value)
        texts = ("" if one in (None, "") else shown(one) for one in (theirs, value))
        cells.append(Cell(source.formula(place), next(texts), next(texts), differs))
    name = column.name if names is None else names.get(column.name, "")
    letter = "" if column.is_added else column_letters(column.columns.start)
    return TheirColumn(letter, column.title, name if is_lifted else "", is_lifted, cells)
