"""Writes the cells of one column or figure: formulas with their values, inputs with their validation."""

import re
from dataclasses import dataclass, replace
from typing import Any

from tablegen.language import tr
from tablegen.rules.evaluate import Values
from tablegen.rules.model import Allowed, Column, Entry, Role
from tablegen.workbook.copies import Copy
from tablegen.workbook.formula_checks import check_formulas
from tablegen.workbook.layout import Layout
from tablegen.workbook.styles import Styles
from tablegen.workbook.worksheet import ExactSheet

_LONGEST_IN_VALIDATION = 255  # Excel's limit for a message, and for a list of words
_CLEAR_OF_ANSWERS = 10  # columns; a student may use the nearer ones, and the grader looks in them
_A_HAIR = 1e-6  # a limit this near 0 or 1 stands for "above 0" or "below 1"

Area = tuple[int, int, int, int]  # first row, first column, last row, last column


@dataclass(frozen=True)
class CellWriter:
    layout: Layout
    values: Values  # as this copy's formulas give them
    copy: Copy
    styles: Styles

    def write(self, sheet: ExactSheet, key: str, *looks: str) -> None:
        """Writes a column or a figure in the styles named by `looks`, with its validation and colours."""
        entry = self.layout.program.entries[key]
        random = _random_formula(entry) if self.copy.live_random else ""
        self._write_contents(sheet, key, looks, random)
        first, last = self.layout.place(key), self.layout.place(key, len(self.values[key]) - 1)
        area = (first.row, first.column, last.row, last.column)
        if entry.allowed and (entry.allowed.among or not entry.allowed.text) and not random:
            sheet.data_validation(*area, _validation(entry.allowed, self.layout))
        if check := self.copy.checks.get(key):
            self._colour_by_verdict(sheet, area, key, check)
        if entry.alert and not self.copy.blank.get(key):
            start = f"=LEFT({first.address},{len(fine := tr('OK'))})"
            self._colour_if(sheet, area, f'{start}="{fine}"', "fine")
            self._colour_if(sheet, area, f'{start}<>"{fine}"', "alarm")

    def _write_contents(self, sheet: ExactSheet, key: str, looks: tuple[str, ...], random: str) -> None:
        """Leaves each cell empty for the student, or gives it its formula, the `random` one, or its value."""
        program = self.layout.program
        entry, table, first = program.entries[key], program.table_of(key), self.layout.place(key)
        down, right = (0, 1) if table and table.sideways else (1, 0)
        plain, filled, empty = self._formats(entry, looks)
        without_value = plain if table else filled
        blank, typed = self.copy.blank.get(key, ()), self.copy.typed.get(key, ())
        formula = None
        if entry.rule:
            formula = self.layout.formulas(key)
            check_formulas(self.layout, key)
        for place, value in enumerate(self.values[key]):
            row, column = first.row + place * down, first.column + place * right
            if place in blank:
                sheet.put(row, column, None, empty)
            elif formula and place not in typed:
                sheet.put_formula(row, column, formula(place), plain, value)
            elif value is None:
                sheet.put(row, column, None, without_value)
            elif random:
                sheet.put_formula(row, column, random, plain, value)
            else:
                sheet.put(row, column, value, filled)

    def _formats(self, entry: Entry, looks: tuple[str, ...]) -> tuple[Any, Any, Any]:
        """The formats of a cell with a formula, of one with a typed value, and of one left to the student."""
        plain = self.styles(*looks, shown=entry.format)
        filled = self.styles(*looks, "input", shown=entry.format) if entry.allowed else plain
        empty = self.styles(*looks, "asked" if entry.role is Role.ANSWER else "scratch", shown=entry.format)
        return plain, filled, empty

    def _colour_by_verdict(self, sheet: ExactSheet, area: Area, key: str, check: str) -> None:
        """Colours a student's answers by the cells of `check`, which hold 1 for right and 0 for wrong."""
        if self.layout.program.table_of(key):
            verdict = self.layout.place(check).address
        else:
            verdict = self._verdict_beside(sheet, key, check)
        self._colour_if(sheet, area, f"=AND(ISNUMBER({verdict}),{verdict}=1)", "right")
        self._colour_if(sheet, area, f"=AND(ISNUMBER({verdict}),{verdict}=0)", "wrong")

    def _colour_if(self, sheet: ExactSheet, area: Area, test: str, look: str) -> None:
        sheet.conditional_format(*area, {"type": "formula", "criteria": test, "format": self.styles(look)})

    def _verdict_beside(self, sheet: ExactSheet, key: str, check: str) -> str:
        """Repeats a figure's verdict in a hidden cell of its own sheet, and gives that cell's address.

        Google Sheets lets a condition read no other sheet, even by a name.
        """
        figure, places = self.layout.place(key), map(self.layout.place, self.layout.program.entries)
        width = max(place.column for place in places if place.sheet == figure.sheet)
        beside = replace(figure, column=width + _CLEAR_OF_ANSWERS + figure.column)
        sheet.put_formula(beside.row, beside.column, self.layout.names[check], None, self.values[check][0])
        sheet.set_column(beside.column, beside.column, None, None, {"hidden": True})
        return beside.fixed


