"""Takes a queue's scenario in place of a lifted one, if it gives every column again on the same numbers."""

import ast
from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations
from typing import Any, NamedTuple

from tablegen.errors import InputError
from tablegen.lifting.expressions import Rule, changed
from tablegen.lifting.lift import Lifted
from tablegen.lifting.parts import Column, Data, Part, Single
from tablegen.lifting.report import listed
from tablegen.lifting.scenario_data import scenario_data
from tablegen.lifting.trials import Trial, key_of, program_of, scaled
from tablegen.reading import Book
from tablegen.recalculation.cells import same
from tablegen.rules.evaluate import Values, evaluate
from tablegen.rules.keys import entry_name, is_column, is_in
from tablegen.rules.model import MAIN, Role
from tablegen.rules.model import Column as ModelColumn
from tablegen.rules.program import Program
from tablegen.rules.values import Fault, Value
from tablegen.scenario.rule_names import syntax_of

_FEWEST_RULES = 3  # of a queue's table: arrival, begin and end
_MOST_STREAMS = 4  # of random numbers, whose every pairing is tried
_CUSTOMERS = 2000  # over all the sets, so that an edge which is out by one in 100 is sure to show
_MOST_SETS = 100
_ROWS_SHOWN = 60  # are enough to tell a queue by

Pairing = dict[str, Part]  # for each of the queue's random columns, the workbook's


class Queue(NamedTuple):
    data: Data
    notes: list[str]
    names: dict[str, str]  # the queue's name for each lifted column


def may_be_a_queue(lifted: Lifted) -> bool:
    columns = [part for part in _columns(lifted) if part.rules]
    return len(columns) >= _FEWEST_RULES and any("previous" in column.reads for column in columns)


def short_book(lifted: Lifted) -> Book:
    """The workbook with a value for each lifted formula, and without the later rows of a long table."""
    draft, sheets = lifted.draft, []
    is_typed = any(part.keys.keys() & {"values", "random_numbers"} for part in _columns(lifted))
    cut = draft.main.rows[draft.lab_rows if is_typed else _ROWS_SHOWN :]
    for name, sheet in draft.source.sheets.items():
        worked = {
            at[1:]: value
            for at, value in lifted.proof.first_set.items()
            if at[0] == name and value is not None
        }
        gone = cut if name == draft.main.sheet else range(0)
        values = {at: value for at, value in (worked | sheet.values).items() if at[0] not in gone}
        formulas = {at: text for at, text in sheet.formulas.items() if at[0] not in gone}
        sheets.append(replace(sheet, values=values, formulas=formulas))
    return Book("xlsx", sheets)


def as_queue(lifted: Lifted, candidate: Data) -> Queue | None:
    """The `candidate` at the lab's length, with the workbook's own statistics; None unless it is exact."""
    is_typed = any("random_numbers" in part.keys for part in lifted.parts)
    data = candidate if is_typed else _without_numbers(candidate)
    data = data | {"title": lifted.data["title"], "customers": lifted.draft.lab_rows}
    try:
        queue, own = (
            program_of(data),
            program_of(scenario_data(lifted.draft, lifted.parts, lifted.draft.lab_rows)),
        )
        for pairing in _pairings(lifted, queue):
            if names := _Comparison(lifted, own, pairing).matches(queue, _columns(lifted)):
                return _with_statistics(_Comparison(lifted, own, pairing), data, queue, names)
    except InputError:
        pass
    return None


def _without_numbers(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _without_numbers(value) for key, value in data.items() if key != "random_numbers"}
    return list(map(_without_numbers, data)) if isinstance(data, list) else data


def _columns(lifted: Lifted) -> list[Part]:
    return [part for part in lifted.parts if isinstance(part, Column) and part.table is lifted.draft.main]


def _pairings(lifted: Lifted, queue: Program) -> Iterator[Pairing]:
    theirs = [part for part in _columns(lifted) if part.keys.get("random")]
    ours = [
        key
        for key, entry in queue.entries.items()
        if isinstance(entry, ModelColumn) and entry.random_digits is not None
    ]
    if len(theirs) == len(ours) <= _MOST_STREAMS:
        yield from (dict(zip(ours, order, strict=True)) for order in permutations(theirs))


