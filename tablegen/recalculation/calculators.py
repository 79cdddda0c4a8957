"""Calculates a workbook as it is, and again with some cells changed."""

import io
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from tablegen.editing.rebuild import rebuilt
from tablegen.errors import FileError
from tablegen.reading import Book, ErrorValue, TimeValue, Value, parse_book
from tablegen.recalculation import office
from tablegen.workers import deadline

Place: TypeAlias = tuple[str, int, int]  # sheet, row, column
Cells: TypeAlias = dict[Place, Value | None]
Edits: TypeAlias = Mapping[Place, Value | None]
Runner: TypeAlias = Callable[[Sequence[Edits]], list[Cells]]

QUICK_SECONDS = 5
# LibreOffice gets longer for a larger workbook.
OFFICE_SECONDS, MOST_OFFICE_SECONDS, _BYTES_A_SECOND = 20, 100, 15_000

_ERRORS = {
    "Na": "#N/A",
    "Div": "#DIV/0!",
    "Name": "#NAME?",
    "Ref": "#REF!",
    "Num": "#NUM!",
    "Value": "#VALUE!",
}
_QUOTED = re.compile(r""""[^"]*"|'[^']*'""")
_FUNCTION = re.compile(r"([A-Z][\w.]*)\(", re.I)
_RANGE = r"\$?[A-Z]{1,3}\$?\d*:\$?[A-Z]{1,3}\$?\d*"
# Arithmetic on a range, an array in braces, or a union of ranges.
_ARRAYS = re.compile(
    rf"{_RANGE}\s*[-+*/^&<>=]|[-+*/^&<>=]\s*([\w.]*!)?{_RANGE}|\{{|[(,]\(([\w.]*!)?{_RANGE},"
)
_PLAIN_SUMPRODUCT = re.compile(r"SUMPRODUCT\([^()]*\)", re.I)
# formualizer's answers to these, outside array formulas, agree with LibreOffice's.
_DEPENDABLE = frozenset(
    """ABS AND AVERAGE AVERAGEIF AVERAGEIFS CEILING CHOOSE CONCATENATE COS COUNT COUNTA COUNTIF COUNTIFS EXP
    FALSE FLOOR HLOOKUP IF IFERROR INDEX INT ISBLANK ISNUMBER LARGE LN LOOKUP MATCH MAX MEDIAN MIN MOD NORMINV
    NORMSDIST NOT OR PI POWER RAND RANDBETWEEN REPT ROUND ROUNDDOWN ROUNDUP ROW ROWS SIN SMALL SQRT STDEV SUM
    SUMIF SUMIFS TEXT TIME TRUE VLOOKUP""".split()  # noqa: SIM905
)


class NotCalculated(Exception):
    """Why a calculator gave no answer."""


class QuickCalculator:
    """formualizer, in this process. It runs no macros and never refreshes a link."""

    def __init__(self, content: bytes, wanted: Sequence[Place]) -> None:
        self._content, self._wanted = content, list(wanted)
        self._load()

    def _load(self) -> None:
        import formualizer

        settings = formualizer.EvaluationConfig()
        settings.enable_parallel = False
        settings.max_eval_time_ms = QUICK_SECONDS * 1000
        # A grid that refers to itself only in branches not taken is no circle to a spreadsheet.
        settings.cycle_detection = "runtime"
        config = formualizer.WorkbookConfig(eval_config=settings)
        self._book = _guarded(lambda: formualizer.Workbook.from_bytes(self._content, config=config))
        self._book.set_temporal_egress("serial")
        self._is_edited = False

    def runs(self, runs: Sequence[Edits]) -> list[Cells]:
        """The wanted cells after each run's edits. Edits add up from run to run, within one call."""
        if self._is_edited:
            self._load()
        return [self.run(edits) for edits in runs]

    def run(self, edits: Edits) -> Cells:
        def calculate() -> list[object]:
            for place, value in edits.items():
                self._book.set_value(*place, value)
            return list(self._book.evaluate_cells(self._wanted))

        self._is_edited |= bool(edits)
        return dict(zip(self._wanted, map(_value, _guarded(calculate)), strict=True))


def _guarded(call: Callable[[], Any]) -> Any:
    try:
        # formualizer looks at its own time limit only between formulas.
        with deadline(2 * QUICK_SECONDS):
            return call()
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in Rust arrives as a BaseException.
        raise NotCalculated(str(error)) from error


