"""How much room text and numbers need, in a spreadsheet's character widths."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence

from tablegen.rules.values import Value

LINE = 15  # points
WIDEST = 48.0
_TALLEST = 409  # Excel's limit, in points
_LATIN = re.compile("[\x00-\u024f“”−…π]*")  # with accents, and the signs in the words of rules


def text_width(text: str) -> float:
    if text.isascii() or _LATIN.fullmatch(text):
        return len(text) + 0.35 * sum(letter.isupper() or letter in "mw@" for letter in text)
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1.2 for letter in text)


def height(text: str, width: float) -> float:
    """The height of a row that shows all of `text` wrapped at `width`."""
    letters = max(1, int((width - 1) * len(text) / (text_width(text) or 1)))
    lines = sum(1 if len(line) <= letters else len(textwrap.wrap(line, letters)) for line in text.split("\n"))
    return min(_TALLEST, LINE * lines + 2)


def header_width(header: str) -> float:
    """Wide enough for its longest word, and for about three lines."""
    return min(
        WIDEST, max(max(map(text_width, header.split()), default=0) + 2.5, text_width(header) / 2.4 + 1)
    )


def values_width(values: Sequence[Value], shown: str) -> float:
    """With a digit to spare, so that an edit does not bring ####."""
    numbers = [value for value in values if isinstance(value, float)]
    words = (
        {str(value) for value in values if not isinstance(value, float)} if len(numbers) < len(values) else ()
    )
    width = max(map(text_width, words), default=0)
    if numbers:
        largest = max(max(numbers), -min(numbers)) * (100 if "%" in shown else 1)
        decimals = len(shown.partition(".")[2])
        if shown == "General" and not all(map(float.is_integer, numbers)):
            decimals = 3
        width = max(width, len(shown) if ":" in shown else len(f"{largest:,.{decimals}f}") + 1)
    return min(WIDEST, width + 2)
