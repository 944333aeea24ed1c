"""How a run starts: from rest, from a steady plume, or from an earlier result."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
import xarray as xr

from .._checks import Floats
from .._errors import InputError
from .._inputs.model import Model
from .._inputs.quantities import as_timedelta
from .._inputs.source import Source
from .._progress import Progress
from .._solver import backends
from .._solver.history import Clock
from .._solver.problem import STILL, TOTALS, Problem, ScaledAmbient, SourceTable, source_fluxes
from .grid import Grid
from .result import Variable
from .setting import Setting

# Rise times in which the ODE's plume relaxes to the scheme's own steady state.
_SETTLING = 6
_NEEDED_VARIABLES = {
    *("restart_state", "time", "z_bounds", "n_squared", *TOTALS),
    *("volume_detrained", "buoyancy_detrained", "detrained_volume", "detrained_buoyancy"),
}
_NEEDED_ATTRS = {"cells", "scheme", "reference_origin", "record_origin"}


def state_at_rest(problem: Problem) -> Floats:
    return np.repeat(STILL[:, None], problem.centres.size, axis=1)


def steady_state(problem: Problem, setting: Setting, backend: str, progress: Progress) -> Floats:
    """Return the state that the scheme keeps steady for the source just before time 0."""
    assert problem.ambient is not None
    channels, scaling = setting.just_before(0.0), setting.scaling
    layers = problem.ambient.layers(0)
    if not setting.is_vent and not layers.n.any():
        u = np.cbrt(channels[0])
        return np.repeat([[1], [u], [u * u]], problem.centres.size, axis=1)
    plume = layers.climb(source_fluxes(channels), scaling.offset, problem.centres**0.75)
    state = scaling.states(plume.profile, scaling.z(problem.centres))
    if not state[1].any():
        return state
    frozen = ScaledAmbient(
        times=np.zeros(1),
        gamma=problem.ambient.at(problem.ambient.gamma, 0)[None],
        beta=np.empty(0),
        layer_bounds=layers.bounds,
        layer_n=layers.n[None],
        source_level=scaling.offset,
    )
    end = _SETTLING * plume.rise_time
    source = SourceTable.constant(channels, 0, end)
    return backends.solve(
        replace(problem, source=source, ambient=frozen, leap_tolerance=0),
        state,
        np.array([end]),
        backend=backend,
        place=lambda x: "while the steady plume was being set up",
        progress=(lambda _: progress(0.0)) if callable(progress) else False,
    ).states[0]


def restart_variable(state: Floats, time: float, memory: Sequence[float] | None) -> Variable:
    """Return what a later run needs to go on from `time` bit for bit."""
    attrs = {"units": "1", "long_name": "scaled state of the solver at the end", "valid_at": time}
    extra = {} if memory is None else {"memory": np.array(memory)}
    return Variable(("scaled_variable", "z"), state, attrs | extra)


@dataclass(frozen=True)
class Earlier:
    """The end of a result, read back."""

    last: xr.Dataset
    time: float
    model: Model
    grid: Grid
    offset: float
    state: Floats
    memory: Sequence[float] | None

    @classmethod
    def read(cls, result: xr.Dataset) -> Self:
        if not {*result.variables} >= _NEEDED_VARIABLES or not {*result.attrs} >= _NEEDED_ATTRS:
            raise InputError(
                "start must be 'steady', 'rest' or a whole result of simulate; this Dataset "
                "cannot be continued."
            )
        if result.time.dtype.kind not in "fiu":
            raise InputError(
                "This result's time has been turned from seconds into dates, as xarray does on "
                "opening a file. Read the file with plumewave.load."
            )
        last = result.isel(time=-1) if "time" in result.dims else result
        restart, time = result.restart_state, float(last.time)
        if time != restart.attrs["valid_at"] or result.sizes.get("z") != result.attrs["cells"]:
            raise InputError(
                f"This result has been cut. It can only be continued with all its heights, from "
                f"its end at {restart.attrs['valid_at']:g} s; to branch off earlier, run to then."
            )
        bounds, memory = result.z_bounds.to_numpy(), restart.attrs.get("memory")
        return cls(
            last=last,
            time=time,
            model=Model(**{field.name: result.attrs[field.name] for field in fields(Model)}),
            grid=Grid(np.append(bounds[:, 0], bounds[-1, 1]), result.z.to_numpy()),
            offset=float(result.attrs["reference_origin"]),
            state=restart.to_numpy(),
            memory=None if memory is None else list(memory),
        )

    def clock(self, source: Source) -> Clock:
        """Return the earlier run's clock; dates that it did not have begin where it ended."""
        date = Clock.starting(source._quantities).date
        if "date" in self.last.coords:
            date = self.last.date.to_numpy()[()]
        zero = None if date is None else date - as_timedelta(self.time)
        return Clock(float(self.last.attrs["record_origin"]), zero)

    def require_same(self, setting: Setting, **given: Any) -> None:
        """Refuse arguments that would change the meaning of the stored state."""
        kept = {"model": self.model, "height": self.grid.height, "cells": self.grid.centres.size}
        if given["height"] is not None:
            given["height"] = min(given["height"], setting.ambient.top)
        for name, value in kept.items():
            if given[name] is not None and given[name] != value:
                raise InputError(
                    f"A continued run keeps its {name}, {value}, but {given[name]} was given. "
                    f"Leave {name} out."
                )
        if setting.is_vent != (self.offset > 0):
            raise InputError("A vent cannot continue a point source's run, nor the reverse.")
        if given["ambient"] is None and self.last.n_squared.any():
            raise InputError("The earlier run was in a stratified ambient. Pass that one again.")
        if self.grid.height > setting.ambient.top:
            raise InputError(
                f"The earlier run reached {self.grid.height:g} m, but this ambient ends at "
                f"{setting.ambient.top:g} m. Give one that covers the run."
            )
