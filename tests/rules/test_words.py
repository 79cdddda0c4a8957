"""Reads the words of a rule back, as a student would, and holds their value to the rule's own.

The reader shares nothing with the product: it knows English, brackets, and the order of arithmetic.
"""

import math
import random
import re
import statistics

import pytest
from pytest import approx
from scipy import stats

from tablegen.errors import InputError
from tablegen.rules.evaluate import evaluate
from tablegen.rules.functions import FUNCTIONS
from tablegen.rules.model import MAIN, Column, Figure, Model, Sheet, Table
from tablegen.rules.program import Program
from tablegen.rules.values import Fault
from tablegen.rules.words import instruction

ROWS = 5
COLUMNS = {
    "“Observed”": [2.37, -1.41, 0.63, 7.19, 4.03],
    "“Stock”": [3.0, 1.0, 2.0, 1.0, 3.0],
    "“Gain − Loss”": [0.83, 5.27, -3.11, 1.93, 2.71],
    "“Rising”": [-9.0, -1.0, 2.0, 4.0, 6.0],
}
NAMES = dict(zip("xnyr", COLUMNS, strict=True))
RATE = 1.73


def program_with(rule):
    given = [Column(name=n, title=title.strip("“”"), values=COLUMNS[title]) for n, title in NAMES.items()]
    columns = [*given, Column(name="asked", title="Asked", rule=rule)]
    table = Table(name=MAIN, sheet="S", rows=ROWS, columns=columns)
    return Program(Model("", [Sheet("S", "")], [Figure(name="k", title="Rate", value=RATE), table]))


def compare(left, words, right):
    gap = 0 if math.isclose(left, right, rel_tol=1e-12) else left - right
    return {"is": gap == 0, "is not": gap != 0, "is less than": gap < 0, "is at most": gap <= 0}.get(
        words, gap > 0 if words == "is more than" else gap >= 0
    )


def numbers(items):
    return [x for item in items for x in (item if isinstance(item, list) else [item])]


def last_place(cells, most):
    return [place for place, cell in enumerate(cells) if cell <= most][-1]


def kept(cells, words, wanted):
    return [compare(cell, words, wanted) for cell in cells]


def nudged(x):
    return round(x, 10)


def at(cells, place):
    return cells[range(1, len(cells) + 1).index(int(place))]


def unless(attempt, otherwise):
    try:
        return attempt()
    except (ArithmeticError, ValueError, IndexError):
        return otherwise()


