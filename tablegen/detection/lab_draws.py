"""Works out what each drawn cell of a student's own table should hold, by the lab's distributions."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tablegen.detection import thresholds
from tablegen.detection.draws import Listed, leaning
from tablegen.detection.lookup_tables import Lookup, from_probabilities
from tablegen.detection.readings import Reading
from tablegen.detection.rubrics import Draw
from tablegen.grading.matching import as_number, folded, near
from tablegen.reading import column_letters
from tablegen.rules.model import MAIN
from tablegen.scenario import distributions
from tablegen.scenario.distributions import Distribution

_EVENLY = (np.arange(1000) + 0.5) / 1000
_EDGE = 1e-9  # 0 and 1 themselves have no quantile
_SAME_SHARE = 0.012  # a probability may be rounded to hundredths
_POSSIBLE = "the nearest value that the lab's distribution can give"


@dataclass(frozen=True)
class Due:
    values: Sequence[float]
    about: str
    doubt: str = ""


@dataclass(frozen=True)
class DrawnColumn:
    role: str
    draw: Draw
    written: Sequence[float | None]
    step: float  # the last place to which they are written
    tables: Sequence[Sequence[Distribution]]  # those that each row may be drawn from

    def due(self, others: Sequence[Listed], own: Reading | None) -> Due:
        """`others` may hold its random numbers. `own` is the table as it reads without the lab."""
        key = f"{MAIN}.{self.role}"
        if self.draw.settled or self.draw.numbers:
            return self._by_the_labs_numbers()
        # A student may list the lab's values in any order, or draw a code first.
        if own and key in own.drawn and all(map(self._is_the_labs, own.drawn[key])):
            return self._by_own_table(own, key)
        used = own.sources.get(f"{key}_random") if own else None
        columns = [numbers for numbers in others if not used or numbers.places[-1] == used.places[-1]]
        return self._by_own_numbers([numbers for numbers in columns if numbers.scale], is_sure=bool(used))

    def _by_the_labs_numbers(self) -> Due:
        if self.draw.settled:
            return self._among([[value] for value in self.draw.settled], "by the lab's own numbers")
        pairs = zip(self.tables, self.draw.numbers, strict=False)
        options = [[float(table.draw(np.array([number]))[0]) for table in tables] for tables, number in pairs]
        return self._among(options, "what the lab's table gives for the lab's random number")

    def _by_own_table(self, own: Reading, key: str) -> Due:
        wrong = {row: as_number(own.judgement.expected[key, row]) for row in own.wrong.get(key, ())}
        values = [self._possible(row, wrong.get(row, written)) for row, written in enumerate(self.written)]
        return Due(values, own.column(self.role).about if wrong else _POSSIBLE)

    def _by_own_numbers(self, columns: Sequence[Listed], *, is_sure: bool) -> Due:
        trials = [(numbers, options) for numbers in columns for options in self._by_numbers(numbers)]
        if trials:
            numbers, options = max(trials, key=lambda trial: self._hits(trial[1]))
            needed = thresholds.FITS * sum(map(bool, options))
            if is_sure or self._hits(options) >= needed > thresholds.FEWEST_ROWS_UNNAMED - 1:
                column = column_letters(numbers.places[0][2])
                return self._among(options, f"what the lab gives for the random number in column {column}")
        named = [
            numbers.header
            for numbers in columns
            if numbers.is_named and leaning(numbers.header, self.role) > 0
        ]
        doubt = f"The lab's distribution does not give the draws beside {named[0]}." if named else ""
        return Due(self._among([], _POSSIBLE).values, _POSSIBLE, doubt)

    def _among(self, options: Sequence[Sequence[float]], about: str) -> Due:
        """Each row's nearest option; in a row that has none, any value that is possible."""
        values = [
            min(options[row], key=lambda option: abs(option - (written or 0.0)))
            if row < len(options) and options[row]
            else self._possible(row, written)
            for row, written in enumerate(self.written)
        ]
        return Due(values, about)

    def _hits(self, options: Sequence[Sequence[float]]) -> int:
        return sum(written in row for written, row in zip(self.written, options, strict=True))

    def _by_numbers(self, numbers: Listed) -> Iterator[list[list[float]]]:
        """What each row's random number gives; and then, for a formula, what 1 minus it gives."""
        lookups = {table: _as_lookup(table) for table in self.draw.tables}

        def gives(table: Distribution, row: int, is_reversed: bool) -> list[float]:
            lookup = lookups[table]
            return (
                numbers.allowed(lookup, row) if lookup else self._by_formula(table, numbers, row, is_reversed)
            )

        for is_reversed in (False,) if all(lookups.values()) else (False, True):
            yield [
                [value for table in tables for value in gives(table, row, is_reversed)]
                for row, tables in enumerate(self.tables)
            ]

    def _by_formula(self, table: Distribution, numbers: Listed, row: int, is_reversed: bool) -> list[float]:
        number, written = numbers.values[row], self.written[row]
        if not isinstance(number, float):
            return []
        fraction = 1 - number / numbers.scale if is_reversed else number / numbers.scale
        blurred = np.clip(fraction + np.array([-1, 0, 1]) * numbers.last_place, _EDGE, 1 - _EDGE)
        low, value, high = sorted(table.draw(blurred).tolist())
        rounding = self.step if table.is_continuous else 0.0
        return [written if written is not None and low - rounding <= written <= high + rounding else value]

    def _possible(self, row: int, value: float | None) -> float:
        wanted = self.tables[row][0].expected if value is None else value
        nearest = (_nearest(table, wanted) for table in self.tables[row])
        return min(nearest, key=lambda possible: abs(possible - wanted))

    def _is_the_labs(self, lookup: Lookup) -> bool:
        own = _shares(lookup)
        labs = map(_shares, filter(None, map(_as_lookup, self.draw.tables)))
        return any(all(abs(own[value] - lab[value]) <= _SAME_SHARE for value in {*own, *lab}) for lab in labs)

    @property
    def is_filler(self) -> bool:
        """Whether it has one value throughout, which the lab would never give."""
        values = [value for value in self.written if value is not None]
        if len(values) < thresholds.FEWEST_ROWS_UNNAMED or len({*values}) > 1:
            return False
        if self.draw.settled:
            return not all(near(values[0], value) for value in self.draw.settled)
        chance = max(
            np.mean(np.abs(_sample(table) - values[0]) <= self.step / 2) for table in self.draw.tables
        )
        return bool(chance ** len(values) < thresholds.NEVER_BY_CHANCE)

    def unlikely_mean(self) -> tuple[float, float] | None:
        """Its average and the distribution's, if that would hardly ever give it."""
        values = [value for value in self.written[1:] if value is not None]
        if self.draw.settled or len(self.draw.tables) > 1 or len(values) < thresholds.FEWEST_ROWS_UNNAMED:
            return None
        (table,) = self.draw.tables
        leeway = thresholds.MOST_DEVIATIONS * _sample(table).std() / math.sqrt(len(values))
        leeway += self.step if table.is_continuous else _EDGE
        mean = float(np.mean(values))
        return (mean, table.expected) if abs(mean - table.expected) > leeway else None


