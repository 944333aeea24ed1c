"""The stratification of soundings, by virtual potential temperature, for a whole block at once."""

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError
from ..._inputs.ambient import Ambient, measured_ambient
from ..._inputs.atmosphere import (
    VAPOUR_GAS_CONSTANT,
    buoyancy,
    logarithmic_mean,
    saturation_pressure,
    specific_humidity,
    standard_air,
    virtual_temperature,
)
from ..._inputs.fluid import (
    AIR_GAS_CONSTANT,
    AIR_HEAT_CAPACITY,
    GRAVITY,
    STANDARD_PRESSURE,
    ZERO_CELSIUS,
    Air,
)
from ..._units import same_unit
from ..labelled.cells import Indices
from ..profiles.block import FailedProfile, Profiles, Runs
from ..profiles.quantities import HUMIDITIES, STATES
from ..profiles.settle import lacking
from . import ground, screen
from .ground import METRES_PER_KELVIN
from .layers import Scans, layers
from .track import one_pass_each

_NOT_OF_AIR = ("water_temperature", "conservative_temperature", "potential_density")
_EPSILON = AIR_GAS_CONSTANT / VAPOUR_GAS_CONSTANT  # the molar mass of water over that of dry air
_KAPPA = AIR_GAS_CONSTANT / AIR_HEAT_CAPACITY
_REFERENCE_PRESSURE = 1e5  # Pa, for potential temperature
_LEAST_BASE_PRESSURE = 2e4  # Pa


def travel(block: Profiles) -> Floats:
    """Return a rough height of each level, which serves to put the levels in order."""
    height, pressure, runs = block.metres("height"), block.pascals("pressure"), block.runs
    by_height = runs.count(np.isfinite(height)) >= runs.count(np.isfinite(pressure))
    rough = -8000 * np.log(np.where(pressure > 0, pressure, np.nan) / STANDARD_PRESSURE)
    return np.where(by_height[runs.index], height, rough)


def clean(block: Profiles) -> screen.Cleaned:
    """Return the soundings in `block`, each from the ground up."""
    if block.options.source_depth is not None or block.options.salinity is not None:
        raise InputError(
            f"{block.origin} is a profile of air. Give source_altitude=, and neither "
            "source_depth= nor salinity=."
        )
    quantity = block.first("air_temperature", *(q for q in STATES if q not in _NOT_OF_AIR))
    if quantity is None:
        raise lacking(block, "temperature of the air", "columns={'temperature': ...}")
    ground.find_ground(block)
    rows = _ascents(block, quantity)
    kept = block.take(rows)
    kept.notes, runs = block.notes, kept.runs
    z, state = _thermodynamics(kept, quantity)
    screen.warn_of_holes(block, rows, z, block.raw("height"))
    default, bottom, added = ground.down_to_ground(kept, z, state)
    if block.options.source_altitude is None:
        ground.check_not_lifted(block, default)
    top = np.maximum.reduceat(z, runs.first).min()
    level = screen.source_level(block, bottom.max(), top, default.max())
    block.data["height"].values[rows] = z
    is_carried = bottom < z[runs.first]
    places = runs.first[is_carried]
    z = np.insert(z, places, bottom[is_carried])
    state = np.insert(state, places, added[:, is_carried], axis=1)
    runs = Runs(np.insert(kept.owner, places, kept.owner[places]))
    buoyant = [buoyancy(z[own], state[:, own]) for own in runs.slices]
    for each in buoyant:
        screen.check_upright(block, each, 0.03)
    lines = np.array([state[0], np.log(state[1]), virtual_temperature(state[0], state[2])])

    def ambient(i: int, base: float) -> Ambient:
        own, date = runs.slices[i], block.starts[i]
        if not z[own][-1] > base:
            raise InputError(f"A profile in {block.origin} ends below the start of another.")
        scans = Scans(z[own] - base, buoyant[i], state[:, own], _nudged)
        nodes, n2, levels = layers(block, scans)
        kelvin, log_pressure, virtual = (float(np.interp(base, z[own], x)) for x in lines[:, own])
        pressure = float(np.exp(log_pressure))
        air = Air(pressure / (AIR_GAS_CONSTANT * virtual), kelvin - ZERO_CELSIUS, pressure)
        altitude, known = None if block.is_above_ground else base, None if np.isnat(date) else date
        return measured_ambient(nodes, n2, air, "", altitude=altitude, state=levels, date=known)

    def raw() -> tuple[Floats, Floats]:
        if quantity.endswith("density") or "potential" in quantity:
            return z, state
        return block.raw("height"), block.celsius(quantity)[None] + ZERO_CELSIUS

    place = "{:.6g} m above the ground" if block.is_above_ground else "an altitude of {:.6g} m"
    return screen.Cleaned(block, level, place, ambient, raw)


