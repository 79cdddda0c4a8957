"""shared.xlsx, calculated by LibreOffice and IronCalc, against each student's own handout."""

import io
import re
import zipfile

import openpyxl
import pytest

import tablegen
from tablegen.classroom.assigning import shared_lab
from tablegen.reading import parse_book
from tablegen.reading.formulas import functions
from tablegen.recalculation import office
from tablegen.scenario.loading import template_path
from tests.support.office import recalculated, require_office
from tests.support.shared import by_ironcalc, errors, unlike_the_handout, values_of, with_id

ROSTER = """id,name,username,email
0070311,Ada Example,aexample,Ada.Example@uni.example
70412,Badr Sample,bsample,badr@uni.example
A-15/Ç,Chloé Specimen,İpek,chloe@uni.example
20260000000000017,Dev Placeholder,dplaceholder,dev@uni.example
"""
NO_ID = "Type your id into the framed cell on the Lab sheet. Your own numbers then appear."
STATUS = ("Simulation", 3, 1)
# A template, what goes above it and what goes below it.
LABS = {
    "random digits": ("able-baker", "", ""),
    "an input of one's own": ("lcg", "", ""),
    "words and empty cells": ("network", "", ""),
    "tables of different lengths": ("rush-hour", "", ""),
    "asked tables of different lengths": ("routes", "", ""),
    "worked rows": ("mm1", "", "[lab]\nworked_rows = 3\ncolumns = ['begin', 'wait']"),
    "practice": ("reneging", "", "[lab]\npractice = true"),
    "Spanish": ("preemption", "language = 'es'", ""),
    "Portuguese": ("newsvendor", "language = 'pt'", ""),
    "Arabic": ("bank", "language = 'ar'", ""),
}


def assigned(folder, template="dice", above="", below="", roster=ROSTER):
    (folder / "roster.csv").write_text(roster, "utf-8")
    text = template_path(template).read_text("utf-8")
    if below:
        text = text.partition("\n[lab]")[0]
    (folder / "lab.toml").write_text(f"{above}\n{text}\n{below}\n", "utf-8")
    return tablegen.assign(folder / "lab.toml", folder / "roster.csv", folder / "lab")


def shared_in(folder):
    return (folder / "lab/shared.xlsx").read_bytes()


