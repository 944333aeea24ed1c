"""One picture of a whole result: the source, the ambient and the plume."""

import textwrap
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._checks import Floats
from .._inputs.fluid import GRAVITY
from .._inputs.source import UNITS
from ._data import faces, field, has_own_cells, height_limits, is_unsteady, require, single
from ._history import draw_field, draw_levels, note
from ._labels import (
    BLUE,
    GREEN,
    GREY,
    RED,
    TimeAxis,
    figures,
    in_handy_unit,
    in_powers_of_ten,
    label,
)
from ._outline import Outline
from ._profiles import draw_profiles, mark_levels, tidy_numbers

_NEEDED = ("radius", "velocity", "reduced_gravity", "volume_flux", "top_height", "n_squared")
_SPREADING_BINS = 60
_CAPTION_WIDTH = 130  # characters


def overview(result: xr.Dataset, *, title: str | None = None) -> Figure:
    """Draw the source's history, the ambient, and the plume with its top.

    The plume is shown by its velocity and its buoyancy (for heated air, its temperature excess),
    by its outline when it is highest, and by the heights at which its fluid has left it. A steady
    plume is shown by its profiles.

    Parameters
    ----------
    result
        A result of `simulate` or `steady`.
    title
        Plain text. The default is the result's attribute of that name.
    """
    result = single(result)
    require(result, *_NEEDED, "source_buoyancy_flux")
    figure = _unsteady(result) if is_unsteady(result) else _steady(result)
    heading = str(result.attrs.get("title", "") if title is None else title)
    lines = [*textwrap.wrap(heading, 110), *_caption(result)]
    figure.suptitle("\n".join(lines), parse_math=False, usetex=False, fontsize=11.5)
    return figure


def _buoyancy(result: xr.Dataset) -> str:
    return "temperature_excess" if "temperature_excess" in result else "reduced_gravity"


def _unsteady(result: xr.Dataset) -> Figure:
    layered, buoyancy = bool(result.n_squared.any()), _buoyancy(result)
    first = 0 if layered else 1
    mosaic: list[Any] = [
        [".", "source", "."][first:],
        ["density", "velocity", "outline"][first:],
        ["frequency", buoyancy, "outflow"][first:],
    ]
    figure = plt.figure(figsize=(12 if layered else 10.5, 8), layout="constrained")
    axes = figure.subplot_mosaic(
        mosaic, width_ratios=[1.15, 4.2, 1.45][first:], height_ratios=[1, 2.1, 2.1]
    )
    _source(axes["source"], result)
    for name in ("velocity", buoyancy):
        draw_field(axes[name], result, name)
        draw_levels(axes[name], result, legend=name == "velocity")
        axes[name].set_title(label(result[name]), fontsize="medium")
        axes[name].sharex(axes["source"])
    for name in ("source", "velocity"):
        axes[name].set_xlabel("")
        axes[name].tick_params(labelbottom=False)
    axes["source"].xaxis.offsetText.set_visible(False)
    if layered:
        _density(axes["density"], result)
        _frequency(axes["frequency"], result)
    _final_panels(axes["outline"], axes["outflow"], result)
    for row in mosaic[1:]:
        _share_heights([axes[name] for name in row], result)
    return figure


def _steady(result: xr.Dataset) -> Figure:
    layered = bool(result.n_squared.any())
    figure, axes = plt.subplots(1, 4 + layered, figsize=(12, 5), layout="constrained")
    if layered:
        _density(axes[0], result)
    side, *others = axes[-4:]
    Outline(side, result, [0]).show(0)
    mark_levels(side, result)
    for ax, name in zip(others, ("velocity", _buoyancy(result), "volume_flux"), strict=True):
        draw_profiles(ax, result, name, [0])
    if side.lines:
        axes[-1].legend(handles=list(side.lines), loc="lower right", fontsize="small")
    _share_heights(list(axes), result)
    return figure


def _share_heights(axes: list[Axes], result: xr.Dataset) -> None:
    axes[0].set(ylim=height_limits(result), ylabel=label(result.z))
    for ax in axes[1:]:
        ax.sharey(axes[0])
        ax.set_ylabel("")


def _caption(result: xr.Dataset) -> list[str]:
    """Return, in lines, what does not change about the source, and how high the plume gets."""
    constants = []
    for name in UNITS:
        variable = result.get(f"source_{name}")
        derived = name == "buoyancy_flux" and "source_heat_release" in result
        if variable is not None and not derived and variable.min() == variable.max():
            values, unit = in_handy_unit(variable)
            constants.append(f"{name.replace('_', ' ')} {values.flat[0]:.5g} {unit}".rstrip())
    kind = "Vent" if "source_radius" in result else "Point source"
    parts = [f"{kind}: {', '.join(constants)}" if constants else kind]
    if not result.n_squared.any():
        parts.append("Uniform ambient")
    top, ceiling = float(result.top_height.max()), faces(result)[-1]
    if top >= ceiling:
        parts.append(f"The plume rises beyond {figures(ceiling)} m")
    else:
        highest = "Highest top" if is_unsteady(result) else "Top"
        parts.append(f"{highest} {figures(top)} m" if top else "No plume")
    source, rise = f"{parts[0]}.", ". ".join(parts[1:]) + "."
    if len(source) + len(rise) < _CAPTION_WIDTH:
        return [f"{source} {rise}"]
    return [*textwrap.wrap(source, _CAPTION_WIDTH), rise]


