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
_OF_TRADE = ("cost", "demand", "stock", "shortage", "revenue", "salvage", "profit")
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
    main = without_asides(header)
    words = [word for word in _words(main) if not _ideas_of(word) & _MINUTES_IN.keys()]
    if short := _data()["short"].get("".join(words)):
        return Meaning(tuple(short), sure=len(short) == 1 and len("".join(words)) > 1)
    if short := _data()["short"].get("".join(word for word in words if "server" not in _ideas_of(word))):
        return Meaning(tuple(short))
    for text in (main, header):
        roles, sure = _roles(ideas(text))
        if roles:
            if roles[0] == OTHER:
                return Meaning(roles, sure=True)
            strange = sum(UNKNOWN in _ideas_of(word) for word in _words(text))
            hedged = "?" in header or ("cumulative" in ideas(header) and roles[0] in OUTCOMES)
            return Meaning(roles, sure and strange <= 1 and not hedged)
    if short := next(filter(None, (_data()["short"].get(word) for word in words if word != "at")), None):
        return Meaning(tuple(short))
    return Meaning()


def _roles(said: frozenset[str]) -> tuple[tuple[str, ...], bool]:
    if (
        said & {"foreign", "probability", "average", "greatest", "event", "lost", "ranked", *_OF_TRADE}
        and "random" not in said
    ):
        return (OTHER,), True
    if "random" in said:
        return ("random",), "number" in said or "time" not in said
    if "number" in said and said & {"queue", "system", "wait", "begin", "end"} and "time" not in said:
        return (OTHER,), True
    for reader in (_outcome, _moment, _input):
        if found := reader(said):
            return found
    return (), False


def _outcome(said: frozenset[str]) -> tuple[tuple[str, ...], bool] | None:
    timed = bool(said & {"time", "duration", "wait"})
    if said & {"begin", "end", "arrival"} and not said & {"wait", "idle"}:
        return None
    plain = not said & {"begin", "end", "total", "state", "clock", "previous", "next"}
    if "idle" in said:
        return (
            (("wait", "idle"), False) if "customer" in said and "server" not in said else (("idle",), plain)
        )
    if "system" in said:
        if "state" in said:
            return ("idle",), False
        return ("time_in_system",), timed and "queue" not in said
    if "wait" in said:
        if "server" in said and not said & {"customer", "queue"}:
            return ("idle", "wait"), False
        if "total" in said or "service" in said:
            return ("wait", "time_in_system"), False
        return ("wait",), plain
    if "queue" in said:
        return ("wait",), timed and plain
    return (("wait",), False) if {"customer", "state"} <= said else None


def _moment(said: frozenset[str]) -> tuple[tuple[str, ...], bool] | None:
    if "interarrival" in said or ("between" in said and not said & {"service", "end", "begin", "free"}):
        if "cumulative" in said:
            return ("arrival",), False
        return ("interarrival",), bool(said & {"interarrival", "arrival"})
    if "free" in said or ("previous" in said and "end" in said):
        return ("free", "idle", "end"), False
    if "between" in said:
        return None
    if "begin" in said or "end" in said:
        return tuple(role for role in ("begin", "end") if role in said), not {"begin", "end"} <= said
    if "arrival" in said:
        return ("arrival", "interarrival"), not said & {"next", "number", "previous", "duration", "code"}
    return None


def _input(said: frozenset[str]) -> tuple[tuple[str, ...], bool] | None:
    timed = bool(said & {"time", "duration"})
    if said & {"service", "duration"}:
        if said & {"code", "number"} and not timed:
            return ("code",), False
        if "total" in said or "cumulative" in said:
            return ("service", "time_in_system"), False
        if said & {"server", "those"} and not timed:
            return ("server", "service"), False
        return (("begin", "service"), False) if "clock" in said else (("service",), timed)
    if "total" in said and timed:
        return ("time_in_system",), False
    if "server" in said:
        # "Server" may also be the second half of "Waiting time: Customer, Server".
        return (("service", "idle"), False) if timed or "state" in said else (("server", "idle"), True)
    if "clock" in said:
        return ("arrival",), False
    if said & {"customer", "number"} and not timed:
        return ("customer",), False
    return None


def stock_role(header: str) -> str:
    """The role that a header names in an inventory or at a news dealer's, or ""."""
    said = ideas(without_asides(header))
    if "random" in ideas(header):
        return ""
    return _data()["short_stock"].get("".join(_words(without_asides(header)))) or next(
        (role for needed, role in _data()["stock_headers"].items() if said.issuperset(needed.split())), ""
    )
