"""The arguments of `simulate`: checked, completed, and run on a grid that fits."""

import math
import numbers
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats
from .._errors import InputError
from .._inputs.ambient import Ambient
from .._inputs.model import Model, model_or_default
from .._inputs.source import Source
from .._progress import Progress
from .._solver import backends
from .._solver.history import Clock, History
from .._solver.problem import FEWEST_CELLS
from .grid import DEFAULT_CELLS, HEADROOM, domain_height, make_grid
from .result import Result
from .run import Run
from .setting import Setting, checked, history_of
from .start import Earlier
from .validity import warn_of_run

_DEFAULT_TIMES = 201
_ARRAYS = 12  # on (time, z), alive at once while a result is assembled
_ENLARGEMENTS = 3  # of a height that we chose and the plume outgrew


@dataclass(frozen=True, kw_only=True)
class Request:
    source: Source
    ambient: Ambient | None
    model: Model | None
    duration: float | None
    height: float | None
    start: str | xr.Dataset
    times: int | ArrayLike | None
    cells: int | None
    scheme: str | None
    backend: str
    progress: Progress
    leap_tolerance: float

    def solve(self) -> Result:
        run, cells = self._checked()
        if isinstance(run.start, Earlier):
            run.start.require_same(
                run.setting,
                model=self.model,
                height=self.height,
                cells=self.cells,
                ambient=self.ambient,
            )
            result = run.on(run.start.grid)
        else:
            result = self._on_fitting_grid(run, cells)
        warn_of_run(run.setting, result)
        return result

    def _checked(self) -> tuple[Run, int]:
        """Return the run and its number of cells."""
        source, ambient = checked(self.source, self.ambient)
        start: str | Earlier
        if isinstance(self.start, xr.Dataset):
            start = Earlier.read(self.start)
            clock, begin, cells = start.clock(source), start.time, start.grid.centres.size
            model, offset = start.model, start.offset
            scheme = self.scheme or self.start.attrs["scheme"]
        else:
            name = "start, unless it is a result (see load),"
            start = _checks.one_of(name, self.start, ("steady", "rest"))
            clock, begin = Clock.starting(source._quantities), 0.0
            wanted = DEFAULT_CELLS if self.cells is None else self.cells
            cells = _checks.count("cells", wanted, FEWEST_CELLS)
            model, offset, scheme = model_or_default(self.model), None, self.scheme
        tolerance = _checks.finite("leap_tolerance", self.leap_tolerance)
        if not 0 <= tolerance <= 0.5:
            raise InputError(f"leap_tolerance must be from 0 to 0.5, not {tolerance:g}.")
        history = history_of(source, clock)
        outputs = _output_times(self.times, self.duration, begin, history, cells)
        setting = Setting(history, ambient, model, outputs[-1], offset)
        setting.require_ambient_cover(begin, outputs[-1])
        scheme = backends.scheme_or_default(scheme)
        backend = _checks.one_of("backend", self.backend, backends.BACKENDS)
        return Run(setting, clock, start, outputs, scheme, backend, tolerance, self.progress), cells

    def _on_fitting_grid(self, run: Run, cells: int) -> Result:
        setting, end = run.setting, run.setting.ambient.top
        height = domain_height(setting, self.height)
        for _ in range(_ENLARGEMENTS if self.height is None else 0):
            result = run.on(make_grid(setting, height, cells))
            if height >= end or not result.variables["volume_escaped"].data[-1]:
                return result
            del result  # the next attempt needs its memory
            height = min(HEADROOM**2 * height, end)
        return run.on(make_grid(setting, height, cells))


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
        backends.require_memory(_ARRAYS, number, cells)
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
    backends.require_memory(_ARRAYS, outputs.size, cells)
    return outputs
