"""Tells a table of customers from others with like columns: lists of events, ledgers, lookup tables."""

from collections.abc import Iterable

import numpy as np

from tablegen.detection import thresholds
from tablegen.detection.headers import MOMENTS, TITLES, ideas, meaning
from tablegen.detection.page import Page
from tablegen.detection.regions import Region
from tablegen.detection.stages import Stage
from tablegen.detection.time_scales import NOISE
from tablegen.grading.spellings import meaning_of


def event_column(region: Region, columns: Iterable[int]) -> int | None:
    """The one that says what happens in each row, if the table goes from event to event."""
    for column in columns:
        words = [region.page.word(row, column) for row in region.rows[: thresholds.SAMPLE_ROWS]]
        is_named = "event" in ideas(region.headers[column]) and column != region.counter
        if (is_named and any(words)) or _are_events(words):
            return column
    return None


def _are_events(words: list[str]) -> bool:
    """A and D are events, but not among the kinds of customer A, B, C and D."""
    counts = [list(map(meaning_of, words)).count(event) for event in ("Arrival", "Departure")]
    return all(counts) and sum(counts) >= thresholds.FITS * len(words)


def is_a_queue(stage: Stage, region: Region) -> bool:
    """By the user's word, its headers or its values. `region` reaches from its first column to its last."""
    has_services = "end" in stage.roles or np.any(stage.end > stage.begin)
    if not has_services or not np.nansum(stage.end):
        return False
    is_stated = any(series.meaning.forced for series in stage.roles.values())
    return is_stated or _is_shown_by_headers(stage) or _is_shown_by_values(stage, region)


def _is_shown_by_headers(stage: Stage) -> bool:
    named, moments = stage.named_roles, stage.roles.keys() & {*MOMENTS}
    if len(named) < thresholds.FEWEST_NAMED_ROLES or not named & {"arrival", "interarrival"}:
        return False
    # Lookup tables side by side have headers for gaps and services too.
    has_result = bool(stage.queue_fit) or named >= moments
    is_short = len(stage.end) < thresholds.FEWEST_ROWS_UNNAMED
    has_trend = not moments or is_short or any(stage.roles[role].rises for role in moments)
    return has_result and (has_trend or stage.repeats_the_gaps)


def _is_shown_by_values(stage: Stage, region: Region) -> bool:
    """Whether its starts follow a queue's rule too well for chance."""
    if "begin" not in stage.roles or len(region.rows) < thresholds.FEWEST_ROWS_UNNAMED:
        return False
    waits = (stage.begin > stage.arrival + NOISE) & np.isin(stage.begin.round(5), stage.end.round(5))
    on_arrival = (np.abs(stage.begin - stage.arrival) < NOISE)[1:] & (stage.arrival[1:] > stage.end[:-1])
    both_sides = min(int(waits.sum()), int(on_arrival.sum()))
    if both_sides > thresholds.SLIPS:
        return stage.queue_fit >= thresholds.FITS
    # Each sum beyond the three moments is evidence too, unless the columns were picked from among many.
    is_compact = len(stage.columns) >= thresholds.FITS_WELL * (len(region.columns) - 1)
    needed = 1 if both_sides else 2 if is_compact else 3
    return len(stage.roles) - len(MOMENTS) >= needed and stage.queue_fit >= thresholds.FITS_WELL


def has_queue_headers(page: Page) -> bool:
    """Whether one of its rows holds the headers of a queue's table."""
    roles: dict[int, set[str]] = {}
    for row, column in page.texts:
        roles.setdefault(row, set()).update(meaning(page.word(row, column)).roles[:1])
    return any(len(found & TITLES.keys()) >= thresholds.FEWEST_NAMED_ROLES for found in roles.values())
