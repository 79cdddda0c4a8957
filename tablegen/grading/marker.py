"""Marks one workbook against one student's lab: judges its cells, finds the causes, and scores them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

from tablegen.grading.calculator_choice import Calculators, Judged, judge
from tablegen.grading.causes import Causes
from tablegen.grading.changed_inputs import (
    changed_inputs,
    charge,
    with_inputs,
    with_inputs_restored,
)
from tablegen.grading.diagnoses import Diagnoser
from tablegen.grading.explaining import Explainer
from tablegen.grading.follow_through import FAILED, Verdict
from tablegen.grading.located import Located
from tablegen.grading.marks import Marks, Unearned, Untried
from tablegen.grading.matching import is_nothing, matches
from tablegen.grading.mistakes import Mistake, spans
from tablegen.grading.other_numbers import other_numbers
from tablegen.grading.pictures import pictures
from tablegen.grading.scoring import Points
from tablegen.grading.task import CellId, Task
from tablegen.grading.unearned import Reason, unearned
from tablegen.grading.unexplained import unexplained
from tablegen.language import tr
from tablegen.recalculation.workbook import Workbook, with_cells
from tablegen.rules.keys import is_column
from tablegen.rules.slips import Slip

_MOST_EMPTIED_SHARE = 0.4
# Google Sheets exports its own functions as this, around the value they gave.
_SHEETS_ONLY = "__xludf.DUMMYFUNCTION"
_NO_FORMULAS = "An .{} file's formulas need LibreOffice to be read, so each right value got their marks."


def mark(
    task: Task,
    workbook: Workbook,
    located: Located,
    calculators: Calculators = Calculators.BOTH,
    *,
    is_anothers: bool = False,
) -> Marks:
    """`is_anothers` says that its answers are known to be those to another student's numbers."""
    judged = judge(task, workbook, located, calculators)
    changed = changed_inputs(task, workbook.book) if _faults(judged) and not is_anothers else []
    readings = [judged]
    if changed:
        readings.append(judge(with_inputs(task, changed), workbook, located, calculators))
    if changed and _faults(readings[-1]) and located.live:
        # Typed cells may be from before the change; and the rules make nothing of a probability below 0.
        restored = judge(task, with_inputs_restored(task, workbook, changed), located, calculators)
        readings.append(replace(restored, notes=[]))  # Its stored values are out of date by our own doing.
    best = min((reading for reading in readings if reading.has_values), key=_faults, default=judged)
    marks = marks_of(best, workbook, located, is_anothers=is_anothers)
    # A change that no value follows does no harm.
    if best.judgement.failures < judged.judgement.failures:
        charge(marks, task, changed)
    marks.doubts += unexplained(task, workbook.book, located)
    return marks


def _faults(judged: Judged) -> int:
    return judged.judgement.failures + len(judged.trials.faulty)


def marks_of(judged: Judged, workbook: Workbook, located: Located, *, is_anothers: bool = False) -> Marks:
    task, book = judged.judgement.task, workbook.book
    if not judged.has_values:
        return Marks([], doubts=judged.doubts)
    if opaque := {cell for cell, formula in located.formulas.items() if _SHEETS_ONLY in formula}:
        judged.trials.faulty -= opaque
        located.live |= opaque
        judged.doubts.append(
            Untried("Some formulas work only in Google Sheets. They got their marks untried.")
        )
    formulas_unseen = not book.shows_formulas and book.kind != "csv" and task.lab.require_formulas
    if formulas_unseen:
        judged.doubts.append(Untried(_NO_FORMULAS.format(book.kind)))
    marks = _Marker(judged, workbook, located).marks(formulas_unseen=formulas_unseen, is_anothers=is_anothers)
    if notes := marks.annotations():
        marks.pictures = pictures(with_cells(book, judged.calculated), located.places.values(), notes)
    return marks


@dataclass(frozen=True)
class _Credit:
    """What each asked cell has earned."""

    right: set[CellId]  # matches the key, or follows from earlier cells, and by no wrong rule
    baseless: set[CellId]  # right, but earns nothing for its value
    why_baseless: Reason
    sound: set[CellId]  # right, with a formula that holds on other numbers
    values: set[CellId]  # earns the marks for a value
    formulas: set[CellId]  # earns the marks for a formula


