"""Free-form tables of other models than the plain queue, each worked by its textbook's description."""

import random

import pytest

from tests.detection.course_work import GAPS, SERVICES, blamed, block, cell, checked, grocery, table
from tests.detection.test_scoring import cells, marked, work

VALUES_ONLY = "require_formulas = false"
DRAWS = random.Random(3)
NEWS = [DRAWS.choice(["Good", "Fair", "Poor"]) for _ in range(20)]
DEMANDS = [DRAWS.choice([40, 50, 60, 70, 80]) for _ in range(20)]
DAILY = [DRAWS.choice([0, 1, 1, 2, 2, 2, 3, 3, 4]) for _ in range(25)]


def newsvendor(**changes):
    """70 papers bought at 0.33 and sold at 0.50, with 0.05 for scrap."""
    columns = {
        "Day": list(range(1, 21)),
        "Type of newsday": NEWS,
        "Demand": DEMANDS,
        "Revenue from sales": "=MIN(C{r},70)*0.5",
        "Lost profit": "=MAX(0,C{r}-70)*0.17",
        "Salvage": "=MAX(0,70-C{r})*0.05",
        "Daily profit": "=D{r}-70*0.33-E{r}+F{r}",
    }
    letters = dict(zip(columns, "ABCDEFG", strict=True))
    return table("A1", {name: changes.get(letters[name], column) for name, column in columns.items()})


