"""Works rules out as a spreadsheet would. This is the entity-based engine."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from tablegen.errors import InputError
from tablegen.rules import exact, nodes
from tablegen.rules.functions import ALL_FUNCTIONS
from tablegen.rules.model import Column, Figure
from tablegen.rules.nodes import Node
from tablegen.rules.program import Program, Rules
from tablegen.rules.ranges import SIGNS, Cells, RunningTotals
from tablegen.rules.values import Fault, Value, add, number, order

# Each key's cells from the top; a figure has one. Numbers are always floats.
Values: TypeAlias = dict[str, list[Value]]
Step: TypeAlias = Callable[[int], Any]

MOST_CHARACTERS = 100_000_000

_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": add,
    "-": lambda left, right: add(left, -right),
    "*": operator.mul,
    "/": operator.truediv,
}


def evaluate(program: Program, fixed: Mapping[str, Mapping[int, Value]] | None = None) -> Values:
    """Every cell's value. `fixed` holds cells, by key and row, as if someone had typed over them."""
    fixed = fixed or {}
    values: Values = {}
    for key, entry in program.entries.items():
        given = (
            entry.values if isinstance(entry, Column) else [entry.value] if isinstance(entry, Figure) else ()
        )
        cells = list(map(_as_typed, given))
        values[key] = cells + [None] * (program.rows(key) - len(cells))
        for row, value in fixed.get(key, {}).items():
            values[key][row] = _as_typed(value)
    calculator, characters = Calculator(program, values, goes_down_once=True), 0
    for stage in program.stages:
        work = [(values[key], calculator.step(key), fixed.get(key, ())) for key in stage]
        for row in range(program.rows(stage[0])):
            for cells, step, typed in work:
                if row not in typed:
                    cells[row] = value = step(row)
                    if type(value) is str and (characters := characters + len(value)) > MOST_CHARACTERS:
                        raise InputError(
                            f"the rules give more than {MOST_CHARACTERS:,} characters of text in all, which "
                            "is the limit.",
                            "Use fewer rows or shorter texts.",
                        )
    return values


def _as_typed(value: Value) -> Value:
    """A constant as a sheet holds it: a whole number is a float, and a typed "" is an empty cell."""
    return float(value) if type(value) is int else None if value == "" else value


class Calculator:
    """Applies rules to the cells in `values`, whoever filled them in.

    A whole column is indexed when a rule first reads it, so it must not change after that.
    `goes_down_once` promises the same of the rows above each cell that is worked out.
    """

    def __init__(
        self, program: Program | None, values: Mapping[str, Sequence[Value]], *, goes_down_once: bool = False
    ) -> None:
        self._goes_down_once = goes_down_once
        self._rules = program.rules if program else {}
        self._values = values
        self._steps: dict[str, Step] = {}
        self._whole: dict[str, Cells] = {}
        self._is_own = False  # whether the rule that is being compiled is a teacher's

    def cell(self, key: str, row: int = 0) -> Value:
        """What the rule of `key` gives in `row`."""
        value: Value = self.step(key)(row)
        return value

    def step(self, key: str) -> Step:
        if key not in self._steps:
            self._steps[key] = self.rule(self._rules[key])
        return self._steps[key]

    def rule(self, rules: Rules) -> Step:
        self._is_own = rules.is_own
        edges = {
            row: self.compile(rules.at(row)) for row in (0, rules.rows - 1) if rules.at(row) != rules.middle
        }
        return _as_cell(self.compile(rules.middle), edges)

    def formula(self, node: Node) -> Step:
        """A rule that belongs to no column, as a function of the row."""
        self._is_own = False
        return _as_cell(self.compile(node), {})

    def compile(self, node: Node) -> Step:
        """A function from the row to the node's value in that row."""
        match node:
            case nodes.Constant(value):
                return lambda row: value
            case nodes.Cell() | nodes.Single() | nodes.Range() | nodes.Across():
                return self._reference(node)
            case nodes.Defined(_, _, body):
                return self.compile(body)
            case nodes.Operation(sign, arguments):
                steps = [self.compile(argument) for argument in arguments]
                step = _operation(sign, steps)
                return exact.checked(sign, step, steps) if self._is_own else step
            case nodes.Call():
                return self._function(node)
            case nodes.Tally():
                is_running = self._is_own and self._goes_down_once and nodes.is_running(node)
                return self._running_tally(node) if is_running else self._tally(node)

    def _reference(self, node: nodes.Cell | nodes.Single | nodes.Range | nodes.Across) -> Step:
        match node:
            case nodes.Cell(key, shift):
                cells = self._values[key]
                if shift > 0:  # The usual rule may be tried in the last row, below which a sheet is empty.
                    return lambda row: cells[row + shift] if row + shift < len(cells) else None
                return (lambda row: cells[row + shift]) if shift else cells.__getitem__
            case nodes.Single(key):
                single = self._values[key]
                return lambda row: single[0]
            case nodes.Range(key, "all"):
                whole = self._whole.setdefault(key, Cells(self._values[key]))
                return lambda row: whole
            case nodes.Range(key, part):
                column, extra = self._values[key], int(part == "so_far")
                return lambda row: Cells(column[: row + extra])
            case nodes.Across(keys):
                columns = [self._values[key] for key in keys]
                return lambda row: Cells([cells[row] for cells in columns])

    def _function(self, call: nodes.Call) -> Step:
        """In a teacher's own rule, a result with more digits than a spreadsheet keeps is an error."""
        name, function = call.function, ALL_FUNCTIONS[call.function]
        steps = list(map(self._argument, function.kinds(len(call.arguments)) or "", call.arguments))
        compute = function.compute
        if not self._is_own:
            return _call(name, compute, steps)
        if compute and name == "mod":
            compute = exact.checked_mod(compute)
        return exact.checked(name, _call(name, compute, steps), steps)

    def _argument(self, kind: str, node: Node) -> Step:
        # SUM and its kin pass over text in a cell, but not over text that a formula hands them.
        step = self.compile(node)
        return (
            _numeric(step) if kind == "n" or (kind == "m" and not isinstance(node, nodes.Reference)) else step
        )

    def _running_tally(self, node: nodes.Tally) -> Step:
        (test,) = node.conditions
        assert isinstance(test.cells, nodes.Range)
        amounts = self._values[node.summed.key] if isinstance(node.summed, nodes.Range) else None
        totals, wanted = RunningTotals(self._values[test.cells.key], amounts), self.compile(test.wanted)
        return lambda row: totals.above(row, wanted(row))

    def _tally(self, node: nodes.Tally) -> Step:
        # An equality goes first: its index leaves the other tests few cells to look at.
        conditions = sorted(node.conditions, key=lambda condition: condition.comparison != "==")
        tests = [(self.compile(c.cells), c.comparison, self.compile(c.wanted)) for c in conditions]
        if len(tests) == 1 and not node.summed:
            cells, comparison, wanted = tests[0]
            return lambda row: float(cells(row).count(comparison, wanted(row)))
        summed = self.compile(node.summed) if node.summed else None

        def tally(row: int) -> float:
            places = None
            for cells, comparison, wanted in tests:
                places = cells(row).places(comparison, wanted(row), places)
            if summed is None:
                return float(len(places or ()))
            amounts = summed(row).values
            return math.fsum(Cells([amounts[place] for place in places or ()]).numbers)

        return tally


