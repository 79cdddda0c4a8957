"""Model-written work in Excel 365's style, where one formula fills a column."""

import pytest

import tablegen
from tablegen.commands.page.assignment_folder import AssignmentFolder
from tablegen.errors import InputError
from tablegen.recalculation import office
from tests.seeded_class.course import assert_marks
from tests.seeded_class.excel_365 import saved_with, spill
from tests.seeded_class.handout import Handout
from tests.seeded_class.work import by_hand
from tests.support.shared import opened_with_id
from tests.support.teacher import Teacher

LAB = """
customers = 12
arrivals = { distribution = "integers", low = 1, high = 6 }
service = { distribution = "table", values = [2, 3, 5], probabilities = [0.3, 0.4, 0.3] }
[lab]
columns = ["interarrival", "arrival", "service", "begin", "end", "wait", "time_in_system", "idle"]
statistics = ["Mean wait", "Mean wait of those who wait"]
events = true
"""
STARTS, VALUES = "{Service Time|Random Numbers From}", "{Service Time|Value}"
A, S, B, E = "[Arrival Time#]", "[Service Time#]", "[Time Service Begins#]", "[Time Service Ends#]"
W = "[Waiting Time#]"
SPILLS = {
    "Interarrival Time": "IF([Customer:]=1,0,INT([Arrival Random Number:]*6)+1)",
    "Arrival Time": "SCAN(0,[Interarrival Time#],LAMBDA(a,b,a+b))",
    "Service Time": f"XLOOKUP([Service Random Number:],{STARTS},{VALUES},,-1)",
    "Time Service Ends": f"SCAN(0,SEQUENCE(ROWS({A})),LAMBDA(free,i,MAX(free,INDEX({A},i))+INDEX({S},i)))",
    "Time Service Begins": f"{E}-{S}",
    "Waiting Time": f"{B}-{A}",
    "Time in System": f"LET(wait,{B}-{A},wait+{S})",
    "Idle Time": f"{B}-VSTACK(0,DROP({E},-1))",
}
STATISTICS = {"Mean wait": f"AVERAGE({W})", "Mean wait of those who wait": f"AVERAGE(FILTER({W},{W}>0))"}
OTHER_WAYS = {
    "Interarrival Time": "VSTACK(0,ROUNDDOWN(DROP([Arrival Random Number:],1)*6,0)+1)",
    "Arrival Time": "SCAN(0,[Interarrival Time#],_xleta.SUM)",
    "Service Time": f"INDEX({VALUES},XMATCH([Service Random Number:],{STARTS},-1))",
    "Time Service Begins": f"MAP({A},VSTACK(0,TAKE({E},11)),LAMBDA(comes,free,IF(comes>free,comes,free)))",
    "Waiting Time": f"BYROW(HSTACK({B}-{A},0*{A}),LAMBDA(pair,MAX(pair)))",
    "Time in System": f"SCAN(0,{S},LAMBDA(a,b,b))+{W}",
}
NO_CALCULATOR_HAS_IT = {
    "Arrival Time": "DROP(REDUCE(0,[Interarrival Time#],LAMBDA(a,b,VSTACK(a,TAKE(a,-1)+b))),1)"
}
TOO_LONG_TO_WRITE_OUT = {"Arrival Time": "0+SCAN(0,[Interarrival Time#],LAMBDA(a,b,IF(a>0,a+b,a+b)))"}
_WHO, _COMES, _GOES = (
    "[Simulation!Customer:]",
    "[Simulation!Arrival Time#]",
    "[Simulation!Time Service Ends#]",
)
EVENTS = {
    "sorted": f'SORT(VSTACK(HSTACK(IF({_WHO},"Departure"),{_WHO},{_GOES}),'
    f'HSTACK(IF({_WHO},"Arrival"),{_WHO},{_COMES})),3)',
    "beyond the calculators": f'SORT(HSTACK(MAKEARRAY(24,1,LAMBDA(r,c,IF(r>12,"Arrival","Departure"))),'
    f"VSTACK({_WHO},{_WHO}),VSTACK({_GOES},{_COMES})),3)".replace("MAKEARRAY", "_xlfn.MAKEARRAY"),
}


@pytest.fixture(autouse=True)
def without_office(monkeypatch):
    """What LibreOffice knows of Excel 365 depends on its version."""
    monkeypatch.setattr(office, "program", lambda: None)


@pytest.fixture
def handout(course):
    (scenario := course.folder / "spills.toml").write_text(LAB)
    by_hand(handout := course.handout("spills", scenario=scenario))
    return handout


def spilled(handout, changes=None, more=()):
    spills = [spill(handout, heading, rule) for heading, rule in (SPILLS | (changes or {})).items()]
    spills += [spill(handout, label, rule, "Summary") for label, rule in STATISTICS.items()]
    return saved_with(handout, [*spills, *more])


