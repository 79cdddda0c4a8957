"""Ties a column of drawn values to the file's own lookup tables, random numbers and lists."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from tablegen.detection import thresholds
from tablegen.detection.headers import ideas, meaning
from tablegen.detection.lookup_tables import Lookup
from tablegen.detection.page import Page
from tablegen.detection.readings import Reading, Source
from tablegen.grading.matching import folded, matches
from tablegen.reading.formulas import Place, Reference, references
from tablegen.rules.model import MAIN, Column, Table

_LONGEST_CODE_LIST = 60
_REACH = 4  # how many columns a value may stand from its code, or from its random number
_IDEAS = {
    "interarrival": {"arrival", "interarrival", "between"},
    "service": {"service", "duration"},
    "demand": {"demand"},
    "lead": {"lead"},
}
_UNSURE = "No header or formula ties it to these numbers, so it may be drawn in another way."
Tables = dict[object, Lookup]  # by group of rows, such as a server's


@dataclass(frozen=True)
class Listed:
    """A column of cells, with a value for each row of a reading."""

    header: str
    places: Sequence[Place]
    values: Sequence[float | str | None]

    @cached_property
    def numbers(self) -> list[float]:
        return [value for value in self.values if isinstance(value, float)]

    @cached_property
    def scale(self) -> float:
        """1 for fractions, 100 for two digits, and so on; 0 if they are no random numbers."""
        numbers = self.numbers
        if len(numbers) < (1 if self.is_named else len(self.values) / 2) or min(numbers, default=-1) < 0:
            return 0
        if not all(map(float.is_integer, numbers)):
            return int(max(numbers) <= 1)
        return next((top for top in (10, 100, 1000) if 1 < max(numbers) <= top), 0)

    @cached_property
    def last_place(self) -> float:
        """By how much a fraction may have been rounded for show."""
        texts = (f"{value:.6f}".rstrip("0") for value in self.numbers)
        return 10.0 ** -max(len(text.partition(".")[2]) for text in texts) if self.scale == 1 else 0.0

    @property
    def is_random(self) -> bool:
        """Whether they are surely random numbers: small whole ones may be codes."""
        return bool(self.scale) and (self.scale != 10 or self.is_named)

    @property
    def is_named(self) -> bool:
        return "random" in ideas(self.header)

    def allowed(self, lookup: Lookup, row: int) -> list[float]:
        """The values that a row's random number may give."""
        if not isinstance(number := self.values[row], float):
            return []
        picked = (
            bands.rows_for(number, self.scale, 0.0 if bands.stated else self.last_place)
            for bands in lookup.bands
        )
        return [lookup.values[place] for places in picked for place in places]


def listed(page: Page, column: int, rows: Sequence[int], header: str) -> Listed:
    values = [page.numbers.get((row, column), page.word(row, column) or None) for row in rows]
    return Listed(header, [page.place(row, column) for row in rows], values)


def leaning(text: str, role: str) -> int:
    """1 if a heading speaks of this role alone, -1 if only of others, and else 0."""
    spoken_of = {other for other, words in _IDEAS.items() if words & ideas(text)}
    role = role.removeprefix("listed_")
    return (role in spoken_of) - bool(spoken_of - {role})


