"""Keeps a column that a later release added out of a class that was assigned without it."""

from dataclasses import replace

from tablegen.grading.scheme import Scheme
from tablegen.rules.model import Model, Role, Table
from tablegen.rules.nodes import keys_read
from tablegen.rules.program import Program


def without_later_columns(model: Model, scheme: Scheme) -> Model:
    """A latecomer's handout would show it worked out. One that a rule or a chart needs must stay."""
    later = {key for table in model.tables.values() for key in _unknown_answers(table, scheme)}
    if not later:
        return model
    later -= _needed(model)
    parts = [
        replace(part, columns=[c for c in part.columns if f"{part.name}.{c.name}" not in later])
        if isinstance(part, Table)
        else part
        for part in model.parts
    ]
    return replace(model, parts=parts)


def _unknown_answers(table: Table, scheme: Scheme) -> list[str]:
    """A scheme has every heading of a table in which anything is asked, and none of any other."""
    columns = {f"{table.name}.{column.name}": column for column in table.columns}
    if scheme.weights.keys().isdisjoint(columns):
        return []
    return [
        key for key, column in columns.items() if column.role is Role.ANSWER and key not in scheme.headings
    ]


def _needed(model: Model) -> set[str]:
    needed = {model.stop_key, *(figure.beneath for figure in model.figures.values())}
    for rules in Program(model).rules.values():
        needed |= keys_read(rules.first) | keys_read(rules.middle) | keys_read(rules.last)
    for chart in model.charts:
        needed |= chart.keys
    return needed