TEST = "(is not|is less than|is at most|is at least|is more than|is)"
# Each @ is one value or something in brackets, and each @@ a list of them.
PHRASES = {
    "the (?:greatest|greater|later) of @@": lambda *x: max(numbers(x)),
    "the (?:least|lesser|earlier) of @@": lambda *x: min(numbers(x)),
    "the sum of @@": lambda *x: sum(numbers(x)),
    "the average of @@": lambda *x: statistics.mean(numbers(x)),
    "the median of @@": lambda *x: statistics.median(numbers(x)),
    "the sample standard deviation of @@": lambda *x: statistics.stdev(numbers(x)),
    "how many numbers there are in @": lambda x: len(numbers([x])),
    "the sum of the products of @@": lambda *x: sum(map(math.prod, zip(*x, strict=True))),
    "the value in place @ when @ is sorted upwards": lambda k, cells: at(sorted(cells), k),
    "the value at the share @ of the way through @ when sorted": lambda p, cells: stats.scoreatpercentile(
        cells, 100 * p
    ),
    "the value in place @ of @": lambda k, cells: at(cells, k),
    "the first place of @ in @": lambda x, cells: cells.index(x) + 1,
    "the last place where @ is at most @": lambda cells, x: last_place(cells, x) + 1,
    "the value of @ in the last place where @ is at most @": lambda a, b, x: a[last_place(b, x)],
    "@ rounded to @ decimals": lambda x, n: round(x + math.copysign(1e-11, x), int(n)),
    "@ rounded to one decimal": lambda x: round(x + math.copysign(1e-11, x), 1),
    "@ rounded down": lambda x: math.floor(nudged(x)),
    "@ rounded up": lambda x: math.ceil(nudged(x)),
    "the absolute value of @": abs,
    "the remainder when @ is divided by @": lambda x, y: x - y * math.floor(nudged(x / y)),
    "the normal quantile of @ for mean @ and deviation @": stats.norm.ppf,
    "the standard normal probability below @": stats.norm.cdf,
    "the gamma quantile of @ for shape @ and scale @": lambda p, a, b: stats.gamma.ppf(p, a, scale=b),
    "the gamma probability below @ for shape @ and scale @": lambda x, a, b: stats.gamma.cdf(x, a, scale=b),
    "the logarithm of the gamma function of @": math.lgamma,
    "the Poisson probability of @ for mean @": stats.poisson.pmf,
    "the Poisson probability of at most @ for mean @": stats.poisson.cdf,
    "Student's t with @ in its two tails and @ degrees of freedom": lambda p, n: stats.t.isf(p / 2, n),
    "the chi-square value with @ in its upper tail and @ degrees of freedom": stats.chi2.isf,
    "the last number of @": lambda cells: cells[-1],
    "the text joined from @@": lambda *x: "".join(
        part if isinstance(part, str) else f"{part:g}" for part in x
    ),
    "@ written with @ digits": lambda x, n: f"{x:0{int(n)}.0f}",
    "@ is a number": lambda x: not isinstance(x, str),
    "@ rounded away from zero to @ decimals": lambda x, n: (
        math.copysign(math.ceil(nudged(abs(x) * 10**n)), x) / 10**n
    ),
    "@ cut off after @ decimals": lambda x, n: math.trunc(nudged(x * 10**n)) / 10**n,
    "the sign of @": lambda x: (x > 0) - (x < 0),
    "the factorial of @": lambda x: math.factorial(int(x)),
    "the number of ways to choose @ out of @": lambda k, n: math.comb(int(n), int(k)),
    "the product of @@": lambda *x: math.prod(numbers(x)),
    "the value in place @ when @ is sorted downwards": lambda k, cells: at(sorted(cells, reverse=True), k),
    "the sample variance of @@": lambda *x: stats.tvar(numbers(x)),
    "the population variance of @@": lambda *x: stats.tvar(numbers(x), ddof=0),
    "the population standard deviation of @@": lambda *x: stats.tstd(numbers(x), ddof=0),
    "the correlation of @ with @": lambda x, y: stats.pearsonr(x, y).statistic,
    "the half-width of a normal confidence interval for significance @, deviation @ and size @": (
        lambda alpha, deviation, size: stats.norm.isf(alpha / 2) * deviation / size**0.5
    ),
    "the standard normal quantile of @": stats.norm.ppf,
    "the beta quantile of @ for shapes @ and @": stats.beta.ppf,
    "the probability of @ successes in @ trials with chance @": stats.binom.pmf,
    "the probability of at most @ successes in @ trials with chance @": stats.binom.cdf,
    "the binomial quantile of @ for @ trials with chance @": stats.binom.ppf,
    "@ characters of @ from place @ on": lambda n, x, start: f"{x:g}"[int(start) - 1 :][: int(n)],
    "the first @ characters of @": lambda n, x: f"{x:g}"[: int(n)],
    "the last @ characters of @": lambda n, x: f"{x:g}"[-int(n) :],
    "the number of characters in @": len,
    "@ read as a number": float,
    "not @": lambda x: not x,
}


