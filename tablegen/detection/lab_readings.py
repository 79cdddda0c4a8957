"""Reads a student's own table by a lab's rules, in place of the usual ones."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from statistics import fmean

import numpy as np

from tablegen.detection.best_reading import orders, team_of
from tablegen.detection.lab_draws import DrawnColumn, tables_of
from tablegen.detection.queue_readings import ARRIVAL, SERVER, StageReader
from tablegen.detection.readings import Reading, Source, cells
from tablegen.detection.rubrics import Draw, Rubric, random_sources
from tablegen.detection.server_columns import Servers
from tablegen.detection.sources import source_of
from tablegen.detection.tables import FoundTable, Part
from tablegen.detection.time_scales import Array
from tablegen.grading.matching import as_number
from tablegen.reading import Book
from tablegen.rules.model import MAIN, Figure, Lesson, Role
from tablegen.scenario.model import Scenario
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.own import OwnTable
from tablegen.tables.build import build_model

_MIDDLE_DIGIT = 5


@dataclass
class LabReading:
    reading: Reading
    rows: Sequence[int]  # the region's, in the reading's order
    drawn: list[DrawnColumn] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    # The roles whose formulas are typed over, and not tried, on other numbers. None tries no formula.
    untried: set[str] | None = None

    def hold_to(self, column: DrawnColumn, table: FoundTable, part: Part) -> None:
        """Gives a drawn column the values that the lab leads to."""
        own = part.reading if list(part.rows[: len(self.rows)]) == list(self.rows) else None
        due, role = column.due(table.others(self.rows), own), column.role
        # On other numbers a digit takes the draw's place. A step that is a power of 2 keeps sums exact.
        step = 2.0 ** round(math.log2(max(fmean(due.values), 1e-6) / _MIDDLE_DIGIT))
        reading = self.reading.given(f"lab_{role}", due.values, " ")
        reading = reading.given(f"other_{role}", [0.0] * len(self.rows), " ", random_digits=1)
        rule = f"other_{role} * {step:.30f} if other_{role} > 0 else lab_{role}"
        self.reading = reading.with_rule(
            f"{MAIN}.{role}", rule, about=due.about, values=(), lesson=Lesson.DRAW, also=(), mistakes=()
        )
        self.drawn.append(column)
        self.doubts += filter(None, [due.doubt])


def stage_reading(
    book: Book, rubric: Rubric, number: int, table: FoundTable, place: int, before: Part | None
) -> LabReading:
    """The lab's stage `number`, which is that at `place` in the table. `before` is the stage before."""
    scenario, stage, part = rubric.scenario, table.stages[place], table.parts[place]
    assert isinstance(scenario, Scenario)
    reader = StageReader(book, table.region, stage, table.stages[:place], _due(part, before), rubric.losses)
    team, draws = team_of(reader, scenario.server_counts[number]), rubric.stages[number].draws
    reading, rows = _best_order(reader, team, scenario)
    reading = _with_server_rule(_without_excuses(reading), reader, team, scenario, rows)
    lab = LabReading(_with_outcome(reading, reader, rubric, rows), rows)
    if not (number or reader.served or stage.is_in_blocks):
        lab.untried = {"interarrival", "service", "server"}
    if "interarrival" in draws:
        lab.hold_to(_drawn_gaps(lab, reader, draws["interarrival"]), table, part)
    lab.hold_to(_drawn_services(reading, reader, draws["service"], team, rows), table, part)
    lab.reading = lab.reading.taking("service", [at for at, row in enumerate(rows) if row in reader.lost])
    return lab


def _due(part: Part, before: Part | None) -> Array | None:
    """When the stage before ends. Where the stages are in one list, that is in another table."""
    ends = before.roles.get("end") if before and len(before.rows) == len(part.rows) else None
    return ends.values if ends and part.due is None else part.due


def _best_order(reader: StageReader, team: Servers, scenario: Scenario) -> tuple[Reading, list[int]]:
    may_round = any(table.is_continuous for table in scenario.time_distributions)
    options = []
    for rows, order in orders(reader):
        reading = reader.reading(team, rows).assuming(order)
        options.append(
            (replace(reading, tolerance=reading.tolerance * may_round).under_own_conventions(), rows)
        )
    return min(options, key=lambda option: option[0].departures)


def _without_excuses(reading: Reading) -> Reading:
    """A row that cannot be worked out excuses nothing in a lab."""
    taken = {(key, row) for key, row in reading.taken if not row or key.endswith("idle") or ".free_" in key}
    return replace(reading, taken=frozenset(taken))


def _drawn_gaps(lab: LabReading, reader: StageReader, draw: Draw) -> DrawnColumn:
    written, roles = _with_gaps(lab, reader), reader.stage.roles
    if _unused_gap(lab.reading, len(written)):
        draw = replace(draw, settled=draw.settled[1:])
    step = (roles.get("interarrival") or roles["arrival"]).step
    return DrawnColumn("interarrival", draw, written, step, [draw.tables] * len(written))


def _drawn_services(
    reading: Reading, reader: StageReader, draw: Draw, team: Servers, rows: Sequence[int]
) -> DrawnColumn:
    tables = [tables_of(draw, *server) for server in zip(team.of(rows), _chosen(team, rows), strict=True)]
    step = (reader.stage.roles.get("service") or reader.stage.roles["end"]).step
    return DrawnColumn("service", draw, list(map(as_number, reading.column("service").values)), step, tables)


def _chosen(team: Servers, rows: Sequence[int]) -> list[int | None]:
    return [team.chosen[row] if team.chosen else None for row in rows]


