"""Where the cells of a model stand in a user's file. From here on, all tables take one road."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, cached_property

from tablegen.grading.matching import folded
from tablegen.grading.task import CellId, Task
from tablegen.language import speaking
from tablegen.reading import Position, Sheet, Value, address
from tablegen.reading.formulas import dragged_form, is_live, references
from tablegen.recalculation.cells import Cells, Place
from tablegen.tables.finishing.translation import in_a_cell, words_in_cells


class Notation:
    """How a table writes its values. A handout's is the model's own; a stranger's may be in other units."""

    is_the_models = True

    def read(self, cell: CellId, value: Value | None) -> Value | None:
        return value

    def write(self, cell: CellId, value: Value | None) -> Value | None:
        return value

    def show(self, key: str, value: float) -> float | str:
        return value


class InAnotherLanguage(Notation):
    """A handout whose cells hold words of the lab's language. English ones are taken as they are."""

    def __init__(self, task: Task) -> None:
        self._key = task.key
        with speaking(task.program.model.language):
            self._theirs = {
                word: in_a_cell(word) for word in words_in_cells(task.program.model) if folded(word)
            }
        self._labels = cache(self._labels_in)

    def _labels_in(self, key: str) -> dict[str, str]:
        """The English word for each of the lab's language. This column's own words win where two clash."""
        ours = [*self._theirs, *(word for word in self._key[key] if word in self._theirs)]
        return {_bare(self._theirs[str(word)]): str(word) for word in ours}

    def read(self, cell: CellId, value: Value | None) -> Value | None:
        if type(value) is not str or not (written := _bare(value)):
            return value
        labels = self._labels(cell[0])
        shortened = {
            ours
            for theirs, ours in labels.items()
            if theirs.startswith(written) and ours in self._key[cell[0]]
        }
        return labels.get(written) or (shortened.pop() if len(shortened) == 1 else value)

    def write(self, cell: CellId, value: Value | None) -> Value | None:
        return self._theirs.get(value, value) if type(value) is str else value


def _bare(text: str) -> str:
    """Without capitals, accents or vowel marks, which people often leave out."""
    return folded(unicodedata.normalize("NFKD", text))


@dataclass
class Located:
    places: dict[CellId, Place] = field(default_factory=dict)
    formulas: dict[CellId, str] = field(default_factory=dict)
    live: set[CellId] = field(default_factory=set)  # formulas that read a cell: not =14, nor =9+5
    # Cells that trials type right values over, since other numbers would not show their rule.
    untried: set[CellId] = field(default_factory=set)
    doubts: list[str] = field(default_factory=list)
    notation: Notation = field(default_factory=Notation)
    has_inputs: bool = True  # whether the file has the handout's Inputs sheet
    _dragged: dict[CellId, frozenset[CellId]] = field(default_factory=dict)

    def values(self, cells: Cells, wanted: Iterable[CellId]) -> dict[CellId, Value | None]:
        return {cell: self.notation.read(cell, cells[self.places[cell]]) for cell in wanted}

    def where(self, cell: CellId) -> tuple[str, str]:
        sheet, row, column = self.places[cell]
        return sheet, address(row, column)

    def add(self, cell: CellId, sheet: Sheet, at: Position) -> None:
        self.places[cell] = (sheet.name, *at)
        if formula := sheet.formulas.get(at):
            self.formulas[cell] = formula
            if is_live(formula):
                self.live.add(cell)

    @cached_property
    def keys(self) -> dict[Place, str]:
        return {place: key for (key, _), place in self.places.items()}

    def form(self, cell: CellId) -> str:
        """A cell's formula, as a text that is the same for all those dragged from it."""
        formula = self.formulas.get(cell, "")
        return formula and dragged_form(formula, self.places[cell][1])

    def dragged(self, cell: CellId) -> frozenset[CellId]:
        """The cells of a column that have one formula. The first row stands alone, as its rule often does."""
        key, row = cell
        if row and cell not in self._dragged:
            groups: dict[str, list[CellId]] = {}
            for other in (other for other in self.formulas if other[0] == key and other[1]):
                groups.setdefault(self.form(other), []).append(other)
            self._dragged |= {other: frozenset(group) for group in groups.values() for other in group}
        return self._dragged.get(cell, frozenset([cell]))

    def reads(self, cell: CellId) -> dict[str, bool]:
        """The columns and statistics that a cell's formula reads, and whether it does so in its own row."""
        sheet, row, _ = self.places[cell]
        found: dict[str, bool] = {}
        for read in references(self.formulas[cell]):
            for (name, at, column), key in self.keys.items():
                if name == (read.sheet or sheet) and read.covers(at, column):
                    found[key] = found.get(key, False) or (name, at) == (sheet, row)
        return found
