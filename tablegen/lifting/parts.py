"""The parts of a scenario while it is lifted, each with the cells that it comes from."""

from dataclasses import dataclass, field
from typing import Any

from tablegen.lifting.patterns import Form, Pattern
from tablegen.lifting.source import cells_named
from tablegen.lifting.syntax import Ends, whole_draw
from tablegen.reading.formulas import Place
from tablegen.scenario.rule_names import names_in

Data = dict[str, Any]


@dataclass(eq=False, kw_only=True)
class Part:
    name: str
    title: str
    sheet: str
    rows: range
    columns: range
    keys: Data = field(default_factory=dict)  # as in a scenario file, besides the name and title
    failure: str = ""  # why it is left
    is_result: bool = False  # it is wanted for itself, and not only because another reads it
    is_covered: bool = False  # its rule gives an empty cell in place of an error value
    is_frozen: bool = False  # its cells' values are taken, and not their formulas
    is_added: bool = False  # the workbook has no cells for it; its place is that of the part that it serves

    @property
    def place(self) -> Place:
        return self.sheet, self.rows.start, self.columns.start

    @property
    def places(self) -> list[Place]:
        return [(self.sheet, row, column) for row in self.rows for column in self.columns]

    @property
    def rules(self) -> dict[str, str]:
        return {key: self.keys[key] for key in ("rule", "first") if key in self.keys}

    @property
    def reads(self) -> set[str]:
        return names_in(*self.rules.values())

    def cells(self, home: str) -> str:
        return cells_named(self.sheet, self.rows, self.columns, home)


@dataclass(eq=False, kw_only=True)
class Single(Part):
    """An input, or with a rule a statistic."""


@dataclass(eq=False, kw_only=True)
class Distribution(Part):
    pass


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
