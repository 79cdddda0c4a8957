"""First-come-first-served at one stage, where each row follows from the rows above it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from tablegen.engine.draws import stage_purpose
from tablegen.language import in_context, tr, translatable
from tablegen.rules.model import Allowed, Column, Convention, Event, Lesson, Moment, Role, UsualMistake
from tablegen.rules.slips import Slip
from tablegen.tables.customers.losses import UNFINISHED, leaving_rule, outcome_column, refusals
from tablegen.tables.customers.station import Station, server_name
from tablegen.tables.draft import Draft, only_if

TIME_HELD = in_context("held between stages", "Time Blocked")
FREE_SINCE = "when their server ended its last service before this one; 0 if it has had none"
IDLE = (
    "how long the server stood idle just before this service: since it ended the one before, in whichever "
    "row, or since time 0"
)


def server_random(station: Station) -> list[Column]:
    if station.size == 1 or station.draft.scenario.queue.server_choice != "random":
        return []
    purpose, title = stage_purpose("server", station.stage), station.title("Server Random Number")
    return station.draft.fractions(purpose, station.name("server_random"), title)


def entrance_columns(station: Station, late_service: list[Column]) -> list[Column]:
    """The first stage, where customers may be turned away, choose a line or wait for a taxi."""
    draft, scenario = station.draft, station.draft.scenario
    own_lines, ready = (
        scenario.queue.lines != "shared",
        "arrival, next_taxi" if scenario.taxis else "arrival",
    )
    before = _taxi(draft) + (_line_columns(station) if own_lines else server_random(station))
    if not (draft.served or own_lines):
        return before + serving_columns(station, ready, "", late_service)

    soonest = f"index({station.across('free')}, line)" if own_lines else station.soonest
    before += station.free_columns()
    moment = ready
    may_go_unserved = scenario.balking or scenario.patience or scenario.leaves_unfinished
    if may_go_unserved or (not own_lines and (station.needs_moment or scenario.taxis)):
        moment = "offer"
        before += only_if(
            draft.present,
            draft.time("offer", "Could Begin At", f"max({ready}, {soonest})", role=Role.WORKING),
        )
    if draft.served:
        before += _outcome_columns(station, own_lines)
    if own_lines:
        choosing = [
            Column(
                name="server",
                title="Server",
                rule="line",
                about="the same as {line}",
                lesson=Lesson.RESTATE,
                known=station.on_beginning,
            )
        ]
    else:
        choosing = station.choice_columns(moment, station.name("server_random"))
    return before + _service(station, ready, draft.served, choosing, late_service)


def serving_columns(station: Station, ready: str, served: str, late_service: list[Column]) -> list[Column]:
    """A stage that serves every row that passes `served`, from the latest of the times in `ready`."""
    draft = station.draft
    if station.size == 1 and not served:
        return _one_server(station, ready)
    choosing, moment = [], ready
    if station.needs_moment or (station.size > 1 and "," in ready):
        moment, rule = station.name("offer"), f"max({ready}, {station.soonest})"
        choosing = [draft.time(moment, station.title("Could Begin At"), rule, role=Role.WORKING)]
    choosing += station.choice_columns(moment, station.name("server_random"))
    return station.free_columns() + _service(station, ready, served, choosing, late_service)


def _one_server(station: Station, ready: str) -> list[Column]:
    begin, end = station.name("begin"), station.leaves
    first, free = f"max({ready})" if "," in ready else ready, f"previous({end}, 0)"
    return [
        begin_column(
            station, f"max({ready}, previous({end}))", first=first, mistakes=without_max(ready, free)
        ),
        end_column(station),
        *(_held_columns(station) if station.can_be_held else ()),
        idle_column(station, f"{begin} - previous({end})", first=begin, also=[f"max(0, {ready} - {free})"]),
    ]


def _held_columns(station: Station) -> list[Column]:
    """The columns of a customer who may be held at their server because the next stage is full.

    With r places to wait there, room comes when the customer r + 1 rows above has left that stage.
    """
    draft, later = station.draft, replace(station, stage=station.stage + 1)
    room, end = later.name("room"), station.name("end")
    places = draft.scenario.stages[later.stage].room or 0
    draft.setting(room, later.title("Places to wait"), places, Allowed(0, whole=True))
    ahead = f"sum_if(above({later.leaves}), above(customer) == customer - {room} - 1)"
    about = tr(
        "when the next stage has room: the later of {end} and the {leaves} of the one who is {room} + 1 rows "
        "above, if there is one",
        end=f"{{{end}}}",
        leaves=f"{{{later.leaves}}}",
        room=f"{{{room}}}",
    )
    return [
        draft.time(
            station.leaves,
            station.title("Moves On At"),
            f"max({end}, {ahead})",
            about=about,
            lesson=Lesson.BEGIN,
            known=Moment(station.stage, Event.MOVES_ON),
        ),
        draft.time(station.name("held"), station.title(TIME_HELD), f"{station.leaves} - {end}"),
    ]


def without_max(ready: str, free: str) -> list[UsualMistake]:
    """The two slips of a student who forgets MAX: beginning on arrival, or when the server is free.

    `ready` lists the times that service waits for, with the arrival first.
    """
    return [
        UsualMistake(Slip.IGNORES_SERVER, ready.partition(",")[0]),
        UsualMistake(Slip.IGNORES_ARRIVAL, free),
    ]


def _service(
    station: Station, ready: str, served: str, choosing: list[Column], late: list[Column]
) -> list[Column]:
    free = station.chosen_free
    times = tr(", ").join(f"{{{name}}}" for name in ready.split(", "))
    words = (
        translatable(
            "the latest of {time} and the time at which the server ends its previous service, if it had one"
        )
        if "," in ready
        else translatable(
            "the later of {time} and the time at which the server ends its previous service, if it had one"
        )
    )
    about = tr(words, time=times)
    begin = begin_column(station, f"max({ready}, {free})", about=about, mistakes=without_max(ready, free))
    idle = idle_column(station, f"{station.name('begin')} - {free}", about=IDLE)
    return [*only_if(served, *choosing), *late, *only_if(served, begin, end_column(station), idle)]


def begin_column(station: Station, rule: str, **more: Any) -> Column:
    return station.draft.time(
        station.name("begin"),
        station.title("Time Service Begins"),
        rule,
        lesson=Lesson.BEGIN,
        known=station.on_beginning,
        **more,
    )


def end_column(station: Station) -> Column:
    rule = station.draft.total(f"{station.name('begin')} + {station.name('service')}")
    mistakes = [UsualMistake(Slip.END_FROM_ARRIVAL, f"arrival + {station.name('service')}")]
    return station.draft.time(
        station.name("end"),
        station.title("Time Service Ends"),
        rule,
        mistakes=mistakes,
        known=Moment(station.stage, Event.ENDS),
    )


def idle_column(station: Station, rule: str, also: Sequence[str] = (), **more: str) -> Column:
    begin, end = station.name("begin"), station.name("end")
    free, yes_or_no = f"previous({end}, 0)", "The idle column says only yes or no."
    conventions = [
        Convention(
            f"previous({station.name('idle')}, 0) + {begin} - {free}", "Idle time is a running total."
        ),
        Convention(f"following({begin}, {end}) - {end}", "Idle time is that after each customer."),
        *(Convention(f"arrival {test} {free}", yes_or_no) for test in (">", ">=", "<")),
    ]
    return station.draft.time(
        station.name("idle"),
        station.title("Idle Time"),
        rule,
        also=[*also, f"max(0, {begin} - previous({end}, 0))"],
        mistakes=[UsualMistake(Slip.SWAPPED, f"{begin} - arrival")],
        conventions=conventions,
        **more,
    )


def _taxi(draft: Draft) -> list[Column]:
    if not draft.scenario.taxis:
        return []
    turn = "count(above(begin)) + 1" if draft.served else "customer"
    about = (
        "when their taxi comes, from the Taxis sheet: the first to be served takes taxi 1, the next taxi "
        "2, and so on"
    )
    return [draft.time("next_taxi", "Taxi Arrives", f"index(taxis.arrival, {turn})", about=about)]


def _line_columns(station: Station) -> list[Column]:
    draft = station.draft
    if draft.scenario.queue.lines == "random":
        line = Column(
            name="line", title="Line", rule=f"floor(line_random * {station.size}) + 1", lesson=Lesson.DRAW
        )
        return [*draft.fractions("line", "line_random", "Line Random Number"), *only_if(draft.present, line)]
    counts = [
        Column(
            name=name,
            title=tr("Number at {server}", server=server_name(server)),
            rule=f"count_if(above(line) == {number}, above({draft.leave}) > arrival)",
            about="how many in the rows above chose that line, and leave after this row's {arrival}",
        )
        for number, (name, server) in enumerate(
            zip(station.each("at"), draft.scenario.server_names, strict=True), 1
        )
    ]
    if draft.scenario.queue.line_ties == "random":
        return _tie_columns(station, counts)
    rule = f"match(min({station.across('at')}), {station.across('at')})"
    about = (
        "the number of the server with the fewest in its line, counting the one in service; "
        "the lowest on a tie"
    )
    line = Column(name="line", title="Line", rule=rule, about=about, lesson=Lesson.CHOOSE)
    return only_if(draft.present, *counts, line)


def _tie_columns(station: Station, counts: list[Column]) -> list[Column]:
    """The line, picked by a random number among the shortest. `counts` are the lines' lengths."""
    draft, tied = station.draft, list[Column]()
    for number, (name, count) in enumerate(zip(station.each("tied"), counts, strict=True), 1):
        earlier = f"{tied[-1].name} + " if tied else ""
        rule = f"{earlier}(1 if {count.name} == min({station.across('at')}) else 0)"
        title = tr("Shortest of First {number}", number=number)
        about = "how many of the lines up to that one are among the shortest"
        tied.append(Column(name=name, title=title, rule=rule, about=about, role=Role.WORKING))
    rule = f"match(floor(line_random * {tied[-1].name}) + 1, {station.across('tied')})"
    about = (
        "count the servers with the fewest in their lines, multiply by {line_random}, round down and add 1; "
        "take the one in that place among them"
    )
    line = Column(name="line", title="Line", rule=rule, about=about, lesson=Lesson.CHOOSE)
    numbers = draft.fractions("line", "line_random", "Line Random Number")
    return [*numbers, *only_if(draft.present, *counts, *tied, line)]


