"""A fire or a stack in humid air, whose plume may condense.

It is the eruptions' fluid with no solids. Its results have the variables of a dry plume, for which
a volume is that of as much air at the source's level.
"""

from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from .._base.checks import Floats
from .._base.errors import warn
from .._inputs.atmosphere import air_state, saturation_pressure, specific_humidity
from .._inputs.fluid import GRAVITY, ZERO_CELSIUS, Air
from .._inputs.history import Values
from .._inputs.source import Source
from .._inputs.surroundings import Surroundings
from .._kernel import Readings
from .._results.result import Result
from .._results.row import PROFILE, Row, budget_rows
from .buoyant import Buoyant
from .humid import AIR, VAPOUR, Humid

_DEEP_CLOUD = 2000.0  # m


class Moist(Humid, Buoyant):
    profiles = (*Humid.profiles, "water")
    variables: ClassVar[dict[str, Row]] = {
        **Buoyant.variables,
        "condensed_water": Row("kg kg-1", "liquid water and ice in the plume", PROFILE),
        "cloud_depth": Row("m", "depth of the part of the plume that has condensed"),
        **budget_rows("mass", "kg", "mass"),
        **budget_rows("water", "kg", "water"),
        **budget_rows("energy", "J", "energy"),
    }

    @classmethod
    def suits(cls, source: Source, around: Surroundings) -> bool:
        state = around.ambient.state
        return bool(
            isinstance(around.fluid, Air)
            and state is not None
            and state.values[:, 2].any()
            and source.quantities.keys() & {"heat_release", "temperature"}
            and source.angle > 0
        )

    @cached_property
    def mass_of_volume(self) -> float:
        return float(self.around.fluid.density or 0)

    @property
    def _kelvin(self) -> float:
        assert isinstance(self.around.fluid, Air)
        return self.around.fluid.temperature + ZERO_CELSIUS

    def carrying(self, buoyancy: Floats) -> Values:
        return {"energy": AIR * self._kelvin / GRAVITY * buoyancy}

    def channels(self, values: Values, times: Floats) -> list[Any]:
        heat = self.source.convected_heat(values) if "heat_release" in values else 0
        if not self.has_flow:
            return [0, self.source.origin_depth(values), heat, 0, 0]
        # A vent's gas is the air around it, made warmer.
        _, water, *_, wind, outside = self.around.columns_at(self._at_vent, times)
        celsius, flow, area = (
            values.get("temperature", outside),
            self._flow(values),
            self._area(values),
        )
        density = self.mass_of_volume * self._kelvin / (celsius + ZERO_CELSIUS)
        speed = np.divide(flow, area, out=np.zeros_like(flow), where=area > 0)
        excess = (AIR + (VAPOUR - AIR) * water) * (celsius - outside) + speed**2 / 2 - wind
        excess *= self.model.buoyancy_shape_factor
        return [density * flow, density * area, density * flow * excess + heat, 0, 0]

    def options(self, z: Floats) -> dict[str, Any]:
        # Heat that is added to cold air must not widen the plume more than it does in dry air. The
        # flame's law sees to that, and does nothing else if no buoyancy is great enough to burn.
        found = super().options(z)
        if "heat_release" in self.names:
            found["flame_buoyancy"] = found["flame_buoyancy"] or np.inf
        return found

    def passive(self, values: Values, channels: list[Any]) -> dict[str, Any]:
        flow = self._flow(values) if self.has_flow else 0
        return super().passive(values, [flow, *channels[1:]])

    def fields(self, profiles: Values, z: Floats, times: Floats) -> Values:
        found = super().fields(profiles, z, times)
        water = found.pop("water")
        pressure = self.around.at(air_state(self.around, z)[:, 1], times)
        vapour = np.minimum(saturation_pressure(found["temperature"] + ZERO_CELSIUS), pressure)
        surplus = np.maximum(water - specific_humidity(vapour, pressure), 0)
        found["condensed_water"] = surplus * (self.model.condensation != "none")
        found["cloud_depth"] = (found["condensed_water"] > 0) @ np.gradient(z)
        if self.has_flow:
            expansion = 1 / (1 - profiles["reduced_gravity"] / GRAVITY)
            found["dilution"] = profiles["dilution"] * expansion / self.mass_of_volume
        return found

    def series(self, readings: Readings, faces: Floats) -> dict[str, Any]:
        if not self.has_flow:
            return {}
        return {"trap_dilution": readings.measures["trap_dilution"] / self.mass_of_volume}

    def by_cell(self, tallies: Values, z: Floats) -> Values:
        for name in tallies.keys() - {"intruded_source"}:
            tallies[name] /= self.mass_of_volume
        return tallies

    def budgets(self, totals: Values) -> Values:
        buoyancy = totals["momentum"] / self.mass_of_volume
        stored, released, gained, detrained, escaped = buoyancy
        if not self.has_flow:  # heat with no mass to carry it has a buoyancy only once it is in air
            released[:] = self.around.fluid.buoyancy_flux_from_heat(totals["energy"][1])
        # Stratification, mixing and latent heat have given the rest.
        gained[:] = stored - stored[0] - released + detrained + escaped
        own = {name: totals[name] for name in ("mass", "energy", "water")}
        return own | {"volume": totals["mass"] / self.mass_of_volume, "buoyancy": buoyancy}

    def warn(self, result: Result, source: Values, top: float) -> None:
        self._require_carrier(source)
        if (depth := result["cloud_depth"].max()) > _DEEP_CLOUD:
            warn(
                f"The plume makes a cloud {depth:.0f} m deep. The model has no rain, and "
                "none of the storm that such a cloud may start, so its real top may be far higher."
            )
