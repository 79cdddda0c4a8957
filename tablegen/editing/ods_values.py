"""Writes values into the cells of an .ods file. A cell keeps its format, and its formula if it has one."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial

from tablegen.editing.markup import (
    attribute,
    element_pattern,
    elements,
    opening,
    with_attribute,
    without_attributes,
    xml_text,
)
from tablegen.editing.package import Package, UnusualPackage
from tablegen.reading import Position, Value

_ROW, _CELL = "table:table-row", "table:(?:covered-)?table-cell"
_VALUE_ATTRIBUTES = r"(?:office|calcext):(?:value-type|(?:\w+-)?value)"
# Kinds of number that differ from a plain one only in how they are shown.
_NUMBERS = ("percentage", "currency")


def with_values(content: bytes, changes: Mapping[str, Mapping[Position, Value]]) -> bytes:
    """The workbook with `changes`, by sheet."""
    package = Package(content)
    xml = package["content.xml"]
    tables = {attribute(opening(table), "table:name"): table for table in elements(xml, "table:table")}
    for name, values in changes.items():
        rows = {row for row, _ in values}
        xml = xml.replace(tables[name], _edited(tables[name], _ROW, "rows", rows, partial(_row, values)), 1)
    package["content.xml"] = xml
    return package.to_bytes()


def _edited(xml: str, name: str, way: str, wanted: Iterable[int], change: Callable[[int, str], str]) -> str:
    """`xml` with the wanted rows or cells changed. One element can stand for many, and is then split."""
    repeats, left, start = f"table:number-{way}-repeated", sorted(wanted), 1

    def times(element: str, count: int) -> str:
        return with_attribute(element, repeats, count) if count > 1 else element * count

    def split(found: re.Match[str]) -> str:
        nonlocal start
        end = start + int(attribute(opening(found[0]), repeats) or 1)
        single, pieces = without_attributes(found[0], repeats), []
        while left and left[0] < end:
            pieces += [times(single, left[0] - start), change(left[0], single)]
            start = left.pop(0) + 1
        pieces.append(times(single, end - start))
        start = end
        return "".join(pieces)

    xml = re.sub(element_pattern(name), split, xml, flags=re.DOTALL)
    if left:
        raise UnusualPackage(f"no such {way}")
    return xml


def _row(values: Mapping[Position, Value], row: int, xml: str) -> str:
    columns = [column for at, column in values if at == row]
    # A row ends at its last used cell, so it may need more.
    held = sum(
        int(attribute(opening(cell), "table:number-columns-repeated") or 1) for cell in elements(xml, _CELL)
    )
    xml = xml.removesuffix(f"</{_ROW}>") + "<table:table-cell/>" * (max(columns) - held) + f"</{_ROW}>"
    return _edited(xml, _CELL, "columns", columns, lambda column, cell: _holding(cell, values[row, column]))


def _holding(cell: str, value: Value) -> str:
    tag, was = (
        opening(without_attributes(cell, _VALUE_ATTRIBUTES)),
        attribute(opening(cell), "office:value-type"),
    )
    if isinstance(value, bool):
        shown = str(value).upper()
        marks = f'office:value-type="boolean" office:boolean-value="{shown.lower()}"'
    elif isinstance(value, str):
        shown, marks = xml_text(value), 'office:value-type="string"'
    else:
        shown = f"{value:.15g}"
        marks = f'office:value-type="{was if was in _NUMBERS else "float"}" office:value="{shown}"'
    # Its note, and any picture anchored to it, come before its text.
    inside = cell[len(opening(cell)) :].partition(">")[2].rpartition("<")[0]
    kept = re.match(r".*</(?:office|draw):[\w-]+>|", inside, re.DOTALL)
    assert kept
    return f"{tag} {marks}>{kept[0]}<text:p>{shown}</text:p></{tag[1:].split()[0]}>"
