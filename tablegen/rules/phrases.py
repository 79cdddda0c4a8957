"""Words written by hand, in which {name} stands for an input's value or for a heading.

    "Bring {ending} up to {order_up_to}"  ->  Bring “Ending Stock” up to 11

So the words stay true when a teacher changes an input or a heading.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

from tablegen.language import tr
from tablegen.rules.keys import entry_name, is_column, table_name
from tablegen.rules.model import INPUTS, MAIN, Entry, Figure
from tablegen.rules.program import Program
from tablegen.rules.spoken_numbers import spoken_number
from tablegen.rules.values import Value

Numbers = Mapping[str, Sequence[Value]]
PLACE = re.compile(r"\{([^\W\d][\w.]*)\}")
_SECONDS_A_DAY = 86_400


def key_named(keys: Collection[str], name: str, owner: str = "") -> str | None:
    """The key that a name stands for in the words of the entry `owner`, whose own table comes first."""
    for key in (f"{table_name(owner)}.{name}", name, f"{MAIN}.{name}"):
        if key in keys:
            return key
    return next((key for key in keys if entry_name(key) == name and not key.startswith("_")), None)


def keys_named(keys: Collection[str], words: str, owner: str = "") -> Iterator[str]:
    return filter(None, (key_named(keys, name, owner) for name in PLACE.findall(words)))


def is_input(entry: Entry) -> bool:
    return isinstance(entry, Figure) and entry.sheet == INPUTS


def filled(program: Program, words: str, values: Numbers | None, owner: str = "") -> str:
    """The words with their places filled. Without `values`, an input goes by its label too."""

    def meaning(place: re.Match[str]) -> str:
        table = program.tables.get(place[1])
        if table and table.title and f"{MAIN}.{place[1]}" not in program.entries:
            return quoted(table.title)
        if not (key := key_named(program.entries, place[1], owner)):
            return place[0]
        if values is not None and is_input(program.entries[key]):
            return shown(values[key][0], program.entries[key].format)
        return heading(program, key, owner)

    return PLACE.sub(meaning, words)


def quoted(title: str) -> str:
    """A heading in quotation marks, so that it cannot be read as part of the sentence around it."""
    return tr("“{heading}”", heading=title)


def heading(program: Program, key: str, owner: str = "") -> str:
    """What the words of `owner` call an entry. Its sheet is named if its heading alone would not tell."""
    entry, table = program.entries[key], program.table_of(key)
    if entry.called:
        return entry.called
    is_elsewhere = table and is_column(owner) and table is not program.table_of(owner)
    if table and is_elsewhere and Counter(other.title for other in program.entries.values())[entry.title] > 1:
        return tr("{column} on {sheet}", column=quoted(entry.title), sheet=tr(table.sheet))
    return quoted(entry.title)


def shown(value: Value, number_format: str = "General") -> str:
    """A value as a sentence quotes it: a time of day as such, and money with its cents."""
    if not isinstance(value, float | int) or isinstance(value, bool):
        return tr("empty") if value in (None, "") else tr(value if isinstance(value, str) else str(value))
    if "h:m" in number_format:
        return clock_text(value)
    decimals = fixed_decimals(number_format)
    is_in_full = decimals and round(value, decimals) == value
    return spoken_number(f"{value:.{decimals}f}" if is_in_full else f"{round(value, 6):.10g}")


def fixed_decimals(number_format: str) -> int:
    """2 for "0.00", and 0 for a format that shows as many as a number has."""
    return len(found[1]) if (found := re.fullmatch(r"0\.(0+)", number_format)) else 0


def clock_text(days: float) -> str:
    minutes, seconds = divmod(round(days % 1 * _SECONDS_A_DAY), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
