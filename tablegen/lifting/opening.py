"""Opens a teacher's workbook with its formulas, unless it has too many."""

import re
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

from tablegen.errors import InputError, suggestion
from tablegen.files import read_bytes
from tablegen.reading import MAX_FILE_BYTES, Book, parse_book
from tablegen.reading.grid import Unreadable
from tablegen.reading.package import Package
from tablegen.recalculation import office
from tablegen.recalculation.cells import NotCalculated

MOST_FORMULAS = 300_000  # about ten seconds' work
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]|:formula=")


def opened(path: Path, encoding: str | None) -> tuple[bytes, Book]:
    """The file's content and cells. Only LibreOffice can show the formulas of Excel's binary files."""
    content = read_bytes(path, MAX_FILE_BYTES)
    _refuse_too_many(content)
    book = parse_book(content, str(path), encoding=encoding)
    if book.kind in ("xls", "xlsb"):
        try:
            content = office.to_xlsx(content)
        except NotCalculated as cause:
            book.notes.append(
                f"Its formulas were not read, because {cause}. Save it as .xlsx to have them lifted."
            )
            return content, book
        _refuse_too_many(content)
        book = parse_book(content, str(path))
    return content, book


def _refuse_too_many(content: bytes) -> None:
    """Counts the formulas without reading them. A file that is no package is left to the reader."""
    count = 0
    with suppress(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, Unreadable):
        package = Package(content)
        parts = (part for part in package if part == "content.xml" or "/worksheets/" in part)
        count = sum(len(_FORMULA.findall(package.read(part))) for part in parts)
    if count > MOST_FORMULAS:
        raise InputError(
            f"has {count:,} formulas, and at most {MOST_FORMULAS:,} can be lifted.",
            "Save a copy with only the table's first rows.",
        )


def sheet_called(book: Book, name: str) -> str:
    for sheet in book.sheets:
        if sheet.name.strip().casefold() == name.strip().casefold():
            return sheet.name
    raise InputError(f"has no sheet '{name}'.", suggestion(name, [sheet.name for sheet in book.sheets]))