def _with_gaps(lab: LabReading, reader: StageReader) -> list[float | None]:
    """Makes the arrivals follow from the gaps, whether or not the table shows those. Returns the gaps."""
    reading, arrivals = lab.reading, reader.stage.arrival[lab.rows]
    gaps = reading.sources.get(f"{MAIN}.interarrival")
    first = repr(max(0.0, float(np.nan_to_num(arrivals[0]))))
    if ARRIVAL not in reading.program.rules or not gaps:
        reading = reading.with_rule(ARRIVAL, "previous(arrival) + interarrival", first=first, values=())
        if lab.untried:
            lab.untried.add("arrival")
    elif (ARRIVAL, 0) in reading.taken:
        reading = reading.changed(ARRIVAL, first=first)
    lab.reading = reading.taking("interarrival", [0, *_unused_gap(reading, len(arrivals))])
    return list(map(as_number, gaps.values)) if gaps else cells(np.diff(arrivals, prepend=np.nan).round(9))


def _unused_gap(reading: Reading, rows: int) -> list[int]:
    return [rows - 1] if "previous(interarrival" in reading.column("arrival").rule else []


def _with_server_rule(
    reading: Reading, reader: StageReader, team: Servers, scenario: Scenario, rows: Sequence[int]
) -> Reading:
    if not team.chosen or team.count == 1 or scenario.queue.server_choice == "random":
        return reading
    if scenario.queue.server_choice == "longest_idle":
        return reader.with_stated_server(reading, team, "min({free})", "the one who has been free longest")
    # Any fixed order will do. It is that in which they are first needed.
    order = list(
        dict.fromkeys([*(one for one in _chosen(team, rows) if one is not None), *range(team.count)])
    )
    free = f"across(free_1, free_{team.count})"
    in_order = "".join(
        f"{one + 1} if free_{one + 1} <= max(arrival, min({free})) else " for one in order[:-1]
    )
    is_a_tie = f"is_number(stated_server) and arrival < min({free}) and index({free}, max(1, stated_server))"
    rule = f"stated_server if {is_a_tie} == min({free}) else {in_order}{order[-1] + 1}"
    about = f"the first of {', '.join(team.names[one] for one in order)} who is free, or else is free first"
    return reading.with_rule(SERVER, reader.if_served(rule), about=about)


def _with_outcome(reading: Reading, reader: StageReader, rubric: Rubric, rows: Sequence[int]) -> Reading:
    """With whether each customer is served, which shows in the cell of their start."""
    shown = reading.sources.get(f"{MAIN}.{reader.decision}")
    if not reader.served or not shown:
        return reading
    outcomes = [rubric.losses.outcome if row in reader.lost else "Served" for row in rows]
    return reading.with_source("outcome", Source(shown.places, outcomes, "Whether they are served"))


def stock_reading(book: Book, rubric: Rubric, table: FoundTable) -> LabReading:
    scenario, (part,) = rubric.scenario, table.parts
    assert isinstance(scenario, OwnTable)
    rows, draw = range(min(len(part.rows), scenario.rows)), rubric.stages[0].draws["demand"]
    lab = LabReading(_by_the_labs_rules(book, scenario, table, rows), rows)
    written = list(map(as_number, lab.reading.sources[f"{MAIN}.demand"].values))
    tables = [tables_of(draw, kind) for kind in table.kinds_of_day(rows)]
    lab.hold_to(DrawnColumn("demand", draw, written, part.roles["demand"].step, tables), table, part)
    of_demand = random_sources(rubric.task, f"{MAIN}.demand")
    unseen = [
        column for column in scenario.columns if column.random and f"{MAIN}.{column.name}" not in of_demand
    ]
    for column in unseen:
        if not column.random_numbers:
            lab.reading = _with_likeliest_numbers(lab.reading, column.name)
    lab.untried = None if unseen else {"demand"}
    return lab


def _by_the_labs_rules(book: Book, scenario: OwnTable, table: FoundTable, rows: range) -> Reading:
    model = build_model(scenario.model_copy(update={"rows": len(rows)}), Numbers(scenario.seed))
    parts = [part for part in model.parts if not isinstance(part, Figure) or part.role is not Role.ANSWER]
    reading = Reading(
        book, replace(model, parts=parts, charts=[]), tolerance=table.parts[0].reading.tolerance
    )
    for role, series in table.stock.items():
        if f"{MAIN}.{role}" in reading.program.rules:
            source = source_of(table.region, series, role, rows)
            words = [
                source.labels.get(value, value) if type(value) is float else value for value in source.values
            ]
            reading = reading.with_source(role, replace(source, values=words))
    return reading


def _with_likeliest_numbers(reading: Reading, name: str) -> Reading:
    """With those random numbers, as for lead times, that explain the table best. They are found in turn."""
    numbers = _starts_of_ranges(reading, 10.0 ** (reading.column(name).random_digits or 0))
    for row in [row for row, value in enumerate(reading.column(name).values) if value is not None]:
        values = reading.column(name).values
        options = [
            reading.changed(f"{MAIN}.{name}", values=[*values[:row], number, *values[row + 1 :]])
            for number in numbers
        ]
        reading = max(options, key=partial(_first_wrong_row, start=row))
    return reading


def _starts_of_ranges(reading: Reading, top: float) -> list[float]:
    key = reading.judgement.task.key
    starts = set().union(*(values for name, values in key.items() if name.endswith(".start")))
    return sorted(start for start in starts if isinstance(start, float) and start <= top) or [top / 2]


def _first_wrong_row(reading: Reading, start: int) -> float:
    return min((row for rows in reading.wrong.values() for row in rows if row >= start), default=math.inf)
