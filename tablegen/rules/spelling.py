"""From a rule as a teacher types it, in Excel's spelling or a book's signs, to the rule language's own."""

import re
from collections.abc import Iterable

from tablegen.rules.functions import EXCELS_NAMES, FUNCTIONS

KEYWORDS = ("if", "else", "and", "or", "not")
_NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"""(?P<value>"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\d[\w.]*|\))"""
    rf"|(?P<name>{_NAME}(?:\.{_NAME})*)(?P<call>(?=\s*\())?|[<>=!]=|<>|\S"
)
_SIGNS = {"^": "**", "=": "==", "<>": "!=", ";": ",", "×": "*", "·": "*", "÷": "/", "−": "-"}
_SIGNS |= {"≤": "<=", "≥": ">=", "≠": "!="}
_EXCELS_FORMS = "IF AND OR NOT COUNTIFS SUMIF SUMIFS AVERAGEIF AVERAGEIFS VLOOKUP"  # which the parser reads
_EXCELS_FUNCTIONS = EXCELS_NAMES | {name: name for name in _EXCELS_FORMS.split()} | {"COUNTIF": "COUNTIFS"}


def in_our_spelling(rule: str, names: Iterable[str], *, has_others: bool = False) -> str:
    """`names` are the teacher's own. `has_others` says that a queue's names, in small letters, may occur."""
    declared, follows_a_value = {name.casefold(): name for name in names}, False

    def word(name: str, is_call: bool) -> str:
        small = name.casefold()
        if small in KEYWORDS and (follows_a_value or not is_call or name == "not"):
            return small
        if is_call and name in FUNCTIONS:
            return name
        if is_call:
            own = declared.get(small) if small not in FUNCTIONS else None
            return own or _EXCELS_FUNCTIONS.get(name.upper(), small)
        if small in ("true", "false"):
            return declared.get(small, small.title())
        return declared.get(small, small if has_others else name)

    def respelt(token: re.Match[str]) -> str:
        nonlocal follows_a_value
        text = (
            word(token["name"], token["call"] is not None)
            if token["name"]
            else _SIGNS.get(token[0], token[0])
        )
        follows_a_value = bool(token["value"] or token["name"]) and text not in KEYWORDS
        return text

    return _TOKEN.sub(respelt, re.sub(r"^\s*=(?!=)", "", rule))
