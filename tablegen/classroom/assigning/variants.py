"""Draws each student's numbers, and draws again where they would make an unfair lab."""

import hashlib
import math
import statistics
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from tablegen.classroom.assigning.shared_lab import Particulars, particulars
from tablegen.classroom.assigning.workbooks import Printer
from tablegen.classroom.assignment.stored import Drawn
from tablegen.classroom.people.students import Student
from tablegen.errors import InputError
from tablegen.grading.branches import ESSENTIALS, IDLE, WAITS, branches_taken
from tablegen.grading.giveaways import giveaways
from tablegen.grading.scheme import Scheme
from tablegen.grading.task import Task, task_of
from tablegen.rules.keys import is_in
from tablegen.rules.model import MAIN
from tablegen.rules.values import Fault
from tablegen.scenario.distributions import Given
from tablegen.scenario.model import AnyScenario, Scenario
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.validation import validate
from tablegen.tables.faults import refuse_faults

MAX_ASKED_CELLS = 20_000
MAX_CLASS_CELLS = 10_000_000  # some minutes of work
_NAMED_BY_THE_TEACHER = ("lab", "layout", "distributions")  # their keys may be any word
_DRAWS = 200
_SAMPLES, _MOST_SAMPLES, _MOST_SAMPLED_CELLS = 15, 100, 100_000  # more are drawn only to find a rare branch
# A branch that fewer of the sample labs take than this could keep a student's lab waiting for ever.
_RAREST = 0.05
_NEVER = {WAITS: "Hardly anybody ever waits", IDLE: "The servers are hardly ever idle"}


def without_replays(scenario: AnyScenario) -> AnyScenario:
    """The scenario drawing afresh where it listed a textbook's random numbers, codes or values."""

    def afresh(data: Any) -> Any:
        if not isinstance(data, dict):
            return list(map(afresh, data)) if isinstance(data, list) else data
        if isinstance(data.get("students"), dict):
            return data["students"] if "distribution" in data else _without(data, "value")
        return {
            key: afresh(value)
            for key, value in _without(data, "random_numbers", "codes", "customer_classes").items()
        }

    listed = scenario.data()
    data = afresh(_without(listed, *_NAMED_BY_THE_TEACHER))
    data |= {key: listed[key] for key in _NAMED_BY_THE_TEACHER if key in listed}
    if isinstance(scenario, Scenario):
        if digits := scenario.random_numbers.model_dump(include={"digits", "digits_from"}, exclude_none=True):
            data["random_numbers"] = digits
        if (
            isinstance(scenario.arrivals, Given)
            and scenario.arrivals.students
            and not (scenario.queue.population or scenario.queue.present)
        ):
            data["arrivals"] = data["arrivals"] | {
                "first": "drawn" if scenario.arrivals.values[0] else "zero"
            }
        fresh = validate(data)
        if isinstance(fresh, Scenario) and fresh.count != scenario.count and not scenario.has_stop:
            data["customers"] = scenario.count
    return validate(data)


def _without(data: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in data.items() if key not in keys}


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
    particulars: Particulars
    handout: bytes
    key: bytes


