"""Builds a reading of one stage of a queue: its columns, with the rules that suit the way it is laid out."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from tablegen.detection import thresholds
from tablegen.detection.queue_models import Losses, queue_model
from tablegen.detection.readings import Reading, Source, cells
from tablegen.detection.regions import Region
from tablegen.detection.server_columns import Servers
from tablegen.detection.sources import source_of
from tablegen.detection.stages import Stage
from tablegen.detection.time_scales import NOISE, Array
from tablegen.grading.matching import as_number, is_error
from tablegen.reading import Book, Value
from tablegen.reading.formulas import functions, references
from tablegen.rules.model import MAIN, Column, Lesson, Role, UsualMistake
from tablegen.rules.slips import Slip
from tablegen.tables.draft import SERVED

ARRIVAL, SERVER, BEGIN, END, WAIT, IDLE = (
    f"{MAIN}.{name}" for name in ("arrival", "server", "begin", "end", "wait", "idle")
)
_NO_ALTERNATIVES = {"also": (), "mistakes": (), "conventions": ()}


class StageReader:
    """`earlier` are the stages before this one; `due` is when the last of them should have ended.

    `losses` are a lab's rules for leaving unserved. Without them, the table's word is taken for who does.
    """

    def __init__(
        self,
        book: Book,
        region: Region,
        stage: Stage,
        earlier: Sequence[Stage] = (),
        due: Array | None = None,
        losses: Losses | None = None,
    ) -> None:
        self.region, self.stage, self.earlier = region, stage, earlier
        self._book, self._due, self._losses, self._roles = book, due, losses, stage.roles
        self.lost = set[int]() if losses == Losses() else stage.lost_rows(region)
        self.rows = list(range(stage.has_opening_row, len(region.rows)))
        # The test that a row's customer is served, if some may not be.
        self.served = SERVED if self.lost or losses not in (None, Losses()) else ""
        self.ends = np.where([row in self.lost for row in range(len(stage.end))], np.nan, stage.end)

    def reading(self, team: Servers, rows: Sequence[int]) -> Reading:
        """`rows` are the region's, in the order in which its customers are taken."""
        reading = self._with_outcomes(team, rows)
        for role, source in self._sources(rows).items():
            reading = reading.with_source(role, source)
        reading = self._with_arrivals(self._with_services(reading, rows), rows)
        reading = self._with_decision(self._with_servers(reading, team, rows), team)
        reading = replace(self._with_whole_visit(reading, rows), helpers=self._helpers)
        return _with_rounding(reading, self.stage.step).assuming(
            "One server." if team.count == 1 else f"{team.count} servers."
        )

    def _with_outcomes(self, team: Servers, rows: Sequence[int]) -> Reading:
        """The bare model, which takes the table's word for who is served unless a lab has rules for that."""
        if self._losses or not self.lost:
            return Reading(self._book, queue_model(len(rows), team.count, self._losses))
        reading = Reading(self._book, queue_model(len(rows), team.count, Losses(capacity=team.count)))
        reading = reading.given("outcome", ["Lost" if row in self.lost else "Served" for row in rows])
        return reading.given("found", []).leaving("Whether a customer who leaves unserved should have.")

    @cached_property
    def _helpers(self) -> frozenset[tuple[str, int]]:
        """The columns without a role here that a plain formula may read."""
        roles = {"code", "random", *(["service"] if self.stage.is_in_blocks else [])}
        named = {column for column in self.region.columns if roles & {*self.region.meaning(column).roles}}
        columns = named.union(*(stage.columns for stage in self.earlier))
        return frozenset((self.region.page.sheet.name, column) for column in columns)

    @cached_property
    def decision(self) -> str:
        """The column in which the table takes the later of the arrival and the time the server is free."""
        moment = next((role for role in ("begin", "end") if role in self._roles), "wait")
        return "wait" if moment == "wait" or ("wait" in self._roles and self._waits_first(moment)) else moment

    def _waits_first(self, moment: str) -> bool:
        """Whether the wait is worked out before that moment: by the formulas, or else by where it stands."""
        if (is_first := self._comes_first("wait", moment)) is not None:
            return is_first
        wait, other = self._roles["wait"].columns[0], self._roles[moment].columns[0]
        if moment == "end":
            return wait < other
        arrivals = [series.columns[0] for role, series in self._roles.items() if "arrival" in role]
        return wait == other - 1 and wait - 1 in self.stage.columns and min(self.stage.columns) in arrivals

    def _reads(self, role: str, other: str) -> bool:
        """Whether the formula in the middle of one column reads another's cell in its own row."""
        if role not in self._roles or other not in self._roles:
            return False
        middle, formulas = len(self.region.rows) // 2, self.region.page.sheet.formulas
        return any(
            read.is_cell and read.covers(self.region.rows[row], self._roles[other].column(row))
            for row in (middle, middle - 1)
            for read in references(formulas.get((self.region.rows[row], self._roles[role].column(row)), ""))
        )

    def _comes_first(self, role: str, other: str) -> bool | None:
        """By the formulas, which of two columns is worked out from the other; None if they do not say."""
        forwards, backwards = (
            self._reads(later, earlier)
            or any(self._reads(later, x) and self._reads(x, earlier) for x in ("time_in_system", "begin"))
            for earlier, later in ((role, other), (other, role))
        )
        return forwards if forwards != backwards else None

    def _sources(self, rows: Sequence[int]) -> dict[str, Source]:
        sources = {role: source_of(self.region, series, role, rows) for role, series in self._roles.items()}
        has_bad_input = "service" in sources and any(map(is_error, sources["service"].values))
        for role in sources.keys() - {"service"}:
            lost = () if role in ("interarrival", "arrival") else self.lost
            values = [
                None if row in lost or (has_bad_input and is_error(value)) else value
                for row, value in zip(rows, sources[role].values, strict=True)
            ]
            sources[role] = replace(sources[role], values=values)
        return sources

    def _with_services(self, reading: Reading, rows: Sequence[int]) -> Reading:
        service = reading.sources.get(f"{MAIN}.service")
        lengths = _without_errors(service.values) if service else cells((self.ends - self.stage.begin)[rows])
        # No rule can be held to a row whose length of service is unknown, nor to the start after it.
        unknown = [at for at, length in enumerate(lengths) if length is None and rows[at] not in self.lost]
        restarts = self._after_gaps(rows) + [at + 1 for at in unknown if reading.found.get((END, at)) is None]
        for name in ("end", "time_in_system", *(("wait",) if self.decision == "end" else ())):
            reading = reading.taking(name, unknown)
        return reading.given("service", lengths).taking(self.decision, restarts).taking("idle", restarts)

    def _after_gaps(self, rows: Sequence[int]) -> list[int]:
        return [at for at, row in enumerate(rows) if row in self.region.after_gaps]

    def _with_arrivals(self, reading: Reading, rows: Sequence[int]) -> Reading:
        arrivals, gaps = cells(self.stage.arrival[rows]), reading.sources.get(f"{MAIN}.interarrival")
        reading = reading.given("interarrival", _without_errors(gaps.values) if gaps else [])
        if self._due is not None:
            reading = reading.given("due", cells(self._due[rows]), "the end of the stage before")
            if ARRIVAL not in reading.sources:
                reading = reading.with_source("arrival", Source([None] * len(rows), arrivals, "Arrival"))
            return reading.with_rule(ARRIVAL, "due", **_NO_ALTERNATIVES)
        if not gaps and self.stage.has_gaps_for_arrivals:
            rule = "max(previous(arrival, 0), stated_arrival)"
            about = "arrival times never go back. These look like gaps that were not added up"
            return reading.stated(ARRIVAL).with_rule(ARRIVAL, rule, about=about, **_NO_ALTERNATIVES)
        if not gaps or ARRIVAL not in reading.sources:
            return reading.given("arrival", arrivals)
        if self._comes_first("arrival", "interarrival"):
            reading = reading.given("arrival", arrivals).taking("interarrival", [0])
            return reading.with_rule(f"{MAIN}.interarrival", "arrival - previous(arrival, 0)")
        return self._with_first_arrival(reading, rows, gaps)

    def _with_first_arrival(self, reading: Reading, rows: Sequence[int], gaps: Source) -> Reading:
        """Any will do, unless the second arrival and the first start agree on another."""
        unknown = {at for at, gap in enumerate(gaps.values) if gap is None}.union(self._after_gaps(rows))
        reading = reading.taking("arrival", sorted(unknown - {0}))
        if len(rows) > 1 and "begin" in self._roles:
            first, second = self.stage.arrival[rows[:2]].tolist()
            implied = second - (as_number(gaps.values[1]) or 0.0)
            if first != implied and abs(self.stage.begin[rows[0]] - implied) < NOISE:
                return reading.changed(ARRIVAL, first=repr(max(implied, 0.0)))
        return reading.taking("arrival", [0])

    def _with_servers(self, reading: Reading, team: Servers, rows: Sequence[int]) -> Reading:
        # A server's first idle time counts from an opening that the table need not show.
        firsts = [
            at for at in self._first_customers(team, rows) if not is_error(reading.found.get((IDLE, at)))
        ]
        reading = reading.taking("idle", firsts)
        if team.count == 1:
            return reading
        if not team.chosen:
            return reading.taking("idle", range(len(rows)))
        # After an end that is too early, the greatest of a server's ends is not their last.
        latest = ", ".join(f"max(so_far(free_{number}))" for number in range(1, team.count + 1))
        reading = reading.changed(BEGIN, also=[self.if_served(f"max(arrival, choose(server, {latest}))")])
        if IDLE in reading.sources:  # With several servers it has many meanings.
            reading = reading.with_source("idle", replace(reading.sources[IDLE], is_named=False))
        about = "one who is free, or else the one who is free first"
        reading = self._with_chosen(reading, team, rows)
        reading = self.with_stated_server(reading, team, "max(arrival, min({free}))", about)
        return self._with_free_times(reading, team, rows)

    def _first_customers(self, team: Servers, rows: Sequence[int]) -> Iterable[int]:
        served = [(name, at) for at, name in enumerate(team.of(rows)) if rows[at] not in self.lost]
        return dict(reversed(served)).values()

    def _with_chosen(self, reading: Reading, team: Servers, rows: Sequence[int]) -> Reading:
        chosen = (None if row in self.lost else team.chosen[row] for row in rows)
        numbers = [None if server is None else server + 1.0 for server in chosen]
        if not (columns := self._server_columns(team, rows)):
            return reading.given("stated_server", numbers, "the server")
        region = self.region
        places = [
            region.page.place(region.rows[row], column) for row, column in zip(rows, columns, strict=True)
        ]
        title = region.headers.get(team.column or 0) or "Server"
        return reading.with_source(
            "server", Source(places, numbers, title, labels=dict(enumerate(team.names, 1)))
        )

    def _with_free_times(self, reading: Reading, team: Servers, rows: Sequence[int]) -> Reading:
        for number, series in enumerate(team.free, 1):
            name, source = (
                f"free_{number}",
                replace(source_of(self.region, series, "end", rows), is_named=True),
            )
            if team.free_is_after:
                source = replace(
                    source, places=[None, *source.places[:-1]], values=[None, *source.values[:-1]]
                )
            reading = reading.with_source(name, source).changed(f"{MAIN}.{name}", role=Role.ANSWER)
            reading = reading.taking(name, [int(team.free_is_after)])
        return reading

    def _server_columns(self, team: Servers, rows: Sequence[int]) -> list[int]:
        """Where each row shows its server: in the column that names them, or by the block that it fills."""
        if team.column:
            return [team.column] * len(rows)
        blocks = [self._roles[role] for role in ("begin", "end") if role in self._roles]
        return next(([block.column(row) for row in rows] for block in blocks if block.picks), [])

    def with_stated_server(self, reading: Reading, team: Servers, free_by: str, about: str) -> Reading:
        """With the server that the table states, if they are `free_by` then; else the one free longest."""
        free = f"across(free_1, free_{team.count})"
        is_free = f"index({free}, max(1, stated_server)) <= {free_by.format(free=free)}"
        rule = f"stated_server if is_number(stated_server) and {is_free} else match(min({free}), {free})"
        return reading.with_rule(SERVER, self.if_served(rule), about=about)

    def if_served(self, rule: str) -> str:
        return f'({rule}) if {self.served} else ""' if self.served else rule

    def _with_decision(self, reading: Reading, team: Servers) -> Reading:
        """With the queue's rule in the column that has it."""
        if self.decision == "wait":
            return self._with_wait_first(reading, team)
        if self.decision == "end":
            also = ["max(0, end - arrival - service)", "begin - arrival"]
            return reading.with_rule(WAIT, self.if_served("end - arrival - service"), also=also)
        if team.column and self.region.meaning(team.column).says("server"):
            as_one = UsualMistake(Slip.NEEDLESS_WAIT, "max(arrival, previous(end, 0))", whole_column=True)
            return reading.changed(BEGIN, mistakes=[*reading.column("begin").mistakes, as_one])
        return reading

    def _with_wait_first(self, reading: Reading, team: Servers) -> Reading:
        free = "free_1" if self.served else "previous(end, 0)"
        if team.count > 1:
            free = f"index(across(free_1, free_{team.count}), server)"
        mistakes = [
            UsualMistake(Slip.SIGN, f"arrival - {free}"),
            UsualMistake(Slip.IGNORES_ARRIVAL, f"{free} - arrival"),
            UsualMistake(Slip.IGNORES_SERVER, "0"),
        ]
        rule, lesson = self.if_served(f"max(0, {free} - arrival)"), reading.column("begin").lesson
        reading = reading.with_rule(WAIT, rule, also=(), mistakes=mistakes, lesson=lesson)
        return reading.with_rule(BEGIN, self.if_served("arrival + wait"), mistakes=(), lesson=Lesson.STEP)

    def _with_whole_visit(self, reading: Reading, rows: Sequence[int]) -> Reading:
        """With the wait and the time of the whole visit, after several stages."""
        if not self.earlier:
            return reading

        def shown(role: str, implied: Sequence[Array]) -> Array:
            pairs = zip(self.earlier, implied, strict=True)
            columns = [stage.roles[role].values if role in stage.roles else x for stage, x in pairs]
            return np.asarray(np.nansum(columns, axis=0))

        waits = [stage.begin - stage.arrival for stage in self.earlier]
        known = {
            "came": ("the first arrival", self.earlier[0].arrival),
            "waited": ("the earlier waits", np.sum(waits, axis=0)),
            "shown_waits": (" ", shown("wait", waits)),
            "shown_services": (" ", shown("service", [stage.end - stage.begin for stage in self.earlier])),
        }
        for name, (title, values) in known.items():
            reading = reading.given(name, cells(values[rows]), title)
        rules = {
            "overall_wait": ("waited + wait", "shown_waits + wait", "waited + begin - arrival"),
            "overall_time": ("end - came", "shown_waits + wait + shown_services + service"),
        }
        for name, (rule, *also) in rules.items():
            if source := reading.sources.get(f"{MAIN}.{name}"):
                reading = reading.with_column(Column(name=name, title=source.title, rule=rule, also=also))
        return reading


