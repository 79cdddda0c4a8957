"""Writes text into the cells of a CSV file, and leaves every other byte of it as it was."""

import re
from collections.abc import Iterator, Mapping

from tablegen.reading import Position
from tablegen.reading.delimited import OPENING
from tablegen.reading.grid import Text


def with_texts(source: Text, separator: str, changes: Mapping[Position, str]) -> bytes:
    """A change beyond a row's last cell lengthens the rows, which course systems want all of one length."""
    start = OPENING.match(source.whole)
    assert start
    rows = list(_rows(source.whole, start.end(), separator))
    width = max((column for row, column in changes if column > len(rows[row - 1][0])), default=0)
    for cells, _ in rows:
        if any(cell.strip("\x1a\x00") for cell in cells) or len(cells) > 1:
            all_quoted = all(cell.startswith('"') for cell in cells)
            cells.extend(['""' if all_quoted else ""] * (width - len(cells)))
    for (row, column), text in changes.items():
        cells = rows[row - 1][0]
        # What the file's encoding lacks is written as HTML has it, since Moodle shows comments as HTML.
        text = text.encode(source.encoding, "xmlcharrefreplace").decode(source.encoding)
        if cells[column - 1].startswith('"') or re.search(f'["\r\n{re.escape(separator)}]', text):
            text = '"' + text.replace('"', '""') + '"'
        cells[column - 1] = text
    whole = start[0] + "".join(separator.join(cells) + ending for cells, ending in rows)
    return whole.encode(source.encoding, "surrogateescape")


def _rows(text: str, place: int, separator: str) -> Iterator[tuple[list[str], str]]:
    """Each row's cells as they are written, quotes and all, and its line ending."""
    mark = re.escape(separator)
    pattern = re.compile(rf'( *(?:"(?:[^"]|"")*+")?[^{mark}\r\n]*)({mark}|\r\n?|\n|\Z)')
    cells: list[str] = []
    for found in pattern.finditer(text, place):
        cells.append(found[1])
        if found[2] != separator:
            yield cells, found[2]
            cells = []
