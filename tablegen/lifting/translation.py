"""Turns the tree of one formula into a rule."""

import ast
import re
from dataclasses import replace

from tablegen.lifting.expressions import Rule, all_of, call, constant, constant_in, filled, plus, total
from tablegen.lifting.lookups import Lookups
from tablegen.lifting.parts import Column
from tablegen.lifting.references import References, Span
from tablegen.lifting.rewrites import REWRITES, TEXT_FUNCTIONS, is_known
from tablegen.lifting.syntax import Apply, Area, CannotLift, Tree, whole_draw
from tablegen.lifting.tallies import COMPARISONS, Tallies
from tablegen.rules.functions import EXCELS_NAMES, FUNCTIONS

_ARITHMETIC = {"+": "a + b", "-": "a - b", "*": "a * b", "/": "a / b", "^": "a ** b", "POWER": "a ** b"}
_ON_SOME_ROWS = {"sum": "sum_if", "average": "average_if"}
_FEW_ACROSS = 4  # more neighbouring cells than this read better as across()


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
        self._specialists = (Lookups(self), Tallies(self))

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
        for translate in (
            self._sign,
            self._choice,
            self._of_cells,
            *(each.rule for each in self._specialists),
        ):
            if rule := translate(tree):
                return rule
        if template := REWRITES.get((tree.name, len(tree.arguments))):
            return filled(
                template, *map(self.value if tree.name in TEXT_FUNCTIONS else self.number, tree.arguments)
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
                start = self.value(left)
                is_joined = isinstance(start, ast.Call) and ast.unparse(start.func) == "join"
                return call(
                    "join",
                    *(start.args if is_joined and isinstance(start, ast.Call) else [start]),
                    self.value(right),
                )
            case "RANDBETWEEN", (low, high):
                fraction = self._applied(Apply("RAND", (), tree.draw))
                return filled("b + floor(a * (c - b + 1))", fraction, self.number(low), self.number(high))
            case "VALUE", (str() as digits,):
                return self.number(digits)
            case "TIME", (_, _, _):
                units = zip(tree.arguments, (24, 1440, 86400), strict=True)
                return total(
                    [filled("floor(a) / b", self.number(part), unit) for part, unit in units if part]
                    or [constant(0)]
                )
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
            case "AND" | "OR", (_, *_):
                tests = list(map(self.value, tree.arguments))
                return all_of(tests) if tree.name == "AND" or not tests[1:] else ast.BoolOp(ast.Or(), tests)
            case "ISERROR" | "ISERR" | "ISNA", (inner,):
                return filled("if_error(is_number(0 * text_length(a)), 0) == 0", self.value(inner))
            case "ISBLANK", (inner,):
                return filled("a == ''", self.value(inner))
            case "N", (inner,):
                return filled("a if is_number(a) else 0", self.value(inner))
        return None

    def _first_that_holds(self, cases: list[tuple[Rule, Tree]], otherwise: list[Tree]) -> Rule:
        """Without `otherwise`, a spreadsheet gives an error where no test holds, and so does the rule."""
        values = [self.value(then) for _, then in cases]
        rule = self.value(otherwise[0]) if otherwise else filled("choose(0, 0)")
        for (test, _), value in reversed(list(zip(cases, values, strict=True))):
            rule = value if constant_in(test) == 1 else ast.IfExp(test, value, rule)
        return rule

    def _of_cells(self, tree: Apply) -> Rule | None:
        """The functions that look at where cells are, or at how many."""
        references, table = self.references, self.references.table
        match tree.name, tree.arguments:
            case "ROW", () if table:
                return plus(ast.Name(self._draft.counter(table)), references.host.rows.start - 1)
            case "ROW", (Area() as area,) if table and area.top.moves:
                return plus(self.value(Apply("ROW", ())), area.top.row)
            case "ROW", (Area() as area,):
                return constant(area.top.at(references.sheet_row))
            case "ROWS", (Area() as area,) if table and area.bottom.moves and not area.top.moves:
                return plus(self.value(Apply("ROW", ())), area.bottom.row - area.top.row + 1)
            case "OFFSET", (Area() as cell, down, 0.0 | None) if cell.is_cell and references.moves(cell):
                back = (
                    down.arguments[0]
                    if isinstance(down, Apply) and down.name == "negate"
                    else Apply("negate", (down,))
                )
                return references.looking_back(cell, self.number(back))
            case "ROWS" | "COUNTA", (Area() as area,):
                return self._how_many(area, tree.name == "ROWS")
            case "COUNT", (_, *_):
                return total(
                    call("count", cells) for part in tree.arguments for cells in self._many(part, "count")
                )
            case "RANK" | "RANK.EQ", (number, cells, *order):
                sign = ">" if order in ([], [0.0]) else "<"
                return filled(
                    f"count_if(a {sign} b) + 1", references.range_of(self.span(cells)), self.number(number)
                )
            case "QUARTILE" | "QUARTILE.INC", (cells, float() as quarter):
                return self.value(Apply("PERCENTILE", (cells, quarter / 4)))
        return None

    def _how_many(self, area: Area, with_empty: bool) -> Rule:
        """ROWS or COUNTA of a range. Where that is the table's length, the rule follows the length."""
        references, main = self.references, self._draft.main
        if references.moves(area):
            return self.value(Apply("ROWS", (area,)) if not with_empty else Apply("COUNT", (area,)))
        block = references.block(area)
        count = len(block.rows if with_empty else list(self._draft.source.filled_places(block)))
        if self._draft.region.meets(block) and abs(count - len(main.rows)) <= 1:
            return plus(call("count", references.counted(main)), count - len(main.rows))
        return constant(count)

    def _call(self, name: str, kinds: str, arguments: tuple[Tree, ...]) -> Rule:
        if name in _ON_SOME_ROWS and (rule := self._on_some_rows(name, arguments)):
            return rule
        rules: list[Rule] = []
        for kind, argument in zip(kinds, arguments, strict=True):
            if kind == "m":
                rules += self._many(argument, name)
            else:
                rules.append(
                    self._range(argument)
                    if kind == "r"
                    else self.number(argument)
                    if kind == "n"
                    else self.value(argument)
                )
        if name == "sum" and len(arguments) == 1 and not isinstance(arguments[0], Area):
            return rules[0]
        return call(name, *(rules or [constant(0)] * bool(kinds)))

    def _on_some_rows(self, name: str, arguments: tuple[Tree, ...]) -> Rule | None:
        """A sum or an average of only some rows of a column."""
        match arguments:
            case (Area() as area,) if window := self.references.window(area):
                return call(_ON_SOME_ROWS[name], *window)
            case (Area() as area,) if (
                len(area.columns) == 1 and not area.is_cell and self.references.listed(area) is None
            ):
                span = self.span(area)
                if span.rows and not span.outside and (name != "sum" or not span.lacks_only_blanks):
                    return call(
                        _ON_SOME_ROWS[name],
                        self.references.whole(span.column, span.part),
                        *self.references.row_tests(span),
                    )
        return None

    def _range(self, tree: Tree) -> Rule:
        if isinstance(tree, Area) and tree.top == tree.bottom and self.references.moves(tree):
            return self.across(tree)
        if (span := self.span(tree)).outside:
            raise CannotLift("reads cells outside the table along with a column")
        return self.references.range_of(span)

    def _many(self, tree: Tree, name: str) -> list[Rule]:
        """The arguments that stand for one of SUM, MAX and their kin, which pass over text in cells."""
        references = self.references
        if not isinstance(tree, Area):
            return [self.number(tree)]
        if (cells := references.listed(tree) if not tree.is_cell else [self.value(tree)]) is not None:
            is_a_row = tree.top == tree.bottom and len(cells) == len(tree.columns) > _FEW_ACROSS
            if is_a_row and references.moves(tree) and all(isinstance(cell, ast.Name) for cell in cells):
                return [self.across(tree)]
            numbers = [cell for cell in cells if not isinstance(constant_in(cell), str)]
            return numbers or [constant(0)] * (name in ("sum", "max"))
        rules = []
        for span in references.spans(tree):
            span = replace(span, rows=None) if name == "sum" and span.lacks_only_blanks else span
            rules += [*map(references.fixed, span.outside), references.range_of(span)]
        return rules
