"""The mass released by interval and layer, which every format is written from."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Floats


class GrainClasses(NamedTuple):
    diameters: Floats
    density: float
    sphericity: float


class Pulse(NamedTuple):
    """One interval, from its lowest layer that gets anything to its highest."""

    start: int  # in s from the source term's `midnight`
    seconds: int
    edges: Floats
    masses: Floats  # in kg, on (class, layer)


@dataclass(frozen=True)
class SourceTerm:
    midnight: datetime  # in UTC, of the first day
    moments: NDArray[np.int64]  # the ends of the intervals, in s from then: whole minutes
    interval: int  # the first and the last may be shorter
    edges: Floats  # rising altitudes, or heights above the source if its own is not known
    thickness: float
    masses: Floats  # in kg, on (interval, class, layer)
    grains: GrainClasses | None  # the classes, if there are several
    latitude: float
    longitude: float
    altitude: float | None  # of the source
    ground: float  # the dispersion model's own, on the scale of `edges`

    def date(self, seconds: int) -> datetime:
        return self.midnight + timedelta(seconds=int(seconds))

    def pulses(self) -> Iterator[Pulse]:
        """Yield the intervals in which anything is released."""
        for row, masses in enumerate(self.masses):
            if (held := np.flatnonzero(masses.any(axis=0))).size:
                low, high = held[0], held[-1] + 1
                start, end = self.moments[row : row + 2].tolist()
                yield Pulse(start, end - start, self.edges[low : high + 1], masses[:, low:high])

    @property
    def common_step(self) -> int:
        """The longest time step, in s, that meets the ends of every interval and every hour."""
        return math.gcd(3600, *self.moments.tolist())


class FileTexts(NamedTuple):
    texts: tuple[str, ...]  # one for each file
    advice: str  # what the model's other inputs must then say


class Format(NamedTuple):
    name: str
    write: Callable[[SourceTerm], FileTexts]
    # A model of fallout takes all the erupted mass, by altitude. The others follow what stays up.
    has_fallout: bool = False
    companions: tuple[str, ...] = ()  # the suffixes of further files
    least_thickness: Callable[[float], float] = lambda top: 0.0  # for a cloud of that altitude
    least_interval: int = 300  # by default


@dataclass(frozen=True)
class Written:
    """What `save_emissions` wrote. Printed, it says how to set up the model."""

    paths: tuple[Path, ...]
    mass: float  # in kg
    rows: tuple[tuple[str, str], ...]

    def __repr__(self) -> str:
        lines = [f"{label}: {text}" for label, text in self.rows]
        return "\n".join([*lines, *(f"Wrote {path}" for path in self.paths)])


def joined(lines: list[str]) -> str:
    return "\n".join([*lines, ""])
