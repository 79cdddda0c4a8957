"""Statistics that a scenario asks for: percentiles, and the share of time with so many in the system."""

from tablegen.language import tr, translatable
from tablegen.rules.model import MAIN
from tablegen.scenario.percentiles import percentile_name
from tablegen.tables.draft import only_if
from tablegen.tables.summary.builder import Statistics, ratio
from tablegen.tables.summary.counted import Counted

_MEASURES = {
    "wait": ("begin", translatable("Wait: percentile {level}")),
    "time_in_system": ("end", translatable("Time in system: percentile {level}")),
}


def add_spread(statistics: Statistics) -> None:
    _percentiles(statistics)
    _shares_of_time(statistics)


def _percentiles(statistics: Statistics) -> None:
    draft, statistics.section = statistics.draft, "Percentiles"
    counted, entries = Counted(draft), draft.model.entries
    for measure, (moment, title) in _MEASURES.items():
        for level in draft.scenario.percentiles:
            cells, share = counted.column(MAIN, measure, moment), f"{level / 100:.11g}"
            about = tr(
                "the value {level}% of the way through “{column}” when sorted upwards. Between two values, "
                "go in proportion, as PERCENTILE does for {share}",
                level=f"{level:.9g}",
                column=tr(entries()[f"{MAIN}.{cells}"].title),
                share=share,
            )
            rule = f"_or_none(percentile({cells}, {share}))"
            name = percentile_name(measure, level)
            statistics.add(name, tr(title, level=f"{level:.9g}"), rule, "mean time", about)


def _shares_of_time(statistics: Statistics) -> None:
    draft, scenario, statistics.section = statistics.draft, statistics.scenario, "Shares of time"
    if not scenario.share_of_time_with:
        return
    since = "max(time, warm_up)" if scenario.has_warm_up else "time"
    about = "the time from this event to the next, or to {end_time}, as far as the statistics cover it"
    rule = f"max(0, min(following(time, end_time), end_time) - {since})"
    lasts = draft.working(draft.time("lasts", "Time to Next Event", rule, about=about))
    draft.extend("events", only_if("is_number(time)" if draft.served else "", lasts))
    for number in dict.fromkeys(scenario.share_of_time_with):
        time = f"sum_if(events.lasts, events.in_system == {number})"
        if not number:  # The time before the first event has no row.
            time = f"tidy({statistics.span} - sum_if(events.lasts, events.in_system > 0))"
        about = tr(
            "the time for which {column} is {number} ÷ {span}",
            column="{events.in_system}",
            number=number,
            span=statistics.span_in_words,
        )
        title = tr("Share of time with {number} in the system", number=number)
        statistics.add(f"share_of_time_with_{number}", title, ratio(time, statistics.span), "share", about)
