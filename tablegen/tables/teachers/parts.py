"""A teacher's own inputs, columns, statistics and charts: a table of their own, or more for a queue's."""

import re
from dataclasses import replace

from tablegen.errors import InputError
from tablegen.language import tr
from tablegen.rules.exact import IN_PARTS
from tablegen.rules.model import MAIN, Allowed, Column, Figure, Model, Role, Sheet, Table, numbering
from tablegen.scenario.model import Scenario
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.own import IS_LAST, Base, OwnColumn, OwnInput, OwnTable, SecondTable, title_of
from tablegen.scenario.rule_names import names_in
from tablegen.scenario.time_rules import names_behind
from tablegen.tables.customers.totals import total_beneath
from tablegen.tables.distributions import INPUTS, Drawing, random_column, taken
from tablegen.tables.draft import only_if
from tablegen.tables.limits import LINEAR
from tablegen.tables.teachers.allowed import limit_inputs
from tablegen.tables.teachers.charts import add_own_charts
from tablegen.tables.teachers.checks import (
    clashes_with_distributions,
    digit_mistakes,
    name_mistakes,
    refuse_with_rules,
)
from tablegen.tables.teachers.columns import (
    exact_rule,
    from_a_list,
    guarded_by,
    listed_length,
    number_format,
    own_column,
    own_words,
)

_LONGEST_SHEET_NAME = 31
_IN_PARTS = (
    "The generator's product has more digits than a spreadsheet keeps, so MOD of it would be wrong. "
    "Write x as 2048² × h + 2048 × i + j. Then the next value is "
    "MOD(MOD(MOD(a × h, m) × 2048 + a × i, m) × 2048 + a × j + c, m)."
)
_STOPS = 'The run ends with the row in which {is_last} turns to "Yes". Leave the rows below it empty.'
NOT_STOPPED = "The run has not stopped by the table's last row. Give it more rows, or more numbers."


def own_model(scenario: OwnTable, numbers: Numbers) -> Model:
    if scenario.rows > LINEAR:
        raise InputError(
            f"is {scenario.rows:,}, and a table of your own holds at most {LINEAR:,}.",
            "Ask for fewer.",
            key="rows",
        )
    if scenario.layout.servers == "blocks":
        raise InputError('"blocks" is for a queue with several servers.', "Remove it.", key="layout.servers")
    sheets = [
        Sheet(INPUTS, "Inputs", "Change a yellow cell and everything follows."),
        Sheet("Simulation", scenario.title, tr("One row for each {thing}.", thing=tr(scenario.row_word))),
        Sheet("Summary", "Summary", scenario.title),
    ]
    model, rows = Model(scenario.title, sheets), scenario.rows
    if scenario.stop_when:  # A book lists only the numbers that the run takes.
        rows = max(1, min([rows, *(listed_length(own) or rows for own in scenario.columns if not own.when)]))
    counter = numbering(scenario.row_name, title_of(scenario.row_name), rows)
    model.add(Table(name=MAIN, sheet="Simulation", rows=rows, columns=[counter]))
    add_own_parts(model, scenario, numbers)
    return model


def add_own_parts(
    model: Model, scenario: Base, numbers: Numbers, present: str = "", served: str = ""
) -> None:
    """`present` and `served` are a queue's tests that a row's customer comes, and is served."""
    clashes = list(name_mistakes(model, scenario))
    names = {column.name for column in model.tables[MAIN].columns} | {
        own.name for own in scenario.all_columns
    }
    _add_inputs(model, scenario, numbers)
    columns = [_main_column(model, own, scenario, numbers, names) for own in scenario.columns]
    _join_main_table(model, scenario, columns, present, served)
    model.add(*(_total(own) for own in scenario.columns if own.total))
    for table in scenario.tables:
        _add_second_table(model, table, scenario, numbers, names)
    _add_statistics(model, scenario)
    refuse_with_rules(
        model, [*clashes, *digit_mistakes(model, scenario)] or list(clashes_with_distributions(model))
    )
    limit_inputs(model, scenario)
    add_own_charts(model, scenario)


