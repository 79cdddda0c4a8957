"""Ranges that never vary, as a lookup table on Inputs or as a distribution with the same edges."""

import ast
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from tablegen.lifting import labels
from tablegen.lifting.draft import Draft
from tablegen.lifting.expressions import Rule, call, plain
from tablegen.lifting.parts import Column, Data, Distribution, Part, Table, of_kind
from tablegen.lifting.source import Block
from tablegen.lifting.syntax import CannotLift
from tablegen.reading.formulas import Place
from tablegen.scenario.section import MOST_RANDOM_DIGITS

_DECIMALS = 12  # of a probability: the difference of two edges, without its float noise
_WORDS_OF_A_GROUP = 2  # a longer text over a table is a caption
_PLAIN_HEADINGS = ("", "value", "values", "valor", "x", "column1")


class Line(NamedTuple):
    """A row or a column of constants. `places` is empty for those in braces."""

    values: list[float | str | None]
    places: list[Place]

    def kept(self, rows: Iterable[int]) -> "Line":
        rows = list(rows)
        values = [self.values[row] if row < len(self.values) else None for row in rows]
        return Line(values, [self.places[row] for row in rows if row < len(self.places)])

    def rows_holding(self, kind: type) -> list[int]:
        return [row for row, value in enumerate(self.values) if isinstance(value, kind)]


class LookupTables:
    def __init__(self, draft: Draft, host: Part) -> None:
        """`host` is the part whose formula looks in them."""
        self._draft, self._source, self._host = draft, draft.source, host

    def ranges(self, *lines: Line) -> list[Rule]:
        """The columns of one table that holds these lines. The last holds the results."""
        if not lines[0].values:
            raise CannotLift("looks in an empty range")
        for table in () if lines[0].places else self._draft.tables:  # the same constants in braces again
            columns = table.columns.values()
            if table.is_lookup and [one.keys.get("values") for one in columns] == [
                one.values for one in lines
            ]:
                return [ast.Name(column.name) for column in columns]
        table = self._table(lines[0], lines[-1])
        return [self._column(table, line, "Value" if line is lines[-1] else "From") for line in lines]

    def draw(self, key: Rule, starts: Line, results: Line) -> Rule | None:
        """The lookup as a draw, if its key is a random number and a distribution can have the same edges."""
        column = self._random_column(key)
        keys = column and _distribution(starts.values, results.values, column.keys.get("between"))
        if not (column and keys):
            return None
        title = self._title(starts, results)
        same = (part for part in of_kind(Distribution, self._draft.parts.values()) if part.keys == keys)
        found = next((part for part in same if part.title == title), None) or self._new_distribution(
            title, keys
        )
        return call(found.name, ast.Name(column.name))

    def _random_column(self, key: Rule) -> Part | None:
        """The column that the key is. IF(B5=0,100,B5) is B5 too, where that is never 0."""
        least = 0
        match key:
            case ast.IfExp(ast.Compare(ast.Name(name), [ast.Eq()], [ast.Constant(0)]), _, ast.Name(same)):
                key, least = ast.Name(name if name == same else ""), 1
        column = self._draft.parts.get(key.id) if isinstance(key, ast.Name) else None
        is_fit = column and column.keys.get("random") and column.keys.get("between", [0])[0] >= least
        return column if is_fit else None

    def _new_distribution(self, title: str, keys: Data) -> Part:
        name = self._draft.names.new(title, "distribution", "distribution", is_called=True)
        # The lab titles a distribution by its name, so IAT must not become Iat.
        capitals = {word.lower(): word for word in title.split() if word.isascii() and word.isupper()}
        name = "_".join(capitals.get(word, word) for word in name.split("_"))
        part = Distribution(name=name, title=title, keys=keys, is_frozen=True, block=self._host.block)
        return self._draft.add(part)

    def _table(self, starts: Line, results: Line) -> Table:
        sheet, top, _ = starts.places[0] if starts.places else self._host.place()
        rows = range(top, top + len(starts.values))
        for table in self._draft.tables if starts.places else ():
            is_alike = table.is_lookup and (table.sheet, table.rows) == (sheet, rows)
            if is_alike and any(self._are_joined(starts.places[0], other) for other in table.columns):
                return table
        return self._draft.new_table(sheet, rows, self._title(starts, results), is_lookup=True)

    def _are_joined(self, place: Place, other: Place) -> bool:
        """Whether two cells are in one row, with no empty one between."""
        between = range(min(place[2], other[2]), max(place[2], other[2]))
        return place[:2] == other[:2] and all(self._source.is_filled((*place[:2], at)) for at in between)

    def _column(self, table: Table, line: Line, otherwise: str) -> Rule:
        first = line.places[0] if line.places else ("", 0, len(table.columns))
        if first not in table.columns:
            title = labels.different(self._heading(line) or otherwise, self._draft.titles_in(table))
            words = "value" if title.casefold() == table.title.casefold() else title
            column = Column(
                name=self._draft.names.new(f"{table.title} {words}", "listed"),
                title=title,
                block=Block.down(table.sheet, table.rows, first[2]),
                table=table,
                keys={"values": [0 if value is None else plain(value) for value in line.values]},
                is_frozen=True,
            )
            table.columns[first] = self._draft.add(column)
        return ast.Name(table.columns[first].name)

    def _headings(self, line: Line) -> list[str]:
        if not line.places:
            return []
        sheet, row, column = line.places[0]
        if line.places[-1][2] > column:
            return [labels.text_at(self._source, (sheet, row, column - 1))]
        return labels.headings(self._source, sheet, column, row)

    def _heading(self, line: Line) -> str:
        return "".join(self._headings(line)[:1])

    def _title(self, starts: Line, results: Line) -> str:
        """Its defined name; or else the heading of its results, after any short one over its ranges."""
        if results.places and (name := self._source.name_of(results.places[0])):
            return name.removesuffix(" value")
        title, group = self._heading(results), "".join(self._headings(starts)[1:])
        if starts.places and results.places and results.places[0][1] < starts.places[0][1]:
            group = self._heading(starts)  # One of several rows under their results, as in a Markov chain.
        title = self._host.title if title.casefold() in _PLAIN_HEADINGS else title
        if len(group.split()) > _WORDS_OF_A_GROUP or group.casefold() in title.casefold():
            return title
        return group if title.casefold() in group.casefold() else f"{group} {title}"