def inventory(leads=(1, 3, 2, 1, 2), level=11):
    """Every fifth day, up to 11. An order with lead time k is there on the morning k + 1 days later."""
    rows, stock, owed, coming = [], 3, 0, {3: 8}
    for day, demand in enumerate(DAILY, 1):
        beginning = stock + coming.get(day, 0)
        stock, owed = max(0, beginning - demand - owed), max(0, demand + owed - beginning)
        order = level - stock + owed if day % 5 == 0 else None
        if order is not None:
            coming[day + leads[day // 5 - 1] + 1] = order
        rows.append([day, beginning, demand, stock, owed, order])
    return block("A1", ["Day|Beginning inventory|Demand|Ending inventory|Shortage|Order quantity", *rows])


def test_a_news_dealers_table_is_checked_and_scored(tmp_path):
    report = checked(tmp_path, newsvendor())
    assert (blamed(report), report.tables[0].kind, report.checked) == ([], "newsvendor", 1)
    assert report.tables[0].assumed == ["70 are bought at 0.33 and sold at 0.5."]
    assert blamed(checked(tmp_path, newsvendor() | cell("D7", 3))) == ["D7"]
    marks = marked(tmp_path, newsvendor(), VALUES_ONLY, name="newsvendor")
    assert (marks.score, marks.doubts) == (100, [])
    assert cells(marked(tmp_path, newsvendor() | cell("C7", 65), VALUES_ONLY, name="newsvendor")) == ["C7"]


def test_a_news_dealer_who_sells_more_than_he_bought_loses_that_column(tmp_path):
    sheet = newsvendor(D="=C{r}*0.5")
    assert {address[0] for address in blamed(checked(tmp_path, sheet))} == {"D"}
    marks = marked(tmp_path, sheet, VALUES_ONLY, name="newsvendor")
    assert {address[0] for address in cells(marks)} == {"D"}
    assert marks.score == pytest.approx(100 * 10 / 13, abs=0.01)  # demand 2, three columns of 3, profit 2


def test_other_prices_than_the_labs_are_wrong_and_sent_for_review(tmp_path):
    marks = marked(tmp_path, newsvendor(D="=MIN(C{r},70)*0.6"), VALUES_ONLY, name="newsvendor")
    assert len(cells(marks)) == 20
    assert "rule of its own" in marks.doubts[0]


@pytest.mark.parametrize("leads", [(1, 3, 2, 1, 2), (3, 1, 1, 3, 1)])
def test_an_inventory_may_have_any_lead_times_that_the_lab_can_give(tmp_path, leads):
    assert blamed(checked(tmp_path, inventory(leads))) == []
    marks = marked(tmp_path, inventory(leads), VALUES_ONLY, name="inventory")
    assert (marks.score, marks.doubts) == (100, [])


def test_an_inventorys_mistakes_are_found(tmp_path):
    def wrong(sheet):
        return cells(marked(tmp_path, sheet, VALUES_ONLY, name="inventory"))

    assert (
        wrong(inventory() | cell("D4", 1)) == blamed(checked(tmp_path, inventory() | cell("D4", 1))) == ["D4"]
    )
    assert wrong(inventory(level=12))[0] == "F6"
    assert wrong(inventory(leads=(0, 1, 1, 1, 1)))[0] == "B7"


SERIES = """
customers = 20
[arrivals]
distribution = "integers"
low = 1
high = 8
[[stages]]
name = "Order"
service = { distribution = "integers", low = 1, high = 6 }
[[stages]]
name = "Pay"
service = { distribution = "integers", low = 1, high = 6 }
"""


def second_stage(begin=("=G{r}", "=MAX(G{r},L{p})")):
    return table(
        "J1",
        {
            "Service time 2": SERVICES[::-1],
            "Start 2": begin,
            "End 2": "=K{r}+J{r}",
            "Wait 2": "=K{r}-G{r}",
        },
    )


def test_each_stage_earns_its_share(tmp_path):
    (lab := tmp_path / "series.toml").write_text(SERIES)

    def scored(sheet):
        return marked(tmp_path, sheet, VALUES_ONLY, name=str(lab))

    first = {place: value for place, value in grocery().items() if place[1] < 7}
    assert (scored(first | second_stage()).score, scored(first | second_stage()).doubts) == (100, [])
    assert {address[0] for address in cells(scored(first | second_stage("=G{r}")))} == {"K"}
    alone = scored(first)
    # Service 2, start 5, end 2 and wait 2 in each stage; gap 2 and arrival 4 in the first.
    assert alone.score == pytest.approx(100 * 17 / 28, abs=0.01)
    assert alone.mistakes[-1].why == "No columns were found for the stage Pay."


def no_waiting_room(spared=()):
    rows, arrival, free = [], 0, 0
    for number, (gap, service) in enumerate(zip(GAPS, SERVICES, strict=True), 1):
        arrival += gap
        if arrival >= free or number in spared:
            begin = max(arrival, free)
            free = begin + service
            rows.append([number, gap, arrival, service, begin, free, begin - arrival])
        else:
            rows.append([number, gap, arrival, "-", "lost", "-", "-"])
    return block("A1", ["Customer|Gap|Arrival|Service time|Start|End|Wait", *rows])


def test_customers_are_lost_as_the_lab_says(tmp_path):
    limit = {"room": ("[arrivals]", "[queue]\ncapacity = 1\n[arrivals]")}
    marks = marked(tmp_path, no_waiting_room(), VALUES_ONLY, **limit)
    assert (marks.score, marks.doubts) == (100, [])
    # Customer 4 comes at 15, while the third is served until 18.
    assert cells(marked(tmp_path, no_waiting_room(spared={4}), VALUES_ONLY, **limit)) == ["E5"]
    assert marked(tmp_path, no_waiting_room(), VALUES_ONLY).score < 90


def test_times_drawn_by_rand_earn_their_formula_marks(tmp_path):
    drawn = {"B": ["-", *(("=RANDBETWEEN(1,8)", gap) for gap in GAPS[1:])]}
    marks = marked(tmp_path, work(**drawn) | cell("J1", "Spare"))
    assert (marks.formula_faults, marks.mistakes) == ([], [])


@pytest.mark.parametrize("inverse", ["{0}{{r}}", "1-{0}{{r}}"])
def test_exponential_times_follow_from_a_number_or_one_minus_it(tmp_path, inverse):
    (lab := tmp_path / "mm1.toml").write_text(
        'customers = 20\n[arrivals]\ndistribution = "exponential"\nmean = 5\n'
        '[service]\ndistribution = "exponential"\nmean = 4\n'
    )
    draws = random.Random(1)
    numbers = table("J1", {f"Random {of}": [draws.random() for _ in GAPS] for of in ("arrival", "service")})

    def scored(mean):
        gaps, services = f"=-5*LN({inverse.format('J')})", f"=-{mean}*LN({inverse.format('K')})"
        return marked(tmp_path, grocery(B=("-", gaps), D=services) | numbers, name=str(lab))

    assert (scored(4).score, scored(4).doubts) == (100, [])
    assert "Random service" in scored(3).doubts[0]
