"""A region's columns as numbers on one scale, in each way that its times may be meant."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tablegen.detection.headers import MOMENTS, OUTCOMES, Meaning, minutes_in_unit
from tablegen.detection.regions import Region
from tablegen.detection.thresholds import SAMPLE_ROWS
from tablegen.reading.grid import MINUTES_A_DAY

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

NOISE = 2e-6
_HALF_DAY = MINUTES_A_DAY / 2
_OTHER_UNITS = {"days": float(MINUTES_A_DAY), "seconds": 1 / 60, "hours": 60.0}


@dataclass(frozen=True, eq=False)
class Series:
    """One column, or a column for each server read as one. NaN stands where there is no number."""

    columns: tuple[int, ...]
    values: Array
    header: str
    meaning: Meaning
    clock: bool = False
    factor: float = 1.0  # a value is the cell's number times this, plus the offset
    offset: float = 0.0
    picks: tuple[int, ...] = ()  # with several columns, the one that each row uses

    def column(self, index: int) -> int:
        return self.picks[index] if self.picks else self.columns[0]

    @cached_property
    def filled(self) -> Mask:
        return ~np.isnan(self.values)

    @cached_property
    def rises(self) -> bool:
        """Whether it grows down the table, as moments do and durations do not."""
        values = self.values[self.filled & (self.values != 0)]
        if len(values) < 2:
            return len(values) == 1 and len(self.values) < 4
        lag = max(1, len(values) // 4)
        return bool(np.mean(values[lag:] > values[:-lag]) >= (0.75 if len(values) > 7 else 0.6))

    @cached_property
    def step(self) -> float:
        """The last decimal place, or the second or minute, to which it is written."""
        values = (self.values[self.filled] - self.offset) / self.factor
        for step in (1.0, 0.1, 1 / 60, 0.01) if self.clock else (1.0, 0.1, 0.01, 1e-3, 1e-4, 1e-5):
            off = np.abs(values / step - np.round(values / step)) * step > 1e-7
            if off.sum() <= len(values) // 12:
                return step * self.factor
        return 0.0

    @cached_property
    def is_varied(self) -> bool:
        """Whether it holds enough different values for its `step` to mean anything."""
        return len(np.unique(self.values[self.filled])) > 2

    def scaled(self, factor: float, offset: float = 0.0) -> "Series":
        if (factor, offset) == (1, 0):
            return self
        values = self.values * factor + offset
        return replace(self, values=values, factor=self.factor * factor, offset=self.offset * factor + offset)

    def from_cell(self, number: float) -> float:
        return number * MINUTES_A_DAY if self.clock else number * self.factor + self.offset

    def to_cell(self, value: float) -> float:
        return value / MINUTES_A_DAY if self.clock else (value - self.offset) / self.factor

    def shown(self, value: float) -> float | str:
        """A value as this column would write it."""
        if not self.clock:
            return round((value - self.offset) / self.factor, 6) + 0.0
        minutes, seconds = divmod(round(abs(value) * 60), 60)
        sign = "-" if value < -NOISE else ""
        return f"{sign}{minutes // 60 % 24 if self.rises else minutes // 60:02}:{minutes % 60:02}" + (
            f":{seconds:02}" if seconds else ""
        )


@dataclass(frozen=True)
class Frame:
    series: list[Series]
    note: str = ""


def frames(region: Region) -> Iterator[Frame]:
    """The columns on one scale, the likeliest way first."""
    found = [_series(region, column) for column in region.columns]
    clocks, plain = _same_half_day([s for s in found if s.clock]), [s for s in found if not s.clock]
    if len({minutes_in_unit(series.header) for series in plain} - {None}) > 1:
        converted = [series.scaled(minutes_in_unit(series.header) or 1.0) for series in plain]
        yield Frame(clocks + converted, "Each column is in the unit that its header names.")
    yield from _beside_clocks(clocks, plain) if clocks else (Frame(found), *_typed_clocks(found))


def _beside_clocks(clocks: list[Series], plain: list[Series]) -> Iterator[Frame]:
    yield Frame(
        clocks + [series.scaled(MINUTES_A_DAY) if _is_in_days(series) else series for series in plain]
    )
    for unit, factor in _OTHER_UNITS.items():
        yield Frame(
            clocks + [series.scaled(factor) for series in plain],
            f"Plain numbers beside the clock times are {unit}.",
        )
    yield from _from_opening(clocks, plain)
    if max(map(_first, clocks)) >= MINUTES_A_DAY:
        yield Frame([*map(_without_date, clocks), *plain], "The dates of the times are ignored.")


def _is_in_days(series: Series) -> bool:
    """A difference of two clock times that has lost its format is a small fraction."""
    return series.meaning.first in OUTCOMES and not np.any(np.abs(series.values) > 0.1)


def _series(region: Region, column: int) -> Series:
    page, header = region.page, region.headers[column]
    values, timed = region.numbers(column), np.array([(row, column) in page.clocks for row in region.rows])
    clock = bool(timed.sum() * 2 > np.count_nonzero(np.nan_to_num(values)))
    # A cell that lost its format, or gained one, still holds what its neighbours hold.
    if clock:
        values[~timed & (np.abs(values) < 1)] *= MINUTES_A_DAY
    else:
        values[timed] /= MINUTES_A_DAY
    said = region.meaning(column)
    counts_up = said.roles == ("customer",) and np.array_equal(values, np.arange(len(values)) + 1)
    if counts_up or (column == region.counter and not {*said.roles} & {*MOMENTS}):
        said = Meaning(("customer",), sure=True)
    series = Series((column,), values, header, said, clock)
    if clock and _first(series) > 300 * MINUTES_A_DAY:
        return _without_date(series)
    return _unwrapped(series) if clock else series


def _first(series: Series) -> float:
    return float(next((value for value in series.values if value > 0), 0.0))


def _without_date(series: Series) -> Series:
    days = _first(series) // MINUTES_A_DAY * MINUTES_A_DAY
    return replace(series, values=np.where(series.values >= days, series.values - days, series.values))


def _unwrapped(series: Series) -> Series:
    """Clock times that pass midnight, or noon on a twelve-hour clock, made to go on rising."""
    values, last = series.values.copy(), _first(series)
    is_moment = not series.meaning.sure or series.meaning.roles[0] in MOMENTS
    one_zero = np.sum(values == 0) <= 1
    for index, value in enumerate(series.values):
        if value > 0 or (value == 0 and one_zero and last % MINUTES_A_DAY > MINUTES_A_DAY - 20):
            turns = max(0, round((last - value - 180) / _HALF_DAY))
            values[index] = last = value + turns * _HALF_DAY
    result = replace(series, values=values)
    steps = np.diff(values[values > 0])
    return result if is_moment and result.rises and np.all(steps < _HALF_DAY / 2) else series


def _same_half_day(clocks: list[Series]) -> list[Series]:
    """A server's first time may come after the clock has turned; the fullest column tells."""
    guide = max((s for s in clocks if s.rises), key=lambda s: (np.sum(s.values > 0), _first(s)), default=None)
    return [_beside(series, guide) for series in clocks] if guide else clocks


