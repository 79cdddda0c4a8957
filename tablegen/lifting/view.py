"""The first rows of the teacher's table and of the lab's, on the same random numbers."""

from collections.abc import Mapping
from typing import NamedTuple

from tablegen.lifting.lift import Lifted
from tablegen.lifting.parts import Column
from tablegen.lifting.proof import agrees
from tablegen.lifting.scenario_data import columns_of
from tablegen.lifting.trials import key_of
from tablegen.reading import column_letters
from tablegen.reading.formulas import Place
from tablegen.rules.values import Value
from tablegen.rules.words import shown

_ROWS = 8


class Cell(NamedTuple):
    formula: str
    theirs: str = ""
    ours: str = ""
    differs: bool = False


class TheirColumn(NamedTuple):
    letter: str  # empty for a column that the lab adds
    title: str
    name: str  # in the scenario; empty for one that it lacks
    is_lifted: bool
    cells: list[Cell]


class TheirTable(NamedTuple):
    rows: range
    columns: list[TheirColumn]
    other_sheets: list[str]  # that hold a table


def their_table(lifted: Lifted, names: Mapping[str, str] | None = None) -> TheirTable:
    """`names` are those of the columns in the scenario, where it is a queue's."""
    main = lifted.draft.main
    names = {part.name: part.name for part in lifted.parts} if names is None else names
    counters = [column for column in main.columns.values() if column.is_counter]
    left = [column for column in main.columns.values() if column.is_result and column not in lifted.parts]
    columns = [
        _column(lifted, column, names) for column in counters + columns_of(main, [*lifted.parts, *left])
    ]
    return TheirTable(main.rows[:_ROWS], columns, lifted.other_sheets)


def _column(lifted: Lifted, column: Column, names: Mapping[str, str]) -> TheirColumn:
    places, is_lifted = column.block.cut_to(_ROWS).places, column in lifted.parts
    if is_lifted:
        values = lifted.trials[0].values[key_of(column)]
        cells = [_cell(lifted, column, place, ours) for place, ours in zip(places, values, strict=False)]
    else:
        cells = [Cell(lifted.draft.source.formula(place)) for place in places]
    letter = "" if column.is_added else column_letters(column.at)
    return TheirColumn(letter, column.title, names.get(column.name, ""), is_lifted, cells)


def _cell(lifted: Lifted, column: Column, place: Place, ours: Value) -> Cell:
    theirs = lifted.proof.first_set.get(place)
    is_compared = not (column.is_added or column.is_frozen or lifted.proof.failure)
    differs = is_compared and not agrees(theirs, ours)
    return Cell(lifted.draft.source.formula(place), _text(theirs), _text(ours), differs)


def _text(value: Value) -> str:
    return "" if value in (None, "") else shown(value)
