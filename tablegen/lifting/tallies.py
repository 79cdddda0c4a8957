"""COUNTIF, SUMIF, AVERAGEIF and their kin as rules."""

import ast
import re
from typing import TYPE_CHECKING

from tablegen.lifting.expressions import Rule, call, constant, filled, total
from tablegen.lifting.references import Span
from tablegen.lifting.syntax import Apply, Area, CannotLift, Tree
from tablegen.typed_numbers import parse_number

if TYPE_CHECKING:
    from tablegen.lifting.translation import Translator

COMPARISONS = {"=": "==", "<>": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
_CRITERION = re.compile(r"(<>|<=|>=|[<>=]|)(.*)", re.DOTALL)


class Tallies:
    def __init__(self, translator: "Translator") -> None:
        self._translator, self._references = translator, translator.references

    def rule(self, tree: Apply) -> Rule | None:
        match tree.name, tree.arguments:
            case "COUNTIF", (Area() as cells, criterion):
                return self._count(cells, criterion)
            case "COUNTIFS", (_, _, *_):
                return self._tally("count_if", None, tree.arguments)
            case "SUMIF" | "AVERAGEIF", (cells, criterion, *summed):
                return self.rule(Apply(f"{tree.name}S", (*(summed or [cells]), cells, criterion)))
            case "SUMIFS" | "AVERAGEIFS", (summed, *tests):
                return self._tally("sum_if" if tree.name == "SUMIFS" else "average_if", summed, tuple(tests))
        return None

    def _count(self, area: Area, criterion: Tree) -> Rule:
        if area.top == area.bottom and self._references.moves(area):
            return call("count_if", self._test(self._translator.across(area), criterion))
        references, counts = self._references, list[Rule]()
        for span in references.spans(area):
            test = self._test(references.whole(span.column, span.part), criterion)
            counts.append(call("count_if", test, *references.row_tests(span)))
            counts += [self._test(references.fixed(place), criterion) for place in span.outside]
        return total(counts) if counts else constant(0)

    def _tally(self, function: str, summed: Tree, pairs: tuple[Tree, ...]) -> Rule:
        if len(pairs) % 2:
            raise CannotLift("has a range without its test")
        spans = [self._translator.span(area) for area in (*pairs[::2], *filter(None, [summed]))]
        if len({(span.column.table, span.part, span.before) for span in spans}) > 1:
            raise CannotLift("reads ranges side by side that start in different rows")
        tests = [self._test(self._cells(span), test) for span, test in zip(spans, pairs[1::2], strict=False)]
        limited = next((span for span in spans if span.rows), spans[0])
        amounts = [self._cells(spans[-1])] if summed else []
        return call(function, *amounts, *tests, *self._references.row_tests(limited))

    def _cells(self, span: Span) -> Rule:
        if span.outside:
            raise CannotLift("counts cells outside the table along with a column")
        return self._references.whole(span.column, span.part)

    def _test(self, cells: Rule, criterion: Tree) -> Rule:
        """A criterion such as ">0" or "<="&B5 as a comparison with the cells."""
        sign, wanted = "=", None
        match criterion:
            case Apply("&", (str() as text, value)) if text in COMPARISONS:
                sign, wanted = text, self._translator.value(value)
            case _:
                wanted = self._translator.value(criterion)
                if isinstance(wanted, ast.Constant) and isinstance(wanted.value, str):
                    sign, wanted = _written_test(wanted.value)
        return filled(f"a {COMPARISONS[sign]} b", cells, wanted)


def _written_test(criterion: str) -> tuple[str, Rule]:
    sign, text = _CRITERION.findall(criterion)[0]
    if not text or re.search(r"(?<!~)[*?]", text):
        raise CannotLift("counts by a pattern, or by empty cells")
    number = {"TRUE": 1.0, "FALSE": 0.0}.get(text.upper(), parse_number(text, "."))
    return sign or "=", constant(re.sub(r"~([*?~])", r"\1", text) if number is None else number)
