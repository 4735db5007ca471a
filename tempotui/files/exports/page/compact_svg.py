"""Makes the engraver's drawings several times smaller, so that a busy take still makes a small page."""

import re
from collections import defaultdict
from xml.etree.ElementTree import Element, SubElement

SVG = "{http://www.w3.org/2000/svg}"
_SHAPES = ("path", "polygon", "polyline", "rect", "ellipse")
_LINE = re.compile(r"M(-?\d+) (-?\d+) L(-?\d+) (-?\d+)")
_PLACED_GLYPH = re.compile(r"translate\((-?\d+), (-?\d+)\) (scale\([^)]*\))")
# In words, the engraver writes these signs from its music font, which is larger than all the rest.
_PLAIN_SIGNS = str.maketrans("\ue260\ue261\ue262\uea64\uea65\uea66\uea67\uea68", "♭♮♯♭♮♯𝄪𝄫")


def has_class(element: Element, name: str) -> bool:
    return name in element.get("class", "").split()


class Compactor:
    """Drops groups and ids, joins straight lines into one path, and shares glyphs among all the drawings."""

    def __init__(self) -> None:
        self.glyphs: list[Element] = []
        self._glyph_ids: dict[tuple[str, str], str] = {}  # by the engraver's name and the scale
        self._outlines: dict[str, Element] = {}

    def compact(self, page: Element) -> tuple[Element, float]:
        """Return the drawing, and how far its contents were moved to the right for the margin."""
        self._outlines |= {f"#{glyph.attrib['id']}": glyph for glyph in page.iterfind(f"{SVG}defs/*")}
        scaled = page.find(f"{SVG}svg")
        assert scaled is not None
        (margin,) = scaled
        drawing = Element("svg", {"viewBox": scaled.attrib["viewBox"], "class": "engraved"})
        contents = SubElement(drawing, "g", transform=margin.attrib["transform"])
        lines: dict[str, list[str]] = defaultdict(list)  # by their width
        for child in margin:
            self._copy(child, contents, lines)
        for width, segments in lines.items():
            SubElement(contents, "path", {"d": "".join(segments), "stroke-width": width})
        return drawing, float(re.findall(r"\d+", margin.attrib["transform"])[0])

    def _copy(self, element: Element, parent: Element, lines: dict[str, list[str]]) -> None:
        tag = element.tag.removeprefix(SVG)
        attributes = {name: value for name, value in element.attrib.items() if name not in ("id", "class")}
        if has_class(element, "placeholder") or attributes.get("visibility") == "hidden":
            return
        if tag == "g":
            for child in element:
                self._copy(child, parent, lines)
        elif set(attributes) == {"d", "stroke-width"} and (line := _LINE.fullmatch(attributes["d"])):
            lines[attributes["stroke-width"]].append(_segment(*map(int, line.groups())))
        elif tag == "use":
            self._place_glyph(attributes, parent)
        elif tag == "text":
            _copy_words(element, attributes, parent)
        elif tag in _SHAPES:
            SubElement(parent, tag, attributes)

    def _place_glyph(self, attributes: dict[str, str], parent: Element) -> None:
        placed = _PLACED_GLYPH.fullmatch(attributes["transform"])
        key = attributes["href"], placed[3] if placed else attributes["transform"]
        if key not in self._glyph_ids:
            self._glyph_ids[key] = f"g{len(self.glyphs)}"
            glyph = Element("g", id=self._glyph_ids[key], transform=key[1])
            for outline in self._outlines[attributes["href"]]:
                SubElement(glyph, "path", outline.attrib)
            self.glyphs.append(glyph)
        place = {"x": placed[1], "y": placed[2]} if placed else {}
        SubElement(parent, "use", place, href=f"#{self._glyph_ids[key]}")


def _segment(x: int, y: int, end_x: int, end_y: int) -> str:
    if x == end_x:
        return f"M{x} {y}v{end_y - y}"
    return f"M{x} {y}h{end_x - x}" if y == end_y else f"M{x} {y}L{end_x} {end_y}"


def _copy_words(text: Element, attributes: dict[str, str], parent: Element) -> None:
    """Copy some words as one element. The engraver gives their size on the innermost of several."""
    spans = [span for span in text.iter(f"{SVG}tspan") if span.text and span.get("font-size")]
    plain_sizes = [
        int(span.attrib["font-size"].removesuffix("px")) for span in spans if not span.get("font-family")
    ]
    if plain_sizes:
        words = SubElement(parent, "text", attributes | {"font-size": str(plain_sizes[0])})
        words.text = "".join(span.text or "" for span in spans).translate(_PLAIN_SIGNS)
