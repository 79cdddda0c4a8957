"""From a column of drawn times to the distribution that a scenario would give for it."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from tablegen.detection import thresholds
from tablegen.detection.draws import Listed, leaning
from tablegen.detection.lookup_tables import Lookup
from tablegen.detection.readings import Reading
from tablegen.grading.matching import as_number
from tablegen.rules.model import MAIN

Data = dict[str, Any]
_WHOLE_NUMBERS = re.compile(r"RANDBETWEEN\((\d+),(\d+)\)")
_EXPONENTIAL = re.compile(r"-(?:([\d.]+)\*)?LN\((?:1-)?RAND\(\)\)(?:([*/])([\d.]+))?")


class DrawnColumn:
    """`first` is its first row that is drawn, since the first customer may have no gap."""

    def __init__(self, reading: Reading, role: str, lookups: Sequence[Lookup], first: int = 0) -> None:
        listed = f"listed_{role}"
        self._reading, self._lookups, self._first = reading, lookups, first
        self._role = listed if f"{MAIN}.{listed}" in reading.drawn else role
        self._key = f"{MAIN}.{self._role}"
        self.random = reading.sources.get(f"{self._key}_random")
        self._numbers = (
            Listed("", [], list(map(as_number, self.random.values[first:]))) if self.random else None
        )

    def numbers(self) -> Data:
        """The keys that replay the table's own random numbers."""
        if not self._numbers or not (scale := self._numbers.scale):
            return {}
        data: Data = {"digits": round(math.log10(scale))} if scale > 1 else {}
        if scale > 1 and any(_starts_at_zero(one) for one in self._reading.drawn.get(self._key, ())):
            data["digits_from"] = 0
        if None not in (numbers := self._numbers.values):
            data["random_numbers"] = [plain(float(x or 0) % scale) for x in numbers]
        return data

    def table(self, rows: Sequence[int], values: Sequence[float]) -> Data | None:
        """The distribution of some rows, such as one server's, if the file shows it."""
        if drawn := self._reading.drawn.get(self._key):
            places = self._reading.column(f"{self._role}_table").values
            return as_table(drawn[int(as_number(places[rows[0]]) or 1) - 1]) if rows else None
        formulas = {self._reading.located.formulas.get((self._key, row), "") for row in rows if row}
        if len(formulas) == 1 and (stated := _from_formula(formulas.pop())):
            return stated
        fitting = {
            lookup.place: lookup
            for lookup in self._lookups
            if leaning(lookup.heading, self._role) > 0 and _gives(lookup, values)
        }
        return as_table(*fitting.values()) if len(fitting) == 1 else None


def plain(number: float) -> float:
    """As it would be typed."""
    number = round(number, 9)
    return int(number) if number == int(number) else number


def as_table(lookup: Lookup) -> Data:
    return {
        "distribution": "table",
        "values": list(map(plain, lookup.values)),
        "probabilities": [plain(after - before) for before, after in pairwise([0, *_ends(lookup), 1])],
    }


def _ends(lookup: Lookup) -> Iterator[float]:
    """The cumulative probability of each row but the last."""
    bands = lookup.bands[0]
    scale = 10 ** math.ceil(math.log10(bands.limits[-1][1])) if bands.stated else 1
    for (_, high), (low, _) in pairwise(bands.limits):
        yield (low if scale == 1 or _starts_at_zero(lookup) else high) / scale


def _starts_at_zero(lookup: Lookup) -> bool:
    bands = lookup.bands[0]
    return bands.stated and bands.limits[0][0] == 0 and bands.limits[-1][1] % 10 == 9


def _gives(lookup: Lookup, values: Sequence[float]) -> bool:
    return sum(value in lookup.values for value in values) >= thresholds.FITS_WELL * len(values)


def _from_formula(formula: str) -> Data | None:
    text = formula.upper().replace(" ", "").removeprefix("=")
    if found := _WHOLE_NUMBERS.fullmatch(text):
        return {"distribution": "integers", "low": int(found[1]), "high": int(found[2])}
    if (found := _EXPONENTIAL.fullmatch(text)) and bool(found[1]) != bool(found[3]):
        parameter = "rate" if found[2] == "/" else "mean"
        return {"distribution": "exponential", parameter: plain(float(found[1] or found[3]))}
    return None
