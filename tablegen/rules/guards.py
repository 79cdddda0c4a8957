"""Rewrites a teacher's own rules so that Excel, LibreOffice and a pencil all get the same values.

A computer's 0.1 + 0.2 is a hair above 0.3. LibreOffice forgives that nearly everywhere. Excel forgives it in
= and <, but not in COUNTIF, MATCH, LOOKUP or MOD; and neither does once it has grown over a thousand rows.
So decimals that a decision rests on are rounded back to what they are on paper, and numbers that have no
last decimal are compared with a margin. Rules of whole numbers need neither, and stay as they are written.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

from tablegen.rules import nodes
from tablegen.rules.contents import CONTINUOUS, FRACTION, MOST_DECIMALS, QUOTIENT, Content, content_of
from tablegen.rules.nodes import Call, Condition, Constant, Defined, Node, Operation, Tally
from tablegen.rules.parser import bounded
from tablegen.rules.ranges import SIGNS

# One more than a decimal may have, so that a generator's steps of 1 / 2^32 stay apart.
_FRACTION_DECIMALS = 10
# COUNTIF gets its limit as text of 15 digits. This share of the limit is safely more than that loses.
_RELATIVE_MARGIN = 1e-13
_PATTERN = re.compile(r"[*?~]|^[<>=]")  # what COUNTIF and MATCH would not take literally
# The functions that jump as one argument passes a whole number, and the place of that argument.
_STEPPED = {"floor": 0, "ceil": 0, "round": 0, "padded": 0, "choose": 0, "index": 1, "small": 1}
_STEPPED |= {"round_up": 0, "round_down": 0, "sign_of": 0, "kth_largest": 1}
_DECIDING = (*_STEPPED, "mod", "match", "band", "lookup")


def keys_decided_on(rule: Node) -> set[str]:
    """What a rule reads in places where a hair's difference could change the result altogether."""
    keys = set()
    for part in nodes.parts(rule):
        match part:
            case Tally(conditions):
                keys |= nodes.keys_read(Tally(conditions))
            case Operation("if", (test, _, _)):
                keys |= nodes.keys_read(test)
            case Call(name) if name in _DECIDING:
                keys |= nodes.keys_read(part)
    return keys


def unguarded(rule: Node) -> Node:
    """The rule without its guards and tidy() calls, which are left out when it is put into words."""

    def original(part: Node) -> Node:
        match part:
            case Defined(nodes.GUARD, (inner,)):
                return unguarded(inner)
            case Call("tidy", (inner, _)):
                return inner
        return part

    return nodes.rewritten(rule, original)


