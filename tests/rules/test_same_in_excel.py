"""A teacher's own rules give the values on paper: here, in LibreOffice, and in a sheet as strict as Excel."""

import io
import re
import zipfile

import openpyxl
import pytest
from pytest import approx

import tablegen
from tablegen.errors import InputError
from tablegen.rules.program import Program
from tablegen.rules.words import describe, instruction
from tablegen.scenario.validation import validate
from tablegen.workbook.book import render
from tablegen.workbook.layout import Layout
from tests.rules.excel import Excel
from tests.support.office import differences, recalculated
from tests.support.tables import program_of, values_in, values_of

ROWS = 30
LABELS = ["<5", "a*", "ab", "a?", ">=5", "a*"] * 5
COLUMNS = {
    "tenths": "previous(tenths, 0) + 0.1",
    "thirds": "previous(thirds, 0) + 1 / 3",
    "root": "sqrt(row)",
    "left": "previous(left, 1000.9) - 0.3",
    "sparse": 'thirds if mod(row, 2) = 1 else ""',
}
# Each rule, and its value on paper in row n.
ON_PAPER = {
    "count_if(all(tenths) <= tenths)": lambda n: n,
    "count_if(all(tenths) = row / 10)": lambda n: 1,
    "count_if(all(tenths) > row * 0.1)": lambda n: ROWS - n,
    "sum_if(all(row), all(tenths) = 0.8)": lambda n: 8,
    "match(row * 0.1, all(tenths))": lambda n: n,
    "band(row / 10, all(tenths))": lambda n: n,
    "lookup(0.7 + row * 0.1 - 0.7, all(tenths), all(row))": lambda n: n,
    "mod(tenths, 0.3)": lambda n: n % 3 / 10,
    "floor(tenths * 10) + ceil(tenths * 10)": lambda n: 2 * n,
    "round(tenths + 0.35, 1)": lambda n: (n + 4) / 10,
    "left - 1000 > 0": lambda n: n < 3,
    "1 if max(0, tenths - row / 10) else 0": lambda n: 0,
    "count_if(all(thirds) <= thirds)": lambda n: n,
    "count_if(all(thirds) < row / 3)": lambda n: n - 1,
    "count_if(all(thirds) != row / 3, all(row) > 1)": lambda n: ROWS - 1 - (n > 1),
    "count_if(all(sparse) = row / 3)": lambda n: n % 2,
    "match(row / 3, all(thirds)) + band(row / 3, all(thirds))": lambda n: 2 * n,
    "thirds - row / 3 = 0": lambda n: 1,
    "sparse = row / 3": lambda n: n % 2,
    "floor(thirds)": lambda n: n // 3,
    "mod(thirds, 1)": lambda n: n % 3 / 3,
    "count_if(all(root) <= root)": lambda n: n,
    "count_if(all(root) > root)": lambda n: ROWS - n,
    "count_if(all(label) = label)": lambda n: LABELS.count(LABELS[n - 1]),
    "count_if(all(label) != label)": lambda n: ROWS - LABELS.count(LABELS[n - 1]),
    'match(label, all(label)) + match("a?", all(label))': lambda n: LABELS.index(LABELS[n - 1]) + 5,
    "mod(row, 2) ^ mod(row, 3)": lambda n: (n % 2) ** (n % 3),
    "if_error(index(all(row), row - 2), -1)": lambda n: n - 2 if n > 2 else -1,
    "if_error(index(above(row), row - 2), -1)": lambda n: n - 2 if n > 2 else -1,
    "index(above(row), row - 3) if row > 3 else 0": lambda n: max(0, n - 3),
    "if_error(match(2, above(row)) + band(3, above(row)), 0)": lambda n: 0 if n < 3 else 2 + min(n - 1, 3),
    "if_error(lookup(2, above(row), above(tenths)), 0)": lambda n: min(n - 1, 2) / 10,
    "previous(row, -1, 3)": lambda n: n - 3 if n > 3 else -1,
    "previous(row, -1, 1 + mod(row, 4))": lambda n: n - 1 - n % 4 if n > 1 + n % 4 else -1,
    "count_if(above(label) = label) + sum_if(above(row), above(tenths) = 0.3)": lambda n: (
        LABELS[: n - 1].count(LABELS[n - 1]) + 3 * (n > 3)
    ),
}


