"""XML as a tree of elements that know their lines. No entity is resolved and nothing is fetched."""

import re
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from facetd.api import InputError
from facetd.intake.documents.grid import MAX_DEPTH, too_deep

_OWN_ENTITY = re.compile(r"&(?!(?:lt|gt|amp|quot|apos);)[^\W\d][\w.-]*+;")
_CUT_SHORT = ("no element found", "unclosed")


class Element:
    """An element whose tag has lost its prefix, since many files bind theirs wrongly."""

    __slots__ = ("attributes", "children", "line", "pieces", "tag")

    def __init__(self, tag: str, attributes: dict[str, str], line: int) -> None:
        self.tag = tag
        self.attributes = attributes
        self.line = line
        self.children: list[Element] = []
        self.pieces: list[str] = []

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def all(self, tag: str) -> list["Element"]:
        """The children with this tag."""
        return [child for child in self.children if child.tag == tag]

    def text_of(self, tag: str) -> str:
        """The text of the first child with this tag, or nothing."""
        return next((child.text for child in self.children if child.tag == tag), "")

    def within(self, *tags: str) -> Iterator["Element"]:
        """The descendants with one of these tags, in order, without looking inside those."""
        ahead = self.children[::-1]
        while ahead:
            element = ahead.pop()
            if element.tag in tags:
                yield element
            else:
                ahead += element.children[::-1]


def parse_xml(text: str) -> Element:
    """The root element."""
    content = text.lstrip()  # Expat allows nothing before the declaration.
    skipped = text.count("\n", 0, len(text) - len(content))
    parser = expat.ParserCreate("utf-8")
    path = [Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber + skipped)
        path[-1].children.append(element)
        path.append(element)
        if len(path) > MAX_DEPTH + 1:
            raise too_deep(element.line)

    def refuse_declaration(*_: Any) -> None:
        raise InputError(
            "the XML declares entities or attributes of its own, which facetd does not resolve",
            "Remove the DOCTYPE, and write the values in place.",
            line=parser.CurrentLineNumber + skipped,
        )

    def refuse_references(*_: Any) -> None:
        """After a DOCTYPE, expat drops a reference that it does not know from an attribute."""
        if reference := _OWN_ENTITY.search(text):
            raise InputError(
                f"the XML uses the entity {reference[0][:40]}, which facetd does not resolve",
                "Write its value in place.",
                line=text.count("\n", 0, reference.start()) + 1,
            )

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: path.pop()
    parser.CharacterDataHandler = lambda piece: path[-1].pieces.append(piece)
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse_declaration
    parser.EndDoctypeDeclHandler = refuse_references
    try:
        parser.Parse(content.encode(errors="replace"), True)
    except expat.ExpatError as error:
        fault, line = expat.ErrorString(error.code), error.lineno + skipped
        if fault.startswith(_CUT_SHORT):
            cause, remedy = "the XML is cut short", "Copy the whole file again."
        else:
            cause = f"the XML is damaged at column {error.offset + 1} ({fault})"
            remedy = "Correct it, or export it again. In a name, & is written &amp;."
        raise InputError(cause, remedy, line=line) from None
    return path.pop().children[0]
