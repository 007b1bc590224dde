"""Building XML for simulators. Everything goes through ElementTree, so names stay text."""

from __future__ import annotations

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

Value = str | float | Sequence[float]


def child(parent: Element, path: str, text: Value | None = None, /, **attributes: Value) -> Element:
    """Add nested elements such as ``geometry/box``; the last takes the text and attributes."""
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.attrib.update({key: _spell(value) for key, value in attributes.items()})
    if text is not None:
        parent.text = _spell(text)
    return parent


def fill(parent: Element, **children: Value) -> Element:
    """Give an element a child with text for each keyword, and return it."""
    for tag, text in children.items():
        child(parent, tag, text)
    return parent


def _spell(value: Value) -> str:
    if isinstance(value, str):
        return value
    numbers: Sequence[float] = [value] if isinstance(value, int | float) else value
    return " ".join(f"{number + 0.0:.10g}" for number in numbers)
