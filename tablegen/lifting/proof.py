"""Runs the workbook and the scenario on the same random numbers, and compares every cell."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from tablegen.lifting.draft import Draft
from tablegen.lifting.parts import Column, Part, of_kind
from tablegen.lifting.patterns import is_blank
from tablegen.lifting.trials import Trial, key_of
from tablegen.lifting.workbook_copy import WorkbookCopy
from tablegen.reading import ErrorValue, Value
from tablegen.reading.formulas import Place
from tablegen.recalculation import built_in, office
from tablegen.recalculation.cells import Cells, Edits, NotCalculated, same
from tablegen.rules.values import Fault
from tablegen.rules.values import Value as OurValue

Calculator = Callable[[bytes, Sequence[Edits], Sequence[Place]], list[Cells]]


@dataclass
class Proof:
    sets: int = 0
    compared: int = 0  # cells, over all the sets
    agreeing: int = 0
    errors: set[Place] = field(default_factory=set)  # where the workbook gives an error value, in any set
    differing: set[Place] = field(default_factory=set)  # where it gives another value
    unexplained: set[Place] = field(default_factory=set)  # of those, where it does even with its slips mended
    first_set: Cells = field(default_factory=dict)  # the workbook's values
    failure: str = ""  # why nothing could be compared

    def count(self, place: Place, theirs: Value | None, ours: OurValue) -> None:
        self.compared += 1
        if isinstance(theirs, ErrorValue):
            self.errors.add(place)
        elif agrees(theirs, ours):
            self.agreeing += 1
        else:
            self.differing.add(place)


def agrees(theirs: Value | None, ours: OurValue) -> bool:
    """An empty cell or a dash agrees with 0, which is how a formula reads it. A formula's "" does not."""
    if theirs == ours:
        return True
    if ours is None or (is_blank(theirs) and theirs != ""):
        return not ours and (is_blank(theirs) or theirs == 0)
    return not isinstance(ours, Fault) and same(theirs, ours)


def proved(draft: Draft, parts: list[Part], trials: list[Trial]) -> Proof:
    """The built-in calculator goes first. LibreOffice, if installed, has the last word on a difference."""
    proof = _proved_by(built_in.runs, draft, parts, trials)
    expects_errors = any(part.is_covered for part in parts)
    is_doubtful = proof.failure or proof.unexplained or (proof.errors and not expects_errors)
    if is_doubtful and office.program():
        second = _proved_by(office.runs, draft, parts, trials)
        return proof if second.failure else second
    return proof


def _proved_by(calculator: Calculator, draft: Draft, parts: list[Part], trials: list[Trial]) -> Proof:
    has_slips = any(column.pattern and column.pattern.slips for column in of_kind(Column, parts))
    try:
        mended = proof = _compared(calculator, WorkbookCopy(draft, parts, is_mended=False), trials)
        if proof.differing and has_slips:
            mended = _compared(calculator, WorkbookCopy(draft, parts, is_mended=True), trials)
    except NotCalculated as cause:
        return Proof(failure=str(cause))
    proof.unexplained = mended.differing & proof.differing
    return proof


def _compared(calculator: Calculator, copy: WorkbookCopy, trials: list[Trial]) -> Proof:
    proof, edits = Proof(len(trials)), list(map(copy.edits, trials))
    results = calculator(copy.content(trials[0]), edits, list(copy.formulas))
    worked_out = {part: copy.places(part) for part in copy.parts if "random_numbers" not in part.keys}
    for trial, typed, result in zip(trials, edits, results, strict=True):
        cells: Cells = {**copy.values, **typed, **result}
        proof.first_set = proof.first_set or cells
        for part, places in worked_out.items():
            for place, ours in zip(places, trial.values[key_of(part)], strict=True):
                proof.count(place, cells.get(place), ours)
    return proof
