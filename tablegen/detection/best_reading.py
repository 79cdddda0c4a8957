"""Tries a stage with each likely number of servers and order of rows, and takes what holds best."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tablegen.detection import thresholds
from tablegen.detection.other_models import Signs
from tablegen.detection.queue_readings import SERVER, StageReader
from tablegen.detection.readings import Reading, cells
from tablegen.detection.server_columns import Servers, stated_count
from tablegen.detection.time_scales import NOISE
from tablegen.grading.matching import as_number
from tablegen.rules.model import MAIN


class Choice(NamedTuple):
    reading: Reading
    rows: Sequence[int]  # the region's, in the reading's order
    team: Servers


def best_reading(reader: StageReader, servers: int | None) -> Choice:
    """`servers` is how many the user says there are."""
    choices: list[Choice] = []
    for team, is_guess in _teams(reader, servers):
        for rows, order in orders(reader):
            reading = _read(reader, team, rows).assuming(order)
            if not reading.wrong:
                return Choice(_with_choice_rule(reader, reading, team), rows, team)
            if not is_guess or reading.departures <= 1:
                choices.append(Choice(reading, rows, team))
    best = max(choices, key=lambda choice: choice.reading.merit)
    reading = best.reading
    if servers and _fits_fewer_servers(reader, servers):  # That is one mistake, which explains it all.
        reading = reading.stated(f"{MAIN}.{reader.decision}")
    signs = Signs(reading, reader.region, reader.stage, reader.decision, best.rows, best.team.count)
    return best._replace(reading=replace(reading, doubts=signs.doubts()))


def _read(reader: StageReader, team: Servers, rows: Sequence[int]) -> Reading:
    reading = reader.reading(team, rows)
    if "service" not in reader.stage.roles:  # Then nothing says when a service should end.
        reading = reading.given("end", cells(reader.ends[rows]))
    return reading.under_own_conventions()


def _fits_fewer_servers(reader: StageReader, servers: int) -> bool:
    fewer = (reader.reading(Servers.unnamed(count), reader.rows) for count in range(1, servers))
    key = f"{MAIN}.{reader.decision}"
    return not reader.stage.servers.chosen and any(key not in reading.wrong for reading in fewer)


def team_of(reader: StageReader, count: int) -> Servers:
    """Those that the table shows, made up to `count`."""
    shown = reader.stage.servers
    return shown.padded(count) if shown.chosen else Servers.unnamed(count or 1)


def _teams(reader: StageReader, count: int | None) -> Iterator[tuple[Servers, bool]]:
    """Each with whether it is a guess, which neither the user nor the sheet supports."""
    if count or reader.stage.servers.count > 1:
        yield team_of(reader, count or 0), False
        return
    stated, most = stated_count(reader.region), min(reader.stage.most_at_once, thresholds.MOST_SERVERS)
    first = stated if most > 1 and not reader.earlier else 1
    yield Servers.unnamed(first), False
    for other in sorted({1, stated, most} - {first}):
        if other == stated or _shows_a_full_house(reader, Servers.unnamed(other)):
            yield Servers.unnamed(other), other not in (1, stated)


def _shows_a_full_house(reader: StageReader, team: Servers) -> bool:
    """Whether some wait for the first of these servers to be free, or are lost."""
    begin = reader.stage.begin
    waits = (begin > reader.stage.arrival + NOISE) & (np.abs(begin - team.free_times(reader.ends)) < NOISE)
    return bool(waits.sum() > 1 or reader.lost)


def orders(reader: StageReader) -> Iterator[tuple[list[int], str]]:
    """The different orders in which the rows may be meant, each with words that say it was assumed."""
    stage, seen = reader.stage, [reader.rows]
    yield reader.rows, ""
    if stage.repeats_the_gaps or stage.has_gaps_for_arrivals:
        return
    numbers = np.array([reader.region.customer(row) or np.nan for row in range(len(stage.end))])
    for words, ranks in (("by their numbers", numbers), ("in the order of arrival", stage.arrival)):
        rows = sorted(reader.rows, key=ranks.round(6).__getitem__)
        if not np.isnan(ranks[rows]).any() and rows not in seen:
            seen.append(rows)
            yield rows, f"Customers are taken {words}."


def _with_choice_rule(reader: StageReader, reading: Reading, team: Servers) -> Reading:
    """Under the table's own way to choose between two free servers, if it holds too often to be chance."""
    if not team.column or team.count != 2 or reader.lost:
        return reading
    meant = reading.judgement.meant
    first, second, arrival = (
        np.array(list(map(as_number, meant[f"{MAIN}.{name}"])), float)
        for name in ("free_1", "free_2", "arrival")
    )
    chosen = [meant[SERVER][row] for row in np.flatnonzero(np.maximum(first, second) <= arrival)]
    if len(chosen) < thresholds.FEWEST_CHOICES or chosen.count(1) != len(chosen) - 1:
        return reading
    rule = f"1 if max(free_1, free_2) <= arrival else ({reading.column('server').rule})"
    about = f"{team.names[0]} comes first in all the other rows where both are free"
    return reading.with_rule(SERVER, rule, about=about)
