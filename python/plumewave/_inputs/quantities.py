"""The ways in which one quantity of a source can depend on time."""

import functools
import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, ParamSpec

import numpy as np

from .._base.checks import Floats, finite, plain, positive
from .._base.conversion import carried_units
from .._base.errors import InputError

_P = ParamSpec("_P")

MOST_PIECES = 20_000_000
PROBES = 4096  # of a function over a run, so that its short events are found
# Of the arguments of `step`, `ramp` and `harmonic` that are not in the quantity's own units.
SHAPING_UNITS = {"at": "s", "period": "s", "exponent": "1"}
_JUMP = 1e-6  # the length of a jump in a record, over its shortest interval


class Quantity(ABC):
    """A function of the run's time, in seconds."""

    is_piecewise_linear = True
    _sizes: ClassVar[tuple[str, ...]] = ()  # its fields that are in its own units

    @property
    def floor(self) -> float:
        """A value that it never goes below, if one is known without a search."""
        return -math.inf

    @abstractmethod
    def at(self, times: Floats) -> Floats:
        """Return the values at `times`; at a jump, the later one."""

    def just_before(self, times: Floats) -> Floats:
        """Return the values at `times`; at a jump, the earlier one."""
        return self.at(times)

    def breaks(self, start: float, end: float) -> Floats:
        """Return times, at least those from `start` to `end`, that no step may cross."""
        return np.empty(0)

    def landmarks(self, duration: float) -> Floats:
        """Return times at and just before which the quantity shows its whole range.

        They do not depend on `duration` where that can be helped, so that a run in two parts
        gets the same grid as an unbroken one.
        """
        return np.empty(0)

    def scaled(self: Any, factor: float) -> "Quantity":
        """Return this quantity times a positive number."""
        found: Quantity = replace(self, **{n: factor * getattr(self, n) for n in self._sizes})
        return found

    def extremes(self) -> Floats:
        """Return values among which are the least and the greatest, unless it is a `Function`."""
        times = np.append(self.landmarks(0), 0)
        return np.append(self.at(times), self.just_before(times))


@dataclass(frozen=True, repr=False)
class Constant(Quantity):
    value: float

    _sizes = ("value",)

    @property
    def floor(self) -> float:
        return self.value

    def at(self, times: Floats) -> Floats:
        return np.full(times.shape, self.value)

    def __repr__(self) -> str:
        return f"{self.value:g}"


@dataclass(frozen=True, repr=False)
class Step(Quantity):
    before: float
    after: float
    time: float

    _sizes = ("before", "after")

    @property
    def floor(self) -> float:
        return min(self.before, self.after)

    def at(self, times: Floats) -> Floats:
        return self._switched(times >= self.time)

    def just_before(self, times: Floats) -> Floats:
        return self._switched(times > self.time)

    def _switched(self, is_after: np.ndarray) -> Floats:
        return np.array([self.before, self.after]).take(is_after)

    def breaks(self, start: float, end: float) -> Floats:
        return np.array([self.time])

    def landmarks(self, duration: float) -> Floats:
        return np.array([self.time])

    def __repr__(self) -> str:
        return f"step({self.before:g}, {self.after:g}, at={self.time:g})"


@dataclass(frozen=True, repr=False)
class Harmonic(Quantity):
    mean: float
    amplitude: float
    period: float

    is_piecewise_linear = False
    _sizes = ("mean", "amplitude")

    def at(self, times: Floats) -> Floats:
        return self.mean + self.amplitude * np.sin(2 * np.pi / self.period * times)

    def breaks(self, start: float, end: float) -> Floats:
        quarter = self.period / 4
        if (end - start) / quarter > MOST_PIECES / 20:
            raise InputError(
                f"The run lasts {(end - start) / self.period:.3g} periods of the harmonic source, "
                f"and the limit is {MOST_PIECES // 80:,}. Shorten the run, or use the mean."
            )
        return (
            np.arange(math.ceil(start / quarter), math.ceil(end / quarter), dtype=float) * quarter
        )

    def landmarks(self, duration: float) -> Floats:
        return self.period / 4 * np.arange(4, dtype=np.float64)

    def __repr__(self) -> str:
        return f"harmonic({self.mean:g}, {self.amplitude:g}, period={self.period:g})"


@dataclass(frozen=True, repr=False)
class Ramp(Quantity):
    peak: float
    time: float
    exponent: float

    is_piecewise_linear = False
    _sizes = ("peak",)

    def at(self, times: Floats) -> Floats:
        return self.peak * np.clip(times / self.time, 0, 1) ** self.exponent

    def breaks(self, start: float, end: float) -> Floats:
        return np.array([self.time])

    def landmarks(self, duration: float) -> Floats:
        return self.time * np.array([0.5, 1])

    def __repr__(self) -> str:
        return f"ramp({self.peak:g}, at={self.time:g}, exponent={self.exponent:g})"


