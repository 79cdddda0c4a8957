"""The columns that say what class a customer is and how long their service takes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from tablegen.engine.draws import listed_classes, stage_purpose
from tablegen.language import owned, tr, translatable
from tablegen.rules.model import Allowed, Column, Lesson, Role, Table, numbering
from tablegen.scenario.distributions import ByRule, Coded, Distribution, Given, Mix
from tablegen.tables.customers.station import Station
from tablegen.tables.customers.under_way import (
    IN_SERVICE,
    after_those_in_service,
    left_at_opening,
    service_draws,
)
from tablegen.tables.distributions import (
    INPUTS,
    in_ranges,
    lookup_table,
    outcome_columns,
    probability_columns,
    sum_check,
)
from tablegen.tables.draft import Draft, only_if

_IN_OWN_TABLE = {
    "server": translatable(
        "the value whose range holds {service_random}, in the table of this row's {server}"
    ),
    "class_code": translatable(
        "the value whose range holds {service_random}, in the table of this row's class"
    ),
}


@dataclass(frozen=True)
class Service:
    # Known on arrival; and known only once the customer has a server or is sure to be served.
    early: list[Column]
    late: list[Column]
    # The time as a rule for another table, given how that table reads a column of the customer's row.
    elsewhere: Callable[[Callable[[str], str]], str]


def table_names(draft: Draft) -> list[str]:
    """The name of each service table among the inputs."""
    count = len(draft.scenario.service_owners)
    return [f"service_{place}" for place in range(1, count + 1)] or ["service"]


def class_columns(draft: Draft) -> list[Column]:
    scenario = draft.scenario
    if not scenario.classes:
        return []
    source = scenario.random_numbers.source("classes")
    names, priorities = [group.name for group in scenario.classes], scenario.class_priorities
    columns = [numbering("code", "Code", len(names)), Column(name="title", title="Class", values=names)]
    if scenario.queue.discipline == "priority":
        columns.append(
            Column(name="priority", title="Priority (Lowest First)", values=priorities, allowed=Allowed())
        )
    if scenario.customer_classes:
        draft.model.add(
            Table(name="classes", sheet=INPUTS, title="Classes", rows=len(names), columns=columns)
        )
    else:
        columns += probability_columns(scenario.class_shares, source)
        draft.model.add(lookup_table("classes", "Classes", len(names), columns))
    title = Column(
        name="class_title",
        title="Class",
        rule="index(classes.title, class_code)",
        about="the name that has this {class_code} in the table of classes",
        lesson=Lesson.RESTATE,
    )
    code = Column(name="class_code", title="Class Code")
    if scenario.customer_classes:
        codes = [place + 1 for place in listed_classes(scenario, draft.rows)]
        draft.listed.add(code.name)
        return [replace(code, values=codes, allowed=Allowed(1, len(names), whole=True)), title]
    draft.model.add(sum_check("classes", "Classes"))
    code = replace(
        code,
        rule=f"lookup({in_ranges('class_random', source)}, classes.start, classes.code)",
        role=Role.ANSWER,
        about="the code whose range holds {class_random} in the table {classes}",
        lesson=Lesson.DRAW,
    )
    return [
        draft.random("classes", "class_random", "Class Random Number", source, range(draft.rows)),
        code,
        title,
    ]


def service_columns(draft: Draft, station: Station) -> Service:
    scenario = draft.scenario
    by_server = scenario.service_by_server
    # Where someone may go unserved, the time they would need is kept apart from the time they get.
    is_apart = (draft.served or scenario.queue.batch) and not by_server
    name, title = ("work", "Service Needed") if is_apart else ("service", "Service Time")
    known = station.on_beginning
    column = draft.time(station.name(name), station.title(title), known=None if is_apart else known)
    left = left_at_opening(draft, station.stage)
    if scenario.stages:
        distribution, inputs = scenario.stages[station.stage].service, f"service_{station.stage + 1}"
        draft.define(inputs, station.title("Service Time"), distribution)
        random = (station.name("service_random"), station.title("Service Random Number"))
        purpose = stage_purpose("service", station.stage)
        early = draft.drawn(
            purpose, distribution, inputs, random, column, service_draws(draft, station.stage)
        )
        early = [*left, *after_those_in_service(draft, early, column.name)] if left else early
    else:
        early, derived = _from_tables(draft, column)
        if left:
            early, derived = (after_those_in_service(draft, part, column.name) for part in (early, derived))
        if by_server:
            return Service([*left, *early], only_if(draft.served, *derived), partial(_by_server, draft))
        # Where a list of numbers ends before the table does, the rest have no time.
        first = early[0].values[len(scenario.queue.under_way) :] if early else ()
        is_short = None in first and early[0].name == "service_random"
        test = "is_number(service_random)" + (f" or {IN_SERVICE}" if left else "")
        early = [*left, *early, *only_if(test if is_short else "", *derived)]
    given = draft.time(
        station.name("service"),
        station.title("Service Time"),
        column.name,
        lesson=Lesson.RESTATE,
        known=known,
    )
    late = only_if(draft.served, given)
    return Service(early, late if draft.served else [], lambda read: read(column.name))


def _by_server(draft: Draft, read: Callable[[str], str]) -> str:
    rule = _choose(draft, "server", read)
    if not draft.scenario.queue.under_way:
        return rule
    return f"{read('left_at_opening')} if {read('customer')} <= in_service_at_opening else {rule}"


def _from_tables(draft: Draft, column: Column) -> tuple[list[Column], list[Column]]:
    """The given columns, and those worked out from them."""
    scenario, names, draws = draft.scenario, table_names(draft), service_draws(draft, 0)
    tables, owners = scenario.service_tables, [owner.name for owner in scenario.service_owners] or [""]
    for name, owner, table in zip(names, owners, tables, strict=True):
        draft.define(name, owned(owner, "Service Time"), table)
    if not scenario.service_owners and isinstance(tables[0], Coded):
        return _from_codes(draft, tables[0], column)
    if not scenario.service_owners and isinstance(tables[0], Given | ByRule):
        return draft.drawn("service", tables[0], "", ("", ""), column, draws), []
    given = _given_for_tables(draft, owners)
    selector = "server" if scenario.service_by_server else "class_code"
    if not all(isinstance(table, Mix) for table in tables):
        lesson = Lesson.DRAW if any(table.is_random for table in tables) else Lesson.RESTATE
        are_tables = len(tables) > 1 and all(table.takes_digits for table in tables)
        about = tr(_IN_OWN_TABLE[selector]) if are_tables and not scenario.queue.under_way else ""
        drawn = replace(column, rule=_choose(draft, selector, str), role=Role.ANSWER, lesson=lesson)
        return given, [replace(drawn, about=about if scenario.decimals is None else "")]

    def each(rule: str) -> str:
        return one_of(selector, [rule.format(name) for name in names])

    code = Column(
        name="service_code",
        title="Service Code",
        rule=each("{}_row(service_random)"),
        lesson=Lesson.DRAW,
        known=column.known,
    )
    return given, [code, *_by_code(column, each)]


def _from_codes(draft: Draft, mix: Coded, column: Column) -> tuple[list[Column], list[Column]]:
    services = outcome_columns(mix, draft.scenario.time_unit, Allowed(0))
    draft.model.add(
        Table(name="service", sheet=INPUTS, title="Service Time", rows=len(mix.services), columns=services)
    )
    allowed = Allowed(1, len(mix.services), whole=True)
    serving = len(draft.scenario.queue.under_way)
    codes = [*[None] * serving, *mix.codes][: draft.rows]
    code = Column(
        name="service_code", title="Service Code", values=codes, allowed=allowed, known=column.known
    )
    if not draft.scenario.as_needed:
        draft.listed.add(code.name)
    derived = _by_code(column, lambda rule: rule.format("service"))
    return [code], only_if("is_number(service_code)" if len(codes) < draft.rows else "", *derived)


def _given_for_tables(draft: Draft, owners: list[str]) -> list[Column]:
    """One random number for all the tables that draw, and a column for each that lists or has a rule."""
    scenario, draws = draft.scenario, service_draws(draft, 0)
    given = []
    if any(table.is_random for table in scenario.service_tables):
        numbers = scenario.service_numbers
        given.append(draft.random("service", "service_random", "Service Random Number", numbers, draws))
    for name, owner, table in zip(table_names(draft), owners, scenario.service_tables, strict=True):
        if isinstance(table, Given | ByRule):
            title = owned(owner, "Service Time" if isinstance(table, Given) else "Service Needed")
            given += draft.drawn("service", table, "", ("", ""), draft.time(f"{name}_given", title), draws)
    return given


def _by_code(column: Column, each: Callable[[str], str]) -> list[Column]:
    """The title and the time of a service. `each` puts the name of its table into a rule."""
    return [
        Column(
            name="service_title",
            title="Service Title",
            rule=each("index({}.title, service_code)"),
            about="the title that has this {service_code} in the table of services",
            lesson=Lesson.RESTATE,
        ),
        replace(
            column,
            rule=each("index({}.value, service_code)"),
            role=Role.ANSWER,
            about="the duration that has this {service_code} in the table of services",
        ),
    ]


def _choose(draft: Draft, selector: str, read: Callable[[str], str]) -> str:
    def draw(name: str, table: Distribution) -> str:
        if isinstance(table, Given | ByRule):
            return read(f"{name}_given")
        return f"{name}_draw({read('service_random')})" if table.is_random else f"{name}_value"

    return one_of(selector, list(map(draw, table_names(draft), draft.scenario.service_tables)))


def one_of(selector: str, rules: list[str]) -> str:
    return rules[0] if len(rules) == 1 else f"choose({selector}, {', '.join(rules)})"
