"""Makes a cell that shows the random digits 00 hold 100, where the printed ranges run from 01 to 100.

A plain LOOKUP on those ranges, or a nested IF, is then right for every digit that is dealt.
"""

from dataclasses import replace

from tablegen.language import speaking, tr, translatable
from tablegen.rules.model import MAIN, Column, Model, Table
from tablegen.scenario.own import Base
from tablegen.scenario.rule_names import calls_on_names, uses_of_names
from tablegen.tables.customers.overtaking import AS_BOOKED
from tablegen.tables.teachers.columns import list_of

NOTE = translatable(
    "Random digits that are all zeros come last: a cell that shows 00 holds 100, and one "
    "that shows 0 holds 10."
)


def with_double_zero_last(model: Model, scenario: Base) -> Model:
    changes = {
        f"{table.name}.{column.name}": _as_top(column, 10**column.random_digits)
        for table in model.parts
        if isinstance(table, Table)
        for column in table.columns
        if column.random_digits and column.first_digit and _is_only_looked_up(column.name, scenario)
    }
    # A column that takes its digits from a list shows them alike.
    for column in scenario.columns:
        if listed := changes.get(f"{list_of(column.name)}.{column.name}"):
            changes[f"{MAIN}.{column.name}"] = {"format": listed["format"]}
    with speaking(model.language):
        return replace(model.with_changes(changes), notes=[*model.notes, tr(NOTE)]) if changes else model


def _as_top(column: Column, top: int) -> dict[str, object]:
    return {
        "values": [float(top) if value == 0 else value for value in column.values],
        "format": f'[={top}]"{column.format}";{column.format}',
        "zero_is_last": True,
    }


def _is_only_looked_up(name: str, scenario: Base) -> bool:
    """Whether the teacher's rules use the column only in lookups and is_number().

    Otherwise 00 must stay 0, since a rule does arithmetic on it.
    """
    name = name.removeprefix(AS_BOOKED)
    calls = calls_on_names(*scenario.rules)
    harmless = sum(calls.count((function, name)) for function in ("is_number", *scenario.distributions))
    return uses_of_names(*scenario.rules)[name] == harmless
