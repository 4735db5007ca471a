"""Building XML, in which text can only ever be text."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring


def add(parent: Element, tag: str, text: object = None, /, **attributes: object) -> Element:
    """Add a child to `parent`, and return it. An underscore in an attribute's name stands for a hyphen."""
    written = {name.replace("_", "-"): _text(value) for name, value in attributes.items()}
    child = SubElement(parent, tag, written)
    child.text = None if text is None else _text(text)
    return child


def add_group(parent: Element, tag: str, **children: object) -> Element:
    """Add an element that has a child for each keyword, with that value as its text, and return it."""
    group = add(parent, tag)
    for name, text in children.items():
        add(group, name.replace("_", "-"), text)
    return group


def document(root: Element, doctype: str = "") -> bytes:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{doctype}{tostring(root, "unicode")}\n'.encode()


def _text(value: object) -> str:
    return f"{value:.1f}" if isinstance(value, float) else str(value)
