"""The jump conditions of the plume equations, and their two families of shock."""

import math
from dataclasses import dataclass

from .._checks import finite, positive
from .._errors import InputError
from ._local import Wave, side_of


@dataclass(frozen=True, kw_only=True)
class Shock:
    """A shock, across which the reduced gravity is continuous.

    Attributes
    ----------
    speed
        Its upward speed, in the units of the velocities.
    radius_ratio
        The plume's radius just below it over the radius just above.
    admissible
        Whether it meets Lax's entropy condition: waves of its family run into it from both
        sides. For either family, that needs the faster fluid to be below.
    """

    speed: float
    radius_ratio: float
    admissible: bool


def shock(wave: Wave, below: float, above: float, shape_factor: float = 1.1) -> Shock:
    """Return the shock that joins two velocities.

    Its speed c solves c² − cS(W⁻ + W⁺) + SW⁻W⁺ = 0. A slow shock takes the smaller root, and
    fluid overtakes it; a fast shock takes the larger, and overtakes the fluid. The only other
    discontinuity is the contact, which moves with the fluid and changes the reduced gravity alone.

    Parameters
    ----------
    wave
        The family, ``"slow"`` or ``"fast"``.
    below, above
        The plume's velocities W⁻ and W⁺, in any one unit. Above a fast shock it may be zero.
    shape_factor
        S, above 1.
    """
    side = side_of(wave, shape_factor)
    s, below, above = side.shape_factor, positive("below", below), finite("above", above)
    if above < 0 or (above == 0 and wave == "slow"):
        raise InputError(
            f"above must be over zero, not {above:g}; only a fast shock can enter still fluid."
        )
    # The discriminant is a sum of squares, and the slow root comes from the roots' product.
    spread = math.hypot(s * (below - above), 2 * math.sqrt(s * (s - 1) * below * above))
    fast = (s * (below + above) + spread) / 2
    speed = fast if wave == "fast" else s * below * above / fast
    return Shock(
        speed=speed,
        radius_ratio=math.sqrt((above - speed) / (below - speed)),
        admissible=below > above,
    )
