"""Any discipline, live: a sheet that steps through arrivals and starts, and keeps the line in a grid.

Steps run across the sheet. With steps running down, LibreOffice's threads gave #N/A on long tables.
"""

from dataclasses import replace

from tablegen.language import tr, translatable
from tablegen.rules.model import MAIN, Column, Role, Table, UsualMistake, numbering
from tablegen.rules.slips import Slip
from tablegen.tables.customers.first_come import (
    FREE_SINCE,
    IDLE,
    begin_column,
    end_column,
    idle_column,
    server_random,
    without_max,
)
from tablegen.tables.customers.losses import outcome_column, refusals
from tablegen.tables.customers.service import Service
from tablegen.tables.customers.station import Station
from tablegen.tables.draft import Draft, choice, only_if

_START, _ARRIVE = 'action == "Start"', 'action == "Arrive"'
_STARTS_FIRST = "ready == min(ready, next_arrival)"
_NEXT = {
    "lifo": "the one who arrived last",
    "random": "the one picked by the next {order_random}",
    "shortest": "the one with the shortest service",
    "priority": "the one whose class has the lowest priority number",
}
_KEYS = {
    "lifo": "for one who joins the line, minus their time of arrival",
    "random": "for one who joins the line, their number",
    "shortest": "for one who joins the line, the service time that they need",
    "priority": "for one who joins the line, the priority number of their class",
}
_NOTE = translatable(
    "Each column is one step: an arrival, or a start of service. While someone waits, their row holds their "
    "key. The lowest key is served next, unless the order is random."
)


def discipline_columns(station: Station, service: Service) -> list[Column]:
    """Adds the Decisions sheet, and returns the columns that read each customer's fate from it."""
    draft, scenario = station.draft, station.draft.scenario
    discipline = scenario.queue.discipline
    steps = [*_before(station), *_choosing(station, service), *_admitting(station, service), *_grid(draft)]
    working = [
        numbering("step", "Step", 2 * draft.rows),
        *(replace(step, role=Role.WORKING) for step in steps),
    ]
    sheet = draft.sheet("Decisions", "Who is served next", tr(_NOTE), explained=True)
    draft.model.add(Table(name="decisions", sheet=sheet, rows=2 * draft.rows, columns=working, sideways=True))

    def decided(name: str) -> str:
        return f"index(decisions.{name}, step)"

    columns = server_random(station)
    if discipline == "random":
        columns += draft.fractions("order", "order_random", "Order Random Number")
    step = "match(customer, decisions.picked)"
    step = f'if_error({step}, "")' if draft.served else step
    about = "the step of the Decisions sheet in which their service starts"
    columns.append(Column(name="step", title="Step of Start", rule=step, about=about, role=Role.WORKING))
    if draft.served:
        verdict = "index(decisions.verdict, match(customer, decisions.comes))"
        lost = f'"Reneged" if {verdict} == "Joins" else {verdict}' if scenario.patience else verdict
        columns.append(outcome_column(draft, ("is_number(step)", '"Served"'), otherwise=lost))
    if station.size > 1:
        columns += only_if(draft.served, station.server_column(decided("server")))
    if scenario.taxis:
        columns += only_if(
            draft.served,
            draft.time(
                "next_taxi",
                "Taxi Arrives",
                decided("taxi"),
                about="when the first taxi not yet taken arrives",
            ),
        )
    about = (
        "on arrival if a server is free. Otherwise they wait. Whenever a service ends, the server takes, "
        f"of those waiting, {_NEXT[discipline]}"
    )
    mistakes = [
        *without_max("arrival", decided("since")),
        UsualMistake(Slip.IGNORES_ARRIVAL, "previous(end, 0)", whole_column=True),
        UsualMistake(Slip.FIRST_COME, "max(so_far(begin))", whole_column=True),
    ]
    begin = begin_column(station, decided("clock"), about=about, mistakes=mistakes)
    idle = idle_column(station, f"begin - {decided('since')}", about=IDLE)
    draft.model.tie_readings += _tie_readings(station)
    return [*columns, *service.late, *only_if(draft.served, begin, end_column(station), idle)]


def _tie_readings(station: Station) -> list[dict[str, str]]:
    """Other ways to settle ties, each as the rules that it changes.

    In the first, an arrival joins the line before any server chooses. In the second, it does so only before a
    server who has just become free. With several servers, a third gives the customer to the longest idle.
    """
    ties = ("ready == next_arrival", f"ready == next_arrival and ready == {station.soonest} and ready > 0")
    readings = [
        {"decisions.action": _action(station.draft, f"{_STARTS_FIRST} and not ({tie})")} for tie in ties
    ]
    if station.size > 1:
        readings.append({"decisions.server": f'{station.longest_free} if {_START} else ""'})
    return readings


def _action(draft: Draft, starts_first: str) -> str:
    more = f"arrived < {draft.entered()}"
    return choice((f"waiting > 0 and {starts_first}", '"Start"'), (more, '"Arrive"'), otherwise='"Done"')


