"""The columns that say when each customer arrives."""

from dataclasses import replace
from typing import Any

from tablegen.engine.arrivals import group_count, plan
from tablegen.language import tr
from tablegen.rules.model import (
    Allowed,
    Column,
    Convention,
    Figure,
    Lesson,
    Role,
    Table,
    UsualMistake,
    numbering,
)
from tablegen.rules.slips import Slip
from tablegen.scenario.distributions import Distribution, Integers
from tablegen.scenario.timetables import Appointments, Varying
from tablegen.tables.customers.candidates import add_candidates
from tablegen.tables.draft import Draft, only_if

_COMES = "{booked} + {late}, but never before 0"
_BREAKS_AT = (
    "when this one next breaks. In the first row, that is its {machines.running}. If it is the {machine} of "
    "the row above, it is {end} + {running}, both from that row; otherwise it stays as in the row above"
)
_RANDOM = ("arrival_random", "Arrival Random Number")


def arrival_columns(draft: Draft) -> list[Column]:
    """Also sets `draft.present`, where the arrivals may run out or the doors close."""
    scenario = draft.scenario
    if scenario.queue.population:
        columns = _breakdowns(draft, scenario.queue.population)
    elif scenario.group_size:
        columns = _in_groups(draft, scenario.group_size)
    else:
        columns = _times(draft, "customer", draft.rows)
    if scenario.closing is not None:
        draft.setting("close_at", "Nobody enters after", scenario.closing)
        draft.present = " and ".join(filter(None, (draft.present, "arrival <= close_at")))
    if all(column.name != "interarrival" for column in columns):
        gap = draft.time("interarrival", "Interarrival Time", "arrival - previous(arrival)", first="arrival")
        columns += only_if("is_number(arrival)" if "is_number" in draft.present else "", gap)
    return columns


def _arrival(draft: Draft, rule: str, **more: Any) -> Column:
    return draft.time("arrival", "Arrival Time", rule, lesson=Lesson.ACCUMULATE, **more)


def accumulated_arrival(draft: Draft, *, is_whole: bool = False) -> Column:
    """Arrival times as the running total of the gaps. Sums of whole numbers need no tidying."""
    total = "{}" if is_whole else "tidy({})"
    gaps_alone = ("interarrival", "previous(interarrival, 0) + interarrival")
    return _arrival(
        draft,
        total.format("previous(arrival) + interarrival"),
        first=total.format("interarrival"),
        also=["sum(so_far(interarrival))"],
        mistakes=[UsualMistake(Slip.NOT_CUMULATIVE, rule) for rule in gaps_alone],
        conventions=[
            Convention("previous(arrival, 0) + previous(interarrival, 0)", "A gap is to the next customer.")
        ],
    )


def _times(draft: Draft, counter: str, rows: int) -> list[Column]:
    """Columns that end in `arrival`, for a table whose rows are numbered by `counter`."""
    arrivals = draft.scenario.arrivals
    if isinstance(arrivals, Appointments):
        return _appointments(draft, arrivals, counter, rows)
    if isinstance(arrivals, Varying):
        draft.present = "is_number(arrival)"
        accepted = add_candidates(draft, arrivals, rows)
        rule = f"index(candidates.time, band({counter} - 1, candidates.before))"
        about = (
            "the time of the next accepted candidate: number n is the accepted one whose "
            "{candidates.before} is n − 1"
        )
        return only_if(f"{counter} <= {accepted}", _arrival(draft, rule, about=about))
    draft.define("gap", "Interarrival Time", arrivals)
    skipped = min(rows, draft.scenario.at_opening)
    gap = draft.time("interarrival", "Interarrival Time")
    columns = draft.drawn("arrivals", arrivals, "gap", _RANDOM, gap, range(-skipped, rows - skipped))
    whole = isinstance(arrivals, Integers)
    if draft.scenario.queue.present:
        columns[-1] = _after_those_present(draft, columns[-1], counter)
    elif skipped:
        draft.setting("first_arrival", "Time of the first arrival", 0, Allowed(0, whole=whole))
        columns[-1] = replace(columns[-1], first="first_arrival")
    return [*columns, accumulated_arrival(draft, is_whole=whole)]


def _after_those_present(draft: Draft, column: Column, counter: str) -> Column:
    """The column of times, with 0 for those who are there at opening."""
    draft.add_setting(
        Figure(name="at_opening", title="Present at opening", value=draft.scenario.queue.present)
    )
    return replace(column, rule=column.rule and f"0 if {counter} <= at_opening else {column.rule}")


