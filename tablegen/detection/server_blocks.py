"""Finds servers who have a block of columns each, and joins those into one column for each role."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tablegen.detection import thresholds
from tablegen.detection.headers import OUTCOMES, Meaning, ideas
from tablegen.detection.server_columns import Servers
from tablegen.detection.time_scales import Mask, Series, previous

Parallel = list[Series]  # the columns of one role, a server's each
Chosen = list[int | None]


def blocks(pool: Sequence[Series]) -> tuple[list[Series], Servers] | None:
    """All the columns, with the servers' joined into one each; and those servers."""
    for moments in (_by_headers(pool), *_by_use(pool)):
        if moments and (chosen := _chosen(moments)):
            joined = [*moments, *_other_roles(_without(pool, moments), chosen, len(moments[0]))]
            columns = _without(pool, joined) + [_as_one(parallel, chosen) for parallel in joined]
            return columns, Servers(_names(moments), chosen)
    return None


def _without(pool: Sequence[Series], joined: Sequence[Parallel]) -> list[Series]:
    return [series for series in pool if not any(series in parallel for parallel in joined)]


def _used(series: Series) -> Mask:
    return np.asarray(series.filled & (series.values != 0))


def _new(series: Series) -> Mask:
    """The rows in which it has a time that is not the one above, carried down."""
    return np.asarray(_used(series) & (series.values != previous(series.values)))


def _by_headers(pool: Sequence[Series]) -> list[Parallel]:
    """Several ends, and as many starts if the servers do not share a column of those."""
    begins, ends = ([s for s in pool if s.meaning.first == role] for role in ("begin", "end"))
    if len(begins) == len(ends) > 1:
        pairs = [pair for pair in zip(begins, ends, strict=True) if _used(pair[1]).any()]
        return list(map(list, zip(*pairs, strict=True)))
    # "End" and "Leaves" are two things, where "Able ends" and "Baker ends" are one.
    words = {tuple(word for word in end.header.casefold().split() if "end" in ideas(word)) for end in ends}
    return [ends] if len(ends) > 1 == len(words) else []


def _by_use(pool: Sequence[Series]) -> Iterator[list[Parallel]]:
    """Groups of rising columns that are filled in the same rows, where the groups share the rows out."""
    groups: list[list[Series]] = []
    for series in filter(_may_be_one_servers, pool):
        if group := next((group for group in groups if _are_used_alike(group[0], series)), None):
            group.append(series)
        else:
            groups.append([series])
    teams = (_team_from(groups[start:]) for start in range(len(groups)))
    for team in sorted(
        teams, key=lambda team: -sum(int(_used(group[0]).sum()) + len(group) for group in team)
    ):
        if len({*map(len, team)}) == 1:
            yield list(map(list, zip(*team, strict=True)))


def _may_be_one_servers(series: Series) -> bool:
    used, said = _used(series), series.meaning
    is_a_moment = (series.rises or used.sum() < 3) and not (
        said.sure and said.first not in ("begin", "end", "server")
    )
    return bool(used.any() and not used[1:].all() and is_a_moment and np.nanmax(series.values) != 1)


def _are_used_alike(first: Series, second: Series) -> bool:
    """A first start of 0 looks like none, so the first row is skipped."""
    mine, theirs = _used(first), _used(second)
    return bool(np.sum(mine[1:] != theirs[1:]) <= min(1, (mine & theirs).sum() - 1))


def _team_from(groups: Sequence[list[Series]]) -> list[list[Series]]:
    team, covered = [groups[0]], _used(groups[0][0])
    for group in groups[1:]:
        if np.sum((used := _used(group[0])) & covered) <= min(1, used.sum() - 1):
            team, covered = [*team, group], covered | used
    return team


def _chosen(moments: Sequence[Parallel]) -> Chosen:
    """Each row's server, if most rows have just one, and each server has some row alone."""
    new, used = (
        np.sum([list(map(marks, parallel)) for parallel in moments], axis=0) for marks in (_new, _used)
    )
    servers = np.count_nonzero(new, axis=0)
    are_shared_out = (
        np.mean(servers == 1) >= thresholds.FITS and np.mean(servers > 1) <= 1 - thresholds.FITS_WELL
    )
    if len(new) < 2 or not are_shared_out or not new[:, servers == 1].any(axis=1).all():
        return []
    return [int(row.argmax()) if row.any() else None for row in (2 * new + used).T]


def _other_roles(spare: Sequence[Series], chosen: Chosen, count: int) -> list[Parallel]:
    """The servers' lengths of service and outcomes: by their headers, or by the rows that they fill."""
    found: list[Parallel] = []
    for role in ("service", *OUTCOMES):
        named = [series for series in spare if series.meaning.first == role]
        owned = [series for series in named if _owner(series, chosen) is not None]
        if len(parallel := owned if len(owned) > 1 else named) == count:
            found.append(parallel)
    return found + _by_owner(_without(spare, found), chosen, count)


def _by_owner(spare: Sequence[Series], chosen: Chosen, count: int) -> list[Parallel]:
    own = [[series for series in spare if _owner(series, chosen) == server] for server in range(count)]
    return [
        list(parallel)
        for parallel in zip(*own, strict=False)
        if len({s.meaning.first for s in parallel}) == 1
    ]


def _owner(series: Series, chosen: Chosen) -> int | None:
    """The one server in whose rows alone a column has values."""
    owners = {chosen[row] for row in np.flatnonzero(_used(series))}
    return owners.pop() if len(owners) == 1 else None


def _as_one(parallel: Parallel, chosen: Chosen) -> Series:
    values = [np.nan if server is None else parallel[server].values[row] for row, server in enumerate(chosen)]
    meanings = [series.meaning for series in parallel if series.meaning.first not in ("", "server")]
    return replace(
        max(parallel, key=lambda series: series.clock),
        columns=tuple(series.columns[0] for series in parallel),
        values=np.array(values),
        meaning=max(meanings, key=lambda meaning: meaning.sure, default=Meaning()),
        picks=tuple(parallel[server or 0].columns[0] for server in chosen),
    )


def _names(moments: Sequence[Parallel]) -> list[str]:
    """What the headers of each server's block say, and those of the others do not."""
    words = [" ".join(series.header for series in block).split() for block in zip(*moments, strict=True)]
    return [_own_word(own, words) or f"Server {number}" for number, own in enumerate(words, 1)]


def _own_word(own: list[str], everyones: list[list[str]]) -> str:
    first = next((word for word in own if sum(word in words for words in everyones) == 1), "")
    return first if first.isalpha() else ""