class _Marker:
    def __init__(self, judged: Judged, workbook: Workbook, located: Located) -> None:
        self._judged, self._located, self._judgement = judged, located, judged.judgement
        self._task, self._trials = judged.judgement.task, judged.trials
        self._changed_givens = self._find_changed_givens()
        self._verdicts = self._final_verdicts()
        questions = self._task.questions
        self._cells = [cell for cell in questions.cells() if self._verdicts[cell] is not Verdict.VOID]
        diagnoser = Diagnoser(self._judgement, located, workbook.book)
        self._rules = Causes(diagnoser, self._verdicts, located, judged.trials, workbook.book).wrong_rules()
        self._rule_of = {cell: rule for rule in self._rules for cell in rule.cells}
        self._explainer = Explainer(diagnoser, located, judged.trials, workbook)
        self._points = Points(questions, [*self._cells, *chain.from_iterable(questions.absent.values())])

    def marks(self, *, formulas_unseen: bool, is_anothers: bool) -> Marks:
        credit = self._credit(formulas_unseen, is_anothers or self._has_mostly_other_numbers())
        marks = Marks(self._points.parts(credit.values, credit.formulas))
        marks.notes = [*self._judged.notes, *self._notes_on_givens()]
        marks.doubts = [*self._judged.doubts, *self._located.doubts]
        marks.is_untouched = all(self._verdicts[cell] is Verdict.BLANK for cell in self._cells)
        for cell in self._cells:
            if self._verdicts[cell] in FAILED:
                marks.mistakes.append(self._mistake(cell, credit))
            elif cell in self._rule_of or self._lacks_a_formula(cell, credit):
                marks.formula_faults.append(self._mistake(cell, credit))
        # Without a mistake, a cell differs from the key only by rounding or by the order of a tie.
        if marks.mistakes:
            marks.carried = self._carried(credit)
        marks.mistakes += self._missing()
        marks.unearned = self._unearned(credit)
        return marks

    def _has_mostly_other_numbers(self) -> bool:
        drawn = [value for key in self._task.questions.drawn for value in self._task.key[key]]
        return 2 * len(self._changed_givens) > len(drawn) - drawn.count(None)

    def _credit(self, formulas_unseen: bool, is_foreign: bool) -> _Credit:
        """`is_foreign` says that the work answers other numbers than the student's."""
        reason, baseless = unearned(
            self._judgement, self._verdicts, self._rules, self._located, is_foreign=is_foreign
        )
        right = {cell for cell in self._cells if self._verdicts[cell] not in FAILED} - self._rule_of.keys()
        baseless &= right
        # A cause is charged once: the other columns that it spoils keep their marks.
        pardoned = {cell for cell, rule in self._rule_of.items() if not (rule.is_charged or is_foreign)}
        sound = right if formulas_unseen else self._sound(right)
        formulas = sound - baseless if reason is Reason.FOREIGN else sound
        values = (right - baseless) | pardoned
        return _Credit(right, baseless, reason, sound, values, formulas | (pardoned & self._located.live))

    def _lacks_a_formula(self, cell: CellId, credit: _Credit) -> bool:
        is_excused = cell in credit.sound or cell in credit.baseless
        return self._task.questions.needs_formula(cell[0]) and not is_excused

    def _carried(self, credit: _Credit) -> list[tuple[str, str]]:
        """The cells that differ from the key only because they follow from a mistake."""
        earning = credit.right - credit.baseless
        return self._places(
            [cell for cell in self._cells if cell in earning and self._verdicts[cell] is not Verdict.RIGHT]
        )

    def _missing(self) -> Iterator[Mistake]:
        """The columns and rows that a table made without a handout does not have."""
        for why, cells in self._task.questions.absent.items():
            titles = {self._task.program.entries[key].title for key, _ in cells}
            title = titles.pop() if len(titles) == 1 else "Rows"
            cost = sum(self._points.lost(cell, (), ()) for cell in cells)
            yield Mistake("", "", title, None, None, why, Slip.MISSING, cost=cost)

    def _unearned(self, credit: _Credit) -> Unearned | None:
        if not credit.baseless:
            return None
        cost = sum(self._points.lost(cell, credit.values, credit.formulas) for cell in credit.baseless)
        places = self._places([cell for cell in self._cells if cell in credit.baseless])
        return Unearned(places, tr(credit.why_baseless.value), cost)

    def _sound(self, right: set[CellId]) -> set[CellId]:
        """The right cells that earn a formula's marks. Once any does, so do those that need none."""
        questions = self._task.questions
        wanted = {cell for cell in right if questions.needs_formula(cell[0])}
        sound = (wanted & self._located.live) - self._trials.faulty
        if not sound or sound == wanted:
            return sound
        others = other_numbers(self._task)
        as_the_key = (cell for cell in wanted - sound if self._verdicts[cell] is Verdict.RIGHT)
        return sound | {cell for cell in as_the_key if others.never_vary(self._task, cell)}

    def _final_verdicts(self) -> dict[CellId, Verdict]:
        """The judgement's, corrected by what the trials showed."""
        verdicts, excusable = dict(self._judgement.verdicts), self._excusable()
        for cell in self._judgement.expected:
            if cell in excusable:
                verdicts[cell] = Verdict.CARRIED
            elif verdicts[cell] is Verdict.SPREAD:
                verdicts[cell] = Verdict.WRONG
        if all(verdict is Verdict.VOID for verdict in verdicts.values()):
            # No value applies to anything that is asked, so to say so is the whole answer.
            found = self._judgement.found
            return {cell: Verdict.BLANK if found.get(cell) is None else Verdict.RIGHT for cell in verdicts}
        return verdicts | dict.fromkeys(self._wrongly_emptied(), Verdict.BLANK)

    def _excusable(self) -> set[CellId]:
        """Failed formulas that give the key once their inputs are right: they only carry a mistake on."""
        failed = self._judgement.expected.keys()
        formulas = (failed & self._located.live) - self._trials.faulty
        formulas -= {cell for cell in formulas if self._reads_a_changed_given(cell)}
        spread = {cell for cell in formulas if self._judgement.verdicts[cell] is Verdict.SPREAD}
        tried = formulas - self._located.untried - self._trials.untried
        excusable = spread | (tried if self._trials.were_run else set())
        # If that excuses all, the mistake is in a grey cell, and costs where it shows.
        return spread if excusable == failed else excusable

    def _reads_a_changed_given(self, cell: CellId) -> bool:
        key, row = cell
        return any((given, row) in self._changed_givens for given in self._task.questions.reads[key])

    def _wrongly_emptied(self) -> list[CellId]:
        """A slip may empty a few cells, as for a customer wrongly turned away. Only formulas empty more."""
        judgement, rows = self._judgement, self._task.program.rows
        carried = (cell for cell, verdict in judgement.verdicts.items() if verdict is Verdict.CARRIED)
        carried = (cell for cell in carried if cell not in self._located.live)
        emptied = [
            (key, row) for key, row in carried if is_column(key) and is_nothing(judgement.meant[key][row])
        ]
        counts = Counter(key for key, _ in emptied)
        return [(key, row) for key, row in emptied if counts[key] > _MOST_EMPTIED_SHARE * rows(key)]

    def _mistake(self, cell: CellId, credit: _Credit) -> Mistake:
        rule, cost = self._rule_of.get(cell), self._points.lost(cell, credit.values, credit.formulas)
        if self._verdicts[cell] in FAILED:
            mistake = self._explainer.wrong_value(cell, rule.slip if rule else None)
        elif rule:
            mistake = self._explainer.right_by_chance(cell, rule.slip)
        else:
            mistake = self._explainer.unsound(
                cell, Slip.FRAGILE if cell in self._located.live else Slip.TYPED
            )
        return replace(mistake, cost=cost, cause=rule.cause if rule else "")

    def _places(self, cells: list[CellId]) -> list[tuple[str, str]]:
        return [self._located.where(cell) for cell in cells if cell in self._located.places]

    def _find_changed_givens(self) -> set[CellId]:
        digits, changed = self._task.questions.random_columns, set()
        for key in self._task.questions.drawn:
            for row, given in enumerate(self._task.key[key]):
                found = self._judgement.found.get((key, row), given)
                is_double_zero = found == 0 and digits.get(key) and given == 10 ** digits[key]
                if given is not None and found != given and not matches(found, given) and not is_double_zero:
                    changed.add((key, row))
        return changed

    def _notes_on_givens(self) -> list[str]:
        changed: dict[str, list[str]] = {}
        for sheet, cell in self._places(sorted(self._changed_givens)):
            changed.setdefault(sheet, []).append(cell)
        return [
            tr(
                "The given numbers in {places} are not those of the handout. "
                "The work was marked against the handout's.",
                places=f"{sheet} {spans(cells)}",
            )
            for sheet, cells in changed.items()
        ]
