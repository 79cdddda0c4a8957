"""The three sets of values by which a cell may be right, and the record of judging it.

`own` holds the student's cells. `mended` holds them too, but with each blamed cell put right. `key` is worked
out afresh from the inputs. A cell is blamed only if its rule gives something else on all three.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cache

from tablegen.grading.freeform.headers import TITLES
from tablegen.grading.freeform.series import NOISE, Series
from tablegen.grading.matching import near
from tablegen.rules.evaluate import Calculator
from tablegen.rules.model import MAIN
from tablegen.rules.nodes import Node, references
from tablegen.rules.parser import Scope, parse
from tablegen.rules.slips import Slip

# What rules may read besides the table's columns, and what each is called in an explanation.
HELPERS = {
    "last_arrival": "the previous {arrival}",
    "gap": "{interarrival}",
    "free": "the previous {end}",
    "own_free": "the previous {end}",
    "first_free": "the time the first server is free",
    "all_free": "the time all servers are free",
    "next_begin": "the next {begin}",
    "so_far": "the cell above",
}
NAMES = (*TITLES, *HELPERS)


class State(Enum):
    RIGHT = "right"
    CARRIED = "carried"
    WRONG = "wrong"


@dataclass(frozen=True)
class Blame:
    role: str
    index: int
    column: int
    expected: float | str | None
    slip: Slip
    rule: str = ""  # the rule to explain it by
    words: str = ""  # said before that


@cache
def _parsed(rule: str) -> Node:
    return parse(rule, Scope(columns={MAIN: NAMES}, table=MAIN))


class Track:
    """Values by name and row; None where unknown."""

    def __init__(self, rows: int) -> None:
        self._cells: dict[str, list[float | None]] = {f"{MAIN}.{name}": [None] * rows for name in NAMES}
        self._named = {key.partition(".")[2]: cells for key, cells in self._cells.items()}
        self._rules: dict[str, tuple[Callable[[int], object], list[list[float | None]]]] = {}

    def __getitem__(self, name: str) -> list[float | None]:
        return self._named[name]

    def apply(self, rule: str, index: int) -> float | None:
        if rule not in self._rules:
            node = _parsed(rule)
            reads = [self._cells[getattr(read, "key", "")] for read in references(node)]
            self._rules[rule] = Calculator(None, self._cells).formula(node), reads
        step, reads = self._rules[rule]
        for cells in reads:
            if cells[index] is None:
                return None
        value = step(index)
        return value if isinstance(value, float) else None

    def row(self, index: int) -> dict[str, float | None]:
        return {name: cells[index] for name, cells in self._named.items()}


@dataclass
class Judgement:
    own: Track
    mended: Track
    key: Track
    slack: float
    blames: list[Blame] = field(default_factory=list)
    states: dict[str, dict[int, State]] = field(default_factory=dict)
    assumed: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)
    unserved: set[int] = field(default_factory=set)
    errors: set[int] = field(default_factory=set)  # rows whose times hold an error value
    # For each row, when each server is free as the customer arrives and after, on the student's own cells.
    free_before: dict[int, list[float | None]] = field(default_factory=dict)
    free_after: dict[int, list[float | None]] = field(default_factory=dict)

    @property
    def tracks(self) -> tuple[Track, Track, Track]:
        return self.own, self.mended, self.key

    def agrees(self, series: Series, found: float, expected: float | None) -> bool:
        if expected is None:
            return False
        gap = abs(found - expected)
        if gap <= self.slack + NOISE:
            return True
        # A column may be rounded more coarsely than those it is worked out from.
        if gap < series.step - NOISE and series.is_varied:
            return True
        return not series.clock and series.step < 1 and near(found / series.factor, expected / series.factor)

    def follows(self, series: Series, found: float, rules: Sequence[str], index: int) -> bool:
        return any(self.agrees(series, found, t.apply(rule, index)) for t in self.tracks for rule in rules)

    def accept(self, role: str, index: int, found: float) -> None:
        right = self.key[role][index]
        carried = self.blames and right is not None and abs(found - right) > 6 * self.slack + 0.006
        self.states.setdefault(role, {})[index] = State.CARRIED if carried else State.RIGHT

    def carry(self, role: str, index: int) -> None:
        self.states.setdefault(role, {})[index] = State.CARRIED

    def blame(self, blame: Blame) -> None:
        self.blames.append(blame)
        self.states.setdefault(blame.role, {})[blame.index] = State.WRONG

    def withdraw(self, blames: Sequence[Blame]) -> None:
        """Leave these cells unjudged."""
        dropped = set(blames)
        self.blames = [blame for blame in self.blames if blame not in dropped]
        for blame in blames:
            self.states[blame.role].pop(blame.index, None)

    def against(self, role: str) -> list[Blame]:
        return [blame for blame in self.blames if blame.role == role]
