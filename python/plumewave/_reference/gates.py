"""The top of the plume: a face closes when the fluid below cannot climb two or three more cells."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._checks import Floats
from .._problem import STILL, Problem
from .equations import Equations


class Gates:
    """The gate above each cell, set from a state at a time."""

    def __init__(self, problem: Problem, equations: Equations, state: Floats, time: float) -> None:
        assert problem.ambient is not None
        self._x, self._width, self._phi = problem.centres, np.diff(problem.faces), equations.phi
        gamma = problem.ambient.at(problem.ambient.gamma, time)
        a, q, g = state
        still = np.append(np.all(state == STILL[:, None], axis=0), True)
        self.extent = int(np.flatnonzero(~still).max(initial=-1)) + 1
        steepest = np.max(abs(gamma / self._x)[: self.extent + 2])
        self.frequency = float(np.sqrt(4 / 3 * equations.s * steepest))  # the largest |N|

        # The cells that fluid must cross after each face, the first face included.
        ahead = sliding_window_view(np.pad(self._width, (0, 3)), 3).copy()
        ahead[~still, 2] = 0
        lengths = np.c_[np.append(0, self._width / 2), ahead]
        beyond = np.cumsum(lengths[:, ::-1], axis=1)[:, ::-1] - lengths / 2
        self._distance = lengths.sum(axis=1)
        self._barrier = (sliding_window_view(np.pad(gamma, (1, 3)), 4) * lengths * beyond).sum(
            axis=1
        )

        # The velocity and reduced gravity of each cell, and of those one to four below it.
        u, *below = sliding_window_view(np.pad(q / a, (4, 0)), a.size)[::-1]
        gravity = sliding_window_view(np.pad(g / a, (2, 0)), a.size)[::-1]
        upstream = np.maximum(below[0], below[1])
        self.is_plume = u > upstream / 2  # not the foot of a front
        # A cell that a front is still filling is judged by the fluid that fills it.
        filling = 2 * u * u < upstream**2
        judged = np.select([~filling, below[0] >= below[1]], gravity[:2], gravity[2])
        climbs = self._can_climb(
            np.maximum(u * u, upstream**2 / 2), judged, slice(1, None), self._x
        )
        # The far foot of a front carries next to nothing.
        self.open = climbs | (np.maximum(u, upstream) <= 0.3 * np.maximum(below[2], below[3]))
        self.one_sided = ~sliding_window_view(np.append(self.open, [True] * 3), 4).all(axis=1)
        # The cells from the source to the first closed gate or still cell.
        self.unbroken = int(np.argmax(still | ~np.append(True, self.open)))
        self.mean_speed = float(u[: self.unbroken].mean()) if self.unbroken else 0.0

    def _can_climb(self, u_squared: Floats, gravity: Floats, faces: slice, x: Floats) -> np.ndarray:
        """u²(L) = u² + (2/x) ∫₀ᴸ [G − (3/4φ) γ(s) (L − s)] ds must stay positive."""
        work = gravity * self._distance[faces] - 0.75 / self._phi * self._barrier[faces]
        return u_squared + 2 * work / x >= 0

    def admit(self, entering: Floats) -> bool:
        """Say whether fluid in this state at the first face can go on."""
        a, q, g = entering
        return bool(q == 0 or self._can_climb((q / a) ** 2, g / a, slice(1), self._x[:1])[0])