class Draws:
    """One drawn column. Rows of different `groups`, such as servers, may have different tables."""

    def __init__(
        self, reading: Reading, role: str, lookups: Sequence[Lookup], groups: Sequence[object]
    ) -> None:
        self._reading, self._role, self._key, self._groups = reading, role, f"{MAIN}.{role}", groups
        source = reading.sources[self._key]
        self._written = source.values
        self._lookups = [lookup for lookup in lookups if lookup.last_cell not in source.places]
        # The first customer often has a gap of 0, which is not drawn.
        self._rows = [
            row for row, value in enumerate(source.values) if type(value) is float and (row or value)
        ]

    def explained(self, others: Sequence[Listed], pages: Sequence[Page], order: Sequence[int]) -> Reading:
        """The reading with a rule for the column, if the file shows how it was drawn.

        `others` may hold its random numbers or codes. `order` gives each row's place in the table.
        """
        coded = (self._by_code(codes, page) for codes in others if self._are_codes(codes) for page in pages)
        copied = (
            self._by_list(page, top, column, order)
            for page in pages
            for top, column in self._tops(page, order)
        )
        return (
            self._looked_up(others)
            or next(filter(None, coded), None)
            or next(filter(None, copied), self._reading)
        )

    def _looked_up(self, others: Sequence[Listed]) -> Reading | None:
        if stated := self._by_formulas(others):
            return self._with_lookup(*stated).stated(self._key)
        options = [
            (share, numbers, tables) for numbers in others for share, tables in self._by_values(numbers)
        ]
        if not options:
            return None
        share, numbers, tables = max(
            options, key=lambda option: (option[0], leaning(option[1].header, self._role))
        )
        reading = self._with_lookup(numbers, tables)
        is_sure = share >= (thresholds.FITS_WELL if numbers.is_named else thresholds.FITS_NEARLY_ALWAYS)
        return reading if is_sure else reading.doubting(self._key, _UNSURE)

    def _by_values(self, numbers: Listed) -> Iterator[tuple[float, Tables]]:
        """One table for all rows, and the best for each group, with the share of the values they give."""
        rows = [row for row in self._rows[: thresholds.SAMPLE_ROWS] if isinstance(numbers.values[row], float)]
        if (
            not numbers.scale
            or len(rows) < thresholds.FEWEST_ROWS_UNNAMED
            or not (hits := self._hits(numbers, rows))
        ):
            return
        for grouping in ([None] * len(self._groups), self._groups):
            best = {group: _best_for(hits, grouping, group) for group in {*grouping}}
            share = sum(row in hits[best[grouping[row]]] for row in rows) / len(rows)
            if share >= (thresholds.FITS_WELL if numbers.is_random else thresholds.FITS_NEARLY_ALWAYS):
                yield share, {group: best[own] for group, own in zip(self._groups, grouping, strict=True)}

    def _hits(self, numbers: Listed, rows: Sequence[int]) -> dict[Lookup, set[int]]:
        """For each table that has some of the values, the rows whose value it gives."""
        values = {self._written[row] for row in rows}
        likely = (lookup for lookup in self._lookups if len(values.intersection(lookup.values)) > 1)
        return {lookup: {row for row in rows if self._is_given(numbers, lookup, row)} for lookup in likely}

    def _is_given(self, numbers: Listed, lookup: Lookup, row: int) -> bool:
        return any(matches(self._written[row], value) for value in numbers.allowed(lookup, row))

    def _by_formulas(self, others: Sequence[Listed]) -> tuple[Listed, Tables] | None:
        """The random numbers and tables that the formulas read; its own, where they read another's."""
        tables, numbers = Tables(), None
        for row in range(len(self._written)):
            if self._groups[row] not in tables and (read := self._read_by(row, others)):
                numbers, tables[self._groups[row]] = read
        if not numbers or tables.keys() != {self._groups[row] for row in self._rows}:
            return None
        return self._own_numbers(numbers, others), {group: self._own_table(group, tables) for group in tables}

    def _read_by(self, row: int, others: Sequence[Listed]) -> tuple[Listed, Lookup] | None:
        """The one random number and the one table that a row's formula reads, if it does nothing more."""
        formula = self._reading.located.formulas.get((self._key, row))
        if not formula or {*"+*/"} & {*formula}:
            return None
        sheet = self._reading.located.places[self._key, row][0]
        reads = [
            replace(read, sheet=read.sheet or sheet) for read in references(formula, self._reading.book.names)
        ]
        used = [numbers for numbers in others if numbers.is_random and _is_read(numbers.places[row], reads)]
        named = [lookup for lookup in self._lookups if any(map(lookup.is_read_by, reads))]
        return (used[0], named[0]) if len(used) == 1 == len({lookup.place for lookup in named}) else None

    def _own_numbers(self, read: Listed, others: Sequence[Listed]) -> Listed:
        own = (
            other
            for other in others
            if other.scale and other.is_named and leaning(other.header, self._role) > 0
        )
        return next(own, read) if leaning(read.header, self._role) < 0 else read

    def _own_table(self, group: object, tables: Tables) -> Lookup:
        """The group's table, unless its caption names another server or its heading another role."""
        read = tables[group]
        own = [
            other
            for other in self._lookups
            if leaning(other.heading, self._role) > 0 and other.page is read.page
        ]
        if not read.is_for(group) and any(map(read.is_for, tables)):
            return next((other for other in own if other.is_for(group)), read)
        return next(iter(own), read) if leaning(read.heading, self._role) < 0 else read

    def _with_lookup(self, numbers: Listed, tables: Tables) -> Reading:
        role, random, distinct = self._role, f"{self._role}_random", list(dict.fromkeys(tables.values()))
        reading, rules = self._with_numbers(numbers, distinct[0]), []
        for place, lookup in enumerate(distinct, 1):
            reading = reading.with_parts(_as_table(f"{role}_{place}", lookup, numbers.scale))
            rules.append(f"lookup({random}, {role}_{place}.start, {role}_{place}.value)")
        by_row = [tables.get(group, distinct[0]) for group in self._groups]
        reading = reading.given(f"{role}_table", [distinct.index(lookup) + 1.0 for lookup in by_row], " ")
        rule = rules[0] if len(rules) == 1 else f"choose({role}_table, {', '.join(rules)})"
        about = "by " + " or ".join(lookup.place for lookup in distinct)
        open_rows = [
            row for row, lookup in enumerate(by_row) if self._is_open(row, numbers.allowed(lookup, row))
        ]
        rule = f"({rule}) if is_number({random}) else stated_{role}"
        return self._with_rule(reading, rule, about, open_rows, distinct)

    def _with_numbers(self, numbers: Listed, lookup: Lookup) -> Reading:
        """The digits 00 stand for 100, unless the table starts from them."""
        top = numbers.scale if numbers.scale > 1 and lookup.bands[0].limits[0][0] != 0 else 0.0
        values, name = [top if number == 0 else number for number in numbers.values], f"{self._role}_random"
        reading = self._reading.given(name, values, random_digits=len(str(int(numbers.scale))) - 1)
        return reading.with_source(
            name, Source(numbers.places, values, numbers.header or "its random number")
        )

    def _is_open(self, row: int, allowed: Sequence[float]) -> bool:
        """Whether nothing is drawn in a row, or it is on a boundary that its table leaves open."""
        return (
            not allowed
            or (len({*allowed}) > 1 and self._written[row] in allowed)
            or not (row or self._written[0])
        )

    def _with_rule(
        self, reading: Reading, rule: str, about: str, taken: Sequence[int], lookups: Sequence[Lookup] = ()
    ) -> Reading:
        reading = reading.with_rule(self._key, rule, about=about, values=()).taking(self._role, taken)
        return replace(reading, drawn={**reading.drawn, self._key: lookups})

    def _repeats(self, values: Sequence[object]) -> bool:
        agreeing = sum(values[row] == self._written[row] for row in self._rows)
        return agreeing >= max(thresholds.FEWEST_ROWS_UNNAMED - 1, thresholds.FITS_WELL * len(self._rows))

    def _are_codes(self, column: Listed) -> bool:
        is_named = "code" in {*meaning(column.header).roles, *ideas(column.header)}
        return is_named and 1 < len({*column.values}) < min(len(self._rows), _LONGEST_CODE_LIST)

    def _by_code(self, codes: Listed, page: Page) -> Reading | None:
        """With the rule that a time is the one listed beside its row's code, if some list says so."""
        labels = [folded(f"{code:g}" if isinstance(code, float) else code or "") for code in codes.values]
        for column, rows in _code_lists(page, codes, {labels[row] for row in self._rows} - {""}):
            for beside in sorted({*range(column - _REACH, column + _REACH + 1)} - {column}):
                times = [page.numbers.get((rows.get(label, 0), beside)) for label in labels]
                if self._repeats(times):
                    corner = f"{page.sheet.name}!{page.cell(min(rows.values()), beside)}"
                    name, about = f"{self._role}_listed", f"the list at {corner} has that for {codes.header}"
                    reading = self._reading.given(name, times, "the listed time")
                    return self._with_rule(reading, name, about, _unlisted(times))
        return None

    def _tops(self, page: Page, order: Sequence[int]) -> Iterator[tuple[int, int]]:
        """Where another list of the same values would have its first row. It may lack the first gap."""
        own, most = set(self._reading.sources[self._key].places), len(order) + 2
        for row, column in page.numbers:
            is_top = (row - 1, column) not in page.numbers and (row + most // 2, column) in page.numbers
            if is_top and own.isdisjoint(page.place(row + down, column) for down in range(3)):
                yield from ((row, column), (row - 1, column))

    def _by_list(self, page: Page, top: int, column: int, order: Sequence[int]) -> Reading | None:
        """With the rule that the column repeats a list elsewhere, drawn from the numbers beside it."""
        rows, name = [top + row for row in order], f"listed_{self._role}"
        header = page.word(top - 1, column) or page.word(top, column) or f"column {page.line(column)}"
        copies = listed(page, column, rows, header)
        if not self._repeats(copies.values):
            return None
        values = [value if isinstance(value, float) else None for value in copies.values]
        reading = self._reading.given(name, values).with_source(name, Source(copies.places, values, header))
        rule = f"{name} if is_number({name}) else stated_{self._role}"
        reading = self._with_rule(
            reading, rule, f"the same as in the list of {header}", [0, *_unlisted(values)]
        )
        near = sorted({*range(column - _REACH + 1, column + _REACH - 1)} - {column})
        beside = [
            listed(page, other, rows, page.word(top - 1, other) or page.word(top, other)) for other in near
        ]
        return Draws(reading, name, self._lookups, self._groups)._looked_up(beside)


def _unlisted(values: Sequence[float | None]) -> list[int]:
    return [row for row, value in enumerate(values) if value is None]


def _best_for(hits: dict[Lookup, set[int]], grouping: Sequence[object], group: object) -> Lookup:
    return max(hits, key=lambda lookup: sum(grouping[row] == group for row in hits[lookup]))


def _is_read(place: Place, reads: Sequence[Reference]) -> bool:
    return any(read.sheet == place[0] and read.is_cell and read.covers(*place[1:]) for read in reads)


def _as_table(name: str, lookup: Lookup, scale: float) -> Table:
    bands = lookup.bands[0]
    starts = [low if bands.stated else low * scale + (0.5 if scale > 1 else 0) for low, _ in bands.limits]
    columns = [
        Column(name="start", title="From", values=[0.0, *starts[1:]]),
        Column(name="value", title="Value", values=lookup.values),
    ]
    return Table(name=name, sheet="Inputs", rows=len(starts), columns=columns)


def _code_lists(page: Page, codes: Listed, wanted: set[str]) -> Iterator[tuple[int, dict[str, int]]]:
    """Each other column that lists all these codes close together, with the row of each."""
    own = {place[1:] for place in codes.places if place[0] == page.sheet.name}
    lists: dict[int, dict[str, int]] = {}
    for row, column in sorted(page.sheet.values.keys() - own):
        if (label := folded(page.sheet.text(row, column))) in wanted:
            lists.setdefault(column, {}).setdefault(label, row)
    for column, rows in lists.items():
        if rows.keys() == wanted and max(rows.values()) - min(rows.values()) <= _LONGEST_CODE_LIST:
            yield column, rows