def _main_column(model: Model, own: OwnColumn, scenario: Base, numbers: Numbers, names: set[str]) -> Column:
    """A teacher's column for the main table. With `when`, it takes its values in turn from a list."""
    rows = model.tables[MAIN].rows
    if not own.when:
        return own_column(own, rows, scenario, numbers, names)
    listed = own_column(own, min(rows, listed_length(own) or rows), scenario, numbers, names)
    return from_a_list(model, listed, _next(own.name, listed), own.when)


def _join_main_table(model: Model, scenario: Base, added: list[Column], present: str, served: str) -> None:
    """Puts the added columns at the table's end, except those that a queue's times are worked out from."""
    main = model.tables[MAIN]
    behind = {own.name for own in scenario.columns_behind_times} if isinstance(scenario, Scenario) else set()
    early = [column for column in added if column.name in behind]
    later = [column for column in added if column.name not in behind]
    columns = [*_before_their_times(main, early, scenario), *_left_empty(main, later, present, served)]
    if isinstance(scenario, OwnTable) and scenario.stop_when:
        columns = _until_stopped(model, scenario, columns)
    model.replace_table(replace(main, columns=columns, unthreaded=_reads_ranges(scenario, added)))
    _explain_mod_in_parts(model, columns)


def _reads_ranges(scenario: Base, columns: list[Column]) -> bool:
    """Whether a formula reads a range of its own table, as previous() does when it looks n rows back."""
    if any(own.has_previous_with(3) for own in scenario.columns):
        return True
    return any(names_in(column.rule, column.first) & {"above", "so_far", "across"} for column in columns)


def _explain_mod_in_parts(model: Model, columns: list[Column]) -> None:
    if any(IN_PARTS in column.rule + column.first for column in columns):
        model.notes.append(_IN_PARTS)


def _total(own: OwnColumn) -> Figure:
    return total_beneath(own.name, own.label, number_format(own))


def _add_statistics(model: Model, scenario: Base) -> None:
    for own in scenario.statistics:
        figure = Figure(
            name=own.name,
            title=own.label,
            rule=exact_rule(own.rule, scenario),
            about=own_words(own.words),
            format=number_format(own),
            section="Statistics",
            is_own=True,
        )
        model.add(figure)


def _before_their_times(main: Table, early: list[Column], scenario: Base) -> list[Column]:
    """A queue's columns, with each of the `early` ones before the first time whose rule needs it."""
    stay_together = "across" in names_in(*scenario.rules)
    columns: list[Column] = []
    for column in main.columns:
        if column.is_own and early:
            needed = names_behind(scenario, column.rule)
            columns += [own for own in early if stay_together or own.name in needed]
            early = [own for own in early if own not in columns]
        columns.append(column)
    return columns + early


def _next(name: str, listed: Column) -> str:
    """The rule for the place in its list that a column has come to."""
    words = {value.lower(): value for value in listed.values if isinstance(value, str)}.values()
    return " + ".join(
        [f"count(above({name}))", *(f"count_if(above({name}) == {word!r})" for word in words), "1"]
    )


def _add_inputs(model: Model, scenario: Base, numbers: Numbers) -> None:
    for own in scenario.inputs:
        model.add(_input_figure(own))
    for name, distribution in scenario.distributions.items():
        Drawing(model, name, title_of(name), least=None).add(distribution)
        model.definitions[name] = model.definitions.pop(f"{name}_draw")
    _add_draws_of_inputs(model, scenario, numbers)


def _input_figure(own: OwnInput) -> Figure:
    """A cell to type in; or, for an input without a value, a formula that draws it."""
    figure = Figure(name=own.name, title=own.label, sheet=INPUTS, section="Parameters")
    if own.value is not None:
        return replace(figure, value=own.value, format=number_format(own, own.value), allowed=Allowed())
    largest = max(map(float, own.students.listed), default=0.0) if own.students else 0.0
    rule = f"{own.name}_drawn_draw(index(_drawn.{own.name}, 1))"
    return replace(figure, rule=rule, role=Role.SHOWN, format=number_format(own, largest))


def _add_draws_of_inputs(model: Model, scenario: Base, numbers: Numbers) -> None:
    """The distribution and the one random number of each input that has no value."""
    drawn = [(own, own.students) for own in scenario.inputs if own.value is None and own.students]
    if not drawn:
        return
    columns = [numbering("_draw", "Draw", 1)]
    for own, table in drawn:
        Drawing(model, f"{own.name}_drawn", own.label, least=None, decimals=own.decimals).add(table)
        values = taken(numbers, f"input {own.name}", 1, table)
        title = tr("Random Number for {input}", input=tr(own.label))
        columns.append(random_column(own.name, title, values, table))
    model.add(
        Table(name="_drawn", sheet=INPUTS, title="Your own inputs are drawn with", rows=1, columns=columns)
    )


