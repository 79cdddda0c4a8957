"""The Events table: every arrival and departure in order, with the state after each."""

from tablegen.language import Translated, tr
from tablegen.rules.model import MAIN, Column, Role, Table, numbering
from tablegen.tables.customers.clock import clock_columns
from tablegen.tables.customers.station import Station
from tablegen.tables.draft import Draft, choice, only_if, place_in_order

LISTED = "listed"  # the table of events before they are sorted
IS_ARRIVAL = 'type == "Arrival"'
ARRIVALS_SO_FAR = Column(
    name="arrivals",
    title="Arrivals So Far",
    rule=f"previous(arrivals) + (1 if {IS_ARRIVAL} else 0)",
    first="1",
    about="how many of the events down to this row are arrivals",
)


def _type_column(draft: Draft, rule: str, first: str = "") -> Column:
    scenario = draft.scenario
    kinds = {
        "Arrival": True,
        "Move": scenario.stages,
        "Departure": True,
        "Blocked": scenario.turns_away,
        "Balked": scenario.balking,
        "Reneged": scenario.patience,
    }
    *others, last = (
        tr('"Move" (to the next stage)') if kind == "Move" else f'"{tr(kind)}"'
        for kind, happens in kinds.items()
        if happens
    )
    about = tr(
        "{others} or {last}. List the events in order of time; those at the same time may stand in any order",
        others=tr(", ").join(others),
        last=last,
    )
    if scenario.loses_customers:
        lost = tr('One who leaves without service has a row for "Arrival", and another that says why')
        about = Translated(f"{about}. {lost}")
    return Column(name="type", title="Event Type", rule=rule, first=first, about=about)


def _customer_column(rule: str) -> Column:
    return Column(
        name="customer",
        title="Customer",
        rule=rule,
        about="whose event it is: their number in the first column of Simulation",
    )


def event_time(draft: Draft, rule: str, **more: str) -> Column:
    return draft.time("time", "Clock Time", rule, about="when it happens, from the Simulation sheet", **more)


def add_events(
    draft: Draft,
    rows: int,
    order: list[Column],
    working: list[Column],
    *,
    queue: tuple[str, str] | None = None,
    happens: str = "",
) -> None:
    """`order` is the type, customer and time; `happens` is the test that a row holds an event.

    `queue` is the rule for the number waiting and its words, where that is not simply those in excess.
    """
    scenario = draft.scenario
    turned_away = ""
    if scenario.turns_away or scenario.balking:
        outcome = f"index({MAIN}.outcome, customer)"
        turned_away = f'{outcome} == "Blocked" or {outcome} == "Balked"'
    moves = 'type == "Move"' if scenario.stages else ""
    change = choice((turned_away, "0"), (moves, "0"), (IS_ARRIVAL, "1"), otherwise="-1")
    about = (
        "how many are in the system just after the event: one more on an arrival, one fewer "
        "when someone leaves"
    )
    if turned_away:
        never = tr("One who leaves at once without service never enters, so neither of their rows changes it")
        about = Translated(f"{tr(about)}. {never}")
    queue_rule, queue_about = queue or (
        "max(0, in_system - server_count)",
        "{in_system} less the number of servers, and never below 0",
    )
    state = [
        Column(
            name="in_system",
            title="Number in System",
            rule=f"previous(in_system) + ({change})",
            first=change,
            about=about,
        ),
        Column(name="in_queue", title="Number in Queue", rule=queue_rule, about=queue_about),
    ]
    if draft.has_passing_states:
        tests = ['following(time, "") != time', *draft.in_span("time")]
        about = "{in_queue} in the last row of each instant that the statistics cover; otherwise 0"
        lasting = f"in_queue if {' and '.join(tests)} else 0"
        working = [
            *working,
            Column(name="lasting", title="Lasting Queue", rule=lasting, about=about, role=Role.WORKING),
        ]
    shown = only_if(happens, *order, *state) + clock_columns(draft, {"time": "Time of Day"}, bool(happens))
    columns = [numbering("event", "Event", rows), *shown, *only_if(happens, *working)]
    draft.model.add(Table(name="events", sheet="Events", rows=rows, columns=columns))


def add_live_events(draft: Draft) -> None:
    if draft.scenario.is_plain and draft.scenario.server_counts == [1]:
        _add_merged(draft)
    else:
        _add_sorted(draft)


def _by_the_stop(draft: Draft) -> str:
    """The test that an event comes by the stop, where the run ends there."""
    if not draft.scenario.leaves_unfinished:
        return ""
    last = "min(stop_at, close_at)" if draft.closes else "stop_at"
    rule = f"count_if(arrival <= {last}) + count_if(end <= stop_at)"
    return f"event <= {draft.helper('events_in_run', 'Events in the run', rule)}"


