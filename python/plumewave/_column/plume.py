"""A source in its surroundings, with the model that joins them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import Floats
from .._base.errors import InputError
from .._fluids import Physics, default_ambient, physics_of
from .._inputs.ambient import Ambient
from .._inputs.history import Clock, History, Values
from .._inputs.levels import Layers, Levels
from .._inputs.model import Model
from .._inputs.quantities import Constant
from .._inputs.room import Room, schedules_of
from .._inputs.source import Source
from .._inputs.source_table import SourceTable
from .._inputs.surroundings import ALWAYS, FAR, Surroundings, first_date
from .._kernel import LEANING, Moments, Readings, Setup, highest_top, steady_plumes, table_of
from .way import sinks

# The far tail of a source such as exp(−t) counts as off: powers of its fluxes would underflow.
_NEGLIGIBLE = 1e-40
_FARTHEST_BEHIND = 1e4  # m
_ROOM_TO_GROW = 2.0  # the most by which a source's later life may raise the domain of a run


def checked(source: Source, ambient: object) -> tuple[Source, Ambient]:
    """Return the user's first two arguments, with the default ambient filled in."""
    if not isinstance(source, Source):
        raise InputError(
            f"source must be a plumewave.Source, not {type(source).__name__}. Wrap it, as in "
            "Source(buoyancy_flux=...)."
        )
    if ambient is None:
        return source, default_ambient(source)
    if isinstance(ambient, Room):
        raise InputError("Only simulate, steady and sweep take a Room. Give an Ambient here.")
    if not isinstance(ambient, Ambient):
        raise InputError(
            f"ambient must be a plumewave.Ambient, not {type(ambient).__name__}. Make one with "
            "Ambient.linear, Ambient.from_density or read_ambient."
        )
    return source, ambient


def starting_clock(source: Source, ambient: Ambient | Room | None = None) -> Clock:
    """Start when the source's records do, or else on the date when the ambient's or fans' do."""
    clock = Clock.starting(source.quantities)
    if clock.date is None and isinstance(ambient, Ambient):
        return Clock(clock.seconds, first_date(ambient))
    if clock.date is None and isinstance(ambient, Room):
        return Clock(clock.seconds, Clock.starting(schedules_of(ambient)).date)
    return clock


def frozen(source: Source, values: Values) -> Source:
    """Return a source that keeps the first of each of its quantities' `values`."""
    for name, value in values.items():
        source = source.with_quantity(name, Constant(float(value[0])))
    return source


def history_of(source: Source, clock: Clock) -> History:
    return History(source.quantities, clock, source.never_negative)


def plume_until(
    span: tuple[float, float], source: Source, ambient: Ambient, model: Model, clock: Clock
) -> "Plume":
    """Return the plume of a run over `span`, which nothing later may spoil.

    It is fitted to the source's whole life if that costs the run little, so that a run in two
    parts has the grid of an unbroken one.
    """
    end = span[1]
    own = Plume(source, ambient, model, clock, end, horizon=end, span=span)
    if own.history.landmarks(end)[-1] <= end:
        return own
    try:
        whole = Plume(source, ambient, model, clock, end, span=span)
    except InputError:
        return own
    if not own.moments.channels.any():
        return whole
    is_alike = whole.around.up == own.around.up
    return whole if is_alike and whole.highest_top <= _ROOM_TO_GROW * own.highest_top else own


