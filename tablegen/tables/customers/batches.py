"""Live columns for one server who takes several customers together."""

from dataclasses import replace

from tablegen.rules.model import Allowed, Column, Lesson
from tablegen.tables.customers.first_come import begin_column, end_column, idle_column, without_max
from tablegen.tables.customers.station import Station


def batch_columns(station: Station) -> list[Column]:
    draft = station.draft
    draft.setting("batch", "Most in a batch", draft.scenario.queue.batch or 1, Allowed(1, whole=True))
    joins = "previous(place) < batch and arrival <= previous(begin) and arrival < previous(end)"
    about = (
        "the previous place + 1, if that place is less than {batch} and {arrival} is at most the previous "
        "{begin}; otherwise 1"
    )
    place = Column(
        name="place",
        title="Place in Batch",
        rule=f"previous(place) + 1 if {joins} else 1",
        first="1",
        about=about,
        lesson=Lesson.CHOOSE,
        known=station.on_beginning,
    )
    begin = begin_column(
        station,
        "max(arrival, previous(end)) if place == 1 else previous(begin)",
        first="arrival",
        about=(
            "for the first of a batch, the later of {arrival} and the end of the batch before; for the "
            "others, as in the row above"
        ),
        mistakes=without_max("arrival", "previous(end, 0)"),
    )
    service = draft.time(
        "service",
        "Service Time",
        "work if place == 1 else previous(service)",
        first="work",
        about="for the first of a batch, {work}; for the others, as in the row above",
    )
    idle = idle_column(
        station,
        "begin - previous(end) if place == 1 else 0",
        first="begin",
        about=(
            "for the first of a batch, the time since the batch before ended, or since time "
            "0; for the others, 0"
        ),
    )
    return [place, begin, replace(service, lesson=Lesson.CHOOSE), end_column(station), idle]
