"""What any scenario may declare: its title and seed, and a teacher's own inputs, columns and statistics."""

import ast
import keyword
import re
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from tablegen.errors import KeyPath
from tablegen.language import ENGLISH, languages
from tablegen.rules.exact import MOST_DIGITS
from tablegen.rules.spelling import KEYWORDS
from tablegen.scenario.allowed import ROWS, Allowance, Offered, check_allowed
from tablegen.scenario.distributions import MOST_TABLE_ROWS, Given, Lookup, Source
from tablegen.scenario.kinds import AnyValues, SignedTimes
from tablegen.scenario.lab import Lab
from tablegen.scenario.layout import Layout
from tablegen.scenario.own_rules import normal, with_digits_shared, with_our_spelling, with_pasted_words
from tablegen.scenario.pasted import Pasted, PastedWords
from tablegen.scenario.rule_names import calls_on_names, syntax_of
from tablegen.scenario.section import Count, Mistake, Number, Section, Switch, Title, Whole

FORMAT = 1
USUAL_ROWS = 20

IS_LAST = "is_last"  # the column that stop_when adds
_LARGEST_INPUT = 10.0**MOST_DIGITS - 1


def _check_name(written: str) -> str:
    name = normal(written)
    is_a_word = re.fullmatch(r"[^\W\d_]\w{0,49}", name) and name.isidentifier()
    if not is_a_word or keyword.iskeyword(name) or name.lower() in KEYWORDS:
        raise Mistake(
            "",
            f"'{written}' cannot be a name.",
            "Use letters, digits and _, as in ending_stock, and no word such as 'if'.",
        )
    return name


def _check_language(written: str) -> str:
    if (code := re.split("[-_]", written.strip().lower())[0]) not in languages():
        raise Mistake("", f"'{written}' has no catalogue.", f"Choose from: {', '.join(languages())}.")
    return code


def _check_format(written: str) -> str:
    if not re.fullmatch(r"0(\.0{1,9})?%|(h|\[h\]):mm(:ss)?", written):
        raise Mistake(
            "", f"'{written}' is not known here.", 'Use "0%", "0.0%", "h:mm", "h:mm:ss" or "[h]:mm".'
        )
    return written


def title_of(name: str) -> str:
    """A name as a heading: "lead_time" is "Lead Time". A name with capitals keeps its own."""
    words = name.replace("_", " ")
    return words.title() if name.islower() else words


Name = Annotated[str, AfterValidator(_check_name)]
Rule = Annotated[str, Field(min_length=1, max_length=1000)]
Words = Annotated[str, Field(max_length=1000)]
Decimals = Annotated[int, Field(strict=True, ge=0, le=9)]


class Named(Section):
    name: Name
    title: Title | None = None
    decimals: Decimals | None = None
    format: Annotated[str, AfterValidator(_check_format)] | None = None

    @model_validator(mode="after")
    def _check_one_format(self) -> Self:
        if self.format and self.decimals is not None:
            raise Mistake("decimals", "does not go with format.", "Remove one.")
        return self

    @property
    def label(self) -> str:
        return self.title or title_of(self.name)


class OwnInput(Named):
    """Without a value, it is drawn from the distribution of `students`."""

    value: Annotated[float, Field(strict=True, ge=-_LARGEST_INPUT, le=_LARGEST_INPUT)] | None = None
    students: SignedTimes | None = None

    @model_validator(mode="after")
    def _check_value(self) -> Self:
        if self.value is None and not self.students:
            raise Mistake("value", "is missing.", "Add it.")
        if self.students and (not self.students.is_random or self.students.random_numbers):
            raise Mistake(
                "students", 'must be drawn, as in { distribution = "integers", low = 1, high = 99 }.'
            )
        return self

    def offered(self, key: KeyPath) -> list[Offered]:
        """Its value, and those that students may get in its place."""
        offers = [] if self.value is None else [Offered.of_values((*key, "value"), (self.value,))]
        return (
            [*offers, Offered.of_distribution((*key, "students"), self.students)] if self.students else offers
        )


class OwnStatistic(Named):
    rule: Rule
    words: Words = ""


