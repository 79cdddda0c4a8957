"""The values of the functions that real course sheets use: rounding, spread, distributions and text."""

import math
import statistics
from collections.abc import Callable

from tablegen.rules import values
from tablegen.rules.ranges import Cells
from tablegen.rules.values import Fault, Value

_LARGEST_FACTORIAL = 170  # that a number can hold
_MOST_THINGS = 100_000  # to choose from; exact arithmetic on more takes seconds


def ceil(value: float) -> float:
    return 0.0 - values.floor(-value)


def to_decimals(whole: Callable[[float], float]) -> Callable[[float, float], float]:
    """ROUNDUP with `ceil`, and ROUNDDOWN with `floor`. Both look at a number's size, and keep its sign."""

    def compute(value: float, places: float) -> float:
        scale = 10.0 ** abs(int(places))
        size = whole(abs(value) * scale) / scale if places >= 0 else whole(abs(value) / scale) * scale
        return math.copysign(size, value) + 0.0

    return compute


def kth_largest(cells: Cells, rank: float) -> float:
    if not 1 <= rank <= len(cells.numbers):
        raise Fault("#NUM!")
    return cells.ascending[0][-math.ceil(rank)]


def correlation(first: Cells, second: Cells) -> float:
    pairs = zip(first.values, second.values, strict=True)
    numbers = [(x, y) for x, y in pairs if isinstance(x, float) and isinstance(y, float)]
    try:
        return statistics.correlation([x for x, _ in numbers], [y for _, y in numbers])
    except statistics.StatisticsError:
        raise Fault("#DIV/0!") from None


def factorial(count: float) -> float:
    if not 0 <= count < _LARGEST_FACTORIAL + 1:
        raise Fault("#NUM!")
    return float(math.factorial(int(count)))


def ways_to_choose(things: float, chosen: float) -> float:
    if not 0 <= chosen <= things <= _MOST_THINGS:
        raise Fault("#NUM!")
    return float(math.comb(int(things), int(chosen)))


def confidence_margin(outside: float, deviation: float, count: float) -> float:
    if not 0 < outside < 1 or deviation <= 0 or count < 1:
        raise Fault("#NUM!")
    return statistics.NormalDist().inv_cdf(1 - outside / 2) * deviation / math.sqrt(int(count))


def beta_inverse(probability: float, alpha: float, beta: float) -> float:
    from scipy.special import betaincinv

    return float(betaincinv(alpha, beta, probability))


def binomial_up_to(successes: float, trials: float, chance: float) -> float:
    from scipy.special import betainc

    if not (0 <= int(successes) <= int(trials) and 0 <= chance <= 1):
        raise Fault("#NUM!")
    failures = int(trials) - int(successes)
    return float(betainc(failures, int(successes) + 1, 1 - chance)) if failures else 1.0


def binomial_chance(successes: float, trials: float, chance: float) -> float:
    fewer = binomial_up_to(successes - 1, trials, chance) if successes >= 1 else 0.0
    return binomial_up_to(successes, trials, chance) - fewer


def binomial_inverse(trials: float, chance: float, probability: float) -> float:
    """The fewest successes whose cumulative probability is at least `probability`, found by halving."""
    if trials < 0 or not (0 <= chance <= 1 and 0 <= probability <= 1):
        raise Fault("#NUM!")
    low, high = 0, int(trials)
    while low < high:
        middle = (low + high) // 2
        is_enough = binomial_up_to(middle, trials, chance) >= probability
        low, high = (low, middle) if is_enough else (middle + 1, high)
    return float(low)


def mid_text(text: Value, start: float, length: float) -> str:
    if start < 1 or length < 0:
        raise Fault("#VALUE!")
    return values.text(text)[int(start) - 1 :][: int(length)]


def right_text(text: Value, length: float) -> str:
    return mid_text(text, max(1, len(values.text(text)) - int(length) + 1), length)


def as_number(text: Value) -> float:
    if not isinstance(text, str):
        return values.number(text)
    if not text.strip().removeprefix("-").replace(".", "", 1).isdecimal():
        raise Fault("#VALUE!")
    return float(text)
