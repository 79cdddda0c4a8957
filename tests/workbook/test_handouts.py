"""What a handout says, and what it holds."""

import io
import re

import openpyxl
import pytest

import tablegen
from tablegen.classroom.assigning.variants import without_replays
from tablegen.errors import InputError
from tablegen.grading.giveaways import giveaways
from tablegen.grading.handout import handout, handout_workbook
from tablegen.grading.task import task_of
from tablegen.language import languages
from tablegen.scenario.loading import template_names
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.validation import validate
from tests.support.office import recalculated
from tests.support.scenarios import FEATURES, LATER_FEATURES, random_scenario
from tests.support.shared import by_ironcalc, values_of
from tests.support.slow import slow_except


def scenario_of(template, **changes):
    return validate(without_replays(tablegen.load(template)).data() | changes)


def book_of(scenario, **options):
    task = task_of(scenario, Numbers(3)).as_printed
    return openpyxl.load_workbook(io.BytesIO(handout_workbook(task, handout(task))), **options)


def lines_of(sheet):
    return [" ".join(str(cell) for cell in row if cell) for row in sheet.values if any(row)]


def problem_of(scenario):
    lines = lines_of(book_of(scenario)["Lab"])
    return " ".join(lines[lines.index("The problem") + 1 : lines.index("What to do")])


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize("template", slow_except(template_names(), "bank"))
def test_a_templates_lab_opens_with_its_story_and_fits_one_page_in_every_language(template):
    for language in languages():
        lab = book_of(scenario_of(template, language=language)).worksheets[0]
        assert lab.page_setup.fitToHeight is None, language
        assert "{" not in "".join(lines_of(lab)), language
    story = scenario_of(template).lab.story.partition("{")[0]
    assert story and problem_of(scenario_of(template)).startswith(story)


def test_the_problem_follows_the_scenario():
    changes = {
        "customers": 12,
        "time_unit": "hours",
        "arrivals": {"distribution": "exponential", "mean": 2},
        "service": {"distribution": "integers", "low": 3, "high": 8},
        "queue": {"servers": 2, "discipline": "lifo", "capacity": 5},
        "lab": {"nouns": {"customer": "ship", "server": "quay"}},
    }
    assert problem_of(scenario_of("dice", **changes)) == (
        "Ships arrive one at a time. The time between arrivals is exponential, with a mean of 2 hours. There "
        "are 2 quays. They share one line. If more than one is free, the one with the lowest number serves. "
        "Of those waiting, whoever came last is served next. The service time is a whole number of hours "
        "from 3 to 8, all equally likely. There is room for 5, counting those in service; whoever finds it "
        "full is turned away. Times are in hours, counted from 0 at opening. The system starts empty. The "
        "run covers 12 ships, and ends when all of them are done."
    )


def test_the_story_follows_the_review_period():
    data = tablegen.load("inventory").data() | {"rows": 21}
    data["columns"] = [column | ({"every": 7} if "every" in column else {}) for column in data["columns"]]
    problem = problem_of(validate(data))
    assert "every 7 days" in problem and "for 21 days" in problem


@pytest.mark.slow
def test_in_a_workbook_to_explore_the_story_follows_the_cells(tmp_path):
    books = [
        openpyxl.load_workbook(tablegen.generate(name, tmp_path / f"{name}.xlsx"))
        for name in ("newsvendor", "bank")
    ]
    edits = {"Papers bought each day": 55, "Selling price": 0.8, "Opening time": 0.5}
    for row in (row for book in books for row in book["Inputs"].iter_rows() if row[0].value in edits):
        row[1].value = edits[row[0].value]
    shown = [
        openpyxl.load_workbook(io.BytesIO(c), data_only=True) for c in recalculated(list(map(saved, books)))
    ]
    dealer, bank = (" ".join(lines_of(book["Lab"])) for book in shown)
    assert "buys 55 papers each morning at 0.33 each, and sells them at 0.80." in dealer
    assert "Opening is at 12:00." in bank