@dataclass(frozen=True, repr=False)
class Function(Quantity):
    name: str
    function: Callable[[float], float]
    factor: float = 1.0

    is_piecewise_linear = False
    _sizes = ("factor",)

    def at(self, times: Floats) -> Floats:
        values = [self._value(time) for time in times.ravel().tolist()]
        return np.array(values, dtype=np.float64).reshape(times.shape)

    def just_before(self, times: Floats) -> Floats:
        earlier = [self._earlier_value(time) for time in times.ravel().tolist()]
        return np.array(earlier, dtype=np.float64).reshape(times.shape)

    def _value(self, time: float) -> float:
        value = self.function(time)
        if isinstance(value, float) and math.isfinite(value):
            return self.factor * value
        number = float(value) if isinstance(value, bool | np.bool_) else value
        return self.factor * finite(f"{self.name} at t = {time:g} s", number)

    def _earlier_value(self, time: float) -> float:
        # A function such as √t, or an interpolant, need not exist before the start.
        if time != 0:
            return self._value(math.nextafter(time, -math.inf))
        try:
            with np.errstate(all="ignore"):
                value = self._value(-math.ulp(0.0))
        except (ArithmeticError, ValueError, LookupError):
            return self._value(0.0)
        return value if abs(value) > 1e-300 else 0.0

    def landmarks(self, duration: float) -> Floats:
        return np.linspace(0, duration, PROBES + 1)

    def __repr__(self) -> str:
        return f"the function {getattr(self.function, '__name__', 'given')}"


@dataclass(frozen=True, repr=False, eq=False)
class Record(Quantity):
    """Samples joined by straight lines. `date`, if any, is that of time zero."""

    times: Floats
    values: Floats
    date: np.datetime64 | None = None

    _sizes = ("values",)

    def at(self, times: Floats) -> Floats:
        return np.interp(times, self.times, self.values)

    def breaks(self, start: float, end: float) -> Floats:
        return self.times

    def landmarks(self, duration: float) -> Floats:
        return self.times

    def __repr__(self) -> str:
        return (
            f"a record of {self.times.size:,} samples over {np.ptp(self.times):g} s, "
            f"from {self.values.min():g} to {self.values.max():g}"
        )


@dataclass(frozen=True)
class WithUnits(Quantity):
    """A `step` or the like whose arguments carry units, until a source says what it measures."""

    make: Callable[..., Quantity]
    arguments: dict[str, Any]

    def in_units(self, name: str, units: str) -> Quantity:
        """Return the quantity `name`, in `units`."""
        return self.make(**{
            key: plain(key, value, SHAPING_UNITS[key])
            if key in SHAPING_UNITS
            else plain(f"{key} of {name}", value, units, difference=key == "amplitude")
            for key, value in self.arguments.items()
        })  # fmt: skip

    def at(self, times: Floats) -> Floats:
        raise InputError("A quantity with units has no values until it is given to a source.")


def accepts_units(make: Callable[_P, Quantity]) -> Callable[_P, Quantity]:
    """Let the arguments of a function that makes a quantity carry units."""

    @functools.wraps(make)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> Quantity:
        if any(map(carried_units, (*args, *kwargs.values()))):
            return WithUnits(wrapper, inspect.signature(make).bind(*args, **kwargs).arguments)
        return make(*args, **kwargs)

    return wrapper


def as_timedelta(seconds: Floats | float) -> np.ndarray:
    return np.round(np.multiply(seconds, 1e6)).astype("timedelta64[us]")


def open_jumps(times: Floats) -> Floats:
    """Delay the second of two equal times by an instant, so that a record jumps there."""
    steps = np.diff(times)
    if not (steps > 0).any():
        return times
    instant = np.maximum(_JUMP * steps[steps > 0].min(), 2 * np.abs(np.spacing(times)))
    return times + instant * np.append(False, steps == 0)


@accepts_units
def step(before: float, after: float, at: float = 0) -> Quantity:
    """Return a source quantity that jumps from `before` to `after` at the time `at`, in seconds."""
    return Step(finite("before", before), finite("after", after), finite("at", at))


@accepts_units
def harmonic(mean: float, amplitude: float, period: float) -> Quantity:
    """Return the source quantity mean + amplitude sin(2πt / period), with t in seconds."""
    return Harmonic(
        finite("mean", mean), finite("amplitude", amplitude), positive("period", period)
    )


@accepts_units
def ramp(peak: float, at: float, exponent: float = 1) -> Quantity:
    """Return the source quantity peak (t/at)^exponent, which stays at `peak` after `at` seconds.

    A design fire that grows as t² has the exponent 2.
    """
    return Ramp(finite("peak", peak), positive("at", at), positive("exponent", exponent))
