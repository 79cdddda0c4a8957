"""A run as steps for a class to watch: who waits, who is served, and the cells that each step fills in."""

from collections import defaultdict, deque
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

from tablegen.commands.page.happenings import NOBODY, Happening, Kind, happenings
from tablegen.commands.page.preview import Preview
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


def playback(preview: Preview) -> dict[str, Any]:
    scenario = preview.scenario
    with speaking(scenario.language):
        if not isinstance(scenario, Scenario):
            return {"stations": [], "steps": list(_cell_by_cell(preview))}
        words = {word: tr(word) for word in ("Waiting", "Clock")}
        trace = run(scenario, with_rule_times(scenario, Numbers(scenario.seed)))
        sizes, names = _station_sizes(scenario, trace), map(server_name, scenario.server_names)
        return {
            "stations": [list(islice(names, size)) for size in sizes],
            "words": words,
            "steps": list(_event_by_event(preview, scenario, trace, sizes)),
        }


def _station_sizes(scenario: Scenario, trace: Trace) -> list[int]:
    """How many servers each line leads to. All share one line if the run does not tell who waited where."""
    servers = len(scenario.server_names)
    if scenario.queue.jockeying or {RENEGED, UNFINISHED} & set(trace.outcomes.tolist()):
        return [servers]
    return scenario.server_counts if scenario.stages or scenario.queue.lines == "shared" else [1] * servers


def _filled(preview: Preview, row: int, columns: list[int]) -> dict[str, Any]:
    program, values, rules = preview.task.program, preview.task.key, []
    for column in (preview.columns[at] for at in columns):
        if column.key in program.rules and column.cells[row]:
            entry = program.entries[column.key]
            words = written_words(program, column.key, values) or describe(program, column.key, row, values)
            rules.append([entry.title, column.cells[row], words])
    return {"row": row, "columns": columns, "rules": rules}


def _cell_by_cell(preview: Preview) -> Iterator[dict[str, Any]]:
    first = preview.columns[0]
    for row, number in enumerate(first.cells):
        for at, column in enumerate(preview.columns):
            if at and column.cells[row]:
                yield {"says": f"{first.heading} {number}: {column.heading}"} | _filled(preview, row, [at])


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
    for happening in floor.happenings:
        what, reached = floor.play(happening)
        if (customer := happening.customer) == NOBODY:
            subject, columns = server_name(scenario.server_names[happening.server]), []
        else:
            subject = f"{preview.model.tables[MAIN].columns[0].title} {customer + 1}"
            columns = sorted(
                place for place in unfilled[customer] if known[preview.columns[place].key] <= reached
            )
            unfilled[customer] -= set(columns)
        told = {"clock": shown(round(happening.time / TICKS, 3)), "says": f"{subject}: {what}"}
        yield told | floor.state | _filled(preview, max(customer, 0), columns)
