"""What cannot be lifted is named by cell, and no difference from the workbook goes untold."""

import re

import pytest
from openpyxl.worksheet.formula import ArrayFormula, DataTableFormula

import tablegen
from tablegen.errors import InputError
from tablegen.lifting import opening, rewrites, workbook_copy
from tablegen.recalculation import built_in, office
from tablegen.recalculation.cells import NotCalculated
from tests.lifting.workbooks import DICE, LEMONADE, Lift, book_of, lemonade_stand
from tests.support.command import command


@pytest.mark.parametrize(
    ("slip", "told"), [("=D16*$B$2", "holds =D16*$B$2"), (12, "holds 12"), (None, "is empty")]
)
def test_a_slip_is_named_and_the_lab_follows_the_pattern(tmp_path, slip, told):
    lift = Lift(tmp_path, LEMONADE | {"F16": slip})
    assert lift.rules["profit"] == "cups_sold * price - cups_made * cost_cup"
    assert "360 of 366 cells agree" in lift.agreement
    assert lift.notes.splitlines() == [
        f"The pattern of Profit is broken in F16. It {told}; the lab has =D16*$B$2-$B$1*$B$3.",
        "Since it follows each pattern, the lab differs in F16 and I9.",
    ]


def test_odd_cells_stay_where_the_pattern_would_give_an_error(tmp_path):
    lift = Lift(
        tmp_path,
        DICE
        | {
            "D1:E1": ["Share", "Each"],
            "D2:D11": [1, 2, 0, *range(7, 0, -1)],
            "E2:E11": "=C{r}/D{r}",
            "E4": 5,
        },
    )
    assert (lift.rules["each"], lift.is_exact) == ("5 if row == 3 else total / share", True)
    assert "other formulas or values in E4" in lift.notes


def test_a_wrong_translation_would_be_caught(tmp_path, monkeypatch):
    monkeypatch.setitem(rewrites.REWRITES, ("TRUNC", 1), "ceil(a)")
    monkeypatch.setattr(office, "program", lambda: None)
    lift = Lift(tmp_path, DICE | {"D1": "Part", "D2:D11": "=TRUNC(C{r}/13)"})
    assert "90 of 120 cells agree" in lift.agreement
    assert "The lab differs from the workbook in D2:D11" in lift.notes
    assert "D2:D11" in lift.text


def test_without_a_calculator_nothing_is_claimed(tmp_path, monkeypatch):
    def missing(*_):
        raise NotCalculated("no calculator is installed")

    monkeypatch.setattr(built_in, "runs", missing)
    monkeypatch.setattr(office, "program", lambda: None)
    assert (
        "not compared with the workbook, because no calculator is installed" in Lift(tmp_path, DICE).agreement
    )


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("=RiskNormal(C{r},1)", "uses RISKNORMAL, which is a macro, an add-in or a function that rules lack"),
        ('=_xlfn.WEBSERVICE("x"&C{r})', "uses WEBSERVICE"),
        ("=C{r}*[1]Prices!$A$1", "reads another workbook"),
        ("=C{r}+#REF!", "holds the error #REF!"),
        ("=C{r}+D{n}", "cannot be a rule"),
    ],
)
def test_the_rest_stands_without_a_column(tmp_path, monkeypatch, formula, cause):
    run, workbook_of = [], workbook_copy.workbook_of
    monkeypatch.setattr(
        workbook_copy, "workbook_of", lambda *given: run.extend(given[1]) or workbook_of(*given)
    )
    lift = Lift(tmp_path, DICE | {"D1:E1": ["Odd", "Twice"], "D2:D11": formula, "E2:E11": "=2*D{r}"})
    assert (list(lift.columns), lift.is_exact) == (["first", "second", "total"], True)
    assert f"D2:D11 (Odd) {cause}" in lift.notes
    assert "So is what rests on it: E2:E11." in lift.notes
    assert {column for _, _, column in run} == {1, 2, 3}


