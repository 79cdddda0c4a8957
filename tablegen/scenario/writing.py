"""A scenario's plain data as TOML, laid out as a person would type it."""

import re
from collections.abc import Iterable, Mapping
from textwrap import wrap
from typing import Any

import tomlkit

_WIDTH = 108
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f]")  # which a comment may not hold
_LIST_OF_NUMBERS = re.compile(r"^(\w+) = \[([-+\d.e, ]+)\]$", re.MULTILINE)


def as_toml(data: Mapping[str, Any], comments: Iterable[str] = ()) -> str:
    head = "".join(
        f"# {line}".rstrip() + "\n"
        for comment in comments
        for line in wrap(_UNPRINTABLE.sub(" ", comment), _WIDTH, subsequent_indent="  ") or [""]
    )
    body = _LIST_OF_NUMBERS.sub(_wrapped, tomlkit.dumps(data))
    return f"{head}\n{body}".lstrip()


def _wrapped(line: re.Match[str]) -> str:
    if len(line[0]) <= _WIDTH:
        return line[0]
    lines = wrap(line[2], _WIDTH, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)
    return "\n".join([f"{line[1]} = [", *lines, "]"])
