"""What the pictures share."""

from exact_bupp.model.display import printable
from exact_bupp.model.errors import shorten

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, VERMILION, GREY = "#0072b2", "#e69f00", "#d55e00", "#777777"


def caption(name: str) -> str:
    """An item's name, short and without control characters."""
    return shorten(printable(name), 40)
