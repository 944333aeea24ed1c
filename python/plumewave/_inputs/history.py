"""A source's quantities on the clock of a run, and their table for the kernel."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial.polynomial import polyval

from .._base.checks import Floats
from .._base.errors import InputError
from .._core import merged, quartics
from .quantities import (
    MOST_PIECES,
    PROBES,
    Constant,
    Function,
    Harmonic,
    Quantity,
    Record,
    Step,
    as_timedelta,
)
from .source_table import SourceTable

Values = dict[str, Floats]

_SECOND = np.timedelta64(1, "s")
_NODES = np.linspace(0, 1, 5)
_BETWEEN = _NODES[1:] - 1 / 8
_SAMPLED, _POWERS = np.append(_NODES[:-1], _BETWEEN), np.vander(_BETWEEN, 5, increasing=True)
_TOLERANCE = 1e-9  # of the quartics, relative to the largest value between two breaks
_MOST_FUNCTION_PIECES = 200_000
_OFF = 1e-6  # of its peak: a quantity has fallen to zero
_DYING = 1e-2  # of its peak: a function, whose tail need never be zero, is on its way there
_FLOWS, _SIZES = ("volume_flux", "velocity"), ("radius", "width")
_BLOCK = 256  # intervals refined at once, which takes many times the memory of their table


@dataclass(frozen=True)
class Clock:
    """What the inputs' own clock reads at a run's time zero."""

    seconds: float = 0.0
    date: np.datetime64 | None = None

    @classmethod
    def starting(cls, quantities: Mapping[str, Quantity]) -> Self:
        """Start at the records' own zero or, if they begin later, as soon as all have begun."""
        records = [q for q in quantities.values() if isinstance(q, Record)]
        seconds = max([0.0, *(float(r.times[0]) for r in records if r.date is None)])
        dates = [r.date + as_timedelta(r.times[0]) for r in records if r.date is not None]
        return cls(seconds, max(dates, default=None))

    def dates(self, times: Floats) -> np.ndarray:
        """Return the dates at the increasing `times`."""
        assert self.date is not None
        dates = self.date.astype("datetime64[us]") + as_timedelta(times)
        if dates[0] < np.datetime64("1678") or dates[-1] >= np.datetime64("2262"):
            raise InputError(
                "A result can hold dates only from 1678 to 2261, but this run goes from "
                f"{dates[0].astype('M8[D]')} to {dates[-1].astype('M8[D]')}. Give the record's "
                "times in seconds."
            )
        return dates.astype("datetime64[ns]")

    def aligned(self, quantity: Quantity) -> Quantity:
        """Return a quantity as a function of the run's time."""
        if isinstance(quantity, Record):
            if quantity.date is None or self.date is None:
                return replace(quantity, times=quantity.times - self.seconds)
            return replace(quantity, times=quantity.times - (self.date - quantity.date) / _SECOND)
        if not self.seconds or isinstance(quantity, Constant):
            return quantity
        if isinstance(quantity, Step):
            return replace(quantity, time=quantity.time - self.seconds)
        if isinstance(quantity, Function):
            return replace(quantity, function=lambda time: quantity.function(time + self.seconds))
        return _UnderWay(quantity, self.seconds)


@dataclass(frozen=True)
class _UnderWay(Quantity):
    """A ramp or a sine that has gone on for some `seconds` at time zero."""

    quantity: Quantity
    seconds: float

    is_piecewise_linear = False

    def at(self, times: Floats) -> Floats:
        return self.quantity.at(times + self.seconds)

    def breaks(self, start: float, end: float) -> Floats:
        return self.quantity.breaks(start + self.seconds, end + self.seconds) - self.seconds

    def landmarks(self, duration: float) -> Floats:
        times = self.quantity.landmarks(duration) - self.seconds
        return times % self.quantity.period if isinstance(self.quantity, Harmonic) else times


def _stop_of(quantity: Quantity) -> float:
    """Return the time from which a quantity is known to be zero for good."""
    if isinstance(quantity, Record):
        size = abs(quantity.values)
        on = np.flatnonzero(size > _OFF * size.max())
        return float(np.append(quantity.times, math.inf)[on[-1] + 1]) if on.size else -math.inf
    if isinstance(quantity, Step) and quantity.after == 0:
        return quantity.time
    return -math.inf if quantity == Constant(0.0) else math.inf


