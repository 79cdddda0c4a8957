"""The parts of a scenario while it is lifted, each with the cells that it comes from."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from tablegen.lifting.patterns import Form, Pattern
from tablegen.lifting.source import Block
from tablegen.lifting.syntax import Ends, whole_draw
from tablegen.reading.formulas import Place
from tablegen.scenario.rule_names import names_in

Data = dict[str, Any]


@dataclass(eq=False, kw_only=True)
class Part:
    name: str
    title: str
    block: Block  # one cell, or one column of them
    keys: Data = field(default_factory=dict)  # as in a scenario file, besides the name and title
    failure: str = ""  # why it is left
    is_result: bool = False  # it is wanted for itself, and not only because another reads it
    is_covered: bool = False  # its rule gives an empty cell in place of an error value
    is_frozen: bool = False  # its cells' values are taken, and not their formulas
    is_added: bool = False  # the workbook has no cells for it; its place is that of the part that it serves

    @property
    def sheet(self) -> str:
        return self.block.sheet

    @property
    def rows(self) -> range:
        return self.block.rows

    @property
    def at(self) -> int:
        """The sheet's column that it is in."""
        return self.block.columns.start

    def place(self, row: int = 0) -> Place:
        """The cell of one of its rows, which are counted from 0."""
        return self.sheet, self.rows[row], self.at

    @property
    def is_random(self) -> bool:
        """Whether it holds random numbers, and no rule."""
        return "random" in self.keys or "students" in self.keys

    @property
    def rules(self) -> dict[str, str]:
        return {key: self.keys[key] for key in ("rule", "first") if key in self.keys}

    @property
    def reads(self) -> set[str]:
        return names_in(*self.rules.values())


@dataclass(eq=False, kw_only=True)
class Single(Part):
    """An input, or with a rule a statistic."""


@dataclass(eq=False, kw_only=True)
class Distribution(Part):
    """Its block is that of the first part to draw from it."""


@dataclass(eq=False)
class Table:
    name: str  # empty for the main table
    title: str
    sheet: str
    rows: range
    counter: str = ""  # the name of the column that numbers its rows
    columns: dict[Place, "Column"] = field(default_factory=dict)  # by the first cell of each
    is_lookup: bool = False


@dataclass(eq=False, kw_only=True)
class Column(Part):
    table: Table
    forms: list[Form] = field(default_factory=list)
    pattern: Pattern | None = None  # None for typed values
    is_counter: bool = False

    @property
    def may_hold_text(self) -> bool:
        return any('"' in form.formula or isinstance(form.tree, str) for form in self.forms)

    @property
    def blank_rows(self) -> set[int]:
        """Those that are empty or hold a dash in the workbook, counted from 0."""
        return {row for form in self.forms if form.tree is None and not form.formula for row in form.rows}

    @property
    def blank_is_text(self) -> bool:
        """Whether an empty cell of it is "" in the lab. Among numbers it is 0, as formulas read it."""
        return any('"' in form.formula or whole_draw(form.tree) for form in self.forms)


@dataclass(frozen=True)
class Draw:
    """One RAND() or RANDBETWEEN() of a column's or a cell's formula, and the part that holds its numbers."""

    host: Part
    number: int  # which of the formula's, from 0
    ends: Ends
    holder: Part


Kind = TypeVar("Kind", bound=Part)


def of_kind(kind: type[Kind], parts: Iterable[Part]) -> list[Kind]:
    return [part for part in parts if isinstance(part, kind)]
