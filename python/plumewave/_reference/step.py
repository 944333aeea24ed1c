"""One time step of either scheme, on a window of cells."""

import numpy as np

from .._checks import Floats
from .._problem import STILL, Problem
from . import kurganov_tadmor, upwind
from .equations import Equations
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
            sources[2] = -self.remnants.gamma[self.window] * y[1]
        flux = self._face_fluxes(y, sources, self.inlet.flux(fraction))
        entering = flux[:, :-1]
        if self.gates and self.remnants:
            sources[2] += self.remnants.beta[self.window] * y[0]
            self.passed += method.weights[stage] * self.dt * flux
            self.gained += method.weights[stage] * self.dt * sources
            entering = entering * np.append(True, self.gates.open)[self.window]
        y = y + method.euler * self.dt * (sources - (flux[:, 1:] - entering) / self._width)
        y[1] = np.maximum(y[1], 0)  # fluid that has stopped does not sink
        return y

    def _face_fluxes(self, y: Floats, sources: Floats, inflow: Floats) -> Floats:
        """Return the flux, in the frame, through every face of the window."""
        equations, window = self._equations, self.window
        states = np.concatenate(
            [self._cells(window.start - _GHOSTS), y, self._cells(window.stop)[:, :-1]], axis=1
        )
        entering = equations.state_of(inflow)
        inflow = inflow - self._frame_speed * entering
        one_sided = np.zeros(y.shape[1] + 1, dtype=bool)
        if self.gates:
            one_sided[1:] = self.gates.one_sided[window]

        if self._problem.scheme == "kt":
            self._fill_ghosts(states, states, entering)
            flux = kurganov_tadmor.face_fluxes(states, one_sided, equations, self._problem.theta)
            motion = states[1]
        else:
            upper = lower = equations.flux(states) - self._frame_speed * states
            if self.gates:
                # A real plume's flux is carried to the cell's faces by its source terms.
                gain = np.pad(sources * self._width / 2, ((0, 0), (_GHOSTS, _GHOSTS - 1)))
                upper, lower = upper + gain, lower - gain
            self._fill_ghosts(upper, lower, inflow)
            u = (states[1] / states[0])[3:-3]
            flux = upwind.face_fluxes(upper, lower, u, one_sided, equations)
            motion = upper[0] + lower[0]
        flux[:, ~(motion[3:-3] > _FOOT * motion[2:-4])] = 0
        if window.start == 0:
            flux[:, 0] = inflow
        return flux

    def _cells(self, first: int) -> Floats:
        """Return four cells of the state before the step; beyond the grid, still fluid."""
        index = np.arange(first, first + _GHOSTS)
        on_grid = (index >= 0) & (index < self._state.shape[1])
        return np.where(on_grid, self._state.take(index, axis=1, mode="clip"), STILL[:, None])

    def _fill_ghosts(self, upper: Floats, lower: Floats, inflow: Floats) -> None:
        """Mirror the values at the cells' faces in the first face, and in the last cell."""
        last = self._state.shape[1] - 1 - self.window.start + _GHOSTS
        beyond = upper.shape[1] - 1 - last
        for ghosts, inner in ((upper, lower), (lower, upper)):
            if self.window.start == 0:
                ghosts[:, :_GHOSTS] = _mirrored(inflow, inner[:, _GHOSTS : 2 * _GHOSTS])
            if beyond > 0:
                edge = (upper[:, last] + lower[:, last]) / 2
                ghosts[:, last + 1 :] = _mirrored(edge, inner[:, last - beyond : last])


def cell_widths(problem: Problem) -> Floats:
    if problem.ambient:
        return np.diff(problem.faces)
    cells = problem.centres.size
    return np.full(cells, (problem.faces[-1] - problem.faces[0]) / cells)


def _mirrored(edge: Floats, inner: Floats) -> Floats:
    """Continue the line through `inner` and `edge` as far again, keeping positive values so."""
    edge = edge[:, None]
    inner = inner[:, ::-1]
    ghost = 2 * edge - inner
    return np.where((edge >= 0) & (inner >= 0), np.maximum(ghost, edge / 2), ghost)
