"""A teacher's own columns: rules, values and random numbers, which may be taken only when needed."""

import ast
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from tablegen.errors import InputError
from tablegen.language import Translated, tr
from tablegen.rules.exact import MOST_DIGITS, with_products_split
from tablegen.rules.function_of import function_of
from tablegen.rules.model import Allowed, Column, Lesson, Model, Role, Sheet, Table, numbering
from tablegen.scenario.numbers import Numbers, too_few
from tablegen.scenario.own import Base, Named, OwnColumn
from tablegen.scenario.rule_names import names_in
from tablegen.tables.distributions import random_column, taken

LISTS = "Lists"
_LONGEST_GENERAL = 10**9  # the General format may show a longer number as 2.15E+09


def number_format(part: Named, value: float = 0.0) -> str:
    if part.format:
        return part.format
    if part.decimals is None:
        return "0" if _LONGEST_GENERAL < abs(value) < 10**MOST_DIGITS and value.is_integer() else "General"
    return f"0.{'0' * part.decimals}".rstrip(".")


def own_words(words: str) -> str:
    """A teacher's words for a rule, translated if they are a template's, and without their full stop."""
    return Translated(tr(" ".join(words.split())).removesuffix("."))


def exact_rule(rule: str | None, scenario: Base) -> str:
    """The rule, with any large product of a random number generator worked in parts."""
    return with_products_split(rule, partial(_constant, scenario)) if rule else ""


def _constant(scenario: Base, rule: str) -> float | None:
    """The rule's value if it reads only inputs, or else None. A drawn input counts at its largest."""
    drawn = {
        own.name: max(own.students.listed) for own in scenario.inputs if own.students and own.students.listed
    }
    inputs = drawn | {own.name: own.value for own in scenario.inputs if own.value is not None}
    try:
        return function_of(rule, list(inputs))(*inputs.values())
    except InputError:
        return None


def listed_length(column: OwnColumn) -> int | None:
    """How many rows the column's own list is enough for."""
    return None if column.listed is None else (len(column.listed) + 1) * column.every + column.from_row - 2


def own_column(
    column: OwnColumn, rows: int, scenario: Base, numbers: Numbers, names: Collection[str]
) -> Column:
    """A model's column for one that a teacher wrote. `names` are those of all the columns."""
    if column.rule:
        return _ruled(column, column.rule, scenario, names)
    if (length := listed_length(column)) is not None and length < rows:
        key = f"column {column.name}: {'random_numbers' if column.random else 'values'}"
        raise too_few(
            key, len(column.listed or ()), len(column.rows_with_numbers(rows)), f"{scenario.row_word}s"
        )
    if column.values is None:
        return _random(column, rows, scenario, numbers)
    is_text = any(isinstance(value, str) for value in column.values)
    return Column(
        name=column.name,
        title=column.label,
        format=number_format(column),
        values=column.values[:rows],
        allowed=Allowed(text=is_text),
    )


def _ruled(column: OwnColumn, written: str, scenario: Base, names: Collection[str]) -> Column:
    rule, first = exact_rule(written, scenario), exact_rule(column.first, scenario)
    return Column(
        name=column.name,
        title=column.label,
        format=number_format(column) if rule == written or column.decimals is not None else "0",
        rule=rule,
        first=first,
        about=own_words(column.words),
        lesson=_lesson(column, names, scenario),
        is_own=True,
    )


def _random(column: OwnColumn, rows: int, scenario: Base, numbers: Numbers) -> Column:
    """Random numbers: with every = 3, in rows 3, 6, 9 and so on."""
    filled = column.rows_with_numbers(rows)
    drawn = dict(zip(filled, taken(numbers, f"column {column.name}", len(filled), column), strict=True))
    cells = list(map(drawn.get, range(rows)))
    tables = [scenario.distributions[name] for name, number in scenario.draws if number == column.name]
    if any(not table.first_digit for table in tables):
        column = column.model_copy(update={"digits_from": 0})
    numbers_column = random_column(column.name, column.label, cells, column)
    if column.between:
        allowed = Allowed(*column.between, whole=True)
        numbers_column = replace(numbers_column, between=column.between, allowed=allowed, format="0")
    is_formatted = column.decimals is not None or column.format
    return replace(numbers_column, format=number_format(column)) if is_formatted else numbers_column


def from_a_list(model: Model, listed: Column, place: str, test: str = "") -> Column:
    """A column that takes the entry at `place` of its list, in rows that pass `test`. Adds the list."""
    if all(sheet.name != LISTS for sheet in model.sheets):
        model.sheets.append(
            Sheet(LISTS, "Lists", "The Simulation sheet takes these in turn, as it needs them.")
        )
    table, rows = list_of(listed.name), max(1, len(listed.values))
    columns = [numbering("_place", "Place in List", rows), listed]
    model.add(Table(name=table, sheet=LISTS, title=listed.title, rows=rows, columns=columns))
    rule = f"index({table}.{listed.name}, {place})"
    if None in listed.values:
        test = f"is_number({rule})"
    rule = f'{rule} if ({test}) else ""' if test else rule
    return Column(name=listed.name, title=listed.title, format=listed.format, rule=rule, role=Role.SHOWN)


def list_of(name: str) -> str:
    return f"{name}_list"


def _lesson(column: OwnColumn, names: Collection[str], scenario: Base) -> Lesson:
    """What a teacher's own rule teaches, by what it is made of."""
    words = names_in(column.rule, column.first)
    if words & scenario.distributions.keys():
        return Lesson.DRAW
    if words & {"previous", "above", "so_far"}:
        return Lesson.ACCUMULATE
    parts = column.syntax
    has_text = any(isinstance(part, ast.Constant) and isinstance(part.value, str) for part in parts)
    is_worked_out = any(isinstance(part, ast.Call | ast.BinOp | ast.USub) for part in parts)
    if len(words & {*names}) == 1 and (column.rule in names or (has_text and not is_worked_out)):
        return Lesson.RESTATE
    chooses = words & {"IF", "max", "min", "choose"} or any(isinstance(part, ast.IfExp) for part in parts)
    return Lesson.CHOOSE if chooses else Lesson.STEP


def guarded_by(test: str, columns: Sequence[Column]) -> list[Column]:
    """The columns with rules, empty from the second row on unless `test` holds."""
    return [
        replace(column, rule=f'({column.rule}) if {test} else ""', first=column.first or column.rule)
        if column.rule
        else column
        for column in columns
    ]