class Reader:
    """Each value read so far is replaced in the text by a token such as #3, and worked out on demand."""

    def __init__(self, row):
        self.row, self.values = row, []

    def token(self, work):
        self.values.append(work)
        return f"#{len(self.values) - 1}"

    def value(self, token):
        return self.values[int(token[1:])]()

    def read(self, text):
        text = re.sub(r'"([^"]*)"|(?<![#\dg])\d+(\.\d+)?|π', self.literal, text)
        names = "|".join(COLUMNS)
        text = re.sub(rf"the cells from ({names}) to ({names})", self.across, text)
        parts = " in all rows| in the rows above| in the rows so far"
        text = re.sub(rf"(the previous |the next )?({names}|“Rate”)({parts})?", self.named, text)
        while bracket := re.search(r"(ln|log10|(?:arc)?(?:sin|cos|tan)|√)?\(([^()]*)\)", text):
            text = text[: bracket.start()] + self.bracketed(*bracket.groups()) + text[bracket.end() :]
        return self.plain(text)

    def literal(self, found):
        value = math.pi if found[0] == "π" else found[1] if found[0][0] == '"' else float(found[0])
        return self.token(lambda: value)

    def across(self, found):
        titles = list(COLUMNS)
        between = titles[titles.index(found[1]) : titles.index(found[2]) + 1]
        return self.token(lambda: [COLUMNS[title][self.row] for title in between])

    def named(self, found):
        shift, cells = {"the previous ": -1, "the next ": 1}.get(found[1], 0), COLUMNS.get(found[2])
        if found[3]:
            end = {"rows": ROWS, "above": self.row, "far": self.row + 1}[found[3].split()[-1]]
            return self.token(lambda: cells[:end])
        assert 0 <= self.row + shift < ROWS, "the words point at a row that is not there"
        return self.token(lambda: cells[self.row + shift] if cells else RATE)

    def bracketed(self, function, inside):
        apply = (
            getattr(math, {"ln": "log", "√": "sqrt"}.get(function, function).replace("arc", "a"))
            if function
            else lambda x: x
        )
        return self.token(lambda: apply(self.plain(inside)))

    def plain(self, text):
        """The value of words that have no brackets left. Exactly one reading must fit them."""
        (reading,) = self.readings(text)
        return reading()

    def readings(self, text):
        if found := re.fullmatch(r"if ([^;]*?), then ([^;]*); otherwise,? (.*)", text):
            yield lambda: self.plain(found[2] if self.plain(found[1]) else found[3])
        elif text.startswith("if "):
            cases = [re.fullmatch(r"if (.*), then (.*)", case).groups() for case in text.split("; ")]
            yield lambda: self.plain(next(then for test, then in cases if self.plain(test)))
        else:
            yield from self.phrases(text)
            yield from self.sums_and_tests(text)

    def phrases(self, text):
        tokens = re.findall(r"#\d+", text)
        for pattern, meaning in PHRASES.items():
            if re.fullmatch(pattern.replace("@@", "@(?:(?:, @)* and @)?").replace("@", r"#\d+"), text):
                yield lambda meaning=meaning: meaning(*map(self.value, tokens))
        if re.fullmatch(r"#\d+ unless that is an error, and then #\d+", text):
            yield lambda: unless(*(self.values[int(token[1:])] for token in tokens))
        test = rf"(#\d+) {TEST} (#\d+)"
        if found := re.fullmatch(rf"(?:how often|the sum of (#\d+) where) {test}(?: and {test})*", text):
            tests = [kept(self.value(a), words, self.value(b)) for a, words, b in re.findall(test, text)]
            amounts = self.value(found[1]) if found[1] else [1] * len(tests[0])
            yield lambda: sum(amount for amount, *passes in zip(amounts, *tests, strict=True) if all(passes))

    def sums_and_tests(self, text):
        sum_ = r"(?:#\d+|e(?= \^)|[ +−×÷^²³])+"
        test = rf"(?:not #\d+|#\d+ is a number|{sum_} {TEST} {sum_}|#\d+)"
        if re.fullmatch(sum_, text):
            assert text.count("^") < 2 or not re.search(r"\^ \S+ \^", text), "a tower of powers is unclear"
            assert not re.search(r"(^|[ ])−#\d+(²|³| \^)", text), "Excel and algebra disagree on −x²"
            python = text.translate(
                str.maketrans({"−": "-", "×": "*", "÷": "/", "^": "**", "²": "**2", "³": "**3"})
            )
            python = re.sub(r"#\d+", r"v('\g<0>')", python)
            yield lambda: real(eval(python, {"v": self.value, "e": math.e}))
        elif found := re.fullmatch(rf"({sum_}) {TEST} ({sum_})", text):
            yield lambda: compare(self.plain(found[1]), found[2], self.plain(found[3]))
        for word, gather in ((" and ", all), (" or ", any)):
            if re.fullmatch(rf"{test}(?:{word}{test})+", text):
                yield lambda word=word, gather=gather: gather([self.plain(one) for one in text.split(word)])


