"""A student's own workbook, with cells coloured and commented and all else as it was."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

from tablegen.editing.comments import add_comments
from tablegen.editing.package import (
    Package,
    UnusualPackage,
    appended,
    attribute,
    element_pattern,
    elements,
    search,
    with_attribute,
)
from tablegen.editing.rebuild import rebuilt, sheet_names
from tablegen.reading import Book, address, position


class Tone(Enum):
    WRONG = "FFC7CE"
    CARRIED = "FAD08A"
    FORMULA = "D9D2E9"
    UNEARNED = "BFBFBF"


@dataclass(frozen=True)
class Note:
    sheet: str
    cell: str
    tone: Tone
    text: str = ""


def annotated(content: bytes, book: Book, notes: Iterable[Note]) -> tuple[bytes, str]:
    """The copy, and the ending its name needs. `book` is `content` as read; any format gives a workbook."""
    by_sheet: dict[str, dict[str, Note]] = {}
    for note in notes:
        by_sheet.setdefault(note.sheet, {}).setdefault(note.cell, note)
    if book.kind == "xlsx":
        try:
            return _annotate(content, by_sheet)
        except UnusualPackage:
            pass
    names = sheet_names(book)
    return _annotate(rebuilt(book), {names[sheet]: found for sheet, found in by_sheet.items()})


def _annotate(content: bytes, by_sheet: dict[str, dict[str, Note]]) -> tuple[bytes, str]:
    package = Package(content)
    ending = ".xlsm" if "sheet.macroEnabled.main" in package["[Content_Types].xml"] else ".xlsx"
    if not by_sheet:
        return content, ending
    styles_part, parts = package.required(package.workbook, "styles"), package.sheets()
    styles = _Styles(package[styles_part])
    for sheet, notes in by_sheet.items():
        part = parts.get(sheet, "")
        package[part] = _coloured(package[part], notes, styles)
        add_comments(package, part, {cell: note.text for cell, note in notes.items() if note.text})
    package[styles_part] = styles.xml()
    return package.to_bytes(), ending


class _Styles:
    """The workbook's cell formats, and copies of them with another fill."""

    def __init__(self, xml: str) -> None:
        self._xml = xml
        self._fills = len(elements(search(element_pattern("fills"), xml)[0], "fill"))
        self._formats = elements(search(element_pattern("cellXfs"), xml)[0], "xf")
        self._copies: dict[tuple[int, Tone], int] = {}

    def filled(self, style: int, tone: Tone) -> int:
        if style >= len(self._formats):
            raise UnusualPackage("style")
        return self._copies.setdefault((style, tone), len(self._formats) + len(self._copies))

    def xml(self) -> str:
        fills = [
            f'<fill><patternFill patternType="solid"><fgColor rgb="FF{tone.value}"/></patternFill></fill>'
            for tone in Tone
        ]
        copies = [
            with_attribute(self._formats[style], "fillId", self._fills + list(Tone).index(tone))
            for style, tone in self._copies
        ]
        xml = _extended(self._xml, "fills", self._fills, fills)
        return _extended(
            xml, "cellXfs", len(self._formats), [with_attribute(x, "applyFill", 1) for x in copies]
        )


def _extended(xml: str, parent: str, count: int, children: list[str]) -> str:
    xml = appended(xml, parent, "".join(children))
    opening = search(rf"<{parent}(?=[\s>])[^>]*>", xml)[0]
    return xml.replace(opening, with_attribute(opening, "count", count + len(children)), 1)


def _coloured(xml: str, notes: dict[str, Note], styles: _Styles) -> str:
    data = search(element_pattern("sheetData"), xml)
    rows = {_place(row): row for row in elements(data[0], "row")}
    tones: dict[int, dict[int, Tone]] = {}
    for cell, note in notes.items():
        row, column = position(cell)
        tones.setdefault(row, {})[column] = note.tone
    for row, wanted in tones.items():
        rows[str(row)] = _coloured_row(rows.get(str(row), f'<row r="{row}"/>'), row, wanted, styles)
    body = "".join(rows[row] for row in sorted(rows, key=int))
    return f"{xml[: data.start()]}<sheetData>{body}</sheetData>{xml[data.end() :]}"


def _coloured_row(xml: str, row: int, tones: dict[int, Tone], styles: _Styles) -> str:
    cells = {position(_place(cell))[1]: cell for cell in elements(xml, "c")}
    for column, tone in tones.items():
        cell = cells.get(column, f'<c r="{address(row, column)}"/>')
        style = int(attribute(cell.partition(">")[0], "s") or 0)
        cells[column] = with_attribute(cell, "s", styles.filled(style, tone))
    opening = re.sub(r'\sspans="[^"]*"', "", xml.partition(">")[0].removesuffix("/"))
    return f"{opening}>{''.join(cells[column] for column in sorted(cells))}</row>"


def _place(element: str) -> str:
    place = attribute(element.partition(">")[0], "r")
    if place is None:
        raise UnusualPackage("a row or cell without its place")
    return place
