"""Says why a cell is wrong, with the student's own numbers."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

from tablegen.grading.diagnoses import explain, off_by_one, queue_slip, range_slid, wrong_count
from tablegen.grading.events import EVENT_KEYS
from tablegen.grading.following import Judgement
from tablegen.grading.matching import Kind, as_number, is_error, is_nothing, matches
from tablegen.grading.task import CellId, keys_read
from tablegen.reading.grid import MINUTES_A_DAY
from tablegen.rules import nodes
from tablegen.rules.evaluate import Calculator, Values
from tablegen.rules.model import MAIN, Role
from tablegen.rules.slips import Slip
from tablegen.rules.values import Value
from tablegen.rules.words import describe, shown

_SAME_AS = {"customer_state": "wait", "system_state": "idle"}
_OF_FORMULAS = (Slip.TYPED, Slip.FRAGILE)
_FRACTION_STEP = 0.01
_LONGEST_RULE = 320
_MOST_INPUTS = 6
_ONLY_IF = re.compile(r"(.*) if .*, otherwise empty$")


def displayed(value: Value, kind: Kind) -> Value:
    if kind is not Kind.CLOCK or not isinstance(value, float):
        return value
    minutes, seconds = divmod(round(value % 1 * MINUTES_A_DAY * 60), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


class Explainer:
    def __init__(self, judgement: Judgement, formulas: Mapping[CellId, str]) -> None:
        self._judgement, self._formulas = judgement, formulas
        self._task, self._values = judgement.task, judgement.meant

    def why(self, cell: CellId, slip: Slip | None = None) -> tuple[Slip, Value, str]:
        """The kind of mistake, what the cell should be, and the words for the student."""
        (key, row), found, detail = cell, self._judgement.found.get(cell), ""
        if slip is None and (count := self._wrong_count(cell)):
            slip, detail = Slip.WRONG_COUNT, count
        slip = slip or self._slip(cell)
        follows = cell in self._judgement.expected and slip is not Slip.FILLER
        right = self._values[key][row] if slip in _OF_FORMULAS else self._task.key[key][row]
        expected = displayed(
            self._judgement.expected[cell] if follows else right, self._task.questions.kinds[key]
        )
        rule = self._rule(key, row) if follows or slip in _OF_FORMULAS else ""
        if follows and key in EVENT_KEYS:
            rule = self._event(row) or rule
        if slip in _OF_FORMULAS:
            told = f"The rule is: {rule}." if rule else ""
        else:
            told = f"It should be {shown(expected)}{': ' * bool(rule)}{rule}."
        return slip, expected, explain(slip, found, detail + told)

    def _event(self, row: int) -> str:
        event = self._judgement.events.event(row) if self._judgement.events else None
        if event is None or not isinstance(event.time, float):
            return ""
        kind, customer, time = map(shown, event)
        return f"by the times in your Simulation sheet, this event is {kind}, customer {customer}, at {time}"

    def _rule(self, key: str, row: int) -> str:
        program = self._task.program
        about, rule = program.entries[key].about.rstrip("."), program.rules[key].at(row)
        if isinstance(rule, nodes.Constant) or (about and key in EVENT_KEYS):
            return about
        if about:
            # Such a rule is hard to read word for word, so its sentence is given, and then what it reads.
            inputs = list(dict.fromkeys(self._inputs(rule, row)))
            return f"{about}. Here {', '.join(inputs)}" if 0 < len(inputs) <= _MOST_INPUTS else about
        words = describe(program, key, row, self._quoted)
        if not is_nothing(self._judgement.expected.get((key, row), 0.0)):
            words = _ONLY_IF.sub(r"\1", words)
        return words if len(words) <= _LONGEST_RULE else ""

    def _inputs(self, rule: nodes.Node, row: int) -> Iterator[str]:
        for read in nodes.references(rule):
            shift = read.shift if isinstance(read, nodes.Cell) else 0
            for key in sorted(keys_read(read)) if isinstance(read, nodes.Cell | nodes.Across) else ():
                entry, value = self._task.program.entries[key], self._quoted[key][row + shift]
                is_bookkeeping = entry.name in ("event", "outcome") or (
                    entry.role is Role.WORKING and not entry.unit
                )
                if not is_bookkeeping and not is_nothing(value):
                    yield f"{'the previous ' * (shift < 0)}{entry.title} is {shown(value)}"

    @cached_property
    def _quoted(self) -> Values:
        clocks = [key for key, kind in self._task.questions.kinds.items() if kind is Kind.CLOCK]
        return self._values | {
            key: [displayed(value, Kind.CLOCK) for value in self._values[key]] for key in clocks
        }

    def _slip(self, cell: CellId) -> Slip:
        (key, row), found = cell, self._judgement.found.get(cell)
        formula, above, below = (self._formulas.get((key, row + shift)) for shift in (0, -1, 1))
        if is_nothing(found):
            return Slip.BLANK
        if range_slid(formula, above) or (above and range_slid(below, formula)):
            return Slip.SLID
        if is_error(found):
            return Slip.ERROR
        if key in EVENT_KEYS and self._judgement.events and self._judgement.events.is_misplaced(row):
            return Slip.ORDER
        if off_by_one(found, self._on_other_numbers(key, row, _neighbours)):
            return Slip.BOUNDARY
        # A whole number may be the complement's by chance.
        if (as_number(found) or 0.0) % 1 and any(
            matches(found, value) for value in self._on_other_numbers(key, row, _complement)
        ):
            return Slip.COMPLEMENT
        table, _, name = key.partition(".")
        if table != MAIN:
            return Slip.OTHER
        return queue_slip(
            _SAME_AS.get(name, name), found, self._judgement.expected[cell], self._customer(row)
        )

    def _on_other_numbers(
        self, key: str, row: int, others: Callable[[float, int], list[float]]
    ) -> Iterator[Value]:
        """What the rule gives for `others` of the random number that it reads, and of its digits."""
        questions = self._task.questions
        for source in questions.reads[key] & questions.random_columns.keys():
            digits, numbers = questions.random_columns[source], list(self._values[source])
            number = numbers[row] if row < len(numbers) else None
            for other in others(number, digits) if isinstance(number, float) else ():
                numbers[row] = other
                yield Calculator(self._task.program, {**self._values, source: numbers}).cell(key, row)

    def _customer(self, row: int) -> dict[str, object]:
        def column(name: str) -> list[Value]:
            return self._values.get(f"{MAIN}.{name}") or [None] * self._task.program.tables[MAIN].rows

        known: dict[str, object] = {
            name: column(name)[row] for name in ("interarrival", "arrival", "service", "begin", "end")
        }
        servers, ends = column("server"), column("end")
        earlier = (
            ends[r] for r in reversed(range(row)) if servers[r] == servers[row] and not is_nothing(ends[r])
        )
        return known | {
            "free": next(earlier, 0.0),
            "previous_interarrival": column("interarrival")[row - 1] if row else None,
        }

    def _wrong_count(self, cell: CellId) -> str:
        key, row = cell
        quotient = None if "." in key else _quotient(self._task.program.rules[key].at(row))
        if quotient is None:
            return ""
        calculator = Calculator(self._task.program, self._values)
        total, count = (as_number(calculator.formula(node)(row)) for node in quotient)
        if total is None or count is None:
            return ""
        likely = [self._values.get(name, [None])[0] for name in ("customers", "served", "waited")]
        counts = [n for n in likely if isinstance(n, float)] + [self._task.program.tables[MAIN].rows]
        used = (
            wrong_count(self._judgement.found.get(cell), total, count, counts) if count.is_integer() else None
        )
        return f"It divides by {used:g}, not by {count:g}. " if used else ""


def _neighbours(number: float, digits: int) -> list[float]:
    if digits:
        return [(number + step) % 10**digits for step in (-1, 1)]
    return [max(number - _FRACTION_STEP, 0.0), min(number + _FRACTION_STEP, 1 - 1e-9)]


def _complement(number: float, digits: int) -> list[float]:
    return [] if digits else [1 - number]


def _quotient(node: nodes.Node) -> tuple[nodes.Node, nodes.Node] | None:
    """The total and the count of the first average in a rule."""
    match node:
        case nodes.Operation("/", (total, count)):
            return total, count
        case nodes.Call("average", (cells,)):
            return nodes.Call("sum", (cells,)), nodes.Call("count", (cells,))
        case nodes.Operation(_, arguments) | nodes.Call(_, arguments):
            return next(filter(None, map(_quotient, arguments)), None)
    return None
