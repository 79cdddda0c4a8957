"""What a workbook holds, read back with openpyxl."""

import io
import re
import zipfile

import openpyxl
import pytest
from openpyxl.formula.translate import Translator

import tablegen
from tablegen.errors import InputError
from tablegen.grading.task import task_of
from tablegen.rules.model import Role
from tablegen.scenario.loading import template_names
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.validation import validate
from tablegen.workbook.layout import Layout
from tablegen.workbook.styles import ASKED, INPUT
from tests.support.office import stored_values
from tests.support.slow import slow_except
from tests.support.tables import queue, values_of

# Each is in Excel 2010's list of worksheet functions, and LibreOffice has it under the same name.
SHARED_FUNCTIONS = """
ABS AND AVERAGE CHIINV CHOOSE CONCATENATE COS COUNT COUNTIF COUNTIFS EXP GAMMAINV IF IFERROR INDEX INT
ISNUMBER LN LOOKUP MATCH MAX MEDIAN MIN MOD NORMINV NORMSDIST NOT OR PI POISSON POWER RAND REPT ROUND SIN
SMALL SQRT STDEV SUM SUMIFS SUMPRODUCT TEXT TINV GAMMADIST GAMMALN FIXED HOUR MINUTE
"""


def opened(scenario, folder, **options):
    return openpyxl.load_workbook(tablegen.generate(scenario, folder / "lab.xlsx", force=True, **options))


def columns(sheet):
    """The cells under each header, without its unit, down to the totals."""
    rows = [row for row in sheet.iter_rows(min_row=5) if row[0].value != "Total"]
    return {
        re.sub(r" \(.*", "", header.value): [row[place] for row in rows]
        for place, header in enumerate(sheet[4])
    }


def test_the_bank_has_the_promised_sheets_columns_and_charts(tmp_path):
    book = opened("bank", tmp_path)
    assert book.sheetnames[:5] == ["Lab", "Inputs", "Simulation", "Events", "Summary"]
    assert list(columns(book["Simulation"])) == [
        *("Customer", "Arrival Random Number", "Interarrival Time", "Arrival Time", "Service Random Number"),
        *("Service Code", "Service Title", "Service Time", "Time Service Begins", "Time Service Ends"),
        *("Waiting Time", "Time in System", "Idle Time", "Arrival Clock", "Begin Clock", "End Clock"),
        *("System State", "Customer State"),
    ]
    assert {"Event Type", "Customer", "Clock Time", "Number in System", "Number in Queue"} < columns(
        book["Events"]
    ).keys()
    assert [type(chart).__name__ for chart in book["Summary"]._charts] == [
        "ScatterChart",
        "BarChart",
        "BarChart",
    ]
    assert {"gap_low", "service_probability", "service_start"} < book.defined_names.keys()
    assert len(book["Inputs"].data_validations.dataValidation) >= 4


@pytest.mark.parametrize("name", slow_except(template_names(), "bank", "network", "inventory"))
def test_every_template_keeps_the_standard(name, tmp_path):
    book = opened(name, tmp_path)
    for sheet in book:
        assert sheet.freeze_panes and sheet.sheet_properties.pageSetUpPr.fitToPage
        formulas = "".join(cell.value for row in sheet.iter_rows() for cell in row if cell.data_type == "f")
        assert set(re.findall(r"([A-Z.]+)\(", re.sub(r'"[^"]*"', "", formulas))) <= set(
            SHARED_FUNCTIONS.split()
        )
    recorded = "Recorded" in book["Simulation"]["A2"].value
    for header, cells in list(columns(book["Simulation"]).items())[1:]:
        if cells[1].data_type == "f":
            assert all(
                Translator(above.value, above.coordinate).translate_formula(cell.coordinate) == cell.value
                for above, cell in zip(cells[1:], cells[3:-1], strict=False)
            )
            assert cells[0].data_type == "f" and len(cells[1].value) < 260
        elif not recorded:
            assert "Random Number" in header or header == "Appointment" or name in ("pi", "event-calendar")
            assert INPUT[1:] in (cell.fill.fgColor.rgb[2:] for cell in cells)


@pytest.mark.parametrize("name", ["bank", "able-baker", "three-ways", "last-come", "series", "inventory"])
def test_a_handout_has_no_trace_of_the_answers(name, tmp_path):
    handout = opened(name, tmp_path, student=True)
    table = columns(handout["Simulation"])
    asked = table.get("Waiting Time") or table["Demand"]
    assert {(cell.value, cell.fill.fgColor.rgb[2:]) for cell in asked} == {(None, ASKED[1:])}

    # With other random numbers the answers all differ, yet nothing in the file changes but those numbers.
    scenario = tablegen.load(name)
    scenario = validate({key: part for key, part in scenario.data().items() if key != "workbook"})
    program = task_of(scenario, Numbers(1)).program
    files = [
        tablegen.generate(scenario, tmp_path / f"{seed}.xlsx", seed=seed, student=True).read_bytes()
        for seed in (1, 2)
    ]
    layout, (one, other) = Layout(program), map(stored_values, files)
    given = [
        layout.place(key, row)
        for key, entry in program.entries.items()
        if entry.role is Role.GIVEN
        for row in range(program.rows(key))
    ]
    assert {cell for cell in one if one[cell] != other[cell]} <= {
        (place.sheet, place.row, place.column) for place in given
    }
    charts = [
        [
            zipfile.ZipFile(io.BytesIO(file)).read(part)
            for part in zipfile.ZipFile(io.BytesIO(file)).namelist()
            if "chart" in part
        ]
        for file in files
    ]
    assert charts[0] == charts[1]


