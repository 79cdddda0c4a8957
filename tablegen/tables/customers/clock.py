"""Times of day, for a scenario with a start time."""

from tablegen.language import tr, translatable
from tablegen.rules.model import Allowed, Column, Figure, Lesson
from tablegen.tables.draft import Draft, only_if

_AS_A_CLOCK = translatable(
    "{time} as a time of day, counted from {start_time}. In a formula, divide it by {day_length} and add the "
    "opening time"
)


def clock_columns(draft: Draft, titles: dict[str, str], may_be_empty: bool) -> list[Column]:
    """A time of day for each named column."""
    scenario = draft.scenario
    if not scenario.start_time:
        return []
    to_the_minute = draft.is_whole and scenario.units_in_a_day != 86400 and len(scenario.start_time) == 5
    shown = "hh:mm" if to_the_minute else "hh:mm:ss"
    if "start_time" not in draft.model.figures:
        opening = sum(
            int(part) / (24 * 60**place) for place, part in enumerate(scenario.start_time.split(":"))
        )
        for figure in (
            Figure(
                name="start_time", title="Opening time", value=opening, format=shown, allowed=Allowed(0, 1)
            ),
            Figure(
                name="day_length",
                title="Length of a day",
                unit=scenario.time_unit,
                value=scenario.units_in_a_day,
            ),
        ):
            draft.add_setting(figure)
    columns = []
    for name, title in titles.items():
        rule = f"start_time + {name} / day_length"
        column = Column(
            name=f"{name}_clock",
            title=title,
            rule=rule,
            about=tr(_AS_A_CLOCK, time=f"{{{name}}}", start_time="{start_time}", day_length="{day_length}"),
            format=shown,
            lesson=Lesson.RESTATE,
        )
        columns += only_if(f"is_number({name})" if may_be_empty else "", column)
    return columns
