"""Warnings where the model does not apply, or the grid does not resolve it."""

import numpy as np

from .._checks import Floats
from .._errors import warn
from .._inputs.fluid import AIR_GAS_CONSTANT, GRAVITY, ZERO_CELSIUS, Air
from .._inputs.model import STABLE_SHAPE_FACTOR
from .._inputs.quantities import Constant, Record
from .kernel import highest_top
from .physics.eruption import COLDEST
from .plume import Plume
from .result import Result
from .room.validity import warn_of_room
from .run import Run

_LARGE_CONTRAST = 0.15  # of the ambient's density
_DEEP_RISE = 0.25  # of the scale height
_FEWEST_CELLS_OF_RISE = 8
_GOOD_PART = 0.3  # of a run
_WIND_MATTERS = 0.1  # of the top
_CELLS_FOR_EACH_SWING = 48  # of the source, by its own size, in one rise time


def warn_of_run(run: Run, result: Result) -> None:
    warn_of_plume(run.plume, result, result["time"])
    _warn_of_clocks(run.plume)
    _warn_of_coarseness(result)
    _warn_of_pulsing(run, result)


def warn_of_plume(plume: Plume, result: Result, times: Floats | None) -> None:
    """`times` are those of the result, or None for a steady plume."""

    def by(moments: np.ndarray) -> str:
        return "" if times is None else f" by t = {times[moments.argmax()]:.6g} s"

    top = abs(result["peak_top_height"])
    highest = top.max()
    if plume.physics.is_boussinesq:
        _warn_of_contrast(plume, result)
        _warn_of_thinning(plume, highest)
    elif result["collapsed"].any():
        warn(
            f"The column collapses{by(result['collapsed'])}: its jet stops before it has taken in "
            "enough air to become buoyant. Its top is then that of a fountain; the currents that "
            "it feeds, and the ash that rises from them, are not modelled."
        )
    if not plume.physics.is_boussinesq and (cold := result["temperature"] <= COLDEST).any():
        warn(
            f"The column overshoots so far that it cools to {COLDEST:g} °C{by(cold.any(axis=1))}, "
            "below which the model does not follow it. Its top is then too high."
        )
    if "room_z" in result.variables:
        warn_of_room(result, times)
    elif highest >= (height := result.attrs["height"]):
        _warn_of_reach(plume, height, by(top >= height))
    _warn_of_wind(plume, highest, result.attrs["height"])
    _warn_of_turning_back(plume, result.attrs["height"], 0 if times is None else times[-1])
    if times is not None:
        _warn_of_instability(plume)


def _warn_of_contrast(plume: Plume, result: Result) -> None:
    if not plume.physics.has_flow:
        return
    buoyancy, volume = result["source_buoyancy_flux"], result["source_volume_flux"]
    # A flux of buoyancy that goes on as the flow is shut gives a contrast that means nothing.
    flowing = volume > 0.01 * volume.max()
    gravity = abs(buoyancy[flowing] / volume[flowing]) / plume.model.buoyancy_shape_factor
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


def _warn_of_thinning(plume: Plume, top: float) -> None:
    air, scale_height = plume.around.fluid, plume.around.scale_height
    is_heated = plume.physics.names & {"heat_release", "temperature"}
    if scale_height is None and is_heated and isinstance(air, Air):
        scale_height = AIR_GAS_CONSTANT * (air.temperature + ZERO_CELSIUS) / GRAVITY
    if scale_height is not None and top > _DEEP_RISE * scale_height:
        warn(
            f"The plume rises {top:.0f} m, {top / scale_height:.0%} of the atmosphere's scale "
            "height. A Source ignores the thinning of the air (Boussinesq), so treat its upper "
            "part as a rough estimate. An Eruption does not."
        )


def _warn_of_reach(plume: Plume, height: float, when: str) -> None:
    side, further = ("above", "higher") if plume.around.up > 0 else ("below", "deeper")
    where = f"{height:.6g} m {side} the source{when}"
    buoyancy = plume.around.up * plume.fluxes["buoyancy_flux"]
    is_fountain = -buoyancy.min() > 0.1 * max(buoyancy.max(), 0)  # by more than a record's noise
    if plume.has_lid(height):
        warn(
            f"The plume reaches the water surface, {where}. Its fluid leaves the domain there; "
            "spreading along the surface is not modelled."
        )
    elif height >= plume.end:
        warn(
            f"The plume reaches the end of the profile, {where}, and its real top is {further}. "
            "Give a profile that goes further."
        )
    elif plume.around.is_stratified or is_fountain:
        # In a uniform fluid every buoyant plume leaves the domain, as the user knows.
        warn(
            f"The plume reaches the top of the domain, {where}, and its real top is {further}. "
            "Give a greater height."
        )


