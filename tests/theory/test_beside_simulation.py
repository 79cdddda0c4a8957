"""Theory stands beside a run only under one definition, and only where there is a steady state."""

import numpy as np
import pytest
from scipy import stats

import tablegen
from tablegen.errors import InputError
from tablegen.scenario.fidelity import unfaithful_draws
from tablegen.scenario.validation import validate
from tests.studies.models import exponential, queue


def test_an_interruption_counts_as_waiting():
    scenario = validate(
        queue(0.5, exponential(1), queue={"discipline": "lifo", "preemptive": True}, balking={"at": 1})
    )
    # Two thirds of those who join find nobody, and a third of those are interrupted.
    assert tablegen.solve(scenario).probability_of_waiting == pytest.approx(2 / 9)
    runs = tablegen.simulate(scenario, replications=10)
    assert runs.summary["probability_of_waiting"] == pytest.approx(
        runs.theory["probability_of_waiting"], abs=0.01
    )


def test_no_probability_of_waiting_where_interruptions_have_no_formula():
    order = {"discipline": "lifo", "preemptive": True, "servers": 2}
    scenario = validate(queue(1, exponential(1), queue=order, balking={"at": 1}))
    assert tablegen.solve(scenario).probability_of_waiting is None


def test_with_reneging_the_probability_of_waiting_is_that_of_the_served():
    scenario = validate(queue(1, exponential(1), patience=exponential(1)))
    # The number present is Poisson with mean 1: 1/e are served at once, of 1 - 1/e who are served.
    expected = 1 - 1 / (np.e - 1)
    assert tablegen.solve(scenario).probability_of_waiting == pytest.approx(expected)
    assert tablegen.simulate(scenario, customers=40_000).summary["probability_of_waiting"] == pytest.approx(
        expected, abs=0.015
    )


@pytest.mark.parametrize(
    ("arrivals", "service"),
    [
        ("0.5 + n / 1000", "1"),
        ("0.5 + n / 1e9", "1"),
        ("0.5 if n < 5000 else 1", "1"),
        ("0.5", "1 / (1 + n / 100000)"),
        ("0.5 + exp(n - 1000)", "1"),
    ],
)
def test_a_chain_whose_rates_turn_far_out_has_no_steady_state(arrivals, service):
    with pytest.raises(InputError, match="no steady state"):
        tablegen.solve("birth-death", arrival_rate=arrivals, service_rate=service)


@pytest.mark.parametrize(
    ("arrivals", "service", "mean"),
    [
        ("4 / (n + 1)", "2", 2),  # Poisson
        ("1 + n / 2", "n", 2),  # negative binomial
        ("2 if n % 2 == 0 else 0.125", "1", 4 / 3),  # pairs of states, each a quarter of the last
        ("0.5 if n < 2000 else 2 if n < 6000 else 0", "1", 5999),  # nearly always close to its end
    ],
)
def test_a_chain_that_settles_keeps_its_steady_state(arrivals, service, mean):
    assert tablegen.solve("birth-death", arrival_rate=arrivals, service_rate=service)["L"] == pytest.approx(
        mean
    )


def test_a_tail_that_six_decimals_cut_short_is_named():
    scenario = validate(queue(0.5, {"distribution": "lognormal", "mean": 1, "sd": 10}))
    spread = np.sqrt(np.log(101))
    every_draw = stats.lognorm(spread, scale=101**-0.5).ppf(np.arange(1, 10**6) / 10**6)
    (note,) = tablegen.simulate(scenario, replications=5).notes
    assert "Six-decimal random numbers cut the tail" in note
    assert float(note.split("deviation ")[1].split(",")[0]) == pytest.approx(every_draw.std(), rel=0.02)


@pytest.mark.parametrize(
    ("service", "words"),
    [
        ({"distribution": "lognormal", "mean": 1, "sd": 1}, None),
        ({"distribution": "table", "values": [1, 2, 6]}, None),
        ({"distribution": "table", "values": [1, 2, 6], "digits": 1}, "mean 2.9 and"),
        ({"distribution": "table", "values": [1, 1e6], "probabilities": [0.9999999, 1e-7]}, "mean 1 and"),
    ],
)
def test_tables_that_random_numbers_cannot_follow_are_named(service, words):
    notes = unfaithful_draws(validate(queue(0.1, service)))
    assert [words in note for note in notes] == ([True] if words else [])


def test_rounding_and_thirds_are_named_beside_theory():
    rounded = validate(queue(0.5, exponential(1), decimals=1, customers=50))
    assert "Theory ignores the rounding" in " ".join(tablegen.simulate(rounded, replications=2).notes)
    assert "9 decimals" in " ".join(tablegen.simulate("D/D/3 lambda=3 mu=1").notes)


def test_final_states_need_a_state_that_settles(tmp_path):
    (tmp_path / "e.toml").write_text(
        "experiment = 'final-states'\nscenario = 'D/M/1 lambda=0.5 mu=1'\ntime = 50"
    )
    with pytest.raises(InputError, match="never settles"):
        tablegen.compare(tmp_path / "e.toml")
