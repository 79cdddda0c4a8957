"""Formulas become rules. Each lift is also proved by a spreadsheet calculator, which `is_exact` reports."""

import openpyxl
import pytest
from openpyxl.chart import BarChart, PieChart, Reference
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.table import Table

import tablegen
from tests.lifting.workbooks import DICE, LEMONADE, Lift, book_of, filled

# A table in rows 3 to 12, whose column D is the one that is tried.
BASE = {"A1:D1": ["n", "x", "y", "Tried"], "A3:A12": list(range(1, 11)), "B3:C12": "=RAND()"}
BASE |= {"F1:G1": ["Rate", 2], "F4:G4": ["From", "Size"], "F5:F7": [0, 3, 8], "G5:G7": [10, 20, 50]}


def test_a_scenario_reads_as_a_person_would_write_it(tmp_path):
    lift = Lift(tmp_path, LEMONADE)
    assert lift.agreement == (
        "Lifted A10:F29 of the sheet 'Sheet'. "
        "On 3 sets of random numbers, all 366 cells agree with the workbook."
    )
    assert lift.notes == ""
    assert {own["name"]: own["value"] for own in lift.data["inputs"]} == {
        "cups_made": 40,
        "price": 1.5,
        "cost_cup": 0.6,
    }
    assert lift.data["distributions"] == {
        "demand_distribution": {
            "distribution": "table",
            "values": [20, 30, 40, 50],
            "probabilities": [0.2, 0.35, 0.3, 0.15],
        }
    }
    assert lift.rules == {
        "demand": "demand_distribution(random_number)",
        "cups_sold": "min(demand, cups_made)",
        "left_over": "cups_made - cups_sold",
        "profit": "cups_sold * price - cups_made * cost_cup",
        "mean_profit": "average(profit)",
        "days_sold_out": "count_if(left_over == 0)",
    }
    assert (lift.data["rows"], lift.data["row_name"]) == (20, "day")


@pytest.mark.parametrize(
    ("formula", "rule"),
    [
        ("=-B{r}^2+2^-C{r}*50%", "(-x) ** 2 + 2 ** (-y) * 0.5"),
        ("=D{p}+B{r}", "previous(tried, 0) + x"),
        ("=SUM(B$3:B{r})/ROWS(B$3:B{r})", "sum(so_far(x)) / n"),
        ("=MAX(B$2:B{p})", "max(above(x))"),
        ("=B{r}/SUM(B:B)", "x / sum(all(x))"),
        ("=B{n}-B{r}", "following(x, 0) - x"),
        ("=MAX(B{r}:C{r})*G$1", "max(x, y) * rate"),
        ("=B{r}*G1", "x * rate"),
        ('=IF(AND(0.2<=B{r},B{r}<0.7),"a ""hit""","")', """'a "hit"' if 0.2 <= x < 0.7 else ''"""),
        ('=COUNTIFS(B$3:B$12,"<="&B{r},C$3:C$12,">0.5")', "count_if(all(x) <= x, all(y) > 0.5)"),
        ("=ROUNDUP(_xlfn.NORM.S.INV(B{r}),1)", "round_up(standard_normal_inverse(x), 1)"),
        (
            '=MID(TEXT(INT(B{r}*10000),"0000"),2,2)*1',
            "as_number(mid_text(padded(floor(x * 10000), 4), 2, 2)) * 1",
        ),
        ('=IF(B{r}<0.5,"1","2")+0', "(1 if x < 0.5 else 2) + 0"),
        ("=VLOOKUP(B{r}*10,$F$5:$G$7,2)", "lookup(x * 10, size_from, size_value)"),
        ("=INDEX($G$5:$G$7,MATCH(A{r},$F$5:$F$7))", "lookup(n, size_from, size_value)"),
        ("=IFERROR(VLOOKUP(A{r},F:G,2,FALSE),0)", None),
        ('=LOOKUP(B{r},{{0,0.25}},{{"H","T"}})', "tried_distribution(x)"),
        ("=IF(A{r}<$F$6,$G$5,$G$6)", "10 if n < 3 else 20"),
        ("=RANDBETWEEN(A{r},2*A{r})", "n + floor(random_tried * (2 * n - n + 1))"),
        ("=RAND()-RAND()+RANDBETWEEN(-1,1)", "random_tried - random_tried_2 + random_tried_3"),
        ("=RANK(B{r},B$3:B$12)+ROW()", "count_if(all(x) > x) + 1 + (n + 2)"),
        ('=IF(ISERROR(1/MOD(A{r},2)),N(G$4),_xlfn.IFS(B{r}<0.5,1,TRUE,2))&"x"', None),
        ("=_xlfn.SWITCH(MOD(A{r},3),0,LOG(8,2),1,MROUND(B{r},0.2),QUARTILE(C$3:C$12,1))", None),
        ("=_xlfn.XLOOKUP(A{r},$F$5:$F$7,$G$5:$G$7,0,-1)+INDEX($F$5:$G$7,2,1+MOD(A{r},2))", None),
        ("=HLOOKUP(B{r},{{0,0.5;4,9}},2)*NORMDIST(C{r},0,2,TRUE)+_xlfn.T.INV(B{r},4)+LOGINV(B{r},0,1)", None),
        ("=TIME(8,A{r},0)+CEILING(B{r},0.25)+MOD(A{r},3)", None),
    ],
)
def test_a_dragged_formula_becomes_a_rule(tmp_path, formula, rule):
    lift = Lift(tmp_path, BASE | {"D3:D12": formula})
    assert lift.is_exact, lift.notes
    assert lift.rules["tried"] == rule or (rule is None and "left" not in lift.notes)


