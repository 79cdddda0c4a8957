"""Takes a queue's scenario in place of a lifted one, if it gives every column again on the same numbers."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple

from tablegen.errors import InputError
from tablegen.lifting.expressions import Rule, changed
from tablegen.lifting.lift import Lifted
from tablegen.lifting.parts import Data, Part, Single, of_kind
from tablegen.lifting.queue_candidates import candidates, main_columns
from tablegen.lifting.report import listed
from tablegen.lifting.scenario_data import columns_of, scenario_data
from tablegen.lifting.trials import Trial, key_of, program_of, scaled
from tablegen.recalculation.cells import same
from tablegen.rules.evaluate import Values, evaluate
from tablegen.rules.keys import entry_name, is_column, is_in
from tablegen.rules.model import MAIN, Column, Role
from tablegen.rules.program import Program
from tablegen.rules.values import Fault, Value
from tablegen.scenario.rule_names import syntax_of

_MOST_STREAMS = 4  # of random numbers, whose every pairing is tried
_CUSTOMERS = 1000  # over all the sets, so that an edge which is out by one in 100 is sure to show
_TYPED_TIMES = (
    "The file does not show how its times were drawn, so students' are drawn from those in the table."
)


class Queue(NamedTuple):
    data: Data
    notes: list[str]
    names: dict[str, str]  # the queue's name for each lifted column


def as_queue(lifted: Lifted) -> Queue | None:
    """A queue's scenario that is exact, with the workbook's own statistics."""
    for data in candidates(lifted):
        try:
            queue, own = program_of(data), program_of(scenario_data(lifted.draft, lifted.parts))
            for pairing in _pairings(lifted, queue):
                comparison = _Comparison(lifted, own, pairing)
                if names := comparison.matches(queue, list(main_columns(lifted))):
                    return _with_statistics(comparison, data, names)
        except InputError:
            continue
    return None


def _pairings(lifted: Lifted, queue: Program) -> Iterator[dict[str, Part]]:
    """Each way to give the queue's columns of random numbers those of the workbook."""
    theirs: list[Part] = [column for column in main_columns(lifted) if column.keys.get("random")]
    ours = [
        key for key, one in queue.entries.items() if isinstance(one, Column) and one.random_digits is not None
    ]
    if len(theirs) == len(ours) <= _MOST_STREAMS:
        yield from (dict(zip(ours, order, strict=True)) for order in permutations(theirs))


