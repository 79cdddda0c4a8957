"""Words for students, from a gettext catalogue for each language. The English text is the key."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

ENGLISH = "en"
CATALOGUES = Path(__file__).with_name("locale")
# A word that a student writes in a cell. A translated sentence keeps it in English, and gets its one entry.
CELL_WORD = re.compile(r'"([^"{}]+)"')
_spoken = ContextVar("language", default=ENGLISH)


class Translated(str):
    """Text that is in the lab's language already, and is not looked up again."""

    __slots__ = ()


class InContext(str):
    """English text with two meanings, which the catalogue tells apart by a context."""

    context: str


def in_context(context: str, text: str) -> str:
    """Marks text to be translated by its own entry: in_context("count", "Served") is no outcome's word."""
    marked = InContext(text)
    marked.context = context
    return marked


def entry_key(text: str, context: str | None) -> str:
    """As gettext joins a context and its text."""
    return f"{context}\x04{text}" if context else text


@cache
def languages() -> list[str]:
    return [ENGLISH, *sorted(path.stem for path in CATALOGUES.glob("*.po"))]


@cache
def catalogue(language: str) -> Mapping[str, str]:
    from babel.messages.pofile import read_po

    with (CATALOGUES / f"{language}.po").open("rb") as file:
        messages = [message for message in read_po(file) if message.id and message.string]
    entries = {entry_key(str(message.id), message.context): str(message.string) for message in messages}

    def with_cell_words(english: str, theirs: str) -> str:
        words = CELL_WORD.findall(english)
        return CELL_WORD.sub(
            lambda word: f'"{entries.get(word[1], word[1])}"' if word[1] in words else word[0], theirs
        )

    return {english: with_cell_words(english, theirs) for english, theirs in entries.items()}


def is_right_to_left(language: str) -> bool:
    if language == ENGLISH:
        return False
    from babel import Locale

    return Locale.parse(language).text_direction == "rtl"


@contextmanager
def speaking(language: str) -> Iterator[None]:
    token = _spoken.set(language)
    try:
        yield
    finally:
        _spoken.reset(token)


def spoken() -> str:
    return _spoken.get()


def tr(text: str, /, **values: object) -> str:
    """The text in the language that is being spoken, with any values put into its {places}."""
    if (language := _spoken.get()) == ENGLISH:
        return text.format(**values) if values else text
    if not isinstance(text, Translated):
        text = catalogue(language).get(entry_key(text, getattr(text, "context", None)), text)
    return Translated(text.format(**values) if values else text)


def translatable(text: str) -> str:
    """Marks text for the catalogue, where it is translated later."""
    return text


def listed(items: list[str]) -> str:
    """As in "a, b and c"."""
    if len(items) < 2:
        return Translated("".join(items))
    return tr("{others} and {last}", others=tr(", ").join(items[:-1]), last=items[-1])


def owned(owner: str, title: str) -> str:
    """A title that belongs to a server, a class or a stage, if one is named."""
    return Translated(f"{tr(owner)}: {tr(title)}") if owner else tr(title)


def capitalised(text: str) -> str:
    """With a capital first letter, and the rest as it is."""
    return Translated(text[:1].upper() + text[1:])
