"""Recognises which kind of mistake gave a wrong value."""

from collections.abc import Callable, Collection, Iterator
from functools import cache

from tablegen.grading import turns
from tablegen.grading.event_order import EVENT_KEYS
from tablegen.grading.follow_through import Judgement
from tablegen.grading.located import Located
from tablegen.grading.matching import Kind, as_number, is_error, is_nothing, matches
from tablegen.grading.task import CellId
from tablegen.grading.wrong_draws import fits_the_formula, wrong_draws
from tablegen.reading import Book
from tablegen.reading.formulas import Reference, references
from tablegen.recalculation.cells import CIRCULAR
from tablegen.rules import nodes
from tablegen.rules.evaluate import Calculator, Step
from tablegen.rules.keys import is_column
from tablegen.rules.model import MAIN, UsualMistake
from tablegen.rules.slips import Slip
from tablegen.rules.values import Value
from tablegen.tables.distributions import INPUTS

_WITHOUT_MAX = (Slip.IGNORES_ARRIVAL, Slip.IGNORES_SERVER, Slip.NO_MAX)
_FRACTION_STEP = 0.01  # a range of fractions that is "out by one" is out by this


class Diagnoser:
    def __init__(self, judgement: Judgement, located: Located, book: Book) -> None:
        self.judgement, self._task, self._located, self._book = judgement, judgement.task, located, book
        self.slip = cache(self._slip)
        self.slid = cache(self._slid)
        self._usual_mistakes = cache(self._find_usual_mistakes)

    def _slip(self, cell: CellId) -> Slip:
        found = self.judgement.understood(*cell)
        return (
            self._slip_of_form(cell, found) or self._slip_of_order(cell) or self._slip_of_value(cell, found)
        )

    def _slip_of_form(self, cell: CellId, found: Value) -> Slip | None:
        """What shows in the cell itself, whatever its value should be."""
        if is_nothing(found):
            return Slip.BLANK
        if found == CIRCULAR:
            return Slip.CIRCULAR
        if cell in self._located.live and self.slid(self._located.dragged(cell)):
            return Slip.SLID
        return Slip.ERROR if is_error(found) else None

    def _slip_of_order(self, cell: CellId) -> Slip | None:
        (key, row), judgement = cell, self.judgement
        if key == turns.BEGIN and row in judgement.out_of_turn:
            return Slip.OUT_OF_TURN
        if key in EVENT_KEYS and judgement.events and judgement.events.is_misplaced(row):
            return Slip.ORDER
        return None

    def _slip_of_value(self, cell: CellId, found: Value) -> Slip:
        """The first known mistake that would give the value found."""
        (key, row), expected = cell, as_number(self.judgement.expected.get(cell))
        if self.wrong_count(cell):
            return Slip.WRONG_COUNT
        if any(matches(found, value) for value in self._on_other_numbers(key, row, _neighbours)):
            return Slip.BOUNDARY
        # A whole number may be the complement's by chance.
        complements = self._on_other_numbers(key, row, _complement) if (as_number(found) or 0.0) % 1 else ()
        if any(matches(found, value) for value in complements):
            return Slip.COMPLEMENT
        for mistake, gives in self._usual_mistakes(key):
            if not mistake.whole_column and matches(found, gives(row)) and self._may_be(mistake.slip, cell):
                return mistake.slip
        return Slip.SIGN if expected and matches(found, -expected) else Slip.OTHER

    def column_slip(self, key: str, cells: Collection[CellId]) -> Slip | None:
        """The usual mistake that gives every one of a column's cells below the first row."""
        rows = [row for _, row in cells if row]
        for mistake, gives in self._usual_mistakes(key):
            fits = all(matches(self.judgement.understood(key, row), gives(row)) for row in rows)
            if fits and self._may_be(mistake.slip, max(cells)):
                return mistake.slip
        right = self.judgement.as_meant.step(key)
        negated = ((self.judgement.understood(key, row), as_number(right(row))) for row in rows)
        return Slip.SIGN if all(x is not None and matches(found, -x) for found, x in negated) else None

    def _may_be(self, slip: Slip, cell: CellId) -> bool:
        """Advice to use MAX fits neither a formula that has one, nor a server's number."""
        formula = self._located.formulas.get(cell, "")
        if slip in _WITHOUT_MAX:
            return not ("MAX(" in formula.upper() or cell[0].endswith("server"))
        return fits_the_formula(slip, formula)

    def _find_usual_mistakes(self, key: str) -> list[tuple[UsualMistake, Step]]:
        """Those that a column declares, or else its rule with a MAX or MIN left out; and those of a draw."""
        program, questions, calculator = self._task.program, self._task.questions, self.judgement.as_meant
        found: list[tuple[UsualMistake, Step]] = []
        for mistake in program.entries[key].mistakes:
            if rules := program.other_rule(key, mistake.rule):
                found.append((mistake, calculator.rule(rules)))
        for side in () if found else (0, 1):
            rule = program.rules[key].middle
            if (without := nodes.rewritten(rule, lambda node, side=side: _one_side(node, side))) != rule:  # type: ignore[misc]
                gives = calculator.formula(without)
                found.append((UsualMistake(Slip.NO_MAX, "", whole_column=True), gives))
        formula = self._located.formulas.get((key, program.rows(key) - 1), "")
        if formula or not questions.scheme.is_lenient:
            for slip, rule in wrong_draws(program.rules[key].middle, questions.random_columns, formula):
                found.append((UsualMistake(slip, "", whole_column=True), calculator.formula(rule)))
        return found

    def _slid(self, group: frozenset[CellId]) -> tuple[str, str] | None:
        """A reference that moved as a formula was dragged over `group`: as it was, and as it became."""
        if len(group) < 2:
            return None
        first, second = sorted(group)[:2]
        if self._located.form((first[0], 0)) == self._located.form(first):
            first, second = (first[0], 0), first
        home = self._located.places[first][0]
        formulas = (references(self._located.formulas[cell]) for cell in (first, second, max(group)))
        for was, became, ended in zip(*formulas, strict=True):
            if was.moves and self._should_stay(was, ended, home):
                return was.text, became.text
        return None

    def _should_stay(self, was: Reference, ended: Reference, home: str) -> bool:
        """Whether a reference needed a $: it points at an input, a lookup table or a lone constant."""
        name = was.sheet or home
        sheet = next((sheet for sheet in self._book.sheets if sheet.name == name), None)
        corner, last = (was.rows[0], was.columns[0]), (ended.rows[-1], ended.columns[0])
        is_an_input = name == self._task.program.model.label(INPUTS) != home
        if sheet is None or (name, was.rows[-1], was.columns[0]) in self._located.keys:
            return is_an_input
        is_block = len(was.rows) > 1 or (name != home and len(was.columns) > 1)
        runs_out = corner in sheet.values and last not in sheet.values and last not in sheet.formulas
        return is_an_input or is_block or runs_out

    def _on_other_numbers(
        self, key: str, row: int, others: Callable[[float, int], list[float]]
    ) -> Iterator[Value]:
        """What a cell's rule gives when its random number is replaced by each that `others` makes of it."""
        questions, values = self._task.questions, self.judgement.meant
        for source in questions.reads[key] & questions.random_columns.keys():
            digits, numbers = questions.random_columns[source], list(values[source])
            number = numbers[row] if row < len(numbers) else None
            for other in others(number, digits) if isinstance(number, float) else ():
                numbers[row] = other
                yield Calculator(self._task.program, {**values, source: numbers}).cell(key, row)

    def wrong_count(self, cell: CellId) -> tuple[float, float] | None:
        """The count that an average was divided by, if it is a likely wrong one; and the right count."""
        key, program, values = cell[0], self._task.program, self.judgement.meant
        quotient = None if is_column(key) else _quotient(program.rules[key].middle)
        if quotient is None:
            return None
        total, count = (as_number(self.judgement.as_meant.formula(node)(0)) for node in quotient)
        if not total or count is None or not count.is_integer():
            return None
        named = (as_number(values.get(name, [None])[0]) for name in ("customers", "served", "waited"))
        for other in (count + 1, count - 1, *named, program.tables[MAIN].rows):
            kind = Kind.SHARE if other and 0 <= total / other <= 1 else Kind.PLAIN
            if other and other != count and matches(self.judgement.found.get(cell), total / other, kind):
                return other, count
        return None


def _one_side(node: nodes.Node, side: int) -> nodes.Node:
    is_pair = isinstance(node, nodes.Call) and node.function in ("max", "min") and len(node.arguments) == 2
    if (
        isinstance(node, nodes.Call)
        and is_pair
        and not isinstance(node.arguments[side], nodes.Constant | nodes.Range | nodes.Across)
    ):
        return node.arguments[side]
    return node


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
        case nodes.Operation(_, arguments) | nodes.Call(_, arguments) | nodes.Defined(_, arguments, _):
            return next(filter(None, map(_quotient, arguments)), None)
    return None