@dataclass
class _Comparison:
    lifted: Lifted
    own: Program
    pairing: dict[str, Part]

    def matches(self, queue: Program, parts: list[Part], *, needs_all: bool = True) -> dict[str, str]:
        """For each part, the name of a queue's entry that equals it on every set of numbers.

        Random numbers need no equal: the queue may draw a time from a fraction, where RANDBETWEEN gives it.
        """
        options = {part: _options(queue, part) for part in parts}
        sets = max(2, _CUSTOMERS // self.lifted.draft.lab_rows) if self.pairing else 1
        for trial in (Trial(self.lifted.draft, self.own, number) for number in range(1, sets + 1)):
            values = self._values_of(queue, trial)
            for part, keys in options.items():
                keys[:] = [key for key in keys if _are_equal(trial.values[key_of(part)], values[key])]
                if needs_all and not keys and part not in self.pairing.values():
                    return {}
        return {part.name: entry_name(keys[0]) for part, keys in options.items() if keys}

    def _values_of(self, queue: Program, trial: Trial) -> Values:
        fixed: dict[str, dict[int, Value]] = {}
        for key, part in self.pairing.items():
            column, fractions = queue.entries[key], trial.fractions_in(part)
            assert isinstance(column, Column)
            first, digits = column.first_digit, column.random_digits
            ends = (first, first + 10**digits - 1) if digits else None
            fixed[key] = {row: scaled(fractions[row], ends) for row in trial.filled_rows(column)}
        return evaluate(queue, fixed)


def _options(queue: Program, part: Part) -> list[str]:
    """The queue's statistics for a single cell, and the columns of its main table for a column."""
    if isinstance(part, Single):
        return [
            key for key, entry in queue.entries.items() if not is_column(key) and entry.role is Role.ANSWER
        ]
    columns = [key for key in queue.entries if is_in(key, MAIN)]
    return sorted(columns, key=lambda key: queue.entries[key].role is Role.WORKING)


def _are_equal(theirs: list[Value], ours: list[Value]) -> bool:
    """The first customer's gap may be empty in one table, and 0 in the other."""
    pairs = zip([theirs[0] or 0.0, *theirs[1:]], [ours[0] or 0.0, *ours[1:]], strict=False)
    return len(theirs) == len(ours) and all(
        not (isinstance(left, Fault) or isinstance(right, Fault)) and same(left, right)
        for left, right in pairs
    )


def _with_statistics(comparison: _Comparison, data: Data, names: dict[str, str]) -> Queue:
    """Adds those of the workbook's statistics that the queue lacks, as far as they read only what it has."""
    lifted, queue = comparison.lifted, program_of(data)
    results: list[Part] = [single for single in of_kind(Single, lifted.parts) if single.is_result]
    known = {lifted.draft.main.counter: "customer", **names}
    known |= comparison.matches(queue, results, needs_all=False) if results else {}
    if added := dict(_own_statistics(lifted, queue, results, known)):
        data = data | {"statistics": list(added.values())}
        if not comparison.matches(program_of(data), list(added)):
            raise InputError("a statistic differs in the queue.")
    return Queue(_with_layout(lifted, data, known), list(_notes(lifted, known)), names)


def _with_layout(lifted: Lifted, data: Data, known: dict[str, str]) -> Data:
    """The workbook's headings and order, by what each column and statistic has proved to be."""
    layout = data.get("layout", {})
    if layout.get("servers") == "blocks":  # Their headings are put together from the servers' names.
        return data
    own = {statistic["name"] for statistic in data.get("statistics", ())}
    titles = {known[part.name]: part.title for part in reversed(lifted.parts) if part.name in known}
    columns = columns_of(lifted.draft.main, lifted.parts)
    order = list(
        dict.fromkeys(["customer", *(known[column.name] for column in columns if column.name in known)])
    )
    headings = {name: title for name, title in reversed(titles.items()) if name not in own}
    arranged = data | {"layout": layout | {"order": order, "headings": headings}}
    try:
        program_of(arranged)
    except InputError:  # as where a heading is also that of another column of the queue
        return data
    return arranged


def _notes(lifted: Lifted, known: dict[str, str]) -> Iterator[str]:
    yield from lifted.differences
    others = [part for part in lifted.parts if part.is_result and part not in main_columns(lifted)]
    if left := [part.block.named(lifted.draft.main.sheet) for part in others if part.name not in known]:
        yield f"The queue has its own statistics and events, in place of {listed(left)}."
    if not lifted.is_random:
        yield _TYPED_TIMES


def _own_statistics(
    lifted: Lifted, queue: Program, results: list[Part], known: dict[str, str]
) -> Iterator[tuple[Part, Data]]:
    """Each with its keys, after those that it reads. Adds their names to `known`."""
    taken, parts = {entry.name.casefold() for entry in queue.entries.values()}, lifted.draft.parts.keys()
    while ready := [
        part for part in results if part.name not in known and part.reads & parts <= known.keys()
    ]:
        for part in ready:
            known[part.name] = name = f"own_{part.name}" if part.name in taken else part.name
            yield part, {"name": name, "title": part.title, "rule": _renamed(part.keys["rule"], known)}


def _renamed(rule: str, names: dict[str, str]) -> str:
    def renamed(part: Rule) -> Rule | None:
        if isinstance(part, ast.Call):
            return ast.Call(part.func, [changed(argument, renamed) for argument in part.args], [])
        return ast.Name(names.get(part.id, part.id)) if isinstance(part, ast.Name) else None

    return ast.unparse(changed(syntax_of(rule), renamed))
