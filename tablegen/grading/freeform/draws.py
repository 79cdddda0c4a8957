"""What a column of drawn times may hold, going by its random numbers or codes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tablegen.grading.freeform.bands import Bands, Lookup
from tablegen.grading.freeform.found import Found
from tablegen.grading.freeform.series import NOISE, Series
from tablegen.grading.freeform.slips import range_slid
from tablegen.grading.freeform.tracks import Blame
from tablegen.rules.slips import Slip
from tablegen.rules.words import shown

_CONFIDENT = 0.75


@dataclass
class Draws:
    """What each row of one column may hold, and how to say why."""

    role: str
    target: Series
    source: Series
    allowed: dict[int, list[float]] = field(default_factory=dict)
    places: dict[int, str] = field(default_factory=dict)
    lookups: list[Lookup] = field(default_factory=list)
    words: dict[int, str] = field(default_factory=dict)  # in place of the usual explanation
    on_edge: set[int] = field(default_factory=set)

    @property
    def source_role(self) -> str:
        if self.role == "interarrival":
            return "arrival_random"
        return "service_random" if self.lookups else "service_code"

    def agrees(self, index: int) -> bool:
        found = self.target.values[index]
        return any(
            abs(found - value * scale) <= NOISE
            for value in self.allowed[index]
            for scale in (1, self.target.factor)
        )

    @property
    def wrong(self) -> list[int]:
        return [index for index in self.allowed if self.target.filled[index] and not self.agrees(index)]

    @property
    def hits(self) -> list[int]:
        return [index for index in self.allowed if self.agrees(index)]

    def is_convincing(self) -> bool:
        hits = self.hits
        counts = Counter(self.target.values[index] for index in hits)
        varied = len(hits) - max(counts.values(), default=0) > 1
        fewest = 4 if self.source.meaning.roles[:1] in (("random",), ("code",)) else 8
        return varied and len(hits) >= max(fewest, _CONFIDENT * (len(hits) + len(self.wrong)))

    def right_values(self) -> dict[int, float]:
        wrong = {index: values for index, values in self.allowed.items() if values and not self.agrees(index)}
        return {index: values[0] * self.target.factor for index, values in wrong.items()}

    def blames(self, table: Found) -> Iterator[Blame]:
        sheet, rows, right = table.region.page.sheet, table.region.rows, self.right_values()
        for index in self.wrong:
            row, column = rows[index], self.target.column(index)
            slid = range_slid(sheet.formulas.get((row, column)), sheet.formulas.get((row - 1, column)))
            slip = Slip.SLID if slid else Slip.BOUNDARY if index in self.on_edge else Slip.LOOKUP
            words = self.words.get(index) or (
                f"In {self.places[index]}, {shown(sheet.value(row, self.source.column(index)))} "
                f"gives {shown(self.target.shown(right[index]))}."
            )
            yield Blame(self.role, index, column, right.get(index), slip, words=words)


def _scale_of(source: Series) -> float:
    """1 for fractions, and 10, 100 or 1000 for random digits."""
    greatest = float(np.nanmax(source.values)) / source.factor
    return next(scale for scale in (1.0, 10.0, 100.0, 1000.0, 10_000.0) if greatest <= scale)


def applied(table: Found, draws: Draws, rows: Sequence[int], lookup: Lookup, bands: Bands) -> Draws:
    """`draws` for these rows alone, by one table."""
    source, result = draws.source, Draws(draws.role, draws.target, draws.source)
    result.lookups.append(lookup)
    scale, step = _scale_of(source), source.step / source.factor
    # Fractions in a text file may have been rounded after they were looked up.
    blur = step / 2 if scale == 1 and not table.region.page.sheet.formulas else 0.0
    for index in rows:
        number = source.values[index] / source.factor
        if picked := bands.rows_for(number, scale, blur):
            result.allowed[index] = [lookup.values[row] for row in picked]
            result.places[index] = lookup.place
            near = [lookup.values[row] for row in bands.rows_for(number, scale, step)]
            if draws.target.values[index] / draws.target.factor in near:
                result.on_edge.add(index)
    return result


def random_columns(table: Found) -> list[Series]:
    """The spare columns that may hold random numbers."""
    return [series for series in (*table.spare, *_one_for_each_server(table)) if _may_be_random(series)]


def _may_be_random(series: Series) -> bool:
    numbers = series.values[series.filled] / series.factor
    if series.clock or series.filled.mean() <= 0.1 or numbers.min() < 0 or numbers.max() > 10_000:
        return False
    return series.meaning.affinity("random") > (0 if series.rises and len(numbers) > 12 else -0.5)


def _one_for_each_server(table: Found) -> Iterator[Series]:
    """Columns that stand just before each server's service times, read as one."""
    service, at = table.reading.roles.get("service"), {s.columns[0]: s for s in table.spare}
    if not service or not service.picks:
        return
    for shift in (-1, -2, -3):
        columns, picks = (
            tuple(column + shift for column in each) for each in (service.columns, service.picks)
        )
        if at.keys() >= set(columns):
            values = np.array([at[column].values[index] for index, column in enumerate(picks)])
            yield replace(at[columns[0]], columns=columns, values=values, picks=picks)
