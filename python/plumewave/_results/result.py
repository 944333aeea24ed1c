"""A result's variables and attributes, before they become a Dataset."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import xarray as xr

from .._base.checks import Floats
from .._base.datasets import dataset_of
from .._inputs.history import Values
from .room_variables import ROOM_VARIABLES
from .row import Row, Variable
from .track import FIRST_OUTPUT, PREFIX, TIME, derived
from .variables import COMMON, COORDINATES


@dataclass(frozen=True)
class Result:
    """The makings of a Dataset. A sweep takes them as they are: xarray holds the GIL for long."""

    variables: dict[str, Variable]
    attrs: dict[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.variables[name].data

    def __contains__(self, name: str) -> bool:
        return name in self.variables

    def followed(self, name: str) -> Any:
        """Return a series over every step of a run, or the one value of a steady plume."""
        if PREFIX + name in self:
            return self[PREFIX + name]
        return self[name] if name in self else derived(self.variables)[name]

    def at(self, rows: int | slice) -> Self:
        """Select among the times. A single row has no `time`."""
        first = int(isinstance(rows, int))
        timed = {name: v for name, v in self.variables.items() if "time" in v.dims}
        chosen = {n: Variable(v.dims[first:], v.data[rows], v.attrs) for n, v in timed.items()}
        return type(self)(self.variables | chosen, self.attrs)

    def dataset(self) -> xr.Dataset:
        return dataset_of(self.variables, self.attrs, COORDINATES)


def when(result: Result, flags: Any) -> str:
    """Say by when a flag on the track of a run is first raised."""
    return f" by t = {result[TIME][flags.argmax()]:.4g} s" if TIME in result else ""


def with_track(
    result: Result,
    moments: Floats,
    series: Values,
    first_output: float,
    table: Mapping[str, Row] = ROOM_VARIABLES | COMMON,
) -> Result:
    """Return a result that has `series` on its track."""
    added = {PREFIX + name: table[name].on_track(values) for name, values in series.items()}
    clock = COORDINATES[TIME].holding(moments, **{FIRST_OUTPUT: first_output})
    return Result(result.variables | added | {TIME: clock}, result.attrs)