def _nudged(z: Floats, state: Floats, target: Floats) -> Floats:
    """Move the temperature toward that which gives the buoyancy `target`."""
    lack = (target - buoyancy(z, state)) / GRAVITY
    return np.array([state[0] * np.exp(lack - np.median(lack)), *state[1:]])


def _ascents(block: Profiles, quantity: str) -> Indices:
    """Return the usable rows of one ascent of each profile, from the ground up."""
    height, pressure, rough = block.raw("height"), block.raw("pressure"), travel(block)
    limits = {
        "height or pressure": (rough, -1000.0, 100e3),
        "height in m": (np.nan_to_num(height), -1000.0, 100e3),
        "pressure in hPa": (np.nan_to_num(pressure / 100, nan=500), 1e-4, 1150.0),
    }
    if quantity.endswith("density"):
        limits["density in kg/m³"] = (block.values(quantity, "kg/m3"), 1e-6, 2.0)
    elif "potential" in quantity:
        limits["potential temperature in °C"] = (block.celsius(quantity), -90.0, 3000.0)
    else:
        limits["temperature in °C"] = (block.celsius(quantity), -110.0, 200.0)
    # What a model puts below its ground need not be possible.
    buried = ground.is_buried(block)
    buried &= block.runs.count(~buried & np.isfinite(rough))[block.runs.index] > 0
    usable = screen.usable_rows(block, limits, "sounding", ~buried)
    block.dropped(buried.sum(), "below the ground")
    if np.fmax.reduce(pressure) < _LEAST_BASE_PRESSURE:
        raise InputError(
            f"The greatest pressure in {block.origin} is {np.nanmax(pressure):.4g} Pa, which is "
            "less than on any mountain. Give its unit, as in units={'pressure': 'hPa'}."
        )
    screen.check_extent(block, usable, rough)
    rows = one_pass_each(block, usable, rough, is_cast=False)
    # Rounding, or a mistake, can leave a height below that of a higher pressure.
    rising = height[rows] + 1e6 * block.runs.index[rows]
    sunk = rising < np.fmax.accumulate(rising)
    block.dropped(sunk.sum(), "whose height and pressure disagree")
    screen.check_extent(block, rows[~sunk], rough)
    screen.reject_other_passes(block, rows[~sunk], usable)
    block.rejected |= buried
    return rows[~sunk]


def _thermodynamics(block: Profiles, quantity: str) -> tuple[Floats, Floats]:
    """Return height, and temperature, pressure and specific humidity, by hydrostatics if need be.

    Each depends weakly on the others, so a few rounds of substitution settle them all.
    """
    height, measured = block.raw("height"), block.raw("pressure")
    z, pressure = _hydrostatic(block, np.full(height.size, 260.0))
    is_virtual = quantity.startswith("virtual") or quantity.endswith("density")
    if not is_virtual and not block.first(*HUMIDITIES):
        block.note("took the air to be dry, as no humidity is given")
    for _ in range(1 if np.isfinite(height + measured).all() else 12):
        kelvin = _temperature(block, quantity, z, pressure)
        vapour = 0 * kelvin if is_virtual else _vapour_pressure(block, kelvin, pressure)
        humidity = specific_humidity(vapour, pressure)
        virtual = virtual_temperature(kelvin, humidity)
        z, pressure = _hydrostatic(block, virtual)
    # Heights contradict the pressures if they are feet taken for metres.
    if (both := np.isfinite(height + measured)).any():
        runs = Runs(block.owner[both])
        given = runs.summed(np.diff(height[both]))
        expected = _thickness(runs, measured[both], virtual[both])
        for i in (rows.stop - 1 for rows in runs.slices):
            if abs(given[i] - expected[i]) > 0.2 * expected[i] + 20:
                raise FailedProfile(
                    f"The heights in {block.origin} span {given[i]:.5g} m, but its pressures and "
                    f"temperatures imply {expected[i]:.5g} m. Check their units, and give units=."
                )
    for rows in block.runs.slices if np.isnan(height).any() else ():
        z[rows] = np.maximum.accumulate(z[rows])
    return z, np.array([kelvin, pressure, humidity])


def _temperature(block: Profiles, quantity: str, z: Floats, pressure: Floats) -> Floats:
    if quantity.endswith("density"):
        rho = block.values(quantity, "kg/m3")
        block.note("took the density to be in situ, and removed the effect of compression")
        if np.isnan(block.raw("pressure")).all():
            # The air above a level weighs less by that below it, with ρ exponential in each layer.
            weight = GRAVITY * block.runs.summed(np.diff(z) * logarithmic_mean(rho))
            pressure = _standard_base(block.runs, z) - weight
        kelvin = pressure / (AIR_GAS_CONSTANT * rho)
    else:
        exner = (pressure / _REFERENCE_PRESSURE) ** (_KAPPA if "potential" in quantity else 0)
        kelvin = (block.celsius(quantity) + ZERO_CELSIUS) * exner
    if not 120 < kelvin.min() <= kelvin.max() < 480:
        raise FailedProfile(
            f"{block.label(quantity)!r} in {block.origin} does not fit air at its levels. Check "
            "them, or add a column of temperature; for potential density use Ambient.from_density."
        )
    return kelvin


