"""A plain .xlsx with the cells of a file in any other format."""

import io
import re
import warnings
from typing import Any

import xlsxwriter

from tablegen.reading import Book, Position, Sheet, TimeValue, Value
from tablegen.workbook.worksheet import ExactSheet

_LONGEST_NAME = 31
_LONGEST_FORMULA = 8192
# XlsxWriter then gives the newer functions the prefix that Excel's files need.
_OPTIONS = {"in_memory": True, "use_future_functions": True}
_LIBREOFFICE_ONLY = re.compile(r"\bORG\.(OPEN|LIBRE)OFFICE\.[\w.]+\(")


def sheet_names(book: Book) -> dict[str, str]:
    """Each sheet's name, and the nearest one that Excel allows."""
    names: dict[str, str] = {}
    for place, sheet in enumerate(book.sheets, 1):
        name = re.sub(r"[\[\]:*?/\\\x00-\x1f]", "_", sheet.name)[:_LONGEST_NAME].strip("'") or "Sheet"
        taken = name.lower() in map(str.lower, names.values())
        names[sheet.name] = f"{name[: _LONGEST_NAME - 6]} {place}" if taken else name
    return names


def rebuilt(book: Book) -> bytes:
    buffer, names = io.BytesIO(), sheet_names(book)
    with warnings.catch_warnings(action="ignore"), xlsxwriter.Workbook(buffer, _OPTIONS) as out:
        clock = out.add_format({"num_format": "[h]:mm:ss"})
        for sheet in book.sheets:
            page = out.add_worksheet(names[sheet.name], ExactSheet)
            for place in sorted(sheet.values.keys() | sheet.formulas.keys()):
                value = _typed_value(sheet, place) if book.kind == "csv" else sheet.values.get(place, "")
                formula = _for_excel(sheet.formulas.get(place, ""), names)
                _write(page, sheet, place, formula, clock if isinstance(value, TimeValue) else None, value)
            page.autofit(300)
        for name, target in book.names.items():
            if not name.startswith("_xlnm"):
                out.define_name(name, f"={_for_excel(target, names)}")
    return buffer.getvalue()


def _typed_value(sheet: Sheet, place: Position) -> Value:
    text, number = sheet.values[place], sheet.number(*place)
    return text if number is None or re.search(r"%|^0\d", str(text)) else number


def _for_excel(formula: str, names: dict[str, str]) -> str:
    """The formula with the sheets' new names, or "" where Excel can only have its value."""
    for old, new in names.items():
        if old != new:
            was, now = (name.replace("'", "''") for name in (old, new))
            formula = formula.replace(f"'{was}'!", f"{was}!").replace(f"{was}!", f"'{now}'!")
    return "" if len(formula) > _LONGEST_FORMULA or _LIBREOFFICE_ONLY.search(formula) else formula


def _write(page: ExactSheet, sheet: Sheet, place: Position, formula: str, style: Any, value: Value) -> None:
    row, column = place[0] - 1, place[1] - 1
    if not formula:
        page.put(row, column, value, style)
    elif last := sheet.arrays.get(place):
        # XlsxWriter fills the whole range, so one that claims more cells than the sheet has is not believed.
        if (last[0] - row) * (last[1] - column) > len(sheet.values):
            last = place
        page.write_array_formula(row, column, last[0] - 1, last[1] - 1, formula, style, value)
    else:
        page.write_formula(row, column, formula, style, value)
