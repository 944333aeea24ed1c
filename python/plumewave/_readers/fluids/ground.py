"""The ground under profiles of air: what their heights count from, and which levels are buried."""

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError, warn
from ..._inputs.atmosphere import standard_air, virtual_temperature
from ..._inputs.fluid import AIR_GAS_CONSTANT, GRAVITY
from ..labelled.cells import Mask
from ..profiles.block import FailedProfile, Profiles

METRES_PER_KELVIN = AIR_GAS_CONSTANT / GRAVITY  # of scale height
_LAPSE_RATE = 0.0065  # K/m
# The weather moves a pressure level by less than this from its standard altitude.
_WEATHER = 700.0  # m
# How far a model's profile is carried down: to its ground, and below that to a source.
_TO_GROUND, _TO_SOURCE = 700.0, 200.0  # m
_LIFT = 100.0  # m, by which missing levels may move a source up with only a note
_ALTITUDES = np.arange(-1500.0, 20e3, 10)
_LOG_PRESSURES = np.log(standard_air(_ALTITUDES)[1])


def standard_altitude(pressure: Floats) -> Floats:
    """Return the altitude at which the standard atmosphere has `pressure`, in Pa."""
    return np.interp(-np.log(np.where(pressure > 0, pressure, np.nan)), -_LOG_PRESSURES, _ALTITUDES)


def surface_pressure(block: Profiles) -> Floats:
    """Return the pressure of the air on the ground or the water, in Pa, for each row."""
    found = block.pascals("surface_pressure")
    if "surface_pressure" in block.data:
        found = block.runs.median(found)[block.runs.index]
    return np.where((found > 3e4) & (found < 1.1e5), found, np.nan)


def find_ground(block: Profiles) -> None:
    """Put the levels and the ground of `block` in SI, and if possible make heights altitudes."""
    height, pressure, options = block.metres("height"), block.pascals("pressure"), block.options
    ground = block.metres("surface_altitude")
    if "surface_altitude" in block.data:
        ground = block.runs.median(ground)[block.runs.index]
    elif block.about.ground is not None:
        ground[:] = block.about.ground
    if options.ground_altitude is not None:
        ground[:] = options.ground_altitude
    if 0 <= np.fmin.reduce(height) <= 50 and block.about.datum != "sea level":
        # Heights that start from nothing, well above the sea, count from the ground.
        i = np.nanargmin(height)
        start = float(standard_altitude(pressure[i])) - height[i]
        is_high = start > _WEATHER or start > ground[i] / 2 > 100
        block.is_above_ground |= bool(is_high or (ground[i] > 50 and np.isnan(pressure).all()))
    if block.is_above_ground and np.isfinite(ground).all():
        height, block.is_above_ground = height + ground, False
        block.note(f"added the ground's altitude, {ground[0]:.6g} m, to the heights above it")
    elif block.is_above_ground and options.source_altitude:
        raise InputError(
            f"The heights in {block.origin} are above the ground, and source_altitude is above sea "
            "level. Give ground_altitude= too."
        )
    block.put("height", height, "m")
    block.put("pressure", pressure, "Pa")
    block.put("surface_pressure", surface_pressure(block), "Pa")
    block.put("surface_altitude", ground * (np.nan if block.is_above_ground else 1), "m")


def is_buried(block: Profiles) -> Mask:
    """Mark the levels below the ground, to which models and stations extrapolate."""
    height, pressure, surface = map(block.raw, ("height", "pressure", "surface_pressure"))
    if block.is_model:
        height = np.where(np.isnan(height), standard_altitude(pressure), height)
    below = height < block.raw("surface_altitude") - 1
    return np.where(np.isnan(pressure + surface), below, pressure > surface + 10)


def lowest_altitude(block: Profiles, virtual: Floats) -> Floats:
    """Return each row's altitude, as it is found for the lowest level if there are no heights."""
    pressure, surface, ground = map(block.raw, ("pressure", "surface_pressure", "surface_altitude"))
    standard = standard_altitude(pressure)
    level = ground + METRES_PER_KELVIN * virtual * np.log(surface / pressure)
    is_station = np.isnan(level) & (abs(ground - standard) < _WEATHER) & (not block.is_model)
    level = np.where(is_station, ground, level)
    text = "took the altitude of the lowest level from the standard atmosphere"
    if np.isnan(level[block.runs.first]).any() and text not in block.notes:
        block.note(text)
        if block.options.source_altitude is not None:
            warn(
                f"{block.origin} has no heights, so those of the standard atmosphere place the "
                "source, and may be 200 m out. Add a column of height or geopotential."
            )
    return np.where(np.isnan(level), standard, level)


def down_to_ground(block: Profiles, z: Floats, state: Floats) -> tuple[Floats, Floats, Floats]:
    """Return each profile's default source, its lowest height, and the state of the air there.

    The lowest level is carried down to a model's ground, or to a source just below it, at the
    standard lapse rate and with the same humidity.
    """
    first, source = block.runs.first, block.options.source_altitude
    lowest, (kelvin, pressure, humidity) = z[first], state[:, first]
    surface, station = block.raw("surface_pressure")[first], block.raw("surface_altitude")[first]
    power = 1 / (METRES_PER_KELVIN * _LAPSE_RATE)  # p ∝ T to this power, in dry air
    depth = METRES_PER_KELVIN * virtual_temperature(kelvin, humidity) * power
    ground = lowest - depth * ((surface / pressure) ** (1 / power) - 1)
    ground = np.where(np.isnan(ground) & block.is_model, station, ground)
    if block.is_model and source is None and np.isnan(ground).any():
        raise InputError(
            f"{block.origin} has pressure levels but not the ground, so the lowest may be under "
            "it. Give source_altitude=, or add the surface pressure at these times."
        )
    is_near = (lowest - ground > 1) & (lowest - ground < _TO_GROUND)
    bottom = default = np.where(is_near, ground, lowest)
    if source is not None:
        may_go = block.is_model | np.isfinite(ground) | (source >= station)
        is_just_below = (default - _TO_SOURCE < source) & (source < default)
        bottom = np.where(may_go & is_just_below, source, default)
    if (fall := lowest - bottom).any():
        block.note(f"carried the lowest level down by {fall.max():.3g} m, at 6.5 K/km")
    warming = 1 + fall / depth
    return default, bottom, np.array([kelvin * warming, pressure * warming**power, humidity])


def check_not_lifted(block: Profiles, base: Floats) -> None:
    """Refuse to put the source at each profile's `base`, if missing levels have raised that."""
    foot, name = block.raw("surface_altitude")[block.runs.first], "station"
    # The named formats list levels below the ground, with nothing but a height.
    if np.isnan(foot).all() and block.about.kind == "profile" and not block.is_model:
        heights = np.where(is_buried(block), np.nan, block.raw("height"))
        foot, name = np.fmin.reduceat(heights, block.runs.first), "lowest level listed"
    if 1 < (lift := np.fmax.reduce(base - foot)) < 5000:
        block.note(text := f"the lowest usable level is {lift:.4g} m above the {name}")
        if lift > _LIFT and np.isnan(block.raw("surface_pressure")).all():
            raise FailedProfile(f"In {block.origin} {text}. Give source_altitude=.")
