"""Building XML, in which text can only ever be text."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring


def add(parent: Element, tag: str, text: object = None, /, **attributes: object) -> Element:
    """An underscore in an attribute's name stands for a hyphen."""
    child = SubElement(
        parent, tag, {name.replace("_", "-"): _text(value) for name, value in attributes.items()}
    )
    child.text = None if text is None else _text(text)
    return child


def add_group(parent: Element, tag: str, **children: object) -> Element:
    """An element with a plain child for each keyword."""
    group = add(parent, tag)
    for name, text in children.items():
        add(group, name.replace("_", "-"), text)
    return group


def document(root: Element, doctype: str = "") -> bytes:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{doctype}{tostring(root, "unicode")}\n'.encode()


def _text(value: object) -> str:
    return f"{value:.1f}" if isinstance(value, float) else str(value)