class History:
    """Named quantities on one clock. `never_negative` gives, for some, why they must not be.

    `end` is that of the shortest record. `stop` is when a source's release ends for good, after
    which its records are not needed; both may be infinite.
    """

    def __init__(
        self, quantities: Mapping[str, Quantity], clock: Clock, never_negative: Mapping[str, str]
    ) -> None:
        self.quantities = {name: clock.aligned(q) for name, q in quantities.items()}
        self._never_negative = {
            n: why for n, why in never_negative.items() if quantities[n].floor < 0
        }
        self._records = {n: q for n, q in self.quantities.items() if isinstance(q, Record)}
        self.end = min((float(r.times[-1]) for r in self._records.values()), default=math.inf)

    @cached_property
    def _fluxes(self) -> list[list[str]]:
        """What a source releases, each as the quantities whose product it is."""
        names = self.quantities.keys()
        if "mass_flux" in names:
            return [["mass_flux"]]
        flow: list[str] = [n for n in (*_FLOWS, *_SIZES * ("velocity" in names)) if n in names]
        buoyancy: list[str] = [n for n in ("buoyancy_flux", "heat_release") if n in names]
        emitted = ["emission"] * ("emission" in names)
        return [factors for factors in (flow, buoyancy, emitted) if factors]

    @property
    def strengths(self) -> list[str]:
        """The names of the quantities that say how much a source releases."""
        return [name for factors in self._fluxes for name in factors]

    @cached_property
    def stop(self) -> float:
        stops = (min(_stop_of(self.quantities[n]) for n in factors) for factors in self._fluxes)
        return max(stops, default=math.inf)

    def dies_by(self, end: float) -> bool:
        """Say whether a source's release ends, looking at its functions as far as `end`."""

        def dies(quantity: Quantity) -> bool:
            if not isinstance(quantity, Function):
                return _stop_of(quantity) < math.inf
            size = abs(quantity.at(quantity.landmarks(end)))
            return bool(size[-1] <= _DYING * size.max())

        return all(any(dies(self.quantities[n]) for n in factors) for factors in self._fluxes)

    @property
    def changing(self) -> list[str]:
        """The names of the quantities that are not constant, or cannot be known to be."""

        def changes(quantity: Quantity) -> bool:
            if isinstance(quantity, Function):
                return True
            times = np.append(quantity.landmarks(0), 0)
            return bool(np.ptp([quantity.at(times), quantity.just_before(times)]))

        return [name for name, quantity in self.quantities.items() if changes(quantity)]

    def require_cover(self, start: float, end: float) -> None:
        for name, record in sorted(self._records.items(), key=lambda item: item[1].times[-1]):
            first, last = record.times[[0, -1]]
            slack = 1e-9 * (last - first)
            is_needed = self.stop > last + slack  # beyond its end
            if is_needed and start < end and last <= start + slack:
                raise InputError(
                    f"The record of {name} ends at {last:.9g} s, so nothing of it is left when the "
                    f"run begins, at {start:.9g} s. Records must overlap, and are never extended."
                )
            if start < first - slack or (is_needed and end > last + slack):
                raise InputError(
                    f"The record of {name} covers {first:.9g} to {last:.9g} s, but the run goes "
                    f"from {start:.9g} to {end:.9g} s. Shorten the run or lengthen the record: "
                    "it is never extended while the source still releases anything."
                )

    def values(self, times: Floats, *, before: bool = False) -> Values:
        """Return every quantity at `times`, or just before them."""
        values = {
            name: quantity.just_before(times) if before else quantity.at(times)
            for name, quantity in self.quantities.items()
        }
        return self._checked(values, times)

    def either_side(self, times: Floats) -> Values:
        """Return every quantity just before each of `times` and then at it."""
        column = times[:, None]
        return {name: v.ravel() for name, v in self._spliced(column, column)[0].items()}

    def _spliced(self, before: Floats, at: Floats) -> tuple[Values, Floats]:
        """Return the quantities just before some times and at others, and all those times."""
        times = np.concatenate([before, at], axis=-1)
        values = {
            name: np.concatenate([quantity.just_before(before), quantity.at(at)], axis=-1)
            for name, quantity in self.quantities.items()
        }
        return self._checked(values, times), times

    def _checked(self, values: Values, times: Floats) -> Values:
        for name, reason in self._never_negative.items():
            value = values[name]
            if (least := value.min(initial=0)) < 0:
                if least < -1e-12 * value.max():
                    raise InputError(
                        f"{name} must not be negative, but is {least:g} at "
                        f"t = {times.flat[value.argmin()]:g} s. {reason}"
                    )
                values[name] = np.maximum(value, 0)
        return values

    def landmarks(self, duration: float, horizon: float = math.inf) -> Floats:
        """Return times at and just before which the quantities show their range to `horizon`."""
        marks = [quantity.landmarks(duration) for quantity in self.quantities.values()]
        return merged(marks, 0, min(self.end, horizon))

    def table(
        self,
        channels: Callable[[Values, Floats], Floats],
        start: float,
        stops: Floats,
        *others: Floats,
    ) -> SourceTable:
        """Tabulate `channels` of the values and the times, from `start` to the last of `stops`.

        Every stop is a knot, as are any `others` between. Each interval is refined by itself, so a
        run in two parts gets the same pieces as an unbroken one.
        """
        end = max(float(stops[-1]), math.nextafter(start, math.inf))
        breaks = [quantity.breaks(start, end) for quantity in self.quantities.values()]
        knots = merged([stops, np.array([end]), *others, *breaks], start, end)

        def sample(left: Floats, right: Floats, fractions: Floats) -> Floats:
            """Return the channels just before the end of each piece, then at `fractions` of it."""
            inner = left[:, None] + (right - left)[:, None] * fractions
            return channels(*self._spliced(right[:, None], inner))

        if all(quantity.is_piecewise_linear for quantity in self.quantities.values()):
            return SourceTable(knots, quartics(sample(knots[:-1], knots[1:], _NODES[:-1])))
        if any(isinstance(quantity, Function) for quantity in self.quantities.values()):
            times = np.linspace(start, end, PROBES, endpoint=False)
            probes = times, channels(self.values(times), times)
            return _refined(sample, knots, _MOST_FUNCTION_PIECES, probes)
        parts = [
            _refined(sample, knots[first : first + _BLOCK + 1], MOST_PIECES)
            for first in range(0, knots.size - 1, _BLOCK)
        ]
        return SourceTable(
            np.concatenate([*(part.knots[:-1] for part in parts), knots[-1:]]),
            np.concatenate([part.coefficients for part in parts]),
        )


