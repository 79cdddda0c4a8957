"""The workbook's simple charts as a scenario's."""

from collections.abc import Iterable, Mapping

from tablegen.lifting.draft import Draft
from tablegen.lifting.parts import Column, Data, Part
from tablegen.reading.charts import Chart
from tablegen.reading.formulas import references

_KINDS = {"line": "line", "area": "line", "bar": "columns", "scatter": "scatter", "histogram": "histogram"}
_MOST_CHARTS, _MOST_SERIES, _LONGEST_TITLE = 10, 8, 200


def lifted_charts(
    draft: Draft, parts: list[Part], charts: Iterable[Chart], names: Mapping[str, str]
) -> tuple[list[Data], list[Chart]]:
    """The charts that draw lifted columns; and the others that stand on the table's sheet."""

    def column(cells: str) -> Column | None:
        for read in references(cells, names)[:1]:
            middle = (
                draft.source.sheet_named(read.sheet) or "",
                read.rows[min(1, len(read.rows) - 1)],
                read.columns.start,
            )
            found = draft.column_holding(middle)
            return found if found in parts and len(read.columns) == 1 else None
        return None

    lifted, left = list[Data](), []
    for chart in charts:
        columns = [found for series in chart.series if (found := column(series.values))]
        x = column(chart.series[0].x) if chart.series else None
        tables = {drawn.table for drawn in (*columns, *filter(None, [x]))}
        is_whole = len(columns) == len(chart.series) <= _MOST_SERIES and len(tables) == 1
        if is_whole and chart.kind in _KINDS and len(lifted) < _MOST_CHARTS:
            title = " ".join(chart.title.split()) or ", ".join(drawn.title for drawn in columns)
            keys: Data = {"title": title[:_LONGEST_TITLE], "kind": _KINDS[chart.kind]}
            keys |= {"x": x.name} if x and not x.is_counter else {}
            lifted.append(keys | {"columns": [drawn.name for drawn in columns]})
        elif chart.sheet == draft.main.sheet:
            left.append(chart)
    return lifted, left
