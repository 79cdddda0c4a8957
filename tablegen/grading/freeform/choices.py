"""Works out by what rule a table chooses among free servers, and blames the rare departure from it."""

import math
from collections.abc import Callable

from tablegen.grading.freeform.found import Found
from tablegen.grading.freeform.judging import Conventions, carrier
from tablegen.grading.freeform.series import NOISE
from tablegen.grading.freeform.tracks import Blame, Judgement
from tablegen.rules.slips import Slip

# A table that chooses at random passes for one with a rule less often than this.
_CHANCE = 0.0005
Policy = Callable[[dict[int, float]], int]


def judge_choices(table: Found, how: Conventions, result: Judgement, required: str | None) -> None:
    """`required` is a scenario's `server_choice`, where there is one."""
    servers = how.servers
    if servers.count == 1 or not servers.chosen or how.own_lines:
        return
    choices = _open_choices(how, result)
    policies = _policies(how, choices)
    misses = {
        name: {index: best for index, free in choices.items() if (best := policy(free)) != servers.of(index)}
        for name, (_, policy) in policies.items()
    }
    rule = required or min(misses, key=lambda name: len(misses[name]))
    if (
        rule not in misses
        or not choices
        or not (required or _is_beyond_chance(len(misses[rule]), len(choices)))
    ):
        result.assumed.append("Of several free servers, any may be chosen.")
        return
    said = f"Of several free servers, {policies[rule][0]}."
    result.assumed.append(said)
    for index, best in misses[rule].items():
        role = "server" if servers.column else carrier(table)
        column = servers.column or table.reading.roles[role].column(index)
        name = servers.names[best].removeprefix("server ")
        result.blame(
            Blame(
                role,
                index,
                column,
                name,
                Slip.WRONG_SERVER,
                words=f"{said} Here that is {servers.names[best]}.",
            )
        )


def _is_beyond_chance(misses: int, choices: int) -> bool:
    chance = (
        sum(math.comb(choices, n) for n in range(misses + 1)) / 2**choices if misses <= choices / 12 else 1
    )
    return not misses or chance <= _CHANCE


def _open_choices(how: Conventions, result: Judgement) -> dict[int, dict[int, float]]:
    """The rows with a clear choice, and since when each of the free servers has been so."""
    # Rows after a mistake may rest on either its wrong value or its right one.
    first_blamed = min(
        (b.index for b in result.blames if b.role in ("arrival", "begin", "end", "server")), default=math.inf
    )
    choices = {}
    for index, frees in result.free_before.items():
        arrival = result.own["arrival"][index]
        known = {server: at for server, at in enumerate(frees) if at is not None}
        if arrival is None or len(known) < len(frees) or index >= first_blamed:
            continue
        free = {server: at for server, at in known.items() if at < arrival}
        ties = any(abs(at - arrival) <= result.slack + NOISE for at in known.values())
        if (
            len(free) > 1
            and not ties
            and len(set(free.values())) == len(free)
            and how.servers.of(index) in free
        ):
            choices[index] = free
    return choices


def _policies(how: Conventions, choices: dict[int, dict[int, float]]) -> dict[str, tuple[str, Policy]]:
    names = how.servers.names
    offered = [
        [how.servers.of(i) == s for i, free in choices.items() if s in free] for s in range(len(names))
    ]
    ranking = sorted(range(len(names)), key=lambda s: -sum(offered[s]) / max(1, len(offered[s])))
    first = ", then ".join(names[server] for server in ranking[:-1])
    return {
        "first": (f"{first} comes first", lambda free: min(free, key=ranking.index)),
        "longest_idle": ("the one idle longest is chosen", lambda free: min(free, key=free.__getitem__)),
        "last_busy": ("the one that was busy last is chosen", lambda free: max(free, key=free.__getitem__)),
    }
