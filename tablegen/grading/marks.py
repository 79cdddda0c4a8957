"""What marking one file gives, and how right cells become points."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from tablegen.editing.annotate import Note, Tone
from tablegen.grading.cell_notes import carried_notes, mistake_notes
from tablegen.grading.mistakes import Mistake
from tablegen.scenario.lab import Lab

MAIN_SHEET = "Simulation"
_MAIN_WEIGHT, _OTHER_WEIGHT = 3.0, 1.0


@dataclass
class Tally:
    """Of one sheet's asked cells, how many are right, and how many of those have a sound formula."""

    asked: int = 0
    right: int = 0
    formulas: int = 0


@dataclass(frozen=True)
class Part:
    name: str
    score: float
    max_score: float


@dataclass
class Marks:
    parts: list[Part]
    mistakes: list[Mistake] = field(default_factory=list)
    # Right values that lose the formula marks.
    formula_faults: list[Mistake] = field(default_factory=list)
    carried: list[tuple[str, str]] = field(default_factory=list)  # sheet and cell
    notes: list[str] = field(default_factory=list)  # for the student and the teacher
    doubts: list[str] = field(default_factory=list)  # for the teacher; any makes the status "review"
    # The drawn numbers of a free-form table, by which two files with the same ones are noticed.
    fingerprint: tuple[float, ...] = ()

    @property
    def score(self) -> float:
        return round(sum(part.score for part in self.parts), 2)

    def annotations(self) -> list[Note]:
        return [
            *mistake_notes(self.mistakes),
            *mistake_notes(self.formula_faults, Tone.FORMULA),
            *carried_notes(self.carried),
        ]


def scored(lab: Lab, tallies: Mapping[str, Tally]) -> list[Part]:
    """The points of each sheet that has asked cells, then those for formulas."""
    chosen = {name.casefold(): weight for name, weight in lab.weights.items()}
    weights = {
        name: chosen.get(name.casefold(), _MAIN_WEIGHT if name == MAIN_SHEET else _OTHER_WEIGHT)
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
