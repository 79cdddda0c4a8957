"""Puts a finished model into the language that is being spoken."""

import ast
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from tablegen.language import ENGLISH, speaking, spoken, tr
from tablegen.rules.model import Column, Entry, Figure, Model
from tablegen.tables.customers.station import server_name

Part = TypeVar("Part", bound=Entry)
_QUOTED = re.compile(r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'""")


def translated(model: Model) -> Model:
    """Its titles and explanations. The words in its cells stay English, in which the judge compares them."""
    if spoken() == ENGLISH:
        return model

    def entry(one: Part) -> Part:
        return replace(
            one, title=tr(one.title), unit=tr(one.unit), about=tr(one.about), called=tr(one.called)
        )

    return replace(
        model,
        language=spoken(),
        title=tr(model.title),
        sheets=[replace(sheet, title=tr(sheet.title), note=tr(sheet.note)) for sheet in model.sheets],
        parts=[
            replace(entry(part), section=tr(part.section))
            if isinstance(part, Figure)
            else replace(part, title=tr(part.title), columns=list(map(entry, part.columns)))
            for part in model.parts
        ],
        charts=[
            replace(
                chart,
                title=tr(chart.title),
                x_title=tr(chart.x_title),
                y_title=tr(chart.y_title),
                series=[replace(series, title=tr(series.title)) for series in chart.series],
            )
            for chart in model.charts
        ],
        notes=list(map(tr, model.notes)),
    )


def as_printed(model: Model) -> Model:
    """With the words in its cells translated too, as its workbook has them."""
    if model.language == ENGLISH:
        return model

    def rule(text: str) -> str:
        return _QUOTED.sub(lambda found: repr(word(ast.literal_eval(found[0]))), text)

    def word(value: object) -> object:
        return in_a_cell(value) if isinstance(value, str) else value

    with speaking(model.language):
        changes = {
            key: {"rule": rule(entry.rule), "also": ()}
            | (
                {"first": rule(entry.first), "values": list(map(word, entry.values))}
                if isinstance(entry, Column)
                else {"title_rule": rule(entry.title_rule), "value": word(entry.value)}
            )
            for key, entry in model.entries().items()
        }
        definitions = {
            name: replace(definition, rule=rule(definition.rule))
            for name, definition in model.definitions.items()
        }
    return replace(model.with_changes(changes), definitions=definitions, is_printed=True)


def in_a_cell(word: str) -> str:
    """A word in the language that is being spoken. A server's number stays."""
    return "".join(server_name(word))


def words_in_cells(model: Model) -> Iterator[str]:
    """Every word that a cell may hold."""
    texts = [definition.rule for definition in model.definitions.values()]
    for entry in model.entries().values():
        texts += [entry.rule, entry.first if isinstance(entry, Column) else entry.title_rule]
        yield from (
            value
            for value in (entry.values if isinstance(entry, Column) else [entry.value])
            if isinstance(value, str)
        )
    yield from (ast.literal_eval(quoted) for text in texts for quoted in _QUOTED.findall(text))
