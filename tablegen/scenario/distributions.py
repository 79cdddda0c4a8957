"""Distributions. Each turns random numbers into values by inverse transform, as its formula does."""

import math
from statistics import NormalDist, fmean
from typing import Annotated, Any, ClassVar, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from tablegen.errors import InputError
from tablegen.rules.values import NEARLY
from tablegen.scenario.pasted import Pasted, PastedDigits, digits_of
from tablegen.scenario.section import (
    Count,
    Digits,
    Mistake,
    Number,
    Positive,
    Probability,
    Section,
    Time,
    Title,
    Whole,
    shares,
)

Array: TypeAlias = NDArray[np.float64]
MOST_TABLE_ROWS = 1000
MOST_OBSERVATIONS = 100_000
MOST_POISSON_MEAN = 500  # its table then has 650 rows
_POISSON_TAIL = 1e-9  # what its table may leave out: far less than one random number's share
MOST_BRANCHES = 20  # theory takes each at thousands of points
# Below this shape most draws round to 0, and above it they hardly differ.
LEAST_SHAPE, MOST_SHAPE = 0.1, 1000

Rate = Annotated[Positive, Field(ge=1e-9, le=1e6)]
Mean = Annotated[Positive, Field(ge=1e-6)]


class Source(Section):
    """Anything that takes random numbers. Alone, it is the numbers that several tables share."""

    random_numbers: Annotated[tuple[Time, ...], PastedDigits] | None = None
    digits: Digits | None = None
    digits_from: Literal[0, 1] | None = None  # the first range starts at 00, or as usual at 01

    @model_validator(mode="before")
    @classmethod
    def _count_pasted_digits(cls, data: Any) -> Any:
        width = isinstance(data, dict) and "digits" not in data and digits_of(data.get("random_numbers"))
        return cls.with_digits(data, width) if width else data

    @classmethod
    def with_digits(cls, data: dict[str, Any], width: int) -> dict[str, Any]:
        return data | {"digits": width}

    @property
    def first_digit(self) -> int:
        return 1 if self.digits_from is None else self.digits_from

    @property
    def ends(self) -> tuple[int, int] | None:
        """The least and the greatest of its random numbers, if they are whole numbers but not digits."""
        return None

    def as_fractions(self, numbers: Array) -> Array:
        """Random digits as numbers from 0 to 1, each the middle of its share: 06 of 00 to 99 is 0.065."""
        top = 10 ** (self.digits or 0)
        return ((numbers - self.first_digit) % top + 0.5) / top if self.digits else numbers

    @model_validator(mode="after")
    def _check_random_numbers(self) -> Self:
        if self.digits_from is not None and not self.digits:
            raise Mistake("digits_from", "goes with digits.", "Add digits = 2 beside it.")
        for number in self.random_numbers or ():
            if self.ends and not (number == int(number) and self.ends[0] <= number <= self.ends[1]):
                raise Mistake("random_numbers", f"holds {number:g}.", "Use whole numbers within between.")
            if self.digits and (number != int(number) or number > 10**self.digits):
                top = 10**self.digits - 1
                raise Mistake(
                    "random_numbers", f"holds {number:g}.", f"With digits, use whole numbers from 0 to {top}."
                )
            if not (self.digits or self.ends) and number >= 1:
                raise Mistake(
                    "random_numbers",
                    f"holds {number:g}.",
                    "Use numbers from 0 to below 1, or set digits = 2 for a table's two-digit numbers.",
                )
        return self


