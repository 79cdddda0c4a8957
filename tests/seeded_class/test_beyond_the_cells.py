"""Model-written work whose trouble is outside its cells: changed inputs, borrowed values and the like."""

import pytest

import tablegen
from tests.seeded_class import book_labs
from tests.seeded_class.by_hand import simulation
from tests.seeded_class.course import assert_marks
from tests.seeded_class.events import events
from tests.seeded_class.handout import Handout
from tests.seeded_class.notation import drag, statistic
from tests.seeded_class.work import with_formulas

CHANGED = "An input was changed"


def change(handout, label, value):
    (cell := handout.book["Inputs"][handout.inputs[label][1].coordinate]).value = value
    return cell.coordinate


def lcg_with_formulas(handout):
    step = "MOD({{Multiplier}}*{}+{{Increment}},{{Modulus}})"
    drag(handout, {"X": (step.format("{Seed}"), step.format("[X-]")), "R": "[X]/{Modulus}"})
    handout.statistics()["Mean of R"].value = statistic(handout, "AVERAGE([R:])")


def assert_causes_add_up(result):
    assert sum(cause["cost"] for cause in result["causes"]) == pytest.approx(100 - result["score"], abs=0.05)


def test_an_order_that_was_tried_and_left(course):
    with_formulas(handout := course.handout("newsvendor"))
    cell = change(handout, next(label for label in handout.inputs if "bought" in label.lower()), 60)
    result = course.grade(handout)
    assert_marks(result, 75, 95)
    assert [(cause["title"], cause["cells"]) for cause in result["causes"]] == [(CHANGED, f"Inputs {cell}")]
    (mistake,) = result["mistakes"]
    assert mistake["found"] == 60 and "is 70 in your handout" in mistake["why"] and "60" not in mistake["why"]
    assert_causes_add_up(result)


def test_another_seed(course):
    lcg_with_formulas(handout := course.handout("lcg"))
    change(handout, "Seed", handout.setting("Seed") % 99 + 1)
    result = course.grade(handout)
    assert_marks(result, 75, 89.99)
    assert [cause["title"] for cause in result["causes"]] == [CHANGED]


@pytest.mark.parametrize("are_events_redone", [True, False])
def test_every_duration_made_the_same(course, are_events_redone):
    with_formulas(handout := course.handout("bank"))
    if are_events_redone:
        handout.type_in("Events", events(handout, simulation(handout, services=2)))
    for cell in handout.block("Service Time").columns["Duration"]:
        handout.book["Inputs"][cell.coordinate].value = 2
    result = course.grade(handout)
    assert_marks(result, 75, 89.99)
    assert CHANGED in [cause["title"] for cause in result["causes"]]
    assert_causes_add_up(result)


def test_an_input_changed_after_the_values_were_typed_costs_nothing(course):
    book_labs.lcg(handout := course.handout("lcg"))
    before = course.grade(handout)["score"]
    change(handout, "Multiplier", 19)
    assert course.grade(handout)["score"] == before == 75


def test_a_table_on_a_sheet_of_their_own(course):
    handout = course.handout("grocery")
    sheet = handout.book.create_sheet("My work")
    sheet.append(["no", "comes", "starts", "done"])
    for number, row in enumerate(simulation(handout), 1):
        sheet.append([number, row["Arrival Time"], row["Time Service Begins"], row["Time Service Ends"]])
    result = course.grade(handout)
    assert result["status"] == "review"
    assert any("the sheet My work has a table in A2:D21" in note for note in result["notes"])


def test_scratch_work_beside_a_finished_table_is_no_concern(course):
    with_formulas(handout := course.handout("grocery"))
    sheet = handout.book.create_sheet("Scratch")
    for number in range(40):
        sheet.append([number, 2 * number, 3 * number])
    assert_marks(course.grade(handout), 100, 100)


def test_formulas_that_still_read_another_file(course):
    with_formulas(handout := course.handout("grocery"))
    for number in range(1, 21):
        cell = handout.cell("Service Time", number)
        cell.value = cell.value.replace("Inputs!", "[1]Inputs!")
    result = course.grade(handout)
    assert result["status"] == "review"
    assert any("20 of its formulas read another file" in note for note in result["notes"])


def test_the_events_of_a_friend(course):
    with_formulas(handout := course.handout("bank"))
    friend = course.handout("bank", student="102")
    handout.type_in("Events", events(friend, simulation(friend)))
    result = course.grade(handout)
    (part,) = [part for part in result["parts"] if part["name"] == "Events"]
    assert part["score"] == 0
    assert result["causes"][0]["title"] == "Events of another table"


