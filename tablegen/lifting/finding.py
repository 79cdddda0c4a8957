"""Finds the tables of a sheet: columns down which a formula was dragged over the same rows."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from tablegen.lifting.patterns import Skeleton, is_blank, skeleton
from tablegen.lifting.source import Source
from tablegen.reading import address
from tablegen.reading.formulas import Place, is_random, references

FEWEST_ROWS = 4
_LONGEST_GAP = 3  # cells that may break a run of one formula
_START_ROWS = 3  # rows at the top that may have formulas of their own
_SAME_ROWS = 0.75  # the share of their rows that two columns of one table have in common
_DRAWING_WEIGHT = 10  # a table with random numbers is taken before a larger one without
_LOOKS_UP = re.compile(r"LOOKUP\(|MATCH\(", re.IGNORECASE)


class Run(NamedTuple):
    column: int
    rows: range
    formula: str  # of its last row

    @property
    def draws(self) -> bool:
        return is_random(self.formula) or bool(_LOOKS_UP.search(self.formula))


@dataclass(eq=False)
class Region:
    sheet: str
    rows: range
    columns: list[int]
    runs: list[Run] = field(default_factory=list)

    @property
    def weight(self) -> int:
        """How likely it is to be the simulation."""
        return sum(len(run.rows) for run in self.runs) * (_DRAWING_WEIGHT if self.draws else 1)

    @property
    def draws(self) -> bool:
        return any(run.draws for run in self.runs)

    @property
    def is_random(self) -> bool:
        return any(is_random(run.formula) for run in self.runs)

    @property
    def span(self) -> range:
        return range(self.columns[0], self.columns[-1] + 1)

    def follows(self, others: list["Region"]) -> bool:
        """Whether it only sorts or sums up another table that draws, as a list of events does."""
        reads = [read for run in self.runs for read in references(run.formula) if not read.is_cell]
        drawing = [other for other in others if other is not self and other.draws]
        return not self.is_random and any(
            other.meets(read.sheet or self.sheet, read.rows, read.columns)
            for other in drawing
            for read in reads
        )

    def holds(self, place: Place) -> bool:
        return place[0] == self.sheet and place[1] in self.rows and place[2] in self.columns

    def meets(self, sheet: str, rows: range, columns: range) -> bool:
        has_column = sheet == self.sheet and any(column in columns for column in self.columns)
        return has_column and _shared(rows, self.rows) > 0


def regions_of(source: Source, sheet: str) -> list[Region]:
    """The sheet's tables, the likeliest first."""
    runs = [run for column in source.columns(sheet) for run in _runs(source, sheet, column)]
    runs.sort(key=lambda run: (not is_random(run.formula), -len(run.rows)))
    regions = []
    while runs:
        alike = [run for run in runs if _is_alike(run.rows, runs[0].rows)]
        regions.append(region := _region(source, sheet, _without_lookup_tables(alike, runs[0])))
        runs = [
            run for run in runs[1:] if not region.meets(sheet, run.rows, range(run.column, run.column + 1))
        ]
    return sorted(regions, key=lambda region: -region.weight)


def _shared(first: range, second: range) -> int:
    return min(first.stop, second.stop) - max(first.start, second.start)


def _is_alike(first: range, second: range) -> bool:
    return _shared(first, second) >= min(
        _SAME_ROWS * max(len(first), len(second)), max(len(first), len(second)) - 1
    )


def _runs(source: Source, sheet: str, column: int) -> Iterator[Run]:
    """The stretches of a column in which most cells have one formula."""
    formulas, stretches = source.sheets[sheet].formulas, list[list[int]]()
    latest: dict[Skeleton, list[int]] = {}
    for row in source.columns(sheet)[column]:
        if formula := formulas.get((row, column)):
            rows = latest.get(shape := skeleton(formula)[0])
            if not rows or row - rows[-1] > _LONGEST_GAP + 1 or _is_parted(source, sheet, rows[-1], row):
                stretches.append(rows := [])
                latest[shape] = rows
            rows.append(row)
        elif isinstance(value := source.value((sheet, row, column)), str) and not is_blank(value):
            latest = {} if _is_a_heading(source, (sheet, row, column)) else latest
    for rows in stretches:
        if len(rows) >= FEWEST_ROWS - 1 and rows[-1] - rows[0] < 2 * len(rows):
            yield Run(column, range(rows[0], rows[-1] + 1), formulas[rows[-1], column])


