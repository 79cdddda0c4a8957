"""What marking one file gives."""

from dataclasses import dataclass, field

from tablegen.colours import Tone
from tablegen.editing.annotate import Note
from tablegen.grading.cell_notes import CARRIED_NOTE, column_notes, mistake_notes
from tablegen.grading.mistakes import Group, Mistake, grouped, places_in_words
from tablegen.grading.pictures import Picture
from tablegen.language import tr

_SMALLEST_LOSS = 0.01  # scores have two decimals


class Untried(str):
    """A doubt that says only that formulas could not be tried. The teacher can settle all such at once."""

    __slots__ = ()


@dataclass(frozen=True)
class Part:
    name: str
    score: float
    max_score: float


@dataclass(frozen=True)
class Unearned:
    """Cells that follow from the student's own, and still earn nothing for their values."""

    cells: list[tuple[str, str]]  # sheet and cell
    why: str
    cost: float

    @property
    def title(self) -> str:
        return tr("Cells that earn nothing")

    @property
    def places(self) -> str:
        return places_in_words(self.cells)


@dataclass
class Marks:
    """Marks without parts mean that there is no score."""

    parts: list[Part]
    mistakes: list[Mistake] = field(default_factory=list)
    # Right values that lose marks: for want of a sound formula, or because they come from a wrong rule.
    formula_faults: list[Mistake] = field(default_factory=list)
    carried: list[tuple[str, str]] = field(default_factory=list)  # sheet and cell
    unearned: Unearned | None = None
    notes: list[str] = field(default_factory=list)  # for the student and the teacher
    doubts: list[str] = field(default_factory=list)  # for the teacher; any makes the status "review"
    pictures: list[Picture] = field(default_factory=list)
    is_untouched: bool = False  # no asked cell is filled in
    # The drawn numbers of a free-form table, by which two files with the same ones are noticed.
    fingerprint: tuple[float, ...] = ()

    @property
    def score(self) -> float:
        """Rounding never makes a full score of one with a mistake."""
        score, full = sum(part.score for part in self.parts), sum(part.max_score for part in self.parts)
        return round(score if full - score < 1e-9 else max(0.0, min(score, full - _SMALLEST_LOSS)), 2)

    @property
    def causes(self) -> list[Group]:
        """The mistakes and faults by what caused them, the dearest first."""
        return sorted(
            grouped([*self.mistakes, *self.formula_faults]), key=lambda group: -round(group.cost, 6)
        )

    def annotations(self) -> list[Note]:
        """Where a cell has several, the first counts."""
        unearned = (
            column_notes(self.unearned.cells, Tone.UNEARNED, self.unearned.why) if self.unearned else []
        )
        return [
            *mistake_notes(self.mistakes, self.formula_faults),
            *unearned,
            *column_notes(self.carried, Tone.CARRIED, tr(CARRIED_NOTE)),
        ]
