"""What is handed to the C++ core and what comes back: see cpp/include/plumewave/column.hpp."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from . import _core
from ._base.checks import Floats
from ._base.errors import InputError, SolverError
from ._base.turns import turn
from ._inputs.model import Model
from ._inputs.outlet import Section
from ._inputs.source_table import SourceTable

# In the order of the header's enumerations. Mass is volume for a Boussinesq fluid.
PROFILES = (
    *("radius", "velocity", "reduced_gravity", "volume_flux", "momentum_flux", "buoyancy_flux"),
    *("mass_flux", "temperature", "melt_rate", "melting", "dilution"),
)
HEIGHTS = (
    *("top_height", "peak_top_height", "fed_top_height", "edge_height"),
    *("neutral_height", "intrusion_height"),
)
MEASURES = (
    *(*HEIGHTS, "trap_dilution", "collapsed", "end_east", "end_north", "rise_time"),
    *("initial_dilution", "minimum_dilution", "initial_height"),
    *("initial_east", "initial_north", "initial_radius"),
    *("least_temperature", "fastest_melt_rate", "fastest_melt_height", "total_melt"),
    *("layer_foot", "layer_mean", "layer_inflow"),
    *("head_mean", "head_tracer", "head_dose", "inlet_speed"),
    *("stored_mass", "escaped_mass", "escaped_tracer", "time_leapt"),
)
LEANING = ("eastward", "northward", "east", "north")  # carried after the fluid's own quantities
TOTALS = ("stored", "released", "entrained", "detrained", "escaped")
TALLIES = ("detrained", "detrained_buoyancy", "entrained", "intruded")

_OVERFLOW = (
    "The plume's fluxes leave the range of floating-point numbers. Check that the source, the "
    "ambient and the height are in SI units."
)


@dataclass(frozen=True, kw_only=True)
class Setup:
    """A plume's physics and its ambient."""

    fluid: str
    constants: Floats
    carried: tuple[str, ...]
    passive: tuple[str, ...]  # the first is "tracer", which marks the source's fluid
    leaning: bool
    model: Model
    drag: float
    section: Section
    up: float
    direction: tuple[float, float, float]
    is_pure: bool
    may_be_point: bool
    times: Floats
    levels: Floats
    ambient: Floats  # (time, level, each carried quantity, the fluid's fields, and any stirring)
    flame_buoyancy: float = 0.0
    has_origin: bool = False  # a point source's second channel is the depth of its virtual origin
    settling: Floats | None = None  # (level, passive)
    tallied: tuple[str, ...] = ()  # slots of which "gained_" and "intruded_" are kept by cell
    has_near_field: bool = False
    bed: float = 0.0

    @property
    def own(self) -> int:
        """How many of the carried quantities are the fluid's."""
        return len(self.carried) - len(LEANING) * self.leaning

    @cached_property
    def slots(self) -> tuple[str, ...]:
        return ("mass", "momentum", *self.carried, *self.passive)

    @cached_property
    def tallies(self) -> tuple[str, ...]:
        more = (f"{kind}_{name}" for name in self.tallied for kind in ("gained", "intruded"))
        return (*TALLIES, *(f"intruded_{name}" for name in self.passive), *more)


class Moments(NamedTuple):
    """The source at moments that show its whole range."""

    times: Floats
    channels: Floats  # (moment, channel)
    buoyancy: Floats  # its flux, positive if it drives the plume on
    has_flow: bool
    may_collapse: bool


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """How a plume is followed in time, and where it starts."""

    source: SourceTable
    has_lid: bool
    scheme: str
    leap_tolerance: float
    instruction_set: str
    advance: Callable[..., float] | None  # the NumPy step, in place of the compiled one
    prior: Floats | None  # the channels of a steady plume
    restart: Mapping[str, Any]
    room: Any  # a `_room.plan.Plan`


