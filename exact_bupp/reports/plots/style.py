"""What the pictures share."""

import io
import warnings
from collections.abc import Iterable
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure

from exact_bupp.errors import InputWarning, quote, shorten
from exact_bupp.model.display import printable

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, VERMILION, GREY = "#0072b2", "#e69f00", "#d55e00", "#777777"

_SETTINGS: dict[Any, Any] = {
    # A name is text: never TeX, and never a formula between dollar signs.
    "text.parse_math": False,
    "text.usetex": False,
    "pdf.fonttype": 42,  # TrueType, since publishers refuse Type 3
    "ps.fonttype": 42,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


class Picture(Figure):
    """A figure that keeps its settings when a user saves it, and that a notebook shows."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        """As for any figure."""
        with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # `settings` has said so, once
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format="png")
        return stream.getvalue()


def caption(name: str) -> str:
    """An item's name, short and without control characters."""
    return shorten(printable(name), 40)


def settings(names: Iterable[str]) -> Any:
    """A block in which to draw. It adds installed fonts for letters that the usual one lacks."""
    families = list(matplotlib.rcParams["font.family"])
    missing = set("".join(map(caption, names)))
    missing -= _letters(font_manager.findfont(font_manager.FontProperties()), missing)
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: font.name):
        plain = font.style == "normal" and font.weight == 400 and "Last Resort" not in font.name
        if missing and plain and (found := _letters(font.fname, missing)):
            families.append(font.name)
            missing -= found
    if missing:
        lacking = quote("".join(sorted(missing)))
        message = f"matplotlib knows no font with {lacking}, so a box stands for each letter"
        warnings.warn(message, InputWarning, stacklevel=4)
    return matplotlib.rc_context(_SETTINGS | {"font.family": families})


def _letters(path: str, wanted: set[str]) -> set[str]:
    try:
        font = font_manager.get_font(path)
    except (OSError, RuntimeError):  # the list of fonts is cached, and may be out of date
        return set()
    return {letter for letter in wanted if font.get_char_index(ord(letter))}
