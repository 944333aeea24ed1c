"""The unsteady plume."""

import math
import numbers
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .. import _backends, _checks
from .._ambient import Ambient
from .._checks import Floats
from .._errors import InputError
from .._history import Clock, History
from .._model import Model, model_or_default
from .._problem import DEFAULT_CFL, FEWEST_CELLS, Problem
from .._progress import Progress
from .._source import Source
from .assembly import assemble
from .grid import DEFAULT_CELLS, HEADROOM, Grid, domain_height, make_grid
from .result import make_result
from .setting import Setting, checked, history_of
from .start import Earlier, state_at_rest, steady_state
from .validity import warn_of_coarseness, warn_of_contrast, warn_of_reach

_DEFAULT_TIMES = 201
_ARRAYS = 22  # on (time, z), alive at once while a result is assembled
_ENLARGEMENTS = 3  # of a height that we chose and the plume outgrew


def simulate(
    source: Source,
    ambient: Ambient | None = None,
    *,
    model: Model | None = None,
    duration: float | None = None,
    height: float | None = None,
    start: str | xr.Dataset = "steady",
    times: int | ArrayLike | None = None,
    cells: int | None = None,
    scheme: str | None = None,
    backend: str = "compiled",
    progress: Progress = None,
    leap_tolerance: float = 0.03,
) -> xr.Dataset:
    """Follow a plume as its source and its ambient change.

    Parameters
    ----------
    source, ambient, model
        The ambient is uniform by default, and the model is ``Model()``.
    duration
        In seconds. The default is the last of `times`, or else the rest of the source's record.
    height
        Of the domain above the source, in m. It is chosen to fit where the plume has a top.
    start
        "steady", for the source just before time 0; "rest"; or an earlier result, which is
        continued on its own grid and clock for `duration` more seconds.
    times
        How many evenly spaced outputs (201 by default), or their times in seconds since time 0.
    cells
        The number of cells in height, 400 by default.
    scheme
        "upwind" (the default), or "kt" for the paper's Kurganov–Tadmor scheme.
    backend
        "compiled", or "python" for the NumPy reference, which never leaps.
    progress
        Whether to show a bar; by default, for long runs at a terminal or in a notebook. A function
        is called instead, with the fraction done, and may raise to stop the run.
    leap_tolerance
        After 50 rise times, stretches in which the source changes by less than this fraction in
        one rise time are leapt over as quasi-steady. 0 steps throughout.

    Returns
    -------
    The fields on (`time`, `z`), the heights and budgets on `time`, the source and the ambient.
    """
    source, surroundings = checked(source, ambient)
    earlier = Earlier.read(start) if isinstance(start, xr.Dataset) else None
    if earlier is None:
        _checks.one_of("start, unless it is a result (see load),", start, ("steady", "rest"))
        clock, begin = Clock.starting(source._quantities), 0.0
        cells = DEFAULT_CELLS if cells is None else _checks.count("cells", cells, FEWEST_CELLS)
    else:
        clock, begin = earlier.clock(source), earlier.time
        scheme = scheme or start.attrs["scheme"]  # type: ignore[union-attr]
    if not 0 <= _checks.finite("leap_tolerance", leap_tolerance) <= 0.5:
        raise InputError(f"leap_tolerance must be from 0 to 0.5, not {leap_tolerance:g}.")
    history = history_of(source, clock)
    size = earlier.grid.centres.size if earlier else cells or DEFAULT_CELLS
    outputs = _output_times(times, duration, begin, history, size)
    setting = Setting(
        history,
        surroundings,
        earlier.model if earlier else model_or_default(model),
        outputs[-1],
        earlier.offset if earlier else None,
    )
    setting.require_ambient_cover(begin, outputs[-1])
    run = _Run(
        setting,
        clock,
        earlier or str(start),
        outputs,
        _backends.scheme_or_default(scheme),
        _checks.one_of("backend", backend, _backends.BACKENDS),
        float(leap_tolerance),
        progress,
    )

    if earlier is not None:
        earlier.require_same(setting, model=model, height=height, cells=cells, ambient=ambient)
        result = run.on(earlier.grid)
    else:
        result = run.on(make_grid(setting, domain_height(setting, height), size))
        for _ in range(_ENLARGEMENTS if height is None else 0):
            if (
                result.attrs["height"] >= surroundings.top
                or not result.variables["volume_escaped"].data[-1]
            ):
                break
            taller = min(HEADROOM**2 * result.attrs["height"], surroundings.top)
            result = run.on(make_grid(setting, taller, size))

    warn_of_contrast(setting, setting.channels(history.values(outputs), outputs))
    # What has escaped shows that the plume reached the top between two outputs.
    lost = result.variables["volume_escaped"].data
    escaped = np.diff(lost, prepend=lost[0]) > 0
    top = np.where(escaped, result.attrs["height"], result.variables["top_height"].data)
    warn_of_reach(setting, top, result.attrs["height"], outputs)
    warn_of_coarseness(result)
    return result


