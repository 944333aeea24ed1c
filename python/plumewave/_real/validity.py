"""Warnings where the model does not apply."""

import numpy as np

from .._checks import Floats
from .._errors import warn
from .._inputs.fluid import AIR_GAS_CONSTANT, GRAVITY, ROOM_TEMPERATURE, ZERO_CELSIUS, Air
from .result import Result
from .setting import Setting

_LARGE_CONTRAST = 0.15  # of the ambient's density
_DEEP_RISE = 0.25  # of the scale height
_FEWEST_CELLS_OF_RISE = 8
_GOOD_PART = 0.3  # of a run


def warn_of_run(setting: Setting, result: Result) -> None:
    times, top, lost = (result.variables[n].data for n in ("time", "top_height", "volume_escaped"))
    height = result.attrs["height"]
    warn_of_contrast(setting, setting.channels(setting.history.values(times), times))
    # What has escaped shows that the plume reached the top between two outputs.
    escaped = np.diff(lost, prepend=lost[0]) > 0
    warn_of_reach(setting, np.where(escaped, height, top), height, times)
    _warn_of_coarseness(result)


def warn_of_contrast(setting: Setting, channels: Floats) -> None:
    """`channels` are those of the source, at times along the second axis."""
    if not setting.is_vent:
        return
    buoyancy, volume, _ = channels
    # A flux of buoyancy that goes on as the flow is shut gives a contrast that means nothing.
    flowing = volume > 0.01 * volume.max()
    gravity = abs(buoyancy[flowing] / volume[flowing]) * 4 * setting.model.shape_factor / 3
    contrast = gravity.max(initial=0) / GRAVITY
    if contrast >= 1 and buoyancy[flowing][gravity.argmax()] > 0:
        warn(
            "The vent's flow is too small to carry its buoyancy: its density would be below zero. "
            "Give it more flow, or make it a point source; do not trust the plume near the vent."
        )
    elif contrast > _LARGE_CONTRAST:
        warn(
            f"The source's density differs from the ambient's by up to {contrast:.0%}. The model "
            "assumes a small contrast (Boussinesq), so do not trust it close to the vent."
        )


def _warn_of_coarseness(result: Result) -> None:
    """Warn if, for a good part of the run, the plume stops in the lowest few cells of many."""
    variables, cells = result.variables, result.attrs["cells"]
    few = min(_FEWEST_CELLS_OF_RISE, cells // 8)
    low = variables["top_height"].data[1:] < variables["z_bounds"].data[few, 0]
    detrained = variables["detrained_volume"].data
    shed = detrained[1:][low] != detrained[:-1][low]
    coarse = np.count_nonzero(shed[:, :few].any(axis=1) & ~shed[:, few:].any(axis=1))
    if coarse > _GOOD_PART * low.size:
        warn(
            f"For {coarse / low.size:.0%} of the run the plume stops within {few} of {cells} "
            "cells, too few to trust. Give a height nearer to its top than "
            f"{result.attrs['height']:.3g} m, or more cells."
        )


def warn_of_reach(setting: Setting, top: Floats, height: float, times: Floats | None) -> None:
    """`top` is on `times`, or a single value for a steady plume."""
    ambient = setting.ambient
    scale_height = ambient._scale_height
    heated = {"heat_release", "temperature"} & setting.history.quantities.keys()
    if scale_height is None and heated and isinstance(ambient._fluid, Air):
        scale_height = AIR_GAS_CONSTANT * (ROOM_TEMPERATURE + ZERO_CELSIUS) / GRAVITY
    if scale_height is not None and top.max() > _DEEP_RISE * scale_height:
        warn(
            f"The plume rises {top.max():.0f} m, {top.max() / scale_height:.0%} of the "
            "atmosphere's scale height. The model ignores the thinning of the air (Boussinesq), "
            "so treat its upper part as a rough estimate."
        )

    reached = np.flatnonzero(top >= height)
    if not reached.size:
        return
    when = "" if times is None else f" by t = {times[reached[0]]:.6g} s"
    if height >= ambient.top and ambient._ends_at_surface:
        warn(
            f"The plume reaches the water surface, {height:.6g} m above the source{when}. Its "
            "fluid leaves the domain there; spreading along the surface is not modelled."
        )
    elif height >= ambient.top:
        warn(
            f"The plume reaches the end of the profile, {height:.6g} m above the source{when}, "
            "and its real top is higher. Give a profile that goes further."
        )
    elif ambient._n2.any() or _is_fountain(setting):
        # In a uniform fluid every buoyant plume leaves the domain, as the user knows.
        warn(
            f"The plume reaches the top of the domain, {height:.6g} m above the source{when}, "
            "and its real top is higher. Give a greater height when the run first starts."
        )


def _is_fountain(setting: Setting) -> bool:
    """Say whether the source is ever dense, by more than a record's noise."""
    buoyancy = setting.landmarks()[0]
    return bool(-buoyancy.min() > 0.1 * max(buoyancy.max(), 0))
