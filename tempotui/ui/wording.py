"""Names and figures, as the screens show them."""

from pathlib import PurePath

from tempotui.review import words


def title(name: str) -> str:
    """A genre's or a loop's name, as it is shown."""
    return (PurePath(name).stem if PurePath(name).is_absolute() else name).replace("-", " ").capitalize()


def shortened(name: str, most: int) -> str:
    return name if len(name) <= most else f"{name[: most - 1]}…"


def minutes(seconds: float) -> str:
    return f"{seconds // 60:.0f}:{int(seconds % 60):02}"


def milliseconds(seconds: float | None) -> str:
    return "" if seconds is None else f"{words.ms(seconds)} ms"


def percentage(share: float | None) -> str:
    return "" if share is None else f"{100 * share:.1f} %"
