"""Lookups as rules. One that a random number goes straight into becomes a distribution."""

import ast
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from tablegen.lifting import labels
from tablegen.lifting.expressions import Rule, call, filled, plain, plus
from tablegen.lifting.parts import Column, Data, Table
from tablegen.lifting.patterns import is_blank
from tablegen.lifting.syntax import Apply, Area, CannotLift, Edge, Listed, Tree
from tablegen.reading import ErrorValue
from tablegen.reading.formulas import Place

if TYPE_CHECKING:
    from tablegen.lifting.translation import Translator

LOOKUPS = ("VLOOKUP", "HLOOKUP", "LOOKUP", "XLOOKUP", "MATCH", "INDEX")
_MOST_DIGITS = 6
_FALLING = -1.0  # tells MATCH that its range is sorted downwards
_DECIMALS = 12  # of a probability: the difference of two edges, without its float noise
_WORDS_OF_A_GROUP = 2  # a longer text over a table is a caption
_PLAIN_HEADINGS = ("value", "values", "valor", "x")


class Constants(NamedTuple):
    """A row or a column of cells that never vary. `places` is empty for constants in braces."""

    values: list[float | str | None]
    places: list[Place]

    def kept(self, rows: Sequence[int]) -> "Constants":
        values = [self.values[row] if row < len(self.values) else None for row in rows]
        return Constants(values, [self.places[row] for row in rows if row < len(self.places)])


