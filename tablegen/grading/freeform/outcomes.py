"""Judges the columns that nothing else depends on: waits, times in the system and idle times."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

from tablegen.grading.freeform.formulas import reads
from tablegen.grading.freeform.found import Found
from tablegen.grading.freeform.headers import OUTCOMES, ideas
from tablegen.grading.freeform.judging import Conventions, carrier
from tablegen.grading.freeform.series import NOISE, Series
from tablegen.grading.freeform.slips import queue_slip
from tablegen.grading.freeform.tracks import Blame, Judgement, State
from tablegen.grading.matching import as_number, is_error, is_nothing
from tablegen.rules.slips import Slip

_UNITS = (60, 1 / 60, 1440, 1 / 1440, 24, 1 / 24, 86400, 1 / 86400)


@dataclass(frozen=True)
class Sense:
    """One thing that a column with this header may rightly show. Any of the rules will do for a cell."""

    rules: tuple[str, ...]
    note: str = ""
    factor: float = 1.0


_USUAL = {
    "wait": ("begin - arrival", "max(0, begin - arrival)", "max(0, free - arrival)"),
    "time_in_system": ("end - arrival", "wait + service"),
    "idle": ("begin - own_free", "max(0, begin - own_free)", "max(0, arrival - own_free)"),
}
# The ideas of "InService" and "Busy", which stand for no time however they are used.
_MEANS_NONE = {"wait": frozenset({"service"}), "idle": frozenset({"utilisation"})}
_FLAGGED = {"wait": ("free", "arrival"), "idle": ("arrival", "own_free")}


def judge_outcomes(table: Found, how: Conventions, result: Judgement) -> None:
    served = [index for index in how.service_order if index not in result.unserved]
    for track in result.tracks:
        for index, following in pairwise(served):
            track["next_begin"][index] = track["begin"][following]
    from_total = reads(table, "wait", "time_in_system")
    for role in ("time_in_system", "wait", "idle") if from_total else OUTCOMES:
        if role in table.reading.roles and role != carrier(table):
            _Outcome(table, how, result, role, served).judge()


class _Outcome:
    def __init__(
        self, table: Found, how: Conventions, result: Judgement, role: str, served: list[int]
    ) -> None:
        self._table, self._how, self._result, self._role, self._served = table, how, result, role, served
        self._series, self._values = table.reading.roles[role], table.reading.roles[role].values.tolist()
        values, rows = table.region.page.sheet.values, table.region.rows
        self._cells = {index: values.get((rows[index], self._series.column(index))) for index in served}
        self._usual = Sense(
            _USUAL[role] + ("time_in_system - service",) * reads(table, role, "time_in_system")
        )
        self._positive = self._positive_words()

    def judge(self) -> None:
        sense, wrong = self._usual, self._misses(self._usual)
        if wrong:
            self._fill_running_totals()
        for other in self._senses() if len(wrong) > 1 or (wrong and len(self._served) < 7) else ():
            fewer = self._misses(other)
            if len(fewer) <= len(wrong) // 5 and (other.factor == 1 or len(wrong) > 1):
                sense, wrong = other, fewer
                if not wrong:
                    break
        if sense.note:
            self._result.assumed.append(f"{self._table.name(self._series)} {sense.note}.")
        self._record(sense, set(wrong))

    def _senses(self) -> list[Sense]:
        role, usual = self._role, self._usual.rules
        senses = [Sense(tuple(f"so_far + ({rule})" for rule in usual), "is a running total")]
        numbers = {value for value in self._values if value == value}
        if role in _FLAGGED and numbers and numbers <= {0, self._series.factor}:
            later, earlier = _FLAGGED[role]
            for yes, no in ((1, 0), (0, 1)):
                rules = tuple(f"{yes} if {later} {sign} {earlier} else {no}" for sign in (">", ">="))
                senses.append(Sense(rules, "only says yes or no", 1 / self._series.factor))
        if role == "wait" and "time_in_system" not in self._table.reading.roles:
            if not ideas(self._series.header) & {"queue", "state"}:
                senses.append(Sense(("end - arrival",), "includes the service, as a time in the system does"))
        elif role == "idle" and self._how.servers.count == 1:
            senses.append(Sense(("max(0, next_begin - end)",), "is the idle time after that row's customer"))
        elif role == "idle":
            senses.append(
                Sense(("max(0, arrival - all_free)",), "is the time for which all servers were idle")
            )
            senses.append(Sense(("max(0, arrival - first_free)",), "is that of the server idle longest"))
        return senses + [replace(self._usual, note="is in a unit of its own", factor=unit) for unit in _UNITS]

    def _positive_words(self) -> set[object]:
        """The words that stand for some time, such as "Idle"; all others, such as "Busy", stand for none."""
        votes: Counter[object] = Counter()
        has_amounts = any(value > 1 for value in self._values)
        for index, cell in self._cells.items():
            amount = self._result.own.apply(self._usual.rules[0], index)
            # Either word will do for a server's first customer, and for one who comes as it frees.
            tells = amount is not None and not self._is_tie(index)
            if tells and self._is_word(index) and not (has_amounts and as_number(cell) == 0):
                votes[cell] += 1 if (amount or 0) > NOISE else -1
        none = _MEANS_NONE.get(self._role)
        return {word for word, count in votes.items() if count > 0 and ideas(str(word)) != none}

    def _is_tie(self, index: int) -> bool:
        free, arrival = self._result.own["own_free"][index], self._result.own["arrival"][index]
        return free is not None and arrival is not None and abs(free - arrival) <= NOISE

    def _is_word(self, index: int) -> bool:
        cell = self._cells[index]
        return self._values[index] != self._values[index] and not is_nothing(cell) and not is_error(cell)

    def _found(self, index: int) -> float | None:
        value: float = self._values[index]
        if value == value:
            return value
        cell = self._cells[index]
        return None if is_error(cell) or self._role == "time_in_system" else 0.0

    def _misses(self, sense: Sense) -> list[int]:
        series = self._series.scaled(sense.factor)
        return [
            index
            for index in self._served
            if (found := self._found(index)) is not None
            and self._holds(series, found * sense.factor, sense, index) is False
        ]

    def _fill_running_totals(self) -> None:
        own, _, key = self._result.tracks
        above = total = 0.0
        for index in self._served:
            own["so_far"][index], key["so_far"][index] = above, total
            above = self._found(index) or 0.0
            amount = key.apply(self._usual.rules[0], index)
            total += above if amount is None else amount

    def _holds(self, series: Series, found: float, sense: Sense, index: int) -> bool | None:
        """Whether the cell is right; None if that cannot be told."""
        result = self._result
        expected = result.own.apply(sense.rules[0], index)
        if expected is None:
            return self._first_idle(found, index) if self._role == "idle" and sense is self._usual else None
        if self._is_word(index) and self._role in _FLAGGED:
            tie = self._is_tie(index)
            if tie or self._cells[index] in self._positive:
                return tie or any((t.apply(sense.rules[0], index) or 0) > NOISE for t in result.tracks)
        if result.agrees(series, found, expected) or result.follows(series, found, sense.rules, index):
            return True
        return None if self._cells[index] is None else False

    def _first_idle(self, found: float, index: int) -> bool | None:
        """A server's first idle time may be nothing, or the time since any sensible opening."""
        result, first = self._result, self._how.arrival_order[0]
        if result.own["free"][index] is None or result.own["begin"][index] is None or self._is_word(index):
            return None
        if found == 0:
            return True
        openings = {0.0}
        for track in result.tracks:
            arrival = track["arrival"][first] or 0.0
            openings |= {arrival, arrival - (track["interarrival"][first] or 0.0)}
            if arrival >= 60 and found > 0:
                openings |= {(arrival + NOISE) // step * step for step in (5, 10, 15, 30, 60)}
        begins = {track[role][index] or 0.0 for track in result.tracks for role in ("begin", "arrival")}
        return any(
            result.agrees(self._series, found, begin - start) for begin in begins for start in openings
        )

    def _record(self, sense: Sense, wrong: set[int]) -> None:
        result, role, rule = self._result, self._role, sense.rules[0]
        series = self._series.scaled(sense.factor)
        for index in self._served:
            found, expected = self._found(index), result.own.apply(rule, index)
            result.key[role][index] = result.key.apply(rule, index)
            result.own[role][index] = None if found is None else found * sense.factor
            if is_error(self._cells[index]) and result.errors & {index, index - 1}:
                result.carry(role, index)
            elif index in wrong or is_error(self._cells[index]):
                result.blame(self._blame(sense, index, expected))
                result.mended[role][index] = expected
            elif found is not None and self._holds(series, found * sense.factor, sense, index):
                result.mended[role][index] = found * sense.factor
                result.accept(role, index, found * sense.factor)
                if self._cells[index] in self._positive or "so_far" in rule:
                    result.states[role][index] = State.RIGHT

    def _blame(self, sense: Sense, index: int, expected: float | None) -> Blame:
        role, column, own = self._role, self._series.column(index), self._result.own
        rule = sense.rules[0]
        if expected is not None and expected < 0 and role in _FLAGGED:
            expected, rule = 0.0, f"max(0, {rule})"
        found = self._cells[index] if is_error(self._cells[index]) else self._found(index)
        slip = queue_slip(role, found, expected, own.row(index) | {"free": own["own_free"][index]})
        if expected is None and slip is not Slip.ERROR:
            words = "Before its first customer, a server's idle time is 0 or the time since opening."
            return Blame(role, index, column, 0.0, slip, words=words)
        return Blame(role, index, column, expected and expected / sense.factor, slip, rule)
