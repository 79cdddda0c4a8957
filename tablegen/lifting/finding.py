"""Finds the tables of a sheet: columns down which a formula was dragged over the same rows."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from tablegen.lifting.patterns import Skeleton, is_blank, skeleton
from tablegen.lifting.source import Block, Source, shared
from tablegen.reading import address
from tablegen.reading.formulas import Place, Reference, is_random, references

_SHORTEST_RUN = 3
_LONGEST_GAP = 3  # cells that may break a run of one formula
_START_ROWS = 3  # rows at the top that may have formulas of their own
_SAME_ROWS = 0.75  # the share of their rows that two columns of one table have in common
_DRAWING_WEIGHT = 10  # for a table that looks up or has RAND(), and again if it works on its RAND()
_WIDEST = 100  # columns of a range that count as its neighbours
_LOOKS_UP = re.compile(r"LOOKUP\(|MATCH\(", re.IGNORECASE)


class Run(NamedTuple):
    column: int
    rows: range
    formula: str  # of its last row

    @property
    def draws(self) -> bool:
        return is_random(self.formula) or bool(_LOOKS_UP.search(self.formula))

    @property
    def is_bare_draw(self) -> bool:
        return is_random(self.formula) and not references(self.formula)

    @property
    def ranges_read(self) -> list[Reference]:
        return [read for read in references(self.formula) if not read.is_cell]

    @property
    def columns_alongside(self) -> set[int]:
        """Its own column, and those that it reads in its own row or the one above."""
        near = (read for read in references(self.formula) if read.moves and read.rows.stop >= self.rows[-1])
        return {self.column}.union(*(read.columns[:_WIDEST] for read in near if not read.sheet))


@dataclass(eq=False)
class Region:
    sheet: str
    rows: range
    columns: list[int]
    runs: list[Run]

    @property
    def block(self) -> Block:
        return Block(self.sheet, self.rows, range(self.columns[0], self.columns[-1] + 1))

    @property
    def draws(self) -> bool:
        return any(run.draws for run in self.runs)

    @property
    def is_random(self) -> bool:
        return any(is_random(run.formula) for run in self.runs)

    @property
    def weight(self) -> int:
        """How likely it is to be the simulation."""
        uses_its_draws = self.is_random and not all(run.is_bare_draw for run in self.runs)
        factors = [_DRAWING_WEIGHT] * (self.draws + uses_its_draws)
        return sum(len(run.rows) for run in self.runs) * math.prod(factors)

    def holds(self, place: Place) -> bool:
        return self.block.holds(place) and place[2] in self.columns

    def meets(self, block: Block) -> bool:
        return self.block.meets(block) and any(column in block.columns for column in self.columns)

    def reads_ranges_of(self, other: "Region", runs: list[Run]) -> bool:
        reads = (read for run in runs for read in run.ranges_read)
        return any(other.meets(Block(read.sheet or self.sheet, read.rows, read.columns)) for read in reads)

    def searches(self, other: "Region") -> bool:
        """Whether it counts or sums over another table. INDEX only copies it, as for a chart."""
        return self.reads_ranges_of(other, [run for run in self.runs if "INDEX(" not in run.formula.upper()])

    def feeders(self, others: list["Region"]) -> dict["Region", int]:
        """The tables that feed it row by row, at first hand or not, as one of arrivals feeds a queue.

        Each comes with its row that goes with this table's first.
        """
        found, waiting = {self: self.rows.start}, [self]
        while waiting:
            reader = waiting.pop()
            for other in others:
                if other not in found and (distance := reader._distance_to(other)) is not None:
                    found[other] = found[reader] + distance
                    waiting.append(other)
        return {other: top for other, top in found.items() if other is not self and top > 0}

    def _distance_to(self, other: "Region") -> int | None:
        """How far down its rows are that go with these, if it is as long or only lists random numbers."""
        is_as_long = abs(len(other.rows) - len(self.rows)) <= 1
        is_a_list = len(other.rows) > len(self.rows) and all(run.is_bare_draw for run in other.runs)
        for run in self.runs if is_as_long or is_a_list else ():
            for read in references(run.formula):
                place = (read.sheet or self.sheet, read.rows.start, read.columns.start)
                if read.is_cell and read.moves and other.holds(place):
                    return other.rows.stop - self.rows.stop if is_as_long else place[1] - run.rows[-1]
        return None

    def follows(self, others: list["Region"]) -> bool:
        """Whether it only sorts or sums up another table that draws, as a list of events does."""
        drawing = (other for other in others if other is not self and other.draws)
        return not self.is_random and any(self.reads_ranges_of(other, self.runs) for other in drawing)


def regions_of(source: Source, sheet: str) -> list[Region]:
    runs = [run for column in source.columns(sheet) for run in _runs(source, sheet, column)]
    runs.sort(key=lambda run: (not is_random(run.formula), -len(run.rows)))
    regions = []
    while runs:
        regions.append(region := _region(source, sheet, _linked(runs[0], runs)))
        runs = [run for run in runs[1:] if not region.meets(Block.down(sheet, run.rows, run.column))]
    return regions


def _runs(source: Source, sheet: str, column: int) -> Iterator[Run]:
    """The stretches of a column in which most cells have one formula."""
    formulas, stretches = source.sheets[sheet].formulas, list[list[int]]()
    latest: dict[Skeleton, list[int]] = {}
    for row in source.columns(sheet)[column]:
        if formula := formulas.get((row, column)):
            rows = latest.get(shape := skeleton(formula)[0])
            if not rows or (row > rows[-1] + 1 and _are_apart(source, (sheet, rows[-1], column), row)):
                stretches.append(rows := [])
                latest[shape] = rows
            rows.append(row)
    for rows in stretches:
        if len(rows) >= _SHORTEST_RUN and rows[-1] - rows[0] < 2 * len(rows):
            yield Run(column, range(rows[0], rows[-1] + 1), formulas[rows[-1], column])


def _are_apart(source: Source, upper: Place, lower_row: int) -> bool:
    """Whether two cells of a column are in different tables: far apart, or with an unworked row between."""
    sheet, between = upper[0], range(upper[1] + 1, lower_row)
    return len(between) > _LONGEST_GAP or not all(
        _is_worked(source, (sheet, row, upper[2])) for row in between
    )


def _is_worked(source: Source, place: Place) -> bool:
    """Whether a cell stands in a row of a table: it holds a number, or there is a formula near it."""
    sheet, row, column = place
    near = ((sheet, row, column + step) for step in range(-_LONGEST_GAP, _LONGEST_GAP + 1))
    return isinstance(source.typed(place), float) or any(map(source.formula, near))


def _linked(seed: Run, runs: list[Run]) -> list[Run]:
    """The runs of the seed's table. Cumulative probabilities may be as long, but feed it in no row."""
    alike = [run for run in runs if _have_the_same_rows(run.rows, seed.rows)]
    groups = [run.columns_alongside for run in alike]
    linked = {seed.column} | {run.column for run in alike if run.draws}
    while joining := [group for group in groups if group & linked and not group <= linked]:
        linked = linked.union(*joining)
    return [run for run in alike if run.column in linked]


