"""Shape factors from radial profiles, and entrainment from the energy budget.

This follows §2 and appendix A of Woodhouse, Phillips & Hogg, *Unsteady turbulent buoyant plumes*.
"""

from ._theory.energy import energy_entrainment, energy_steady
from ._theory.shape import ShapeFactors, gaussian_shape_factors, measured_shape_factors

__all__ = [
    "ShapeFactors",
    "energy_entrainment",
    "energy_steady",
    "gaussian_shape_factors",
    "measured_shape_factors",
]
