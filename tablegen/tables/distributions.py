"""A distribution as cells on the Inputs sheet, with the rule that draws from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from tablegen.language import owned, tr, translatable
from tablegen.rules.model import INPUTS as INPUTS
from tablegen.rules.model import (
    Allowed,
    Column,
    Definition,
    Figure,
    Lesson,
    Model,
    Role,
    Table,
    numbering,
)
from tablegen.rules.phrases import quoted
from tablegen.scenario import distributions as kinds
from tablegen.scenario.distributions import Distribution, Source
from tablegen.scenario.numbers import DECIMALS, Numbers

PROBABILITY = Allowed(0, 1)
REPEATED = "repeated"  # the name of a lookup table's last column
_POSITIVE = Allowed(1e-9)


@dataclass(frozen=True)
class Drawing:
    """Adds the cells of one distribution. `name` starts every name; `title` says what is drawn."""

    model: Model
    name: str
    title: str
    unit: str = ""
    least: float | None = 0
    whole: bool = False
    decimals: int | None = None

    def add(self, distribution: Distribution) -> None:
        """Defines `<name>_draw(u)` and the figure `<name>_mean`; for a mix, `<name>_row(u)` too."""
        if isinstance(distribution, kinds.Poisson):
            rule, mean = self._poisson(distribution), ""
        elif distribution.takes_digits:
            rule, mean = self._lookup(distribution)
        else:
            rule, mean = self._formula(distribution)
        phrase, parameters = self._phrase(distribution)
        if self.decimals is not None:
            rule, phrase = (
                f"round({rule}, {self.decimals})",
                phrase
                and tr("{value}, rounded to {decimals} decimals", value=phrase, decimals=self.decimals),
            )
        self.model.definitions[f"{self.name}_draw"] = Definition(rule, phrase, parameters)
        if mean:
            self._figure(distribution, "mean", "Mean", rule=mean, format="0.00##", unit=self.unit)

    def _phrase(self, distribution: Distribution) -> tuple[str, list[str]]:
        """How a teacher says the draw, and the parameters in that. Empty where its formula says it best."""
        if distribution.takes_digits:
            return self._in_table(
                translatable("the value whose range holds {number} in the table {table}")
            ), []
        if isinstance(distribution, kinds.Hyperexponential):
            phrase = translatable(
                "the mean whose range holds {number} in the table {table}, "
                "× ln(the width of that range ÷ (the end of that range − {number}))"
            )
            return self._in_table(phrase), []
        if isinstance(distribution, kinds.Integers):
            low, high = f"{self.name}_low", f"{self.name}_high"
            phrase = tr("a whole number from {1} to {2}: multiply {0} by {3} and round down[, then add {1}]")
            return phrase, [low, high, f"{high} - {low} + 1"]
        return "", []

    def _in_table(self, phrase: str) -> str:
        return tr(phrase, table=quoted(tr(self.title)).replace("{", "{{").replace("}", "}}"), number="{0}")

    def _figure(self, distribution: Distribution, name: str, title: str, **more: Any) -> str:
        section = (
            self.title if distribution.takes_digits else owned(self.title, _KINDS[distribution.distribution])
        )
        name = f"{self.name}_{name}"
        more |= {"sheet": INPUTS, "section": section, "role": Role.SHOWN}
        words = (
            translatable("the fixed {draw} on Inputs")
            if name.endswith("_value")
            else translatable("{parameter} for {draw}")
        )
        called = tr(words, parameter=tr(title), draw=tr(self.title))
        self.model.add(Figure(name=name, title=title, called=called, **more))
        return name

    def _formula(self, distribution: Distribution) -> tuple[str, str]:
        """The rules of a draw and of the mean; the latter is empty where the mean is itself an input."""
        ordinary = Allowed(self.least, whole=self.whole or isinstance(distribution, kinds.Integers))

        def parameter(name: str, title: str, value: float | None, allowed: Allowed = ordinary) -> str:
            unit = {
                "rate": tr("per {unit}", unit=tr(self.unit.removesuffix("s"))) if self.unit else "",
                "phases": "",
                "shape": "",
            }.get(name, self.unit)
            return self._figure(distribution, name, title, value=value, allowed=allowed, unit=unit)

        match distribution:
            case kinds.Constant():
                value = parameter("value", "Always", distribution.value)
                return value, value
            case kinds.Uniform():
                low, high = (
                    parameter("low", "Lowest", distribution.low),
                    parameter("high", "Highest", distribution.high),
                )
                mode = (
                    parameter("mode", "Most likely", distribution.mode)
                    if isinstance(distribution, kinds.Triangular)
                    else ""
                )
                self._figure(distribution, "check", "Check", alert=True, rule=_ordered(low, mode, high))
                return _between(distribution, low, mode, high)
            case kinds.Exponential():
                mean, logarithm = f"{self.name}_mean", "ln(u)" if distribution.inverse == "r" else "ln(1 - u)"
                if distribution.rate:
                    rate = parameter("rate", "Rate", distribution.rate, _POSITIVE)
                    rule, mean_rule = f"-{logarithm} / {rate}", f"1 / {rate}"
                else:
                    rule, mean_rule = (
                        f"-{parameter('mean', 'Mean', distribution.mean, _POSITIVE)} * {logarithm}",
                        "",
                    )
                if isinstance(distribution, kinds.Erlang):
                    phases = parameter("phases", "Phases", distribution.phases, Allowed(1, whole=True))
                    rule = f"gamma_inverse(u, {phases}, {mean} / {phases})"
                return rule, mean_rule
            case kinds.Shaped():
                shapes = Allowed(kinds.LEAST_SHAPE, kinds.MOST_SHAPE)
                shape = parameter("shape", "Shape", distribution.shape, shapes)
                scale = parameter("scale", "Scale", distribution.scale, _POSITIVE)
                if isinstance(distribution, kinds.Gamma):
                    return f"gamma_inverse(u, {shape}, {scale})", f"{shape} * {scale}"
                return f"{scale} * (-ln(1 - u)) ** (1 / {shape})", f"{scale} * exp(ln_gamma(1 + 1 / {shape}))"
            case kinds.Hyperexponential():
                return self._branches(distribution)
            case kinds.Lognormal():
                mean = parameter("mean", "Mean", distribution.mean, _POSITIVE)
                deviation = parameter("sd", "Standard deviation", distribution.sd, _POSITIVE)
                spread = f"sqrt(ln(1 + ({deviation} / {mean}) ** 2))"
                spread = self._figure(
                    distribution, "log_sd", "Deviation of the logarithm", rule=spread, format="0.0000"
                )
                centre = f"ln({mean}) - {spread} ** 2 / 2"
                centre = self._figure(
                    distribution, "log_mean", "Mean of the logarithm", rule=centre, format="0.0000"
                )
                return f"exp(normal_inverse(u, {centre}, {spread}))", ""
            case kinds.Normal():
                centre = parameter("centre", "Mean before the cut at 0", distribution.mean, _POSITIVE)
                spread = parameter("sd", "Standard deviation", distribution.sd, _POSITIVE)
                density = f"exp(-(({centre} / {spread}) ** 2) / 2) / sqrt(2 * pi())"
                mean = f"{centre} * normal_below({centre} / {spread}) + {spread} * {density}"
                return f"max(0, normal_inverse(u, {centre}, {spread}))", mean
        return self._observations(distribution, ordinary)

    def _branches(self, distribution: kinds.Hyperexponential) -> tuple[str, str]:
        name, means = self.name, distribution.branch_means
        columns = [Column(name="value", title="Mean", unit=self.unit, values=means, allowed=_POSITIVE)]
        if distribution.rates:
            columns = [
                Column(name="rate", title="Rate", values=distribution.rates, allowed=_POSITIVE),
                replace(_shown("value", "Mean", "1 / rate", format="0.00##"), unit=self.unit),
            ]
        probability, cumulative, *ranges = probability_columns(distribution.chances, distribution)
        # A time depends on where its range ends, and tidy() keeps fewer decimals in a long run.
        columns += [probability, replace(cumulative, rule="round(sum(so_far(probability)), 9)"), *ranges]
        title = owned(self.title, _KINDS[distribution.distribution])
        self.model.add(lookup_table(name, title, len(means), columns))
        self.model.add(sum_check(name, title))
        mean, start, stop = (f"lookup(u, {name}.start, {name}.{key})" for key in ("value", "start", "stop"))
        return (
            f"{mean} * ln(({stop} - {start}) / ({stop} - u))",
            f"sum_product({name}.value, {name}.probability)",
        )

    def _observations(self, distribution: Distribution, allowed: Allowed) -> tuple[str, str]:
        values = sorted(distribution.listed)
        count = self._figure(distribution, "count", "Observations", rule=f"count({self.name}.value)")
        observed = Column(name="value", title="Observed", unit=self.unit, values=values, allowed=allowed)
        columns = [numbering("place", "Observation", len(values)), observed]
        sheet = "Data" if len(values) > 30 else INPUTS
        self.model.add(
            Table(name=self.name, sheet=sheet, title=self.title, rows=len(values), columns=columns)
        )
        return f"index({self.name}.value, floor(u * {count}) + 1)", f"average({self.name}.value)"

    def _poisson(self, distribution: kinds.Poisson) -> str:
        """The mean is the input, and the table follows it. Its check shows a mean that outgrows the table."""
        name, counts = self.name, distribution.listed
        _, *ranges = probability_columns(distribution.chances, distribution)
        columns = [
            Column(name="value", title="Value", unit=self.unit, values=counts),
            _shown("probability", "Probability", f"poisson(value, {name}_mean)", format="0.00##"),
            *ranges,
        ]
        self.model.add(lookup_table(name, self.title, len(counts), columns))
        self.model.add(sum_check(name, self.title))
        allowed = Allowed(1e-6, kinds.MOST_POISSON_MEAN)
        self._figure(distribution, "mean", "Poisson mean", value=distribution.mean, allowed=allowed)
        return f"lookup({in_ranges('u', distribution)}, {name}.start, {name}.value)"

    def _lookup(self, distribution: Distribution) -> tuple[str, str]:
        assert isinstance(distribution, kinds.Lookup)
        name, frequencies = (
            self.name,
            distribution.frequencies if isinstance(distribution, kinds.ValueTable) else None,
        )
        columns = outcome_columns(distribution, self.unit, Allowed(self.least, whole=self.whole))
        columns += probability_columns(distribution.chances, distribution, frequencies)
        self.model.add(lookup_table(name, self.title, len(distribution.listed), columns))
        self.model.add(sum_check(name, self.title))
        number = in_ranges("u", distribution)
        if isinstance(distribution, kinds.Mix):
            self.model.definitions[f"{name}_row"] = Definition(
                f"lookup({number}, {name}.start, {name}.code)",
                self._in_table(translatable("the code whose range holds {number} in the table {table}")),
            )
        labelled = isinstance(distribution, kinds.ValueTable) and distribution.labels
        mean = "" if labelled else f"sum_product({name}.value, {name}.probability)"
        return f"lookup({number}, {name}.start, {name}.value)", mean


def lookup_table(name: str, title: str, rows: int, columns: list[Column]) -> Table:
    """As books print it; then what is drawn stands once more, since VLOOKUP looks only to the right."""
    drawn = next(column for column in columns if column.name in ("code", "value"))
    heading = "Code Drawn" if drawn.name == "code" else "Value Drawn"
    repeated = replace(_shown(REPEATED, heading, drawn.name, format=drawn.format), unit=drawn.unit)
    return Table(name=name, sheet=INPUTS, title=title, rows=rows, columns=[*columns, repeated])


def in_ranges(number: str, source: Source) -> str:
    """The rule for a random number as a table's ranges have it: where they start at 01, 00 is the top."""
    return (
        f"{10**source.digits} if {number} == 0 else {number}"
        if source.digits and source.first_digit
        else number
    )


