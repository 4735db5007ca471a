"""The colours: stage lights in a dark room."""

from textual.theme import Theme

THEME = Theme(
    name="stage",
    primary="#f2b552",
    secondary="#5b9bd0",
    accent="#ff7a59",
    success="#7bd88f",
    warning="#e8c872",
    error="#ff6474",
    foreground="#e6e2da",
    background="#12141a",
    surface="#1b1e27",
    panel="#1b1e27",
    variables={
        "footer-key-foreground": "#f2b552",
        "block-cursor-background": "#3b4258",
        "block-cursor-foreground": "#ffffff",
    },
)
