"""The command and the function, on the sample files and on tablegen's own workbooks."""

import json
import sys
from pathlib import Path

import openpyxl
import pytest

import tablegen
from tablegen.errors import FileError, InputError
from tablegen.scenario.loading import template_names
from tests.detection.course_work import (
    blamed,
    block,
    cell,
    checked,
    checked_file,
    grocery,
    one_server,
    table,
    typed,
)
from tests.detection.students import save, simulate
from tests.support.command import command
from tests.support.slow import slow_except

SAMPLES = Path(__file__).parent / "samples"
EXPECTED = json.loads((SAMPLES / "expected.json").read_text(encoding="utf-8"))


def run(*arguments):
    return command("check", *arguments)


def test_the_samples_give_their_results():
    done = run(SAMPLES, "--json")
    reports = {Path(report["file"]).name: report for report in map(json.loads, done.out.splitlines())}
    found = {
        name: (r["verdict"], [mistake["cell"] for mistake in r["mistakes"]]) for name, r in reports.items()
    }
    assert found == {name: (each["verdict"], each["cells"]) for name, each in EXPECTED.items()}
    assert done.status == 1
    assert reports["empty-reference.xls"]["mistakes"] == [
        {"sheet": "Sheet", "cell": "C14", "column": "AT", "found": 7, "expected": 10}
        | {"why": "It should be 10: the previous “AT” (7) + “IAT” (3)."}
    ]
    assert reports["two-servers.xlsx"]["tables"][0]["columns"]["begin"] == "E+H"


def test_a_dragged_mistake_is_told_once():
    done = run(SAMPLES / "lecture-no-max.xlsx")
    assert "11 wrong cells" in done.out
    assert "G7:G17" in done.out
    assert done.out.count("with MAX") == 1


def test_an_unreadable_file_does_not_stop_the_others(tmp_path):
    (damaged := tmp_path / "damaged.xlsx").write_bytes((SAMPLES / "abbreviated.xlsx").read_bytes()[:900])
    done = run(damaged, tmp_path / "absent.csv", SAMPLES / "abbreviated.xlsx", "--json")
    assert [json.loads(line)["verdict"] for line in done.out.splitlines()] == ["unreadable"] * 2 + ["right"]
    assert done.status == 2
    assert "damaged.xlsx: is damaged" in done.err
    assert run(SAMPLES / "abbreviated.xlsx", SAMPLES / "not-a-queue.xlsx").status == 0


def test_annotated_copies_mark_causes_and_consequences(tmp_path):
    reports = tablegen.check(
        SAMPLES / "empty-reference.xlsx", SAMPLES / "empty-reference.ods", output=tmp_path
    )
    assert [Path(r.copy).name for r in reports] == [
        "empty-reference-checked.xlsx",
        "empty-reference-2-checked.xlsx",
    ]
    for report in reports:
        sheet = openpyxl.load_workbook(report.copy).active
        assert "previous “AT” (7)" in sheet["C14"].comment.text
        fills = [sheet[address].fill.fgColor.rgb for address in ("C13", "C14", "C15")]
        assert len(set(fills)) == 3


def test_a_copy_that_was_edited_is_kept(tmp_path):
    (tmp_path / "abbreviated-checked.xlsx").write_text("mine")
    with pytest.raises(FileError, match="--force"):
        tablegen.check(SAMPLES / "abbreviated.xlsx", output=tmp_path)
    assert tablegen.check(SAMPLES / "abbreviated.xlsx", output=tmp_path, force=True)[0].copy


def test_stored_random_numbers_are_never_drawn_again(tmp_path):
    rows = one_server()
    roles = ["arrival", lambda row: ("=RANDBETWEEN(1,6)", row["service"]), "begin", "end"]
    sheet = typed("Arrival|Service time|Start|End", roles, rows) | cell("G1", ("=A2", ""))
    assert blamed(checked(tmp_path, sheet)) == []


def test_two_equal_readings_are_told_and_can_be_settled(tmp_path):
    rows = simulate([0, 7, 9, 8, 7, 9, 10, 8], [3, 5, 2, 6, 1, 4, 5, 2])
    sheet = typed("a|b|c|d|e", ["interarrival", "arrival", "begin", "service", "end"], rows)
    assert "--columns" in checked(tmp_path, sheet).tables[0].assumed[-1]
    found = checked(tmp_path, sheet, columns="arrival=C, begin=b").tables[0]
    assert (found.columns["arrival"], found.columns["begin"]) == ("C", "B")
    assert "--columns" not in found.assumed[-1]


def test_columns_can_be_named_or_left_out(tmp_path):
    sheet = grocery(F="=C{r}*2") | block("A1", ["a|b|c|d|e|f|g|h|i"])
    assert blamed(checked(tmp_path, sheet)) == []
    assert len(blamed(checked(tmp_path, sheet, columns={"wait": "F"}))) == 19
    assert blamed(checked(tmp_path, grocery(F="=C{r}*2"), columns="ignore=F")) == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"columns": "arival=C"}, "Did you mean 'arrival'"),
        ({"columns": "arrival"}, "column's letter"),
        ({"columns": "arrival=C,begin=C"}, "twice"),
        ({"servers": 0}, "from 1 to"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        tablegen.check(SAMPLES / "abbreviated.xlsx", **options)


@pytest.mark.parametrize("name", slow_except(template_names(), "grocery", "inventory"))
def test_generated_workbooks_are_never_accused(tmp_path, name):
    report = checked_file(tablegen.generate(name, tmp_path / "key.xlsx", seed=3))
    assert report.mistakes == []
    is_known = name not in ("lcg", "chi-square", "kolmogorov-smirnov", "pi", "bearings", "dump-trucks")
    assert [found.sheet for found in report.tables] == (["Simulation"] if is_known else [])


def test_a_column_for_being_free_is_not_taken_for_the_ends(tmp_path):
    (report,) = tablegen.check(tablegen.generate("separate-lines", tmp_path / "key.xlsx", seed=27))
    assert (report.verdict, report.tables[0].servers) == ("right", 2)


def test_a_handout_has_no_table(tmp_path):
    (report,) = tablegen.check(tablegen.generate("bank", tmp_path / "handout.xlsx", student=True))
    assert report.verdict == "no_table"


def test_a_long_table_is_judged_to_its_end(tmp_path):
    rows = simulate([0, *(n * 7 % 9 for n in range(999))], [n * 5 % 7 + 1 for n in range(1000)])
    rows[990]["end"] += 1
    path = save(
        tmp_path / "long.csv",
        typed("a|b|c|d|e", ["interarrival", "arrival", "service", "begin", "end"], rows),
    )
    assert blamed(tablegen.check(path)[0]) == ["E992"]


def test_the_first_line_says_how_much_was_checked(tmp_path):
    path = save(tmp_path / "work.xlsx", grocery() | table("J1", {"Fee": "=F{r}*3+1"}))
    assert run(path).out.splitlines()[0] == f"{path}: partly checked (85% of the worked cells)"
    assert json.loads(run(SAMPLES / "lecture-layout.xlsx", "--json").out)["checked"] == 1


@pytest.mark.slow
def test_the_time_limit_holds_for_a_single_file(monkeypatch, workers):
    monkeypatch.setattr(sys.modules[tablegen.check.__module__], "SECONDS_A_FILE", 0.001)
    (report,) = tablegen.check(SAMPLES / "lecture-layout.xlsx")
    assert report.verdict == "unreadable"
    assert "Save a copy with only the table" in report.notes[0]