def _outcome_columns(station: Station, own_lines: bool) -> list[Column]:
    draft, scenario, counts = station.draft, station.draft.scenario, []
    if scenario.queue.capacity:
        about = "how many of those in the rows above leave after this row's {arrival}"
        counts.append(
            Column(name="found", title="Number Found", rule="count_if(above(leave) > arrival)", about=about)
        )
    if scenario.balking:
        rule = f"count_if({'above(line) == line, ' * own_lines}above(dequeue) > arrival)"
        about = (
            "how many of those in the rows above are still waiting in this line just after "
            "this row's {arrival}"
        )
        counts.append(Column(name="ahead", title="Number Waiting", rule=rule, about=about))
    cases = refusals(draft, "found", "ahead", "offer > arrival", "balking_random")
    if scenario.patience:
        cases.append(("offer > deadline", '"Reneged"'))
    if scenario.stop_after:  # Others who begin in the same instant as the last are served too.
        cases.append(("count(above(begin)) >= stop_after and offer > max(above(begin))", UNFINISHED))
    elif scenario.leaves_unfinished:
        cases.append(("offer > stop_at", UNFINISHED))
    return [*only_if(draft.present, *counts), outcome_column(draft, *cases)]


def dequeue_column(draft: Draft) -> list[Column]:
    about = "when their service begins; for one who is not served, when they leave"
    rule = leaving_rule(draft, "begin")
    column = draft.time("dequeue", "Time Leaves Line", rule, about=about, role=Role.WORKING)
    return only_if(draft.present, column) if draft.scenario.loses_customers else []
