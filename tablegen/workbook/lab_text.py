"""Text for the Lab sheet that quotes inputs. Where an input can change, the text is a formula."""

import re
from collections.abc import Collection

from tablegen.rules.evaluate import Values
from tablegen.rules.phrases import Numbers, fixed_decimals, is_input, shown
from tablegen.workbook.layout import Layout

_MARK = "\0"  # on both sides of the key of an input that the text follows
_NOT_YET = "…"  # for a student's own input, until they type their id
_LONGEST_LITERAL = 120  # Excel takes 255 UTF-16 units of text in a formula, and a character can be two
_LONGEST_FORMULA = 8000
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]")  # which XML does not take


class LabText:
    def __init__(self, layout: Layout, answers: Values, followed: Collection[str]) -> None:
        """`followed` are the keys whose values the text must follow, as far as they are inputs."""
        self._layout, self._answers, self._entries = layout, answers, layout.program.entries
        marks = {key: [f"{_MARK}{key}{_MARK}"] for key in followed if is_input(self._entries[key])}
        self._marked = re.compile(f"{_MARK}({'|'.join(map(re.escape, marks)) or '(?!)'}){_MARK}")
        self.inputs: Numbers = {**answers, **marks}  # to fill words in with

    def plain(self, text: str, *, with_values: bool = True) -> str:
        """The text as it reads now."""
        pieces = self._marked.split(text)
        pieces[1::2] = (self._value(key) if with_values else _NOT_YET for key in pieces[1::2])
        return "".join(pieces)

    def formula(self, text: str) -> str:
        """Empty if the text follows no input, or if a formula cannot hold it."""
        terms = []
        for place, piece in enumerate(pieces := self._marked.split(text)):
            terms += [self._term(piece)] if place % 2 else _literals(piece)
        formula = "&".join(terms)
        fits = len(formula) <= _LONGEST_FORMULA and not _CONTROL.search(formula)
        return formula if len(pieces) > 1 and fits else ""

    def _value(self, key: str) -> str:
        return shown(self._answers[key][0], self._entries[key].format)

    def _term(self, key: str) -> str:
        name = self._layout.names[key]
        number = self._number(name, self._entries[key].format)
        return f'IF(ISNUMBER({name}),{number},IF({name}="","{_NOT_YET}",{name}))'

    @staticmethod
    def _number(name: str, number_format: str) -> str:
        """TEXT's codes for hours and decimals differ by language, so it only pads here."""
        if "h:m" in number_format:
            return f'TEXT(HOUR({name}),"00")&":"&TEXT(MINUTE({name}),"00")'
        if decimals := fixed_decimals(number_format):
            return f"IF(ROUND({name},{decimals})={name},FIXED({name},{decimals},TRUE),{name})"
        return f"ROUND({name},6)"


def _literals(text: str) -> list[str]:
    pieces = (text[start : start + _LONGEST_LITERAL] for start in range(0, len(text), _LONGEST_LITERAL))
    return ['"' + piece.replace('"', '""') + '"' for piece in pieces]
