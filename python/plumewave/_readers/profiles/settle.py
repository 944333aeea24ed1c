"""Completing a block: one column for each kind of level, and whether it is air or water."""

from dataclasses import replace

import numpy as np

from ..._base.errors import InputError
from ..._units import measures, same_unit
from ..labelled.flags import is_flag
from ..labelled.table import listing
from .block import FailedProfile, Profiles
from .names import is_other, words
from .quantities import (
    DENSITIES,
    HEIGHTS,
    HUMIDITIES,
    LEVELS,
    MOTIONS,
    PRESSURES,
    SALINITIES,
    meaning_of,
)

# Words that show a column to be of use to a profile, which can do without it but be wrong.
_TELLING = {
    "relative_humidity": (HUMIDITIES, {"humidity", "hum", "dew", "dewpoint", "rh"}),
    "height": (HEIGHTS, {"height", "hght", "hgt", "altitude", "alt", "geopotential"}),
    "speed": (MOTIONS, {"wind", "wspd", "current", "u", "east", "eastward"}),
}


def settle(block: Profiles, medium: str | None = None) -> None:
    """Complete `block`, which then has at most one "pressure" and one "height"."""
    if block.has_levels:
        _drop_idle_columns(block)
    if pressure := block.first(*PRESSURES):
        block.pressure_kind = block.pressure_kind or pressure
        _keep_one(block, pressure, PRESSURES, "pressure")
    block.medium = medium or block.options.medium or block.about.medium or _guess_medium(block)
    if not medium:
        _refuse_unused(block)
    _choose_height(block)


def _keep_one(block: Profiles, chosen: str, kind: tuple[str, ...], name: str) -> None:
    block.data = {q: m for q, m in block.data.items() if q not in kind} | {name: block.data[chosen]}


def _drop_idle_columns(block: Profiles) -> None:
    """Ignore a column with no values, and a level that never changes, which is the site's."""
    for quantity, measured in list(block.data.items()):
        for note, rows in measured.remarks.items():
            if rows.any():
                block.note(note.replace("{count}", f"{rows.sum():,}"))
        if np.isnan(measured.values).all():
            block.note(f"ignored {block.data.pop(quantity).column.label!r}, with no values")
    if not (levels := {name: block.data[name].values for name in LEVELS if name in block.data}):
        raise FailedProfile(f"{block.origin} has no usable levels. Use another profile.")
    first = block.runs.first
    moves = {q: np.fmax.reduceat(x, first) > np.fmin.reduceat(x, first) for q, x in levels.items()}
    fixed = [name for name in moves if not moves[name].any()]
    for name in fixed if len(fixed) < len(levels) else ():
        measured = block.data.pop(name)
        if name == "altitude":
            block.data.setdefault("surface_altitude", measured)
        else:
            block.note(f"ignored {measured.column.label!r}, which does not change")


def _refuse_unused(block: Profiles) -> None:
    """Refuse a column that is not understood, but may hold a quantity that is otherwise lacking."""
    for quantity, (kind, telling) in _TELLING.items():
        is_idle = block.options.wind is False if kind is MOTIONS else block.medium == "water"
        if block.first(*kind) or quantity in block.options.columns or is_idle:
            continue
        for column in (c for c in block.columns if len(c.dims) == 1):
            said = set(words(column.label))
            is_known = meaning_of(column) or is_flag(column) or is_other(column.label)
            fits = kind is not MOTIONS or measures(column.unit, "m/s")
            is_ships = block.medium == "water" and "wind" in said
            if said & telling and fits and not (is_known or is_ships):
                raise InputError(
                    f"{column.label!r} in {block.origin} is not understood. Say what it holds, as "
                    f"in columns={{{quantity!r}: {column.label!r}}}, or give False to do without."
                )


def _choose_height(block: Profiles) -> None:
    """Prefer heights above sea level. Beside those above the ground, they show where that is."""
    if not (present := [name for name in HEIGHTS if name in block.data]):
        return
    chosen = present[0]
    if len(present) > 1 and block.medium == "air":
        rise = block.metres(present[0]) - block.metres(present[1])
        rise = rise[np.isfinite(rise)]
        is_offset = rise.size > 1 and np.ptp(rise) < 0.1 * abs(np.median(rise))
        if is_offset and (present[1] != "altitude" or np.median(rise) < -30):
            chosen = present[1] if present[1] == "altitude" else chosen
            ground = float(np.median(rise)) * (-1 if chosen == present[1] else 1)
            block.about = replace(block.about, ground=block.about.ground or ground)
    is_above_sea = "msl" in words(f"{block.label(chosen)} {block.unit(chosen)}")
    level = block.data[chosen].column.datum or block.about.datum
    is_stated = level in ("ground", "source") and not is_above_sea
    block.is_above_ground = chosen == "height_above_ground" or is_stated
    _keep_one(block, chosen, HEIGHTS, "height")


def _guess_medium(block: Profiles) -> str:
    if block.first(*SALINITIES, "depth", "water_temperature", "conservative_temperature"):
        return "water"
    if block.first(*HUMIDITIES, "air_temperature", "virtual_potential_temperature"):
        return "air"
    if block.options.source_depth is not None or block.options.salinity is not None:
        return "water"
    if density := block.first(*DENSITIES):
        if not block.unit(density) and 0.99 < np.nanmin(block.raw(density)) < 1.3:
            raise InputError(
                f"{block.label(density)!r} in {block.origin} has no unit, and may be air in kg/m³ "
                "or water in g/cm³. Give medium='air' or medium='water'."
            )
        kilograms = block.values(density, "kg/m3") if block.unit(density) else block.raw(density)
        return "air" if 0 < np.nanmedian(kilograms) < 2 else "water"
    is_sea = "pressure" in block.data and same_unit(block.unit("pressure"), "dbar")
    return "water" if is_sea else "air"


def lacking(block: Profiles, what: str, example: str) -> InputError:
    """Return the error for a block that has no column of `what`."""
    ignored = "".join(f"; {note}" for note in block.notes if note.startswith("ignored"))
    return FailedProfile(
        f"{block.origin} has no {what} among {listing(c.label for c in block.columns)}{ignored}. "
        f"Name its column, as in {example}."
    )
