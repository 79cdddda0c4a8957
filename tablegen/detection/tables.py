"""Finds the tables of a workbook, each with the reading of it that holds best."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from tablegen.detection import thresholds
from tablegen.detection.best_reading import best_reading
from tablegen.detection.draws import Draws
from tablegen.detection.found_tables import FoundTable, Part
from tablegen.detection.headers import NEWSVENDOR, QUEUE
from tablegen.detection.hints import Hints
from tablegen.detection.lookup_tables import Lookup, find_lookups
from tablegen.detection.page import Page
from tablegen.detection.queue_columns import queue_stages
from tablegen.detection.queue_readings import END, StageReader
from tablegen.detection.readings import Reading
from tablegen.detection.regions import Region, find_regions
from tablegen.detection.runs import runs, stock_runs, visits
from tablegen.detection.statistics import SUMMED
from tablegen.detection.stock_columns import is_of_payoffs, stock_roles
from tablegen.detection.stock_readings import Dealer, doubting_extras, inventory_reading
from tablegen.detection.summary_cells import ROWS_BENEATH, SummaryCell, cells_beneath, labelled_cells
from tablegen.detection.table_ends import FEWEST_ROWS, with_last_arrivals, without_summary
from tablegen.detection.table_kinds import event_column, has_queue_headers, is_a_queue
from tablegen.detection.time_scales import NOISE, Array, frames
from tablegen.errors import Message, Sentence, Setting
from tablegen.grading.matching import as_number
from tablegen.reading import Book
from tablegen.rules.model import MAIN

__all__ = ["QUEUE", "Finder", "FoundTable", "Hints", "Part"]

_MOST_FAILURES = 40  # regions of one sheet that are tried in vain
_SMALL_SHEET = 2000  # a table that runs across a sheet is looked for only among this many numbers
_AMBIGUOUS = Message(Sentence("Other columns fit as well; name them with ", Setting("columns"), "."))
_EVENTS, _PAYOFFS = "goes from event to event", "gives the payoff of each level of demand"


class Finder:
    def __init__(self, book: Book, hints: Hints) -> None:
        self._book, self._hints = book, hints
        self.pages = [Page(sheet) for sheet in book.sheets]
        self.notes: list[str] = []
        self._left_alone: dict[tuple[str, str], str] = {}  # a note for each sheet and kind of table

    def tables(self) -> list[FoundTable]:
        tables = self._of_tablegens_own() or self._on_each(self.pages)
        self.notes += self._left_alone.values()
        if tables or any(isinstance(column, int) for column in self._hints.columns):
            return tables
        return self._on_each(list(filter(has_queue_headers, self._turned)))

    def _of_tablegens_own(self) -> list[FoundTable]:
        """The other sheets of a generated workbook hold the same customers again, as working."""
        is_ours = self._book.properties.get("creator") == "tablegen"
        if tables := self._on_each(
            [page for page in self.pages if is_ours and page.sheet.name.lower() == MAIN]
        ):
            self.notes.append("Of tablegen's own workbooks, only Simulation and its statistics are checked.")
        return tables

    def _on_each(self, pages: Sequence[Page]) -> list[FoundTable]:
        return [table for page in pages for table in self._on(page)]

    def summary_cells(self, table: FoundTable, part: Part, tables: Sequence[FoundTable]) -> list[SummaryCell]:
        """The totals under a part's columns, and the labelled statistics that can be of no other table."""
        if table.region.is_a_part or table.region.is_a_run:
            return []
        neighbours = [
            other for other in tables if other.region.page is table.region.page and other is not table
        ]
        cells = [] if any(_stands_right_under(other, table) for other in neighbours) else _totals(table, part)
        return cells + [
            cell for cell in self._labelled(table, tables) if _is_its_own(cell, table, neighbours)
        ]

    def _labelled(self, table: FoundTable, tables: Sequence[FoundTable]) -> Iterator[SummaryCell]:
        pages = self.pages if len(tables) == 1 and not table.region.page.sideways else [table.region.page]
        for page in pages if len(table.parts) == 1 else ():
            yield from labelled_cells(page, [other.edges for other in tables])

    @cached_property
    def _turned(self) -> list[Page]:
        return [page.turned() for page in self.pages if len(page.numbers) < _SMALL_SHEET]

    @cached_property
    def lookups(self) -> list[Lookup]:
        return [lookup for page in self.pages + self._turned for lookup in find_lookups(page)]

    def _on(self, page: Page) -> list[FoundTable]:
        tables: list[FoundTable] = []
        failed: list[Region] = []
        for whole in find_regions(page, self._hints):
            while len(failed) < _MOST_FAILURES and (region := _unclaimed(whole, tables)):
                if any(region.is_a_slice_of(other) for other in failed):
                    break
                if not (found := list(filter(None, map(self._read, _parts(region))))):
                    failed.append(region)
                    break
                tables += found
        return _in_order(tables)

    def _read(self, region: Region) -> FoundTable | None:
        table = _named(region)
        if self._is_left_alone(table, region) or not table:
            return None
        table = _trimmed(table)
        table.parts = list(self._stage_parts(table)) if table.kind == QUEUE else [self._stock_part(table)]
        return table if _can_be_judged(table) else None

    def _is_left_alone(self, table: FoundTable | None, region: Region) -> bool:
        """Whether it is of a kind that is known, and not checked. A note then says so."""
        if region.stated or not (kind := _other_kind(table, region)):
            return False
        sheet = region.page.sheet.name
        note = f"The table from row {region.rows[0]} of sheet '{sheet}' {kind}. Such tables are not checked."
        if not region.page.sideways:
            self._left_alone.setdefault((sheet, kind), note)
        return True

    def _stage_parts(self, table: FoundTable) -> Iterator[Part]:
        due = None
        for place, stage in enumerate(table.stages):
            if due is not None and "arrival" in stage.roles:  # It may repeat a wrong end, or the right one.
                stated = stage.roles["arrival"].values
                due = np.where(np.abs(stated - table.stages[place - 1].end) < NOISE, stated, due)
            reader = StageReader(self._book, table.region, stage, table.stages[:place], due)
            reading, rows, servers = best_reading(reader, self._hints.servers_at(place))
            reading = self._with_draws(table, reading, rows, "interarrival", [None] * len(rows))
            reading = self._with_draws(table, reading, rows, "service", servers.of(rows))
            ambiguous = _AMBIGUOUS if stage.is_ambiguous and not table.region.stated else ""
            yield Part(
                stage.roles, reading.assuming(table.frame.note, ambiguous), rows, servers, reader.lost, due
            )
            due = _right_ends(stage.end, reading, rows)

    def _stock_part(self, table: FoundTable) -> Part:
        region, rows = table.region, range(len(table.region.rows))
        if table.kind == NEWSVENDOR:
            table.stock = Dealer(table.stock).with_counts(table.frame.series)
            reading = Dealer(table.stock).reading(self._book, region)
        else:
            reading = inventory_reading(self._book, region, table.stock)
        reading = doubting_extras(reading, table.others(rows))
        reading = self._with_draws(table, reading, rows, "demand", table.kinds_of_day(rows))
        return Part(table.stock, self._with_draws(table, reading, rows, "lead", [None] * len(rows)), rows)

    def _with_draws(
        self, table: FoundTable, reading: Reading, rows: Sequence[int], role: str, groups: Sequence[object]
    ) -> Reading:
        source = reading.sources.get(f"{MAIN}.{role}")
        if not source or not source.series or source.series.factor != 1 or f"{MAIN}.{role}" in reading.rows:
            return reading
        lookups = [lookup for lookup in self.lookups if not table.holds(lookup)]
        return Draws(reading, role, lookups, groups).explained(table.others(rows), self.pages, rows)


