"""Adds cell comments to a sheet of an .xlsx package, beside any that are there."""

import re

from tablegen.editing.markup import (
    TAG_REST,
    appended,
    attribute,
    element_pattern,
    elements,
    search,
    text_element,
)
from tablegen.editing.package import RELATIONSHIPS, Package, add_part
from tablegen.editing.threads import AUTHOR, add_replies
from tablegen.reading import position

_LONGEST = 2000
_SHAPES_A_BLOCK = 1024
_TYPES = "application/vnd.openxmlformats-officedocument"
_NO_COMMENTS = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
    '<comments xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    "<authors></authors><commentList></commentList></comments>"
)
_NAMESPACES = (
    'xmlns:v="urn:schemas-microsoft-com:vml" xmlns:o="urn:schemas-microsoft-com:office:office" '
    'xmlns:x="urn:schemas-microsoft-com:office:excel"'
)
_NO_SHAPES = (
    f'<xml {_NAMESPACES}><o:shapelayout v:ext="edit"><o:idmap v:ext="edit" data="{{}}"/></o:shapelayout>'
    '<v:shapetype id="_x0000_t202" coordsize="21600,21600" o:spt="202" path="m,l,21600r21600,l21600,xe">'
    '<v:stroke joinstyle="miter"/><v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype></xml>'
)
# The format fixes the order of a sheet's elements; these come after the link to the comments' boxes.
_AFTER_SHAPES = frozenset(
    {
        "legacyDrawingHF",
        "drawingHF",
        "picture",
        "oleObjects",
        "controls",
        "webPublishItems",
        "tableParts",
        "extLst",
    }
)


def add_comments(package: Package, sheet: str, texts: dict[str, str]) -> None:
    new = add_replies(package, sheet, {cell: text[:_LONGEST] for cell, text in texts.items()})
    if not new:
        return
    part = package.linked(sheet, "comments")
    if not part:
        kind = f"{_TYPES}.spreadsheetml.comments+xml"
        part, _ = add_part(
            package, sheet, f"{RELATIONSHIPS}/comments", "xl/comments{}.xml", kind, _NO_COMMENTS
        )
    xml = package[part]
    for comment in elements(xml, "comment"):
        if text := new.pop(attribute(comment, "ref") or "", ""):
            xml = xml.replace(comment, _continued(comment, f"\n\n{AUTHOR}: {text}"), 1)
    author = len(elements(xml, "author"))
    added = "".join(
        f'<comment ref="{cell}" authorId="{author}"><text>{_run(text)}</text></comment>'
        for cell, text in new.items()
    )
    package[part] = appended(appended(xml, "authors", f"<author>{AUTHOR}</author>"), "commentList", added)
    _add_boxes(package, sheet, new)


def _continued(comment: str, text: str) -> str:
    """A note holds plain text or runs, and after them the phonetic guides of East Asian text."""
    comment = re.sub(rf"(?<=<text>)\s*({element_pattern('t')})", r"<r>\1</r>", comment, flags=re.DOTALL)
    if guide := re.search(r"<(rPh|phoneticPr)\b", comment):
        return comment[: guide.start()] + _run(text) + comment[guide.start() :]
    return appended(comment, "text", _run(text))


def _run(text: str) -> str:
    return f'<r><rPr><sz val="10"/><rFont val="Calibri"/></rPr>{text_element(text)}</r>'


def _add_boxes(package: Package, sheet: str, texts: dict[str, str]) -> None:
    links = elements(package[sheet], "legacyDrawing")
    if links:
        part = package.links(sheet)[attribute(links[0], r"\w+:id") or ""].part
        first = max(map(int, re.findall(r"_x0000_s(\d+)", package[part])), default=_SHAPES_A_BLOCK) + 1
    else:
        # Shape ids come in numbered blocks that no two sheets may share.
        start = 100 + 20 * list(package.sheets().values()).index(sheet)
        blocks = ",".join(map(str, range(start, start + len(texts) // _SHAPES_A_BLOCK + 1)))
        pattern, first = "xl/drawings/vmlDrawing{}.vml", start * _SHAPES_A_BLOCK + 1
        part, key = add_part(
            package,
            sheet,
            f"{RELATIONSHIPS}/vmlDrawing",
            pattern,
            f"{_TYPES}.vmlDrawing",
            _NO_SHAPES.format(blocks),
        )
        package[sheet] = _linked(package[sheet], f'<legacyDrawing xmlns:r="{RELATIONSHIPS}" r:id="{key}"/>')
    boxes = (_box(number, cell, text) for number, (cell, text) in enumerate(texts.items(), first))
    package[part] = appended(package[part], "xml", "".join(boxes))


def _linked(xml: str, link: str) -> str:
    start, depth = search("</sheetData>", xml).end(), 0
    for tag in re.finditer(rf"<(/?)([\w:]+){TAG_REST}(/?)>", xml[start:]):
        if depth == 0 and (tag[1] or tag[2] in _AFTER_SHAPES):
            start += tag.start()
            break
        depth += -1 if tag[1] else 0 if tag[3] else 1
    return xml[:start] + link + xml[start:]


def _box(number: int, cell: str, text: str) -> str:
    row, column = position(cell)
    lines = len(text) // 40 + 3
    return (
        f'<v:shape {_NAMESPACES} id="_x0000_s{number}" type="#_x0000_t202" fillcolor="#ffffe1" '
        f'style="position:absolute;width:260pt;height:{15 * lines}pt;visibility:hidden" o:insetmode="auto">'
        '<v:fill color2="#ffffe1"/><v:textbox style="mso-direction-alt:auto"/>'
        '<x:ClientData ObjectType="Note"><x:MoveWithCells/><x:SizeWithCells/>'
        f"<x:Anchor>{column}, 15, {row - 1}, 2, {column + 4}, 15, {row - 1 + lines}, 2</x:Anchor>"
        f"<x:AutoFill>False</x:AutoFill><x:Row>{row - 1}</x:Row><x:Column>{column - 1}</x:Column>"
        "</x:ClientData></v:shape>"
    )
