"""Has a spreadsheet calculator work out chosen formulas of the workbook, in a new one that has no others."""

import io
import re
from collections.abc import Mapping, Sequence

import xlsxwriter

from tablegen.editing.rebuild import sheet_names
from tablegen.lifting.rewrites import is_known
from tablegen.lifting.source import Source
from tablegen.lifting.syntax import CannotLift, parsed
from tablegen.reading import Book, Sheet, Value
from tablegen.reading.formulas import Place, functions
from tablegen.recalculation import built_in, office
from tablegen.recalculation.cells import Cells, NotCalculated
from tablegen.workbook.worksheet import ExactSheet

# In a file, these functions need Excel's prefix, which an .ods file's formulas lack.
_NEWER = re.compile(r'"[^"]*"|(?<![\w.])([A-Z]+(?:\.[A-Z0-9]+)+|IFS|IFNA|SWITCH|XLOOKUP|CONCAT)\(')


def _prefixed(call: re.Match[str]) -> str:
    return f"_xlfn.{call[0]}" if call[1] else call[0]


def may_run(formula: str) -> bool:
    """Whether a formula can be read, and calls only functions that do nothing but calculate."""
    try:
        parsed(formula, 0)
    except CannotLift:
        return False
    return all(map(is_known, functions(formula)))


def workbook_of(sheets: Sequence[str], formulas: Mapping[Place, str], values: Mapping[Place, Value]) -> bytes:
    """An .xlsx file with just these cells: no macro, link or name. A formula goes before a value."""
    buffer, names = io.BytesIO(), sheet_names(Book("xlsx", list(map(Sheet, sheets))))
    if any(name != new for name, new in names.items()):
        raise NotCalculated("a sheet has a name that Excel does not allow")
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        pages = {name: book.add_worksheet(name, ExactSheet) for name in sheets}
        for (sheet, row, column), value in values.items():
            pages[sheet].put(row - 1, column - 1, value, None)
        for (sheet, row, column), formula in formulas.items():
            pages[sheet].put_formula(row - 1, column - 1, _NEWER.sub(_prefixed, formula[1:]), None, 0.0)
    return buffer.getvalue()


def worked_out(source: Source, wanted: Sequence[Place]) -> Cells:
    """The values of cells that rest on no random number, for a file that stores none."""
    feeding = list(source.feeding(wanted))
    formulas = {place: text for place in feeding if (text := source.formula(place))}
    values = {place: value for place in feeding if (value := source.typed(place)) is not None}
    if not all(map(may_run, formulas.values())):
        raise CannotLift("rests on a formula that stores no value, and cannot be worked out")
    try:
        content = workbook_of(list(source.sheets), formulas, values)
        if all(map(built_in.is_dependable, formulas.values())) or not office.program():
            try:
                return built_in.runs(content, [{}], list(formulas))[0]
            except NotCalculated:
                pass
        return office.runs(content, [{}], list(formulas))[0]
    except NotCalculated as cause:
        raise CannotLift(f"rests on a formula that stores no value, and {cause}") from None
