"""Labs in Spanish, Portuguese and Arabic. The work is done on the same student's English handout."""

import io
import re
from string import Formatter
from types import SimpleNamespace

import openpyxl
import pytest

import tablegen
from tablegen.grading.handout import handout, handout_workbook
from tablegen.grading.task import task_of
from tablegen.language import CATALOGUES, CELL_WORD, catalogue, languages
from tablegen.scenario.loading import template_names
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.validation import validate
from tests.seeded_class.course import assert_marks
from tests.seeded_class.work import reword, with_formulas
from tests.support.catalogue import as_written, texts
from tests.support.office import differences, recalculated
from tests.support.slow import slow_except

OTHERS = languages()[1:]
WORDS = ("Arrival", "Departure", "Served", "Balked", "Reneged", "Able", "Baker")


def lab(template, language):
    return validate(tablegen.load(template).data() | {"language": language})


@pytest.mark.slow
def test_no_catalogue_has_a_gap():
    wanted = texts().union(*map(catalogue, OTHERS))
    assert {language: wanted - catalogue(language).keys() for language in OTHERS} == {
        one: set() for one in OTHERS
    }


@pytest.mark.parametrize("language", OTHERS)
def test_a_translation_keeps_its_places_and_what_formulas_look_for(language):
    def places(text):
        return {name for _, name, _, _ in Formatter().parse(text) if name is not None}

    for english, theirs in catalogue(language).items():
        assert places(theirs) == places(english), english
        assert theirs.startswith(catalogue(language)["OK"]) == english.startswith("OK"), english


@pytest.mark.parametrize("language", OTHERS)
def test_a_word_that_students_write_comes_from_its_own_entry(language):
    for english, theirs in as_written(CATALOGUES / f"{language}.po").items():
        assert set(CELL_WORD.findall(theirs)) == set(CELL_WORD.findall(english)), english
    served = catalogue(language)["Served"]
    assert f'"{served}"' in instruction_in(lab("capacity", language), "Outcome", language)


@pytest.mark.parametrize("language", OTHERS)
def test_a_rule_says_in_each_language_when_to_leave_its_cell_empty(language):
    sentence = catalogue(language)["Leave it empty for anyone who is not served"]
    for title in ("Time Service Begins", "Waiting Time"):
        assert instruction_in(lab("capacity", language), title, language).endswith(f"{sentence}.")


def instruction_in(scenario, title, language):
    task = task_of(scenario, Numbers(1)).as_printed
    lab_sheet = openpyxl.load_workbook(io.BytesIO(handout_workbook(task, handout(task)))).worksheets[0]
    return next(words for heading, words in lab_sheet.values if heading == catalogue(language)[title])


def test_a_word_that_is_english_too_is_not_translated_twice():
    data = tablegen.load("newsvendor").data() | {"language": "pt"}
    data["columns"] = [column | {"words": ""} for column in data["columns"]]
    words = instruction_in(validate(data), "Demand", "pt")
    assert '"Regular"' in words and "Normal" not in words


@pytest.mark.parametrize("template", slow_except(template_names(), "grocery"))
def test_an_arabic_handout_runs_right_to_left_and_has_no_english(tmp_path, template):
    scenario = lab(template, "ar")
    book = openpyxl.load_workbook(
        tablegen.generate(scenario, tmp_path / "a.xlsx", student=True), data_only=True
    )
    said = [str(value) for sheet in book for row in sheet.values for value in row if isinstance(value, str)]
    english = {text for text in (*said, *book.sheetnames) if re.search(r"[A-Za-z][a-z]{2}(?!\()", text)}
    assert not english
    assert all(sheet.sheet_view.rightToLeft for sheet in book)


def _copied(course, english, language):
    """The blue cells of the English handout, typed into the same cells of the other."""
    path = course.assigned(f"{english.template}-{language}", lab(english.template, language))
    book = openpyxl.load_workbook(path)
    names = dict(zip(english.book.sheetnames, book.sheetnames, strict=True))
    for sheet in english.book:
        for cell in (
            cell for row in sheet.iter_rows() for cell in row if cell.row > 1 and sheet.title != "Lab"
        ):
            if english.is_blue(cell) or (
                cell.value and book[names[sheet.title]][cell.coordinate].value is None
            ):
                value = cell.value
                if str(value).startswith("="):
                    value = re.sub(
                        r"('[^']+'|\w+)!", lambda name: f"'{names[name[1].strip(chr(39))]}'!", value
                    )
                book[names[sheet.title]][cell.coordinate] = value
    book.save(content := io.BytesIO())
    return SimpleNamespace(path=path, saved=content.getvalue)


@pytest.mark.slow
@pytest.mark.parametrize("in_english", [False, True])
@pytest.mark.parametrize(
    ("template", "language"),
    [("able-baker", "es"), ("reneging", "pt"), ("balking", "ar")],
)
def test_answers_are_right_in_the_labs_language_and_in_english(course, template, language, in_english):
    with_formulas(english := course.handout(template))
    if not in_english:
        reword(english, {word: catalogue(language)[word] for word in WORDS})
    assert_marks(course.grade(_copied(course, english, language)), 100, 100)


@pytest.mark.slow
def test_feedback_is_in_the_labs_language(course):
    with_formulas(english := course.handout("grocery"), {"Time Service Begins": "[Arrival Time]"})
    english.cell("Time in System", 2).value = 41
    result = course.grade(_copied(course, english, "ar"))
    assert result["score"] < 95
    (page,) = (course.folder / f"results-{course.graded}").rglob("feedback/*.html")
    html = page.read_text(encoding="utf-8")
    assert '<html lang="ar" dir="rtl">' in html
    shown = re.sub(r"<style.*?</style>|<code.*?</code>|<[^>]+>|\S+\.xlsx", " ", html, flags=re.DOTALL)
    assert not set(re.findall("[A-Za-z][a-z]{2,}", shown)) - {"Made", "Student"}


@pytest.mark.slow
def test_libreoffice_gives_the_stored_values(tmp_path):
    labs = zip(("bank", "reneging", "event-calendar", "newsvendor"), (*OTHERS, "ar"), strict=True)
    keys = [tablegen.generate(lab(*one), tmp_path / f"{one[0]}.xlsx").read_bytes() for one in labs]
    for ours, theirs in zip(keys, recalculated(keys), strict=True):
        assert differences(ours, theirs) == []