def test_each_students_story_has_their_own_input(tmp_path):
    (tmp_path / "roster.csv").write_text("id,name\n1,Ada Example\n2,Badr Sample\n3,Chen Madeup\n")
    seeds = set()
    for student in tablegen.assign("lcg", tmp_path / "roster.csv", tmp_path / "lab")["students"]:
        book = openpyxl.load_workbook(student["handout"], data_only=True)
        seed = next(row[1] for row in book["Inputs"].values if row[0] == "Seed")
        assert f"from the seed {seed}," in " ".join(lines_of(book["Lab"]))
        seeds.add(seed)
    assert len(seeds) == 3
    shared = (tmp_path / "lab/shared.xlsx").read_bytes()
    for content in (shared, by_ironcalc(shared)):
        assert any("from the seed …," in str(value) for value in values_of(content).values())


def test_a_handout_never_invites_a_change_and_has_no_stiff_words():
    book = book_of(scenario_of("bank"))
    said = " ".join(line for sheet in book for line in lines_of(sheet))
    assert "Change a yellow" not in said and "add 0" not in said and "0.354" not in said
    assert "multiply “Arrival Random Number” by 10 and round down." in said


def test_it_holds_what_is_asked_and_what_that_needs():
    book = book_of(scenario_of("grocery", lab={"columns": ["begin"], "statistics": [], "events": False}))
    assert [sheet.title for sheet in book if sheet.sheet_state == "visible"] == [
        "Lab",
        "Inputs",
        "Simulation",
    ]
    headings = [cell.value.removesuffix(" (minutes)") for cell in book["Simulation"][4]]
    assert headings[-2:] == ["Time Service Begins", "Time Service Ends"]
    rules = [line for line in lines_of(book["Lab"]) if "“" in line and "blue cells" not in line]
    assert [rule.startswith("Time Service Begins") for rule in rules] == [True]


def test_the_dump_trucks_are_trucks():
    book = book_of(scenario_of("dump-trucks"))
    assert [cell.value for cell in book["Visits"][4][:3]] == ["Visit", "Load", "Truck"]
    assert not re.search("(?i)customer|machine", " ".join(line for s in book for line in lines_of(s)))


@pytest.mark.slow
@pytest.mark.parametrize("asked", [{}, {"statistics": ["mean_wait"], "events": False}, {"columns": ["wait"]}])
def test_whatever_the_model_no_formula_reads_what_is_left_out(asked):
    for place, feature in enumerate(FEATURES + LATER_FEATURES):
        data = random_scenario(place, must=[feature], customers=6).data()
        try:
            task = task_of(validate(data | {"lab": asked}), Numbers(1))
        except InputError:
            continue
        copy, reads = handout(task), task.questions.reads
        formulas = reads.keys() - {*copy.left_out, *copy.blank, *copy.typed}
        assert [key for key in formulas if not reads[key].isdisjoint(copy.left_out)] == [], feature
        lab = openpyxl.load_workbook(io.BytesIO(handout_workbook(task, copy)))["Lab"]
        assert "{" not in "".join(lines_of(lab)), feature


@pytest.mark.parametrize("template", slow_except(template_names(), "event-calendar"))
def test_no_template_gives_an_answer_away(template):
    own = scenario_of(template).data()["lab"]
    for sheet in ([], ["By Event"], ["Inputs"]):
        try:
            task = task_of(
                scenario_of(template, lab=own | {"sheets": own.get("sheets", []) + sheet}), Numbers(3)
            )
        except InputError:
            assert sheet
        else:
            # A calendar of a recorded run restates its given times, and the teacher is told so.
            is_restated = sheet == ["By Event"] and task.program.model.recorded
            assert is_restated or list(giveaways(task)) == [], sheet


