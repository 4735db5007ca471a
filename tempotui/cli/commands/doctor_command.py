"""Check MIDI, sound, microphone, terminal and folders, and say what to do about each fault."""

import argparse
import platform
import textwrap
from importlib.metadata import version
from pathlib import Path

from tempotui.cli.checkup import Finding, Verdict, check_folders, check_gear, check_log, check_terminal
from tempotui.cli.gear_options import API_HELP
from tempotui.errors import harmless
from tempotui.music.words import counted

WIDTH, MARGIN = 79, 20  # columns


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
    faults = sum(finding.verdict is Verdict.FAULT for finding in findings)
    print(f"\n{counted(faults, 'fault') if faults else 'No faults'}. To report a bug, paste all of this.")


def _lines(finding: Finding) -> str:
    """The home folder is shortened, since its name is often the musician's own."""
    text = harmless(finding.text).replace("\n", " ")
    home = Path.home()
    text = text.replace(str(home), "~") if home.parent != home else text
    heading = f"{finding.verdict:<7}{finding.subject}".ljust(MARGIN)
    return textwrap.fill(
        heading + text, WIDTH, subsequent_indent=" " * MARGIN, break_long_words=False, break_on_hyphens=False
    )
