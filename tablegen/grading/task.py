"""One student's lab: the model, its right values, and which cells are asked."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import TypeAlias

from tablegen.errors import InputError, suggestion
from tablegen.grading.holding import CALENDAR, holding_of, with_held_first
from tablegen.grading.holding import EVENTS as EVENTS
from tablegen.grading.kinds import kind_of
from tablegen.grading.later_columns import without_later_columns
from tablegen.grading.matching import Kind, folded, matches
from tablegen.grading.scheme import (
    FULL_SUMMARY,
    MAIN_SHEET,
    MAIN_WEIGHT,
    OTHER_WEIGHT,
    SUMMARY_SHEET,
    Heading,
    Scheme,
    weight_of,
)
from tablegen.rules.evaluate import Calculator, Values, evaluate
from tablegen.rules.keys import is_column, is_in
from tablegen.rules.model import MAIN, Column, Figure, Model, Role
from tablegen.rules.nodes import keys_read
from tablegen.rules.program import Program, Rules
from tablegen.scenario.lab import BY_EVENT, VISITS, Lab
from tablegen.scenario.model import AnyScenario
from tablegen.scenario.numbers import Numbers
from tablegen.tables.build import build_model
from tablegen.tables.distributions import INPUTS
from tablegen.tables.finishing.double_zero import with_double_zero_last
from tablegen.tables.finishing.translation import as_printed
from tablegen.workbook.layout import Layout

CellId: TypeAlias = tuple[str, int]  # an entry's key, and a row from 0

_CALENDAR = f"{CALENDAR}."
_WORKED_BY_HAND = (f"{EVENTS}.", _CALENDAR, "visits.")


class Questions:
    """What a [lab] table asks of a model, whatever its numbers."""

    def __init__(
        self,
        program: Program,
        lab: Lab,
        scheme: Scheme | None = None,
        rows: Mapping[str, Collection[int]] | None = None,
        *,
        absent: Mapping[str, Sequence[CellId]] | None = None,
        typed: Collection[str] = (),
    ) -> None:
        """`scheme` is that of an assignment; without one, it is made from the model.

        `rows` says which cells are asked, by key, of a table that no handout laid out. It may lack
        cells that carry marks: those are `absent`, by the words that say so. `typed` keys need no formula.
        """
        self.program, self.lab, self.absent, self._typed = program, lab, absent or {}, typed
        answers = [key for key, entry in program.entries.items() if entry.role is Role.ANSWER]
        sheets = [sheet.name for sheet in program.model.sheets]
        answers.sort(key=lambda key: sheets.index(self.sheet_of(key)))
        chosen = (
            rows.keys()
            if rows is not None
            else scheme.weights.keys()
            if scheme
            else self._chosen_by_lab(answers)
        )
        self.worked = {key: range(self._worked_rows(key)) for key in answers if key in chosen}
        self.asked: dict[str, Collection[int]] = {
            key: rows[key] if rows else range(len(worked), program.rows(key))
            for key, worked in self.worked.items()
        }
        if rows is None and not any(self.asked.values()):
            raise InputError(
                "asks for nothing.", "Name some columns or statistics, or lower worked_rows.", key="lab"
            )
        self.scheme = scheme or self._new_scheme()
        self.weights, self.sheet_weights = self._weighed()

    def needs_formula(self, key: str) -> bool:
        may_be_typed = key in self._typed or (key.startswith(_WORKED_BY_HAND) and not self.lab.event_formulas)
        return self.lab.require_formulas and not may_be_typed

    def sheet_of(self, key: str) -> str:
        entry, table = self.program.entries[key], self.program.table_of(key)
        return table.sheet if table else entry.sheet if isinstance(entry, Figure) else ""

    def cells(self) -> Iterator[CellId]:
        return ((key, row) for key, rows in self.asked.items() for row in rows)

    @cached_property
    def left_out(self) -> set[str]:
        """The keys that a handout lacks, since they are neither asked nor needed."""
        holding = self.scheme.holding
        return {key for key in self.program.entries if holding and not holding.holds(key)}

    @cached_property
    def readers(self) -> dict[str, set[str]]:
        """For each key, those whose rules read it."""
        readers: dict[str, set[str]] = {}
        for key, reads in self.reads.items():
            for read in reads:
                readers.setdefault(read, set()).add(key)
        return readers

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.program)

    @cached_property
    def kinds(self) -> dict[str, Kind]:
        return {key: kind_of(self.program, key) for key in self.program.entries}

    @cached_property
    def reads(self) -> dict[str, set[str]]:
        """The keys that each rule reads."""
        return {
            key: keys_read(rules.first) | keys_read(rules.middle) | keys_read(rules.last)
            for key, rules in self.program.rules.items()
        }

    @cached_property
    def stages(self) -> list[list[str]]:
        """The stages that asked cells depend on, as near as can be to the order a student works in."""
        stage_of = {key: place for place, stage in enumerate(self.program.stages) for key in stage}
        ordered: dict[int, None] = {}

        def place_after_its_inputs(place: int) -> None:
            for key in self.program.stages[place]:
                for read in sorted(self.reads[key] & stage_of.keys()):
                    if stage_of[read] != place and stage_of[read] not in ordered:
                        place_after_its_inputs(stage_of[read])
            ordered[place] = None

        # All that the events read comes before the first of them.
        events = [key for key in self.reads if is_in(key, EVENTS)]
        inputs = sorted({read for key in events for read in self.reads[key] if read not in events})
        first = [key for key in self.asked if is_in(key, MAIN)]
        for key in (*first, *inputs, *sorted(self.asked, key=self._is_statistic)):
            if key in stage_of:
                place_after_its_inputs(stage_of[key])
        return [self.program.stages[place] for place in ordered]

    @cached_property
    def random_columns(self) -> dict[str, int]:
        """The columns of random numbers, each with its digits (0 for fractions)."""
        return {
            key: entry.random_digits
            for key, entry in self.program.entries.items()
            if isinstance(entry, Column) and entry.random_digits is not None and key not in self.left_out
        }

    @cached_property
    def drawn(self) -> list[str]:
        """The columns that differ from run to run: random numbers, or given or recorded times."""
        entries = self.program.entries.items()
        given = {key: e for key, e in entries if is_column(key) and not e.rule and key not in self.left_out}
        if self.program.model.recorded:
            return [key for key, entry in given.items() if entry.unit and self.sheet_of(key) != INPUTS]
        listed = [key for key, entry in given.items() if entry.allowed and is_in(key, MAIN)]
        return list(dict.fromkeys([*self.random_columns, *listed]))

    def _is_statistic(self, key: str) -> bool:
        return not is_column(key) or self.sheet_of(key) == SUMMARY_SHEET

    def _worked_rows(self, key: str) -> int:
        opening = int(key.startswith(_CALENDAR))  # Its first row is the state before any event.
        return (
            0
            if self._is_statistic(key) or self.sheet_of(key) == INPUTS
            else min(self.lab.worked_rows + opening, self.program.rows(key))
        )

    def _chosen_by_lab(self, answers: list[str]) -> set[str]:
        statistics = [key for key in answers if self._is_statistic(key)]
        events = [key for key in answers if is_in(key, EVENTS)]
        columns = [key for key in answers if key not in statistics and key not in events]
        chosen = set(events if self.lab.events else ())
        chosen.update(key for key in answers if self.lab.asks(self.sheet_of(key)))
        self._check_sheets({self.sheet_of(key) for key in answers})
        for setting, names, keys in (
            ("columns", self.lab.columns, columns),
            ("statistics", self.lab.statistics, statistics),
        ):
            chosen.update(keys if names is None else ())
            for name in names or ():
                if not (found := self._named(name, keys)):
                    known = suggestion(name, dict.fromkeys(self.program.entries[key].name for key in keys))
                    raise InputError(f"lab.{setting}: '{name}' is not one that students can be asked.", known)
                chosen.update(found)
        return chosen

    def _check_sheets(self, with_answers: set[str]) -> None:
        known = {name.casefold() for name in (*with_answers, MAIN_SHEET, SUMMARY_SHEET)}
        others = [BY_EVENT, VISITS] if EVENTS in self.program.tables else []
        for name in (name for name in self.lab.sheets if name.strip().casefold() not in known):
            hint = suggestion(name, dict.fromkeys([*others, *sorted(with_answers)]))
            raise InputError(f"'{name}' is no sheet that students can be asked.", hint, key="lab.sheets")
        weighed = {name.casefold() for name, weight in self.lab.weights.items() if weight}
        for name in (sheet.name for sheet in self.program.model.sheets):
            if name.casefold() in weighed - known - {entry.name for entry in self.program.entries.values()}:
                fix = f'Ask for it with sheets = ["{name}"].' if name in others else "Remove its weight."
                raise InputError(
                    f"the sheet {name} has a weight, but nothing on it is asked.", fix, key="lab.weights"
                )

    def _named(self, name: str, keys: Sequence[str]) -> list[str]:
        """The keys whose entry has this name or heading. A column of the main table goes before others."""
        entries = {key: self.program.entries[key] for key in keys}
        found = [k for k, e in entries.items() if folded(name) in map(folded, (k, e.name, e.title, e.header))]
        return [key for key in found if is_in(key, MAIN)] or found

    def _new_scheme(self) -> Scheme:
        entries, sheets = self.program.entries, [self.sheet_of(key) for key in self.asked]
        # Where visits are asked, the customers' table only sums them up.
        main = next(
            (name for name in (VISITS, MAIN_SHEET, *sheets) if name in sheets and name != SUMMARY_SHEET), ""
        )
        sheet_weights = {sheet: MAIN_WEIGHT if sheet == main else OTHER_WEIGHT for sheet in sheets}
        if SUMMARY_SHEET in sheets:
            sheet_weights[SUMMARY_SHEET] *= min(1.0, sheets.count(SUMMARY_SHEET) / FULL_SUMMARY)
        return Scheme(
            headings={
                key: Heading(title=entry.title, unit=entry.unit)
                for key, entry in entries.items()
                if key in self.asked or (is_column(key) and self.sheet_of(key) in sheets)
            },
            weights={key: weight_of(entries[key]) for key in self.asked},
            sheet_weights=sheet_weights,
            is_lenient=False,
        )

    def _weighed(self) -> tuple[dict[str, float], dict[str, float]]:
        """The weights of columns and statistics, and of sheets: the teacher's, or else the scheme's."""
        weights, sheet_weights = dict(self.scheme.weights), dict(self.scheme.sheet_weights)
        sheets = {sheet.name.casefold(): sheet.name for sheet in self.program.model.sheets}
        if not sheets.keys().isdisjoint(map(str.casefold, self.lab.weights)):
            sheet_weights[SUMMARY_SHEET] = OTHER_WEIGHT  # as the teacher would reckon it
        for name, weight in self.lab.weights.items():
            if name.casefold() in sheets:
                sheet_weights[sheets[name.casefold()]] = weight
            elif keys := self._named(name, list(self.asked)):
                weights |= dict.fromkeys(keys, weight)
            else:
                known = suggestion(name, [*sheets, *(self.program.entries[key].name for key in self.asked)])
                raise InputError(
                    f"'{name}' is no sheet, nor a column or statistic that is asked.",
                    known,
                    key="lab.weights",
                )
        if self.lab.weights and not any(
            rows and weights[key] and sheet_weights[self.sheet_of(key)] for key, rows in self.asked.items()
        ):
            raise InputError("all that is asked has the weight 0.", "Raise one.", key="lab.weights")
        return weights, sheet_weights


@dataclass(frozen=True)
class Task:
    questions: Questions
    key: Values
    _routes: dict[str, list[Rules]] = field(default_factory=dict, compare=False)

    @property
    def program(self) -> Program:
        return self.questions.program

    @property
    def lab(self) -> Lab:
        return self.questions.lab

    @cached_property
    def as_printed(self) -> "Task":
        """With the words in its cells in the lab's language, as its workbook and its paper form have them."""
        if (model := as_printed(self.program.model)) is self.program.model:
            return self
        program = Program(model)
        return Task(Questions(program, self.lab, self.questions.scheme), evaluate(program))

    @cached_property
    def coarse_columns(self) -> set[str]:
        """The asked columns with a value of 1 or more, in which any cell may be rounded to tenths."""
        plain = (
            key for key in self.questions.asked if is_column(key) and self.questions.kinds[key] is Kind.PLAIN
        )
        return {key for key in plain if any(isinstance(v, float) and abs(v) >= 1 for v in self.key[key])}

    @cached_property
    def has_decimals(self) -> bool:
        """Whether any asked time or amount is no whole number."""
        columns = (
            key for key in self.questions.asked if is_column(key) and self.questions.kinds[key] is Kind.PLAIN
        )
        return any(isinstance(v, float) and not v.is_integer() for key in columns for v in self.key[key])

    def other_routes(self, key: str) -> list[Rules]:
        """The other rules declared for an entry, as far as they give its right values in this lab."""
        if key not in self._routes:
            right = Calculator(self.program, self.key)
            routes = filter(
                None, (self.program.other_rule(key, rule) for rule in self.program.entries[key].also)
            )
            self._routes[key] = [
                rules
                for rules in routes
                if all(map(matches, map(right.rule(rules), range(rules.rows)), self.key[key]))
            ]
        return self._routes[key]

    @cached_property
    def other_readings(self) -> list["Task"]:
        """The lab under each other way to settle its ties, where the handout does not say which."""
        model, scheme = self.program.model, self.questions.scheme
        ways = [] if scheme.states_ties else model.tie_readings
        programs = (
            Program(model.with_changes({key: {"rule": rule} for way in chosen for key, rule in way.items()}))
            for count in range(1, len(ways) + 1)
            for chosen in combinations(ways, count)
        )
        return [Task(Questions(program, self.lab, scheme), evaluate(program)) for program in programs]


def task_of(scenario: AnyScenario, numbers: Numbers, scheme: Scheme | None = None) -> Task:
    return task_on(with_double_zero_last(build_model(scenario, numbers), scenario), scenario.lab, scheme)


def task_on(model: Model, lab: Lab, scheme: Scheme | None = None) -> Task:
    """The lab laid out as its handouts are. `scheme` is that of an assignment which exists already."""
    if scheme:
        model = without_later_columns(model, scheme)
        model = model.with_changes({key: vars(heading) for key, heading in scheme.headings.items()})
    else:
        questions = Questions(Program(model), lab)
        scheme = questions.scheme.model_copy(update={"holding": holding_of(questions)})
    if scheme.holding:
        model = with_held_first(model, scheme.holding, scheme.weights)
    program = Program(model)
    return Task(Questions(program, lab, scheme), evaluate(program))
