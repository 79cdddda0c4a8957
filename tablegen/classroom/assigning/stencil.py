"""A workbook laid out once and filled in for each student: several times quicker than each anew."""

import re
from dataclasses import replace
from html import escape

from tablegen.editing.package import Package
from tablegen.rules.evaluate import Values
from tablegen.rules.model import Model, Table
from tablegen.rules.values import Fault, Value
from tablegen.workbook.layout import Layout

_CELL = re.compile(r'(<c r="[A-Z]+\d+"[^>]*?(?:/>|>.*?</c>))', re.DOTALL)
_PARTS = re.compile(r'(<c r="(\w+)"(?: s="\d+")?)[^>]*>(<f>.*</f>)?', re.DOTALL)
_CHART_DATA = re.compile(r"(<c:f>([^<]*)</c:f><c:(num|str)Cache>.*?<c:ptCount [^>]*>).*?(</c:\3Cache>)")
_TEXT_PARTS = ("xl/sharedStrings.xml", "xl/workbook.xml", "docProps/custom.xml")


def shape(model: Model) -> Model:
    """The model without the numbers that differ between students. Equal shapes have equal layouts."""

    def bare(table: Table) -> Table:
        columns = [
            replace(c, values=[value is None for value in c.values]) if c.values else c for c in table.columns
        ]
        return replace(table, columns=columns)

    return replace(model, parts=[bare(part) if isinstance(part, Table) else part for part in model.parts])


def is_plain(text: str) -> bool:
    """Whether text goes into every part of a workbook as it is, but for XML's own escapes."""
    return text.isprintable() and '"' not in text and "_x" not in text and text == text.strip()


class Stencil:
    """`content` is a rendered workbook, and `values` what its cells hold."""

    def __init__(self, content: bytes, layout: Layout, values: Values) -> None:
        self._package, self._values = Package(content), values
        self._sheets = {
            name: (part, _CELL.split(self._package[part])) for name, part in self._package.sheets().items()
        }
        places = {
            (name, _parts(piece)[2]): place
            for name, (_, pieces) in self._sheets.items()
            for place, piece in enumerate(pieces)
            if place % 2
        }
        self._cells = {
            key: [
                (at.sheet, places[at.sheet, at.address])
                for at in (layout.place(key, r) for r in range(len(cells)))
            ]
            for key, cells in values.items()
        }
        charts = [chart for chart in layout.program.model.charts if chart.keys <= values.keys()]
        self._spans = {
            escape(layout.span(key, chart.rows), quote=False): (key, chart.rows)
            for chart in charts
            for series in chart.series
            for key in (series.x or chart.x, series.values)
        }
        names = [f"xl/charts/chart{number}.xml" for number in range(1, len(charts) + 1)]
        self._texts = {name: self._package[name] for name in (*names, *_TEXT_PARTS)}

    def filled(self, values: Values, words: dict[str, str]) -> bytes:
        """The workbook with other values, and with each of `words` in place of its key."""
        sheets = {name: list(pieces) for name, (_, pieces) in self._sheets.items()}
        for key, cells in self._cells.items():
            for (sheet, place), old, new in zip(cells, self._values[key], values[key], strict=True):
                if old != new or type(old) is not type(new):
                    sheets[sheet][place] = _holding(sheets[sheet][place], new)
        for name, pieces in sheets.items():
            self._package[self._sheets[name][0]] = "".join(pieces)
        placeholders = re.compile("|".join(map(re.escape, words)))
        for name, xml in self._texts.items():
            if name in _TEXT_PARTS:
                self._package[name] = placeholders.sub(
                    lambda found: escape(words[found[0]], quote=False), xml
                )
            else:
                self._package[name] = _CHART_DATA.sub(lambda found: self._points(found, values), xml)
        return self._package.to_bytes()

    def _points(self, found: re.Match[str], values: Values) -> str:
        key, rows = self._spans[found[2]]
        points = (
            f'<c:pt idx="{row}"><c:v>{_stored(value)}</c:v></c:pt>'
            for row, value in enumerate(values[key][:rows])
            if isinstance(value, float) or (value and found[3] == "str")
        )
        return f"{found[1]}{''.join(points)}{found[4]}"


def _parts(cell: str) -> re.Match[str]:
    found = _PARTS.match(cell)
    assert found
    return found


def _holding(cell: str, value: Value) -> str:
    opening, _, formula = _parts(cell).groups("")
    if not formula and value in (None, ""):
        return f"{opening}/>"
    if not formula and isinstance(value, str):
        return f'{opening} t="inlineStr"><is><t xml:space="preserve">{_stored(value)}</t></is></c>'
    kind = {str: ' t="str"', bool: ' t="b"', Fault: ' t="e"'}.get(type(value), "")
    return f"{opening}{kind}>{formula}<v>{_stored(value)}</v></c>"


def _stored(value: Value) -> str:
    if isinstance(value, float | bool):
        return repr(float(value)).removesuffix(".0")
    return escape(str(value), quote=False)
