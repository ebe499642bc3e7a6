"""The one style of all figures."""

import logging
import math
import textwrap
import unicodedata
import warnings
from io import BytesIO
from typing import Any

import numpy as np
import seaborn as sns
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter, NullFormatter

from myostudy.notebook.draw.fonts import FONT, fit_fonts
from myostudy.study.named_methods import BASELINES, BEST_BASELINE, BEST_REMEDIED, DECODER, HUDGINS
from myostudy.study.settings import AS_PUBLISHED, HELD_OUT

# Okabe and Ito's colours and Tol's red, which readers with any common colour blindness can tell apart.
# Each has one meaning.
BLUE = "#0072B2"  # Held out.
ORANGE = "#E69F00"  # Our run of the paper's protocol.
SKY = "#56B4E9"  # Any other protocol.
GREEN = "#009E73"  # Our decoder.
PINK = "#CC79A7"  # The baselines, in shades.
RED = "#CC3311"  # What the caption points at.
BLACK = "#000000"  # Published.
INK, LIGHT, GREY = "#404040", "#BBBBBB", "#8c8c8c"  # A signal, the same before a step, and chance.
_MEANINGS = {
    HELD_OUT: BLUE,
    AS_PUBLISHED: ORANGE,
    DECODER: GREEN,
    **dict.fromkeys(BASELINES, PINK),
    HUDGINS: "#DDAACB",
    **dict.fromkeys([BEST_BASELINE, BEST_REMEDIED], "#882255"),
}
MARKERS = "osD^vPX*"
WIDTH = 9
# A figure of fewer inches is for a printed column, and gets smaller type.
NARROW = 4


class ShownFigure(Figure):
    """As a cell's last value it shows itself, though pyplot knows nothing of it."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        # Publishers ask for TrueType, in which form Matplotlib cannot embed every other font.
        with rc_context({"pdf.fonttype": 3 if fit_fonts(self) else 42}):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(picture := BytesIO(), format="png")
        return picture.getvalue()


def colour(name: str) -> str:
    """The colour of a protocol, or of a method of the head-to-head."""
    return _MEANINGS.get(name, SKY)


def shades(count: int) -> list[str]:
    """For things that have only an order or a name, such as bands, filters and gestures."""
    return [INK] if count == 1 else sns.color_palette("blend:#2B1B4D,#7A5BC7,#C9A66B", count).as_hex()


def panels(
    count: int,
    title: str,
    *,
    columns: int | None = None,
    height: float = 3.2,
    width: float = WIDTH,
    sharex: bool = False,
    sharey: bool = False,
) -> tuple[Figure, list[Axes]]:
    """A figure with ``count`` panels, each ``height`` inches high, in rows of ``columns``."""
    # Without parse_math, a name such as $a_b$ is drawn as it is written.
    rc: dict[str, object] = {
        "text.parse_math": False,
        "figure.dpi": 100,
        "savefig.dpi": 100,
        "legend.frameon": False,
    }
    rc |= {"axes.spines.top": False, "axes.spines.right": False, "axes.titlesize": 10.5}
    sns.set_theme("paper", "ticks", [INK], FONT, font_scale=0.88 if width < NARROW else 1.15, rc=rc)
    # fit_fonts says this once, with the remedy. A further font may lack a bold face, which does no harm.
    warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from|Matplotlib currently does not support")
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    columns = min(columns or count, count)
    rows = math.ceil(count / columns)
    figure = ShownFigure(figsize=(width, rows * height + 0.5), layout="constrained")
    if title:
        figure.suptitle(label(title, round(10.5 * width), 3), x=0.005, ha="left", weight="bold", size=11)
    axes = list(figure.subplots(rows, columns, squeeze=False, sharex=sharex, sharey=sharey).flat)
    for position, spare in enumerate(axes[count:], start=count):
        spare.remove()
        axes[position - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def mark_chance(axes: Axes, chance: float, *, vertical: bool = False) -> None:
    line = axes.axvline if vertical else axes.axhline
    line(chance, color=GREY, linestyle=":", linewidth=1.2, label="chance")


def legend(figure: Figure, axes: Axes) -> None:
    """One legend for all panels, beside them."""
    labelled = {str(line.get_label()): line for line in axes.lines}
    handles = {name: line for name, line in labelled.items() if not name.startswith("_child")}
    figure.legend(handles.values(), [label(name, 28, 3) for name in handles], loc="outside right center")


def in_words(name: str) -> str:
    """For the names of protocols, which are keys of params.yaml."""
    return name.replace("_", " ")


def offsets(count: int, reach: float) -> np.ndarray:
    """Spread points evenly, so that a subject keeps its place from level to level."""
    return np.linspace(-reach, reach, count) if count > 1 else np.zeros(count)


def label(name: object, width: int, lines: int = 1) -> str:
    """Fit a name into ``lines`` of about ``width`` letters. Names mostly differ at their ends, which stay.

    >>> label("wrist flexion under a heavy load, left", 16)
    'wrist fl…d, left'
    """
    text = " ".join(str(name).split())
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    width = max(2, round(width * len(text) / (len(text) + 0.8 * wide))) if wide else width
    # A word that is a little too long reads better unbroken.
    breaks = max(map(len, text.split()), default=0) > max(1.3 * width, 16)
    for kept in range(min(len(text), width * lines), 1, -1):
        shown = text if kept == len(text) else f"{text[: kept // 2]}…{text[len(text) - (kept - 1) // 2 :]}"
        if len(wrapped := textwrap.wrap(shown, width, break_long_words=breaks)) <= lines:
            return "\n".join(wrapped)
    return text[:1]


def label_data(figure: Figure, words: str) -> None:
    """Say in the corner that the data is simulated, or a stand-in."""
    if words:
        figure.supxlabel(words, x=0.995, ha="right", size="small", style="italic", color="0.35")


def label_logarithms(figure: Figure) -> None:
    """Matplotlib would write powers of ten as formulas, which our style shows as their source."""
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if axis.get_scale() == "log" and isinstance(axis.get_major_formatter(), LogFormatter):
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(NullFormatter())
