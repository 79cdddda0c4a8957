import pytest
from pytest import approx

from tablegen.errors import InputError
from tablegen.rules.evaluate import Calculator, evaluate
from tablegen.rules.function_of import function_of
from tablegen.rules.functions import FUNCTIONS
from tablegen.rules.model import MAIN, Column, Figure, Model, Sheet, Table
from tablegen.rules.program import Program
from tablegen.rules.words import describe
from tablegen.workbook.book import render
from tablegen.workbook.layout import Layout
from tests.support.office import differences, recalculated


def program_with(*rules, **named):
    """A table with the columns x and label, a column for each rule, and the input k."""
    columns = [
        Column(name="x", title="X", values=[2.5, -2.5, 0.1, 2.675, 0, 7]),
        Column(name="label", title="Label", values=["a*", "ab", "A*", "", ">1", "x"]),
        *(Column(name=name, title=name, rule=rule) for name, rule in named.items()),
        Column(name="sparse", title="Sparse", values=[None, 4] * 3),
        *(Column(name=f"rule_{place}", title=f"R{place}", rule=rule) for place, rule in enumerate(rules)),
    ]
    sheets = [Sheet("Inputs", "Inputs"), Sheet("Simulation", "Table")]
    table = Table(name=MAIN, sheet="Simulation", rows=6, columns=columns)
    return Program(Model("Rules", sheets, [Figure(name="k", title="K", value=3, sheet="Inputs"), table]))


def test_one_rule_gives_a_formula_a_value_and_words():
    columns = [
        Column(name="arrival", title="Arrival Time", values=[0, 9]),
        Column(
            name="begin", title="Time Service Begins", rule="max(arrival, previous(end))", first="arrival"
        ),
        Column(name="end", title="Time Service Ends", rule="begin + 14"),
    ]
    program = Program(Model("", [Sheet("S", "")], [Table(name=MAIN, sheet="S", rows=2, columns=columns)]))
    values = evaluate(program)
    assert Layout(program).formulas("simulation.begin")(1) == "MAX(A6,C5)"
    assert values["simulation.begin"] == [0, 14]
    words = "the later of “Arrival Time” (9) and the previous “Time Service Ends” (14)"
    assert describe(program, "simulation.begin", 1, values) == words
    assert Calculator(program, values | {"simulation.end": [5.0, None]}).cell("simulation.begin", 1) == 9


RULES = [
    "round(x) + round(x, 2) + round(x * 100, -1)",
    "floor(x) + ceil(x) + floor(0.29 * 100) + x // 2 + x % 2 + mod(x, -3)",
    "-x ** 2 - (x - k) - -x + 2 / (k * 4) * (1 - x) + 2 ** -k",
    "1 if 0.1 + 0.2 == 0.3 and not x > 3 or 0 <= x < 0.2 else 0",
    "0.1 + 0.2 - 0.3",
    "(x > 0) + (label == 'AB') + (label > x) + (label != '')",
    "max(x, 1) + min(all(x)) + sum(above(x)) + average(so_far(x)) + median(all(x)) + stdev(all(x)) + "
    "count(above(x))",
    "max(across(x, label)) + count(across(x, label)) + sum_product(all(x), all(x))",
    "count_if(all(label) == 'a*') + 10 * count_if(all(label) == '>1') + 100 * count_if(all(x) != 0)",
    "count_if(above(x) < x) + count_if(all(x) >= -2.5, all(x) <= x) + sum_if(all(x), all(x) > 0.1)",
    "small(all(x), 2) + index(all(x), k) + match(x, all(x)) + previous(x, k) + following(x, 9)",
    "percentile(all(x), 0.9) + percentile(so_far(x), 0.35) + percentile(all(x), 1)",
    "band(1, so_far(rising)) + lookup(x + 4, all(rising), all(x))",
    "abs(x) + sqrt(k) + exp(x) + ln(k) + sin(x) + cos(x) + pi() + power(k, x) + tidy(x / 3)",
    "normal_inverse(0.3, x, k) + normal_below(x) + gamma_inverse(0.4, k, 2) + t_inverse(0.05, k)",
    "gamma_below(abs(x), k, 2) + ln_gamma(k + 0.5)",
    "poisson(2, k) + poisson_up_to(2, k) + chi_square_inverse(0.05, k) + last(all(sparse)) + last(so_far(x))",
    "join(label, ' \"{0}\" SORT(', x, padded(7, k))",
    "choose(2 if is_number(label) else 1, label, x)",
    "if_error(1 / x, 'none')",
    "1 / x",
    "x > 0",
    "sum(all(rule_19)) + count_if(all(rule_19) == True) + max(x > 0, 0) + (is_number(x) == 1)",
    "join(padded(-x, 3), x > 1)",
    "min(across(rising, sparse)) + 10 * count(across(rising, sparse)) + 100 * average(across(rising, "
    "sparse))",
    "round_up(x, 1) + 10 * round_down(x, 2) + round_up(x * 7, -1) + round_down(0.29 * 100, 0) + sign_of(x)",
    "log10(k) + tan(x) + asin(x / 8) + acos(x / 9) + atan(x) + factorial_of(k) + ways_to_choose(7, k)",
    "product_of(x, all(rising)) + kth_largest(all(x), 2) + correlation_of(all(x), all(rising))",
    "sample_variance(all(x)) + population_variance(so_far(x)) + population_stdev(x, 1, k)",
    "confidence_margin(0.05, k, 30) + standard_normal_inverse(rising / 7) + beta_inverse(0.3, k, rising)",
    "binomial_chance(rising, 6, 0.3) + binomial_up_to(rising, 6, 0.4) + binomial_inverse(9, 0.3, rising / 7)",
    "join(mid_text(padded(rising * 1234, 8), 3, 4), left_text(x, 2), right_text(label, 5), right_text(x, 0))",
    "text_length(label) + as_number(mid_text(rising * 1001, 2, 3))",
    "average_if(all(sparse), all(x) < 3) + AVERAGEIF(all(x), '>0')",
]


