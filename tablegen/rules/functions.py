"""The closed list of functions: for each, its formula, its value and its words."""

import math
import re
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tablegen.language import translatable
from tablegen.rules import more_values, values
from tablegen.rules.ranges import Cells
from tablegen.rules.values import Fault, Value

LONGEST_CELL = 32_767  # Excel's limit
MOST_EVENTS = 10**9  # past this mean, the logarithms in a Poisson probability lose its digits
_FEW_TERMS = 20  # quicker to add up than SciPy is to load
# The causes that go with an error value, where the value alone would mislead.
TOO_LONG, TOO_MANY_EVENTS = "too long", "too many events"


@dataclass(frozen=True)
class Function:
    # A letter for each argument: n a number, v any value, r a range, m a number or a range.
    # A closing * repeats the last letter.
    takes: str
    # In both templates {0}, {1}... are the arguments, and {all} lists them.
    formula: str
    words: str
    # None for the two that leave some arguments unread, which the evaluator runs itself.
    compute: Callable[..., Any] | None = None

    def kinds(self, count: int) -> str | None:
        """A letter of `takes` for each of `count` arguments, or None if that is a wrong number of them."""
        letters = self.takes.rstrip("*")
        if self.takes.endswith("*") and count > len(letters):
            return letters.ljust(count, letters[-1])
        return letters if count == len(letters) else None


def _over(reduce: Callable[[list[float]], float], empty: float | None = 0.0) -> Callable[..., float]:
    def compute(*arguments: Cells | Value) -> float:
        found: list[float] = []
        for argument in arguments:
            if isinstance(argument, Cells):
                found += argument.numbers
            elif isinstance(argument, float):
                found.append(argument)
            elif isinstance(argument, Fault):
                found.append(values.number(argument))
        if found:
            return reduce(found)
        if empty is None:
            raise Fault("#DIV/0!")
        return empty

    return compute


def _count(cells: Cells | Value) -> float:
    found = cells.values if isinstance(cells, Cells) else [cells]
    return float(sum(isinstance(value, float) for value in found))


def _sum_product(*ranges: Cells) -> float:
    rows = zip(*(cells.values for cells in ranges), strict=True)
    return math.fsum(math.prod(x if isinstance(x, float) else 0.0 for x in row) for row in rows)


def _small(cells: Cells, rank: float) -> float:
    numbers = cells.ascending[0]
    if not 1 <= rank <= len(numbers):
        raise Fault("#NUM!")
    return numbers[int(rank) - 1]


def _percentile(cells: Cells, share: float) -> float:
    if not cells.numbers or not 0 <= share <= 1:
        raise Fault("#NUM!")
    numbers = cells.ascending[0]
    below, part = divmod(share * (len(numbers) - 1), 1)
    low, high = numbers[int(below)], numbers[min(int(below) + 1, len(numbers) - 1)]
    return low + part * (high - low)


def _gamma_inverse(probability: float, shape: float, scale: float) -> float:
    from scipy.special import gammaincinv

    return float(gammaincinv(shape, probability)) * scale


def _gamma_below(value: float, shape: float, scale: float) -> float:
    from scipy.special import gammainc

    if value < 0 or shape <= 0 or scale <= 0:
        raise Fault("#NUM!")
    return float(gammainc(shape, value / scale))


def _ln_gamma(value: float) -> float:
    if value <= 0:
        raise Fault("#NUM!")
    return math.lgamma(value)


def _normal_inverse(probability: float, mean: float, deviation: float) -> float:
    return statistics.NormalDist(mean, deviation).inv_cdf(probability)


def _poisson(count: float, mean: float) -> float:
    _check_poisson(count, mean)
    return (
        math.exp(int(count) * math.log(mean) - mean - math.lgamma(int(count) + 1))
        if mean
        else float(count < 1)
    )


def _poisson_up_to(count: float, mean: float) -> float:
    _check_poisson(count, mean)
    if count < _FEW_TERMS:
        return min(1.0, math.fsum(_poisson(term, mean) for term in range(int(count) + 1)))
    from scipy.special import gammaincc

    return float(gammaincc(math.floor(count) + 1.0, mean))


