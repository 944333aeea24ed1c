"""Steady plumes in the kernel's variables: see cpp/include/plumewave/steady.hpp."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from . import _core
from ._checks import Floats
from ._errors import InputError


class Climb(NamedTuple):
    """Steady plumes. Heights are values of l, and NaN where there is no such level."""

    profile: Floats  # (Q, M, F) along the first axis and the levels along the last; 0 above the top
    end: Floats  # (Q, M, F) at `height`
    height: Floats  # the last level, or the top if that comes first
    stalled: np.ndarray  # whether it is the top
    neutral: Floats
    intrusion: Floats
    rise_time: Floats


@dataclass(frozen=True)
class Layers:
    """The stratification at its own resolution: F' = −n Q above each of the `bounds`."""

    bounds: Floats
    n: Floats  # one row, or one for each plume

    def climb(
        self, fluxes: Floats, origin: Floats | float, levels: Floats, stride: float = 0.1
    ) -> Climb:
        """Carry one plume, of `fluxes` (3,), or many, (3, plume), from `origin` through `levels`.

        The relative error is about stride⁴/100.
        """
        starts, shape = fluxes.T.reshape(-1, 3), fluxes.shape[1:]
        origins = np.full(len(starts), origin)
        levels = np.broadcast_to(levels, (len(starts), levels.shape[-1]))
        try:
            plumes = _core.climb(starts, origins, levels, self.bounds, self.n, stride)
        except OverflowError:
            raise InputError(
                "The plume's fluxes leave the range of floating-point numbers. Check that the "
                "source, the ambient and the height are in SI units."
            ) from None
        profile = np.moveaxis(plumes["profiles"], 2, 0).reshape(3, *shape, levels.shape[1])
        summary = plumes["summaries"].T.reshape(8, *shape)
        return Climb(profile, summary[:3], summary[3], summary[4] > 0, *summary[5:])
