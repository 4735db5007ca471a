from dataclasses import replace

from tempotui.ui.base_app import BaseApp
from tempotui.ui.takes.takes_screen import TakesScreen
from tests.review.history.test_stored_history import stored
from tests.review.history.test_trends import USUAL


async def test_tab_and_a_click_turn_the_pages_of_the_history():
    stored(1, replace(USUAL, spread=0.03), key="A")
    stored(2, key="A")
    app = BaseApp()

    def text():
        return "\n".join(strip.text for strip in app.screen._compositor.render_strips())

    async with app.run_test(size=(80, 24)) as pilot:
        await app.push_screen(TakesScreen(analysis=None))
        await app.workers.wait_for_complete()
        await pilot.press("tab")
        assert "[Days]" in text()
        assert "In all, 4 min on 2 days" in text()
        await pilot.press("tab")
        assert "More even: from 30 to 20 ms off" in text()
        await pilot.click("#tabs", offset=(3, 0))
        assert "[Takes]" in text()
