"""Given gaps that leave out the first customer, lists longer than the run, and data files' encodings."""

import pytest

import tablegen
from tablegen.errors import InputError
from tablegen.scenario.validation import validate
from tests.support.command import command
from tests.support.tables import given


def queue(gaps, services, **more):
    return validate({"arrivals": given(*gaps) | {"first": "zero"}, "service": given(*services), **more})


@pytest.mark.parametrize(
    ("gaps", "services", "arrivals", "unused"),
    [
        ([3, 1], [4, 2, 5], [0, 3, 4], None),
        ([0, 3, 1], [4, 2, 5], [0, 3, 4], None),
        ([0, 1], [4, 2, 5], [0, 0, 1], None),
        ([3, 1, 2], [4, 2, 5], [0, 3, 4], "arrivals: values: the last entry is not used"),
        ([3], [4, 2, 5, 6], [0, 3], "service: values: the last 2 entries are not used"),
    ],
)
def test_the_first_customer_comes_at_zero_if_it_says_so(gaps, services, arrivals, unused):
    scenario = queue(gaps, services)
    finished = tablegen.simulate(scenario)
    assert list(finished.customers["arrival"]) == arrivals
    assert [note.partition(",")[0] for note in finished.notes if "not used" in note] == [unused] * bool(
        unused
    )
    assert validate(scenario.data()) == scenario


def test_a_new_assignment_keeps_the_first_customer(tmp_path):
    (tmp_path / "roster.csv").write_text("id,name\n1,One")
    tablegen.assign(queue([3, 1], [4, 2, 5]), tmp_path / "roster.csv", tmp_path / "lab")
    (student,) = tablegen.grade(tmp_path / "lab", tmp_path / "lab/keys", tmp_path / "out")["students"]
    assert student["score"] == student["max_score"]


def test_the_terminal_names_random_numbers_left_over(tmp_path):
    (tmp_path / "s.toml").write_text(
        "customers = 2\nservice = { distribution = 'constant', value = 1 }\n"
        "arrivals = { distribution = 'exponential', mean = 3, random_numbers = [0.5, 0.25] }"
    )
    assert "random_numbers: the last entry is not used" in command("simulate", tmp_path / "s.toml").out


@pytest.mark.parametrize("own", ["", ", encoding = 'gbk'"])
def test_a_data_file_in_a_named_encoding(tmp_path, monkeypatch, own):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "times.csv").write_bytes("服务,间隔\n2,7\n2,9\n2,8\n2,6\n2,7".encode("gbk"))
    (tmp_path / "s.toml").write_text(
        "arrivals = { distribution = 'exponential', mean = 4 }\n"
        f"service = {{ distribution = 'empirical', file = 'times.csv', column = '服务'{own} }}",
        encoding="utf-8",
    )
    flag = ("--encoding", "cp1252" if own else "gbk")
    assert '"mean_service": 2.0' in command("simulate", "s.toml", "--json", *flag).out
    assert '"Wq": 1.0' in command("solve", "s.toml", "--json", *flag).out
    assert not command("generate", "s.toml", *flag).status
    assert not command("compare", "s.toml", "--vary", "lambda=0.1,0.2", "--replications", 2, *flag).status
    assert "value = 2" in command("fit", "times.csv", "--column", "服务", "--encoding", "gbk").out


def test_a_scenario_in_a_named_encoding(tmp_path):
    text = "title = 'Żabka'\nrows = 1\n[[columns]]\nname = 'x'\nrule = '1'"
    (tmp_path / "s.toml").write_bytes(text.encode("cp1250"))
    assert tablegen.load(tmp_path / "s.toml", encoding="cp1250").title == "Żabka"
    with pytest.raises(InputError, match="--encoding"):
        tablegen.load(tmp_path / "s.toml")
