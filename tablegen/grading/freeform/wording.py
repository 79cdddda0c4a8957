"""Turns blamed cells into mistakes that a student can read, and conventions into sentences."""

from collections.abc import Iterator

from tablegen.grading.freeform.found import Found
from tablegen.grading.freeform.headers import MOMENTS, TITLES
from tablegen.grading.freeform.judging import Conventions
from tablegen.grading.freeform.series import NOISE, Series
from tablegen.grading.freeform.slips import explain
from tablegen.grading.freeform.tracks import HELPERS, NAMES, Blame, Judgement
from tablegen.grading.mistakes import Mistake, Shown
from tablegen.rules.model import MAIN, Column, Model, Table
from tablegen.rules.program import Program
from tablegen.rules.words import describe, shown

_LONGEST_TITLE = 40
# The column in whose manner each helper's value is written.
_LIKE = {"last_arrival": "arrival", "gap": "interarrival", "next_begin": "begin"}


class Wording:
    def __init__(self, table: Found, how: Conventions, result: Judgement) -> None:
        self._table, self._how, self._result = table, how, result
        self._roles = table.reading.roles
        self._programs: dict[str, Program] = {}

    def mistake(self, blame: Blame) -> Mistake:
        page, row = self._table.region.page, self._table.region.rows[blame.index]
        series = self._series(blame)
        found: Shown = page.sheet.value(row, blame.column)
        if (row, blame.column) in page.numbers:
            found = (
                series.shown(float(series.values[blame.index]))
                if series.clock
                else page.numbers[row, blame.column]
            )
        expected: Shown = (
            series.shown(blame.expected) if isinstance(blame.expected, float) else blame.expected
        )
        words = blame.words[:1].upper() + blame.words[1:]
        if blame.rule and expected is not None:
            words = f"{words} It should be {self._rule(blame)}: {shown(expected)}.".lstrip()
        elif blame.role == "echo":
            words += f" Here that is {shown(expected)}."
        header = self._table.region.headers[blame.column] or TITLES.get(blame.role, page.line(blame.column))
        why = explain(blame.slip, found, words)
        return Mistake(
            page.sheet.name, page.cell(row, blame.column), header, found, expected, why, blame.slip
        )

    def _series(self, blame: Blame) -> Series:
        return self._roles.get(blame.role) or next(
            s for s in self._table.frame.series if s.columns == (blame.column,)
        )

    def _rule(self, blame: Blame) -> str:
        if blame.rule not in self._programs:
            columns = [Column(name=name, title=self._title(name)) for name in NAMES]
            columns.append(Column(name="blamed", title="", rule=blame.rule))
            model = Model("", parts=[Table(name=MAIN, sheet="", rows=1, columns=columns)])
            self._programs[blame.rule] = Program(model)
        row = self._result.own.row(blame.index)
        if blame.role == "begin" and row["own_free"] is None and row["arrival"] is not None:
            return f"{self._title('arrival')}, as the server has had no customer yet"
        values = {f"{MAIN}.{name}": [self._shown(name, value, blame.role)] for name, value in row.items()}
        return describe(self._programs[blame.rule], f"{MAIN}.blamed", 0, values)

    def _shown(self, name: str, value: float | None, role: str) -> float | str | None:
        like = _LIKE.get(name, role if name == "so_far" else "end" if name in HELPERS else name)
        kin = MOMENTS if like in MOMENTS else ("service", "wait")
        series = next((self._roles[each] for each in (like, *kin) if each in self._roles), None)
        return series.shown(value) if series and value is not None else value

    def _title(self, name: str) -> str:
        if name in ("free", "own_free") and self._how.servers.count > 1:
            return "the time the server is free" if self._how.servers.chosen else HELPERS["first_free"]
        if name in HELPERS:
            return HELPERS[name].format_map({role: self._title(role) for role in TITLES})
        series = self._roles.get(name)
        clear = (
            series
            and name in series.meaning.roles[:1]
            and not series.picks
            and len(series.header) <= _LONGEST_TITLE
        )
        return series.header.partition("(")[0].strip() or TITLES[name] if series and clear else TITLES[name]

    def assumptions(self) -> Iterator[str]:
        servers, own = self._how.servers, self._result.own
        if servers.count == 1:
            yield "One server."
        elif servers.chosen:
            yield f"{servers.count} servers: {', '.join(servers.names)}."
        else:
            yield f"{servers.count} servers, going by the times alone. --servers changes this."
        if self._table.frame.note:
            yield self._table.frame.note
        first = next((i for i in self._how.arrival_order if i not in self._result.unserved), 0)
        if (arrival := self._result.mended["arrival"][first]) is not None:
            yield f"The first customer arrives at {shown(self._shown('arrival', arrival, ''))}."
            if "idle" in self._roles and arrival > NOISE and own["idle"][first] is not None:
                how = "counted from the opening" if own["idle"][first] else "taken as 0"
                yield f"The first idle time is {how}."
