"""The (M,N) inventory table and the newsvendor table."""

from .draws import looked_up
from .work import BLANK


def inventory(work):
    """An order placed at the end of a cycle comes in the morning after its lead time has passed."""
    rng, period, backorders = work.rng, work.rng.randint(4, 7), work.maybe(0.7)
    work.clock, work.decimals, work.length = None, 0, period * rng.randint(3, 6)
    days, stated = range(work.length), work.medium != "formulas" or work.maybe(0.7)
    work.parameter("level", 2 * period + rng.randint(0, 3), stated)
    work.parameter("period", period, stated)
    cycles = work.maybe(0.6)
    work.column("cycle", [day // period + 1 for day in days], shown=cycles)
    work.column("day", [(day % period if cycles else day) + 1 for day in days])
    reviews = [day // period * period - 1 for day in days]
    comes = [
        f"IF({{lead@{at}}}={day - at - 1},{{order@{at}}},0)" if at > 0 else 0
        for day, at in enumerate(reviews)
    ]
    work.column("received", comes, shown=0.5)
    work.column("stock", "{left-}+{received}", rng.randint(3, 2 * period))
    looked_up(work, "demand", list(range(rng.randint(4, 6))))
    owed = "{demand}+{shortage-}" if backorders else "{demand}"
    work.column("left", f"MAX(0,{{stock}}-({owed}))", "MAX(0,{stock}-{demand})")
    work.column("shortage", f"MAX(0,{owed}-{{stock}})", "MAX(0,{demand}-{stock})")
    order = "{level@0}-{left}" + ("+{shortage}" if backorders else "")
    work.column("order", order)
    looked_up(work, "lead", [1, 2, 3])
    for role in ("order", "random_lead", "lead"):
        work.cells[role] = [work.cells[role][day] if (day + 1) % period == 0 else BLANK for day in days]
    work.slips += ["stock", "left", "demand", "shortage"]
    work.drags.append(("no MAX: negative shortage", "shortage", "{demand}-{stock}"))
    work.drags.append(("reversed subtraction", "left", "MAX(0,{demand}-{stock})"))
    if work.maybe():
        work.total("left", "demand")
    if work.maybe():
        work.statistic("mean left", "AVERAGE({left:})")


def newsvendor(work):
    rng = work.rng
    work.clock, work.decimals, work.length = None, 0, max(work.length, 12)
    stated, scale = work.medium != "formulas" or work.maybe(0.6), rng.choice([1, 100])
    amounts = {
        "price": rng.choice([50, 60, 75]),
        "cost": rng.choice([25, 33, 40]),
        "scrap": rng.choice([5, 10]),
    }
    for role, amount in amounts.items():
        work.parameter(role, amount / scale, stated)
    work.parameter("bought", rng.choice([60, 70, 80]), stated)
    work.column("day", range(1, work.length + 1))
    looked_up(work, "demand", list(range(40, 101, 10)))
    work.column("sold", "MIN({demand},{bought@0})", shown=0.4)
    work.column("revenue", "{sold}*{price@0}")
    penalised = work.maybe(0.6)
    work.column("forgone", "MAX(0,{demand}-{bought@0})*({price@0}-{cost@0})", shown=penalised)
    work.column("salvage", "MAX(0,{bought@0}-{demand})*{scrap@0}")
    work.column("outlay", "{bought@0}*{cost@0}", shown=0.5)
    work.column("profit", "{revenue}-{outlay}+{salvage}" + ("-{forgone}" if penalised else ""))
    work.slips += ["demand", "revenue", "salvage", "profit"]
    work.drags.append(("no MIN: more sold than bought", "revenue", "{demand}*{price@0}"))
    work.drags.append(("no MAX: negative salvage", "salvage", "({bought@0}-{demand})*{scrap@0}"))
    if work.maybe():
        work.total("revenue", "forgone", "salvage", "profit")
    if work.maybe():
        work.statistic("mean profit", "AVERAGE({profit:})")
