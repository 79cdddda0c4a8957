"""Writes laid-out work as a workbook or as CSV."""

import csv
import datetime
import io

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from .formulas import REFERENCE, Text, rows
from .work import INSTANTS, SPANS, is_time, word_of

DAY = 1440


class _Unwritable(Exception):
    """The formula needs what the sheet does not show, so its value is typed."""


def _is_clock(work, role):
    return is_time(role) if work.clock == "all" else bool(work.clock) and word_of(role) in INSTANTS


def _spelt(layout, formula, row, in_days):
    """The formula with addresses. A column that is not shown is replaced by its own formula."""
    work = layout.work

    def address(found):
        role, mark = found.groups()
        covered = rows(mark, row, len(work.cells[role]))
        scale = f"/{DAY}" if in_days and word_of(role) in SPANS else ""
        if (role, 0) not in layout.places:
            cell = work.cells[role][0 if mark in ("^", ":") else covered[0]]
            if mark == "" and isinstance(cell, str):
                return f"({_spelt(layout, cell, row, in_days)})"
            if len(work.cells[role]) > 1:
                raise _Unwritable
            return f"({cell}/{DAY})" if scale or _is_clock(work, role) else f"{cell:g}"
        if scale and mark == ":":
            raise _Unwritable
        fixed = mark == ":" or len(work.cells[role]) == 1
        sheet, *first = layout.places[role, covered[0]]
        text = xl_rowcol_to_cell(*first, fixed or mark == "^", fixed)
        if mark in ("^", ":"):
            text += ":" + xl_rowcol_to_cell(*layout.places[role, covered[-1]][1:], fixed, fixed)
        return (f"'{layout.sheets[sheet]}'!" if sheet else "") + text + scale

    return REFERENCE.sub(address, formula)


def _formula(layout, role, row):
    work = layout.work
    cell = work.cells[role][row]
    if work.medium != "formulas" or not isinstance(cell, str) or not REFERENCE.search(cell):
        return None
    named = [role, *(name for name, _ in REFERENCE.findall(cell))]
    in_days = work.clock == "instants" and any(word_of(name) in INSTANTS for name in named)
    if work.clock == "instants" and not in_days and any((name, 0) not in layout.places for name in named):
        return None
    if work.clock and word_of(role) in ("server", "served", "lost", "present"):
        return None  # Ties between fractions of a day fall either way.
    try:
        text = _spelt(layout, cell, row, in_days)
    except _Unwritable:
        return None
    if in_days and word_of(role) in SPANS:
        return None if '"' in text else f"=ROUND(({text})*{DAY},4)"
    return "=" + text


def _cells(layout):
    """(place, role, value, formula) of each cell, with times still in minutes."""
    work = layout.work
    values = work.values()
    zero = work.rng.choice([0] * 6 + [Text("-"), Text("")])
    if {"served", "lost"} & work.cells.keys():
        zero = 0  # There a dash stands for a lost customer.
    digits = work.rng.choice([2, 3, 4])
    named = "free#1" in work.cells and not any("#" in role for role in work.main) and work.maybe()
    for (role, row), place in layout.places.items():
        value, figure = values[role, row], role in work.statistics.values()
        if work.medium != "formulas" and not isinstance(value, Text):
            if (figure and work.clock != "all") or work.rounded:
                value = round(value, max(digits, 3) if work.rounded else digits)
            if value == 0 and role in ("wait", "idle", "shortage"):
                value = zero
            if role == "server" and named:
                value = Text("ABCD"[value - 1])
        yield place, role, value, _formula(layout, role, row)


def _shows_seconds(work, role):
    return bool(work.decimals) or role in work.statistics.values()


def as_workbook(layout):
    work, content = layout.work, io.BytesIO()
    book = xlsxwriter.Workbook(content, {"in_memory": True})
    book.set_properties({"created": datetime.datetime(2024, 1, 1)})
    count = 1 + max(place[0] for place in [*layout.labels, *layout.places.values()])
    sheets = [book.add_worksheet(name) for name in layout.sheets[:count]]
    if work.words.language in ("ar", "fa"):
        sheets[0].right_to_left()
    heading = book.add_format({"bold": work.maybe()})
    styles = {code: book.add_format({"num_format": code}) for code in ("[h]:mm:ss", "h:mm", "0.00", "0.0%")}
    for (sheet, row, column), last in layout.merges:
        sheets[sheet].merge_range(row, column, row, last, "", heading)
    for (sheet, row, column), label in layout.labels.items():
        sheets[sheet].write(row, column, label, heading)
    for (sheet, row, column), role, value, formula in _cells(layout):
        code = None
        if isinstance(value, Text):
            value = value.text
        elif _is_clock(work, role):
            long = _shows_seconds(work, role) or abs(value) >= DAY
            value, code = value / DAY, "[h]:mm:ss" if long else "h:mm"
        elif word_of(role) in ("waited", "utilisation"):
            code = work.words.habit("shares", ["0.0%", "0.00", None])
        elif work.decimals == 6 and is_time(role):
            code = "0.00"
        if formula:
            sheets[sheet].write_formula(row, column, formula, styles.get(code), value)
        elif value != "":
            sheets[sheet].write(row, column, value, styles.get(code))
    book.close()
    return content.getvalue()


def as_csv(layout):
    work, grid = layout.work, {}
    comma = work.words.language in ("es", "pt", "fr", "de", "tr", "ru") and work.maybe(0.7)

    def number(value):
        return f"{value:.10g}".replace(".", "," if comma else ".")

    for place, label in layout.labels.items():
        grid[place[1:]] = label if isinstance(label, str) else number(label)
    for place, role, value, _ in _cells(layout):
        if isinstance(value, Text):
            text = value.text
        elif _is_clock(work, role):
            minutes, seconds = divmod(round(abs(value) * 60), 60)
            text = f"{'-' * (value < -1e-6)}{minutes // 60}:{minutes % 60:02}"
            text += f":{seconds:02}" if _shows_seconds(work, role) else ""
        else:
            text = number(value)
        grid[place[1:]] = text
    height, width = (max(each) + 1 for each in zip(*grid, strict=True))
    content = io.StringIO()
    lines = ([grid.get((row, column), "") for column in range(width)] for row in range(height))
    csv.writer(content, delimiter=";" if comma else ",").writerows(lines)
    return content.getvalue().encode(work.rng.choice(["utf-8", "utf-8-sig"]))
