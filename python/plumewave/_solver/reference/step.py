"""One time step of either scheme, on a window of cells."""

import numpy as np

from ..._checks import Floats
from ..problem import Problem
from . import kurganov_tadmor, upwind
from .equations import Equations
from .frame import Frame
from .gates import Gates
from .inlet import Inlet
from .remnants import Remnants
from .runge_kutta import TEN_STAGES, THREE_STAGES

_GHOSTS = 4
_FOOT = 1e-6  # fluid this much slower than the cell below passes nothing on


class Step:
    """Takes the step. `after` is the new state, and the rest is for the budget."""

    def __init__(
        self,
        problem: Problem,
        equations: Equations,
        state: Floats,
        window: slice,
        inlet: Inlet,
        gates: Gates | None,
        time: float,
        frame: Frame,
    ) -> None:
        dt, shift, self._outruns = frame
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
            [self._cells(window.start - _GHOSTS), y, self._cells(window.stop)], axis=1
        )
        entering = equations.state_of(inflow)
        inflow = inflow - self._frame_speed * entering
        one_sided = np.zeros(y.shape[1] + 1, dtype=bool)
        if self.gates:
            one_sided[1:] = self.gates.one_sided[window]

        if self._problem.scheme == "kt":
            self._fill_ghosts(states, states, entering)
            flux = kurganov_tadmor.face_fluxes(
                states[:, :-1], one_sided, equations, self._problem.theta
            )
            flux = _without_foot(flux, states[1, :-1])
        elif self._outruns:
            # Every wave crosses this frame downward: turn the column upside down.
            downward = self._frame_speed * states - equations.flux(states)
            self._fill_ghosts(downward, downward, -inflow)
            return -self._upwind(downward, None, states, one_sided, slice(None, 0, -1))[:, ::-1]
        else:
            own = equations.flux(states) - self._frame_speed * states
            # A real plume's flux is carried to the cell's faces by its source terms.
            gain = (
                np.pad(sources * self._width / 2, ((0, 0), (_GHOSTS, _GHOSTS))) if self.gates else 0
            )
            upper, lower = own + gain, own - gain
            self._fill_ghosts(upper, lower, inflow)
            flux = self._upwind(upper, lower if self.gates else None, states, one_sided, slice(-1))
        if window.start == 0:
            flux[:, 0] = inflow
        return flux

    def _upwind(
        self,
        upper: Floats,
        lower: Floats | None,
        states: Floats,
        one_sided: np.ndarray,
        cells: slice,
    ) -> Floats:
        """Return the upwind fluxes from `cells`, which are in the order that waves meet them."""
        upper = upper[:, cells]
        lower = upper if lower is None else lower[:, cells]
        u = (states[1] / states[0])[cells][3:-3]
        flux = upwind.face_fluxes(upper, lower, u, one_sided, self._equations)
        return _without_foot(flux, upper[0] + lower[0])

    def _cells(self, first: int) -> Floats:
        """Return four cells of the state before the step; beyond the grid, its nearest."""
        return self._state.take(np.arange(first, first + _GHOSTS), axis=1, mode="clip")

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


def _without_foot(flux: Floats, motion: Floats) -> Floats:
    """Stop the flux from the numerical foot of a front, so that the fluid ahead stays still."""
    return np.where(motion[3:-3] > _FOOT * motion[2:-4], flux, 0)


def _mirrored(edge: Floats, inner: Floats) -> Floats:
    """Continue the line through `inner` and `edge` as far again, keeping positive values so."""
    edge = edge[:, None]
    inner = inner[:, ::-1]
    ghost = 2 * edge - inner
    return np.where((edge >= 0) & (inner >= 0), np.maximum(ghost, edge / 2), ghost)