def _is_a_heading(source: Source, place: Place) -> bool:
    """Whether a text starts a new table, and is not one typed over a formula, as "Yes" may be."""
    sheet, row, column = place
    return not any(source.formula((sheet, row, column + step)) for step in (-1, 1))


def _is_parted(source: Source, sheet: str, above: int, below: int) -> bool:
    """Whether a wholly empty row lies between two rows."""
    return any(
        not any(source.is_filled((sheet, row, column)) for column in source.columns(sheet))
        for row in range(above + 1, below)
    )


def _without_lookup_tables(runs: list[Run], seed: Run) -> list[Run]:
    """Leaves out runs that only happen to be as long as the table, such as cumulative probabilities."""
    groups = [{run.column} | _columns_alongside(run) for run in runs]
    linked = {seed.column} | {run.column for run in runs if run.draws}
    while joining := [group for group in groups if group & linked and not group <= linked]:
        linked = linked.union(*joining)
    return [run for run in runs if run.column in linked]


def _columns_alongside(run: Run) -> set[int]:
    """The columns that a run reads in its own row or the one above."""
    reads = (read for read in references(run.formula) if not read.sheet and run.rows[-1] - read.rows.stop < 1)
    return {column for read in reads if read.moves for column in read.columns[:100]}


def _region(source: Source, sheet: str, runs: list[Run]) -> Region:
    tops, bottoms = Counter(run.rows.start for run in runs), Counter(run.rows.stop for run in runs)
    usual_top = tops.most_common(1)[0][0]
    top = min(top for top in tops if top >= usual_top - _START_ROWS)
    stop = max(bottoms, key=lambda stop: (bottoms[stop], stop))
    region = Region(sheet, range(top, max(stop, top + 1)), sorted({run.column for run in runs}), runs)
    region.columns = _all_columns(source, region)
    for _ in range(_START_ROWS):
        if _is_a_first_row(source, region, region.rows.start - 1):
            region.rows = range(region.rows.start - 1, region.rows.stop)
    return region


def _all_columns(source: Source, region: Region) -> list[int]:
    """The columns of its runs, with the others between and beside them. One may stand empty between."""
    columns = {*region.columns, *(column for column in region.span if _belongs(source, region, column))}
    for step, edge in ((-1, region.columns[0]), (1, region.columns[-1])):
        while beside := [
            column
            for column in (edge + step, edge + 2 * step)
            if (column == edge + step and _belongs(source, region, column))
            or (step < 0 and _counts(source, region, column) and not _is_looked_up(region, column))
        ]:
            columns.add(edge := beside[0])
    return sorted(columns)


def _belongs(source: Source, region: Region, column: int) -> bool:
    """Whether a column is filled over the table's rows, or has formulas that read them one by one."""
    filled = source.filled_rows(region.sheet, column, region.rows)
    if len(filled) >= len(region.rows) - 1 > 0:
        beyond = range(region.rows.stop, region.rows.stop + _START_ROWS + 1)
        runs_on = all(isinstance(source.typed((region.sheet, row, column)), float) for row in beyond)
        return not (runs_on or _is_looked_up(region, column))
    if len(filled) < 2 or filled[-1] < region.rows[len(region.rows) // 2]:
        return False
    formulas = {row: source.formula((region.sheet, row, column)) for row in filled[-_START_ROWS:]}
    return all(map(is_random, formulas.values())) or all(
        any(
            read.is_cell and read.rows.start == row and read.columns.start in region.span
            for read in references(text)
        )
        for row, text in formulas.items()
    )


def _is_looked_up(region: Region, column: int) -> bool:
    return any(
        column in read.columns
        and not (read.moves or read.sheet or read.is_cell)
        and _shared(read.rows, region.rows) > 1
        for run in region.runs
        if _LOOKS_UP.search(run.formula)
        for read in references(run.formula)
    )


def _counts(source: Source, region: Region, column: int) -> bool:
    """Whether a typed column numbers the rows."""
    first, second = (
        source.typed((region.sheet, row, column)) for row in (region.rows[-1] - 1, region.rows[-1])
    )
    return (
        isinstance(first, float) and second == first + 1 and abs(first + 1 - len(region.rows)) <= _START_ROWS
    )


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
    counts_on = (
        source.typed(below) == number + 1
        or source.formula(below).replace(" ", "") == f"={address(*place[1:])}+1"
    )
    return number if counts_on else None
