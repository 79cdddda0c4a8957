"""A run as steps for a class to watch: who waits, who is served, and the cells that each step fills in."""

from collections import defaultdict, deque
from collections.abc import Iterator
from functools import cache
from itertools import groupby, islice
from typing import Any

from tablegen.commands.page.happenings import NOBODY, Happening, Kind, happenings
from tablegen.commands.page.lookups import Lookups
from tablegen.commands.page.preview import Preview, Shown
from tablegen.engine.run import run
from tablegen.engine.ticks import TICKS
from tablegen.engine.trace import OUTCOMES, RENEGED, UNFINISHED, Trace
from tablegen.language import in_context, speaking, tr
from tablegen.rules.keys import is_in
from tablegen.rules.model import MAIN, ON_ARRIVAL, ON_LEAVING, Column, Event, Moment
from tablegen.rules.program import Program
from tablegen.rules.words import describe, shown, written_words
from tablegen.scenario.model import Scenario
from tablegen.scenario.numbers import Numbers
from tablegen.tables.customers.station import server_name
from tablegen.tables.customers.time_rules import with_rule_times

_MOST_RULES = 3  # in one step, so that each can be read from the back of the room
_MOST_STATISTICS = 12  # that fit the screen


def playback(preview: Preview) -> dict[str, Any]:
    scenario, lookups = preview.scenario, Lookups(preview.task)
    with speaking(scenario.language):
        if isinstance(scenario, Scenario):
            trace = run(scenario, with_rule_times(scenario, Numbers(scenario.seed)))
            sizes, names = _station_sizes(scenario, trace), map(server_name, scenario.server_names)
            stations = [list(islice(names, size)) for size in sizes]
            moments = _event_by_event(preview, scenario, trace, sizes)
        else:
            stations, moments = [], _cell_by_cell(preview)
        steps = [step for moment in moments for step in _steps(preview, lookups, moment)]
        tables = {step["lookup"].table for step in steps if step["lookup"]}
        return {
            "stations": stations,
            "words": {word: tr(word) for word in ("Waiting", "Clock")},
            "tables": {name: lookups.shown(name) for name in sorted(tables)},
            "steps": steps + _closing_step(preview, steps),
        }


def _station_sizes(scenario: Scenario, trace: Trace) -> list[int]:
    """How many servers each line leads to. All share one line if the run does not tell who waited where."""
    servers = len(scenario.server_names)
    if scenario.queue.jockeying or {RENEGED, UNFINISHED} & set(trace.outcomes.tolist()):
        return [servers]
    return scenario.server_counts if scenario.stages or scenario.queue.lines == "shared" else [1] * servers


