"""The state of the air: the standard atmosphere, any other, and the vapour that it can hold."""

from typing import TYPE_CHECKING

import numpy as np

from .._base.checks import Floats
from .._core import merged
from .fluid import (
    AIR_GAS_CONSTANT,
    AIR_HEAT_CAPACITY,
    GRAVITY,
    STANDARD_PRESSURE,
    ZERO_CELSIUS,
    Air,
)
from .levels import Levels

if TYPE_CHECKING:
    from .surroundings import Surroundings

DRY_HEAT_CAPACITY = 1005.0  # J/(kg K)
VAPOUR_GAS_CONSTANT = 461.5  # J/(kg K)
TROPOPAUSE = 11e3  # m
# Geopotential altitude in m, and the temperature there in K.
STANDARD_ALTITUDES = 1e3 * np.array([-1, 0, 11, 20, 32, 47, 51, 71, 84.852])
_STANDARD_KELVIN = np.array(
    [294.65, 288.15, 216.65, 216.65, 228.65, 270.65, 270.65, 214.65, 186.946]
)


def saturation_pressure(kelvin: Floats) -> Floats:
    """Return the saturation vapour pressure over water, in Pa (Bolton 1980)."""
    celsius = np.clip(kelvin - ZERO_CELSIUS, -150, 200)
    return 611.2 * np.exp(17.67 * celsius / (celsius + 243.5))


def specific_humidity(vapour_pressure: Floats, pressure: Floats) -> Floats:
    """Return the mass of vapour in each unit mass of moist air."""
    ratio = AIR_GAS_CONSTANT / VAPOUR_GAS_CONSTANT
    return ratio * vapour_pressure / (pressure - (1 - ratio) * vapour_pressure)


def virtual_temperature(kelvin: Floats, humidity: Floats) -> Floats:
    """Return the temperature of dry air as dense as air of this specific `humidity`."""
    return kelvin * (1 + (VAPOUR_GAS_CONSTANT / AIR_GAS_CONSTANT - 1) * humidity)


def per_kelvin(z: Floats, kelvin: Floats) -> Floats:
    """Return ∫ dz/T from the lowest level, exactly for T linear in each layer."""
    return np.append(0, np.cumsum(np.diff(z) / logarithmic_mean(kelvin)))


def logarithmic_mean(x: Floats) -> Floats:
    """Return (b − a)/ln(b/a) for each pair of neighbours."""
    change = np.diff(x) / x[:-1]
    ratio = np.divide(change, np.log1p(change), out=np.ones_like(change), where=change != 0)
    return x[:-1] * ratio


def standard_air(altitude: Floats, relative_humidity: float = 0) -> Floats:
    """Return temperature in K, pressure in Pa and specific humidity at the increasing altitudes."""
    z = np.union1d(altitude, STANDARD_ALTITUDES)
    kelvin = np.interp(z, STANDARD_ALTITUDES, _STANDARD_KELVIN)
    fall = GRAVITY / AIR_GAS_CONSTANT * per_kelvin(z, kelvin)
    pressure = STANDARD_PRESSURE * np.exp(fall[z == 0] - fall)
    vapour = relative_humidity * saturation_pressure(kelvin) * (z <= TROPOPAUSE)
    air = np.array([kelvin, pressure, specific_humidity(vapour, pressure)])
    return air[:, np.searchsorted(z, altitude)]


def air_state(around: "Surroundings", z: Floats) -> Floats:
    """Return temperature in K, pressure in Pa and specific humidity, on (times, 3, z).

    Air that is known only by N² is dry and hydrostatic: with θ = θ₀ exp(∫N²/g), Exner's function
    falls at g/(cₚ θ), and is zero where such an atmosphere ends.
    """
    if (state := around.state) is not None:
        values = state.values.copy()
        values[:, 1] = np.log(values[:, 1])
        values = Levels(state.z, values).at(z)
        values[:, 1] = np.exp(values[:, 1])
        return values
    air = around.fluid
    assert isinstance(air, Air)
    nodes = merged([z], 0, np.inf)
    lightening = np.clip(around.buoyancy(nodes) / GRAVITY, -50, 50)
    theta = (air.temperature + ZERO_CELSIUS) * np.exp(lightening)
    fall = np.array([per_kelvin(nodes, row) for row in theta])
    exner = np.maximum(1 - around.up * GRAVITY / DRY_HEAT_CAPACITY * fall, 0)
    pressure = air.pressure * exner ** (DRY_HEAT_CAPACITY / AIR_GAS_CONSTANT)
    return np.stack([theta * exner, pressure, 0 * theta], axis=1)[..., np.searchsorted(nodes, z)]


def buoyancy(z: Floats, state: Floats) -> Floats:
    """Return g ln θᵥ, but for a constant, from temperature, pressure and humidity.

    In hydrostatic air, g d(ln θᵥ) = g dTᵥ/Tᵥ + g² dz/(cₚ Tᵥ). This form does not suffer from the
    rounding of pressure, which is coarse aloft.
    """
    virtual = virtual_temperature(state[0], state[2])
    return GRAVITY * (np.log(virtual) + GRAVITY / AIR_HEAT_CAPACITY * per_kelvin(z, virtual))
