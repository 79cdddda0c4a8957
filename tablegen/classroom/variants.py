"""Draws each student's numbers, and draws again where they would make an unfair lab."""

import hashlib
import math
import statistics
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any

from tablegen.classroom.assignment import Drawn
from tablegen.classroom.printing import Printer
from tablegen.classroom.students import Student
from tablegen.errors import InputError
from tablegen.grading.task import Questions, Task
from tablegen.rules.evaluate import evaluate
from tablegen.rules.model import MAIN
from tablegen.rules.program import Program
from tablegen.rules.values import Fault
from tablegen.scenario.model import AnyScenario
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.validation import validate
from tablegen.tables.build import build_model
from tablegen.tables.double_zero import with_double_zero_last
from tablegen.tables.faults import refuse_faults

MAX_ASKED_CELLS = 20_000
_DRAWS = 200
_SAMPLES = 15
# What a queue's lab is about. A variant with none of one could be worked as a simpler model.
_WAITS, _OVERTAKES, _LOSSES = _ESSENTIALS = ("waits", "overtakes", "losses")


def task_of(scenario: AnyScenario, numbers: Numbers) -> Task:
    program = Program(with_double_zero_last(build_model(scenario, numbers), scenario))
    return Task(Questions(program, scenario.lab), evaluate(program))


def without_replays(scenario: AnyScenario) -> AnyScenario:
    """The scenario drawing afresh where it listed a textbook's random numbers."""

    def stripped(data: Any) -> Any:
        if isinstance(data, dict):
            return {key: stripped(value) for key, value in data.items() if key != "random_numbers"}
        return [stripped(item) for item in data] if isinstance(data, list) else data

    return validate(stripped(scenario.data()))


@dataclass(frozen=True)
class Order:
    student: Student
    stored: Drawn | None = None  # where they have their numbers already
    with_files: bool = True


@dataclass(frozen=True)
class Made:
    numbers: Drawn
    fair: bool
    answers: bytes  # a digest: equal for two students who would hand in the same table
    handout: bytes
    key: bytes


class Maker:
    """Makes variants to one standard. It comes from the scenario alone, so latecomers get the same."""

    def __init__(self, scenario: AnyScenario) -> None:
        self._scenario = scenario
        numbers = self._numbers("", 0)
        first = task_of(scenario, numbers)
        if (cells := sum(map(len, first.questions.asked.values()))) > MAX_ASKED_CELLS:
            raise InputError(
                f"lab: asks each student for {cells:,} cells; the limit is {MAX_ASKED_CELLS:,}. "
                "Use fewer customers, or ask for fewer columns."
            )
        self.is_random = any(numbers.used().values())
        samples = [
            first,
            *(task_of(scenario, self._numbers("", n)) for n in range(1, _SAMPLES * self.is_random)),
        ]
        if all(map(_has_errors, samples)):
            refuse_faults(first.program)
        self._printer = Printer(samples)
        efforts = [_effort(sample) for sample in samples]
        self._least = {key: statistics.median_low(e[key] for e in efforts) // 2 for key in efforts[0]}
        more = (
            task_of(scenario, self._numbers("", n)) for n in range(_SAMPLES, _DRAWS // 2 * self.is_random)
        )
        # Where hardly anybody ever waits, every student would be drawn again and again in vain.
        self.nobody_waits = _WAITS in self._least and not any(
            _effort(t)[_WAITS] for t in chain(samples, more)
        )
        if _WAITS in self._least and not self.nobody_waits:
            self._least[_WAITS] = 1
        for name in self._least.keys() & _ESSENTIALS:
            counts = [effort[name] for effort in efforts]
            is_common = 4 * sum(map(bool, counts)) >= len(counts)
            half = math.ceil(statistics.median_low(counts) / 2)
            self._least[name] = max(self._least[name], half, int(is_common))

    def __call__(self, order: Order, taken: Container[bytes] = ()) -> Made:
        """`taken` are the digests of answers that others have."""
        if order.stored is not None:
            numbers = Numbers(self._scenario.seed, stored=order.stored)
            task = task_of(self._scenario, numbers)
        else:
            numbers, task = self._fairest(order.student.id, taken)
        files = self._printer.files(task, order.student) if order.with_files else (b"", b"")
        return Made(numbers.used(), not any(self._shortfall(task)), _digest(task), *files)

    def _numbers(self, id_: str, draw: int) -> Numbers:
        recipe = f"{self._scenario.seed}\n{self._scenario.title}\n{id_}\n{draw}".encode(errors="replace")
        return Numbers(int.from_bytes(hashlib.sha256(recipe).digest()[:8]))

    def _fairest(self, id_: str, taken: Container[bytes]) -> tuple[Numbers, Task]:
        best = None
        for draw in range(_DRAWS if self.is_random else 1):
            numbers = self._numbers(id_, draw)
            task = task_of(self._scenario, numbers)
            faults = (*self._shortfall(task), _digest(task) in taken)
            if best is None or faults < best[0]:
                best = faults, numbers, task
            if not any(faults):
                break
        assert best
        return best[1:]

    def _shortfall(self, task: Task) -> tuple[int, int, int]:
        """What is wrong with a variant, the worst first."""
        effort = _effort(task)
        lacking = {key: max(0, least - effort[key]) for key, least in self._least.items()}
        return _has_errors(task), sum(lacking.get(name, 0) for name in _ESSENTIALS), sum(lacking.values())


def _effort(task: Task) -> Counter[str]:
    """For each asked column, how many cells take more than repeating one value; and the essentials."""
    effort = Counter[str]()
    for key in task.questions.asked:
        if key.startswith(f"{MAIN}."):
            effort[key] = len(task.key[key]) - Counter(task.key[key]).most_common(1)[0][1]
    waits, begins = (task.key.get(f"{MAIN}.{name}", ()) for name in ("wait", "begin"))
    if f"{MAIN}.wait" in task.program.rules:
        effort[_WAITS] = sum(isinstance(wait, float) and wait > 0 for wait in waits)
    starts = [begin for begin in begins if isinstance(begin, float)]
    effort[_OVERTAKES] = sum(later < earlier for earlier, later in pairwise(starts))
    effort[_LOSSES] = len(begins) - len(starts)
    return effort


def _has_errors(task: Task) -> bool:
    return any(isinstance(value, Fault) for key in task.questions.asked for value in task.key[key])


def _digest(task: Task) -> bytes:
    return hashlib.sha256(repr([task.key[key] for key in task.questions.asked]).encode()).digest()
