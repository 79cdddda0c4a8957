"""Inventories and news dealers, worked out day by day here, in the layouts of the textbooks."""

from statistics import fmean

import pytest

from tests.detection.course_work import asked, blamed, block, cell, checked, typed

DEMANDS = [2, 1, 4, 1, 3, 3, 2, 4, 0, 2, 3, 1, 4, 2, 2, 3, 1, 4, 3, 2, 1, 3, 4, 2, 2]
LEADS = [1, 3, 2, 1, 2, 3, 1, 2]


def inventory(orders, *, owes=True, stock=6):
    """`orders` gives a day's order from its number, the stock less what is owed, and what is on its way."""
    rows, coming, owed, leads = [], {}, 0, iter(LEADS)
    for day, demand in enumerate(DEMANDS, 1):
        row = {"day": day, "before": stock, "received": coming.pop(day, 0), "demand": demand}
        row["beginning"] = stock + row["received"]
        left = row["beginning"] - demand - owed
        stock, owed = max(0, left), max(0, -left) * owes
        row |= {"ending": stock, "shortage": max(0, -left), "sold": min(demand, row["beginning"])}
        row["order"] = orders(day, stock - owed, sum(coming.values())) or None
        row["lead"] = row["order"] and next(leads)
        if row["order"]:
            coming[day + row["lead"] + 1] = row["order"]
        rows.append(row)
    return rows