class Lookups:
    def __init__(self, translator: "Translator") -> None:
        self._translator, self._references = translator, translator.references
        self._draft = translator.references.draft

    def rule(self, tree: Apply) -> Rule | None:
        match tree.name, tuple(map(self._pinned, tree.arguments)) if tree.name in LOOKUPS else tree.arguments:
            case "VLOOKUP" | "HLOOKUP", (wanted, table, place, *flag):
                return self._by_place(
                    wanted, _lines(table, tree.name == "VLOOKUP"), place, not _is_exact(flag)
                )
            case "LOOKUP", (float() as huge, Area() as keys, *found) if huge >= 1e99 and found in (
                [],
                [keys],
            ):
                return call("last", self._range(keys)[0])
            case "LOOKUP", (wanted, table):
                lines = _lines(table, _is_upright(table))
                return self._lookup(wanted, lines[0], lines[-1], is_sorted=True)
            case "LOOKUP", (wanted, keys, found):
                return self._lookup(wanted, _lines(keys, _is_upright(keys))[0], found, is_sorted=True)
            case "XLOOKUP", (wanted, keys, found, *more):
                return self._xlookup(wanted, keys, found, *more)
            case "INDEX", (found, Apply("MATCH", (wanted, keys, *flag))) if flag != [_FALLING]:
                return self._lookup(wanted, self._pinned(keys), found, is_sorted=not _is_exact(flag))
            case "INDEX", (table, row, column, *_):
                return self._in_grid(table, row, column)
            case "INDEX", (found, place):
                cells, before = self._range(found)
                return call("index", cells, plus(self._translator.number(place), -before))
            case "MATCH", (wanted, keys, flag) if flag == _FALLING:
                cells, before = self._range(keys)
                return plus(filled("count_if(a >= b)", cells, self._translator.number(wanted)), before)
            case "MATCH", (wanted, keys, *flag):
                cells, before = self._range(keys)
                return plus(
                    call("match" if _is_exact(flag) else "band", self._translator.value(wanted), cells),
                    before,
                )
        return None

    def _pinned(self, tree: Tree) -> Tree:
        """A range that slides down with its lookup, as it stands where that formula starts."""
        host = self._references.host
        slides = isinstance(tree, Area) and tree.top != tree.bottom and tree.top.moves and tree.bottom.moves
        if not (slides and isinstance(tree, Area) and isinstance(host, Column) and host.pattern):
            return tree
        row = host.rows[min(host.pattern.usual.rows[0], self._references.rows[0])]
        if len(self._references.rows) > 1:
            self._draft.notes.append(
                (host, "looks in a range that slides down for want of $. The lab holds it in place.")
            )
        return replace(tree, top=Edge(tree.top.at(row), False), bottom=Edge(tree.bottom.at(row), False))

    def _by_place(self, wanted: Tree, lines: list[Tree], place: Tree, is_sorted: bool) -> Rule:
        if not isinstance(place, float):
            options = [self._lookup(wanted, lines[0], line, is_sorted=is_sorted) for line in lines]
            return call("choose", self._translator.number(place), *options)
        if not 1 <= place <= len(lines):
            raise CannotLift("looks in a column that its range lacks")
        return self._lookup(wanted, lines[0], lines[int(place) - 1], is_sorted=is_sorted)

    def _in_grid(self, table: Tree, row: Tree, column: Tree) -> Rule | None:
        if len(_lines(table, False)) == 1:
            return self.rule(Apply("INDEX", (table, column)))
        options = [Apply("INDEX", (line, row)) for line in _lines(table, True)]
        is_known = isinstance(column, float) and 1 <= column <= len(options)
        chosen = (
            options[int(column) - 1]
            if is_known and isinstance(column, float)
            else Apply("CHOOSE", (column, *options))
        )
        return self._translator.value(options[0] if column is None else chosen)

    def _xlookup(
        self, wanted: Tree, keys: Tree, found: Tree, otherwise: Tree = None, mode: Tree = None, *_: Tree
    ) -> Rule:
        if mode == 1:  # the first key that is at least the wanted value
            (cells, _before), results = self._range(keys), self._range(found)[0]
            rule = filled("index(a, count_if(b < c) + 1)", results, cells, self._translator.number(wanted))
        elif mode in (None, 0, -1):
            rule = self._lookup(wanted, keys, found, is_sorted=mode == -1)
        else:
            raise CannotLift("looks up a pattern")
        return rule if otherwise is None else call("if_error", rule, self._translator.value(otherwise))

    def _lookup(self, wanted: Tree, keys: Tree, found: Tree, *, is_sorted: bool) -> Rule:
        key = self._translator.number(wanted) if is_sorted else self._translator.value(wanted)
        starts, results = self._constants(keys), self._constants(found)
        if starts and results:
            numbers = [row for row, start in enumerate(starts.values) if isinstance(start, float)]
            rows = numbers or [row for row, start in enumerate(starts.values) if start is not None]
            starts, results, is_sorted = starts.kept(rows), results.kept(rows), is_sorted and bool(numbers)
            if is_sorted and (draw := self._draw(key, starts, results)):
                return draw
            results_range, keys_range = self._columns(results, starts)
            lead = 0
        else:
            (keys_range, before), (results_range, results_before) = self._range(keys), self._range(found)
            lead = before - results_before
        if is_sorted and not lead:
            return call("lookup", key, keys_range, results_range)
        return call(
            "index", results_range, plus(call("band" if is_sorted else "match", key, keys_range), lead)
        )

    def _constants(self, tree: Tree) -> Constants | None:
        if isinstance(tree, Listed):
            return Constants([value for row in tree.rows for value in row], [])
        if not isinstance(tree, Area):
            raise CannotLift("looks in a range that is worked out")
        if self._references.moves(tree) or self._draft.varies(places := self._references.places(tree)):
            return None
        values = self._draft.values(places)
        if error := next((value for value in values if isinstance(value, ErrorValue)), None):
            raise CannotLift(f"looks in a range that holds the error {error}")
        return Constants(
            [
                None if is_blank(value) else value if isinstance(value, str) else float(value or 0)
                for value in values
            ],
            places,
        )

    def _range(self, tree: Tree) -> tuple[Rule, int]:
        """A row or a column as a range, and how many of its cells stand before that range's first."""
        if constants := self._constants(tree):
            rows = [row for row, value in enumerate(constants.values) if value is not None]
            if any(isinstance(value, float) for value in constants.values) and isinstance(
                constants.values[rows[0]], str
            ):
                rows = rows[1:]  # its heading
            if not rows:
                raise CannotLift("looks in an empty range")
            return self._columns(constants.kept(range(rows[0], rows[-1] + 1)))[0], rows[0]
        assert isinstance(tree, Area)
        if tree.top == tree.bottom:
            return self._translator.across(tree), 0
        span = self._translator.span(tree)
        return self._references.range_of(span), span.before

    def _title(self, line: Constants) -> str:
        if not line.places:
            return ""
        sheet, row, column = line.places[0]
        if len(line.places) > 1 and line.places[1][1] == row:
            return labels.text_at(self._draft.source, (sheet, row, column - 1))
        return next(iter(labels.headings(self._draft.source, sheet, column, row)), "")

    def _columns(self, results: Constants, *others: Constants) -> list[Rule]:
        """The ranges of a table that holds these lines side by side. The results go last, as for VLOOKUP."""
        draft, lead = self._draft, (others or (results,))[0]
        if not lead.values:
            raise CannotLift("looks in an empty range")
        sheet, top, _ = lead.places[0] if lead.places else self._references.host.place
        rows = range(top, top + len(lead.values))
        same = (
            table for table in draft.tables if table.is_lookup and (table.sheet, table.rows) == (sheet, rows)
        )
        table = next((table for table in same if lead.places and self._adjoins(table, lead.places[0])), None)
        table = table or draft.new_table(sheet, rows, self._table_title(results, lead), is_lookup=True)
        columns = []
        for line, otherwise in (*((other, "From") for other in others), (results, "Value")):
            first = line.places[0] if line.places else (sheet, top, -len(table.columns))
            values = [0 if value is None else plain(value) for value in line.values]
            if first not in table.columns:
                title = labels.different(
                    self._title(line) or otherwise, (one.title for one in table.columns.values())
                )
                words = "value" if title.casefold() == table.title.casefold() else title
                name = draft.names.new(f"{table.title} {words}", "listed")
                table.columns[first] = draft.add(
                    Column(
                        name=name,
                        title=title,
                        sheet=sheet,
                        rows=rows,
                        columns=range(max(1, first[2]), max(1, first[2]) + 1),
                        table=table,
                        keys={"values": values},
                        is_frozen=True,
                    )
                )
            columns.append(ast.Name(table.columns[first].name))
        return [columns[-1], *columns[:-1]]

    def _adjoins(self, table: Table, first: Place) -> bool:
        """Whether a cell is in the table's first row, with no empty one between."""
        sheet, row, column = first
        stretches = (
            range(min(column, other), max(column, other))
            for _, top, other in table.columns
            if top == row and other > 0
        )
        return any(
            all(self._draft.source.is_filled((sheet, row, at)) for at in stretch) for stretch in stretches
        )

    def _table_title(self, results: Constants, starts: Constants) -> str:
        """Its defined name; or else the heading of its results, after any short one over its ranges."""
        source = self._draft.source
        if results.places and (name := source.name_of(results.places[0])):
            return name.removesuffix(" value")
        title = self._title(results)
        if not title or title.casefold() in _PLAIN_HEADINGS or title.casefold().startswith("column"):
            title = self._references.host.title
        sheet, row, column = starts.places[0] if starts.places else (self._references.host.sheet, 1, 1)
        group = "".join(labels.headings(source, sheet, column, row)[1:])
        is_apt = 0 < len(group.split()) <= _WORDS_OF_A_GROUP and group.casefold() not in title.casefold()
        return title if not is_apt else group if title.casefold() in group.casefold() else f"{group} {title}"

    def _draw(self, key: Rule, starts: Constants, results: Constants) -> Rule | None:
        """The lookup as a draw, if its key is a random number and a distribution can have the same edges."""
        match key:
            case ast.IfExp(ast.Compare(ast.Name(name), [ast.Eq()], [ast.Constant(0)]), _, ast.Name(same)) if (
                name == same
            ):
                key = key.orelse if self._ends(name)[0] > 0 else key  # 00 stands for 100, and never comes.
        column = self._draft.parts.get(key.id) if isinstance(key, ast.Name) else None
        if not (isinstance(column, Column) and column.keys.get("random")):
            return None
        edges = [float(plain(start)) for start in starts.values if isinstance(start, float)]
        keys = _distribution(edges, results.values, column.keys.get("between"))
        if not keys:
            return None
        return call(
            self._draft.distribution(self._table_title(results, starts), starts.places, keys).name, key
        )

    def _ends(self, name: str) -> Sequence[int]:
        ends: Sequence[int] = self._draft.parts[name].keys.get("between", (0, 1))
        return ends


