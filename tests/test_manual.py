"""The manual's links lead somewhere, and it names every option."""

import re
from pathlib import Path

import pytest

from tempotui.cli.main import COMMANDS, main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / file if file else page
        assert target.is_file()
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_command_has_a_comment(page):
    """zsh, which a Mac has, takes a pasted comment for arguments."""
    blocks = re.findall(r"(?ms)^ *```(\w*)\n(.*?)^ *```", page.read_text(encoding="utf-8"))
    commands = "".join(
        text for language, text in blocks if language in ("sh", "bash", "zsh", "shell", "console")
    )
    assert re.findall(r"(?m)^(?:.*\s)?#.*", commands) == []


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_in_the_manual(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    options = set(re.findall(r"(?m)^  (--[\w-]+)", capsys.readouterr().out))
    pages = ["commands.md"]
    if command in ("evaluate", "learn"):
        pages.append("evaluating.md")
    written = " ".join((ROOT / "docs" / "reference" / page).read_text(encoding="utf-8") for page in pages)
    assert options
    assert options <= set(re.findall(r"--[\w-]+", written))
