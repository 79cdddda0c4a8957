"""The Summary: each statistic as a rule. Their names are those of the engine's summary."""

from typing import Any

from tablegen.language import Translated, in_context, owned, tr, translatable
from tablegen.rules.model import MAIN, Column, Definition, Figure, Lesson, Role, Table, numbering
from tablegen.tables.customers.station import server_name
from tablegen.tables.draft import WORKING, Busy, Draft, only_if

SHARE = "0.0%"
_MOST_SERVERS_LISTED = 200
_IN_THE_SPAN = translatable("how much of the time from {begin} to {end} the statistics cover")
_by_area = "index(by_event.{0}_area, count(by_event.{0}_area)) / end_time".format  # the last in the calendar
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
        _by_area("busy"),
        f"{_by_area('busy')} / server_count",
    ),
    "mean_in_queue": ("total_wait / end_time", "sum(wait) / max(end)", _by_area("in_queue")),
    "mean_in_system": (
        "sum(time_in_system) / end_time",
        "sum(time_in_system) / max(end)",
        "mean_in_queue + utilisation",
        _by_area("in_system"),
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


def add_statistics(draft: Draft) -> Statistics:
    _add_span_columns(draft)
    # Lab says once, for all statistics, what a division by 0 gives.
    draft.model.definitions["_or_none"] = Definition('if_error(u, "n/a")', "{0}")
    statistics = Statistics(draft)
    for add_section in (_customers, _waiting, _service, _system):
        add_section(statistics)
    return statistics


def _overlap(draft: Draft, name: str, title: str, begin: str, end: str) -> list[Column]:
    scenario = draft.scenario
    start, stop = (
        f"max({begin}, warm_up)" if scenario.has_warm_up else begin,
        f"min({end}, stop_at)" if scenario.has_stop else end,
    )
    rule = f"max(0, {stop} - {start})" if scenario.has_span else f"{end} - {begin}"
    # One who is unfinished has no end, and MIN passes over that.
    stays_on = scenario.leaves_unfinished and name == "stay"
    test = draft.present if stays_on else f"is_number({end})" if draft.served else ""
    words = _IN_THE_SPAN if scenario.has_span else translatable("the time from {begin} to {end}")
    about = tr(words, begin=f"{{{begin}}}", end=f"{{{end}}}")
    return only_if(test, draft.time(name, title, rule, about=about, role=Role.WORKING))


def _add_span_columns(draft: Draft) -> None:
    scenario, columns = draft.scenario, []
    if scenario.has_span or scenario.patience:
        columns += _overlap(
            draft,
            "stay",
            "Stay in Span" if scenario.has_span else "Stay, Served or Not",
            "arrival",
            draft.leave,
        )
    if scenario.has_span:
        began = " and ".join([*(["is_number(begin)"] if draft.served else []), *draft.counts("begin")])
        idle = "min(idle, begin - warm_up)" if scenario.has_warm_up else "idle"
        counted = (
            draft.time(
                "counted_wait",
                "Wait Counted",
                "wait",
                about="{wait}, if the statistics cover the start of this service",
            ),
            draft.time(
                "counted_idle", "Idle Counted", idle, about="{idle}, as far as the statistics cover it"
            ),
        )
        columns += only_if(began, *map(draft.working, counted))
    draft.extend(MAIN, columns)
    for source in draft.busy if scenario.has_span else ():
        draft.extend(
            source.table,
            _overlap(draft, f"{source.length}_in_span", _span_title(draft, source), source.begin, source.end),
        )


def _span_title(draft: Draft, source: Busy) -> str:
    stage = draft.scenario.stages[draft.busy.index(source)].name if len(draft.busy) > 1 else ""
    return owned(stage, "Service in Span")


def _customers(statistics: Statistics) -> None:
    add, scenario = statistics.add, statistics.scenario
    statistics.section = "Customers"
    add("customers", "Customers", statistics.arrivals(), about="how many arrive", lesson=Lesson.RESTATE)
    add(
        "served",
        in_context("a count", "Served"),
        statistics.count("end"),
        about="how many finish their service",
        lesson=Lesson.RESTATE,
    )
    earlier = "count_if(arrival < warm_up) + " if scenario.warm_up else ""
    if scenario.warm_up_customers:
        earlier = "warm_up_customers + "
    spread = f"index(arrival, {earlier}customers) - index(arrival, {earlier}1)"
    add(
        "mean_interarrival",
        "Mean interarrival time",
        f'({spread}) / (customers - 1) if customers > 1 else "n/a"',
        "mean time",
        "the time from the first arrival to the last ÷ (the number of arrivals − 1)",
    )
    if not scenario.loses_customers:
        return
    lost = {"blocked": scenario.turns_away, "balked": scenario.balking, "reneged": scenario.patience}
    names = [name for name, possible in lost.items() if possible]
    for name in names:
        word = name.title()
        about = tr('how many have the {outcome} "{word}"', outcome="{outcome}", word=tr(word))
        add(name, in_context("a count", word), statistics.count("leave", f'outcome == "{word}"'), about=about)
    add(
        "probability_of_loss",
        "Probability of loss",
        ratio(" + ".join(names), " + ".join(["served", *names])),
        "share",
        "the number who leave without service ÷ the number who leave, served or not",
    )
    per = tr(scenario.time_unit.removesuffix("s"))
    add(
        "offered_rate",
        tr("Offered rate per {unit}", unit=per),
        ratio("customers", statistics.span),
        "rate",
        tr("the number who arrive ÷ {span}", span=statistics.span_in_words),
    )
    add(
        "carried_rate",
        tr("Carried rate per {unit}", unit=per),
        ratio("served", statistics.span),
        "rate",
        tr("the number who are served ÷ {span}", span=statistics.span_in_words),
    )


def _starts(statistics: Statistics) -> str:
    if statistics.scenario.has_span:
        return f"count({statistics.wait})"
    return "served" if statistics.draft.served else "customers"


def _waiting(statistics: Statistics) -> None:
    add, wait, starts = statistics.add, statistics.wait, _starts(statistics)
    statistics.section = "Waiting"
    add("waited", "Customers who waited", f"count_if({wait} > 0)", about="how many have a {wait} above 0")
    add(
        "probability_of_waiting",
        "Probability of waiting",
        ratio("waited", starts),
        "share",
        statistics.of_the_served(
            translatable("the share who have a {wait} above 0"),
            translatable("of those who are served, the share who have a {wait} above 0"),
        ),
    )
    add("total_wait", "Total wait", f"sum({wait})", "time", "the sum of {wait}")
    add(
        "mean_wait",
        "Mean wait",
        ratio("total_wait", starts),
        "mean time",
        statistics.average_in_words("wait"),
    )
    add(
        "mean_wait_of_those_who_wait",
        "Mean wait of those who wait",
        ratio("total_wait", "waited"),
        "mean time",
        "the average {wait} of those for whom it is above 0",
    )
    add("max_wait", "Max wait", f"max({wait})", "time", "the longest {wait}")
    if statistics.scenario.taxis:
        add(
            "mean_taxi_wait",
            "Mean wait of a taxi",
            statistics.mean("taxi_wait", "begin"),
            "mean time",
            "the average {taxi_wait}",
        )


def _service(statistics: Statistics) -> None:
    add, scenario = statistics.add, statistics.scenario
    statistics.section = "Service"
    add(
        "total_service",
        "Total service time",
        statistics.total("service", "begin"),
        "time",
        "the sum of {service}",
    )
    add(
        "mean_service",
        "Mean service time",
        ratio("total_service", _starts(statistics)),
        "mean time",
        statistics.average_in_words("service"),
    )
    # In a series, the column is that of the first stage.
    first_stage = scenario.stages[0].name if scenario.stages and not statistics.draft.model.recorded else ""
    add(
        "total_idle",
        owned(first_stage, "Total idle time"),
        f"sum({'counted_idle' if scenario.has_span else 'idle'})",
        "time",
        "the sum of {idle}",
    )
    servers = sum(scenario.server_counts)
    busy = statistics.busy(range(servers)) if scenario.has_span or scenario.queue.batch else "total_service"
    capacity = f"server_count * {statistics.span}" if servers > 1 else statistics.span
    if scenario.shifts:
        _time_on_duty(statistics, servers)
    add(
        "utilisation",
        "Utilisation",
        ratio(busy, "time_on_duty" if scenario.shifts else capacity),
        "share",
        statistics.within_the_span(
            _utilisation_in_words(statistics), is_of_batches=bool(scenario.queue.batch)
        ),
    )
    if scenario.breakdowns:
        since = ["away.begin >= warm_up"] if scenario.has_warm_up else []
        rule = f"count_if({', '.join(['away.begin < end_time', *since])})"
        add(
            "breakdowns",
            "Breakdowns",
            rule,
            about="how many breakdowns have their {away.begin} before {end_time}",
        )
        add(
            "down_time",
            "Time broken down",
            "sum(away.length)",
            "time",
            "the time under repair, up to {end_time}",
        )
        add(
            "availability",
            "Availability",
            ratio(f"{capacity} - down_time", capacity),
            "share",
            "the share of the time up to {end_time} that a server is not under repair",
        )
    for server, name in enumerate(scenario.server_names if 1 < servers <= _MOST_SERVERS_LISTED else ()):
        rule, about = (
            statistics.utilisation(range(server, server + 1)),
            tr(
                "the time that server spends serving ÷ {span}",
                span=f"{{server_{server + 1}_time_on_duty}}" if scenario.shifts else statistics.span_in_words,
            ),
        )
        add(
            f"server_{server + 1}_utilisation",
            tr("Utilisation of {server}", server=server_name(name)),
            rule,
            "share",
            statistics.within_the_span(about),
        )


def _utilisation_in_words(statistics: Statistics) -> str:
    scenario, span = statistics.scenario, statistics.span_in_words
    if scenario.shifts:
        return tr("the time spent serving ÷ {time_on_duty}")
    if sum(scenario.server_counts) == 1:
        return tr("the time that the server spends serving ÷ {span}", span=span)
    words = translatable("the time that all the servers spend serving ÷ ({count} × {span})")
    return tr(words, count="{server_count}", span=span)


def _time_on_duty(statistics: Statistics, servers: int) -> None:
    about = tr("the time on duty up to {end_time}, with any time spent finishing a service after a shift")
    for number, name in enumerate(statistics.scenario.server_names, 1):
        if statistics.draft.model.recorded:
            rule = f"{statistics.span} - sum_if(away.length, away.server == {number})"
        else:
            overtime = f"sum_if(overtime, server == {number})" if servers > 1 else "sum(overtime)"
            rule = f"duty_{number}(end_time) + {overtime}"
        if servers == 1:
            statistics.add("time_on_duty", "Time on duty", f"tidy({rule})", "time", about)
            return
        title = owned(server_name(name), "Time on duty")
        statistics.add(f"server_{number}_time_on_duty", title, f"tidy({rule})", "time", about)
    total = ", ".join(f"server_{number}_time_on_duty" for number in range(1, servers + 1))
    statistics.add(
        "time_on_duty",
        "Time on duty",
        f"sum({total})",
        "time",
        "the servers' times on duty up to {end_time} added up, with any time spent finishing a service "
        "after a shift",
    )


def _queues_on_blocking(draft: Draft) -> str:
    """Adds a table of the queue at each end of service, and gives the rules for its largest values.

    A customer who is blocked starts to wait again then, at a time that has no row in Events.
    """
    columns = [numbering("row", "Customer", draft.rows)]
    for stage, source in enumerate(draft.busy):
        if draft.scenario.can_be_held(stage):
            inside, serving = waiting_at(draft, f"index({MAIN}.{source.end}, row)")
            title = owned(draft.scenario.stages[stage].name, "Number in Queue")
            columns.append(
                Column(name=f"queue_{stage}", title=title, rule=f"{inside} - ({serving})", role=Role.WORKING)
            )
    draft.model.add(Table(name="on_ending", sheet=WORKING, rows=draft.rows, columns=columns))
    return ", ".join(f"max(on_ending.{column.name})" for column in columns[1:])


def _system(statistics: Statistics) -> None:
    add, draft, scenario, span = statistics.add, statistics.draft, statistics.scenario, statistics.span
    statistics.section = "The whole system"
    add(
        "mean_time_in_system",
        "Mean time in system",
        ratio(statistics.total("time_in_system", "end"), "served"),
        "mean time",
        statistics.average_in_words("time_in_system"),
    )
    present, waiting, longest = (
        "sum(time_in_system)",
        "total_wait",
        f"max(events.{'lasting' if draft.has_passing_states else 'in_queue'})",
    )
    if counts_all := bool(scenario.has_span or scenario.patience):
        present = "sum(stay)"
        waiting = (
            f"tidy({present} - ({statistics.busy(range(sum(scenario.server_counts)), each_customer=True)}))"
        )
    if scenario.has_warm_up:
        inside, serving = waiting_at(draft, "warm_up")
        at_start = draft.helper("first_queue", "Waiting at the end of the warm-up", f"{inside} - ({serving})")
        longest = f"max({at_start}, events.lasting)"
    for name, total, column, words in (
        (
            "queue",
            waiting,
            "{wait}",
            translatable("the time that everyone spends waiting, served or not, ÷ {span}"),
        ),
        (
            "system",
            present,
            "{time_in_system}",
            translatable("the time that everyone spends in the system, served or not, ÷ {span}"),
        ),
    ):
        words = words if counts_all else translatable("the sum of {column} ÷ {span}")
        about = statistics.within_the_span(tr(words, column=column, span=statistics.span_in_words))
        add(
            f"mean_in_{name}",
            f"Mean number in {name}",
            ratio(total, span),
            "mean",
            about,
        )
    about = "the greatest number waiting that is left once all the events of an instant are over"
    if draft.longest_queue is not None:
        add("max_in_queue", "Max number in queue", "", value=draft.longest_queue)
    elif scenario.limited_stages:
        add(
            "max_in_queue",
            "Max number in queue",
            f"max({longest}, {_queues_on_blocking(draft)})",
            role=Role.WORKING,
        )
    else:
        add(
            "max_in_queue",
            "Max number in queue",
            longest,
            about=about if draft.has_passing_states else "the greatest number waiting just after any event",
        )
    about = (
        "the time at which the run stops" if scenario.has_stop else "the time at which the last one leaves"
    )
    add("end_time", "End time", "stop_at" if scenario.has_stop else f"max({draft.leave})", "time", about)
