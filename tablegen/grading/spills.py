"""One array formula fills many cells, but a file shows it only in the first."""

import re
from contextlib import suppress

from tablegen.editing.package import Package, UnusualPackage, attribute
from tablegen.grading.locating import Located, is_live
from tablegen.reading import Book, position

_ARRAY = re.compile(r'<f [^>]*t="array"[^>]*>')


def add_spills(located: Located, content: bytes, book: Book) -> None:
    """Give each located cell inside an array formula's range that formula."""
    if book.kind != "xlsx" or not located.formulas:
        return
    with suppress(UnusualPackage, ValueError):
        package = Package(content)
        parts = package.sheets()
        for sheet in book.sheets:
            for tag in _ARRAY.findall(package[parts.get(sheet.name, "")]):
                first, _, last = (attribute(tag, "ref") or "").partition(":")
                if last and (formula := sheet.formulas.get(position(first))):
                    _spread(located, sheet.name, position(first), position(last), formula)


def _spread(located: Located, name: str, first: tuple[int, int], last: tuple[int, int], formula: str) -> None:
    for cell, (sheet, row, column) in located.places.items():
        if sheet == name and first[0] <= row <= last[0] and first[1] <= column <= last[1]:
            located.formulas[cell] = formula
            located.in_arrays.add(cell)
            if is_live(formula):
                located.live.add(cell)
