"""Turns a formula written with headings into one that is dragged down a column.

[X] is the cell in this row, [X-] the one above, [X^] all those above and [X:] the column, on another sheet if
written [Sheet!X:]. {X} is a setting, {Table|X} a column on Inputs, and {Table@[X]} a draw with that number.
A pair of formulas is one for the first row and one for the rest.
"""

import re

from tests.seeded_class.handout import FIRST, HEADINGS


def drag(handout, rules, sheet="Simulation", lookup="LOOKUP"):
    for heading, rule in rules.items():
        if heading in handout.letters[sheet]:
            first, rest = (rule, rule) if isinstance(rule, str) else rule
            first, rest = (_with_inputs(handout, one, lookup) for one in (first, rest))
            for number in range(1, handout.counts[sheet] + 1):
                text = _with_cells(handout, rest if number > 1 else first, sheet, HEADINGS + number)
                handout.cell(heading, number, sheet).value = f"={text}"


def statistic(handout, rule, rule_of=None):
    """Here <X> is another statistic: its cell if that is asked, and else `rule_of` it, written out."""
    cells = handout.statistics()

    def written(text):
        return re.sub(r"<([A-Z][a-z ]+)>", other, text)

    def other(found):
        return cells[found[1]].coordinate if found[1] in cells else f"({written(rule_of(found[1]))})"

    return "=" + _with_cells(handout, _with_inputs(handout, written(rule), None), "Summary", None)


def _with_cells(handout, rule, sheet, row):
    def address(found):
        source = found[1] or ("Simulation" if sheet == "Summary" else sheet)
        letter, last = handout.letters[source][found[2]], HEADINGS + handout.counts[source]
        prefix = "" if source == sheet else f"{source}!"
        if found[3] == ":":
            return f"{prefix}${letter}${FIRST}:${letter}${last}"
        above = f"{letter}{row - 1}"
        return prefix + {"": f"{letter}{row}", "-": above, "^": f"{letter}${HEADINGS}:{above}"}[found[3]]

    return re.sub(r"\[(?:(\w+)!)?([^]]+?)([-^:]?)\]", address, rule)


def _fixed(*cells):
    return "Inputs!" + ":".join(f"${cell.column_letter}${cell.row}" for cell in cells)


def _span(cells):
    return _fixed(cells[0], cells[-1])


def _with_inputs(handout, rule, lookup):
    def address(found):
        name, sign, rest = found.groups()
        if sign == "@":
            return _draw(handout.block(name), rest, lookup)
        return _span(handout.block(name).columns[rest]) if sign else _fixed(handout.inputs[name][1])

    return re.sub(r"\{([^}@|]+)([@|]?)([^}]*)\}", address, rule)


def _draw(block, number, lookup):
    given = {label: _fixed(cell) for label, cell in block.parameters.items()}
    if block.kind == "constant":
        return given["Always"]
    if block.kind == "whole":
        low, high = given["Lowest"], given["Highest"]
        if lookup == "LOOKUP":
            return f"{low}+INT({number}*({high}-{low}+1))"
        low, high = (block.parameters[label].value for label in ("Lowest", "Highest"))
        return f"ROUNDDOWN({number}*{high - low + 1},0)+{low}"
    if block.kind == "exponential":
        return f"-LN(1-{number})" + (f"/{given['Rate']}" if "Rate" in given else f"*{given['Mean']}")
    values, digits = next(iter(block.columns.values())), "From" in block.columns
    starts = block.columns["From" if digits else "Random Numbers From"]
    if lookup == "LOOKUP":
        return f"LOOKUP({number},{_span(starts)},{_span(values)})"
    if lookup == "INDEX":
        return f"INDEX({_span(values)},MATCH({number},{_span(starts)},1))"
    text = _fixed(values[-1])
    for value, end in reversed(
        [*zip(values, block.columns["To" if digits else "Up to, Not Including"], strict=True)][:-1]
    ):
        test = f"<={end.value}" if digits else f"<{_fixed(end)}"
        text = f"IF({number}{test},{_fixed(value)},{text})"
    return text
