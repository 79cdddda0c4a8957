"""Reads a spreadsheet formula into a tree."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from tablegen.reading.formulas import TOKEN, references

RANDOM = ("RAND", "RANDBETWEEN")
_LARGEST_END = 10**9  # of random whole numbers in a scenario
_SIGN = re.compile(r"<=|>=|<>|\S")
_PREFIX = re.compile(r"^(_XL\w+\.)+")
# From the loosest to the tightest. In Excel each works from the left, even ^.
_LEVELS = (("=", "<>", "<", "<=", ">", ">="), ("&",), ("+", "-"), ("*", "/"), ("^",))


class CannotLift(Exception):
    """Why a formula is left. The words follow its cell, as in "D7 uses OFFSET"."""


@dataclass(frozen=True)
class Edge:
    """A range's first or last row. One that `moves` with the formula is counted from the formula's row."""

    row: int
    moves: bool

    def at(self, row: int) -> int:
        return self.row + row if self.moves else self.row


@dataclass(frozen=True)
class Area:
    sheet: str  # empty for the formula's own
    columns: range
    top: Edge
    bottom: Edge

    @property
    def is_cell(self) -> bool:
        return self.top == self.bottom and len(self.columns) == 1

    @property
    def slides(self) -> bool:
        """Whether it has several rows, and both its ends move with the formula."""
        return self.top != self.bottom and self.top.moves and self.bottom.moves

    def rows_at(self, row: int) -> range:
        top, bottom = sorted((self.top.at(row), self.bottom.at(row)))
        return range(top, bottom + 1)


@dataclass(frozen=True)
class Apply:
    """A function in capitals, or a sign; "negate" is the minus before a value."""

    name: str
    arguments: tuple["Tree", ...]
    draw: int = 0  # for RAND and RANDBETWEEN, which of the formula's random numbers it is, from 0


@dataclass(frozen=True)
class Listed:
    """Constants in braces, row by row."""

    rows: tuple[tuple[float | str, ...], ...]


# None is an argument that is left out. TRUE and FALSE are 1 and 0, as in rules.
Tree: TypeAlias = float | str | Area | Apply | Listed | None
Ends: TypeAlias = tuple[int, int] | None  # of random whole numbers; None for fractions


def parsed(formula: str, row: int) -> Tree:
    """The tree of a formula that stands in `row`. It is the same for each cell that it was dragged to."""
    try:
        return _Parser(formula.removeprefix("="), row).whole()
    except RecursionError:
        raise CannotLift("is nested too deeply") from None


def branches(tree: Tree) -> Iterator[Tree]:
    """The tree and every part of it."""
    yield tree
    for argument in tree.arguments if isinstance(tree, Apply) else ():
        yield from branches(argument)


def whole_draw(tree: Tree) -> tuple[int, Ends] | None:
    """Which of its formula's random numbers the tree is, and their ends; None if it is more than that.

    INT(RAND()*6)+1, INT(1+6*RAND()) and ROUNDUP(RAND()*6,0) are all RANDBETWEEN(1,6).
    """
    match tree:
        case Apply("RAND", (), number):
            return number, None
        case Apply("RANDBETWEEN", (float() as low, float() as high), number):
            return _between(number, low, high)
        case Apply("INT", (inner,)) if stretched := _stretched(inner):
            number, start, count = stretched
            return _between(number, start, start + count - 1)
        case Apply("ROUNDUP", (inner, 0.0)) if (stretched := _stretched(inner)) and stretched[1] >= 0:
            number, start, count = stretched
            return _between(number, start + 1, start + count)
        case Apply("+", (inner, float() as start) | (float() as start, inner)):
            if (draw := whole_draw(inner)) and draw[1]:
                return _between(draw[0], draw[1][0] + start, draw[1][1] + start)
    return None


def _stretched(tree: Tree) -> tuple[int, float, float] | None:
    """For start + count * RAND(): which random number that is, the start and the count."""
    match tree:
        case Apply(
            "*", (Apply("RAND", (), number), float() as count) | (float() as count, Apply("RAND", (), number))
        ):
            return number, 0.0, count
        case Apply("+", (inner, float() as start) | (float() as start, inner)) if found := _stretched(inner):
            return found[0], found[1] + start, found[2]
    return None


def _between(number: int, low: float, high: float) -> tuple[int, Ends] | None:
    is_fit = low.is_integer() and high.is_integer() and -_LARGEST_END <= low < high <= _LARGEST_END
    return (number, (int(low), int(high))) if is_fit else None


def _tokens(text: str) -> Iterator[re.Match[str]]:
    at = 0
    while sign := _SIGN.search(text, at):
        token = TOKEN.match(text, sign.start()) or sign
        at = token.end()
        yield token


class _Parser:
    def __init__(self, text: str, row: int) -> None:
        self._tokens, self._row, self._draws = list(_tokens(text))[::-1], row, 0

    def whole(self) -> Tree:
        tree = self._level(0)
        if self._tokens:
            raise self._unknown(self._tokens[-1][0])
        return tree

    def _taken(self, *signs: str) -> str:
        """The next token, used up, if it is one of the signs."""
        return self._tokens.pop()[0] if self._tokens and self._tokens[-1][0] in signs else ""

    def _level(self, level: int) -> Tree:
        if level == len(_LEVELS):
            return self._signed()
        tree = self._level(level + 1)
        while sign := self._taken(*_LEVELS[level]):
            tree = Apply(sign, (tree, self._level(level + 1)))
        return tree

    def _signed(self) -> Tree:
        if sign := self._taken("+", "-"):
            tree = self._signed()
            return tree if sign == "+" else -tree if isinstance(tree, float) else Apply("negate", (tree,))
        tree = self._value()
        while self._taken("%"):
            tree = tree / 100 if isinstance(tree, float) else Apply("/", (tree, 100.0))
        return tree

    def _value(self) -> Tree:
        if self._taken("("):
            tree = self._level(0)
            self._expect(")")
            return tree
        if self._taken("{"):
            return self._listed()
        if not self._tokens:
            raise CannotLift("cannot be read")
        token = self._tokens.pop()
        match token.lastgroup:
            case "number" if re.fullmatch(r"(\d+\.?\d*|\.\d+)([eE].*)?", token[0]):
                return float(token[0])
            case "text":
                return self._text(token[0][1:-1])
            case "area":
                return self._area(token)
            case "function":
                return self._call(_PREFIX.sub("", token["function"].upper()))
            case "name" if token[0].upper() in ("TRUE", "FALSE"):
                return float(token[0].upper() == "TRUE")
        raise self._unknown(token[0])

    def _text(self, text: str) -> str:
        """A quotation mark inside a text is written twice, and so ends one token and starts another."""
        while self._tokens and self._tokens[-1].lastgroup == "text":
            text += self._tokens.pop()[0][:-1]
        return text

    def _area(self, token: re.Match[str]) -> Area:
        (read,) = references(token[0])
        if "[" in read.sheet:
            raise CannotLift("reads another workbook")
        corners = token["area"].split(":")
        top, bottom = (
            Edge(row - self._row, True) if re.search(r"(^|[A-Z])\d", corner) else Edge(row, False)
            for corner, row in ((corners[0], read.rows.start), (corners[-1], read.rows.stop - 1))
        )
        return Area(read.sheet, read.columns, top, bottom)

    def _call(self, name: str) -> Apply:
        draw, arguments = self._draws, list[Tree]()
        self._draws += name in RANDOM
        while not self._taken(")"):
            if arguments:
                self._expect(",")
            is_left_out = bool(self._tokens) and self._tokens[-1][0] in (",", ")")
            arguments.append(None if is_left_out else self._level(0))
        return Apply(name, tuple(arguments), draw if name in RANDOM else 0)

    def _listed(self) -> Listed:
        rows: list[list[float | str]] = [[]]
        while isinstance(value := self._signed(), float | str):
            rows[-1].append(value)
            if self._taken("}") and len(set(map(len, rows))) == 1:
                return Listed(tuple(map(tuple, rows)))
            if self._expect(",", ";") == ";":
                rows.append([])
        raise CannotLift("cannot be read")

    def _expect(self, *signs: str) -> str:
        if not (sign := self._taken(*signs)):
            raise self._unknown(self._tokens[-1][0]) if self._tokens else CannotLift("cannot be read")
        return sign

    @staticmethod
    def _unknown(text: str) -> CannotLift:
        if re.fullmatch(r"\[.*\]", text):
            return CannotLift("reads another workbook")
        if text.startswith("#") and len(text) > 1:
            return CannotLift(f"holds the error {text}")
        return CannotLift(
            "reads a spilled array" if text == "#" else f"holds '{text[:40]}', which rules lack"
        )