def test_the_values_of_a_friend_go_to_review(tmp_path):
    (tmp_path / "roster.csv").write_text("id,name\n101,Made-up Source\n102,Made-up Copier\n")
    tablegen.assign("lcg", tmp_path / "roster.csv", tmp_path / "lab")
    source, copy = (Handout(path, "lcg") for path in sorted((tmp_path / "lab/handouts").glob("*.xlsx")))
    copy.inputs["Seed"] = source.inputs["Seed"]
    (inbox := tmp_path / "inbox").mkdir()
    for handout in (source, copy):
        book_labs.lcg(handout)
        (inbox / handout.path.name).write_bytes(handout.saved())
    results = tablegen.grade(tmp_path / "lab", inbox, tmp_path / "out")
    assert {one["id"]: one["status"] for one in results["students"]} == {"101": "graded", "102": "review"}
    assert [pair["ids"] for pair in results["pairs"]] == [["101", "102"]]


def test_causes_add_up_where_cells_earn_nothing(course):
    with_formulas(handout := course.handout("grocery"))
    for number in range(1, 21):
        handout.cell("Service Time", number).value = None
    result = course.grade(handout)
    assert result["unearned"]
    assert_causes_add_up(result)


@pytest.mark.parametrize("student", ["101", "102", "103", "104", "105"])
def test_ordering_again_while_an_order_is_on_its_way(course, student):
    handout = course.handout("reorder-point", student)
    due = 'IF([Order?]="Yes",[Day]+{Lead Time@[Lead Time Random Number]}+1,%s)'
    rules = {
        "Received": ("0", "IF([Day Due-]=[Day],{Order quantity},0)"),
        "Beginning Stock": ("{Stock before day 1}+[Received]", "[Ending Stock-]+[Received]"),
        "Demand": "{Daily Demand@[Demand Random Number]}",
        "Ending Stock": "MAX(0,[Beginning Stock]-[Demand])",
        "Lost Sales": "MAX(0,[Demand]-[Beginning Stock])",
        "Order?": 'IF([Ending Stock]<=5,"Yes","No")',
        "Day Due": (due % "0", due % "[Day Due-]"),
    }
    drag(handout, rules)
    for label, rule in {
        "Mean ending stock": "AVERAGE([Ending Stock:])",
        "Lost sales a day": "AVERAGE([Lost Sales:])",
        "Orders a day": 'COUNTIF([Order?:],"Yes")/10',
    }.items():
        handout.statistics()[label].value = statistic(handout, rule)
    result = course.grade(handout)
    assert_marks(result, 76, 91)
    assert_causes_add_up(result)


@pytest.mark.parametrize("columns", [["wait"], []])
@pytest.mark.parametrize("error", ["#DIV/0!", "#CALC!"])
def test_the_mean_of_nothing_may_be_an_error(course, tmp_path, error, columns):
    """AVERAGEIF gives the one where nobody waits, and AVERAGE over FILTER the other."""
    (scenario := tmp_path / "quiet.toml").write_text(
        'customers = 4\narrivals = { distribution = "constant", value = 5 }\n'
        'service = { distribution = "constant", value = 1 }\n'
        f"[lab]\ncolumns = {columns}\nevents = false\nrequire_formulas = false\n"
        'statistics = ["Mean wait of those who wait"]\n'
    )
    handout = course.handout(f"quiet-{len(columns)}", scenario=scenario)
    assert_marks(course.grade(handout), 0, 0)
    drag(handout, dict.fromkeys(["Waiting Time"] * len(columns), "[Time Service Begins]-[Arrival Time]"))
    (cell,) = handout.statistics().values()
    cell.value, cell.data_type = error, "e"
    assert_marks(course.grade(handout), 100, 100)


@pytest.mark.slow
def test_statistics_typed_from_a_calendar_with_slips_earn_what_formulas_do(course):
    book_labs.event_calendar(handout := course.handout("event-calendar"))
    rows = [n for n in range(2, handout.counts["By Event"] + 1) if handout.cell("Clock", n, "By Event").value]
    end, areas = handout.cell("Clock", rows[-1], "By Event"), {}
    for label, heading in {
        "Mean number in queue": "Area Under Queue",
        "Utilisation": "Area Under Busy",
    }.items():
        for number in rows[4:]:
            areas[label] = handout.cell(heading, number, "By Event")
            areas[label].value += 0.5
    scores = []
    for is_typed in (True, False):
        for label, area in areas.items():
            formula = f"='By Event'!{area.coordinate}/'By Event'!{end.coordinate}"
            handout.statistics()[label].value = round(area.value / end.value, 3) if is_typed else formula
        result = course.grade(handout)
        assert [mistake["sheet"] for mistake in result["mistakes"]] == ["By Event"] * 2
        scores.append(result["score"])
    assert scores[0] == scores[1] > 97