class Distribution(Source):
    distribution: str
    first: Literal["zero", "drawn", "skipped"] | None = None
    takes_digits: ClassVar[bool] = False
    is_random: ClassVar[bool] = True

    @classmethod
    def with_digits(cls, data: dict[str, Any], width: int) -> dict[str, Any]:
        """To a formula, the digits 06 are the fraction 0.06."""
        if cls.takes_digits or cls is Integers:
            return super().with_digits(data, width)
        numbers = Source(random_numbers=data["random_numbers"], digits=width).random_numbers or ()
        return data | {"random_numbers": [number % 10**width / 10**width for number in numbers]}

    @model_validator(mode="after")
    def _check_digits(self) -> Self:
        if self.digits and not self.takes_digits:
            raise Mistake(
                "digits", 'goes only with distribution = "table", "mix" or "poisson".', "Remove it."
            )
        if self.random_numbers and not self.is_random:
            raise Mistake(
                "random_numbers", f"has no use, since {self.distribution} times are not drawn.", "Remove it."
            )
        return self

    def draw(self, numbers: Array) -> Array:
        raise TypeError(f"{self.distribution} values are not drawn one by one")

    @property
    def expected(self) -> float:
        """The mean of its values."""
        return fmean(self.listed)

    @property
    def listed(self) -> tuple[float, ...]:
        """The values that the file lists, or the two ends of their range."""
        return ()

    @property
    def is_continuous(self) -> bool:
        return not self.listed


class Given(Distribution):
    values: Annotated[tuple[Number, ...], Field(min_length=1), Pasted]
    students: dict[str, Any] | None = None  # the distribution that each student's values are drawn from
    is_random = False

    @property
    def listed(self) -> tuple[float, ...]:
        return self.values


class ByRule(Distribution):
    """Each customer's time is what a rule of the teacher's gives in their row of the table."""

    rule: Annotated[str, Field(min_length=1, max_length=1000)]
    is_random = False  # Any random numbers are those of the columns that it reads.

    @model_validator(mode="before")
    @classmethod
    def _refuse_numbers(cls, data: Any) -> Any:
        for key in Source.model_fields.keys() & data.keys():
            raise Mistake(
                key, "belongs to a column with random = true, which the rule reads.", "Move it there."
            )
        return data

    @property
    def expected(self) -> float:
        raise InputError("times that come from a rule have no known mean, which this needs.", "Use compare.")


class Constant(Distribution):
    value: Number
    is_random = False

    def draw(self, numbers: Array) -> Array:
        return np.full(len(numbers), self.value)

    @property
    def listed(self) -> tuple[float, ...]:
        return (self.value,)


class Uniform(Distribution):
    low: Number
    high: Number

    @model_validator(mode="after")
    def _check_ends(self) -> Self:
        if self.high < self.low:
            raise Mistake("high", f"is {self.high:g}, which is below low ({self.low:g}). Swap them.")
        return self

    def draw(self, numbers: Array) -> Array:
        return self.low + numbers * (self.high - self.low)

    @property
    def listed(self) -> tuple[float, ...]:
        return (self.low, self.high)

    @property
    def is_continuous(self) -> bool:
        return True


class Integers(Uniform):
    low: Whole
    high: Whole

    def draw(self, numbers: Array) -> Array:
        return np.asarray(self.low + pick(numbers, self.high - self.low + 1), dtype=float)

    @property
    def is_continuous(self) -> bool:
        return False


class Triangular(Uniform):
    mode: Number

    @model_validator(mode="after")
    def _check_mode(self) -> Self:
        if not self.low <= self.mode <= self.high or self.low == self.high:
            raise Mistake("mode", "must lie from low to high, and low must be below high.")
        return self

    def draw(self, numbers: Array) -> Array:
        width = self.high - self.low
        rising = self.low + np.sqrt(numbers * width * (self.mode - self.low))
        falling = self.high - np.sqrt((1 - numbers) * width * (self.high - self.mode))
        return np.where(numbers * width < self.mode - self.low, rising, falling)

    @property
    def listed(self) -> tuple[float, ...]:
        return (self.low, self.mode, self.high)


