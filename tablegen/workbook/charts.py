"""Draws a model's charts as the spreadsheet's own charts, which follow their cells."""

import re
from typing import Any

from tablegen.rules.evaluate import Values
from tablegen.rules.model import Chart, Series
from tablegen.workbook.layout import Layout
from tablegen.workbook.styles import INK, QUIET, RULE, SERIES

WIDTH = 640
_HEIGHT = 270
_TALLEST = 600
_GAP = 10
_TYPES = {
    "xy": {"type": "scatter", "subtype": "straight"},
    "columns": {"type": "column"},
    "histogram": {"type": "column"},
    "timeline": {"type": "bar", "subtype": "stacked"},
}
_GRID = {"visible": True, "line": {"color": "#E3E3E3"}}


def add_charts(
    book: Any, sheet: Any, layout: Layout, charts: list[Chart], values: Values, row: int, column: int
) -> None:
    """Stacks the charts from the given cell down."""
    top = 0
    for chart in charts:
        bars = (chart.rows or 0) if chart.kind == "timeline" else 0
        height = min(_TALLEST, max(_HEIGHT, 150 + 15 * bars))
        native = _native(book, layout, chart, values)
        native.set_size({"width": WIDTH, "height": height})
        place = {"x_offset": 20, "y_offset": top, "description": chart.title, "object_position": 2}
        sheet.insert_chart(row, column, native, place)
        top += height + _GAP


def _native(book: Any, layout: Layout, chart: Chart, values: Values) -> Any:
    """The chart as XlsxWriter's object."""
    native = book.add_chart(_TYPES[chart.kind])
    _add_series(book, native, layout, chart)
    native.set_title(
        {"name": _literal(chart.title), "name_font": {"size": 12, "color": INK}, "overlay": False}
    )
    _set_axes(native, chart, values)
    native.set_legend({"position": "bottom"} if len(_visible(chart)) > 1 else {"none": True})
    native.set_chartarea({"border": {"color": "#D9D9D9"}})
    return native


def _visible(chart: Chart) -> list[Series]:
    return [series for series in chart.series if series.style != "hidden"]


def _colour(chart: Chart, series: Series) -> str:
    """Empty for a hidden series."""
    # On a timeline, waiting takes the warm colour.
    order = _visible(chart)[::-1] if chart.kind == "timeline" else _visible(chart)
    return SERIES[order.index(series) % len(SERIES)] if series in order else ""


def _add_series(book: Any, native: Any, layout: Layout, chart: Chart) -> None:
    """Lines and dots over columns go into a second chart, which is laid over the first."""
    overlay = None
    for series in chart.series:
        data, colour = _data(layout, chart, series), _colour(chart, series)
        if chart.kind == "xy":
            native.add_series(data | _stroke(series, colour))
        elif series.style in ("line", "dashed", "dots"):
            overlay = overlay or book.add_chart({"type": "line"})
            overlay.add_series(data | _stroke(series, colour))
        else:
            native.add_series(data | _fill(chart, colour))
    if overlay:
        native.combine(overlay)


def _set_axes(native: Any, chart: Chart, values: Values) -> None:
    along, up = _axis(chart.x_title), {**_axis(chart.y_title), "major_gridlines": _GRID}
    # Left to itself, Excel starts the axis near the lowest bar, which makes small differences look large.
    drawn = (value for series in chart.series for value in values[series.values] if isinstance(value, float))
    if chart.kind != "xy" and not chart.signed and min(drawn, default=0) >= 0:
        up["min"] = 0
    if chart.kind == "timeline":
        along |= {"reverse": True, "interval_unit": 1 + (chart.rows or 0) // 31, "crossing": "max"}
        native.set_y_axis(along)
        native.set_x_axis(up)
    else:
        native.set_x_axis({**along, "label_position": "low"})
        native.set_y_axis(up)


def _data(layout: Layout, chart: Chart, series: Series) -> dict[str, Any]:
    def cells(key: str) -> str:
        return "=" + layout.span(key, chart.rows)

    # Told to drop a legend entry, LibreOffice drops the wrong one; a blank name hides it everywhere.
    name = " " if series.style == "hidden" else _literal(series.title)
    data = {
        "name": name,
        "categories": cells(series.x or chart.x),
        "values": cells(series.values),
    }
    if not series.errors:
        return data
    bars = {"type": "custom", "plus_values": cells(series.errors), "minus_values": cells(series.errors)}
    return {**data, "y_error_bars": bars}


def _stroke(series: Series, colour: str) -> dict[str, Any]:
    if series.style == "dots":
        marker = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
        return {"line": {"none": True}, "marker": marker}
    if series.style == "faint":
        return {"line": {"color": RULE, "width": 0.75}, "marker": {"type": "none"}}
    dashes = "dash" if series.style == "dashed" else "solid"
    return {"line": {"color": colour, "width": 1.75, "dash_type": dashes}, "marker": {"type": "none"}}


def _fill(chart: Chart, colour: str) -> dict[str, Any]:
    gap = {"histogram": 8, "timeline": 35}.get(chart.kind, 60)
    return {"fill": {"color": colour} if colour else {"none": True}, "border": {"none": True}, "gap": gap}


def _axis(title: str) -> dict[str, Any]:
    font = {"size": 9, "color": QUIET, "bold": False}
    return {"name": _literal(title) or None, "name_font": font, "num_font": font, "num_format": "General"}


def _literal(title: str) -> str:
    """XlsxWriter reads a title such as Sheet!A1 as a reference, unless something breaks it up."""
    return re.sub(r"!(?=\$?[A-Z])", "!\u200b", title)
