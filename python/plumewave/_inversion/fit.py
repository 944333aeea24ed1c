"""Least squares for the source in one window.

The misfits and a derivative of the source both have Student's distribution, whose heavy tails let
an outlier be ignored and a step be sharp. The heights choose the derivative: the first suits a
source that steps, and the third one that swings smoothly.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from .._base.checks import Floats
from .chain import DRAWS
from .window import Window

_GRID_ERROR = 0.004  # of a height
_FREEDOM, _SOURCE_FREEDOM = 4, 1.5  # the degrees of Student's distribution, for each
_ANCHOR = 2.0  # how far a strength that no height depends on may stray from its first estimate
_ORDERS = 1, 2, 3  # of the derivative
_ROUGHNESS = 0.05, 20  # limits to its typical size, with time in rise times
_REWEIGHTINGS = 3
_MOST_RUNS = 12  # in each stage, beside those for Jacobians
_LEADS = 0, 0.2, 0.4, 0.6  # rise times, by which a fall may come before its first estimate
_EXPLAINED = 0.9  # the RMS misfit that a fit leaves when only noise is left


@dataclass(frozen=True)
class Fit:
    levels: Floats
    draws: Floats  # (knot, draw), from the linearised problem
    distances: Floats


def fitted(window: Window) -> Fit:
    """Take cheap steps with the lagging plume's Jacobian, and measure the true one if they fail."""
    problem = _Problem(window)
    strength, jacobian = problem.solve(problem.with_timely_falls(), window.lagged_slopes)
    is_explained = np.mean(problem.misfits(strength) ** 2) < _EXPLAINED**2
    slopes = window.lagged_slopes if is_explained else window.measured_slopes
    strength, jacobian = problem.solve(strength, slopes)
    factor = np.linalg.cholesky(jacobian.T @ jacobian)
    random = np.random.default_rng(abs(int(window.knots[0])))
    noise = scipy.linalg.solve_triangular(factor.T, random.standard_normal((strength.size, DRAWS)))
    draws = window.level(strength[:, None] + noise)
    return Fit(window.level(strength), draws, window.distances(strength))


class _Problem:
    def __init__(self, window: Window) -> None:
        self.window, self.first = window, window.strength(window.levels)
        self.error = np.hypot(window.seen.spread, _GRID_ERROR * window.seen.distance)
        times = window.knots / window.rise_time
        self.derivatives = [_derivative(times, n) for n in _ORDERS if n < times.size]

    def misfits(self, strength: Floats) -> Floats:
        return self.window.seen.misfit(self.window.distances(strength)) / self.error

    def with_timely_falls(self) -> Floats:
        """Return the first estimate, with its falls brought forward as far as suits the heights.

        A top outlasts a fall of its source by more than the usual lag, and then drops at once. The
        heights that a late fall misses look like outliers, and no slope leads to them.
        """
        knots, first = self.window.knots, self.first
        ahead = (np.interp(knots + lead * self.window.rise_time, knots, first) for lead in _LEADS)
        trials = (np.minimum(first, later) for later in ahead)
        return min(
            trials, key=lambda strength: np.sum(_robust(self.misfits(strength), _FREEDOM) ** 2)
        )

    def _of_misfits(self, slopes: Floats, misfits: Floats) -> Floats:
        active = ~self.window.seen.is_bound | (misfits != 0)
        return slopes * (active / self.error)[:, None]

    def penalty(self, strength: Floats) -> Floats:
        """Return the derivative, over its typical size, that makes the heights most probable.

        The problem is linearised, and Student's density is bounded by a Gaussian of fitted width.
        """
        misfits = self.misfits(strength)
        weight = _weight(misfits, _FREEDOM)
        design = self._of_misfits(self.window.lagged_slopes(strength), misfits) * weight[:, None]
        anchor, drawn = np.eye(strength.size) / _ANCHOR**2, self.first / _ANCHOR**2
        seen, pull = design.T @ design, design.T @ (design @ strength - weight * misfits) + drawn

        def surprise(logarithm: float, derivative: Floats) -> float:
            scaled, estimate = derivative / math.exp(logarithm), strength
            for _ in range(_REWEIGHTINGS):
                weights = _weight(scaled @ estimate, _SOURCE_FREEDOM)
                prior = anchor + scaled.T @ (weights[:, None] ** 2 * scaled)
                estimate, after = _gaussian(prior + seen, pull)
            widening = _SOURCE_FREEDOM * np.sum((weights**2 - 1) / 2 - np.log(weights))
            return after - _gaussian(prior, drawn)[1] + widening

        def best(derivative: Floats) -> tuple[float, Floats]:
            found = scipy.optimize.minimize_scalar(
                surprise, args=(derivative,), bounds=np.log(_ROUGHNESS), options={"xatol": 0.1}
            )
            return found.fun, derivative / math.exp(found.x)

        return min(map(best, self.derivatives), key=lambda pair: pair[0])[1]

    def solve(self, start: Floats, slopes: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
        """Return the best strength, and the Jacobian of all the residuals there."""
        penalty = self.penalty(start)
        freedom = np.repeat([_FREEDOM, _SOURCE_FREEDOM], [self.error.size, len(penalty)])

        def residuals(change: Floats) -> Floats:
            strength = start + change
            both = np.r_[self.misfits(strength), penalty @ strength]
            return np.r_[_robust(both, freedom), (strength - self.first) / _ANCHOR]

        def jacobian(change: Floats) -> Floats:
            strength = start + change
            misfits = self.misfits(strength)
            both = np.r_[self._of_misfits(slopes(strength), misfits), penalty]
            both *= _robust_slope(np.r_[misfits, penalty @ strength], freedom)[:, None]
            return np.r_[both, np.eye(start.size) / _ANCHOR]

        low, high = self.window.bounds
        found = scipy.optimize.least_squares(
            residuals,
            np.zeros(start.size),
            jacobian,
            bounds=(np.minimum(low - start, -1e-3), np.maximum(high - start, 1e-3)),
            x_scale=2.0,
            ftol=0.02,
            xtol=None,
            max_nfev=_MOST_RUNS,
        )
        return start + found.x, found.jac


def _derivative(times: Floats, order: int) -> Floats:
    """Return the matrix whose squared product with a history integrates that derivative squared."""
    rows = np.eye(times.size)
    for _ in range(order):
        rows, widths = np.diff(rows, axis=0), np.diff(times)[:, None]
        rows, times = rows / widths, (times[1:] + times[:-1]) / 2
    return rows * np.sqrt(widths)


def _gaussian(precision: Floats, pull: Floats) -> tuple[Floats, float]:
    """Return the peak of exp(pull·x − x·precision·x/2), and −log of its integral."""
    factor = scipy.linalg.cho_factor(precision, check_finite=False)
    peak = scipy.linalg.cho_solve(factor, pull, check_finite=False)
    return peak, np.log(np.diag(factor[0])).sum() - pull @ peak / 2


def _weight(residuals: Floats, freedom: Floats | float) -> Floats:
    return 1 / np.sqrt(1 + residuals**2 / freedom)


def _robust(residuals: Floats, freedom: Floats | float) -> Floats:
    """Return what has, as half its square, the negative logarithm of Student's density."""
    return np.sign(residuals) * np.sqrt((freedom + 1) * np.log1p(residuals**2 / freedom))


def _robust_slope(residuals: Floats, freedom: Floats | float) -> Floats:
    size = np.maximum(abs(residuals), 1e-6)
    return (freedom + 1) * size / (freedom + size**2) / _robust(size, freedom)
