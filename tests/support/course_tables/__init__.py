"""Invented, model-written simulation tables in the manner of students' work, one for each seed.

Nothing of tablegen's is used, so they test `check` from outside. Every third seed has a planted mistake.
`python -m tests.support.course_tables SEED` writes the file of one seed.
"""

import random
from typing import NamedTuple

from . import queues, stock, unknown
from .files import as_csv, as_workbook
from .layout import Layout
from .mistakes import plant
from .work import Work

KNOWN = {
    "one server": (queues.one_server, 5),
    "several servers": (queues.several_servers, 4),
    "stages": (queues.stages, 2),
    "lost customers": (queues.lost_customers, 2),
    "draws in a list": (queues.draws_in_a_list, 1),
    "observed": (queues.observed, 1),
    "inventory": (stock.inventory, 1.5),
    "newsvendor": (stock.newsvendor, 1.5),
}


class Mistake(NamedTuple):
    """At least one cell of `must` is to be blamed, and none outside `may`. Each is (sheet, address)."""

    what: str
    must: frozenset
    may: frozenset


class Table(NamedTuple):
    """`kind` is a key of KNOWN, or "unknown: " and the model."""

    name: str
    content: bytes
    kind: str
    mistake: Mistake | None


def is_wrong(seed):
    return seed % 3 == 2


def table(seed):
    rng = random.Random(seed)
    if not is_wrong(seed) and rng.random() < 0.25:
        name, build = rng.choice(list(unknown.MODELS.items()))
        kind = f"unknown: {name}"
    else:
        (kind,) = rng.choices(list(KNOWN), [weight for _, weight in KNOWN.values()])
        build = KNOWN[kind][0]
    while True:
        work = Work(rng)
        build(work)
        planted = plant(work) if is_wrong(seed) else None
        if planted or not is_wrong(seed):
            break
    layout = Layout(work)
    mistake = None
    if planted:
        what, must, may = planted
        mistake = Mistake(what, layout.addresses(must), layout.addresses(may))
    if work.medium == "csv":
        return Table(f"table-{seed}.csv", as_csv(layout), kind, mistake)
    return Table(f"table-{seed}.xlsx", as_workbook(layout), kind, mistake)