def _appointments(draft: Draft, arrivals: Appointments, counter: str, rows: int) -> list[Column]:
    plan(draft.scenario, draft.numbers, draft.rows)  # refuses a list that is too short
    columns = [draft.time("booked", "Appointment", values=arrivals.booked(rows).tolist(), allowed=Allowed(0))]
    if lateness := draft.scenario.lateness:
        draft.define("lateness", "Lateness", lateness)
        random, late = ("lateness_random", "Lateness Random Number"), draft.time("late", "Lateness")
        columns += draft.drawn("lateness", lateness, "lateness", random, late, range(rows))
        columns.append(draft.time("comes", "Comes At", "max(0, tidy(booked + late))", about=_COMES))
    about = tr(
        "the times under {column} in rising order, as SMALL gives them. From here on, a row is the first, "
        "second or third to arrive, whoever booked it",
        column=f"{{{columns[-1].name}}}",
    )
    return [*columns, _arrival(draft, f"small(all({columns[-1].name}), {counter})", about=about)]


def _in_groups(draft: Draft, sizes: Distribution) -> list[Column]:
    rows = group_count(draft.scenario, draft.numbers, draft.rows)
    plan(draft.scenario, draft.numbers, draft.rows)  # refuses lists that are too short
    columns = [numbering("group", "Group", rows), *_times(draft, "group", rows)]
    draft.define("size", "Group Size", sizes)
    random, size = ("size_random", "Size Random Number"), Column(name="size", title="Group Size")
    columns += draft.drawn("group_size", sizes, "size", random, size, range(rows))
    columns.append(
        Column(name="first", title="First Customer", rule="previous(first) + previous(size)", first="1")
    )
    note = "One row for each group. There are enough even if everyone comes alone; later rows may go unused."
    working = [replace(column, role=Role.WORKING) for column in columns]
    draft.model.add(
        Table(
            name="groups",
            sheet=draft.sheet("Groups", "Groups", note, explained=True),
            rows=rows,
            columns=working,
        )
    )

    about = "the group that they belong to: the last one whose {groups.first} is at most their own number"
    # Reading the whole column first keeps LibreOffice from searching it before it is worked out.
    last = draft.helper("last_group_start", "First customer of the last group", "max(groups.first)")
    rule = f"band(min(customer, {last}), groups.first)"
    group = Column(name="group", title="Group", rule=rule, about=about, lesson=Lesson.CHOOSE)
    about = "that group's {groups.arrival}"
    columns = [group, _arrival(draft, "index(groups.arrival, group)", about=about)]
    if rows == draft.rows:
        return columns
    draft.present = "is_number(arrival)"
    return only_if(
        f"customer <= {draft.helper('members', tr('Customers in all groups'), 'sum(groups.size)')}", *columns
    )


def _breakdowns(draft: Draft, size: int) -> list[Column]:
    arrivals, running = draft.scenario.arrivals, draft.time("running", "First Running Time")
    draft.define("running", "Running Time", arrivals)
    away = draft.scenario.running_at_opening
    firsts = draft.drawn(
        "arrivals",
        arrivals,
        "running",
        ("running_random", "Random Number"),
        running,
        range(away - size, away),
    )
    if away < size:
        firsts[-1] = _after_those_present(draft, firsts[-1], "machine")
    sheet = draft.sheet(
        "Machines", "Machines", "How long each machine runs before it first breaks.", explained=True
    )
    columns = [
        numbering("machine", "Machine", size),
        *(replace(column, role=Role.WORKING) for column in firsts),
    ]
    draft.model.add(Table(name="machines", sheet=sheet, rows=size, columns=columns))

    restart = draft.total(f"previous({draft.leave}) + previous(running)")
    breaks = [
        draft.time(
            f"breaks_{machine}",
            tr("Machine {machine} Breaks At", machine=machine),
            f"{restart} if previous(machine) == {machine} else previous(breaks_{machine})",
            first=draft.total(f"index(machines.running, {machine})"),
            role=Role.WORKING,
            about=_BREAKS_AT,
        )
        for machine in range(1, size + 1)
    ]
    ends = {"first": "{breaks_1}", "last": f"{{breaks_{size}}}"}
    every = f"across(breaks_1, breaks_{size})"
    about = "the number of the one that breaks at {arrival}; the lowest on a tie"
    rule = f"match(arrival, {every})"
    machine = Column(name="machine", title="Machine", rule=rule, about=about, lesson=Lesson.CHOOSE)
    random, running = ("running_random", "Running Random Number"), draft.time("running", "Next Running Time")
    return [
        *breaks,
        _arrival(
            draft,
            f"min({every})",
            about=tr(
                "the time of the next breakdown: the smallest of the cells from {first} to {last}", **ends
            ),
        ),
        *only_if("" if draft.scenario.closing is None else "arrival <= close_at", machine),
        *draft.drawn("arrivals", arrivals, "running", random, running, range(away, away + draft.rows)),
    ]