def table(*rules, rows=ROWS, **more):
    columns = [{"name": name, "rule": rule} for name, rule in COLUMNS.items()]
    columns += [{"name": "label", "values": LABELS}] if rows <= ROWS else []
    columns += [{"name": f"c{place}", "rule": rule} for place, rule in enumerate(rules)]
    return validate({"rows": rows, "columns": columns, **more})


@pytest.fixture(scope="module")
def worked_out():
    """For each of the three, a function from a rule's place to its column."""
    program = program_of(table(*ON_PAPER))
    content = render(program)
    ours, office = (values_in(book, program) for book in (content, *recalculated([content])))
    excel = Excel(content)
    return {
        "tablegen": lambda place: ours[f"simulation.c{place}"],
        "LibreOffice": lambda place: office[f"simulation.c{place}"],
        "Excel": lambda place: excel.column(f"C{place}"),
    }


@pytest.mark.slow
@pytest.mark.parametrize("rule", ON_PAPER)
def test_a_rule_gives_its_values_on_paper(rule, worked_out):
    on_paper = approx([float(ON_PAPER[rule](n)) for n in range(1, ROWS + 1)], abs=1e-9)
    for program, column in worked_out.items():
        assert column(list(ON_PAPER).index(rule)) == on_paper, program


def test_without_guards_the_strict_sheet_miscounts_18_of_30_tenths():
    model = program_of(table("count_if(all(tenths) <= tenths)")).model
    plain = Program(model.with_changes({key: {"is_own": False} for key in model.entries()}))
    counts = Excel(render(plain)).column("C0")
    assert sum(count != row for row, count in enumerate(counts, 1)) == 18


def test_a_thousand_tenths_are_a_hundred():
    assert len(tablegen.simulate(table(rows=1100, stop_when="tenths >= 100")).customers) == 1000


def test_tiny_numbers_and_unread_decimals_are_left_alone():
    values = values_of(table("previous(c0, 1) / 7", "c0 > 0", "previous(c2, 1) * 0.1", "c2 > 1e-20"))
    assert values["simulation.c0"] == approx([7.0**-row for row in range(1, ROWS + 1)], rel=1e-12, abs=0)
    assert (sum(values["simulation.c1"]), sum(values["simulation.c3"])) == (ROWS, 19)


def test_guards_stay_out_of_the_words_and_of_whole_numbers():
    program = program_of(table("mod(tenths, 0.3)", "count_if(all(row) <= mod(row, 3))"))
    assert instruction(program, "simulation.c0") == "The remainder when “Tenths” is divided by 0.3."
    assert Layout(program).formulas("simulation.c1")(2) == 'COUNTIF($A$5:$A$34,"<="&MOD(A7,3))'


def test_guards_cannot_make_a_rule_grow_without_end():
    with pytest.raises(InputError, match=r"'c0'.* terms once written out"):
        values_of(table("tenths" + " % 0.7" * 50))


LOOKING_BACK = ["index(above(ordered), day - 3) if day > 3 else 0", "previous(ordered, 0, 3)"]


def looking_back(rule, rows=6):
    rules = {
        "received": rule,
        "stock": "previous(stock, 9) + received - 2",
        "ordered": "6 if stock = 7 else 0",
    }
    columns = [{"name": name, "rule": text} for name, text in rules.items()]
    return validate({"rows": rows, "row_name": "day", "columns": columns})


@pytest.mark.slow
def test_an_order_comes_three_days_later_here_and_in_a_long_sheet():
    programs = [program_of(looking_back(rule, rows=210)) for rule in LOOKING_BACK]
    contents = list(map(render, programs))
    for program, content, result in zip(programs, contents, recalculated(contents), strict=True):
        assert values_in(content, program)["simulation.stock"] == [7, 5, 3] * 70
        assert differences(content, result) == []


def test_looking_back_in_words():
    scenario = looking_back(LOOKING_BACK[1])
    program, key = program_of(scenario), "simulation.received"
    assert instruction(program, key) == "“Ordered” from 3 rows earlier, or 0 if there is no such row."
    assert describe(program, key, 3, values_of(scenario)).startswith("“Ordered” (6) from 3 rows earlier")


@pytest.mark.parametrize("rows", ["0", "-1", "1.5"])
def test_only_whole_rows_can_be_looked_back(rows):
    with pytest.raises(InputError, match="asks for a row that is not there"):
        values_of(looking_back(f"previous(ordered, 0, {rows})"))


