"""A queue's model while it is being built, with the pieces that all its parts use."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from tablegen.language import in_context, tr
from tablegen.rules.model import MAIN, Allowed, Column, Figure, Lesson, Model, Role, Sheet, Table
from tablegen.scenario.distributions import ByRule, Distribution, Given, Integers, Source
from tablegen.scenario.lists import goes_by_customer
from tablegen.scenario.model import Scenario
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.own import OwnColumn
from tablegen.scenario.time_rules import names_behind
from tablegen.scenario.timetables import Varying
from tablegen.tables.distributions import INPUTS, Drawing, random_column, taken
from tablegen.tables.teachers.columns import own_column

SERVED = 'outcome == "Served"'
WORKING = "Working"
FROM_TIME, TO_TIME = in_context("a time", "From"), in_context("a time", "To")
_FINE = {"ln", "exp", "sqrt", "normal_inverse", "gamma_inverse"}
_ROUNDING = {"round", "floor", "ceil"}


@dataclass(frozen=True)
class Busy:
    """Columns that hold stretches of service, for the servers numbered in `servers`."""

    table: str
    begin: str
    end: str
    length: str
    server: str  # empty for one server; otherwise it counts from 1 at the first of `servers`
    servers: range


@dataclass
class Draft:
    scenario: Scenario
    numbers: Numbers
    rows: int
    model: Model
    # The test that a row's customer comes at all; empty if all do.
    present: str = ""
    busy: list[Busy] = field(default_factory=list)
    longest_queue: float | None = None  # as recorded, where Events cannot show it
    listed: set[str] = field(
        default_factory=set
    )  # the columns that hold a list with an entry for each customer

    def __post_init__(self) -> None:
        distributions = self.scenario.time_distributions
        self.is_whole = (
            all(
                not times.is_continuous and all(value == int(value) for value in times.listed)
                for times in distributions
            )
            and not self.scenario.speeds
        )
        # Only whole numbers can come from `integers`, whatever is edited, so their sums need no tidying.
        self.is_exact = (
            all(isinstance(times, Integers) for times in distributions) and not self.model.recorded
        )

    @cached_property
    def time_format(self) -> str:
        return _time_format(self.scenario)

    @property
    def served(self) -> str:
        """The test that a row's customer is served; empty if all are."""
        return (
            SERVED if self.present or self.scenario.loses_customers or self.scenario.leaves_unfinished else ""
        )

    @property
    def closes(self) -> bool:
        """Whether some rows may arrive after closing. A recorded table leaves those out."""
        return self.scenario.closing is not None and not self.model.recorded

    @property
    def has_passing_states(self) -> bool:
        """Whether Events may show a queue that does not count: it lasts no time, or lies outside the span."""
        return bool(self.scenario.has_span or self.scenario.patience or self.scenario.is_interrupted)

    @property
    def leave(self) -> str:
        """The column that says when each customer left."""
        return "leave" if self.scenario.loses_customers else "end"

    @property
    def half_step(self) -> float:
        """Less than any difference between two times, and more than the float noise of one."""
        return float(f"5e-{self.model.decimals + 1}")

    def total(self, rule: str) -> str:
        return rule if self.is_exact else f"tidy({rule})"

    def time(self, name: str, title: str, rule: str = "", **more: Any) -> Column:
        return Column(
            name=name, title=title, rule=rule, unit=self.scenario.time_unit, format=self.time_format, **more
        )

    def sheet(self, name: str, title: str, note: str, *, explained: bool = False) -> str:
        if all(sheet.name != name for sheet in self.model.sheets):
            self.model.sheets.append(Sheet(name, title, note, explained=explained))
        return name

    def setting(self, name: str, title: str, value: float, allowed: Allowed | None = None) -> None:
        """An input that belongs to no distribution: a time, unless `allowed` says otherwise."""
        unit = "" if allowed else self.scenario.time_unit
        self.add_setting(
            Figure(name=name, title=title, value=value, unit=unit, allowed=allowed or Allowed(0))
        )

    def add_setting(self, figure: Figure) -> None:
        settings = [
            part for part in self.model.parts if isinstance(part, Figure) and part.section == "Settings"
        ]
        self.model.parts.insert(len(settings), replace(figure, sheet=INPUTS, section="Settings"))

    def helper(self, name: str, title: str, rule: str, role: Role = Role.WORKING) -> str:
        """A figure that many rows read, kept on the Working sheet."""
        if name not in self.model.figures:
            self.model.add(
                Figure(name=name, title=title, rule=rule, sheet=WORKING, section="Counts", role=role)
            )
        return name

    def entered(self) -> str:
        """The figure that counts the customers who come."""
        rule = "count_if(arrival <= close_at)" if self.closes else "count(arrival)"
        return self.helper("entered", "Customers who come", rule)

    def extend(self, table: str, columns: Iterable[Column]) -> None:
        old = self.model.tables[table]
        self.model.replace_table(replace(old, columns=[*old.columns, *columns]))

    @staticmethod
    def working(column: Column) -> Column:
        return replace(column, role=Role.WORKING)

    def in_span(self, moment: str) -> list[str]:
        """The tests that `moment` lies in the span of the statistics."""
        scenario = self.scenario
        tests = [f"{moment} >= warm_up"] if scenario.has_warm_up else []
        return [*tests, f"{moment} <= stop_at"] if scenario.has_stop else tests

    def counts(self, moment: str) -> list[str]:
        """The tests that a customer's `moment` counts: it lies in the span, and they are past the warm-up."""
        table, dot, _ = moment.rpartition(".")
        is_past = [f"{table}{dot}customer > warm_up_customers"] if self.scenario.warm_up_customers else []
        return is_past + self.in_span(moment)

    def add_main(self, columns: list[Column]) -> None:
        self.model.add(Table(name=MAIN, sheet="Simulation", rows=self.rows, columns=columns))

    def fractions(self, purpose: str, name: str, title: str) -> list[Column]:
        """A column of random numbers from 0 to 1 for a choice; with digits, a column of those comes first."""
        source, rows = self.scenario.random_numbers.source(purpose), range(self.rows)
        if not source.digits:
            return [self.random(purpose, name, title, source, rows)]
        digits = self.random(
            purpose, f"{name}_digits", tr("Digits for {number}", number=tr(title)), source, rows
        )
        top = 10**source.digits
        rule = f"(mod({digits.name} - {source.first_digit}, {top}) + 0.5) / {top}"
        return [digits, Column(name=name, title=title, rule=rule, role=Role.SHOWN)]

    def define(self, name: str, title: str, distribution: Distribution) -> None:
        if not isinstance(distribution, Given | ByRule):
            counts = distribution is self.scenario.group_size
            unit, decimals = (
                "" if counts else self.scenario.time_unit,
                self.scenario.decimals_of(distribution),
            )
            least = None if distribution is self.scenario.lateness else int(counts)
            Drawing(self.model, name, title, unit, least, counts, decimals).add(distribution)

    def _known(self, purpose: str, source: Source, count: int) -> int:
        """How many of `count` draws there are: those who are not served by the stop need no service time."""
        may_run_out = purpose == "service" and self.scenario.leaves_unfinished
        return min(count, self.numbers.available(purpose, source) or count) if may_run_out else count

    def _note_if_listed(self, purpose: str, name: str, source: Source) -> None:
        purpose = purpose.partition(" ")[0]  # at whichever stage
        if self.numbers.available(purpose, source) and goes_by_customer(purpose, self.scenario):
            self.listed.add(name)

    def ruled(self, column: Column, times: ByRule) -> Column:
        """`column` with the teacher's own rule."""
        names = ["customer", "class_code", *(own.name for own in self.scenario.all_columns)]
        own = own_column(
            OwnColumn(name="time", rule=times.rule), self.rows, self.scenario, self.numbers, names
        )
        decimals = self.scenario.decimals_of(times)
        rule = own.rule if decimals is None else f"round({own.rule}, {decimals})"
        return replace(column, rule=rule, role=Role.ANSWER, lesson=own.lesson, is_own=True)

    def random(self, purpose: str, name: str, title: str, source: Source, draws: range) -> Column:
        """A column of random numbers. `draws` has each row's place in the stream; -1 leaves it empty."""
        values = taken(self.numbers, purpose, self._known(purpose, source, draws.stop), source)
        self._note_if_listed(purpose, name, source)
        values += [None] * (draws.stop - len(values))
        return random_column(name, title, [None if draw < 0 else values[draw] for draw in draws], source)

    def drawn(
        self,
        purpose: str,
        distribution: Distribution,
        inputs: str,
        random: tuple[str, str],
        column: Column,
        draws: range,
    ) -> list[Column]:
        """`column` with its times from the distribution, after a column of random numbers if it needs one.

        `inputs` starts the names of the distribution's cells. `random` is that column's name and title.
        """
        if isinstance(distribution, ByRule):
            return [self.ruled(column, distribution)]
        if isinstance(distribution, Given):
            self._note_if_listed(purpose, column.name, distribution)
            values = self.numbers.draw(
                purpose, self._known(purpose, distribution, draws.stop), distribution
            ).tolist()[max(0, draws.start) :]
            values = [0.0] * -draws.start + values
            return [replace(column, values=values, allowed=Allowed(None if purpose == "lateness" else 0))]
        if not distribution.is_random:
            return [replace(column, rule=f"{inputs}_value", role=Role.ANSWER, lesson=Lesson.RESTATE)]
        numbers = self.random(purpose, *random, distribution, draws)
        rule = f"{inputs}_draw({numbers.name})"
        return [numbers, replace(column, rule=rule, role=Role.ANSWER, lesson=Lesson.DRAW)]


