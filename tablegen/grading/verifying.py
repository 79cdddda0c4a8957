"""Decides which values and which calculator to believe for one workbook."""

import re
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property, partial

from tablegen.grading.following import FAILED, Judgement
from tablegen.grading.locating import Located
from tablegen.grading.matching import Kind, is_error
from tablegen.grading.probing import Probe, other_numbers
from tablegen.grading.task import CellId, Task
from tablegen.reading import Book
from tablegen.recalculation.calculators import (
    Cells,
    Edits,
    NotCalculated,
    QuickCalculator,
    Runner,
    as_xlsx,
    is_dependable,
    office_runs,
    same,
    stored,
)

_RANDOM = re.compile(r"\bRAND(BETWEEN|ARRAY)?\(", re.I)
_COMPARES = re.compile(r"IFS?\(|MATCH\(|.[<>=]", re.I)
_PLAIN_ERRORS = frozenset({"#DIV/0!", "#N/A", "#VALUE!", "#REF!", "#CIRC!"})
_UNTRIED = "The formulas could not be tried on other numbers ({}), so each that reads a cell got its marks."


class Calculators(IntEnum):
    """Which may be used. Each time a file hangs or crashes a worker, it is tried again with fewer."""

    NONE = 0
    OFFICE = 1
    BOTH = 2

    @property
    def fewer(self) -> "Calculators":
        return Calculators.OFFICE if self is Calculators.BOTH else Calculators.NONE


@dataclass
class Verified:
    probe: Probe
    sound: set[CellId]  # cells whose formula follows the rule on other numbers
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    has_values: bool = True

    @property
    def is_flawless(self) -> bool:
        verdicts = self.probe.judgement.verdicts
        failed = any(verdicts[cell] in FAILED for cell in self.probe.located.formulas if cell in verdicts)
        return not failed and not self.probe.failures

    @property
    def has_no_surprise(self) -> bool:
        """Whether formulas failed on other numbers only in columns that have a wrong value anyway."""
        wrong = {key for key, _ in self.probe.judgement.expected}
        return all(key in wrong for key, _ in self.probe.failures)


class Verifier:
    def __init__(self, task: Task, content: bytes, book: Book, located: Located) -> None:
        self._task, self._content, self._book, self._located = task, content, book, located
        self._others = other_numbers(task) if located.live else []
        self._wanted = [located.places[cell] for cell in located.formulas]
        self._stored = stored(book, list(located.places.values()))
        self._again: Cells = {}  # what the last calculator made of the file as it is
        self._calculated = [self._stored[place] for place in self._wanted]

    def verified(self, calculators: Calculators) -> Verified:
        if not self._wanted:
            return Verified(self._probe({}), set())
        quick, cause = None, "the built-in calculator took too long or failed"
        if calculators is Calculators.NONE:
            return self._unverified(None, cause)
        if self._located.in_arrays:
            cause = "the built-in calculator cannot follow an array formula"
        elif calculators is Calculators.BOTH:
            try:
                quick = self._tried(QuickCalculator(self._workbook, self._wanted).runs)
                cause = "the built-in calculator cannot be relied on for its formulas"
            except NotCalculated as error:
                cause = f"the built-in calculator stopped: {str(error)[:80]}"
        unsure = self._unsure(quick) if quick else set()
        if quick and (
            quick.is_flawless
            or (self._has_values and quick.has_no_surprise)
            or (not unsure and self._is_dependable(quick))
        ):
            return quick
        try:
            return self._by_office()
        except NotCalculated as error:
            # Having reproduced the stored values, the built-in calculator has earned some trust.
            if quick and (self._has_values or self._is_dependable(quick)):
                quick.sound |= unsure
                return quick
            return self._unverified(quick, f"{cause}; {error}")

    def _is_dependable(self, quick: Verified) -> bool:
        # Any other error may only mean that formualizer does not know what the student wrote.
        errors = {value for value in quick.probe.judgement.found.values() if is_error(value)}
        return (self._has_values or errors <= _PLAIN_ERRORS) and is_dependable(self._book)

    def _unsure(self, quick: Verified) -> set[CellId]:
        """Formulas that failed only on other numbers, where formualizer's float noise may be to blame."""
        times = (
            value
            for key, kind in self._task.questions.kinds.items()
            if key in self._task.questions.asked and "." in key and kind is Kind.PLAIN
            for value in self._task.key[key]
        )
        failed = {
            cell
            for cell in quick.probe.candidates() - quick.sound
            if _COMPARES.search(self._located.formulas[cell])
        }
        return (
            failed
            if failed and any(isinstance(time, float) and not time.is_integer() for time in times)
            else set()
        )

    @cached_property
    def _workbook(self) -> bytes:
        return as_xlsx(self._content, self._book)

    @cached_property
    def _has_values(self) -> bool:
        """Scripts store no values with their formulas, or 0 with each."""
        values = self._calculated
        return None not in values and not (self._book.uncalculated and all(v in (0, "") for v in values))

    def _probe(self, calculated: Cells) -> Probe:
        found = self._located.values(self._stored | calculated, self._located.places)
        return Probe(Judgement(self._task, found, self._located.live), self._located, self._others)

    def _tried(self, run: Runner) -> Verified | None:
        """None if the calculator does not reproduce the stored values."""
        if not self._has_values:
            return self._afresh(run, *run([{}]))
        probe = self._probe({})
        self._again, *runs = run([self._pinned(), *probe.edits()])
        return Verified(probe, probe.sound(runs, run)) if self._agrees(self._again) else None

    def _afresh(self, run: Runner, calculated: Cells) -> Verified:
        probe = self._probe(calculated)
        return Verified(probe, probe.sound(run(probe.edits()), run))

    def _by_office(self) -> Verified:
        run = partial(office_runs, self._workbook, wanted=self._wanted)
        if verified := self._tried(run):
            return verified
        if any(_RANDOM.search(formula) for sheet in self._book.sheets for formula in sheet.formulas.values()):
            raise NotCalculated("RAND or RANDBETWEEN draws new numbers each time")
        fresh = self._afresh(run, self._again)
        if self._failures(fresh.probe) > self._failures(self._probe({})):
            raise NotCalculated("LibreOffice does not give the values stored in the file")
        fresh.notes.append("The values stored in the file were out of date, so it was calculated again.")
        return fresh

    def _unverified(self, quick: Verified | None, cause: str) -> Verified:
        if quick:
            return Verified(
                quick.probe, quick.probe.candidates(), doubts=[f"The file stores no values, and {cause}."]
            )
        probe = self._probe({})
        if not self._has_values:
            doubt = f"The file stores no values and could not be calculated ({cause}). Open it and save it."
            return Verified(probe, set(), doubts=[doubt], has_values=False)
        if self._task.lab.require_formulas or self._failures(probe):
            return Verified(probe, probe.candidates(), doubts=[_UNTRIED.format(cause)])
        return Verified(probe, probe.candidates())

    def _pinned(self) -> Edits:
        """Given cells that were turned into formulas, such as RAND(), held at what the student saw."""
        rules, places = self._task.program.rules, self._located.places
        return {
            places[cell]: self._stored[places[cell]]
            for cell in self._located.formulas
            if cell[0] not in rules
        }

    def _agrees(self, calculated: Cells) -> bool:
        return all(same(self._stored[place], value) for place, value in calculated.items())

    @staticmethod
    def _failures(probe: Probe) -> int:
        return len(probe.judgement.expected)
