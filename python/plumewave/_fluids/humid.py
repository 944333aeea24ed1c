"""What every plume of air and water has, with solids or not: see cpp/physics/eruption.hpp."""

from functools import cached_property
from typing import Any

import numpy as np

from .._base.checks import Floats
from .._core import merged
from .._inputs import atmosphere
from .._inputs.atmosphere import air_state
from .._inputs.fluid import GRAVITY, ZERO_CELSIUS
from .._inputs.history import Values
from .._kernel import mixture
from .physics import Physics

AIR, VAPOUR, WATER = atmosphere.DRY_HEAT_CAPACITY, 1850, 4200  # J/(kg K)
VAPORISATION = 2.5e6  # J/kg
_THICKEST_LAYER = 250.0  # m: over this the pressure is linear to 1e-4


class Humid(Physics):
    name: str = "eruption"
    carried: tuple[str, ...] = ("energy", "water", "solids")
    profiles: tuple[str, ...] = ("mass_flux", "temperature")
    _capacity, _solid_density = 0.0, np.inf  # of any solids

    @property
    def constants(self) -> Floats:
        kind = self.model.condensation
        return np.array([self._capacity, 1 / self._solid_density, kind != "none", kind == "ice"])

    def levels(self) -> Floats:
        z = self.around.nodes(self.around.state, self.around.wind)
        z = merged([z[z < 84e3], np.arange(0, min(z[-1], 84e3), _THICKEST_LAYER)], 0, np.inf)
        return z[: max(np.argmax(np.append(air_state(self.around, z)[:, 0].min(0), 0) < 130), 2)]

    def ambient(self, z: Floats) -> list[Any]:
        return self._air(z)[:-2]

    def fields(self, profiles: Values, z: Floats, times: Floats) -> Values:
        outside = self.around.at(air_state(self.around, z)[:, 0], times) - ZERO_CELSIUS
        np.copyto(profiles["temperature"], outside, where=profiles["mass_flux"] == 0)
        return {name: profiles[name] for name in self.profiles}

    def _air(self, z: Floats) -> list[Any]:
        """Return the ambient's columns, then the wind's energy and the temperature in °C."""
        kelvin, pressure, humidity = air_state(self.around, z).swapaxes(0, 1)
        wind = 0 if self.around.wind is None else (self.around.wind.at(z) ** 2).sum(axis=1) / 2
        # Air beyond saturation would rise by itself once its vapour had condensed.
        vapour = np.minimum(atmosphere.saturation_pressure(kelvin), 0.5 * pressure)
        water = np.minimum(humidity, 0.999 * atmosphere.specific_humidity(vapour, pressure))
        capacity = AIR + (VAPOUR - AIR) * water
        celsius = kelvin - ZERO_CELSIUS
        energy = capacity * celsius + VAPORISATION * water + GRAVITY * z + wind
        return [energy, water, 0, 0, pressure, GRAVITY * z, wind, celsius]

    @cached_property
    def _at_vent(self) -> Floats:
        """The air there, with a row for each of the ambient's times."""
        rows = np.zeros((self.around.times.size, 1))
        return np.hstack([rows + column for column in self._air(np.zeros(1))])

    def _density(self, carried: list[Floats], pressure: Floats) -> Floats:
        """Of a mixture with this enthalpy, water and solids."""
        return mixture(self.name, self.constants, carried, [*carried, 0, pressure, 0])[1]
