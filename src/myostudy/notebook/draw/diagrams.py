"""Diagrams of a method and of a network. They hold no data."""

from collections.abc import Mapping, Sequence
from itertools import pairwise, product

import numpy as np
from matplotlib.figure import Figure

from myostudy.notebook.draw.style import INK, LIGHT, RED, label, panels


def steps(title: str, described: Mapping[str, str]) -> Figure:
    """A box for each step, from left to right, with what it gives below it."""
    figure, (axes,) = panels(1, title, height=1.35)
    box = {"boxstyle": "round,pad=0.45", "facecolor": "0.95", "edgecolor": INK}
    for place, (name, result) in enumerate(described.items()):
        axes.text(place, 0.72, label(name, 11, 5), ha="center", va="center", bbox=box)
        axes.text(place, 0.38, label(result, 100 // len(described), 8), ha="center", va="top", size="small")
        if place:
            axes.annotate(
                "", (place - 0.39, 0.72), (place - 0.61, 0.72), arrowprops={"arrowstyle": "->", "color": INK}
            )
    axes.set(xlim=(-0.5, len(described) - 0.5), ylim=(-0.1, 1))
    axes.axis("off")
    return figure


def network(
    title: str, inputs: Sequence[str], hidden: int, outputs: Sequence[str], *, with_cascade: bool = False
) -> Figure:
    """A network with one hidden layer, and if asked beside it the one whose inputs also feed the outputs."""
    figure, axes = panels(1 + with_cascade, title, height=3)
    layers = [np.linspace(1, -1, count + 2)[1:-1] for count in (len(inputs), hidden, len(outputs))]
    for is_cascade, panel in enumerate(axes):
        for x, (left, right) in enumerate(pairwise(layers)):
            panel.plot([x, x + 1], np.transpose(list(product(left, right))), color=LIGHT, linewidth=0.4)
        if is_cascade:
            panel.plot([0, 2], np.transpose(list(product(layers[0], layers[2]))), color=RED, linewidth=0.4)
        for x, heights in enumerate(layers):
            panel.plot([x] * len(heights), heights, "o", color="white", markeredgecolor=INK, markersize=11)
        for place, side, names, heights in (
            (-0.1, "right", inputs, layers[0]),
            (2.1, "left", outputs, layers[2]),
        ):
            for name, height in zip(names, heights, strict=True):
                panel.text(place, height, name, ha=side, va="center", size="small")
        panel.text(1, -1, f"{hidden} tanh units", ha="center", size="small")
        panel.set(xlim=(-0.9, 2.7), title=["pattern", "cascade"][is_cascade] * with_cascade)
        panel.axis("off")
    return figure
