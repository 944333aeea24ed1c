"""One time step in NumPy: the twin of cpp/column/transport.cpp and faces.hpp, which explain it."""

import math
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .._base.checks import Floats
from .._base.errors import InputError
from .._kernel import Setup
from . import entrainment
from .fluids import TWINS

# Each stage's moment of the inflow, and its weight in the step.
_STAGES = ((0, 1 / 6), (1, 1 / 6), (2, 1 / 6), (1, 1 / 2))
_EMPTY, _CREEP, _SPREADING, _TINY = 1e-8, 0.25, 6, 1e-100


class _Cells(NamedTuple):
    """What a stage finds in each cell. The first five have a row for each slot."""

    lower: Floats
    centre: Floats
    upper: Floats
    mean: Floats
    intake: Floats
    velocity: Floats
    is_open: Floats
    through: Floats
    sharpening: Floats
    engulfing: Floats
    spreading: Floats
    pace: float


class Reference:
    def __init__(self, setup: Setup, scheme: str) -> None:
        if setup.fluid not in TWINS:
            raise InputError(f'backend="python" has no {setup.fluid} fluid. Leave backend out.')
        if setup.section.ports > 1 or setup.settling is not None:
            raise InputError('backend="python" has no ports in rows or grains. Leave backend out.')
        self.setup, self.physics, self.is_central = setup, TWINS[setup.fluid](setup), scheme == "kt"

    def __call__(
        self,
        *,
        state: Floats,
        ambient: Floats,
        passive_ambient: Floats,
        weights: Floats,
        dt: float,
        inflow: tuple[Floats, ...],
        gained: Floats,
        shed: Floats,
        escaped: Floats,
    ) -> float:
        """Advance `state` and add to the last three. Return the greatest pace."""
        before, pace, width = state.copy(), 0.0, weights[4]
        with np.errstate(all="ignore"):  # the kernel retakes a step that fails
            for stage, (moment, share) in enumerate(_STAGES):
                cells = self._cells(state, ambient, passive_ambient, weights, dt)
                arriving, leaving, passed = self._swept(cells, inflow[moment])
                gain = cells.upper - cells.lower
                flow, thrust = (
                    cells.centre + (arriving + leaving - cells.lower - cells.upper) / 2
                )[:2]
                surplus = np.clip((flow - cells.centre[0]) / np.maximum(flow, _TINY**2), 0, 1)
                growing = np.maximum(gain + arriving - leaving, 0)[0]
                gain += cells.engulfing * surplus**4 * growing * cells.intake
                fed = self.setup.model.shape_factor * flow**2 / np.maximum(thrust, _TINY**2)
                excess = np.maximum(1 - fed / np.maximum(state[0], _TINY), 0)
                excess[np.maximum(arriving, passed)[1] <= 0] = 1
                loss = leaving - passed + cells.spreading * excess * width * state

                state += dt / 2 / width * (gain - loss + arriving - passed)
                state[1] = np.maximum(state[1], 0)
                if stage == 2:
                    state += 2 / 3 * (before - state)
                gained += share * dt * gain
                shed += share * dt * loss
                escaped += share * dt * passed[:, -1]
                pace = max(pace, cells.pace)
        return pace

    @property
    def _speeds(self) -> tuple[float, float, float]:
        """Those of the slow, the fast and the fastest wave, over W."""
        s, phi = self.setup.model.shape_factor, self.setup.model.buoyancy_shape_factor
        spread = math.sqrt(s * (s - 1))
        return s - spread, s + spread, max(s + spread, phi)

    def _cells(
        self, state: Floats, ambient: Floats, passive_ambient: Floats, weights: Floats, dt: float
    ) -> _Cells:
        model, count, own = self.setup.model, len(self.setup.carried), self.setup.own
        climb, width, _, is_inner, inverse_below = weights[3:]
        is_filled = state[0] > _EMPTY * width**2
        mass, mean = state[0] * is_filled, np.where(is_filled, state / state[0], 0)
        carried = np.where(is_filled, mean[2 : 2 + count], ambient[:count])
        w = np.maximum(mean[1], _TINY)
        mixture = entrainment.mixture(self.setup, self.physics, w, carried, ambient)
        lift = entrainment.lift(self.setup, mixture, ambient) * is_filled
        weight = np.maximum(-lift, 0)

        stops = weight * climb > model.shape_factor * w**2
        creeping = np.maximum(w, _CREEP * np.sqrt(weight * width))
        drain = np.where(stops, weight / creeping * climb / model.shape_factor, w)
        w, flow = np.where(stops, creeping, w), mass * drain
        rates = entrainment.rates(
            self.setup,
            self.physics,
            mixture,
            w,
            flow,
            carried,
            ambient,
            fastest=np.minimum(drain * inverse_below, 2 / dt),
        )
        length = model.axial_dispersion * rates.radius * is_filled
        through = ~stops * np.maximum(length - width / 2, 0) / (length + width / 2)
        pace = self._speeds[2] * drain * (1 - through) / width
        spreading = np.minimum(_SPREADING * ~stops * weight / creeping, (2 / dt - pace).clip(0))
        lifting = accumulate(
            zip(through, (1 - through) * flow * lift, strict=True),
            lambda below, cell: cell[0] * below + cell[1],
            initial=0.0,
        )
        is_buoyant = (weight == 0) & (np.fromiter(lifting, float)[:-1] >= 0)

        intake = np.array([1 + 0 * w, 0 * w, *rates.intake, *passive_ambient])
        ratio = np.array([1 + 0 * w, model.shape_factor * w, *carried, *mean[2 + count :]])
        skewed = np.r_[2 : 2 + own, 2 + count : len(state)]
        ratio[skewed] += (model.buoyancy_shape_factor - 1) * (ratio - intake)[skewed]
        terms = [rates.growth, rates.acceleration, *rates.gain, *rates.growth * passive_ambient]
        below, above = (weights[[side, side + 2, *[side] * (len(state) - 2)]] for side in (0, 1))
        return _Cells(
            lower=flow * ratio - below * mass * terms,
            centre=flow * ratio,
            upper=flow * ratio + above * mass * terms,
            mean=mean,
            intake=intake,
            velocity=w,
            is_open=~stops,
            through=through,
            sharpening=~stops * is_filled * is_inner * np.maximum(1 - 2 * length / width, 0),
            engulfing=model.engulfment * rates.sine * is_buoyant * (mass * above[0] > 0),
            spreading=spreading,
            pace=float(pace.max()),
        )

    def _swept(self, cells: _Cells, inflow: Floats) -> tuple[Floats, Floats, Floats]:
        """Return G at each lower face, and at each upper one before and after any is shed."""
        leaving = cells.upper - cells.through * cells.lower + self._rises(cells, inflow)
        faces = np.zeros((len(inflow), leaving.shape[1] + 1))
        faces[:, 0] = inflow
        for i, (through, is_open) in enumerate(zip(cells.through, cells.is_open, strict=True)):
            leaving[:, i] += through * faces[:, i]
            leaving[1, i] = is_open * max(leaving[1, i], 0)
            faces[:, i + 1] = leaving[:, i] * (leaving[1, i] > 0)
        return faces[:, :-1], leaving, faces[:, 1:]

    def _rises(self, cells: _Cells, inflow: Floats) -> Floats:
        steps = np.pad(cells.lower, [(0, 0), (0, 2)]) - np.c_[inflow, cells.upper, 0 * inflow]
        jumps = np.stack([steps[:, :-2], steps[:, 1:-1], steps[:, 2:]], axis=1)
        (slow, fast, fastest), flow, w = self._speeds, cells.centre[0], cells.velocity
        contrast = np.maximum(abs(jumps[0, :2]).max(axis=0) / 2, _TINY**2)
        share = cells.sharpening * flow / np.maximum(flow, contrast)

        def rise(jump: Floats, speed: float) -> Floats:
            below, above, beyond = jump
            if not self.is_central:
                return _limited(below / 6 + above / 3, below, above)
            left = _limited((below + above) / 4, below, above)
            right = _limited((above + beyond) / 4, above, beyond)
            return left - (fastest / speed - 1) / 2 * (above - left - right)

        fast_rise = rise(jumps[1] - slow * w * jumps[0], fast)
        mass = (fast_rise - rise(jumps[1] - fast * w * jumps[0], slow)) / ((fast - slow) * w)
        wanted = share * np.array([mass, fast_rise + slow * w * mass])
        least, most = -np.maximum(cells.upper, 0) / 2, np.maximum(cells.centre, 0) / 2
        mass, thrust = np.clip(wanted, least[:2], most[:2])
        contact = self.setup.model.buoyancy_shape_factor
        carried = [
            mean * mass + share * rise(jump - mean * jumps[0], contact)
            for mean, jump in zip(cells.mean[2:], jumps[2:], strict=True)
        ]
        rises, passive = (
            np.array([mass, thrust, *carried]),
            slice(2 + len(self.setup.carried), None),
        )
        rises[passive] = np.clip(rises, least, most)[passive]
        return rises


def _limited(estimate: Floats, x: Floats, y: Floats) -> Floats:
    return np.clip(estimate, np.minimum(0, np.maximum(x, y)), np.maximum(0, np.minimum(x, y)))