def _check_poisson(count: float, mean: float) -> None:
    if count < 0 or mean < 0:
        raise Fault("#NUM!")
    if mean > MOST_EVENTS:
        raise Fault("#NUM!", TOO_MANY_EVENTS)


def _t_inverse(outside: float, freedom: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(int(freedom), 1 - outside / 2))


def _chi_square_inverse(beyond: float, freedom: float) -> float:
    from scipy.special import chdtri

    return float(chdtri(int(freedom), beyond))


def _last(cells: Cells) -> float:
    if not cells.numbers:
        raise Fault("#N/A")
    return cells.numbers[-1]


def _check_length(characters: float) -> None:
    if characters > LONGEST_CELL:
        raise Fault("#VALUE!", TOO_LONG)


def _join(*parts: Value) -> str:
    texts = list(map(values.text, parts))
    _check_length(sum(map(len, texts)))
    return "".join(texts)


def _padded(value: float, digits: float) -> str:
    whole = values.rounded(value)
    _check_length(digits)
    sign = "-" if whole < 0 else ""
    return f"{sign}{abs(whole):0{int(digits)}.0f}"


def _rows_back(above: Cells, rows: float, otherwise: Value) -> Value:
    if rows < 1 or not rows.is_integer():
        raise Fault("#REF!")
    if isinstance(value := otherwise if rows > len(above.values) else above.values[-int(rows)], Fault):
        raise Fault(str(value))
    return value


def _match_nearly(low: float, high: float, cells: Cells) -> float:
    if not (places := cells.places("<=", high, cells.places(">=", low))):
        raise Fault("#N/A")
    return min(places) + 1.0


def _unary(name: str, words: str, compute: Callable[[float], float]) -> Function:
    return Function("n", name + "({0})", words, compute)


