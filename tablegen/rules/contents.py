"""What each column and figure can hold, whatever the random numbers: how many decimals, and which words."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

from tablegen.rules import nodes
from tablegen.rules.model import Column, Entry, Figure
from tablegen.rules.nodes import Node

MOST_DECIMALS = 9
# These stand in for a count of decimals where a number has more, each less exact than the one before.
QUOTIENT = 10  # of two whole numbers, such as 1 / 3: every spreadsheet gets the same
FRACTION = 11  # worked on from a quotient, such as 1/3 + 1/3 + 1/3: it can tie on paper, and miss by a hair
CONTINUOUS = 12  # such as a logarithm, which ties only with itself
ANY_WORD = "*"  # stands for text that a rule puts together
_RANDOM_DECIMALS = 6

_GIVE_WHOLE_NUMBERS: tuple[str, ...] = (
    "count",
    "match",
    "match_nearly",
    "band",
    "floor",
    "ceil",
    "is_number",
)
_GIVE_WHOLE_NUMBERS += ("sign_of", "factorial_of", "ways_to_choose", "binomial_inverse", "text_length")
_GIVE_A_NUMBER_AS_IT_IS = ("max", "min", "abs", "last")
_ROUND = ("round", "tidy", "round_up", "round_down")
# The places of the arguments that each function gives a value from.
_PICK_FROM = {
    "index": slice(1),
    "small": slice(1),
    "kth_largest": slice(1),
    "literally": slice(1),
    "lookup": slice(2, None),
    "choose": slice(1, None),
    "rows_back": slice(None, None, 2),
    "if_error": slice(None),
}


@dataclass(frozen=True)
class Content:
    decimals: int = 0  # at most, on paper
    is_noisy: bool = False  # a decimal that may be a hair off its value on paper, as 0.1 + 0.2 is
    words: frozenset[str] = frozenset()

    def __or__(self, other: "Content") -> "Content":
        decimals = max(self.decimals, other.decimals)
        is_noisy = (self.is_noisy or other.is_noisy) and decimals <= MOST_DECIMALS
        return Content(decimals, is_noisy, self.words | other.words)


def given_content(entry: Entry) -> Content:
    """What an input, or a column without a rule, can hold."""
    if isinstance(entry, Column):
        drawn = Content(_RANDOM_DECIMALS if entry.random_digits == 0 else 0)
        return drawn | _of_values(entry.values)
    return _of_values([entry.value] if isinstance(entry, Figure) else [])


def _of_values(values: Iterable[object]) -> Content:
    decimals, words = 0, set()
    for value in values:
        if isinstance(value, str):
            words.add(value)
        elif isinstance(value, float):
            while decimals <= MOST_DECIMALS and round(value, decimals) != value:
                decimals += 1
    return Content(decimals if decimals <= MOST_DECIMALS else CONTINUOUS, words=frozenset(words))


def content_of(node: Node, known: Mapping[str, Content]) -> Content:
    """What a rule can give. `known` has the content of each key that it reads."""
    match node:
        case nodes.Constant(value):
            return _of_values([value])
        case nodes.Defined(_, _, body):
            return content_of(body, known)
        case nodes.Tally(_, summed):
            return _sum([content_of(summed, known)]) if summed else Content()
        case nodes.Operation("if", (_, then, otherwise)):
            return content_of(then, known) | content_of(otherwise, known)
        case nodes.Operation() if nodes.is_test(node):
            return Content()
        case nodes.Operation(_, arguments):
            return _of_arithmetic(node, [content_of(argument, known) for argument in arguments])
        case nodes.Call(_, arguments):
            return _of_call(node, [content_of(argument, known) for argument in arguments])
    return _any_of(known[key] for key in nodes.keys_read(node))


def _any_of(contents: Iterable[Content]) -> Content:
    return reduce(Content.__or__, contents, Content())


def _of_arithmetic(node: nodes.Operation, operands: Sequence[Content]) -> Content:
    if node.operator == "negate":
        return replace(operands[0], words=frozenset())
    if node.operator == "*":
        return _product(*operands)
    if node.operator != "/":
        return _sum(operands)
    dividend, divisor = operands[0], node.arguments[1]
    if isinstance(divisor, nodes.Constant) and isinstance(divisor.value, float) and divisor.value:
        reciprocal = _of_values([1 / divisor.value])
        if reciprocal.decimals <= MOST_DECIMALS and dividend.decimals <= MOST_DECIMALS:  # as in x / 100
            product = _product(dividend, reciprocal)
            return product if dividend.decimals or operands[1].decimals else Content(product.decimals)
    return _quotient(*operands)


def _of_call(node: nodes.Call, operands: Sequence[Content]) -> Content:
    name = node.function
    if name in _GIVE_WHOLE_NUMBERS:
        return Content()
    if name in _GIVE_A_NUMBER_AS_IT_IS:
        return replace(_any_of(operands), words=frozenset())
    if name in _PICK_FROM:
        return _any_of(operands[_PICK_FROM[name]])
    match name, node.arguments:
        case "join" | "padded" | "mid_text" | "left_text" | "right_text", _:
            return Content(words=frozenset([ANY_WORD]))
        case "sum" | "mod", _:
            return _sum(operands)
        case "sum_product", _:
            return _sum([reduce(_product, operands)])
        case "average" | "median", _:
            return _quotient(_sum(operands), Content())
        case _, (_, nodes.Constant(float() as decimals)) if name in _ROUND and decimals <= MOST_DECIMALS:
            return Content(min(int(decimals), operands[0].decimals))
        case _, (_, nodes.Operation("negate", (nodes.Constant(),))) if name in _ROUND:
            return Content()
        case "power", (_, exponent):
            return _power(*operands, exponent=exponent)
    return Content(CONTINUOUS)


def _worked_out(decimals: int) -> Content:
    return Content(decimals, is_noisy=decimals > 0) if decimals <= MOST_DECIMALS else Content(CONTINUOUS)


def _sum(terms: Sequence[Content]) -> Content:
    decimals = _any_of(terms).decimals
    return Content(FRACTION) if decimals in (QUOTIENT, FRACTION) else _worked_out(decimals)


def _product(first: Content, second: Content) -> Content:
    fewer, more = sorted((first.decimals, second.decimals))
    if (more == QUOTIENT and fewer <= MOST_DECIMALS) or (more == FRACTION and not fewer):
        return Content(FRACTION)
    return _worked_out(fewer + more)


def _quotient(dividend: Content, divisor: Content) -> Content:
    decimals = max(dividend.decimals, divisor.decimals)
    return Content(QUOTIENT if not decimals else FRACTION if decimals <= QUOTIENT else CONTINUOUS)


def _power(base: Content, times: Content, *, exponent: Node) -> Content:
    signs = {part.operator for part in nodes.parts(exponent) if isinstance(part, nodes.Operation)}
    if times.decimals or signs & {"-", "negate"}:
        return Content(CONTINUOUS)
    if isinstance(exponent, nodes.Constant) and isinstance(exponent.value, float):
        return _worked_out(base.decimals * int(exponent.value))
    return Content(CONTINUOUS if base.decimals else 0)
