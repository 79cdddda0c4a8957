"""Columns and mistakes that look like something else."""

import pytest

from tests.detection.course_work import (
    CALL_TIMES,
    CALLS,
    DIGITS,
    GAPS,
    SERVICES,
    blamed,
    block,
    cell,
    checked,
    grocery,
    table,
    typed,
)
from tests.detection.habits import NUMBERS, PLAIN, PLAIN_ROLES, ROWS
from tests.detection.students import Clock, simulate


def two_machines(scale=1, start="=MAX(C{r},MIN(H{p},I{p}))"):
    """The layout of Anderson, Sweeney and Williams; only the first column has the whole header."""
    return table(
        "A1",
        {
            "Customer": NUMBERS,
            "Interarrival Time": [gap * scale for gap in CALLS],
            "Arrival Time": (0, "=C{p}+B{r}"),
            "Service Start Time": (0, start),
            "Waiting Time": "=D{r}-C{r}",
            "Service Time": [time * scale for time in CALL_TIMES],
            "Completion Time": "=D{r}+F{r}",
            "Time Available ATM 1": ("=G2", "=IF(H{p}<=I{p},G{r},H{p})"),
            "ATM 2": (0, "=IF(H{p}<=I{p},I{p},G{r})"),
        },
    )


@pytest.mark.parametrize("scale", [1, 0.37])
def test_times_under_a_servers_name_are_no_servers(tmp_path, scale):
    report = checked(tmp_path, two_machines(scale))
    assert (blamed(report), report.tables[0].servers) == ([], 2)
    assert blamed(checked(tmp_path, two_machines(scale) | cell("E12", 9))) == ["E12"]


def test_two_machines_used_as_one_are_still_two(tmp_path):
    report = checked(tmp_path, two_machines(start="=MAX(C{r},G{p})"))
    assert report.tables[0].servers == 2
    assert {address[0] for address in blamed(report)} == {"D"}


@pytest.mark.parametrize("nothing", [0, "-"])
def test_the_servers_waiting_time_is_no_server(tmp_path, nothing):
    headers = PLAIN.replace("Wait", "Waiting time Customer|Server")
    work = typed(headers, [*PLAIN_ROLES, lambda row: row["idle"] or nothing], ROWS)
    report = checked(tmp_path, work)
    assert (blamed(report), report.tables[0].servers, report.tables[0].columns["idle"]) == ([], 1, "H")
    assert blamed(checked(tmp_path, work | cell("H3", 7))) == ["H3"]


def test_the_first_customer_does_not_decide_what_idle_means(tmp_path):
    rows = simulate([0, 1, 9, 1, 2, 1], [4, 3, 5, 4, 3, 2])
    said = [*PLAIN_ROLES, lambda row: "Idle" if row["customer"] in (1, 3) else "Busy"]
    assert blamed(checked(tmp_path, typed(PLAIN + "|Server idle time", said, rows))) == []


def wait_last(end):
    return table(
        "A1",
        {
            "Arrival": [row["arrival"] for row in ROWS],
            "Service time": SERVICES,
            "Departure": ("=A2+B2", end),
            "Wq": "=E{r}-B{r}",
            "Ws": "=C{r}-A{r}",
        },
    )


def test_a_wait_worked_back_from_the_end_is_a_consequence(tmp_path):
    assert blamed(checked(tmp_path, wait_last("=MAX(A{r},C{p})+B{r}") | cell("C12", 60))) == ["C12"]
    assert {address[0] for address in blamed(checked(tmp_path, wait_last("=A{r}+B{r}")))} == {"C"}


def test_a_time_in_system_worked_out_from_the_wait_is_a_consequence(tmp_path):
    work = table(
        "A1",
        {
            "Interarrival time": GAPS,
            "Service time": SERVICES,
            "Wq": (0, "=MAX(0,C{p}+B{p}-A{r})"),
            "Ws": "=C{r}+B{r}",
        },
    )
    assert blamed(checked(tmp_path, work | cell("C12", 9))) == ["C12"]


