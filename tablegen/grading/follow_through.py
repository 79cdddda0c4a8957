"""Judges each asked cell: it is right if it matches the key, or follows from the student's earlier cells."""

from collections.abc import Container, Iterator, Mapping
from enum import Enum

from tablegen.grading import turns
from tablegen.grading.event_order import EVENT_KEYS, EventList
from tablegen.grading.matching import (
    Kind,
    as_number,
    folded,
    is_error,
    is_nothing,
    is_rounded_to_tenths,
    matches,
    near,
    readings,
)
from tablegen.grading.spellings import Spellings
from tablegen.grading.task import EVENTS, CellId, Task
from tablegen.reading import parse_clock
from tablegen.reading.grid import MINUTES_A_DAY
from tablegen.rules.evaluate import Calculator, Values
from tablegen.rules.keys import is_column, is_in
from tablegen.rules.model import MAIN, Role
from tablegen.rules.nodes import keys_read
from tablegen.rules.values import Fault, Value

Written = float | str | bool | None
Found = Mapping[CellId, Written]

_NEVER_APPROXIMATE = (".customer", "server", "_code", ".in_system", ".in_queue")
_OF_NOTHING = ("#DIV/0!", "#CALC!")  # what AVERAGEIF and FILTER give where no row counts
_FIRST_GAP = ("simulation.interarrival", 0)


class Verdict(Enum):
    RIGHT = "matches the key"
    CARRIED = "follows from the student's own cells"
    SPREAD = "shows an error that reached it from an earlier cell"
    VOID = "has no value, and should have none"
    WRONG = "is wrong"
    BLANK = "is empty"


FAILED = (Verdict.WRONG, Verdict.BLANK)


def _as_the_key(right: Value) -> Verdict:
    return Verdict.VOID if is_nothing(right) else Verdict.RIGHT


def _is_exactly(found: Written, right: Value) -> bool:
    """A wait of 1e-16 is right, but not exactly: the student's own formulas go on to count it as a wait."""
    return isinstance(found, float) and type(right) is float and abs(found - right) <= 1e-13 * abs(right)


