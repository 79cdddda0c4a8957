"""VLOOKUP, INDEX, MATCH and their kin as rules."""

from dataclasses import replace
from typing import TYPE_CHECKING

from tablegen.lifting.expressions import Rule, call, filled, plus
from tablegen.lifting.lookup_tables import Line, LookupTables
from tablegen.lifting.parts import Column
from tablegen.lifting.patterns import as_constant, is_blank
from tablegen.lifting.syntax import Apply, Area, CannotLift, Edge, Listed, Tree

if TYPE_CHECKING:
    from tablegen.lifting.translation import Translator

_LOOKUPS = ("VLOOKUP", "HLOOKUP", "LOOKUP", "XLOOKUP", "MATCH", "INDEX")
_FALLING = -1.0  # tells MATCH that its range is sorted downwards
_PAST_ALL = 1e99  # Looking up a number greater than any finds the last.
_MOST_LINES = 100  # of a range that is whole rows or whole columns
_TRUE, _FALSE = Apply("TRUE", ()), Apply("FALSE", ())


class Lookups:
    def __init__(self, translator: "Translator") -> None:
        self._translator, self._references = translator, translator.references
        self._draft = self._references.draft
        self._tables = LookupTables(self._draft, self._references.host)

    def rule(self, tree: Apply) -> Rule | None:
        if tree.name not in _LOOKUPS:
            return None
        if choice := _with_choice_outside(tree):
            return self._translator.value(choice)
        arguments = tuple(map(self._pinned, tree.arguments))
        return self._by_value(tree.name, arguments) or self._by_place(tree.name, arguments)

    def _by_value(self, name: str, arguments: tuple[Tree, ...]) -> Rule | None:
        match name, arguments:
            case "VLOOKUP" | "HLOOKUP", (wanted, table, place, *flag):
                return self._in_line(wanted, _lines(table, name == "VLOOKUP"), place, not _is_exact(flag))
            case "LOOKUP", (float() as huge, keys, *_) if huge >= _PAST_ALL and arguments[-1] == keys:
                return call("last", self._range(keys)[0])
            case "LOOKUP", (wanted, table, *found) if len(found) < 2:
                lines = _lines(table, _is_upright(table))
                return self._lookup(wanted, lines[0], (found or lines)[-1], is_sorted=True)
            case "XLOOKUP", (wanted, keys, found, *more):
                return self._xlookup(wanted, keys, found, *more)
            case "INDEX", (found, Apply("MATCH", (wanted, keys, *flag))) if flag != [_FALLING]:
                return self._lookup(wanted, self._pinned(keys), found, is_sorted=not _is_exact(flag))
        return None

    def _by_place(self, name: str, arguments: tuple[Tree, ...]) -> Rule | None:
        match name, arguments:
            case "INDEX", (table, row, column):
                return self._translator.value(_in_grid(table, row, column))
            case "INDEX", (found, place):
                cells, before = self._range(found)
                return call("index", cells, plus(self._translator.number(place), -before))
            case "MATCH", (wanted, keys, *flag):
                (cells, before), key = self._range(keys), self._translator.value(wanted)
                if flag == [_FALLING]:
                    return plus(filled("count_if(a >= b)", cells, key), before)
                return plus(call("match" if _is_exact(flag) else "band", key, cells), before)
        return None

    def _pinned(self, tree: Tree) -> Tree:
        """A range that slides down with its lookup, as it stands where that formula starts."""
        host, rows = self._references.host, self._references.rows
        if not (isinstance(tree, Area) and tree.slides and isinstance(host, Column) and host.pattern):
            return tree
        if len(rows) > 1:
            self._draft.tell(
                host, "looks in a range that slides down for want of $. The lab holds it in place."
            )
        row = host.rows[min(host.pattern.usual.rows[0], rows[0])]
        return replace(tree, top=Edge(tree.top.at(row), False), bottom=Edge(tree.bottom.at(row), False))

    def _in_line(self, wanted: Tree, lines: list[Tree], place: Tree, is_sorted: bool) -> Rule:
        if not isinstance(place, float):
            options = [self._lookup(wanted, lines[0], line, is_sorted=is_sorted) for line in lines]
            return call("choose", self._translator.number(place), *options)
        if not 1 <= place <= len(lines):
            raise CannotLift("looks in a column that its range lacks")
        return self._lookup(wanted, lines[0], lines[int(place) - 1], is_sorted=is_sorted)

    def _xlookup(
        self, wanted: Tree, keys: Tree, found: Tree, otherwise: Tree = None, mode: Tree = None, *order: Tree
    ) -> Rule:
        if mode not in (None, -1, 0, 1) or order not in ((), (1,)):
            raise CannotLift("looks up a pattern, or searches from the end")
        if mode == 1:  # the first key that is at least the wanted value
            cells, results = self._range(keys)[0], self._range(found)[0]
            rule = filled("index(a, count_if(b < c) + 1)", results, cells, self._translator.number(wanted))
        else:
            rule = self._lookup(wanted, keys, found, is_sorted=mode == -1)
        return rule if otherwise is None else call("if_error", rule, self._translator.value(otherwise))

    def _lookup(self, wanted: Tree, keys: Tree, found: Tree, *, is_sorted: bool) -> Rule:
        key = self._translator.number(wanted) if is_sorted else self._translator.value(wanted)
        starts, results = self._constants(keys), self._constants(found)
        if starts and results:
            return self._in_constants(key, starts, results, is_sorted)
        (keys_range, before), (results_range, results_before) = self._range(keys), self._range(found)
        return _found(key, keys_range, results_range, is_sorted, before - results_before)

    def _in_constants(self, key: Rule, starts: Line, results: Line, is_sorted: bool) -> Rule:
        """A heading among numbers is passed over, and words are matched exactly."""
        numbers = starts.rows_holding(float)
        rows, is_sorted = numbers or starts.rows_holding(str), is_sorted and bool(numbers)
        starts, results = starts.kept(rows), results.kept(rows)
        if is_sorted and (draw := self._tables.draw(key, starts, results)):
            return draw
        keys_range, results_range = self._tables.ranges(starts, results)
        return _found(key, keys_range, results_range, is_sorted)

    def _constants(self, tree: Tree) -> Line | None:
        if isinstance(tree, Listed):
            return Line([value for row in tree.rows for value in row], [])
        if not isinstance(tree, Area):
            raise CannotLift("looks in a range that is worked out")
        if self._references.moves(tree) or self._draft.varies(places := self._references.places(tree)):
            return None
        return Line(
            [None if is_blank(value) else as_constant(value) for value in self._draft.values(places)], places
        )

    def _range(self, tree: Tree) -> tuple[Rule, int]:
        """A row or a column as a range, and how many of its cells stand before that range's first."""
        if line := self._constants(tree):
            numbers, words = line.rows_holding(float), line.rows_holding(str)
            rows = numbers if numbers and words[-1:] < numbers[:1] else sorted(numbers + words)
            first, stop = (rows[0], rows[-1] + 1) if rows else (0, 0)
            return self._tables.ranges(line.kept(range(first, stop)))[0], first
        assert isinstance(tree, Area)
        if tree.top == tree.bottom:
            return self._translator.across(tree), 0
        span = self._translator.span(tree)
        return self._references.range_of(span), span.before


