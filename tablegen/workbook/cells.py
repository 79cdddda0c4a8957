"""Writes the cells of one column or figure: formulas with their values, inputs with their validation."""

from dataclasses import dataclass
from typing import Any

from tablegen.rules.evaluate import Values
from tablegen.rules.model import Allowed, Column, Entry, Role
from tablegen.workbook.copies import Copy
from tablegen.workbook.layout import Layout
from tablegen.workbook.styles import Styles
from tablegen.workbook.worksheet import ExactSheet


@dataclass(frozen=True)
class CellWriter:
    layout: Layout
    values: Values  # as this copy's formulas give them
    copy: Copy
    styles: Styles

    def write(self, sheet: ExactSheet, key: str, *looks: str) -> None:
        program = self.layout.program
        entry, table, first = program.entries[key], program.table_of(key), self.layout.place(key)
        down, right = (0, 1) if table and table.sideways else (1, 0)
        plain = self.styles(*looks, shown=entry.format)
        filled = self.styles(*looks, "input", shown=entry.format) if entry.allowed else plain
        empty = self.styles(*looks, "asked" if entry.role is Role.ANSWER else "scratch", shown=entry.format)
        blank, typed = self.copy.blank.get(key, ()), self.copy.typed.get(key, ())
        formula = self.layout.formulas(key) if entry.rule else None
        random = _random_formula(entry) if self.copy.live_random else ""
        for place, value in enumerate(self.values[key]):
            row, column = first.row + place * down, first.column + place * right
            if place in blank:
                sheet.put(row, column, None, empty)
            elif formula and place not in typed:
                sheet.put_formula(row, column, formula(place), plain, value)
            elif random and value is not None:
                sheet.put_formula(row, column, random, plain, value)
            else:
                sheet.put(row, column, value, plain if value is None and table else filled)
        last = self.layout.place(key, len(self.values[key]) - 1)
        area = (first.row, first.column, last.row, last.column)
        if entry.allowed and not entry.allowed.text and not random:
            sheet.data_validation(*area, _validation(entry.allowed))
        if entry.alert and not blank:
            for criteria, look in (("=", "fine"), ("<>", "alarm")):
                test = f'=LEFT({first.address},2){criteria}"OK"'
                sheet.conditional_format(
                    *area, {"type": "formula", "criteria": test, "format": self.styles(look)}
                )


def _random_formula(entry: Entry) -> str:
    if not isinstance(entry, Column) or entry.random_digits is None:
        return ""
    if not entry.random_digits:
        return "RAND()"
    return f"INT(RAND()*{10**entry.random_digits}){'+1' if entry.zero_is_last else ''}"


def _validation(allowed: Allowed) -> dict[str, Any]:
    least, most = allowed.least, allowed.most
    bounds: dict[str, Any] = {"criteria": ">=", "value": -(10**15) if least is None else least}
    if least is None:
        words = ""
    elif most is None:
        words = " above 0" if 0 < least < 1e-6 else f" of {least:g} or more"
    else:
        bounds = {"criteria": "between", "minimum": least, "maximum": most}
        words = f" from {least:g} to {'below 1' if 0.999 < most < 1 else f'{most:.15g}'}"
    return {
        "validate": "integer" if allowed.whole else "decimal",
        **bounds,
        "error_title": "That value does not fit",
        "error_message": f"Enter a {'whole ' * allowed.whole}number{words}.",
    }
