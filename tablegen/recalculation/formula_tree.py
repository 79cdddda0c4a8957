"""A user's formula as its calls and what stands between them. Operators stay text, so they need no order."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from tablegen.reading.formulas import TOKEN

_PIECE = re.compile(
    rf"""(?P<constants>\{{(?:"[^"]*"|[^}}"])*\}})|{TOKEN.pattern}|.""", re.VERBOSE | re.DOTALL
)
_PREFIXES = re.compile(r"_xl(?:fn|ws|pm|eta)\.", re.IGNORECASE)
SPILL = re.compile(r"(?:_xlfn\.)?ANCHORARRAY\(((?:'(?:[^']|'')+'|[^()'])*)\)", re.IGNORECASE)


@dataclass(frozen=True)
class Call:
    """Plain brackets are a call with no name."""

    written: str  # such as _xlfn._xlws.SORT
    arguments: list["Expression"]

    @property
    def name(self) -> str:
        return _PREFIXES.sub("", self.written).upper()


Expression: TypeAlias = list[Call | re.Match[str]]


def parsed(formula: str) -> Expression:
    (expression, *_) = _arguments(_PIECE.finditer(formula.removeprefix("=")))
    return expression


def _arguments(pieces: Iterator[re.Match[str]]) -> list[Expression]:
    """All up to the bracket that closes them."""
    arguments: list[Expression] = [[]]
    for piece in pieces:
        if piece[0] == ")":
            break
        if piece[0] == ",":
            arguments.append([])
        elif piece[0].endswith("("):
            arguments[-1].append(Call(piece[0][:-1], _arguments(pieces)))
        elif not piece[0].isspace():
            arguments[-1].append(piece)
    return arguments


def as_typed(formula: str) -> str:
    """The formula as Excel shows it: =SORT(I5#) for =_xlfn._xlws.SORT(_xlfn.ANCHORARRAY(I5))."""
    return SPILL.sub(r"\1#", _PREFIXES.sub("", formula))
