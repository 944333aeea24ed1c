"""A member of a sweep, as the result of its own run."""

from typing import Any

import pandas as pd
import xarray as xr

from .variables import COORDINATES

# A member's own axes, and the dimensions that count along them where members do not share them.
INDICES = {"time": "output", "z": "cell", "room_z": "room_level", "grain": "grain_class"}


def as_own_run(result: Any) -> Any:
    """Undo what a sweep does to stack a member with the others. Anything else is left as it is.

    It gets its own axes back, and its parameters as attributes, and loses the variables that only
    other members have.
    """
    if not isinstance(result, xr.Dataset) or "member" in result.dims:
        return result
    if not {"member", "failed", *INDICES.values()} & {*result.variables, *result.dims}:
        return result
    run = result.compute()
    for axis, index in INDICES.items():
        if index in run.dims and axis in run.coords:
            own = run[axis].notnull().to_numpy()
            run = run.isel({index: own}).swap_dims({index: axis})
            run = run if own.any() else run.drop_dims(axis)
    # The time of an event is NaN if it never comes, and is kept.
    padded = [name for name, held in run.variables.items() if {*held.dims} - {"detector"}]
    run = run.drop_vars([name for name in padded if run[name].isnull().all()])
    scalars = {n: v.item() for n, v in run.coords.items() if not v.dims and n not in COORDINATES}
    return run.assign_attrs({n: v for n, v in scalars.items() if pd.notna(v) and v != ""})
