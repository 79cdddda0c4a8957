"""Random inputs: typed in, or looked up from random digits."""

from itertools import accumulate, pairwise

from .formulas import Text


def times(work, mean):
    if work.decimals:
        return [round(0.1 + work.rng.expovariate(1 / mean), work.decimals) for _ in range(work.length)]
    return [work.rng.randint(1, 2 * mean - 1) for _ in range(work.length)]


def looked_up(work, role, outcomes):
    """Adds the column with its random numbers and its lookup table."""
    rng, name = work.rng, role.replace("#", "")
    edges = [0, *sorted(rng.sample(range(5, 100, 5), len(outcomes) - 1)), 100]
    chances = [high - low for low, high in pairwise(edges)]
    digits = f"random_{role}"
    listed = {
        role.replace(role.split("#")[0], role.split("#")[0] + "_list"): outcomes,
        f"probability_{name}": [chance / 100 for chance in chances],
        f"cumulative_{name}": [total / 100 for total in accumulate(chances)],
    }
    style = work.words.habit("digits", ["ranges", "bounds", "fractions"])
    if style == "fractions":
        draws = [(rng.randrange(1000) * 10 + rng.randint(1, 9)) / 10000 for _ in range(work.length)]
        lows, highs = [edge / 100 for edge in edges[:-1]], [edge / 100 for edge in edges[1:]]
    else:
        first = work.words.habit("first digit", [0, 1])
        draws = [rng.randint(first, 99) for _ in range(work.length)]
        lows, highs = [edge + first for edge in edges[:-1]], [edge + first - 1 for edge in edges[1:]]
    work.cells[f"from_{name}"] = lows
    if style == "ranges":
        pairs = zip(lows, highs, strict=True)
        listed[f"range_{name}"] = [Text(f"{low:02}-{high % 100:02}") for low, high in pairs]
    else:
        listed |= {f"from_{name}": lows, f"to_{name}": highs}
    work.cells |= listed
    work.lists.append(list(listed))
    work.column(digits, draws)
    work.column(role, f"LOOKUP({{{digits}}},{{from_{name}:}},{{{next(iter(listed))}:}})")


def drawn(work, role, mean, lookup=None, shown=True):
    """Adds a column of times."""
    if lookup is None:
        lookup = work.words.habit("lookup", [True, False])
    if lookup and not work.decimals:
        looked_up(work, role, list(range(max(1, mean - 2), mean + work.rng.randint(2, 3))))
        work.slips.append(role)
    else:
        work.column(role, times(work, mean), shown=shown)


def arrivals(work, mean=4, lookup=None):
    """Adds the customers, their gaps and their arrivals."""
    work.parameter("opening", work.rng.choice([480, 540, 630, 780]) if work.clock else 0, shown=False)
    work.column("customer", range(1, work.length + 1), shown=0.9)
    drawn(work, "gap", mean, lookup, shown=0.8)
    first = "{opening@0}+{gap}" if work.clock else "{gap}"
    if work.maybe(0.6):
        first = work.cells["opening"][0]
        work.cells["gap"][0] = work.rng.choice([0, Text("-"), Text("")])
        if "random_gap" in work.cells:
            work.cells["random_gap"][0] = Text(work.rng.choice(["-", ""]))
    work.column("arrival", "{arrival-}+{gap}", first)
    if "gap" in work.main:
        work.slips.append("arrival")
        if not work.clock:
            work.drags.append(("arrivals not added up", "arrival", "{gap}"))
    else:
        work.cells["arrival"] = [work.value("arrival", row) for row in range(work.length)]
