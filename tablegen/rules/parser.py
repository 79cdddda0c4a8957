"""Turns a rule's text into nodes. Python's parser reads it; only the forms listed here get through."""

import ast
import copy
import math
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice

from tablegen.errors import InputError, suggestion
from tablegen.language import translatable
from tablegen.rules import nodes
from tablegen.rules.exact import IN_PARTS, MOD_IN_PARTS
from tablegen.rules.functions import FUNCTIONS
from tablegen.rules.model import MAIN, Definition
from tablegen.rules.nodes import Across, Call, Cell, Constant, Node, Operation, Range, Single

_ARITHMETIC = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Eq: "==", ast.NotEq: "!=", ast.GtE: ">=", ast.Gt: ">"}
_SHIFTS = {"previous": -1, "following": 1}
_PARTS = ("all", "above", "so_far")
FORMS = (*_SHIFTS, *_PARTS, "across", "count_if", "sum_if")
_CONTROL = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_DEEPEST = 60  # Excel nests no more than 64 functions
_MOST_TERMS = 8192  # a formula has no more characters than this
_LONGEST_QUOTED = 200
_CRITERION = re.compile(r"(<>|<=|>=|[<>=])(.*)", re.DOTALL)
_EXCELS_TESTS = {"<>": "!=", "=": "=="}
_LONGEST_TEXT = 255  # Excel's limit for text inside a formula


class RuleError(InputError):
    """A rule that cannot be read."""


@dataclass(frozen=True)
class Scope:
    """The names that a rule may use, and where it stands."""

    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    figures: Sequence[str] | frozenset[str] = ()
    definitions: Mapping[str, Definition] = field(default_factory=dict)
    table: str = ""  # empty for a figure's rule
    first_row: bool = False
    last_row: bool = False
    argument: Node | None = None
    decimals: int = 9  # what tidy() keeps
    elsewhere: Mapping[str, str] = field(default_factory=dict)  # keys of other tables' columns, by name


def parse(rule: str, scope: Scope) -> Node:
    return _Parser(scope).value(_syntax(rule))


def with_argument(rule: str, name: str, argument: str) -> str:
    """The rule with `argument` wherever it has `name`."""

    return ast.unparse(_substituted(rule, {name: _syntax(argument)}))


def for_one_choice(rule: str, name: str, number: int) -> str:
    """The rule where the column `name` is known to be `number`, with what it would choose written out."""

    class Choose(ast.NodeTransformer):
        def visit_Call(self, node: ast.Call) -> ast.AST:
            match self.generic_visit(node):
                case ast.Call(ast.Name("choose"), [ast.Name(chooser), *options]) if chooser == name:
                    return options[number - 1]
                case ast.Call(
                    ast.Name("index"), [ast.Call(ast.Name("across"), [ast.Name(first), _]), ast.Name(place)]
                ) if place == name:
                    return ast.Name(f"{first.removesuffix('1')}{number}")
            return node

    return ast.unparse(Choose().visit(copy.deepcopy(_syntax(rule))))


