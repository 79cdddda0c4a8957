"""Rules while they are put together, as Python's syntax trees."""

import ast
import copy
from collections.abc import Callable, Iterable, Sequence
from functools import reduce

from tablegen.lifting.patterns import step_of
from tablegen.scenario.rule_names import syntax_of

Rule = ast.expr
_DIGITS = 15  # that a spreadsheet keeps


def plain(value: float | str) -> float | str:
    """A value as a person types it: 7 and not 7.0, and 0.3 and not 0.30000000000000004."""
    if isinstance(value, str):
        return str(value)
    number = float(f"{value:.{_DIGITS}g}")
    return int(number) if number.is_integer() and abs(number) < 10**_DIGITS else number


def constant(value: float | str) -> Rule:
    if not isinstance(value, str) and value < 0:
        return ast.UnaryOp(ast.USub(), constant(-value))
    return ast.Constant(plain(value))


def constant_in(rule: Rule) -> float | str | None:
    match rule:
        case ast.Constant(int() | float() | str() as value):
            return value
        case ast.UnaryOp(ast.USub(), ast.Constant(int() | float() as number)):
            return -number
    return None


def filled(template: str, *parts: Rule | float) -> Rule:
    """The template with the parts in place of a, b, c and so on: filled("a + b", x, 1) is x + 1."""
    rules = [part if isinstance(part, ast.expr) else constant(part) for part in parts]
    by_letter = dict(zip("abcdefgh", rules, strict=False))
    return changed(
        syntax_of(template), lambda part: by_letter.get(part.id) if isinstance(part, ast.Name) else None
    )


def changed(rule: Rule, change: Callable[[Rule], Rule | None]) -> Rule:
    """A copy in which each part is what `change` gives for it, unless that is None."""

    class Changer(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> ast.AST:
            new = change(node) if isinstance(node, ast.expr) else None
            return self.generic_visit(node) if new is None else new

    result = Changer().visit(copy.deepcopy(rule))
    assert isinstance(result, ast.expr)
    return result


def call(function: str, *arguments: Rule) -> Rule:
    return ast.Call(ast.Name(function), list(arguments), [])


def plus(rule: Rule, amount: int) -> Rule:
    """The rule with a whole number added, worked into any that it ends with."""
    match rule:
        case ast.Constant(int() as number):
            return constant(number + amount)
        case ast.BinOp(rest, ast.Add() | ast.Sub() as sign, ast.Constant(int() as number)):
            rule, amount = rest, amount + (number if isinstance(sign, ast.Add) else -number)
    return filled("a + b" if amount > 0 else "a - b", rule, abs(amount)) if amount else rule


def total(terms: Iterable[Rule]) -> Rule:
    return reduce(lambda left, right: ast.BinOp(left, ast.Add(), right), terms)


def all_of(tests: list[Rule]) -> Rule:
    """The tests joined by "and"; or as a chain, as in 1 <= x < 5."""
    match tests:
        case [only]:
            return only
        case [
            ast.Compare(low, [ast.Lt() | ast.LtE() as left], [ast.Name(name)]),
            ast.Compare(ast.Name(same), [ast.Lt() | ast.LtE() as right], [high]),
        ] if name == same:
            return ast.Compare(low, [left, right], [ast.Name(name), high])
    return ast.BoolOp(ast.And(), tests)


def in_rows(counter: str, rows: Sequence[int], count: int) -> Rule:
    """The test that the counter is at one of `rows`, which are counted from 0, of `count` in all."""
    numbers, step = [row + 1 for row in rows], step_of(list(rows))
    first, last = numbers[0], numbers[-1]
    if step > 1 and first <= step + 1 and last + step > count:
        return syntax_of(f"mod({counter}, {step}) == {first % step}")
    if step == 1 and (len(rows) > 2 or last == count):
        ends = [f"{counter} >= {first}"] * (first > 2) + [f"{counter} <= {last}"] * (last < count)
        return syntax_of(" and ".join(ends) or f"{counter} >= {first}")
    return syntax_of(" or ".join(f"{counter} == {number}" for number in numbers))


def with_start_values(usual: Rule, first: Rule) -> Rule | None:
    """The usual rule with previous(x, value) for each previous(x), if that makes it the first row's too."""
    starts: dict[str, Rule] = {}

    def fits(ours: object, theirs: object) -> bool:
        if isinstance(ours, ast.expr) and (column := _column_looked_back_at(ours)):
            return isinstance(theirs, ast.expr) and ast.dump(starts.setdefault(column, theirs)) == ast.dump(
                theirs
            )
        if isinstance(ours, ast.AST) and type(ours) is type(theirs):
            names = (name for name in ours._fields if name not in ("ctx", "kind"))
            return all(fits(getattr(ours, name), getattr(theirs, name)) for name in names)
        if isinstance(ours, list) and isinstance(theirs, list):
            return len(ours) == len(theirs) and all(map(fits, ours, theirs))
        return ours == theirs

    def started(part: Rule) -> Rule | None:
        column = _column_looked_back_at(part)
        return call("previous", ast.Name(column), starts[column]) if column else None

    return changed(usual, started) if fits(usual, first) else None


def _column_looked_back_at(rule: Rule) -> str:
    match rule:
        case ast.Call(ast.Name("previous"), [ast.Name(column)]):
            return column
    return ""
