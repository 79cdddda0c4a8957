"""Plants one mistake that can be proved from the sheet. Later cells follow from it."""

from .formulas import Text
from .work import SPANS, word_of


def plant(work):
    """(what, cells of which one must be blamed, cells that may be), or None if it left no clear trace."""
    shown = {*work.main, *work.stacked.values(), *(role for roles in work.lists for role in roles)}
    before, rules = work.values(), {role: list(cells) for role, cells in work.cells.items()}
    (way,) = work.rng.choices([_mistype, _drag, _miscount], [5, 4, 2])
    planted = way(work, shown)
    if not planted:
        return None
    what, role, changed = planted
    try:
        after = work.values()
    except ZeroDivisionError:
        return None

    def error(row):
        found = after[role, row]
        return min(abs(found - before[role, row]), abs(found - work.result(rules[role][row], row)))

    if max(map(error, changed)) < 0.2:
        return None
    must = {(role, row) for row in changed if error(row) > 1e-6}
    # A negative time is wrong in any model, even where it follows from the mistake.
    negative = {cell for cell, value in after.items() if word_of(cell[0]) in SPANS and value < 0}
    may = negative | {(role, row) for row in changed}
    if role == "wait" and "{wait}" in rules["system"][-1]:
        # Such a time in system no longer agrees with the end and the arrival.
        may |= {("system", row) for row in changed}
    return what, must, may


def _mistype(work, shown):
    roles = [role for role in work.slips if role in shown]
    if not roles:
        return None
    role, row = work.rng.choice(roles), work.rng.randrange(2, work.length - 1)
    value = work.value(role, row)
    if isinstance(value, Text) or (value == 0 and word_of(role) == "end"):
        return None
    step = work.rng.choice([1, 2, 3, 5, 10])
    if word_of(role) in ("wait", "system", "idle", "profit") and value > step and work.maybe():
        step = -step
    work.cells[role][row] = value + step
    return f"mistyped {word_of(role)}", role, [row]


def _drag(work, shown):
    drags = [drag for drag in work.drags if drag[1] in shown]
    if not drags:
        return None
    what, role, formula = work.rng.choice(drags)
    cells = work.cells[role]
    changed = range(0 if cells[0] == cells[1] and "-}" not in formula else 1, work.length)
    for row in changed:
        cells[row] = formula
    return what, role, changed


def _miscount(work, _shown):
    """A figure too large for any definition: a mean above the column's largest, a total above its sum."""
    figures = [(role, column, "total") for column, role in work.totals.items()]
    figures += [(role, label[5:], "mean") for label, role in work.statistics.items() if label[:5] == "mean "]
    if not figures:
        return None
    role, column, kind = work.rng.choice(figures)
    if kind == "total":
        work.cells[role] = [round(work.value(role, 0) + work.rng.choice([2, 9, 10, 20]), 2)]
    else:
        work.cells[role] = [f"SUM({{{column}:}})"]
    return f"wrong {kind}", role, [0]
