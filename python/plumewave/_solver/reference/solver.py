"""The time loop: choose a step, take it, retake it if it failed, and move the window."""

import math
from collections.abc import Callable

import numpy as np

from ..._checks import Floats
from ..._core import Description
from ..problem import Problem, Solution
from .budget import Budget
from .equations import Equations
from .frame import EDGE, Frame, is_uniform
from .gates import Gates
from .inlet import Inlet
from .step import Step, cell_widths

_BEHIND, _AHEAD = 20, 20  # the window's margins, in cells
_SETTLED = 1e-13  # the relative change in a full step below which a cell has settled


def run(
    problem: Problem,
    state: Floats,
    times: Floats,
    report: Callable[[float], None],
    description: Description | None,
) -> Solution:
    solver = _Solver(problem, state)
    states = np.empty((0 if description else times.size, *state.shape))
    for row, output in enumerate(times.tolist()):
        while solver.time < output:
            solver.advance(output)
            report(solver.time)
        if description:
            solver.describe(description)
        else:
            states[row] = solver.state
    return Solution(
        states=states, memory=None, steps=solver.steps, cell_updates=solver.cell_updates, leaps=0
    )


class _Solver:
    def __init__(self, problem: Problem, state: Floats) -> None:
        self.problem, self.state = problem, state.copy()
        self.equations = Equations(problem.shape_factor, problem.buoyancy_shape_factor)
        self.width = cell_widths(problem)
        self.time = float(problem.source.knots[0])
        self.window = slice(0, self.width.size)
        self.budget = Budget(problem) if problem.ambient else None
        self.speed = 0.0  # of the plume that left any remnants
        self.has_top = False  # whether anything has been able to stop the plume
        self.steps = self.cell_updates = 0

    def gates(self) -> Gates | None:
        return Gates(self.problem, self.equations, self.state, self.time) if self.budget else None

    def describe(self, description: Description) -> None:
        gates, budget, ambient = self.gates(), self.budget, self.problem.ambient
        assert gates and budget and ambient
        layers = ambient.layers(self.time)
        totals, is_open = np.array(budget.totals()), gates.open.astype(float)
        description.add(self.state, totals, budget.detrained, is_open, layers.bounds, layers.n)

    def advance(self, output: float) -> None:
        problem, gates = self.problem, self.gates()
        now = Inlet(problem, self.equations, self.time, 0)
        end = min(output, now.piece_end)
        constant = now.is_constant and not (problem.ambient and problem.ambient.varies)
        if gates:
            self.window = slice(0, min(gates.extent + _AHEAD, self.width.size))
        elif not (constant and np.allclose(self.state[:, 0], now.state, rtol=1e-11, atol=0)):
            self.window = slice(0, self.window.stop)

        frame, natural = self._choose_step(gates, end - self.time)
        step = self._take_step(gates, frame)
        # A step cut very short says too little about which cells have settled.
        fraction = 1 if math.isinf(natural) else min(step.dt / natural, 1)
        changed = np.flatnonzero(_differs(self.state, step.after, _SETTLED * fraction))
        self.state = step.after
        settled = problem.skip_settled and constant and fraction >= 0.01 and not changed.size
        if self.budget and step.remnants:
            self.speed = step.remnants.plume_speed(self.speed)
            self.has_top = self.has_top or step.remnants.has_top
            stalled, fed = step.remnants.finished(self.state, self.speed * self.has_top)
            settled = settled and not stalled.any()
            self.budget.remove(self.state, stalled, fed)
            self.budget.add(step, (end - self.time) / step.dt if settled else 1)
        elif problem.skip_settled:
            first, last = changed[[0, -1]] if changed.size else (0, 0)
            if fraction < 0.01:
                first, last = self.window.start, self.window.stop
            self.window = slice(max(first - _BEHIND, 0), min(last + _AHEAD, self.width.size))
        self.time = end if settled or step.dt >= end - self.time else self.time + step.dt

    def _choose_step(self, gates: Gates | None, remaining: float) -> tuple[Frame, float]:
        """Return the step in its frame, and the step that the CFL number alone allows."""
        cfl, equations = self.problem.cfl, self.equations
        crossing = (self.state[1] / (self.state[0] * self.width))[self.window]
        rate = equations.fastest * float(crossing.max())  # cells crossed in unit time
        frequency = 2 * gates.frequency if gates else 0
        if rate > 0:
            rate = max(rate, frequency)
        while True:
            dt = remaining if remaining * rate <= cfl * (1 + 1e-9) else cfl / rate
            inlet = Inlet(self.problem, equations, self.time, dt)
            entering = max(inlet.speed / self.width[0], frequency) if inlet.speed > 0 else 0
            if entering * dt <= 1.1 * cfl:
                break
            rate = entering

        natural = cfl / rate if rate else math.inf
        may_move = not gates and self.problem.scheme == "upwind" and self.width.size >= EDGE
        if not (may_move and inlet.is_constant and crossing.min() > 0):
            return Frame(dt), natural
        if not is_uniform(self.state[:, :EDGE], inlet.state[1]):
            return Frame(dt), natural
        slow = equations.slowest * float(crossing.min())
        may_outrun = is_uniform(self.state[:, -EDGE:], self.state[1, -1])
        return Frame.choose(slow, rate, cfl, remaining, may_outrun), natural

    def _take_step(self, gates: Gates | None, frame: Frame) -> Step:
        """Retake the step at half the length if the fluid outran it or lost its positive area."""
        problem, equations, window = self.problem, self.equations, self.window
        while self.time + frame.dt > self.time:
            inlet = Inlet(problem, equations, self.time, frame.dt)
            if gates and problem.source.is_vent and not gates.admit(inlet.state):
                inlet.is_open = False
            step = Step(problem, equations, self.state, window, inlet, gates, self.time, frame)
            self.cell_updates += int(window.stop - window.start)
            a, q, _ = step.advanced
            if np.isfinite(step.advanced).all() and a.min() > 0:
                crossed = equations.fastest * np.max(q / (a * self.width[window])) * frame.dt
                most = 1.02 * frame.shift if frame.outruns else 1.25 * problem.cfl + frame.shift
                if crossed <= most:
                    self.steps += 1
                    return step
            frame = Frame(frame.dt / 2)
        fastest = np.argmax(self.state[1] / (self.state[0] * self.width))
        raise FloatingPointError(
            "the time step shrank to nothing", self.time, problem.centres[fastest]
        )


def _differs(before: Floats, after: Floats, tolerance: float) -> np.ndarray:
    a, q, g = after
    return np.any(abs(after - before) > tolerance * np.array([a, q, abs(g) + q * q / a]), axis=0)
