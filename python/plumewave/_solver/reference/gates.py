"""The top of the plume: a face closes when the fluid below cannot climb a short way further."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._checks import Floats
from ..problem import STILL, Problem
from .equations import Equations

_SHARE = 0.012  # of the distance from the first face: the least that fluid must be able to climb


class Gates:
    """The gate above each cell, set from a state at a time."""

    def __init__(self, problem: Problem, equations: Equations, state: Floats, time: float) -> None:
        assert problem.ambient is not None
        gamma = problem.ambient.at(problem.ambient.gamma, time)
        a, q, g = state
        still = np.append(np.all(state == STILL[:, None], axis=0), True)
        self.extent = int(np.flatnonzero(~still).max(initial=-1)) + 1
        steepest = np.max(abs(gamma / problem.centres)[: self.extent + 2])
        self.frequency = float(np.sqrt(4 / 3 * equations.s * steepest))  # the largest |N|

        self._lift, self._barrier = _hurdles(problem, gamma, opening=still)

        # The velocity and reduced gravity of each cell, and of those one to four below it.
        u, *below = sliding_window_view(np.pad(q / a, (4, 0)), a.size)[::-1]
        gravity = sliding_window_view(np.pad(g / a, (2, 0)), a.size)[::-1]
        upstream = np.maximum(below[0], below[1])
        self.is_plume = u > upstream / 2  # not the foot of a front
        # A cell that a front is still filling is judged by the fluid that fills it.
        filling = 2 * u * u < upstream**2
        judged = np.select([~filling, below[0] >= below[1]], gravity[:2], gravity[2])
        energy = np.maximum(u * u, upstream**2 / 2) + self._lift[1:] * judged
        climbs = energy >= self._barrier[1:]
        # The far foot of a front carries next to nothing.
        self.open = climbs | (np.maximum(u, upstream) <= 0.3 * np.maximum(below[2], below[3]))
        closed = np.append(~self.open, [False] * 3)
        self.one_sided = sliding_window_view(closed, 4).sum(axis=1) > 0
        # The cells from the source to the first closed gate or still cell.
        self.unbroken = int(np.argmax(still | ~np.append(True, self.open)))
        self.mean_speed = float(u[: self.unbroken].mean()) if self.unbroken else 0.0

    def admit(self, entering: Floats) -> bool:
        """Say whether fluid in this state at the first face can go on."""
        a, q, g = entering
        return bool(q == 0 or (q / a) ** 2 + self._lift[0] * g / a >= self._barrier[0])


def _hurdles(problem: Problem, gamma: Floats, opening: np.ndarray) -> tuple[Floats, Floats]:
    """Return, for every face, the terms of the condition u² + lift g/a ≥ barrier.

    It is that u²(L) = u² + (2/x) ∫₀ᴸ [g/a − (3/4φ) γ(s) (L − s)] ds stays positive, from half a
    cell below the face to some cells above it; more, if the gate would be `opening`.
    """
    faces, width = problem.faces, np.diff(problem.faces)
    ahead = np.maximum(2, np.append(0, _SHARE * (faces[1:] - faces[0]) / width + 1e-6).astype(int))
    end = np.minimum(np.arange(faces.size) + ahead + opening * (ahead // 2), width.size)
    lead, beyond = np.append(0, width / 2), faces[end] - faces
    moment0 = np.append(0, np.cumsum(gamma * width))
    moment1 = np.append(0, np.cumsum(gamma * width * (faces[1:] - width / 2)))
    barrier = np.append(0, gamma) * lead * (beyond + lead / 2)
    barrier += faces[end] * (moment0[end] - moment0) - (moment1[end] - moment1)
    scale = 2 / np.append(problem.centres[0], problem.centres)
    return scale * (lead + beyond), scale * 0.75 / problem.buoyancy_shape_factor * barrier