def _distribution(
    starts: Sequence[object], values: Sequence[float | str | None], ends: list[int] | None
) -> Data:
    """The keys of a table with these ranges, for fractions or for whole numbers within `ends`; or none."""
    edges = [float(plain(start)) for start in starts if isinstance(start, float)]
    digit_keys = _digit_keys(edges, *ends) if ends else {}
    first, width = ends[0] if ends else 0, 10 ** digit_keys.get("digits", 0)
    if (ends and not digit_keys) or edges != sorted(edges) or edges[0] > first:
        return {}
    limits = [max(edge, first) for edge in edges if edge < first + width]
    kinds = set(map(type, values[: len(limits)]))
    if kinds not in ({float}, {str}):
        return {}
    chances = [round((high - low) / width, _DECIMALS) for low, high in pairwise([*limits, first + width])]
    listed = [plain(value or 0.0) for value in values[: len(limits)]]
    return {
        "distribution": "table",
        "values": listed,
        "probabilities": list(map(plain, chances)),
        **digit_keys,
    }


def _digit_keys(edges: list[float], low: int, high: int) -> Data:
    """For whole numbers that are digits, such as 0 to 99 or 1 to 100; or all but the last, as 1 to 99 is."""
    digits = len(str(high - low))
    fills_them = low in (0, 1) and 10**digits - (high - low + 1) <= 1 and digits <= MOST_RANDOM_DIGITS
    if not (fills_them and all(map(float.is_integer, edges))):
        return {}
    return {"digits": digits} | ({} if low else {"digits_from": 0})
