"""Write docs/screenshot.png from the demo: python -m tools.screenshot

Needs rsvg-convert and the DejaVu fonts.
"""

import asyncio
import os
import re
import subprocess
import tempfile

from tempotui.live.messages import Player
from tests.ui.stage import stage


async def demo_as_svg() -> str:
    async with stage((110, 32), player=Player.DEMO, key="A") as shown:
        await shown.wait(68.25)
        return str(shown.app.export_screenshot())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["TEMPOTUI_HOME"] = home
        svg = asyncio.run(demo_as_svg()).replace("Fira Code", "DejaVu Sans Mono")
    # Keep the leading spaces, and close the hairlines between blocks.
    svg = svg.replace("<text ", '<text xml:space="preserve" ').replace(
        "font-size: 20px", "font-size: 20.27px"
    )
    svg = re.sub(r"fill: (#\w+)", r"\g<0>; stroke: \1; stroke-width: 0.6", svg)
    subprocess.run(["rsvg-convert", "--output", "docs/screenshot.png"], input=svg.encode(), check=True)