def _many(function, count):
    columns = [{"name": "x", "values": [1, 2]}, {"name": "y", "rule": f"{function}({','.join('x' * count)})"}]
    return validate({"rows": 2, "columns": columns})


def test_a_sum_of_300_values_is_split():
    program = program_of(_many("sum", 300))
    groups = re.fullmatch(
        r"SUM\(SUM\((.*)\),SUM\((.*)\)\)", Layout(program).formulas("simulation.y")(0)
    ).groups()
    assert [group.count("B5") for group in groups] == [255, 45]
    assert Excel(render(program)).column("Y") == [300, 600]


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (_many("average", 300), "'Y' would pass Excel's limit of 255 values"),
        (table("ceil(" * 30 + "is_number(" * 25 + "row" + ")" * 55), "limit of 64 functions"),
        (table('"C0" if count_if(above(c0) = "c0") < 2 else "no"'), "would find the column's heading"),
    ],
    ids=["arguments", "levels", "heading"],
)
def test_a_formula_that_would_fail_in_excel_is_refused(scenario, words, tmp_path):
    with pytest.raises(InputError, match=words):
        tablegen.generate(scenario, tmp_path / "lab.xlsx")


@pytest.mark.parametrize("rule", ["sum_if(row, k > 1)", "sum_product(row, k)"])
def test_columns_of_different_lengths_are_refused(rule):
    second = {"name": "short", "rows": 3, "row_name": "k", "columns": [{"name": "y", "rule": "k"}]}
    with pytest.raises(InputError, match="columns of different lengths"):
        values_of(table(tables=[second], statistics=[{"name": "s", "rule": rule}]))


def test_a_lookup_past_the_end_of_its_values_is_refused():
    with pytest.raises(InputError, match="asks for a row that is not there"):
        values_of(table("lookup(9, all(row), so_far(tenths))"))


def _plotted(path):
    """The points of each series of the last chart, from the cells that it names."""
    with zipfile.ZipFile(path) as package:
        charts = [name for name in package.namelist() if re.fullmatch(r"xl/charts/chart\d+\.xml", name)]
        xml = next(text for name in charts if "Own chart" in (text := package.read(name).decode()))
    book = openpyxl.load_workbook(path, data_only=True)
    ranges = re.findall(r"<c:[xy]Val><c:numRef><c:f>(\w+)!([^<]*)", xml)
    cells = [[cell.value for (cell,) in book[sheet][span.replace("$", "")]] for sheet, span in ranges]
    return [set(zip(*pair, strict=True)) for pair in zip(cells[::2], cells[1::2], strict=True)]


def test_a_chart_leaves_out_those_who_are_not_served(tmp_path):
    chart = {"title": "Own chart", "columns": ["wait"], "x": "begin", "kind": "scatter"}
    scenario = validate(tablegen.load("balking").data() | {"charts": [chart]})
    served = tablegen.simulate(scenario).customers.dropna()
    assert len(served) < 20
    assert _plotted(tablegen.generate(scenario, tmp_path / "lab.xlsx")) == [
        {*zip(served.begin, served.wait, strict=True)}
    ]


@pytest.mark.slow
def test_each_line_of_a_chart_has_its_own_gaps(tmp_path):
    chart = {"title": "Own chart", "columns": ["c0", "c1"]}
    scenario = table('"none" if row < 3 else row', '"" if row = 3 else 2 * row', rows=4, charts=[chart])
    path = tablegen.generate(scenario, tmp_path / "lab.xlsx")
    assert _plotted(path) == [{(3, 3), (4, 4)}, {(1, 2), (2, 4), (4, 8)}]
    assert differences(path.read_bytes(), recalculated([path.read_bytes()])[0]) == []


def test_practice_colours_read_only_their_own_sheet(tmp_path):
    scenario = validate(tablegen.load("inventory").data() | {"lab": {"practice": True}})
    content = tablegen.generate(scenario, tmp_path / "lab.xlsx", student=True).read_bytes()
    summary = openpyxl.load_workbook(io.BytesIO(content))["Summary"]
    tests = [rule.formula[0] for area in summary.conditional_formatting for rule in area.rules]
    assert len(tests) == 6
    assert all(re.fullmatch(r"AND\(ISNUMBER\((\$[A-Z]+\$\d+)\),\1=[01]\)", test) for test in tests)
