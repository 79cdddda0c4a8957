"""A teacher's own inputs, columns, statistics and charts: a table of their own, or more for a queue's."""

import re
from dataclasses import replace

from tablegen.errors import InputError, suggestion
from tablegen.rules.model import (
    MAIN,
    Allowed,
    Chart,
    Column,
    Figure,
    Lesson,
    Model,
    Series,
    Sheet,
    Table,
    numbering,
)
from tablegen.scenario.numbers import Numbers, too_few
from tablegen.scenario.own import Base, Named, OwnColumn, OwnTable
from tablegen.tables.breakdowns import total_beneath
from tablegen.tables.distributions import INPUTS, Drawing, random_column, taken
from tablegen.tables.draft import only_if
from tablegen.tables.limits import LINEAR
from tablegen.tables.own_checks import check_clashes, check_digits, check_names

_MOST_CHARTED = 400


def own_model(scenario: OwnTable, numbers: Numbers) -> Model:
    if scenario.rows > LINEAR:
        raise InputError(
            f"rows: is {scenario.rows:,}, and a table of your own holds at most {LINEAR:,}. Ask for fewer."
        )
    title = scenario.row_name.replace("_", " ")
    sheets = [
        Sheet(INPUTS, "Inputs", "Change a yellow cell and everything follows."),
        Sheet("Simulation", scenario.title, f"One row for each {title}."),
        Sheet("Summary", "Summary", scenario.title),
    ]
    model = Model(scenario.title, sheets)
    model.add(
        Table(
            name=MAIN,
            sheet="Simulation",
            rows=scenario.rows,
            columns=[numbering(scenario.row_name, title.title(), scenario.rows)],
        )
    )
    add_own_parts(model, scenario, numbers)
    return model


def add_own_parts(
    model: Model, scenario: Base, numbers: Numbers, present: str = "", served: str = ""
) -> None:
    """`present` and `served` are a queue's tests that a row's customer comes, and is served."""
    check_names(model, scenario)
    main = model.tables[MAIN]
    for one in scenario.inputs:
        model.add(
            Figure(
                name=one.name,
                title=one.label,
                value=one.value,
                format=_format(one),
                sheet=INPUTS,
                section="Parameters",
                allowed=Allowed(),
            )
        )
    for name, distribution in scenario.distributions.items():
        Drawing(model, name, name.replace("_", " ").title(), least=None).add(distribution)
        model.definitions[name] = model.definitions.pop(f"{name}_draw")
    columns = [_column(column, main.rows, numbers) for column in scenario.columns]
    names = {column.name for column in (*main.columns, *columns)}
    columns = [replace(column, lesson=_lesson(column, names, scenario)) for column in columns]
    reads_ranges = any(_words_in(column) & {"above", "so_far", "across"} for column in columns)
    columns = _left_empty(main, columns, present, served)
    model.replace_table(replace(main, columns=[*main.columns, *columns], unthreaded=reads_ranges))
    check_digits(model, scenario)
    model.add(*(total_beneath(one.name, one.label, _format(one)) for one in scenario.columns if one.total))
    for statistic in scenario.statistics:
        model.add(
            Figure(
                name=statistic.name,
                title=statistic.label,
                rule=statistic.rule,
                format=_format(statistic),
                section="Statistics",
            )
        )
    _add_charts(model, scenario)
    check_clashes(model)


def _words_in(column: Column) -> set[str]:
    return set(re.findall(r"\w+", f"{column.rule} {column.first}"))


def _lesson(column: Column, names: set[str], scenario: Base) -> Lesson:
    """What a teacher's own rule teaches, by what it is made of. `names` are those of all the columns."""
    words = _words_in(column)
    if words & scenario.distributions.keys():
        return Lesson.DRAW
    if words & {"previous", "above", "so_far"}:
        return Lesson.ACCUMULATE
    one_column, unquoted = len(words & names) == 1, re.sub(r"""(["']).*?\1""", "''", column.rule)
    if one_column and (unquoted in names or ("''" in unquoted and not re.search(r"[-+*/%(]", unquoted))):
        return Lesson.RESTATE
    return Lesson.CHOOSE if words & {"if", "max", "min", "choose"} else Lesson.STEP


def _left_empty(main: Table, columns: list[Column], present: str, served: str) -> list[Column]:
    """Own columns, empty where what they read is. To a spreadsheet, an empty wait is more than any number."""
    unserved = {"service", "server", "begin", "end"}
    unserved |= {
        column.name for column in main.columns if served and column.rule.endswith(f'{served} else ""')
    }
    for _ in columns:  # again and again, since one may read another that stands to its right
        for column in columns:
            if _words_in(column) & unserved and not _words_in(column) & {"outcome", "is_number"}:
                unserved.add(column.name)
    return [only_if(served if column.name in unserved else present, column)[0] for column in columns]


def _format(part: Named) -> str:
    return "General" if part.decimals is None else f"0.{'0' * part.decimals}".rstrip(".")


def _column(column: OwnColumn, rows: int, numbers: Numbers) -> Column:
    if column.random:
        drawn = taken(numbers, f"column {column.name}", rows // column.every, column)
        cells = [None if row % column.every else drawn[row // column.every - 1] for row in range(1, rows + 1)]
        return random_column(column.name, column.label, cells, column.digits)
    made = Column(
        name=column.name,
        title=column.label,
        format=_format(column),
        rule=column.rule or "",
        first=column.first or "",
    )
    if column.values is None:
        return made
    if len(column.values) < rows:
        raise too_few(f"column {column.name}: values", len(column.values), rows)
    return replace(
        made,
        values=column.values[:rows],
        allowed=Allowed(text=any(isinstance(value, str) for value in column.values)),
    )


def _add_charts(model: Model, scenario: Base) -> None:
    main = model.tables[MAIN]
    titles = {column.name: column.title for column in main.columns}
    for chart in scenario.charts:
        for name in chart.columns:
            if name not in titles:
                raise InputError(f"charts: '{name}' is not a column. {suggestion(name, titles)}")
        series = [Series(titles[name], f"{MAIN}.{name}") for name in chart.columns]
        first, rows = main.columns[0], min(main.rows, _MOST_CHARTED)
        title = chart.title + f", first {rows}" * (main.rows > rows)
        model.charts.append(
            Chart(
                kind="xy" if chart.kind == "line" else "columns",
                title=title,
                x=f"{MAIN}.{first.name}",
                series=series,
                x_title=first.title,
                signed=True,
                rows=rows,
            )
        )
