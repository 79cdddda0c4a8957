"""Works out formulas, which are written as in a spreadsheet but name their columns.

{end} is this row's cell, {end-} the one above, {end@3} that of row 3 (from 0), {end^} all those above,
and {end:} the whole column.
"""

import functools
import re

REFERENCE = re.compile(r"\{([\w#]+)(-|\^|:|@\d+|)\}")


class Text(float):
    """Text in a cell. It counts as 0, so that both branches of an IF can be worked out."""

    def __new__(cls, text):
        self = super().__new__(cls, 0)
        self.text = text
        return self

    def __eq__(self, other):
        return isinstance(other, Text) and self.text == other.text

    def __ne__(self, other):
        return not self == other

    def __and__(self, number):
        return Text(f"{self.text}{number}")


def rows(mark, row, length):
    """The rows that a reference with this mark covers."""
    if mark.startswith("@"):
        return [int(mark[1:])]
    return {"": [row], "-": [row - 1], "^": range(row), ":": range(length)}[mark]


def _numbers(*items):
    flat = [each for item in items for each in (item if isinstance(item, list) else [item])]
    return [each for each in flat if not isinstance(each, Text)]


def _above(cells, condition):
    return [each for each in _numbers(cells) if each > float(condition.text.removeprefix(">"))]


def _mean(numbers):
    return sum(numbers) / len(numbers)


_FUNCTIONS = {
    "Text": Text,
    "ROUND": round,
    "IF": lambda condition, yes, no: yes if condition else no,
    "MAX": lambda *items: max(_numbers(*items), default=0),
    "MIN": lambda *items: min(_numbers(*items), default=0),
    "SUM": lambda *items: sum(_numbers(*items)),
    "COUNT": lambda cells: len(_numbers(cells)),
    "AVERAGE": lambda *items: _mean(_numbers(*items)),
    "COUNTIF": lambda cells, condition: len(_above(cells, condition)),
    "AVERAGEIF": lambda cells, condition: _mean(_above(cells, condition)),
    "LOOKUP": lambda key, lows, values: values[sum(low <= key for low in lows) - 1],
}


@functools.lru_cache(maxsize=4096)
def _compiled(formula):
    source = re.sub(r'"[^"]*"', r"Text(\g<0>)", formula)
    source = re.sub(r"(?<![<>])=", "==", source)
    return compile(REFERENCE.sub(r"read('\1','\2')", source), "formula", "eval")


def evaluate(formula, read):
    """The formula's value, where `read(role, mark)` gives that of a reference."""
    value = eval(_compiled(formula), _FUNCTIONS, {"read": read})
    return value if isinstance(value, Text) else round(value, 10)