def _random_formula(entry: Entry) -> str:
    if not isinstance(entry, Column) or entry.random_digits is None:
        return ""
    if entry.between:
        return f"RANDBETWEEN({entry.between[0]},{entry.between[1]})"
    if not entry.random_digits:
        return "RAND()"
    return f"INT(RAND()*{10**entry.random_digits}){'+1' if entry.zero_is_last else ''}"


def _validation(allowed: Allowed, layout: Layout) -> dict[str, Any]:
    if allowed.among:
        words = list(map(tr, allowed.among))
        test, message = _among(words), tr("Enter one of: {words}.", words=tr(", ").join(words))
    else:
        test, message = _within(allowed, layout), _numbers_wanted(allowed, layout)
    message = f"{message} {allowed.why}".strip()[:_LONGEST_IN_VALIDATION]
    return {**test, "error_title": tr("That value does not fit"), "error_message": message}


def _among(words: list[str]) -> dict[str, Any]:
    """A drop-down list of the words; or no test, if Excel cannot hold them as one text with commas."""
    fits = len(",".join(words)) <= _LONGEST_IN_VALIDATION and not re.search('[,"]', "".join(words))
    return {"validate": "list", "source": words} if fits else {"validate": "any"}


def _within(allowed: Allowed, layout: Layout) -> dict[str, Any]:
    least, most = (
        f"={layout.names[limit]}" if isinstance(limit, str) else limit
        for limit in (allowed.least, allowed.most)
    )
    least, kind = -(10**15) if least is None else least, "integer" if allowed.whole else "decimal"
    if most is None:
        return {"validate": kind, "criteria": ">=", "value": least}
    return {"validate": kind, "criteria": "between", "minimum": least, "maximum": most}


def _numbers_wanted(allowed: Allowed, layout: Layout) -> str:
    def shown(limit: float | str) -> str:
        if isinstance(limit, str):
            return f"“{layout.program.entries[limit].title}”"
        return tr("below 1") if 1 - _A_HAIR < limit < 1 else f"{limit:.15g}"

    least, most = allowed.least, allowed.most
    kind = tr("a whole number") if allowed.whole else tr("a number")
    if least is not None and most is not None:
        return tr("Enter {kind} from {least} to {most}.", kind=kind, least=shown(least), most=shown(most))
    if most is not None:
        return tr("Enter {kind} of {most} or less.", kind=kind, most=shown(most))
    if least is None:
        return tr("Enter {kind}.", kind=kind)
    if not isinstance(least, str) and 0 < least < _A_HAIR:
        return tr("Enter {kind} above 0.", kind=kind)
    return tr("Enter {kind} of {least} or more.", kind=kind, least=shown(least))