def _as_cell(middle: Step, edges: dict[int, Step]) -> Step:
    """Turns failures into error values, and an empty result into the 0 that a sheet shows."""

    def step(row: int) -> Value:
        try:
            value: Value = edges.get(row, middle)(row)
        except Fault as fault:
            return fault.with_traceback(None)
        except ZeroDivisionError:
            return Fault("#DIV/0!")
        except (ValueError, OverflowError):
            return Fault("#NUM!")
        if isinstance(value, float) and not math.isfinite(value):
            return Fault("#NUM!")
        return 0.0 if value is None else value

    return step


def _operation(sign: str, steps: list[Step]) -> Step:
    first, second, third = steps[0], steps[min(1, len(steps) - 1)], steps[-1]
    if sign in _ARITHMETIC:
        combine = _ARITHMETIC[sign]
        return lambda row: combine(number(first(row)), number(second(row)))
    if sign in SIGNS:
        signs = SIGNS[sign]
        return lambda row: order(first(row), second(row)) in signs
    if sign == "if":
        return lambda row: second(row) if number(first(row)) else third(row)
    if sign == "negate":
        return lambda row: 0.0 - number(first(row))
    if sign == "not":
        return lambda row: not number(first(row))
    # A spreadsheet works out every test of AND and OR, so an error in any of them shows.
    gather = all if sign == "and" else any
    return lambda row: gather([number(step(row)) for step in steps])


def _call(name: str, compute: Callable[..., Any] | None, steps: list[Step]) -> Step:
    if compute is None:
        return _choose(steps) if name == "choose" else _if_error(*steps)
    match steps:
        case [only]:
            return lambda row: compute(only(row))
        case [first, second]:
            return lambda row: compute(first(row), second(row))
    return lambda row: compute(*[step(row) for step in steps])


def _numeric(step: Step) -> Step:
    return lambda row: number(step(row))


def _choose(steps: list[Step]) -> Step:
    def choose(row: int) -> Any:
        choice = int(number(steps[0](row)))
        if not 1 <= choice < len(steps):
            raise Fault("#VALUE!")
        return steps[choice](row)

    return choose


def _if_error(attempt: Step, otherwise: Step) -> Step:
    guarded = _as_cell(attempt, {})

    def step(row: int) -> Any:
        if not isinstance(value := guarded(row), Fault):
            return value
        if exact.TOO_MANY_DIGITS in value.args:  # A spreadsheet would see no error, and go on.
            raise value
        return otherwise(row)

    return step
