"""Queues that a lifted table could be. They are guesses, and `queues` takes one only if it is exact."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import permutations
from typing import Any

from tablegen.errors import InputError
from tablegen.lifting.expressions import plain
from tablegen.lifting.lift import Lifted
from tablegen.lifting.parts import Column, Data, Distribution, of_kind
from tablegen.lifting.trials import key_of
from tablegen.lifting.typed_tables import recognised
from tablegen.reading import Book

_FEWEST_RULES = 3  # of a queue's table: arrival, begin and end
_ROWS_SHOWN = 40  # are enough to tell a queue by
_DIGITS = 10  # of a parameter that is worked back from draws
# The transforms that a queue's exponential times may use, by their key `inverse`.
_EXPONENTIALS: dict[str, Callable[[float], float]] = {
    "": lambda u: -math.log(1 - u),
    "r": lambda u: -math.log(u),
}


def main_columns(lifted: Lifted) -> list[Column]:
    return [column for column in of_kind(Column, lifted.parts) if column.table is lifted.draft.main]


def candidates(lifted: Lifted) -> Iterator[Data]:
    """The queue as `check` reads the table; then with the draws of the lifted rules in place of its own."""
    ruled = [column for column in main_columns(lifted) if column.rules]
    if len(ruled) < _FEWEST_RULES or not any({"previous", "above"} & column.reads for column in ruled):
        return
    try:
        data, _ = recognised(_short_book(lifted), lifted.draft.main.sheet, lifted.data["title"])
    except InputError:
        return
    if "arrivals" not in data:
        return
    is_typed = any("random_numbers" in part.keys for part in lifted.parts)
    data = (data if is_typed else _without_numbers(data)) | {"customers": lifted.draft.lab_rows}
    yield data
    draws = list(filter(None, (_distribution(lifted, column) for column in main_columns(lifted))))
    for gaps, service in (
        permutations(draws) if len(draws) == 2 and "service" in data and not is_typed else ()
    ):
        for first in ({}, {"first": "drawn"}):
            yield data | {"arrivals": gaps | first, "service": service}


def _short_book(lifted: Lifted) -> Book:
    """The workbook with a value for each lifted formula, and without the later rows of a long table."""
    draft, sheets = lifted.draft, []
    is_typed = any(column.keys.keys() & {"values", "random_numbers"} for column in main_columns(lifted))
    cut = draft.main.rows[draft.lab_rows if is_typed else _ROWS_SHOWN :]
    for name, sheet in draft.source.sheets.items():
        cells, gone = lifted.proof.first_set.items(), cut if name == draft.main.sheet else range(0)
        worked = {place[1:]: value for place, value in cells if place[0] == name and value is not None}
        values, formulas = _outside(gone, worked | sheet.values), _outside(gone, sheet.formulas)
        sheets.append(replace(sheet, values=values, formulas=formulas))
    return Book("xlsx", sheets)


def _outside(rows: range, cells: dict[tuple[int, int], Any]) -> dict[tuple[int, int], Any]:
    return {at: content for at, content in cells.items() if at[0] not in rows}


def _without_numbers(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _without_numbers(value) for key, value in data.items() if key != "random_numbers"}
    return list(map(_without_numbers, data)) if isinstance(data, list) else data


def _distribution(lifted: Lifted, column: Column) -> Data:
    """The distribution that a column draws from with one random number, if a queue has it."""
    read = [lifted.draft.parts[name] for name in column.reads & lifted.draft.parts.keys()]
    sources = [part for part in read if isinstance(part, Column)]
    if len(sources) != 1 or not sources[0].keys.get("random"):
        return {}
    if tables := of_kind(Distribution, read):
        return tables[0].keys
    trial = lifted.trials[-1]
    draws = zip(trial.fractions_in(sources[0]), trial.values[key_of(column)], strict=False)
    return _fitted([(u, time) for u, time in draws if isinstance(time, float)][1:])


def _fitted(draws: list[tuple[float, float]]) -> Data:
    """Exponential or uniform times, with the parameters that give these draws from their fractions."""
    if len(draws) < 3:
        return {}
    (u, time), (other_u, other_time) = min(draws), max(draws)
    for inverse, transform in _EXPONENTIALS.items():
        if math.isclose(mean := time / transform(u), other_time / transform(other_u)):
            return {"distribution": "exponential", "mean": _tidy(mean)} | (
                {"inverse": inverse} if inverse else {}
            )
    width = (other_time - time) / (other_u - u)
    return {"distribution": "uniform", "low": _tidy(time - u * width), "high": _tidy(time + (1 - u) * width)}


def _tidy(number: float) -> float | str:
    return plain(round(number, _DIGITS))