REVIEWED = inventory(lambda day, net, _: 11 - net if day % 5 == 0 else 0)
AT_A_POINT = inventory(lambda _, net, coming: 10 if net <= 4 and not coming else 0, owes=False)
ROLES = ["day", "beginning", "demand", "ending", "shortage", "order", "lead"]
PERIODIC = typed(
    "Day|Beginning inventory|Demand|Ending inventory|Shortage|Order quantity|Lead time", ROLES, REVIEWED
)
LAYOUTS = {
    "periodic": (PERIODIC, "An order that brings the stock up to 11 is placed every 5 days."),
    "initials": (typed("Day|BI|Demand|EI|SQ|OQ|LT", ROLES, REVIEWED), "every 5 days"),
    "a legend": (
        typed("Day|AA|Demand|BB|CC|DD|LT", ROLES, REVIEWED)
        | block("J1", [["AA: Opening stock"], ["BB: Closing stock"], ["CC: Backlog"], ["DD: Units ordered"]]),
        "every 5 days",
    ),
    "a reorder point": (
        typed("Day|Opening stock|Demand|Closing stock|Lost sales|Order|Lead time", ROLES, AT_A_POINT),
        "An order of 10 is placed when the stock is 4 or less and no order is on its way.",
    ),
    "yes or no": (
        typed(
            "Day|Opening stock|Demand|Closing stock|Unmet|Order?|Lead time",
            [*ROLES[:5], lambda row: "Yes" if row["order"] else "No", "lead"],
            AT_A_POINT,
        ),
        "An order is placed when the stock is 4 or less",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_inventory_is_checked_in_full(tmp_path, layout):
    sheet, words = LAYOUTS[layout]
    report = checked(tmp_path, sheet)
    assert (blamed(report), asked(report), report.checked) == ([], [], 1)
    assert words in " ".join(report.tables[0].assumed)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("address", ["B12", "D14", "E3"])
def test_a_slip_in_the_stock_is_one_mistake(tmp_path, layout, address):
    assert blamed(checked(tmp_path, LAYOUTS[layout][0] | cell(address, 17))) == [address]


def test_an_order_of_the_wrong_size_is_a_mistake(tmp_path):
    rows = inventory(lambda day, net, _: 11 - net + (day == 15) if day % 5 == 0 else 0)
    assert blamed(checked(tmp_path, typed("Day|BI|Demand|EI|SQ|OQ|LT", ROLES, rows))) == ["F16"]


def test_an_order_that_is_forgotten_at_the_reorder_point_is_a_question(tmp_path):
    day = [row["day"] for row in AT_A_POINT if row["order"]][2]
    rows = inventory(lambda today, net, coming: 10 * (net <= 4 and not coming and today != day), owes=False)
    report = checked(tmp_path, typed("Day|BI|Demand|EI|Unmet|OQ|LT", ROLES, rows))
    assert (blamed(report), asked(report)) == ([], [f"F{day + 1}"])


def test_a_delivery_is_held_to_its_lead_time(tmp_path):
    # The order of day 10 comes on day 14, but its lead time is said to be 1.
    assert blamed(checked(tmp_path, PERIODIC | cell("G11", 1))) == ["B13", "B15"]


def test_a_delivery_during_the_day_and_the_demand_met_are_found_by_their_values(tmp_path):
    roles = ["day", "before", "received", "beginning", "demand", "sold", "ending", "shortage"]
    sheet = typed("Week|Opening stock|In|On hand|Demand|Demand met|Closing stock|Unmet", roles, AT_A_POINT)
    report = checked(tmp_path, sheet)
    assert (blamed(report), asked(report)) == ([], [])
    assert list(report.tables[0].columns) == [
        "beginning",
        "received",
        "available",
        "demand",
        "sold",
        "ending",
        "shortage",
    ]
    assert blamed(checked(tmp_path, sheet | cell("F8", 9))) == ["F8"]


def test_an_inventorys_roles_can_be_stated(tmp_path):
    sheet = typed("a|b|c|d|e", ROLES[:5], REVIEWED) | cell("D14", 17)
    assert checked(tmp_path, sheet).verdict == "no_table"
    assert blamed(checked(tmp_path, sheet, columns="beginning=B,demand=C,ending=D,shortage=E")) == ["D14"]


def test_runs_of_an_inventory_in_one_list_are_several_tables(tmp_path):
    report = checked(tmp_path, typed("Day|BI|Demand|EI|SQ|OQ|LT", ROLES, REVIEWED[:12] + REVIEWED[:12]))
    assert ([table.rows for table in report.tables], blamed(report)) == ([(2, 13), (14, 25)], [])


def dealer_day(day, demand):
    """30 are bought at 2.5, and sold at 4 or scrapped at 0.5."""
    sold = min(demand, 30)
    profit = 4 * sold - 75 + (30 - sold) / 2
    return [day, demand, sold, 4 * sold, 75, 30 - sold, (30 - sold) / 2, profit]


DAYS = [dealer_day(day, 20 + 5 * demand) for day, demand in enumerate(DEMANDS[:15], 1)]
DEALER = block("A1", ["Day|Demand|Sales|Sales revenue|Cost|Units to scrap|Scrap income|Profit", *DAYS])


@pytest.mark.parametrize("address", ["C5", "D5", "E5", "F5", "G5", "H5"])
def test_each_column_of_a_news_dealer_is_checked(tmp_path, address):
    assert checked(tmp_path, DEALER).checked == 1
    assert blamed(checked(tmp_path, DEALER | cell(address, 17))) == [address]


def test_averages_in_a_box_are_named_by_its_row_and_columns(tmp_path):
    revenue, profit = fmean(day[3] for day in DAYS[:-1]), fmean(day[7] for day in DAYS)
    box = block(
        "C18", ["|Revenue|Profit", ["Average", ("=AVERAGE(D2:D15)", revenue), ("=AVERAGE(H2:H16)", profit)]]
    )
    assert blamed(checked(tmp_path, DEALER | box)) == ["D19"]


def test_running_totals_that_are_padded_with_ones_are_a_lookup_table(tmp_path):
    totals = zip(range(20, 60, 5), [0.2, 0.4, 0.6, 0.8, 1, 1, 1, 1], strict=True)
    sheet = DEALER | block("L1", ["Demand|Cumulative", *map(list, totals)])
    sheet |= block("I1", ["Random digits", *([10 + 20 * demand] for demand in DEMANDS[:15])])
    assert blamed(checked(tmp_path, sheet)) == []
    assert blamed(checked(tmp_path, sheet | cell("I4", 30))) == ["B4"]


def test_a_profit_that_takes_an_unread_column_off_is_a_question(tmp_path):
    fines = [6 * (day[0] in (3, 8)) for day in DAYS]
    days = [[*day[:-1], day[-1] - fine, fine] for day, fine in zip(DAYS, fines, strict=True)]
    report = checked(tmp_path, DEALER | block("A2", days) | cell("I1", "Goodwill"))
    assert (blamed(report), asked(report)) == ([], ["H4", "H9"])


def test_an_order_may_be_repeated_until_it_comes(tmp_path):
    rows = [dict(row) for row in REVIEWED]
    for row in REVIEWED:
        for later in rows[row["day"] : row["day"] + (row["lead"] or 0)]:
            later["order"] = row["order"]
    report = checked(tmp_path, typed("Day|BI|Demand|EI|SQ|Pending order|LT", ROLES, rows))
    assert (blamed(report), asked(report)) == ([], [])