def _parts(region: Region) -> list[Region]:
    kind, roles = stock_roles(region, next(frames(region)).series)
    if not kind:
        return [run for part in visits(region) for run in runs(part)]
    return (
        [region]
        if kind == NEWSVENDOR
        else stock_runs(region, roles["beginning"].values, roles["ending"].values)
    )


def _named(region: Region) -> FoundTable | None:
    """The columns' roles on the scale where they fit best, if they are those of a table that we know."""
    frame = next(frames(region))
    kind, roles = stock_roles(region, frame.series)
    if kind:
        return FoundTable(kind, region, frame, stock=roles)
    table = FoundTable(QUEUE, region, *queue_stages(region))
    return table if table.stages and is_a_queue(table.stages[0], table.edges) else None


def _other_kind(table: FoundTable | None, region: Region) -> str:
    if not table:
        has_a_clock = any(region.meaning(column).roles[:1] == ("arrival",) for column in region.columns)
        return _EVENTS if has_a_clock and event_column(region, region.columns) else ""
    if table.kind == NEWSVENDOR:
        return _PAYOFFS if is_of_payoffs(table.stock["demand"]) else ""
    own = [column for column in table.block.columns if column <= max(table.columns)]
    return _EVENTS if table.stages and event_column(region, set(own) - table.columns) else ""