class Maker:
    """Makes each student's variant. What is fair comes from the scenario, so latecomers get the same."""

    def __init__(self, scenario: AnyScenario, scheme: Scheme | None = None) -> None:
        """`scheme` is that of an assignment which exists already."""
        self._scenario = scenario
        numbers = self._numbers("", 0)
        first = task_of(scenario, numbers, scheme)
        self.scheme = first.questions.scheme
        self.cells = cells = sum(map(len, first.questions.asked.values()))
        if cells > MAX_ASKED_CELLS:
            raise InputError(
                f"asks each student for {cells:,} cells; the limit is {MAX_ASKED_CELLS:,}.",
                "Use fewer customers, or ask for fewer columns.",
                key="lab",
            )
        self.giveaways = list(giveaways(first))
        self.is_random = any(numbers.used().values())
        more = (self._task(self._numbers("", n)) for n in range(1, _MOST_SAMPLES if self.is_random else 1))
        samples = [first, *islice(more, _SAMPLES - 1)]
        if all(map(_has_errors, samples)):
            refuse_faults(first.program)
        self._printer = Printer(samples)
        self._least_variety = _least_variety(samples)
        taken = list(map(branches_taken, samples))
        if any(_share(name, taken) <= _RAREST for name in taken[0]):
            taken += map(branches_taken, islice(more, _MOST_SAMPLED_CELLS // cells))
        self._least_taken = _least_taken(taken)
        # What the lab is about, and this scenario hardly ever shows.
        self.never = [
            words for name, words in _NEVER.items() if name in taken[0] and name not in self._least_taken
        ]

    def _task(self, numbers: Numbers) -> Task:
        return task_of(self._scenario, numbers, self.scheme)

    def __call__(self, order: Order, taken: Container[bytes] = ()) -> Made:
        """`taken` are the digests of answers that others have."""
        if order.stored is not None:
            numbers = Numbers(self._scenario.seed, stored=order.stored)
            task = self._task(numbers)
            shortfall = self._shortfall(task)
        else:
            numbers, task, shortfall = self._fairest(order.student.id, taken)
        files = self._printer.files(task, order.student) if order.with_files else (b"", b"")
        is_fair = not any(shortfall[:-1])
        return Made(numbers.used(), is_fair, _digest(task), particulars(task), *files)

    def _numbers(self, id_: str, draw: int) -> Numbers:
        recipe = f"{self._scenario.seed}\n{self._scenario.title}\n{id_}\n{draw}".encode(errors="replace")
        return Numbers(int.from_bytes(hashlib.sha256(recipe).digest()[:8]))

    def _fairest(self, id_: str, taken: Container[bytes]) -> tuple[Numbers, Task, tuple[int, ...]]:
        best = None
        for draw in range(_DRAWS if self.is_random else 1):
            numbers = self._numbers(id_, draw)
            task = self._task(numbers)
            shortfall = self._shortfall(task)
            faults = (*shortfall, _digest(task) in taken)
            if best is None or faults < best[0]:
                best = faults, numbers, task, shortfall
            if not any(faults):
                break
        assert best
        return best[1:]

    def _shortfall(self, task: Task) -> tuple[int, ...]:
        """How far a variant falls short, as a tuple to compare: errors first, too little variety last."""
        taken, variety = branches_taken(task), _variety(task)
        missed = [name for name in self._least_taken if not taken.get(name)]
        too_few = sum(max(0, least - taken.get(name, 0)) for name, least in self._least_taken.items())
        too_alike = sum(max(0, least - variety[key]) for key, least in self._least_variety.items())
        return _has_errors(task), *(name in missed for name in ESSENTIALS), len(missed), too_few + too_alike


def _least_variety(samples: list[Task]) -> dict[str, int]:
    """For each asked column, half the variety that a usual lab has."""
    variety = list(map(_variety, samples))
    return {key: statistics.median_low(sample[key] for sample in variety) // 2 for key in variety[0]}


def _least_taken(samples: list[dict[str, int]]) -> dict[str, int]:
    """How often a student's lab must take each branch: once, or half as often as usual if essential.

    `samples` has how often each sample lab takes each. A branch that hardly any takes is not required.
    """
    least = {}
    for name in dict.fromkeys(chain.from_iterable(samples)):
        if _share(name, samples) > (0 if name in _NEVER else _RAREST):
            usual = statistics.median_low(sample.get(name, 0) for sample in samples)
            least[name] = max(1, math.ceil(usual / 2)) if name in ESSENTIALS else 1
    return least


def _share(branch: str, taken: list[dict[str, int]]) -> float:
    """Of the sample labs, those that take a branch."""
    return sum(bool(one.get(branch)) for one in taken) / len(taken)


def _variety(task: Task) -> dict[str, int]:
    """For each asked column, how many cells take more than repeating one value."""
    columns = {key: task.key[key] for key in task.questions.asked if is_in(key, MAIN)}
    return {key: len(cells) - Counter(cells).most_common(1)[0][1] for key, cells in columns.items()}


def _has_errors(task: Task) -> bool:
    has_fault = any(isinstance(value, Fault) for key in task.questions.asked for value in task.key[key])
    return has_fault or not task.program.model.has_stopped(task.key)


def _digest(task: Task) -> bytes:
    return hashlib.sha256(repr([task.key[key] for key in task.questions.asked]).encode()).digest()
