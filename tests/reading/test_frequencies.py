"""Tables of ranges and counts. The means are those of the midpoints, worked by hand."""

import datetime

import openpyxl
import pytest

import tablegen
from tablegen.errors import InputError

COUNTS = [40, 25, 15, 10, 6, 4]


def fitted(folder, header, rows, **options):
    (folder / "table.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    return tablegen.fit(folder / "table.csv", **options)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Minutes,Frequency", "{0}-{1},{2}"),
        ("Minutos;Clientes", "{0},0 – {1},0;{2}"),
        ("Service time,Number of customers", "{0} to under {1} min,{2}"),
        ("Class,Midpoint,Frequency,Cumulative frequency", '"[{0}, {1})",{0}.5,{2},{1}'),
        ("Time,Count", "{0} ≤ t < {1},{2}"),
        ("Frequency,Minutes", "{2},{0}-{1}"),
        ("From,To,Frequency", "{0},{1},{2}"),
    ],
)
def test_ranges_as_people_write_them(tmp_path, header, row):
    result = fitted(tmp_path, header, [row.format(2 * n, 2 * n + 2, count) for n, count in enumerate(COUNTS)])
    assert (result.observations, result.mean) == (100, pytest.approx(3.58))
    assert result.distribution == "exponential"
    assert "the ranges of a frequency table" in result.reading


@pytest.mark.parametrize(
    ("rows", "mean"),
    [
        (["1-3,5", "4-6,3", "7-9,2", "Total,10"], 4.1),
        (["<2,5", "2-4,3", "8-10,2", "10+,0"], 3.2),
    ],
)
def test_ranges_that_do_not_meet(tmp_path, rows, mean):
    assert fitted(tmp_path, "Minutes,Frequency", rows).mean == pytest.approx(mean)


@pytest.mark.parametrize("header", ["Minutos,Frecuencia", "x,f", "Days,Frequency"])
def test_frequencies_under_other_headers(tmp_path, header):
    assert fitted(tmp_path, header, ["1,4", "2,3", "3,1", "4,1", "5,1"]).mean == 2.2


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("Minutes,Frequency", ["0-2,5", "2-4,3", "4+,2"], r"cell A4: '4\+' is not a closed range"),
        ("Minutes,Frequency", ["0-3,5", "2-4,3"], "cell A3: this range overlaps"),
        ("Length,Frequency", ["short,6", "long,4"], "no times or ranges stand beside them"),
        ("Minutes,Percent", ["0-2,60", "2-4,40"], "no shares or running totals"),
        ("Minutes,Monday,Tuesday", ["0-2,6,3", "2-4,4,9"], "unclear which column"),
        ("Time,Arrivals", ["9:00-10:00,6", "10:00-11:00,4"], "periods of the day"),
        ("Minutes,Customers", ["1,9", "2,7", "3,4", "4,5", "5,1"], "head it Frequency"),
    ],
)
def test_tables_that_cannot_be_read_say_why(tmp_path, header, rows, words):
    with pytest.raises(InputError, match=words):
        fitted(tmp_path, header, rows)


def test_counts_before_single_times_and_a_row_without_one(tmp_path):
    result = fitted(tmp_path, "Frequency,Minutes", ["4,2", ",3", "1,7"])
    assert result.mean == 3
    assert "Rows with no number under Frequency count as 0: 3." in result.notes


def test_a_range_that_excel_made_a_date(tmp_path):
    book = openpyxl.Workbook()
    for row in [("Minutes", "Frequency"), ("0-2", 5), (datetime.date(2024, 2, 4), 3), ("14-16", 2)]:
        book.active.append(row)
    book.save(tmp_path / "table.xlsx")
    with pytest.raises(InputError, match="cell A3: was turned into a date"):
        tablegen.fit(tmp_path / "table.xlsx")


def test_ranges_that_only_label_the_rows_are_no_bins(tmp_path):
    rows = ["18-25,3", "26-40,1", "41-60,4", "61-70,1", "71-90,6"]
    assert fitted(tmp_path, "Age,Service time", rows).mean == 3