def real(value):
    if isinstance(value, complex):
        raise ValueError(value)
    return value


def read_back(words, row):
    usual, *edges = re.split(r"\. In the (?=first|last)", words.removesuffix("."))
    usual = re.sub(r"^(The|If|How) ", lambda found: found[0].lower(), usual)
    for edge in edges:
        if row != {"f": 0, "l": ROWS - 1}[edge[0]]:
            continue
        if not (taken := re.fullmatch(r"\w+ row, take (.*)", edge)):
            return Reader(row).read(edge.partition("row: ")[2])
        cell = rf"the (?:previous|next) (?:{'|'.join(COLUMNS)})"
        for new, old in re.findall(rf"(?:^|, | and )(.+?) for ({cell})", taken[1]):
            usual = usual.replace(old, new)
    return Reader(row).read(usual)


LEAVES = ["x", "y", "n", "k", "2", "3", "10", "0.5", "pi()", "previous(x, k + 1)", "following(y, 4)"]
RANGES = ["all(x)", "so_far(y)", "all(n)", "across(x, y)"]
# N is a number, T a test and R a range.
NUMBERS = [
    *("N + N", "N - N", "N * N", "N / N", "-N", "N ** 2", "N ** 3", "abs(N) ** N", "N % N", "N // N") * 3,
    *(
        "N if T else N",
        "N if N else N",
        "T",
        "choose(n, N, N, N)",
        "if_error(N, N)",
        "round(N, 1)",
        "tidy(N)",
    ),
    *(f"{name}(N)" for name in ("floor", "ceil", "sqrt", "exp", "ln", "sin", "cos", "normal_below")),
    *(f"{name}(N, N)" for name in ("max", "min", "sum", "average", "stdev", "mod", "power")),
    *("max(R)", "min(N, R)", "median(N, N, R)", "count(R)", "sum(above(x))", "sum_product(all(x), all(y))"),
    "percentile(R, 0.3)",
    *("small(R, n)", "index(R, n)", "match(n, all(n))", "band(N, all(r))", "lookup(N, all(r), all(y))"),
    *("count_if(R > N)", "count_if(all(x) <= N, all(n) != n)", "sum_if(all(y), all(x) < N)"),
    *("normal_inverse(0.3, N, k)", "gamma_inverse(0.4, n, k)", "t_inverse(0.05, n + 1)"),
    *("chi_square_inverse(0.05, n + 1)", "last(all(n))", "gamma_below(n, k, 2)", "ln_gamma(n + 1)"),
    *("poisson(n, k + 1)", "poisson_up_to(n + 1, k)", "is_number(join('a', padded(n + 1, 3)))"),
]
# These are tried one by one, since SciPy, which reads them back, is slow.
RARER = [
    *("round_up(x, 1)", "round_down(x, 1)", "sign_of(x)", "factorial_of(n)", "ways_to_choose(5, n)"),
    *(
        "log10(x)",
        "tan(x)",
        "atan(x)",
        "asin(x / 9)",
        "acos(x / 9)",
        "product_of(x, all(y))",
        "kth_largest(all(y), n)",
    ),
    *(f"{name}(all(x))" for name in ("sample_variance", "population_variance", "population_stdev")),
    *("correlation_of(all(x), all(y))", "confidence_margin(0.05, k, n)", "standard_normal_inverse(n / 4)"),
    *("beta_inverse(0.3, n, k)", "binomial_inverse(9, 0.4, n / 4)", "average_if(all(y), all(x) < 3)"),
    *("binomial_chance(n, 5, 0.3)", "binomial_up_to(n, 5, 0.3)", "as_number(mid_text(n * 1234, 2, 2))"),
    *("as_number(left_text(n * 1234, 2))", "text_length(right_text(n * 1234, n))"),
]
TESTS = ["N < N", "N <= N", "N == N", "N != N", "N >= N", "N > N", "is_number(N)"]
JOINED_TESTS = ["T and T", "T or T", "not T", "T and T and N"]