def _standard_base(runs: Runs, z: Floats) -> Floats:
    """Return the standard atmosphere's pressure at the lowest level of each row's profile."""
    lowest, which = np.unique(np.nan_to_num(z[runs.first]), return_inverse=True)
    return standard_air(lowest)[1][which][runs.index]


def _thickness(runs: Runs, pressure: Floats, virtual: Floats) -> Floats:
    """Return the height above the lowest level, by the hypsometric equation."""
    return runs.summed(-METRES_PER_KELVIN * logarithmic_mean(virtual) * np.diff(np.log(pressure)))


def _hydrostatic(block: Profiles, virtual: Floats) -> tuple[Floats, Floats]:
    """Return height and pressure at every level. Each profile has the whole of one of them."""
    height, pressure, runs = block.raw("height"), block.raw("pressure"), block.runs
    if np.isnan(pressure).any():
        fall = runs.summed(np.diff(height) / logarithmic_mean(virtual)) / METRES_PER_KELVIN
        base = np.exp(runs.filled(fall, np.log(pressure) + fall))
        if np.isnan(base).any():
            block.note("took the pressure at the lowest level from the standard atmosphere")
            base = np.where(np.isnan(base), _standard_base(runs, height), base)
        pressure = np.where(np.isnan(pressure), base * np.exp(-fall), pressure)
    if count := np.isnan(height).sum():
        block.note(f"computed {count:,} height(s) from pressure and temperature")
        rise = _thickness(runs, pressure, virtual)
        if np.isnan(base := runs.filled(rise, height - rise)).any():
            lowest = ground.lowest_altitude(block, virtual)[runs.first][runs.index]
            base = np.where(np.isnan(base), lowest, base)
        height = base + rise
    return height, pressure


def _vapour_pressure(block: Profiles, kelvin: Floats, pressure: Floats) -> Floats:
    """Return the vapour pressure from the best measure of humidity that each level has."""
    saturation = saturation_pressure(kelvin)
    humidity = np.full(kelvin.size, np.nan)
    for quantity in HUMIDITIES:
        if quantity in block.data and np.isnan(humidity).any():
            found = _from_humidity(block, quantity, kelvin, pressure) / saturation
            # Some supersaturation is real, and more is rounding where the air is very dry.
            possible = (found >= 0) & ((found < 1.2) | (found * saturation < 1e-4 * pressure))
            humidity = np.where(np.isnan(humidity) & possible, found, humidity)
    filled = block.runs.filled(-np.log(pressure), humidity)
    if np.isnan(filled).any() and block.first(*HUMIDITIES):
        block.note("took the air to be dry, as its humidity is missing or impossible")
    elif np.isnan(humidity).any() and block.first(*HUMIDITIES):
        block.note("filled in the relative humidity from neighbouring levels where it is missing")
    return np.minimum(np.nan_to_num(filled) * saturation, pressure / 5)


def _over_ice(kelvin: Floats) -> Floats:
    """Return the saturation vapour pressure over ice where it freezes, by the Magnus formula."""
    celsius = np.clip(kelvin - ZERO_CELSIUS, -150, 0)
    ice = 611.2 * np.exp(22.46 * celsius / (272.62 + celsius))
    return np.where(celsius < 0, ice, saturation_pressure(kelvin))


def _from_humidity(block: Profiles, quantity: str, kelvin: Floats, pressure: Floats) -> Floats:
    largest, unit = np.fmax.reduce(block.raw(quantity)), block.unit(quantity)
    saturation = _over_ice if quantity.endswith(("ice", "frost_point")) else saturation_pressure
    if quantity.endswith("point"):
        return saturation(block.celsius(quantity) + ZERO_CELSIUS)
    if quantity == "dew_point_depression":
        return saturation(kelvin - block.raw(quantity) * (5 / 9 if same_unit(unit, "degF") else 1))
    # A column called just "humidity" is a ratio of masses if its unit says so.
    if quantity.startswith("relative") and not same_unit(unit, "g/kg"):
        return saturation(kelvin) * block.values(quantity, "1", "%" if largest > 1.2 else "1")
    ratio = np.clip(block.values(quantity, "1", "g/kg" if largest > 0.1 else "1"), -0.1, 0.9)
    ratio = ratio / (1 - ratio) if quantity == "specific_humidity" else ratio
    return pressure * ratio / (_EPSILON + ratio)