def outcome_columns(distribution: Distribution, unit: str, allowed: Allowed) -> list[Column]:
    if isinstance(distribution, kinds.ValueTable) and distribution.labels:
        return [Column(name="value", title="Value", values=distribution.labels, allowed=Allowed(text=True))]
    if not isinstance(distribution, kinds.Mix | kinds.Coded):
        return [Column(name="value", title="Value", unit=unit, values=distribution.listed, allowed=allowed)]
    services = distribution.services
    return [
        numbering("code", "Code", len(services)),
        Column(
            name="title",
            title="Title",
            values=[service.title for service in services],
            allowed=Allowed(text=True),
        ),
        Column(
            name="value",
            title="Duration",
            unit=unit,
            values=[service.duration for service in services],
            allowed=allowed,
        ),
    ]


_KINDS = {
    "constant": "constant",
    "integers": "whole numbers, equally likely",
    "uniform": "uniform",
    "triangular": "triangular",
    "exponential": "exponential",
    "erlang": "Erlang",
    "gamma": "gamma",
    "weibull": "Weibull",
    "hyperexponential": "hyperexponential",
    "normal": "normal, never below 0",
    "lognormal": "lognormal",
    "empirical": "resampled from observations",
}


def _shown(name: str, title: str, rule: str, first: str = "", format: str = "General") -> Column:
    return Column(name=name, title=title, rule=rule, first=first, format=format, role=Role.SHOWN)