def test_data_tables_arrays_and_second_tables(tmp_path):
    book = book_of(
        DICE
        | {
            "A20:A25": "=RAND()",
            "B20:B25": "=A{r}*2",
            "F2": "=SUM(C2:C11)",
            "F4:F9": [70] * 6,
            "H1": "=AVERAGE(F2:F9)",
        }
    )
    book.active["F3"] = DataTableFormula("F3:F9", r1="J1")
    book.active["J3"] = ArrayFormula("J3:J5", "=FREQUENCY(C2:C11,{5,9})")
    lift = Lift(tmp_path, book)
    assert (lift.rules, lift.is_exact) == ({"total": "first + second", "sum_total": "sum(total)"}, True)
    for told in (
        "F3:F9 is a data table",
        "A20:B25 is a second table",
        "H1.*reads a data table",
        "J3.*uses FREQUENCY",
    ):
        assert re.search(told, lift.notes)


def test_an_error_value_becomes_an_empty_cell(tmp_path):
    lift = Lift(tmp_path, DICE | {"D1": "Ratio", "D2:D11": "=1/MOD(A{r},2)"})
    assert "D2:D11 (Ratio) can give the error #DIV/0!" in lift.notes
    assert "The workbook gives an error value, and the lab does not, in D" in lift.notes
    assert lift.rules["ratio"] == "if_error(1 / mod(first, 2), '')"


def test_a_lookup_that_slides_is_held_in_place(tmp_path):
    lift = Lift(
        tmp_path, LEMONADE | {f"C{row}": f"=VLOOKUP(B{row},D{row - 8}:E{row - 5},2)" for row in range(10, 30)}
    )
    assert lift.data["distributions"]["demand_distribution"]["values"] == [20, 30, 40, 50]
    assert "slides down for want of $" in lift.notes
    assert not lift.is_exact


@pytest.mark.slow
def test_thousands_of_rows_become_a_hundred(tmp_path):
    cells = {
        "A1:C1": ["x", "Hit", "Hits"],
        "A2:A3001": "=RAND()",
        "B2:B3001": "=IF(A{r}<0.5,1,0)",
        "C2:C3001": "=SUM(B$2:B{r})",
    }
    lift = Lift(tmp_path, cells | {"E1:F1": ["Share", "=C3001/3000"], "B2500": 1})
    assert (lift.data["rows"], lift.rules["share"], lift.is_exact) == (100, "last(hits) / count(row)", True)
    for told in (
        "3,000 rows, the lab has the first 100",
        "In F1, 3,000 is taken",
        "broken in B2500",
    ):
        assert told in lift.notes


def test_too_many_formulas_are_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "MOST_FORMULAS", 29)
    monkeypatch.setattr(opening, "parse_book", None)
    with pytest.raises(InputError, match="has 30 formulas, and at most 29"):
        Lift(tmp_path, DICE)


def test_the_likeliest_sheet_is_taken_and_another_can_be_chosen(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stand.xlsx").write_bytes(lemonade_stand())
    said = command("new", "stand.xlsx").out
    assert "of the sheet 'Lemonade stand'" in said
    assert "There is also a table on 'Dice'. Choose its sheet with --sheet." in said
    assert (
        "Lifted A2:C11 of the sheet 'Dice'" in command("new", "stand.xlsx", "--sheet", "dice", "--force").out
    )
    assert "has no sheet 'Dyce'. Did you mean 'Dice'?" in command("new", "stand.xlsx", "--sheet", "Dyce").err
    assert "--sheet: goes only with a workbook" in command("new", "bank", "--sheet", "Dice").err


def test_odd_text_stays_text(tmp_path):
    headings = {
        "A1:D1": ["if", "{{a}} 'b'\n\\ \"c\"", "Max", "MAX"],
        "D2:D11": '=IF(C{r}>7,"=it\'s ""up""","#")',
    }
    lift = Lift(tmp_path, DICE | headings | {"D5": "x\x7f\ny"})
    assert [column["title"] for column in lift.columns.values() if "title" in column] == [
        "if",
        "{a} 'b' \\ \"c\"",
        "MAX 2",
    ]
    assert set(tablegen.simulate(lift.path, customers=50).customers["max_2"]) == {'=it\'s "up"', "#"}
    assert tablegen.generate(lift.path, tmp_path / "handout.xlsx", student=True).exists()


def test_random_numbers_alone_are_no_lab_yet(tmp_path):
    assert "nothing for students to work out" in Lift(tmp_path, {"A1:A9": "=RAND()"}).notes