class Guards:
    def __init__(self, contents: Mapping[str, Content]) -> None:
        self._contents = contents

    def _content(self, node: Node) -> Content:
        return content_of(node, self._contents)

    def guarded(self, node: Node, *, catches_errors: bool = False) -> Node:
        """The node with its guards added. `catches_errors` says that it stands inside if_error()."""
        if isinstance(node, Defined):
            return replace(node, body=self.guarded(node.body, catches_errors=catches_errors))
        if isinstance(node, Tally):
            tests = tuple(replace(test, wanted=self.guarded(test.wanted)) for test in node.conditions)
            return _standing_for(node, self._tally(replace(node, conditions=tests), 0))
        if not isinstance(node, Operation | Call):
            return node
        catches_errors |= isinstance(node, Call) and node.function == "if_error"
        inner = tuple(self.guarded(argument, catches_errors=catches_errors) for argument in node.arguments)
        if isinstance(node, Call):
            return self._call(replace(node, arguments=inner), catches_errors)
        if node.operator in SIGNS:
            has_fraction = max(self._content(side).decimals for side in inner) == FRACTION
            inner = tuple(map(self._rounded if has_fraction else self.tidied, inner))
        elif node.operator == "if":
            inner = (self._settled(inner[0]), *inner[1:])
        return replace(node, arguments=inner)

    def tidied(self, node: Node) -> Node:
        """The node, rounded if float noise could part it from its value on paper, as with 0.1 + 0.2."""
        if not self._content(node).is_noisy:
            return node
        match node:
            case Operation("if", (test, then, otherwise)):
                return Operation("if", (test, self.tidied(then), self.tidied(otherwise)))
        return self._to_decimals(node, MOST_DECIMALS)

    def _rounded(self, node: Node) -> Node:
        is_decimal = self._content(node).decimals <= MOST_DECIMALS
        return self.tidied(node) if is_decimal else self._to_decimals(node, _FRACTION_DECIMALS)

    def _settled(self, node: Node) -> Node:
        """The node, rounded so that a value that is whole on paper, or 0, is exactly that in a sheet."""
        return self._rounded(node) if self._content(node).decimals == FRACTION else self.tidied(node)

    def _to_decimals(self, node: Node, decimals: int) -> Node:
        rounded = Call("tidy", (node, Constant(float(decimals))))
        return (
            _standing_for(node, Call("if_error", (rounded, node))) if self._content(node).words else rounded
        )

    def _call(self, call: Call, catches_errors: bool) -> Node:
        name, arguments = call.function, list(call.arguments)
        if name in _STEPPED:
            arguments[_STEPPED[name]] = self._settled(arguments[_STEPPED[name]])
        match name, arguments:
            case "index", [cells, place] if catches_errors:
                # To a spreadsheet, place 0 is no error but the whole range.
                inside = Operation("if", (Operation("<", (place, Constant(1.0))), Constant(-2.0), place))
                return _standing_for(call, Call(name, (cells, inside)))
            case "power", [base, exponent] if all(map(_may_be_zero, arguments)):
                # 0 to the power 0 is an error in Excel alone.
                is_zero = Operation("==", (exponent, Constant(0.0)))
                return _standing_for(
                    call, Operation("if", (is_zero, Constant(1.0), Call(name, (base, exponent))))
                )
            case "mod", [dividend, divisor] if 0 < self._content(call).decimals < CONTINUOUS:
                times = Call("floor", (self._rounded(Operation("/", (dividend, divisor))),))
                return _standing_for(call, Operation("-", (dividend, Operation("*", (divisor, times)))))
            case "match", [wanted, cells]:
                return _standing_for(call, self._match(wanted, cells))
            case "band" | "lookup", [wanted, cells, *found]:
                near = self._needs_margin(cells, wanted)
                limit = self._moved(wanted, "+", cells) if near else self.tidied(wanted)
                return _standing_for(call, Call(name, (limit, cells, *found)))
        return replace(call, arguments=tuple(arguments))

    def _match(self, wanted: Node, cells: Node) -> Node:
        words = self._content(wanted).words
        if any(map(_PATTERN.search, words)):
            text_or_number = (Call("is_number", (wanted,)), wanted, Call("literally", (wanted,)))
            return Call("match", (Operation("if", text_or_number), cells))
        if self._needs_margin(cells, wanted) and not words:
            return Call(
                "match_nearly", (self._moved(wanted, "-", cells), self._moved(wanted, "+", cells), cells)
            )
        return Call("match", (self.tidied(wanted), cells))

    def _needs_margin(self, cells: Node, wanted: Node) -> bool:
        listed = self._content(cells)
        return listed.is_noisy or FRACTION in (listed.decimals, self._content(wanted).decimals)

    def _moved(self, limit: Node, sign: str, cells: Node) -> Node:
        """A limit that is moved up or down by the margin."""
        margin: Node = Operation("*", (Call("abs", (limit,)), Constant(_RELATIVE_MARGIN)))
        if self._needs_margin(cells, limit):
            margin = Call("max", (margin, Constant(10.0**-_FRACTION_DECIMALS)))
        moved = Operation(sign, (limit, margin))
        return Call("if_error", (moved, limit)) if self._content(limit).words else moved

    def _tally(self, tally: Tally, place: int) -> Node:
        """The count_if or sum_if with its conditions guarded, from the one at `place` on."""
        if place == len(tally.conditions):
            return tally
        before, (test, *after) = tally.conditions[:place], tally.conditions[place:]

        def with_tests(*tests: Condition) -> Node:
            return self._tally(replace(tally, conditions=(*before, *tests, *after)), place + len(tests))

        if not self._may_miss_a_tie(test):
            return with_tests(replace(test, wanted=self._criterion(test)))
        low, high = (self._moved(test.wanted, sign, test.cells) for sign in "-+")
        if test.comparison not in ("==", "!="):
            return with_tests(replace(test, wanted=high if test.comparison in ("<=", ">") else low))
        near = with_tests(Condition(test.cells, ">=", low), Condition(test.cells, "<=", high))
        if test.comparison == "==":
            return near
        every_row = Operation(
            "+", tuple(with_tests(Condition(test.cells, sign, Constant(0.0))) for sign in ("==", "!="))
        )
        return Operation("-", (every_row, near))

    def _may_miss_a_tie(self, test: Condition) -> bool:
        if isinstance(test.wanted, Constant) and isinstance(test.wanted.value, str):
            return False
        is_endless = self._content(test.wanted).decimals >= QUOTIENT
        can_tie = self._content(test.cells).decimals >= QUOTIENT or test.comparison in ("==", "!=")
        return self._needs_margin(test.cells, test.wanted) or (is_endless and can_tie)

    def _criterion(self, test: Condition) -> Node:
        wanted, is_equality = test.wanted, test.comparison in ("==", "!=")
        is_a_pattern = is_equality and any(map(_PATTERN.search, self._content(wanted).words))
        if is_a_pattern and not isinstance(wanted, Constant):  # A constant is escaped where it is written.
            return Call("literally", (wanted,))
        return self.tidied(wanted)


def _may_be_zero(node: Node) -> bool:
    return not isinstance(node, Constant) or not node.value


def _standing_for(original: Node, guarded: Node) -> Node:
    return original if guarded == original else Defined(nodes.GUARD, (original,), bounded(guarded))
