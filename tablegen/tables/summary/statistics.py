"""The Summary: each statistic as a rule. Their names are those of the engine's summary."""

from tablegen.language import in_context, owned, tr, translatable
from tablegen.rules.model import MAIN, Column, Definition, Lesson, Role, Table, numbering
from tablegen.tables.customers.station import server_name
from tablegen.tables.draft import WORKING, Draft
from tablegen.tables.summary.builder import Statistics, ratio, waiting_at
from tablegen.tables.summary.span_columns import add_span_columns

_MOST_SERVERS_LISTED = 200


def add_statistics(draft: Draft) -> Statistics:
    add_span_columns(draft)
    # Lab says once, for all statistics, what a division by 0 gives.
    draft.model.definitions["_or_none"] = Definition('if_error(u, "n/a")', "{0}")
    statistics = Statistics(draft)
    for add_section in (_customers, _waiting, _service, _system):
        add_section(statistics)
    return statistics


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