class _Comparison:
    def __init__(self, lifted: Lifted, own: Program, pairing: Pairing) -> None:
        self.lifted, self._own, self._pairing = lifted, own, pairing
        self._sets = min(_MOST_SETS, max(2, _CUSTOMERS // lifted.draft.lab_rows)) if pairing else 1

    def matches(self, queue: Program, parts: list[Part], *, needs_all: bool = True) -> dict[str, str]:
        """For each part, the name of a queue's entry that equals it on every set of numbers."""
        shown = [
            key
            for key, entry in queue.entries.items()
            if entry.role is not Role.WORKING or not is_column(key)
        ]
        options = {
            part: [
                key for key in shown if (is_in(key, MAIN) if isinstance(part, Column) else not is_column(key))
            ]
            for part in parts
            if not part.keys.get("random")
        }
        for number in range(1, self._sets + 1):
            trial = Trial(self.lifted.draft, self._own, number)
            values = self._of_queue(queue, trial)
            for part, keys in options.items():
                keys[:] = [key for key in keys if _are_equal(trial.values[key_of(part)], values[key])]
            if needs_all and not all(options.values()):
                return {}
        paired = {part.name: entry_name(key) for key, part in self._pairing.items()}
        return paired | {part.name: entry_name(keys[0]) for part, keys in options.items() if keys}

    def _of_queue(self, queue: Program, trial: Trial) -> Values:
        fixed: dict[str, dict[int, Value]] = {}
        for key, part in self._pairing.items():
            entry = queue.entries[key]
            assert isinstance(entry, ModelColumn)
            first = entry.first_digit
            ends = (first, first + 10**entry.random_digits - 1) if entry.random_digits else None
            fractions = trial.fractions_in(part)
            fixed[key] = {
                row: scaled(fractions[row], ends)
                for row, value in enumerate(entry.values)
                if value is not None
            }
        return evaluate(queue, fixed)


def _are_equal(theirs: list[Value], ours: list[Value]) -> bool:
    """A first customer's gap may be empty in one table, and 0 in the other."""
    return len(theirs) == len(ours) and all(
        not isinstance(left, Fault) and not isinstance(right, Fault) and same(left or 0.0, right or 0.0)
        for left, right in zip(theirs, ours, strict=True)
    )


def _with_statistics(comparison: _Comparison, data: Data, queue: Program, names: dict[str, str]) -> Queue:
    """Adds those of the workbook's statistics that the queue lacks, as far as they read only what it has."""
    lifted = comparison.lifted
    results = [part for part in lifted.parts if isinstance(part, Single) and part.is_result]
    known = (
        {lifted.draft.main.counter: "customer"}
        | names
        | comparison.matches(queue, [*results], needs_all=False)
    )
    taken, added = {entry.name.casefold() for entry in queue.entries.values()}, dict[Part, Data]()
    while ready := [
        part
        for part in results
        if part.name not in known and part.reads & lifted.draft.parts.keys() <= known.keys()
    ]:
        for part in ready:
            known[part.name] = f"own_{part.name}" if part.name in taken else part.name
            added[part] = {
                "name": known[part.name],
                "title": part.title,
                "rule": _renamed(part.keys["rule"], known),
            }
    if added:
        data = data | {"statistics": list(added.values())}
        if not comparison.matches(program_of(data), list(added)):
            raise InputError("a statistic differs in the queue.")
    home = lifted.draft.main.sheet
    left = [part.cells(home) for part in lifted.parts if part.is_result and part.name not in known]
    notes = [f"The queue has its own statistics and events, in place of {listed(left)}."] if left else []
    return Queue(data, notes, names)


def _renamed(rule: str, names: dict[str, str]) -> str:
    def renamed(part: Rule) -> Rule | None:
        if isinstance(part, ast.Call):
            return ast.Call(part.func, [changed(argument, renamed) for argument in part.args], [])
        return ast.Name(names.get(part.id, part.id)) if isinstance(part, ast.Name) else None

    return ast.unparse(changed(syntax_of(rule), renamed))