class OwnColumn(Named, Source):
    """A rule, or random numbers, or given values."""

    rule: Rule | None = None
    first: Rule | None = None
    words: Words = ""  # the rule as students read it
    values: Annotated[tuple[Number | Title, ...], Pasted, PastedWords] | None = None
    when: Rule | None = None  # only the rows that pass this test take the next value or random number
    random: Switch = False
    between: tuple[Whole, Whole] | None = None  # random whole numbers, as RANDBETWEEN gives
    every: Count = 1
    from_row: Count = 1  # the first that has a random number
    total: Switch = False

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        if (self.rule is not None) + (self.values is not None) + self.random != 1:
            raise Mistake("rule", "a column needs exactly one of: a rule, values, or random = true.")
        if self.when and (self.rule or self.every > 1):
            raise Mistake(
                "when", "goes only with values or random = true, and not with every.", "Remove one."
            )
        if not self.rule and (self.first or self.words):
            raise Mistake("first" if self.first else "words", "goes only with a rule.", "Remove it.")
        if not self.random and (self.digits or self.random_numbers or self.every > 1):
            raise Mistake("random", "must be true where digits, every or random_numbers is set.")
        return self

    @model_validator(mode="after")
    def _check_random_keys(self) -> Self:
        for key in ("between", "from_row"):
            if key in self.model_fields_set and not self.random:
                raise Mistake(key, "goes only with random = true.", "Remove it.")
        if self.between and self.digits:
            raise Mistake("between", "does not go with digits.", "Remove one.")
        if self.between and self.between[0] >= self.between[1]:
            raise Mistake("between", "must rise, as in [1, 6].")
        if self.from_row > 1 and (self.when or self.every > 1):
            raise Mistake("from_row", "does not go with when or every.", "Remove one.")
        return self

    @classmethod
    def with_digits(cls, data: dict[str, Any], width: int) -> dict[str, Any]:
        return data if "between" in data else super().with_digits(data, width)

    @property
    def ends(self) -> tuple[int, int] | None:
        return self.between

    def rows_with_numbers(self, rows: int) -> range:
        """Those of a table's rows, from 0, in which a random column has a number."""
        return range(max(self.every, self.from_row) - 1, rows, self.every)

    @property
    def listed(self) -> tuple[float | str, ...] | None:
        """Its values, or its random numbers if it lists them."""
        return self.random_numbers if self.values is None else self.values

    @property
    def syntax(self) -> list[ast.AST]:
        """The parts of its rule; none if that cannot be read, which the parser tells."""
        try:
            return list(ast.walk(syntax_of(self.rule or "")))
        except (SyntaxError, RecursionError, MemoryError, ValueError):
            return []

    def has_previous_with(self, arguments: int) -> bool:
        calls = (part for part in self.syntax if isinstance(part, ast.Call) and len(part.args) == arguments)
        return any(ast.unparse(call.func) == "previous" for call in calls)

    def offered(self, key: KeyPath) -> list[Offered]:
        if self.values is not None:
            return [Offered.of_values((*key, "values"), self.values)]
        if self.between:
            return [Offered((*key, "between"), *self.between, is_whole=True)]
        if self.digits:
            where = (*key, "random_numbers" if self.random_numbers else "digits")
            return [Offered(where, 0, 10**self.digits - 1, is_whole=True)]
        return [Offered(key, 0, 1, is_whole=False)] if self.random else []


def _rows_of_short_lists(columns: Sequence[OwnColumn]) -> Iterator[int]:
    """How many rows each column's list fills, for the lists too short for the usual number of rows."""
    for column in columns:
        if column.listed and not column.when and len(column.listed) < USUAL_ROWS // column.every:
            yield len(column.listed) * column.every + column.from_row - 1


class SecondTable(Named):
    """A short table that sums the first one up, as a histogram's classes do; or one to look things up in."""

    lookup: Switch = False  # it stands on the Inputs sheet
    rows: Annotated[Count, Field(le=MOST_TABLE_ROWS)]
    row_name: Name = "item"
    columns: Annotated[tuple[OwnColumn, ...], Field(min_length=1, max_length=30)]

    @property
    def counter(self) -> str:
        """The name of its first column. Many lookup tables can do without names for theirs."""
        is_unnamed = self.lookup and "row_name" not in self.model_fields_set
        return f"_{self.name}_row" if is_unnamed else self.row_name

    @model_validator(mode="after")
    def _check_columns(self) -> Self:
        if any(column.when for column in self.columns):
            raise Mistake("columns", "when goes only with a column of the first table.", "Remove it.")
        return self


class OwnChart(Section):
    title: Title
    columns: Annotated[tuple[Name, ...], Field(min_length=1, max_length=8)]
    kind: Literal["line", "columns", "scatter", "histogram"] = "line"
    x: Name | None = None
    bins: Annotated[Count, Field(le=100)] = 10

    @model_validator(mode="after")
    def _check_bins(self) -> Self:
        if "bins" in self.model_fields_set and (self.kind != "histogram" or self.x):
            raise Mistake("bins", "goes only with a histogram that has no x.", "Remove it.")
        return self


