"""The workbook's simple charts as a scenario's."""

from collections.abc import Mapping
from xml.etree.ElementTree import ParseError

from tablegen.lifting.draft import Draft
from tablegen.lifting.parts import Column, Data, Part
from tablegen.lifting.source import Block
from tablegen.reading import Book
from tablegen.reading.charts import Chart, charts_in
from tablegen.reading.formulas import references
from tablegen.reading.package import Package

_KINDS = {"line": "line", "area": "line", "bar": "columns", "scatter": "scatter", "histogram": "histogram"}
_MOST_CHARTS, _MOST_SERIES, _LONGEST_TITLE = 10, 8, 200  # in a scenario


def charts_of(content: bytes, book: Book) -> list[Chart]:
    """If the charts cannot be read, each sheet has one that cannot be lifted, so that the teacher is told."""
    try:
        return list(charts_in(Package(content))) if book.kind == "xlsx" else []
    except ParseError:
        return [Chart(sheet.name, "", "", []) for sheet in book.sheets]


def lifted_charts(
    draft: Draft, parts: list[Part], charts: list[Chart], names: Mapping[str, str]
) -> tuple[list[Data], list[Chart]]:
    """The charts that draw lifted columns; and the others that stand on the table's sheet."""
    lifted, left = list[Data](), []
    for chart in charts:
        columns = [_column(draft, parts, series.values, names) for series in chart.series]
        x = _column(draft, parts, chart.series[0].x, names) if chart.series else None
        if len(lifted) < _MOST_CHARTS and (keys := _keys(chart, list(filter(None, columns)), x)):
            lifted.append(keys)
        elif chart.sheet == draft.main.sheet:
            left.append(chart)
    return lifted, left


def _column(draft: Draft, parts: list[Part], cells: str, names: Mapping[str, str]) -> Column | None:
    match references(cells, names):
        case [read] if read.rows and len(read.columns) == 1:
            column = draft.column_holding(
                Block(draft.source.sheet_named(read.sheet), read.rows, read.columns).inner_cell
            )
            return column if column in parts else None
    return None


def _keys(chart: Chart, columns: list[Column], x: Column | None) -> Data:
    """None, unless the chart is of a simple kind and all its series are columns of one table."""
    tables = {column.table for column in (*columns, x) if column}
    if chart.kind not in _KINDS or len(tables) != 1 or not len(columns) == len(chart.series) <= _MOST_SERIES:
        return {}
    title = " ".join(chart.title.split()) or ", ".join(column.title for column in columns)
    across = {"x": x.name} if x and not x.is_counter else {}
    names = [column.name for column in columns]
    return {"title": title[:_LONGEST_TITLE], "kind": _KINDS[chart.kind], **across, "columns": names}
