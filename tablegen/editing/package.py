"""An .xlsx file as the XML parts it is made of, to be edited in place.

Loading and saving with a workbook library would drop every stored value and simplify the charts.
"""

import io
import posixpath
import re
import zipfile
from html import unescape

RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_NO_LINKS = (
    '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"></Relationships>'
)
# The rest of an opening tag; a quoted value may hold ">".
TAG_REST = r"""(?:[^>"']|"[^"]*"|'[^']*')*?"""


class UnusualPackage(Exception):
    """The file is not laid out as spreadsheet programs write it."""


def attribute(tag: str, name: str) -> str | None:
    found = re.search(rf"""\s{name}=(["'])(.*?)\1""", tag)
    return unescape(found[2]) if found else None


def with_attribute(tag: str, name: str, value: object) -> str:
    """The element with that attribute set on its opening tag."""
    opening = search(rf"(<[\w:]+{TAG_REST})\s*/?>", tag)[1]
    bare = re.sub(rf"""\s{name}=(["']).*?\1""", "", opening)
    return f'{bare} {name}="{value}"{tag[len(opening) :]}'


def elements(xml: str, name: str) -> list[str]:
    return re.findall(element_pattern(name), xml, re.DOTALL)


def element_pattern(name: str) -> str:
    return rf"<{name}(?=[\s/>]){TAG_REST}(?:/>|(?<!/)>.*?</{name}>)"


def appended(xml: str, parent: str, children: str) -> str:
    """The XML with `children` added at the end of its first `parent` element."""
    found = search(element_pattern(parent), xml)
    body = found[0].removesuffix(f"</{parent}>") if not found[0].endswith("/>") else found[0][:-2] + ">"
    return f"{xml[: found.start()]}{body}{children}</{parent}>{xml[found.end() :]}"


def search(pattern: str, xml: str) -> re.Match[str]:
    found = re.search(pattern, xml, re.DOTALL)
    if not found:
        raise UnusualPackage(pattern)
    return found


class Package:
    def __init__(self, content: bytes) -> None:
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                self._parts = {name: archive.read(name) for name in archive.namelist()}
        except zipfile.BadZipFile as error:
            raise UnusualPackage(str(error)) from error
        self.workbook = self.required("", "officeDocument")

    def __getitem__(self, part: str) -> str:
        try:
            return self._parts[part].decode()
        except (KeyError, UnicodeDecodeError) as error:
            raise UnusualPackage(part) from error

    def __setitem__(self, part: str, xml: str) -> None:
        self._parts[part] = xml.encode()

    def sheets(self) -> dict[str, str]:
        """Each sheet's part, by the sheet's name."""
        targets = {key: target for key, _, target in self._links(self.workbook)}
        return {
            attribute(tag, "name") or "": targets.get(attribute(tag, r"\w+:id") or "", "")
            for tag in elements(self[self.workbook], "sheet")
        }

    def linked(self, part: str, kind: str) -> str | None:
        links = self._links(part)
        return next((target for _, type_, target in links if type_ == f"{RELATIONSHIPS}/{kind}"), None)

    def required(self, part: str, kind: str) -> str:
        target = self.linked(part, kind)
        if target is None:
            raise UnusualPackage(kind)
        return target

    def target(self, part: str, key: str | None) -> str:
        return next((target for known, _, target in self._links(part) if known == key), "")

    def add(self, owner: str, kind: str, pattern: str, content_type: str, xml: str) -> tuple[str, str]:
        """Add a part, named by `pattern` with a free number. Returns its name and the link's id."""
        number = next(n for n in range(1, len(self._parts) + 2) if pattern.format(n) not in self._parts)
        part = pattern.format(number)
        self[part] = xml
        types = "[Content_Types].xml"
        self[types] = appended(
            self[types], "Types", f'<Override PartName="/{part}" ContentType="{content_type}"/>'
        )
        taken = {key for key, _, _ in self._links(owner)}
        key = next(f"rId{n}" for n in range(1, len(taken) + 2) if f"rId{n}" not in taken)
        relative = posixpath.relpath(f"/{part}", f"/{posixpath.dirname(owner)}")
        link = f'<Relationship Id="{key}" Type="{RELATIONSHIPS}/{kind}" Target="{relative}"/>'
        self[_links_part(owner)] = appended(self._links_xml(owner), "Relationships", link)
        return part, key

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, content in self._parts.items():
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 3)
        return buffer.getvalue()

    def _links_xml(self, part: str) -> str:
        return self[_links_part(part)] if _links_part(part) in self._parts else _NO_LINKS

    def _links(self, part: str) -> list[tuple[str, str, str]]:
        links = []
        for tag in elements(self._links_xml(part), "Relationship"):
            target = posixpath.join("/", posixpath.dirname(part), attribute(tag, "Target") or "")
            key, kind = attribute(tag, "Id") or "", attribute(tag, "Type") or ""
            links.append((key, kind, posixpath.normpath(target).lstrip("/")))
        return links


def _links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")
