"""Ways in which teachers build a sheet. A spreadsheet calculator proves each, as `is_exact` reports."""

import pytest

from tests.lifting.workbooks import Lift, book_of

# A walk in rows 3 to 12, under a row 0. Its column D is the one that is tried.
WALK = {"A1:D1": ["n", "u", "x", "Tried"], "A2:A12": list(range(11)), "B3:B12": "=RAND()"}
WALK |= {"C2": 5, "C3:C12": "=C{p}+IF(B{r}<0.5,-1,1)", "D3:D12": '=IF(C{r}>5,"high","")'}
WALK |= {"G5:H5": [1, 2], "G6:H6": [0, 0.3], "G7:H7": [0, 0.8]}


@pytest.mark.parametrize(
    "cells",
    [
        {"D3": None} | {f"D{row}": f"=AVERAGE(C{row - 2}:C{row})" for row in range(4, 13)},
        {"D3": None} | {f"D{row}": f"=C{row}-C{row - 2}" for row in range(4, 13)},
        {"D3:D12": "=SUMSQ(B{r}:C{r},2)"},
        {"D3:D12": "=INDEX($G$5:$H$5,MATCH(B{r},INDEX($G$6:$H$7,1+MOD(A{r},2),0),1))"},
        {"D3:D12": "=LOOKUP(B{r},IF(C{r}>5,$G$6:$H$6,$G$7:$H$7),$G$5:$H$5)"},
    ],
)
def test_a_column_is_kept(tmp_path, cells):
    lift = Lift(tmp_path, WALK | cells)
    assert (lift.is_exact, "tried" in lift.rules) == (True, True), lift.notes


@pytest.mark.parametrize(
    "formula",
    [
        "=COUNTIF(C2:C12,5)",
        "=CORREL(B3:B11,B4:B12)",
        "=SUMPRODUCT(B5:B12,C3:C10)",
        "=SUMPRODUCT(--(C3:C12>A3:A12))",
        "=SUMPRODUCT((B3:B12>AVERAGE(B3:B12))*(C3:C12>=C2),B3:B12)",
        "=COUNTBLANK(D3:D12)",
        "=SUMSQ(B3:B12)",
        "=SUBTOTAL(109,C3:C12)+SUBTOTAL(1,B3:B12)",
        "=OR(A3:A12)+2*AND(C3:C12)",
    ],
)
def test_a_statistic_is_kept(tmp_path, formula):
    lift = Lift(tmp_path, WALK | {"J1:K1": ["Result", formula]})
    assert (lift.is_exact, "result" in lift.rules) == (True, True), lift.notes


def test_a_word_in_row_0_is_no_heading(tmp_path):
    lift = Lift(tmp_path, WALK | {"D2": "Sunny", "D3:D12": '=IF(B{r}<0.5,D{p},"Rainy")'})
    assert lift.rules["tried"] == "previous(tried, 'Sunny') if u < 0.5 else 'Rainy'"


def test_constants_in_braces_make_one_table(tmp_path):
    lift = Lift(tmp_path, WALK | {"D3:D12": "=LOOKUP(C{r},{{-9,5}},{{1,2}})"})
    assert (len(lift.data["tables"]), "first" in lift.columns["tried"]) == (1, False)


def test_inputs_in_a_block_take_both_labels(tmp_path):
    block = {"K1:L1": ["Mean", "SD"], "J2:L2": ["Dig", 10, 2], "J3:L3": ["Pour", 14, 3]}
    lift = Lift(tmp_path, WALK | block | {"D3:D12": "=B{r}*$L$2+$L$3"})
    assert {"Dig, SD", "Pour, SD"} <= {own.get("title") for own in lift.data["inputs"]}


def test_dates_are_not_dropped_in_silence(tmp_path):
    book = book_of(WALK | {"D2": 45292, "D3:D12": "=D{p}+1"})
    for row in range(3, 13):
        book.active.cell(row, 4).number_format = "yyyy-mm-dd"
    assert "D3:D12 (Tried) is shown as a date." in Lift(tmp_path, book).notes


@pytest.mark.parametrize("cells", ['INDIRECT("B3:B"&7)', "OFFSET(B2,1,0,5)"])
def test_a_statistic_of_a_range_that_is_worked_out_is_named(tmp_path, cells):
    lift = Lift(tmp_path, WALK | {"J1:K1": ["Result", f"=SUM({cells})"]})
    assert lift.notes.startswith("K1 (Result) uses ")
    assert "left out" in lift.notes


@pytest.mark.slow
def test_a_cut_table_names_numbers_that_suit_its_old_length(tmp_path):
    cells = {"A1:B1": ["u", "Rank"], "A2:A1201": "=RAND()", "B2:B1201": "=A{r}/1200"}
    cells |= {"D1:D3": ["Percent", "Low", "Mean"], "E1": '=COUNTIF(A2:A1201,"<0.5")/12'}
    cells |= {"E2": "=SMALL(A2:A1201,60)", "E3": "=SUM(A2:A1201)/1200"}
    assert "A number in B2:B1201, E1 and E2 may suit only 1,200 rows." in Lift(tmp_path, cells).notes
