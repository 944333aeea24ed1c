"""Work-precision curves: the time and the error of a method on finer and finer grids."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, field

from .methods import Method
from .problems import Problem
from .timing import sample

PAPER_DX = 0.01
# Each rung of the ladder has √2 times the cells of the last, and so about twice the work.
_RUNGS = [PAPER_DX * 2 ** (k / 2) for k in range(10, -10, -1)]


@dataclass
class Point:
    dx: float
    cells: int
    error: float
    seconds: float


@dataclass
class Curve:
    problem: Problem
    method: Method
    points: list[Point] = field(default_factory=list)

    def call(self, point: Point) -> Callable[[], object]:
        return functools.partial(self.method.solve, self.problem, point.cells)

    def add(self, dx: float, shortest: float) -> Point:
        lower, upper = self.problem.domain
        cells = round((upper - lower) / dx)
        times, errors = [], []
        for more in range(self.problem.alignments):
            solve = functools.partial(self.method.solve, self.problem, cells + more)
            seconds, flux = sample(solve, shortest / self.problem.alignments)
            times.append(seconds)
            errors.append(self.problem.error(flux, self.method.averaged))
        self.points.append(Point(dx, cells, sum(errors) / len(errors), min(times)))
        return self.points[-1]

    def refine(
        self, shortest: float, *, error: float = 0, dx: float = 0, seconds: float = math.inf
    ) -> None:
        """Go on to finer grids until one has this `error` or `dx`, or takes these `seconds`."""
        if not self.points:
            self.method.solve(self.problem, 20)  # whatever compiles on first use does so untimed
        for rung in _RUNGS[len(self.points) :]:
            if len(self.points) > 1:
                last = self.points[-1]
                if last.error <= error or last.dx <= dx or last.seconds >= seconds:
                    return
            self.add(rung, shortest)

    def at(self, dx: float) -> Point:
        return min(self.points, key=lambda point: abs(point.dx - dx))

    def reaches(self, error: float) -> bool:
        return self.points[-1].error <= error

    def around(self, error: float) -> list[Point]:
        """Return the points on either side of the last crossing of `error`, or the nearest."""
        above = [i for i, point in enumerate(self.points) if not point.error <= error]
        if not above:
            return self.points[:1]
        first = min(above[-1], len(self.points) - 2)
        return self.points[first : first + 2]

    def seconds_to(self, error: float) -> float:
        """Interpolate, or extrapolate, log time against log error."""
        coarse, *finer = self.around(error)
        if not finer:
            return coarse.seconds
        if not finer[0].error < coarse.error:
            return math.inf
        share = math.log(coarse.error / error) / math.log(coarse.error / finer[0].error)
        return coarse.seconds * (finer[0].seconds / coarse.seconds) ** share
