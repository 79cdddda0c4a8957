"""Every text that a student may see, found in the source and by building labs of every kind.

`python -m tests.support.catalogue` adds any that are new to each catalogue, with an empty translation.
"""

import ast
import re
from io import BytesIO
from pathlib import Path
from unittest.mock import patch

from babel.messages.pofile import read_po, write_po

import tablegen
from tablegen import language
from tablegen.classroom.assigning.variants import without_replays
from tablegen.errors import InputError
from tablegen.grading.task import task_of
from tablegen.grading.unearned import Reason
from tablegen.rules.functions import FUNCTIONS
from tablegen.rules.slips import ERROR_CAUSES, Slip
from tablegen.scenario.loading import template_names
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.validation import validate
from tests.support.scenarios import FEATURES, LATER_FEATURES, random_scenario

SOURCE = Path(tablegen.__file__).parent
_A_WORD = re.compile(r"(?<![{\w])[^\W\d]{2}(?!\w*\})")
UNITS = [unit + ending for unit in ("second", "minute", "hour", "day") for ending in ("", "s")]
TABLE = {"distribution": "table", "values": [1, 2], "frequencies": [1, 3]}
DRAWS = [
    TABLE,
    {"distribution": "triangular", "low": 1, "mode": 2, "high": 6},
    {"distribution": "erlang", "phases": 3, "rate": 0.4},
    {"distribution": "gamma", "shape": 2.5, "scale": 1.2},
    {"distribution": "weibull", "shape": 1.5, "scale": 3},
    {"distribution": "hyperexponential", "probabilities": [0.8, 0.2], "means": [1, 6]},
    {"distribution": "hyperexponential", "probabilities": [0.8, 0.2], "rates": [1, 0.2]},
    {"distribution": "normal", "mean": 2, "sd": 2},
    {"distribution": "lognormal", "mean": 3, "sd": 2},
    {"distribution": "empirical", "values": list(range(40))},
]
OWN = {
    "stop_when": "x > 5",
    "columns": [{"name": "x", "rule": "mod(16807 * previous(x, 1), 2147483647)"}],
    "charts": [{"title": "X", "columns": ["x"]}],
}


def _marked():
    for path in SOURCE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            match node:
                case ast.Call(ast.Name("tr" | "translatable"), [ast.Constant(text), *_]):
                    yield text
                case ast.Call(ast.Name("in_context"), [ast.Constant(context), ast.Constant(text)]):
                    yield language.entry_key(text, context)
    for path in SOURCE.rglob("*.html"):
        yield from re.findall(r'\btr\("([^"]+)"', path.read_text(encoding="utf-8"))
    yield from (text for slip in Slip for text in slip.value)
    yield from (one.words for one in FUNCTIONS.values() if "({0})" not in one.words and "^" not in one.words)
    yield from (
        *ERROR_CAUSES.values(),
        *(reason.value for reason in Reason),
        *UNITS,
        "Formulas",
        "Row",
        "row",
        "Item",
    )


def _scenarios():
    for template in map(tablegen.load, template_names()):
        yield from (template.data(), without_replays(template).data(), template.data() | {"lab": {}})
        yield template.data() | {"lab": {"sheets": ["By Event"]}}
    for place, feature in enumerate(FEATURES + LATER_FEATURES):
        for seed in range(3):
            yield random_scenario(100 * place + seed, must=[feature], customers=7).data()
    yield from ({"arrivals": one, "service": one} for one in DRAWS)
    yield {"arrivals": TABLE, "stages": [{"name": name, "servers": 2, "service": TABLE} for name in "AB"]}
    yield OWN


def _built():
    """What is looked up while labs are built. A text that is put together in English shows up here whole."""
    asked = set()

    class Recorder(dict):
        def get(self, text, default):
            asked.add(str(text))
            return default

    with patch.object(language, "catalogue", lambda _: Recorder()):
        for data in _scenarios():
            try:
                model = task_of(validate(data | {"language": "es"}), Numbers(1)).as_printed.program.model
            except InputError:
                continue
            for sheet in model.sheets:
                model.label(sheet.name)
    return asked


def texts():
    """Made-up names such as P1, single letters and pieces of translated text need no translation."""
    built = {text for text in _built() if text == text.strip() or text == "No: "}
    return {text for text in {*_marked(), *built} if text in (", ", "; ", "n/a") or _A_WORD.search(text)}


def key_of(message):
    return language.entry_key(message.id, message.context)


def as_written(path):
    """The catalogue's entries before their words for cells are put in."""
    return {key_of(message): message.string for message in read_po(BytesIO(path.read_bytes())) if message.id}


def add_to(path, wanted):
    """Leaves the rest of the file as it is, so that a change shows only the new texts."""
    catalogue = read_po(BytesIO(path.read_bytes()))
    for key in sorted(wanted - set(map(key_of, catalogue))):
        context, _, text = key.rpartition("\x04")
        catalogue.add(text, context=context or None)
        print(f"{path.name} needs: {text}")
    write(path, catalogue)


def write(path, catalogue):
    header = path.read_bytes().partition(b"\n\n")[0]
    for message in catalogue:
        message.flags.clear()
    write_po(messages := BytesIO(), catalogue, width=0, sort_output=True, omit_header=True)
    path.write_bytes(header + b"\n\n" + messages.getvalue().rstrip() + b"\n")


if __name__ == "__main__":
    wanted = texts()
    for path in language.CATALOGUES.glob("*.po"):
        add_to(path, wanted)
