"""How the right cells of a free-form table become points."""

from collections.abc import Mapping
from dataclasses import dataclass

from tablegen.grading.marks import Part
from tablegen.grading.scheme import MAIN_SHEET, MAIN_WEIGHT, OTHER_WEIGHT
from tablegen.scenario.lab import Lab


@dataclass
class Tally:
    """Of one sheet's asked cells, how many are right, and how many of those have a sound formula."""

    asked: int = 0
    right: int = 0
    formulas: int = 0


def scored(lab: Lab, tallies: Mapping[str, Tally]) -> list[Part]:
    """The points of each sheet that has asked cells, then those for formulas."""
    chosen = {name.casefold(): weight for name, weight in lab.weights.items()}
    weights = {
        name: chosen.get(name.casefold(), MAIN_WEIGHT if name == MAIN_SHEET else OTHER_WEIGHT)
        for name, tally in tallies.items()
        if tally.asked
    }
    whole = sum(weights.values()) or 1.0
    share = lab.formula_share if lab.require_formulas else 0.0
    parts, formulas = [], 0.0
    for name, weight in weights.items():
        tally, points = tallies[name], lab.points * weight / whole
        parts.append(Part(name, points * (1 - share) * tally.right / tally.asked, points * (1 - share)))
        formulas += points * share * tally.formulas / tally.asked
    parts.append(Part("Formulas", formulas, lab.points * share))
    return [part for part in parts if part.max_score]
