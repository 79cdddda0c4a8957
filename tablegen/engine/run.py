"""Runs a scenario once."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from tablegen.engine.arrays import FirstCome, has_fast_path
from tablegen.engine.arrivals import Planned, listed_arrivals, plan
from tablegen.engine.blocks import runs_in_blocks, summary_in_blocks
from tablegen.engine.draws import Draws
from tablegen.engine.summary import Summary, summarise
from tablegen.engine.ticks import ticks
from tablegen.engine.trace import Trace
from tablegen.engine.work import steps_of_a_run, too_many_by_closing
from tablegen.scenario.model import MOST_CUSTOMERS, Scenario
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.timetables import Appointments, Varying

# Told how many have come so far.
Progress = Callable[[int], None]


def unwatched(come: int) -> None:
    """Progress that nobody watches."""


def run_summary(scenario: Scenario, numbers: Numbers, progress: Progress = unwatched) -> Summary:
    if runs_in_blocks(scenario):
        steps_of_a_run(scenario)
        return summary_in_blocks(scenario, numbers, progress)
    return summarise(run(scenario, numbers, progress=progress), scenario)


def run(
    scenario: Scenario,
    numbers: Numbers,
    *,
    by_events: bool = False,
    most: int | None = None,
    progress: Progress = unwatched,
) -> Trace:
    """`by_events` passes over the fast paths. `most` cuts short a run that only the clock would end."""
    steps_of_a_run(scenario, most)
    attempt = partial(_run, scenario, numbers, by_events, progress)
    if scenario.count is not None:
        return attempt(scenario.count)
    listed = None if scenario.group_size else listed_arrivals(scenario, numbers)
    if listed is not None:
        return attempt(max(0, listed - (scenario.queue.population or 0)))
    count, limit = _first_guess(scenario), most or MOST_CUSTOMERS + 1
    while True:
        count = min(count, limit)
        trace = attempt(count)
        if len(trace.arrival) < count or count == most:
            return trace
        if count == limit:
            raise too_many_by_closing()
        count *= 4


def _first_guess(scenario: Scenario) -> int:
    arrivals = scenario.arrivals
    if scenario.closing is None or isinstance(arrivals, Appointments | Varying) or not arrivals.expected:
        return 32
    return int(1.1 * scenario.closing / arrivals.expected) + 32


def _run(scenario: Scenario, numbers: Numbers, by_events: bool, progress: Progress, count: int) -> Trace:
    closing = np.inf if scenario.closing is None else ticks(scenario.closing)
    planned = None if scenario.queue.population else plan(scenario, numbers, count)
    if planned:
        paced = scenario.speeds and scenario.speeds.arrivals
        count = len(planned.times) if paced else int(np.searchsorted(planned.times, closing, side="right"))
        planned = Planned(planned.times[:count], planned.groups)
    draws = Draws(scenario, numbers, count)
    if planned and has_fast_path(scenario) and not by_events:
        trace = FirstCome(scenario.server_counts[0]).serve(planned.times, draws.service()[0])
    else:
        from tablegen.engine.assembly import run_events

        trace = run_events(draws, planned, closing, progress)
    arrived = len(trace.arrival)
    if planned and planned.groups is not None:
        trace.labels["group"] = planned.groups[:arrived]
    return replace(trace, classes=draws.classes[:arrived]) if scenario.classes else trace
