"""Answers in Excel's threaded comments. Their cells have a stand-in note too, but Excel never shows it."""

import uuid

from tablegen.editing.markup import appended, attribute, elements, opening, xml_text
from tablegen.editing.package import Package, add_part

AUTHOR = "tablegen"
_NAMESPACE = "http://schemas.microsoft.com/office/spreadsheetml/2018/threadedcomments"
_PERSON_LINK = "http://schemas.microsoft.com/office/2017/10/relationships/person"


def add_replies(package: Package, sheet: str, texts: dict[str, str]) -> dict[str, str]:
    """Add each text to its cell's thread, and return those whose cell has none."""
    part, left = package.linked(sheet, "threadedComment"), dict(texts)
    if not part:
        return left
    xml = package[part]
    threads: dict[str, list[str]] = {}
    for post in elements(xml, "threadedComment"):
        threads.setdefault(attribute(opening(post), "ref") or "", []).append(post)
    for cell in sorted(threads.keys() & texts.keys()):
        first, last = opening(threads[cell][0]), threads[cell][-1]
        # Dated as the post before it, so that the same work always gives the same bytes.
        date = attribute(opening(last), "dT")
        marks = f'ref="{cell}" dT="{date}"' if date else f'ref="{cell}"'
        marks += f' personId="{_person(package)}" id="{_guid(last)}" parentId="{attribute(first, "id")}"'
        reply = f"<threadedComment {marks}><text>{xml_text(left.pop(cell))}</text></threadedComment>"
        xml = xml.replace(last, last + reply, 1)
    package[part] = xml
    return left


def _person(package: Package) -> str:
    """The id of our entry among the workbook's commenters, which is added if need be."""
    part, id_ = package.linked(package.workbook, "person"), _guid(AUTHOR)
    if not part:
        kind, empty = "application/vnd.ms-excel.person+xml", f'<personList xmlns="{_NAMESPACE}"/>'
        part, _ = add_part(package, package.workbook, _PERSON_LINK, "xl/persons/person{}.xml", kind, empty)
    if id_ not in package[part]:
        person = f'<person displayName="{AUTHOR}" id="{id_}" userId="{AUTHOR}" providerId="None"/>'
        package[part] = appended(package[part], "personList", person)
    return id_


def _guid(text: str) -> str:
    return f"{{{str(uuid.uuid5(uuid.NAMESPACE_OID, text)).upper()}}}"
