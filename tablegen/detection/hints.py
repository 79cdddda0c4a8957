"""What the user says of every table: the roles of some columns, and how many servers there are."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from tablegen.detection.headers import OTHER, ROLES, Meaning
from tablegen.errors import InputError, Sentence, Setting, suggestion
from tablegen.grading.matching import folded
from tablegen.reading import position

IGNORE = "ignore"
CHOICES = (*dict.fromkeys(role for roles in ROLES.values() for role in roles), IGNORE)
_LETTERS = re.compile(r"[A-Za-z]{1,3}")
_NO_HEADING = re.compile(r"[A-Za-z]{0,3}\d*")  # nothing, a row's number or a cell's address


@dataclass(frozen=True)
class Hints:
    columns: Mapping[int | str, Meaning] = field(default_factory=dict)  # by number, or by folded heading
    servers: Sequence[int] = ()  # of each stage; the last holds for any later ones

    def servers_at(self, stage: int) -> int | None:
        return self.servers[min(stage, len(self.servers) - 1)] if self.servers else None

    def said_of(self, column: int, *headings: str) -> Meaning | None:
        names: list[int | str] = [column, *map(folded, headings)]
        return next(filter(None, map(self.columns.get, names)), None)


def stated_roles(columns: str | Mapping[str, str] | None) -> dict[int | str, Meaning]:
    """Reads a text such as "arrival=C,begin=E+H,end=Time out", or the same as a mapping."""
    if isinstance(columns, str):
        pairs = [part.partition("=")[::2] for part in _split(columns, ",") if part.strip()]
    else:
        pairs = list((columns or {}).items())
    found: dict[int | str, Meaning] = {}
    for written, names in pairs:
        role = _role(written)
        for name in _split(names, "+"):
            if (column := _column(name.strip(), role)) in found:
                twice = Sentence(Setting("columns"), f" names column {name.strip()} twice.")
                raise InputError(twice, "Give it one role.")
            found[column] = Meaning((OTHER if role == IGNORE else role,), sure=True, forced=True)
    return found


def _split(text: str, mark: str) -> list[str]:
    """At each mark that stands outside square brackets."""
    return re.split(rf"{re.escape(mark)}(?![^\[]*\])", text)


def _role(written: str) -> str:
    if (role := written.strip().lower()) not in CHOICES:
        unknown = Sentence(Setting("columns"), f" names '{role}', which is no role.")
        raise InputError(unknown, suggestion(role, CHOICES))
    return role


def _column(name: str, role: str) -> int | str:
    """Up to three letters are a column's own. Anything else, or anything in brackets, is a heading."""
    heading = folded(name[1:-1] if name.startswith("[") and name.endswith("]") else name)
    try:
        if _LETTERS.fullmatch(name):
            return position(f"{name}1")[1]
        if heading and not _NO_HEADING.fullmatch(name):
            return heading
    except ValueError:
        pass
    raise InputError(
        Sentence(Setting("columns"), f" gives '{name}' for {role}."),
        f"Give a column's letter or its heading, as in {role}=C or {role}=[Time in].",
    )
