"""How finely times were written down: rounded to a step, or only counted in bins."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tablegen.theory.solution import Floats

_STEPS = (60, 30, 15, 10, 5, 1, 0.5, 0.25, 0.2, 0.1, 0.05, 0.02, 1 / 60, 0.01, 1e-3, 1e-4, 1e-5)
# Where rounding makes zeros, it makes more times of one or two steps.
_STEPS_FROM_ZERO = 2.5
# A table would have had more bins if more had been needed; this many hold any likely draw.
_SPARE_BINS = 200


def resolution(times: Floats) -> float:
    """The step to which the times were rounded, such as 1, 0.5 or 1/60; 0 if they show none."""
    for step in _STEPS:
        if times.max() >= step and np.abs(times / step - np.round(times / step)).max() < 1e-6:
            return float(step)
    return 0.0


def zeros_stand_apart(observed: Sequence[float]) -> bool:
    """Whether there are times of 0 that rounding does not explain."""
    times = np.array(observed)
    if times.all() or not times.any():
        return False
    return bool(times[times > 0].min() > _STEPS_FROM_ZERO * resolution(times))


@dataclass(frozen=True)
class Recording:
    """Times rounded to `step`, or exact if that is 0."""

    step: float

    def bounds(self, times: Floats) -> tuple[Any, Any]:
        """The least and the most that each time could have been."""
        return times - self.step / 2, times + self.step / 2

    def recorded(self, samples: Floats) -> Any:
        """Sorted samples, one in each row, as the observer would have written them down."""
        return np.round(samples / self.step) * self.step if self.step else samples

    def edges_near(self, cuts: Floats) -> Any:
        """For each cut, a point that lies between two values that can be recorded."""
        return (np.floor(cuts / self.step) + 0.5) * self.step if self.step else cuts


@dataclass(frozen=True)
class Bins(Recording):
    """Times known only by their bin, and spread evenly over it."""

    edges: Floats

    @classmethod
    def around(cls, edges: Sequence[float]) -> "Bins":
        more = np.arange(1, _SPARE_BINS + 1)
        below, above = (
            edges[0] - (edges[1] - edges[0]) * more[::-1],
            edges[-1] + (edges[-1] - edges[-2]) * more,
        )
        return cls(0.0, np.concatenate([below, edges, above]))

    def _places(self, times: Floats) -> Any:
        return np.clip(np.searchsorted(self.edges, times, side="right") - 1, 0, len(self.edges) - 2)

    def bounds(self, times: Floats) -> tuple[Any, Any]:
        places = self._places(times)
        return self.edges[places], self.edges[places + 1]

    def recorded(self, samples: Floats) -> Any:
        # Numbered on through the rows, each row's bins stay apart from those of the others.
        bins = (self._places(samples) + len(self.edges) * np.arange(len(samples))[:, None]).ravel()
        first, after = np.searchsorted(bins, bins), np.searchsorted(bins, bins, side="right")
        shares = ((np.arange(len(bins)) - first + 0.5) / (after - first)).reshape(samples.shape)
        low, high = self.bounds(samples)
        return low + shares * (high - low)

    def edges_near(self, cuts: Floats) -> Any:
        low, high = self.bounds(cuts)
        return np.where(cuts - low < high - cuts, low, high)