DRAGGED = {
    "end adds the service code": (
        grocery(G="=E{r}+J{r}") | table("J1", {"Service code": SERVICES[::-1]}),
        "G",
    ),
    "the service as In system": (grocery(H="=G{r}-E{r}") | cell("H1", "In system"), "H"),
    "the service as Total time": (grocery(H="=G{r}-E{r}") | cell("H1", "Total time"), "H"),
    "the wait as In system": (grocery(H="=F{r}") | cell("H1", "In system"), "H"),
    "end from the previous end": (grocery(G=("=E2+D2", "=G{p}+D{r}")) | cell("D1", "Service"), "G"),
    "end adds the gap": (grocery(G=("=E2+D2", "=E{r}+B{r}")) | cell("D1", "Service"), "G"),
    "begin a minute after the end": (grocery(B=[2] * 20, E=(0, "=IF(C{r}>G{p},C{r},G{p}+1)")), "E"),
}


@pytest.mark.parametrize("mistake", DRAGGED)
def test_a_usual_mistake_does_not_pass_for_a_rule_of_its_own(tmp_path, mistake):
    sheet, letter = DRAGGED[mistake]
    assert {address[0] for address in blamed(checked(tmp_path, sheet))} == {letter}


def test_counting_in_whole_periods_is_a_question(tmp_path):
    work = grocery(E=(0, "=MAX(C{r},G{p}+1)"), G="=E{r}+D{r}-1", H="=G{r}-C{r}+1", I=(0, "=E{r}-G{p}-1"))
    report = checked(tmp_path, work)
    assert blamed(report) == []
    assert "Time service ends" in {question.column for question in report.questions}


def test_times_shown_twice_do_not_hide_a_mistake(tmp_path):
    rows = [
        row | {"begin": row["arrival"], "end": row["arrival"] + row["service"], "wait": 0} for row in ROWS
    ]
    clocks = [lambda row, role=role: Clock(480 + row[role]) for role in ("arrival", "begin", "end")]
    work = typed(PLAIN + "|Arrival clock|Start clock|End clock", [*PLAIN_ROLES, *clocks], rows)
    assert {address[0] for address in blamed(checked(tmp_path, work))} == {"E"}


def looked_up(service):
    numbers = {
        "Random number, arrival": [n / 101 for n in DIGITS[:20]],
        "Random number, service": [n / 101 for n in DIGITS[20:]],
    }
    return (
        grocery(B="=VLOOKUP(J{r},$M$2:$N$5,2)", D=service)
        | table("J1", numbers)
        | block("M1", ["From|Interarrival time", [0, 1], [0.25, 3], [0.65, 5], [0.85, 8]])
        | block("M8", ["From|Service time", [0, 2], [0.3, 4], [0.8, 6]])
    )


@pytest.mark.parametrize(
    ("service", "letters"),
    [
        ("=VLOOKUP(K{r},$M$9:$N$11,2)", set()),
        ("=VLOOKUP(J{r},$M$9:$N$11,2)", {"D"}),
        ("=VLOOKUP(K{r},$M$2:$N$5,2)", {"D"}),
    ],
    ids=["its own", "the arrivals' numbers", "the arrivals' table"],
)
def test_service_times_have_their_own_numbers_and_table(tmp_path, service, letters):
    assert {address[0] for address in blamed(checked(tmp_path, looked_up(service)))} == letters


def test_typed_figures_under_a_long_table_may_leave_out_a_warm_up(tmp_path):
    rows = simulate(GAPS * 6, SERVICES * 6)
    waits = [row["wait"] for row in rows[20:]]
    figures = [["Number waiting", sum(map(bool, waits))], ["Maximum waiting time", max(waits)]]
    assert blamed(checked(tmp_path, typed(PLAIN, PLAIN_ROLES, rows) | block("A123", figures))) == []


def test_empty_columns_are_named(tmp_path):
    report = checked(tmp_path, grocery(F=[None] * 20, I=[None] * 20))
    assert (
        "Columns left empty: Time customer waits in queue (column F); Idle time of server (column I)."
        in report.tables[0].not_checked
    )


def test_in_service_never_stands_for_a_wait(tmp_path):
    rows = simulate([0, 1, 2, 1, 2, 1], [4, 3, 5, 4, 3, 2])
    work = typed(PLAIN, [*PLAIN_ROLES[:-1], lambda _: "InService"], rows) | cell("G7", 12)
    assert blamed(checked(tmp_path, work)) == ["G3", "G4", "G5", "G6"]
