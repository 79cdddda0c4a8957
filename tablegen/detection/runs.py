"""Splits one list into several tables: the stages that each customer visits, or runs of a simulation."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tablegen.detection import thresholds
from tablegen.detection.regions import Region
from tablegen.detection.table_ends import FEWEST_ROWS
from tablegen.detection.time_scales import Array

_SHORTEST_RUN = 4


def visits(region: Region) -> list[Region]:
    """Where each customer has several rows, as for stages or days, a region for each first, second... row."""
    for column in region.columns[:3]:
        parts = _by_turn(region, column)
        if _are_visits(region, column, parts):
            return [replace(region, rows=rows, counter=column, is_a_part=True) for rows in parts]
    return [region]


def _by_turn(region: Region, column: int) -> list[list[int]]:
    seen, parts = Counter[float | None](), dict[int, list[int]]()
    for row in region.rows:
        number = region.page.ordinal(row, column)
        parts.setdefault(seen[number], []).append(row)
        seen[number] += 1
    return list(parts.values())


def _are_visits(region: Region, column: int, parts: list[list[int]]) -> bool:
    first, said = parts[0], region.meaning(column)
    if said.sure or len(parts) < 2 or len(parts[-1]) <= max(FEWEST_ROWS, len(first) / 2):
        return False
    counts_up = all(region.page.ordinal(row, column) == number for number, row in enumerate(first, 1))
    # A number that is repeated in the very next row may be that of a batch.
    return counts_up and ((len(first) > len(parts) and first[-1] < parts[1][0]) or "customer" in said.roles)


def runs(region: Region) -> list[Region]:
    """A region for each run, where all the times go back to about where they started."""
    columns = (region.numbers(column) for column in region.columns if column != region.counter)
    clocks = list(filter(_is_a_clock, columns))
    counts = Counter(row for times in clocks for row in _restarts(times))
    return _split(region, [row for row, count in counts.items() if count >= max(2, 0.75 * len(clocks))])


def _is_a_clock(times: Array) -> bool:
    steps = np.diff(times)
    return bool(np.mean(steps > 0) >= thresholds.FITS and np.mean(steps < 0) <= 1 / _SHORTEST_RUN)


def _restarts(times: Array) -> list[int]:
    found = [0]
    for row in (np.flatnonzero(np.diff(times[:-1]) < 0) + 1).tolist():
        span = times[row - 1] - times[found[-1]]
        is_low = abs(times[row] - times[0]) < span / 2 and times[row + 1] < times[row - 1]
        if is_low and row - found[-1] >= _SHORTEST_RUN:
            found.append(row)
    return found[1:]


def stock_runs(region: Region, beginning: Array, ending: Array) -> list[Region]:
    """A region for each run, where the days are numbered anew and the stock is set back every time."""
    for column in region.columns[:3]:
        days = [region.page.ordinal(row, column) for row in region.rows]
        starts = [row for row in range(1, len(days)) if days[row : row + 2] == [1, 2] and days[row - 1] != 1]
        if starts and ending[starts[0] - 1] != beginning[0] and np.all(beginning[starts] == beginning[0]):
            return _split(region, starts)
    return [region]


def _split(region: Region, starts: list[int]) -> list[Region]:
    if not starts:
        return [region]
    limits = pairwise([0, *sorted(starts), len(region.rows)])
    parts = (region.rows[first:last] for first, last in limits)
    return [replace(region, rows=rows, is_a_run=True) for rows in parts if len(rows) >= FEWEST_ROWS]