def _value(raw: object) -> Value | None:
    if isinstance(raw, list):
        return _value(raw[0]) if raw else None
    if isinstance(raw, dict):
        kind = str(raw.get("kind"))
        return ErrorValue(_ERRORS.get(kind, f"#{kind.upper()}!"))
    if raw is None or isinstance(raw, str | bool):
        return raw
    return float(raw) if isinstance(raw, int | float) else str(raw)


def office_runs(content: bytes, runs: Sequence[Edits], wanted: Sequence[Place]) -> list[Cells]:
    """Like `QuickCalculator.runs`, by LibreOffice."""
    if not office.program():
        raise NotCalculated("LibreOffice is not installed")
    try:
        copies = list(_edited(content, runs))
    except Exception as error:  # openpyxl has no one error for the files it refuses.
        raise NotCalculated(f"it could not be copied for LibreOffice: {error}") from error
    seconds = min(OFFICE_SECONDS + len(content) // _BYTES_A_SECOND, MOST_OFFICE_SECONDS)
    saved = office.to_xlsx(copies, recalculate=True, seconds=seconds)
    results = []
    for copy in saved:
        try:
            results.append(stored(parse_book(copy or b"", "copy"), wanted))
        except FileError as error:
            raise NotCalculated("LibreOffice did not finish it in time") from error
    return results


def _edited(content: bytes, runs: Sequence[Edits]) -> Iterator[bytes]:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(content), keep_links=False)
    for edits in runs:
        for (sheet, row, column), value in edits.items():
            cell = book[sheet].cell(row, column)
            cell.value = value
            if isinstance(value, str):
                cell.data_type = "s"
        # openpyxl closes a picture's file as it saves, and neither pictures nor charts are needed.
        for page in book.worksheets:
            page._images = page._charts = []  # type: ignore[attr-defined]
        buffer = io.BytesIO()
        book.save(buffer)
        yield buffer.getvalue()


def stored(book: Book, wanted: Sequence[Place]) -> Cells:
    values = {sheet.name: sheet.values for sheet in book.sheets}
    return {place: values.get(place[0], {}).get(place[1:]) for place in wanted}


def same(first: Value | None, second: Value | None) -> bool:
    """Whether two calculators agree on a cell. They may name its error differently."""
    if isinstance(first, ErrorValue) or isinstance(second, ErrorValue):
        return isinstance(first, ErrorValue) and isinstance(second, ErrorValue)
    if isinstance(first, float | bool) and isinstance(second, float | bool):
        return abs(first - second) <= 1e-7 * max(1.0, abs(first))
    return (first or "") == (second or "") and (first == 0) == (second == 0)


def is_dependable(book: Book) -> bool:
    """Whether formualizer can be believed on this file with no stored values to test it on."""
    for formula in {formula for sheet in book.sheets for formula in sheet.formulas.values()}:
        bare = _PLAIN_SUMPRODUCT.sub(
            lambda call: call[0].replace("PRODUCT", ""), _QUOTED.sub("", formula[1:])
        )
        if _ARRAYS.search(bare) or not _DEPENDABLE.issuperset(_FUNCTION.findall(bare.upper())):
            return False
    return True


def as_xlsx(content: bytes, book: Book) -> bytes:
    return content if book.kind == "xlsx" else rebuilt(book)


def calculated(content: bytes, book: Book) -> Book:
    """`book` with a value for every formula. Raises NotCalculated if no calculator can be believed."""
    wanted = [(sheet.name, *place) for sheet in book.sheets for place in sheet.formulas]
    workbook = as_xlsx(content, book)
    try:
        if not is_dependable(book):
            raise NotCalculated("its formulas need LibreOffice")
        (cells,) = QuickCalculator(workbook, wanted).runs([{}])
    except NotCalculated:
        (cells,) = office_runs(workbook, [{}], wanted)
    sheets = {sheet.name: replace(sheet, values=dict(sheet.values)) for sheet in book.sheets}
    for (name, row, column), value in cells.items():
        sheet = sheets[name]
        shows_time = re.search(r"h\]?:m|m\]?:s", sheet.formats.get((row, column), ""), re.I)
        timed = TimeValue(value) if shows_time and isinstance(value, float) else value
        sheet.values[row, column] = "" if timed is None else timed
    return replace(book, sheets=list(sheets.values()))