def _add_merged(draft: Draft) -> None:
    """Adds Events for one server, by merging arrivals and departures, which are each in order already."""
    entered = draft.entered()
    order = [
        _type_column(draft, '"Departure" if previous(next_departure) == time else "Arrival"', '"Arrival"'),
        _customer_column(f"arrivals if {IS_ARRIVAL} else departures"),
        event_time(
            draft, "min(previous(next_arrival), previous(next_departure))", first=f"index({MAIN}.arrival, 1)"
        ),
    ]
    working = [
        ARRIVALS_SO_FAR,
        Column(
            name="departures",
            title="Departures So Far",
            rule="event - arrivals",
        ),
        *only_if(
            f"arrivals < {entered}",
            draft.time(
                "next_arrival",
                "Next Arrival",
                f"index({MAIN}.arrival, arrivals + 1)",
                about="the time of the next arrival; empty if nobody is still to come",
            ),
        ),
        *only_if(
            "departures < arrivals",
            draft.time(
                "next_departure",
                "Next Departure",
                f"index({MAIN}.end, departures + 1)",
                about="when the one in service departs; empty if there is none",
            ),
        ),
    ]
    happens = _by_the_stop(draft) or (f"event <= 2 * {entered}" if draft.present else "")
    add_events(draft, 2 * draft.rows, order, list(map(draft.working, working)), happens=happens)


def _add_sorted(draft: Draft) -> None:
    rows = _add_list(draft)

    def listed(name: str) -> str:
        return f"index(listed.{name}, item)"

    order = [
        _type_column(draft, listed("type")),
        _customer_column(listed("customer")),
        event_time(draft, listed("time")),
    ]
    about = "the item of the Event List sheet that takes this place"
    working = [
        Column(name="item", title="Item of Event List", rule="match(event, listed.place)", about=about)
    ]
    queue = None
    if not draft.scenario.never_idles_with_a_line:
        working.append(ARRIVALS_SO_FAR)
        queue = (
            _waiting(draft),
            "how many of those who have arrived so far, down to this row, are still waiting "
            "just after this time",
        )
    happens = ""
    if draft.present or (draft.served and draft.scenario.stages):
        happens = f"event <= {draft.helper('listed_count', 'Events listed', 'count(listed.time)')}"
    happens = _by_the_stop(draft) or happens
    add_events(draft, rows, order, list(map(draft.working, working)), queue=queue, happens=happens)


def _waiting(draft: Draft) -> str:
    exit_ = "dequeue" if draft.scenario.loses_customers else "begin"
    counts = [f"count_if({MAIN}.{exit_} > time, {MAIN}.customer <= arrivals)"]
    for earlier, later in zip(draft.busy, draft.busy[1:], strict=False):
        counts.append(
            f"count_if({MAIN}.{later.begin} > time, {MAIN}.{earlier.end} <= time, "
            f"{MAIN}.customer <= arrivals)"
        )
    return " + ".join(counts)


def _add_list(draft: Draft) -> int:
    """Each customer's events as they stand, with the place each takes once sorted. Returns how many."""
    scenario = draft.scenario
    moves = [Station(draft, stage, True).leaves for stage in range(len(scenario.stages) - 1)]
    moments = ["arrival", *moves, draft.leave]
    rows = draft.rows * len(moments)

    def theirs(name: str) -> str:
        return f"index({MAIN}.{name}, customer)"

    leaving = '"Departure"'
    if scenario.loses_customers:
        leaving = f'"Departure" if {theirs("outcome")} == "Served" else {theirs("outcome")}'
    kind = choice(
        ("moment == 1", '"Arrival"'),
        (f"moment < {len(moments)}" if moves else "", '"Move"'),
        otherwise=leaving,
    )
    time = draft.time(
        "time",
        "Time",
        f"choose(moment, {', '.join(map(theirs, moments))})",
        about="when it happens, from the Simulation sheet",
    )
    # Whatever befalls a customer in the instant they come follows their arrival directly.
    phase = choice(
        (f"time == {theirs('arrival')}", "2"),
        ('type == "Reneged"' if scenario.patience else "", "1"),
        otherwise="0",
    )
    place = place_in_order("time", "tie")
    formulas = [
        Column(
            name="type",
            title="Type",
            rule=kind,
            about="what happens: each one's event 1 is their arrival, and their last is how they leave",
        ),
        *only_if(f"customer <= {draft.entered()}" if draft.present else "", time),
        Column(
            name="tie",
            title="Order on a Tie",
            rule=f"({phase}) * {rows} + item",
            about=(
                "a number that puts the events of one instant in order: departures first, and then by {item}"
            ),
        ),
        *only_if(
            "is_number(time)" if draft.served else "",
            Column(
                name="place",
                title="Place in Order",
                rule=place,
                about="its place when the events are sorted by {time}, and then by {tie}",
            ),
        ),
    ]
    columns = [
        numbering("item", "Item", rows),
        Column(name="customer", title="Customer", values=[item // len(moments) + 1 for item in range(rows)]),
        Column(name="moment", title="Their Event", values=[item % len(moments) + 1 for item in range(rows)]),
        *map(draft.working, formulas),
    ]
    note = (
        "The events of each row of Simulation, unsorted. The Events sheet takes them by their place in order."
    )
    draft.model.add(
        Table(name=LISTED, sheet=draft.sheet("Event List", "Event list", note), rows=rows, columns=columns)
    )
    return rows
