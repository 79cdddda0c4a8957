"""Correctly worked models that `check` is not meant to know, and sheets that are no simulation."""

from functools import partial

from .draws import arrivals, drawn, times
from .formulas import Text
from .queues import outcomes, summary


def _inputs(work, mean=4):
    arrivals(work)
    drawn(work, "service", mean)
    return ([work.value(role, row) for row in range(work.length)] for role in ("arrival", "service"))


def _finish(work, begin, end="{begin}+{service}", first=None):
    work.column("begin", begin, first)
    work.column("end", end)
    outcomes(work)
    summary(work)


def out_of_turn(work, rule):
    came, needs = _inputs(work)
    ranks = [-row for row in range(work.length)]
    if rule != "last come":
        ranks = [work.rng.randint(1, 3) for _ in came]
        work.column("priority", ranks)
    now, left, begins, ends = came[0], dict(enumerate(needs)), {}, {}
    while left:
        now = max(now, min(came[row] for row in left))
        row = min((row for row in left if came[row] <= now), key=ranks.__getitem__)
        begins.setdefault(row, now)
        end = round(now + left[row], 8)
        cuts = [came[other] for other in left if ranks[other] < ranks[row] and came[other] < end]
        if rule == "preemption" and cuts:
            left[row], now = end - min(cuts), min(cuts)
        else:
            ends[row] = now = end
            del left[row]
    begins = [begins[row] for row in range(work.length)]
    if rule != "preemption":
        _finish(work, begins)
        return
    work.column("begin", begins)
    work.column("end", [ends[row] for row in range(work.length)])
    work.column("system", "{end}-{arrival}")
    work.column("wait", work.rng.choice(["ROUND({system}-{service},9)", "{begin}-{arrival}"]))
    summary(work)


def batches(work):
    size, everyone = work.rng.randint(2, 4), range(work.length)
    arrivals(work, 3)
    work.column("batch", [row // size + 1 for row in everyone], shown=0.7)
    needs = times(work, 2 * size)
    work.column("service", [needs[row // size] for row in everyone])
    begins = []
    for row in everyone:
        full = f"{{arrival@{min(row + size, work.length) - 1}}}"
        begins.append("{begin-}" if row % size else f"MAX({full},{{end-}})" if row else full)
    _finish(work, begins)


def set_ups(work):
    _inputs(work, 3)
    work.column("type", [Text(work.rng.choice("AB")) for _ in range(work.length)])
    work.column("setup", [0] + ["IF({type}={type-},0,{setup_each@0})"] * (work.length - 1), shown=0.7)
    work.parameter("setup_each", work.rng.randint(1, 3))
    if work.maybe():
        _finish(work, "MAX({arrival},{end-})+{setup}", first="{arrival}")
    else:
        _finish(work, "MAX({arrival},{end-})", "{begin}+{setup}+{service}", "{arrival}")


def breaks(work):
    """The server rests after every few customers, and the sheet says so."""
    _inputs(work, 3)
    every, rest = work.rng.randint(3, 6), work.rng.choice([3, 5, 10])
    work.column("pause", [0 if (row + 1) % every else rest for row in range(work.length)])
    _finish(work, "MAX({arrival},{end-}+{pause-})", first="{arrival}")


def event_list(work):
    now, free, events = 480 if work.clock else 0, 0, []
    for number, (gap, need) in enumerate(zip(times(work, 4), times(work, 3), strict=True), 1):
        now = round(now + gap, 8)
        free = round(max(now, free) + need, 8)
        events += [(now, 1, number), (free, -1, number)]
    clock, steps, numbers = zip(*sorted(events), strict=True)
    work.length = len(events)
    came, went = work.rng.choice([("A", "D"), (work.words["arrival"], work.words["end"])])
    work.column("clock", clock)
    work.column("event", [Text(came if step > 0 else went) for step in steps])
    work.column("customer", numbers, shown=0.7)
    work.column("present", f'{{present-}}+IF({{event}}="{came}",1,-1)', 1)
    work.column("queue", "MAX(0,{present}-1)")
    work.column("server", "MIN(1,{present})", shown=0.6)


def head_counts(work):
    work.clock, work.decimals = None, 0
    work.column("minute", range(1, work.length + 1))
    work.column("arrivals", [work.rng.randint(0, 6) for _ in range(work.length)])
    work.parameter("capacity", work.rng.randint(3, 4), work.maybe())
    work.column("present", "{queue-}+{arrivals}", "{arrivals}", shown=0.7)
    work.column("served", "MIN({present},{capacity@0})")
    work.column("queue", "{present}-{served}")
    work.total("arrivals", "served")


def no_simulation(work):
    rng, days = work.rng, range(1, work.length + 1)
    form, work.decimals = rng.choice(["time sheet", "sales", "marks"]), 0
    work.column("day" if form != "marks" else "customer", days)
    if form == "time sheet":
        work.clock = "all"
        work.column(start := rng.choice(["arrival", "begin"]), [rng.randint(460, 560) for _ in days])
        work.column("end", [rng.randint(960, 1080) for _ in days])
        work.column("pause", [rng.choice([30, 45, 60]) for _ in days])
        work.column("pause_worked", f"{{end}}-{{{start}}}-{{pause}}")
        work.words.chosen["pause_worked"] = work.words["total"]
    elif form == "sales":
        work.column("sold", [rng.randint(1, 40) for _ in days])
        work.column("price", [rng.randint(10, 90) / 4 for _ in days])
        work.column("revenue", "{sold}*{price}")
        work.column("cumulative", "{cumulative-}+{revenue}", "{revenue}")
        work.total("sold", "revenue")
    else:
        for role in ("mark_1", "mark_2", "mark_3"):
            work.column(role, [rng.randint(2, 20) for _ in days])
            work.words.chosen[role] = f"T{role[-1]}"
        work.words.chosen["customer"] = "#"
        work.column("total", "{mark_1}+{mark_2}+{mark_3}")


MODELS = {
    **{rule: partial(out_of_turn, rule=rule) for rule in ("last come", "priorities", "preemption")},
    "batches": batches,
    "set-up times": set_ups,
    "breaks": breaks,
    "event list": event_list,
    "head counts": head_counts,
    "no simulation": no_simulation,
}
