"""Both sides of a taxi rank: the taxis that each passenger finds, and a sheet and a chart of both lines."""

from tablegen.language import tr
from tablegen.rules.model import MAIN, Column, Role, Series, Table, numbering
from tablegen.tables.draft import WORKING, Draft, only_if
from tablegen.tables.summary.charts import add_steps

_NOTE = (
    "Each taxi takes one passenger, so one of the two lines is always empty. Only those who meet are listed."
)


def add_taxi_rank(draft: Draft) -> None:
    served = ["all(begin) >= 0"] if draft.served else []
    taxis = f"count_if({', '.join(['all(next_taxi) <= arrival', *served])})"
    earlier = "count(above(begin))" if draft.served else "(customer - 1)"
    about = (
        "how many taxis are unclaimed: those that come at or before {arrival}, less the passengers before "
        "this one; never below 0"
    )
    found = Column(
        name="taxis_waiting", title="Taxis Waiting", rule=f"max(0, {taxis} - {earlier})", about=about
    )
    draft.extend(MAIN, only_if(draft.served, found))

    times = [
        draft.time(name, title, f"index({MAIN}.{column}, pair)", role=Role.WORKING)
        for name, title, column in (
            ("passenger", "Arrival Time", "arrival"),
            ("taxi", "Taxi Arrives", "next_taxi"),
        )
    ]
    columns = only_if(f"is_number(index({MAIN}.begin, pair))" if draft.served else "", *times)
    pairs = [numbering("pair", "Customer", draft.rows), *columns]
    draft.model.add(Table(name="pairs", sheet=WORKING, title="Taxis", rows=draft.rows, columns=pairs))

    def next_of(name: str, title: str, turn: str) -> Column:
        about = tr("the soonest that is not in a row above")
        return draft.time(f"next_{name}", title, f'if_error(small(pairs.{name}, {turn}), "")', about=about)

    kind = '"Taxi" if next_taxi == time else "Passenger"'
    columns = [
        next_of("passenger", "Next Passenger", "previous(passengers, 0) + 1"),
        next_of("taxi", "Next Taxi", "event - previous(passengers, 0)"),
        draft.time("time", "Clock Time", "min(next_passenger, next_taxi)"),
        Column(name="type", title="Who Arrives", rule=kind),
        Column(
            name="passengers",
            title="Passengers So Far",
            rule='previous(passengers, 0) + (1 if type == "Passenger" else 0)',
        ),
        Column(name="passengers_waiting", title="Passengers Waiting", rule="max(0, 2 * passengers - event)"),
        Column(name="taxis_waiting", title="Taxis Waiting", rule="max(0, event - 2 * passengers)"),
    ]
    happens = f"event <= 2 * count({MAIN}.begin)" if draft.served else ""
    columns = [numbering("event", "Event", 2 * draft.rows), *only_if(happens, *map(draft.working, columns))]
    sheet = draft.sheet("Rank", "Both sides of the rank", _NOTE)
    draft.model.add(Table(name="rank", sheet=sheet, rows=2 * draft.rows, columns=columns, unthreaded=True))
    series = [Series("Passengers Waiting", "passengers_waiting"), Series("Taxis Waiting", "taxis_waiting")]
    add_steps(draft, "rank_steps", "rank", tr("Both sides of the rank"), series, "Number Waiting")
