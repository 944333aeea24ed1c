"""The plume seen from the side."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from .._checks import Floats
from ._data import field, height_limits, vertical
from ._labels import BLUE
from ._profiles import tidy_numbers


class Outline:
    """Draws the plume's edge at any of a result's times, always on the same scale."""

    def __init__(self, ax: Axes, result: xr.Dataset, rows: list[int]) -> None:
        self._radius = np.nan_to_num(field(result, "radius"))
        self._heights = vertical(result).to_numpy()
        self._tops = np.atleast_1d(result.top_height.to_numpy())
        vent = result.source_radius if "source_radius" in result else 0.0
        self._vent = np.broadcast_to(vent, self._tops.shape)
        self._patch = Polygon(np.zeros((1, 2)), facecolor="#BBD9EA", edgecolor=BLUE, lw=1)
        ax.add_patch(self._patch)
        limits = height_limits(result)
        half = self._half_width(rows) or limits[1] / 4
        ax.set(xlim=(-half, half), ylim=limits, xlabel="Distance from the axis (m)")
        tidy_numbers(ax)

    def _half_width(self, rows: list[int]) -> float:
        """Leave out the last tenth of the rise, where the radius grows without bound."""
        below = self._heights < 0.9 * self._tops[rows, None]
        widest = (self._radius[rows] * below).max(axis=1)
        return 1.8 * float(np.quantile(widest[widest > 0], 0.9)) if widest.any() else 0.0

    def show(self, row: int) -> None:
        self._patch.set_xy(self._edge(row))

    def _edge(self, row: int) -> Floats:
        radius, top = self._radius[row], self._tops[row]
        cells = np.flatnonzero(radius).max(initial=-1) + 1
        if not cells:
            return np.zeros((1, 2))
        # The last cell is carried on to the top, which is known more finely than the cells.
        r = np.r_[self._vent[row] if radius[0] else 0, radius[:cells], radius[cells - 1]]
        z = np.r_[0, self._heights[:cells], max(top, self._heights[cells - 1])]
        return np.c_[np.append(r, -r[::-1]), np.append(z, z[::-1])]
