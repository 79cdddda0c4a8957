"""The event calendar: a row for each event, with the state, the future events and the running areas."""

from dataclasses import replace
from typing import NamedTuple

from tablegen.language import Translated, tr, translatable
from tablegen.rules.model import MAIN, Column, Lesson, Role, Table, numbering
from tablegen.scenario.features import Support, unsupported
from tablegen.scenario.lab import BY_EVENT
from tablegen.tables.customers.station import server_name
from tablegen.tables.draft import Draft, choice, only_if
from tablegen.tables.summary.builder import in_service_title
from tablegen.tables.timeline.events import ARRIVALS_SO_FAR, IS_ARRIVAL

_MOST_SERVERS = 10
_WHO = "whose event it is: their number in the first column of Simulation"
_IS_DEPARTURE = 'type == "Departure"'
_AREAS = {"in_queue": "Queue", "busy": "Busy", "in_system": "System"}
_STOP_ROW = translatable(
    'By Event ends with a row for "Stop", at the time of the stop. Leave later rows empty.'
)
_LAST_EVENT = "By Event ends with the event at the time of the stop. Leave later rows empty."


class _Entry(NamedTuple):
    column: Column
    opening: str  # its rule in the row before the first event
    is_asked: bool = True


def add_by_event(draft: Draft) -> None:
    scenario = draft.scenario
    steps_alone = (
        scenario.is_plain
        and scenario.queue.server_choice != "random"
        and scenario.server_counts[0] <= _MOST_SERVERS
    )
    if steps_alone and not draft.model.recorded:
        (entries, happens), has_stop_row = _stepped(draft), bool(scenario.stop_at)
        note = "The clock jumps to the soonest future event."
    else:
        (entries, happens), has_stop_row = _followed(draft), scenario.has_stop
        note = "The events of the Simulation sheet, with what comes next and the running areas."
    columns = [
        replace(
            only_if(happens, entry.column)[0],
            first=entry.opening,
            role=Role.ANSWER if entry.is_asked and scenario.lab.asks(BY_EVENT) else Role.WORKING,
        )
        for entry in sorted(entries, key=lambda entry: not entry.is_asked)
    ]
    rows = draft.model.tables["events"].rows + 1 + has_stop_row
    columns.insert(0, numbering("event", "Event", rows, start=0))
    sheet = draft.sheet(BY_EVENT, "By event", note)
    draft.model.add(Table(name="by_event", sheet=sheet, rows=rows, columns=columns, unthreaded=True))
    if scenario.lab.asks(BY_EVENT) and scenario.has_stop:
        draft.model.notes.append(_STOP_ROW if has_stop_row else _LAST_EVENT)


def _areas(draft: Draft, names: list[str]) -> list[_Entry]:
    return [
        _Entry(
            Column(
                name=f"{name}_area",
                title=f"Area Under {_AREAS[name]}",
                rule=f"previous({name}_area) + previous({name}) * (clock - previous(clock))",
                format=draft.time_format,
                about=tr(
                    "the previous area + the previous {column} × ({clock} − the previous {clock})",
                    column=f"{{{name}}}",
                    clock="{clock}",
                ),
                lesson=Lesson.ACCUMULATE,
            ),
            "0",
            name != "in_system",
        )
        for name in names
    ]


def _entry(
    name: str, title: str, rule: str, about: str, opening: str = "0", *, is_asked: bool = True
) -> _Entry:
    return _Entry(Column(name=name, title=title, rule=rule, about=about), opening, is_asked)


def _time(draft: Draft, entry: _Entry, lesson: Lesson = Lesson.STEP) -> _Entry:
    column = replace(entry.column, unit=draft.scenario.time_unit, format=draft.time_format, lesson=lesson)
    return entry._replace(column=column)


