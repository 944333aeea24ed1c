"""What the source sends through the first face during one step."""

import numpy as np

from ..._checks import Floats
from ..problem import STILL, Problem, source_fluxes
from .equations import Equations

_SIMPSON = np.array([1, 4, 1]) / 6


class Inlet:
    """The source sampled at the start, middle and end of a step, and carried to the first face."""

    def __init__(self, problem: Problem, equations: Equations, time: float, dt: float) -> None:
        self._problem, self._equations, self._time, self._dt = problem, equations, time, dt
        self._piece = int(np.searchsorted(problem.source.knots[1:-1], time, side="right"))
        self.piece_end = float(problem.source.knots[self._piece + 1])
        self.is_constant = not problem.source.coefficients[self._piece, :, 1:].any()
        self.is_open = True  # false if the fluid stops at or just above the first face
        sources, ends, states = np.array([self._carried(k / 2) for k in range(3)]).swapaxes(0, 1)
        self.state = states[1]
        self.speed = equations.fastest * float(np.max(states[:, 1] / states[:, 0]))
        self._fluxes = equations.flux(states.T).T
        # Volume and buoyancy, in the budget's measure, at the vent and where the fluid ends.
        measure = 4 / 3 * np.array([1, equations.phi])
        self.released = measure * dt * (_SIMPSON @ sources[:, ::2])
        self.delivered = measure * dt * (_SIMPSON @ ends[:, ::2])

    def flux(self, fraction: float) -> Floats:
        """Return the fluxes of (a, q, g) after this fraction of the step."""
        start, middle, end = self._fluxes
        if not self.is_open:
            return np.zeros(3)
        if self.is_constant:
            return middle
        if not self._problem.source.is_vent:
            return self._equations.flux(self._carried(fraction)[2])
        bend = 2 * (1 - fraction) * (2 * middle - start - end)
        return np.maximum(start + fraction * (end - start + bend), [0, 0, -np.inf])

    def _carried(self, fraction: float) -> Floats:
        """Return (Q, M, F) at the source and where its fluid ends, and the state at the face."""
        problem = self._problem
        source = source_fluxes(
            problem.source.channels(self._piece, self._time + fraction * self._dt)
        )
        if problem.ambient is None or not problem.source.is_vent:
            u = np.cbrt(source[2])
            return np.array([source, source, (1, u, u * u)])
        x = problem.faces[:1]
        layers = problem.ambient.layers(self._time + self._dt / 2)
        plume = layers.climb(source, problem.ambient.source_level, x**0.75, 0.2)
        volume, momentum, buoyancy = plume.end
        if plume.stalled:
            self.is_open = self.is_open and volume <= 0
            return np.array([source, plume.end, STILL])
        q, m = volume / x[0] ** 1.25, momentum / x[0]
        return np.array([source, plume.end, (q * q / m, q, buoyancy * q / m)])