def test_live_random_numbers_are_rand(tmp_path):
    assert {
        cell.value
        for cell in columns(opened("bank", tmp_path, random="live")["Simulation"])["Service Random Number"]
    } == {"=RAND()"}
    with pytest.raises(InputError, match="recorded"):
        opened("network", tmp_path, random="live")


@pytest.mark.parametrize(
    "text", ["=1+1", "{=SUM(A1)}", "@x", "http://a.example", "Inputs!B5", '"&A1&"', "<r>&</r>", "a\x01b"]
)
def test_a_users_text_stays_text(text, tmp_path):
    mix = {"distribution": "mix", "services": [{"title": text, "duration": 2}]}
    servers = [{"name": text, "service": mix}, {"name": "Other", "service": mix}]
    more = {
        "title": text,
        "time_unit": text,
        "lab": {"instructions": text},
        "charts": [{"title": text, "columns": ["wait"]}],
    }
    path = tablegen.generate(queue([0, 1], servers=servers, **more), tmp_path / "lab.xlsx")
    book, shown = openpyxl.load_workbook(path), openpyxl.load_workbook(path, data_only=True)
    text = text.replace("\x01", " ")
    for sheet in ("Lab", "Simulation"):
        assert (book[sheet]["A1"].value.strip(), book[sheet]["A1"].data_type) == (text, "s")
    assert columns(shown["Simulation"])["Service Title"][0].value == text
    assert all(
        cell.value != text and cell.hyperlink is None
        for sheet in book
        for row in sheet.iter_rows()
        for cell in row
        if cell.data_type == "f"
    )
    assert book["Summary"]._charts[-1].title.tx.strRef is None


def test_the_charts_points():
    values = values_of(queue([0, 2, 4, 1, 2, 6], [2, 1, 3, 2, 1, 4]))
    assert list(zip(values["steps.time"], values["steps.level"], strict=True))[:8] == [
        (0, 0),
        (0, 1),
        (2, 1),
        (2, 0),
        (2, 0),
        (2, 1),
        (3, 1),
        (3, 0),
    ]
    # The waits are 0 0 0 2 2 0.
    assert list(zip(values["bins.label"], values["bins.count"], strict=True))[:3] == [
        ("none", 4),
        ("0–1", 0),
        ("1–2", 2),
    ]


@pytest.mark.parametrize("name", ["bank", "mm1", "reneging"])
def test_the_histogram_counts_everyone_served(name):
    values = values_of(tablegen.load(name))
    assert sum(values["bins.count"]) == values["served"][0]


def test_the_summary_says_when_the_queue_grows_without_bound():
    bank = tablegen.load("bank")
    assert "grows without bound" in values_of(bank)["stability"][0]
    assert values_of(validate(bank.data() | {"queue": {"servers": 2}}))["stability"][0].startswith("OK")


def test_services_are_counted():
    values = values_of(tablegen.load("bank"))
    assert [values[f"service_count_{code}"][0] for code in range(1, 8)] == [
        values["simulation.service_code"].count(code) for code in range(1, 8)
    ]


@pytest.mark.parametrize(
    ("name", "customers", "message"),
    [
        ("bank", 50_001, "at most 50,000 customers"),
        ("mms", 10**7, "at most 5,000"),
        ("last-come", 301, "--recorded"),
    ],
)
def test_a_table_past_its_limit_is_refused(name, customers, message, tmp_path):
    with pytest.raises(InputError, match=message):
        opened(name, tmp_path, customers=customers)


def test_the_recorded_form_goes_past_the_limit(tmp_path):
    table = columns(opened("last-come", tmp_path, customers=301, recorded=True)["Simulation"])
    assert [table[header][-1].data_type for header in ("Time Service Begins", "Waiting Time")] == ["n", "f"]


@pytest.mark.parametrize(
    ("limit", "late"), [({"close_at": 2}, [0, 1, 1, ""]), ({"queue": {"capacity": 2}}, [0, 1, "", ""])]
)
def test_a_teachers_column_passes_over_those_who_are_not_served(limit, late):
    rules = {"twice": "late * 2", "late": "wait > 1", "lost": 'outcome != "Served"'}
    own = [{"name": name, "rule": rule} for name, rule in rules.items()]
    values = values_of(queue([0, 1, 1, 1], [5, 5, 5, 5], columns=own, **limit))
    assert values["simulation.late"] == late
    assert values["simulation.twice"] == [value * 2 for value in late]
    assert values["simulation.lost"][2] == (late[2] == "")


def test_a_run_that_the_clock_ends_too_late_is_refused_without_running_it_all(tmp_path):
    data = tablegen.load("rate-rule").data() | {"close_at": 1e9}
    del data["customers"]
    with pytest.raises(InputError, match="at most 5,000 customers"):
        opened(validate(data), tmp_path)
