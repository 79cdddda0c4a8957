"""Writes values into the cells of an .xlsx file. A cell keeps its format, and its formula if it has one."""

import re
from collections.abc import Mapping
from functools import partial

from tablegen.editing.cells import edited_cells, style_of
from tablegen.editing.markup import (
    element_pattern,
    elements,
    opening,
    search,
    text_element,
    with_attribute,
    without_attributes,
    xml_text,
)
from tablegen.editing.package import editable
from tablegen.reading import ErrorValue, Position, Value, address

# The format fixes the order of a workbook's elements; these come before the calculation's settings.
_BEFORE_SETTINGS = ("definedNames", "externalReferences", "functionGroups", "sheets")


def with_values(content: bytes, changes: Mapping[str, Mapping[Position, Value]]) -> bytes:
    """The workbook with `changes`, by sheet."""
    package = editable(content)
    parts = package.sheets()
    for name, values in changes.items():
        xml = package[parts[name]]
        package[parts[name]] = edited_cells(xml, values, partial(_holding, xml, values))
    package[package.workbook] = _calculated_on_opening(package[package.workbook])
    return package.to_bytes()


def _holding(sheet: str, values: Mapping[Position, Value], place: Position, cell: str) -> str:
    value, formula = values[place], "".join(elements(cell, "f"))
    tag = opening(without_attributes(cell, "t|vm"))
    if isinstance(value, bool):
        return f'{tag} t="b">{formula}<v>{int(value)}</v></c>'
    if not isinstance(value, str):
        return f"{tag}>{formula}<v>{value:.15g}</v></c>"
    if formula:
        kind = "e" if isinstance(value, ErrorValue) else "str"
        return f'{tag} t="{kind}">{formula}<v>{xml_text(value)}</v></c>'
    # A new heading looks like the one before it.
    neighbour = re.search(rf'<c [^>]*?\br="{address(place[0], place[1] - 1)}"[^>]*>', sheet)
    if neighbour and place[1] > 1 and not style_of(cell):
        tag = opening(with_attribute(f"{tag}/>", "s", style_of(neighbour[0])))
    return f'{tag} t="inlineStr"><is>{text_element(value)}</is></c>'


def _calculated_on_opening(workbook: str) -> str:
    if settings := elements(workbook, "calcPr"):
        return workbook.replace(settings[0], with_attribute(settings[0], "fullCalcOnLoad", 1))
    last = next((name for name in _BEFORE_SETTINGS if elements(workbook, name)), "sheets")
    end = search(element_pattern(last), workbook).end()
    return f'{workbook[:end]}<calcPr fullCalcOnLoad="1"/>{workbook[end:]}'
