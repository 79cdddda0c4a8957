"""A lab as the text of its scenario file, which the page saves as it is typed, even with errors."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from tablegen.commands.load import observations
from tablegen.commands.new import Made, from_workbook
from tablegen.errors import InputError, TablegenError
from tablegen.scenario import loading
from tablegen.scenario.lab import Lab
from tablegen.scenario.model import AnyScenario
from tablegen.scenario.validation import validate

__all__ = [
    "AnyScenario",
    "Made",
    "from_upload",
    "scenario_of",
    "template_text",
    "text_of",
    "title_of",
    "usual_marking",
]


def text_of(path: Path) -> str:
    return loading.read_text(path)


def template_text(name: str) -> bytes:
    return loading.template_path(name).read_bytes()


def title_of(path: Path) -> str:
    """The file's name, if it has no title or cannot be read."""
    with suppress(TablegenError):
        return str(loading.read_data(path).get("title", path.stem))
    return path.stem


def from_upload(path: Path, encoding: str | None, sheet: str | None = None) -> Made:
    """The text for a scenario file or a teacher's workbook, and what to check in it."""
    if path.suffix.lower() == ".toml":
        return Made(loading.read_text(path, encoding), [])
    return from_workbook(path, encoding, sheet)


def scenario_of(text: str, source: str, data_file: Callable[[str], Path]) -> AnyScenario:
    """`source` names the file in messages. `data_file` finds a file of observed times that the text names."""

    def read(file: str, column: Any, encoding: Any) -> list[float]:
        path = data_file(file)
        return observations(path.parent, None, path.name, column, encoding)

    data = loading.parsed(text, source)
    if "experiment" in data:
        raise InputError("is an experiment, not a lab. Those run from the command line.", file=source)
    loading.inline_observations(data, read)
    return validate(data, source)


def usual_marking() -> dict[str, Any]:
    """What each key of the [lab] table is when it is left out."""
    return Lab().model_dump()
