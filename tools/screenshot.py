"""Write the README's and the manual's screenshots from the demo: python -m tools.screenshot

Needs rsvg-convert, Chromium and the DejaVu fonts.
"""

import asyncio
import os
import re
import subprocess
import tempfile
from pathlib import Path

from simulation.virtual_screen import virtual_screen
from tempotui.cli.main import main
from tempotui.engine.messages import Player


async def shoot_the_demo() -> None:
    async with virtual_screen((110, 32), player=Player.DEMO, key="A") as shown:
        await shown.wait(68.25)
        save(shown.app.export_screenshot(), "docs/images/jam.png")
        await shown.pilot.resize_terminal(136, 34)
        await shown.press("r")
        await shown.until("What stands out")
        await shown.press("n", *"Blues in A", "enter", *["down"] * 4, "s", "down")
        save(shown.app.export_screenshot(), "docs/images/review.png")


def shoot_the_page(folder: str) -> None:
    """Export the demo's take, and look at it as a phone would."""
    page = Path(folder, "take.html")
    assert main(["review", "--export", str(page)]) == 0
    flags = [
        "--headless",
        "--disable-background-networking",
        "--hide-scrollbars",
        f"--user-data-dir={folder}/browser",
    ]
    if os.geteuid() == 0:  # It does not start as root otherwise.
        flags.append("--no-sandbox")
    shot = ["--window-size=500,860", "--virtual-time-budget=2000", "--screenshot=docs/images/page.png"]
    subprocess.run(["chromium", *flags, *shot, page.as_uri()], check=True, capture_output=True)


def save(svg: str, path: str) -> None:
    svg = svg.replace("Fira Code", "DejaVu Sans Mono").replace("font-size: 20px", "font-size: 20.27px")
    # Keep the leading spaces, and close the hairlines between blocks.
    svg = svg.replace("<text ", '<text xml:space="preserve" ')
    svg = re.sub(r"fill: (#\w+)", r"\g<0>; stroke: \1; stroke-width: 0.6", svg)
    subprocess.run(["rsvg-convert", "--output", path], input=svg.encode(), check=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["TEMPOTUI_HOME"] = home
        asyncio.run(shoot_the_demo())
        shoot_the_page(home)
