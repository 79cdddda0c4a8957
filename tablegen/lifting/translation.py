"""Turns the tree of one formula into a rule."""

import ast
import re

from tablegen.lifting.aggregates import Aggregates
from tablegen.lifting.expressions import Rule, all_of, call, constant, constant_in, filled, total
from tablegen.lifting.lookups import Lookups
from tablegen.lifting.parts import Column
from tablegen.lifting.references import References, Span
from tablegen.lifting.rewrites import REWRITES, TAKE_TEXT, TEXT_FUNCTIONS, is_known
from tablegen.lifting.row_by_row import RowByRow
from tablegen.lifting.syntax import Apply, Area, CannotLift, Tree, whole_draw
from tablegen.lifting.tallies import COMPARISONS, Tallies
from tablegen.rules.functions import EXCELS_NAMES, FUNCTIONS

_ARITHMETIC = {"+": "a + b", "-": "a - b", "*": "a * b", "/": "a / b", "^": "a ** b", "POWER": "a ** b"}
_IN_A_DAY = (24, 1440, 86400)  # hours, minutes and seconds


def _with_numbers(tree: Tree) -> Tree:
    """The tree with numbers for digits in quotes, where they are its value or a branch of its IF."""
    match tree:
        case str() if re.fullmatch(r"-?\d+\.?\d*", tree):
            return float(tree)
        case Apply("IF", (test, *outcomes)):
            return Apply("IF", (test, *map(_with_numbers, outcomes)))
    return tree


def _gives_digits(tree: Tree) -> bool:
    return _with_numbers(tree) != tree or (isinstance(tree, Apply) and tree.name in TEXT_FUNCTIONS)


