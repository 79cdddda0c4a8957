"""Checks one table from end to end."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from tablegen.grading.freeform.choices import judge_choices
from tablegen.grading.freeform.conventions import Settler
from tablegen.grading.freeform.doubts import weigh_doubts
from tablegen.grading.freeform.draws import Draws
from tablegen.grading.freeform.echoes import judge_echoes
from tablegen.grading.freeform.found import Found
from tablegen.grading.freeform.headers import OUTCOMES, TITLES, meaning
from tablegen.grading.freeform.judging import Conventions
from tablegen.grading.freeform.regions import headers_above
from tablegen.grading.freeform.series import Series
from tablegen.grading.freeform.ties import Figure
from tablegen.grading.freeform.tracks import Judgement, State
from tablegen.grading.freeform.wording import Wording
from tablegen.grading.mistakes import Mistake, spans
from tablegen.reading import position
from tablegen.rules.slips import Slip

_MAY_BE_CHANCE = (Slip.SWAPPED, Slip.WAIT_WITH_SERVICE, Slip.WITHOUT_WAIT, Slip.NOT_CUMULATIVE)


@dataclass
class Checked:
    found: Found
    how: Conventions
    result: Judgement
    draws: Sequence[Draws]
    echoes: dict[Series, str]
    figures: list[Figure] = field(default_factory=list)
    doubt: str = ""  # another reading that fits as well

    @property
    def customers(self) -> list[int]:
        """The rows of customers: not an opening row, nor those that are only numbered."""
        own, unserved = self.result.own, self.result.unserved
        return [
            index
            for index in range(len(self.found.region.rows))
            if not (index == 0 and not own["service"][0] and not self.found.region.customer(0))
            and (index not in unserved or own["arrival"][index] is not None)
        ]

    def cell(self, role: str, index: int) -> str:
        series = self.found.reading.roles.get(role)
        column = series.column(index) if series else self.how.servers.column or 0
        return self.found.region.page.cell(self.found.region.rows[index], column)

    def mistakes(self) -> list[Mistake]:
        wording = Wording(self.found, self.how, self.result)
        counts = Counter((blame.column, blame.slip) for blame in self.result.blames)
        sheet, rows = self.found.region.page.sheet, self.found.region.rows
        # One typed number may look like a usual mistake by chance.
        blames = [
            replace(b, slip=Slip.OTHER)
            if b.slip in _MAY_BE_CHANCE
            and counts[b.column, b.slip] == 1
            and (rows[b.index], b.column) not in sheet.formulas
            else b
            for b in reversed(self.result.blames)
        ]
        cells = {mistake.cell: mistake for mistake in map(wording.mistake, blames)}
        return sorted(cells.values(), key=lambda mistake: position(mistake.cell))

    def carried(self) -> list[str]:
        return [
            self.cell(role, index)
            for role, states in self.result.states.items()
            for index, state in states.items()
            if state is State.CARRIED and role != "server"
        ]

    def assumed(self) -> list[str]:
        lookups = [
            f"{self.found.name(draws.target)} is looked up by {self.found.name(draws.source)} "
            f"in {' and '.join(dict.fromkeys(draws.places.values()))}."
            for draws in self.draws
        ]
        echoes = [f"{self.found.name(series)} shows {what}." for series, what in self.echoes.items()]
        doubts = [f"{self.doubt} Settle it with --columns, as in arrival=C,begin=E."] * bool(self.doubt)
        general = Wording(self.found, self.how, self.result).assumptions()
        return [*general, *self.result.assumed, *lookups, *echoes, *doubts]

    def unchecked(self) -> list[str]:
        return [*self.result.unchecked, *self._unchecked_cells(), *self._unchecked_columns()]

    def _unchecked_cells(self) -> Iterator[str]:
        region, roles = self.found.region, self.found.reading.roles
        rows = set(self.customers)
        if unserved := sorted(region.rows[index] for index in self.result.unserved & rows):
            listed = ", ".join(map(str, unserved[:12])) + (", ..." if len(unserved) > 12 else "")
            yield f"Rows that are not worked out, or are of a customer who leaves unserved: {listed}."
        empty = [
            self.cell(role, index)
            for role, series in roles.items()
            for index in rows - self.result.unserved
            if (region.rows[index], series.column(index)) not in region.page.sheet.values
            and index not in self.result.states.get(role, ())
            and (index or role not in ("interarrival", "idle"))
        ]
        if empty:
            yield f"Empty cells: {spans(empty)[:200]}."
        if unsure := [
            f.page.cell(*f.place)
            for f in self.figures
            if not f.right and not f.mistake and f.page is region.page
        ]:
            yield f"Figures that may be settings, theory or defined in another way: {spans(unsure)[:200]}."

    def _unchecked_columns(self) -> Iterator[str]:
        roles, columns = self.found.reading.roles, self.found.reading.columns
        drawn = {draws.role for draws in self.draws} | set(self.result.states)
        if given := [
            self.found.name(roles[role])
            for role in ("interarrival", "service")
            if role in roles and role not in drawn
        ]:
            yield f"The values drawn for {' and '.join(given)}."
        if empty := list(self._empty_columns()):
            yield f"Columns left empty: {'; '.join(empty)}."
        used = {column for draws in self.draws for column in draws.source.columns}
        others = [
            self.found.name(series)
            for series in self.found.spare
            if series not in self.echoes
            and series.columns[0] not in used
            and series.filled.any()
            and series.meaning.roles[:1] not in (("customer",), ("random",))
            and (min(columns) < series.columns[0] < max(columns) or series.filled.mean() > 0.8)
        ]
        if others:
            yield f"Other columns: {'; '.join(others[:12])}{'; ...' if len(others) > 12 else ''}."

    def _empty_columns(self) -> Iterator[str]:
        region, reading = self.found.region, self.found.reading
        page, rows = region.page, region.rows
        near = range(min(reading.columns), max(reading.columns) + len(OUTCOMES) + 1)
        empty = [c for c in near if not any((row, c) in page.sheet.values for row in rows)]
        for column, header in headers_above(page, rows[0], sorted({*empty, *reading.columns})).items():
            said = meaning(header).roles[:1]
            if column in empty and set(said) & (TITLES.keys() - reading.roles.keys()):
                yield f"{header} ({'row' if page.sideways else 'column'} {page.line(column)})"


@dataclass(frozen=True)
class Demands:
    """What a scenario lays down: one first-come line that nobody leaves, and these."""

    tolerance: float
    server_choice: str


def check_table(
    found: Found, draws: Sequence[Draws], names: dict[str, str], demands: Demands | None = None
) -> Checked:
    """Judge by each reading that fits. Where they differ, the student has the benefit of the doubt."""
    readings = [found, *(replace(found, reading=rival) for rival in found.rivals)]
    first, *others = (_judge(each, draws if each is found else (), names, demands) for each in readings)
    if not others:
        return first
    best = first if draws else min(first, *others, key=lambda each: len(each.result.blames))
    other = others[0] if best is first else first
    best.doubt = f"Another reading fits equally: {_differences(other.found, best.found)}."
    return best


def _judge(found: Found, draws: Sequence[Draws], names: dict[str, str], demands: Demands | None) -> Checked:
    settler = Settler(
        found,
        {each.role: each.right_values() for each in draws},
        strict=bool(demands),
        slack=demands.tolerance if demands else 0.0,
    )
    settler.settle()
    how, result = settler.how, settler.result
    echoes = judge_echoes(found, how, result)
    if not demands:
        weigh_doubts(found, how, result, names)
    judge_choices(found, how, result, demands.server_choice if demands else None)
    misplaced = {blame.index for blame in result.against("server")} | result.unserved
    for each in draws:
        for index in each.hits:
            result.states.setdefault(each.role, {})[index] = State.RIGHT
        for blame in each.blames(found):
            if blame.role == "interarrival" or blame.index not in misplaced:
                result.blame(blame)
    return Checked(found, how, result, draws, echoes)


def _differences(table: Found, other: Found) -> str:
    theirs = {role: series.columns for role, series in other.reading.roles.items()}
    return (
        ", ".join(
            f"{TITLES[role]} in {'+'.join(map(table.region.page.line, series.columns))}"
            for role, series in table.reading.roles.items()
            if theirs.get(role) != series.columns
        )
        or "the same with fewer columns"
    )