class Plume:
    """A source in its surroundings, put as the kernel takes it. It has no cells and no state.

    The source's functions are looked at as far as `duration`, and the rest of it to `horizon`. The
    ambient is tabulated for the times in `span`.
    """

    def __init__(
        self,
        source: Source,
        ambient: Ambient,
        model: Model,
        clock: Clock,
        duration: float,
        horizon: float = math.inf,
        span: tuple[float, float] = ALWAYS,
    ) -> None:
        self._limits = duration, horizon
        self.source, self.model, self.clock = source, model, clock
        self.history, self.outlet = history_of(source, clock), source.outlet
        self.around = Surroundings(ambient, 1.0, clock.date, clock.seconds, span)

        # Moments at which the source shows its whole range. The first is just before time 0.
        times = self.history.landmarks(duration, horizon)
        self.landmarks, self.values = times.repeat(2), self.history.either_side(times)
        self._face(self.around)
        if self.outlet.angle <= 0 and sinks(self, duration):
            self._face(replace(self.around, ambient=self._down_to_bed(ambient), up=-1.0))

    def _face(self, around: Surroundings) -> None:
        """Set the plume up to go the way that `around` looks."""
        self.around, values = around, self.values
        self.physics = physics_of(self.source, around, self.model)
        self.fluxes = self.physics.fluxes(values, self.landmarks)
        self.outlet.require_apart(np.max(values.get("radius", 0)))
        # Each passive quantity has a slot in the kernel, or a list of them if it has classes.
        self.passives = {
            name: [f"{name}_{k}" for k in range(len(flux))] if isinstance(flux, list) else name
            for name, flux in self.physics.passive(values, [0, 0, 0]).items()
        }
        self.passive = tuple(_flattened(self.passives.values()))
        self.moments = Moments(
            self.landmarks,
            self.channels(values, self.landmarks).T,
            self.around.up * self.fluxes["buoyancy_flux"],
            self.physics.has_flow,
            self.physics.may_collapse,
        )
        self.setup = self.setup_in(self.around.wind)

    def _down_to_bed(self, ambient: Ambient) -> Ambient:
        below, bed = ambient.below, self.outlet.elevation
        if below is None or not bed or self.is_enclosed:
            return ambient
        return ambient.amended(below=Layers.above_source(below.z, below.n2, bed))

    @property
    def is_enclosed(self) -> bool:
        """Whether it is in a room, whose lid is not a water's surface."""
        return self.around.ambient.ends_at_surface and self.around.depth is None

    def until(self, end: float) -> Self:
        """Return this plume with as much of its ambient as a run to `end` needs."""
        around = self.around
        if around.times[-1] >= min(end, around.all_times[-1]):
            return self
        span = around.span[0], end
        return type(self)(self.source, around.ambient, self.model, self.clock, *self._limits, span)

    def setup_in(self, wind: Levels | None) -> Setup:
        physics, outlet, up = self.physics, self.outlet, self.around.up
        if wind is not None and not wind.values.any():
            wind = None
        if wind is not None and (outlet.length or outlet.wall):
            raise InputError(
                f"A {'plume against a wall' if outlet.wall else 'line source'} is not modelled in "
                "a wind or current: what it entrains depends on how the flow gets round it, which "
                "one section cannot say. Give an ambient without wind, or give a diffuser as a "
                "row, with ports and spacing."
            )
        leaning = wind is not None or outlet.is_tilted
        z, table = _tabulated(physics, wind, math.inf, leaning=leaning)
        is_jet = physics.has_flow and physics.may_pass_behind and not self.is_enclosed
        # A jet may pass behind its port before it turns, or as it falls to the bed.
        if is_jet and (outlet.angle <= 0 or outlet.elevation) and self.around.ambient.below:
            behind = physics_of(self.source, replace(self.around, up=-up), self.model)
            flow = None if wind is None else behind.around.wind
            back, rows = _tabulated(behind, flow, _FARTHEST_BEHIND, leaning=leaning)
            z, table = np.r_[-back[:0:-1], z], np.hstack([rows[:, :0:-1], table])
        upward, *level = outlet.direction
        return Setup(
            fluid=physics.name,
            constants=physics.constants,
            carried=physics.carried + LEANING * leaning,
            passive=self.passive,
            leaning=leaning,
            model=self.model,
            drag=self.model.wall_drag if outlet.wall else 0.0,
            section=outlet.section,
            up=up,
            direction=(up * upward, level[0], level[1]),
            is_pure=physics.is_pure,
            may_be_point=physics.may_be_point and not outlet.is_tilted,
            times=self.around.times,
            levels=z,
            ambient=table,
            has_near_field=is_jet and not (outlet.wall or physics.is_in_air),
            bed=outlet.elevation,
            **physics.options(z),
        )

    @property
    def end(self) -> float:
        """How far from the source the ambient is known; it may be infinite."""
        last = float(self.setup.levels[-1])
        return self.around.end if last == FAR else last

    def has_lid(self, height: float) -> bool:
        """Say whether a domain of this height ends at a surface."""
        return self.around.layers.ends_at_surface and height >= self.end

    def channels(self, values: Values, times: Floats) -> Floats:
        """Return the kernel's channels of the source, along the first axis."""
        active = self.physics.channels(values, times)
        passive = _flattened(self.physics.passive(values, active).values())
        channels = np.empty((len(active) + len(self.passive), *times.shape))
        for row, channel in enumerate([*active, *passive]):
            channels[row] = channel
        channels[abs(channels) < _NEGLIGIBLE] = 0
        return channels

    def source_at(self, times: Floats) -> Values:
        """Return the source's quantities and its fluxes."""
        values = self.history.values(times)
        return values | self.physics.fluxes(values, times)

    def just_before(self, time: float) -> Floats:
        if time == 0:
            return self.moments.channels[0]
        times = np.array([time])
        return self.channels(self.history.values(times, before=True), times)[:, 0]

    def table(self, times: Floats) -> SourceTable:
        """Return the channels from the first of `times` to the last."""
        return self.history.table(self.channels, times[0], times, self.around.times)

    @cached_property
    def highest_top(self) -> float:
        """About how high the plume goes at most, which is infinite if nothing stops it."""
        top = highest_top(self.setup, self.moments, min(self.end, FAR))
        return math.inf if top >= FAR else top

    def steady(
        self,
        moments: tuple[Floats, Floats],
        height: float,
        levels: ArrayLike = (),
        wanted: Sequence[str] = (),
    ) -> Readings:
        """Return the steady plumes of some channels at some times, to four digits or better."""
        return steady_plumes(self.setup, *moments, np.asarray(levels, float), height, wanted)


def _tabulated(
    physics: Physics, wind: Levels | None, farthest: float, *, leaning: bool
) -> tuple[Floats, Floats]:
    """Return the levels of the kernel's table of the ambient, and the table."""
    z = physics.levels()
    if wind is not None:
        z = np.union1d(z, np.clip(wind.z, 0, z[-1]))
    z, stirring = physics.stirred(z if z[-1] <= farthest else np.append(z[z < farthest], farthest))
    columns, own = physics.ambient(z), len(physics.carried)
    if leaning:
        columns[own:own] = [0, 0, 0, 0] if wind is None else [*wind.at(z).swapaxes(0, 1), 0, 0]
        columns.append(stirring)
    return z, table_of(columns, (physics.around.times.size, z.size))


def _flattened(items: Iterable[Any]) -> list[Any]:
    return [one for item in items for one in (item if isinstance(item, list) else [item])]