@pytest.mark.parametrize("changes", [{}, OTHER_WAYS], ids=["usual", "other ways"])
def test_a_formula_for_each_column(course, handout, changes):
    assert_marks(course.grade_as_saved(handout, spilled(handout, changes)), 100, 100)


@pytest.mark.parametrize("rule", EVENTS.values(), ids=EVENTS)
def test_events_need_no_formula_so_any_will_do(course, handout, rule):
    events = spill(handout, "Event Type", rule, "Events", width=3)
    assert_marks(course.grade_as_saved(handout, spilled(handout, more=[events])), 100, 100)


@pytest.mark.slow
def test_in_a_copy_of_the_workbook_for_the_class(course, handout, tmp_path):
    copy = opened_with_id(handout.path.parents[1] / "shared.xlsx", "101", tmp_path / "opened.xlsx", "spills")
    by_hand(copy)
    assert_marks(course.grade_as_saved(handout, spilled(copy)), 100, 100)


def test_a_wrong_spill_is_named_and_shown_as_it_was_typed(course, handout):
    for number in range(1, 13):
        handout.cell("Time in System", number).value = handout.cell("Service Time", number).value
    result = course.grade_as_saved(handout, spilled(handout, {"Time in System": S}))
    assert_marks(result, 85, 96)
    assert [cause["title"] for cause in result["causes"]] == ["Time in system leaves out the wait"]
    assert result["mistakes"][-1]["formula"] == f"={handout.cell('Service Time', 1).coordinate}#"


def test_a_spill_of_typed_numbers_earns_no_marks_for_formulas(course, handout):
    numbers = ";".join(str(handout.cell("Waiting Time", number).value) for number in range(1, 13))
    content = spilled(handout, {"Waiting Time": f"0*{A}+<<{numbers}>>"})
    result = course.grade_as_saved(handout, content)
    assert_marks(result, 90, 99)
    assert {fault["column"] for fault in result["formula_faults"]} == {"Waiting Time"}


@pytest.mark.parametrize("changes", [NO_CALCULATOR_HAS_IT, TOO_LONG_TO_WRITE_OUT])
def test_only_the_column_that_cannot_be_tried_is_left_to_the_teacher(course, handout, changes):
    result = course.grade_as_saved(handout, spilled(handout, changes))
    assert (result["status"], result["score"], result["untried"]) == ("review", 100, True)
    assert result["notes"][0].startswith("The formulas of Arrival Time could not be tried")


@pytest.fixture
def class_folder(tmp_path):
    """No calculator can try anyone's arrivals. The third student has a link to another file as well."""
    (tmp_path / "lab.toml").write_text(LAB)
    (tmp_path / "roster.csv").write_text("id\n101\n102\n103\n104\n")
    tablegen.assign(tmp_path / "lab.toml", tmp_path / "roster.csv", folder := tmp_path / "labs/monday")
    (folder / "submissions").mkdir()
    for path in sorted(folder.glob("handouts/*.xlsx")):
        by_hand(handout := Handout(path, "spills"))
        link = {"Time in System": f"{W}+{S}+0*<1>Inputs!$B$5"} if path.stem == "103" else {}
        (folder / "submissions" / path.name).write_bytes(spilled(handout, NO_CALCULATOR_HAS_IT | link))
    return folder


def graded(folder):
    students = tablegen.grade(folder, folder / "submissions", folder / "results")["students"]
    return [(student["status"], student["score"]) for student in students]


@pytest.mark.slow
def test_one_row_settles_all_the_work_that_could_not_be_tried(class_folder):
    assert graded(class_folder) == [("review", 100)] * 4
    assert "3 of them wait only because" in (class_folder / "results/report.html").read_text()
    (class_folder / "overrides.csv").write_text("id,score,comment,file\nuntried,ok,,\n104,70,,\n")
    assert graded(class_folder) == [("graded", 100), ("graded", 100), ("review", 100), ("graded", 70)]
    (class_folder / "overrides.csv").write_text("id,score,comment,file\nuntried,70,,\n")
    with pytest.raises(InputError, match="stands for many students"):
        graded(class_folder)


@pytest.mark.slow
def test_one_button_settles_it_on_the_page(class_folder):
    teacher = Teacher(class_folder.parent)
    teacher.post("/classes/monday/grade")
    assert "The work of 3 students waits" in teacher.get("/classes/monday/review/0").text
    assert "Accept all" not in teacher.get("/classes/monday/review/2").text
    assert teacher.post("/classes/monday/review/0", data={"untried": ""}).location.endswith("/review/2")
    teacher.post("/classes/monday/grade")
    statuses = [student["status"] for student in AssignmentFolder(class_folder).students]
    assert statuses == ["graded", "graded", "review", "graded"]
    teacher.post("/classes/monday/undo", data={"id": "untried", "file": ""})
    assert len(AssignmentFolder(class_folder).undecided) == 4
