"""Keeping the chosen bars of a review as a lick."""

from textual.app import App

from tempotui.files.lick_files import check_keepable, keep_lick
from tempotui.music.licks.phrases import lick_of_bars
from tempotui.music.words import bars_named, counted
from tempotui.ui.dialogs.text_dialogs import Prompt
from tempotui.ui.review.review_view import ReviewView

ADVICE_SECONDS = 20  # long enough to copy a command down


async def ask_and_keep_lick(app: App[object], view: ReviewView) -> None:
    """Ask for a title, save the lick, and say how to practise it. Call it from a worker."""
    song = view.review.setup.song
    genre = song.genre.named(view.review.hindsight.genre).name
    lick = lick_of_bars(view.review.sheet, view.chosen_bars, view.chosen_bars[0].key or song.key, genre)
    check_keepable(lick)
    what = f"{bars_named(bar.number for bar in view.chosen_bars)} ({counted(len(lick.notes), 'note')})"
    hint = " · esc, then s, to choose more" if len(view.chosen) == 1 else ""
    title = await app.push_screen_wait(Prompt(f"Keep {what} as a lick{hint}", f"Lick in {lick.key}"))
    if title is not None:
        kept = keep_lick(lick, title)
        app.notify(
            f"Kept. To practise it, press x in the jam and pick “{kept.title}”, or run\n"
            f"tempotui --drill lick:{kept.name}",
            markup=False,
            timeout=ADVICE_SECONDS,
        )