def _trimmed(table: FoundTable) -> FoundTable:
    """Named again on its own rows, now that its columns are known."""
    region, columns = table.region, sorted(table.columns)
    if region.counter and region.counter > region.touching(columns[-1])[-1]:
        region = table.region = replace(region, counter=None)  # It numbers a list beside the table.
    rows = without_summary(region, columns)
    arrival = table.stages[0].roles.get("arrival") if table.stages else None
    if arrival and not (region.is_a_part or region.is_a_run):
        rows = with_last_arrivals(region, rows, arrival.columns[0], columns)
    return (len(rows) >= FEWEST_ROWS and rows != region.rows and _named(replace(region, rows=rows))) or table


def _right_ends(ends: Array, reading: Reading, rows: Sequence[int]) -> Array:
    right = ends.copy()
    for row in reading.wrong.get(END, ()):
        right[rows[row]] = as_number(reading.judgement.expected[END, row]) or right[rows[row]]
    return right


def _can_be_judged(table: FoundTable) -> bool:
    """Whether it has a rule beyond the arrivals'. A short table in which most fail is something else."""
    reading = table.parts[0].reading
    judged = sum(len(rows) for key, rows in reading.rows.items() if "arrival" not in key)
    is_short = len(table.region.rows) <= thresholds.FEWEST_ROWS_UNNAMED
    return bool(judged) and not (is_short and len(reading.wrong) > 1 and 2 * reading.departures >= judged)


def _in_order(tables: Sequence[FoundTable]) -> list[FoundTable]:
    own = [
        table for at, table in enumerate(tables) if not any(_repeats(table, other) for other in tables[:at])
    ]
    return sorted(own, key=lambda table: (table.region.rows[0], min(table.columns)))


def _repeats(table: FoundTable, other: FoundTable) -> bool:
    """Whether it only shows another table's times again, as clock times."""
    if not (table.stages and other.stages and table.region.rows == other.region.rows):
        return False
    lags = table.stages[0].arrival - other.stages[0].arrival
    return "service" not in table.stages[0].roles and bool(np.nanstd(lags) < 1)


def _unclaimed(region: Region, tables: Sequence[FoundTable]) -> Region | None:
    """Without the columns of the tables that were found in its rows."""
    spans = [table.edges.columns for table in tables if table.region.overlaps(region)]
    claimed = set[int]().union(*(range(span[0], span[-1] + 1) for span in spans))
    columns = [column for column in region.columns if column not in claimed]
    return region.only(columns) if len(columns) >= 3 else None


def _totals(table: FoundTable, part: Part) -> list[SummaryCell]:
    roles = {column: role for role, series in part.roles.items() for column in series.columns}
    others = {column: f"column_{column}" for column in table.unread} if part is table.parts[0] else {}
    return [
        cell
        for cell in cells_beneath(table.block, others | roles)
        if cell.subject in SUMMED or cell.column in others
    ]


def _stands_right_under(other: FoundTable, table: FoundTable) -> bool:
    last = table.region.rows[-1]
    return (
        bool(other.columns & table.columns)
        and other.region.rows[0] - ROWS_BENEATH - 1 <= last < other.region.rows[-1]
    )


def _is_its_own(cell: SummaryCell, table: FoundTable, neighbours: Sequence[FoundTable]) -> bool:
    """Where a sheet has several tables, a figure is of the one that it alone stands beside."""
    beside = [other for other in (table, *neighbours) if cell.place[0] in other.region.row_set]
    return not neighbours or (len(beside) == 1 and beside[0] is table)
