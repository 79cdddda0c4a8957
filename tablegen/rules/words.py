"""Says a rule in words, with or without a row's own numbers.

The words can be read in one way only: signs bind as in arithmetic, and a phrase that is part of
something larger stands in brackets. Every heading stands in quotation marks.
"""

import re
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any

from tablegen.language import Translated, capitalised, listed, tr, translatable
from tablegen.rules import nodes
from tablegen.rules.evaluate import Calculator
from tablegen.rules.functions import ALL_FUNCTIONS
from tablegen.rules.guards import unguarded
from tablegen.rules.model import MAIN
from tablegen.rules.nodes import Node
from tablegen.rules.phrases import Numbers as Numbers
from tablegen.rules.phrases import filled, heading, is_input
from tablegen.rules.phrases import shown as shown
from tablegen.rules.program import Program, Rules
from tablegen.rules.spoken_numbers import spoken_number
from tablegen.rules.values import Value, text

# How tightly words hold together. A looser part of a tighter whole needs brackets.
_PHRASE, _JUNCTION, _TEST, _SUM, _PRODUCT, _POWER, _ATOM = range(7)
_ARITHMETIC = {"+": ("+", _SUM), "-": ("−", _SUM), "*": ("×", _PRODUCT), "/": ("÷", _PRODUCT)}
_COMPARISONS = {
    "<": translatable("{0} is less than {1}"),
    "<=": translatable("{0} is at most {1}"),
    "==": translatable("{0} is {1}"),
    "!=": translatable("{0} is not {1}"),
    ">=": translatable("{0} is at least {1}"),
    ">": translatable("{0} is more than {1}"),
}
_RAISED = {nodes.Constant(2.0): "²", nodes.Constant(3.0): "³"}
_PAIRS = {"max": translatable("the greater of {all}"), "min": translatable("the lesser of {all}")}
_MOMENT_PAIRS = {"max": translatable("the later of {all}"), "min": translatable("the earlier of {all}")}
_MOMENTS = ("arrival", "begin", "end", "free", "time", "leave", "leaves", "taxi")
_PARTS = {
    "all": translatable("{0} in all rows"),
    "above": translatable("{0} in the rows above"),
    "so_far": translatable("{0} in the rows so far"),
}
_CHOICE = translatable("if {test}, then {then}; otherwise {otherwise}")
_FURTHER_CHOICE = translatable("if {test}, then {then}; otherwise, {otherwise}")
_SHIFTS = {-1: translatable("the previous {0}"), 1: translatable("the next {0}")}
_ROUNDED: dict[Node, str] = {
    nodes.Constant(0.0): translatable("{0} rounded to a whole number"),
    nodes.Constant(1.0): translatable("{0} rounded to one decimal"),
}
_UNLESS_ZERO = re.compile(
    r"\[([^]]*\{1\}[^]]*)\]"
)  # in a draw's phrase: left out if its first parameter is 0
_OPENS_WITH_A_SYMBOL = re.compile(r"\w+\(|e \^|π")  # such as ln(, which takes no capital


def describe(program: Program, key: str, row: int, values: Numbers, node: Node | None = None) -> str:
    """The rule of `key` in one row, or a `node` of it, with the `values` that it reads."""
    return _Speaker(program, key, values, row).say(node or program.rules[key].at(row))


def written_words(program: Program, key: str, inputs: Numbers | None) -> str:
    """The words that were written by hand for a rule, without a full stop. Empty if it has none."""
    return filled(program, program.entries[key].about, inputs, key)


def instruction(program: Program, key: str, inputs: Numbers | None = None) -> str:
    """The whole rule of `key` as sentences. With `inputs`, it quotes their values."""
    rules = program.rules[key]
    rules = rules.changed(unguarded) if rules.is_own else rules
    no, served = (tr(word) if program.model.is_printed else word for word in ("No", "Served"))
    # Lab says once, for all columns, that they are empty after the run stops.
    rules = rules.changed(lambda node: _unless_empty(node, program.model.stop_key, no))
    if_served = rules.changed(lambda node: _unless_empty(node, f"{MAIN}.outcome", served))
    sentences = [capitalised(written_words(program, key, inputs))]
    if not sentences[0]:
        sentences = _composed(_Speaker(program, key, inputs), if_served)
    if if_served.middle != rules.middle:
        sentences.append(tr("Leave it empty for anyone who is not served"))
    return " ".join(words if words[-1] in ".?!؟" else f"{words}." for words in sentences)


def _unless_empty(node: Node, key: str, word: str) -> Node:
    """The rule within a test that leaves a cell empty unless the column `key` holds `word`."""
    match node:
        case nodes.Operation("if", (nodes.Operation("==", (nodes.Cell(read), wanted)), usual, otherwise)):
            if (read, wanted, otherwise) == (key, nodes.Constant(word), nodes.Constant("")):
                return usual
    return node


