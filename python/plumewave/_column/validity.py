"""Warnings where the model does not apply, and refusals where the inputs do not reach."""

from dataclasses import replace

import numpy as np

from .._base.checks import Floats
from .._base.errors import InputError, warn
from .._base.ratios import STABLE_SHAPE_FACTOR
from .._inputs.history import Values
from .._inputs.levels import Levels
from .._kernel import highest_top
from .._results.result import Result, when
from .._results.track import TIME
from .plume import Plume
from .run import Run

_WIND_MATTERS = 0.05  # of the top


def warn_of_run(run: Run, result: Result, *, is_capped: bool) -> None:
    # The source is known exactly, so it is looked at where it changes and not only on the track.
    plume, (begin, end) = run.plume, run.times[[0, -1]]
    marks = plume.history.landmarks(end, end)
    moments = np.concatenate([[begin], marks[marks > begin], [end]])
    warn_of_plume(plume, result, moments, is_capped=is_capped)


def warn_of_plume(plume: Plume, result: Result, moments: Floats, *, is_capped: bool) -> None:
    """At `moments` the source shows its range. It `is_capped` if the user gave a height."""
    values = plume.history.either_side(moments)
    # What the source did just before the first moment is no part of the run.
    values, moments = {name: v[1:] for name, v in values.items()}, moments.repeat(2)[1:]
    source = values | plume.physics.fluxes(values, moments)
    top, height = abs(result.followed("top_height")), result.attrs["height"]
    highest, is_open = top.max(), "room_z" not in result
    if is_open and not is_capped and highest >= plume.end and not plume.has_lid(height):
        raise InputError(
            f"The plume passes the end of the profile, {_place(plume, plume.end)}"
            f"{when(result, top >= plume.end)}, so its top cannot be known. Give a profile that "
            f"goes further, or height={plume.end:.6g} to follow only the part within it."
            + " A port's elevation puts a bed under it."
            * (plume.around.up < 0)
        )
    _require_wind(plume, highest, height)
    plume.physics.warn(result, source, highest)
    if is_open and highest >= height:
        _warn_of_reach(plume, source, height, when(result, top >= height))
    _warn_of_bed(plume)
    if TIME in result:
        _warn_of_instability(plume)


def _place(plume: Plume, distance: float) -> str:
    return f"{distance:.6g} m {'above' if plume.around.up > 0 else 'below'} the source"


def _warn_of_reach(plume: Plume, source: Values, height: float, since: str) -> None:
    further, where = "higher" if plume.around.up > 0 else "deeper", _place(plume, height) + since
    buoyancy = plume.around.up * source["buoyancy_flux"]
    is_fountain = -buoyancy.min() > 0.1 * max(buoyancy.max(), 0)  # by more than a record's noise
    if plume.has_lid(height) and plume.around.up < 0:
        return  # it has landed on the bed, as it should
    if plume.has_lid(height):
        warn(
            f"The plume reaches the water surface, {where}. Its fluid leaves the domain there; "
            "spreading along the surface is not modelled."
        )
    elif plume.around.is_stratified or is_fountain:
        # In a uniform fluid every buoyant plume leaves the domain, as the user knows.
        warn(
            f"The plume reaches the top of the domain, {where}, and its real top is {further}. "
            f"Give {'a profile that goes further' if height >= plume.end else 'a greater height'}."
        )


def _require_wind(plume: Plume, top: float, height: float) -> None:
    """The last level's wind holds beyond it, if a calm there would give much the same plume."""
    wind = plume.around.wind
    if wind is None or wind.z[-1] >= top * (1 - 1e-9) or not wind.values[..., -1].any():
        return
    known = max(float(wind.z[-1]), 0)
    calm = Levels(
        np.append(wind.z, known + 1e-3 * top), np.pad(wind.values, [(0, 0), (0, 0), (0, 1)])
    )
    held, dropped = (
        highest_top(setup, plume.moments, height) for setup in (plume.setup, plume.setup_in(calm))
    )
    if known < top / 2 or abs(dropped - held) > _WIND_MATTERS * held:
        raise InputError(
            f"The wind or current is given only to {known:.6g} m from the source, and the plume, "
            f"which goes to about {top:.4g} m, depends on it beyond. Give a wind that goes "
            "further, or read_ambient wind=False for still fluid."
        )


def _warn_of_bed(plume: Plume) -> None:
    """Warn if a jet that is aimed down would strike the bed before it turns and rises."""
    bed, setup = plume.outlet.elevation, plume.setup
    if not (bed and setup.has_near_field and setup.up > 0 and setup.direction[0] < 0):
        return
    upward, east, north = setup.direction
    mirrored = replace(
        setup,
        up=-1.0,
        direction=(-upward, east, north),
        levels=-setup.levels[::-1],
        ambient=setup.ambient[:, ::-1].copy(),
    )
    if highest_top(mirrored, plume.moments, bed) >= bed:
        warn(
            f"The jet strikes the bed, {bed:g} m below its port, before it turns and rises. It is "
            "followed as if the water went deeper, so its dilution is overstated."
        )


def _warn_of_instability(plume: Plume) -> None:
    """Short waves grow with height below a shape factor that depends on how the plume widens."""
    shape, s = "", plume.model.shape_factor
    if plume.outlet.length:
        shape, threshold = "line plume", (14, 13)
    elif plume.setup.leaning and plume.around.wind is not None:
        shape, threshold = "bent-over plume", (16, 15)
    if shape and STABLE_SHAPE_FACTOR <= s < threshold[0] / threshold[1]:
        warn(
            f"shape_factor = {s:g} is below {threshold[0]}/{threshold[1]}: a steady {shape} is "
            "unstable, and disturbances grow as they rise."
        )
