"""Decides which values and which calculator to believe for one workbook, and judges it on those."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property, partial

from tablegen.grading.follow_through import Judgement
from tablegen.grading.formula_trials import Trials, Trier
from tablegen.grading.located import Located
from tablegen.grading.marks import Untried
from tablegen.grading.matching import is_error
from tablegen.grading.task import CellId, Task
from tablegen.language import tr, translatable
from tablegen.reading.formulas import is_random
from tablegen.recalculation.built_in import is_dependable
from tablegen.recalculation.cells import CIRCULAR, Cells, Edits, NotCalculated, Runner, same, stored
from tablegen.recalculation.workbook import Workbook

_COMPARES = re.compile(r"IFS?\(|MATCH\(|.[<>=]", re.I)
_PLAIN_ERRORS = frozenset({"#DIV/0!", "#N/A", "#VALUE!", "#REF!", CIRCULAR})
_UNTRIED = (
    "The formulas of {columns} could not be tried on other numbers ({cause}), "
    "so each that reads a cell got its marks."
)
_MOST_NAMED = 4
_OUT_OF_DATE = translatable("The values stored in the file were out of date, so it was calculated again.")
_DOUBLE_ZERO = "The handout holds the digits 00 as 0, while its ranges end at 100. They were taken as 100."


class Calculators(IntEnum):
    """Which may be used. Each time a file hangs or crashes a worker, it is tried again with fewer."""

    NONE = 0
    OFFICE = 1
    BOTH = 2

    @property
    def fewer(self) -> "Calculators":
        return Calculators.OFFICE if self is Calculators.BOTH else Calculators.NONE


@dataclass
class Judged:
    judgement: Judgement
    trials: Trials = field(default_factory=Trials)
    calculated: Cells = field(default_factory=dict)  # the values that were judged in place of the stored ones
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    has_values: bool = True


def judge(task: Task, workbook: Workbook, located: Located, calculators: Calculators) -> Judged:
    return _Chooser(task, workbook, located).judged(calculators)


class _Chooser:
    def __init__(self, task: Task, workbook: Workbook, located: Located) -> None:
        self._task, self._workbook, self._located = task, workbook, located
        self._wanted = [located.places[cell] for cell in located.formulas]
        self._stored = stored(workbook.book, located.places.values())

    def judged(self, calculators: Calculators) -> Judged:
        if not self._wanted:
            return Judged(self._as_stored)
        quick, cause = None, "the built-in calculator took too long or failed"
        if calculators is Calculators.NONE:
            return self._untried(None, cause)
        if calculators is Calculators.BOTH:
            try:
                quick = self._tried(partial(self._workbook.by_built_in, wanted=self._wanted), is_office=False)
                cause = "the built-in calculator cannot be relied on for its formulas"
            except NotCalculated as error:
                cause = str(error)
        if quick and self._is_convincing(quick):
            return quick
        try:
            return self._tried(partial(self._workbook.by_office, wanted=self._wanted), is_office=True)
        except NotCalculated as error:
            # Having reproduced the stored values, the built-in calculator has earned some trust.
            if quick and (self._has_values or self._is_dependable(quick.calculated)):
                if self._may_be_float_noise(quick):
                    wrong = {key for key, _ in quick.judgement.expected}
                    quick.trials.faulty -= {cell for cell in self._comparing(quick) if cell[0] not in wrong}
                return quick
            cause = f"{cause}; {error}"
        if calculators is Calculators.BOTH and self._has_values:
            with suppress(NotCalculated):
                return self._tried_in_part(cause)
        return self._untried(quick, cause)

    def _tried_in_part(self, cause: str) -> Judged:
        """Sets aside each column that the built-in calculator cannot follow, and tries the others."""
        run, formulas = partial(self._workbook.by_built_in, wanted=self._wanted), self._located.formulas
        uncommon = {key for (key, _), formula in formulas.items() if not is_dependable(formula)}
        in_order = dict.fromkeys(key for key, _ in (*self._as_stored.verdicts, *formulas))
        # One such column spoils those that read it, so they go one at a time, the likeliest first.
        suspects = sorted(in_order, key=lambda key: key not in uncommon)
        rest, untried = self, set[CellId]()
        while differing := rest._not_reproduced(run):
            key = next(key for key in suspects if key in differing)
            untried |= {cell for cell in formulas if cell[0] == key}
            located = replace(self._located, untried=self._located.untried | untried)
            rest = _Chooser(self._task, self._workbook, located)
        judged = rest._tried(run, is_office=False)
        judged.trials.untried = untried
        judged.doubts += self._doubts_on(untried, cause)
        return judged

    def _not_reproduced(self, run: Runner) -> set[str]:
        """The keys of the formulas that give another value than the file stores."""
        (again,) = run([self._pinned])
        differing = [
            place for place in again.keys() - self._pinned if not same(self._stored[place], again[place])
        ]
        return {self._located.keys[place] for place in differing}

    def _doubts_on(self, untried: Collection[CellId], cause: str) -> list[str]:
        """A right value that could as well have been typed leaves no doubt, whatever its formula."""
        questions, failed = self._task.questions, self._as_stored.expected
        titles = dict.fromkeys(
            self._task.program.entries[key].title
            for key, row in self._located.formulas
            if (key, row) in untried
            and (questions.needs_formula(key) or (key, row) in failed if key in questions.asked else failed)
        )
        named = ", ".join(list(titles)[:_MOST_NAMED]) + " and more" * (len(titles) > _MOST_NAMED)
        return [Untried(_UNTRIED.format(columns=named, cause=cause))] if titles else []

    def _is_convincing(self, quick: Judged) -> bool:
        """Whether the built-in calculator's verdict can stand without asking LibreOffice."""
        wrong = {key for key, _ in quick.judgement.expected}
        no_surprise = all(key in wrong for key, _ in quick.trials.faulty)
        no_formula_is_wrong = self._located.formulas.keys().isdisjoint(quick.judgement.expected)
        if no_surprise and (no_formula_is_wrong or not quick.calculated):
            return no_formula_is_wrong or self._is_dependable({})
        return self._is_dependable(quick.calculated) and not self._may_be_float_noise(quick)

    def _is_dependable(self, calculated: Cells) -> bool:
        # Any other error may only mean that formualizer does not know what the student wrote.
        errors = {value for value in calculated.values() if is_error(value)}
        return errors <= _PLAIN_ERRORS and self._has_common_formulas

    @cached_property
    def _has_common_formulas(self) -> bool:
        return self._workbook.is_dependable(self._wanted)

    def _comparing(self, quick: Judged) -> set[tuple[str, int]]:
        return {cell for cell in quick.trials.faulty if _COMPARES.search(self._located.formulas[cell])}

    def _may_be_float_noise(self, quick: Judged) -> bool:
        """To formualizer 0.1 + 0.2 is more than 0.3, so it can fault a comparison of times with decimals."""
        by_it = quick.trials.failures.keys() | (quick.judgement.expected if quick.calculated else ())
        failed = self._comparing(quick) & by_it
        return self._task.has_decimals and any(key not in quick.trials.frozen for key, _ in failed)

    @cached_property
    def _has_values(self) -> bool:
        """Scripts store no values with their formulas, or 0 with each."""
        values = [self._stored[place] for place in self._wanted]
        return None not in values and not (
            self._workbook.book.uncalculated and all(v in (0, "") for v in values)
        )

    @cached_property
    def _as_stored(self) -> Judgement:
        return self._judgement({})

    def _judgement(self, calculated: Cells) -> Judgement:
        """By the reading of the ties that suits the work best, where the handout left them open."""
        found = self._located.values(self._stored | calculated, self._located.places)
        best = Judgement(self._task, found, self._located.live)
        for reading in self._task.other_readings if best.failures else ():
            best = min(best, Judgement(reading, found, self._located.live), key=lambda one: one.failures)
        return best

    def _tried(self, run: Runner, *, is_office: bool) -> Judged:
        """Raises NotCalculated if the calculator cannot be believed on this file."""
        if not self._has_values:
            return self._afresh(run, *run([{}]))
        if self._double_zeros and self._as_stored.failures:
            return self._afresh(run, *run([self._pinned]))
        trier = Trier(self._as_stored, self._located)
        again, *first = run([self._pinned, *trier.edits()])
        if CIRCULAR in again.values():  # Excel stores zeros for one, and LibreOffice another error.
            return self._afresh(run, again)
        if all(same(self._stored[place], value) for place, value in again.items()):
            return Judged(self._as_stored, trier.trials(first, run))
        if not is_office and not self._is_dependable(again):
            raise NotCalculated("the built-in calculator does not give the values stored in the file")
        feeding = self._workbook.precedents.feeding(self._wanted).union(self._wanted) - self._pinned.keys()
        if any(is_random(self._workbook.precedents.formula(place)) for place in feeding):
            raise NotCalculated("RAND or RANDBETWEEN draws new numbers each time")
        fresh = self._afresh(run, again)
        if fresh.judgement.failures > self._as_stored.failures:
            who = "LibreOffice" if is_office else "the built-in calculator"
            raise NotCalculated(f"{who} does not give the values stored in the file")
        fresh.notes.append(tr(_OUT_OF_DATE))
        return fresh

    def _afresh(self, run: Runner, calculated: Cells) -> Judged:
        judged = Judged(self._judgement(calculated), calculated=calculated)
        if self._double_zeros and judged.judgement.failures:
            (with_hundreds,) = run([{**(self._pinned if self._has_values else {}), **self._double_zeros}])
            judgement = self._judgement(with_hundreds)
            if len(judgement.expected) < len(judged.judgement.expected):
                judged = Judged(judgement, calculated=with_hundreds, notes=[_DOUBLE_ZERO])
        trier = Trier(judged.judgement, self._located)
        judged.trials = trier.trials(run(edits) if (edits := trier.edits()) else [], run)
        return judged

    def _untried(self, quick: Judged | None, cause: str) -> Judged:
        if quick:
            return Judged(
                quick.judgement,
                calculated=quick.calculated,
                doubts=[f"The file stores no values, and {cause}."],
            )
        if not self._has_values:
            doubt = f"The file stores no values and could not be calculated ({cause}). Open it and save it."
            return Judged(self._as_stored, doubts=[doubt], has_values=False)
        return Judged(self._as_stored, doubts=self._doubts_on(self._located.formulas, cause))

    @cached_property
    def _pinned(self) -> Edits:
        """Given cells that were turned into formulas, such as RAND(), held at what the student saw."""
        places = [
            self._located.places[cell]
            for cell in self._located.formulas
            if cell[0] not in self._task.program.rules or cell in self._located.untried
        ]
        return {place: self._stored[place] for place in places}

    @cached_property
    def _double_zeros(self) -> Edits:
        """Handouts of format 1 hold 0 for the digits 00, which no lookup on their ranges finds."""
        digits, right = self._task.questions.random_columns, self._task.key
        return {
            place: 10.0 ** digits[key]
            for (key, row), place in self._located.places.items()
            if digits.get(key) and self._stored[place] == 0 and right[key][row] == 10 ** digits[key]
        }
