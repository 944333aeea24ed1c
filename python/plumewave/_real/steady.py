"""The steady plume."""

import numpy as np
import xarray as xr

from .._checks import count
from .._inputs.ambient import Ambient
from .._inputs.model import Model, model_or_default
from .._inputs.room import Room
from .._inputs.source import Source
from .._solver.backends import require_memory
from .grid import FEWEST_CELLS, domain_height, make_grid
from .kernel import steady_plumes
from .plume import Plume, checked, starting_clock
from .result import describe, make_result, profiles_of
from .room.steady import steady_room
from .validity import warn_of_plume

_TOLERANCE = 1e-9


def steady(
    source: Source,
    ambient: Ambient | Room | None = None,
    *,
    model: Model | None = None,
    height: float | None = None,
    cells: int | None = None,
) -> xr.Dataset:
    """Return the steady plume, from its ordinary differential equations.

    A source or an ambient that changes is taken as it is just before time 0, so this is the plume
    from which ``simulate(..., start="steady")`` begins. The arguments are those of `simulate`, and
    the result has its fields, heights, source and ambient, without `time`. The heights do not
    depend on `cells`. A `Room` must be ventilated, and is followed until its layer settles.
    """
    cells = None if cells is None else count("cells", cells, FEWEST_CELLS)
    require_memory(30, 1, cells or 0)
    if isinstance(ambient, Room):
        source, model = checked(source, None)[0], model_or_default(model)
        return steady_room(source, ambient, model, height, cells).dataset()
    source, ambient = checked(source, ambient)
    plume = Plume(source, ambient, model_or_default(model), starting_clock(source, ambient), 0.0)
    plume.around.require_cover(0, 0)
    reach, zero = domain_height(plume, height), np.zeros(1)
    channels = plume.just_before(0.0)
    # A constant source has the same cells here as in a run.
    grid = make_grid(plume, reach, cells, prior=channels if height is None else None)
    record = steady_plumes(
        plume.setup,
        channels[None],
        zero,
        grid.centres,
        grid.height,
        profiles_of(plume, in_time=False),
        has_lid=plume.has_lid(grid.height),
        tolerance=_TOLERANCE,
    )
    arrays = describe(
        plume, grid, record, zero, {n: v[:1] for n, v in (plume.values | plume.fluxes).items()}
    )
    arrays["peak_top_height"] = arrays["top_height"].copy()
    attrs = {"title": "Steady buoyant plume", "rise_time": float(record.measures["rise_time"][0])}
    result = make_result(plume, grid, zero, arrays, attrs)
    warn_of_plume(plume, result, None)
    return result.at(0).dataset()
