"""The engine counts time in whole billionths, so that times equal on paper are equal here.

Ticks are held as floats: exact up to nine million time units, and close beyond, with no overflow.
"""

import numpy as np

from tablegen.scenario.distributions import Array, Distribution, Source, rounded
from tablegen.scenario.model import Scenario
from tablegen.scenario.numbers import Numbers

TICKS = 1e9


def ticks(time: float) -> float:
    return float(round(time * TICKS))


def drawn_ticks(
    scenario: Scenario,
    numbers: Numbers,
    purpose: str,
    count: int,
    distribution: Distribution,
    source: Source | None = None,
    *,
    start: int = 0,
) -> Array:
    times = numbers.draw(purpose, count, distribution, source, start=start)
    decimals = scenario.decimals_of(distribution)
    if decimals is not None:
        times = rounded(times, decimals)
    times *= TICKS
    return np.rint(times, out=times)
