"""Similarity solutions: how a plume adjusts to an abrupt change of its source.

This is the theory of Woodhouse, Phillips & Hogg, *Unsteady turbulent buoyant plumes*, computed
from ordinary differential equations alone. It shares no numerics with the time-dependent solver,
so that each can check the other.
"""

from ._jumps import Shock, shock
from ._local import CriticalPoint, contact_exponent, critical_point
from ._matching import Thresholds, thresholds
from ._separable import SeparableSolution, separable
from ._solution import Solution, solve

__all__ = [
    "CriticalPoint",
    "SeparableSolution",
    "Shock",
    "Solution",
    "Thresholds",
    "contact_exponent",
    "critical_point",
    "separable",
    "shock",
    "solve",
    "thresholds",
]
