"""The plume seen from the side."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from .._base.checks import Floats
from .._findings.view import View, compass, stretches
from .._spreading.jet_path import JetPath
from ._data import profiles_of, vertical
from ._heights import height_axis, length_ticks, name_surface
from ._labels import BLUE, PALE_BLUE, PALE_RED, RED

_LEVELS = 240  # at which the silhouette of a bent plume is found
WALLS = {"ice": ("ice", "#E3F1F4"), "solid": ("wall", "#CCCCCC")}


class Shape:
    """The plume's edge at any of the `rows` of a result, projected on the upright `plane`."""

    def __init__(self, result: xr.Dataset, rows: Sequence[int], plane: Floats) -> None:
        self._rows, self._view = list(rows), View(result)
        self._distances = self._view.up * vertical(result).to_numpy()
        self._radius = np.nan_to_num(profiles_of(result, "radius", rows))
        self._tops = abs(self._view.series("top_height"))[self._rows]
        self._plane, self._offset = plane, np.tensordot(plane, _offsets(result, rows), 1)
        self._falling = np.intersect1d(rows, np.flatnonzero(self._view.falls & self._offset.any()))

    def frame(self, height: float, aspect: float) -> tuple[float, float, str]:
        """Return the left and right of a panel, and what its distances are counted from or to.

        It fits rising heads, but not the last tenth of a full rise, whose radius is unbounded.
        """
        widest = (self._radius * (self._distances < 0.9 * self._tops[:, None])).max(axis=1)
        half = 1.8 * np.quantile(widest[widest > 0], 0.9) if widest.any() else height / 4
        if (is_rising := np.isin(self._rows, rising_rows(self._view))).any():
            heads = np.minimum(self._radius.max(axis=1), 0.6 * self._tops)
            half = max(half, 1.15 * heads[is_rising].max())
        half = max(half, min(aspect * height / 2, 1.5 * half))
        if wall := self._view.wall:
            return -0.25 * half, half, f"from the {WALLS[wall][0]}"
        if not self._offset.any():
            return -half, half, "from the axis"
        left = min(np.quantile(self._offset.min(axis=1), 0.1), 0) - 0.7 * half
        right = max(np.quantile(self._offset.max(axis=1), 0.9), 0) + half
        ends = self._plane @ [self._view.series(f"initial_{name}") for name in ("east", "north")]
        by_reach = self._falling[ends[self._falling].argsort()].tolist()
        for path in (JetPath.of(self._view, row) for row in by_reach[:1] + by_reach[-1:]):
            x, margin = self._plane @ path[:2], 1.5 * path.radius[-1]
            left, right = min(left, x.min() - margin), max(right, x.max() + margin)
        spare = max(aspect * height - (right - left), 0) / 2
        return left - spare, right + spare, f"to the {compass(*self._plane)}"

    def pieces(self, row: int) -> Iterator[tuple[Floats, Floats]]:
        """Yield the points (x, z) of each separate part's axis, and of its edge."""
        up = self._view.up
        if row in self._falling:
            path = JetPath.of(self._view, row)
            axis = np.c_[self._plane @ path[:2], path.z]
            heading = np.arctan2(*np.gradient(axis, axis=0).T)
            side = path.radius[:, None] * np.c_[np.cos(heading), -np.sin(heading)]
            yield axis, np.r_[axis + side, (axis - side)[::-1]]
            return
        for offset, distance, radius in self._parts(row):
            axis = np.c_[offset, up * distance]
            if offset.any():
                beyond = abs(self._view.series("edge_height")[row])
                distance, left, right = _silhouette(offset, distance, radius, beyond)
            else:
                left, right = 0 * radius if self._view.wall else -radius, radius
            around = np.append(right, left[::-1]), up * np.append(distance, distance[::-1])
            yield axis, np.column_stack(around)

    def _parts(self, row: int) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Yield the offset, the distance from the source and the radius of each separate part."""
        index = self._rows.index(row)
        points = np.c_[self._offset[index], self._distances, self._radius[index]]
        parts = stretches(points[:, 2] > 0)
        for first, last in parts:
            part = points[first : last + 1]
            if first == 0:
                vent = np.nan_to_num(self._view.series("source_radius")[row])
                part = np.vstack([(0, 0, vent), part])
            # The last cell is carried on to the top, which is known more finely than the cells.
            if last == parts[-1][1] and self._tops[index] > part[-1, 1]:
                part = np.vstack([part, (part[-1, 0], self._tops[index], part[-1, 2])])
            part[:, 1] = np.minimum(part[:, 1], self._tops[index])
            yield part[:, 0], part[:, 1], part[:, 2]


class Outline:
    """Draws the plume's edge at any of the `rows` of a result, always on the same scale.

    A bent plume is near its true shape in a panel whose width over its height is `aspect`, unless
    it is too long for that.
    """

    def __init__(
        self, ax: Axes, result: xr.Dataset, rows: Sequence[int], aspect: float, plane: Floats
    ) -> None:
        self._ax, self._view, self._shape = ax, View(result), Shape(result, rows, plane)
        self._drawn: list[Artist] = []
        height_axis(ax, result)
        name_surface(ax, result)
        left, right, text = self._shape.frame(np.ptp(ax.get_ylim()), aspect)
        if wall := self._view.wall:
            name, colour = WALLS[wall]
            ax.axvspan(left, 0, facecolor=colour, edgecolor="0.5", lw=0.6, zorder=1.95)
            ax.text(0.1, 0.5, name, transform=ax.transAxes, rotation=90, ha="center", color="0.3")
        unit = length_ticks(ax.xaxis, right - left)
        ax.locator_params(axis="x", nbins=4)
        ax.set(xlim=(left, right), xlabel=f"Distance {text} ({unit})")

    def show(self, row: int) -> None:
        """Draw the plume in place of the one shown before."""
        for artist in self._drawn:
            artist.remove()
        fill, line = (PALE_RED, RED) if self._view.collapsed[row] else (PALE_BLUE, BLUE)
        self._drawn = self.draw(row, facecolor=fill, edgecolor=line)

    def draw(self, row: int, **style: Any) -> list[Artist]:
        drawn: list[Artist] = []
        for axis, edge in self._shape.pieces(row):
            if axis[:, 0].any():
                drawn += self._ax.plot(*axis.T, color=style["edgecolor"], lw=0.8, ls="-.")
            # The limits are fixed, and `add_patch` would visit every vertex to update them.
            drawn.append(self._ax.add_artist(Polygon(edge, lw=1, **style)))
        return drawn


def rising_rows(view: View) -> list[int]:
    """Return the outputs at which the top is on its way up, and still far from its highest."""
    tops = abs(view.series("top_height"))
    is_rising = (np.append(tops[1:], 0) > 1.01 * tops) & (tops > 0) & (tops < 0.9 * tops.max())
    return np.flatnonzero(is_rising & np.isnan(view.series("neutral_height"))).tolist()


def _offsets(result: xr.Dataset, rows: Sequence[int]) -> Floats:
    """Return the axis's offsets on (east and north, row, cell)."""
    if not View(result).is_bent:
        return np.zeros((2, len(rows), vertical(result).size))
    return np.nan_to_num([profiles_of(result, name, rows) for name in ("east", "north")])


