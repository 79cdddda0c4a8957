"""Finds the runs of rows that may be a table, and the headers above them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, pairwise

import numpy as np
from numpy.typing import NDArray

from tablegen.detection import thresholds
from tablegen.detection.headers import UNKNOWN, Meaning, ideas, meaning
from tablegen.detection.hints import Hints
from tablegen.detection.page import Page
from tablegen.detection.table_ends import FEWEST_ROWS, above_summary, goes_on
from tablegen.grading.matching import is_error

_WIDEST = 80
_MOST_UNNUMBERED = 2
_MOST_REGIONS = 400


@dataclass(frozen=True)
class Region:
    page: Page
    rows: list[int]
    columns: list[int]
    headers: dict[int, str]
    counter: int | None  # the column that numbers the customers
    stated: Mapping[int, Meaning] = field(default_factory=dict)  # the roles that the user gives
    is_a_part: bool = False  # of a list that has several rows for each customer
    is_a_run: bool = False  # one of several in one list

    def wording(self, column: int) -> str:
        """A column's header, or the words that a legend gives for it."""
        return self.page.legend.get(self.headers[column], self.headers[column])

    def meaning(self, column: int) -> Meaning:
        own = self.stated.get(column) or meaning(self.headers[column])
        return own if own.roles else meaning(self.wording(column))

    def numbers_days(self, column: int) -> bool:
        """Whether a column only numbers the rows, or their cycles."""
        said = ideas(self.wording(column))
        return ("day" in said and said <= {"day", "number", UNKNOWN}) or _is_counter(
            self.page, self.rows, column
        )

    def overlaps(self, other: "Region") -> bool:
        return self.rows[0] <= other.rows[-1] and other.rows[0] <= self.rows[-1]

    def is_a_slice_of(self, other: "Region") -> bool:
        """Whether it is the other, or starts inside it with no headers of its own."""
        if (self.rows, self.columns) == (other.rows, other.columns):
            return True
        is_inside = other.rows[0] <= self.rows[0] <= other.rows[-1] and {*self.columns} <= {*other.columns}
        # A table may start where a longer list beside it does.
        is_beside = self.rows[0] <= other.rows[1] and len(self.rows) < thresholds.FITS_WELL * len(other.rows)
        named = sum(self.meaning(column).sure for column in self.columns)
        return is_inside and not is_beside and not self.stated and named < thresholds.FEWEST_NAMED_ROLES

    def touching(self, column: int) -> list[int]:
        return touching(self.columns, column)

    def numbers(self, column: int) -> NDArray[np.float64]:
        """NaN stands where there is none."""
        return np.array([self.page.numbers.get((row, column), np.nan) for row in self.rows])

    def is_filled(self, column: int, share: float = 0.0) -> bool:
        return sum((row, column) in self.page.sheet.values for row in self.rows) > share * len(self.rows)

    @cached_property
    def row_set(self) -> set[int]:
        return set(self.rows)

    def only(self, columns: Sequence[int]) -> "Region":
        return replace(self, columns=list(columns))

    def customer(self, index: int) -> float | None:
        return None if self.counter is None else self.page.ordinal(self.rows[index], self.counter)

    @cached_property
    def after_gaps(self) -> set[int]:
        """The rows whose previous customer is not shown, going by the customers' numbers."""
        numbers = [self.customer(index) for index in range(len(self.rows))]
        shown = set(numbers)
        return {
            index
            for index, number in enumerate(numbers)
            if (number or 0) > 1
            and (number or 0) - 1 not in shown
            and (not index or numbers[index - 1] is not None)
        }


@dataclass(frozen=True)
class _Run:
    column: int
    rows: list[int]
    counts: bool


def find_regions(page: Page, hints: Hints) -> Iterator[Region]:
    """Candidates, the likeliest first. They overlap, and most are no table that we know."""
    seen: set[tuple[int, int, int]] = set()
    for run in _likeliest_first(page):
        columns = _neighbours(page, run)
        key = (run.rows[0], run.rows[-1], columns[0])
        if key in seen or len(columns) < 3 or len(seen) > _MOST_REGIONS:
            continue
        rows = _customer_rows(page, run, columns)
        region = _region(page, rows, columns, hints) if len(rows) >= FEWEST_ROWS else None
        if region and run.counts and meaning(region.headers[run.column]).sure:
            continue  # Times may count up by chance.
        seen.add(key)
        yield from _side_by_side(region) if region else ()


def _region(page: Page, rows: list[int], columns: list[int], hints: Hints) -> Region:
    headers = headers_above(page, rows[0], columns)
    said = {
        column: hints.said_of(column, headers[column], page.word(rows[0] - 1, column)) for column in columns
    }
    unnamed = (column for column in columns if not (said[column] or meaning(headers[column])).sure)
    counter = next((column for column in unnamed if _is_counter(page, rows, column)), None)
    return Region(
        page, rows, columns, headers, counter, {column: role for column, role in said.items() if role}
    )