def probability_columns(
    chances: list[float], source: Source, frequencies: Sequence[float] | None = None
) -> list[Column]:
    shares = [
        Column(name="probability", title="Probability", values=chances, format="0.00##", allowed=PROBABILITY)
    ]
    if frequencies:
        shares = [
            Column(name="frequency", title="Frequency", values=frequencies, allowed=Allowed(0)),
            _shown("probability", "Probability", "frequency / sum(all(frequency))", format="0.00##"),
        ]
    return [
        *shares,
        _shown("cumulative", "Cumulative Probability", "tidy(sum(so_far(probability)))", format="0.00##"),
        *_ranges(source.digits, source.first_digit),
    ]


def with_ranges_asked(model: Model) -> Model:
    """The lookup tables' cumulative probabilities and ranges become answers."""
    asked = {"cumulative": Lesson.ACCUMULATE, "start": Lesson.STEP, "stop": Lesson.STEP}
    changes: dict[str, dict[str, Any]] = {}
    for table in model.tables.values():
        rules = {column.name: column.rule for column in table.columns}
        if table.sheet == INPUTS and rules.keys() >= asked.keys():
            changes |= {
                f"{table.name}.{name}": {"role": Role.ANSWER, "lesson": asked[name]} for name in asked
            }
            changes[f"{table.name}.cumulative"]["also"] = ["previous(cumulative, 0) + probability"]
            if "digits" in rules:
                changes[f"{table.name}.digits"] = {"rule": f'({rules["digits"]}) if is_number(stop) else ""'}
    return model.with_changes(changes)


