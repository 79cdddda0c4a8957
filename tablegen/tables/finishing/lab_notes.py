"""The conventions that a queue's Lab sheet states, so that a student has no tie or term to guess."""

from collections.abc import Iterator

from tablegen.language import capitalised, tr
from tablegen.scenario.lab import VISITS
from tablegen.scenario.overtaking import follows_appointments
from tablegen.tables.draft import Draft
from tablegen.tables.finishing.nouns import noun

_ALWAYS_DEFINED = {  # since somebody is always served
    *("probability_of_waiting", "probability_of_loss", "mean_wait", "max_wait", "mean_service", "end_time"),
    *(
        "mean_time_in_system",
        "utilisation",
        "mean_in_queue",
        "mean_in_system",
        "blocked",
        "balked",
        "reneged",
    ),
}
_TIES = {
    "lifo": "Of those who arrived together, the lowest number goes first.",
    "shortest": "Of those with equally short services, the lowest number goes first.",
    "priority": "On equal priority, the lowest number goes first. Nobody is interrupted.",
    "random": "The 1st service to begin uses the 1st {order_random}, the 2nd uses the 2nd, and so on, "
    "whoever is served, and even if they did not wait. Multiply it by the number waiting, round down and "
    "add 1: that is the place, in order of arrival, of the one who is served.",
}


def conventions(draft: Draft) -> Iterator[str]:
    for topic in (_on_order, _on_service, _on_cells, _on_statistics):
        yield from topic(draft)


def _on_order(draft: Draft) -> Iterator[str]:
    """Who goes first at a tie, who is on duty, and the order of the rows."""
    scenario = draft.scenario
    if scenario.queue.discipline in _TIES and not draft.model.recorded:
        yield (
            "At one instant, services end first. Then each free server takes one of those who are already "
            "waiting. Only then do newcomers arrive, by their numbers, and each takes a server "
            "if one is free."
        )
        yield _TIES[scenario.queue.discipline]
    else:
        yield "A server that becomes free at the very time of an arrival can take that arrival at once."
    if scenario.shifts:
        yield (
            "The servers on duty are those with the lowest numbers. Nobody begins a service at the instant "
            "their shift ends, but they finish the one in hand."
        )
    if scenario.queue.whole_breaks:
        yield "A break is taken in full: one who begins it late comes back that much later."
    if follows_appointments(scenario) and not draft.model.recorded:
        yield (
            "The columns before Appointment Number are in the order of the appointments. From there on, each "
            "row is a customer, in the order of arrival."
        )


def _on_service(draft: Draft) -> Iterator[str]:
    scenario = draft.scenario
    if scenario.queue.under_way:
        yield "Those who are in service at opening begin at 0, and their service time is what is left of it."
    if scenario.queue.batch:
        yield (
            "A batch takes the time that the first in it needs. One who arrives just as it begins may "
            "join it."
        )
    if scenario.breakdowns:
        yield (
            "A service that a breakdown interrupts goes on after the repair. The time between counts as "
            "waiting."
        )
    if scenario.queue.preemptive:
        yield "The time for which a service is interrupted counts as waiting."
    if scenario.limited_stages:
        yield (
            "One who finds no room at the next stage stays, and blocks their server. That time counts as "
            "waiting."
        )


def _on_cells(draft: Draft) -> Iterator[str]:
    """Which cells are left empty, and which are rounded."""
    scenario = draft.scenario
    if scenario.queue.present:
        yield "Those who are present at opening arrive at 0, and draw no time for it."
    elif not scenario.first_is_drawn:
        customer = capitalised(noun(scenario.lab.nouns.customer))
        yield tr("{customer} 1 arrives at opening, and draws no interarrival time.", customer=customer)
    if scenario.lab.asks(VISITS):
        yield (
            "On Visits, {visits.own_last} is the previous visit of the same one, and {visits.server_last} is "
            "the server's; 0 stands for none. {visits.away} is the time since that own visit finished, or "
            "for a first visit since time 0."
        )
    if scenario.lab.asks(VISITS) and scenario.lab.columns != ():
        yield (
            "Fill in Visits first: {end} then fills itself in. {service} is the sum over all of one's visits."
        )
    elif draft.served and not scenario.lab.rules:
        yield "Leave a cell empty where no value applies."
    if not draft.is_whole:
        yield "Times that are equal on paper are equal here: 0.1 + 0.2 ties with 0.3."


def _on_statistics(draft: Draft) -> Iterator[str]:
    scenario = draft.scenario
    if scenario.warm_up_customers:
        yield (
            "The statistics leave out the first {warm_up_customers} to arrive, and start at the {arrival} of "
            "the next. Averages over time count all who are there from then on."
        )
    elif scenario.warm_up:
        yield "The statistics start at time {warm_up}."
    if scenario.has_warm_up:
        yield "Waits count those who begin service from then on, and times in the system those who leave."
    if scenario.has_stop:
        yield (
            "The statistics cover the time up to and including the stop: waits count those who have begun "
            "service by then, and times in the system those who have left."
        )
    if scenario.has_span or not _ALWAYS_DEFINED.issuperset(scenario.lab.statistics or [""]):
        yield 'A statistic that would divide by 0 is "n/a".'
