"""One run of a plume on one grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._base.backends import instruction_set, require_memory
from .._base.checks import Floats
from .._base.progress import Progress, reporting
from .._core import merged
from .._inputs.source_table import SourceTable
from .._kernel import Readings, Schedule, Stepper
from .._results.result import Result, with_track
from .._results.variables import COORDINATES
from .assembly import account, describe, make_result, profiles_of, source_series, tracked
from .checkpoint import Checkpoint, restart_variables
from .grid import Grid
from .plume import Plume


@dataclass(frozen=True)
class Run:
    """Everything about a run but its grid."""

    plume: Plume
    start: str | Checkpoint
    outputs: Floats
    scheme: str = "upwind"
    backend: str = "compiled"
    leap_tolerance: float = 0.03
    progress: Progress = False
    begin: float = 0.0  # unless it goes on from an earlier run

    @cached_property
    def times(self) -> Floats:
        """The budgets count from the start, whether or not the user asked to see it."""
        begin = self.start.time if isinstance(self.start, Checkpoint) else self.begin
        return merged([self.outputs, np.array([begin])], min(begin, self.outputs[0]), np.inf)

    @cached_property
    def prior(self) -> Floats | None:
        """The channels of the steady plume from which it starts, if it does."""
        return self.plume.just_before(self.begin) if self.start == "steady" else None

    @cached_property
    def table(self) -> SourceTable:
        return self.plume.table(self.times)

    def room_plan(self, grid: Grid) -> Any:
        """Return what the kernel is told of the room that the plume is in, if any."""
        return None

    def completed(self, result: Result, readings: Readings, track: Readings) -> Result:
        """Return the result with whatever a room adds to it."""
        return result

    def stepper(self, grid: Grid) -> Stepper:
        plume, advance = self.plume, None
        if self.backend == "python":
            from .._reference.step import Reference

            advance = Reference(plume.setup, self.scheme)
        schedule = Schedule(
            source=self.table,
            has_lid=plume.has_lid(grid.height),
            scheme=self.scheme,
            leap_tolerance=0 if advance else self.leap_tolerance,
            instruction_set=instruction_set(),
            advance=advance,
            prior=self.prior,
            restart=self.start.restart(plume, grid) if isinstance(self.start, Checkpoint) else {},
            room=self.room_plan(grid),
        )
        return Stepper(plume.setup, grid, schedule)

    def follow(self, stepper: Stepper, wanted: Sequence[str] = ()) -> Readings:
        """Follow the plume, and keep the profiles `wanted` at each of `times`."""
        with reporting(self.progress, self.times[0], self.times[-1]) as report:
            return stepper.follow(self.times, wanted, report)

    def on(self, grid: Grid, *, height_is_chosen: bool) -> Result:
        require_memory(3 * len(self.plume.passive), self.times.size, grid.centres.size)
        plume, times, clock, stepper = self.plume, self.times, self.plume.clock, self.stepper(grid)
        dates = None if clock.date is None else clock.dates(times)
        readings = self.follow(stepper, profiles_of(plume))
        (moments, track), counts, restart = stepper.track(), stepper.counts(), stepper.restart()
        del stepper  # which holds a second copy of the track
        source = source_series(plume, np.concatenate([times, moments]))
        shown, followed = (
            {name: values[part] for name, values in source.items()}
            for part in (slice(times.size), slice(times.size, None))
        )
        arrays = describe(plume, grid, readings, times) | shown | account(plume, grid, readings)
        series = tracked(plume, grid, moments, track, followed)
        if isinstance(self.start, Checkpoint):
            self.start.carry_on(arrays)
            self.start.carry_on(series)
        attrs = {
            "title": "Unsteady buoyant plume",
            "start": "continued" if isinstance(self.start, Checkpoint) else self.start,
            "scheme": self.scheme,
            "backend": self.backend,
            "leap_tolerance": self.leap_tolerance,
            **counts,
            "rise_time": float(track.measures["rise_time"].max()),
            "reference_origin": grid.origin,
            "record_origin": clock.seconds,
        }
        result = make_result(plume, grid, times, arrays, attrs)
        result.variables.update(
            restart_variables(plume.setup, restart, times[-1], height_is_chosen),
            time=COORDINATES["time"].holding(times),
        )
        if dates is not None:
            result.variables["date"] = COORDINATES["date"].holding(dates)
        result = with_track(result, moments, series, float(self.outputs[0]), plume.physics.table)
        result = self.completed(result, readings, track)
        return result if times.size == self.outputs.size else result.at(slice(1, None))