def _beside(series: Series, guide: Series) -> Series:
    both = (series.values > 0) & (guide.values > 0)
    if not both.any():
        return series
    lags = (guide.values - series.values)[both]
    turns = round(float(np.median(lags)) / _HALF_DAY) * _HALF_DAY
    keeps_pace = np.ptp(lags) < np.ptp(guide.values[both]) / 2 or _first(series) >= 60
    unnamed = not series.meaning.roles and keeps_pace and both.mean() < 0.8
    if turns and abs(np.median(lags) - turns) < 180 and (unnamed or any(map(series.meaning.says, MOMENTS))):
        return replace(series, values=np.where(series.values > 0, series.values + turns, series.values))
    return series


def _from_opening(clocks: list[Series], plain: list[Series]) -> Iterator[Frame]:
    """Some moments as clock times, and others as minutes since opening."""
    moments = [s for s in plain if s.rises and not s.meaning.says("customer")]
    openings = {
        round(float(clock.values[0] - other.values[0]), 6)
        for clock in clocks[:3]
        for other in moments[:3]
        if clock.rises and clock.filled[0] and other.filled[0]
    }
    for opening in sorted(openings - {0.0}, key=lambda minutes: minutes % 15 != 0)[:3]:
        series = clocks + [s.scaled(1, opening) if s in moments else s for s in plain]
        yield Frame(series, f"Plain times count minutes from {clocks[0].shown(opening)}.")


def _typed_clocks(found: list[Series]) -> Iterator[Frame]:
    """Clock times typed as 8.35 or 835."""
    for scale, example in ((100, "8.35"), (1, "835")):
        clocks = {series: clock for series in found if (clock := _typed_moments(series, scale))}
        if len(clocks) >= 2:
            note = f"A time such as {example} is the clock time 8:35."
            yield Frame([clocks.get(series, series) for series in found], note)
            if scale == 100:  # Lengths may be typed in the same way.
                yield Frame([_hours_and_minutes(series, scale) or series for series in found], note)


def _typed_moments(series: Series, scale: int) -> Series | None:
    is_a_moment = series.rises and not series.meaning.says("customer") and _first(series) * scale >= 100
    return _hours_and_minutes(series, scale) if is_a_moment else None


def _hours_and_minutes(series: Series, scale: int) -> Series | None:
    digits = series.values * scale
    hours, minutes = np.divmod(np.round(digits), 100)
    if np.any(np.abs(digits - np.round(digits)) > 1e-6) or np.sum(minutes > 59) > 1 or np.any(hours > 24):
        return None
    return _unwrapped(replace(series, values=hours * 60 + minutes, clock=True))


def previous(values: Array) -> Array:
    return np.concatenate(([np.nan], values[:-1]))


def agreement(found: Array, expected: Array, slack: float = NOISE) -> float:
    """The share of the first rows in which they agree. Zeros agree too easily to count."""
    found, expected = found[:SAMPLE_ROWS], expected[:SAMPLE_ROWS]
    gaps = np.abs(found - expected)
    telling = ~np.isnan(gaps) & ((np.abs(found) > slack) | (np.abs(expected) > slack))
    return int(np.count_nonzero(gaps[telling] <= slack)) / max(int(np.count_nonzero(telling)), 2)


def rounding_step(series: Iterable[Series]) -> float:
    """The coarsest last place that the columns are written to."""
    return max((column.step for column in series if column.is_varied), default=0.0)
