"""The plume's top and its levels, and the times at which it collapses or surfaces."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import patheffects
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from .._base.checks import Floats
from .._findings.view import Flags, View, edges, stretches
from ._labels import PURPLE, RED, TimeAxis

_HALO = patheffects.withStroke(linewidth=2.4, foreground="white")
_STYLES = {
    "top_height": ("k", "-"),
    "edge_height": ("k", ":"),
    "neutral_height": ("k", "--"),
    "intrusion_height": (PURPLE, "-"),
}


def known_levels(view: View) -> dict[str, Floats]:
    """Return each level against time. A plume that leaves the domain has no known top or edge."""
    found = {}
    for name in _STYLES:
        if name != "edge_height" or view.is_bent:
            reach = abs(view.series("top_height" if name == "edge_height" else name))
            is_known = bool(view.lid) | (reach < abs(view.faces[-1]))
            found[name] = np.where(is_known, view.series(name), np.nan)
    return found


def _levels(view: View) -> Iterator[tuple[Floats, dict[str, Any]]]:
    """Yield each level that the plume ever has, with its style."""
    for name, level in known_levels(view).items():
        if (abs(level) > 0).any():
            colour, dashes = _STYLES[name]
            yield level, {"label": name.replace("_", " "), "color": colour, "ls": dashes, "lw": 1.1}


def levels_across(ax: Axes, moment: xr.Dataset) -> list[Artist]:
    """Draw the levels of a steady plume across a panel."""
    return [ax.axhline(z[0], alpha=0.6, **style) for z, style in _levels(View(moment))]


def draw_levels(ax: Axes, result: xr.Dataset) -> list[Artist]:
    """Draw the levels against time, and return what a legend needs."""
    view, times = View(result), TimeAxis.of(result).positions
    drawn: list[Artist] = []
    for level, style in _levels(view):
        drawn += ax.plot(times, level, path_effects=[_HALO], **style)
    peak = np.nan_to_num(view.peaks).max()
    if peak and not view.at_end.any():
        where = times[view.peak_row], view.up * peak
        marker = 7 if view.up > 0 else 6  # a caret that points at it
        drawn += ax.plot(*where, marker=marker, color=RED, ls="", label="peak", clip_on=False)
    if view.collapsed.any():
        across = ax.get_xaxis_transform()
        look: dict[str, Any] = {"color": RED, "alpha": 0.2, "lw": 0, "transform": across}
        drawn.append(ax.broken_barh(_spans(times, view.collapsed), (0, 1), zorder=0.5, **look))
        drawn[-1].set_label("collapse")
    if view.lid and view.at_end.any():
        starts, lengths = np.transpose(_spans(times, view.at_end))
        lid = np.full(starts.size, view.faces[-1])
        drawn.append(ax.hlines(lid, starts, starts + lengths, color=RED, lw=3, zorder=3))
        drawn[-1].set_label(f"at the {view.lid}")
    return drawn


def _spans(times: Floats, flags: Flags) -> list[tuple[float, float]]:
    bounds = edges(times)
    return [(bounds[first], bounds[last + 1] - bounds[first]) for first, last in stretches(flags)]


def legend_above(ax: Axes, handles: Sequence[Artist], columns: int = 6) -> None:
    if handles:
        place: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1)}
        look: dict[str, Any] = {"fontsize": "small", "frameon": False, "columnspacing": 1}
        ax.legend(handles=list(handles), ncols=columns, borderaxespad=0, **place, **look)
