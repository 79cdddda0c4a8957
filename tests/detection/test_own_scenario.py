"""tablegen new FILE.xlsx"""

import tomllib

import openpyxl
import pytest

import tablegen
from tablegen.commands.new import Job, _as_typed
from tests.support import course_tables
from tests.support.command import command

GAPS = [(1, 0.25, "01-25"), (2, 0.4, "26-65"), (3, 0.2, "66-85"), (4, 0.15, "86-00")]
ABLE = [(2, 0.3, "01-30"), (3, 0.28, "31-58"), (4, 0.25, "59-83"), (5, 0.17, "84-00")]
BAKER = [(3, 0.35, "01-35"), (4, 0.25, "36-60"), (5, 0.2, "61-80"), (6, 0.2, "81-00")]
ARRIVAL_DIGITS = [None, 26, 98, 90, 26, 42, 74, 80, 68, 22, 48, 34, 45, 24, 34, 63]
SERVICE_DIGITS = [95, 21, 51, 92, 89, 38, 13, 61, 50, 49, 39, 53, 88, 1, 81, 53]


def _looked_up(table, digits):
    return next(value for value, _, ends in table if digits <= (int(ends[3:]) or 100))


def _able_and_baker(path):
    book = openpyxl.Workbook()
    sheet, tables = book.active, book.create_sheet("Tables")
    blocks = [f"{name} {what}" for name in ("Able", "Baker") for what in ("begins", "service time", "ends")]
    sheet.append(
        [
            "Caller",
            "RD arrival",
            "Time between arrivals (min)",
            "Clock time of arrival",
            "RD service",
            *blocks,
            "Delay",
        ]
    )
    clock, free, ends = 0, [0, 0], []
    for number, (arrival, service) in enumerate(zip(ARRIVAL_DIGITS, SERVICE_DIGITS, strict=True), 1):
        gap = arrival and _looked_up(GAPS, arrival)
        clock += gap or 0
        server = int(free[0] > max(clock, free[1]))
        begin, length = max(clock, free[server]), _looked_up((ABLE, BAKER)[server], service)
        free[server] = begin + length
        own, other = [begin, length, free[server]], [None] * 3
        sheet.append(
            [number, arrival, gap, clock, service, *(other + own if server else own + other), begin - clock]
        )
        ends.append(free[server])
    for title, rows in (
        ("Time between arrivals", GAPS),
        ("Able service time", ABLE),
        ("Baker service time", BAKER),
    ):
        for row in ([title, "Probability", "Random digits"], *rows, [], []):
            tables.append(row)
    book.save(path)
    return ends


@pytest.mark.slow
def test_the_scenario_gives_the_teachers_table_again(tmp_path, workers):
    ends = _able_and_baker(tmp_path / "slides.xlsx")
    said = command("new", tmp_path / "slides.xlsx", "-o", tmp_path / "slides.toml")
    assert "To check" not in said.out, said
    data = tomllib.loads((tmp_path / "slides.toml").read_text(encoding="utf-8"))
    assert [(one["name"], one["service"]["probabilities"]) for one in data["servers"]] == [
        ("Able", [0.3, 0.28, 0.25, 0.17]),
        ("Baker", [0.35, 0.25, 0.2, 0.2]),
    ]
    assert list(tablegen.simulate(tmp_path / "slides.toml").customers["end"]) == ends
    made = openpyxl.load_workbook(tablegen.generate(tmp_path / "slides.toml", tmp_path / "made.xlsx"))
    assert [cell.value for cell in made["Simulation"][4]][:12] == [
        *("Caller", "RD arrival", "Time between arrivals (min)", "Clock time of arrival", "RD service"),
        *(f"{name}: {what}" for name in ("Able", "Baker") for what in ("begins", "service time", "ends")),
        "Delay",
    ]


@pytest.mark.parametrize(
    ("seed", "doubt"),
    [
        (12, "Some customers leave unserved"),
        (22, "does not show how the service times were drawn"),
        (24, "those of the inventory template"),
        (28, "end at another time"),
        (31, "not carried over: Приоритет"),
    ],
)
def test_it_says_what_it_could_not_tell(tmp_path, seed, doubt):
    table = course_tables.table(seed)
    (path := tmp_path / table.name).write_bytes(table.content)
    text, doubts, *_ = _as_typed(Job(path))
    assert doubt in " ".join(doubts)
    path.with_suffix(".toml").write_text(text, encoding="utf-8")
    assert tablegen.generate(path.with_suffix(".toml"), tmp_path / "lab.xlsx").exists()


def test_a_file_with_no_table_is_refused(tmp_path):
    (tmp_path / "marks.csv").write_text("name,mark\nA,3\nB,4\n")
    said = command("new", tmp_path / "marks.csv", "-o", tmp_path / "lab.toml")
    assert "has no simulation table" in said.err
    assert not (tmp_path / "lab.toml").exists()