FUNCTIONS: dict[str, Function] = {
    "max": Function("m*", "MAX({all})", "the greatest of {all}", _over(max)),
    "min": Function("m*", "MIN({all})", "the least of {all}", _over(min)),
    "sum": Function("m*", "SUM({all})", "the sum of {all}", _over(math.fsum)),
    "average": Function("m*", "AVERAGE({all})", "the average of {all}", _over(statistics.fmean, None)),
    "median": Function("m*", "MEDIAN({all})", "the median of {all}", _over(statistics.median, None)),
    "stdev": Function(
        "m*", "STDEV({all})", "the sample standard deviation of {all}", _over(statistics.stdev, None)
    ),
    "count": Function("m", "COUNT({0})", "how many numbers there are in {0}", _count),
    "sum_product": Function("rr*", "SUMPRODUCT({all})", "the sum of the products of {all}", _sum_product),
    "small": Function("rn", "SMALL({all})", "the value in place {1} when {0} is sorted upwards", _small),
    "percentile": Function(
        "rn",
        "PERCENTILE({all})",
        "the value at the share {1} of the way through {0} when sorted",
        _percentile,
    ),
    "index": Function("rn", "INDEX({all})", "the value in place {1} of {0}", Cells.at),
    "match": Function(
        "vr", "MATCH({all},0)", "the first place of {0} in {1}", lambda x, cells: cells.position(x) + 1.0
    ),
    "band": Function(
        "nr",
        "MATCH({all},1)",
        "the last place where {1} is at most {0}",
        lambda x, cells: cells.band(x) + 1.0,
    ),
    "lookup": Function(
        "nrr",
        "LOOKUP({all})",
        "the value of {2} in the last place where {1} is at most {0}",
        lambda x, starts, found: found.at(starts.band(x) + 1),
    ),
    "round": Function("nn", "ROUND({all})", "{0} rounded to {1} decimals", values.rounded),
    # Removes the float noise of a sum, so that times equal on paper are equal. Words pass over it.
    "tidy": Function("nn", "ROUND({all})", "{0}", values.rounded),
    "floor": _unary("INT", "{0} rounded down", values.floor),
    "ceil": Function("n", "(-INT(-({0})))", "{0} rounded up", more_values.ceil),
    "abs": _unary("ABS", "the absolute value of {0}", abs),
    "sqrt": _unary("SQRT", "√({0})", math.sqrt),
    "exp": _unary("EXP", "e ^ {0}", math.exp),
    "ln": _unary("LN", "ln({0})", math.log),
    "sin": _unary("SIN", "sin({0})", math.sin),
    "cos": _unary("COS", "cos({0})", math.cos),
    "pi": Function("", "PI()", "π", lambda: math.pi),
    "power": Function("nn", "POWER({all})", "{0} ^ {1}", math.pow),
    "mod": Function(
        "nn",
        "MOD({all})",
        "the remainder when {0} is divided by {1}",
        lambda x, y: values.add(x, -y * values.floor(x / y)),
    ),
    "normal_inverse": Function(
        "nnn", "NORMINV({all})", "the normal quantile of {0} for mean {1} and deviation {2}", _normal_inverse
    ),
    "normal_below": Function(
        "n", "NORMSDIST({0})", "the standard normal probability below {0}", statistics.NormalDist().cdf
    ),
    "gamma_inverse": Function(
        "nnn", "GAMMAINV({all})", "the gamma quantile of {0} for shape {1} and scale {2}", _gamma_inverse
    ),
    "gamma_below": Function(
        "nnn",
        "GAMMADIST({all},TRUE)",
        "the gamma probability below {0} for shape {1} and scale {2}",
        _gamma_below,
    ),
    "ln_gamma": _unary("GAMMALN", "the logarithm of the gamma function of {0}", _ln_gamma),
    "poisson": Function(
        "nn", "POISSON({all},FALSE)", "the Poisson probability of {0} for mean {1}", _poisson
    ),
    "poisson_up_to": Function(
        "nn", "POISSON({all},TRUE)", "the Poisson probability of at most {0} for mean {1}", _poisson_up_to
    ),
    "t_inverse": Function(
        "nn", "TINV({all})", "Student's t with {0} in its two tails and {1} degrees of freedom", _t_inverse
    ),
    "chi_square_inverse": Function(
        "nn",
        "CHIINV({all})",
        "the chi-square value with {0} in its upper tail and {1} degrees of freedom",
        _chi_square_inverse,
    ),
    # Looking up a number greater than any finds the last.
    "last": Function("r", "LOOKUP(1E+300,{0})", "the last number of {0}", _last),
    "is_number": Function("v", "ISNUMBER({0})", "{0} is a number", lambda x: isinstance(x, float)),
    "join": Function(
        "v*",
        "CONCATENATE({all})",
        "the text joined from {all}",
        _join,
    ),
    "padded": Function("nn", 'TEXT({0},REPT("0",{1}))', "{0} written with {1} digits", _padded),
    "choose": Function("nv*", "CHOOSE({all})", "if {0} is {1}, then {2}"),
    "if_error": Function("vv", "IFERROR({all})", "{0} unless that is an error, and then {1}"),
}
# No distribution or table may take one of these names. It may take a later one, since some already have.
RESERVED_NAMES = frozenset(FUNCTIONS)
FUNCTIONS |= {
    "round_up": Function(
        "nn",
        "ROUNDUP({all})",
        "{0} rounded away from zero to {1} decimals",
        more_values.to_decimals(more_values.ceil),
    ),
    "round_down": Function(
        "nn", "ROUNDDOWN({all})", "{0} cut off after {1} decimals", more_values.to_decimals(values.floor)
    ),
    "sign_of": _unary("SIGN", "the sign of {0}", lambda x: float((x > 0) - (x < 0))),
    "log10": _unary("LOG10", "log10({0})", math.log10),
    "tan": _unary("TAN", "tan({0})", math.tan),
    "asin": _unary("ASIN", "arcsin({0})", math.asin),
    "acos": _unary("ACOS", "arccos({0})", math.acos),
    "atan": _unary("ATAN", "arctan({0})", math.atan),
    "factorial_of": _unary("FACT", "the factorial of {0}", more_values.factorial),
    "ways_to_choose": Function(
        "nn", "COMBIN({all})", "the number of ways to choose {1} out of {0}", more_values.ways_to_choose
    ),
    "product_of": Function("m*", "PRODUCT({all})", "the product of {all}", _over(math.prod)),
    "kth_largest": Function(
        "rn", "LARGE({all})", "the value in place {1} when {0} is sorted downwards", more_values.kth_largest
    ),
    "sample_variance": Function(
        "m*", "VAR({all})", "the sample variance of {all}", _over(statistics.variance, None)
    ),
    "population_variance": Function(
        "m*", "VARP({all})", "the population variance of {all}", _over(statistics.pvariance, None)
    ),
    "population_stdev": Function(
        "m*", "STDEVP({all})", "the population standard deviation of {all}", _over(statistics.pstdev, None)
    ),
    "correlation_of": Function(
        "rr", "CORREL({all})", "the correlation of {0} with {1}", more_values.correlation
    ),
    "confidence_margin": Function(
        "nnn",
        "CONFIDENCE({all})",
        "the half-width of a normal confidence interval for significance {0}, deviation {1} and size {2}",
        more_values.confidence_margin,
    ),
    "standard_normal_inverse": _unary(
        "NORMSINV", "the standard normal quantile of {0}", statistics.NormalDist().inv_cdf
    ),
    "beta_inverse": Function(
        "nnn", "BETAINV({all})", "the beta quantile of {0} for shapes {1} and {2}", more_values.beta_inverse
    ),
    "binomial_chance": Function(
        "nnn",
        "BINOMDIST({all},FALSE)",
        "the probability of {0} successes in {1} trials with chance {2}",
        more_values.binomial_chance,
    ),
    "binomial_up_to": Function(
        "nnn",
        "BINOMDIST({all},TRUE)",
        "the probability of at most {0} successes in {1} trials with chance {2}",
        more_values.binomial_up_to,
    ),
    "binomial_inverse": Function(
        "nnn",
        "CRITBINOM({all})",
        "the binomial quantile of {2} for {0} trials with chance {1}",
        more_values.binomial_inverse,
    ),
    "mid_text": Function(
        "vnn", "MID({all})", "{2} characters of {0} from place {1} on", more_values.mid_text
    ),
    "left_text": Function(
        "vn", "LEFT({all})", "the first {1} characters of {0}", lambda x, n: more_values.mid_text(x, 1, n)
    ),
    "right_text": Function("vn", "RIGHT({all})", "the last {1} characters of {0}", more_values.right_text),
    "text_length": Function(
        "v", "LEN({0})", "the number of characters in {0}", lambda x: float(len(values.text(x)))
    ),
    "as_number": Function("v", "VALUE({0})", "{0} read as a number", more_values.as_number),
}
# Excel's names for the functions: the one in each formula, and those that later versions brought.
EXCELS_NAMES = {
    found[1]: name
    for name, function in reversed(FUNCTIONS.items())
    if (found := re.fullmatch(r"(\w+)\(\{(?:all|0)\}\)", function.formula))
} | {
    "STDEV.S": "stdev",
    "STDEV.P": "population_stdev",
    "VAR.S": "sample_variance",
    "VAR.P": "population_variance",
    "PERCENTILE.INC": "percentile",
    "CONFIDENCE.NORM": "confidence_margin",
    "NORM.INV": "normal_inverse",
    "NORM.S.INV": "standard_normal_inverse",
    "GAMMA.INV": "gamma_inverse",
    "BETA.INV": "beta_inverse",
    "BINOM.INV": "binomial_inverse",
    "T.INV.2T": "t_inverse",
    "CHISQ.INV.RT": "chi_square_inverse",
    "CONCAT": "join",
}
# These are put into rules by the parser and by `guards`. No rule can name them.
_INNER = {
    # The range starts at the header, so its length is the number of this row.
    "rows_back": Function(
        "rnv",
        "IF({1}<ROWS({0}),INDEX({0},ROWS({0})+1-({1})),{2})",
        translatable("{0} from {1} rows earlier, or {2} if there is no such row"),
        _rows_back,
    ),
    # SUMPRODUCT makes a spreadsheet test every cell of the range.
    "match_nearly": Function("nnr", "SUMPRODUCT(MATCH(1,({2}>={0})*({2}<={1}),0))", "", _match_nearly),
    # The text with its wildcards escaped, which only a spreadsheet needs.
    "literally": Function(
        "v", 'SUBSTITUTE(SUBSTITUTE(SUBSTITUTE({0},"~","~~"),"*","~*"),"?","~?")', "", lambda text: text
    ),
}
ALL_FUNCTIONS = FUNCTIONS | _INNER