def _have_the_same_rows(first: range, second: range) -> bool:
    longer = max(len(first), len(second))
    return shared(first, second) >= min(_SAME_ROWS * longer, longer - 1)


def _region(source: Source, sheet: str, runs: list[Run]) -> Region:
    tops, stops = Counter(run.rows.start for run in runs), Counter(run.rows.stop for run in runs)
    top = min(top for top in tops if top >= tops.most_common(1)[0][0] - _START_ROWS)
    stop = max(stops, key=lambda stop: (stops[stop], stop))
    region = Region(sheet, range(top, max(stop, top + 1)), sorted({run.column for run in runs}), runs)
    _widen(source, region)
    for _ in range(_START_ROWS):
        if _is_a_first_row(source, region, region.rows.start - 1):
            region.rows = range(region.rows.start - 1, region.rows.stop)
    return region


def _widen(source: Source, region: Region) -> None:
    """Adds the other columns between and beside the runs. Row numbers may stand one further off."""
    left, right = region.columns[0], region.columns[-1]
    while _belongs(source, region, right + 1):
        right += 1
    while _belongs(source, region, left - 1):
        left -= 1
    columns = {column for column in range(left, right + 1) if _belongs(source, region, column)}
    counters = {column for column in (left - 2,) if _numbers_the_rows(source, region, column)}
    region.columns = sorted({*region.columns, *columns, *counters})


def _belongs(source: Source, region: Region, column: int) -> bool:
    """Whether a column is filled over just the table's rows, or has formulas here and there all down them."""
    filled = source.filled_rows(region.sheet, column, region.rows)
    if len(filled) >= len(region.rows) - 1 > 0:
        beyond = range(region.rows.stop, region.rows.stop + _START_ROWS + 1)
        runs_on = all(isinstance(source.typed((region.sheet, row, column)), float) for row in beyond)
        return not (runs_on or _is_looked_up(region, column))
    is_spread = len(filled) > 1 and filled[-1] >= region.rows[len(region.rows) // 2]
    return is_spread and all(_works_on_its_row(source, region, row, column) for row in filled[-_START_ROWS:])


def _works_on_its_row(source: Source, region: Region, row: int, column: int) -> bool:
    place = (region.sheet, row, column)
    in_row = (block for block in source.blocks_read(place) if block.rows == range(row, row + 1))
    return is_random(source.formula(place)) or any(map(region.block.meets, in_row))


def _is_looked_up(region: Region, column: int) -> bool:
    reads = (read for run in region.runs if _LOOKS_UP.search(run.formula) for read in run.ranges_read)
    fixed = (read for read in reads if not (read.moves or read.sheet))
    return any(column in read.columns and shared(read.rows, region.rows) > 1 for read in fixed)


def _numbers_the_rows(source: Source, region: Region, column: int) -> bool:
    number = _row_number(source, (region.sheet, region.rows[-1] - 1, column))
    is_about_as_long = number is not None and abs(number + 1 - len(region.rows)) <= _START_ROWS
    return is_about_as_long and not _is_looked_up(region, column)


def _is_a_first_row(source: Source, region: Region, row: int) -> bool:
    """Whether the row above a table is its first, and not its headings or its opening values."""
    places = [(region.sheet, row, column) for column in region.columns]
    filled = [place for place in places if source.formula(place) or not is_blank(source.typed(place))]
    texts = sum(isinstance(source.typed(place), str) for place in filled)
    if 2 * texts >= len(filled):
        return False
    if (number := _row_number(source, places[0])) in (0, 1):
        return number == 1
    return 2 * len(filled) >= len(places)


def _row_number(source: Source, place: Place) -> float | None:
    """The number that is typed in a cell, if the cell below counts on from it."""
    number, below = source.typed(place), (place[0], place[1] + 1, place[2])
    if not isinstance(number, float):
        return None
    by_formula = source.formula(below).replace(" ", "") == f"={address(*place[1:])}+1"
    return number if by_formula or source.typed(below) == number + 1 else None