def _steps(preview: Preview, lookups: Lookups, moment: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A moment's cells as one step; or as several, if they take many rules or more than one lookup."""
    row = moment["row"]
    step: dict[str, Any] = moment | {"columns": [], "rules": [], "lookup": None}
    for place in moment["columns"]:
        column = preview.columns[place]
        rule = _rule(preview, column, row)
        lookup = lookups.of(column.key, row) if rule else None
        is_another = lookup and step["lookup"] not in (None, lookup)
        if rule and (is_another or len(step["rules"]) == _MOST_RULES):
            yield step
            step = moment | {"columns": [], "rules": [], "lookup": None}
        step["columns"].append(place)
        step["rules"] += [rule] if rule else []
        step["lookup"] = lookup or step["lookup"]
    yield step


def _rule(preview: Preview, column: Shown, row: int) -> list[str]:
    """A cell's heading, value and words. Empty for a cell that is given, or empty."""
    program, values = preview.task.program, preview.task.key
    if column.key not in program.rules or not column.cells[row]:
        return []
    words = written_words(program, column.key, values) or describe(program, column.key, row, values)
    return [program.entries[column.key].title, column.cells[row], words]


def _closing_step(preview: Preview, steps: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The statistics, beside the floor as the run leaves it: those that are asked, and then others."""
    shown = sorted(preview.statistics, key=lambda statistic: statistic.kind != "asked")
    asked = [statistic for statistic in shown if statistic.kind == "asked"]
    figures = [[statistic.heading, statistic.cells[0]] for statistic in (asked or shown)[:_MOST_STATISTICS]]
    closing = {"says": tr("Statistics"), "columns": [], "rules": [], "lookup": None, "statistics": figures}
    return [steps[-1] | closing] if steps and figures else []


def _cell_by_cell(preview: Preview) -> Iterator[dict[str, Any]]:
    first = preview.columns[0]
    for row, number in enumerate(first.cells):
        for at, column in enumerate(preview.columns):
            if at and column.cells[row]:
                yield {"says": f"{first.heading} {number}: {column.heading}", "row": row, "columns": [at]}


def _when_known(program: Program) -> dict[str, Moment]:
    """For each column of the customers: as it declares, or once all that it reads in its row is known."""

    @cache
    def known(key: str) -> Moment:
        entry = program.entries[key]
        if isinstance(entry, Column) and entry.known:
            return entry.known
        reads = program.same_row_reads(key) if key in program.rules else ()
        return max(map(known, reads), default=ON_ARRIVAL)

    return {key: known(key) for key in program.entries if is_in(key, MAIN)}


class _Floor:
    """The lines and the servers as the class sees them. Customers are shown by their numbers, from 1."""

    def __init__(self, scenario: Scenario, trace: Trace, sizes: list[int]) -> None:
        """`sizes` is how many servers each line leads to."""
        self._scenario, self._trace = scenario, trace
        self.happenings = happenings(trace)
        self._line_of, self._stage_of = _places(sizes), _places(scenario.server_counts)
        self._lines = [list[int]() for _ in sizes]
        self._served = [list[int]() for _ in self._line_of]
        self._away: set[int] = set()
        self._lines_ahead: dict[int, deque[int]] = defaultdict(deque)  # those that each has still to wait in
        for happening in self.happenings:
            if happening.kind is Kind.BEGINS:
                self._lines_ahead[happening.customer].append(self._line_of[happening.server])

    @property
    def state(self) -> dict[str, Any]:
        lines, served = list(map(list, self._lines)), list(map(list, self._served))
        return {"lines": lines, "served": served, "away": sorted(self._away)}

    def play(self, happening: Happening) -> tuple[str, Moment]:
        """Moves whoever it concerns. Returns what happened in words, and how far the customer has come."""
        customer, server = happening.customer, happening.server
        match happening.kind:
            case Kind.ARRIVES:
                self._line(customer).append(customer + 1)
                return tr("Arrival"), ON_ARRIVAL
            case Kind.BEGINS:
                self._line(customer).remove(customer + 1)
                self._lines_ahead[customer].popleft()
                self._served[server].append(customer + 1)
                return tr("Service begins"), Moment(self._stage_of[server], Event.BEGINS)
            case Kind.IS_LOST:
                self._line(customer).remove(customer + 1)
                return tr(OUTCOMES[self._trace.outcomes[customer]].title()), ON_LEAVING
            case Kind.IS_HELD:
                self._away.add(server)
                return tr(in_context("held between stages", "Blocked")), Moment(
                    self._stage_of[server], Event.ENDS
                )
            case Kind.ENDS:
                return self._end(happening)
        self._away ^= {server}
        return tr("Away") if happening.kind is Kind.GOES else tr("Back"), ON_ARRIVAL

    def _end(self, happening: Happening) -> tuple[str, Moment]:
        scenario, customer, server = self._scenario, happening.customer, happening.server
        self._served[server].remove(customer + 1)
        if scenario.limited_stages:
            self._away.discard(server)
        if not self._lines_ahead[customer] and happening.time >= self._trace.leave[customer]:
            return tr("Departure"), ON_LEAVING
        self._line(customer).append(customer + 1)
        if scenario.stages and not scenario.is_interrupted:
            return tr("Move"), Moment(self._stage_of[server], Event.MOVES_ON)
        return tr("Service stops"), ON_ARRIVAL

    def _line(self, customer: int) -> list[int]:
        ahead = self._lines_ahead[customer]
        return self._lines[ahead[0] if ahead else 0]


def _places(sizes: list[int]) -> list[int]:
    """For each server, the group that it is in: [2, 1] gives [0, 0, 1]."""
    return [place for place, size in enumerate(sizes) for _ in range(size)]


def _event_by_event(
    preview: Preview, scenario: Scenario, trace: Trace, sizes: list[int]
) -> Iterator[dict[str, Any]]:
    floor, known = _Floor(scenario, trace, sizes), _when_known(preview.task.program)
    unfilled: dict[int, set[int]] = defaultdict(lambda: set(range(len(preview.columns))))

    def told(happening: Happening) -> dict[str, Any]:
        what, reached = floor.play(happening)
        if (customer := happening.customer) == NOBODY:
            subject, columns = server_name(scenario.server_names[happening.server]), []
        else:
            subject = f"{preview.model.tables[MAIN].columns[0].title} {customer + 1}"
            columns = sorted(
                place for place in unfilled[customer] if known[preview.columns[place].key] <= reached
            )
            unfilled[customer] -= set(columns)
        clock = shown(round(happening.time / TICKS, 3))
        return {"clock": clock, "says": f"{subject}: {what}", "row": max(customer, 0), "columns": columns}

    def event(happening: Happening) -> tuple[float, int]:
        """What one arrival sets off belongs together, and so does all else at one instant."""
        is_of_an_arrival = (
            happening.customer != NOBODY and happening.time == trace.arrival[happening.customer]
        )
        return happening.time, happening.customer if is_of_an_arrival else NOBODY

    for _, together in groupby(floor.happenings, event):
        moments = list(map(told, together))
        # The floor is drawn as the event leaves it, so that nobody waits beside an idle server.
        yield from (moment | floor.state for moment in moments)