@dataclass(frozen=True)
class Readings:
    """Each array has one row for each moment of a run, or for each steady plume."""

    profiles: dict[str, Floats]  # and a run's tallies
    measures: dict[str, Floats]
    totals: dict[str, Floats]  # of each slot, on (`TOTALS`, row); "momentum" holds buoyancy
    room: dict[str, Floats]

    @classmethod
    def of(cls, setup: Setup, found: dict[str, Floats], names: Sequence[str]) -> Self:
        profiles = by_name(names, found.pop("profiles"))
        totals = by_name(setup.slots, found.pop("totals").swapaxes(0, 1))
        return cls(profiles, by_name(MEASURES, found.pop("measures")), totals, found)


class Stepper:
    """A plume that can be advanced, looked at, and saved for another to resume."""

    def __init__(self, setup: Setup, grid: Any, schedule: Schedule) -> None:
        self._setup = setup
        with explaining(setup):
            self._core = _core.Stepper(setup, grid, schedule)
        self.restart, self.counts = self._core.restart, self._core.counts

    def follow(
        self, times: Floats, wanted: Sequence[str], report: Callable[[float], None]
    ) -> Readings:
        """Go on through `times`. `report` is told now and then what time has been reached."""
        codes = _codes(self._setup, wanted)
        with explaining(self._setup), turn(is_taken=False):
            found = self._core.follow(times, codes, report)
        return Readings.of(self._setup, found, (*wanted, *self._setup.tallies))

    def track(self) -> tuple[Floats, Readings]:
        """Return the solver's own moments so far, with the measures and the later tallies."""
        series, tallies = self._core.track()
        by_cell = by_name(self._setup.tallies[TALLIES.index("entrained") :], tallies)
        return series[0], Readings(by_cell, by_name(MEASURES, series[1:]), {}, {})


def by_name(names: Sequence[str], rows: Floats) -> dict[str, Floats]:
    return {name: rows[index] for index, name in enumerate(names)}


def steady_plumes(
    setup: Setup,
    channels: Floats,
    times: Floats,
    levels: Floats,
    height: float,
    wanted: Sequence[str] = (),
    *,
    has_lid: bool = False,
    tolerance: float = 1e-5,
) -> Readings:
    """Return the steady plume of each row of `channels`, with the profiles `wanted` at `levels`."""
    codes = _codes(setup, wanted)
    with explaining(setup):
        found = _core.steady(setup, channels, times, levels, height, has_lid, tolerance, codes)
    return Readings.of(setup, found, wanted)


def mixture(
    fluid: str, constants: Floats, carried: Sequence[Any], ambient: Sequence[Any]
) -> Floats:
    """Return the buoyancy and the density of what is `carried`, at rest in the `ambient`."""
    shape = np.broadcast(*carried, *ambient).shape
    own, around = (
        table_of(columns, shape).reshape(-1, len(columns)) for columns in (carried, ambient)
    )
    return _core.mixture(fluid, constants, own, around).reshape(2, *shape)


def table_of(columns: Sequence[Any], shape: tuple[int, ...]) -> Floats:
    """Return the columns, each broadcast to `shape`, along a last axis."""
    table = np.empty((*shape, len(columns)))
    for index, column in enumerate(columns):
        table[..., index] = column
    return table


def highest_top(setup: Setup, moments: Moments, height: float) -> float:
    """Return about how high the source's plume goes, or `height` if that comes first."""
    with explaining(setup):
        return _core.highest_top(setup, moments, height)


def _codes(setup: Setup, wanted: Sequence[str]) -> list[int]:
    names = (*PROFILES, *setup.carried)
    return [names.index(name) for name in wanted]


@contextmanager
def explaining(setup: Setup) -> Iterator[None]:
    """Put the kernel's failures in a user's words."""
    try:
        yield
    except _core.Overflow:
        raise InputError(_OVERFLOW) from None
    except _core.Stoppage as failure:
        cause, time, z = failure.args
        raise SolverError(
            f"The run stopped at t = {time:.6g}, {z:.6g} m {'above' if setup.up > 0 else 'below'} "
            f"the source: {cause}. Look for an extreme value in the source near that time, or in "
            "the ambient near that place."
        ) from None
