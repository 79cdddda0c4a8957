"""Opens any dialect of .xlsx as the one that Excel writes by default, and adds parts to it."""

import itertools
import posixpath
import re
import zipfile
import zlib

from tablegen.editing.markup import appended, attribute
from tablegen.reading.grid import Unreadable
from tablegen.reading.package import Package, UnusualPackage, links_part

__all__ = [
    "RELATIONSHIPS",
    "UNEDITABLE",
    "Package",
    "UnusualPackage",
    "add_part",
    "attribute",
    "editable",
    "ending_of",
]

_TRANSITIONAL = "http://schemas.openxmlformats.org"
RELATIONSHIPS = f"{_TRANSITIONAL}/officeDocument/2006/relationships"
# What editing raises on a file that could be read, where a part that reading passes over is odd or damaged.
UNEDITABLE = (
    UnusualPackage,
    Unreadable,
    LookupError,
    ValueError,
    SyntaxError,
    zipfile.BadZipFile,
    zlib.error,
)

_CONTENT_TYPES = "[Content_Types].xml"
_NO_LINKS = f'<Relationships xmlns="{_TRANSITIONAL}/package/2006/relationships"></Relationships>'
_MAIN = f"{_TRANSITIONAL}/spreadsheetml/2006/main"
_STRICT = re.compile(r"""(?<=["'])http://purl\.oclc\.org/ooxml/(\w+)/([\w/]+)""")
_HYPHENATED = re.compile(r"(extended|custom)Properties")


def editable(content: bytes) -> Package:
    """The package as a workbook and not a template, in the usual namespaces and without their prefixes."""
    package = Package(content)
    is_strict = bool(_STRICT.search(package[package.workbook]))
    for part in package:
        if is_strict and part.endswith((".xml", ".rels")):
            package[part] = _transitional(package[part])
    sheets = package.sheets().values()
    comments = [package.linked(sheet, "comments") for sheet in sheets]
    for part in filter(
        None, (package.workbook, package.linked(package.workbook, "styles"), *sheets, *comments)
    ):
        package[part] = _unprefixed(package[part])
    package[_CONTENT_TYPES] = re.sub(
        r"template(?=(\.macroEnabled)?\.main\+xml)", "sheet", package[_CONTENT_TYPES]
    )
    return package


def ending_of(package: Package) -> str:
    """Excel refuses a file whose name and content type disagree."""
    return ".xlsm" if "sheet.macroEnabled.main" in package[_CONTENT_TYPES] else ".xlsx"


def _transitional(xml: str) -> str:
    """A part of a Strict workbook, with the names and units of the usual, Transitional kind."""

    def namespace(found: re.Match[str]) -> str:
        return f"{_TRANSITIONAL}/{found[1]}/2006/" + _HYPHENATED.sub(r"\1-properties", found[2])

    def units(tag: re.Match[str]) -> str:
        # Drawings count thousandths of a per cent, and charts whole ones.
        scale = 1000 if tag[1] == "a" else 1
        numbers = r'(?<!formatCode)(?<!descr)="(-?[\d.]+)%"'
        return re.sub(numbers, lambda share: f'="{round(float(share[1]) * scale)}"', tag[0])

    xml = re.sub(r'\s(conformance="strict"|dateCompatibility="\w+")', "", _STRICT.sub(namespace, xml))
    return re.sub(r"<([ac]):[^>]*%[^>]*>", units, xml)


def _unprefixed(xml: str) -> str:
    """Programs built on Microsoft's own library write <x:row> for <row>."""
    root = re.search(r"<(\w+):\w+[^>]*", xml)
    if not root or re.search(r"<\w", xml[: root.start()]) or attribute(root[0], f"xmlns:{root[1]}") != _MAIN:
        return xml
    if attribute(root[0], "xmlns") is None:
        xml = xml.replace(f"xmlns:{root[1]}=", f'xmlns="{_MAIN}" xmlns:{root[1]}=', 1)
    return re.sub(f"(</?){root[1]}:", r"\1", xml)


def add_part(
    package: Package, owner: str, kind: str, pattern: str, content_type: str, xml: str
) -> tuple[str, str]:
    """Add a part, named by `pattern` with a free number, and link `owner` to it. Returns its name and id."""
    part = next(name for name in map(pattern.format, itertools.count(1)) if name not in package)
    package[part] = xml
    override = f'<Override PartName="/{part}" ContentType="{content_type}"/>'
    package[_CONTENT_TYPES] = appended(package[_CONTENT_TYPES], "Types", override)
    taken, links = package.links(owner), links_part(owner)
    key = next(key for key in map("rId{}".format, itertools.count(1)) if key not in taken)
    relative = posixpath.relpath(f"/{part}", f"/{posixpath.dirname(owner)}")
    link = f'<Relationship Id="{key}" Type="{kind}" Target="{relative}"/>'
    if links not in package:
        package[links] = _NO_LINKS
    package[links] = appended(package[links], "Relationships", link)
    return part, key