class Translator:
    def __init__(self, references: References) -> None:
        self.references, self._draft = references, references.draft
        self._aggregates = Aggregates(self)
        specialists = (self._aggregates.rule, Lookups(self).rule, Tallies(self).rule, RowByRow(self).rule)
        self._ways = (
            self._sign,
            self._choice,
            self._conversion,
            *specialists,
        )

    def value(self, tree: Tree) -> Rule:
        match tree:
            case None:
                return constant(0)
            case float() | str():
                return constant(tree)
            case Area() if tree.is_cell:
                return self.references.cell(tree)
            case Apply():
                return self._applied(tree)
        raise CannotLift("works on a whole range at once, as an array")

    def number(self, tree: Tree) -> Rule:
        """The value where a number is needed. A spreadsheet reads the digits that MID gives as one."""
        rule = self.value(_with_numbers(tree))
        name = re.fullmatch(r"(?:previous\()?(\w+)\)?", ast.unparse(rule)) if isinstance(tree, Area) else None
        part = self._draft.parts.get(name[1]) if name else None
        source = part.pattern.usual.tree if isinstance(part, Column) and part.pattern else _with_numbers(tree)
        return call("as_number", rule) if _gives_digits(source) else rule

    def span(self, tree: Tree) -> Span:
        spans = list(self.references.spans(tree)) if isinstance(tree, Area) else []
        if len(spans) != 1:
            raise CannotLift("reads a range that is not one column of a table")
        return spans[0]

    def across(self, area: Area) -> Rule:
        names = [cell for cell in self.references.across(area) or () if isinstance(cell, ast.Name)]
        if len(names) != len(area.columns) or not all(
            isinstance(self._draft.parts[name.id], Column) for name in names
        ):
            raise CannotLift("searches a row of cells that are not side by side in the table")
        return call("across", names[0], names[-1])

    def _applied(self, tree: Apply) -> Rule:
        if draw := whole_draw(tree):
            return ast.Name(self._draft.holder(self.references.host, *draw).name)
        for translate in self._ways:
            if rule := translate(tree):
                return rule
        if template := REWRITES.get((tree.name, len(tree.arguments))):
            return filled(
                template, *map(self.value if tree.name in TAKE_TEXT else self.number, tree.arguments)
            )
        name = EXCELS_NAMES.get(tree.name, "")
        if name and (kinds := FUNCTIONS[name].kinds(len(tree.arguments))) is not None:
            return self._call(name, kinds, tree.arguments)
        if is_known(tree.name):
            raise CannotLift(f"uses {tree.name} in a way that rules lack")
        raise CannotLift(f"uses {tree.name}, which is a macro, an add-in or a function that rules lack")

    def _sign(self, tree: Apply) -> Rule | None:
        match tree.name, tree.arguments:
            case name, (left, right) if name in _ARITHMETIC:
                return filled(_ARITHMETIC[name], self.number(left), self.number(right))
            case name, (left, right) if name in COMPARISONS:
                return filled(f"a {COMPARISONS[name]} b", self.value(left), self.value(right))
            case "negate", (Apply("negate", (inner,)),):
                return self.number(inner)
            case "negate", (inner,):
                return filled("-a", self.number(inner))
            case "&", (left, right):
                match start := self.value(left):
                    case ast.Call(ast.Name("join"), texts):
                        return call("join", *texts, self.value(right))
                return call("join", start, self.value(right))
        return None

    def _conversion(self, tree: Apply) -> Rule | None:
        match tree.name, tree.arguments:
            case "RANDBETWEEN", (low, high):
                fraction = self._applied(Apply("RAND", (), tree.draw))
                return filled("b + floor(a * (c - b + 1))", fraction, self.number(low), self.number(high))
            case "VALUE", (str() as digits,):
                return self.number(digits)
            case "TIME", (_, _, _):
                units = zip(tree.arguments, _IN_A_DAY, strict=True)
                terms = [filled("floor(a) / b", self.number(part), unit) for part, unit in units if part]
                return total(terms or [constant(0)])
            case "TEXT", (number, str() as zeros) if re.fullmatch("0+", zeros):
                return filled("padded(a, b)", self.number(number), len(zeros))
            case "TEXT", (number, Apply("REPT", ("0", digits))):
                return call("padded", self.number(number), self.number(digits))
        return None

    def _choice(self, tree: Apply) -> Rule | None:
        match tree.name, tree.arguments:
            case "IF", (test, then, *otherwise) if len(otherwise) < 2:
                return self._first_that_holds([(self.value(test), then)], otherwise or [0.0])
            case "IFS", pairs if pairs and not len(pairs) % 2:
                return self._first_that_holds(
                    list(zip(map(self.value, pairs[::2]), pairs[1::2], strict=True)), []
                )
            case "SWITCH", (subject, *pairs) if len(pairs) > 1:
                tests = [self.value(Apply("=", (subject, case))) for case in pairs[:-1:2]]
                return self._first_that_holds(
                    list(zip(tests, pairs[1::2], strict=True)), pairs[2 * len(tests) :]
                )
            case "AND" | "OR", (Area(is_cell=False) as cells,):
                untrue, tests_in_all = Apply("COUNTIF", (cells, 0.0)), Apply("COUNT", (cells,))
                return self.value(Apply("<", (untrue, 1.0 if tree.name == "AND" else tests_in_all)))
            case "AND" | "OR", (_, *_):
                tests = list(map(self.value, tree.arguments))
                return all_of(tests) if tree.name == "AND" or not tests[1:] else ast.BoolOp(ast.Or(), tests)
        return None

    def _first_that_holds(self, cases: list[tuple[Rule, Tree]], otherwise: list[Tree]) -> Rule:
        """Without `otherwise`, a spreadsheet gives an error where no test holds, and so does the rule."""
        values = [self.value(then) for _, then in cases]
        rule = self.value(otherwise[0]) if otherwise else filled("choose(0, 0)")
        for (test, _), value in reversed(list(zip(cases, values, strict=True))):
            rule = value if constant_in(test) == 1 else ast.IfExp(test, value, rule)
        return rule

    def _call(self, name: str, kinds: str, arguments: tuple[Tree, ...]) -> Rule:
        """A function of the rule language. `kinds` has a letter for each argument, as in `Function`."""
        if kinds.startswith("rr"):
            return call(name, *self._aggregates.paired(arguments))
        rules: list[Rule] = []
        for kind, argument in zip(kinds, arguments, strict=True):
            if kind == "m":
                rules += self._aggregates.many(argument, name)
            else:
                rules.append(
                    {"r": self._aggregates.range_of, "n": self.number, "v": self.value}[kind](argument)
                )
        return call(name, *(rules or [constant(0)] * bool(kinds)))
