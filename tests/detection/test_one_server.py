"""One server: right tables are left alone, and a mistake is blamed on its cause."""

import pytest

from tests.detection.course_work import (
    blamed,
    cell,
    checked,
    grocery,
    typed,
)
from tests.detection.habits import PLAIN, PLAIN_ROLES, RIGHT, ROWS

WAITING = [row["customer"] + 1 for row in ROWS if row["wait"]]
AFTER_IDLING = [row["customer"] + 1 for row in ROWS if row["idle"]]


@pytest.mark.parametrize("habit", RIGHT)
def test_a_right_table_is_not_accused(tmp_path, habit):
    report = checked(tmp_path, RIGHT[habit])
    assert blamed(report) == []
    assert {table.servers for table in report.tables} == {1}


@pytest.mark.parametrize(
    ("habit", "words"),
    [
        ("lost customers with dashes", "customer who leaves"),
        ("costs, counts and running means beside", "Waiting cost"),
    ],
)
def test_it_says_what_was_not_checked(tmp_path, habit, words):
    assert words in " ".join(checked(tmp_path, RIGHT[habit]).tables[0].not_checked)


def cells(letter, rows):
    return [f"{letter}{row}" for row in rows]


WRONG = {
    "begin is the arrival": (grocery(E="=C{r}"), "E", "still busy"),
    "begin is the previous end": (grocery(E=(0, "=G{p}")), "E", "before the customer arrives"),
    "MIN for MAX": (grocery(E=(0, "=MIN(C{r},G{p})")), "E", "later of"),
    "MAX with the previous begin": (grocery(E=(0, "=MAX(C{r},E{p})")), "E", "later of"),
    "arrival and previous end added": (grocery(E=(0, "=C{r}+G{p}")), "E", "later of"),
    "end from the arrival": (grocery(G="=C{r}+D{r}"), "G", "as if nobody waited"),
    "end adds the gap": (grocery(G=("=E2+D2", "=E{r}+B{r}")), "G", "Service time"),
    "arrivals not added up": (grocery(C=(0, "=B{r}")), "C", "not added"),
    "arrival from the previous end": (grocery(C=(0, "=G{p}+B{r}")), "C", "previous “Arrival time”"),
    "wait the wrong way round": (grocery(F="=C{r}-E{r}"), "F", "wrong way round"),
    "wait includes the service": (grocery(F="=G{r}-C{r}"), "F", "time in the system"),
    "wait not floored": (grocery(F=(0, "=G{p}-C{r}")), "F", "Time service begins"),
    "time in system is the service": (grocery(H="=G{r}-E{r}"), "H", "service time alone"),
    "idle not floored": (grocery(I=(0, "=C{r}-G{p}")), "I", "previous “Time service ends”"),
    "idle from the previous begin": (grocery(I=(0, "=E{r}-E{p}")), "I", "previous “Time service ends”"),
    "wait first, and wrong": (
        grocery(F=(0, "=ABS(G{p}-C{r})"), E="=C{r}+F{r}", I=[None] * 20),
        "F",
        "greater of 0",
    ),
}


@pytest.mark.parametrize("mistake", WRONG)
def test_a_dragged_mistake_is_blamed_on_its_own_column(tmp_path, mistake):
    sheet, letter, words = WRONG[mistake]
    report = checked(tmp_path, sheet)
    assert {address[0] for address in blamed(report)} == {letter}
    assert words in report.mistakes[0].why


def test_swapped_columns_are_blamed_wherever_they_differ(tmp_path):
    report = checked(tmp_path, grocery(F=(0, "=E{r}-G{p}"), I="=E{r}-C{r}"))
    rows = sorted(WAITING + AFTER_IDLING)
    assert sorted(blamed(report)) == sorted(cells("F", rows) + cells("I", rows))


SLIPS = {
    "typed over a formula": (grocery() | cell("E8", 36), "E8", 34),
    "first arrival": (typed(PLAIN, PLAIN_ROLES, ROWS) | cell("C2", 2), "C2", 0),
    "first begin": (grocery() | cell("E2", 1), "E2", 0),
    "last row": (grocery() | cell("H21", 9), "H21", 4),
    "an error value that spreads": (grocery() | cell("G9", "=E9+D1"), "G9", 45),
    "an error value in the first idle time": (grocery() | cell("I2", "=E2-G1"), "I2", 0),
    "a word where time passed": (
        grocery(I=(0, '=IF(C{r}>G{p},C{r}-G{p},"Busy")')) | cell("I3", "Busy"),
        "I3",
        4,
    ),
    "a wrong flag": (grocery(I=(True, "=C{r}>G{p}")) | cell("I3", False), "I3", 1),
    "in a table of waits alone": (RIGHT["waits alone"] | cell("D12", 1), "D12", 6),
    "with no begin": (RIGHT["no begin"] | cell("C12", 60), "C12", 56),
    "with no arrival": (RIGHT["no arrival"] | cell("C12", 55), "C12", 53),
    "with no service": (RIGHT["no service"] | cell("B12", 55), "B12", 53),
    "across the sheet": (RIGHT["customers across the sheet"] | cell("L6", 60), "L6", 56),
    "among rounded cells": (RIGHT["everything rounded to tenths"] | cell("G2", 1), "G2", 0),
    "a tenth in exact tenths": (
        typed(PLAIN, [lambda r, k=k: r[k] / 10 if k != "customer" else r[k] for k in PLAIN_ROLES], ROWS)
        | cell("G12", 0.7),
        "G12",
        0.6,
    ),
    "a gap worked out from arrivals": (RIGHT["gaps worked out from arrivals"] | cell("B9", 6), "B9", 7),
    "in clock times": (RIGHT["clock times typed as 8.35"] | cell("F12", 9.08), "F12", "09:06"),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_one_slip_is_one_mistake(tmp_path, slip):
    sheet, address, expected = SLIPS[slip]
    report = checked(tmp_path, sheet)
    assert blamed(report) == [address]
    assert report.mistakes[0].expected == expected


@pytest.mark.parametrize("wait", ["(3)", "3-"])
def test_a_negative_wait_in_an_accounting_format_is_wrong(tmp_path, wait):
    assert blamed(checked(tmp_path, grocery() | cell("F5", wait))) == ["F5"]
