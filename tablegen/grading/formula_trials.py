"""Tries a student's formulas with right inputs and on other numbers, to tell sound ones from faulty."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from tablegen.grading.follow_through import FAILED, Judgement, Verdict, Written
from tablegen.grading.located import Located
from tablegen.grading.matching import matches
from tablegen.grading.other_numbers import other_numbers
from tablegen.grading.task import CellId, Task
from tablegen.recalculation.cells import Cells, Edits, Runner, same
from tablegen.rules.keys import is_column
from tablegen.rules.values import Fault, Value

_MOST_ROUNDS = 12  # each finds a faulty column; work with more than this is judged on the last
_ACCEPTED = (Verdict.RIGHT, Verdict.VOID)


@dataclass
class Trials:
    """What the trials showed. A formula that was not tried counts as sound, but excuses nothing."""

    # Formulas that broke their rule, with all those dragged from the same one.
    faulty: set[CellId] = field(default_factory=set)
    # For each that broke it on other numbers, the run in which it first did.
    failures: dict[CellId, Judgement] = field(default_factory=dict)
    # Columns that stood still when they should have moved, as links to pasted values do.
    frozen: set[str] = field(default_factory=set)
    were_run: bool = False
    untried: set[CellId] = field(default_factory=set)  # formulas that no calculator could follow


@dataclass(frozen=True)
class _Run:
    task: Task
    tried: set[CellId]  # all other cells get right values typed over them


class Trier:
    """One student's workbook, judged on their own numbers, to be tried in rounds.

    One faulty formula can make later ones look faulty, or hide that they are. So each round finds the
    first, and the next types right values over it.
    """

    def __init__(self, judgement: Judgement, located: Located) -> None:
        self._judgement, self._located, self._task = judgement, located, judgement.task
        self._trials = Trials(were_run=True)
        self._failed = {cell for cell in located.live if cell in judgement.expected}

    def edits(self) -> list[Edits]:
        """The values to type into the workbook for the next round, a set for each run."""
        places, typeable = self._located.places, self._typeable
        return [
            {
                places[cell]: self._located.notation.write(cell, value)
                for cell, value in self._right_values(run.task, typeable - run.tried)
            }
            for run in self._runs()
        ]

    def trials(self, first: Sequence[Cells], calculate: Runner) -> Trials:
        """`first` are the results of the first round's `edits`."""
        trials, results = self._trials, first
        for round_ in range(1, _MOST_ROUNDS + 1):
            runs = self._runs()
            broken, frozen = self._broken(runs, results), self._frozen(runs, results)
            columns = list(dict.fromkeys(key for key, _ in broken))
            blamed = {*self._first_causes(broken), *frozen.intersection(columns)}
            if round_ == _MOST_ROUNDS:
                blamed = {*columns, *frozen}
                trials.faulty |= {cell for cell in self._located.live if cell[0] in frozen}
            trials.frozen |= blamed & frozen
            for cell, trial in broken.items():
                if cell[0] in blamed:
                    trials.faulty.update(self._located.dragged(cell))
                    if trial.task is not self._task:
                        trials.failures[cell] = trial
            if not blamed or round_ == _MOST_ROUNDS or not (edits := self.edits()):
                break
            results = calculate(edits)
        return trials

    def _runs(self) -> list[_Run]:
        """A run on the student's numbers if a formula seems wrong, and runs on others if formulas count."""
        questions = self._task.questions
        left = {cell for cell in self._located.live if cell in self._judgement.verdicts}
        left -= self._trials.faulty | self._located.untried
        runs = [_Run(self._task, left)] if left & self._failed else []
        if tried := {cell for cell in left if questions.needs_formula(cell[0])}:
            others, is_over = other_numbers(self._task).tried, self._task.program.model.is_after_stop
            # The runs' edits add up, so what one types over, because it stops sooner, all must.
            tried = {cell for cell in tried if not any(is_over(key, *cell) for key in others)}
            runs += [_Run(Task(questions, key), tried) for key in others]
        return runs

    @cached_property
    def _typeable(self) -> set[CellId]:
        judgement, rules = self._judgement, self._task.program.rules
        drawn = set(self._task.questions.drawn)

        def takes_a_value(key: str, row: int) -> bool:
            found = judgement.found.get((key, row))
            if key not in rules:
                return key in drawn
            # Worked examples and typed working are replaced only where they are what the rule gives.
            is_typed = (key, row) not in self._located.live
            return (key, row) in judgement.verdicts or (
                is_typed and matches(found, judgement.meant[key][row])
            )

        return {cell for cell in self._located.places if takes_a_value(*cell)} | self._located.untried

    @cached_property
    def _own_words(self) -> dict[tuple[str, Value], Written]:
        """How the student writes each value of each column: "Able" for 1, a dash for 0, 0 for none."""
        judgement, words = self._judgement, {}
        for (key, row), verdict in judgement.verdicts.items():
            written, meant = judgement.found.get((key, row)), judgement.meant[key][row]
            is_first_gap = not row and verdict is Verdict.VOID
            if (
                (key, row) not in judgement.expected
                and not is_first_gap
                and (type(written) is str or meant == "")
            ):
                words[key, meant] = written
        return words

    def _right_values(self, task: Task, cells: set[CellId]) -> Iterator[tuple[CellId, Written]]:
        """The right values of `cells` in the student's own spelling, which their formulas look for."""
        own, found, verdicts = self._task.key, self._judgement.found, self._judgement.verdicts
        for key, row in cells:
            value, written = task.key[key][row], found.get((key, row))
            if value == own[key][row] and verdicts.get((key, row)) in _ACCEPTED:
                # A rounded number would bring its own small error into the run.
                yield (key, row), _typed(value if isinstance(written, float) and written else written)
            else:
                yield (key, row), _typed(self._own_words.get((key, value), value))

    def _broken(self, runs: list[_Run], results: Sequence[Cells]) -> dict[CellId, Judgement]:
        """The formulas that break their rule, in the order of working, each with the run that shows it."""
        broken: dict[CellId, Judgement] = {}
        spread: dict[CellId, Judgement] = {}
        for run, cells in zip(runs, results, strict=True):
            right = {(key, row): run.task.key[key][row] for key, row in self._judgement.verdicts}
            found = {cell: _typed(value) for cell, value in right.items()} | self._located.values(
                cells, run.tried
            )
            trial = Judgement(run.task, found, self._located.live)
            for cell in (
                trial.expected.keys() & (self._failed if run.task is self._task else run.tried) & run.tried
            ):
                if not isinstance(right[cell], Fault):
                    (broken if trial.verdicts[cell] in FAILED else spread).setdefault(cell, trial)
        broken = broken or spread
        return {cell: broken[cell] for cell in self._judgement.verdicts if cell in broken}

    def _first_causes(self, broken: Iterable[CellId]) -> list[str]:
        """The first faulty column that reads no other faulty one; if no column is faulty, such statistics."""
        last = {cell[0]: cell for cell in broken}
        reads = {key: self._located.reads(cell) for key, cell in last.items()}
        columns = list(reads)
        alone = [key for key in columns if reads[key].keys().isdisjoint({*columns} - {key})]
        in_row = [
            key for key in columns if not any(reads[key].get(other) for other in columns if other != key)
        ]
        tables = [key for key in (*alone, *in_row, *columns) if is_column(key)]
        return tables[:1] or alone or columns[:1]

    def _frozen(self, runs: list[_Run], results: Sequence[Cells]) -> set[str]:
        own = self._task.key
        should_move, moved = set(), set()
        for run, cells in zip(runs, results, strict=True):
            for key, row in run.tried if run.task is not self._task else ():
                if run.task.key[key][row] != own[key][row]:
                    should_move.add(key)
                if key not in moved and not same(
                    self._judgement.found[key, row], *self._located.values(cells, [(key, row)]).values()
                ):
                    moved.add(key)
        return should_move - moved


def _typed(value: Value) -> Written:
    return None if isinstance(value, Fault) else value
