"""Random numbers: a stream for each purpose, from a seed or as stored."""

import zlib
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from tablegen.errors import InputError
from tablegen.scenario.distributions import Array, Distribution, Given, Source

# A number has six decimals, so a sheet shows all of it, and it is never 0, which has no normal value.
DECIMALS = 6
_CHUNK = 15_000
_SHIFT = np.uint64(32)


class Numbers:
    def __init__(
        self, seed: int = 0, *, replication: int = 0, stored: Mapping[str, Sequence[float]] | None = None
    ) -> None:
        """With `stored` (an earlier `used()`), those numbers come first and the seed's only after them."""
        self._seed, self._replication, self._stored = seed, replication, stored or {}
        self._most: dict[str, tuple[int, Source | None]] = {}

    def take(self, purpose: str, count: int, source: Source | None = None, *, start: int = 0) -> Array:
        """`count` numbers for `purpose`, after the first `start`. Asking for more never changes one."""
        stop = start + count
        if stop >= self._most.get(purpose, (0, None))[0]:
            self._most[purpose] = (stop, source)
        digits = source.digits if source else None
        known = self._stored.get(purpose)
        if known is None and source and source.random_numbers is not None:
            if len(source.random_numbers) < stop:
                raise too_few(f"{purpose}: random_numbers", len(source.random_numbers), stop)
            replayed = np.array(source.random_numbers[start:stop])
            return replayed % 10**digits if digits else replayed
        numbers = self._drawn(purpose, start, count, digits, source.ends if source else None)
        if known := known and known[start:stop]:
            numbers[: len(known)] = known
        return numbers

    def available(self, purpose: str, source: Source | None) -> int | None:
        """How many draws the scenario lists, or None if there is no end to them."""
        if isinstance(source, Given):
            return len(source.values)
        if source and source.random_numbers is not None and purpose not in self._stored:
            return len(source.random_numbers)
        return None

    def draw(
        self,
        purpose: str,
        count: int,
        distribution: Distribution,
        source: Source | None = None,
        *,
        start: int = 0,
    ) -> Array:
        """Values from a distribution; `source` has the numbers where several tables share them."""
        if isinstance(distribution, Given):
            if len(distribution.values) < start + count:
                raise too_few(f"{purpose}: values", len(distribution.values), start + count)
            return np.array(distribution.values[start : start + count])
        if not distribution.is_random:
            return distribution.draw(np.empty(count))
        values = self.take(purpose, count, source or distribution, start=start)
        for chunk in _chunks(values):
            chunk[:] = distribution.draw(chunk)
        return values

    def used(self) -> dict[str, list[float]]:
        """Every number taken so far."""
        return {purpose: self.take(purpose, *most).tolist() for purpose, most in list(self._most.items())}

    def _drawn(
        self, purpose: str, start: int, count: int, digits: int | None, ends: tuple[int, int] | None
    ) -> Array:
        # Only the raw bits are promised to stay the same from one NumPy to the next.
        key = (self._replication, zlib.crc32(purpose.encode()))
        stream, numbers = np.random.PCG64(np.random.SeedSequence(self._seed, spawn_key=key)), np.empty(count)
        stream.advance(start)
        choices = np.uint64(ends[1] - ends[0] + 1 if ends else 10**digits if digits else 10**DECIMALS - 1)
        for chunk in _chunks(numbers):
            chosen = (((stream.random_raw(len(chunk)) >> _SHIFT) * choices) >> _SHIFT).view(np.int64) + 1
            chunk[:] = (
                chosen - 1 + ends[0] if ends else chosen % 10**digits if digits else chosen / 10**DECIMALS
            )
        return numbers


def _chunks(numbers: Array) -> Iterator[Array]:
    """The numbers in slices that fit the processor's cache. Fresh memory is most of a long run's cost."""
    return (numbers[start : start + _CHUNK] for start in range(0, len(numbers), _CHUNK))


def too_few(key: str, found: int, needed: int, things: str = "customers") -> InputError:
    return InputError(
        f"has {found:,}, but {needed:,} are needed.", f"List more, or ask for fewer {things}.", key=key
    )