def test_the_calendar_cannot_be_linked_to_the_events():
    for lab in (scenario_of("event-calendar").data()["lab"], {"sheets": ["By Event"], "events": False}):
        assert "Events" not in book_of(scenario_of("event-calendar", lab=lab))


@pytest.mark.parametrize(
    ("template", "changes", "told"),
    [
        (
            "capacity",
            {"as_needed": True},
            "shows each Outcome, and students only have to count them for Blocked",
        ),
        ("dice", {"lab": {"sheets": ["Visits"]}}, "can copy Reaches Stage on Visits from Time Away"),
    ],
)
def test_the_teacher_is_told_what_a_handout_must_show(template, changes, told, tmp_path):
    (tmp_path / "roster.csv").write_text("id,name\n1,Ada Example\n")
    notes = tablegen.assign(scenario_of(template, **changes), tmp_path / "roster.csv", tmp_path / "lab")[
        "notes"
    ]
    assert told in " ".join(map(str, notes))


@pytest.mark.parametrize("function", ["VLOOKUP", "LOOKUP", "XLOOKUP"])
def test_a_lookup_table_works_as_it_stands(function):
    """The grocery's service digits are 01-10 for 1, 11-30 for 2, and so on to 96-00 for 6."""
    book = book_of(scenario_of("grocery"))
    top = max(cell.row for cell in book["Inputs"]["D"] if cell.value == "From") + 1
    table, starts, values = (f"Inputs!{a}{top}:{b}{top + 5}" for a, b in ("DG", "DD", "GG"))
    formula = {
        "VLOOKUP": f"=VLOOKUP({{}},{table},4)",
        "LOOKUP": f"=LOOKUP({{}},{table})",
        "XLOOKUP": f"=XLOOKUP({{}},{starts},{values},0,-1)",
    }[function]
    sheet = book.create_sheet("Tried")
    sheet.append([formula.format(digits) for digits in (1, 10, 11, 30, 31, 95, 96, 100)])
    tried = [value for place, value in values_of(by_ironcalc(saved(book))).items() if place[0] == "Tried"]
    assert tried == [1, 1, 2, 2, 3, 5, 6, 6]


def test_paper_opens_with_the_problem_and_keeps_the_rules_that_nobody_could_guess(tmp_path):
    page = tablegen.generate("bank", tmp_path / "bank.html", student=True).read_text(encoding="utf-8")
    assert page.index("A small bank") < page.index("Customers arrive one at a time") < page.index("<table")
    assert "System State: " in page and "Customer State: " in page


@pytest.mark.parametrize(
    "story", ['=1+1 "{bought}"\nand on', "a\0b\0 \x0b {bought}", "é" * 1900 + " {bought}"]
)
@pytest.mark.parametrize("student", [False, True])
def test_any_story_stays_text(story, student, tmp_path):
    scenario = scenario_of("newsvendor", lab={"story": story})
    path = tablegen.generate(scenario, tmp_path / "lab.xlsx", student=student)
    lines = lines_of(openpyxl.load_workbook(path, data_only=True)["Lab"])
    shown = lines[lines.index("The problem") + 1]
    assert shown[0] == story[0] and "70" in shown


def test_paper_gives_no_rule_for_a_lookup_table_that_is_printed(tmp_path):
    page = tablegen.generate("newsvendor", tmp_path / "news.html", student=True).read_text(encoding="utf-8")
    assert "Revenue: " in page and "From: " not in page


def test_two_columns_of_heads_and_tails_are_not_taken_for_copies():
    columns = [
        *({"name": name, "random": True} for name in ("a", "b")),
        {"name": "first", "rule": "1 if a < 0.5 else 0"},
        {"name": "both", "rule": "first * (1 if b < 0.5 else 0)"},
    ]
    scenario = validate({"rows": 60, "columns": columns, "lab": {"columns": ["both"]}})
    assert list(giveaways(task_of(scenario, Numbers(1)))) == []
