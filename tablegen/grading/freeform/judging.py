"""Walks down a table, judging the times that each row hands on to the next."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from tablegen.grading.freeform.formulas import comes_before, reads
from tablegen.grading.freeform.found import Found
from tablegen.grading.freeform.series import NOISE
from tablegen.grading.freeform.servers import Servers
from tablegen.grading.freeform.slips import queue_slip
from tablegen.grading.freeform.tracks import Blame, Judgement, Track
from tablegen.grading.matching import is_error
from tablegen.rules.slips import Slip
from tablegen.rules.words import shown as quoted

_START = "max(arrival, free)"
# The cell that shows when service begins is not always a column of that name. For each that it may be:
# the row's steps, each a role and its rules. A step without a column is worked out and not judged.
_STEPS = {
    "begin": {"begin": [_START], "end": ["begin + service"]},
    "wait": {
        "wait": ["max(0, free - arrival)"],
        "begin": ["arrival + wait", _START],
        "end": ["begin + service", f"{_START} + service"],
    },
    "end": {"end": [f"{_START} + service"], "begin": ["end - service"]},
    "time_in_system": {
        "time_in_system": [f"{_START} + service - arrival"],
        "end": ["arrival + time_in_system"],
        "begin": ["end - service"],
    },
}
Frees = list[float | None]


@dataclass(frozen=True)
class Conventions:
    servers: Servers
    arrival_order: Sequence[int]
    service_order: Sequence[int]
    slack: float = 0.0
    first_arrival: float = 0.0  # for a table without an arrival column
    gaps_lead: bool = False  # a row's gap is the time to the next customer
    own_lines: bool = False
    lost: frozenset[int] = frozenset()
    looked_up: Mapping[str, Mapping[int, float]] = field(default_factory=dict)  # inputs put right


def carrier(table: Found) -> str:
    """The role whose cells show when service begins."""
    roles, fit = table.reading.roles, table.reading.fit
    if "begin" in roles:
        return "wait" if reads(table, "begin", "wait") and not reads(table, "wait", "begin") else "begin"
    if "end" in roles:
        return "wait" if fit("wait") >= 0.5 and comes_before(table, "wait", "end") else "end"
    if "wait" not in roles or "time_in_system" not in roles:
        return "wait" if "wait" in roles else "time_in_system"
    return "wait" if comes_before(table, "wait", "time_in_system") else "time_in_system"


class Judge:
    def __init__(self, table: Found, conventions: Conventions) -> None:
        self._table, self._roles, self._how = table, table.reading.roles, conventions
        self._rows, self._sheet = table.region.rows, table.region.page.sheet
        self._found = {
            role: [None if math.isnan(x) else x for x in series.values.tolist()]
            for role, series in self._roles.items()
        }
        rows = len(self._rows)
        self.result = Judgement(Track(rows), Track(rows), Track(rows), conventions.slack)
        self._carrier = carrier(table)
        self._service_is_result = reads(table, "service", "end") and not reads(table, "end", "service")
        self._frees: list[Frees] = [[-math.inf] * conventions.servers.count for _ in range(3)]

    def run(self) -> Judgement:
        self._take_inputs()
        self._judge_arrivals()
        for index in self._how.service_order:
            if index in self._table.region.after_gaps:
                self._forget_servers()
            if self._is_served(index):
                self._judge_service(index)
            else:
                self._pass_over(index)
        return self.result

    def _value(self, role: str, index: int) -> float | None:
        return self._found[role][index] if role in self._found else None

    def _cell(self, role: str, index: int) -> object:
        series = self._roles.get(role)
        return self._sheet.values.get((self._rows[index], series.column(index))) if series else None

    def _take_inputs(self) -> None:
        for role in ("interarrival", "service"):
            for index in range(len(self._rows)):
                found = self._value(role, index)
                right = self._how.looked_up.get(role, {}).get(index, found)
                for track, value in zip(self.result.tracks, (found, right, right), strict=True):
                    track[role][index] = value
                if is_error(self._cell(role, index)):
                    self._error(role, index, right, "")

    def _judge_arrivals(self) -> None:
        order = self._how.arrival_order
        gaps_are_results = reads(self._table, "interarrival", "arrival")
        self._judge_first_arrival(order)
        for last, index in pairwise(order):
            for track in () if index in self._table.region.after_gaps else self.result.tracks:
                track["last_arrival"][index] = track["arrival"][last]
                track["gap"][index] = track["interarrival"][last if self._how.gaps_lead else index]
            if gaps_are_results:
                self._give("arrival", index)
                self._step("interarrival", index, ["arrival - last_arrival"])
            else:
                self._step("arrival", index, ["last_arrival + gap"])

    def _judge_first_arrival(self, order: Sequence[int]) -> None:
        """Any first arrival is a convention, unless both its row and the next were built on another."""
        first, second = order[:2]
        if "arrival" not in self._roles:
            for track in self.result.tracks:
                track["arrival"][first] = self._how.first_arrival
            return
        self._give("arrival", first)
        found, begin = self._value("arrival", first), self._value("begin", first)
        later, gap = self._value("arrival", second), self._value("interarrival", second)
        if found is None or begin is None or later is None or gap is None or self._how.gaps_lead:
            return
        if self._same(later - gap, begin) and not self._same(found, begin):
            words = "The first service and the second arrival both count from another time."
            self.result.blame(
                Blame("arrival", first, self._column("arrival", first), begin, Slip.OTHER, words=words)
            )
            self.result.mended["arrival"][first] = self.result.key["arrival"][first] = begin

    def _same(self, first: float, second: float) -> bool:
        return abs(first - second) <= self._how.slack + NOISE

    def _column(self, role: str, index: int) -> int:
        return self._roles[role].column(index)

    def _give(self, role: str, index: int) -> None:
        for track in self.result.tracks:
            track[role][index] = self._value(role, index)

    def _step(self, role: str, index: int, rules: Sequence[str]) -> None:
        result, found = self.result, self._value(role, index)
        expected = [track.apply(rules[0], index) for track in result.tracks]
        if found is None and role == "wait" and not is_error(cell := self._cell(role, index)):
            found = None if cell is None else 0.0
        if found is None:
            for track, value in zip(result.tracks, expected, strict=True):
                track[role][index] = value
            if is_error(self._cell(role, index)):
                self._error(role, index, expected[0], rules[0])
            return
        result.own[role][index] = result.mended[role][index] = found
        result.key[role][index] = found if expected[2] is None else expected[2]
        if expected[0] is None:
            return
        series = self._roles[role]
        if result.agrees(series, found, expected[0]) or result.follows(series, found, rules, index):
            result.accept(role, index, found)
        else:
            slip = self._slip(role, index, found, expected[0])
            result.blame(Blame(role, index, series.column(index), expected[0], slip, rules[0]))
            result.mended[role][index] = expected[1]

    def _slip(self, role: str, index: int, found: float, expected: float) -> Slip:
        row = self.result.own.row(index) | {"previous_interarrival": self._value("interarrival", index - 1)}
        slip = queue_slip(role, found, expected, row)
        if role != "begin" or slip not in (Slip.OTHER, Slip.SIGN):
            return slip
        if found < (row["arrival"] or 0):
            return Slip.BEFORE_ARRIVAL
        return Slip.OVERLAP if found < expected else Slip.NEEDLESS_WAIT

    def _error(self, role: str, index: int, expected: float | None, rule: str) -> None:
        """Only the first error value of a chain is a cause."""
        errors = self.result.errors
        if rule and errors & {index, index - 1}:
            self.result.carry(role, index)
        else:
            self.result.blame(Blame(role, index, self._column(role, index), expected, Slip.ERROR, rule))
        errors.add(index)

    def _is_served(self, index: int) -> bool:
        if index in self._how.lost:
            return False
        shown: list[str] = [role for role in ("begin", "end") if role in self._roles] or ["service"]
        if any(is_error(self._cell(role, index)) for role in shown):
            return True
        values = [self._value(role, index) for role in shown]
        if shown[0] == "begin" and values[0] is None and self._cell("begin", index) not in (None, ""):
            return False
        arrives_at_zero = not self.result.own["arrival"][index] or shown == ["service"]
        return any(values) or (arrives_at_zero and 0 in values)

    def _pass_over(self, index: int) -> None:
        self.result.unserved.add(index)
        if index in self._how.lost or index == 0:
            return
        shown = [self._roles[role] for role in ("begin", "end") if role in self._roles] or [
            self._roles["service"]
        ]
        places = [(self._rows[index], column) for series in shown for column in series.columns]
        # A row left empty, or filled for two servers, may have kept any of them busy.
        is_empty = not any(place in self._sheet.values for place in places)
        if is_empty or (shown[0].picks and any(map(self._table.region.page.numbers.get, places))):
            self._forget_servers()

    def _forget_servers(self) -> None:
        self._frees = [[None] * len(frees) for frees in self._frees]

    def _judge_service(self, index: int) -> None:
        chosen = self._how.servers.of(index)
        better = self._better_server(index, chosen)
        seats = [self._seat(place, index, chosen, better is not None) for place in range(3)]
        self.result.free_before[index] = list(self._frees[0])
        for role, rules in _STEPS[self._carrier].items():
            if role == "end" and self._service_is_result:
                self._give("end", index)
                self._step("service", index, ["end - begin"])
            elif role == self._carrier and self._opens_late(index):
                self._give(role, index)
            else:
                self._step(role, index, rules)
        if chosen is not None and self._how.servers.count > 1:
            self._judge_server(index, chosen, better)
        for track, frees, seat in zip(self.result.tracks, self._frees, seats, strict=True):
            frees[seat] = track["end"][index]
        self.result.free_after[index] = list(self._frees[0])

    def _opens_late(self, index: int) -> bool:
        """Whether the first customer came early, and was served when the doors opened at a round time."""
        if index or self._carrier != "begin" or not self._roles["begin"].clock:
            return False
        arrival, begin, end, service = (
            self._value(role, 0) for role in ("arrival", "begin", "end", "service")
        )
        if arrival is None or begin is None or end is None or service is None:
            return False
        return (
            begin > arrival and self._same(begin, round(begin / 30) * 30) and self._same(begin + service, end)
        )

    def _first_free(self, place: int) -> int:
        frees = self._frees[place]
        return min(range(len(frees)), key=lambda server: -math.inf if (at := frees[server]) is None else at)

    def _is_soonest(self, place: int, index: int, server: int) -> bool:
        """Whether no other server could begin sooner, as far as can be told."""
        frees, arrival = self._frees[place], self.result.tracks[place]["arrival"][index]
        own = frees[server]
        if arrival is None or own is None or self._how.own_lines:
            return True
        return own <= max(arrival, min(at for at in frees if at is not None)) + self._how.slack + NOISE

    def _better_server(self, index: int, chosen: int | None) -> int | None:
        if chosen is None or any(self._is_soonest(place, index, chosen) for place in range(3)):
            return None
        frees = self._frees[0]
        return next(s for s, at in enumerate(frees) if at is not None and self._is_soonest(0, index, s))

    def _seat(self, place: int, index: int, chosen: int | None, misplaced: bool) -> int:
        """The customer's server on one track. Fills in when it and the others are free."""
        track, frees = self.result.tracks[place], self._frees[place]
        seat = chosen
        if seat is None or (place and (misplaced or place == 2) and not self._is_soonest(place, index, seat)):
            seat = self._first_free(place)
        arrival, known = track["arrival"][index], [at for at in frees if at is not None]
        track["free"][index] = arrival if frees[seat] == -math.inf else frees[seat]
        track["own_free"][index] = None if frees[seat] == -math.inf else frees[seat]
        if len(known) == len(frees):
            track["first_free"][index], track["all_free"][index] = max(0.0, min(known)), max(0.0, *known)
        return seat

    def _judge_server(self, index: int, chosen: int, better: int | None) -> None:
        servers, result = self._how.servers, self.result
        if better is None:
            if servers.column is not None:
                result.accept("server", index, 0)
            return
        shown = self._roles.get("begin", self._roles.get("end", self._roles[self._carrier])).shown
        free, other = self._frees[0][chosen] or 0.0, self._frees[0][better] or 0.0
        soonest = max(other, result.own["arrival"][index] or 0.0)
        overlaps = (result.own["begin"][index] or 0.0) < free - self._how.slack - NOISE
        words = (
            f"{servers.names[chosen]} is busy with an earlier customer until {quoted(shown(free))}, "
            f"but {servers.names[better]} can begin at {quoted(shown(soonest))}."
        )
        slip = Slip.OVERLAP if overlaps else Slip.NEEDLESS_WAIT
        if servers.column is not None:
            name = servers.names[better].removeprefix("server ")
            result.blame(Blame("server", index, servers.column, name, slip, words=words))
            return
        role = self._carrier
        result.withdraw([blame for blame in result.blames[-3:] if (blame.role, blame.index) == (role, index)])
        expected = result.mended.apply(_STEPS[role][role][0], index)
        result.blame(Blame(role, index, self._column(role, index), expected, slip, words=words))
