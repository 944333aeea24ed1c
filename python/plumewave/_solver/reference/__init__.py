"""The two schemes in NumPy, written to be read.

Each module follows the C++ header of the same name, which gives the reasons, and takes the same
time steps. The reference leaves out only what saves time: tiles, skipping the settled part of a
real plume, and leaps.
"""

from .solver import run

__all__ = ["run"]
