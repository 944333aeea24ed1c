"""Panels of the cloud that a plume feeds: its radius, and its mass by height and grain size."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from ._heights import height_axis, height_limits
from ._history import note
from ._labels import BLUE, in_powers_of_ten, tidy_numbers
from ._sheet import Panel, Sheet

_BINS = 60
_MOST_GROUPS = 6  # of neighbouring classes, each with a colour


def _radius(ax: Axes, sheet: Sheet) -> None:
    radius = sheet.view.series("umbrella_radius")
    holds = sheet.view.series("umbrella_holds_until") >= sheet.view.series("time")
    unit, size = ("km", 1e3) if radius.max() > 3e3 else ("m", 1)
    ax.plot(sheet.clock.positions, np.where(holds, radius / size, np.nan), color=BLUE)
    if not holds.all():
        outrun = f"outrun by the {sheet.field.flow.lower()}"
        ax.plot(sheet.clock.positions, radius / size, color=BLUE, ls=":", label=outrun)
        ax.legend(fontsize="x-small", loc="lower right")
    ax.set(ylim=(0, None), ylabel=f"Radius\n({unit})", title="Umbrella cloud")
    ax.grid(color="0.92")


def _grains(ax: Axes, sheet: Sheet) -> None:
    """Stack the classes, finest first, over the cloud's depth as `layers` spreads them."""
    bins = np.linspace(*height_limits(sheet.result), _BINS + 1)
    height_axis(ax, sheet.result)
    if not (delivery := sheet.delivery):
        note(ax, "no cloud")
        return
    masses = delivery.summed("grain_mass", delivery.times[[0, -1]], bins, spread=True)[0]
    units = "kg/s per m" if sheet.view.is_steady else "kg/m"
    per_metre, unit = in_powers_of_ten(masses / np.diff(bins), units)
    millimetres = 1000 * np.asarray(delivery.diameters)
    order = millimetres.argsort()
    if not (held := order[masses[order].any(axis=1)]).size:
        note(ax, "no cloud")
        return
    groups = np.array_split(held, min(held.size, _MOST_GROUPS))
    colours, under = colormaps["viridis_r"](np.linspace(0.05, 1, len(groups))), np.zeros(_BINS)
    for group, colour in zip(groups, colours, strict=True):
        ends = (f"{size:.{2 + (size > 0.1)}g}" for size in millimetres[group[[0, -1]]])
        sizes = "–".join(dict.fromkeys(ends))
        over = under + per_metre[group].sum(axis=0)
        ax.stairs(
            over, bins, baseline=under, orientation="horizontal", fill=True, fc=colour, label=sizes
        )
        under = over
    ax.legend(title="Diameter (mm)", fontsize="x-small", title_fontsize="x-small")
    ax.set(xlim=(0, None), xlabel=f"Mass by height\n({unit})", title="Grains in the cloud")
    tidy_numbers(ax)


def has_grains(sheet: Sheet) -> bool:
    return sheet.view.has("intruded_grains") or sheet.view.has("intruded_grain_flux")


UMBRELLA = Panel(_radius, applies=lambda sheet: bool(sheet.view.series("umbrella_radius")[-1] > 0))
GRAINS = Panel(_grains, applies=has_grains)
