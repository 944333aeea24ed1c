"""The budgets of volume, Σ x^(5/4) (a − 1) Δx, and of buoyancy, Σ g Δx."""

import numpy as np

from ..._checks import Floats
from ..problem import STILL, TOTALS, Problem
from .step import Step


class Budget:
    """Each running total is a pair (volume, buoyancy). Steps must start from the first cell."""

    def __init__(self, problem: Problem) -> None:
        assert problem.ambient is not None
        self._is_vent = problem.source.is_vent
        self._stratified = problem.ambient.stratified
        self._width = np.diff(problem.faces)
        self._area, self._face_area = problem.centres**1.25, problem.faces**1.25
        self.released, self.gained, self.escaped = np.zeros((3, 2))
        self.detrained = np.zeros((2, 1 + self._width.size))  # first, below the first face

    def add(self, step: Step, repeats: float) -> None:
        """Add a step, `repeats` times over when a settled plume is left to stand for that long."""
        assert step.gates is not None
        cells = step.window.stop
        area, face_area = self._area[:cells], self._face_area[: cells + 1]
        width, is_open = self._width[:cells], step.gates.open[:cells]
        through = repeats * np.array([face_area * step.passed[0], step.passed[2]])

        given = repeats * step.inlet.released if self._is_vent else np.array([0, through[1, 0]])
        stopped = repeats * step.inlet.delivered * (not step.inlet.is_open)
        self.released += given
        self.detrained[:, 0] += stopped
        self.detrained[:, 1 : cells + 1] += through[:, 1:] * ~is_open
        self.escaped += through[:, -1] * is_open[-1]

        # The scaled source term leaves out the entrainment of the reference plume, which is the
        # widening of its cone between each face and the cell centres on either side.
        entering = step.passed[0, :-1] * np.append(True, is_open[:-1])
        widening = entering @ (area - face_area[:-1]) + step.passed[0, 1:] @ (face_area[1:] - area)
        inside = np.array([step.gained[0] @ (area * width) + widening, step.gained[2] @ width])
        self.gained += through[:, 0] + stopped - given + repeats * inside

    def remove(self, state: Floats, stalled: np.ndarray, fed: np.ndarray) -> None:
        """Replace stalled cells by still fluid; one that is fed gives up only what it gained."""
        cone = self._area * self._width
        excess = cone * (state[0] - 1)
        volume = np.where(fed, np.maximum(excess, 0), excess + cone)
        self.detrained[:, 1:] += stalled * np.array([volume, self._width * state[2]])
        self.gained[0] += (volume - excess)[stalled].sum()
        state[:, stalled] = STILL[:, None]

    def totals(self) -> list[float]:
        named = {
            "volume_released": self.released[0],
            "volume_entrained": self.gained[0],
            "volume_escaped": self.escaped[0],
            "buoyancy_released": self.released[1],
            "buoyancy_from_ambient": self.gained[1] * self._stratified,
            "buoyancy_escaped": self.escaped[1],
            "time_leapt": 0.0,
        }
        return [named[name] for name in TOTALS]
