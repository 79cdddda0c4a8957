"""Tries a student's formulas on other numbers, to see whether each cell still follows its rule."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from tablegen.grading.following import FAILED, Judgement, Verdict, Written
from tablegen.grading.locating import Located
from tablegen.grading.matching import matches
from tablegen.grading.task import CellId, Questions, Task, keys_read
from tablegen.recalculation.calculators import Cells, Edits, Runner, same
from tablegen.rules.evaluate import Values, evaluate
from tablegen.rules.model import MAIN
from tablegen.rules.values import Fault, Value

# The first column's numbers are bent up and the others' down, then the reverse: a quiet run and a busy one.
_BENDS = (0.5, 1.5)
_MOST_ROUNDS = 10
_HEAD_COUNTS = ("customers", "served")


def other_numbers(task: Task) -> list[Task]:
    """The same lab on other random numbers or given times. They are the same for the whole class."""
    return [Task(task.questions, evaluate(task.program, _redrawn(task, bend))) for bend in _BENDS]


def _redrawn(task: Task, bend: float) -> dict[str, dict[int, Value]]:
    generator, fixed = random.Random(int(10 * bend)), {}
    for place, key in enumerate(task.questions.drawn):
        cells, digits = task.key[key], task.questions.random_columns.get(key)
        rows = [row for row, value in enumerate(cells) if value is not None]
        values: list[Value] = [cells[row] for row in rows]
        if task.program.model.recorded:
            # Recorded decisions stay true only if every time is stretched alike.
            values = [value * 4 * bend if isinstance(value, float) else value for value in values]
        elif digits is not None:
            top = 10 ** (digits or 6)
            drawn = [int(generator.random() ** (1 / bend if place else bend) * (top - 1)) + 1 for _ in rows]
            values = [number / (1 if digits else top) for number in drawn]
        # Times that were listed in order, such as appointments, stay so.
        elif values != sorted(values, key=lambda value: value if isinstance(value, float) else 0.0):
            values.sort(key=lambda _: generator.random())
        fixed[key] = dict(zip(rows, values, strict=True))
    return fixed


@dataclass(frozen=True)
class Probe:
    """One student's workbook, judged on their own numbers, and the other numbers to try it on."""

    judgement: Judgement
    located: Located
    others: Sequence[Task]
    # For each formula that failed, the run in which it first did.
    failures: dict[CellId, Judgement] = field(default_factory=dict)
    # Cells that seemed wrong, but whose formula is right once the earlier mistakes are mended.
    excused: set[CellId] = field(default_factory=set)
    # Columns found faulty. Later rounds type right values over them, to see the rest on their own merits.
    _mended: set[str] = field(default_factory=set)

    def candidates(self) -> set[CellId]:
        """The cells with a live formula and no mistake."""
        verdicts = self.judgement.verdicts
        return {cell for cell in self.located.live if cell in verdicts and verdicts[cell] not in FAILED}

    def _suspects(self) -> set[CellId]:
        """Wrong formulas after the first wrong column, which may be carrying its mistake another way."""
        wrong = [cell for cell, verdict in self.judgement.verdicts.items() if verdict in FAILED]
        return self._unmended({c for c in wrong if c[0] != wrong[0][0] and c in self.located.live})

    def _unmended(self, cells: set[CellId]) -> set[CellId]:
        return {cell for cell in cells if cell[0] not in self._mended}

    def edits(self) -> list[Edits]:
        """For each run, its numbers, and right values over every cell that would not pass them on."""
        kept = self._unmended(self.candidates()) | self.located.in_arrays
        places, suspects = self.located.places, self._suspects()
        changed = [cell for cell in places if cell not in kept and self._takes_a_value(cell)]
        runs = [(other, changed) for other in self.others]
        if suspects:
            runs.insert(0, (self.judgement.task, [cell for cell in changed if cell not in suspects]))
        return [{places[cell]: value for cell, value in self._right_values(*run)} for run in runs]

    def _right_values(self, task: Task, cells: list[CellId]) -> Iterator[tuple[CellId, Written]]:
        """In the student's own style, since a COUNT or an AVERAGE tells 0 from a dash or "Busy"."""
        own, found, verdicts = self.judgement.task.key, self.judgement.found, self.judgement.verdicts
        styles = {
            (key, own[key][row]): written
            for (key, row), written in found.items()
            if row and own[key][row] in (0, "") and verdicts.get((key, row)) in (Verdict.RIGHT, Verdict.VOID)
            if type(written) is str or own[key][row] == ""
        }
        for key, row in cells:
            value = task.key[key][row]
            if value == own[key][row] and verdicts.get((key, row)) in (Verdict.RIGHT, Verdict.VOID):
                as_written = found.get((key, row))
                # A rounded number would bring its own small error into the run.
                value = value if isinstance(as_written, float) and as_written else as_written
            else:
                value = styles.get((key, value), value)
            yield (key, row), _typed(value)

    def _takes_a_value(self, cell: CellId) -> bool:
        (key, row), judgement = cell, self.judgement
        if key not in judgement.task.program.rules:
            own, found = judgement.task.key[key], judgement.found.get(cell)
            return not matches(found, own[row]) or any(other.key[key] != own for other in self.others)
        if cell in judgement.verdicts:
            return True
        # Worked examples and typed working count as right only where they are what the rule gives.
        return cell not in self.located.live and matches(judgement.found.get(cell), judgement.meant[key][row])

    def sound(self, runs: Sequence[Cells], run: Runner) -> set[CellId]:
        """The cells whose formula follows its rule in every run. `runs` are the results of `edits`.

        One faulty column can make later ones look faulty, or hide that they are. So it is mended, and
        the rest are tried again.
        """
        if not self.others:
            return set()
        unmoved: set[CellId] = set()
        for round_ in range(_MOST_ROUNDS):
            runs = run(self.edits()) if round_ else runs
            faulty, frozen = self._faulty_columns(runs), self._frozen(runs[-len(self.others) :])
            blamed = {*faulty[:1], *frozen.intersection(faulty)}
            unmoved |= {cell for cell in self.candidates() if cell[0] in blamed & frozen}
            if not blamed or blamed >= {*faulty, *frozen}:
                break
            self._mended.update(blamed)
        return self.candidates() - self.failures.keys() - unmoved | self.excused

    def _faulty_columns(self, runs: Sequence[Cells]) -> list[str]:
        """In the order of working. Those not yet mended are judged afresh."""
        candidates, suspects = self._unmended(self.candidates()), self._suspects()
        failures: dict[CellId, Judgement] = {}
        for other, cells in zip(self.others, runs[bool(suspects) :], strict=True):
            failures = self._failures_in(other, cells, candidates) | failures
        for cell in candidates:
            self.failures.pop(cell, None)
        self.failures.update(failures)
        task, faulty = self.judgement.task, set(failures)
        for (key, row), value in self.located.values(runs[0], suspects).items():
            if not matches(value, task.key[key][row], task.questions.kinds[key]):
                faulty.add((key, row))
        columns = list(dict.fromkeys(cell[0] for cell in self.judgement.verdicts if cell in faulty))
        self.excused.difference_update(suspects)
        self.excused.update(cell for cell in suspects if cell[0] not in columns)
        return columns

    def _failures_in(self, other: Task, cells: Cells, candidates: set[CellId]) -> dict[CellId, Judgement]:
        right = {(key, row): other.key[key][row] for key, row in self.judgement.verdicts}
        found = {cell: _typed(value) for cell, value in right.items()}
        trial = Judgement(other, found | self.located.values(cells, candidates), self.located.live)
        failed = (cell for cell in candidates if trial.verdicts[cell] in FAILED)
        return {cell: trial for cell in failed if not isinstance(right[cell], Fault)}

    def _frozen(self, runs: Sequence[Cells]) -> set[str]:
        """Columns that stood still when they should have moved, as links to pasted values do."""
        own, places = self.judgement.task.key, self.located.places
        should_move, moved = set(), set()
        for key, row in self._unmended(self.candidates()):
            if any(other.key[key][row] != own[key][row] for other in self.others):
                should_move.add(key)
            if not all(same(self.judgement.found[key, row], cells[places[key, row]]) for cells in runs):
                moved.add(key)
        return should_move - moved

    def need_no_formula(self) -> set[CellId]:
        """Cells that are the same whatever the numbers, such as the first customer's wait of 0."""
        task = self.judgement.task
        return {
            cell
            for cell, verdict in self.judgement.verdicts.items()
            if verdict is Verdict.RIGHT
            and _is_fixed(task.questions, cell, [task.key, *(o.key for o in self.others)])
        }


def _is_fixed(questions: Questions, cell: CellId, keys: Sequence[Values]) -> bool:
    key, row = cell
    if key in _HEAD_COUNTS:
        return all(values[key][0] == questions.program.tables[MAIN].rows for values in keys)
    if row or "." not in key:
        return not questions.reads[key]
    reads = keys_read(questions.program.rules[key].first)
    return reads.isdisjoint(questions.drawn) and len({str(values[key][0]) for values in keys}) == 1


def _typed(value: Value) -> Written:
    return None if isinstance(value, Fault) else value
