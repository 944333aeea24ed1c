"""The labelled Dataset of a DataFrame, which is what every table of text first becomes."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import xarray as xr

from ..labelled.table import About, check_rows

Heading = dict[str, Any]  # the attributes of a column


def labelled(frame: pd.DataFrame, headings: Sequence[Heading], about: About) -> xr.Dataset:
    """Return `frame` along the dimension "row"."""
    variables = {}
    for i, ((_, column), attrs) in enumerate(zip(frame.items(), headings, strict=True)):
        if isinstance(column.dtype, pd.DatetimeTZDtype):
            column, attrs = column.dt.tz_convert(None), {**attrs, "zones_of_dates": ["Z"]}
        variables[f"column {i}"] = xr.Variable("row", column.to_numpy(), attrs)
    return xr.Dataset(variables, attrs={"about": about})


def heading(label: object, unit: object = None, aliases: Sequence[str] = ()) -> Heading:
    """Return the attributes of a column. `aliases` are its names in the header's other rows."""
    return {"column_label": str(label), "units": str(unit or ""), "column_aliases": tuple(aliases)}


def from_frame(frame: pd.DataFrame, about: About) -> xr.Dataset:
    """Return a user's DataFrame. An index that has a name, or holds times, is a column too."""
    check_rows(len(frame), about.origin)
    # Some readers of soundings attach a mapping of units to their frames.
    units = frame.attrs.get("units", vars(frame).get("units"))
    units = units if isinstance(units, dict) else {}
    frame = frame.to_timestamp() if isinstance(frame.index, pd.PeriodIndex) else frame
    if frame.index.dtype.kind in "mM":
        frame = frame.rename_axis(frame.index.name or "time")
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    headings = [
        heading(*name[:2])
        if isinstance(name, tuple)
        else heading(name, units.get(name) or getattr(dtype, "units", ""))
        for name, dtype in frame.dtypes.items()
    ]
    return labelled(frame, headings, about)
