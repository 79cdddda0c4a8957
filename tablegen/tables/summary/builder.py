"""Adds a statistic to the Summary, and gives the counts and totals that its rule is made of."""

from typing import Any

from tablegen.language import Translated, tr, translatable
from tablegen.rules.model import MAIN, Figure
from tablegen.tables.draft import Draft

SHARE = "0.0%"


def _by_last_area(name: str) -> str:
    """The rule for a mean over time, from the calendar's last area under the column `name`."""
    return f"index(by_event.{name}_area, count(by_event.{name}_area)) / end_time"


# Other routes to each statistic. Those that do not fit a model are passed over.
_ROUTES = {
    "mean_wait": ("average(wait)", "total_wait / served", "total_wait / customers"),
    "probability_of_waiting": ("count_if(wait > 0) / count(wait)", "waited / served", "waited / customers"),
    "mean_wait_of_those_who_wait": ("sum(wait) / count_if(wait > 0)", "total_wait / waited"),
    "mean_service": ("average(service)", "total_service / served", "total_service / customers"),
    "mean_interarrival": (
        "sum(interarrival) / (customers - 1)",
        "(max(arrival) - min(arrival)) / (customers - 1)",
    ),
    "mean_time_in_system": (
        "average(time_in_system)",
        "mean_wait + mean_service",
        "(total_wait + total_service) / served",
    ),
    "end_time": ("max(end)", "max(events.time)", "max(by_event.clock)"),
    "utilisation": (
        "total_service / end_time",
        "1 - total_idle / end_time",
        "sum(service) / max(end)",
        _by_last_area("busy"),
        f"{_by_last_area('busy')} / server_count",
    ),
    "mean_in_queue": ("total_wait / end_time", "sum(wait) / max(end)", _by_last_area("in_queue")),
    "mean_in_system": (
        "sum(time_in_system) / end_time",
        "sum(time_in_system) / max(end)",
        "mean_in_queue + utilisation",
        _by_last_area("in_system"),
    ),
    "max_in_queue": ("max(0, max(events.in_system) - 1)",),
}


class Statistics:
    """Adds figures section by section, and knows the span they cover."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.scenario = draft, draft.scenario
        self.section = ""
        self.span = "max(0, end_time - warm_up)" if self.scenario.has_warm_up else "end_time"
        end = "{stop_at}" if self.scenario.stop_at else "{end_time}"
        self.span_in_words = (
            tr("({end} − the end of the warm-up)", end=end) if self.scenario.has_warm_up else end
        )
        self.wait = "counted_wait" if self.scenario.has_span else "wait"

    def add(
        self, name: str, title: str, rule: str, kind: str = "count", about: str = "", **more: Any
    ) -> None:
        draft = self.draft
        mean = draft.time_format if draft.time_format.count("0") > 3 else "0.000"
        formats = {
            "count": "General",
            "share": SHARE,
            "time": draft.time_format,
            "mean time": mean,
            "mean": "0.000",
            "rate": "0.000###",
        }
        unit = self.scenario.time_unit if "time" in kind else ""
        draft.model.add(
            Figure(
                name=name,
                title=title,
                rule=rule,
                unit=unit,
                format=formats[kind],
                section=self.section,
                about=about,
                also=_ROUTES.get(name, ()),
                **more,
            )
        )

    def of_the_served(self, if_all: str, if_some: str, **places: str) -> str:
        """Words that speak of those who are served only where some are not."""
        return tr(if_some if self.draft.served else if_all, **places)

    def average_in_words(self, column: str) -> str:
        if_some = translatable("the average {column} of those who are served")
        return self.of_the_served(translatable("the average of {column}"), if_some, column=f"{{{column}}}")

    def within_the_span(self, words: str, *, is_of_batches: bool = False) -> str:
        """Words for a share of time, with what a student could count wrongly."""
        sentences = [words, *[tr("Count each batch once")] * is_of_batches]
        if self.scenario.has_stop:
            sentences.append(tr("Of what runs past the stop, count only the part before it"))
        return Translated(". ".join(sentences))

    def count(self, moment: str, *tests: str) -> str:
        """The rule for how many have their `moment` in the span and pass the tests."""
        tests = (*tests, *self.draft.counts(moment))
        return f"count_if({', '.join(tests)})" if tests else f"count({moment})"

    def total(self, column: str, moment: str, *tests: str) -> str:
        tests = (*tests, *self.draft.counts(moment))
        return f"sum_if({column}, {', '.join(tests)})" if tests else f"sum({column})"

    def mean(self, column: str, moment: str, *tests: str) -> str:
        return ratio(
            self.total(column, moment, *tests),
            self.count(moment, *tests, *([f"{column} > -1"] if tests else [])),
        )

    def arrivals(self, *tests: str) -> str:
        if self.draft.closes:
            return self.count("arrival", *tests, "arrival <= close_at")
        return self.count("arrival", *tests, *(["arrival >= 0"] if tests and self.draft.present else []))

    def busy(self, servers: range, *, each_customer: bool = False) -> str:
        """The rule for how long these servers were busy in the span. A batch counts once, unless asked."""
        parts, suffix = [], "_in_span" if self.scenario.has_span else ""
        for source in self.draft.busy:
            low, high = max(servers.start, source.servers.start), min(servers.stop, source.servers.stop)
            length = f"{source.table}.{source.length}{suffix}"
            server, first, last = (
                f"{source.table}.{source.server}",
                low - source.servers.start + 1,
                high - source.servers.start,
            )
            tests = [f"{MAIN}.place == 1"] if self.scenario.queue.batch and not each_customer else []
            if high - low < len(source.servers):
                tests += (
                    [f"{server} == {first}"]
                    if first == last
                    else [f"{server} >= {first}", f"{server} <= {last}"]
                )
            if first <= last:
                parts.append(f"sum_if({length}, {', '.join(tests)})" if tests else f"sum({length})")
        return " + ".join(parts)

    def utilisation(self, servers: range) -> str:
        if self.scenario.shifts:
            return ratio(self.busy(servers), f"server_{servers.stop}_time_on_duty")
        return ratio(self.busy(servers), self.span if len(servers) == 1 else f"{len(servers)} * {self.span}")


def ratio(part: str, whole: str) -> str:
    return f"_or_none(({part}) / ({whole}))"


def in_service_title(draft: Draft) -> str:
    return "Number in Service" if draft.scenario.queue.batch else "Busy Servers"


def waiting_at(draft: Draft, moment: str) -> tuple[str, str]:
    """The rules for the number in the system and in service, once all events up to `moment` are over."""
    came = f"count_if({MAIN}.arrival <= {f'min({moment}, close_at)' if draft.closes else moment})"
    serving = " + ".join(
        f"count_if({source.table}.{source.begin} <= {moment})"
        f" - count_if({source.table}.{source.end} <= {moment})"
        for source in draft.busy
    )
    return f"{came} - count_if({MAIN}.{draft.leave} <= {moment})", serving
