"""Which of several alike servers takes each customer, when the first listed free one does."""

import numpy as np

from tablegen.engine.trace import Indexes
from tablegen.scenario.distributions import Array

_BATCH = 50_000


def assign_servers(arrival: Array, service: Array, free: list[float]) -> Indexes:
    """`free` has the time at which each server is next free, and is kept up to date."""
    chosen = bytearray()
    for start in range(0, len(arrival), _BATCH):
        batch = slice(start, start + _BATCH)
        for now, work in zip(arrival[batch].tolist(), service[batch].tolist(), strict=True):
            earliest = min(free)
            if earliest > now:
                server = free.index(earliest)
                free[server] = earliest + work
            else:
                server = 0
                while free[server] > now:
                    server += 1
                free[server] = now + work
            chosen.append(server)
    return np.frombuffer(chosen, np.uint8).astype(np.intp)
