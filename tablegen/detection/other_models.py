"""Signs that a table is of another model than the plain queue. Each makes questions of what departs."""

import re
from collections.abc import Sequence

import numpy as np

from tablegen.detection import thresholds
from tablegen.detection.headers import ideas
from tablegen.detection.readings import Reading
from tablegen.detection.regions import Region
from tablegen.detection.stages import Stage
from tablegen.detection.time_scales import NOISE, Mask
from tablegen.grading.matching import as_number
from tablegen.reading import parse_clock
from tablegen.rules.model import MAIN

_TIME_IN_TEXT = re.compile(r"\d+:\d\d|\d+(?:\.\d+)?")
_END, _IDLE = f"{MAIN}.end", f"{MAIN}.idle"


class Signs:
    """`decision` is the role that takes the later of two times; `rows` are the region's, as they are read."""

    def __init__(
        self, reading: Reading, region: Region, stage: Stage, decision: str, rows: Sequence[int], servers: int
    ) -> None:
        self._reading, self._region, self._stage, self._rows = reading, region, stage, rows
        self._key, self._servers = f"{MAIN}.{decision}", servers
        self._wrong = reading.wrong.get(self._key, [])

    def doubts(self) -> dict[str, str]:
        """Why a column may be meant as it stands, by its key."""
        wrong = self._reading.wrong
        if wrong and self._is_interrupted():
            return dict.fromkeys(wrong, "Some services seem to be interrupted by others.")
        doubts = {
            key: "Another column of its row holds just the difference, which may be a set-up or a break."
            for key in (self._key, _END)
            if any(self._is_made_up(key, row) for row in wrong.get(key, ()))
        }
        if self._wrong and (why := self._other_order() or self._other_delay()):
            doubts.setdefault(self._key, why)
            doubts[_IDLE] = why
        if self._only_idle_is_unnamed():
            doubts[_IDLE] = "Its header alone is not understood, so it may hold a set-up or a break."
        return doubts

    def _other_order(self) -> str:
        stage = self._stage
        if any("ranked" in ideas(header) for header in self._region.headers.values()):
            return "The headers speak of priorities or batches, so customers may be served in another order."
        if not self._is_one_formula() and any(self._is_in_a_batch(self._rows[row]) for row in self._wrong):
            return "Some customers begin and end together, so they may be served in batches."
        overtakes = np.any(np.diff(stage.begin[self._rows]) < -NOISE) and len(self._wrong) > 1
        if overtakes and stage.most_at_once <= self._servers and not self._is_one_formula():
            return "No services overlap, so customers may be served in another order than they came in."
        shows_no_queue = self._key == _END and not stage.roles.keys() & {"wait", "idle"}
        if shows_no_queue and np.nanmean(np.abs(stage.begin - stage.arrival) < NOISE) >= thresholds.FITS_WELL:
            return "Hardly anyone waits, so there may be more servers, or no waiting room."
        return ""

    def _other_delay(self) -> str:
        late = {row: gap for row in self._wrong if (gap := self._lateness(self._key, row)) > 0}
        if not late or any((self._key, row) in self._reading.located.live for row in late):
            return ""
        if self._are_lags(list(late.values())):
            return "The starts are only a little late, as when times are taken with a watch."
        if self._notes_tell_of({round(self._stage.begin[self._rows[row]], 6) for row in late}):
            return "The sheet speaks of a break, a set-up or this very time, so the server may be away."
        return ""

    def _are_lags(self, delays: Sequence[float]) -> bool:
        stage = self._stage
        usual = np.nanmedian(stage.end - stage.begin)
        is_fine = len(delays) > 1 and usual > stage.step / thresholds.LAG_SHARE**2
        has_seconds = stage.step < 1 and any(series.clock for series in stage.roles.values())
        return bool((has_seconds or is_fine) and max(delays) < thresholds.LAG_SHARE * usual)

    def _notes_tell_of(self, starts: set[float]) -> bool:
        """Whether some word speaks of a pause, or sentences outside the table name all these times."""
        page, times = self._region.page, set[float | None]()
        for row, column in page.texts:
            text = page.word(row, column)
            if "pause" in ideas(text):
                return True
            if row not in self._region.row_set and len(text.split()) > 3:
                times |= {parse_clock(time) or as_number(time) for time in _TIME_IN_TEXT.findall(text)}
        return starts <= times

    def _is_made_up(self, key: str, row: int) -> bool:
        """Whether a cell is late by just the time in a column that no header gives a role."""
        region, stage = self._region, self._stage
        between = range(min(stage.columns), max(stage.columns))
        unnamed = [
            column for column in between if column in region.headers and not region.meaning(column).roles
        ]
        extras = (region.page.numbers.get((region.rows[self._rows[row]], column)) for column in unnamed)
        return bool(stage.named_roles) and any(
            abs(extra - self._lateness(key, row)) < NOISE for extra in filter(None, extras)
        )

    def _only_idle_is_unnamed(self) -> bool:
        named = self._stage.named_roles
        return "idle" not in named and len(named) >= thresholds.FEWEST_NAMED_ROLES

    def _is_one_formula(self) -> bool:
        """Whether most of the column has the formula of its departing cells, which then states its rule."""
        dragged = self._reading.located.dragged((self._key, self._wrong[-1]))
        return 2 * len(dragged) > len(self._reading.rows[self._key])

    def _lateness(self, key: str, row: int) -> float:
        found = as_number(self._reading.found[key, row])
        expected = as_number(self._reading.judgement.expected[key, row])
        return 0.0 if found is None or expected is None else found - expected

    def _same_server(self, row: int) -> Mask:
        chosen = np.array(self._stage.servers.chosen or [0] * len(self._stage.begin))
        return np.asarray(chosen == chosen[row])

    def _is_in_a_batch(self, row: int) -> bool:
        begin, end = self._stage.begin, self._stage.end
        together = (np.abs(begin - begin[row]) + np.abs(end - end[row]) < NOISE) & self._same_server(row)
        # Two rows with the same start alone may be a slip. So may one that begins on arrival with another.
        return bool(together.sum() > 1 and np.any(begin[together] > self._stage.arrival[together] + NOISE))

    def _is_interrupted(self) -> bool:
        """Whether some service lasts longer than it needs by just the services that lie inside it."""
        begin, end, roles = self._stage.begin, self._stage.end, self._stage.roles
        service = roles["service"].values if "service" in roles else end - begin
        extra = end - begin - service
        for row in np.flatnonzero(extra > NOISE)[: thresholds.SAMPLE_ROWS]:
            inside = (begin > begin[row] + NOISE) & (end < end[row] - NOISE) & self._same_server(row)
            if abs(extra[row] - service[inside].sum()) < NOISE:
                return True
        return False
