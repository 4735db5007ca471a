"""Write the README's and the manual's screenshots from the demo: python -m tools.screenshot

Needs rsvg-convert and the DejaVu fonts.
"""

import asyncio
import os
import re
import subprocess
import tempfile

from simulation.virtual_screen import virtual_screen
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
