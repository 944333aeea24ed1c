"""The unsteady plume."""

import xarray as xr
from numpy.typing import ArrayLike

from .._inputs.ambient import Ambient
from .._inputs.model import Model
from .._inputs.source import Source
from .._progress import Progress
from .request import Request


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
    request = Request(
        source=source,
        ambient=ambient,
        model=model,
        duration=duration,
        height=height,
        start=start,
        times=times,
        cells=cells,
        scheme=scheme,
        backend=backend,
        progress=progress,
        leap_tolerance=leap_tolerance,
    )
    return request.solve().dataset()
