"""A reading is a model of rules with the cell of each value, ready for the judge."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from tablegen.detection import thresholds
from tablegen.detection.lookup_tables import Lookup
from tablegen.detection.time_scales import Array, Series
from tablegen.grading.follow_through import Judgement, Verdict
from tablegen.grading.located import Located, Notation
from tablegen.grading.matching import as_number, is_error
from tablegen.grading.task import CellId, Questions, Task
from tablegen.reading import Book, Value
from tablegen.reading.formulas import Place
from tablegen.rules.evaluate import evaluate
from tablegen.rules.keys import is_column
from tablegen.rules.model import MAIN, Column, Figure, Model, Role, Table
from tablegen.rules.program import Program
from tablegen.scenario.lab import Lab

_MOMENTS = tuple(f"{MAIN}.{name}" for name in ("end", "begin", "arrival", "free_", "due", "came"))


@dataclass(frozen=True)
class Source:
    """The cells of one column or figure in a user's file, and what they say in the model's terms."""

    places: Sequence[Place | None]  # None where the table has no such cell
    values: Sequence[Value | None]  # None where there is nothing to judge
    title: str
    series: Series | None = None  # gives its unit
    is_named: bool = True  # by its header, its formulas or the user; and not by its values alone
    is_stated: bool = False  # the user, or its own formula, says that it has this rule
    labels: Mapping[float, str] = field(default_factory=dict)  # what it writes for some numbers


@dataclass(frozen=True)
class Reading:
    book: Book
    model: Model
    sources: Mapping[str, Source] = field(default_factory=dict)  # by key; those with a rule are judged
    taken: frozenset[CellId] = frozenset()  # cells that are accepted as they stand
    tolerance: float = 0.0
    assumed: tuple[str, ...] = ()
    not_checked: tuple[str, ...] = ()
    doubts: Mapping[str, str] = field(default_factory=dict)  # why a column may be meant as it stands, by key
    helpers: frozenset[tuple[str, int]] = frozenset()  # other columns that a plain formula may read
    drawn: Mapping[str, Sequence[Lookup]] = field(default_factory=dict)  # the file's own tables, by key
    is_inferred: bool = False  # its parameters and policy are worked out from the rows, not known

    def changed(self, key: str, **fields: Any) -> "Reading":
        return replace(self, model=self.model.with_changes({key: fields}))

    def with_rule(self, key: str, rule: str, **fields: Any) -> "Reading":
        return self.changed(key, **{"rule": rule, "first": "", "about": "", "role": Role.ANSWER} | fields)

    def given(self, name: str, values: Sequence[Value | None], title: str = "", **fields: Any) -> "Reading":
        """With a column of the main table that holds these values, in place of any of that name."""
        return self.with_column(Column(name=name, title=title or self.title(name), values=values, **fields))

    def with_column(self, column: Column) -> "Reading":
        table = self.model.tables[MAIN]
        columns = {one.name: one for one in table.columns} | {column.name: column}
        return self.with_parts(replace(table, columns=list(columns.values())))

    def with_parts(self, *parts: Table | Figure) -> "Reading":
        named = {part.name: part for part in (*self.model.parts, *parts)}
        return replace(self, model=replace(self.model, parts=list(named.values())))

    def with_source(self, name: str, source: Source) -> "Reading":
        """With the user's cells for a column of the main table. Rules can read them as stated_<name>."""
        key, numbers = f"{MAIN}.{name}", [None if is_error(v) else as_number(v) for v in source.values]
        reading = self.changed(key, title=source.title).given(f"stated_{name}", numbers, source.title)
        return replace(reading, sources={**self.sources, key: source})

    def taking(self, name: str, rows: Sequence[int]) -> "Reading":
        """With these rows of a column accepted as they stand."""
        return self.accepting((f"{MAIN}.{name}", row) for row in rows)

    def stated(self, key: str) -> "Reading":
        """With a column that is held to its rule however many of its cells break it."""
        return replace(self, sources={**self.sources, key: replace(self.sources[key], is_stated=True)})

    def assuming(self, *words: str) -> "Reading":
        return replace(self, assumed=tuple(dict.fromkeys((*self.assumed, *filter(None, words)))))

    def leaving(self, words: str) -> "Reading":
        """With a sentence on something that is not checked."""
        return replace(self, not_checked=(*self.not_checked, words))

    def doubting(self, key: str, why: str) -> "Reading":
        return replace(self, doubts={**self.doubts, key: why})

    def accepting(self, cells: Iterable[CellId]) -> "Reading":
        return replace(self, taken=self.taken.union(cells))

    def with_parameter(self, name: str, title: str, value: float) -> "Reading":
        return self.with_parts(Figure(name=name, title=title, value=value, sheet="Inputs"))

    def title(self, name: str) -> str:
        return next((one.title for one in self.model.tables[MAIN].columns if one.name == name), name)

    def column(self, name: str) -> Column:
        return next(one for one in self.model.tables[MAIN].columns if one.name == name)

    def under_own_conventions(self) -> "Reading":
        """With each departing column under the convention that suits it, if one does."""
        reading = self
        for key in self.wrong:
            reading = min([reading, *reading._conventions_for(key)], key=lambda option: option.departures)
        return reading

    def _conventions_for(self, key: str) -> Iterator["Reading"]:
        """One must fit every row, or all but one and explain several: a slip must not pass for one."""
        wrong = len(self.wrong.get(key, ()))
        for convention in self.program.entries[key].conventions if wrong else ():
            if self.program.other_rule(key, convention.rule):
                other = self.with_rule(key, convention.rule, also=()).assuming(convention.words)
                left = len(other.wrong.get(key, ()))
                if not left or (left == 1 and wrong - left > thresholds.SLIPS):
                    yield other

    @cached_property
    def program(self) -> Program:
        return Program(self.model)

    @cached_property
    def found(self) -> dict[CellId, Value | None]:
        return {
            (key, row): value
            for key, source in self.sources.items()
            for row, value in enumerate(source.values)
        }

    @cached_property
    def located(self) -> Located:
        located = Located(notation=_OwnNotation(self), has_inputs=False)
        sheets = {sheet.name: sheet for sheet in self.book.sheets}
        for key, source in self.sources.items():
            for row, place in enumerate(source.places):
                if place:
                    located.add((key, row), sheets[place[0]], place[1:])
        return located

    @cached_property
    def columns(self) -> dict[tuple[str, int], str]:
        """The key of each column that it reads, by sheet and column."""
        return {
            (place[0], place[2]): key for (key, _), place in self.located.places.items() if is_column(key)
        }

    @cached_property
    def rows(self) -> dict[str, dict[int, None]]:
        """Those that are judged, by key."""
        return {
            key: {
                row: None
                for row, value in enumerate(source.values)
                if value is not None and (key, row) not in self.taken
            }
            for key, source in self.sources.items()
            if key in self.program.rules
        }

    def task(self, questions: Questions) -> Task:
        """The right values, given the cells that are taken as they stand."""
        fixed: dict[str, dict[int, Any]] = {}
        for key, row in self.taken & self.found.keys():
            if (number := as_number(self.found[key, row])) is not None:
                fixed.setdefault(key, {})[row] = number
        return Task(questions, evaluate(self.program, fixed))

    @cached_property
    def judgement(self) -> Judgement:
        lab = Lab(require_formulas=False, tolerance=self.tolerance)
        return Judgement(
            self.task(Questions(self.program, lab, rows=self.rows)), self.found, self.located.live
        )

    @cached_property
    def wrong(self) -> dict[str, list[int]]:
        """The rows that depart from their rule, by key, in the order of working."""
        found: dict[str, list[int]] = {}
        for (key, row), verdict in self.judgement.verdicts.items():
            if verdict is Verdict.WRONG and (key, row) in self.located.places:
                found.setdefault(key, []).append(row)
        return found

    @property
    def departures(self) -> int:
        return sum(map(len, self.wrong.values()))

    @property
    def merit(self) -> int:
        return sum(map(len, self.rows.values())) - (1 + thresholds.DEPARTURE_COSTS) * self.departures


