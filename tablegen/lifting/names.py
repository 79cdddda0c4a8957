"""Names for a scenario's parts, made from their titles."""

import keyword
import re
from itertools import chain, count

from tablegen.rules.functions import FUNCTIONS
from tablegen.rules.model import MAIN
from tablegen.rules.parser import FORMS
from tablegen.rules.spelling import KEYWORDS
from tablegen.scenario.own_rules import normal

_LONGEST = 28
_SMALL_WORDS = frozenset(["a", "an", "the", "of", "for", "de", "del", "do", "da", "la", "el"])
# A distribution's own cells are named by it, as in demand_mean.
_OF_A_DISTRIBUTION = ("mean", "check", "value", "start", "stop", "probability", "cumulative", "digits")


class Names:
    """Gives out each name only once."""

    def __init__(self) -> None:
        self._taken = {*KEYWORDS, *FORMS, "average_if", "true", "false", MAIN}

    def new(self, title: str, otherwise: str, suffix: str = "", *, is_called: bool = False) -> str:
        """As in "wait_time" for "Wait Time (min)". A name that is taken gets the `suffix`, or a number.

        `is_called` is for a distribution or a table, which may not be named like a function.
        """
        whole = _slug(title) or otherwise
        brief = _slug(without_brackets(title)) or whole
        choices = chain(
            [brief, whole], [f"{brief}_{suffix}"] * bool(suffix), (f"{brief}_{n}" for n in count(2))
        )
        return next(name for name in choices if self._claim(name, is_called))

    def _claim(self, name: str, is_called: bool) -> bool:
        claimed = {name, *(f"{name}_{part}" for part in _OF_A_DISTRIBUTION if is_called)}
        if (is_called and name in FUNCTIONS) or self._taken & claimed:
            return False
        self._taken |= claimed
        return True


def without_brackets(title: str) -> str:
    return " ".join(re.sub(r"\(.*?\)|\[.*?\]", " ", title).split())


def _slug(title: str) -> str:
    initials_joined = re.sub(r"\b(\w)\.(?=\w\b)", r"\1", normal(title).casefold())
    words = re.findall(r"[^\W_]+", initials_joined.replace("#", " number ").replace("'", ""))
    words = [word for word in words[:-1] if word not in _SMALL_WORDS] + words[-1:]
    while len(words) > 1 and len("_".join(words)) > _LONGEST:
        words.pop()
    name = normal("_".join(words))[:_LONGEST]
    name = f"value_{name}" if name[:1].isdigit() or keyword.iskeyword(name) else name
    return name if name.isidentifier() else ""
