"""Parses XML that comes from a user: without entities, and within bounds."""

from __future__ import annotations

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from annexa.base import limits


class UnfitXmlError(Exception):
    """Its text goes on from the name of the file."""


def parsed_xml(data: bytes, most_elements: int) -> Element:
    """Comments and processing instructions are dropped, and a DTD is never fetched."""
    builder, parser = TreeBuilder(), expat.ParserCreate(namespace_separator="}")
    count = depth = 0

    def full(name: str) -> str:
        return "{" + name if "}" in name else name

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal count, depth
        count, depth = count + 1, depth + 1
        if count > most_elements or depth > limits.NESTING:
            bounds = f"{most_elements} elements, or {limits.NESTING} within each other"
            raise UnfitXmlError(f"has more than {bounds}")
        builder.start(full(name), {full(key): value for key, value in attributes.items()})

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(full(name))

    def refuse(*_: object) -> None:
        raise UnfitXmlError("declares XML entities or attributes of its own")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    try:
        parser.Parse(data, True)
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise UnfitXmlError(f"is no well-formed XML ({error})") from None
    return builder.close()
