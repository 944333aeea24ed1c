"""Fields against height."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib import colormaps, ticker
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .._base.checks import Floats, finite_array, listed
from .._base.errors import InputError
from .._base.ratios import FIELDS
from ._data import BUOYANCIES, body, evenly, is_unsteady, profiles_of, single, vertical
from ._heights import height_axis
from ._history import note
from ._labels import BLUE, GREY, TimeAxis, label, tidy_numbers
from ._levels import levels_across

_DEFAULT_TIMES = 5
_COLUMNS = 3


def profiles(
    result: xr.Dataset,
    times: ArrayLike | None = None,
    *,
    variables: str | Sequence[str] | None = None,
) -> Figure:
    """Draw fields against height, one in each panel.

    Parameters
    ----------
    result
        A result of `simulate`, `steady` or `scaled.evolve`.
    times
        Seconds; the nearest output to each is drawn. By default, five across the run.
    variables
        Names of variables that depend on height. By default, the six fields.
    """
    result = single(result)
    if variables is None:
        variables = [name for name in FIELDS if name in result]
    if not (names := listed(variables)):
        raise InputError("There is no field to draw. Give variables= one that depends on height.")
    for name in names:
        profiles_of(result, name, [0])
    rows = _rows(result, times)
    columns = min(len(names), _COLUMNS)
    lines = -(-len(names) // columns)
    size = (2.9 * columns + 1.6, 3.4 * lines + 0.3)
    figure, axes = plt.subplots(
        lines, columns, figsize=size, sharey=True, squeeze=False, layout="constrained"
    )
    for ax, name in zip(axes.flat, names, strict=False):
        draw_profiles(ax, result, name, rows)
    for ax in axes.flat[len(names) :]:
        ax.remove()
    for ax in axes[:, 1:].flat:
        ax.set_ylabel("")
    handles, texts = axes[0, 0].get_legend_handles_labels()
    if handles:
        figure.legend(handles, texts, loc="outside right upper", frameon=False)
    return figure


def _rows(result: xr.Dataset, times: ArrayLike | None) -> list[int]:
    if "time" not in result.coords:
        if times is not None:
            raise InputError("A steady plume has no times. Leave times out.")
        return [0]
    outputs = np.atleast_1d(result.time.to_numpy())
    if times is None:
        return evenly(outputs.size, _DEFAULT_TIMES)
    if outputs.dtype.kind == "M":
        raise InputError(
            "times are seconds, but this Dataset's time has been turned into dates. Read its file "
            "with plumewave.load."
        )
    wanted = finite_array("times", times).ravel()
    slack = 1e-9 * np.abs(outputs).max()
    if not wanted.size or wanted.min() < outputs[0] - slack or wanted.max() > outputs[-1] + slack:
        raise InputError(
            f"times must be seconds within the result, from {outputs[0]:g} to {outputs[-1]:g}."
        )
    return sorted({int(np.abs(outputs - time).argmin()) for time in wanted})


def draw_profiles(ax: Axes, result: xr.Dataset, name: str, rows: Sequence[int]) -> None:
    values, heights = profiles_of(result, name, rows), vertical(result).to_numpy()
    shades = colormaps["viridis"](np.linspace(0, 0.85, len(rows))) if len(rows) > 1 else [BLUE]
    clock = TimeAxis.of(result) if "time" in result.coords else None
    for row, profile, shade in zip(rows, values, shades, strict=True):
        text = clock.name(row) if clock else None
        if text and np.isnan(profile).all():
            text += " (no plume)"
        ax.plot(profile, heights, color=shade, label=text)
    if not is_unsteady(result):
        levels_across(ax, result)
    height_axis(ax, result)
    ax.set_xlabel(label(result[name]))
    ax.grid(color="0.92")
    tidy_numbers(ax)
    if np.isnan(values).all():
        note(ax, "no plume")
    elif "z" in result.coords:
        _fit_scale(ax, name, values, heights)
    if ax.get_xscale() == "linear" and not 1e-2 < max(map(abs, ax.get_xlim())) < 5e4:
        ax.xaxis.labelpad = 15  # below the power of ten


def _fit_scale(ax: Axes, name: str, values: Floats, heights: Floats) -> None:
    sample = np.concatenate([body(row[None], heights, keep_top=name != "radius") for row in values])
    if not sample.any() or name in ("temperature", "salinity"):
        return
    low, high = min(sample.min(), 0), max(sample.max(), 0)
    if name in BUOYANCIES and high - low > 10 * np.median(np.abs(sample)) > 0:
        # It falls as z^(−5/3), and its sign near the top matters.
        reach = np.nanmax(np.abs(values))
        linear = 10 ** np.ceil(np.log10(max(np.median(np.abs(sample)) / 3, reach * 1e-4)))
        # Unlike "symlog", this scale puts no kink in a smooth curve.
        ax.set_xscale("asinh", linear_width=linear / 2)
        ax.xaxis.set_major_locator(ticker.SymmetricalLogLocator(linthresh=linear, base=10))
        ax.xaxis.set_minor_locator(ticker.NullLocator())
        ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        ax.set_xlim(min(2 * low, -linear / 10), max(2 * high, linear / 10))
    else:
        margin = 0.04 * (high - low)
        ax.set_xlim(1.15 * low - margin, 1.15 * high + margin)
    if low < 0:
        ax.axvline(0, color=GREY, lw=0.6)
