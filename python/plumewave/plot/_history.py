"""A field over height and time."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colors, ticker
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure

from .._base.checks import Floats
from .._base.errors import InputError
from .._findings.view import View, edges
from ._data import BUOYANCIES, body, evenly, is_of_room, is_unsteady, profiles_of, single, vertical
from ._heights import height_axis
from ._labels import GREY, PALE_BLUE, TimeAxis, label
from ._levels import draw_levels, legend_above
from ._room_colours import draw_room_in_colour

_WIDE_RANGE = 40  # of values, beyond which colours are logarithmic
_DECADES = 4  # the most that a logarithmic scale spans


def height_time(
    result: xr.Dataset, variable: str = "velocity", *, ax: Axes | None = None
) -> Figure:
    """Draw a field in colour over time and height, with the plume's top and its levels.

    The background shows where there is no plume. Colours are logarithmic for a field of wide
    range, and red and blue for one of both signs.

    Parameters
    ----------
    result
        A result of `simulate` or `scaled.evolve`.
    variable
        The name of a variable that depends on height or, for heated air, "temperature_excess".
    ax
        The axes to draw in.
    """
    result = single(result)
    profiles_of(result, variable, [0])
    if not is_unsteady(result):
        raise InputError("height_time needs two times or more. Draw this result with profiles.")
    if ax is None:
        _, ax = plt.subplots(figsize=(8, 4.5), layout="constrained")
    if is_of_room(result, variable) and "time" in result[variable].dims:
        legend_above(ax, draw_room_in_colour(ax, result, variable))
        return root_figure(ax)
    if bar := draw_in_colour(ax, result, variable):
        bar.set_label(label(result[variable]))
    legend_above(ax, draw_levels(ax, result))
    return root_figure(ax)


def root_figure(ax: Axes) -> Figure:
    figure = ax.figure.figure
    assert isinstance(figure, Figure)
    return figure


def draw_in_colour(
    ax: Axes, result: xr.Dataset, variable: str, *, as_image: bool = False
) -> Colorbar | None:
    """Return the colour bar, if there is anything to colour.

    An image is much quicker to draw than a mesh, but its axes cannot be made logarithmic.
    """
    view, clock, rows = View(result), TimeAxis.of(result), evenly(result.sizes["time"])
    values = profiles_of(result, variable, rows)
    clock.apply(ax)
    height_axis(ax, result)
    ax.set_facecolor("0.93")
    sample = body(values, vertical(result).to_numpy())
    if not sample.size:
        note(ax, "no plume")
        return None
    norm, colours = _colour_scale(sample, variable)
    # Zero has no place on a logarithmic scale, and would be taken for "no plume".
    shown = np.maximum(values, 1e-300) if isinstance(norm, colors.LogNorm) else values
    times, faces = edges(clock.positions[rows]), view.faces
    paint: Any = ax.pcolorfast if as_image else partial(ax.pcolormesh, rasterized=True)
    mesh = paint(times, faces, shown.T, norm=norm, cmap=colours, zorder=1)
    if view.is_bent:  # it also fills the heights between its axis and its edge
        top, edge = view.series("top_height"), view.series("edge_height")
        ax.fill_between(clock.positions, top, edge, color=PALE_BLUE, lw=0, zorder=0.9)
    return _colour_bar(mesh, values, ax)


def note(ax: Axes, text: str, height: float = 0.5) -> None:
    ax.text(0.5, height, text, transform=ax.transAxes, ha="center", va="center", color=GREY)


def _colour_scale(sample: Floats, variable: str) -> tuple[colors.Normalize, str]:
    sizes = np.abs(sample[sample != 0])
    if not sizes.size:
        return colors.Normalize(0, 1), "viridis"
    low, typical, high = np.quantile(sizes, [0.05, 0.5, 0.995])
    if variable in ("temperature", "salinity") and np.ptp(sample) > 1e-9 * high:
        return colors.Normalize(*np.quantile(sample, [0, 0.995])), "viridis"  # 0 means nothing
    if np.mean(sample < -1e-3 * typical) > 0.002:
        if high < 10 * typical:
            return colors.Normalize(-high, high), "RdBu_r"
        linear = 10 ** np.round(np.log10(max(typical / 5, high / 10 ** (_DECADES - 1))))
        return colors.SymLogNorm(linear, vmin=-high, vmax=high), "RdBu_r"
    colours = "YlOrRd" if variable in (*BUOYANCIES, "buoyancy_flux", "melt_rate") else "viridis"
    if high > _WIDE_RANGE * low and variable not in ("velocity", "radius", "melt_rate"):
        return colors.LogNorm(max(low, high / 10**_DECADES), high), colours
    if low > high / 2 and np.ptp(sample) > 1e-6 * high:
        return colors.Normalize(sample.min(), sample.max()), colours
    return colors.Normalize(0, high), colours


def _colour_bar(mesh: ScalarMappable, values: Floats, ax: Axes) -> Colorbar:
    low, high = mesh.get_clim()
    under, over = np.nanmin(values) < low - 1e-9 * abs(high), np.nanmax(values) > high
    extend = ("neither", "min", "max", "both")[int(under) + 2 * int(over)]
    colour_bar = ax.figure.colorbar(mesh, cax=ax.inset_axes((1.02, 0, 0.025, 1)), extend=extend)
    if isinstance(mesh.norm, colors.LogNorm | colors.SymLogNorm):
        colour_bar.formatter = ticker.StrMethodFormatter("{x:g}")
        colour_bar.minorformatter = ticker.NullFormatter()
    else:
        colour_bar.locator = ticker.MaxNLocator(6, steps=[1, 2, 5, 10])
    return colour_bar
