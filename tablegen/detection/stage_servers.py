"""Finds who serves at a stage: by blocks of columns, a column of names, or when each is free."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tablegen.detection import thresholds
from tablegen.detection.headers import ideas
from tablegen.detection.regions import Region
from tablegen.detection.server_columns import Servers, by_free_times, named_in
from tablegen.detection.stages import Stage
from tablegen.detection.time_scales import NOISE, Series, agreement


def servers_of(
    region: Region, stage: Stage, stages: Sequence[Stage], spare: Sequence[Series], in_blocks: Servers | None
) -> Servers:
    servers = _named(region, stage, stages, spare) or Servers()
    if in_blocks and (len(stages) == 1 or stage.is_in_blocks):
        names = [servers.names[number] for number in in_blocks.order_in(servers)]
        servers = replace(in_blocks, names=names, column=servers.column) if names else in_blocks
    return _with_free_times(servers, stage, spare)


def _with_free_times(servers: Servers, stage: Stage, spare: Sequence[Series]) -> Servers:
    columns = [
        series
        for series in spare
        if series.meaning.allows("free") or series.meaning.first in ("end", "server")
    ]
    free = by_free_times(columns, np.where(stage.end > 0, stage.end, np.nan))
    if not free or not servers.chosen:
        return free or servers
    if not (order := servers.order_in(free)):
        return servers.padded(free.count)
    return replace(servers, free=[free.free[number] for number in order], free_is_after=free.free_is_after)


def _named(region: Region, stage: Stage, stages: Sequence[Stage], spare: Sequence[Series]) -> Servers | None:
    """Those of the column of labels that explains the starts best."""
    taken = {region.counter}.union(*(other.columns for other in stages))
    # "Server" may be the second half of "Waiting time: Customer, Server".
    idle = stage.outcomes()["idle"]
    taken |= {
        s.columns[0] for s in spare if not s.meaning.forced and agreement(s.values, idle) >= thresholds.FITS
    }
    scores: list[tuple[float, Servers]] = []
    for column in (column for column in region.headers if column not in taken):
        said = region.meaning(column)
        servers = named_in(region, column) if said.allows("server") else None
        if servers and (said.forced or _are_servers(region, stage, servers, len(stages))):
            scores.append((_fit(stage, servers) + said.evidence("server"), servers))
    return max(scores, key=lambda pair: pair[0], default=(0, None))[1]


def _fit(stage: Stage, servers: Servers) -> float:
    return agreement(stage.begin, np.maximum(stage.arrival, stage.free_times(servers)), _slack(stage))


def _slack(stage: Stage) -> float:
    return NOISE + stage.step * (stage.step <= thresholds.FINE_STEP or stage.is_rounded)


def _are_servers(region: Region, stage: Stage, servers: Servers, stages: int) -> bool:
    """Whether a column of labels names servers, and not their state or a kind of customer."""
    gain = _fit(stage, servers) - _fit(stage, Servers())
    is_a_state = all(
        name in ("0", "1") or ideas(name) & {"idle", "free", "utilisation"} for name in servers.names
    )
    if region.meaning(servers.column or 0).says("server"):
        return gain >= 0 or (not is_a_state and stages == 1)
    return gain > 0 and not is_a_state and _explain_the_starts(region, stage, servers)


def _explain_the_starts(region: Region, stage: Stage, servers: Servers) -> bool:
    rows, column = len(stage.begin), servers.column or 0
    is_near = any(column in region.touching(other) for other in stage.columns)
    is_likely = (is_near and 3 * servers.count <= rows) or "server" in ideas(region.headers[column])
    # Interrupted services can look like those of a second server.
    longer = (
        stage.end - stage.begin - stage.roles["service"].values if "service" in stage.roles else np.zeros(1)
    )
    fits = _fit(stage, servers) >= min(thresholds.FITS_NEARLY_ALWAYS, 1 - thresholds.SLIPS / rows)
    return bool(is_likely and fits and np.sum(longer > _slack(stage)) <= 1)