class Lookup(Distribution):
    """A table of outcomes, each with its range of random numbers."""

    takes_digits = True

    @property
    def stated(self) -> list[float | None]:
        return [None] * len(self.listed)

    @property
    def chances(self) -> list[float]:
        return shares("probabilities" if self.distribution == "table" else "services", self.stated)

    def check_digits(self, digits: int | None) -> None:
        for chance, stated in zip(self.chances, self.stated, strict=True):
            count = chance * 10 ** (digits or 0)
            if digits and (0 < count < 1 if stated is None else abs(count - round(count)) > 1e-6):
                raise Mistake(
                    "digits",
                    f"{digits} digits cannot share out a probability of {chance:.6g}.",
                    "Use more, or remove digits.",
                )

    @model_validator(mode="after")
    def _check_chances(self) -> Self:
        if len(self.stated) != len(self.listed):
            raise Mistake(
                "probabilities",
                f"has {len(self.stated)} for {len(self.listed)} values.",
                "Give one for each value.",
            )
        self.check_digits(self.digits)
        return self

    def rows(self, numbers: Array) -> NDArray[np.intp]:
        """The row, from 0, that each random number falls in."""
        return bands(self.chances, numbers, self.digits or 0, self.first_digit)

    def draw(self, numbers: Array) -> Array:
        return np.array(self.listed)[self.rows(numbers)]

    @property
    def expected(self) -> float:
        return math.fsum(value * chance for value, chance in zip(self.listed, self.chances, strict=True))


class ValueTable(Lookup):
    values: Annotated[tuple[Number, ...], Field(min_length=1, max_length=MOST_TABLE_ROWS), Pasted]
    probabilities: Annotated[tuple[Probability, ...], Pasted] | None = None
    frequencies: Annotated[tuple[Time, ...], Pasted] | None = None
    # In a teacher's own table, a draw gives the label in place of the value.
    labels: tuple[Title, ...] | None = None

    @model_validator(mode="before")
    @classmethod
    def _take_words_as_labels(cls, data: Any) -> Any:
        values = data.get("values") if isinstance(data, dict) else None
        if isinstance(values, list) and values and all(isinstance(value, str) for value in values):
            return {**data, "labels": values, "values": list(range(1, len(values) + 1))}
        return data

    @model_validator(mode="after")
    def _check_labels(self) -> Self:
        if self.labels and len(self.labels) != len(self.values):
            raise Mistake("labels", "must have one label for each value.")
        return self

    @property
    def listed(self) -> tuple[float, ...]:
        return self.values

    @property
    def stated(self) -> list[float | None]:
        return super().stated if self.probabilities is None else list(self.probabilities)

    @property
    def chances(self) -> list[float]:
        if self.frequencies is None:
            return super().chances
        if self.probabilities or len(self.frequencies) != len(self.values) or not any(self.frequencies):
            raise Mistake(
                "frequencies", "must have one for each value, not all 0, in place of probabilities."
            )
        return [frequency / math.fsum(self.frequencies) for frequency in self.frequencies]


class Poisson(Lookup):
    """Counts from 0, as a table that ends where no random number could reach further."""

    mean: Annotated[Mean, Field(le=MOST_POISSON_MEAN)]
    other_names = dict.fromkeys(("rate", "lambda"), "mean")

    @property
    def listed(self) -> tuple[float, ...]:
        return tuple(map(float, range(len(self.chances))))

    @property
    def chances(self) -> list[float]:
        chances = [math.exp(-self.mean)]
        left = 1 - chances[0]
        while left > _POISSON_TAIL:
            chances.append(chances[-1] * self.mean / len(chances))
            left -= chances[-1]
        return chances

    def check_digits(self, digits: int | None) -> None:
        """Any will do. As in books, the cumulative probabilities are rounded to them."""

    @property
    def expected(self) -> float:
        return self.mean


class Service(Section):
    title: Title
    duration: Time
    probability: Probability | None = None


class Mix(Lookup):
    services: Annotated[tuple[Service, ...], Field(min_length=1, max_length=MOST_TABLE_ROWS)]

    @property
    def listed(self) -> tuple[float, ...]:
        return tuple(service.duration for service in self.services)

    @property
    def stated(self) -> list[float | None]:
        return [service.probability for service in self.services]


