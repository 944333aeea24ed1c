"""The unsteady plume."""

import math
import numbers

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats
from .._errors import InputError
from .._inputs.ambient import Ambient
from .._inputs.model import Model, model_or_default
from .._inputs.room import Room
from .._inputs.source import Source
from .._progress import Progress
from .._solver import backends
from .._solver.history import History
from .continuation import Earlier
from .grid import (
    DEFAULT_CELLS,
    FEWEST_CELLS,
    HEADROOM,
    domain_height,
    make_grid,
)
from .plume import Plume, checked, history_of, starting_clock
from .result import Result
from .room.contents import Contents
from .room.run import RoomRun, require_same_room
from .room.validity import warn_of_supply
from .run import Run
from .validity import warn_of_run

_DEFAULT_TIMES = 201
_ARRAYS = 20  # on (time, z), alive at once while a result is assembled
_ENLARGEMENTS = 3  # of a height that we chose and the plume outgrew


def simulate(
    source: Source,
    ambient: Ambient | Room | None = None,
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
        The ambient is uniform by default, or the standard atmosphere for an `Eruption`. The model
        is ``Model()``. A run in a `Room` starts from rest, and takes its height from the room.
    duration
        In seconds. The default is the last of `times`, or else the rest of the source's record.
    height
        Of the domain above the source, in m. It is chosen to fit where the plume has a top.
    start
        "steady", for the source just before time 0; "rest"; or an earlier result, which is
        continued on its own clock for `duration` more seconds. It keeps its cells, and gains more
        if the plume outgrows them.
    times
        How many evenly spaced outputs (201 by default), or their times in seconds since time 0.
    cells
        The number of cells in height. The default is 400 in a given `height`, and otherwise
        200 to 400, placed to keep a rising top within 1 %.
    scheme
        "upwind" (the default), or "kt" for the paper's Kurganov–Tadmor scheme.
    backend
        "compiled", or "python" to take each step in NumPy, and never leap.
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
    return solve(**locals()).dataset()


def solve(
    source: Source,
    ambient: Ambient | Room | None,
    *,
    model: Model | None,
    duration: float | None,
    height: float | None,
    start: str | xr.Dataset,
    times: int | ArrayLike | None,
    cells: int | None,
    scheme: str | None,
    backend: str,
    progress: Progress,
    leap_tolerance: float,
) -> Result:
    """Do all that `simulate` does, but for making a Dataset."""
    given = {"model": model, "height": height, "cells": cells, "ambient": ambient}
    contents = (
        Contents.around(checked(source, None)[0], ambient) if isinstance(ambient, Room) else None
    )
    source, ambient = checked(source, contents.ambient() if contents else ambient)
    origin: str | Earlier
    if isinstance(start, xr.Dataset):
        origin = Earlier.read(start)
        require_same_room(origin, contents)
        clock, begin, cells = origin.clock(source, ambient), origin.time, origin.cells
        model, scheme = origin.model, scheme or start.attrs["scheme"]
    else:
        name = "start, unless it is a result (see load),"
        origin = _checks.one_of(name, start, ("steady", "rest"))
        clock, begin, model = starting_clock(source, ambient), 0.0, model_or_default(model)
        cells = None if cells is None else _checks.count("cells", cells, FEWEST_CELLS)
    outputs = _output_times(
        times, duration, begin, history_of(source, clock), cells or DEFAULT_CELLS
    )
    plume = Plume(source, ambient, model, clock, outputs[-1])
    plume.around.require_cover(begin, outputs[-1])
    run = Run(
        plume,
        origin,
        outputs,
        backends.scheme_or_default(scheme),
        _checks.one_of("backend", backend, backends.BACKENDS),
        _checks.between("leap_tolerance", leap_tolerance, 0, 0.5),
        progress,
    )
    if isinstance(origin, Earlier):
        origin.require_same(plume, **given)
    result = (
        RoomRun.of(run, contents).result(height, cells)
        if contents
        else _on_fitting_grid(run, height, cells)
    )
    warn_of_run(run, result)
    if contents:
        warn_of_supply(contents.room, clock, result, outputs)
    return result


def _on_fitting_grid(run: Run, height: float | None, cells: int | None) -> Result:
    """Run again in a taller domain if the plume leaves one whose height was ours to choose."""
    plume, earlier = run.plume, run.start if isinstance(run.start, Earlier) else None
    is_chosen = height is None and (earlier is None or earlier.may_grow)
    reach = earlier.height if earlier and height is None else domain_height(plume, height)
    enlargements = _ENLARGEMENTS * is_chosen
    course = (run.table, run.prior) if is_chosen else ()
    while True:
        grid = earlier.grid(plume) if earlier else make_grid(plume, reach, cells, *course)
        grid = grid.extended(reach) if reach > grid.height else grid
        result = run.on(grid, height_is_chosen=is_chosen)
        fits = reach >= plume.end or abs(result["peak_top_height"]).max() < reach
        if fits or not enlargements or math.isinf(plume.highest_top):
            return result
        del result  # the next attempt needs its memory
        reach = min(HEADROOM * max(HEADROOM * reach, plume.highest_top), plume.end)
        enlargements -= 1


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
        interval = (end - begin) / (number - 1)
        if not interval > 2 * math.ulp(end):
            raise InputError(
                f"The run is too short to hold {number} distinct times after {begin:g} s. "
                "Give a longer duration."
            )
        outputs = begin + interval * np.arange(number, dtype=float)
        outputs[-1] = end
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
