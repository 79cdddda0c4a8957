"""Formulas that work on each cell of a range, as SUMPRODUCT(--(B2:B9=C2:C9)) does."""

import ast
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING

from tablegen.lifting import labels
from tablegen.lifting.expressions import Rule, call, filled, total
from tablegen.lifting.parts import Column
from tablegen.lifting.references import References
from tablegen.lifting.source import Block
from tablegen.lifting.syntax import Apply, Area, CannotLift, Edge, Tree
from tablegen.lifting.tallies import COMPARISONS

if TYPE_CHECKING:
    from tablegen.lifting.translation import Translator

_ON_EACH_CELL = (*COMPARISONS, "+", "-", "*", "/", "^", "negate", "ABS", "INT", "MOD", "ISNUMBER")
_OWN_ROW = Edge(0, moves=True)


class RowByRow:
    def __init__(self, translator: "Translator") -> None:
        self._translator, self._references = translator, translator.references
        self._draft = self._references.draft

    def rule(self, tree: Apply) -> Rule | None:
        match tree.name, tree.arguments:
            case "SUMSQ", (_, *_):
                return total(map(self._sum_of_squares, tree.arguments))
            case "COUNTBLANK", (Area() as cells,):
                return self._summed(Apply("=", (cells, "")))
            case "SUMPRODUCT", factors if any(isinstance(factor, Apply) for factor in factors):
                return self._summed(reduce(lambda left, right: Apply("*", (left, right)), factors))
        return None

    def _sum_of_squares(self, tree: Tree) -> Rule:
        if not isinstance(tree, Area) or tree.is_cell:
            return filled("a ** 2", self._translator.number(tree))
        if cells := self._references.listed(tree):
            return total(filled("a ** 2", cell) for cell in cells)
        return self._translator.value(Apply("SUMPRODUCT", (tree, tree)))

    def _summed(self, tree: Tree) -> Rule:
        """The sum of an added column, in which each row works the tree out for itself."""
        host, draft, main = self._references.host, self._draft, self._draft.main
        if self._references.table:
            raise CannotLift("works on a whole range at once, as an array")
        column = Column(
            name=draft.names.new(f"{host.name} term", "term"),
            title=labels.different(f"Term of {host.title}", draft.titles_in(main)),
            block=Block.down(main.sheet, main.rows, draft.region.columns[-1]),
            table=main,
            is_added=True,
        )
        in_rows = type(self._translator)(References(draft, column, list(range(len(main.rows)))))
        term = in_rows.number(self._in_own_row(tree))
        is_a_test = isinstance(term, ast.Compare | ast.Call)  # SUM passes over TRUE.
        column.keys = {"rule": ast.unparse(filled("a * 1", term) if is_a_test else term)}
        return call("sum", ast.Name(draft.add(column).name))

    def _in_own_row(self, tree: Tree, is_each: bool = True) -> Tree:
        """The tree as it would stand in the table. Within AVERAGE and the like, a range stays whole."""
        match tree:
            case Apply(name, arguments):
                is_each &= name in _ON_EACH_CELL
                return replace(tree, arguments=tuple(self._in_own_row(one, is_each) for one in arguments))
            case Area():
                block, main = self._references.block(tree), self._draft.main
                if tree.is_cell or not is_each:
                    top, bottom = Edge(block.rows[0], moves=False), Edge(block.rows[-1], moves=False)
                    return Area(block.sheet, tree.columns, top, bottom)
                if (block.sheet, block.rows, len(block.columns)) != (main.sheet, main.rows, 1):
                    raise CannotLift(
                        "works on each cell of a range that is not one whole column of the table"
                    )
                return Area(block.sheet, tree.columns, _OWN_ROW, _OWN_ROW)
        return tree
