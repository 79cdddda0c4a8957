"""Titles from a workbook's headings and labels, and names from those titles."""

import keyword
import re
from collections.abc import Iterable
from typing import NamedTuple

from tablegen.lifting.patterns import is_blank
from tablegen.lifting.source import Source
from tablegen.reading import ErrorValue
from tablegen.reading.formulas import Place
from tablegen.rules.functions import FUNCTIONS
from tablegen.rules.parser import FORMS
from tablegen.rules.spelling import KEYWORDS
from tablegen.scenario.own_rules import normal

_LONGEST_TITLE, _LONGEST_NAME = 80, 28
_HEADING_ROWS = 4  # how far above a column its heading may stand
_BLANKS, _FURTHEST = 2, 25  # a label is looked for past this many empty cells, and this many in all
_LETTERS_A_CELL = 3  # in a narrow column
_SMALL_WORDS = frozenset(["a", "an", "the", "of", "for", "de", "del", "do", "da", "la", "el"])
_OF_A_DISTRIBUTION = ("mean", "check", "value", "start", "stop", "probability", "cumulative", "digits")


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
    """What a single cell is called."""
    left, above = _nearest(source, place, 0, -1), _nearest(source, place, -1, 0)
    if above and above.distance == 1:
        is_a_result = source.formula(place) and _has_value(source, (place[0], place[1] + 1, place[2]))
        if not left or (left.distance > 1 and (left.is_next or not is_a_result)):
            return above.text
    if left and left.is_next and not _has_value(source, (place[0], place[1], place[2] + 1)):
        return left.text
    if left and above:
        return f"{left.text}, {above.text}"
    found = left or above or _nearest(source, place, 0, 1)
    return source.name_of(place) or (found.text if found else "")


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
        and not source.is_named_alone(place)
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
        is_next &= not _has_value(source, other)
        passed += not source.is_filled(other)
    return None


def without_brackets(title: str) -> str:
    return " ".join(re.sub(r"\(.*?\)|\[.*?\]", " ", title).split())


def different(title: str, taken: Iterable[str]) -> str:
    """The title, with a number after it if another has it."""
    used, number = {other.casefold() for other in taken}, 2
    candidate = title
    while candidate.casefold() in used:
        candidate, number = f"{title} {number}", number + 1
    return candidate


class Names:
    """Gives out names, each only once."""

    def __init__(self) -> None:
        self._taken = {*KEYWORDS, *FORMS, "true", "false", "simulation"}

    def new(self, title: str, otherwise: str, suffix: str = "", *, is_called: bool = False) -> str:
        """As in "wait_time" for "Wait Time (min)". A name that is taken gets the `suffix`, or a number.

        `is_called` is for a distribution or a table, which may not be named like a function.
        """
        brief, whole = _slug(without_brackets(title)), _slug(title)
        stem = whole or otherwise
        choices = [brief or stem, stem, *([f"{brief or stem}_{suffix}"] if suffix else [])]
        numbered = (f"{brief or stem}_{number}" for number in range(2, len(self._taken) + 2))
        for options in (choices, numbered):
            for name in options:
                claimed = {name, *(f"{name}_{part}" for part in _OF_A_DISTRIBUTION if is_called)}
                is_reserved = keyword.iskeyword(name) or (is_called and name in FUNCTIONS)
                if not is_reserved and self._taken.isdisjoint(claimed):
                    self._taken |= claimed
                    return name
        raise AssertionError("one of the numbered names is free")


def _slug(title: str) -> str:
    initials_joined = re.sub(r"\b(\w)\.(?=\w\b)", r"\1", normal(title).casefold())
    words = re.findall(r"[^\W_]+", initials_joined.replace("#", " number ").replace("'", ""))
    words = [word for word in words[:-1] if word not in _SMALL_WORDS] + words[-1:]
    while len(words) > 1 and len("_".join(words)) > _LONGEST_NAME:
        words.pop()
    name = normal("_".join(words))[:_LONGEST_NAME]
    name = f"value_{name}" if name[:1].isdigit() or keyword.iskeyword(name) else name
    return name if name.isidentifier() else ""
