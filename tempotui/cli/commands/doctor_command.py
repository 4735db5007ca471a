"""Check MIDI, sound, microphone, terminal and folders, and say what to do about each fault."""

import argparse
import platform
import textwrap
from importlib.metadata import version
from pathlib import Path

from tempotui.cli.checkup import Finding, Verdict, check_folders, check_gear, check_log, check_terminal
from tempotui.cli.gear_options import API_HELP
from tempotui.cli.printing import one_line
from tempotui.music.words import counted

LINE_COLUMNS = 79
HEADING_COLUMNS = 20


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--midi-api", metavar="NAME", help=API_HELP)


def run(options: argparse.Namespace) -> None:
    print(f"tempotui {version('tempotui')}, Python {platform.python_version()}, {platform.platform()}")
    print("Checking your gear.", flush=True)
    earlier = check_log()  # before the check of the gear adds to it
    findings = [*check_gear(options.midi_api), *check_terminal(), *check_folders(), *earlier]
    print()
    for finding in findings:
        print(_lines(finding))
    faults = [finding for finding in findings if finding.verdict is Verdict.FAULT]
    total = counted(len(faults), "fault") if faults else "No faults"
    print(f"\n{total}. To report a bug, paste all of this.")


def _lines(finding: Finding) -> str:
    """Wrap a finding. The home folder is shortened, since its name is often the musician's own."""
    text = one_line(finding.text)
    home = Path.home()
    is_root_folder = home.parent == home
    if not is_root_folder:
        text = text.replace(str(home), "~")
    heading = f"{finding.verdict:<7}{finding.subject}".ljust(HEADING_COLUMNS)
    return textwrap.fill(
        heading + text,
        LINE_COLUMNS,
        subsequent_indent=" " * HEADING_COLUMNS,
        break_long_words=False,
        break_on_hyphens=False,
    )