def _output_times(
    times: int | ArrayLike | None,
    duration: float | None,
    begin: float,
    history: History,
    cells: int,
) -> Floats:
    end = None if duration is None else begin + _checks.positive("duration", duration)
    if times is None or isinstance(times, numbers.Number):
        number = _DEFAULT_TIMES if times is None else _checks.count("A count of times", times, 2)
        if end is None and math.isinf(history.end):
            raise InputError("Give duration, in seconds: this source has no record to end the run.")
        end = history.end if end is None else end
        history.require_cover(begin, end)
        _backends.require_memory(_ARRAYS, number, cells)
        outputs = np.linspace(begin, end, number)
        if not np.all(outputs[1:] > outputs[:-1]):
            raise InputError(
                f"The run is too short to hold {number} distinct times after {begin:g} s. "
                "Give a longer duration."
            )
        return outputs
    outputs = _checks.increasing("times", times)
    end = outputs[-1] if end is None else end
    if outputs[0] < begin or outputs[-1] > end + 1e-9 * (end - begin):
        raise InputError(
            f"times go from {outputs[0]:g} to {outputs[-1]:g} s, but must lie within the run, "
            f"from {begin:g} to {end:g} s. A continued run keeps the earlier one's clock."
        )
    history.require_cover(begin, end)
    _backends.require_memory(_ARRAYS, outputs.size, cells)
    return outputs


@dataclass(frozen=True)
class _Run:
    """Everything about a run but its grid."""

    setting: Setting
    clock: Clock
    start: str | Earlier
    outputs: Floats
    scheme: str
    backend: str
    leap_tolerance: float
    progress: Progress

    def on(self, grid: Grid) -> xr.Dataset:
        setting, scaling = self.setting, self.setting.scaling
        earlier = self.start if isinstance(self.start, Earlier) else None
        # The budgets count from the start, whether or not the user asked to see it.
        times = np.union1d(earlier.time if earlier else 0.0, self.outputs)
        dates = None if self.clock.date is None else self.clock.dates(times)
        problem = self._problem(grid, times)
        sources = problem.source.just_before(times)
        if earlier:
            state = earlier.state[:, -problem.centres.size :]
        elif self.start == "rest":
            state, sources[:, 0] = state_at_rest(problem), 0
        else:
            state, sources[:, 0] = (
                steady_state(problem, setting, self.backend, self.progress),
                setting.just_before(0),
            )
        solution = _backends.solve(
            problem,
            state,
            times,
            backend=self.backend,
            place=lambda x: f"{scaling.z(np.array(x)):.6g} m above the source",
            memory=earlier.memory if earlier else None,
            progress=self.progress,
        )

        contents = assemble(problem, solution, times, sources, setting, grid, earlier)
        coords = {
            "time": xr.Variable("time", times, {"units": "s", "long_name": "time since start"})
        }
        if dates is not None:
            coords["date"] = xr.Variable("time", dates, {"long_name": "date"})
        attrs = {
            "title": "Unsteady buoyant plume",
            "start": "continued" if earlier else self.start,
            "scheme": self.scheme,
            "backend": self.backend,
            "leap_tolerance": self.leap_tolerance,
            "steps": solution.steps,
            "cell_updates": solution.cell_updates,
            "leaps": solution.leaps,
            "reference_origin": scaling.offset,
            "record_origin": self.clock.seconds,
        }
        result = make_result(contents, coords, setting, grid, attrs)
        return result if times.size == self.outputs.size else result.isel(time=slice(1, None))

    def _problem(self, grid: Grid, times: Floats) -> Problem:
        setting = self.setting
        first = int(setting.is_vent)
        faces, centres = grid.faces[first:], grid.centres[first:]
        return Problem(
            shape_factor=setting.model.shape_factor,
            buoyancy_shape_factor=setting.model.buoyancy_shape_factor,
            faces=setting.scaling.x(faces),
            centres=setting.scaling.x(centres),
            source=setting.table(times[0], times),
            ambient=setting.on_cells(faces, centres),
            scheme=self.scheme,
            cfl=DEFAULT_CFL[self.scheme],
            leap_tolerance=self.leap_tolerance,
        )
