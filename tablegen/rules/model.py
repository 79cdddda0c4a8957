"""A model: tables whose columns each have one rule, single figures, and charts of them."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, IntEnum
from typing import Any, Literal, NamedTuple

from tablegen.language import ENGLISH, speaking, tr
from tablegen.rules.keys import is_in
from tablegen.rules.slips import Slip
from tablegen.rules.values import Value

MAIN = "simulation"
INPUTS = "Inputs"


class Role(Enum):
    GIVEN = "given"  # a constant: an input, a random number, a row's number, a recorded decision
    ANSWER = "answer"  # what a student works out
    WORKING = "working"  # a step towards answers; empty in a handout, and earns no marks
    SHOWN = "shown"  # a formula that stays in a handout: a lookup range, a check, a chart's points


class Lesson(Enum):
    """What working a cell out teaches, which decides its share of the marks."""

    RESTATE = "restates another cell"
    STEP = "takes one plain step"
    DRAW = "draws from a distribution"
    ACCUMULATE = "carries a total on from the row above"
    CHOOSE = "chooses between cases"
    BEGIN = "begins a service"


class Event(IntEnum):
    """What befalls a customer at a stage, in order."""

    ARRIVES = 0
    BEGINS = 1
    ENDS = 2
    MOVES_ON = 3


class Moment(NamedTuple):
    """A point on a customer's way. Earlier ones sort first."""

    stage: int
    event: Event


ON_ARRIVAL, ON_LEAVING = Moment(0, Event.ARRIVES), Moment(sys.maxsize, Event.MOVES_ON)


@dataclass(frozen=True)
class UsualMistake:
    """A wrong rule that students often take for the right one."""

    slip: Slip
    rule: str
    whole_column: bool = False  # one cell could fit it by chance, so it is named only if all do


@dataclass(frozen=True)
class Convention:
    """Another way to define a column. It is right in a table whose author was not told which to use."""

    rule: str
    words: str  # says that it was assumed


@dataclass(frozen=True)
class Allowed:
    """What may be typed into an input cell. Cells that have one get the input colour."""

    least: float | str | None = None  # a number, or the name of the figure that holds it
    most: float | str | None = None
    whole: bool = False
    text: bool = False
    among: tuple[str, ...] = ()  # the only words
    why: str = ""  # ends the message for a value that does not fit


