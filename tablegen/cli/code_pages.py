"""Keeps output readable where it is not Unicode, as in a pipe or a redirected file on Windows."""

import codecs
import io
import re
from typing import TextIO

# Spelt out even where the code page has them: PowerShell reads a pipe in another page than Python writes.
_SIGNS = {
    "α": "alpha",
    "β": "beta",
    "λ": "lambda",
    "μ": "mu",
    "µ": "mu",
    "π": "pi",
    "ρ": "rho",
    "σ": "sigma",
    "χ": "chi",
    "Σ": "sum",
    "∑": "sum",
    "∞": "infinity",
    "±": "+/-",
    "²": "^2",
    "×": "x",
    "÷": "/",
    "−": "-",
    "–": "-",
    "—": "-",
    "─": "-",
    "≤": "<=",
    "≥": ">=",
    "…": "...",
    "′": "'",
    "‘": "'",
    "’": "'",
    "“": '"',
    "”": '"',
}
_GREEK = "[Ά-ώ]"
_SIGN = re.compile(f"{_GREEK}{{2,}}|[{''.join(_SIGNS)}]")
_IN_LATIN_LETTERS = "tablegen.latin"


class _SpeltOut(io.TextIOWrapper):
    def write(self, text: str) -> int:
        # A run of Greek letters is a word, and stays one.
        super().write(_SIGN.sub(lambda found: _SIGNS.get(found[0], found[0]), text))
        return len(text)


def _in_latin_letters(error: UnicodeError) -> tuple[str, int]:
    from anyascii import anyascii

    assert isinstance(error, UnicodeEncodeError)
    return anyascii(error.object[error.start : error.end]) or "?", error.end


def readable(stream: TextIO) -> TextIO:
    """The stream, or one in its place that spells out signs and transliterates what its encoding lacks."""
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    encoding, by_line = stream.encoding, stream.line_buffering
    if codecs.lookup(encoding).name.startswith("utf"):
        # A file's name can hold bytes that are no text.
        stream.reconfigure(errors="backslashreplace")
        return stream
    codecs.register_error(_IN_LATIN_LETTERS, _in_latin_letters)
    return _SpeltOut(stream.detach(), encoding, _IN_LATIN_LETTERS, line_buffering=by_line)