class Coded(Given):
    """A mix whose services are listed by their codes, from 1, and not drawn."""

    services: Annotated[tuple[Service, ...], Field(min_length=1, max_length=MOST_TABLE_ROWS)]
    codes: Annotated[tuple[Count, ...], Field(min_length=1), Pasted]
    values: tuple[Number, ...] = ()
    takes_digits = True  # for the students, who draw theirs

    @model_validator(mode="after")
    def _look_the_codes_up(self) -> Self:
        if max(self.codes) > len(self.services):
            raise Mistake("codes", f"holds {max(self.codes)}, but there are {len(self.services)} services.")
        self.__dict__["values"] = tuple(self.services[code - 1].duration for code in self.codes)
        return self


class Exponential(Distribution):
    inverse: Literal["1-r", "r"] = "1-r"  # of which the logarithm is taken
    rate: Rate | None = None
    mean: Mean | None = None

    @model_validator(mode="after")
    def _check_one_parameter(self) -> Self:
        if (self.rate is None) == (self.mean is None):
            raise Mistake("rate", "give either rate or mean (which is 1 / rate), but not both.")
        if self.inverse == "r" and 0 in (self.random_numbers or ()):
            raise Mistake("random_numbers", "holds 0, which has no logarithm.", "Use 0.001.")
        if self.inverse == "r" and self.distribution != "exponential":
            raise Mistake("inverse", "goes only with an exponential distribution.", "Remove it.")
        return self

    def draw(self, numbers: Array) -> Array:
        return np.asarray(np.log(numbers if self.inverse == "r" else 1 - numbers) * -self.expected)

    @property
    def expected(self) -> float:
        return self.mean or 1 / (self.rate or 1)


class Erlang(Exponential):
    """The sum of `phases` exponential times. Its rate or mean is that of the whole."""

    phases: Annotated[Count, Field(le=1000)]
    other_names = dict.fromkeys(("k", "shape"), "phases")

    def draw(self, numbers: Array) -> Array:
        from scipy.special import gammaincinv

        return np.asarray(gammaincinv(self.phases, numbers) * (self.expected / self.phases))


class Shaped(Distribution):
    shape: Annotated[Number, Field(ge=LEAST_SHAPE, le=MOST_SHAPE)]
    scale: Annotated[Positive, Field(ge=1e-9)]


class Gamma(Shaped):
    def draw(self, numbers: Array) -> Array:
        from scipy.special import gammaincinv

        return np.asarray(gammaincinv(self.shape, numbers) * self.scale)

    @property
    def expected(self) -> float:
        return self.shape * self.scale


