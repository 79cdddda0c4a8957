"""Clock times in every usual order give the gaps that they were made from, or a message."""

import datetime
import random
from itertools import accumulate

import openpyxl
import pytest

import tablegen
from tablegen.errors import InputError
from tablegen.reading.moments import are_moments, gaps_between
from tablegen.reading.observations import find_observations, read_observations

GAPS = [3, 6, 2, 7, 4, 1, 6]


def written(folder, header, rows):
    lines = [header, *(rows.split() if isinstance(rows, str) else rows)]
    (folder / "times.csv").write_text("\n".join(lines), encoding="utf-8")
    return folder / "times.csv"


def gaps(path):
    found = find_observations(path, None)
    assert are_moments(found)
    return gaps_between(found).lengths


@pytest.mark.parametrize("header", ["Arrival time", "Time", "Hora"])
@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ("10:01 10:04 10:12 10:10 10:19 10:23 10:24 10:30", "out of order were sorted: see A5"),
        ("10:30 10:24 10:23 10:19 10:12 10:10 10:04 10:01", "newest row comes first"),
        ("23:50 23:53 23:59 00:01 00:08 00:12 00:13 00:19", "past midnight"),
        ("23:50 23:53 00:01 23:59 00:08 00:12 00:13 00:19", "past midnight"),
        ("00:19 00:13 00:12 00:08 00:01 23:59 23:53 23:50", "past midnight"),
        ("12:50 12:53 12:59 1:01 1:08 1:12 1:13 1:19", "12-hour clock"),
        ("12:50pm 12:53pm 12:59pm 1:01pm 1:08pm 1:12pm 1:13pm 1:19pm", ""),
        ("9:00 9:03 9:09 9:11 9:18 9:02 9:06 9:07 9:13", "cover 2 days"),
    ],
)
def test_the_usual_orders(tmp_path, header, rows, note):
    found = find_observations(written(tmp_path, header, rows), None)
    assert are_moments(found)
    assert gaps_between(found).lengths == GAPS
    assert note in " ".join(gaps_between(found).notes)


def test_fit_says_how_it_read_them(tmp_path):
    result = tablegen.fit(
        written(tmp_path, "Arrival time", "10:01 10:04 10:12 10:10 10:19 10:23 10:24 10:30")
    )
    assert (result.observations, result.mean) == (7, pytest.approx(29 / 7))
    assert result.reading.startswith("Cells A2 to A9 were read as moments of arrival")
    assert "Rows out of order were sorted: see A5." in result.notes


DAYS = {
    "no date": ("Arrival", "{time}"),
    "ISO": ("Arrival", "{day:%Y-%m-%d} {time}"),
    "day first": ("Arrival", "{day:%d/%m/%Y} {time}"),
    "month first": ("Arrival", "{day.month}/{day.day}/{day:%y} {time}"),
    "date column": ("Date,Arrival", "{day:%d.%m.%Y},{time}"),
    "day names": ("Day,Arrival", "{day:%A},{time}"),
    "day numbers": ("Day,Arrival", "{day.day},{time}"),
}


@pytest.mark.parametrize("form", DAYS)
def test_random_logs_give_back_their_gaps(tmp_path, form):
    header, line = DAYS[form]
    for seed in range(40):
        chance, rows, expected = random.Random(seed), [], []
        opening, clock = chance.choice([(8, "%H:%M"), (12, "%I:%M"), (11, "%I:%M %p"), (23, "%H:%M:%S")])
        for day in range(chance.randint(1, 3)):
            own = [chance.randint(1, 15) for _ in range(chance.randint(12, 30))]
            start = datetime.datetime(2024, 3, 4 + day, opening, chance.randrange(10))
            moments = [start + datetime.timedelta(minutes=minutes) for minutes in accumulate(own, initial=0)]
            rows += [line.format(day=moment, time=f"{moment:{clock}}") for moment in moments]
            expected += own
        if chance.random() < 0.5:
            rows[4], rows[5] = rows[5], rows[4]
        if chance.random() < 0.3:
            rows.reverse()
        assert sorted(gaps(written(tmp_path, header, rows))) == sorted(expected), seed


def test_a_place_that_never_closes_keeps_its_gaps_over_midnight(tmp_path):
    chance = random.Random(1)
    lengths = [round(chance.expovariate(1 / 30)) for _ in range(300)]
    start = datetime.datetime(2024, 3, 4, 9)
    moments = [start + datetime.timedelta(minutes=minutes) for minutes in accumulate(lengths, initial=0)]
    for form in ("%H:%M", "%Y-%m-%d %H:%M"):
        assert gaps(written(tmp_path, "Time", [f"{moment:{form}}" for moment in moments])) == lengths


def test_a_workbook_with_each_date_written_once(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["When", "Came"])
    for day, hour, minutes in ((4, 9, [0, 3, 9, 11, 18]), (5, 10, [2, 6, 7, 13])):
        for minute in minutes:
            date = datetime.date(2024, 3, day) if minute == minutes[0] else None
            book.active.append([date, datetime.time(hour, minute)])
    book.save(tmp_path / "log.xlsx")
    assert gaps(tmp_path / "log.xlsx") == GAPS


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("Arrival", "9:31 9:02 9:50 9:11 9:44 9:07 9:58 9:20 9:39 9:15 9:25 9:01", "cannot be told"),
        ("Arrival", "10:01 10:04 10:10 01:12 10:19 10:23 10:24 10:30", "cell A[56].*cannot be told"),
        ("Time", "9:31 9:02 9:50 9:11 9:44 9:07 9:58 9:20", "times of day or lengths of time"),
        ("Arrival time", "0 2 6 5 9 15", "cell A5: is earlier"),
        ("Arrival time", "950 953 959 1001 1008 1012", "written as 1005"),
        ("Arrival time", "9.50 9.53 9.59 10.01 10.08 10.12", "written as 10.05"),
    ],
)
def test_an_order_that_cannot_be_told_gets_a_message(tmp_path, header, rows, words):
    with pytest.raises(InputError, match=words):
        tablegen.fit(written(tmp_path, header, rows))


@pytest.mark.parametrize(
    ("header", "rows", "mean"),
    [
        ("Duration", "6:00 6:10 6:20 6:30 6:40", 380),
        ("Service", "6:10 6:40 6:00 6:30 6:20", 380),
        ("Time", "1:30 2:30 0:30 3:00 2:30", 120),
        ("Arrival time", "0:03:00 0:01:00 0:04:00 0:01:30 0:05:30", 3),
        ("Arrival time", "3 1 4 1 6", 3),
    ],
)
def test_lengths_of_time_are_not_taken_for_moments(tmp_path, header, rows, mean):
    result = tablegen.fit(written(tmp_path, header, rows))
    assert (result.observations, result.mean) == (5, mean)
    assert result.reading == "Cells A2 to A6 were read as lengths of time, one for each observation."


def test_a_long_break_is_pointed_out(tmp_path):
    result = tablegen.fit(written(tmp_path, "Arrival", "9:00 9:03 9:09 9:11 14:00 14:04 14:05 14:11"))
    assert "The gap of 289 that ends in A6 is far longer" in " ".join(result.notes)


def test_a_scenario_does_not_resample_times_of_day(tmp_path):
    with pytest.raises(InputError, match="holds times of day"):
        read_observations(written(tmp_path, "Arrival", "9:00 9:03 9:09 9:11 9:18"), None)