@pytest.mark.slow
def test_every_function_gives_what_libreoffice_gives():
    assert [name for name in FUNCTIONS if not any(f"{name}(" in rule for rule in RULES)] == []
    content = render(program_with(*RULES, rising="previous(rising, 0) + 1"))
    assert differences(content, recalculated([content])[0]) == []


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("__import__('os').system('x')", "not part of the rule language"),
        ("x.real", "not part of the rule language"),
        ("[x for x in k]", "not part of the rule language"),
        ("(lambda: 1)()", "not part of the rule language"),
        ("x[0]", "not part of the rule language"),
        ("max(x, key=k)", "not part of the rule language"),
        ("f'{x}'", "not part of the rule language"),
        ("1e999", "not part of the rule language"),
        ("eval('1')", "unknown function 'eval'"),
        ("maxx(x, 1)", "Did you mean 'max'"),
        ("lable + 1", "unknown name 'lable'. Did you mean 'label'"),
        ("x ^ 2", r"\*\* for a power"),
        ("=x + 1", "starts with '='"),
        ("max(x, 1", "cannot be read"),
        ("sqrt(x, k)", "wrong number of arguments"),
        ("all(x) + 1", "a whole column"),
        ("previous(x)", r"previous\(x, 0\)"),
        ("previous(k, 0)", "one of its own table's columns"),
        ("count_if(x > 0)", "needs a range"),
        ("count_if(all(x) != '')", "do not agree on"),
        ("-" * 100 + "x", "nested more than"),
        ("(" * 400 + "x" + ")" * 400, "cannot be read"),
    ],
)
def test_anything_outside_the_language_is_refused_with_its_place(rule, words):
    with pytest.raises(InputError, match=f"the rule of the column 'profit' .*{words}"):
        program_with(profit=rule)


@pytest.mark.parametrize(
    ("rules", "circle"),
    [
        ({"a": "a + 1"}, "a -> a"),
        ({"a": "b", "b": "c", "c": "a"}, "a -> b -> c -> a|b -> c -> a -> b|c -> a -> b -> c"),
        ({"a": "sum(all(b))", "b": "previous(a, 0)"}, "a -> b -> a"),
        ({"a": "sum(so_far(a))"}, "a -> a"),
    ],
)
def test_a_circle_is_named(rules, circle):
    with pytest.raises(InputError, match=f"in a circle: ({circle})"):
        program_with(**rules)


def test_a_huge_power_is_an_error_value_and_no_long_wait():
    assert str(evaluate(program_with(a="9 ** 9 ** 9 ** 9"))["simulation.a"][0]) == "#NUM!"


def test_a_rule_as_a_function():
    assert function_of("sin(t) + 1", ["t"])(0.5) == approx(1.479425539)
    with pytest.raises(InputError, match="not a number, at t = 0"):
        function_of("1 / t", ["t"])(0)
