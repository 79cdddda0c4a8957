"""What a student is told."""

import re
from datetime import time

import pytest
from openpyxl.worksheet.table import Table

from tablegen.classroom.examining.results import Result
from tablegen.classroom.people.students import Student
from tablegen.classroom.returning.pages import feedback_page
from tablegen.language import speaking
from tablegen.scenario.loading import template_names
from tests.grading.handouts import DICE, TABLE_ONLY, Handout
from tests.grading.work import by_hand, cell_of, marked, opened, saved, task_for, with_formulas
from tests.support.office import rewritten
from tests.support.slow import slow_except

pytestmark = pytest.mark.usefixtures("without_office")
NO_MAX = {"Time Service Begins": (0, "={Time Service Ends_}")}


def test_their_formula_stands_beside_one_in_their_own_cells():
    task = task_for("dice", lab=TABLE_ONLY)
    work = Handout.of(task)
    sheet = work.book["Simulation"]
    for merged in list(sheet.merged_cells.ranges):
        sheet.unmerge_cells(str(merged))
    sheet.insert_cols(6, 2)
    first = marked(task, work.drag(DICE | NO_MAX).saved()).causes[0].first
    row = int(first.cell[1:])
    assert (first.formula, first.right_formula) == (f"=J{row - 1}", f"=MAX(D{row},J{row - 1})")


def test_the_lab_can_withhold_it():
    task = task_for("dice", lab=TABLE_ONLY | {"show_formulas": False})
    marks = marked(task, Handout.of(task).drag(DICE | NO_MAX).saved())
    assert marks.mistakes[0].formula and not any("MAX(" in note.text for note in marks.annotations())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bank", "grocery", "able-baker", "reneging", "mm1", "inventory", "series"])
def test_the_formulas_shown_earn_full_marks_in_an_empty_handout(name):
    task = task_for(name, lab=TABLE_ONLY)
    work = Handout.of(task)
    blanks = marked(task, work.saved()).mistakes
    for mistake in blanks:
        work.paste(mistake.right_formulas)
    assert marked(task, work.saved()).score == 100


def test_the_picture_is_of_their_table():
    task = task_for("dice", lab=TABLE_ONLY)
    marks = marked(task, Handout.of(task).drag(DICE).type("Service Time", [99], start=7).saved())
    (picture,) = marks.pictures
    cells = {
        f"{letter}{row}": cell
        for row, cells in picture.rows
        for letter, cell in zip(picture.letters, cells, strict=True)
    }
    assert (cells["F12"], cells["H12"][1], cells["A12"]) == (("99", "wrong"), "carried", ("8", ""))
    assert picture.headings[picture.letters.index("F")] == "Service Time (minutes)"


@pytest.mark.parametrize("name", slow_except(template_names(), "bank", "reneging"))
def test_no_rule_on_the_lab_sheet_points_at_an_empty_cell_on_working(name):
    book = Handout.of(task_for(name)).book
    words = " ".join(str(cell.value) for cell in book["Lab"]["B"])
    labelled = book["Working"].iter_rows(max_col=2, values_only=True) if "Working" in book else ()
    empty = [label for label, value in labelled if isinstance(label, str) and value is None]
    assert [label for label in empty if len(label.split()) > 1 and label.partition(" (")[0] in words] == []


@pytest.mark.parametrize("name", slow_except(template_names(), "bank", "reneging"))
def test_each_word_to_write_is_in_the_handout(name):
    task = task_for(name)
    book = Handout.of(task).book
    for key in task.questions.asked:
        words = {
            value
            for row in task.questions.asked[key]
            if isinstance(value := task.key[key][row], str) and value
        }
        title = task.program.entries[key].title
        rule = " ".join(
            str(words) for label, words in book["Lab"].iter_rows(values_only=True) if label == title
        )
        inputs = {value for sheet in book if sheet.title == "Inputs" for row in sheet.values for value in row}
        assert [word for word in words - inputs - {"n/a"} if f'"{word}"' not in rule] == []