def sum_check(table: str, section: str) -> Figure:
    total = f"round(sum({table}.probability), 6)"
    rule, title = f'"OK" if {total} == 1 else join("No: ", {total})', "Probabilities sum to 1"
    return Figure(
        name=f"{table}_check",
        title=title,
        rule=rule,
        sheet=INPUTS,
        section=section,
        role=Role.SHOWN,
        alert=True,
    )


def _ranges(digits: int | None, first_digit: int) -> list[Column]:
    if not digits:
        return [
            _shown("start", "Random Numbers From", "previous(cumulative)", "0", "0.000000"),
            _shown("stop", "Up to, Not Including", "cumulative", format="0.000000"),
        ]
    top = 10**digits
    first, last = (f"padded(mod({end}, {top}), {digits})" for end in ("start", "stop"))
    return [
        _shown("start", "From", "previous(stop) + 1", str(first_digit)),
        _shown("stop", "To", f"round(cumulative * {top}, 0){'' if first_digit else ' - 1'}"),
        _shown(
            "digits",
            "Random Digits",
            f'join({first}, "-", {last}) if start < stop else {first} if start == stop else "none"',
        ),
    ]


def _ordered(low: str, mode: str, high: str) -> str:
    test = f"{low} <= {mode} <= {high}" if mode else f"{low} <= {high}"
    return f'"OK" if {test} else "Out of order"'


def _between(distribution: kinds.Uniform, low: str, mode: str, high: str) -> tuple[str, str]:
    width = f"({high} - {low})"
    if mode:
        rising = f"{low} + sqrt(u * {width} * ({mode} - {low}))"
        falling = f"{high} - sqrt((1 - u) * {width} * ({high} - {mode}))"
        return f"{rising} if u * {width} < {mode} - {low} else {falling}", f"({low} + {mode} + {high}) / 3"
    whole = isinstance(distribution, kinds.Integers)
    return (
        f"{low} + floor(u * ({high} - {low} + 1))" if whole else f"{low} + u * {width}",
        f"({low} + {high}) / 2",
    )


def random_column(name: str, title: str, values: list[float | None], source: Source | None = None) -> Column:
    digits, first = (source.digits, source.first_digit) if source else (None, 1)
    if digits:
        allowed, shown = Allowed(0, 10**digits - 1 + first, whole=True), "0" * digits
    else:
        allowed, shown = Allowed(0, 1 - 1e-9), "0." + "0" * DECIMALS
    return Column(
        name=name,
        title=title,
        values=values,
        format=shown,
        allowed=allowed,
        random_digits=digits or 0,
        first_digit=first,
    )


def taken(numbers: Numbers, purpose: str, count: int, source: Source | None) -> list[float | None]:
    values: list[float | None] = numbers.take(purpose, count, source).tolist()
    return values
