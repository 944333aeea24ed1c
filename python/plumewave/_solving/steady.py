"""The steady plume."""

from datetime import datetime

import numpy as np
import pandas as pd
import xarray as xr

from .._base.backends import require_memory
from .._base.checks import count, finite, plain
from .._base.errors import InputError
from .._column.assembly import describe, make_result, profiles_of, source_series
from .._column.grid import FEWEST_CELLS, domain_height, make_grid
from .._column.plume import Plume, checked, frozen, history_of, starting_clock
from .._column.validity import warn_of_plume
from .._inputs.ambient import Ambient
from .._inputs.history import Clock
from .._inputs.model import Model
from .._inputs.room import Room
from .._inputs.source import Source
from .._inputs.surroundings import Surroundings
from .._kernel import steady_plumes
from .._room.plan import vent_history
from .._room.steady import steady_room
from .defaults import model_for

_TOLERANCE = 1e-9


def steady(
    source: Source,
    ambient: Ambient | Room | None = None,
    *,
    model: Model | None = None,
    height: float | None = None,
    cells: int | None = None,
    time: float | datetime | np.datetime64 | None = None,
) -> xr.Dataset:
    """Return the steady plume, from its ordinary differential equations.

    The arguments are those of `simulate`, and the result has its fields, heights, source and
    ambient, without `time`. The heights do not depend on `cells`. A `Room` must be ventilated, and
    is followed until its layer settles.

    A source, an ambient or a fan that changes needs `time`, the moment at which to hold it: seconds
    on its own clock, or a date if it has dates. At a jump the later value holds.
    """
    cells = None if cells is None else count("cells", cells, FEWEST_CELLS)
    require_memory(30, 1, cells or 0)
    room = ambient if isinstance(ambient, Room) else None
    source, around = checked(source, None if room else ambient)
    model, clock = model_for(source, ambient, model), starting_clock(source, ambient)
    history = history_of(source, clock)
    surroundings = Surroundings(around, 1.0, clock.date, clock.seconds)
    fans = vent_history(room, clock) if room else None
    if time is None:
        changing = history.changing + (fans.changing if fans else [])
        if changing := changing + ["ambient"] * surroundings.changes:
            raise InputError(
                f"The {' and the '.join(changing)} change{'s' * (len(changing) == 1)} in time, so "
                "there is no one steady plume. Give time, the moment at which to take it, or "
                "follow the change with simulate."
            )
        moment = np.zeros(1)
    else:
        moment = np.array([_since_start(time, clock)])
        surroundings.require_cover(moment[0], moment[0])
        for known in filter(None, (history, fans)):
            known.require_cover(moment[0], moment[0])
    source = frozen(source, history.values(moment))
    if room and fans:
        return steady_room(source, room, fans.values(moment), model, height, cells).dataset()
    plume = Plume(source, around, model, clock, 0.0, span=(moment[0], moment[0]))
    reach, channels = domain_height(plume, height), plume.just_before(0.0)
    if surroundings.varies:
        channels = plume.channels(plume.history.values(moment), moment)[:, 0]
    grid = make_grid(plume, reach, cells, None if height and cells else 0.0)
    record = steady_plumes(
        plume.setup,
        channels[None],
        moment,
        grid.centres,
        grid.height,
        profiles_of(plume),
        has_lid=plume.has_lid(grid.height),
        tolerance=_TOLERANCE,
    )
    arrays = describe(plume, grid, record, moment) | source_series(plume, moment)
    arrays["peak_top_height"] = arrays["top_height"].copy()
    attrs = {"title": "Steady buoyant plume", "rise_time": float(record.measures["rise_time"][0])}
    result = make_result(plume, grid, moment, arrays, attrs)
    warn_of_plume(plume, result, moment, is_capped=height is not None)
    return result.at(0).dataset()


def _since_start(time: object, clock: Clock) -> float:
    """Return the run's time at a moment on the inputs' own clock."""
    if not isinstance(time, datetime | np.datetime64):
        return finite("time", plain("time", time, "s")) - clock.seconds
    if clock.date is None:
        raise InputError("time is a date, but the source and the ambient have none. Give seconds.")
    return finite(
        "time", (pd.Timestamp(time).to_datetime64() - clock.date) / np.timedelta64(1, "s")
    )