def _source(ax: Axes, result: xr.Dataset) -> None:
    clock = TimeAxis.of(result)
    strength = "source_heat_release" if "source_heat_release" in result else "source_buoyancy_flux"
    curves = [(ax, strength, RED, "-")]
    if "source_volume_flux" in result:
        curves = [(ax, "source_volume_flux", BLUE, "-"), (ax.twinx(), strength, RED, "--")]
    for panel, name, colour, style in curves:
        values, unit = in_handy_unit(result[name])
        panel.plot(clock.positions, values, color=colour, ls=style)
        panel.set_ylabel(label(result[name], unit).replace(" (", "\n("), color=colour)
        low, high = min(values.min(), 0), max(values.max(), 0)
        # The second curve has more headroom, lest it hide a first that is proportional to it.
        room = 1.1 if panel is ax else 1.35
        panel.set_ylim(room * low, room * high if high or low else 1)
    clock.apply(ax)
    ax.set_title("Source", fontsize="medium")
    ax.grid(color="0.92")


def _stratifications(result: xr.Dataset) -> tuple[Floats, Floats]:
    """Return the faces of the cells on show, and their N²: at the start and end if it changes."""
    z, n_squared = faces(result), field(result, "n_squared")
    cells = np.count_nonzero(z[:-1] < height_limits(result)[1])
    rows = [0] if np.array_equal(n_squared[0], n_squared[-1]) else [0, -1]
    return z[: cells + 1], n_squared[rows, :cells]


def _density(ax: Axes, result: xr.Dataset) -> None:
    """Draw the potential density, from Δρ/ρ = −∫ N² dz / g."""
    z, n_squared = _stratifications(result)
    change = -np.pad(np.cumsum(n_squared * np.diff(z), axis=1), ((0, 0), (1, 0))) / GRAVITY
    factor, unit = (100, "%") if np.abs(change).max() > 1e-3 else (1e6, "ppm")
    base = f"{figures(z[0])} m" if z[0] else "source"
    _ambient_panel(ax, factor * change, z, f"Potential density,\nchange from {base} ({unit})")
    ax.set_title("Ambient", fontsize="medium")
    if len(change) > 1:
        ax.legend(fontsize="small")


def _frequency(ax: Axes, result: xr.Dataset) -> None:
    z, n_squared = _stratifications(result)
    values, unit = in_powers_of_ten(n_squared, "s⁻²")
    _ambient_panel(ax, values, (z[1:] + z[:-1]) / 2, f"N² ({unit})")
    ax.set_title("Stability", fontsize="medium")
    ax.plot([0, 0], z[[0, -1]], color=GREY, lw=0.6)


def _ambient_panel(ax: Axes, curves: Floats, z: Floats, text: str) -> None:
    for curve, style, when in zip(curves, "-:", ("start", "end"), strict=False):
        ax.plot(curve, z, color=GREEN, ls=style, lw=1.2, label=when)
    ax.set_xlabel(text)
    ax.grid(color="0.92")
    tidy_numbers(ax)


def _final_panels(side: Axes, outflow: Axes, result: xr.Dataset) -> None:
    """Draw the plume at its strongest of the times when it is highest, and where its fluid went."""
    tops = result.top_height.to_numpy()
    flow = result.volume_flux.median("z").to_numpy()
    row = int(np.argmax(np.where(tops >= 0.99 * tops.max(), flow, -1)))
    clock = TimeAxis.of(result)
    Outline(side, result, [row]).show(row)
    gap = " " if clock.dates is None else "\n"
    side.set_title(f"Outline at{gap}{clock.name(row)}", fontsize="medium")
    if not tops.any():
        note(side, "no plume")
    shed = result.get("detrained_volume") if has_own_cells(result) else None
    if shed is not None and shed.isel(time=-1).any():
        _spreading(outflow, result)
    else:
        draw_profiles(outflow, result, "volume_flux", [row])
        outflow.set_title("Flow at that time", fontsize="medium")


def _spreading(ax: Axes, result: xr.Dataset) -> None:
    left = np.append(0, result.detrained_volume.isel(time=-1).cumsum())
    bins = np.linspace(*height_limits(result), _SPREADING_BINS + 1)
    in_bins = np.diff(np.interp(bins, faces(result), left))
    per_metre, unit = in_powers_of_ten(in_bins / np.diff(bins), "m³/m")
    ax.stairs(per_metre, bins, orientation="horizontal", fill=True, color=BLUE)
    ax.set_xlabel(f"Volume by height\n({unit})")
    ax.set_title("Where fluid left the plume", fontsize="medium")
    ax.grid(color="0.92")
    ax.set_axisbelow(True)
    tidy_numbers(ax)
