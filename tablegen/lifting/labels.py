"""Titles from a workbook's headings and labels."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from tablegen.lifting.names import without_brackets
from tablegen.lifting.patterns import is_blank
from tablegen.lifting.source import Source
from tablegen.reading import ErrorValue, address, column_letters
from tablegen.reading.formulas import Place

_LONGEST_TITLE = 80
_HEADING_ROWS = 4  # how far above a column its heading may stand
_BLANKS, _FURTHEST = 2, 25  # a label is looked for past this many empty cells, and this many in all
_LETTERS_A_CELL = 3  # in a narrow column
_OUR_SHEETS = ("", "lab", "inputs", "simulation", "summary", "lists", "working", "data", "history")
_FUNCTION = re.compile(r"=(?:ROUND\()?(?:_xlfn\.)?([A-Z]+)[.A-Z]*\(")


class _Label(NamedTuple):
    text: str
    is_next: bool  # whether no other value stands between it and the cell
    distance: int


def text_at(source: Source, place: Place) -> str:
    """The words in a cell, or in the merged cell that covers it, without a closing colon or sign."""
    sheet, row, column = place
    for (top, left), (bottom, right) in source.sheets[sheet].merged:
        if top <= row <= bottom and left <= column <= right:
            place = (sheet, top, left)
    value = source.typed(place)
    if not isinstance(value, str) or isinstance(value, ErrorValue) or is_blank(value):
        return ""
    text = " ".join(value.split()).strip(" :=→")
    return text[:_LONGEST_TITLE].strip() if re.search(r"[^\W_]|#", text) else ""


def headings(source: Source, sheet: str, column: int, top: int) -> list[str]:
    """The texts that stand above a column, the nearest first. A second one may head a group of columns."""
    texts = [
        text_at(source, (sheet, row, column)) for row in range(top - 1, max(0, top - 1 - _HEADING_ROWS), -1)
    ]
    start = next((place for place, text in enumerate(texts) if text), 0)
    found = [text for text in dict.fromkeys(texts[start : start + 2]) if text]
    return [f"{found[1]} {found[0]}"] if found[1:] and found[0].startswith("(") else found


def column_title(source: Source, first: Place, neighbours: list[int]) -> tuple[str, str]:
    """A column's title, and the words for its name. Both take what tells it from its neighbours."""
    sheet, top, at = first
    if neighbours and source.typed((sheet, top - 1, neighbours[0])) == 0:
        top -= 1  # The words in a row 0 are opening values.
    own, *above = headings(source, sheet, at, top) or [f"Column {column_letters(at)}"]
    others = [
        "".join(headings(source, sheet, other, top)[:1]).casefold() for other in neighbours if other != at
    ]
    title = f"{above[0]} {own}" if above and own.casefold() in others else own
    needs_brackets = without_brackets(own).casefold() in map(without_brackets, others)
    return title, re.sub("[()]", " ", title) if needs_brackets else title


def may_name_a_sheet(title: str) -> bool:
    return title.casefold() not in _OUR_SHEETS


def by_formula(source: Source, place: Place, column: str) -> str:
    """For a cell with no label: as in "Average of Wait" if it reads a `column`, or else its address."""
    function = _FUNCTION.match(source.formula(place))
    return f"{function[1].capitalize()} of {column}" if function and column else f"Cell {address(*place[1:])}"


def label_beneath(source: Source, place: Place, heading: str) -> str:
    """What a cell under a table's column is called, as in "Total, Wait"."""
    left = _nearest(source, place, 0, -1, blanks=_FURTHEST)
    if (
        left
        and left.is_next
        and left.distance <= _BLANKS
        and not _has_value(source, (place[0], place[1], place[2] + 1))
    ):
        return left.text if " " in left.text else f"{left.text}, {heading}"
    return f"{left.text}, {heading}" if left else ""


def label(source: Source, place: Place) -> str:
    """What a single cell is called. In a block of results, that takes its row's label and its column's."""
    left, above = _nearest(source, place, 0, -1), _nearest(source, place, -1, 0)
    if left and above:
        return _one_or_both(source, place, left, above)
    found = left or above or _nearest(source, place, 0, 1)
    return found.text if found and found.is_next else source.name_of(place) or (found.text if found else "")


def _one_or_both(source: Source, place: Place, left: _Label, above: _Label) -> str:
    sheet, row, column = place
    tops_a_block = not left.is_next and _has_value(source, (sheet, row + 1, column))
    if above.distance == 1 < left.distance and not tops_a_block:
        return above.text
    if left.is_next and not _has_value(source, (sheet, row, column + 1)):
        return left.text
    return f"{left.text}, {above.text}"


def is_in_a_grid(source: Source, place: Place) -> bool:
    """Whether a cell is in a block of numbers, at least three high and two wide, with no row labels."""
    sheet, row, column = place
    heights = [_has_value(source, (sheet, row + step, column)) for step in range(-2, 3)]
    is_high = any(all(heights[start : start + 3]) for start in range(3))
    is_wide = any(_has_value(source, (sheet, row, column + step)) for step in (-1, 1))
    return (
        is_high
        and is_wide
        and not _nearest(source, place, 0, -1, blanks=0)
        and not source.name_of(place, is_alone=True)
    )


def _has_value(source: Source, place: Place) -> bool:
    return source.is_filled(place) and not isinstance(source.typed(place), str)


def _nearest(source: Source, place: Place, down: int, right: int, blanks: int = _BLANKS) -> _Label | None:
    """The nearest text in one direction, past so many empty cells; or past more, if it spills over them."""
    passed, is_next = 0, True
    for step in range(1, _FURTHEST):
        other = (place[0], place[1] + step * down, place[2] + step * right)
        if text := text_at(source, other):
            spills = blanks and right < 0 and is_next and len(text) >= _LETTERS_A_CELL * passed
            return _Label(text, is_next, step) if passed <= blanks or spills else None
        if passed and _has_value(source, other):  # Past a gap, that is another block with its own label.
            return None
        is_next &= not _has_value(source, other)
        passed += not source.is_filled(other)
    return None


def different(title: str, taken: Iterable[str]) -> str:
    """The title, with a number after it if another has it."""
    used, number = {other.casefold() for other in taken}, 2
    candidate = title
    while candidate.casefold() in used:
        candidate, number = f"{title} {number}", number + 1
    return candidate