def _composed(speaker: "_Speaker", rules: Rules) -> list[str]:
    words = speaker.say(rules.middle)
    if (
        isinstance(rules.middle, nodes.Single)
        and rules.first == rules.middle
        and speaker.is_a_parameter(rules.middle.key)
    ):
        return [tr("Always {value}", value=words)]
    sentences = [words if _OPENS_WITH_A_SYMBOL.match(words) else capitalised(words)]
    for edge, node in ((tr("In the first row"), rules.first), (tr("In the last row"), rules.last)):
        if node != rules.middle:
            sentences.append(edge + speaker.difference(rules.middle, node))
    return sentences


class _Speaker:
    def __init__(self, program: Program, key: str, values: Numbers | None, row: int | None = None) -> None:
        self._program, self._table, self._values, self._row = program, program.table_of(key), values, row
        self._key, self._is_own = key, program.entries[key].is_own

    def say(self, node: Node, tightest: int = _PHRASE) -> str:
        words, binding = self._said(node)
        return f"({words})" if binding < tightest else words

    def difference(self, usual: Node, edge: Node) -> str:
        """Says how the first or last row's rule differs from the usual one.

        If it only replaces cells of the missing row, that is ", take 0 for ...". Otherwise it is the whole
        rule.
        """
        changes = list(dict.fromkeys(_changes(usual, edge)))
        missing = {old for old, _ in changes if isinstance(old, nodes.Cell) and old.shift}
        if len(missing) < len(changes) or usual in missing or missing & set(nodes.references(edge)):
            return f": {self.say(edge)}"
        pairs = [tr("{new} for {old}", new=self.say(new, _ATOM), old=self.say(old)) for old, new in changes]
        return tr(", take {changes}", changes=listed(pairs))

    def _said(self, node: Node) -> tuple[str, int]:
        match node:
            case nodes.Constant(str() as words):
                return (f'"{shown(self._as_held(words))}"' if words else tr("empty")), _ATOM
            case nodes.Constant(value):
                return spoken_number(text(value)), _ATOM
            case nodes.Cell(key, shift):
                name = tr(_SHIFTS[shift]).format(self._name(key)) if shift else self._name(key)
                return name + self._value(key, shift), _ATOM
            case nodes.Single(key):
                return self._single(key), _ATOM
            case nodes.Range(key, part):
                in_own_table = self._table is self._program.table_of(key)
                return (tr(_PARTS[part]) if in_own_table else "{0}").format(self._name(key)), _ATOM
            case nodes.Across(keys):
                return tr(
                    "the cells from {first} to {last}", first=self._name(keys[0]), last=self._name(keys[-1])
                ), _ATOM
            case nodes.Defined("", _, body):
                return self._said(body)
            case nodes.Defined("{0}" | nodes.GUARD, (argument,), _):
                return self._said(argument)
            case nodes.Defined(phrase, (argument, *parameters), _):
                return self._draw(tr(phrase), argument, list(map(self._parameter, parameters))), _PHRASE
            case nodes.Operation():
                return self._operation(node)
            case nodes.Call():
                return self._call(node)
        assert isinstance(node, nodes.Tally)
        tests = tr(" and ").join(
            tr(_COMPARISONS[test.comparison]).format(self.say(test.cells), self.say(test.wanted, _ATOM))
            for test in node.conditions
        )
        if node.summed:
            return tr("the sum of {cells} where {tests}", cells=self.say(node.summed), tests=tests), _PHRASE
        return tr("how often {tests}", tests=tests), _PHRASE

    def _name(self, key: str) -> str:
        return heading(self._program, key, self._key)

    def is_a_parameter(self, key: str) -> bool:
        """Whether a figure is one of a distribution's, which a rule says by its bare value."""
        return bool(self._program.entries[key].called)

    def _as_held(self, value: Value) -> Value:
        """A printed word is not translated again: the Portuguese for "Fair" is the English "Regular"."""
        return Translated(value) if self._program.model.is_printed and type(value) is str and value else value

    def _single(self, key: str) -> str:
        """A figure. An input that is the same for every student is quoted in the instructions too."""
        entry = self._program.entries[key]
        if self._values is None or not is_input(entry) or (entry.rule and not entry.called):
            return self._name(key) + self._value(key, 0)
        value = shown(self._values[key][0], entry.format)
        is_a_plain_parameter = self.is_a_parameter(key) and "-" not in value
        return value if is_a_plain_parameter else f"{self._name(key)} ({value})"

    def _draw(self, phrase: str, number: Node, parameters: list[str]) -> str:
        if parameters:
            phrase = _UNLESS_ZERO.sub("" if parameters[0] == "0" else r"\1", phrase)
        return phrase.format(self.say(number, _ATOM), *parameters)

    def _value(self, key: str, shift: int) -> str:
        if self._values is None or self._row is None:
            return ""
        value = self._as_held(self._values[key][self._row + shift if "." in key else 0])
        is_a_clock = "h:m" in (number_format := self._program.entries[key].format)
        return f" ({shown(value, number_format) if is_a_clock else shown(value)})"

    def _parameter(self, node: Node) -> str:
        if self._values is None:
            return self.say(node, _ATOM)
        return shown(Calculator(None, self._values).formula(node)(0))

    def _test(self, node: Node, tightest: int) -> str:
        return self.say(
            node if nodes.is_test(node) else nodes.Operation("!=", (node, nodes.Constant(0.0))), tightest
        )

    def _operation(self, node: nodes.Operation) -> tuple[str, int]:
        sign, (first, *rest) = node.operator, node.arguments
        if sign == "if":
            opening = tr(_CHOICE).partition("{")[0]
            (otherwise, binding), then = self._said(rest[1]), self.say(rest[0])
            words = _FURTHER_CHOICE if binding == _PHRASE and otherwise.startswith(opening) else _CHOICE
            then = f"({then})" if then.startswith(opening) else then
            return tr(words, test=self._test(first, _JUNCTION), then=then, otherwise=otherwise), _PHRASE
        if sign in ("and", "or"):
            return (tr(" and ") if sign == "and" else tr(" or ")).join(
                self._test(part, _TEST) for part in node.arguments
            ), _JUNCTION
        if sign == "not":
            return tr("not {test}", test=self._test(first, _ATOM)), _TEST
        if sign == "negate":
            return f"−{self.say(first, _ATOM)}", _PRODUCT
        if sign in _COMPARISONS:
            return tr(_COMPARISONS[sign]).format(self.say(first, _SUM), self.say(rest[0], _SUM)), _TEST
        symbol, binding = _ARITHMETIC[sign]
        right = self.say(rest[0], binding + 1)
        return f"{self.say(first, binding)} {symbol} {f'({right})' if right[0] == '−' else right}", binding

    def _call(self, node: nodes.Call) -> tuple[str, int]:
        name, arguments, template = node.function, node.arguments, ALL_FUNCTIONS[node.function].words
        if template == "{0}":
            return self._said(arguments[0])
        if not arguments or "({0})" in template:
            return template.format(*map(self.say, arguments)), _ATOM
        template = self._plainer_words(node) or template
        said = [self.say(argument, _ATOM) for argument in arguments]
        if name == "rows_back":
            said[0] = self._looked_back(node)
        if name == "choose":
            cases = (tr(template).format(said[0], *case) for case in enumerate(said[1:], 1))
            return tr("; ").join(cases), _PHRASE
        if name == "power" and arguments[1] in _RAISED:
            return said[0] + _RAISED[arguments[1]], _POWER
        binding = _POWER if "^" in template else _TEST if nodes.is_test(node) else _PHRASE
        return tr(template).format(*said, all=listed(said)), binding

    def _plainer_words(self, node: nodes.Call) -> str:
        """Words for these very arguments, such as "the later of" for two times. Empty if there are none."""
        name, arguments = node.function, node.arguments
        if len(arguments) == 2 and name in _PAIRS and not any(map(nodes.is_range, arguments)):
            return (_MOMENT_PAIRS if self._is_moment(arguments[0]) else _PAIRS)[name]
        if name == "max" and len(arguments) > 2 and self._is_moment(arguments[0]):
            return translatable("the latest of {all}")
        return _ROUNDED.get(arguments[-1], "") if name == "round" else ""

    def _looked_back(self, node: nodes.Call) -> str:
        """The name of the column that previous(x, 0, n) reads, with the value found if values are quoted."""
        (key,) = nodes.keys_read(node.arguments[0])
        if self._values is None or self._row is None:
            return self._name(key)
        return f"{self._name(key)} ({shown(Calculator(None, self._values).formula(node)(self._row))})"

    def _is_moment(self, node: Node) -> bool:
        if not isinstance(node, nodes.Cell):
            return False
        # A teacher's end_stock is no moment. The queue's own times have a unit.
        entry = self._program.entries[node.key]
        return any(word in _MOMENTS for word in entry.name.split("_")) and not (
            self._is_own and not entry.unit
        )


def _changes(usual: Any, edge: Any) -> Iterator[tuple[Node, Node]]:
    """The smallest nodes in which two rules differ."""
    if usual == edge:
        return
    if is_dataclass(usual) and type(usual) is type(edge) and not isinstance(usual, nodes.Cell):
        pairs = [(getattr(usual, field.name), getattr(edge, field.name)) for field in fields(usual)]
        if all(old == new or (isinstance(old, tuple) and len(old) == len(new)) for old, new in pairs):
            for old, new in pairs:
                for parts in zip(old, new, strict=True) if isinstance(old, tuple) else ():
                    yield from _changes(*parts)
            return
    yield usual, edge
