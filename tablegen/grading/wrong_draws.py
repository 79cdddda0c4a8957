"""The usual ways to go wrong in drawing a whole number as lowest + INT(random number × how many)."""

from collections.abc import Collection, Iterator
from itertools import product

from tablegen.reading.formulas import constants, functions
from tablegen.rules import nodes
from tablegen.rules.nodes import Call, Constant, Node, Operation
from tablegen.rules.slips import Slip

_MOST_NUMBERS = 4  # a draw has a count, a lowest value, and a 0 or 1; more make another kind of formula
_ROUNDING = {
    Slip.ROUNDED: {"ROUND", "MROUND"},
    Slip.ROUNDED_UP: {"ROUNDUP", "CEILING", "CEILING.MATH"},
    Slip.WRONG_RANGE: {"INT", "ROUNDDOWN", "TRUNC", "FLOOR", "FLOOR.MATH", "QUOTIENT"},
}


def wrong_draws(rule: Node, random_columns: Collection[str], formula: str) -> Iterator[tuple[Slip, Node]]:
    """Each wrong form of a rule that draws. The student's `formula` suggests numbers."""
    theirs = [Constant(number) for number in sorted(constants(formula))[:_MOST_NUMBERS]]
    for part in nodes.parts(rule):
        match part:
            case Operation("+", (lowest, Call("floor", (Operation("*", (number, count)),)))):
                if not nodes.keys_read(number).isdisjoint(random_columns):
                    for slip, wrong in _wrong_forms(lowest, number, count, theirs):
                        yield slip, _replaced(rule, part, wrong)
    # A table of equally likely codes may be drawn from in that way too.
    for key in nodes.keys_read(rule).intersection(random_columns):
        for count, lowest in product(theirs, repeat=2):
            rounded = Call("round", (Operation("*", (nodes.Cell(key), count)), Constant(0.0)))
            yield Slip.ROUNDED, Operation("+", (lowest, rounded))


def fits_the_formula(slip: Slip, formula: str) -> bool:
    """Rounding up gives the same values as adding 1 too many, so a formula must round in the way named."""
    ways = {way for way, names in _ROUNDING.items() if not names.isdisjoint(functions(formula))}
    if slip is Slip.NOT_ROUNDED:
        return not ways
    return not formula or slip not in _ROUNDING or slip in ways


def _wrong_forms(
    lowest: Node, number: Node, count: Node, theirs: list[Constant]
) -> Iterator[tuple[Slip, Node]]:
    counts = [count, Operation("-", (count, Constant(1.0))), Operation("+", (count, Constant(1.0)))]
    highest = Operation("+", (lowest, counts[1]))
    scalings = [Operation("*", (number, factor)) for factor in (*counts, highest, *theirs)]
    for added in (lowest, Constant(0.0), Constant(1.0), *theirs):
        for scaled in scalings:
            if (added, scaled) != (lowest, scalings[0]):
                yield Slip.WRONG_RANGE, Operation("+", (added, Call("floor", (scaled,))))
            yield Slip.ROUNDED, Operation("+", (added, Call("round", (scaled, Constant(0.0)))))
            yield Slip.ROUNDED_UP, Operation("+", (added, Call("ceil", (scaled,))))
            yield Slip.NOT_ROUNDED, Operation("+", (added, scaled))


def _replaced(rule: Node, old: Node, new: Node) -> Node:
    return nodes.rewritten(rule, lambda node: new if node == old else node)
