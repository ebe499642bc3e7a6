"""The one style of all figures."""

import math
import textwrap
from io import BytesIO

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter, NullFormatter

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


class ShownFigure(Figure):
    """As a cell's last value it shows itself, though pyplot knows nothing of it."""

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
    sns.set_theme("paper", "ticks", [INK], "DejaVu Sans", font_scale=1.15, rc=rc)
    columns = min(columns or count, count)
    rows = math.ceil(count / columns)
    figure = ShownFigure(figsize=(width, rows * height + 0.5), layout="constrained")
    figure.suptitle(wrap(title, round(10.5 * width)), x=0.005, ha="left", weight="bold", size=11)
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
    handles = {label: line for label, line in labelled.items() if not label.startswith("_child")}
    figure.legend(handles.values(), [wrap(label, 28) for label in handles], loc="outside right center")


def in_words(name: str) -> str:
    """For the names of protocols, which are keys of params.yaml."""
    return name.replace("_", " ")


def offsets(count: int, reach: float) -> np.ndarray:
    """Spread points evenly, so that a subject keeps its place from level to level."""
    return np.linspace(-reach, reach, count) if count > 1 else np.zeros(count)


def wrap(text: object, width: int = 14) -> str:
    return textwrap.fill(str(text), width, break_long_words=len(str(text)) > 3 * width)


def label_data(figure: Figure, label: str) -> None:
    """Say in the corner that the data is simulated, or a stand-in."""
    if label:
        figure.supxlabel(label, x=0.995, ha="right", size="small", style="italic", color="0.35")


def label_logarithms(figure: Figure) -> None:
    """Matplotlib would write powers of ten as formulas, which our style shows as their source."""
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if axis.get_scale() == "log" and isinstance(axis.get_major_formatter(), LogFormatter):
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(NullFormatter())
