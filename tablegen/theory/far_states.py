"""Looks at a chain's rates far beyond the states where it seems to stay, in case they turn."""

import math
from collections.abc import Iterator

import numpy as np

from tablegen.errors import InputError
from tablegen.theory.solution import NEGLIGIBLE, Floats, Rates, Unstable

FARTHEST = 1e12  # a rule takes numbers that agree to 15 digits as equal, so it needs some to spare
_WINDOW = 60  # neighbouring states taken together, so that rates which alternate average out
_GROWTH = 1.05


def stays_negligible(birth: Rates, death: Rates, first: int, log_probability: float) -> bool:
    """Whether no state from `first` on matters. Raises Unstable if the chain drifts off for good."""
    returns, drift, ratio = False, -math.inf, 0.0
    onset = (0.0, 0.0, 0.0)
    for n, states in _windows(first):
        try:
            births, deaths = birth(n), death(n + 1)
        except InputError:  # as 2 ** n overflows: the last rates seen have to speak for the rest
            break
        if not (births > 0).all():
            return not returns
        rose = ratio >= 0 and n[0] > first
        with np.errstate(all="ignore"):
            ratio = float(np.mean(np.log(births) - np.log(np.maximum(deaths, 0))))
        if not rose:
            onset = (n[-1], births[-1], deaths[-1])
        log_probability += ratio * states
        returns |= not log_probability < math.log(NEGLIGIBLE)
        drift = ratio * n[0]
    # Raabe's test: the probabilities have a finite sum only if they fall faster than 1 / n.
    if drift >= -1:
        raise Unstable(
            f"the queue is unstable: with {onset[0]:,.0f} present, customers arrive at a rate of "
            f"{onset[1]:.6g} and leave at {onset[2]:.6g}, and from there on service never gains on them. "
            "Sooner or later the line grows without bound, so there is no steady state. Limit the arrival "
            "rate, or end the chain with a rate of 0."
        )
    return not returns


def _windows(start: float) -> Iterator[tuple[Floats, float]]:
    """Neighbouring states ever further out, and how many states each window stands for."""
    while start < FARTHEST:
        following = max(start + _WINDOW, math.floor(start * _GROWTH))
        yield start + np.arange(_WINDOW, dtype=float), following - start
        start = following
