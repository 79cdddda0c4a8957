"""The live customer table, put together from its parts."""

from tablegen.rules.model import MAIN, Column, Lesson, UsualMistake, numbering
from tablegen.rules.slips import Slip
from tablegen.tables.customers.arrivals import arrival_columns
from tablegen.tables.customers.batches import batch_columns
from tablegen.tables.customers.decisions import discipline_columns
from tablegen.tables.customers.first_come import dequeue_column, entrance_columns
from tablegen.tables.customers.losses import add_taxis, leave_column, loss_columns
from tablegen.tables.customers.restricted_servers import own_start_columns
from tablegen.tables.customers.series import later_stage_columns, stage_wait
from tablegen.tables.customers.service import Service, class_columns, service_columns
from tablegen.tables.customers.station import Station
from tablegen.tables.draft import Busy, Draft, only_if


def add_live_customers(draft: Draft) -> None:
    """Adds the customer table: arrivals, draws, the first stage, any later stages, and leaving."""
    scenario = draft.scenario
    stations = [Station(draft, stage, bool(scenario.stages)) for stage in range(len(scenario.server_counts))]
    columns = [numbering("customer", "Customer", draft.rows), *arrival_columns(draft), *class_columns(draft)]
    service = service_columns(draft, stations[0])
    columns += service.early + loss_columns(draft)
    add_taxis(draft)
    columns += _first_stage_columns(draft, stations[0], service)
    if scenario.stages:
        columns += _series_columns(draft, stations)
    else:
        at = next(place for place, column in enumerate(columns) if column.name == "idle")
        columns[at:at] = only_if(draft.served, wait_column(draft, "begin - arrival"), stay_column(draft))
    columns += _leaving_columns(draft)
    draft.add_main(_with_server_names(draft, columns))
    for station in stations:
        begin, end, length = map(station.name, ("begin", "end", "service"))
        server = station.name("server") if station.size > 1 else ""
        draft.busy.append(Busy(MAIN, begin, end, length, server, station.servers))


def _first_stage_columns(draft: Draft, station: Station, service: Service) -> list[Column]:
    """Who serves each customer at the first stage, and when. Each way of serving has its own module."""
    scenario = draft.scenario
    if scenario.queue.batch:
        return batch_columns(station)
    if scenario.shifts or scenario.has_skills:
        return own_start_columns(station, service.late)
    if scenario.queue.discipline == "fifo":
        return entrance_columns(station, service.late)
    return discipline_columns(station, service)


def _series_columns(draft: Draft, stations: list[Station]) -> list[Column]:
    """The wait at the first stage, the later stages, and the sums over all the stages."""
    columns = [*stage_wait(stations[0], "arrival")]
    for stage in range(1, len(stations)):
        columns += later_stage_columns(draft, stage)
    return columns + only_if(draft.served, *_sums(draft, stations))


def _leaving_columns(draft: Draft) -> list[Column]:
    """The taxi's wait, and when a customer leaves the system and the line, where the model needs those."""
    scenario, columns = draft.scenario, list[Column]()
    if scenario.taxis:
        columns += only_if(draft.served, taxi_wait_column(draft))
    if scenario.loses_customers:
        columns += only_if(draft.present, leave_column(draft))
    if (scenario.queue.discipline == "fifo" and scenario.balking) or not scenario.never_idles_with_a_line:
        columns += dequeue_column(draft)
    return columns


def wait_column(draft: Draft, rule: str) -> Column:
    also = ("max(0, begin - arrival)", "max(0, previous(end, 0) - arrival)", "end - arrival - service")
    mistakes = (
        UsualMistake(Slip.SWAPPED, "begin - previous(end, 0)"),
        UsualMistake(Slip.WAIT_WITH_SERVICE, "end - arrival"),
    )
    return draft.time("wait", "Waiting Time", rule, also=also, mistakes=mistakes)


def stay_column(draft: Draft) -> Column:
    mistakes = [UsualMistake(Slip.WITHOUT_WAIT, "service")]
    return draft.time(
        "time_in_system", "Time in System", "end - arrival", also=["wait + service"], mistakes=mistakes
    )


def taxi_wait_column(draft: Draft) -> Column:
    return draft.time("taxi_wait", "Taxi's Wait", "begin - next_taxi")


def _sums(draft: Draft, stations: list[Station]) -> list[Column]:
    def total(column: str) -> str:
        return " + ".join(station.name(column) for station in stations)

    return [
        draft.time("service", "Service Time", total("service")),
        wait_column(
            draft,
            " + ".join(
                [total("wait"), *(station.name("held") for station in stations if station.can_be_held)]
            ),
        ),
        stay_column(draft),
    ]


def _with_server_names(draft: Draft, columns: list[Column]) -> list[Column]:
    if len(draft.scenario.servers) < 2:
        return columns
    name = Column(
        name="server_name",
        title="Server Name",
        rule="index(servers.title, server)",
        about="the name of the server that has this number",
        lesson=Lesson.RESTATE,
    )
    place = next(place for place, column in enumerate(columns, 1) if column.name == "server")
    return [*columns[:place], *only_if(draft.served, name), *columns[place:]]
