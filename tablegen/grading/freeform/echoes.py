"""Columns that repeat what others say: a time as a clock time, or when each server is free."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from tablegen.grading.freeform.found import Found
from tablegen.grading.freeform.headers import MOMENTS, OTHER, TITLES
from tablegen.grading.freeform.judging import Conventions, carrier
from tablegen.grading.freeform.page import is_dragged
from tablegen.grading.freeform.series import NOISE, Array, Series
from tablegen.grading.freeform.tracks import Blame, Judgement
from tablegen.rules.slips import Slip


def judge_echoes(table: Found, how: Conventions, result: Judgement) -> dict[Series, str]:
    """Judge each spare column that repeats something nearly everywhere. Returns what each one repeats."""
    spare = [s for s in table.spare if (s.rises and not s.meaning.says(OTHER)) or "free" in s.meaning.roles]
    sources = list(_sources(table, how, result)) if spare else []
    found: dict[Series, str] = {}
    has_clocks = any(series.clock for series in table.frame.series)
    for series in spare:
        options = [
            (_misses(series, values, result.slack, has_clocks), what, lag) for what, values, lag in sources
        ]
        (wrong, compared), what, lag = min(options, key=lambda o: (len(o[0][0]) + 1) / (o[0][1] + 1))
        if compared >= 3 and len(wrong) <= compared // 7:
            found[series], words = what, f"The rest of this column shows {what}."
            for index, expected in wrong.items():
                if not is_dragged(table.region.page.sheet, (table.region.rows[index], series.columns[0])):
                    blame = Blame("echo", index, series.columns[0], expected, Slip.OTHER, words=words)
                    _blame(table, result, blame, lag)
    return found


def _sources(table: Found, how: Conventions, result: Judgement) -> Iterator[tuple[str, Array, int | None]]:
    """What might be repeated: its name, its values on each track, and how many rows later it is used."""
    rows = range(len(table.region.rows))
    for role in MOMENTS:
        yield f"the {TITLES[role]}", np.array([track[role] for track in result.tracks], dtype=float), None
    for server, name in enumerate(how.servers.names):
        for lag, frees in enumerate((result.free_before, result.free_after)):
            own = np.array([frees[index][server] if index in frees else None for index in rows], dtype=float)
            mended = own.copy()
            for blame in result.against("end"):
                mended[own == result.own["end"][blame.index]] = result.mended["end"][blame.index]
            yield f"when {name} is free", np.array([own, mended]), lag


def _misses(series: Series, tracks: Array, slack: float, has_clocks: bool) -> tuple[dict[int, float], int]:
    """The rows that differ and what each should hold, and how many rows were compared."""
    compared = np.flatnonzero((series.values > 0) & np.isfinite(tracks[0]))
    if not len(compared):
        return {}, 0
    differences = series.values[compared] - tracks[:, compared]
    opening = _opening(differences[0]) if has_clocks else 0.0
    agrees = np.any(np.abs(differences - opening) < max(slack + NOISE, series.step - NOISE), axis=0)
    return {int(index): float(tracks[0, index] + opening) for index in compared[~agrees]}, len(compared)


def _opening(differences: Array) -> float:
    """The whole minute from which one of two columns counts, though the other may drop its seconds."""
    usual: float = Counter(np.round(differences).tolist()).most_common(1)[0][0]
    rounder = round(usual / 5) * 5
    return rounder if abs(usual - rounder) == 1 and np.ptp(differences % 1) > NOISE else usual


def _blame(table: Found, result: Judgement, blame: Blame, lag: int | None) -> None:
    if lag is not None:
        # A start that follows from a wrong "free" cell is its consequence.
        consequences = [
            other
            for other in result.blames
            if other.index == blame.index + lag and other.role in (carrier(table), "server", "idle")
        ]
        result.withdraw(consequences)
        for other in consequences:
            result.carry(other.role, other.index)
    result.blame(blame)