def random_rule(generator, kind, depth):
    if kind == "R":
        return generator.choice(RANGES)
    if kind == "N" and (depth <= 0 or generator.random() < 0.15):
        return generator.choice(LEAVES)
    form = generator.choice(NUMBERS if kind == "N" else TESTS + JOINED_TESTS * (depth > 0))
    return "(" + re.sub("[NTR]", lambda found: random_rule(generator, found[0], depth - 1), form) + ")"


def test_every_function_is_tried():
    assert [
        name for name in FUNCTIONS if not any(f"{name}(" in rule for rule in LEAVES + NUMBERS + RARER)
    ] == []


@pytest.mark.parametrize("rule", RARER)
def test_the_words_of_a_rarer_function_mean_what_it_means(rule):
    program = program_with(rule)
    words, value = instruction(program, "simulation.asked"), evaluate(program)["simulation.asked"][0]
    assert read_back(words, 0) == approx(value)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_words_of_a_random_rule_mean_what_it_means(seed):
    generator, compared = random.Random(seed), 0
    for _ in range(300):
        rule = random_rule(generator, "N", 3)
        try:
            program = program_with(rule)
        except InputError:
            continue
        words = instruction(program, "simulation.asked")
        for row, value in enumerate(evaluate(program)["simulation.asked"]):
            if not isinstance(value, Fault) and abs(value) < 1e6:
                assert read_back(words, row) == approx(value, abs=1e-6, rel=1e-6), (rule, words, row)
                compared += 1
    assert compared > 900


def test_guards_change_neither_the_values_nor_the_words_of_a_random_rule():
    generator, key, guarded = random.Random(9), "simulation.asked", 0
    for rule in (random_rule(generator, "N", 3) for _ in range(300)):
        plain = program_with(rule)
        own = Program(plain.model.with_changes({key: {"is_own": True}}))
        guarded += own.rules[key].middle != plain.rules[key].middle
        assert instruction(own, key) == instruction(plain, key) or "tidy" in rule, rule
        for before, after in zip(evaluate(plain)[key], evaluate(own)[key], strict=True):
            assert isinstance(before, Fault) or abs(before) > 1e6 or after == approx(before, abs=1e-9), rule
    assert guarded > 50


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("(x - 10) ** 2 / 10", "(“Observed” − 10)² ÷ 10."),
        ("(k * x + n) % 16", "The remainder when (“Rate” × “Observed” + “Stock”) is divided by 16."),
        ("-ln(1 - x) / k", "−ln(1 − “Observed”) ÷ “Rate”."),
        ("max(0, x - n)", "The greater of 0 and (“Observed” − “Stock”)."),
        (
            "previous(x, k) + n",
            "The previous “Observed” + “Stock”. In the first row, take “Rate” for the previous “Observed”.",
        ),
    ],
)
def test_as_a_teacher_would_write_it(rule, words):
    assert instruction(program_with(rule), "simulation.asked") == words