def _found(key: Rule, keys: Rule, results: Rule, is_sorted: bool, lead: int = 0) -> Rule:
    """The result beside the key, or `lead` places further on."""
    if is_sorted and not lead:
        return call("lookup", key, keys, results)
    return call("index", results, plus(call("band" if is_sorted else "match", key, keys), lead))


def _with_choice_outside(lookup: Apply) -> Apply | None:
    """A lookup in one of several ranges as one of several lookups, as a Markov chain needs."""
    for place, argument in enumerate(lookup.arguments):
        if choice := _choice_of_ranges(argument):
            before, after = lookup.arguments[:place], lookup.arguments[place + 1 :]
            test, *options = choice.arguments
            return Apply(
                choice.name, (test, *(Apply(lookup.name, (*before, one, *after)) for one in options))
            )
    return None


def _choice_of_ranges(tree: Tree) -> Apply | None:
    """The IF or CHOOSE that the tree comes to, if it picks a range, or MATCH's place in one."""
    match tree:
        case Apply("INDEX", (Area() as table, row, 0.0 | None)) if len(table.columns) > 1:
            return Apply("CHOOSE", (row, *_lines(table, False)))
        case Apply("INDEX", (Area() as table, 0.0 | None, column)) if table.top != table.bottom:
            return Apply("CHOOSE", (column, *_lines(table, True)))
        case Apply("IF" | "CHOOSE", (_, Area(is_cell=False), *_)):
            return tree
        case Apply("MATCH"):
            return _with_choice_outside(tree)
    return None


def _in_grid(table: Tree, row: Tree, column: Tree) -> Tree:
    """INDEX(table, row, column) as INDEX of one line."""
    options = [Apply("INDEX", (line, row)) for line in _lines(table, True)]
    if len(_lines(table, False)) == 1:
        return Apply("INDEX", (table, column))
    if column is None or (isinstance(column, float) and 1 <= column <= len(options)):
        return options[int(column or 1) - 1]
    return Apply("CHOOSE", (column, *options))


def _is_exact(flag: list[Tree]) -> bool:
    if flag and not isinstance(flag[0], float | None) and flag[0] not in (_TRUE, _FALSE):
        raise CannotLift("works out whether its lookup is exact")
    return bool(flag) and flag[0] in (0, None, _FALSE)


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
        return [replace(table, columns=range(column, column + 1)) for column in table.columns[:_MOST_LINES]]
    if table.top.moves != table.bottom.moves:  # A range that grows has more rows than can be told.
        return [table] * _MOST_LINES
    rows = range(table.top.row, table.bottom.row + 1)[:_MOST_LINES]
    return [replace(table, top=Edge(row, table.top.moves), bottom=Edge(row, table.top.moves)) for row in rows]