def _likeliest_first(page: Page) -> list[_Run]:
    runs = sorted(_runs(page), key=lambda run: -len(run.rows))[: 10 * _MOST_REGIONS]
    starts: dict[int, list[_Run]] = defaultdict(list)
    for run in runs:
        if run.counts or len(run.rows) >= 0.8 * (run.rows[-1] - run.rows[0]):
            starts[run.rows[0]].append(run)

    def support(run: _Run) -> float:
        first = run.rows[0]
        return _support(page, run, (starts[first - 1] + starts[first] + starts[first + 1])[:200])

    return sorted(runs, key=support, reverse=True)


def _support(page: Page, run: _Run, near: Sequence[_Run]) -> float:
    """Roughly the cells of the table that has a run's rows, given the runs that start near it."""
    last, leeway = run.rows[-1], 1 + min(3, len(run.rows) // 5)
    alike = {other.column for other in near if abs(other.rows[-1] - last) <= leeway}
    if run.counts:  # The other columns may be broken by empty rows or repeated headers.
        columns = {other.column for other in near}.intersection(page.columns_in[last])
        alike |= {column for column in columns if (last + 1, column) not in page.numbers}
    same = sum(other.rows[0] == run.rows[0] for other in near)
    return (
        (len(alike) + same / 100)
        * math.pow(len(run.rows), 1.5)
        * (1.6 if run.counts and len(run.rows) > 2 else 1)
    )


def _is_counter(page: Page, rows: list[int], column: int) -> bool:
    numbers = [page.ordinal(row, column) for row in rows[:100]]
    steps = sum(last is not None and number == last + 1 for last, number in pairwise(numbers))
    in_place = sum(number == place for place, number in enumerate(numbers, 1))
    return max(steps + 1, in_place) >= max(2, 0.7 * len(numbers))


def _runs(page: Page) -> Iterator[_Run]:
    filled: dict[int, list[int]] = defaultdict(list)
    for row, column in sorted(page.sheet.values):
        filled[column].append(row)
    for column, rows in sorted(filled.items()):
        numbered = [(row, number) for row in rows if (number := page.ordinal(row, column)) is not None]
        for are_plain in (True, False):
            alike = [pair for pair in numbered if ((pair[0], column) in page.numbers) == are_plain]
            yield from (_Run(column, run, True) for run in _counting(alike))
        yield from (
            _Run(column, run, False) for run in _unbroken(page, column, rows) if len(run) >= FEWEST_ROWS
        )


def _unbroken(page: Page, column: int, rows: list[int]) -> list[list[int]]:
    """The stretches of a column that hold numbers, or error values in their place."""
    runs: list[list[int]] = []
    for row in rows:
        if (row, column) in page.numbers or is_error(page.sheet.values[row, column]):
            if not runs or not _bridged(page, column, runs[-1][-1], row):
                runs.append([])
            runs[-1].append(row)
    return runs


def _bridged(page: Page, column: int, above: int, below: int) -> bool:
    """Whether a column's numbers go on across the rows between."""
    if below - above == 1:
        return True
    rising = page.numbers.get((below, column), 0) >= page.numbers.get((above, column), 0)
    return (
        rising and below - above <= 3 and not any(page.word(row, column) for row in range(above + 1, below))
    )


def _counting(numbered: list[tuple[int, float]]) -> Iterator[list[int]]:
    """Runs of rows numbered 1, 2, 3..., in spite of a few numbers swapped, mistyped or left out."""
    start = 0
    while start < len(numbered):
        last, steps = _end_of_count(numbered, start)
        are_swapped = [number - numbered[last][1] for _, number in numbered[last + 1 : last + 3]] == [2, 1]
        last += 2 * are_swapped
        # Any column of small numbers counts up for a few rows now and then.
        is_inside = start and numbered[start][1] > 2 and numbered[start - 1][0] == numbered[start][0] - 1
        if not is_inside and steps >= max(FEWEST_ROWS - 1, 0.6 * (last - start)):
            yield [row for row, _ in numbered[start : last + 1]]
            start = last
        start += 1


def _end_of_count(numbered: list[tuple[int, float]], start: int) -> tuple[int, int]:
    """The last place at which the count from `start` goes on, and at how many it does."""
    last, steps = start, 0
    for place in range(start + 1, len(numbered)):
        (row, number), (last_row, last_number) = numbered[place], numbered[last]
        is_adjacent = row - numbered[place - 1][0] == 1
        if place - last > 4 or row - last_row > 6 or (number <= 1 < last_number and not is_adjacent):
            break
        if _counts_on(numbered, start, last, place):
            last, steps = place, steps + 1
        elif not steps and not (is_adjacent and numbered[start][1] == 1):
            break
    return last, steps


def _counts_on(numbered: list[tuple[int, float]], start: int, last: int, place: int) -> bool:
    """Whether a number follows the one before it, or is what its place in the count would give."""
    (row, number), (row_before, before) = numbered[place], numbered[place - 1]
    counted = number - numbered[start][1]
    follows = (
        number == before + 1 and abs(counted - (place - start)) <= 1 and 1 in (row - row_before, place - last)
    )
    return follows or (last > start and counted in (place - start, row - numbered[start][0]))


def _neighbours(page: Page, run: _Run) -> list[int]:
    """The columns that are filled beside a run, up to a wide gap."""
    used = sorted({column for row in run.rows[:300] for column in page.columns_in[row]})
    first = last = used.index(run.column)
    while first > 0 and used[first] - used[first - 1] <= 5 and last - first < _WIDEST // 2:
        first -= 1
    while last + 1 < len(used) and used[last + 1] - used[last] <= 5 and last - first < _WIDEST:
        last += 1
    return used[first : last + 1]


def _customer_rows(page: Page, run: _Run, columns: list[int]) -> list[int]:
    own, block = set(run.rows), touching(columns, run.column)
    rows = [row for row in range(run.rows[0], run.rows[-1] + 1) if row in own or page.count(row, block) >= 3]
    while run.counts and goes_on(page, rows, run.column, block):
        rows.append(rows[-1] + 1)
        if rows[-1] - run.rows[-1] > _MOST_UNNUMBERED:
            return []  # The table is longer, and is found by its other columns.
    rows = _from_the_first(page, run, rows, block)
    return rows if run.counts else above_summary(page, rows, block)


def _from_the_first(page: Page, run: _Run, rows: list[int], block: list[int]) -> list[int]:
    """With a first customer whose cell in the run is empty, and without a row that numbers the columns."""
    may_lack_one = not run.counts or page.ordinal(rows[0], run.column) == 2
    if may_lack_one and page.count(rows[0] - 1, block) >= max(2, len(block) / 2):
        rows = [rows[0] - 1, *rows]
    across = [abs(page.numbers.get((rows[0], column), 0)) for column in block]
    return rows[1:] if len(block) > 3 and across == list(range(1, len(block) + 1)) else rows


def touching(columns: Sequence[int], start: int) -> list[int]:
    """The columns that no empty one separates from `start`."""
    offset = start - columns.index(start)
    return [column for place, column in enumerate(columns) if column - place == offset]


def headers_above(page: Page, first_row: int, columns: list[int]) -> dict[int, str]:
    """Each column's header, joined from up to five rows."""
    parts: dict[int, list[str]] = {column: [] for column in columns}
    for words in islice(_header_rows(page, first_row, columns), 5):
        for column, word in words.items():
            if word not in parts[column] and (not parts[column] or len(word) <= 40):
                parts[column].insert(0, word)
    return {column: " ".join(found) for column, found in parts.items()}


def _header_rows(page: Page, first_row: int, columns: list[int]) -> Iterator[dict[int, str]]:
    """From the nearest upwards, without titles that stand over the whole table."""
    filled = [column for column in columns if (first_row, column) in page.sheet.values] or columns
    started = False
    for row in range(first_row - 1, max(first_row - 8, 0), -1):
        words = _header_row(page, row, columns)
        if _is_of_numbers(page.count(row, filled), words):
            if started or first_row - row > 2:
                return
        elif words and not _is_a_title(words, columns):
            started = True
            yield words
        elif started and not words:
            return


def _is_of_numbers(numbers: int, words: dict[int, str]) -> bool:
    """A lookup table beside the headers may put more numbers in their row than it has words."""
    named = sum(bool(meaning(word).roles) for word in words.values())
    return numbers > len(words) and named < thresholds.FEWEST_NAMED_ROLES


def _is_a_title(words: dict[int, str], columns: list[int]) -> bool:
    return len(set(words.values())) == 1 and (len(words) > len(columns) / 2 or columns[0] in words)


def _header_row(page: Page, row: int, columns: list[int]) -> dict[int, str]:
    words = {column: page.word(row, column) for column in columns}
    for (top, left), (bottom, right) in page.sheet.merged[:2000]:
        if top <= row <= bottom:
            words |= {column: page.word(top, left) for column in columns if left <= column <= right}
    return {column: word for column, word in words.items() if word}


def _side_by_side(region: Region) -> Iterator[Region]:
    """Each of the tables that share these rows, and then all the columns as one."""
    first = region.columns[0] if region.counter is None else region.counter
    starts = [column for column in region.columns if column > first + 3 and _restarts(region, first, column)]
    if starts:
        for left, right in pairwise([0, *starts, region.columns[-1] + 1]):
            part = region.only([column for column in region.columns if left <= column < right])
            yield replace(part, counter=region.counter and (left or region.counter))
    yield region


def _restarts(region: Region, first: int, column: int) -> bool:
    if region.counter is None:
        return bool(region.headers[first]) and region.headers[column] == region.headers[first]
    return all(region.page.ordinal(row, column) == region.page.ordinal(row, first) for row in region.rows[:5])