def _stepped(draft: Draft) -> tuple[list[_Entry], str]:
    """A next-event simulation, which takes only each customer's draws from the customer table."""
    scenario = draft.scenario
    happens = f"event <= 2 * {draft.entered()}" if draft.present else ""
    clock, kind = (
        "previous(soonest)",
        '"Departure" if previous(first_due) == previous(soonest) else "Arrival"',
    )
    about = 'which that is: "Arrival" or "Departure". On a tie, a departure goes first'
    if scenario.stop_at:
        happens = 'is_number(previous(clock)) and previous(type) != "Stop"'
        clock, kind = "min(previous(soonest), stop_at)", f'"Stop" if previous(soonest) > stop_at else {kind}'
        stop = tr('It is "Stop" once the soonest is later than the time to stop')
        about = Translated(f"{tr(about)}. {stop}")
    elif scenario.stop_after:
        happens = "is_number(previous(soonest)) and previous(started) < stop_after"
    servers = range(1, len(scenario.server_names) + 1)
    leaver = f"choose(frees, {', '.join(f'previous(serving_{server})' for server in servers)})"
    who = choice((IS_ARRIVAL, "arrivals"), (_IS_DEPARTURE, leaver), otherwise='""')
    entries = [
        _time(
            draft,
            _entry("clock", "Clock", clock, "the soonest of the future events in the row above"),
            Lesson.CHOOSE,
        ),
        _entry("type", "What Happens", kind, about, '"Opening"'),
        _entry(
            "customer",
            "To Whom",
            who,
            _WHO,
            '""',
        ),
        _entry(
            "in_queue",
            "In Queue",
            f"previous(in_queue) + (1 if {IS_ARRIVAL} else 0) - count(starts)",
            "one more if an arrival finds every server busy; one fewer if a departure lets the next begin",
        ),
        _entry(
            "busy",
            "Busy Servers",
            f"previous(busy) + count(starts) - (1 if {_IS_DEPARTURE} else 0)",
            "one more if an arrival finds a server free; one fewer if a departure leaves nobody to serve",
        ),
        *_future_events(draft),
        *_areas(draft, list(_AREAS)),
        *_steps_on_the_way(draft),
    ]
    return entries, happens


def _future_events(draft: Draft) -> list[_Entry]:
    scenario = draft.scenario
    # Without a time to close, those who come after the stop are still future events.
    coming = draft.entered() if scenario.close_at is not None else f"count({MAIN}.arrival)"
    coming = draft.helper("coming", "Arrivals that are known", coming)
    gap = draft.total(f"clock + index({MAIN}.interarrival, arrivals + 1)")
    arrival = _entry(
        "next_arrival",
        "Future: Arrival",
        f'({gap} if arrivals < {coming} else "") if {IS_ARRIVAL} else previous(next_arrival)',
        "on an arrival, {clock} + the {interarrival} of the next to come, or empty if nobody follows; "
        "otherwise as in the row above",
        f'index({MAIN}.arrival, 1) if {coming} > 0 else ""',
    )
    ends = draft.total(f"clock + index({MAIN}.service, started)")
    about = (
        "when a service begins at that server, {clock} + its {service}; empty while the server is idle; "
        "otherwise as in the row above"
    )
    departures = [
        _entry(
            f"due_{server}",
            tr("Future: Departure from {server}", server=server_name(name)),
            _until_free(server, ends, "due"),
            about,
            '""',
        )
        for server, name in enumerate(scenario.server_names, 1)
    ]
    return [
        _time(draft, arrival, Lesson.ACCUMULATE),
        *(_time(draft, departure, Lesson.BEGIN) for departure in departures),
    ]


