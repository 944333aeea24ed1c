"""The paper's problems, their exact solutions, and the error of an approximation to them."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline

import plumewave as pw

from .peers import spectral

Floats = NDArray[np.float64]

SHAPE_FACTOR = 1.1


class Problem(ABC):
    """A disturbance of the steady plume (1, 1, 1), under a constant source."""

    name: str
    title: str
    domain: tuple[float, float]
    end: float
    source: float
    # The error at a shock depends on where in its cell the shock ends up. This many grids, each
    # with a cell more than the last, even that out.
    alignments = 1

    @property
    def inflow(self) -> Floats:
        return np.cbrt(self.source) ** np.arange(3)

    def faces(self, cells: int) -> Floats:
        return np.linspace(*self.domain, cells + 1)

    @abstractmethod
    def fluxes(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the ratios (Q, M, F) at t = 0."""

    @abstractmethod
    def exact(self, cells: int, averaged: bool) -> Floats:
        """Return Q − 1 at the end, for a method that does or does not hold cell averages."""

    def state(self, x: Floats) -> Floats:
        """Return (a, q, g) at t = 0."""
        q, m, f = self.fluxes(x)
        return np.array([q * q / m, q, f * q / m])

    def initial(self, cells: int, averaged: bool) -> Floats:
        return _on_cells(self.state, self.faces(cells), averaged)

    def error(self, volume_flux: Floats, averaged: bool) -> float:
        """Return the relative L1 error of Q − 1."""
        exact = self.exact(volume_flux.size, averaged)
        return float(np.abs(volume_flux - 1 - exact).sum() / np.abs(exact).sum())


def _on_cells(function: Callable[[Floats], Floats], faces: Floats, averaged: bool) -> Floats:
    """Return the values at the centres, which are the one-point Gauss rule, or the averages."""
    nodes, weights = np.polynomial.legendre.leggauss(5 if averaged else 1)
    centres, half = (faces[1:] + faces[:-1]) / 2, np.diff(faces) / 2
    return np.tensordot(weights / 2, [function(centres + node * half) for node in nodes], 1)


@dataclass(eq=False)
class Pulse(Problem):
    """The Gaussian disturbance of the momentum flux. The reference has `points` Fourier points."""

    points: int = 1536
    name = "pulse"
    title = "Gaussian pulse"
    domain = (1.0, 101.0)
    end = 40.0
    source = 1.0
    centre = 5.0

    def fluxes(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        steady = np.ones_like(x)
        return steady, 1 + 0.01 * np.exp(-10 * (x - self.centre) ** 2), steady

    @functools.cached_property
    def _reference(self) -> CubicSpline:
        return spectral.volume_flux(self.state, self.centre, self.end, SHAPE_FACTOR, self.points)

    def exact(self, cells: int, averaged: bool) -> Floats:
        def inside(x: Floats) -> Floats:
            return np.nan_to_num(self._reference(x, extrapolate=False))

        return _on_cells(inside, self.faces(cells), averaged)


class Step(Problem):
    """The source changes from 1 to 1/`ratio` at t = 0; `end` is the paper's last time."""

    domain = (0.0, 40.0)
    alignments = 5

    def __init__(self, ratio: float, end: float) -> None:
        self.ratio, self.end, self.source = ratio, end, 1 / ratio
        self.name, self.title = f"step-{ratio:g}", f"Step with ratio {ratio:g}"

    def fluxes(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        return np.ones_like(x), np.ones_like(x), np.ones_like(x)

    @functools.cached_property
    def _integral(self) -> tuple[Floats, Any]:
        """Return x and ∫ (Q − 1) dx, from the similarity solution, whose η is x/(u t)."""
        u = self.inflow[1]
        solution = pw.similarity.solve(self.ratio, SHAPE_FACTOR)
        features = (solution.rear, solution.contact, solution.shock, solution.front)
        sides = np.outer([at for at in features if at], [1 - 1e-9, 1 + 1e-9])
        eta = np.union1d(np.linspace(solution.rear, solution.front, 20_001)[1:-1], sides)
        eta = np.r_[0, eta, self.domain[1] / (u * self.end)]
        x, excess = eta * u * self.end, u * solution.profile(eta).volume_flux.data - 1
        return x, cumulative_trapezoid(excess, x, initial=0)

    def exact(self, cells: int, averaged: bool) -> Floats:
        """Return cell averages for all: a captured shock has no meaningful point value."""
        faces = self.faces(cells)
        return np.diff(np.interp(faces, *self._integral)) / np.diff(faces)


PULSE = Pulse()
INCREASE = Step(0.05, end=9.9)
DECREASE = Step(20, end=19.5)
