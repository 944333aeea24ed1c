"""Unsteady turbulent buoyant plumes."""

from ._errors import InputError, PlumeWarning, SolverError
from ._model import Model

__all__ = ["InputError", "Model", "PlumeWarning", "SolverError"]
