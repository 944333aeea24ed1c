"""A fire's soot and carbon monoxide, and what they do to people.

Both are made in proportion to the heat, and so are multiples of the tracer that the plume and the
layers carry: a point source's buoyancy flux.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._base.checks import Floats
from .._inputs.history import Values
from .contents import Contents

_EXTINCTION = 8700.0  # m²/kg, of the soot of flaming fires (Mulholland)
_SIGNS = 3.0  # the optical depth at which one that reflects light can just be seen
_CLEAR = 1000.0  # m: the visibility that is given to clean air
_PPM = 1e6 * 28.96 / 28.01  # by volume, of carbon monoxide that is all of the air's mass
_DOSE = 35000.0 * 60  # ppm s, which incapacitates (ISO 13571)

_STEFAN = 5.670374e-8  # W/(m² K⁴)
_SOOT_HEAT = 1195.5 / 1800  # m²/(kg K): soot absorbs heat as this times its temperature (Tien)
# Steam at p atm, with the CO₂ that comes with it, is 0.55 ∛(p L) thick over a path of L m. That
# follows Edwards's charts from 300 to 400 K.
_STEAM = 0.55
_HUMIDITY = 0.0115  # atm: half of saturation at 20 °C
_STEAM_MADE = 1.6e-6 * 0.02896  # kg of air that has as many moles as a joule of hydrocarbon makes


@dataclass(frozen=True)
class Products:
    contents: Contents
    joules: float  # for each unit of tracer
    soot: float  # kg
    monoxide: float

    @classmethod
    def of(cls, contents: Contents) -> Self | None:
        if (fire := contents.fire) is None:
            return None
        joules = contents.heat_of_deficit / fire.convected_part
        fuel = joules / fire.heat_of_combustion
        return cls(contents, joules, fuel * fire.soot_yield, fuel * fire.co_yield)

    @property
    def _ppm(self) -> float:
        return _PPM * self.monoxide / self.contents.density

    def limits(self) -> tuple[float, float, float]:
        """Return the room's, as the kernel measures them."""
        room = self.contents.room
        soot = _SIGNS / (_EXTINCTION * room.visibility_limit)
        return (
            self.contents.warmth(room.temperature_limit),
            soot / self.soot if self.soot else math.inf,
            room.dose_limit * _DOSE / self._ppm if self.monoxide else math.inf,
        )

    def optics(self, path: float) -> tuple[float, float, float, float]:
        """Return the kernel's `Optics`, for the room's mean beam length."""
        contents = self.contents
        steam, gas = _STEAM_MADE * self.joules / contents.density, _STEAM**3 / path**2
        soot = _SOOT_HEAT * contents.kelvin * self.soot
        return _STEFAN * contents.kelvin**3, soot, gas * _HUMIDITY, gas * steam

    def in_air(self, tracer: Floats, warmth: Floats) -> Values:
        """`tracer` is that in a unit of mass over ρ₀, whose volume is 1 + `warmth`."""
        soot = self.soot * tracer / (1 + warmth)
        visibility = _SIGNS / np.maximum(_EXTINCTION * soot, _SIGNS / _CLEAR)
        return {"soot": soot, "carbon_monoxide": self._ppm * tracer, "visibility": visibility}

    def at_head(self, measures: Values) -> Values:
        air = self.in_air(measures["head_tracer"], measures["head_mean"])
        return {
            "head_visibility": air["visibility"],
            "head_carbon_monoxide": air["carbon_monoxide"],
            "head_dose": self._ppm * measures["head_dose"] / _DOSE,
        }

    def budgets(self, tracer: Values) -> Values:
        kinds = {"soot": self.soot, "carbon_monoxide": self.monoxide}
        return {
            f"room_{kind}_{term}": mass * amount
            for kind, mass in kinds.items()
            for term, amount in tracer.items()
        }
