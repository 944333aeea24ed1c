"""Panels placed by inches. Matplotlib's own layout would take longer than drawing them does."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

HEADING_SIZE = 11.5  # points
_LINE = 1.25 / 72  # inches for each point of a font's size
_EDGE = 0.1  # inches
_NARROWEST = 11.5  # inches, which hold a line of the caption


class Band(NamedTuple):
    """A row or a column of panels: the inches kept for labels before it, and its own."""

    gap: float
    size: float


class Caption(NamedTuple):
    """The lines above a picture, and those under it."""

    heading: Sequence[str]
    footnote: Sequence[str]

    def write(self, figure: Figure) -> None:
        margin = _EDGE / figure.get_figheight()
        text = "\n".join(self.heading)
        figure.suptitle(text, parse_math=False, usetex=False, fontsize=HEADING_SIZE, y=1 - margin)
        if self.footnote:
            figure.supxlabel("\n".join(self.footnote), fontsize="medium", color="0.3", y=margin)


def page(
    counts: Sequence[int],
    columns: Sequence[Band],
    rows: Sequence[Band],
    *,
    right: float,
    below: float,
    caption: Caption,
) -> tuple[Figure, list[list[Axes]]]:
    """Return a figure with room for `caption`, and so many panels in each row, from the left."""
    font = plt.rcParams["font.size"]
    scale = max(font / 10, 1)  # the inches are for Matplotlib's default font
    rights, bottoms = (scale * np.cumsum([sum(band) for band in each]) for each in (columns, rows))
    width = max(rights[-1] + scale * right, _NARROWEST)
    rights += (width - rights[-1] - scale * right) / 2
    bottoms += _EDGE + _LINE * HEADING_SIZE * len(caption.heading)
    height = bottoms[-1] + scale * below + _EDGE + _LINE * font * len(caption.footnote)
    figure = plt.figure(figsize=(width, height), layout="none")

    def panel(row: int, column: int) -> Axes:
        wide, tall = scale * columns[column].size / width, scale * rows[row].size / height
        place = (rights[column] / width - wide, 1 - bottoms[row] / height, wide, tall)
        return figure.add_axes(place)

    return figure, [[panel(row, c) for c in range(count)] for row, count in enumerate(counts)]
