"""Unsteady turbulent buoyant plumes, after Woodhouse, Phillips & Hogg."""

import lazy_loader

from . import _core as _core

# The public names are those of `__init__.pyi`. Each loads on first use, so that a command imports
# only the libraries that it needs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