def as_table(task, formulas):
    work = Handout.of(task).drag(DICE | formulas)
    work.book["Simulation"].add_table(Table(displayName="Table1", ref="A4:K14"))
    return work.saved()


def test_an_excel_table_needs_no_libreoffice():
    task = task_for("dice", lab={"events": False, "statistics": ["total_wait"]})
    this = "Table1[[#This Row],[{} (minutes)]]".format
    formulas = {
        "Time Service Ends": f"={this('Time Service Begins')}+{this('Service Time')}",
        "Waiting Time": "=[@[Time Service Begins (minutes)]]-_xlfn.SINGLE($D$5:$D$14)",
        "Time in System": "=_xlfn.SINGLE(INDEX($H$5:$H$14,Table1[[#This Row],Customer]))-{Arrival Time}",
    }
    book = opened(as_table(task, formulas))
    (row,) = [cell.row for cell in book["Summary"]["A"] if "Total wait" in str(cell.value)]
    book["Summary"][f"B{row}"] = "=SUM(Table1[Waiting Time (minutes)])"
    marks = marked(task, saved(book))
    assert (marks.score, marks.doubts) == (100, [])
    wrong = marked(task, rewritten(saved(book), lambda _, xml: xml.replace("]]+Table1", "]]-Table1")))
    assert wrong.mistakes[0].column == "Time Service Ends" and "[#This Row]" in wrong.mistakes[0].formula


def feedback_on(language, typed):
    """The page of a student who types these waits for customers who come at 0 and 1.25, and need 4 each."""
    times = {"arrivals": [0, 1.25], "service": [4, 4]}
    given = {name: {"distribution": "given", "values": values} for name, values in times.items()}
    lab = TABLE_ONLY | {"columns": ["wait"], "require_formulas": False, "points": 5}
    task = task_for("dice", customers=2, language=language, lab=lab, **given)
    with speaking(language):
        marks = marked(task, by_hand(task, {"simulation.wait": typed}))
        result = Result(Student("1", "Made-up"), "graded", 5, marks.score, marks)
        return feedback_page("Lab", result).decode().partition("<body>")[2]


@pytest.mark.parametrize("language", ["es", "pt"])
def test_feedback_has_decimal_commas(language):
    page = feedback_on(language, [0.0, 1.5])
    assert all(number in page for number in ("<b>1,5</b>", "2,75", "(1,25)", "<b>2,5 "))
    assert not re.search(r"\d\.\d", page)


def test_a_negative_number_keeps_its_sign_on_the_left_in_arabic():
    page = feedback_on("ar", [0.0, -14.0])
    assert page.count("-14") == page.count("\N{LEFT-TO-RIGHT MARK}-14") == 2


def test_times_of_day_are_told_as_such():
    task = task_for("bank", lab=TABLE_ONLY | {"columns": ["arrival_clock"]})
    (mistake, *_) = marked(task, Handout.of(task).type("Arrival Clock", [time(9, 45)]).saved()).mistakes
    assert (mistake.found, mistake.expected) == ("09:45", "08:30")
    assert "0.35" not in mistake.why


def test_a_changed_time_of_day_is_told_as_one():
    task = task_for("bank", lab=TABLE_ONLY | {"columns": ["arrival_clock"]})
    book, (sheet, cell) = opened(with_formulas(task)), cell_of(task, "start_time")
    book[sheet][cell] = time(9)
    (mistake,) = marked(task, saved(book)).mistakes
    assert (mistake.found, mistake.expected) == ("09:00", "08:30") and "is 08:30 in your" in mistake.why


@pytest.mark.parametrize("probability", [0.5, -3])
def test_a_changed_probability_is_named_even_where_it_makes_no_sense(probability):
    task = task_for("grocery", lab=TABLE_ONLY)
    book, (sheet, cell) = opened(with_formulas(task)), cell_of(task, "service.probability", 1)
    book[sheet][cell] = probability
    marks = marked(task, saved(book))
    assert (marks.score, marks.notes, [mistake.cell for mistake in marks.mistakes]) == (85, [], [cell])
