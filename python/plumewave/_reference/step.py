"""One time step of either scheme, on a window of cells."""

import numpy as np

from .._checks import Floats
from .._problem import STILL, Problem
from . import kurganov_tadmor, upwind
from .equations import Equations, minmod
from .gates import Gates
from .inlet import Inlet
from .remnants import Remnants
from .runge_kutta import TEN_STAGES, THREE_STAGES

_GHOSTS = 4
_FOOT = 1e-6  # fluid this much slower than the cell below passes nothing on


class Step:
    """Takes the step. `after` is the new state, and the rest is for the budget.

    The frame rises by `shift` whole cells during it.
    """

    def __init__(
        self,
        problem: Problem,
        equations: Equations,
        state: Floats,
        window: slice,
        inlet: Inlet,
        gates: Gates | None,
        time: float,
        dt: float,
        shift: int,
    ) -> None:
        self._problem, self._equations, self._state = problem, equations, state
        self.window, self.inlet, self.gates, self.dt = window, inlet, gates, dt
        self._method = THREE_STAGES if problem.scheme == "kt" else TEN_STAGES
        self._x, self._width = problem.centres[window], cell_widths(problem)[window]
        self._frame_speed = shift * self._width[0] / dt
        self.remnants = gates and Remnants(problem, gates, inlet, time + dt / 2)
        # The time integrals of the fluxes through the window's faces, and of its source terms.
        self.passed = np.zeros((3, self._x.size + 1))
        self.gained = np.zeros((3, self._x.size))

        with np.errstate(invalid="ignore", divide="ignore"):
            advanced = self._method.step(state[:, window], self._stage)
        advanced[2, abs(advanced[2]) < 1e-40 * advanced[1] ** 2] = 0
        self.advanced, self.after = advanced, state.copy()
        target = self.after[:, window.start + shift : window.stop + shift]
        target[:] = advanced[:, : target.shape[1]]

    def _stage(self, y: Floats, stage: int) -> Floats:
        method, fraction = self._method, self._method.times[stage]
        x = self._x + self._frame_speed * fraction * self.dt
        sources = self._equations.sources(y, x)
        if self.remnants:
            gamma, beta = self.remnants.gamma[self.window], self.remnants.beta[self.window]
            sources[2] = beta * y[0] - gamma * y[1]
        flux = self._face_fluxes(y, self.inlet.flux(fraction))
        entering = flux[:, :-1]
        if self.gates:
            self.passed += method.weights[stage] * self.dt * flux
            self.gained += method.weights[stage] * self.dt * sources
            entering = entering * np.append(True, self.gates.open)[self.window]
        y = y + method.euler * self.dt * (sources - (flux[:, 1:] - entering) / self._width)
        y[1] = np.maximum(y[1], 0)  # fluid that has stopped does not sink
        return y

    def _face_fluxes(self, y: Floats, inflow: Floats) -> Floats:
        """Return the flux, in the frame, through every face of the window."""
        equations, window, cells = self._equations, self.window, self._state.shape[1]
        states = np.concatenate(
            [self._cells(window.start - _GHOSTS), y, self._cells(window.stop)[:, :-1]], axis=1
        )
        edge = equations.state_of(inflow)
        inflow = inflow - self._frame_speed * edge
        central = self._problem.scheme == "kt"
        carried = states if central else equations.flux(states) - self._frame_speed * states
        if window.start == 0:
            first = carried[:, _GHOSTS : 2 * _GHOSTS]
            carried[:, :_GHOSTS] = _mirrored(edge if central else inflow, first)[:, ::-1]
        last = cells - 1 - window.start + _GHOSTS
        if (beyond := carried.shape[1] - 1 - last) > 0:
            inner = carried[:, last - beyond : last][:, ::-1]
            carried[:, last + 1 :] = _mirrored(carried[:, last], inner)

        if central:
            flux = kurganov_tadmor.face_fluxes(carried, equations, self._problem.theta)
        else:
            flux = upwind.face_fluxes(carried, (states[1] / states[0])[3:-3], equations)
        if self.gates and self.gates.one_sided.any():
            value = _from_below(carried)
            near_top = np.append(False, self.gates.one_sided)[window.start : window.stop + 1]
            flux = np.where(near_top, equations.flux(value) if central else value, flux)
        motion = carried[1 if central else 0]
        flux[:, ~(motion[3:-3] > _FOOT * motion[2:-4])] = 0
        if window.start == 0:
            flux[:, 0] = inflow
        return flux

    def _cells(self, first: int) -> Floats:
        """Return four cells of the state before the step; beyond the grid, still fluid."""
        index = np.arange(first, first + _GHOSTS)
        on_grid = (index >= 0) & (index < self._state.shape[1])
        return np.where(on_grid, self._state.take(index, axis=1, mode="clip"), STILL[:, None])


def cell_widths(problem: Problem) -> Floats:
    if problem.ambient:
        return np.diff(problem.faces)
    cells = problem.centres.size
    return np.full(cells, (problem.faces[-1] - problem.faces[0]) / cells)


def _mirrored(edge: Floats, inner: Floats) -> Floats:
    """Continue the line through `inner` and `edge` as far again, keeping positive values so."""
    edge = edge[:, None]
    ghost = 2 * edge - inner
    return np.where((edge >= 0) & (inner >= 0), np.maximum(ghost, edge / 2), ghost)


def _from_below(values: Floats) -> Floats:
    """Return the values at the upper faces, to second order, from each cell and two below."""
    centre, below, further = values[:, 3:-3], values[:, 2:-4], values[:, 1:-5]
    most = abs(centre) / 2
    return centre + np.clip(minmod(centre - below, below - further) / 2, -most, most)
