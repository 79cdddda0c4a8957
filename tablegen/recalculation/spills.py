"""Gives each cell that an array formula fills a formula of its own, as if one had been dragged down.

In row 7, =G5#-D5# becomes =G7-D7, and =SCAN(0,C5#,LAMBDA(a,b,a+b)) in column D becomes =D6+C7. Neither
calculator follows Excel 365's spills, and a cell inside one could not be typed over for a trial.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

from tablegen.reading import Book, address, column_letters
from tablegen.reading.formulas import TOKEN, references
from tablegen.recalculation.cells import Place
from tablegen.recalculation.formula_tree import SPILL, Call, Expression, parsed

_MOST_CELLS = 20_000  # as many as a lab may ask
_LONGEST = 8192  # Excel's limit on a formula
_NOT_FOLLOWED = (ValueError, LookupError, RecursionError)  # what taking an odd formula apart raises
# These make one value of all the cells that they are given.
_TOTALS = frozenset(
    """AND AVERAGE AVERAGEA COLUMNS CONCAT CORREL COUNT COUNTA COUNTBLANK MAX MEDIAN MIN OR PRODUCT ROWS STDEV
    STDEV.P STDEV.S SUBTOTAL SUM SUMPRODUCT SUMSQ TEXTJOIN VAR VAR.P VAR.S XOR""".split()  # noqa: SIM905
)
# These make one array of another. Their result is left to the calculator, and each cell picks from it.
_RESHAPING = frozenset(
    """CHOOSECOLS CHOOSEROWS DROP EXPAND FILTER FREQUENCY HSTACK INDIRECT MAKEARRAY MMULT OFFSET RANDARRAY
    REDUCE SEQUENCE SORT SORTBY TAKE TOCOL TOROW TRANSPOSE UNIQUE VSTACK WRAPCOLS WRAPROWS""".split()  # noqa: SIM905
)
# The places of the arguments that are taken whole. Any other is taken a cell at a time.
_WHOLE_ARGUMENTS: dict[str, Sequence[int]] = {
    **dict.fromkeys(["INDEX", "SMALL", "LARGE", "COUNTIF"], (0,)),
    **dict.fromkeys(["VLOOKUP", "HLOOKUP", "MATCH", "XMATCH", "RANK", "RANK.EQ"], (1,)),
    **dict.fromkeys(["LOOKUP", "XLOOKUP"], (1, 2)),
    **dict.fromkeys(["SUMIF", "AVERAGEIF"], (0, 2)),
    **dict.fromkeys(["SUMIFS", "AVERAGEIFS", "MAXIFS", "MINIFS"], (0, *range(1, 255, 2))),
    "COUNTIFS": range(0, 255, 2),
}
_CONSTANT = re.compile(r'(?:"[^"]*"|[^",;{}])+|;')


@dataclass(frozen=True)
class _Array:
    """What a part of a formula gives: as a `whole`, and as the formula of each `element`, counted from 0."""

    whole: str
    element: Callable[[int, int], str]
    rows: int | None = 1  # None where only calculating would tell
    columns: int | None = 1

    def at(self, row: int, column: int) -> str:
        """A single row or column is repeated as far as it is needed."""
        text = self.element(0 if self.rows == 1 else row, 0 if self.columns == 1 else column)
        return _within_limit(text)


_Names = Mapping[str, _Array]


def unspilled(book: Book) -> dict[Place, str]:
    """A formula for each cell of each array formula, and for each other cell that reads a spill as I5#."""
    formulas: dict[Place, str] = {}
    for sheet in book.sheets:
        readers = {at: at for at, formula in sheet.formulas.items() if "ANCHORARRAY(" in formula}
        for (top, left), (bottom, right) in (readers | sheet.arrays).items():
            height, width = bottom - top + 1, right - left + 1
            anchor, formula = (sheet.name, top, left), sheet.formulas.get((top, left), "")
            if not 0 < len(formula) <= _LONGEST:
                continue
            if height == width == 1:
                with suppress(*_NOT_FOLLOWED):
                    formulas |= _with_spills_as_ranges(book, anchor, formula)
            elif len(formulas) + height * width <= _MOST_CELLS:
                formulas |= _cells(book, anchor, formula, height, width)
    return formulas


def _with_spills_as_ranges(book: Book, place: Place, formula: str) -> dict[Place, str]:
    plain = SPILL.sub(lambda spill: _Writer(book, place).array(parsed(spill[0]), {}).whole, formula)
    return {} if plain == formula else {place: plain}


def _cells(book: Book, anchor: Place, formula: str, height: int, width: int) -> dict[Place, str]:
    name, top, left = anchor
    places = {
        (name, top + row, left + column): (row, column)
        for row, column in product(range(height), range(width))
    }
    with suppress(*_NOT_FOLLOWED):
        expression = parsed(formula)
        writers = {place: _Writer(book, place, may_be_dragged=height == 1) for place in places}
        results = {place: writer.array(expression, {}, is_result=True) for place, writer in writers.items()}
        return {place: f"={results[place].at(*at)}" for place, at in places.items()}
    # Each cell still has a formula, which a calculator may or may not follow.
    return {place: f"=INDEX({formula[1:]},{row + 1},{column + 1})" for place, (row, column) in places.items()}


