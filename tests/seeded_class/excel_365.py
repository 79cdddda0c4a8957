"""Saves work as Excel 365 does: each spill is one array formula, with the values that it gave.

XlsxWriter writes the cm attribute and its metadata as Excel does. The values were worked by hand.
"""

import io
import re

import xlsxwriter

from tests.seeded_class.handout import FIRST
from tests.seeded_class.notation import _with_cells, _with_inputs

_NEWER = (
    "BYROW CHOOSECOLS DROP HSTACK IFS LAMBDA LET MAP REDUCE SCAN SEQUENCE SORTBY TAKE VSTACK XLOOKUP XMATCH"
)


def as_stored(formula):
    """The names that LET and LAMBDA give are written in lower case."""

    def stored(found):
        word = found[0]
        if word.endswith("#"):
            return f"_xlfn.ANCHORARRAY({word[:-1]})"
        if word.islower() and word.isalpha():
            return f"_xlpm.{word}"
        return (
            f"_xlfn._xlws.{word}"
            if word in ("SORT", "FILTER")
            else "_xlfn." * (word in _NEWER.split()) + word
        )

    return re.sub(r'"[^"]*"|[\w!$.]+#?', stored, formula)


def spill(handout, heading, rule, sheet="Simulation", *, rows=None, width=1):
    """In the notation of notation.py, where [X#] is the spill that starts at the top of a column.

    Its brackets are taken, so <<1;2>> stands for {1;2}, and <1>Inputs for [1]Inputs.
    """

    def anchor(found):
        source = found[1] or ("Simulation" if sheet == "Summary" else sheet)
        return f"{source}!" * (source != sheet) + f"{handout.letters[source][found[2]]}{FIRST}#"

    rule = re.sub(r"\[(?:(\w+)!)?([^]]+)#\]", anchor, rule)
    if sheet == "Summary":
        cell, height = handout.statistics()[heading], 1
    else:
        first, last = rows or (1, handout.counts[sheet])
        cell, height = handout.cell(heading, first, sheet), last - first + 1
    area = (cell.row - 1, cell.column - 1, cell.row + height - 2, cell.column + width - 2)
    formula = as_stored(_with_cells(handout, _with_inputs(handout, rule, None), sheet, cell.row))
    return sheet, area, "=" + formula.replace("<<", "{").replace(">>", "}").replace("<1>", "[1]")


def saved_with(handout, spills):
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        for source in handout.book:
            sheet = book.add_worksheet(source.title)
            anchors = {}
            for _, area, formula in (one for one in spills if one[0] == source.title):
                value = source.cell(area[0] + 1, area[1] + 1).value
                sheet.write_dynamic_array_formula(*area, formula, None, value)
                anchors[area[0] + 1, area[1] + 1] = formula
            for cell in (cell for row in source.iter_rows() for cell in row if cell.value is not None):
                if cell.data_type == "f":
                    shown = handout.shown[source.title][cell.coordinate].value
                    sheet.write_formula(cell.coordinate, cell.value, None, "" if shown is None else shown)
                elif (cell.row, cell.column) not in anchors:
                    sheet.write(cell.coordinate, cell.value)
        for name, defined in handout.book.defined_names.items():
            book.define_name(name, f"={defined.attr_text}")
    return content.getvalue()