class Base(Section):
    format: Count = FORMAT
    title: Title = "Simulation"
    seed: Annotated[int, Field(strict=True, ge=0)] = 1
    language: Annotated[str, AfterValidator(_check_language)] = ENGLISH
    lab: Lab = Lab()
    layout: Layout = Field(default_factory=Layout)
    inputs: Annotated[tuple[OwnInput, ...], Field(max_length=200)] = ()
    distributions: dict[Name, AnyValues] = Field(default_factory=dict, max_length=50)
    columns: Annotated[tuple[OwnColumn, ...], Field(max_length=200)] = ()
    tables: Annotated[tuple[SecondTable, ...], Field(max_length=30)] = ()
    statistics: Annotated[tuple[OwnStatistic, ...], Field(max_length=200)] = ()
    charts: Annotated[tuple[OwnChart, ...], Field(max_length=10)] = ()
    clock_notes: tuple[str, ...] = ()  # how times of day were read; `times_of_day` fills it in

    @model_validator(mode="before")
    @classmethod
    def _respell(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        return with_digits_shared(with_our_spelling(with_pasted_words(data), is_queue=cls is not OwnTable))

    @property
    def all_columns(self) -> list[OwnColumn]:
        return [*self.columns, *(column for table in self.tables for column in table.columns)]

    @property
    def rules(self) -> list[str]:
        rules = [
            rule for column in self.all_columns for rule in (column.rule, column.first, column.when) if rule
        ]
        return rules + [statistic.rule for statistic in self.statistics]

    @property
    def draws(self) -> list[tuple[str, str]]:
        """Each distribution that a rule draws from with one name, and that name."""
        calls = dict.fromkeys(calls_on_names(*self.rules))
        return [(call[0], call[1]) for call in calls if len(call) == 2 and call[0] in self.distributions]

    @property
    def row_word(self) -> str:
        """What a row is, for messages."""
        return "customer"

    @model_validator(mode="after")
    def _check_distributions(self) -> Self:
        for name, distribution in self.distributions.items():
            if distribution.random_numbers or isinstance(distribution, Given):
                raise Mistake(f"distributions.{name}", "cannot list its own draws.", "Put them in a column.")
            if isinstance(distribution, Lookup):
                distribution.check_digits(distribution.digits)
        return self

    @property
    def as_usual(self) -> Self:
        """The scenario in English and with no column left out or moved, as runs and studies take it.

        Its own headings stay, since other keys may name columns by them.
        """
        usual = {"layout": Layout(headings=self.layout.headings) if self.layout.headings else Layout()}
        return self.model_copy(update=usual | {"language": ENGLISH})

    def data(self) -> dict[str, Any]:
        """The scenario as plain data, complete without any other file."""
        return self.model_dump(mode="json", exclude_unset=True, exclude_none=True)


class OwnTable(Base):
    """A table that is no queue."""

    rows: Count = USUAL_ROWS
    row_name: Name = "row"
    stop_when: Rule | None = None  # the row that passes this test is the last
    allowed: dict[Name, Allowance] = Field(default_factory=dict, max_length=200)

    @model_validator(mode="after")
    def _count_listed_rows(self) -> Self:
        """Where `rows` is not given, the shortest list sets it.

        It is then marked as given, so that students' copies, which drop the lists, keep that length.
        """
        rows = min(_rows_of_short_lists(self.columns), default=0)
        if rows and "rows" not in self.model_fields_set and not self.stop_when:
            self.__dict__["rows"] = rows
            self.model_fields_set.add("rows")
        return self

    @model_validator(mode="after")
    def _check_allowed(self) -> Self:
        inputs = {own.name: own.offered(("inputs", place)) for place, own in enumerate(self.inputs)}
        offers = {
            name: [Offered.of_distribution(("distributions", name), table)]
            for name, table in self.distributions.items()
        }
        for place, column in enumerate(self.columns):
            if not column.rule:
                offers[column.name] = column.offered(("columns", place))
        check_allowed(
            self.allowed, offers | inputs, inputs | {ROWS: [Offered.of_values((ROWS,), (self.rows,))]}
        )
        return self

    @property
    def rules(self) -> list[str]:
        return [*super().rules, *filter(None, [self.stop_when])]

    @property
    def row_word(self) -> str:
        return self.row_name.replace("_", " ").lower()