def _steps_on_the_way(draft: Draft) -> list[_Entry]:
    names = draft.scenario.server_names
    servers, last = range(1, len(names) + 1), f"due_{len(names)}"
    leaving = choice(
        *((f"previous(due_{n}) == previous(first_due)", str(n)) for n in servers[:-1]),
        otherwise=str(len(names)),
    )
    taken = f"index({MAIN}.server, customer)" if len(names) > 1 else "1"
    starts = choice(
        (IS_ARRIVAL, f'{taken} if previous(busy) < server_count else ""'),
        ("previous(in_queue) > 0", "frees"),
        otherwise='""',
    )

    def soonest(name: str, title: str, cells: str, about: str, opening: str) -> _Entry:
        return _time(
            draft, _entry(name, title, f'min({cells}) if count({cells}) > 0 else ""', about, opening)
        )

    entries = [
        _entry("in_system", "In System", "in_queue + busy", "{in_queue} + {busy}"),
        _Entry(ARRIVALS_SO_FAR, "0"),
        _entry(
            "started", "Starts So Far", "previous(started) + count(starts)", "how many services have begun"
        ),
        _entry(
            "frees",
            "Server Who Finishes",
            f'({leaving}) if {_IS_DEPARTURE} else ""',
            "on a departure, the number of that server; the lowest on a tie",
            '""',
        ),
        _entry("starts", "Server Who Starts", starts, "if a service begins, the number of that server", '""'),
        *(
            _entry(
                f"serving_{n}",
                tr("At {server}", server=server_name(name)),
                _until_free(n, "started", "serving"),
                "the number of the one who is in service there",
                '""',
            )
            for n, name in enumerate(names, 1)
        ),
        soonest(
            "first_due", "Soonest Departure", f"across(due_1, {last})", "the soonest future departure", '""'
        ),
        soonest(
            "soonest", "Soonest", f"across(next_arrival, {last})", "the soonest future event", "next_arrival"
        ),
    ]
    return [entry._replace(is_asked=False) for entry in entries]


def _until_free(server: int, on_start: str, name: str) -> str:
    return f'{on_start} if starts == {server} else "" if frees == {server} else previous({name}_{server})'


def _followed(draft: Draft) -> tuple[list[_Entry], str]:
    scenario = draft.scenario
    happens = "is_number(index(events.time, event))" if draft.served else ""
    if scenario.has_stop:
        count = draft.helper("events_by_stop", "Events up to the stop", "count_if(events.time <= stop_at)")
        happens = f"event <= {count} + 1"

    def listed(name: str, at_the_stop: str) -> str:
        rule = f"index(events.{name}, event)"
        return f"{rule} if event <= events_by_stop else {at_the_stop}" if scenario.has_stop else rule

    events = {column.name: column.about for column in draft.model.tables["events"].columns}
    kinds = events["type"] or "what happens. List the events in order of time"
    next_arrival = f'index({MAIN}.arrival, arrivals + 1) if arrivals < {draft.entered()} else ""'
    next_departure = f'if_error(small({MAIN}.end, departures + 1), "") if in_system > 0 else ""'
    departures = f"previous(departures) + (1 if {_IS_DEPARTURE} else 0)"
    entries = [
        _time(draft, _entry("clock", "Clock", listed("time", "stop_at"), events["time"])),
        _entry("type", "What Happens", listed("type", '"Stop"'), kinds, '"Opening"'),
        _entry("customer", "To Whom", listed("customer", '""'), _WHO, '""'),
        _entry(
            "in_queue",
            "In Queue",
            listed("in_queue", "previous(in_queue)"),
            "how many are waiting just after the event",
        ),
        _entry("busy", in_service_title(draft), "in_system - in_queue", ""),
        _entry("in_system", "In System", listed("in_system", "previous(in_system)"), events["in_system"]),
        _time(
            draft,
            _entry(
                "next_arrival",
                "Future: Arrival",
                next_arrival,
                "the time of the next arrival",
                next_arrival,
            ),
        ),
        _time(
            draft,
            _entry(
                "next_departure",
                "Future: Departure",
                next_departure,
                "the next departure, if anyone is in",
                '""',
            ),
        ),
        # Where the queue can change between two events, the queue's area cannot be taken from them.
        *_areas(draft, ["in_system"] if unsupported(scenario, Support.QUEUE_BY_EVENT) else list(_AREAS)),
        _Entry(ARRIVALS_SO_FAR, "0", False),
        _entry("departures", "Departures So Far", departures, "", is_asked=False),
    ]
    return entries, happens
