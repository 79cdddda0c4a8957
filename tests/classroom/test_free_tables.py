import random

import openpyxl
import pytest

import tablegen
from tablegen.errors import InputError


def table(path, seed, begin="=MAX(C{r},F{p})", signature="Lab 1"):
    chance, book = random.Random(seed), openpyxl.Workbook()
    book.active.append([signature])
    book.active.append(["Customer", "Interarrival", "Arrival", "Service time", "Start", "End", "Wait"])
    book.active.append([1, None, 0, chance.randint(1, 4), "=C3", "=E3+D3", "=E3-C3"])
    for r in range(4, 23):
        cells = [
            r - 2,
            chance.randint(1, 6),
            "=C{p}+B{r}",
            chance.randint(1, 4),
            begin,
            "=E{r}+D{r}",
            "=E{r}-C{r}",
        ]
        book.active.append([c.format(r=r, p=r - 1) if isinstance(c, str) else c for c in cells])
    book.save(path)


@pytest.fixture
def inbox(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


def test_tables_without_handouts_are_graded_against_the_scenario(small_lab, inbox, tmp_path):
    scenario = tmp_path / "dice.toml"
    text = (small_lab / "dice.toml").read_text().replace("customers = 8", "customers = 20")
    scenario.write_text(text + "[lab]\nrequire_formulas = false\n")
    table(inbox / "Book1.xlsx", 1, signature="Name: Ada Example")
    table(inbox / "badr sample.xlsx", 2, begin="=F{p}")
    table(inbox / "0103.xlsx", 3)
    table(inbox / "0104.xlsx", 3)
    openpyxl.Workbook().save(inbox / "0105.xlsx")
    students = tablegen.grade(scenario, inbox, tmp_path / "out", roster=small_lab / "roster.csv")["students"]
    assert [student["status"] for student in students] == [
        "graded",
        "graded",
        "review",
        "review",
        "review",
        "missing",
    ]
    assert [students[n]["score"] for n in (0, 2, 4)] == [100, 100, None]
    assert {mistake["cell"][0] for mistake in students[1]["mistakes"]} == {"E"}
    assert "Dev Placeholder" in students[2]["notes"][0]
    assert (tmp_path / "out/feedback/0102.xlsx").exists()


def test_without_a_roster_each_folder_or_file_is_a_student(inbox, tmp_path):
    (inbox / "ann").mkdir()
    table(inbox / "ann/lab.xlsx", 1)
    table(inbox / "bo.xlsx", 2)
    (inbox / "readme.txt").write_text("Lab 1")
    students = tablegen.grade("dice", inbox, tmp_path / "out")["students"]
    assert [(student["id"], student["status"]) for student in students] == [
        ("ann", "graded"),
        ("bo", "graded"),
    ]


def test_a_table_that_is_no_plain_queue_needs_handouts(inbox, tmp_path):
    table(inbox / "bo.xlsx", 2)
    with pytest.raises(InputError, match="tablegen assign"):
        tablegen.grade("network", inbox, tmp_path / "out")


def test_a_question_costs_nothing_and_a_stated_role_holds_for_the_class(small_lab, inbox, tmp_path):
    scenario = tmp_path / "dice.toml"
    text = (small_lab / "dice.toml").read_text().replace("customers = 8", "customers = 20")
    scenario.write_text(text + "[lab]\nrequire_formulas = false\n")
    for seed in (1, 2):
        table(inbox / f"{seed}.xlsx", seed, begin="=MAX(C{r},F{p})+2")
    for student in tablegen.grade(scenario, inbox, tmp_path / "out")["students"]:
        assert (student["status"], student["score"]) == ("review", 100)
        assert "Start departs from the lab's rule in E4:E22" in " ".join(student["notes"])
    for student in tablegen.grade(scenario, inbox, tmp_path / "out", columns="begin=Start")["students"]:
        assert student["status"] == "graded"
        assert {mistake["cell"][0] for mistake in student["mistakes"]} == {"E"}
