"""Stability of the steady plume: to waves in time, and to eddy diffusion in height.

This follows §3, §4 and appendix B of Woodhouse, Phillips & Hogg, *Unsteady turbulent buoyant
plumes*, with φ = 1. None of it calls the solver, which is tested against it.
"""

from ._theory.diffusion import diffusive_exponents, diffusive_steady
from ._theory.harmonic import harmonic_response
from ._theory.linear import (
    Eigenvectors,
    Matrices,
    Modes,
    eigenvectors,
    growth_exponents,
    matrices,
    threshold,
    wave_speeds,
)
from ._theory.phase_plane import PhasePlane, Trajectory

__all__ = [
    "Eigenvectors",
    "Matrices",
    "Modes",
    "PhasePlane",
    "Trajectory",
    "diffusive_exponents",
    "diffusive_steady",
    "eigenvectors",
    "growth_exponents",
    "harmonic_response",
    "matrices",
    "threshold",
    "wave_speeds",
]
