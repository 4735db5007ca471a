"""ChordPro, and the markup of song sites, turned line for line into plain charts."""

import re

# The heading that each directive becomes, by every name that it has.
HEADINGS = {
    "t": "title", "title": "title", "key": "key", "time": "time", "capo": "capo", "artist": "by",
    "composer": "by", "st": "by", "subtitle": "by", "transpose": "transpose",
}  # fmt: skip
SECTIONS = {"soc": "chorus", "sov": "verse", "sob": "bridge"}
COMMENTS = ("c", "ci", "cb", "comment", "comment_italic", "comment_box")
NEW_SONG = re.compile(r"(?im)^[ \t]*\{ *(?:ns|new_song) *\}")
_DIRECTIVE = re.compile(r"\s*\{ *([A-Za-z_]+)(?:[: ] *(.*?))? *\}\s*")
_MARKUP = re.compile(r"\[/?(ch|tab)\]|\x1b\[[0-9;]*m")  # a song site's tags, and a terminal's colours
_BRACKETS = re.compile(r"\[([^\[\]]{1,40})\]")
_FOREIGN = re.compile(r"sot|start_of_(tab|abc|ly|svg|textblock)")  # blocks that hold no chord symbols


def without_directives(lines: list[str]) -> list[str]:
    """The same lines with each directive in plain words, and with markup and foreign blocks blanked."""
    plain = []
    in_foreign_block = False
    for line in lines:
        line = _MARKUP.sub("", line)
        if directive := _DIRECTIVE.fullmatch(line):
            name = directive[1].lower()
            value = re.sub(r'^label="(.*)"$', r"\1", directive[2] or "")
            in_foreign_block = bool(_FOREIGN.fullmatch(name))
            line = _in_plain_words(name, value)
        plain.append("" if in_foreign_block else line)
    return plain


def bracketed(line: str) -> list[str]:
    """What a line has in square brackets, but for annotations."""
    return [word.strip() for word in _BRACKETS.findall(line) if not word.startswith("*")]


def _in_plain_words(name: str, value: str) -> str:
    if name in HEADINGS:
        return f"{HEADINGS[name]}: {value}"
    if name == "chorus":
        return "[Chorus]"
    if name in SECTIONS or (name.startswith("start_of_") and name != "start_of_grid"):
        kind = SECTIONS.get(name, name.removeprefix("start_of_"))
        return f"[{value or kind.capitalize()}]"
    if re.fullmatch("eo[cvb]|end_of_(chorus|verse|bridge)", name):
        return "end_of_section:"
    return f"({value})" if name in COMMENTS else ""
