"""Between SI units and the kernel's variables.

The reference plume has its origin `offset` below the source. At the distance l = z + offset from
there, in metres, it has b = (6k/5) l, W = l^(−1/3) and G′ = (4S/3) l^(−5/3). That choice of
strength makes x = l^(4/3) and leaves time in seconds. The schemes have no scale of their own, so
the real plume may be any number of times stronger or weaker.
"""

import math
from dataclasses import dataclass

import numpy as np

from .._checks import Floats
from .._inputs.model import Model


@dataclass(frozen=True)
class Scaling:
    model: Model
    offset: float

    @property
    def spread(self) -> float:
        """db/dz of a pure plume."""
        return 6 * self.model.entrainment / 5

    @property
    def volume_flux(self) -> float:
        """The real volume flux for each unit of the kernel's Q."""
        return math.pi * self.spread**2

    @property
    def buoyancy_flux(self) -> float:
        """The real buoyancy flux for each unit of the kernel's F."""
        return self.volume_flux * self.model.buoyancy_shape_factor * self._gravity

    @property
    def volume(self) -> float:
        """The real volume for each unit of Σ x^(5/4) a Δx."""
        return 0.75 * self.volume_flux

    @property
    def buoyancy(self) -> float:
        """The real buoyancy for each unit of Σ g Δx."""
        return self.volume * self._gravity

    @property
    def _gravity(self) -> float:
        return 4 * self.model.shape_factor / 3

    def x(self, z: Floats) -> Floats:
        return (z + self.offset) ** (4 / 3)

    def z(self, x: Floats) -> Floats:
        return x**0.75 - self.offset

    def reduced_gravity(self, z: Floats) -> Floats:
        """Return G′ of the reference plume."""
        return self._gravity * (z + self.offset) ** (-5 / 3)

    def layer_n(self, n_squared: Floats) -> Floats:
        """Return the n of F' = −n Q."""
        return n_squared * (self.volume_flux / self.buoyancy_flux)

    def gamma(self, n_squared: Floats, z: Floats) -> Floats:
        return n_squared * self.x(z) / self._gravity

    def states(self, fluxes: Floats, z: Floats) -> Floats:
        """Return (a, q, g) from the kernel's (Q, M, F), and still fluid where they are zero."""
        volume, momentum, buoyancy = fluxes
        moving = (volume > 0) & (momentum > 0)
        q = np.where(moving, volume / (z + self.offset) ** (5 / 3), 1)
        u = np.where(moving, momentum / self.x(z), 1) / q
        return np.array([q / u, q * moving, np.where(moving, buoyancy / u, 0)])

    def field_scales(self, z: Floats) -> Floats:
        """Return the reference plume's `FIELDS`, in SI units."""
        level = z + self.offset
        return np.array(
            [
                self.spread * level,
                level ** (-1 / 3),
                self.reduced_gravity(z),
                self.volume_flux * level ** (5 / 3),
                self.volume_flux * self.model.shape_factor * level ** (4 / 3),
                np.full(z.shape, self.buoyancy_flux),
            ]
        )
