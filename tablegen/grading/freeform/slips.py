"""Recognises the usual mistakes from the numbers they produce, and has the words for each."""

import re
from collections.abc import Iterable, Mapping, Sequence

from tablegen.grading.matching import Kind, as_number, is_error, matches
from tablegen.reading.addresses import shifted
from tablegen.rules.slips import ERROR_CAUSES, Slip

_LOOKUP = re.compile(r"LOOKUP\(|MATCH\(|INDEX\(", re.I)
_LOOSE_RANGE = re.compile(r"(!?)(?<![\w$])\$?[A-Z]{1,3}(\d+):\$?[A-Z]{1,3}\$?(\d+)")


def explain(slip: Slip, found: object, rule: str) -> str:
    """What a student reads: the kind of mistake, then `rule`, a sentence with their own numbers."""
    cause = ERROR_CAUSES.get(str(found), "") if slip is Slip.ERROR else ""
    return " ".join(filter(None, (slip.advice, cause, rule)))


def queue_slip(column: str, found: object, expected: object, row: Mapping[str, object]) -> Slip:
    """The usual mistake that gives `found` in a customer's row.

    `row` holds what is known of: interarrival, arrival, service, begin, end, previous_interarrival,
    and free (when this customer's server ended its previous service).
    """
    if is_error(found):
        return Slip.ERROR
    nan = float("nan")
    known = {name: as_number(value) for name, value in row.items()}
    gap, arrival, service, begin, end, free, previous_gap = (
        nan if (number := known.get(name)) is None else number
        for name in ("interarrival", "arrival", "service", "begin", "end", "free", "previous_interarrival")
    )
    right = as_number(expected)
    suspects = {
        "arrival": [(gap, Slip.NOT_CUMULATIVE), (gap + previous_gap, Slip.NOT_CUMULATIVE)],
        "begin": [
            (free, Slip.IGNORES_ARRIVAL if free < arrival else Slip.OTHER),
            (arrival, Slip.IGNORES_SERVER),
        ],
        "end": [(arrival + service, Slip.END_FROM_ARRIVAL)],
        "wait": [(begin - free, Slip.SWAPPED), (end - arrival, Slip.WAIT_WITH_SERVICE)],
        "idle": [(begin - arrival, Slip.SWAPPED)],
        "time_in_system": [(service, Slip.WITHOUT_WAIT)],
    }.get(column, [])
    if right is not None:
        suspects.append((-right, Slip.SIGN))
    return next((slip for value, slip in suspects if value == value and matches(found, value)), Slip.OTHER)


def range_slid(formula: str | None, above: str | None) -> bool:
    """Whether a lookup was copied from the cell above with a range that moved along."""
    if not formula or not above or not _LOOKUP.search(formula) or shifted(above, 1, 0) != formula:
        return False
    # Cells of one row on the same sheet, such as the servers' free times, are meant to move along.
    return any(other_sheet or top != bottom for other_sheet, top, bottom in _LOOSE_RANGE.findall(formula))


def off_by_one(found: object, neighbours: Iterable[object]) -> bool:
    """Whether `found` is what the lookup gives for the next random number up or down."""
    return any(matches(found, value) for value in neighbours)


def wrong_count(found: object, total: float, count: float, others: Sequence[float] = ()) -> float | None:
    """The count that `total` was divided by to give `found`, if it is a likely wrong one."""
    likely = (count + 1, count - 1, *others)
    return next((n for n in likely if n > 0 and n != count and total and _quotient(found, total / n)), None)


def _quotient(found: object, value: float) -> bool:
    return matches(found, value, Kind.SHARE if 0 <= value <= 1 else Kind.PLAIN)
