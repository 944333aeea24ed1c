"""The quantity that is looked for, in a source whose others are known."""

import copy
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .._base.checks import Floats, one_of
from .._base.errors import collecting_warnings
from .._column.plume import Plume, history_of
from .._inputs.ambient import Ambient
from .._inputs.history import Clock
from .._inputs.model import Model
from .._inputs.quantities import Constant, Record
from .._inputs.source import Source
from .._kernel import Readings

_BY_DEFAULT = (
    *("mass_flux", "volume_flux"),
    *("buoyancy_flux", "heat_release", "reduced_gravity", "density", "temperature"),
)


def name_of_unknown(source: Source, unknown: str | None) -> str:
    names = list(source.quantities)
    if unknown is None:
        return next(name for name in _BY_DEFAULT if name in names)
    return one_of("unknown, a quantity that the source is given,", unknown, names)


@dataclass(frozen=True)
class Unknown:
    """Its value at the level x is `base` + `scale` exp(`sense` x). Level 0 is the user's guess.

    `sense` is 1 or −1, so that higher levels give higher plumes.
    """

    name: str
    plume: Plume  # at level 0
    base: float
    scale: float
    sense: float = 1.0

    @classmethod
    def of(cls, name: str, source: Source, ambient: Ambient, model: Model, times: Record) -> Self:
        """The clock is that of `times`."""
        given, end = source.quantities[name], max(float(times.times[-1]), 0)
        moments = np.append(given.landmarks(end), 0)
        values = np.append(given.at(moments), given.just_before(moments))
        guess = float(values[abs(values).argmax()])
        has_base = name in source.relative_quantities
        if not (guess or has_base):
            guess = 0.1 if name == "external_water" else 1.0
        source = source.with_quantity(name, Constant(guess))
        span = min(float(times.times[0]), 0) - 3600, end  # knots come before the first height
        plume = Plume(source, ambient, model, Clock(0.0, times.date), end, span=span)
        base = _neutral_value(plume, name, guess) if has_base else 0.0
        return cls(name, plume, base, guess - base or 1.0)

    def value(self, level: Floats) -> Floats:
        return self.base + self.scale * np.exp(self.sense * level)

    def level(self, value: Floats) -> Floats:
        return self.sense * np.log((value - self.base) / self.scale)

    def between(self, times: Floats, knots: Floats, levels: Floats) -> Floats:
        """Return the levels at `times` of a value that is linear between `knots`."""
        return self.sense * np.log(np.interp(times, knots, np.exp(self.sense * levels)))

    def steady(self, levels: Floats, times: Floats, height: float, via: ArrayLike = ()) -> Readings:
        """Return the steady plume of each of `levels` at its time, by way of the heights `via`."""
        values = self.plume.history.values(times) | {self.name: self.value(levels)}
        with collecting_warnings():  # these values are trials, and not the user's
            channels = self.plume.channels(values, times).T
        known = self.plume.around.times
        return self.plume.steady((channels, np.clip(times, known[0], known[-1])), height, via)

    def with_model(self, model: Model) -> Self:
        source, around, clock = self.plume.source, self.plume.around, self.plume.clock
        return replace(self, plume=Plume(source, around.ambient, model, clock, 0, span=around.span))

    def following(self, knots: Floats, levels: Floats) -> Plume:
        """Return the plume whose unknown has these levels, without tabulating its ambient anew."""
        plume = copy.copy(self.plume)
        plume.source = plume.source.with_quantity(self.name, Record(knots, self.value(levels)))
        plume.history = history_of(plume.source, plume.clock)
        return plume


def _neutral_value(plume: Plume, name: str, guess: float) -> float:
    """Return the density or temperature at which a vent has no buoyancy, by the secant method."""
    times = plume.landmarks[[plume.fluxes["volume_flux"].argmax()]]
    values = plume.history.values(times)

    def buoyancy(value: float) -> float:
        fluxes = plume.physics.fluxes(values | {name: np.array([value])}, times)
        return float(fluxes["buoyancy_flux"][0])

    try:
        return float(scipy.optimize.newton(buoyancy, guess, x1=guess - 1e-3, tol=1e-8))
    except (RuntimeError, ValueError):
        return 0.0  # as for fresh water in the sea, which is light at any temperature