def leaning_plane(result: xr.Dataset, rows: Sequence[int]) -> Floats:
    """Return the unit vector, east and north, along which the plume leans most."""
    offsets = _offsets(result, rows).reshape(2, -1)
    if not offsets.any():
        return np.array([1.0, 0.0])
    direction = np.linalg.eigh(offsets @ offsets.T)[1][:, -1]
    return direction if (direction @ offsets).sum() >= 0 else -direction


def _silhouette(x: Floats, z: Floats, r: Floats, edge: float) -> tuple[Floats, Floats, Floats]:
    """Return heights, and the left and right of a bent plume at each.

    It is the union of circles of radius r about the axis. Where r grows without bound, near the
    top, they are flattened so as to end at the plume's upper `edge`.
    """
    # Where the axis is nearly level, its cells are too far apart for their circles to overlap.
    length = np.append(0, np.hypot(np.diff(x), np.diff(z)).cumsum())
    places = np.union1d(length, np.linspace(0, length[-1], _LEVELS))
    x, z, r = (np.interp(places, length, values) for values in (x, z, r))
    edge = np.fmin(edge, (z + r).max())
    half_height = np.maximum(np.minimum(r, edge - z), edge / _LEVELS)
    levels = np.linspace(max((z - half_height).min(), 0), edge, _LEVELS)
    inside = 1 + 1e-9 - ((levels[:, None] - z) / half_height) ** 2
    half_width = r * np.sqrt(np.where(inside >= 0, inside, np.nan))
    left, right = np.fmin.reduce(x - half_width, axis=1), np.fmax.reduce(x + half_width, axis=1)
    known = np.isfinite(left)
    return levels[known], left[known], right[known]
