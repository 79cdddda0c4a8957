"""Notes on what a teacher wrote in inputs, columns and tables of their own, where it has no effect."""

from collections.abc import Iterator

from tablegen.errors import Message
from tablegen.scenario.distributions import ValueTable
from tablegen.scenario.own import Base, OwnTable
from tablegen.scenario.rule_names import names_in


def own_notes(scenario: Base) -> list[str]:
    unread = _unread_inputs(scenario) if isinstance(scenario, OwnTable) else ()  # `unused` has a queue's.
    notes = [*scenario.clock_notes, *unread, *_unread_numbers(scenario)]
    return [*notes, *_overruled(scenario), *_in_second_tables(scenario)]


def _unread_inputs(scenario: OwnTable) -> Iterator[str]:
    is_drawn = any(column.random for column in scenario.all_columns)
    if (
        "seed" in scenario.model_fields_set
        and not is_drawn
        and not any(own.students for own in scenario.inputs)
    ):
        yield Message(
            "is not used, since no column is random.",
            "A generator's own seed is one of its [[inputs]].",
            key="seed",
        )
    read = names_in(*scenario.rules)
    for name, allowance in scenario.allowed.items():
        if limits := {limit for limit in (allowance.least, allowance.most) if isinstance(limit, str)}:
            read |= {name, *limits}
    for own in scenario.inputs:
        if own.name not in read:
            yield Message("is not used, since no rule reads it.", key=f"inputs: {own.name}")
    for name in scenario.distributions:
        if not {name, f"{name}_mean"} & read:
            yield Message(
                f"is not used, since no rule draws from it, as {name}(r) would.", key=f"distributions.{name}"
            )


def _unread_numbers(scenario: Base) -> Iterator[str]:
    read = names_in(*scenario.rules) | {
        name for chart in scenario.charts for name in (*chart.columns, chart.x)
    }
    for column in scenario.all_columns:
        if column.random and not column.total and column.name not in read:
            yield Message(
                "is only shown, since no rule reads its random numbers.", key=f"column {column.name}"
            )


def _overruled(scenario: Base) -> Iterator[str]:
    """Notes on keys that have no effect because another key takes precedence."""
    for column in scenario.all_columns:
        if column.first and column.has_previous_with(2):
            yield Message(
                "the first row follows the key first, and not the value that previous() gives for that row.",
                "Remove one of the two.",
                key=f"column {column.name}",
            )
    stated = {column.name: column.digits_from for column in scenario.all_columns}
    for name, number in scenario.draws:
        if stated.get(number) not in (None, first := scenario.distributions[name].first_digit):
            yield Message(
                f"is not used, since the ranges of {name} start at {first}.",
                f"To start them at {stated[number]}, move it under [distributions.{name}].",
                key=f"column {number}: digits_from",
            )
    for name, table in scenario.distributions.items():
        # Words that are listed as values become labels, and their values 1, 2, 3...
        if (
            isinstance(table, ValueTable)
            and table.labels
            and table.values != (*range(1, len(table.values) + 1),)
        ):
            yield Message("is not used, since a draw gives the label.", key=f"distributions.{name}.values")


def _in_second_tables(scenario: Base) -> Iterator[str]:
    for table in scenario.tables:
        for key in sorted({"decimals", "format"} & table.model_fields_set):
            yield Message("is not used.", "Give it to each column.", key=f"table {table.name}: {key}")
        for column in table.columns:
            if (listed := len(column.listed or ())) > (used := len(column.rows_with_numbers(table.rows))):
                yield Message(
                    f"lists {listed:,}, and the table {table.name} takes only {used:,}.",
                    key=f"column {column.name}",
                )