class _Writer:
    """Writes the formula of the cell at `place`."""

    def __init__(self, book: Book, place: Place, *, may_be_dragged: bool = False) -> None:
        """A formula that spills only sideways `may_be_dragged` down, so its single cells get no $."""
        self._may_be_dragged = may_be_dragged
        self._book, (self._sheet, self._row, self._column) = book, place

    def array(self, expression: Expression, names: _Names, *, is_result: bool = False) -> _Array:
        """`is_result` says that the expression's values are the very ones that fill the cells."""
        if len(expression) == 1 and isinstance(expression[0], Call):
            return self._call(expression[0], names, is_result)
        parts = [
            self._call(part, names, False) if isinstance(part, Call) else self._token(part, names)
            for part in expression
        ]
        return _cell_by_cell(parts, "".join)

    def _token(self, token: re.Match[str], names: _Names) -> _Array:
        if token["constants"]:
            return _constants(token[0])
        if token[0].casefold() in names:
            return names[token[0].casefold()]
        match references(token[0], self._book.names) if token["area"] or token["name"] else []:
            case [read] if read.is_cell and self._may_be_dragged:
                pass
            case [read] if TOKEN.fullmatch(self._book.names.get(token[0], token[0]).lstrip("=")):
                return _range(read.sheet, read.rows, read.columns)
        return _single(token[0])

    def _call(self, call: Call, names: _Names, is_result: bool) -> _Array:
        if call.name == "LET":
            for name, value in zip(call.arguments[:-1:2], call.arguments[1::2], strict=True):
                names = {**names, self._name(name): _bracketed(self.array(value, names))}
            result = self.array(call.arguments[-1], names, is_result=is_result)
            return result if is_result else _bracketed(result)
        arguments = [self.array(argument, names) for argument in call.arguments]

        def written(texts: Sequence[str]) -> str:
            return f"{call.written}({','.join(texts)})"

        whole = _within_limit(written([argument.whole for argument in arguments]))
        if call.name == "ANCHORARRAY":
            return self._spill(arguments[0].whole)
        if call.name in ("SCAN", "MAP", "BYROW"):
            result = self._by_lambda(call, list(map(_bracketed, arguments[:-1])), names, is_result)
            return replace(result if is_result else _bracketed(result), whole=whole)
        if call.name in _RESHAPING or _is_a_whole_column(call, arguments):
            return replace(self._reshaped(call.name, arguments) or self._picked_from(whole), whole=whole)
        return replace(_cell_by_cell(_as_taken(call.name, arguments), written), whole=whole)

    def _name(self, expression: Expression) -> str:
        return self.array(expression, {}).whole.casefold()

    def _spill(self, anchor: str) -> _Array:
        (read,) = references(anchor)
        sheet = {sheet.name: sheet for sheet in self._book.sheets}[read.sheet or self._sheet]
        top, left = read.rows[0], read.columns[0]
        bottom, right = sheet.arrays[top, left]
        return _range(read.sheet, range(top, bottom + 1), range(left, right + 1))

    def _count(self, number: int) -> str:
        """The number, written so that it is the same formula in the next row, where it is one more."""
        return f"(ROW(){number - self._row:+})"

    def _picked_from(self, whole: str) -> _Array:
        return _Array(
            whole, lambda row, column: f"INDEX({whole},{self._count(row + 1)},{column + 1})", None, None
        )

    def _reshaped(self, name: str, arguments: list[_Array]) -> _Array | None:
        """The result, where its elements can be told without calculating."""
        first, *others = arguments
        if name in ("VSTACK", "HSTACK"):
            return _stacked(arguments) if name == "VSTACK" else _side_by_side(arguments)
        if name in ("DROP", "TAKE") and len(others) == 1 and re.fullmatch(r"-?\d+", others[0].whole):
            return _some_rows(first, int(others[0].whole), is_dropped=name == "DROP")
        if name == "SEQUENCE" and all(other.whole in ("", "1") for other in others):
            rows = int(first.whole) if first.whole.isdigit() else None
            return _Array("", lambda row, _: self._count(row + 1), rows)
        return None

    def _by_lambda(self, call: Call, arrays: list[_Array], names: _Names, is_result: bool) -> _Array:
        apply, last = self._function(call.arguments[-1], names), arrays[-1]
        if call.name == "MAP":
            return _cell_by_cell(arrays, apply)
        if call.name == "BYROW":
            columns = range(last.columns or 1)
            return _Array("", lambda row, _: apply([",".join(last.at(row, at) for at in columns)]), last.rows)

        def scanned(row: int, _: int) -> str:
            if is_result and row:
                return apply([address(self._row - 1, self._column), last.at(row, 0)])
            total = "0" if arrays[0].whole == "()" else arrays[0].whole
            for earlier in range(row + 1):
                total = _within_limit(apply([_in_brackets(total), last.at(earlier, 0)]))
            return total

        return _Array("", scanned, last.rows)

    def _function(self, expression: Expression, names: _Names) -> Callable[[Sequence[str]], str]:
        """A LAMBDA, or a bare name such as SUM, as what it makes of the formulas of its arguments."""
        (function,) = expression
        if not isinstance(function, Call):
            return lambda texts: f"{function[0].removeprefix('_xleta.')}({','.join(texts)})"
        *parameters, body = function.arguments

        def applied(texts: Sequence[str]) -> str:
            given = dict(zip(map(self._name, parameters), map(_single, texts), strict=True))
            return self.array(body, {**names, **given}).at(0, 0)

        return applied


