"""Stability, closures and shape factors, on SciPy alone, so that they can check the solver."""