class Judgement:
    """`found` has the student's values; `live` are the cells that hold a formula reading other cells."""

    def __init__(self, task: Task, found: Found, live: Container[CellId]) -> None:
        self.task, self.found, self._live = task, found, live
        self.verdicts: dict[CellId, Verdict] = {}
        self.expected: dict[CellId, Value] = {}  # of the cells that failed
        self.events: EventList | None = None
        self.out_of_turn: dict[
            int, int
        ] = {}  # a row that was served too early, and the row whose turn it was
        # The student's cells as they meant them: unrounded, and with gaps filled by the rule...
        self.meant: Values = {key: list(cells) for key, cells in task.key.items()}
        # ...and as their own formulas see them.
        self.literal: Values = {key: list(cells) for key, cells in task.key.items()}
        self.as_meant, self.as_written = (Calculator(task.program, v) for v in (self.meant, self.literal))
        # A cell may also be typed over afterwards, so that later ones follow from what it should have been.
        self._corrected: Values = {key: list(cells) for key, cells in task.key.items()}
        self._as_corrected = Calculator(task.program, self._corrected)
        self._spellings = Spellings(task.key, found)
        self._changed: set[str] = set()
        self._done: set[str] = set()
        for stage in task.questions.stages:
            self._judge_stage(stage)

    @property
    def failures(self) -> int:
        return sum(verdict in FAILED for verdict in self.verdicts.values())

    def understood(self, key: str, row: int) -> Written:
        """A cell's value, with the student's own word for something put into ours."""
        found = self.found.get((key, row))
        return self._spellings.meaning(found, key, row) if type(found) is str else found

    def fits(self, key: str, found: Value, value: Value) -> bool:
        tolerance = 0.0 if key.endswith(_NEVER_APPROXIMATE) else self.task.lab.tolerance
        return matches(found, value, self.task.questions.kinds[key], tolerance) or (
            key in self.task.coarse_columns and is_rounded_to_tenths(found, value)
        )

    def _judge_stage(self, stage: list[str]) -> None:
        questions = self.task.questions
        if not self.events and is_in(stage[0], EVENTS) and EVENT_KEYS[0] in questions.asked:
            rows = questions.asked[EVENT_KEYS[0]]
            written = {row: [self.understood(key, row) for key in EVENT_KEYS] for row in rows}
            self.events = EventList(self._completed() if self._changed else self.task.key, written)
        self._done.update(stage)
        if turns.PICKED in stage:
            self._follow_turns(stage)
            return
        if turns.PICKED in self._changed:
            stage = [key for key in stage if key != turns.SINCE]
            if not stage:
                return
        for row in range(self.task.program.rows(stage[0])):
            for key in stage:
                if row in questions.asked.get(key, ()):
                    self.verdicts[key, row] = self._judge(key, row)
                elif key not in questions.asked and not self._changed.isdisjoint(questions.reads[key]):
                    self._keep(key, row, self.as_meant.cell(key, row), self.as_written.cell(key, row))
                    if self.expected:
                        self._corrected[key][row] = self._as_corrected.cell(key, row)
            self._take_working(stage, row)

    def _follow_turns(self, stage: list[str]) -> None:
        def written(key: str, row: int) -> float | None:
            return as_number(self.understood(key, row)) if key in self.task.questions.asked else None

        cells = [(key, row) for key in turns.FOLLOWED for row in self.task.questions.asked.get(key, ())]
        if self._changed or any(
            written(key, row) not in (None, self.task.key[key][row]) for key, row in cells
        ):
            self.out_of_turn = turns.follow_turns(self.task.program, stage, self.meant, written)
            turns.follow_turns(self.task.program, stage, self.literal, written)
            for key in stage:
                self._corrected[key][:] = self.meant[key]
            self._changed.update([*stage, turns.SINCE])

    def _take_working(self, stage: list[str], row: int) -> None:
        """A slip in a grey cell costs in its own row; the rows below may follow from it."""
        for key in stage:
            own, value = self.found.get((key, row)), self.literal[key][row]
            is_working = is_in(key, MAIN) and self.task.program.entries[key].role is Role.WORKING
            if is_working and isinstance(own, float) and isinstance(value, float) and not near(own, value):
                self._keep(key, row, self.meant[key][row], own)

    def _completed(self) -> Values:
        """The student's numbers so far, as they stand, with the rest worked out from them by the rules."""
        values = {key: list(cells) for key, cells in self.meant.items()}
        for key, row in self.verdicts:
            if isinstance(self.literal[key][row], float) and isinstance(values[key][row], float):
                values[key][row] = self.literal[key][row]
        calculator = Calculator(self.task.program, values)
        for stage in self.task.questions.stages:
            for row in range(self.task.program.rows(stage[0])) if stage[0] not in self._done else ():
                for key in stage:
                    values[key][row] = calculator.cell(key, row)
        return values

    def _judge(self, key: str, row: int) -> Verdict:
        right = self.task.key[key][row]
        if self._is_past_the_end(key, row):
            self._keep(key, row, "", "")
            return Verdict.VOID  # A formula may be dragged on past the end of the run.
        # Otherwise two arrivals could stand for an arrival and a departure: one by the key, one by the tie.
        by_key = key not in EVENT_KEYS or not self.events or self._is_the_keys_event(row)
        if by_key and _is_exactly(self.found.get((key, row)), right):
            self._keep(key, row, right, right)
            return Verdict.RIGHT
        if self._may_be_left_empty(key, row):
            return Verdict.VOID
        found = self.understood(key, row)
        if by_key and self.fits(key, found, right):
            self._keep(key, row, right, self._as_written(key, found, right))
            return _as_the_key(right)
        if key == turns.BEGIN and row in self.out_of_turn:
            return self._failed(key, row, found, right)
        return (
            self._by_follow_through(key, row, found)
            or self._as_a_way_to_write_nothing(key, row, found)
            or self._failed(key, row, found, next(self._follow_ons(key, row, found)))
        )

    def _is_past_the_end(self, key: str, row: int) -> bool:
        model = self.task.program.model
        return model.is_after_stop(self.task.key, key, row) and self.meant[model.stop_key][row - 1] != "No"

    def _may_be_left_empty(self, key: str, row: int) -> bool:
        if not is_nothing(self.found.get((key, row))):
            return False
        if (key, row) == _FIRST_GAP and self.task.key[key][row] == 0:
            return True  # Textbooks leave it out.
        if self.events and row in self.events.spare and is_in(key, EVENTS):
            self._keep(key, row, "", "")
            return True
        return False

    def _by_follow_through(self, key: str, row: int, found: Value) -> Verdict | None:
        right = self.task.key[key][row]
        for value in self._follow_ons(key, row, found):
            if self.fits(key, found, value):
                self._keep(key, row, value, self._as_written(key, found, value))
                return _as_the_key(right) if value == right else Verdict.CARRIED
        return None

    def _as_a_way_to_write_nothing(self, key: str, row: int, found: Value) -> Verdict | None:
        """Many write 0 or NA() where no value applies, and the mean of nothing is an error."""
        right = self.task.key[key][row]
        for value in (right, *self._follow_ons(key, row, None)):
            if (found in (0, "#N/A") and is_nothing(value)) or (value == "n/a" and found in _OF_NOTHING):
                counts = found == 0 and self.task.questions.scheme.is_lenient
                self._keep(key, row, value, 0.0 if counts else value)
                return Verdict.VOID if is_nothing(right) else Verdict.CARRIED
        return None

    def _is_the_keys_event(self, row: int) -> bool:
        return all(matches(self.understood(key, row), self.task.key[key][row]) for key in EVENT_KEYS)

    def _failed(self, key: str, row: int, found: Value, expected: Value) -> Verdict:
        if isinstance(expected, Fault):
            expected = self.task.key[key][row]
        self.expected[key, row] = expected
        written = self._as_written(key, found, expected)
        unusable = is_nothing(found) or is_error(found) or (type(written) is str and type(expected) is float)
        self._keep(key, row, expected if unusable else written, written)
        self._corrected[key][row] = expected
        if is_error(found) and (key, row) in self._live and self._has_bad_input(key, row):
            return Verdict.SPREAD
        return Verdict.BLANK if found is None else Verdict.WRONG

    def _has_bad_input(self, key: str, row: int) -> bool:
        if is_error(self.as_written.cell(key, row)):
            return True
        # A statistic or an event can be worked out from other columns than its rule reads.
        wide = not is_column(key) or is_in(key, EVENTS)
        return wide and any(
            is_error(self.found.get(cell)) and cell[0] != key for cell in self.expected if is_column(cell[0])
        )

    def _follow_ons(self, key: str, row: int, found: Value) -> Iterator[Value]:
        """What the cell may be, given the student's earlier cells; the plainest reading comes first."""
        if self.events:
            yield from self.events.accepted(key, row, self.meant)
            if key in EVENT_KEYS:
                return
        yield self.as_meant.cell(key, row)
        if is_nothing(found) and (key, row) not in self._live:
            return
        # Only a formula takes empty cells for 0; a typed 0 beside them was not worked out.
        calculators = [self.as_meant]
        if (key, row) in self._live or as_number(found):
            calculators.append(self.as_written)
            yield self.as_written.cell(key, row)
        if self.expected and not self.out_of_turn:
            yield self._as_corrected.cell(key, row)
        for route in self.task.other_routes(key) if self._changed else ():
            # Two cells that could each be worked out from the other would excuse each other.
            if all(
                read in self._done or read not in self.task.program.rules for read in keys_read(route.middle)
            ):
                yield from (calculator.formula(route.at(row))(row) for calculator in calculators)

    def _as_written(self, key: str, found: Value, like: Value) -> Value:
        """The student's value in the form that the rules expect."""
        if is_error(found):
            return Fault(str(found))
        if is_nothing(found):
            return like if is_nothing(like) else None if found is None else ""
        if isinstance(like, str | bool) and matches(found, like):
            return like
        if isinstance(found, str):
            for word in self.task.key[key]:
                if isinstance(word, str) and folded(word) == folded(found):
                    return word
            if self.task.questions.kinds[key] is Kind.CLOCK and (minutes := parse_clock(found)) is not None:
                return minutes / MINUTES_A_DAY
        numbers, target = readings(found, self.task.questions.kinds[key]), as_number(like) or 0.0
        return min(numbers, key=lambda number: abs(number - target), default=found)

    def _keep(self, key: str, row: int, meant: Value, literal: Value) -> None:
        self._corrected[key][row] = literal if isinstance(literal, float) else meant
        if meant != self.meant[key][row] or literal != self.literal[key][row]:
            self.meant[key][row], self.literal[key][row] = meant, literal
            self._changed.add(key)