def tables_of(draw: Draw, owner: object, place: int | None = None) -> Sequence[Distribution]:
    """The table of a server or a kind of day, by its name or else its `place`. Failing both, any."""
    said = folded(str(owner or ""))
    named = [
        table
        for table, name in zip(draw.tables, map(folded, draw.owners), strict=False)
        if said and (name.startswith(said) or name in said)
    ]
    if len(named) == 1:
        return named
    return draw.tables if place is None else [draw.tables[min(place, len(draw.tables) - 1)]]


def _sample(table: Distribution) -> distributions.Array:
    return table.model_copy(update={"digits": None}).draw(_EVENLY)


def _as_lookup(table: Distribution) -> Lookup | None:
    if isinstance(table, distributions.Lookup):
        return Lookup(table.listed, (from_probabilities(table.chances),), "")
    if isinstance(table, distributions.Integers) and table.high - table.low < distributions.MOST_TABLE_ROWS:
        values = tuple(map(float, range(table.low, table.high + 1)))
        return Lookup(values, (from_probabilities([1 / len(values)] * len(values)),), "")
    return None


def _nearest(table: Distribution, value: float) -> float:
    if isinstance(table, distributions.Uniform):
        return float(min(max(value if table.is_continuous else round(value), table.low), table.high))
    return min(table.listed, key=lambda listed: abs(listed - value), default=max(value, 0.0))


def _shares(lookup: Lookup) -> Counter[float]:
    bands, shares = lookup.bands[0], Counter[float]()
    both_ends = 1 if bands.stated and bands.limits[-1][1] > 1 else 0
    widths = [high - low + both_ends for low, high in bands.limits]
    for value, width in zip(lookup.values, widths, strict=True):
        shares[value] += width / (sum(widths) or 1)  # type: ignore[assignment]
    return shares
