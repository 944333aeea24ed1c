"""Fresh or salt water, whose density follows TEOS-10 at the local pressure."""

import functools
import itertools
from typing import Any, ClassVar

import numpy as np

from .._base.checks import Floats
from .._base.turns import turn
from .._core import merged
from .._inputs.fluid import Water, check_water
from .._inputs.history import Values
from .._inputs.source import Source
from .._inputs.surroundings import Surroundings
from .._kernel import mixture
from .._results.row import Row, budget_rows
from .buoyant import Buoyant

_HEAT_CAPACITY = 3991.86795711963  # J/(kg K): what defines Conservative Temperature
_DEEPEST = 12_000.0  # m, and about as many dbar
_POWERS = [(i, j, k) for k, j, i in itertools.product(range(7), repeat=3) if i + j + k <= 6]


def _terms(salinity: Any, temperature: Any, pressure: Any) -> Floats:
    x, y = np.sqrt(np.maximum(salinity, 0) + 24) / 4 - 1.6, temperature / 40
    return np.array([x**i * y**j * pressure**k for i, j, k in _POWERS])


@functools.cache
def _volume_polynomial() -> Floats:
    """gsw's specific volume is a polynomial of this form, so the fit recovers it to rounding."""
    import gsw

    nodes = np.cos(np.linspace(0, np.pi, 7)) / 2 + 0.5
    salinity, temperature, pressure = (x.ravel() for x in np.meshgrid(nodes, nodes, nodes))
    state = 100 * salinity, 80 * temperature - 10, pressure
    volume = gsw.specvol(*state[:2], 1e4 * pressure)
    return np.linalg.lstsq(_terms(*state).T, volume, rcond=None)[0]


class Seawater(Buoyant):
    """Its "buoyancy" is that of any stratification that is known only as N²."""

    name = "seawater"
    carried: tuple[str, ...] = ("buoyancy", "heat", "salt")
    profiles: tuple[str, ...] = ("heat", "salt")
    variables: ClassVar[dict[str, Row]] = {
        **Buoyant.variables,
        **budget_rows("heat", "J", "heat above 0 degC"),
        **budget_rows("salt", "kg", "salt"),
    }
    may_be_point = False

    @classmethod
    def suits(cls, source: Source, around: Surroundings) -> bool:
        return "temperature" in source.quantities and isinstance(around.fluid, Water)

    @property
    def constants(self) -> Floats:
        return _volume_polynomial()

    @property
    def water(self) -> Water:
        assert isinstance(self.around.fluid, Water)
        return self.around.fluid

    @property
    def _kilograms(self) -> float:
        """Of salt, in 1 m³ at 1 g/kg."""
        return (self.water.density or 1000) / 1000

    @property
    def _joules(self) -> float:
        """Of heat, in 1 m³ at 1 °C."""
        return 1000 * self._kilograms * _HEAT_CAPACITY

    def levels(self) -> Floats:
        z = self.around.nodes(self.around.state)
        return merged([z, np.array([_DEEPEST])], 0, z[-1])

    def ambient(self, z: Floats) -> list[Any]:
        import gsw

        if self.around.state is not None:
            other, (heat, salt) = 0 * z, self.around.state.at(z).swapaxes(0, 1)
        else:
            salt, celsius, pressure = self.water.state("temperature")
            other, heat = self.around.buoyancy(z), gsw.CT_from_t(salt, celsius, pressure)
        return [other, heat, salt, 0, self._pressure(z) / 1e4]

    def fluxes(self, values: Values, times: Floats) -> Values:
        flow, around, own = self._flow(values), *self._at_source(values, times)
        ambient = [*around, 0, self.water.pressure / 1e4]
        gravity, _ = mixture(Seawater.name, self.constants, [*own], ambient)
        buoyancy = self.model.buoyancy_shape_factor * flow * gravity
        return {"volume_flux": flow, "buoyancy_flux": buoyancy}

    def channels(self, values: Values, times: Floats) -> list[Any]:
        flow, around, own = self._flow(values), *self._at_source(values, times)
        excess = self.model.buoyancy_shape_factor * flow * (own - around)
        return [flow, self._area(values), *excess]

    def budgets(self, totals: Values) -> Values:
        heat, salt = self._joules * totals["heat"], self._kilograms * totals["salt"]
        return super().budgets(totals) | {"heat": heat, "salt": salt}

    def fields(self, profiles: Values, z: Floats, times: Floats) -> Values:
        import gsw

        # gsw is slow beside the kernel, so it is asked only for what differs.
        inside, pressure = profiles["volume_flux"] > 0, self._pressure(z)
        heat, salt = np.broadcast_arrays(*self.ambient(z)[1:3], z[None])[:2]
        temperature = np.array(self.around.at(gsw.t_from_CT(salt, heat, pressure), times))
        salinity = np.where(inside, np.maximum(profiles["salt"], 0), self.around.at(salt, times))
        state = salinity, profiles["heat"], np.broadcast_to(pressure, inside.shape)
        within = [values[inside] for values in state]
        with turn(is_taken=False):
            temperature[inside] = gsw.t_from_CT(*within)
        own = {"temperature": temperature, "salinity": salinity / self.water.salt_ratio}
        return super().fields(profiles, z, times) | own

    def _pressure(self, z: Floats) -> Floats:
        """In dbar. Water whose depth is not given is all at the surface's pressure."""
        depth, pressure = self.around.depth, self.water.pressure
        if depth is None:
            return np.full(z.shape, pressure)
        gradient = pressure / depth if depth > 1 else 1.0
        return np.clip(pressure - self.around.up * gradient * z, 0, _DEEPEST)

    @functools.cached_property
    def _at_port(self) -> Floats:
        """The ambient's buoyancy, heat and salt there, with a row for each of its times."""
        rows = np.zeros((self.around.times.size, 1))
        return np.hstack([rows + column for column in self.ambient(np.zeros(1))[:3]])

    def _at_source(self, values: Values, times: Floats) -> tuple[Floats, Floats]:
        """Return the buoyancy, heat and salt of the ambient and of the source's water."""
        around = self.around.columns_at(self._at_port, times)
        own = np.zeros((3, *times.shape))
        own[1], own[2] = self._released(values, around[2])
        return around, own

    def _released(self, values: Values, ambient_salt: Floats) -> tuple[Any, Any]:
        import gsw

        celsius, salinity = values["temperature"], values.get("salinity")
        if celsius.size:
            check_water(celsius, salinity, self.water.salinity or 0)
        salt = ambient_salt if salinity is None else self.water.salt_ratio * salinity
        return gsw.CT_from_t(salt, celsius, self.water.pressure), salt
