"""Gives the columns of a region their roles in a queue, by formulas, headers and the sums between them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from tablegen.detection import thresholds
from tablegen.detection.headers import MOMENTS, TITLES, Meaning
from tablegen.detection.outcome_columns import Outcomes
from tablegen.detection.regions import Region
from tablegen.detection.server_blocks import blocks
from tablegen.detection.server_columns import Servers, stands_still
from tablegen.detection.stage_servers import servers_of
from tablegen.detection.stages import Stage
from tablegen.detection.time_scales import (
    NOISE,
    Array,
    Frame,
    Series,
    agreement,
    frames,
    previous,
    rounding_step,
)
from tablegen.reading.formulas import functions, references

_POOLED = range(1, 5)  # the numbers of servers that naming tries, where the table shows none
_SHORTLIST = 10
_MOST_CANDIDATES = 9  # for one role; the likeliest by their headers
_EQUAL = 0.02  # scores that differ by less are a tie
_OF_A_SERVICE = ("begin", "service", "end")
Pool = Sequence[Series]


class _Arrivals(NamedTuple):
    roles: dict[str, Series]
    times: Array
    score: float


class _Services(NamedTuple):
    roles: dict[str, Series]
    begin: Array
    end: Array
    score: float


def queue_stages(region: Region) -> tuple[Frame, list[Stage]]:
    """The stages in order, on the scale where they fit best; none if no column can be an arrival."""
    best: tuple[Frame, list[Stage]] = Frame([]), []
    for frame in frames(region):
        stages = _stages_in(region, _with_formula_roles(region, _within_edges(region, frame.series)))
        if stages and (not best[1] or _is_a_better_scale(frame, stages[0], best[1][0])):
            best = frame, stages
            if stages[0].is_settled:
                break
    return best


def _is_a_better_scale(frame: Frame, stage: Stage, best: Stage) -> bool:
    """Another unit means nothing, unless it ties plain numbers to clock times."""
    ties_them = any(series.clock for series in stage.roles.values()) == any(
        series.clock for series in frame.series
    )
    return ties_them and stage.score > best.score + thresholds.HEADER_MAY_SAY


def _stages_in(region: Region, pool: Pool) -> list[Stage]:
    shared = blocks(pool)
    stages = _Namer(region, *shared).stages() if shared else []
    return stages if any(stage.is_in_blocks for stage in stages) else _Namer(region, pool, None).stages()


def _within_edges(region: Region, pool: Pool) -> list[Series]:
    """Without lists that stand apart from the table, and end well before it or go on beneath it."""
    fullest = max(pool, key=lambda series: (any(map(series.meaning.says, TITLES)), series.filled.sum()))
    touching = region.touching(fullest.columns[0])
    return [s for s in pool if s.meaning.forced or s.columns[0] in touching or _is_in_step(region, s)]


def _is_in_step(region: Region, series: Series) -> bool:
    numbers, column, last = region.page.numbers, series.columns[0], region.rows[-1]
    goes_on = all((row, column) in numbers for row in range(last + 1, last + 6))
    reaches_the_end = series.filled[int(thresholds.FITS * len(series.values)) :].any()
    return bool(reaches_the_end) and not goes_on and (region.rows[0] - 1, column) not in numbers


def _with_formula_roles(region: Region, pool: Pool) -> list[Series]:
    """=MAX(D4,H3) says what three columns are, in any language, unless their headers say otherwise."""
    stated: dict[int, str] = {}
    for series in pool:
        stated = _roles_in_a_start(region, series.columns[0]) | stated
    return [
        replace(series, meaning=Meaning((stated[series.columns[0]],), sure=True))
        if series.columns[0] in stated and not series.meaning.sure and "free" not in series.meaning.roles
        else series
        for series in pool
    ]


def _roles_in_a_start(region: Region, column: int) -> dict[int, str]:
    row = region.rows[len(region.rows) // 2]
    formula = region.page.sheet.formulas.get((row, column), "")
    if functions(formula) != {"MAX"} or len(references(formula)) != 2 or {*"+-*/!:"} & {*formula}:
        return {}
    reads = {read.rows[0] - row: read.columns[0] for read in references(formula)}
    roles = {column: "begin", reads[0]: "arrival", reads[-1]: "end"} if reads.keys() == {0, -1} else {}
    return roles if len(roles) == len(MOMENTS) else {}


def _candidates(pool: Pool, role: str) -> list[Series]:
    """The columns that may have a role, the likeliest first."""
    found = [series for series in pool if _may_be(series, role, pool)]
    if forced := [series for series in found if series.meaning.forced]:
        return forced
    if any(series.meaning.says(role) for series in found):
        found = [series for series in found if "code" not in series.meaning.roles]
    found = _without_carried_ends(found) if role == "end" else found
    return sorted(found, key=lambda series: (-series.meaning.evidence(role), series.clock))[:_MOST_CANDIDATES]


def _may_be(series: Series, role: str, pool: Pool) -> bool:
    """Moments rise down the table, and lengths do not. A clear header outweighs that."""
    said = series.meaning
    if said.says(role) or said.forced:
        return said.says(role)
    if role not in MOMENTS:
        return role in said.roles or (said.allows(role) and not series.rises)
    if series.rises:  # "Service entry time" is no length of service, if it rises.
        return said.allows(role) or (said.says("service") and role != "arrival")
    # Arrivals that were never added up have the values of the gaps.
    repeats = (other is not series and np.array_equal(other.values[1:], series.values[1:]) for other in pool)
    return said.roles[:1] == (role,) and any(repeats)


def _without_carried_ends(ends: Pool) -> list[Series]:
    """Several that often stand still are each one server's."""
    still = [end for end in ends if not end.picks and stands_still(end, max(2, len(end.values) // 4))]
    return [end for end in ends if end not in still or len(still) == 1]


def _evidence(roles: dict[str, Series]) -> float:
    return sum(series.meaning.evidence(role) for role, series in roles.items())


class _Namer:
    def __init__(self, region: Region, pool: Pool, servers: Servers | None) -> None:
        """`servers` are those that blocks of columns show."""
        self._region, self._servers = region, servers
        self._pool = [
            series for series in pool if series.filled.any() and not series.meaning.says("customer")
        ]
        self._slack = NOISE
        self._free = cache(self._free_times)

    def stages(self) -> list[Stage]:
        """The stages in order, with their outcomes and servers."""
        first = self._first_stage()
        if not first:
            return []
        stages = self._with_later([self._earliest(first, self._pool)])
        if limits := self._limits():
            stages = max(
                stages, self._between(limits), key=lambda option: sum(stage.score for stage in option)
            )
        for stage in stages:
            stage.servers = servers_of(self._region, stage, stages, self._spare(stages), self._servers)
        if len(stages) == 1:
            _add_named_moments(stages[0], self._spare(stages))
        Outcomes(self._slack).assign(self._region, stages, self._spare(stages))
        return stages

    def _spare(self, stages: Sequence[Stage]) -> list[Series]:
        taken = set().union(*(stage.columns for stage in stages))
        return [series for series in self._pool if taken.isdisjoint(series.columns)]

    def _fit(self, found: Array, expected: Array) -> float:
        return agreement(found, expected, self._slack)

    def _credit(self, found: Array, expected: Array) -> float:
        share = self._fit(found, expected)
        return share if share >= thresholds.FITS else 0.0

    def _first_stage(self) -> Stage | None:
        """Where each cell is rounded on its own, sums are out by one in the last place. That is tried too."""
        exact = self._best(self._pool, None)
        step = exact.step if exact else rounding_step(self._pool)
        if not step or (exact and _needs_no_rounding(exact)):
            return exact
        self._slack = step + NOISE
        loose = self._best(self._pool, None)
        if (
            not exact
            or step <= thresholds.FINE_STEP
            or (loose and loose.is_rounded and loose.roles != exact.roles)
        ):
            return loose or exact
        self._slack = self._slack if exact.is_rounded else NOISE
        return exact

    def _earliest(self, stage: Stage, pool: Pool) -> Stage:
        """The stage that fits best may be a later one, whose arrivals are the ends of the one before."""
        rest = [series for series in pool if stage.columns.isdisjoint(series.columns)]
        feeds_it = any(self._credit(end.values, stage.arrival) for end in rest if end.meaning.allows("end"))
        other = self._best(rest, None) if feeds_it else None
        return self._earliest(other, rest) if other and _comes_before(other, stage) else stage

    def _with_later(self, stages: list[Stage]) -> list[Stage]:
        while later := self._best(self._spare(stages), stages[-1]):
            stages.append(later)
        return stages

    def _limits(self) -> list[int]:
        """The columns at which the headers of a service start again, as they do for a further stage."""
        limits, seen = list[int](), set[str]()
        for series in sorted(self._pool, key=lambda series: series.columns):
            if series.meaning.first in _OF_A_SERVICE and series.filled.mean() > thresholds.FITS:
                if series.meaning.first in seen and len(seen) > 1:
                    limits, seen = [*limits, series.columns[0]], set()
                seen.add(series.meaning.first)
        return limits if len(seen) > 1 else limits[:-1]

    def _between(self, limits: Sequence[int]) -> list[Stage]:
        """A stage before each limit, and any after the last. Sums alone may mix stages that have mistakes."""
        stages: list[Stage] = []
        for limit in limits:
            pool = [series for series in self._spare(stages) if series.columns[0] < limit]
            if not (stage := self._best(pool, stages[-1] if stages else None)):
                return []
            stages.append(stage)
        return stages if len(self._with_later(stages)) > len(limits) else []

    def _best(self, pool: Pool, before: Stage | None) -> Stage | None:
        """The likeliest stage among these columns: the first, or one that follows `before`."""
        shortlist = self._shortlist(pool, before)
        if before or not shortlist:
            return next((stage for stage in shortlist if before and self._follows(stage, before)), None)
        first, *others = shortlist
        first.is_ambiguous = any(
            first.score - other.score < _EQUAL and _is_a_rival(first, other) for other in others
        )
        return first

    def _shortlist(self, pool: Pool, before: Stage | None) -> list[Stage]:
        arrivals = (
            [self._handed_on(pool, before)]
            if before
            else sorted(self._arrivals(pool), key=lambda a: -a.score)
        )
        stages = [
            self._stage(arriving, serving)
            for serving, arriving in product(self._services(pool), arrivals)
            if not {*serving.roles.values()} & {*arriving.roles.values()}
        ]
        stages += [] if before else self._waits_alone(pool, arrivals)
        shortlist = sorted(stages, key=lambda stage: -stage.score)[:_SHORTLIST]
        for stage in shortlist:
            stage.score += Outcomes(self._slack).support(stage, pool) / 2
        return sorted(shortlist, key=lambda stage: (-round(stage.score, 6), np.nansum(stage.begin)))

    def _services(self, pool: Pool) -> list[_Services]:
        """The likeliest starts, lengths and ends of service. Any two give the third."""
        options = product(*([*_candidates(pool, role), None] for role in _OF_A_SERVICE))
        choices = (
            {role: series for role, series in zip(_OF_A_SERVICE, option, strict=True) if series}
            for option in options
        )
        found = [self._service(roles) for roles in choices if len({*roles.values()}) == len(roles) > 1]
        return sorted(filter(None, found), key=lambda serving: -serving.score)[: _SHORTLIST * _SHORTLIST]

    def _service(self, roles: dict[str, Series]) -> _Services | None:
        values = {role: series.values for role, series in roles.items()}
        begin = values["begin"] if "begin" in roles else values["end"] - values["service"]
        end = values["end"] if "end" in roles else begin + values["service"]
        if len(roles) < len(_OF_A_SERVICE):
            goes_backwards = np.mean(end < begin - self._slack) > 1 - thresholds.FITS
            return None if goes_backwards else _Services(roles, begin, end, _evidence(roles))
        credit = self._credit(end - begin, values["service"])
        is_named = all(role in series.meaning.roles for role, series in roles.items())
        return _Services(roles, begin, end, _evidence(roles) + credit) if credit or is_named else None

    def _handed_on(self, pool: Pool, before: Stage) -> _Arrivals:
        """The ends of the stage before, with any column that shows them again as arrivals."""
        again = [s for s in pool if "arrival" in s.meaning.roles and self._credit(s.values, before.end)]
        return _Arrivals({"arrival": again[0]} if again else {}, before.end, 0.0)

    def _arrivals(self, pool: Pool) -> Iterator[_Arrivals]:
        gaps = _candidates(pool, "interarrival")
        for arrival in _candidates(pool, "arrival"):
            scores = {gap: self._gap_score(arrival, gap) for gap in gaps if gap is not arrival}
            best = max(scores, key=scores.__getitem__, default=None)
            roles = {"interarrival": best} if best and scores[best] > 0 else {}
            score = max([0.0, *scores.values()]) + arrival.meaning.evidence("arrival")
            yield _Arrivals(roles | {"arrival": arrival}, arrival.values, score)
        for gap in (gap for gap in gaps if "interarrival" in gap.meaning.roles and not gap.rises):
            times = np.nancumsum(np.append(0, gap.values[1:]))
            yield _Arrivals({"interarrival": gap}, times, gap.meaning.evidence("interarrival"))

    def _gap_score(self, arrival: Series, gap: Series) -> float:
        """A gap is since the previous customer, or until the next."""
        steps = arrival.values - previous(arrival.values)
        credit = max(self._credit(steps, gap.values), self._credit(steps, previous(gap.values)))
        is_repeated = (
            "interarrival" in gap.meaning.roles
            and not gap.rises
            and self._fit(arrival.values, gap.values) == 1
        )
        is_gap = credit or is_repeated or gap.meaning.says("interarrival")
        return credit + gap.meaning.evidence("interarrival") if is_gap else 0.0

    def _stage(self, arriving: _Arrivals, serving: _Services) -> Stage:
        (roles, begin, end, score), arrival, sample = serving, arriving.times, thresholds.SAMPLE_ROWS
        if arriving.roles.keys() == {"interarrival"}:
            arrival = arrival + np.nan_to_num(begin[0])
        starts = (np.maximum(arrival[:sample], free) for free in self._free(end[:sample].tobytes()))
        queue_fit = max(self._credit(begin, start) for start in starts)
        # Starts that are all the ends before them fit any column of small numbers as the arrivals.
        score += arriving.score + thresholds.QUEUE_RULE * max(queue_fit, self._credit(begin, previous(end)))
        return Stage(arriving.roles | roles, arrival, begin, end, score, queue_fit)

    def _free_times(self, ends: bytes) -> list[Array]:
        teams = [self._servers] if self._servers else [Servers.unnamed(count) for count in _POOLED]
        served = np.frombuffer(ends)
        return [team.free_times(np.where(served == 0, np.nan, served)) for team in teams]

    def _waits_alone(self, pool: Pool, arrivals: Sequence[_Arrivals]) -> Iterator[Stage]:
        """A table with neither starts nor ends, which only its headers can show."""
        named = ([series for series in pool if series.meaning.first == role] for role in ("service", "wait"))
        for service, wait in product(*named):
            score = service.meaning.evidence("service") - thresholds.HEADER_SAYS
            for arriving in arrivals:
                begin = arriving.times + np.nan_to_num(wait.values)
                yield self._stage(
                    arriving, _Services({"service": service}, begin, begin + service.values, score)
                )

    def _follows(self, stage: Stage, before: Stage) -> bool:
        """Whether it is a further service, and not the same one shown again."""
        if "service" not in stage.roles or self._credit(stage.end, before.end):
            return False
        if not stage.is_named:
            adds_up = stage.roles.keys() >= {*_OF_A_SERVICE} and self._credit(
                stage.end - stage.begin, stage.roles["service"].values
            )
            is_after = (stage.begin >= before.end - self._slack) & bool(
                adds_up and stage.queue_fit >= thresholds.FITS_WELL
            )
        else:  # One that begins without MAX may end before the stage before it does.
            is_after = stage.end > (0 if self._fit(stage.begin, previous(stage.end)) == 1 else before.end)
        served = max(int(np.sum(stage.end > 0)), int(np.sum(before.end > 0)), 1)
        return bool(np.sum(is_after & (before.end > 0)) >= thresholds.FITS * served)


def _needs_no_rounding(stage: Stage) -> bool:
    return (
        stage.queue_fit >= thresholds.FITS_WELL and len(stage.roles) > len(MOMENTS) and not stage.is_rounded
    )


def _comes_before(stage: Stage, later: Stage) -> bool:
    is_earlier = np.nanmean(stage.arrival < later.arrival - NOISE) >= thresholds.FITS
    return bool(is_earlier and (stage.queue_fit or stage.is_named) and "service" in stage.roles)


def _is_a_rival(first: Stage, other: Stage) -> bool:
    """Whether it gives the same roles to other columns. A time shown again as a clock time is no rival."""
    if first.roles.keys() != other.roles.keys() or first.roles == other.roles:
        return False
    return all(series.clock == first.roles[role].clock for role, series in other.roles.items())


def _add_named_moments(stage: Stage, spare: Pool) -> None:
    """The one column with a clear header for a start or an end has that role, even if its sums fail."""
    clocks = {series.clock for role, series in stage.roles.items() if role in MOMENTS}
    for role in {"begin", "end"} - stage.roles.keys():
        named = [series for series in spare if series.meaning.says(role) and series.rises]
        if len(named) == 1 and named[0].clock in clocks:
            stage.roles[role] = named[0]
            setattr(stage, role, named[0].values)
