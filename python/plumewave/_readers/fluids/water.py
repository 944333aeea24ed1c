"""A cast: the depth of its scans, which of them count, and where the source lies."""

import re

import gsw
import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError
from ..._inputs.ambient import Ambient, measured_ambient
from ..._inputs.fluid import PASCALS_PER_DECIBAR, REFERENCE_SALINITY, STANDARD_PRESSURE
from ..._inputs.levels import Levels, is_near_surface
from ..profiles.block import FailedProfile, Profiles
from ..profiles.quantities import DENSITIES, SALINITIES, TEMPERATURES
from ..profiles.settle import lacking
from . import screen
from .ground import surface_pressure
from .layers import layers
from .seawater import Densities, Seawater, latitude
from .track import one_pass_each

_TEMPERATURES = ["water_temperature", *(q for q in TEMPERATURES if not re.match("air|virtual", q))]


def travel(block: Profiles) -> Floats:
    """Return the depth of each level below the surface, or else below the highest level."""
    if not has_surface(block):
        return np.nanmax(height := block.values("height", "m")) - height
    counts = {q: np.isfinite(block.data[q].values).sum() for q in block.data}
    quantity = block.first("depth", "pressure") or "height"
    if quantity == "pressure" or counts[quantity] < counts.get("pressure", 0):
        return _depth_from_pressure(block)
    if quantity == "height" and block.typical(quantity) >= 0:
        block.note("took z to be depth, as the source has one")
    return block.values(quantity, "m") * (-1 if block.typical(quantity) < 0 else 1)


def clean(block: Profiles) -> screen.Cleaned:
    """Return the one cast in `block`."""
    depth, temperature = travel(block), block.first(*_TEMPERATURES)
    _share_levels(block, depth, temperature, block.first(*SALINITIES))
    water: Seawater | Densities
    if temperature and (block.first(*SALINITIES) or block.options.salinity is not None):
        water = Seawater(block, depth, temperature, block.options.salinity)
    elif block.first(*DENSITIES):
        water = Densities(block, depth, temperature)
    elif temperature:
        remedy = "columns={'salinity': ...}, or give a constant salinity= (0 for fresh water)"
        raise lacking(block, "salinity, conductivity or density", remedy)
    else:
        raise lacking(block, "temperature or density", "columns={'temperature': ...}")
    rows = water.rows[_is_submerged(block, depth[water.rows], water.salinity)]
    screen.check_extent(block, rows, depth)
    rows = one_pass_each(block, rows, depth, is_cast := has_surface(block))
    screen.check_extent(block, rows, depth)
    screen.warn_of_holes(block, rows, depth[rows], depth)
    screen.reject_other_passes(block, rows, water.rows)
    block.rejected |= depth < 0
    top = 0.0 if is_cast else float(np.nanmax(block.values("height", "m")))
    heights = top - depth[rows[::-1]]
    level = _source_depth(block, depth[rows]) if is_cast else _source_height(block, heights)
    date = None if np.isnat(block.starts[0]) else block.starts[0]

    def ambient(_: int, level: float) -> Ambient:
        deepest = depth[rows[-1]] + block.options.extend_down
        source = float(min(level, deepest)) if is_cast else top - level
        scans, fluid = water.stratify(rows[::-1], source)
        screen.check_upright(block, scans.buoyancy, 0.001)
        nodes, n2, state = layers(block, scans)
        if nodes[0] > 1e-9 * nodes[-1]:
            block.note(f"carried the deepest water down by {nodes[0]:.4g} m, to the source")
            nodes, n2 = np.append(0, nodes), np.append(0, n2)
            state = state and Levels(z := np.append(0, state.z), state.at(z))
        if state and is_cast and is_near_surface(source - nodes[-1], source - nodes[0]):
            state = Levels(z := np.union1d(state.z, source), state.at(z))
        surface = source if is_cast else None
        return measured_ambient(nodes, n2, fluid, "", surface=surface, state=state, date=date)

    def raw() -> tuple[Floats, Floats]:
        levels = depth[water.rows] if is_cast else top - depth[water.rows]
        if isinstance(water, Densities):
            return levels, water.rho[None, water.rows]
        return levels, water.state(water.rows)

    place = "a depth of {:.6g} m" if is_cast else "a height of {:.6g} m"
    return screen.Cleaned(block, level, place, ambient, raw)


def _share_levels(block: Profiles, depth: Floats, *quantities: str | None) -> None:
    """Interpolate each quantity to the others' levels, if most levels have only one of them."""
    known = {name: np.isfinite(block.data[name].values + depth) for name in quantities if name}
    counts = np.sum(list(known.values()), axis=0)
    if len(known) < 2 or np.sum(counts == 2) >= np.sum(counts == 1):
        return
    for name in (name for name in known if known[name].any()):
        rows, own = np.flatnonzero(known[name])[np.argsort(depth[known[name]])], block.raw(name)
        between = np.interp(depth, depth[rows], own[rows], np.nan, np.nan)
        block.put(name, np.where(known[name], own, between), block.unit(name) or "")


