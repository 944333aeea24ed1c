"""The wind or the current, as eastward and northward velocity on its own levels and times."""

import re
from dataclasses import replace

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError
from ..._inputs.ambient import Ambient
from ..._inputs.levels import Levels, common_nodes
from ..._inputs.quantities import as_timedelta
from ..profiles.block import Profiles
from ..profiles.choices import MOST_TIMES
from ..profiles.joins import resampled
from ..profiles.names import words
from ..profiles.quantities import MOTIONS, STATES
from ..profiles.settle import lacking
from ..time.zones import Dates
from .screen import Cleaned

_MOST_LEVELS = 500
_FASTEST = {"wind": 200.0, "current": 10.0}  # m/s
_DEGREES = re.compile("(degs?)? ?(t|true)?( clockwise)?( from (true )?n(orth)?)?")

Wind = tuple[np.datetime64, Levels]


def noun_for(block: Profiles) -> str:
    """Return what the fluid's motion is called."""
    return "wind" if block.medium == "air" else "current"


def motions(block: Profiles) -> list[str]:
    """Return the quantities that tell the fluid's motion. A ship's wind is not a current."""
    other = "current" if block.medium == "air" else "wind"
    found = [name for name in MOTIONS if name in block.data and other not in name]
    # A bare "speed" may be the instrument's own.
    is_named = block.options.is_for_wind or "speed" in block.options.columns
    has_size = any("direction" not in name for name in found)
    return found if has_size and (found != ["speed"] or is_named) else []


def heights_of(block: Profiles, state: Cleaned, still: list[Ambient], level: float) -> Floats:
    """Return the height above the source of each row of a `block` that has a wind."""
    first, z = state.block, block.metres("height")
    if not block.has_levels:
        return np.zeros(block.owner.size)
    if block.medium == "water":
        from .water import has_surface, travel

        if has_surface(block) != has_surface(first):
            raise InputError(f"Give the levels of {block.origin} as those of {first.origin} are.")
        return level - travel(block) if has_surface(block) else z - level
    if block.options.is_for_wind or not block.first(*STATES):
        # Heights that start from nothing, well below the air, count from the ground.
        is_low = 0 <= np.fmin.reduce(z) <= 50 < np.fmin.reduce(first.raw("height")) - 50
        if "pressure" in block.data:
            z = z * np.nan
        elif (block.is_above_ground or is_low) != first.is_above_ground:
            if np.isnan(ground := np.fmin.reduce(first.raw("surface_altitude"))):
                raise InputError(
                    f"Only one of {first.origin} and {block.origin} has heights above the ground. "
                    "Give ground_altitude=."
                )
            z = z + ground
    return _from_pressure(block, z - level, still)


def _from_pressure(block: Profiles, z: Floats, still: list[Ambient]) -> Floats:
    """Fill the gaps in the heights `z` from the pressure in the air that is nearest in time."""
    pressure, dates = block.pascals("pressure"), np.array([a.date for a in still], "datetime64[us]")
    level = -np.log(np.where(pressure > 0, pressure, np.nan))
    for i in np.flatnonzero(block.runs.count(np.isnan(z) & np.isfinite(level) & ~block.rejected)):
        rows, state = block.runs.slices[i], still[np.argmin(abs(dates - block.starts[i]))].state
        assert state is not None
        own = -np.log(state.values[0, 1])
        is_within = abs(level[rows].clip(own[0], own[-1]) - level[rows]) < 1e-6
        is_gap = np.isnan(z[rows]) & is_within
        z[rows] = np.where(is_gap, np.interp(level[rows], own, state.z), z[rows])
    return z


def winds_in(block: Profiles, z: Floats) -> list[Wind]:
    """Return the velocity at each time that has one. `z` is each row's height above the source."""
    noun = noun_for(block)
    velocity = _velocity(block, noun)
    speed = np.hypot(*velocity)
    known = np.isfinite(speed + z) & ~block.rejected
    wild = known & (speed > _FASTEST[noun])
    if wild.sum() > 0.2 * known.sum():
        raise InputError(
            f"The {noun} in {block.origin} reaches {speed[known].max():.4g} m/s, which is "
            "impossible. Give the unit of its columns, as in units={'speed': 'cm/s'}."
        )
    block.dropped(wild.sum(), f"of {noun} faster than {_FASTEST[noun]:g} m/s")
    lines, known, winds = np.array([z, *velocity]), known & ~wild, []
    for rows, date in zip(block.runs.slices, block.starts, strict=True):
        line = _averaged(lines[:, rows][:, known[rows]])
        if line.shape[1] > (0 if block.options.is_for_wind else 1):
            winds.append((date, Levels(line[0], line[None, 1:])))
    return winds


