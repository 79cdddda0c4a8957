"""The charts of an .xlsx file: the kind of each, and the cells that it draws."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from tablegen.reading.package import Package, local


class Series(NamedTuple):
    x: str  # a range with its sheet, a defined name, or empty
    values: str


class Chart(NamedTuple):
    sheet: str  # on which it stands
    title: str
    kind: str  # "line", "bar", "scatter", "histogram", "pie" and so on; empty if it is not known
    series: list[Series]


def charts_in(package: Package) -> Iterator[Chart]:
    for sheet, part in package.sheets().items():
        if drawing := package.linked(part, "drawing"):
            for link in package.links(drawing).values():
                if link.kind in ("chart", "chartEx"):
                    yield _chart(sheet, package.tree(link.part))


def _chart(sheet: str, space: Element) -> Chart:
    title = "".join(text.text or "" for text in space.iterfind("{*}chart/{*}title//{*}t"))
    if space.find(".//{*}binning") is not None:
        ranges = space.iterfind(".//{*}numDim/{*}f")
        return Chart(sheet, title, "histogram", [Series("", cells.text or "") for cells in ranges])
    plots = [plot for plot in space.iterfind(".//{*}plotArea/*") if local(plot.tag).endswith("Chart")]
    series = [
        Series(_range(line, "cat") or _range(line, "xVal"), _range(line, "val") or _range(line, "yVal"))
        for plot in plots
        for line in plot.iterfind("{*}ser")
    ]
    kind = local(plots[0].tag).removesuffix("Chart").removesuffix("3D") if plots else ""
    return Chart(sheet, title, kind, series)


def _range(series: Element, axis: str) -> str:
    return series.findtext(f"{{*}}{axis}//{{*}}f", "")
