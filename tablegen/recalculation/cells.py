"""Cells of a user's workbook by their places, as calculators take and give them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

from tablegen.reading import Book, ErrorValue, Value
from tablegen.reading.formulas import Place as Place

Cells: TypeAlias = dict[Place, Value | None]
Edits: TypeAlias = Mapping[Place, Value | None]
# Gives the wanted cells after each run's edits. Edits add up from run to run, within one call.
Runner: TypeAlias = Callable[[Sequence[Edits]], list[Cells]]

CIRCULAR = ErrorValue("#CIRC!")


class NotCalculated(Exception):
    """Why a calculator gave no answer."""


def stored(book: Book, wanted: Iterable[Place]) -> Cells:
    values = {sheet.name: sheet.values for sheet in book.sheets}
    return {place: values.get(place[0], {}).get(place[1:]) for place in wanted}


def same(first: Value | None, second: Value | None) -> bool:
    """Whether two calculators agree on a cell. They may name its error differently."""
    if isinstance(first, ErrorValue) or isinstance(second, ErrorValue):
        return isinstance(first, ErrorValue) and isinstance(second, ErrorValue)
    if isinstance(first, float | bool) and isinstance(second, float | bool):
        return abs(first - second) <= 1e-7 * max(1.0, abs(first))
    return (first or "") == (second or "") and (first == 0) == (second == 0)
