"""The recorded form: the engine's decisions as values, and what follows from them as formulas."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from tablegen.engine.records import customer_columns, event_columns
from tablegen.engine.ticks import TICKS
from tablegen.engine.trace import Trace
from tablegen.language import owned
from tablegen.rules.model import MAIN, ON_LEAVING, Column, Table, numbering
from tablegen.rules.values import Value
from tablegen.scenario.distributions import Array
from tablegen.scenario.model import Scenario
from tablegen.scenario.timetables import Appointments, Varying
from tablegen.tables.customers.arrivals import accumulated_arrival
from tablegen.tables.customers.first_come import TIME_HELD, begin_column, end_column, idle_column
from tablegen.tables.customers.live import stay_column, taxi_wait_column, wait_column
from tablegen.tables.customers.station import Station
from tablegen.tables.draft import FROM_TIME, TO_TIME, Busy, Draft, choice, only_if
from tablegen.tables.limits import MOST_RECORDED_ROWS, too_long
from tablegen.tables.recorded.visits_by_hand import VisitsByHand
from tablegen.tables.timeline.events import add_events, event_time

_LABELS = {
    "group": "Group",
    "machine": "Machine",
    "place": "Place in Batch",
    "appointment": "Appointment Number",
}


def _cells(values: Array) -> list[Value]:
    return [value if math.isfinite(value) else None for value in np.asarray(values, float).tolist()]


def add_recorded_customers(draft: Draft, trace: Trace, by_hand: VisitsByHand | None) -> None:
    if 2 * len(trace.spells.begin) > MOST_RECORDED_ROWS:
        raise too_long(MOST_RECORDED_ROWS, "events", "a recorded table", could_record=False)
    found = customer_columns(trace, draft.scenario)
    draft.add_main(
        [
            *_arriving(draft, trace, found),
            *_outcome(draft, trace, found),
            *_beginning(draft, trace, found),
            *_leaving(draft, trace, found),
        ]
    )
    if by_hand:
        by_hand.add_table()
        by_hand.derive_customers()
    else:
        _add_busy_times(draft, trace)


def _is_in_one_go(scenario: Scenario) -> bool:
    """Whether each customer has one unbroken service."""
    return not (scenario.stages or scenario.is_interrupted)


def _arriving(draft: Draft, trace: Trace, found: Mapping[str, Array]) -> Iterator[Column]:
    yield numbering("customer", "Customer", draft.rows)
    yield draft.time("interarrival", "Interarrival Time", values=_cells(found["interarrival"]))
    yield accumulated_arrival(draft)
    for name in trace.labels:
        known = Station(draft).on_beginning if name == "place" else None
        yield Column(name=name, title=_LABELS[name], values=_cells(found[name]), known=known)
    if trace.classes is not None:
        yield Column(name="class_code", title="Class Code", values=(trace.classes + 1).tolist())
        yield Column(name="class_title", title="Class", values=found["class"].tolist())


def _outcome(draft: Draft, trace: Trace, found: Mapping[str, Array]) -> Iterator[Column]:
    if draft.served:
        outcomes = [word.title() for word in found["outcome"].tolist()]
        yield Column(name="outcome", title="Outcome", values=outcomes, known=Station(draft).on_beginning)
    if draft.scenario.loses_customers:
        lost_at = _cells(np.where(trace.outcomes, found["leave"], np.nan))
        yield draft.time("lost_at", "Time Lost", values=lost_at, known=ON_LEAVING)


def _beginning(draft: Draft, trace: Trace, found: Mapping[str, Array]) -> Iterator[Column]:
    scenario, station = draft.scenario, Station(draft)
    known = station.on_beginning
    service_known = known if _is_in_one_go(scenario) else ON_LEAVING
    yield draft.time("service", "Service Time", values=_cells(found["service"]), known=service_known)
    if scenario.taxis:
        yield draft.time("next_taxi", "Taxi Arrives", values=_cells(found["taxi_arrival"]))
    if sum(scenario.server_counts) > 1:
        yield Column(name="server", title="Server", values=_cells(found["server"]), known=known)
    away = 0 if trace.away_before is None else trace.away_before
    free = (trace.begin - trace.idle - away) / TICKS
    yield draft.time("free", "Server Free Since", values=_cells(free), known=known)
    if trace.away_before is not None:
        yield draft.time(
            "away", "Server Away Since Then", values=_cells(trace.away_before / TICKS), known=known
        )
    yield begin_column(station, "", values=_cells(found["begin"]))


def _leaving(draft: Draft, trace: Trace, found: Mapping[str, Array]) -> Iterator[Column]:
    scenario, station = draft.scenario, Station(draft)
    if _is_in_one_go(scenario):
        end, wait = end_column(station), "begin - arrival"
    else:
        end = draft.time("end", "Time Service Ends", values=_cells(found["end"]), known=ON_LEAVING)
        wait = "tidy(end - arrival - service)"
    idle = idle_column(station, "begin - free" if trace.away_before is None else "tidy(begin - free - away)")
    taxi_wait = [taxi_wait_column(draft)] if scenario.taxis else []
    yield from only_if(draft.served, end, wait_column(draft, wait), stay_column(draft), idle, *taxi_wait)
    if scenario.loses_customers:
        lost = 'lost_at if is_number(lost_at) else ""' if scenario.leaves_unfinished else "lost_at"
        yield draft.time("leave", "Time Leaves", choice((draft.served, "end"), otherwise=lost))


def _add_busy_times(draft: Draft, trace: Trace) -> None:
    """Says where the statistics find when each server works, and adds the tables that this takes."""
    scenario = draft.scenario
    servers = range(sum(scenario.server_counts))
    if _is_in_one_go(scenario) and not (scenario.speeds and scenario.leaves_unfinished):
        draft.busy.append(
            Busy(MAIN, "begin", "end", "service", "server" if len(servers) > 1 else "", servers)
        )
    else:
        _add_spells(draft, trace)
        draft.busy.append(Busy("spells", "begin", "end", "service", "server", servers))
    if scenario.stages:
        _add_visits(draft, trace)


def add_drawn_from(draft: Draft) -> None:
    """Shows the distributions behind the recorded times; not as inputs, since nothing follows an edit."""
    scenario, model, known = draft.scenario, draft.model, len(draft.model.parts)
    owners = [owner.name for owner in scenario.service_owners] or [""]
    titled = [
        ("Running Time" if scenario.queue.population else "Interarrival Time", scenario.arrivals),
        *(
            (owned(owner, "Service Time"), table)
            for owner, table in zip(owners, scenario.service_tables, strict=False)
        ),
        *((owned(stage.name, "Service Time"), stage.service) for stage in scenario.stages),
        ("Patience", scenario.patience),
    ]
    if one := scenario.breakdowns:
        titled += [("Time Between Breakdowns", one.running), ("Repair Time", one.repair)]
    for place, (title, distribution) in enumerate(titled):
        if distribution and not isinstance(distribution, Appointments | Varying):
            draft.define(f"drawn_{place}", title, distribution)
    model.parts[known:] = [
        replace(part, columns=[replace(column, allowed=None) for column in part.columns])
        if isinstance(part, Table)
        else replace(part, allowed=None)
        for part in model.parts[known:]
    ]


def _add_spells(draft: Draft, trace: Trace) -> None:
    spells = trace.spells
    assert spells.customer is not None and spells.server is not None
    order = np.argsort(spells.begin, kind="stable")
    columns = [
        Column(name="customer", title="Customer", values=(spells.customer[order] + 1).tolist()),
        Column(name="server", title="Server", values=(spells.server[order] + 1).tolist()),
        draft.time("begin", FROM_TIME, values=_cells(spells.begin[order] / TICKS)),
        draft.time("end", TO_TIME, values=_cells(spells.end[order] / TICKS)),
        draft.working(draft.time("service", "Length", "end - begin")),
    ]
    sheet = draft.sheet(
        "Service", "Stretches of service", "Recorded: each unbroken stretch of service.", explained=True
    )
    draft.model.add(Table(name="spells", sheet=sheet, rows=max(1, len(order)), columns=columns))


def _add_visits(draft: Draft, trace: Trace) -> None:
    scenario, visits = draft.scenario, trace.visits
    assert visits is not None
    order, names = np.argsort(visits.customer, kind="stable"), [stage.name for stage in draft.scenario.stages]
    times = {"arrival": "Reaches Stage", "begin": "Starts", "end": "Finishes", "service": "Time Served"}
    times |= {"leaves": "Moves On At"} if draft.scenario.limited_stages else {}
    columns = [
        Column(name="customer", title="Customer", values=(visits.customer[order] + 1).tolist()),
        Column(name="stage", title="Stage", values=(visits.stage[order] + 1).tolist()),
        Column(name="title", title="Stage Name", values=[names[stage] for stage in visits.stage[order]]),
        *(
            draft.time(name, title, values=_cells(getattr(visits, name)[order] / TICKS))
            for name, title in times.items()
        ),
        draft.working(draft.time("wait", "Wait", "tidy(end - arrival - service)")),
    ]
    if scenario.limited_stages:
        since = "max(end, warm_up)" if scenario.has_warm_up else "end"
        until = "min(leaves, stop_at)" if scenario.has_stop else "leaves"
        held = draft.time("held", TIME_HELD, f"max(0, {until} - {since})")
        columns += only_if("is_number(end)", draft.working(held))
    sheet = draft.sheet(
        "Visits", "Visits to the stages", "Recorded: each one's path through the stages.", explained=True
    )
    draft.model.add(Table(name="visits", sheet=sheet, rows=max(1, len(order)), columns=columns))


def add_recorded_events(draft: Draft, trace: Trace, by_hand: VisitsByHand | None) -> None:
    found = event_columns(trace)
    rule = f'index({MAIN}.arrival, customer) if type == "Arrival" else index({MAIN}.{draft.leave}, customer)'
    working = []
    if by_hand and draft.scenario.stages:
        ending = [
            by_hand.ending_at(customer - 1, time) if kind == "move" else None
            for kind, customer, time in zip(found["type"], found["customer"], found["time"], strict=True)
        ]
        working.append(Column(name="ending", title="Visit That Ends", values=ending))
        rule = f'index(visits.end, ending) if type == "Move" else {rule}'
    elif draft.scenario.stages:
        moves = np.where(found["type"] == "move", found["time"], np.nan)
        working.append(draft.time("moved_at", "Time of Move", values=_cells(moves)))
        rule = f'moved_at if type == "Move" else {rule}'
    order = [
        Column(name="type", title="Event Type", values=[word.title() for word in found["type"]]),
        Column(name="customer", title="Customer", values=found["customer"].tolist()),
        event_time(draft, rule),
    ]
    queue = None
    if not draft.scenario.never_idles_with_a_line:
        working.append(
            Column(name="in_service", title="Number in Service", values=_in_service(trace, found).tolist())
        )
        queue = ("in_system - in_service", "")
    add_events(draft, len(found["time"]), order, working, queue=queue)


def _in_service(trace: Trace, events: dict[str, np.ndarray]) -> Array:
    """The number in service after each event. All the starts of one instant count from its first event."""
    time, spells = events["time"], trace.spells

    def by_then(times: Array) -> Array:
        return np.searchsorted(np.sort(times) / TICKS, time, side="right").astype(float)

    waiting = by_then(trace.arrival) - by_then(trace.leave) - by_then(spells.begin) + by_then(spells.end)
    # Arrivals later in the same instant have not joined the line yet.
    waits = np.where(np.isnan(trace.begin), trace.leave, trace.begin) > trace.arrival
    joined = np.cumsum((events["type"] == "arrival") & waits[events["customer"] - 1])
    waiting -= joined[np.searchsorted(time, time, side="right") - 1] - joined
    return np.asarray(events["in_system"] - np.clip(waiting, 0, events["in_system"]))