@pytest.mark.parametrize(
    ("formula", "rule"),
    [
        ("=AVERAGE(B4:B12)", "average_if(x, n >= 2)"),
        ("=MAX(B3:B7)", "max(x_1_5)"),
        ("=SUM(B3:C12)/COUNTA(A3:A12)", "sum(x, y) / count(n)"),
        ('=AVERAGEIF(B3:B12,">0.1",C3:C12)', "average_if(y, x > 0.1)"),
        ('=COUNTIF(B3:B12,"<=0,5")', "count_if(x <= 0.5)"),
        ("=B12-B4", "last(x) - index(x, 2)"),
        ("=_xlfn.STDEV.P(B3:B12)+LARGE(C3:C12,2)", "population_stdev(x) + kth_largest(y, 2)"),
    ],
)
def test_a_formula_over_the_table_becomes_a_statistic(tmp_path, formula, rule):
    lift = Lift(tmp_path, BASE | {"I1:J1": ["Result:", formula]})
    assert (lift.rules["result"], lift.is_exact) == (rule, True)


def test_a_first_row_of_its_own_and_opening_values(tmp_path):
    cells = {"A1:D1": ["Day", "Gap", "Clock", "Stock"], "A2": 0, "D2": 30, "A3:A9": "=A{p}+1", "A3": 1}
    cells |= {"B3": "-", "B4:B9": "=RANDBETWEEN(1,8)", "C3": 0, "C4:C9": "=C{p}+B{r}", "D3:D9": "=D{p}-C{r}"}
    lift = Lift(tmp_path, cells)
    assert lift.is_exact
    assert lift.columns == {
        "gap": {"name": "gap", "random": True, "between": [1, 8], "from_row": 2},
        "clock": {"name": "clock", "rule": "previous(clock) + gap", "first": "0"},
        "stock": {"name": "stock", "rule": "previous(stock, stock_at_start) - clock"},
    }


def test_formulas_that_take_turns_and_a_moving_sum(tmp_path):
    cells = {f"D{row}": f"=SUM(B{row - 2}:B{row})" if row % 3 == 2 else 0 for row in range(3, 13)}
    lift = Lift(tmp_path, BASE | cells)
    assert lift.is_exact
    assert lift.rules["tried"] == "sum_if(so_far(x), so_far(n) >= n - 2) if mod(n, 3) == 0 else 0"


def test_other_sheets_names_and_excel_tables(tmp_path):
    book = book_of(
        {
            "A1:B1": ["Demand", "Revenue"],
            "A2:A9": "=VLOOKUP('My draws'!A{p},Bands,2)",
            "B2:B9": "=Days[[#This Row],[Demand]]*price",
        },
        **{"My draws": {"A1:A8": "=RAND()"}},
        Set={"A1:A2": [0, 0.5], "B1:B2": [3, 7], "D1:D2": [2.5, 99]},
    )
    filled(book.active, {"D1:E1": ["Total revenue", "=SUM(Days[Revenue])"]}).add_table(
        Table(displayName="Days", ref="A1:B9")
    )
    book.defined_names["Bands"] = DefinedName("Bands", attr_text="Set!$A$1:$B$2")
    book.active.defined_names["price"] = DefinedName("price", attr_text="Set!$D$1")
    book["Set"].defined_names["price"] = DefinedName("price", attr_text="Set!$D$2")
    lift = Lift(tmp_path, book)
    assert lift.is_exact
    assert [own["value"] for own in lift.data["inputs"]] == [2.5]
    run = tablegen.simulate(lift.path)
    assert list(run.customers["revenue"]) == [7.5 if u < 0.5 else 17.5 for u in run.customers["column_a"]]
    assert run.summary["total_revenue"] == sum(run.customers["revenue"])


def test_typed_digits_that_a_lookup_reads_are_random_with_the_same_edges(tmp_path):
    cells = {
        "A1:B1": ["Digits", "Sold"],
        "A2:A7": [35, 36, 100, 1, 80, 81],
        "B2:B7": "=LOOKUP(A{r},$E$2:$E$4,$G$2:$G$4)",
    }
    cells |= {
        "D2:D4": [0.35, 0.45, 0.2],
        "E2": 1,
        "E3:E4": "=F{p}+1",
        "F2:F4": "=SUM(D$2:D{r})*100",
        "G2:G4": [5, 6, 7],
    }
    lift = Lift(tmp_path, cells)
    assert lift.is_exact
    assert lift.columns["digits"] == {
        "name": "digits",
        "random": True,
        "digits": 2,
        "random_numbers": [35, 36, 100, 1, 80, 81],
    }
    assert list(tablegen.simulate(lift.path).customers["sold"]) == [5, 6, 7, 5, 6, 7]


