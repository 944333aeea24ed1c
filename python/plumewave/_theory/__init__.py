"""Stability, closures and shape factors, computed apart from the solver so as to check it."""