@pytest.fixture(scope="module")
def dice(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shared")
    students = assigned(folder)["students"]
    return shared_in(folder), students


@pytest.mark.slow
@pytest.mark.parametrize("lab", LABS)
def test_each_student_sees_the_numbers_of_their_own_handout(lab, tmp_path):
    students, shared = assigned(tmp_path, *LABS[lab])["students"], shared_in(tmp_path)
    typed = [with_id(shared, student["id"]) for student in students]
    handouts = [student["handout"].read_bytes() for student in students]
    untouched, first, handout = recalculated([shared, typed[0], handouts[0]])
    assert not errors(values_of(untouched)) and not errors(values_of(shared))
    assert unlike_the_handout(values_of(untouched), handout) != {}
    assert unlike_the_handout(values_of(first), handout) == {}
    assert not errors(values_of(by_ironcalc(with_id(shared, "nobody"))))
    for content, handout in zip(typed, handouts, strict=True):
        assert unlike_the_handout(values_of(by_ironcalc(content)), by_ironcalc(handout)) == {}


@pytest.mark.slow
def test_any_id_of_the_roster_will_do_however_it_is_typed(dice):
    shared, (ada, badr, chloe, dev) = dice
    owners = [
        (ada, ["0070311", 70311, "70311", " 0070311 ", "AEXAMPLE", "ada.example@UNI.example\xa0", "٠٠٧٠٣١١"]),
        (badr, [70412, "000070412", "b sample", "'70412"]),
        (chloe, ["a-15/ç", "A-15/C", "ipek", "İPEK"]),
        (dev, ["20260000000000017"]),
        (None, ["", " ", "0", "7031", "703110", "70411", "Ada Example", "aexample!", "?", "*", "x" * 300]),
    ]
    cases = [(student, id_) for student, ids in owners for id_ in ids]
    require_office()
    first = ("Simulation", 6, 2)
    runs = office.runs(
        shared, [{("Lab", 2, 2): float(id_) if type(id_) is int else id_} for _, id_ in cases], [first]
    )
    for (student, id_), by_office in zip(cases, runs, strict=True):
        expected = student and values_of(student["handout"].read_bytes())[first]
        by_iron = values_of(by_ironcalc(with_id(shared, id_))).get(first)
        assert (by_office[first] or None, by_iron) == (expected, expected), id_


def test_each_sheet_says_what_to_do_until_a_known_id_is_typed(dice):
    shared, _ = dice
    book = openpyxl.load_workbook(io.BytesIO(shared), data_only=True)
    assert list(book.defined_names["student_id"].destinations) == [("Lab", "$B$2")]
    assert {sheet["A3"].value for sheet in book if sheet.sheet_state == "visible"} == {NO_ID}
    unknown, known = (values_of(by_ironcalc(with_id(shared, id_)))[STATUS] for id_ in ("7", "bsample "))
    assert unknown.startswith("This id is not known.") and known == "Prepared for id bsample"


def test_it_holds_no_name_id_address_or_answer(dice):
    shared, students = dice
    with zipfile.ZipFile(io.BytesIO(shared)) as package:
        everything = "".join(package.read(name).decode() for name in package.namelist()).casefold()
    for private in re.split("[,\n]", ROSTER.partition("\n")[2].strip()):
        assert not re.search(rf"\b{re.escape(private.casefold().lstrip('0'))}\b", everything)
    asked = openpyxl.load_workbook(students[0]["handout"])
    book = openpyxl.load_workbook(io.BytesIO(shared))
    blue = [cell for sheet in asked for row in sheet for cell in row if cell.fill.fgColor.rgb == "FFDDEBF7"]
    assert len(blue) > 100
    assert {book[cell.parent.title][cell.coordinate].value for cell in blue} == {None, "Blue"}
    assert book["tablegen"].max_column == 8  # five for the id, and two columns of random numbers


def test_its_formulas_are_those_that_every_spreadsheet_has(dice):
    """All of these are in Excel 2007, and in the lists of LibreOffice and Google Sheets."""
    shared, students = dice

    def used(content):
        sheets = parse_book(content, "book.xlsx").sheets
        return {
            name for sheet in sheets for formula in sheet.formulas.values() for name in functions(formula)
        }

    plain = {"FIND", "IF", "IFERROR", "INDEX", "LEN", "MATCH", "MAX", "MID", "MOD", "TRIM", "VALUE"}
    assert used(shared) - used(students[0]["handout"].read_bytes()) <= plain


@pytest.mark.slow
def test_a_latecomer_needs_the_new_copy_and_the_others_do_not(tmp_path):
    assigned(tmp_path)
    earlier = shared_in(tmp_path)
    assert not assigned(tmp_path)["notes"] and shared_in(tmp_path) == earlier
    made = assigned(tmp_path, roster=ROSTER + "99,Eun-ji Madeup,emadeup,eunji@uni.example\n")
    assert "Post the new shared.xlsx" in made["notes"][-1]
    badr, late = (made["students"][place]["handout"].read_bytes() for place in (1, 4))
    for copy, id_, handout in (
        (earlier, "70412", badr),
        (shared_in(tmp_path), "70412", badr),
        (shared_in(tmp_path), "99", late),
    ):
        assert unlike_the_handout(values_of(by_ironcalc(with_id(copy, id_))), handout) == {}
    assert "If you joined late" in values_of(by_ironcalc(with_id(earlier, "99")))[STATUS]


@pytest.mark.slow
def test_a_teachers_changes_to_it_are_kept_when_it_is_written_again(tmp_path):
    assigned(tmp_path)
    (tmp_path / "lab/shared.xlsx").write_bytes(edited := with_id(shared_in(tmp_path), "a note"))
    assert "yours is now shared-edited-1.xlsx" in assigned(tmp_path)["notes"][0]
    assert (tmp_path / "lab/shared-edited-1.xlsx").read_bytes() == edited != shared_in(tmp_path)


def test_an_id_that_could_be_two_students_gives_neithers_numbers(tmp_path):
    roster = "id,name,email\n007,Ada Example,ada@uni.example\n7,Badr Sample,\n8,Chloé Specimen,\n"
    notes = " ".join(assigned(tmp_path, roster=roster)["notes"])
    assert "That affects Ada Example (007), Badr Sample (7). Send Badr Sample (7) their own" in notes
    status = [
        values_of(by_ironcalc(with_id(shared_in(tmp_path), id_)))[STATUS] for id_ in ("7", "ada@uni.example")
    ]
    assert status[0].startswith("This id is not known") and status[1].startswith("Prepared for")


def test_a_class_that_is_too_large_is_told_so(tmp_path, monkeypatch):
    """A student's 19 numbers take 131 characters, so four students hand in 4 × 4 × 131 = 2,096."""
    assigned(tmp_path)
    monkeypatch.setattr(shared_lab, "MOST_CHARACTERS_HANDED_IN", 2000)
    made = assigned(tmp_path)
    assert "There is no shared.xlsx, because the class is too large" in made["notes"][0]
    assert "in parts of at most 3." in made["notes"][0]
    assert not (tmp_path / "lab/shared.xlsx").exists() and "mail-merge.csv" in made["steps"][0]


@pytest.mark.slow
def test_a_rule_that_would_go_wrong_in_it_is_named(tmp_path):
    """Students have different numbers of trucks, and the count would take the spare rows in."""
    statistic = '[[statistics]]\nname = "others"\nrule = "count_if(simulation.machine != 1)"\n'
    statistic += '[[statistics]]\nname = "twice"\nrule = "2 * others"\n'
    roster = "id\n" + "".join(f"s{number}\n" for number in range(12))
    made = assigned(
        tmp_path,
        "dump-trucks",
        'own_statistics = "all_rows"',
        statistic + "[lab]\nstatistics = ['twice']",
        roster,
    )
    assert "There is no shared.xlsx, because Others would come out wrong" in " ".join(made["notes"])


@pytest.mark.slow
def test_an_input_may_have_the_name_of_the_cell_for_the_id(tmp_path):
    own = (
        '[[inputs]]\nname = "student_id"\nvalue = 3\n[[columns]]\nname = "triple"\nrule = "student_id * wait"'
    )
    student = assigned(tmp_path, "dice", "", own + "\n[lab]\ncolumns = ['idle']")["students"][1]
    shown = values_of(by_ironcalc(with_id(shared_in(tmp_path), "70412")))
    assert unlike_the_handout(shown, student["handout"].read_bytes()) == {}
