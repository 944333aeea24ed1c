"""Water against ice, which melts by the three equations: see cpp/physics/melting.hpp."""

from typing import Any, ClassVar

import numpy as np

from .._base.checks import Floats
from .._base.errors import InputError
from .._inputs.fluid import Water
from .._inputs.history import Values
from .._inputs.model import Model
from .._inputs.source import Source
from .._inputs.surroundings import Surroundings
from .._kernel import Readings
from .._results.row import PROFILE, Row, budget_rows, intruded_row, track_row
from .seawater import Seawater

_FRESH, _PER_METRE = 0.0832, -7.61e-4  # of the freezing point
_PER_SALT = -0.0573
_WATER_CAPACITY, _ICE_CAPACITY, _LATENT, _ICE_TEMPERATURE = 3974, 2009, 334_000, -10


def _taken(units: str, meaning: str) -> Row:
    return Row(units, meaning, PROFILE, is_running=True, is_tracked=True)


class Melting(Seawater):
    name = "melting"
    carried = (*Seawater.carried, "melt")
    profiles = (*Seawater.profiles, "melt_rate", "melting")
    variables: ClassVar[dict[str, Row]] = {
        **Seawater.variables,
        "melt_rate": Row("m s-1", "speed at which the ice melts back", PROFILE),
        "total_melt": Row(
            "m3 s-1", "rate at which ice melts along the whole plume", is_tracked=True
        ),
        "fastest_melt_rate": track_row("m s-1", "greatest speed at which the ice melts back"),
        "fastest_melt_height": track_row("m", "height at which the ice melts back fastest"),
        **budget_rows("melt", "m3", "melted ice"),
        "melted_volume": _taken("m3", "ice that has melted in each cell, as water"),
        "entrained_heat": _taken("J", "heat above 0 degC taken from the ambient in each cell"),
        "entrained_salt": _taken("kg", "salt taken from the ambient in each cell"),
        "intruded_heat": intruded_row("J", "heat above 0 degC"),
        "intruded_salt": intruded_row("kg", "salt"),
        "intruded_melt": intruded_row("m3", "melted ice"),
    }

    @classmethod
    def suits(cls, source: Source, around: Surroundings) -> bool:
        return source.outlet.wall == "ice"

    def __init__(self, source: Source, around: Surroundings, model: Model) -> None:
        super().__init__(source, around, model)
        fluid = around.fluid
        if not isinstance(fluid, Water) or fluid.temperature is None or around.depth is None:
            raise InputError(
                "Ice melts by the water's temperature, salinity and depth, which this ambient does "
                "not all give. Read a cast with source_depth=, or give the ambient temperature=, "
                "salinity= and surface=."
            )
        self._depth = around.depth
        if not model.wall_drag:
            raise InputError("Ice melts by the turbulence of its drag, so wall_drag cannot be 0.")

    @property
    def constants(self) -> Floats:
        return np.append(super().constants, (self.model.heat_transfer, self.model.salt_transfer))

    def options(self, z: Floats) -> dict[str, Any]:
        return super().options(z) | {"tallied": ("heat", "salt", "melt")}

    def tallied(self, tallies: Values, z: Floats) -> Values:
        """The kernel's gains are from the ambient and the ice together, so the ice's is taken off.

        Each unit of melt comes at the freezing point, less the heat that warmed and melted it.
        """
        melted = tallies["gained_melt"]
        boundary = self._freezing(z) + _PER_SALT * np.atleast_2d(self.ambient(z)[2]).mean(axis=0)
        cost = (_LATENT + _ICE_CAPACITY * (boundary - _ICE_TEMPERATURE)) / _WATER_CAPACITY
        tallies["entrained"] -= melted
        tallies["gained_heat"] -= melted * (boundary - cost)
        for kind in ("gained", "intruded"):
            tallies[f"{kind}_heat"] *= self._joules
            tallies[f"{kind}_salt"] *= self._kilograms
        return {
            "melted_volume": melted,
            "entrained_volume": tallies["entrained"],
            "entrained_heat": tallies["gained_heat"],
            "entrained_salt": tallies["gained_salt"],
            **{n: tallies[n] for n in ("intruded_heat", "intruded_salt", "intruded_melt")},
        }

    def ambient(self, z: Floats) -> list[Any]:
        *carried, volume, pressure = super().ambient(z)
        return [*carried, 0, volume, pressure, self._freezing(z)]

    def channels(self, values: Values, times: Floats) -> list[Any]:
        return [*super().channels(values, times), 0]

    def budgets(self, totals: Values) -> Values:
        return super().budgets(totals) | {"melt": totals["melt"]}

    def series(self, readings: Readings, faces: Floats) -> dict[str, Any]:
        melting = readings.profiles.get("melting")  # the track has the sum among its measures
        return {} if melting is None else {"total_melt": (melting * np.diff(faces)).sum(axis=-1)}

    def fields(self, profiles: Values, z: Floats, times: Floats) -> Values:
        return super().fields(profiles, z, times) | {"melt_rate": profiles["melt_rate"]}

    def _freezing(self, z: Any) -> Any:
        """Of fresh water."""
        return _FRESH + _PER_METRE * np.clip(self._depth - self.around.up * z, 0, 12_000)

    def _released(self, values: Values, ambient_salt: Floats) -> tuple[Any, Any]:
        if "temperature" in values:
            return super()._released(values, ambient_salt)
        return self._freezing(0), 0
