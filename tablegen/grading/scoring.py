"""Shares a lab's points out among its cells, and adds up what a student earned."""

from collections import Counter
from collections.abc import Collection, Container
from typing import NamedTuple

from tablegen.grading.marks import Part
from tablegen.grading.task import CellId, Questions


class Worth(NamedTuple):
    value: float
    formula: float


class Points:
    """What each of `cells` is worth. They are the asked cells in which a value applies."""

    def __init__(self, questions: Questions, cells: Collection[CellId]) -> None:
        self._questions, self._cells = questions, cells
        lab, sheet_of, counts = questions.lab, questions.sheet_of, Counter(key for key, _ in cells)
        weights = {
            key: questions.weights[key] * (counts[key] if questions.scheme.by_cell else 1) for key in counts
        }
        totals = Counter[str]()
        for key, weight in weights.items():
            totals[sheet_of(key)] += weight  # type: ignore[assignment]
        sheets = {sheet: questions.sheet_weights[sheet] for sheet, total in totals.items() if total}
        shares = {
            key: sheets[sheet_of(key)] * w / totals[sheet_of(key)] if w else 0.0 for key, w in weights.items()
        }
        with_formulas = sum(share for key, share in shares.items() if questions.needs_formula(key))
        for_formulas = lab.points * lab.formula_share if with_formulas else 0.0
        whole = sum(shares.values()) or 1.0
        self._worth = {
            key: Worth(
                (lab.points - for_formulas) * share / whole / counts[key],
                for_formulas * share / with_formulas / counts[key]
                if share and questions.needs_formula(key)
                else 0.0,
            )
            for key, share in shares.items()
        }

    def lost(self, cell: CellId, values: Container[CellId], formulas: Container[CellId]) -> float:
        """What a cell fails to earn, given the cells that earn for their values and their formulas."""
        worth = self._worth[cell[0]]
        return (0.0 if cell in values else worth.value) + (0.0 if cell in formulas else worth.formula)

    def parts(self, values: Container[CellId], formulas: Container[CellId]) -> list[Part]:
        """The points of each sheet, then those for formulas."""
        sheets: dict[str, list[tuple[float, bool]]] = {}
        for cell in self._cells:
            sheet = self._questions.sheet_of(cell[0])
            sheets.setdefault(sheet, []).append((self._worth[cell[0]].value, cell in values))
        sheets["Formulas"] = [(self._worth[cell[0]].formula, cell in formulas) for cell in self._cells]
        parts = [
            Part(name, sum(points for points, earned in cells if earned), sum(points for points, _ in cells))
            for name, cells in sheets.items()
        ]
        return [part for part in parts if part.max_score]
