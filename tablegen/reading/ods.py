"""Values and formulas of OpenDocument spreadsheets, with formulas respelt as Excel has them."""

import math
import re
from xml.etree.ElementTree import Element

from tablegen.reading.addresses import MAX_COLUMN
from tablegen.reading.dates import iso_serial
from tablegen.reading.grid import Book, CellBudget, ErrorValue, Sheet, Unreadable, Value
from tablegen.reading.package import ENCRYPTED, Package, attributes, closed_elements, local

_SYNTAX = re.compile(
    r'("[^"]*"|#[A-Z/0]+!)|\[([^\[\]]*)\]|(\{(?:"[^"]*"|[^{}"])*\})|([A-Z][A-Z0-9._]*)(?=\()|[;~!]'
)
_OPERATORS = {";": ",", "~": ",", "!": " "}
# Functions that OpenFormula names otherwise, besides those with a prefix to drop.
_RENAMED = {
    "CEILING": "CEILING.MATH",
    "CHISQDIST": "CHISQ.DIST",
    "CHISQINV": "CHISQ.INV",
    "FDIST": "F.DIST",
    "FINV": "F.INV",
    "FLOOR": "FLOOR.MATH",
    "FORMULA": "FORMULATEXT",
}
_END_OF_RANGE = re.compile(r"\$?('(?:[^']|'')*'|[^.:']*)\.([$A-Z0-9]+)")
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")


def read_ods(package: Package) -> Book:
    if package.tree("META-INF/manifest.xml").find(".//{*}encryption-data") is not None:
        raise Unreadable(ENCRYPTED)
    book = Book("ods", [])
    budget, sheet, row, hidden_styles = CellBudget(), Sheet(""), 1, set()
    for element in closed_elements(package.read("content.xml")):
        tag = local(element.tag)
        if tag == "table-row":
            repeats = int(attributes(element).get("number-rows-repeated", 1))
            _read_row(sheet, range(row, row + repeats), element, budget)
            row += repeats
            element.clear()
        elif tag == "table":
            marks = attributes(element)
            sheet.name, sheet.hidden = marks.get("name", ""), marks.get("style-name") in hidden_styles
            book.sheets.append(sheet)
            sheet, row = Sheet(""), 1
        elif tag == "style" and any(attributes(part).get("display") == "false" for part in element):
            hidden_styles.add(attributes(element).get("name", ""))
        elif tag == "named-range":
            marks = attributes(element)
            book.names[marks.get("name", "")] = _reference(marks.get("cell-range-address", ""))
    for item in package.tree("meta.xml").iterfind("{*}meta/*"):
        book.properties[attributes(item).get("name", local(item.tag))] = item.text or ""
    return book


def _read_row(sheet: Sheet, rows: range, cells: Element, budget: CellBudget) -> None:
    column = 1
    for cell in cells:
        marks = attributes(cell)
        columns = range(column, min(column + int(marks.get("number-columns-repeated", 1)), MAX_COLUMN + 1))
        column = max(column, columns.stop)
        value, formula = _value(cell, marks), marks.get("formula")
        if not formula and value in (None, ""):
            continue
        budget.spend(len(rows) * len(columns))
        places = [(row, each) for each in columns for row in rows]
        if value is not None:
            sheet.values.update(dict.fromkeys(places, value))
        if formula:
            sheet.formulas.update(dict.fromkeys(places, _formula(formula)))
        if "number-matrix-rows-spanned" in marks:
            down, across = (int(marks.get(f"number-matrix-{way}-spanned", 1)) for way in ("rows", "columns"))
            sheet.arrays[rows.start, columns.start] = rows.start + down - 1, columns.start + across - 1
        _keep_appearance(sheet, places, cell, marks)


def _keep_appearance(
    sheet: Sheet, places: list[tuple[int, int]], cell: Element, marks: dict[str, str]
) -> None:
    down, across = (int(marks.get(f"number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
    if down or across:
        sheet.merged += [((row, column), (row + down, column + across)) for row, column in places]
    if "value" in marks and re.fullmatch(r"0\d+", shown := cell.findtext("{*}p", "")):
        sheet.formats.update(dict.fromkeys(places, "0" * len(shown)))


def _value(cell: Element, marks: dict[str, str]) -> Value | None:
    paragraphs = [child for child in cell if local(child.tag) == "p"]
    text = "\n".join(map(_text, paragraphs))
    if marks.get("value-type") == "error" or ("formula" in marks and _ERROR.fullmatch(text)):
        return ErrorValue(text)
    if moment := marks.get("time-value") or marks.get("date-value"):
        return iso_serial(moment)
    if "boolean-value" in marks:
        return marks["boolean-value"] == "true"
    if "value" in marks:
        number = float(marks["value"])
        return number if math.isfinite(number) else ErrorValue("#NUM!")
    return text if paragraphs else marks.get("string-value")


def _text(element: Element) -> str:
    if local(element.tag) in ("s", "tab", "line-break"):
        return " "
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)


def _formula(text: str) -> str:
    return "=" + _SYNTAX.sub(_respelt, text.partition("=")[2])


def _respelt(match: re.Match[str]) -> str:
    quoted, reference, array, function = match.groups()
    if reference is not None:
        return _reference(reference)
    if array:
        return re.sub(r'"[^"]*"|[;|]', lambda mark: {";": ",", "|": ";"}.get(mark[0], mark[0]), array)
    if function:
        return _RENAMED.get(function) or function.removeprefix("COM.MICROSOFT.").removeprefix("LEGACY.")
    return quoted or _OPERATORS[match[0]]


def _reference(text: str) -> str:
    ends = _END_OF_RANGE.findall(text[:600])
    if not ends:
        return "#REF!"
    sheet = f"{ends[0][0]}!" if ends[0][0] else ""
    return sheet + ":".join(cell for _, cell in ends)
