"""Fills in the templates of `html`: the report, the feedback and the paper forms."""

from functools import cache
from typing import Any
from urllib.parse import quote

import jinja2

from tablegen.classroom.csv_text import points
from tablegen.colours import tones_as_css
from tablegen.language import is_right_to_left, spoken, tr
from tablegen.rules.spoken_numbers import spoken_number
from tablegen.rules.words import shown


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("tablegen.classroom", "html"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= {
        "points": lambda value: spoken_number(points(value)),
        "shown": shown,
        "link": quote,
    }
    environment.globals["tones"] = tones_as_css()
    return environment


def page(name: str, **values: Any) -> bytes:
    """In the language that is being spoken."""
    values |= {"language": spoken(), "direction": "rtl" if is_right_to_left(spoken()) else "ltr", "tr": tr}
    return _environment().get_template(name).render(values).encode(errors="replace")
