"""Functions of whole ranges as rules: SUM, MAX and their kin, and those that ask where cells are."""

import ast
from dataclasses import replace
from typing import TYPE_CHECKING

from tablegen.lifting.expressions import Rule, call, constant, constant_in, filled, plus, total
from tablegen.lifting.syntax import Apply, Area, CannotLift, Tree

if TYPE_CHECKING:
    from tablegen.lifting.translation import Translator

_ON_SOME_ROWS = {"SUM": "sum_if", "AVERAGE": "average_if"}
_SUBTOTALS = {1: "AVERAGE", 2: "COUNT", 3: "COUNTA", 4: "MAX", 5: "MIN", 7: "STDEV", 9: "SUM", 10: "VAR"}
_FEW_ACROSS = 4  # more neighbouring cells than this read better as across()


class Aggregates:
    def __init__(self, translator: "Translator") -> None:
        self._translator, self._references = translator, translator.references
        self._draft = self._references.draft

    def rule(self, tree: Apply) -> Rule | None:
        match tree.name, tree.arguments:
            case "SUM" | "AVERAGE", (Area() as area,):
                return self._on_some_rows(tree.name, area)
            case "SUM", (only,):
                return self._translator.number(only)
            case "SUBTOTAL", (float() as kind, *cells) if kind % 100 in _SUBTOTALS:
                return self._translator.value(Apply(_SUBTOTALS[int(kind % 100)], tuple(cells)))
            case "COUNT", (_, *_):
                counts = [
                    call("count", cells) for part in tree.arguments for cells in self.many(part, "count")
                ]
                return total(counts or [constant(0)])
            case "RANK" | "RANK.EQ", (number, cells, *order):
                sign = ">" if order in ([], [0.0]) else "<"
                return filled(
                    f"count_if(a {sign} b) + 1", self.range_of(cells), self._translator.number(number)
                )
            case "QUARTILE" | "QUARTILE.INC", (cells, float() as quarter):
                return filled("percentile(a, b)", self.range_of(cells), quarter / 4)
        return self._of_places(tree)

    def _of_places(self, tree: Apply) -> Rule | None:
        references = self._references
        match tree.name, tree.arguments:
            case "ROW", ():
                return self._row(0) if references.table else constant(references.sheet_row)
            case "ROW", (Area() as area,):
                return (
                    self._row(area.top.row)
                    if references.moves(area)
                    else constant(area.top.at(references.sheet_row))
                )
            case "ROWS" | "COUNTA", (Area() as area,):
                return self._how_many(area, with_empty=tree.name == "ROWS")
            case "OFFSET", (Area() as cell, down, 0.0 | None) if cell.is_cell and references.moves(cell):
                return references.looking_back(cell, self._translator.number(Apply("negate", (down,))))
        return None

    def _row(self, distance: int) -> Rule:
        """The number that the sheet gives the row so far below the formula's."""
        assert self._references.table
        counter = ast.Name(self._draft.counter(self._references.table))
        return plus(counter, self._references.host.rows.start - 1 + distance)

    def _how_many(self, area: Area, *, with_empty: bool) -> Rule:
        """ROWS or COUNTA of a range. Where that is the table's length, the rule follows the length."""
        references, length = self._references, len(self._draft.main.rows)
        if references.moves(area) and not area.top.moves:
            return self._row(area.bottom.row - area.top.row + 1)
        if references.moves(area):
            raise CannotLift("counts the cells of a range that slides down with it")
        block = references.block(area)
        count = len(block.rows if with_empty else list(self._draft.source.filled_places(block)))
        if self._draft.region.meets(block) and abs(count - length) <= 1:
            return plus(call("count", references.counted(self._draft.main)), count - length)
        return constant(count)

    def _on_some_rows(self, name: str, area: Area) -> Rule | None:
        """A sum or an average, if it is of only some rows of one column."""
        references = self._references
        if window := references.window(area):
            return call(_ON_SOME_ROWS[name], *window)
        if len(area.columns) > 1 or area.is_cell or references.listed(area) is not None:
            return None
        span = self._translator.span(area)
        if not span.rows or span.outside or (name == "SUM" and span.lacks_only_blanks):
            return None
        return call(
            _ON_SOME_ROWS[name], references.whole(span.column, span.part), *references.row_tests(span)
        )

    def paired(self, trees: tuple[Tree, ...]) -> list[Rule]:
        """Ranges that are read cell by cell together, though they may start in different rows."""
        if any(not isinstance(tree, Area) or self._references.moves(tree) for tree in trees):
            return list(map(self.range_of, trees))
        starts = [span.rows.start if span.rows else 0 for span in map(self._translator.span, trees)]
        return [self.range_of(tree, max(starts) - start) for tree, start in zip(trees, starts, strict=True)]

    def range_of(self, tree: Tree, lag: int = 0) -> Rule:
        if isinstance(tree, Area) and tree.top == tree.bottom and self._references.moves(tree):
            return self._translator.across(tree)
        if (span := self._translator.span(tree)).outside:
            raise CannotLift("reads cells outside the table along with a column")
        return self._references.range_of(span, lag)

    def many(self, tree: Tree, function: str) -> list[Rule]:
        """The arguments that stand for one of SUM, MAX and their kin, which pass over text in cells."""
        references = self._references
        if not isinstance(tree, Area):
            return [self._translator.number(tree)]
        if (cells := [references.cell(tree)] if tree.is_cell else references.listed(tree)) is not None:
            return self._listed(tree, cells) or [constant(0)] * (function in ("sum", "max"))
        rules = []
        for span in references.spans(tree):
            whole = replace(span, rows=None) if function == "sum" and span.lacks_only_blanks else span
            rules += [*map(references.fixed, span.outside), references.range_of(whole)]
        return rules

    def _listed(self, area: Area, cells: list[Rule]) -> list[Rule]:
        is_a_long_row = area.top == area.bottom and len(cells) == len(area.columns) > _FEW_ACROSS
        if (
            is_a_long_row
            and self._references.moves(area)
            and all(isinstance(cell, ast.Name) for cell in cells)
        ):
            return [self._translator.across(area)]
        return [cell for cell in cells if not isinstance(constant_in(cell), str)]
