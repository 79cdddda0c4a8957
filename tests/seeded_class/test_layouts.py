"""Work from the handout alone, where the teacher has changed its layout."""

import re

import pytest

import tablegen
from tablegen.errors import InputError
from tablegen.scenario.validation import validate
from tests.seeded_class.course import assert_marks
from tests.seeded_class.handout import HEADINGS, Handout, bare
from tests.seeded_class.work import by_hand, with_formulas
from tests.support.office import converted


def lab(template, **keys):
    return validate(tablegen.load(template).data() | keys)


def headings(handout, sheet="Simulation"):
    return [bare(cell.value) for cell in handout.shown[sheet][HEADINGS] if cell.value]


@pytest.mark.slow
def test_headings_and_order_are_the_teachers_and_formulas_earn_full_marks(course):
    layout = {
        "headings": {"wait": "Delay", "Time Service Begins": "=Start", "mean_wait": "Average delay"},
        "order": ["customer", "arrival", "begin", "service", "end"],
    }
    handout = Handout(course.assigned("renamed", lab("grocery", layout=layout)), "grocery")
    assert headings(handout)[:5] == [
        "Customer",
        "Arrival Time",
        "=Start",
        "Service Time",
        "Time Service Ends",
    ]
    assert handout.words["Delay"] == "“=Start” − “Arrival Time”."
    letters = handout.letters["Simulation"]
    letters |= {"Waiting Time": letters.pop("Delay"), "Time Service Begins": letters.pop("=Start")}
    handout.letters["Simulation"] = dict(sorted(letters.items(), key=lambda pair: pair[1]))
    label = next(cell for cell in handout.shown["Summary"]["A"] if cell.value == "Average delay")
    label.value = "Mean wait"
    with_formulas(handout)
    assert_marks(course.grade(handout), 100, 100)
    handout.cell("Waiting Time", 3).value = 41
    (mistake,) = course.grade(handout)["mistakes"]
    assert "Delay" in str(mistake)


@pytest.mark.slow
def test_columns_that_nothing_needs_can_be_left_out(course):
    scenario = lab("grocery", layout={"leave_out": ["idle", "time_in_system"]})
    handout = Handout(course.assigned("shorter", scenario), "grocery")
    assert not {"Idle Time", "Time in System"} & {*headings(handout)}
    by_hand(handout)
    assert_marks(course.grade(handout), 75, 75)


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        ({"leave_out": ["arrival"]}, "needs 'arrival'"),
        ({"leave_out": ["customer"]}, "numbers the rows"),
        ({"order": ["arrival", "customer"]}, "numbers the rows"),
        ({"order": ["arival"]}, "Did you mean 'arrival'"),
        ({"headings": {"wait": "T", "idle": "t"}}, "two would have the heading"),
        ({"servers": "blocks"}, "2 to 10 servers"),
    ],
)
def test_a_layout_that_cannot_be_is_refused(tmp_path, layout, message):
    with pytest.raises(InputError, match=message):
        tablegen.generate(lab("grocery", layout=layout), tmp_path / "lab.xlsx")


@pytest.mark.parametrize(("template", "column"), [("mm1", "time_in_system"), ("newsvendor", "profit")])
def test_a_column_left_out_changes_no_run(tmp_path, template, column):
    scenario = lab(template, layout={"leave_out": [column]})
    assert tablegen.simulate(scenario).summary == tablegen.simulate(template).summary
    assert tablegen.generate(scenario, tmp_path / "lab.xlsx").exists()


def _in_blocks(course):
    """The usual table worked by hand, and the same student's handout in blocks."""
    usual = course.whole_handout("able-baker")
    scenario = lab("able-baker", layout={"servers": "blocks"}, lab={"require_formulas": False})
    handout = Handout(course.assigned("blocks", scenario), "able-baker")
    by_hand(usual)
    for number in range(1, handout.counts["Simulation"] + 1):
        server = usual.cell("Server Name", number).value
        for heading in headings(handout):
            owner, _, own = heading.rpartition(": ")
            if handout.is_blue(cell := handout.cell(heading, number)) and owner in ("", server):
                cell.value = usual.cell(own, number).value
    for sheet in ("Events", "Summary"):
        for cell in (
            cell for row in handout.book[sheet].iter_rows() for cell in row if handout.is_blue(cell)
        ):
            cell.value = usual.book[sheet][cell.coordinate].value
    return handout


@pytest.mark.slow
def test_each_server_has_a_block_and_the_other_is_left_empty(course):
    handout = _in_blocks(course)
    assert [heading for heading in headings(handout) if ": " in heading] == [
        f"{server}: {heading}"
        for server in ("Able", "Baker")
        for heading in ("Time Service Begins", "Service Time", "Time Service Ends")
    ]
    assert_marks(course.grade(handout), 100, 100)


@pytest.mark.slow
def test_a_slip_in_a_block_is_found(course):
    handout = _in_blocks(course)
    last = handout.counts["Simulation"]
    cell = handout.cell(f"{handout.cell('Server Name', last).value}: Service Time", last)
    cell.value += 1
    assert cell.coordinate in [mistake["cell"] for mistake in course.grade(handout)["mistakes"]]


@pytest.mark.slow
def test_students_can_be_asked_for_the_ranges(course):
    handout = Handout(course.assigned("ranges", lab("grocery", lab={"sheets": ["Inputs"]})), "grocery")
    sheet = handout.book["Inputs"]
    for title, top in (("Interarrival Time", 1000), ("Service Time", 100)):
        block = handout.block(title)
        assert not any(block.values("Cumulative Probability") + block.values("Random Digits"))
        for place, cell in enumerate(block.columns["Probability"]):
            row, start = cell.row, round(top * sum(block.values("Probability")[:place])) + 1
            block.columns["From"][place].value = start  # as the student now sees it
            sheet[f"C{row}"] = f"=B{row}+C{row - 1}" if place else f"=B{row}"
            sheet[f"D{row}"] = f"=E{row - 1}+1" if place else 1
            sheet[f"E{row}"] = f"=C{row}*{top}"
    with_formulas(handout)
    assert_marks(course.grade(handout), 100, 100)
    sheet[f"C{row}"] = 0.9
    assert (course.grade(handout)["mistakes"][0]["sheet"]) == "Inputs"


def test_an_exam_gives_no_rules(course):
    handout = Handout(course.assigned("exam", lab("grocery", lab={"rules": False})), "grocery")
    assert "Waiting Time" in course.handout("grocery").words
    assert "Waiting Time" not in handout.words
    handout.words = course.handout("grocery").words  # The student has learnt them.
    with_formulas(handout)
    assert_marks(course.grade(handout), 100, 100)


@pytest.mark.slow
def test_a_handout_prints_a_page_for_each_sheet_that_a_student_uses(course):
    printed = converted(course.handout("grocery").path.read_bytes(), "pdf")
    assert len(re.findall(rb"/Type ?/Page\b", printed)) == len(
        ["Lab", "Inputs", "Simulation", "Events", "Summary"]
    )
