"""Marks one workbook against one student's lab."""

from tablegen.grading.explaining import Explainer, displayed
from tablegen.grading.fillers import filler_cells
from tablegen.grading.following import FAILED, Judgement, Verdict
from tablegen.grading.locating import Located
from tablegen.grading.marks import Marks, Tally, scored
from tablegen.grading.matching import is_nothing, matches
from tablegen.grading.mistakes import Mistake, plain, spans
from tablegen.grading.spills import add_spills
from tablegen.grading.task import CellId, Task
from tablegen.grading.verifying import Calculators, Verified, Verifier
from tablegen.reading import Book, address
from tablegen.rules.slips import Slip
from tablegen.rules.words import shown

_MOST_EXCUSED_SHARE = 0.25
# Google Sheets exports its own functions as this, around the value they gave.
_SHEETS_ONLY = "__xludf.DUMMYFUNCTION"
_NO_FORMULAS = "An .{} file's formulas need LibreOffice to be read, so each right value got their marks."


def mark(
    task: Task, content: bytes, book: Book, located: Located, calculators: Calculators = Calculators.BOTH
) -> Marks:
    """Marks without parts mean that there is no score."""
    add_spills(located, content, book)
    verified = Verifier(task, content, book, located).verified(calculators)
    if not verified.has_values:
        return Marks([], doubts=verified.doubts)
    if opaque := {cell for cell, formula in located.formulas.items() if _SHEETS_ONLY in formula}:
        verified.sound |= opaque
        verified.doubts.append("Some formulas work only in Google Sheets. They got their marks untried.")
    formulas_unseen = not book.shows_formulas and book.kind != "csv" and task.lab.require_formulas
    marks = _Marker(verified, formulas_unseen).marks()
    marks.doubts += [_NO_FORMULAS.format(book.kind)] * formulas_unseen
    return marks


class _Marker:
    def __init__(self, verified: Verified, formulas_unseen: bool) -> None:
        self._verified, self._formulas_unseen = verified, formulas_unseen
        self._judgement, self._located = verified.probe.judgement, verified.probe.located
        self._task = self._judgement.task
        self._explainer = Explainer(self._judgement, self._located.formulas)

    def marks(self) -> Marks:
        verified, questions, lab = self._verified, self._task.questions, self._task.lab
        verdicts, fillers = self._final_verdicts(), filler_cells(self._judgement, verified.sound)
        # A cell that needs no formula has its mark once the student has shown any.
        sound = verified.sound | (verified.probe.need_no_formula() if verified.sound else set())
        marks = Marks([], notes=[*verified.notes, *self._changed_givens()], doubts=list(verified.doubts))
        tallies: dict[str, Tally] = {}
        for cell in questions.cells():
            if (verdict := verdicts[cell]) is Verdict.VOID:
                continue
            tally = tallies.setdefault(questions.sheet_of(cell[0]), Tally())
            tally.asked += 1
            if verdict in FAILED or cell in fillers:
                marks.mistakes.append(self._mistake(cell, Slip.FILLER if cell in fillers else None))
                continue
            tally.right += 1
            if verdict is not Verdict.RIGHT:
                marks.carried.append(self._where(cell))
            if cell in sound or self._formulas_unseen:
                tally.formulas += 1
            elif lab.require_formulas:
                slip = Slip.FRAGILE if cell in self._located.live else Slip.TYPED
                marks.formula_faults.append(self._mistake(cell, slip))
        # Without a mistake, a cell differs from the key only by rounding or by the order of a tie.
        marks.carried = [place for place in marks.carried if place[1] and marks.mistakes]
        marks.parts = scored(lab, tallies)
        marks.doubts += self._located.doubts
        return marks

    def _final_verdicts(self) -> dict[CellId, Verdict]:
        judgement = self._judgement
        verdicts = judgement.verdicts | dict.fromkeys(self._verified.probe.excused, Verdict.CARRIED)
        for cell, verdict in verdicts.items():
            if verdict is Verdict.SPREAD and cell not in self._verified.sound:
                verdicts[cell] = Verdict.WRONG
        # Cells left empty because of a slip, such as a customer wrongly turned away, neither earn nor cost.
        emptied = _emptied(judgement)
        few = len(emptied) <= _MOST_EXCUSED_SHARE * len(verdicts)
        return verdicts | dict.fromkeys(emptied, Verdict.VOID if few else Verdict.BLANK)

    def _where(self, cell: CellId) -> tuple[str, str]:
        if cell not in self._located.places:
            return self._task.questions.sheet_of(cell[0]), ""
        sheet, row, column = self._located.places[cell]
        return sheet, address(row, column)

    def _mistake(self, cell: CellId, slip: Slip | None) -> Mistake:
        key, kind = cell[0], self._task.questions.kinds[cell[0]]
        found = displayed(self._judgement.found.get(cell), kind)
        slip, expected, why = self._explainer.why(cell, slip)
        if slip is Slip.FRAGILE and (trial := self._verified.probe.failures.get(cell)):
            gave = shown(displayed(trial.found[cell], kind))
            _, _, then = Explainer(trial, self._located.formulas).why(cell)
            why = f"{slip.advice} On another set it gave {gave}. {then}"
        title = self._task.program.entries[key].title
        return Mistake(*self._where(cell), title, plain(found), plain(expected), why, slip)

    def _changed_givens(self) -> list[str]:
        changed: dict[str, list[str]] = {}
        for cell in self._located.places:
            found, given = self._judgement.found.get(cell), self._task.key[cell[0]][cell[1]]
            if cell[0] in self._task.questions.drawn and given is not None and not matches(found, given):
                sheet, place = self._where(cell)
                changed.setdefault(sheet, []).append(place)
        return [
            f"The given numbers in {sheet} {spans(cells)} are not those of the handout. "
            "The work was marked against the handout's."
            for sheet, cells in changed.items()
        ]


def _emptied(judgement: Judgement) -> list[CellId]:
    return [
        (key, row)
        for (key, row), verdict in judgement.verdicts.items()
        if verdict is Verdict.CARRIED and is_nothing(judgement.meant[key][row])
    ]