class Weibull(Shaped):
    def draw(self, numbers: Array) -> Array:
        return np.asarray(self.scale * np.abs(np.log(1 - numbers)) ** (1 / self.shape))

    @property
    def expected(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    @property
    def mean_square(self) -> float:
        return self.scale**2 * math.gamma(1 + 2 / self.shape)


class Hyperexponential(Distribution):
    """One of several exponential times. A number's range picks which, and its place in the range the time."""

    probabilities: Annotated[tuple[Probability, ...], Field(min_length=2, max_length=MOST_BRANCHES), Pasted]
    rates: Annotated[tuple[Rate, ...], Pasted] | None = None
    means: Annotated[tuple[Mean, ...], Pasted] | None = None

    @model_validator(mode="after")
    def _check_branches(self) -> Self:
        if (self.rates is None) == (self.means is None):
            raise Mistake("means", "give either means or rates (each 1 / mean), but not both.")
        if len(self.branch_means) != len(self.chances):
            raise Mistake(
                "rates" if self.means is None else "means",
                f"has {len(self.branch_means)} for {len(self.chances)} probabilities.",
                "Give one for each.",
            )
        return self

    @property
    def chances(self) -> list[float]:
        # Thirds may be typed a little short, and the last range must still reach 1.
        total = math.fsum(shares("probabilities", self.probabilities))
        return [chance / total for chance in self.probabilities]

    @property
    def branch_means(self) -> tuple[float, ...]:
        return self.means or tuple(1 / rate for rate in self.rates or ())

    def draw(self, numbers: Array) -> Array:
        edges, rows = np.array([0, *band_ends(self.chances, 0), 1]), bands(self.chances, numbers)
        start, stop = edges[rows], edges[rows + 1]
        return np.asarray(np.array(self.branch_means)[rows] * np.log((stop - start) / (stop - numbers)))

    @property
    def expected(self) -> float:
        return float(np.dot(self.chances, self.branch_means))

    @property
    def mean_square(self) -> float:
        return 2 * float(np.dot(self.chances, np.square(self.branch_means)))


class Normal(Distribution):
    """A draw below zero counts as zero."""

    mean: Positive
    sd: Positive
    other_names = dict.fromkeys(("deviation", "standard_deviation", "std", "stdev"), "sd")

    @model_validator(mode="after")
    def _check_no_zero(self) -> Self:
        if 0 in (self.random_numbers or ()):
            raise Mistake("random_numbers", f"holds 0, which has no {self.distribution} value.", "Use 0.001.")
        return self

    def draw(self, numbers: Array) -> Array:
        return np.maximum(0, self.mean + self.sd * _standard_normal(numbers))

    @property
    def expected(self) -> float:
        ratio = self.mean / self.sd
        return self.mean * NormalDist().cdf(ratio) + self.sd * NormalDist().pdf(ratio)


class Lognormal(Normal):
    """Its mean and sd are those of the times, not of their logarithms."""

    def draw(self, numbers: Array) -> Array:
        variance = math.log(1 + (self.sd / self.mean) ** 2)
        return np.exp(math.log(self.mean) - variance / 2 + math.sqrt(variance) * _standard_normal(numbers))

    @property
    def expected(self) -> float:
        return self.mean


class Empirical(Distribution):
    """The loader reads `file` into `values`, so that a loaded scenario needs no other file."""

    values: Annotated[tuple[Number, ...], Field(min_length=1, max_length=MOST_OBSERVATIONS), Pasted]
    file: str | None = None
    column: str | Count | None = None
    encoding: str | None = None

    def draw(self, numbers: Array) -> Array:
        return np.sort(self.values)[pick(numbers, len(self.values))]

    @property
    def listed(self) -> tuple[float, ...]:
        return self.values


def pick(numbers: Array, count: int) -> NDArray[np.intp]:
    """One of `count` equally likely places, from 0, as INT(number * count) gives it."""
    places: NDArray[np.intp] = np.minimum((numbers * (count * (1 + NEARLY))).astype(np.intp), count - 1)
    return places


def rounded(values: Array, decimals: int) -> Array:
    """As ROUND does: halves go away from zero."""
    sizes = np.floor(np.abs(values) * (10.0**decimals * (1 + NEARLY)) + 0.5)
    return np.asarray(np.copysign(sizes, values) / 10.0**decimals)


def band_ends(chances: list[float], digits: int) -> Array:
    """Where each outcome's range of random numbers ends, the last outcome aside."""
    ends = np.round(np.cumsum(chances[:-1]), 9)
    return np.floor(ends * 10**digits + 0.5 + 1e-9) if digits else ends


def bands(chances: list[float], numbers: Array, digits: int = 0, first_digit: int = 1) -> NDArray[np.intp]:
    ends = band_ends(chances, digits)
    if not digits or not first_digit:
        return np.searchsorted(ends, numbers, side="right")
    return np.searchsorted(ends, np.where(numbers == 0, 10**digits, numbers))


def _standard_normal(numbers: Array) -> Array:
    from scipy.special import ndtri

    return np.asarray(ndtri(numbers))