def _before(station: Station) -> list[Column]:
    """The state that each step starts from, and which kind of step it is."""
    draft, scenario = station.draft, station.draft.scenario
    more = f"arrived < {draft.entered()}"
    columns = [
        Column(
            name="arrived",
            title="Arrivals So Far",
            rule="previous(arrived) + (1 if previous(action) == 'Arrive' else 0)",
            first="0",
            about="how many of the earlier steps were arrivals",
        ),
        Column(
            name="started",
            title="Starts So Far",
            rule="previous(started) + (1 if previous(action) == 'Start' else 0)",
            first="0",
            about="how many of the earlier steps were starts",
        ),
        *only_if(
            more,
            draft.time(
                "next_arrival",
                "Next Arrival",
                f"index({MAIN}.arrival, arrived + 1)",
                about="the time of the next arrival; empty if nobody is still to come",
            ),
        ),
        *station.free_columns(),
    ]
    if scenario.taxis:
        columns.append(
            draft.time("taxi", "Next Taxi", f"index(taxis.arrival, min(started + 1, {draft.rows}))")
        )
    awaited = f"{station.soonest}, taxi" if scenario.taxis else station.soonest
    ready = f"max(previous(clock, 0), {awaited})"
    columns.append(
        draft.time(
            "ready",
            "A Start Is Possible At",
            ready,
            about="the first moment, from the step before on, at which a server is free",
        )
    )
    if scenario.patience:
        # Patience that ends as a server frees is enough; patience that ends as someone arrives is over.
        cutoff = f"ready if {_STARTS_FIRST} else next_arrival + {draft.half_step}"
        columns.append(draft.time("cutoff", "Patience Must Last To", cutoff))
    return [
        *columns,
        Column(
            name="waiting",
            title="Number Waiting",
            rule=f"count({_line(draft)})",
            about="how many keys stand in this step",
        ),
        Column(
            name="action",
            title="What Happens",
            rule=_action(draft, _STARTS_FIRST),
            about=(
                '"Start" if someone waits and a start is possible no later than the next arrival; '
                'otherwise "Arrive", or "Done" if nobody is still to come'
            ),
        ),
        draft.time("clock", "Clock", f"next_arrival if {_ARRIVE} else ready"),
    ]


def _line(draft: Draft) -> str:
    return f"across(key_1, key_{draft.rows})"


def _choosing(station: Station, service: Service) -> list[Column]:
    draft, line = station.draft, _line(station.draft)

    def read(name: str) -> str:
        return f"index({MAIN}.{name}, picked)"

    picked = f"match(min({line}), {line})"
    about = "on a start, the number of the one with the lowest key; the lowest number on a tie"
    if draft.scenario.queue.discipline == "random":
        about = "on a start, the number of the one who is picked by the next {order_random}"
        picked = f"small({line}, floor(index({MAIN}.order_random, started + 1) * waiting) + 1)"
    return only_if(
        _START,
        Column(name="picked", title="Customer Who Starts", rule=picked, about=about),
        *station.choice_columns("clock", read("server_random")),
        draft.time("since", "Server Free Since", station.chosen_free, about=FREE_SINCE),
        draft.time(
            "end",
            "Service Ends",
            draft.total(f"clock + ({service.elsewhere(read)})"),
            about="on a start, {clock} + the service time of the one who starts",
        ),
    )


def _admitting(station: Station, service: Service) -> list[Column]:
    draft = station.draft

    def read(name: str) -> str:
        return f"index({MAIN}.{name}, comes)"

    found = f"waiting + count_if({station.across('free')} > clock)"
    verdict = choice(
        *refusals(draft, found, "waiting", "ready > clock", read("balking_random")), otherwise='"Joins"'
    )
    discipline = draft.scenario.queue.discipline
    keys = {
        "lifo": "-clock",
        "random": "comes",
        "shortest": f"tidy({service.elsewhere(read)})",
        "priority": f"index(classes.priority, {read('class_code')})",
    }
    key = Column(name="key", title="Their Key", rule=keys[discipline], about=_KEYS[discipline])
    return [
        *only_if(
            _ARRIVE,
            Column(
                name="comes",
                title="Customer Who Arrives",
                rule="arrived + 1",
                about="on an arrival, the number of the one who arrives",
            ),
        ),
        *only_if(
            _ARRIVE,
            Column(
                name="verdict",
                title="Verdict",
                rule=verdict,
                about='on an arrival, "Joins" if they stay; otherwise their {outcome}'
                if draft.served
                else 'on an arrival, "Joins"',
            ),
        ),
        *only_if('verdict == "Joins"', key),
    ]


def _grid(draft: Draft) -> list[Column]:
    def cell(customer: int) -> Column:
        gone = f"previous(picked) == {customer}"
        if draft.scenario.patience:
            gone += f" or index({MAIN}.deadline, {customer}) < cutoff"
        rule = (
            f'"" if {gone} else previous(key) if previous(comes) == {customer} else previous(key_{customer})'
        )
        return Column(
            name=f"key_{customer}",
            title=tr("Customer {number}", number=customer),
            rule=rule,
            first='""',
            about=(
                "their key, from the step after they arrive until the step in which they leave the line; "
                "otherwise empty"
            ),
        )

    return [cell(customer) for customer in range(1, draft.rows + 1)]
