"""A mixture of hot solids and steam, in air."""

import math
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from .._base.checks import Floats
from .._base.errors import InputError, warn
from .._inputs import atmosphere
from .._inputs.atmosphere import VAPOUR_GAS_CONSTANT, air_state
from .._inputs.eruption import Eruption, check_mixture
from .._inputs.fluid import AIR_GAS_CONSTANT, GRAVITY, ZERO_CELSIUS, Air
from .._inputs.history import Values
from .._inputs.model import Model
from .._inputs.source import Source
from .._inputs.surroundings import Surroundings
from .._kernel import Readings
from .._results.result import Result, when
from .._results.row import PROFILE, Row, budget_rows, track_row
from .._results.variables import COMMON
from .humid import VAPORISATION, VAPOUR, WATER, Humid

_COLDEST = -150.0  # °C: the formula for saturation fails not far below


class Erupted(Humid):
    variables: ClassVar[dict[str, Row]] = {
        "collapsed": Row("1", "whether the column fails to become buoyant", is_tracked=True),
        "injected_mass": Row(
            "kg", "erupted mass delivered to each cell since the previous output", PROFILE
        ),
        "least_temperature": track_row("degC", "lowest temperature of the column"),
        **{name: replace(COMMON[name], units="kg") for name in ("intruded_source", "escaped")},
        **budget_rows("mass", "kg", "mass"),
        **budget_rows("erupted", "kg", "erupted mass"),
        **budget_rows("solids", "kg", "solids"),
        **budget_rows("water", "kg", "water"),
        **budget_rows("energy", "J", "energy"),
    }
    tracer_budget = "erupted"
    may_pass_behind = False
    may_collapse = True
    always_has_axis = True
    highest_seen = 36_500, "the mean top of every eruption in IVESPA"

    @classmethod
    def suits(cls, source: Source, around: Surroundings) -> bool:
        return isinstance(source, Eruption)

    def __init__(self, source: Source, around: Surroundings, model: Model) -> None:
        super().__init__(source, around, model)
        assert isinstance(source, Eruption)
        self.is_pure = False
        self._capacity, self._solid_density = source.heat_capacity, source.solid_density
        if not isinstance(around.fluid, Air):
            raise InputError(
                "An Eruption rises through air, but this ambient is water. Describe a vent under "
                "water as a Source with its heat_release."
            )
        if model.buoyancy_shape_factor != 1:
            raise InputError(
                "An eruption's heat and solids are carried at its mean velocity, so "
                "buoyancy_shape_factor must be 1."
            )

    def fluxes(self, values: Values, times: Floats) -> Values:
        flow, speed, own, around = self._vent(values, times)
        density = self._density([*own], around[4])
        volume = flow / density
        area = np.divide(volume, speed, out=np.zeros_like(flow), where=speed > 0)
        ambient_density = self._density([around[0] - around[6], *around[1:3]], around[4])
        return {
            "velocity": speed,
            "radius": values.get("radius", np.sqrt(area / math.pi)),
            "volume_flux": volume,
            "buoyancy_flux": volume * GRAVITY * (1 - density / ambient_density),
        }

    def channels(self, values: Values, times: Floats) -> list[Any]:
        flow, speed, own, around = self._vent(values, times)
        slowness = np.divide(flow, speed, out=np.zeros_like(flow), where=speed > 0)
        own[0] += speed**2 / 2
        return [flow, slowness, *flow * (own - around[:3])]

    def passive(self, values: Values, channels: list[Any]) -> dict[str, Any]:
        return {"tracer": values["mass_flux"]}

    def budgets(self, totals: Values) -> Values:
        return {name: totals[name] for name in ("mass", *self.carried)}

    def series(self, readings: Readings, faces: Floats) -> dict[str, Any]:
        return {"collapsed": readings.measures["collapsed"] > 0}

    def by_cell(self, tallies: Values, z: Floats) -> Values:
        """Volumes are those of as much air at that height."""
        kelvin, pressure, humidity = air_state(self.around, z).mean(axis=0)
        density = pressure / (AIR_GAS_CONSTANT * atmosphere.virtual_temperature(kelvin, humidity))
        for name in tallies.keys() - {"intruded_source"}:
            tallies[name] /= density
        injected = tallies["intruded_source"].copy()
        injected[1:] -= tallies["intruded_source"][:-1]
        return tallies | {"injected_mass": injected}

    def warn(self, result: Result, source: Values, top: float) -> None:
        if (collapsed := result.followed("collapsed")).any():
            warn(
                f"The column collapses{when(result, collapsed)}: its jet stops before it has "
                "taken in enough air to become buoyant. Its top is then that of a fountain; the "
                "currents that it feeds, and the ash that rises from them, are not modelled."
            )
        if (cold := result.followed("least_temperature") <= _COLDEST).any():
            warn(
                f"The column overshoots so far that it cools to {_COLDEST:g} °C"
                f"{when(result, cold)}, below which the model does not follow it. Its top is then "
                "too high."
            )

    def _vent(self, values: Values, times: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Return Q and U; the enthalpy, water and solids; and the ambient there."""
        check_mixture(values)
        around = self.around.columns_at(self._at_vent, times)
        celsius, gas, added = (values[n] for n in ("temperature", "gas_fraction", "external_water"))
        magma = (self._capacity * (1 - gas) + VAPOUR * gas) * celsius + VAPORISATION * gas
        enthalpy = (1 - added) * magma + added * WATER * np.maximum(around[7], 0)
        own = np.array([enthalpy, (1 - added) * gas + added, (1 - added) * (1 - gas)])
        if self.model.condensation == "none" and np.any(enthalpy < VAPORISATION * own[1]):
            raise InputError(
                'With condensation="none" all the water must be vapour, but the magma has too '
                "little heat to boil this much external_water. Let it condense, or give less."
            )
        flow = values["mass_flux"] / (1 - added)
        if "radius" in values:
            section = self._density([*own], around[4]) * math.pi * values["radius"] ** 2
            speed = np.divide(flow, section, out=np.full_like(flow, np.inf), where=section > 0)
            speed[flow <= 1e-9 * flow.max(initial=0) * (section == 0)] = 0
            if speed.max(initial=0) > 2000:
                raise InputError(
                    f"This mass_flux would leave so small a radius at {speed.max():.3g} m/s. Give "
                    "the radius of the jet once it has expanded to the air's pressure, or none."
                )
        else:
            choked = 1.85 * np.sqrt(gas * VAPOUR_GAS_CONSTANT * (celsius + ZERO_CELSIUS))
            speed = values.get("velocity", choked)
            if np.any((speed == 0) & (flow > 1e-9 * flow.max(initial=0))):
                raise InputError(
                    "velocity is zero while the vent erupts. Stop it by its mass_flux."
                )
        return flow, speed, own, around
