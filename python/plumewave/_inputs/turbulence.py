"""The turbulence of the air near the ground, which ends a plume's rise where nothing else does.

A bent plume breaks up where its own dissipation, 1.5 W³/z, falls to the air's, ε (Briggs 1975). The
model takes from the plume's lift an acceleration with the same scaling, τ = c ε^(2/3) z^(−1/3).
With the radius β z, and A = F/(β² U), the plume obeys S d(z² W)/dt = A − z² τ, and so stops where
z^(5/3) = 14 A/(9 c ε^(2/3)). Briggs's rule with the two-thirds law, W² = 2 A/(3 S z), gives that
same height if c = (7/3) S/1.5^(2/3).
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import numpy as np

from .._base.checks import Floats
from .keywords import Number, changed, check_keywords, described

if TYPE_CHECKING:
    from .surroundings import Surroundings

_KARMAN = 0.4
_BREAK_UP = 7 / 3 / 1.5 ** (2 / 3)  # c/S
_STACK = 50.0  # m: the wind is taken this far up, and the ground's eddies are at least this tall
_SMALLEST_EDDY = 1.0  # m, which keeps τ finite at the source
_CONVECTIVE = 0.25  # ε over the buoyancy flux from the ground, w*³/h
# The least ε/u*, in m/s². Real air is never as quiet in a light wind as u*³/(κ z) says. This gives
# the default roughness the final rise of observed plumes, 38.7 F^(3/5)/U (Briggs 1971).
_LEAST = 9.5e-3
_SURFACE_LAYER = 100.0  # m: below this that least ε goes as 1/z
_STABLE = 0.01  # rad/s: the mean N up to a level that no eddies from the ground reach
_LIGHT_AIR = 1.0  # m/s: a plume in less wind hardly bends, and the rule fades out

# Between these τ is linear to 1 %.
LEVELS = _SMALLEST_EDDY * (1.4 ** np.arange(1, 36) - 1)


@dataclass(frozen=True, repr=False)
class Turbulence:
    """The keywords that an ambient of air has for it: see `Ambient.uniform`."""

    roughness: Annotated[float, Number("m", "roughness length of the ground", 1e-6, 5)] = 0.1
    friction_velocity: Annotated[float | None, Number("m s-1", "friction velocity", 0, 5)] = None
    surface_heat_flux: Annotated[
        float, Number("W m-2", "sensible heat flux up from the ground", -500, 1500)
    ] = 0.0

    def __post_init__(self) -> None:
        check_keywords(self)

    @property
    def is_given(self) -> bool:
        return bool(changed(self))

    def stirring(self, around: "Surroundings", z: Floats, shape_factor: float) -> Floats:
        """Return τ on (times, z), for levels that start at the source and resolve the ambient."""
        assert around.wind is not None
        wind = np.hypot(*around.wind.at(np.array([_STACK])).swapaxes(0, 1))
        friction = _KARMAN * wind / math.log(_STACK / self.roughness)
        least = _LEAST * friction * np.maximum(_SURFACE_LAYER / (z + _STACK), 1)
        if self.friction_velocity is not None:
            friction, least = self.friction_velocity + 0 * wind, 0 * wind
        heating = around.fluid.buoyancy_flux_from_heat(max(self.surface_heat_flux, 0))
        dissipation = friction**3 / (_KARMAN * (z + _STACK)) + _CONVECTIVE * heating
        eddies = np.cbrt(np.maximum(dissipation, least) ** 2 / (z + _SMALLEST_EDDY))
        fading = np.minimum(wind / _LIGHT_AIR, 1) * _reach(around.buoyancy(z), z)
        return _BREAK_UP * shape_factor * eddies * fading

    def __repr__(self) -> str:
        return ", ".join(described(self, name) for name in changed(self))


def _reach(buoyancy: Floats, z: Floats) -> Floats:
    """Return 1 where the air is mixed from below, and 0 where it is stable on the whole."""
    n2 = (buoyancy - np.minimum.accumulate(buoyancy, axis=1))[:, 1:] / z[1:]
    n2 = np.c_[n2[:, :1], n2]
    return np.maximum(1 - 1e-9 - n2 / _STABLE**2, 0) ** 2
