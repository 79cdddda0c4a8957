"""The errors a user can fix. Each message names the place, the cause and the fix."""

from collections.abc import Iterable
from difflib import get_close_matches


class TablegenError(Exception):
    """Shown as one message, with exit status 2 and no traceback."""


class InputError(TablegenError, ValueError):
    """Something the user wrote or asked for cannot be used."""


class FileError(TablegenError, OSError):
    """A file cannot be read or written."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known word nearest to a mistyped one, or else all of them."""
    choices = list(known)
    nearest = get_close_matches(word.lower(), choices, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(choices)}."
