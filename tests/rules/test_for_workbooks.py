"""The keys and spellings that a lifted workbook needs, as a teacher may also write them."""

import openpyxl
import pytest

import tablegen
from tablegen.errors import InputError
from tablegen.scenario.validation import validate

PRICES = {
    "name": "prices",
    "lookup": True,
    "rows": 3,
    "columns": [{"name": "least", "values": [1, 3, 6]}, {"name": "price", "values": [9, 8, 5]}],
}


def table_with(*columns, **more):
    return validate({"rows": 4, "columns": list(columns), **more})


@pytest.mark.parametrize(
    ("rule", "values"),
    [
        ("VLOOKUP(row, prices, 2)", [9, 9, 8, 8]),
        ("IFERROR(VLOOKUP(row, prices, 2, FALSE), 0)", [9, 0, 8, 0]),
        ("ROUNDUP(NORM.S.INV(row / 5), 1)", [-0.9, -0.3, 0.3, 0.9]),
        ("VALUE(MID(row * 1234, 2, 2))", [23, 46, 70, 93]),
        ('AVERAGEIF(least, ">" & row, price)', [6.5, 6.5, 5, 5]),
        ('COUNTIFS(least, "<=" & row, price, "<9")', [0, 0, 1, 1]),
    ],
)
def test_excels_spellings(rule, values):
    run = tablegen.simulate(table_with({"name": "x", "rule": rule}, tables=[PRICES]))
    assert list(run.customers["x"]) == values


def test_a_distribution_keeps_a_name_that_a_function_took_later():
    distributions = {"log10": {"distribution": "constant", "value": 7}}
    scenario = table_with(
        {"name": "r", "random": True}, {"name": "x", "rule": "log10(r)"}, distributions=distributions
    )
    assert list(tablegen.simulate(scenario).customers["x"]) == [7] * 4


def test_random_whole_numbers_reach_both_ends_and_may_start_late(tmp_path):
    die = {"name": "die", "random": True, "between": [-1, 2], "from_row": 2}
    scenario = table_with(die, {"name": "share", "rule": "die / 4", "format": "0.0%"}, tables=[PRICES])
    assert set(tablegen.simulate(scenario, customers=200).customers["die"][1:]) == {-1, 0, 1, 2}
    book = openpyxl.load_workbook(tablegen.generate(scenario, tmp_path / "live.xlsx", random="live"))
    sheet = book["Simulation"]
    assert [sheet["B5"].value, sheet["B6"].value, sheet["C6"].number_format] == [
        None,
        "=RANDBETWEEN(-1,2)",
        "0.0%",
    ]
    assert (1, 1, 9) in book["Inputs"].values


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"between": [6, 1]}, "must rise"),
        ({"between": [1, 6], "digits": 1}, "does not go with digits"),
        ({"between": [1, 6], "random_numbers": [1, 7, 2, 3]}, "holds 7"),
        ({"from_row": 2, "every": 2}, "does not go with when or every"),
        ({"from_row": 2, "random_numbers": [0.1, 0.2]}, "has 2, but 3 are needed"),
        ({"random": False, "rule": "1", "between": [1, 6]}, "goes only with random = true"),
        ({"format": "$0"}, "is not known here"),
        ({"format": "0%", "decimals": 1}, "does not go with format"),
        ({"random": False, "rule": "VLOOKUP(1, row, 2)"}, "needs one of the"),
    ],
)
def test_keys_that_do_not_fit_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        tablegen.simulate(table_with({"name": "x", "random": True} | keys))
