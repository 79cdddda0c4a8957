"""A teacher's story, and their words for a rule."""

import pytest

from tablegen.errors import InputError
from tablegen.grading.task import task_of
from tablegen.rules.words import instruction
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.validation import validate


def shop(words="", story="", **more):
    return {
        "inputs": [{"name": "price", "value": 0.5, "decimals": 2}],
        "distributions": {"demand": {"distribution": "table", "values": [1, 2], "probabilities": [0.5, 0.5]}},
        "columns": [
            {"name": "r", "random": True},
            {"name": "sold", "title": "Sold, or not", "rule": "demand(r)"},
            {"name": "takings", "rule": "sold * price", "words": words},
        ],
        "lab": {"story": story},
    } | more


def rule_of_takings(data):
    task = task_of(validate(data), Numbers(1))
    return instruction(task.program, "simulation.takings", task.key)


def test_words_quote_an_input_by_its_value_and_a_column_by_its_heading():
    data = shop("Each of {sold}, drawn from {demand}, brings {price}.")
    assert rule_of_takings(data) == "Each of “Sold, or not”, drawn from “Demand”, brings 0.50."


def test_words_follow_a_new_heading():
    data = shop("Half of {sold}?", layout={"headings": {"sold": "Verkauft"}})
    assert rule_of_takings(data) == "Half of “Verkauft”?"


def test_composed_words_set_headings_off_and_quote_the_input():
    assert rule_of_takings(shop()) == "“Sold, or not” × “Price” (0.50)."


def test_braces_around_no_name_are_text():
    assert rule_of_takings(shop("One of {1, 2} {}")) == "One of {1, 2} {}."


@pytest.mark.parametrize(("key", "place"), [("words", "words"), ("story", "lab.story")])
def test_a_name_that_stands_for_nothing_is_refused(key, place):
    with pytest.raises(InputError, match=rf"{place}.*\{{prise\}} is no input.*Did you mean 'price'"):
        task_of(validate(shop(**{key: "It costs {prise}."})), Numbers(1))


def test_words_need_a_rule():
    with pytest.raises(InputError, match="goes only with a rule"):
        validate({"columns": [{"name": "r", "random": True, "words": "Any number."}]})
