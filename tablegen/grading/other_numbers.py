"""Other random numbers for a lab, on which formulas are tried. They are the same for the whole class."""

import random
from dataclasses import dataclass
from itertools import combinations

from tablegen.grading.branches import branches_taken
from tablegen.grading.task import CellId, Task
from tablegen.rules.evaluate import Values, evaluate
from tablegen.rules.model import Column, Entry, Figure
from tablegen.rules.values import Value

# The first column's numbers are bent up and the others' down, or the reverse: quiet runs and busy ones.
_BENDS = (0.5, 1.5, 1.0, 0.2, 3.0, 0.7, 1.0, 1.2)
_TRIED = 2
# A student who types 0.143 for 1/7 has the right rule, so no number comes this near the start of a range.
_CLEARANCE = 0.005
_known: dict[object, "OtherNumbers"] = {}


@dataclass(frozen=True)
class OtherNumbers:
    runs: list[Values]  # the right values on each set
    tried: tuple[Values, ...]  # those that between them take the most branches

    def never_vary(self, task: Task, cell: CellId) -> bool:
        """Whether a cell is the same whatever the numbers, as the first customer's wait of 0 is."""
        key, row = cell
        return all(run[key][row] == task.key[key][row] for run in self.runs)


def other_numbers(task: Task) -> OtherNumbers:
    shape = _shape(task)
    if shape not in _known:
        bends = _BENDS[:_TRIED] if task.program.model.recorded else _BENDS
        runs = [evaluate(task.program, _redrawn(task, seed, bend)) for seed, bend in enumerate(bends)]
        taken = [{n for n, rows in branches_taken(Task(task.questions, run)).items() if rows} for run in runs]
        best = max(
            combinations(range(len(runs)), _TRIED), key=lambda pair: len(taken[pair[0]] | taken[pair[1]])
        )
        _known.clear()
        _known[shape] = OtherNumbers(runs, tuple(runs[place] for place in best))
    return _known[shape]


def _shape(task: Task) -> object:
    """All that the trial runs depend on. Students whose labs have the same shape share those runs."""
    random_columns = task.questions.random_columns
    return tuple(
        (key, entry.rule, key in task.questions.asked, entry.value if isinstance(entry, Figure) else None)
        + (
            (
                entry.first,
                entry.between,
                *((value is None) if key in random_columns else value for value in entry.values),
            )
            if isinstance(entry, Column)
            else ()
        )
        for key, entry in task.program.entries.items()
    )


def _redrawn(task: Task, seed: int, bend: float) -> dict[str, dict[int, Value]]:
    generator, fixed = random.Random(seed), {}
    starts = [
        x for key, cells in task.key.items() if key.endswith(".start") for x in cells if isinstance(x, float)
    ]
    for place, key in enumerate(task.questions.drawn):
        cells, digits = task.key[key], task.questions.random_columns.get(key)
        rows = [row for row, value in enumerate(cells) if value is not None]
        values: list[Value] = [cells[row] for row in rows]
        if task.program.model.recorded:
            # Recorded decisions stay true only if every time is stretched alike.
            values = [value * 4 * bend if isinstance(value, float) else value for value in values]
        elif digits is not None:
            fractions = [generator.random() ** (1 / bend if place else bend) for _ in rows]
            values = [_random_number(task.program.entries[key], x, digits, starts) for x in fractions]
        # Times that were listed in order, such as appointments, stay so.
        elif values != sorted(values, key=lambda value: value if isinstance(value, float) else 0.0):
            values[1:] = generator.sample(values[1:], len(values) - 1)  # a first gap of 0 is a convention
        fixed[key] = dict(zip(rows, values, strict=True))
    return fixed


def _random_number(entry: Entry, fraction: float, digits: int, starts: list[float]) -> float:
    """A fraction in the form that the column holds."""
    if isinstance(entry, Column) and entry.between:
        low, high = entry.between
        return float(low + int(fraction * (high - low + 1)))
    return _digits(fraction, digits, starts) if digits else _fraction(fraction, starts)


def _digits(fraction: float, digits: int, starts: list[float]) -> float:
    """The nearest edge of a range, so that one that is out by one shows for every student alike."""
    top = 10**digits
    edges = [edge for start in starts for edge in (start - 1, start) if edge.is_integer() and 0 < edge < top]
    return min(edges, key=lambda edge: abs(edge - fraction * top), default=int(fraction * (top - 1)) + 1.0)


def _fraction(fraction: float, starts: list[float]) -> float:
    for start in starts:
        if abs(fraction - start) < _CLEARANCE:
            fraction = start + _CLEARANCE
    return round(min(max(fraction, 1e-6), 1 - 1e-6), 6)