class _OwnNotation(Notation):
    def __init__(self, reading: Reading) -> None:
        self._sources, self._sheets = reading.sources, {sheet.name: sheet for sheet in reading.book.sheets}
        series = [source.series for source in reading.sources.values() if source.series]
        self.is_the_models = not any(
            one.clock or one.factor != 1 or one.offset or one.picks for one in series
        )

    def _stored(self, cell: CellId) -> Value | None:
        place = self._sources[cell[0]].places[cell[1]]
        return self._sheets[place[0]].value(*place[1:]) if place else None

    def read(self, cell: CellId, value: Value | None) -> Value | None:
        source = self._sources[cell[0]]
        if value == self._stored(cell) or not source.series:
            return source.values[cell[1]] if value == self._stored(cell) else value
        return source.series.from_cell(value) if type(value) is float else value or 0.0

    def write(self, cell: CellId, value: Value | None) -> Value | None:
        source = self._sources[cell[0]]
        if value == source.values[cell[1]]:
            return self._stored(cell)
        if source.labels and isinstance(label := self.show(cell[0], as_number(value) or 0.0), str):
            return as_number(label) or label
        return source.series.to_cell(value) if source.series and type(value) is float else value

    def show(self, key: str, value: float) -> float | str:
        source = self._sources.get(key.replace("stated_", ""))
        if not source and key.startswith(_MOMENTS):
            source = next((self._sources[other] for other in _MOMENTS if other in self._sources), None)
        if source and value in source.labels:
            return source.labels[value]
        return source.series.shown(value) if source and source.series else value


def cells(values: Array) -> list[float | None]:
    return [None if value != value else value for value in values.tolist()]