def _distribution(
    edges: list[float], values: list[float | str | None], ends: Sequence[int] | None
) -> Data | None:
    """The keys of a table whose ranges start at the `edges`, for fractions or for whole numbers in `ends`."""
    first, top, more = 0.0, 1.0, {}
    if ends:
        digits = len(str(ends[1] - 1)) if ends[0] else len(str(ends[1]))
        first, top = float(ends[0]), 10.0**digits
        more = {"digits": digits} | ({} if first else {"digits_from": 0})
        if (
            first not in (0, 1)
            or digits > _MOST_DIGITS
            or ends[1] < first + top - 2
            or not all(map(float.is_integer, edges))
        ):
            return None
    if edges != sorted(edges) or edges[0] > first:
        return None
    rows = [row for row, edge in enumerate(edges) if edge < first + top]
    limits = [*(max(edges[row], first) for row in rows), first + top]
    kept = [values[row] for row in rows]
    if None in kept or len(set(map(type, kept))) > 1:
        return None
    chances = [plain(round((high - low) / top, _DECIMALS)) for low, high in pairwise(limits)]
    listed = [plain(value) for value in kept if value is not None]
    return {"distribution": "table", "values": listed, "probabilities": chances, **more}


def _is_exact(flag: list[Tree]) -> bool:
    if (
        flag
        and not isinstance(flag[0], float | None)
        and flag[0] not in (Apply("TRUE", ()), Apply("FALSE", ()))
    ):
        raise CannotLift("works out whether its lookup is exact")
    return bool(flag) and flag[0] in (0, None, Apply("FALSE", ()))


def _is_upright(table: Tree) -> bool:
    """Whether LOOKUP goes down a range, as it does unless the range is wider than high."""
    return len(_lines(table, True)) <= len(_lines(table, False))


def _lines(table: Tree, is_upright: bool) -> list[Tree]:
    """The columns of a range, or its rows."""
    if isinstance(table, Listed):
        return [Listed((line,)) for line in (zip(*table.rows, strict=True) if is_upright else table.rows)]
    if not isinstance(table, Area):
        raise CannotLift("looks in a range that is worked out")
    if is_upright:
        return [replace(table, columns=range(column, column + 1)) for column in table.columns[:100]]
    if table.top.moves != table.bottom.moves:
        return [table] * (len(table.columns) + 1)
    edges = (Edge(row, table.top.moves) for row in range(table.top.row, table.bottom.row + 1)[:101])
    return [replace(table, top=edge, bottom=edge) for edge in edges]
