"""Each {name} in a teacher's story and words: fills in those of settings, and refuses one that is unknown."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from tablegen.errors import InputError, KeyPath, Message, suggestion
from tablegen.language import Translated
from tablegen.rules.keys import entry_name
from tablegen.rules.model import Model
from tablegen.rules.phrases import PLACE, key_named
from tablegen.scenario.own import Base, OwnTable


def with_settings(model: Model, scenario: Base) -> Model:
    """Fills in what is no cell: {rows}, and for a column that is drawn every few rows, {its_name.every}."""
    settings = _settings(scenario)

    def filled(words: str) -> str:
        return Translated(PLACE.sub(lambda place: str(settings.get(place[1], place[0])), words))

    worded = {key: entry.about for key, entry in model.entries().items() if entry.is_own and entry.about}
    model = model.with_changes({key: {"about": filled(words)} for key, words in worded.items()})
    return replace(model, problem=list(map(filled, model.problem)))


def _settings(scenario: Base) -> dict[str, int]:
    rows = {"rows": scenario.rows} if isinstance(scenario, OwnTable) else {}
    return rows | {f"{column.name}.every": column.every for column in scenario.columns if column.random}


def check_story(model: Model, scenario: Base) -> None:
    _check_places(model, scenario, [(("lab", "story"), scenario.lab.story)])


def check_words(model: Model, scenario: Base) -> None:
    _check_places(model, scenario, _words(scenario))


def _check_places(model: Model, scenario: Base, texts: Iterable[tuple[KeyPath, str]]) -> None:
    places = [(key, name) for key, text in texts for name in PLACE.findall(text)]
    if not places:
        return
    keys = model.entries().keys()
    others = [name for name, table in model.tables.items() if table.title] + list(_settings(scenario))
    known = [name for name in dict.fromkeys([*map(entry_name, keys), *others]) if not name.startswith("_")]
    mistakes = [
        Message(f"{{{name}}} is no input, column or statistic.", suggestion(name, known), key=key)
        for key, name in places
        if name not in others and not key_named(keys, name)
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