def has_surface(block: Profiles) -> bool:
    """Say whether the levels are measured from the surface, rather than up from some floor."""
    if block.first("depth", "pressure"):
        return True
    # Oceanographers write z for depth too, and then they give the source's depth.
    is_z = re.split(r"[\W_]", block.label("height").lower())[0] == "z"
    is_depth = is_z and block.options.source_depth is not None
    return is_depth or not np.any(block.data["height"].values > 0)


def _depth_from_pressure(block: Profiles) -> Floats:
    pressure = np.clip(block.values("pressure", "dbar"), -1e3, 2e4)
    least, label = np.fmin.reduce(pressure), block.label("pressure")
    if (in_air := _pressure_in_air(block, pressure)) is not None:
        block.note(f"subtracted {in_air:.4g} dbar, the pressure of the scans made in air")
    elif block.pressure_kind == "absolute_pressure":
        if np.isnan(barometer := surface_pressure(block)[0]) and least < 9.5:
            raise InputError(
                f"{label!r} in {block.origin} falls to {least:.4g} dbar, less than the standard "
                "atmosphere. Add a column of barometric pressure, or of depth."
            )
        in_air = np.nan_to_num(barometer, nan=STANDARD_PRESSURE) / PASCALS_PER_DECIBAR
        block.note(f"subtracted {in_air:.6g} dbar of air from the absolute pressure")
    elif block.pressure_kind == "pressure" and 9 < least < 13 and least % 0.5:
        raise InputError(
            f"{label!r} in {block.origin} starts at {least:.4g} dbar, so it may be absolute. Give "
            f"columns={{'absolute_pressure': {label!r}}} or {{'sea_pressure': {label!r}}}."
        )
    pressure -= in_air or 0
    depth = -gsw.z_from_p(np.maximum(pressure, 0), latitude(block)) + np.minimum(pressure, 0)
    # That is for a standard ocean. A lake or an estuary weighs up to 2.8 % less.
    salinity = block.options.salinity
    if salinity is None and "salinity" in block.data:
        deep = block.data["salinity"].values[depth >= np.nanmax(depth) / 4]
        salinity = float(np.nanmedian(deep)) if np.isfinite(deep).any() else None
    if salinity is not None and 0 <= salinity < 30:
        depth *= gsw.rho(35.16504, 0, 0) / gsw.rho(REFERENCE_SALINITY * salinity, 4, 0)
    return depth


def _pressure_in_air(block: Profiles, pressure: Floats) -> float | None:
    """Return the air's pressure in dbar, if scans in air show that `pressure` includes it."""
    quantity = block.first(*SALINITIES)
    if quantity is None or not 9 < np.nanmin(pressure) < 11:
        return None
    salt = block.data[quantity].values
    dry = (salt < 0.02 * np.nanquantile(salt, 0.95)) & (pressure < 11)
    return float(np.median(pressure[dry])) if dry.sum() >= 5 else None


def _is_submerged(block: Profiles, depth: Floats, salinity: Floats | None) -> np.ndarray:
    """Mark the scans that were made in the water."""
    top = 0.0
    is_long = depth.size > 50 and depth.max() > 5
    if salinity is not None and is_long and (usual := np.median(salinity[depth > 3])) > 2:
        # In air the cell reads no salt, scan after scan, at about zero pressure.
        dry = (salinity < 0.02 * usual) & (depth < 1)
        lens = (salinity < 0.5 * usual) & (depth > 1.5) & (depth < 3)
        if dry.sum() >= 5 and not lens.any():
            top = max(depth[dry].max() + 0.5, 0.0)  # the cell takes a moment to flood
    block.dropped(np.count_nonzero(depth < top), "out of the water or just entering it")
    return depth >= top


def _source_height(block: Profiles, z: Floats) -> float:
    """Return the source's place among the increasing heights `z` above some floor."""
    if block.options.source_depth is not None:
        raise InputError(
            f"{block.origin} gives heights, so the depth of its surface is unknown. Give "
            "source_altitude= on the same scale, or omit it to start from the bottom."
        )
    return screen.source_level(block, z[0], z[-1], max(float(z[0]), min(0.0, z[-2])))


def _source_depth(block: Profiles, depth: Floats) -> float:
    """Return the source's place among the increasing depths."""
    extent = f"usable levels run from {depth[0]:.5g} to {depth[-1]:.6g} m deep"
    if (given := block.options.source_depth) is None:
        if block.options.is_survey:
            return float(depth[-1])
        raise InputError(
            f"{block.origin} is a profile of water, whose {extent}. Give source_depth=."
        )
    least = 0.0 if is_near_surface(depth[0], depth[-1]) else depth[0]
    # The slack lets a user give the deepest level as it is printed, or in another unit.
    if not least < given <= depth[-1] * (1 + 1e-4) + block.options.extend_down:
        gap = np.ceil(given - depth[-1])
        other = f", or extend_down={gap:.0f} to carry its deepest water down" if gap > 0 else ""
        raise FailedProfile(
            f"source_depth = {given:g} m is outside {block.origin}, whose {extent}. Give a depth "
            f"in that range, positive downward{other}."
        )
    return given