def _within_limit(text: str) -> str:
    if len(text) > _LONGEST:
        raise ValueError("too long")
    return text


def _single(text: str) -> _Array:
    return _Array(text, lambda _row, _column: text)


def _in_brackets(text: str) -> str:
    return text if TOKEN.fullmatch(text) else f"({text})"


def _bracketed(array: _Array) -> _Array:
    """So that it can stand between operators."""
    return replace(array, whole=_in_brackets(array.whole), element=lambda *at: _in_brackets(array.at(*at)))


def _range(sheet: str, rows: range, columns: range) -> _Array:
    prefix = "'" + sheet.replace("'", "''") + "'!" if sheet else ""
    corners = (f"${column_letters(columns[end])}${rows[end]}" for end in (0, -1))

    def element(row: int, column: int) -> str:
        letters = column_letters(columns[column])
        return prefix + (f"${letters}${rows[0]}" if len(rows) == 1 else f"{letters}{rows[row]}")

    return _Array(prefix + ":".join(dict.fromkeys(corners)), element, len(rows), len(columns))


def _constants(text: str) -> _Array:
    rows: list[list[str]] = [[]]
    for item in _CONSTANT.findall(text):
        if item == ";":
            rows.append([])
        else:
            rows[-1].append(item)
    return _Array(text, lambda row, column: rows[row][column], len(rows), len(rows[0]))


def _cell_by_cell(parts: Sequence[_Array], joined: Callable[[Sequence[str]], str]) -> _Array:
    if len(parts) == 1 and joined([""]) == "":
        return parts[0]
    return _Array(
        _within_limit(joined([part.whole for part in parts])),
        lambda row, column: joined([part.at(row, column) for part in parts]),
        _greatest([part.rows for part in parts]),
        _greatest([part.columns for part in parts]),
    )


def _greatest(sizes: list[int | None]) -> int | None:
    greatest = max(filter(None, sizes), default=1)
    return None if greatest == 1 and None in sizes else greatest


def _as_taken(function: str, arguments: list[_Array]) -> list[_Array]:
    """The arguments, with each that the function takes whole made a single value."""
    places = range(len(arguments)) if function in _TOTALS else _WHOLE_ARGUMENTS.get(function, ())
    taken = [_single(one.whole) if place in places else one for place, one in enumerate(arguments)]
    if function == "XLOOKUP" and arguments[1].columns == 1 and (width := arguments[2].columns or 1) > 1:
        # It gives a whole row of its results, so each cell looks in one column of them.
        taken[2] = _Array("", lambda _, column: f"INDEX({arguments[2].whole},0,{column + 1})", 1, width)
    return taken


def _is_a_whole_column(call: Call, arguments: list[_Array]) -> bool:
    return call.name == "INDEX" and arguments[1].whole in ("", "0")


def _stacked(parts: list[_Array]) -> _Array | None:
    heights = [part.rows or 0 for part in parts]
    if not all(heights[:-1]):
        return None

    def element(row: int, column: int) -> str:
        for part in parts:
            if part.rows is None or row < part.rows:
                return _bracketed(part).at(row, column)
            row -= part.rows
        raise IndexError(row)

    return _Array("", element, sum(heights) if all(heights) else None, _greatest([p.columns for p in parts]))


def _side_by_side(parts: list[_Array]) -> _Array | None:
    stacked = _stacked([_turned(part) for part in parts])
    return _turned(stacked) if stacked else None


def _turned(array: _Array) -> _Array:
    return _Array(array.whole, lambda row, column: array.at(column, row), array.columns, array.rows)


def _some_rows(array: _Array, count: int, *, is_dropped: bool) -> _Array | None:
    """A count below 0 is from the end."""
    if array.rows is None:
        return None
    rows = range(array.rows)
    kept = rows[count:] if (count >= 0) == is_dropped else rows[:count]
    return _Array("", lambda row, column: _bracketed(array).at(kept[row], column), len(kept), array.columns)