def _without_errors(values: Sequence[Value | None]) -> list[Value | None]:
    return [None if is_error(value) else value for value in values]


def _with_rounding(reading: Reading, step: float) -> Reading:
    """With a tolerance of one last place, where each cell may have been rounded on its own."""
    if not step or not reading.wrong:
        return reading
    loose = replace(reading, tolerance=1.5 * step).assuming("Each cell is rounded on its own.")
    signs = len(set(_roundings(reading, loose)))
    if step <= thresholds.FINE_STEP:
        return loose if signs else reading
    # Rounding shows in several columns, or in both directions; a slip that is out by one does not.
    explains_most = loose.departures <= max(thresholds.SLIPS, reading.departures / 2)
    return loose if signs >= thresholds.FEWEST_ROUNDED and explains_most else reading


def _roundings(exact: Reading, loose: Reading) -> Iterator[tuple[str, bool]]:
    """For each cell that rounding would explain, its column and whether it was rounded up."""
    located, expected = exact.located, exact.judgement.expected
    for key, rows in exact.wrong.items():
        for cell in ((key, row) for row in {*rows} - {*loose.wrong.get(key, ())}):
            if cell not in located.live or functions(located.formulas[cell]) & {"ROUND", "INT", "TRUNC"}:
                yield key, (as_number(exact.found[cell]) or 0) > (as_number(expected[cell]) or 0)