def _warn_of_wind(plume: Plume, top: float, height: float) -> None:
    wind, ignored = plume.around.wind, plume.around.ignored_wind
    if wind is not None and wind.z[-1] < top * (1 - 1e-9):
        warn(
            f"The wind or current is given only to {wind.z[-1]:.6g} m from the source, and the "
            f"plume goes to {top:.6g} m. Its last value was kept; give a profile that goes further."
        )
    if ignored is not None and not (plume.outlet.length or plume.outlet.wall):
        still, bent = (
            highest_top(setup, plume.moments, height)
            for setup in (plume.setup, plume.setup_in(ignored))
        )
        if bent < (1 - _WIND_MATTERS) * still:
            warn(
                f"The file's wind or current was ignored, and would lower the top from {still:.4g} "
                f"to {bent:.4g} m. Give read_ambient wind=True to use it, or wind=False for still "
                "fluid."
            )


def _warn_of_turning_back(plume: Plume, height: float, end: float) -> None:
    """Warn if a tilted jet's plume at times goes the other way, where it is not followed."""
    if not plume.outlet.is_tilted:
        return
    flow, times = plume.fluxes["volume_flux"], plume.landmarks
    # The first landmark is just before time 0, and a steady plume has only that.
    rows = np.flatnonzero((flow > 0.01 * flow.max()) & (times <= end))[: None if end else 1]
    rows = rows[np.argsort(plume.around.up * plume.fluxes["buoyancy_flux"][rows])]
    rows = rows[:: rows.size // 16 + 1]
    moments = np.clip(times[rows], *plume.around.times[[0, -1]])
    tops = plume.steady((plume.moments.channels[rows], moments), height).measures["top_height"]
    size = plume.values.get("radius", plume.values.get("width", 0 * flow))[rows]
    if (short := tops < np.minimum(size, height)).any():
        way, other, kind = ("rise", "sinks", "heavy")
        if plume.around.up < 0:
            way, other, kind = ("sink", "rises", "light")
        when = f"At t = {times[rows][short].min():.6g} s the" if end else "The"
        warn(
            f"{when} jet does not {way} clear of its port, because it is {kind} or turns so as it "
            f"mixes. Its plume then {other}, which is not followed, so disregard its heights and "
            "dilution. A run follows one way only: give the port a steeper angle the way that it "
            "goes, and run each way apart."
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


def _warn_of_clocks(plume: Plume) -> None:
    quantities, shift = plume.history.quantities, plume.clock.seconds
    others = [name for name, q in quantities.items() if not isinstance(q, Constant | Record)]
    if shift and others:
        warn(
            f"The run's time zero is {shift:g} s on the record's clock, where the record begins, "
            f"and the time of {' and '.join(others)} counts from there, as do the result's. To put "
            f"all on one clock, take {shift:g} s from the record's times."
        )


def _warn_of_coarseness(result: Result) -> None:
    """Warn if, for a good part of the run, the plume stops in the lowest few cells of many."""
    cells = result.attrs["cells"]
    few = min(_FEWEST_CELLS_OF_RISE, cells // 16)
    low = abs(result["top_height"][1:]) < abs(result["z_bounds"][few, 0])
    if "collapsed" in result.variables:
        low &= ~result["collapsed"][1:]  # the steady equations give a fountain's top
    if np.count_nonzero(low) <= _GOOD_PART * low.size:
        return
    detrained = result["detrained_volume"]
    shed = detrained[1:][low] != detrained[:-1][low]
    coarse = np.count_nonzero(shed[:, :few].any(axis=1) & ~shed[:, few:].any(axis=1))
    if coarse > _GOOD_PART * low.size:
        warn(
            f"For {coarse / low.size:.0%} of the run the plume stops within {few} of {cells} "
            "cells, too few to trust. Give a height nearer to its top than "
            f"{result.attrs['height']:.3g} m, or more cells."
        )


def _warn_of_pulsing(run: Run, result: Result) -> None:
    """Warn if the source swings so often in a rise time that its pulses span few cells."""
    table, rise_time = run.table, result.attrs["rise_time"]
    strength = abs(table.coefficients[:, 0 if run.plume.physics.has_flow else 2, 0])
    duration, greatest = table.knots[-1] - table.knots[0], strength.max()
    # A swing is a fall that follows a rise, so a single burst or step has next to none.
    variation = abs(strength[1:] - strength[:-1]).sum() - 2 * greatest
    if variation <= 0 or not 0 < rise_time < duration:
        return
    mean = strength @ np.diff(table.knots) / duration
    swings = variation / max(mean, greatest / 2) * rise_time / duration
    used = np.count_nonzero(abs(result["z"]) < abs(result["top_height"]).max())
    if swings > 4 and (needed := _CELLS_FOR_EACH_SWING * swings) > used:
        wanted = result.attrs["cells"] * needed / max(used, 1)
        warn(
            f"The source pulses too fast for {result.attrs['cells']} cells, which smooth its "
            "pulses away as they rise. The top is little affected, but neutral_height and the "
            f"fields are. Give cells={float(f'{wanted:.1g}'):.0f} or more, or smooth the source."
        )
