"""Values of the binary formats, .xls and .xlsb. Their formulas are not read."""

import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from typing import Any

from tablegen.reading.dates import serial
from tablegen.reading.grid import (
    NOT_A_TABLE,
    Book,
    CellBudget,
    ErrorValue,
    Sheet,
    TimeValue,
    Unreadable,
    Value,
)
from tablegen.reading.package import ENCRYPTED

# Files in the same container as .xls, by the name of the stream that holds them.
_OTHER_STREAMS = {"EncryptedPackage": ENCRYPTED, "WordDocument": NOT_A_TABLE}


def read_xls(content: bytes) -> Book:
    """By xlrd, since calamine gives an error cell as an empty one."""
    import xlrd  # type: ignore[import-untyped]

    book, budget = Book("xls", []), CellBudget()
    with _as_damage():
        try:
            source = xlrd.open_workbook(
                file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
            )
        except Exception:
            # Only now, since a workbook can have a document embedded in it.
            for stream, cause in _OTHER_STREAMS.items():
                if stream.encode("utf-16-le") in content:
                    raise Unreadable(cause) from None
            raise
        codes = [
            getattr(source.format_map.get(style.format_key), "format_str", "") for style in source.xf_list
        ]
        for page in source.sheets():
            sheet = Sheet(page.name, hidden=bool(page.visibility))
            sheet.merged = [
                ((top + 1, left + 1), (end, right)) for top, end, left, right in page.merged_cells
            ]
            for row, cells in enumerate(page.get_rows(), 1):
                for column, cell in enumerate(cells, 1):
                    if cell.value != "":
                        budget.spend(1)
                        sheet.values[row, column] = _xls_value(cell, xlrd)
                        sheet.formats[row, column] = codes[cell.xf_index] or ""
            book.sheets.append(sheet)
    return book


def _xls_value(cell: Any, xlrd: Any) -> Value:
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return str(cell.value)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return ErrorValue(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if not math.isfinite(cell.value):
        return ErrorValue("#NUM!")
    kinds: dict[int, type[float]] = {xlrd.XL_CELL_BOOLEAN: bool, xlrd.XL_CELL_DATE: TimeValue}
    return kinds.get(cell.ctype, float)(cell.value)


def read_xlsb(content: bytes) -> Book:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book, budget = Book("xlsb", []), CellBudget()
    with _as_damage():
        source = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for entry in source.sheets_metadata:
            sheet = Sheet(entry.name, hidden=entry.visible != SheetVisibleEnum.Visible)
            rows = source.get_sheet_by_name(entry.name).to_python(skip_empty_area=False)
            for row, cells in enumerate(rows, 1):
                filled = {(row, column): _value(cell) for column, cell in enumerate(cells, 1) if cell != ""}
                budget.spend(len(filled))
                sheet.values.update(filled)
            book.sheets.append(sheet)
    return book


def _value(cell: float | str | date | time | timedelta) -> Value:
    if isinstance(cell, date | time | timedelta):
        return serial(cell)
    return cell if isinstance(cell, str | bool) else float(cell)


@contextmanager
def _as_damage() -> Iterator[None]:
    """On a damaged file xlrd raises errors of every kind, and a panic in calamine is a BaseException."""
    try:
        yield
    except (Unreadable, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        if "encrypted" in str(error):
            raise Unreadable(ENCRYPTED) from error
        raise ValueError(str(error)) from error