@dataclass(frozen=True, kw_only=True)
class Entry:
    """What columns and figures share. Without a rule, an entry is constant."""

    name: str
    title: str
    rule: str = ""
    role: Role = Role.ANSWER
    format: str = "General"
    unit: str = ""
    shows_unit: bool = True  # a teacher's own heading stands as it is
    about: str = ""  # said in place of the rule's own words; `phrases` fills in each {name}
    called: str = ""  # its name in the words of other rules, where its title alone would not tell which
    lesson: Lesson = Lesson.STEP
    # Other routes to the same value. After a slip they part from the rule, yet follow just as well.
    also: Sequence[str] = ()
    mistakes: Sequence[UsualMistake] = ()
    conventions: Sequence[Convention] = ()
    allowed: Allowed | None = None
    is_own: bool = False  # a teacher wrote its rule, whose whole numbers must not outgrow a spreadsheet's
    alert: bool = False  # shown in red unless it starts with "OK", in the model's language

    def __post_init__(self) -> None:
        if not self.rule:
            object.__setattr__(self, "role", Role.GIVEN)

    @property
    def header(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit and self.shows_unit else self.title


@dataclass(frozen=True, kw_only=True)
class Column(Entry):
    first: str = ""  # the first row's rule, where it differs
    values: Sequence[Value] = ()
    random_digits: int | None = None  # set for random numbers: 0 for fractions, else how many digits
    is_hidden: bool = False
    # When a customer's cell becomes known. Without it, that is as soon as all that its rule reads is known.
    known: Moment | None = None
    first_digit: int = 1  # where the first of the ranges of its digits starts
    between: tuple[int, int] | None = (
        None  # the least and greatest of random whole numbers that are not digits
    )
    zero_is_last: bool = False  # the digits 00 are held as 100


@dataclass(frozen=True, kw_only=True)
class Figure(Entry):
    value: Value = None
    sheet: str = "Summary"
    section: str = ""
    beneath: str = ""  # the key of a column under which it stands, as a total does
    title_rule: str = ""  # a title that follows the inputs
    sentence: bool = False  # a line of text across the sheet, with no title beside it


@dataclass(frozen=True, kw_only=True)
class Table:
    name: str
    sheet: str
    rows: int
    columns: Sequence[Column]
    title: str = ""
    sideways: bool = False  # its rows run across the sheet
    # LibreOffice works a run of like formulas out in threads, and can get tightly linked columns wrong.
    # In such a table every other row's formula stands in brackets, so that no two neighbours are alike.
    unthreaded: bool = False
    is_shared: bool = False  # the rules of other tables may name its columns without the table's name


@dataclass(frozen=True)
class Definition:
    """A function of one argument, `u`, such as a draw from a distribution."""

    rule: str
    phrase: str  # with {0} for the argument; if empty, the rule speaks for itself
    parameters: Sequence[str] = ()  # rules for the phrase's {1}, {2}...


@dataclass(frozen=True)
class Series:
    title: str
    values: str  # a column's key
    x: str = ""  # where it differs from the chart's
    style: Literal["plain", "hidden", "dashed", "dots", "line", "faint"] = "plain"
    errors: str = ""  # a column of half-widths, for error bars


@dataclass(frozen=True, kw_only=True)
class Chart:
    kind: Literal["xy", "columns", "histogram", "timeline"]
    title: str
    x: str
    series: Sequence[Series]
    x_title: str = ""
    y_title: str = ""
    sheet: str = "Summary"
    signed: bool = False  # other inputs may give values below 0, so its axis must stay free
    rows: int | None = None  # how many rows it draws, if not all

    @property
    def keys(self) -> set[str]:
        """Those of the columns that it draws."""
        return {self.x, *(key for line in self.series for key in (line.values, line.x, line.errors))} - {""}


@dataclass(frozen=True)
class Sheet:
    name: str
    title: str
    note: str = ""
    note_rule: str = ""  # a note that follows the cells
    explained: bool = False  # Lab gives its rules although it holds no answers


@dataclass
class Model:
    title: str
    sheets: list[Sheet] = field(default_factory=list)
    # Each sheet shows its parts in this order.
    parts: list[Table | Figure] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    definitions: dict[str, Definition] = field(default_factory=dict)
    # For the Lab sheet: the paragraphs that set the problem, and the conventions. `phrases` fills both in.
    problem: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # What a student could do on a tie if Lab did not say: for each, other rules by key.
    tie_readings: list[dict[str, str]] = field(default_factory=list)
    language: str = ENGLISH
    is_printed: bool = False  # whether the words in its cells are in that language too, and not in English
    recorded: bool = False
    stop_key: str = ""  # a column that says "No" until the last row of the run, and is empty after it
    decimals: int = 9  # what tidy() keeps

    def add(self, *parts: Table | Figure) -> None:
        self.parts.extend(parts)

    def with_changes(self, changes: Mapping[str, Mapping[str, Any]]) -> "Model":
        """A copy in which the entries named by key have other fields, such as another rule or title."""

        def changed(part: Table | Figure) -> Table | Figure:
            if isinstance(part, Figure):
                return replace(part, **changes[part.name]) if changes.get(part.name) else part
            fields = [changes.get(f"{part.name}.{column.name}") for column in part.columns]
            columns = [
                replace(old, **new) if new else old for old, new in zip(part.columns, fields, strict=True)
            ]
            return replace(part, columns=columns)

        return replace(self, parts=list(map(changed, self.parts)))

    def entries(self) -> dict[str, Column | Figure]:
        """By key: "table.column" for a column, and its name for a figure."""
        columns = {
            f"{table.name}.{column.name}": column
            for table in self.tables.values()
            for column in table.columns
        }
        return {**self.figures, **columns}

    def label(self, sheet: str) -> str:
        """A sheet's name on its tab."""
        with speaking(self.language):
            return tr(sheet)

    def is_after_stop(self, values: Mapping[str, Sequence[Value]], key: str, row: int) -> bool:
        return bool(self.stop_key) and is_in(key, MAIN) and values[self.stop_key][row] == ""

    def has_stopped(self, values: Mapping[str, Sequence[Value]]) -> bool:
        return not self.stop_key or "Yes" in values[self.stop_key]

    def replace_table(self, table: Table) -> None:
        old = self.tables[table.name]
        self.parts = [table if part is old else part for part in self.parts]

    @property
    def tables(self) -> dict[str, Table]:
        return {part.name: part for part in self.parts if isinstance(part, Table)}

    @property
    def figures(self) -> dict[str, Figure]:
        return {part.name: part for part in self.parts if isinstance(part, Figure)}


def numbering(name: str, title: str, rows: int, start: int = 1) -> Column:
    """A column that counts the rows."""
    return Column(name=name, title=title, values=[float(row) for row in range(start, start + rows)])
