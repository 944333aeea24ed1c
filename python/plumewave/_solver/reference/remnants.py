"""Fluid that the source no longer feeds gains no buoyancy from the ambient, and comes to rest."""

import numpy as np

from ..._checks import Floats
from ..problem import STILL, Problem
from .gates import Gates
from .inlet import Inlet

_REST = 0.1  # of the speed of the plume that left it


class Remnants:
    """Those of one step. `gamma` and `beta` are the ambient's terms at `time`, its middle."""

    def __init__(self, problem: Problem, gates: Gates, inlet: Inlet, time: float) -> None:
        assert problem.ambient is not None
        ambient, self._problem, self._gates, self._inlet = problem.ambient, problem, gates, inlet
        self.has_top = ambient.stratified or not gates.open.all()
        self._first = gates.unbroken if inlet.is_open and inlet.speed > 0 else 0
        self._unfed = np.arange(problem.centres.size) >= self._first
        gamma = ambient.at(ambient.gamma, time)
        beta = ambient.beta[ambient.interval(time)] if ambient.varies else np.zeros_like(gamma)
        self.gamma = np.where(self._unfed, np.maximum(gamma, 0), gamma)
        self.beta = np.where(self._unfed, np.minimum(beta, 0), beta) * gates.is_plume

    def plume_speed(self, remembered: float) -> float:
        """Return the plume's speed or, while it has remnants, the highest since they were left."""
        now = self._gates.mean_speed
        return max(now, remembered) if self._gates.extent > self._first else now

    def finished(self, state: Floats, speed: float) -> tuple[np.ndarray, np.ndarray]:
        """Return which cells have stalled or come to rest, and which are fed from below.

        A `speed` of zero lets nothing come to rest.
        """
        a, q, g = state
        rest = _REST * speed
        # The foot of a moving front is slow too, but the cells just below it are not.
        slow = np.append([True, True], q < rest * a)
        at_rest = self._unfed & slow[2:] & slow[1:-1] & slow[:-2] & (g < rest * rest * a)
        at_rest &= np.any(state != STILL[:, None], axis=0)
        # Heavy fluid has stalled if neither its own momentum nor that from below bears its weight.
        inlet_a, inlet_q, _ = self._inlet.state
        momentum = q * q / a
        inflow = inlet_q * inlet_q / inlet_a * self._inlet.is_open
        support = np.append(inflow, (self._gates.open * momentum)[:-1])
        weight = -g * np.diff(self._problem.faces) / self._problem.centres
        return at_rest | (weight > np.maximum(support, momentum)), support > momentum