def _substituted(rule: str, parts: Mapping[str, ast.expr]) -> ast.expr:
    class Substitute(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> ast.expr:
            return parts.get(node.id, node)

    result: ast.expr = Substitute().visit(copy.deepcopy(_syntax(rule)))
    return result


def rule_error(kind: str, name: str, rule: str, error: RuleError) -> RuleError:
    shown = rule if len(rule) < _LONGEST_QUOTED else rule[:_LONGEST_QUOTED] + "..."
    return RuleError(f"the rule of the {kind} '{name}' ({shown}) {error}")


@lru_cache(maxsize=4096)
def _syntax(rule: str) -> ast.expr:
    line = rule.strip().replace("\n", " ")
    if line.startswith("="):
        raise RuleError("starts with '='.", "Leave that out, and write names in place of cell addresses.")
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(line, mode="eval").body
    except SyntaxError as error:
        if re.search(r"[\w)] +mod +[\w(]", line, re.IGNORECASE):
            raise RuleError(
                "has mod between two numbers.", "Write it as a function: mod(a * x + c, m)."
            ) from None
        place = f" near character {error.offset}" if error.offset else ""
        raise RuleError(
            f"cannot be read{place}.",
            "Check its brackets, write a product as 2 * x, and a choice as IF(test, a, b) or as: a if test "
            "else b.",
        ) from None
    except (RecursionError, MemoryError, ValueError):
        raise RuleError("cannot be read.", "Split it over several columns.") from None


def _as_number(node: Node) -> Node:
    """A test's result is 1 or 0, since LibreOffice adds up a column of TRUEs and Excel does not."""
    return Operation("if", (node, Constant(1.0), Constant(0.0))) if nodes.is_test(node) else node


def bounded(node: Node) -> Node:
    """The node, unless it has too many terms. A form that repeats its argument doubles at each nesting."""
    if next(islice(nodes.parts(node), _MOST_TERMS, None), None):
        raise RuleError(
            f"has more than {_MOST_TERMS:,} terms once written out.", "Split it over several columns."
        )
    return node


def _aligned(call: Call) -> Call:
    """The call, unless it pairs above() with another range: above() starts a row higher, at the header."""
    kinds = {nodes.is_above(argument) for argument in call.arguments if nodes.is_range(argument)}
    if call.function in ("lookup", "sum_product", "correlation_of") and len(kinds) > 1:
        raise RuleError(f"mixes above() with another kind of range in one {call.function}().")
    return call


def _as_test(cells: ast.expr, criterion: ast.expr) -> ast.expr:
    """COUNTIF's range and its criterion, such as ">0" or "<=" & x, as a comparison."""
    sign, wanted = "=", ast.unparse(criterion)
    match criterion:
        case ast.Constant(str() as text) if found := _CRITERION.fullmatch(text):
            is_number = re.fullmatch(r"\s*-?(\d+\.?\d*|\.\d+)\s*", found[2])
            sign, wanted = found[1], repr(float(found[2]) if is_number else found[2])
        case ast.BinOp(ast.Constant(str() as text), ast.BitAnd(), value) if re.fullmatch("<>|[<>]=?|=", text):
            sign, wanted = text, ast.unparse(value)
    return _syntax(f"({ast.unparse(cells)}) {_EXCELS_TESTS.get(sign, sign)} ({wanted})")


class _Parser:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.depth = 0

    def value(self, tree: ast.expr) -> Node:
        return _as_number(self.test(tree))

    def test(self, tree: ast.expr) -> Node:
        node = self.node(tree)
        if isinstance(node, Range | Across):
            raise RuleError(
                f"uses '{ast.unparse(tree)}', a whole column, where one value is needed.",
                "Put it inside a function such as sum() or average().",
            )
        return node

    def cells(self, tree: ast.expr) -> Range | Across:
        node = self.node(tree)
        if isinstance(node, Range | Across):
            return node
        raise RuleError(f"needs a range in place of '{ast.unparse(tree)}', such as all(name) or above(name).")

    def node(self, tree: ast.expr) -> Node:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise RuleError(f"is nested more than {_DEEPEST} deep.", "Split it over several columns.")
        node = self._translate(tree)
        self.depth -= 1
        return node

    def _translate(self, tree: ast.expr) -> Node:
        match tree:
            case ast.Constant(bool() as truth):
                return Constant(float(truth))
            case ast.Constant(str() as words) if len(words) <= _LONGEST_TEXT and not _CONTROL.search(words):
                return Constant(words)
            case ast.Constant(int() | float() as amount) if abs(amount) < 1e300 and math.isfinite(amount):
                return Constant(float(amount))
            case ast.Name(name):
                return self._name(name)
            case ast.Attribute(ast.Name(table), name) if name in self.scope.columns.get(table, ()):
                return Range(f"{table}.{name}")
            case ast.BinOp(left, operator, right):
                return self._arithmetic(operator, (self.value(left), self.value(right)))
            case ast.UnaryOp(ast.UAdd(), operand):
                return self.value(operand)
            case ast.UnaryOp(ast.USub(), operand):
                return Operation("negate", (self.value(operand),))
            case ast.UnaryOp(ast.Not(), operand):
                return Operation("not", (self.test(operand),))
            case ast.BoolOp(operator, operands):
                return Operation(type(operator).__name__.lower(), tuple(map(self.test, operands)))
            case ast.IfExp(test, then, otherwise):
                return Operation("if", (self.test(test), self.value(then), self.value(otherwise)))
            case ast.Compare(left, operators, others) if all(type(op) in _COMPARISONS for op in operators):
                return self._comparison(operators, [self.value(side) for side in (left, *others)])
            case ast.Call(ast.Name(name), arguments, []):
                return self._call(name, arguments)
        raise RuleError(f"holds '{ast.unparse(tree)[:60]}', which is not part of the rule language.")

    def _comparison(self, operators: list[ast.cmpop], sides: list[Node]) -> Node:
        """A chain such as a < b < c becomes: a < b and b < c."""
        tests = tuple(
            Operation(_COMPARISONS[type(operator)], (sides[place], sides[place + 1]))
            for place, operator in enumerate(operators)
        )
        return tests[0] if len(tests) == 1 else bounded(Operation("and", tests))

    def _arithmetic(self, operator: ast.operator, sides: tuple[Node, Node]) -> Node:
        match operator:
            case ast.Pow():
                return Call("power", sides)
            case ast.Mod():
                return Call("mod", sides)
            case ast.BitAnd():
                return Call("join", sides)
            case ast.FloorDiv():
                return Call("floor", (Operation("/", sides),))
        if type(operator) not in _ARITHMETIC:
            raise RuleError("uses a sign that rules do not have. They have + - * / and ** for a power.")
        return Operation(_ARITHMETIC[type(operator)], sides)

    def _name(self, name: str) -> Node:
        scope = self.scope
        if name == "u" and scope.argument is not None:
            return scope.argument
        columns = scope.columns.get(scope.table or MAIN, ())
        if scope.table and name in columns:
            return Cell(f"{scope.table}.{name}")
        if name in scope.figures:
            return Single(name)
        if name in columns:
            return Range(f"{MAIN}.{name}")
        if name in scope.elsewhere:
            return Range(scope.elsewhere[name])
        known = [*columns, *scope.elsewhere, *sorted(scope.figures)]
        hint = suggestion(name, dict.fromkeys(other for other in known if other[:1] != "_"))
        if re.fullmatch(r"[A-Za-z]{1,2}[1-9]\d*", name) and hint.startswith("Choose"):
            hint = f"Write names in place of cell addresses. {hint}"
        raise RuleError(f"uses the unknown name '{name}'.", hint)

    def _column(self, form: str, tree: ast.expr) -> str:
        node = self.node(tree)
        if isinstance(node, Cell) and not node.shift:
            return node.key
        if isinstance(node, Range) and form == node.part == "all":
            return node.key
        raise RuleError(f"needs the name of one of its own table's columns inside {form}().")

    def _call(self, name: str, arguments: list[ast.expr]) -> Node:
        """Anything written as name(arguments)."""
        count = len(arguments)
        if special := self._excels_call(name, arguments) or self._form(name, arguments):
            return special
        if name == IN_PARTS:
            return self._mod_in_parts(arguments)
        if name in self.scope.definitions and count == 1:
            return self._defined(self.scope.definitions[name], arguments[0])
        if name in ("round", "tidy") and count == 1:
            decimals = self.scope.decimals if name == "tidy" else 0
            return Call(name, (self.value(arguments[0]), Constant(float(decimals))))
        if name in FUNCTIONS and (kinds := FUNCTIONS[name].kinds(count)) is not None:
            return _aligned(Call(name, tuple(map(self._argument, kinds, arguments))))
        raise self._bad_call(name, count)

    def _form(self, name: str, arguments: list[ast.expr]) -> Node | None:
        """One of the FORMS, which take columns and not values: previous(end), all(wait) and so on."""
        match name, arguments:
            case "previous" | "following", [_] | [_, _]:
                return self._shifted(name, arguments)
            case "previous", [column, otherwise, rows_back]:
                above = Range(self._column(name, column), "above")
                return Call("rows_back", (above, self.value(rows_back), self.value(otherwise)))
            case _, [column] if name in _PARTS:
                return Range(self._column(name, column), name)  # type: ignore[arg-type]
            case "across", [first, last]:
                return self._across(self._column(name, first), self._column(name, last))
            case "count_if", [_, *_]:
                return self._tally(arguments, None)
            case "sum_if", [summed, *tests] if tests:
                return self._tally(tests, self.cells(summed))
            case "average_if", [averaged, *tests] if tests:
                return self._average_if(averaged, tests)
        return None

    def _average_if(self, averaged: ast.expr, tests: list[ast.expr]) -> Node:
        """The sum over the count. As in AVERAGEIF, a row where `averaged` is no number does not count."""
        total, name = self._tally(tests, self.cells(averaged)), ast.unparse(averaged)
        counts = (self._tally([*tests, _syntax(f"{name} {sign} 0")], None) for sign in ("<", ">="))
        as_said = Operation("/", (total, self._tally(tests, None)))
        return nodes.Defined("{0}", (as_said,), Operation("/", (total, Operation("+", tuple(counts)))))

    def _vlookup(self, wanted: ast.expr, table: ast.expr, place: ast.expr, *sorted_: ast.expr) -> Node:
        """VLOOKUP(x, table, 2) in a second table, whose columns count as they are listed."""
        name = ast.unparse(table)
        columns = self.scope.columns.get(name, ())[1:]
        match place:
            case ast.Constant(int() as number) if 1 <= number <= len(columns):
                key, found = (f"{name}.{column}" for column in (columns[0], columns[number - 1]))
            case _:
                raise RuleError(
                    "needs one of the [[tables]] in VLOOKUP(), and the number of one of its columns."
                )
        is_exact = any(self.value(flag) == Constant(0.0) for flag in sorted_)
        if is_exact:
            return Call("index", (Range(found), Call("match", (self.value(wanted), Range(key)))))
        return Call("lookup", (self.value(wanted), Range(key), Range(found)))

    def _mod_in_parts(self, arguments: list[ast.expr]) -> Node:
        """mod(a * x + c, m), worked out so that no product has more digits than a spreadsheet keeps."""
        parts = dict(zip("axcm", arguments, strict=True))
        whole = "mod(a * x, m)" if ast.unparse(parts["c"]) == "0" else "mod(a * x + c, m)"
        plain, split = (self.value(_substituted(rule, parts)) for rule in (whole, MOD_IN_PARTS))
        return nodes.Defined(
            translatable("{0}, worked in parts to keep every digit"), (plain,), bounded(split)
        )

    def _defined(self, definition: Definition, tree: ast.expr) -> Node:
        """A call of one of the model's own functions, such as a draw. Its rule names the argument u."""
        argument = self.value(tree)
        scope = replace(self.scope, table="", argument=argument)
        body = bounded(parse(definition.rule, scope))
        parameters = [parse(parameter, scope) for parameter in definition.parameters]
        return nodes.Defined(definition.phrase, (argument, *parameters), body)

    def _bad_call(self, name: str, count: int) -> RuleError:
        """Says why no function takes this name with `count` arguments."""
        if name in ("rand", "randbetween", "random"):
            return RuleError(
                f"uses {name.upper()}(), which would give other numbers at every change.",
                "Add a column with random = true, and use its name.",
            )
        defined = [defined for defined in self.scope.definitions if defined[:1] != "_"]
        known = [*FUNCTIONS, *FORMS, "average_if", *defined]
        if name in known or name.isupper():
            return RuleError(f"gives {name}() the wrong number of arguments ({count}).")
        return RuleError(f"uses the unknown function '{name}'.", suggestion(name, known))

    def _excels_call(self, name: str, arguments: list[ast.expr]) -> Node | None:
        match name, arguments:
            case "IF", [test, then, otherwise]:
                return self.node(ast.IfExp(test, then, otherwise))
            case "AND" | "OR", [_, *_]:
                return Operation(name.lower(), tuple(map(self.test, arguments)))
            case "NOT", [test]:
                return Operation("not", (self.test(test),))
            case "SUMIF" | "AVERAGEIF", [cells, criterion, *summed] if len(summed) < 2:
                return self._excels_call(f"{name}S", [*(summed or [cells]), cells, criterion])
            case "AVERAGEIFS", [averaged, *tests] if tests and not len(tests) % 2:
                return self._average_if(averaged, list(map(_as_test, tests[::2], tests[1::2])))
            case "VLOOKUP", [_, _, _] | [_, _, _, _]:
                return self._vlookup(*arguments)
            case "SUMIFS", [summed, *tests] if tests and not len(tests) % 2:
                return self._tally(list(map(_as_test, tests[::2], tests[1::2])), self.cells(summed))
            case "COUNTIFS", [*tests] if tests and not len(tests) % 2:
                return self._tally(list(map(_as_test, tests[::2], tests[1::2])), None)
        return None

    def _argument(self, kind: str, tree: ast.expr) -> Node:
        if kind == "m":
            return _as_number(self.node(tree))
        return self.cells(tree) if kind == "r" else self.value(tree)

    def _shifted(self, name: str, arguments: list[ast.expr]) -> Node:
        key = self._column(name, arguments[0])
        if not (self.scope.first_row if name == "previous" else self.scope.last_row):
            return Cell(key, _SHIFTS[name])
        if len(arguments) == 2:
            return self.value(arguments[1])
        column, edge = ast.unparse(arguments[0]), "first" if name == "previous" else "last"
        raise RuleError(
            f"has no {name} row in the {edge} row.", f"Give a value for it, as in {name}({column}, 0)."
        )

    def _across(self, first: str, last: str) -> Across:
        keys = [f"{self.scope.table}.{name}" for name in self.scope.columns[self.scope.table]]
        if keys.index(first) > keys.index(last):
            raise RuleError("names the columns of across() in the wrong order.", "Put the left one first.")
        return Across(tuple(keys[keys.index(first) : keys.index(last) + 1]))

    def _tally(self, tests: list[ast.expr], summed: Range | Across | None) -> Node:
        conditions = []
        for test in tests:
            if not (
                isinstance(test, ast.Compare) and len(test.ops) == 1 and type(test.ops[0]) in _COMPARISONS
            ):
                raise RuleError(f"needs a test such as all(wait) > 0 in place of '{ast.unparse(test)}'.")
            cells, comparison = self.cells(test.left), _COMPARISONS[type(test.ops[0])]
            if comparison == "!=" and isinstance(cells, Range) and cells.part == "above":
                raise RuleError("tests above() with !=, which would count the header.", "Use so_far().")
            wanted = self.value(test.comparators[0])
            if wanted == Constant(""):
                raise RuleError(
                    'counts by "", which spreadsheets do not agree on.', "Use count() for the numbers."
                )
            conditions.append(nodes.Condition(cells, comparison, wanted))
        ranges = [condition.cells for condition in conditions] + ([summed] if summed else [])
        if len({cells.part if isinstance(cells, Range) else len(cells.keys) for cells in ranges}) > 1:
            raise RuleError("mixes ranges of different lengths in one count_if() or sum_if().")
        return nodes.Tally(tuple(conditions), summed)