def _refined(
    sample: Callable[[Floats, Floats, Floats], Floats],
    knots: Floats,
    most: int,
    probes: tuple[Floats, Floats] | None = None,
) -> SourceTable:
    """Halve pieces until their quartics meet the tolerance between their nodes.

    They must also meet it at any `probes`, which are times with the channels at them.
    """
    left, right = knots[:-1], knots[1:]
    shortest = np.maximum(1e-10 * (right - left), 64 * np.spacing(right))
    scale = np.zeros((left.size, 1))
    starts: list[Floats] = []
    kept = []
    while left.size:
        found = sample(left, right, _SAMPLED)
        coefficients, exact = quartics(found[..., : _NODES.size]), found.T[_NODES.size :].copy()
        fitted: np.ndarray = (_POWERS @ coefficients.reshape(-1, _NODES.size).T).reshape(
            exact.shape
        )
        scale = np.maximum(scale, np.maximum(abs(exact), abs(fitted)).max(axis=0))
        error = abs(fitted - exact).max(axis=0)
        if probes:
            holder = np.searchsorted(left, probes[0], side="right") - 1
            held = (holder >= 0) & (probes[0] < right[holder])
            pieces, times, exact = holder[held], probes[0][held], probes[1][:, held].T
            fraction = (times - left[pieces]) / (right - left)[pieces]
            fitted = polyval(fraction, coefficients[pieces].T, tensor=False).T
            np.maximum.at(scale, pieces, np.maximum(abs(exact), abs(fitted)))
            np.maximum.at(error, pieces, abs(fitted - exact))
        rough = (error > _TOLERANCE * scale).any(axis=1)
        if not (starts or rough.any()):
            return SourceTable(knots, coefficients)
        jump = rough & (right - left < shortest)
        coefficients[jump, :, 1:] = 0
        split = rough & ~jump
        starts.append(left[~split])
        kept.append(coefficients[~split])
        middle = (left + right)[split] / 2
        left, right = np.c_[left[split], middle].ravel(), np.c_[middle, right[split]].ravel()
        shortest, scale = np.repeat(shortest[split], 2), np.repeat(scale[split], 2, axis=0)
        if left.size > max(most, 8 * knots.size):
            raise InputError(
                f"The source is too rough to follow near t = {left[0]:g} s. Sample it yourself "
                "and give a pair (times, values)."
            )
    order = np.argsort(np.concatenate(starts))
    return SourceTable(
        np.append(np.concatenate(starts)[order], knots[-1]), np.concatenate(kept)[order]
    )
