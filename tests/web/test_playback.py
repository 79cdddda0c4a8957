"""A run as the class sees it, step by step."""

import pytest

import tablegen
from tablegen.commands.page.playback import playback
from tablegen.commands.page.preview import Preview
from tablegen.scenario.validation import validate
from tests.support.scenarios import FEATURES, random_scenario


@pytest.mark.parametrize("feature", FEATURES)
def test_what_the_class_sees_is_the_run(feature):
    scenario = random_scenario(FEATURES.index(feature), must=[feature], customers=7)
    steps, events = playback(Preview(scenario))["steps"], tablegen.simulate(scenario).events
    inside = {float(step["clock"]): sum(map(len, step["lines"] + step["served"])) for step in steps}
    for time, count in dict(zip(events.time.round(3), events.in_system, strict=True)).items():
        assert inside[time] == count, scenario.data()


def test_each_stage_has_its_line_and_a_blocked_customer_keeps_the_server(tmp_path):
    (path := tmp_path / "two.toml").write_text(
        "arrivals = { distribution = 'given', values = [0, 1, 1] }\nstages = [\n"
        "{ name = 'Cut', service = { distribution = 'constant', value = 1 } },\n"
        "{ name = 'Dry', room = 1, service = { distribution = 'constant', value = 5 } }]"
    )
    preview = Preview(tablegen.load(path))
    steps = playback(preview)["steps"]
    blocked, moved = [step for step in steps if step["says"] in ("Customer 3: Blocked", "Customer 3: Move")]
    assert [blocked[key] for key in ("clock", "lines", "served", "away")] == ["3", [[], [2]], [[3], [1]], [0]]
    assert (moved["clock"], moved["lines"][1][-1], moved["away"]) == ("6", 3, [])
    assert [rule[:2] for rule in blocked["rules"]] == [["Cut: Time Service Ends", "3"]]
    filled = sorted(at for step in steps if step["row"] == 2 for at in step["columns"])
    assert filled == list(range(len(preview.columns)))


def test_a_column_of_ones_own_is_shown_no_sooner_than_what_it_reads():
    steps = playback(Preview(tablegen.load("bank")))["steps"]
    told = {step["says"].partition(": ")[2] for step in steps for rule in step["rules"] if "State" in rule[0]}
    assert told == {"Service begins"}


def test_a_teachers_column_is_not_placed_by_its_name():
    own = [
        {"name": "ending_early", "title": "Early", "rule": "1 if arrival < 5 else 0"},
        {"name": "service_fee", "title": "Fee", "rule": "2 * time_in_system"},
    ]
    steps = playback(Preview(validate(tablegen.load("dice").data() | {"columns": own})))["steps"]
    told = {rule[0]: step["says"].partition(": ")[2] for step in steps for rule in step["rules"]}
    assert (told["Early"], told["Fee"]) == ("Arrival", "Departure")


@pytest.mark.parametrize("template", ["bank", "able-baker", "last-come", "capacity"])
def test_nobody_waits_beside_an_idle_server(template):
    steps = playback(Preview(tablegen.load(template)))["steps"]
    assert any(step["lines"][0] for step in steps)
    assert [step["says"] for step in steps if step["lines"][0] and not all(step["served"])] == []


def test_the_lit_row_is_the_one_whose_range_holds_the_digits():
    """Baker's table has 01-35 for 3, 36-60 for 4, 61-80 for 5 and 81-00 for 6; Able's is not shown then."""
    data = tablegen.load("able-baker").data() | {"customers": 2}
    data["arrivals"]["random_numbers"], data["service"]["random_numbers"] = [1], [95, 61]
    run = playback(Preview(validate(data)))
    name, row = next(step["lookup"] for step in reversed(run["steps"]) if step["lookup"])
    assert run["tables"][name]["title"] == "Baker: Service Time"
    assert run["tables"][name]["rows"][row] == ("5", "0.20", "61-80")


def test_a_step_has_few_rules_and_the_last_has_the_statistics():
    scenario = tablegen.load("bank")
    steps = playback(Preview(scenario))["steps"]
    assert max(len(step["rules"]) for step in steps) == 3
    waits = tablegen.simulate(scenario).customers.wait
    assert float(dict(steps[-1]["statistics"])["Mean wait (minutes)"]) == pytest.approx(waits.mean())
    assert "0.354" not in str(steps)
