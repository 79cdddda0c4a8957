"""From a column of a region to its cells and their values, as a reading takes them."""

from collections.abc import Sequence

from tablegen.detection.headers import OUTCOMES, OVERALL, TITLES, ideas, without_asides
from tablegen.detection.readings import Source
from tablegen.detection.regions import Region
from tablegen.detection.time_scales import Series
from tablegen.grading.matching import as_number, is_error, is_nothing
from tablegen.grading.spellings import meaning_of
from tablegen.reading import Value

_MAY_BE_LEFT_EMPTY = (
    "wait",
    "idle",
    "overall_wait",
    "shortage",
    "received",
    "order",
    "lost_profit",
    "salvage",
)
_YES_OR_NO = {1.0: "Yes", 0.0: "No"}


def title_of(region: Region, series: Series, role: str = "") -> str:
    if series.picks and role in TITLES:
        return TITLES[role]
    return " ".join(without_asides(series.header).split()) or f"column {region.page.line(series.columns[0])}"


def source_of(region: Region, series: Series, role: str, rows: Sequence[int]) -> Source:
    """`rows` are the region's rows, by their place in it, in the order of the model's."""
    cells = [(region.rows[row], series.column(row)) for row in rows]
    written = [region.page.sheet.value(*cell) for cell in cells]
    zeros = _where_empty_is_zero(series, role, written)
    values = [
        float(series.values[row]) if series.filled[row] else _worded(value, role, place in zeros)
        for place, (row, value) in enumerate(zip(rows, written, strict=True))
    ]
    return Source(
        [region.page.place(*cell) for cell in cells],
        values,
        title_of(region, series, role),
        series,
        is_named=_is_named(series, role),
        is_stated=series.meaning.forced,
        labels=_YES_OR_NO if role == "order" and not series.filled.any() else {},
    )


def _is_named(series: Series, role: str) -> bool:
    """A header such as "Queue" or "Waited?" may be over a count, and not over the wait."""
    meaning = series.meaning
    is_hedged = role in OUTCOMES and ("?" in series.header or (role == "wait" and not meaning.sure))
    return meaning.forced or (meaning.roles[:1] == (OVERALL.get(role, role),) and not is_hedged)


def _where_empty_is_zero(series: Series, role: str, written: Sequence[Value | None]) -> range:
    """In a column with no 0 at all, that is between the first of its filled cells and the last."""
    filled = [place for place, value in enumerate(written) if value is not None]
    if role == "order":
        return range(len(written))
    return range(filled[0], filled[-1]) if filled and not any(series.values[1:] == 0) else range(0)


def _worded(value: Value | None, role: str, empty_is_zero: bool) -> Value | None:
    """What a cell that holds no number says: an error, no wait, an order, or that the server was idle."""
    if is_error(value) or role not in _MAY_BE_LEFT_EMPTY:
        return value if is_error(value) else None
    if is_nothing(value):
        return 0.0 if empty_is_zero or value else None
    number = as_number(value)
    return _said(str(value), role) if number is None else number


def _said(word: str, role: str) -> float | None:
    if role == "order":
        return {"Yes": 1.0, "No": 0.0}.get(meaning_of(word) or "")
    if "utilisation" in ideas(word):
        return 0.0
    return 1.0 if role == "idle" and ideas(word) & {"idle", "free"} else None
