"""Finds and changes elements in XML as text, so that all around them stays as it was written."""

import re
from html import escape, unescape

from tablegen.reading.package import UnusualPackage

# The rest of an opening tag; a quoted value may hold ">".
TAG_REST = r"""(?:[^>"']|"[^"]*"|'[^']*')*?"""


def xml_text(text: str) -> str:
    """Text as an element's content, without the characters that XML cannot hold."""
    return escape(re.sub(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", " ", text), quote=False)


def text_element(text: str) -> str:
    """The text of a cell or note, in which Excel would take _x0041_ for the code of a letter."""
    literal = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", xml_text(text))
    return f'<t xml:space="preserve">{literal}</t>'


def opening(element: str) -> str:
    """The element's opening tag, without the ">" or "/>" that ends it."""
    return search(rf"(<[\w:-]+{TAG_REST})\s*/?>", element)[1]


def without_attributes(element: str, names: str) -> str:
    """The element without the attributes of its opening tag that the pattern `names` matches."""
    tag = opening(element)
    return re.sub(rf"""\s(?:{names})=(["']).*?\1""", "", tag, flags=re.DOTALL) + element[len(tag) :]


def attribute(tag: str, name: str) -> str | None:
    found = re.search(rf"""\s{name}=(["'])(.*?)\1""", tag)
    return unescape(found[2]) if found else None


def with_attribute(element: str, name: str, value: object) -> str:
    """The element with that attribute set on its opening tag."""
    bare = without_attributes(element, name)
    tag = opening(bare)
    return f'{tag} {name}="{value}"{bare[len(tag) :]}'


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
