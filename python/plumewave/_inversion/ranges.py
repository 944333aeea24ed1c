"""The ranges of the source and of its total, with the model's own error."""

import math
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Self

import numpy as np
import scipy

from .._base.checks import Floats, between
from .._base.errors import collecting_warnings
from .._inputs.ambient import Ambient
from .._inputs.source import Source
from .chain import TAIL, Posterior
from .knots import Knots
from .observations import Observations
from .response import Response
from .workers import Workers

ENTRAINMENT_ERROR = 0.2
_CORRELATION_TIME = 60 * 3600.0  # of the scatter that does not persist

_DEVIATIONS = NormalDist().inv_cdf(1 - TAIL)
# In the logarithm of a coefficient, each way. It spans the range, since a slope would be far too
# steep where the top lingers, as at the tropopause.
_CHANGE = _DEVIATIONS * ENTRAINMENT_ERROR
# The tables with changed coefficients only set a range, so they have fewer times and levels.
_MOST_ROWS, _LEVEL_STEP = 64, 0.2


@dataclass(frozen=True)
class Ranged:
    estimate: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class Doubts:
    """The model's own errors, named as the arguments of `invert`."""

    entrainment_error: float
    scatter: float
    persistence: float

    @classmethod
    def of(
        cls,
        source: Source,
        ambient: Ambient,
        entrainment_error: float,
        scatter: float | None,
        persistence: float | None,
    ) -> Self:
        is_assumed = ambient.description.startswith("standard atmosphere")
        is_assumed |= ambient.state is None or ambient.wind is None
        usual = source.usual_scatter(in_assumed_air=is_assumed)
        return cls(
            between("entrainment_error", entrainment_error, 0, 1),
            between("scatter", usual[0] if scatter is None else scatter, 0, 5),
            between("persistence", usual[1] if persistence is None else persistence, 0, 1),
        )

    def scatter_of_total(self, times: Floats, amounts: Floats) -> Floats:
        """Return the scatter of the running sum of `amounts`, which come evenly between `times`.

        The part that does not last is correlated as exp(−|t − t′|/T). Its double integral is taken
        step by step, with `remembered` the earlier amounts, each weighted so.
        """
        steps = np.maximum(np.diff(times) / _CORRELATION_TIME, 1e-6)
        mean_weights = -np.expm1(-steps) / steps
        variances, remembered = 2 * amounts**2 * (1 - mean_weights) / steps, 0.0
        for k, weighted in enumerate(amounts * mean_weights):
            variances[k] += 2 * weighted * remembered
            remembered = remembered * math.exp(-steps[k]) + weighted
        passing = variances.cumsum() / amounts.cumsum() ** 2
        return self.scatter * np.sqrt(self.persistence + (1 - self.persistence) * passing)


def model_errors(
    response: Response, times: Floats, levels: Floats, doubts: Doubts, pool: Workers
) -> Floats:
    """Return the change of each level for a standard deviation of each cause of error.

    The scatter is the first. The others are the same throughout, so they do not average away.
    """
    plume, entrainment_error = response.unknown.plume, doubts.entrainment_error
    errors = [np.full(times.size, doubts.scatter)]
    rows = np.unique(np.linspace(0, response.times.size - 1, _MOST_ROWS).astype(int))
    stride = max(2, int(_LEVEL_STEP / (response.levels[1] - response.levels[0])))
    table = response.observed, response.times[rows], response.levels[::-stride][::-1], pool
    usual = replace(response, times=response.times[rows], distances=response.distances[rows])
    # Where the height has stopped growing, the effect is that of the last level at which it grew.
    distances = np.minimum(usual.at(times, levels), 0.95 * usual.at(times, levels + np.inf))
    distances = np.maximum(distances, 1.2 * usual.at(times, levels - np.inf))

    def levels_with(name: str, change: float) -> Floats:
        constant = {name: getattr(plume.model, name) * math.exp(change)}
        with collecting_warnings():  # the user has had them from the model itself
            changed = response.unknown.with_model(replace(plume.model, **constant))
        return Response.on(changed, *table).level_of(times, distances)

    if entrainment_error:
        for name in ("entrainment", "wind_entrainment")[: 1 + plume.setup.leaning]:
            effect = levels_with(name, _CHANGE) - levels_with(name, -_CHANGE)
            errors.append(effect * entrainment_error / (2 * _CHANGE))
    return np.array(errors)


def widened(centre: Floats, lower: Floats, upper: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """Add independent normal `errors`, along the first axis, to each side of a range."""
    added = _DEVIATIONS * np.sqrt((errors**2).sum(axis=0))
    return centre - np.hypot(centre - lower, added), centre + np.hypot(upper - centre, added)


def source_range(response: Response, knots: Knots, found: Posterior, errors: Floats) -> Ranged:
    unknown = response.unknown
    median, lower, upper = (
        unknown.between(knots.outputs, knots.times, levels)
        for levels in (found.median, found.lower, found.upper)
    )
    ends = unknown.value(np.array(widened(median, lower, upper, errors)))
    return Ranged(unknown.value(median), *np.sort(ends, axis=0))


def steady_range(response: Response, seen: Observations, errors: Floats) -> Ranged:
    """Return the source of the steady plume of each height, and its range."""
    median, lower, upper = (
        response.level_of(seen.times, seen.distance + side * _DEVIATIONS * seen.spread)
        for side in (0, -1, 1)
    )
    ends = response.unknown.value(np.array(widened(median, lower, upper, errors)))
    return Ranged(response.unknown.value(median), *np.sort(ends, axis=0))


def running_total(
    response: Response, knots: Knots, found: Posterior, errors: Floats, doubts: Doubts
) -> Ranged:
    """The estimate is the integral of the source's, and the range is that of drawn histories."""
    unknown, times = response.unknown, knots.outputs

    def integral(values: Floats, over: Floats = times) -> Floats:
        return scipy.integrate.cumulative_trapezoid(values, over, initial=0)

    size = np.exp(unknown.sense * unknown.between(times, knots.times, found.median))
    estimate = integral(size)[1:]
    totals = np.empty((found.draws.shape[1], times.size - 1), np.float32)
    nodes = np.union1d(times, knots.times[knots.times > times[0]])
    ends = np.searchsorted(nodes, times[1:])
    for total, draw in zip(totals, found.draws.T, strict=True):
        sizes = np.interp(nodes, knots.times, np.exp(unknown.sense * draw.astype(float)))
        total[:] = np.log(integral(sizes, nodes)[ends] / estimate)
    lower, median, upper = np.quantile(totals, (TAIL, 0.5, 1 - TAIL), axis=0)
    errors = integral(errors * size)[:, 1:] / estimate
    errors[0] = doubts.scatter_of_total(times, np.diff(estimate, prepend=0))
    lower, upper = widened(median, lower, upper, errors)
    factors = np.exp([np.zeros(estimate.size), np.minimum(lower, 0), np.maximum(upper, 0)])
    amounts = unknown.base * (times[1:] - times[0]) + unknown.scale * estimate * factors
    amounts = np.pad(amounts, ((0, 0), (1, 0)))
    return Ranged(amounts[0], *np.sort(amounts[1:], axis=0))
