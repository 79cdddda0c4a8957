"""The stages after the first, when servers stand in series."""

from dataclasses import replace

from tablegen.language import tr
from tablegen.rules.model import MAIN, Column, Role, Table, numbering
from tablegen.tables.customers.first_come import begin_column, end_column, server_random, serving_columns
from tablegen.tables.customers.service import service_columns
from tablegen.tables.customers.station import Station
from tablegen.tables.draft import Draft, only_if, place_in_order


def stage_wait(station: Station, arrival: str) -> list[Column]:
    column = station.draft.time(
        station.name("wait"), station.title("Waiting Time"), f"{station.name('begin')} - {arrival}"
    )
    return only_if(station.draft.served, column)


def later_stage_columns(draft: Draft, stage: int) -> list[Column]:
    station, arrival = (
        Station(draft, stage, among_others=True),
        Station(draft, stage - 1, among_others=True).leaves,
    )
    service = service_columns(draft, station)
    columns = service.early + service.late + server_random(station)
    if all(servers == 1 for servers in draft.scenario.server_counts[:stage]):
        columns += serving_columns(station, arrival, draft.served, [])
    else:
        columns += _in_own_order(station, arrival)
    return columns + stage_wait(station, arrival)


def _in_own_order(station: Station, arrival: str) -> list[Column]:
    """The columns of a stage that customers may reach out of order.

    Adds a sheet for the stage, which takes them in the order that they reach it.
    """
    draft, table, turn = station.draft, f"stage_{station.stage + 1}", station.name("turn")
    stage = draft.scenario.stages[station.stage].name
    reach = (
        f"turn <= {draft.helper('reaching', tr('Customers who go on'), f'count({arrival})')}"
        if draft.served
        else ""
    )

    def from_main(name: str) -> str:
        return f"index({MAIN}.{name}, customer)"

    columns = [
        Column(name="customer", title="Customer", rule=f"match(turn, {MAIN}.{turn})"),
        draft.time("arrival", "Reaches This Stage", from_main(arrival)),
        draft.time("service", "Time Needed", from_main(station.name("service"))),
        *(
            Column(name="server_random", title="Random Number", rule=from_main(column.name))
            for column in server_random(station)
        ),
    ]
    columns = only_if(reach, *columns) + serving_columns(
        replace(station, among_others=False), "arrival", reach, []
    )
    sheet = draft.sheet(
        tr("Stage {number}", number=station.stage + 1),
        stage,
        "This stage's customers, in the order they reach it.",
    )
    working = [replace(column, role=Role.WORKING) for column in columns]
    draft.model.add(
        Table(
            name=table,
            sheet=sheet,
            rows=draft.rows,
            columns=[numbering("turn", "Turn", draft.rows), *working],
        )
    )

    rank = place_in_order(arrival, "customer")
    about = "their place in the order of reaching this stage; on a tie, the row above goes first"
    in_turn = "in the order of reaching this stage, as soon as they are there and a server is free"
    server = station.server_column(f"index({table}.server, {turn})")
    return only_if(
        draft.served,
        Column(name=turn, title=station.title("Turn"), rule=rank, about=about, role=Role.WORKING),
        *([server] if station.size > 1 else []),
        begin_column(
            station,
            f"index({table}.begin, {turn})",
            about=in_turn,
        ),
        end_column(station),
    )