def in_wind(ambient: Ambient, winds: list[Wind], block: Profiles) -> Ambient:
    """Add `winds` to `ambient`, which then lasts as long as both it and they do."""
    noun, options, winds = noun_for(block), block.options, sorted(winds, key=lambda wind: wind[0])
    dates, what = np.array([date for date, _ in winds]), f"The {noun} in {block.origin}"
    if len(winds) < (1 if ambient.times is None or options.is_for_wind else 2):
        raise InputError(f"{what} has fewer than two usable levels, or times. Give wind=False.")
    if not np.all(dates[1:] > dates[:-1]):
        raise InputError(
            f"{what} is not on the grid of the rest, with one profile for each date. Date each, "
            "or for several places give latitude= and longitude=; or give wind=False."
        )
    # One short record must not cut the others, and one meter stands for every level.
    low, high = min(wind.z[0] for _, wind in winds), max(wind.z[-1] for _, wind in winds)
    ends = [low, high] if high > low else [-ambient.top, ambient.top]
    if max(ends[0], ambient.top - ends[1]) > 0.1 * ambient.top:
        block.note(f"the {noun} is known only from {low:.5g} to {high:.5g} m above the source")
    if ends[0] > (0.25 if noun == "wind" else 0.5) * ambient.top:
        raise InputError(
            f"{what} begins {low:.5g} m above the source. Give another, or wind=False."
        )
    z = common_nodes([np.union1d(wind.z, ends) for _, wind in winds])
    velocity = np.concatenate([wind.at(z) for _, wind in winds])
    if len(winds) == 1:
        return ambient.amended(wind=Levels(z, velocity))
    if ambient.times is not None:
        own = ambient.date + as_timedelta(ambient.times)
    else:
        own = np.array([ambient.date], "datetime64[us]") if options.wants_one else dates[[0, -1]]
    times = np.union1d(own, dates)
    times = times[(times >= max(own[0], dates[0])) & (times <= min(own[-1], dates[-1]))]
    if not min(own.size, 2) <= times.size <= MOST_TIMES:
        raise InputError(
            f"{what}, from {dates[0]!s:.16} to {dates[-1]!s:.16}, has {times.size:,} times in "
            f"common with the profiles. Give it from 2 to {MOST_TIMES:,}, or give wind=False."
        )
    if times[0] > own[0] or times[-1] < own[-1]:
        block.note(f"lasts only as long as the {noun} is known")
    ambient = ambient.amended(wind=Levels(z, resampled(velocity, dates, times)))
    return ambient if times.size == 1 else _at_times(ambient, own, times)


def _at_times(ambient: Ambient, own: Dates, times: Dates) -> Ambient:
    """Return `ambient`, whose stratification is known at the dates `own`, at other `times`."""

    def moved(values: Floats) -> Floats:
        return resampled(values, own, times) if len(values) > 1 else values.repeat(times.size, 0)

    below, state, lift = ambient.below, ambient.state, moved(ambient.source_buoyancy)
    return ambient.amended(
        date=times[0],
        times=(times - times[0]) / np.timedelta64(1, "s"),
        n2=moved(ambient.n2),
        source_buoyancy=lift - lift[0],
        below=below and replace(below, n2=moved(below.n2)),
        state=state and replace(state, values=moved(state.values)),
    )


def _averaged(lines: Floats) -> Floats:
    """Sort by the heights in the first line and merge repeats. In a long record, neighbours too."""
    if lines.shape[1] <= _MOST_LEVELS and np.all(lines[0, 1:] > lines[0, :-1]):
        return lines
    heights, level = np.unique(lines[0], return_inverse=True)
    if heights.size > _MOST_LEVELS:
        # The two ends keep a bin each, so that the record keeps its extent.
        level = np.ceil(level * (_MOST_LEVELS - 2) / (heights.size - 2)).astype(np.intp)
    return np.array([np.bincount(level, line) for line in lines]) / np.bincount(level)


def _velocity(block: Profiles, noun: str) -> Floats:
    """Return the two components at each row."""
    east, north, speed, direction = (
        next((name for name in motions(block) if part in name), None)
        for part in ("east", "north", "speed", "direction")
    )
    if east and north:
        return np.array([_metres_per_second(block, east), _metres_per_second(block, north)])
    if speed and direction:
        size, angle = _metres_per_second(block, speed), _radians(block, direction)
        # A wind is named for where it comes from, and a current for where it goes.
        is_from = "from" in direction or (noun == "wind" and "to_" not in direction)
        heading = np.array([np.sin(angle), np.cos(angle)]) * (-1 if is_from else 1)
        return np.where(size == 0, 0, size * heading)
    # Beside one component, or a column that may be the direction, the rest has been overlooked.
    has_bearing = any({"dir", "direction", "heading"} & set(words(c.label)) for c in block.columns)
    if not speed or (has_bearing and "direction" not in block.options.columns):
        example = "columns={'speed': ..., 'direction': ...} or {'eastward': ..., 'northward': ...}"
        part = "whole " * bool(speed or east or north)
        raise lacking(block, part + noun, f"{example}; or give wind=False")
    block.note(f"took the {noun} to go east at every level, as it has no direction")
    return np.array([size := _metres_per_second(block, speed), 0 * size])


def _metres_per_second(block: Profiles, quantity: str) -> Floats:
    values = block.values(quantity, "m/s")
    if not block.unit(quantity):
        raise InputError(
            f"{block.label(quantity)!r} in {block.origin} has no unit. Give units={{'speed': ...}} "
            "as 'm/s', 'knots', 'km/h' or 'cm/s', or wind=False."
        )
    return np.where(("speed" in quantity) & (values < 0), np.nan, values)


def _radians(block: Profiles, quantity: str) -> Floats:
    """Return a direction clockwise from north. Codes such as 990, for variable, are missing."""
    values, unit = block.raw(quantity), " ".join(words(block.unit(quantity) or ""))
    is_radians = unit in ("rad", "radian", "radians")
    if not (is_radians or _DEGREES.fullmatch(unit)):
        raise InputError(
            f"{block.label(quantity)!r} in {block.origin} is in {unit!r}. A direction must be in "
            "degrees from true north; if it is, give units={'direction': 'deg'}."
        )
    degrees = np.degrees(values) if is_radians else values
    return np.radians(np.where((degrees >= -180) & (degrees <= 360.5), degrees, np.nan))
