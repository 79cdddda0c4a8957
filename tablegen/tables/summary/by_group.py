"""Statistics for each class, stage and service."""

from typing import NamedTuple

from tablegen.language import Translated, in_context, owned, tr, translatable
from tablegen.rules.model import Lesson
from tablegen.scenario.distributions import Distribution, Mix, ValueTable
from tablegen.scenario.model import Scenario
from tablegen.tables.customers.service import table_names
from tablegen.tables.customers.station import Station
from tablegen.tables.summary.builder import Statistics

_MOST_COUNTED = 30


def add_statistics_by_group(statistics: Statistics) -> None:
    _by_class(statistics)
    _by_stage(statistics)
    if not (statistics.draft.model.recorded or statistics.scenario.stages or statistics.scenario.queue.batch):
        _by_service(statistics)


def _by_class(statistics: Statistics) -> None:
    add, statistics.section = statistics.add, "Classes"
    for code, group in enumerate(statistics.scenario.classes, 1):
        member, name = f"class_code == {code}", f"class_{code}"
        add(
            f"{name}_customers",
            owned(group.name, "customers"),
            statistics.arrivals(member),
            about="how many of that class arrive",
        )
        for column, moment, title, about in (
            ("wait", "begin", "mean wait", "the average of {wait} over that class"),
            (
                "time_in_system",
                "end",
                "mean time in system",
                "the average of {time_in_system} over that class",
            ),
        ):
            rule = statistics.mean(column, moment, member)
            add(f"{name}_mean_{column}", owned(group.name, title), rule, "mean time", about)


def _by_stage(statistics: Statistics) -> None:
    add, draft, statistics.section = statistics.add, statistics.draft, "Stages"
    for place, stage in enumerate(statistics.scenario.stages):
        station, name = Station(draft, place, among_others=True), f"stage_{place + 1}"
        wait, begin, tests = station.name("wait"), station.name("begin"), []
        if draft.model.recorded:
            wait, begin, tests = "visits.wait", "visits.begin", [f"visits.stage == {place + 1}"]
        add(
            f"{name}_visits",
            owned(stage.name, "visits"),
            statistics.count(begin, *tests),
            about="how many services begin at that stage",
        )
        add(
            f"{name}_mean_wait",
            owned(stage.name, "mean wait"),
            statistics.mean(wait, begin, *tests),
            "mean time",
            tr("the average of {wait} over the visits to that stage", wait=f"{{{wait}}}"),
        )
        words = (
            translatable("the time that its {count} servers spend serving ÷ ({count} × {span})")
            if stage.servers > 1
            else translatable("the time that its server spends serving ÷ {span}")
        )
        about = statistics.within_the_span(tr(words, count=stage.servers, span=statistics.span_in_words))
        add(
            f"{name}_utilisation",
            owned(stage.name, "utilisation"),
            statistics.utilisation(station.servers),
            "share",
            about,
        )
        if station.can_be_held:
            rule = (
                f"sum_if(visits.held, {tests[0]})" if draft.model.recorded else f"sum({station.name('held')})"
            )
            about = (
                "the total time for which those who have finished at that stage are kept there, for want "
                "of room at the next"
            )
            add(
                f"{name}_time_blocked",
                owned(stage.name, in_context("held between stages", "time blocked")),
                rule,
                "time",
                about,
            )


def _by_service(statistics: Statistics) -> None:
    """Counts how often each row of each table of service times is drawn."""
    draft, scenario = statistics.draft, statistics.scenario
    statistics.section = "How often each service is given"
    tables = scenario.service_tables
    for place, (name, table) in enumerate(zip(table_names(draft), tables, strict=True)):
        tests = [draft.served] if draft.served else []
        if len(tables) > 1:
            tests.append(f"{'server' if scenario.service_by_server else 'class_code'} == {place + 1}")
        for row, service in enumerate(_countable_services(scenario, name, table), 1):
            owner = _owner_in_words(scenario, place)
            ending = f", {owner!r}" if owner else ""
            statistics.add(
                f"{name}_count_{row}",
                Translated(f"{service.label}{tr(service.title)}{owner}"),
                statistics.count("begin", service.test, *tests),
                about="how many have that service",
                lesson=Lesson.RESTATE,
                title_rule=f"join({service.label!r}, index({service.titles}, {row}){ending})",
            )


class _Service(NamedTuple):
    label: str  # stands before the title
    title: str
    titles: str  # the column on Inputs that holds the title, so that the count's own title follows it
    test: str  # whether a customer has this service


def _countable_services(scenario: Scenario, name: str, table: Distribution) -> list[_Service]:
    """The named services of a mix, or the times of a short table. Other distributions have none."""
    if isinstance(table, Mix) and all(isinstance(other, Mix) for other in scenario.service_tables):
        label = tr("Count:") + " "
        return [
            _Service(label, service.title, f"{name}.title", f"service_code == {code}")
            for code, service in enumerate(table.services, 1)
        ]
    if (
        isinstance(table, ValueTable)
        and len(table.values) <= _MOST_COUNTED
        and scenario.decimals_of(table) is None
    ):
        label = tr("Count: time") + " "
        return [
            _Service(label, f"{value:.15g}", f"{name}.value", f"service == index({name}.value, {row})")
            for row, value in enumerate(table.values, 1)
        ]
    return []


def _owner_in_words(scenario: Scenario, place: int) -> str:
    """Whose table of service times it is, as " by Able" or " for Urgent". Empty if all share one."""
    owners = scenario.service_owners
    if scenario.service_by_server:
        return " " + tr("by {server}", server=tr(owners[place].name))
    return " " + tr("for {kind}", kind=tr(owners[place].name)) if owners else ""
