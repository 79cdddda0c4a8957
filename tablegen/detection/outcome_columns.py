"""Finds the columns of waits, times in the system and idle times, once a stage's own times are known."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tablegen.detection import thresholds
from tablegen.detection.headers import OUTCOMES, OVERALL
from tablegen.detection.regions import Region
from tablegen.detection.stages import Stage
from tablegen.detection.time_scales import Array, Series, agreement


@dataclass(frozen=True)
class Outcomes:
    slack: float  # by which two times may differ and still agree

    def support(self, stage: Stage, pool: Sequence[Series]) -> float:
        """How well the other columns bear a stage out."""
        spare = [series for series in pool if series not in stage.roles.values()]
        credits = (
            [self._credit(series, *outcome) for series in spare] for outcome in stage.outcomes().items()
        )
        return sum(max(found, default=0.0) for found in credits)

    def _credit(self, series: Series, role: str, expected: Array) -> float:
        """Above 0 if the column may be that outcome, by its values or by a clear header."""
        found, said = np.nan_to_num(series.values), series.meaning
        share = max(agreement(found, values, self.slack) for values in (expected, np.maximum(expected, 0)))
        if not said.allows(role):  # Many call the time in the system a wait.
            return float(share == 1 and role == "time_in_system" and said.says("wait") and not said.forced)
        misses = np.count_nonzero(np.abs(found - expected) > self.slack)
        is_likely = role in said.roles or (misses == 1 and len(found) >= 2 * thresholds.FEWEST_ROWS_UNNAMED)
        if share >= (thresholds.FITS if is_likely else thresholds.FITS_WELL):
            return share + said.evidence(role)
        return said.evidence(role) * said.says(role)

    def assign(self, region: Region, stages: Sequence[Stage], spare: Sequence[Series]) -> None:
        """Each column goes to the outcome that it fits best, and on a tie to the nearest stage."""
        services = stages[0].end - stages[0].begin  # Shown again, they pass for stays where few wait.
        free = [
            series
            for series in spare
            if series.meaning.first in OUTCOMES or agreement(series.values, services, self.slack) < 1
        ]
        free += _columns_of_words(region)
        offers = [
            (
                (round(credit, 6), -abs(series.columns[0] - max(stage.columns)), -place, series.columns),
                stage,
                role,
                series,
            )
            for place, (stage, role, expected) in enumerate(_wanted(stages))
            for series in free
            if (credit := self._credit(series, OVERALL.get(role, role), expected))
            > _least(stages, stage, role, series)
        ]
        for _, stage, role, series in sorted(offers, key=lambda offer: offer[0], reverse=True):
            if series in free and role not in stage.roles:
                stage.roles[role] = series
                free.remove(series)
        if len(stages) == 1:
            self._add_hedged(stages[0], free)

    def _add_hedged(self, stage: Stage, spare: Sequence[Series]) -> None:
        """A "Total time" that only repeats the service or the wait is meant as the time in the system."""
        parts = (stage.end - stage.begin, stage.begin - stage.arrival)
        for series in (series for series in spare if series.meaning.first == "time_in_system"):
            if any(agreement(series.values, part, self.slack) == 1 for part in parts):
                stage.roles.setdefault("time_in_system", series)


def _wanted(stages: Sequence[Stage]) -> Iterator[tuple[Stage, str, Array]]:
    """Each outcome with the values that it should have. The whole visit's go with the last stage."""
    for stage in stages:
        yield from ((stage, role, expected) for role, expected in stage.outcomes().items())
    if len(stages) > 1:
        yield stages[-1], "overall_wait", np.sum([stage.begin - stage.arrival for stage in stages], axis=0)
        yield stages[-1], "overall_time", stages[-1].end - stages[0].arrival


def _least(stages: Sequence[Stage], stage: Stage, role: str, series: Series) -> float:
    """Among several stages, a header alone does not tell whose a column is, unless it stands there."""
    is_within = role in OUTCOMES and min(stage.columns) < series.columns[0] <= max(stage.columns) + 1
    return 0 if len(stages) == 1 or is_within else thresholds.HEADER_SAYS


def _columns_of_words(region: Region) -> Iterator[Series]:
    for column in filter(region.is_filled, region.columns):
        if not any((row, column) in region.page.numbers for row in region.rows):
            yield Series(
                (column,), np.full(len(region.rows), np.nan), region.headers[column], region.meaning(column)
            )