def _until_stopped(model: Model, scenario: OwnTable, columns: list[Column]) -> list[Column]:
    """The columns, empty in the rows after stop_when holds. Listed values stay, unless they are summed."""
    later = [column.rule for table in scenario.tables for column in table.columns]
    summed = names_in(*later, *(statistic.rule for statistic in scenario.statistics))
    summed |= {own.name for own in scenario.columns if own.total}
    summed |= {name for chart in scenario.charts if chart.kind == "histogram" for name in chart.columns}
    counter, *others = columns
    if counter.name in summed:
        counter = replace(
            counter, rule=f"previous({counter.name}) + 1", first="1", role=Role.SHOWN, values=()
        )
    others = [
        from_a_list(model, column, counter.name) if not column.rule and column.name in summed else column
        for column in others
    ]
    rule = f'"Yes" if ({scenario.stop_when}) else "No"'
    is_last = Column(name=IS_LAST, title="Last Row?", rule=rule, role=Role.SHOWN, is_own=True)
    model.stop_key = f"{MAIN}.{IS_LAST}"
    model.notes.append(_STOPS)
    check = f'"OK: the run stops within the table." if count_if({IS_LAST} == "Yes") > 0 else "{NOT_STOPPED}"'
    model.add(
        Figure(
            name="_stops",
            title="Rows",
            rule=check,
            role=Role.WORKING,
            section="Check",
            alert=True,
            sentence=True,
        )
    )
    return guarded_by(f'previous({IS_LAST}) == "No"', [counter, *others, is_last])


def _add_second_table(
    model: Model, table: SecondTable, scenario: Base, numbers: Numbers, names: set[str]
) -> None:
    sheet, title = (INPUTS, table.label) if table.lookup else (_new_sheet(model, table), "")
    heading = title_of(table.row_name) if table.counter == table.row_name else "Row"
    columns = [numbering(table.counter, heading, table.rows)]
    columns += [own_column(column, table.rows, scenario, numbers, names) for column in table.columns]
    if table.lookup:
        columns = [replace(column, role=Role.SHOWN) for column in columns]
    added = Table(name=table.name, sheet=sheet, title=title, rows=table.rows, columns=columns)
    model.add(replace(added, is_shared=True, unthreaded=True))
    for own in table.columns:
        if own.total:
            key = f"{table.name}.{own.name}"
            model.add(replace(_total(own), rule=f"sum({key})", sheet=sheet, beneath=key))


def _new_sheet(model: Model, table: SecondTable) -> str:
    sheet = (
        " ".join(re.sub(r"[\[\]:*?/\\']", " ", table.label).split())[:_LONGEST_SHEET_NAME].strip() or "Table"
    )
    others = ("Lab", "Lists", "Working", "Data", "History", *(existing.name for existing in model.sheets))
    if tr(sheet).casefold() in (name.casefold() for other in others for name in (other, tr(other))):
        raise InputError(
            f"'{table.label}' is the name of another sheet.", "Give it another title.", key="tables"
        )
    model.sheets.insert(
        [existing.name for existing in model.sheets].index("Summary"), Sheet(sheet, table.label)
    )
    return sheet


def _left_empty(main: Table, columns: list[Column], present: str, served: str) -> list[Column]:
    """The teacher's columns, made empty in rows where a cell that they read is empty.

    Otherwise wait > 5 would hold for a customer who was never served: a spreadsheet ranks "" above numbers.
    """
    unserved = {"service", "server", "begin", "end"}
    unserved |= {
        column.name for column in main.columns if served and column.rule.endswith(f'{served} else ""')
    }
    for _ in columns:  # again and again, since one may read another that stands to its right
        for column in columns:
            words = names_in(column.rule, column.first)
            if words & unserved and not words & {"outcome", "is_number"}:
                unserved.add(column.name)
    return [only_if(served if column.name in unserved else present, column)[0] for column in columns]
