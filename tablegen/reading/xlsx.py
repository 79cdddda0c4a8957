"""Values and formulas of .xlsx and .xlsm files, in one pass.

openpyxl needs one pass for each, and refuses a whole file over one style; calamine gives neither formulas
nor errors. Namespaces and the dimension tag are ignored here, so strict OOXML and odd exports read alike.
"""

import math
import re
from contextlib import suppress
from functools import lru_cache
from xml.etree.ElementTree import Element, ParseError

from tablegen.reading.addresses import position, shifted
from tablegen.reading.dates import iso_serial
from tablegen.reading.grid import Book, CellBudget, ErrorValue, Position, Sheet, TimeValue, Value
from tablegen.reading.package import Package, closed_elements, local

_BUILT_IN_FORMATS = (
    {"1": "0", "2": "0.00", "3": "#,##0", "4": "#,##0.00", "9": "0%", "10": "0.00%"}
    | {str(code): "yyyy-mm-dd" for code in (*range(14, 18), *range(27, 32), 36, *range(50, 59))}
    | {str(code): "h:mm:ss" for code in (*range(18, 23), *range(32, 36), 46)}
    | {"45": "mm:ss", "47": "mm:ss.0"}
)
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\[\]]*\]|general|standard', re.IGNORECASE)
_ESCAPED = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_DAYS_TO_1904 = 1462


def read_xlsx(package: Package) -> Book:
    main = package.workbook
    workbook = package.tree(main)
    settings = workbook.find("{*}workbookPr")
    reader = _SheetReader(
        [_string(item) for item in package.tree(package.linked(main, "sharedStrings")).iterfind("{*}si")],
        _number_formats(package, package.linked(main, "styles")),
        settings is not None and settings.get("date1904") in ("1", "true"),
    )
    states = {entry.get("name"): entry.get("state", "visible") for entry in workbook.iterfind("{*}sheets/*")}
    sheets = []
    for title, part in package.sheets().items():
        sheets.append(Sheet(title, hidden=states.get(title, "visible") != "visible"))
        reader.fill(sheets[-1], package.read(part))
    book = Book("xlsx", sheets, properties=_properties(package))
    scopes = {str(place): title for place, title in enumerate(states)}
    by_title: dict[str | None, dict[str, str]] = {sheet.name: sheet.names for sheet in sheets}
    for entry in workbook.iterfind(".//{*}definedName"):
        name, place = entry.get("name", ""), entry.get("localSheetId")
        scope = book.shared_names if place is None else by_title.get(scopes.get(place), {})
        book.names[name] = scope[name] = entry.text or ""
    return book


def _properties(package: Package) -> dict[str, str]:
    found: dict[str, str] = {}
    with suppress(ParseError):
        for part in ("docProps/core.xml", "docProps/custom.xml"):
            found |= {
                item.get("name", local(item.tag)): "".join(item.itertext()) for item in package.tree(part)
            }
    return found


def _string(item: Element) -> str:
    runs = item.findall("{*}t") + item.findall("{*}r/{*}t")
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), "".join(run.text or "" for run in runs))


def _number_formats(package: Package, part: str) -> dict[str, str]:
    try:
        styles = package.tree(part)
    except ParseError:
        return {}
    codes = _BUILT_IN_FORMATS | {
        item.get("numFmtId", ""): item.get("formatCode", "")
        for item in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    used = (codes.get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(index): code for index, code in enumerate(used) if code.lower() not in ("", "general")}


@lru_cache(maxsize=256)
def _shows_time(code: str) -> bool:
    return bool(re.search("[dhmsy]", _LITERALS.sub("", code), re.IGNORECASE))


class _SheetReader:
    def __init__(self, strings: list[str], formats: dict[str, str], from_1904: bool) -> None:
        self._strings = strings
        self._formats = formats
        self._from_1904 = from_1904
        self._budget = CellBudget()
        self._shared: dict[str, tuple[Position, str]] = {}

    def fill(self, sheet: Sheet, xml: bytes) -> None:
        self._shared = {}
        row = 0
        for element in closed_elements(xml):
            if element.tag.endswith("row") and local(element.tag) == "row":
                row = int(element.get("r") or row + 1)
                self._read_row(sheet, row, element)
                element.clear()
            elif element.tag.endswith("mergeCell"):
                first, _, last = element.get("ref", "").partition(":")
                with suppress(ValueError):
                    sheet.merged.append((position(first), position(last)))

    def _read_row(self, sheet: Sheet, row: int, cells: Element) -> None:
        place = (row, 0)
        for cell in cells:
            name = cell.get("r")
            place = position(name) if name else (row, place[1] + 1)
            if len(cell):
                self._budget.spend(1)
                self._read_cell(sheet, place, cell)

    def _read_cell(self, sheet: Sheet, place: Position, cell: Element) -> None:
        code = self._formats.get(cell.get("s", "0"), "")
        value: Value | None = None
        for child in cell:
            tag = local(child.tag)
            if tag == "v":
                value = self._value(cell.get("t", "n"), child.text or "", code)
            elif tag == "is":
                value = _string(child)
            elif tag == "f":
                sheet.formulas[place] = self._formula(place, child)
                if (kind := child.get("t")) in ("array", "dataTable"):
                    with suppress(ValueError):
                        blocks = sheet.arrays if kind == "array" else sheet.data_tables
                        blocks[place] = position(child.get("ref", "").rpartition(":")[2])
        if value is not None and (value != "" or place in sheet.formulas):
            sheet.values[place] = value
        if code and (place in sheet.values or place in sheet.formulas):
            sheet.formats[place] = code

    def _value(self, kind: str, text: str, code: str) -> Value | None:
        if kind in ("str", "inlineStr"):
            return text
        if not text.strip():
            return None
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return text in ("1", "true")
        if kind == "e":
            return ErrorValue(text)
        try:
            number = iso_serial(text) if kind == "d" else float(text)
        except ValueError:
            return text
        if not math.isfinite(number):
            return ErrorValue("#NUM!")
        if kind == "d" or not (code and _shows_time(code)):
            return number
        is_date = self._from_1904 and "y" in code.lower()
        return TimeValue(number + _DAYS_TO_1904 if is_date else number)

    def _formula(self, place: Position, element: Element) -> str:
        text = element.text or ""
        if element.get("t") == "shared":
            (row, column), first = self._shared.setdefault(element.get("si", ""), (place, text))
            text = text or shifted(first, place[0] - row, place[1] - column)
        return "=" + text.removeprefix("=")
