"""--encoding reaches every text file that a command reads."""

import json
from pathlib import Path

import pytest

from tests.support.command import command

# Both names read about as well in other code pages.
ROSTER = "id,name\r\n100,Jiří Dvořák\r\n101,Tomáš Černý\r\n".encode("cp1250")
TABLE = (
    "Jiří Dvořák\r\nCustomer,Arrival,Service,Begin,End,Wait\r\n"
    "1,0,3,0,3,0\r\n2,2,4,3,7,1\r\n3,4,1,7,8,3\r\n4,10,2,10,12,0\r\n5,11,2,12,14,1\r\n"
).encode("cp1250")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("roster.csv").write_bytes(ROSTER)
    Path("table.csv").write_bytes(TABLE)


def students(file):
    return json.loads(Path(file).read_bytes())["students"]


def test_assign_asks_before_it_writes_a_doubtful_name():
    arguments = ["assign", "dice", "--roster", "roster.csv", "-o", "lab"]
    refused = command(*arguments)
    assert refused.status == 2 and not Path("lab").exists()
    assert "--encoding cp1250 (Central European) gives 'Jiří Dvořák'" in refused.err
    assert command(*arguments, "--encoding", "cp1250").status == 0
    assert [student["name"] for student in students("lab/assignment.json")] == ["Jiří Dvořák", "Tomáš Černý"]


def test_grade_reads_the_gradebook_the_overrides_and_the_work():
    Path("out").mkdir()
    Path("out/overrides.csv").write_bytes("id,score,comment\r\n101,50,Příště\r\n".encode("cp1250"))
    finished = command(
        "grade", "dice", "table.csv", "-o", "out", "--gradebook", "roster.csv", "--encoding", "cp1250"
    )
    first, second = students("out/results.json")
    assert (first["name"], first["file"], second["comment"]) == ("Jiří Dvořák", "table.csv", "Příště")
    assert "101,Tomáš Černý,50" in Path("out/gradebook.csv").read_text("cp1250")
    assert "not UTF-8" not in finished.out + " ".join(first["notes"])


def test_check_tells_of_a_guess_only_when_it_makes_one():
    assert "--encoding" in command("check", "table.csv").out
    finished = command("check", "table.csv", "--encoding", "cp1250")
    assert "no mistake found" in finished.out and "--encoding" not in finished.out
