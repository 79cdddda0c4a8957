"""Refuses a {name} in a teacher's story or words that stands for nothing."""

from collections.abc import Iterable, Iterator

from tablegen.errors import InputError, KeyPath, Message, suggestion
from tablegen.rules.keys import entry_name
from tablegen.rules.model import Model
from tablegen.rules.phrases import PLACE, key_named
from tablegen.scenario.own import Base


def check_story(model: Model, scenario: Base) -> None:
    _check_places(model, [(("lab", "story"), scenario.lab.story)])


def check_words(model: Model, scenario: Base) -> None:
    _check_places(model, _words(scenario))


def _check_places(model: Model, texts: Iterable[tuple[KeyPath, str]]) -> None:
    places = [(key, name) for key, text in texts for name in PLACE.findall(text)]
    if not places:
        return
    keys = model.entries().keys()
    tables = [name for name, table in model.tables.items() if table.title]
    known = [name for name in dict.fromkeys([*map(entry_name, keys), *tables]) if not name.startswith("_")]
    mistakes = [
        Message(f"{{{name}}} is no input, column or statistic.", suggestion(name, known), key=key)
        for key, name in places
        if name not in tables and not key_named(keys, name)
    ]
    if mistakes:
        raise InputError.of_all(mistakes)


def _words(scenario: Base) -> Iterator[tuple[KeyPath, str]]:
    for place, column in enumerate(scenario.columns):
        yield ("columns", place, "words"), column.words
    for place, statistic in enumerate(scenario.statistics):
        yield ("statistics", place, "words"), statistic.words
    for number, table in enumerate(scenario.tables):
        for place, column in enumerate(table.columns):
            yield ("tables", number, "columns", place, "words"), column.words
