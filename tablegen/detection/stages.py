"""One stage of a queue: its columns, its times, and the rows in which nobody is served."""

from dataclasses import dataclass, field

import numpy as np

from tablegen.detection import thresholds
from tablegen.detection.regions import Region
from tablegen.detection.server_columns import Servers
from tablegen.detection.time_scales import NOISE, Array, Mask, Series, previous, rounding_step
from tablegen.grading.matching import is_error


@dataclass
class Stage:
    """Its times are those that the table has, or else implies."""

    roles: dict[str, Series]
    arrival: Array
    begin: Array
    end: Array
    score: float = 0.0
    queue_fit: float = 0.0  # the share of its starts that follow the rule of a queue
    servers: Servers = field(default_factory=Servers)
    is_ambiguous: bool = False  # another choice of columns fits as well

    @property
    def columns(self) -> set[int]:
        own = {column for series in (*self.roles.values(), *self.servers.free) for column in series.columns}
        return own | ({self.servers.column} if self.servers.column else set())

    @property
    def named_roles(self) -> set[str]:
        """Those that their headers may mean."""
        return {role for role, series in self.roles.items() if role in series.meaning.roles}

    @property
    def is_named(self) -> bool:
        return self.roles.keys() - {"arrival"} <= self.named_roles

    @property
    def is_in_blocks(self) -> bool:
        """Whether each server has columns of their own."""
        return any(series.picks for series in self.roles.values())

    @property
    def step(self) -> float:
        return rounding_step(self.roles.values())

    @property
    def is_settled(self) -> bool:
        """Whether its sums hold so well that no other reading of its units is worth trying."""
        if self.queue_fit < thresholds.FITS_WELL or not self.roles.keys() >= {"begin", "service", "end"}:
            return False
        errors = np.abs(self.end - self.begin - self.roles["service"].values)
        return bool(np.mean(errors < NOISE) >= thresholds.FITS_WELL)

    @property
    def is_rounded(self) -> bool:
        """Whether some of its sums are out by one in the last place, and hardly any by more."""
        errors = [np.zeros(1)]
        if {"begin", "service", "end"} <= self.roles.keys():
            errors.append(self.end - self.begin - self.roles["service"].values)
        if {"arrival", "interarrival"} <= self.roles.keys():
            errors.append(np.diff(self.arrival) - self.roles["interarrival"].values[1:])
        sizes = np.abs(np.concatenate(errors))
        return bool(
            np.sum(sizes > NOISE) >= thresholds.FEWEST_ROUNDED and np.sum(sizes > self.step + NOISE) <= 1
        )

    @property
    def most_at_once(self) -> int:
        """The greatest number of services that overlap."""
        served = self.end > self.begin
        begins, ends = np.sort(self.begin[served]), np.sort(self.end[served])
        return int(np.max(np.arange(1, len(begins) + 1) - np.searchsorted(ends, begins + NOISE), initial=1))

    @property
    def has_opening_row(self) -> bool:
        """Whether its first row only sets the clock."""
        return not (self._values("service")[0] > 0 or self.end[0] > np.nan_to_num(self.arrival[0]))

    @property
    def repeats_the_gaps(self) -> bool:
        """Whether its arrival times are its gaps again."""
        return np.array_equal(self._values("arrival")[1:], self._values("interarrival")[1:])

    @property
    def has_gaps_for_arrivals(self) -> bool:
        """They go up and down, and the server stands idle at first although someone has come."""
        arrival = self.roles.get("arrival")
        if not arrival or arrival.rises or len(arrival.values) < thresholds.FEWEST_ROWS_UNNAMED:
            return False
        in_turn = np.all(np.diff(self.end[~np.isnan(self.end)]) >= 0)
        starts_late = np.nanmin(self.arrival) < self.begin[0] - NOISE
        return bool(in_turn and starts_late and self.queue_fit >= thresholds.FITS_WELL)

    def free_times(self, servers: Servers) -> Array:
        return servers.free_times(np.where(self.end > 0, self.end, np.nan))

    def outcomes(self) -> dict[str, Array]:
        free = self.free_times(self.servers)
        idle = np.where(
            free == 0, np.nan, np.maximum(0, self.begin - free)
        )  # a first may count from any time
        return {"wait": self.begin - self.arrival, "time_in_system": self.end - self.arrival, "idle": idle}

    def lost_rows(self, region: Region) -> set[int]:
        """The customers who leave unserved. Neither an error value nor a negative wait says so."""
        is_negative = (self._values("wait") < -NOISE) | (self._values("time_in_system") < -NOISE)
        lost = (self._has_no_times() | self._gives_up() | self._leaves_at_once()) & ~is_negative
        lost[0] &= not self.has_opening_row
        return {row for row in np.flatnonzero(lost).tolist() if not self._has_an_error(region, row)}

    def _values(self, role: str) -> Array:
        return self.roles[role].values if role in self.roles else np.full(len(self.end), np.nan)

    def _has_no_times(self) -> Mask:
        if not self.roles.keys() & {"begin", "end"}:
            return np.isnan(self._values("service"))
        times = np.array([self._values("begin"), self._values("end")])
        is_later = np.arange(len(self.end)) > 0
        return np.asarray(np.all(np.isnan(times) | ((times == 0) & is_later), axis=0))

    def _gives_up(self) -> Mask:
        """A time of leaving and no start, unless the end was worked out from a wrong start of 0."""
        has_no_start = ~(self.begin > 0) & (self.end > 0) & (np.arange(len(self.end)) > 0)
        is_served = np.abs(self.end - self._values("service")) < NOISE
        return np.asarray(has_no_start & ~is_served & ("begin" in self.roles))

    def _leaves_at_once(self) -> Mask:
        """Where nobody else is there, that is a service of no length."""
        finds_others = previous(np.fmax.accumulate(self.end)) > self.arrival
        stays = (self._values("begin") < self.end) | (self._values("time_in_system") > 0)
        return np.asarray((self._values("end") == self.arrival) & finds_others & ~stays)

    def _has_an_error(self, region: Region, row: int) -> bool:
        moments = [self.roles[role] for role in self.roles.keys() & {"begin", "end"}]
        values = (region.page.sheet.value(region.rows[row], series.column(row)) for series in moments)
        return any(is_error(value) and value != "#N/A" for value in values)