def test_keys_that_fall(tmp_path):
    cells = {"F5:F7": [1, 0.7, 0.2], "D3:D12": "=INDEX($G$5:$G$7,MATCH(B{r},$F$5:$F$7,-1))"}
    lift = Lift(tmp_path, BASE | cells)
    table = tablegen.simulate(lift.path).customers
    assert list(table["tried"]) == [50 if x <= 0.2 else 20 if x <= 0.7 else 10 for x in table["x"]]


def test_one_random_cell_is_drawn_for_each_student(tmp_path):
    lift = Lift(tmp_path, BASE | {"G1": "=RANDBETWEEN(2,9)", "D3:D12": "=B{r}*$G$1"})
    assert lift.is_exact
    assert lift.data["inputs"] == [
        {"name": "rate", "students": {"distribution": "integers", "low": 2, "high": 9}}
    ]


def test_a_table_of_frequencies_is_a_second_table(tmp_path):
    counts = {
        "F1:G1": ["Total", "Times"],
        "F2:F12": list(range(2, 13)),
        "G2:G12": "=COUNTIF($C$2:$C$11,F{r})",
    }
    lift = Lift(tmp_path, DICE | counts)
    assert lift.is_exact
    assert lift.rules["times"] == "count_if(total == total_2)"


def test_headings_formats_totals_and_charts_carry_over(tmp_path):
    book = book_of(LEMONADE | {"A9": "Day #", "F30": "=SUM(F10:F29)", "I10": "=COUNTIF(E10:E29,0)/20"})
    sheet = book.active
    for row in range(10, 30):
        sheet.cell(row, 6).number_format = '"$"#,##0.00'
    sheet["I10"].number_format = "0.0%"
    for chart, title in ((BarChart(), "Profit by day"), (PieChart(), "Shares")):
        chart.add_data(Reference(sheet, 6, 9, 6, 29), titles_from_data=True)
        chart.title = title
        sheet.add_chart(chart)
    lift = Lift(tmp_path, book)
    assert lift.data["charts"] == [{"title": "Profit by day", "kind": "columns", "columns": ["profit"]}]
    assert "The chart 'Shares' is left out" in lift.notes
    made = openpyxl.load_workbook(tablegen.generate(lift.path, tmp_path / "lab.xlsx"))
    assert [cell.value for cell in made["Simulation"][4]] == [cell.value for cell in sheet[9][:6]]
    assert (made["Simulation"]["F5"].number_format, made["Simulation"]["F25"].value[:5]) == ("0.00", "=SUM(")
    assert made["Summary"]["B6"].number_format == "0.0%"


def test_tables_of_draws_further_up_join_the_table_that_reads_them(tmp_path):
    cells = {
        "A1:C1": ["Customer", "Digits", "Gap"],
        "A2:A7": list(range(1, 7)),
        "B2:B7": "=RANDBETWEEN(1,10)",
    }
    cells |= {"C2:C7": "=LOOKUP(B{r},$H$1:$H$2,$I$1:$I$2)", "H1:I2": [1, 2, 6, 5], "K1:K50": "=RAND()"}
    cells |= {"A11:C11": ["Customer", "Time between", "Size"], "A12:A17": list(range(1, 7))}
    cells |= {f"B{row}:C{row}": [f"=C{row - 10}", f"=B{row}*K{row - 11}"] for row in range(12, 18)}
    lift = Lift(tmp_path, cells)
    assert (lift.is_exact, lift.notes) == (True, "")
    assert lift.rules == {
        "gap": "gap_distribution(digits)",
        "time_between": "gap",
        "size": "time_between * column_k",
    }


def test_an_order_arrives_some_rows_later(tmp_path):
    lift = Lift(tmp_path, BASE | {"D3:D4": 0, "D5:D12": "=OFFSET(B{r},-$G$1,0)"})
    assert (lift.rules["tried"], lift.is_exact) == ("0 if n == 2 else previous(x, 0, rate)", True)


@pytest.mark.parametrize("first", [None, "-"])
def test_an_empty_first_cell_stays_out_of_an_average(tmp_path, first):
    summary = {"I1:J2": ["Mean", "=AVERAGE(D3:D12)", "Total", "=SUM(D3:D12)"]}
    lift = Lift(tmp_path, BASE | summary | {"D3": first, "D4:D12": "=B{r}*2"})
    assert (lift.rules["mean"], lift.rules["total"]) == ("average_if(tried, n >= 2)", "sum(tried)")
    assert lift.is_exact


def test_an_order_on_days_five_and_ten(tmp_path):
    lift = Lift(tmp_path, BASE | {"D7": "=10-B7", "D12": "=10-B12"})
    assert (lift.rules["tried"], lift.is_exact) == ("10 - x if mod(n, 5) == 0 else 0", True)
