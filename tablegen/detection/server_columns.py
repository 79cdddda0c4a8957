"""The servers of a table, as a column of names shows them, or a column each for when they are free."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np

from tablegen.detection import thresholds
from tablegen.detection.headers import ideas, meaning
from tablegen.detection.page import Page
from tablegen.detection.regions import Region
from tablegen.detection.time_scales import NOISE, Array, Series
from tablegen.grading.matching import as_number, folded, is_nothing

_COUNTS = {"two": 2, "dos": 2, "dois": 2, "deux": 2, "zwei": 2} | {
    "three": 3,
    "tres": 3,
    "trois": 3,
    "drei": 3,
    "four": 4,
}


@dataclass(frozen=True)
class Servers:
    names: Sequence[str] = ("Server",)
    chosen: Sequence[int | None] = ()  # each row's, from 0, if the table shows it
    column: int | None = None  # that names them
    free: Sequence[Series] = ()  # for each, when it is free
    free_is_after: bool = False  # those columns take the row's own customer into account

    @classmethod
    def unnamed(cls, count: int) -> "Servers":
        return cls([f"Server {number}" for number in range(1, count + 1)])

    @property
    def count(self) -> int:
        return len(self.names)

    def of(self, rows: Sequence[int]) -> list[str | None]:
        """The name of each row's server, where the table shows it."""
        chosen = (self.chosen[row] if self.chosen else None for row in rows)
        return [None if server is None else self.names[server] for server in chosen]

    def padded(self, count: int) -> "Servers":
        return replace(self, names=[*self.names, *Servers.unnamed(count).names[self.count :]])

    def order_in(self, other: "Servers") -> list[int]:
        """Which of the other's servers each of these is, if both tell of the same ones."""
        pairs = Counter(zip(self.chosen, other.chosen, strict=False))
        order = [max(range(other.count), key=lambda theirs: pairs[own, theirs]) for own in range(self.count)]
        agree = sum(pairs[pair] for pair in enumerate(order)) >= thresholds.FITS * (
            len(self.chosen) - self.chosen.count(None)
        )
        return order if agree and sorted(order) == list(range(other.count)) else []

    def free_times(self, ends: Array) -> Array:
        """When each row's server is free: their own, or else the first to be so."""
        free, found = [0.0] * self.count, np.zeros(len(ends))
        for row, end in enumerate(ends.tolist()):
            server = self.chosen[row] if self.chosen else None
            server = free.index(min(free)) if server is None else server
            found[row] = free[server]
            free[server] = end if end == end else free[server]
        return found


def named_in(region: Region, column: int) -> Servers | None:
    """The servers of a column of a few labels, numbered as they first appear."""
    texts = [region.page.sheet.text(row, column) for row in region.rows]
    labels = _labels(texts)
    order = list(dict.fromkeys(filter(None, labels)))
    names = [texts[labels.index(label)] for label in order[: thresholds.MOST_SERVERS + 1]]
    numbers = filter(None, map(as_number, names))
    are_times = any(number % 1 or number > len(names) + thresholds.SLIPS for number in numbers)
    if are_times or not 2 <= len(names) <= thresholds.MOST_SERVERS:
        return None
    return Servers(names, [order.index(label) if label else None for label in labels], column)


def _labels(texts: Sequence[str]) -> list[str]:
    """Each row's, with a mistyped one put right; "" for a customer who has no server."""
    labels = ["" if is_nothing(text) else folded(text) for text in texts]
    counts = Counter(labels)
    common = [label for label, count in counts.items() if count > 1 and label.isalpha()][
        : thresholds.MOST_SERVERS
    ]
    meant = {
        label: near for label in counts if counts[label] == 1 for near in get_close_matches(label, common, 1)
    }
    if (
        counts["2"] and counts["0"] < counts["1"] / 2
    ):  # Beside servers 1 and 2, a 0 is for one who was not served.
        meant["0"] = ""
    return [meant.get(label, label) for label in labels]


def by_free_times(spare: Sequence[Series], ends: Array) -> Servers | None:
    """Columns that share out the ends of service, each showing when one server is free."""
    known = set(np.round(ends, 5).tolist())
    times = {series: _times(series) for series in spare if not series.picks and stands_still(series)}
    times = {
        series: own
        for series, own in times.items()
        if len(own & known) >= max(1, thresholds.FITS_WELL * len(own))
    }
    free = [series for series in times if not _is_the_first_free(series, times)]
    if not 2 <= len(free) <= thresholds.MOST_SERVERS:
        return None
    after, before = (_takers(free, ends, rows_later) for rows_later in (0, 1))
    chosen = min(after, before, key=lambda servers: servers.count(None))
    if chosen.count(None) > (1 - thresholds.FITS) * len(chosen):
        return None
    return replace(Servers.unnamed(len(free)), chosen=chosen, free=free, free_is_after=chosen is after)


def _times(series: Series) -> set[float]:
    return set(np.round(series.values[series.values > 0], 5).tolist()) - {round(series.values[0], 5)}


def _is_the_first_free(series: Series, times: dict[Series, set[float]]) -> bool:
    """Whether a column is of whoever is free first, and so only repeats the times of all the others."""
    own, others = times[series], [theirs for other, theirs in times.items() if other is not series]
    is_named = "server" in ideas(series.header) or any(map(str.isdigit, series.header))
    if is_named or len(others) < 2 or any(map(own.isdisjoint, others)):
        return False
    return len(own & set().union(*others)) >= thresholds.FITS_WELL * len(own)


def _takers(free: Sequence[Series], ends: Array, rows_later: int) -> list[int | None]:
    """For each row, the one server whose time changes to that row's end, so many rows later."""
    padded = np.pad([series.values for series in free], ((0, 0), (1, 1)), constant_values=np.nan)
    before, after = (padded[:, start : start + len(ends)] for start in (rows_later, rows_later + 1))
    takes = (np.abs(after - ends) < NOISE) & ~(np.abs(after - before) < NOISE)
    return [int(row.argmax()) if row.sum() == 1 else None for row in takes.T]


def stands_still(series: Series, rows: int = 1) -> bool:
    """Whether it never falls, and stays as it is in at least that many rows."""
    steps = np.diff(series.values[series.filled])
    return bool(np.sum(np.abs(steps) < NOISE) >= rows and np.sum(steps < -NOISE) <= 1)


def stated_count(region: Region) -> int:
    """The number of servers that a title or a labelled cell gives, or "Idle 1", "Idle 2"...; else 1."""
    written = (count for place in region.page.texts for count in _counts_at(region.page, *place))
    counts = [int(count[:3]) if count.isdecimal() else _COUNTS.get(count, 0) for count in written]
    idle = [header for header in region.headers.values() if "idle" in meaning(header).roles]
    counts += Counter(re.sub(r"\d", "", header) for header in set(idle)).values()
    return next((count for count in counts if 2 <= count <= thresholds.MOST_SERVERS), 1)


def _counts_at(page: Page, row: int, column: int) -> Iterator[str]:
    """As in "M/M/3" and "three tellers", or in the cell beside "Number of servers"."""
    text = page.word(row, column).casefold()
    yield from re.findall(r"\b[mgd]/[mgd]/(\d+)\b", text)
    yield from (count for count, noun in re.findall(r"(?=\b(\w+)[ -](\w+))", text) if "server" in ideas(noun))
    said = ideas(text) - {"total"}
    if said == {"server", "number"} or (said == {"server"} and text.rstrip(": ").endswith("s")):
        yield page.sheet.text(row, column + 1)