def only_if(test: str, *columns: Column) -> list[Column]:
    """The columns, empty in rows where `test` fails."""

    def guarded(rule: str) -> str:
        return f'({rule}) if {test} else ""' if rule and test else rule

    return [replace(column, rule=guarded(column.rule), first=guarded(column.first)) for column in columns]


def choice(*cases: tuple[str, str], otherwise: str) -> str:
    """The rule for: the value of the first (test, value) that holds."""
    return "".join(f"({value}) if {test} else " for test, value in cases if test) + otherwise


def place_in_order(time: str, tie: str) -> str:
    """The rule for a row's place, from 1, when rows are sorted by `time` and then by `tie`."""
    return f"count_if(all({time}) < {time}) + count_if(all({time}) == {time}, all({tie}) <= {tie})"


def _may_be_fine(scenario: Scenario, times: Distribution) -> bool:
    """Whether the distribution's times can have any number of decimals."""
    if not isinstance(times, ByRule):
        return times.is_continuous
    names = names_behind(scenario, times.rule)
    fine = {name for name, distribution in scenario.distributions.items() if distribution.is_continuous}
    return not names & _ROUNDING and bool(names & {*fine, *_FINE})


def _time_format(scenario: Scenario) -> str:
    """The number format of the scenario's times."""
    fine = [times for times in scenario.time_distributions if _may_be_fine(scenario, times)]
    if scenario.speeds:
        return _format_for_means(fine)
    if not fine:
        return "General"
    if scenario.decimals is not None and not isinstance(scenario.arrivals, Varying):
        return _format_for_rounded(scenario.time_distributions, scenario.decimals)
    return _format_for_means(fine)


def _format_for_rounded(distributions: Iterable[Distribution], decimals: int) -> str:
    """Shows the decimals that draws are rounded to, unless that would hide some of a listed time's."""
    listed = [value for times in distributions if not times.is_random for value in times.listed]
    fits = all(round(value, decimals) == value for value in listed)
    return "0." + "0" * decimals if decimals and fits else "General"


def _format_for_means(distributions: Iterable[Distribution]) -> str:
    """From 3 to 9 decimals: enough for three significant digits of the shortest mean."""
    known = [times for times in distributions if not isinstance(times, ByRule)]
    means = [1 / times.bound if isinstance(times, Varying) else times.expected for times in known]
    shortest = min((mean for mean in means if mean), default=1.0)
    return "0." + "0" * min(9, max(3, 2 - math.floor(math.log10(shortest))))
