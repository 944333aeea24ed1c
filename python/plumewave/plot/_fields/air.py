"""A stack or a fire: its source, its heights, its shape, and the air's temperature."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, PowerNorm

from ..._findings.fields.air import mixed_depth
from .._ambient import draw_density, draw_temperature
from .._data import evenly
from .._heights import height_axis, height_limits
from .._labels import GREEN, in_powers_of_ten
from .._levels import draw_levels
from .._open import in_the_open
from .._panels import DENSITY, HEIGHTS, SIDE_VIEW, TIME_WIDTH, source
from .._sheet import Layout, Panel, Sheet


def _air(ax: Axes, sheet: Sheet) -> None:
    is_known = "ambient_air_temperature" in sheet.result.attrs
    (draw_temperature if is_known else draw_density)(ax, sheet.result)


def _source(ax: Axes, sheet: Sheet) -> None:
    strength = "source_heat_release" if sheet.view.has("source_heat_release") else _BUOYANCY
    source("source_volume_flux", strength).draw(ax, sheet)


def _smoke(ax: Axes, sheet: Sheet) -> list[Artist]:
    """Draw how fast the emission arrives at each height, as `layers` spreads it."""
    result, view, times = sheet.result, sheet.view, sheet.clock.positions
    if not (delivery := sheet.delivery):
        return list(HEIGHTS.draw(ax, sheet) or ())
    rows, bins = evenly(times.size), np.linspace(*height_limits(result), _LAYERS + 1)
    moments = view.series("time")[rows]
    masses = delivery.summed("emitted_mass", moments, bins, spread=True)[:, 0].T
    rates = np.maximum(masses, 0) / np.diff(moments) / np.diff(bins)[:, None]
    rates, unit = in_powers_of_ten(rates, "kg/s for each m")
    # The root shows a weak fire's smoke beside a strong one's.
    scale = PowerNorm(0.5, 0, rates.max() or 1)
    mesh = ax.pcolormesh(times[rows], bins, rates, cmap=_SMOKE, norm=scale, rasterized=True)
    ax.figure.colorbar(mesh, cax=ax.inset_axes((1.02, 0, 0.025, 1)))
    height_axis(ax, result)
    ax.set_title(f"Emission by height ({unit})")
    key = draw_levels(ax, result)
    if np.isfinite(depth := mixed_depth(view)).any():
        key += ax.plot(times, depth, color=GREEN, lw=1.6, label="top of the mixed layer")
    return key


def _emits(sheet: Sheet) -> bool:
    return sheet.view.has("emission_stored") and sheet.view.up > 0


_LAYERS = 100
_SMOKE = LinearSegmentedColormap.from_list("smoke", ["white", "#F6C177", "#C2571A", "#5A1F0A"])
_LEVELS = [
    Panel(_smoke, TIME_WIDTH, _emits, margin=0.95),
    HEIGHTS._replace(applies=lambda sheet: not _emits(sheet)),
]
_BUOYANCY, _AIR = "source_buoyancy_flux", DENSITY._replace(draw=_air)
PICTURE = in_the_open(
    Layout([[*_LEVELS, SIDE_VIEW, _AIR]], above=[Panel(_source)]),
    "temperature_excess",
    ambient=_AIR,
)
