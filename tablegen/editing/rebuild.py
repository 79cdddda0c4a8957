"""A plain .xlsx with the cells of a file in any other format."""

import io
import re
import warnings

import xlsxwriter

from tablegen.reading import Book, Sheet, TimeValue

_LONGEST_NAME = 31


def sheet_names(book: Book) -> dict[str, str]:
    """Each sheet's name, and the nearest one that Excel allows."""
    names: dict[str, str] = {}
    for place, sheet in enumerate(book.sheets, 1):
        name = re.sub(r"[\[\]:*?/\\\x00-\x1f]", "_", sheet.name)[:_LONGEST_NAME].strip("'") or "Sheet"
        taken = name.lower() in map(str.lower, names.values())
        names[sheet.name] = f"{name[: _LONGEST_NAME - 6]} {place}" if taken else name
    return names


def rebuilt(book: Book) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings(action="ignore"), xlsxwriter.Workbook(buffer, {"in_memory": True}) as out:
        names = sheet_names(book)
        for sheet in book.sheets:
            _copy(sheet, out, names[sheet.name], typed=book.kind == "csv")
        for name, target in book.names.items():
            if not name.startswith("_xlnm"):
                out.define_name(name, f"={target}")
    return buffer.getvalue()


def _copy(sheet: Sheet, out: xlsxwriter.Workbook, name: str, *, typed: bool) -> None:
    page, clock = out.add_worksheet(name), out.add_format({"num_format": "[h]:mm:ss"})
    for row, column in sorted(sheet.values.keys() | sheet.formulas.keys()):
        value = sheet.values.get((row, column), "")
        style = clock if isinstance(value, TimeValue) else None
        if (
            typed
            and not re.search(r"%|^0\d", str(value))
            and (number := sheet.number(row, column)) is not None
        ):
            value = number
        if formula := sheet.formulas.get((row, column)):
            page.write_formula(row - 1, column - 1, formula, style, value)
        elif isinstance(value, str):
            page.write_string(row - 1, column - 1, value)
        elif isinstance(value, bool):
            page.write_boolean(row - 1, column - 1, value)
        else:
            page.write_number(row - 1, column - 1, value, style)
    page.autofit(300)
