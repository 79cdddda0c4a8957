"""LibreOffice, where it is installed: converts old formats and recalculates what formualizer cannot.

It runs no macro of a user's file, and follows no link.
"""

import shutil
from collections.abc import Iterator, Sequence
from itertools import groupby

from tablegen.reading import ErrorValue, Value
from tablegen.recalculation.cells import CIRCULAR, Cells, Edits, NotCalculated, Place
from tablegen.recalculation.office_process import PROCESS

# It gets longer for a larger workbook.
SECONDS, MOST_SECONDS, _BYTES_A_SECOND = 20, 100, 15_000
_USUAL_PLACES = (
    "/Applications/LibreOffice.app/Contents/MacOS/soffice",
    r"C:\Program Files\LibreOffice\program\soffice.exe",
    r"C:\Program Files (x86)\LibreOffice\program\soffice.exe",
)
_ERRORS = {
    **dict.fromkeys(("502", "503"), "#NUM!"),
    **dict.fromkeys(("522", "523"), CIRCULAR),
    "524": "#REF!",
    "525": "#NAME?",
    "532": "#DIV/0!",
    "32767": "#N/A",
}


def program() -> str | None:
    return next(filter(None, map(shutil.which, ("soffice", "libreoffice", *_USUAL_PLACES))), None)


def to_xlsx(content: bytes) -> bytes:
    """The workbook saved as .xlsx, with the values it stores."""
    return _do(content, ["save\tsaved.xlsx"])[1]


def runs(content: bytes, runs: Sequence[Edits], wanted: Sequence[Place]) -> list[Cells]:
    """The wanted cells after each run's edits, which add up from run to run."""
    areas = {sheet: _area(list(places)) for sheet, places in groupby(sorted(wanted), lambda place: place[0])}
    job: list[str] = []
    for edits in runs:
        for sheet, places in groupby(sorted(edits), lambda place: place[0]):
            job += [f"sheet\t{sheet}", *(_typing(place, edits[place]) for place in places)]
        job.append("calculate")
        for sheet, (rows, columns) in areas.items():
            job += [
                f"sheet\t{sheet}",
                f"read\t{rows[0] - 1}\t{columns[0] - 1}\t{rows[-1] - 1}\t{columns[-1] - 1}",
            ]
    lines = iter(_do(content, job)[0].split("\n"))
    return [_cells(lines, areas, wanted) for _ in runs]


def _do(content: bytes, job: list[str]) -> tuple[str, bytes]:
    if not (soffice := program()):
        raise NotCalculated("LibreOffice is not installed")
    seconds = min(SECONDS + len(content) // _BYTES_A_SECOND, MOST_SECONDS)
    return PROCESS.do(soffice, content, "\n".join(job), seconds)


def _area(places: list[Place]) -> tuple[range, range]:
    _, rows, columns = zip(*places, strict=True)
    return range(min(rows), max(rows) + 1), range(min(columns), max(columns) + 1)


def _typing(place: Place, value: Value | None) -> str:
    where = f"{place[1] - 1}\t{place[2] - 1}"
    if value is None or value == "":
        return f"formula\t{where}\t" + ("" if value is None else '=""')
    if isinstance(value, str):
        return f"text\t{where}\t{' '.join(value.split())}"
    return f"number\t{where}\t{float(value)!r}"


def _cells(lines: Iterator[str], areas: dict[str, tuple[range, range]], wanted: Sequence[Place]) -> Cells:
    rows = {(sheet, row): next(lines).split("\t") for sheet, (rows, _) in areas.items() for row in rows}
    return {
        (sheet, row, column): _value(rows[sheet, row][column - areas[sheet][1].start])
        for sheet, row, column in wanted
    }


def _value(field: str) -> Value:
    kind, text = field[0], field[1:]
    if kind == "e":
        return ErrorValue(_ERRORS.get(text, "#VALUE!"))
    return float(text) if kind == "n" else text.replace("\v", "\n")
