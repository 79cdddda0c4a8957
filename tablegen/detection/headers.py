"""What a header or a label says, in any of the languages of words.toml."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from tablegen.detection import thresholds

TITLES = {
    "interarrival": "Interarrival Time",
    "arrival": "Arrival Time",
    "service": "Service Time",
    "server": "Server",
    "begin": "Time Service Begins",
    "end": "Time Service Ends",
    "wait": "Waiting Time",
    "time_in_system": "Time in System",
    "idle": "Idle Time",
}
QUEUE, INVENTORY, NEWSVENDOR = "queue", "inventory", "newsvendor"
ROLES = {
    QUEUE: tuple(TITLES),
    INVENTORY: (
        "received",
        "beginning",
        "available",
        "demand",
        "sold",
        "ending",
        "shortage",
        "order",
        "lead",
    ),
    NEWSVENDOR: (
        "bought",
        "demand",
        "sold",
        "unsold",
        "shortage",
        "revenue",
        "outlay",
        "lost_profit",
        "salvage",
        "profit",
    ),
}
MOMENTS = ("arrival", "begin", "end")
OUTCOMES = ("wait", "time_in_system", "idle")
# After several stages, the outcomes of the whole visit, each with the role that its header names.
OVERALL = {"overall_wait": "wait", "overall_time": "time_in_system"}
OTHER = "other"
UNKNOWN = "unknown"

_MINUTES_IN = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0}
_LETTERS = str.maketrans({"ة": "ه", "ى": "ي", "ی": "ي", "ک": "ك", "ـ": "", "ı": "i", "\u200c": " "})
_ARTICLE = re.compile(r"^(?:[وب]?ال|لل)(?=\w\w)")
_ASIDE = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|=.*")
_LONGEST = 200
_LEAST_LIKENESS = 0.82  # one letter wrong in six


@dataclass(frozen=True)
class Meaning:
    """The roles a header may name, the likeliest first. A `sure` one is enough to blame a whole column."""

    roles: tuple[str, ...] = ()
    sure: bool = False
    forced: bool = False

    @property
    def first(self) -> str:
        return self.roles[0] if self.roles else ""

    def says(self, role: str) -> bool:
        return self.sure and self.roles[0] == role

    def allows(self, role: str) -> bool:
        return role in self.roles or not self.sure

    def evidence(self, role: str) -> float:
        """For the role or against it, where a sum that holds in every row counts 1."""
        if self.forced:
            return thresholds.USER_SAYS if role in self.roles else -thresholds.USER_SAYS
        if role not in self.roles:
            return -thresholds.HEADER_MAY_SAY if self.roles else 0.0
        if self.says(role):
            return thresholds.HEADER_SAYS
        return thresholds.HEADER_MAY_SAY * (2 if role == self.roles[0] else 1)


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("words.toml").read_text(encoding="utf-8"))


@cache
def _vocabulary() -> dict[str, frozenset[str]]:
    known: dict[str, frozenset[str]] = {}
    for idea, text in _data()["ideas"].items():
        for word in _words(text):
            known[word] = known.get(word, frozenset()) | {idea}
    return known


def _words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    text = re.sub(r"(?<=\b[A-Z])\.(?=[A-Z]\b)", "", text)  # T.S.B
    bare = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return [_ARTICLE.sub("", word) for word in re.findall(r"[^\W\d_]+\*?", bare.translate(_LETTERS))]


@lru_cache(maxsize=4096)
def _ideas_of(word: str) -> frozenset[str]:
    known, word = _vocabulary(), word.removesuffix("*")
    if word in known or len(word) == 1:
        return known.get(word, frozenset())
    stems = (known.get(f"{word[:length]}*") for length in range(len(word), 2, -1))
    return next(filter(None, stems), None) or _compound(word) or _misspelt(word) or frozenset({UNKNOWN})


def _compound(word: str) -> frozenset[str]:
    known = _vocabulary()
    for cut in range(min(len(word) - 3, 20), 2, -1):
        if word[:cut] in known and len(word) < 40:
            for rest in (word[cut:], word[cut:].removeprefix("s")):
                if tail := (len(rest) > 2 and known.get(rest)) or _compound(rest):
                    return known[word[:cut]] | tail
    return frozenset()


def _misspelt(word: str) -> frozenset[str]:
    if len(word) < 4:
        return frozenset()
    matcher = SequenceMatcher(b=word)
    swaps = {word[:i] + word[i + 1] + word[i] + word[i + 2 :] for i in range(len(word) - 1)}
    best, nearest = _LEAST_LIKENESS, ""
    for other in _vocabulary():
        if other[0] == word[0] and len(other) > 3 and abs(len(other) - len(word)) < 3:
            matcher.set_seq1(other)
            likeness = 1.0 if other in swaps else matcher.ratio()
            if likeness > best:
                best, nearest = likeness, other
    return _vocabulary().get(nearest, frozenset())


@lru_cache(maxsize=4096)
def ideas(text: str) -> frozenset[str]:
    """The ideas in a text; UNKNOWN is among them if some word was not recognised."""
    found = frozenset[str]().union(*map(_ideas_of, _words(text[:_LONGEST]))) - {"filler"}
    return found | {"number"} if "#" in text else found


def without_asides(text: str) -> str:
    return _ASIDE.sub(" ", text[:_LONGEST])


def spelt_out(label: str) -> str:
    """With abbreviations such as IAT in words."""

    def title(word: re.Match[str]) -> str:
        roles = _data()["short"].get(word[0].casefold(), ())
        return TITLES.get(roles[0], word[0]) if len(roles) == 1 and UNKNOWN in ideas(word[0]) else word[0]

    return re.sub(r"[^\W\d_]{2,}", title, label[:_LONGEST])


def minutes_in_unit(header: str) -> float | None:
    """The length of the unit that a header names."""
    return next((length for unit, length in _MINUTES_IN.items() if unit in ideas(header)), None)


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning:
    words = [word for word in _words(without_asides(header)) if not _ideas_of(word) & _MINUTES_IN.keys()]
    whole, unowned = "".join(words), "".join(word for word in words if "server" not in _ideas_of(word))
    if short := _short(whole) or _short(unowned):
        return Meaning(short, sure=len(short) == 1 and len(whole) > 1 and bool(_short(whole)))
    return _by_ideas(without_asides(header), header) or _by_ideas(header, header) or _by_some_initials(words)


def _short(word: str) -> tuple[str, ...]:
    return tuple(_data()["short"].get(word, ()))


def _by_ideas(text: str, header: str) -> Meaning | None:
    said = _roles(ideas(text))
    strange = sum(UNKNOWN in _ideas_of(word) for word in _words(text))
    is_hedged = strange > 1 or "?" in header or ("cumulative" in ideas(header) and said.first in OUTCOMES)
    return Meaning(said.roles, said.sure and (said.first == OTHER or not is_hedged)) if said.roles else None


def _by_some_initials(words: list[str]) -> Meaning:
    return Meaning(next(filter(None, (_short(word) for word in words if word != "at")), ()))


def _roles(said: frozenset[str]) -> Meaning:
    """By the first line of [queue_headers] that fits."""
    lines = (line for pattern, line in _data()["queue_headers"].items() if _fits(said, pattern))
    line = next(lines, "")
    return Meaning(tuple(line.rstrip("?").split()), sure=bool(line) and not line.endswith("?"))


def _fits(said: frozenset[str], pattern: str) -> bool:
    """Each word of the pattern is an idea that must be there, a|b for either, or -a for one that must not."""
    return all(
        said.isdisjoint(word.lstrip("-").split("|")) == word.startswith("-") for word in pattern.split()
    )


def stock_role(header: str) -> str:
    """The role that a header names in an inventory or at a news dealer's, or ""."""
    said = ideas(without_asides(header))
    if "random" in ideas(header):
        return ""
    return _data()["short_stock"].get("".join(_words(without_asides(header)))) or next(
        (role for needed, role in _data()["stock_headers"].items() if _fits(said, needed)), ""
    )
