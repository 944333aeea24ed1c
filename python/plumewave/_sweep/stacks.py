"""Members' arrays stacked by index, and their arrangement as one Dataset.

Nothing is aligned or interpolated. An axis becomes a dimension only if every member that ran has
it bit for bit; otherwise it stays a coordinate of each member, on a dimension that only counts.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from .._base.checks import require_room
from .._fluids import VARIABLES
from .._results.member import INDICES
from .._results.row import Variable
from .._version import FORMAT, __version__
from .members import AXES, Arguments, MemberResult, Report
from .parameters import tabulate


@dataclass(frozen=True)
class Arrangement:
    """The makings of a Dataset."""

    stacks: dict[str, Variable]
    coords: list[str]
    attrs: dict[str, Any]


def missing(dtype: np.dtype[Any]) -> Any:
    return np.datetime64("NaT", "ns") if dtype.kind == "M" else np.nan


class Stacks:
    """Gathers members in memory. Those with fewer times or cells are padded with NaN."""

    def __init__(self, members: Sequence[Arguments]) -> None:
        self.members = members
        self.reports: dict[int, Report] = {}
        self.stacks: dict[str, Variable] = {}  # whose data are in NumPy or in Zarr
        self.sizes = {"member": len(members)}
        self._has_room_for: set[tuple[str, tuple[int, ...]]] = set()

    def remaining(self) -> list[int]:
        done = {index for index, report in self.reports.items() if not report.error}
        return [index for index in range(len(self.members)) if index not in done]

    def put(self, index: int, outcome: MemberResult) -> None:
        shapes = [(name, array.data.shape) for name, array in outcome.arrays.items()]
        if not self._has_room_for.issuperset(shapes):
            self._make_room(outcome.arrays)
            self._has_room_for.update(shapes)
        self._write(index, outcome)
        self.reports[index] = outcome.report

    def _write(self, index: int, outcome: MemberResult) -> None:
        for name, array in outcome.arrays.items():
            self.stacks[name].data[index, *map(slice, array.data.shape)] = array.data

    def result(self) -> xr.Dataset:
        whole = self.arrange()
        return xr.Dataset(whole.stacks, attrs=whole.attrs).set_coords(whole.coords)

    def _shape(self, dims: Sequence[str]) -> tuple[int, ...]:
        return tuple(self.sizes[dim] for dim in dims)

    def _make_room(self, arrays: Mapping[str, Variable]) -> None:
        for array in arrays.values():
            for dim, size in zip(array.dims, array.data.shape, strict=True):
                self.sizes[dim] = max(size, self.sizes.get(dim, 0))
        new = {n: ("member", *a.dims) for n, a in arrays.items() if n not in self.stacks}
        small = {n: s.dims for n, s in self.stacks.items() if s.data.shape != self._shape(s.dims)}
        self._require_room(sum(8 * math.prod(self._shape(dims)) for dims in (new | small).values()))
        for name, dims in small.items():
            grown = self._grown(self.stacks[name].data, self._shape(dims))
            self.stacks[name] = self.stacks[name]._replace(data=grown)
        for name, dims in new.items():
            self.stacks[name] = self._new(name, dims, arrays[name])

    def _require_room(self, needed: int) -> None:
        remedy = "Keep less, as with variables=['top_height'], or write them to disk with store=."
        require_room(needed, f"{len(self.members):,} members", remedy)

    def _new(self, name: str, dims: tuple[str, ...], first: Variable) -> Variable:
        dtype = first.data.dtype
        return Variable(dims, np.full(self._shape(dims), missing(dtype), dtype), first.attrs)

    def _grown(self, data: Any, shape: tuple[int, ...]) -> Any:
        grown = np.full(shape, missing(data.dtype), data.dtype)
        grown[*map(slice, data.shape)] = data
        return grown

    def arrange(self) -> Arrangement:
        """Once every member has reported, take out the axes that they share."""
        count = len(self.members)
        scalars, varying, shared = tabulate(self.members, [self.reports[i] for i in range(count)])
        stacks, names = self._with_shared_axes()
        stacks = {
            name: stack._replace(dims=tuple(names.get(dim, dim) for dim in stack.dims))
            for name, stack in sorted(stacks.items())
        }
        stacks["member"] = Variable(("member",), np.arange(count), {"long_name": "member"})
        for dim in self.sizes.keys() & VARIABLES:
            stacks[dim] = VARIABLES[dim].holding(np.arange(self.sizes[dim]))
        for name, variable in (scalars | varying).items():
            stacks[name] = Variable(("member",), variable.to_numpy(), variable.attrs)
        axes = (name for names in AXES.values() for name in names if not name.endswith("_bounds"))
        coords = [name for name in ("member", *axes, *varying) if name in stacks]
        attrs = {
            "plumewave_format": FORMAT,
            "source": f"plumewave {__version__}",
            "title": "Sweep of unsteady buoyant plumes",
        }
        return Arrangement(stacks, coords, attrs | shared)

    def _with_shared_axes(self) -> tuple[dict[str, Variable], dict[str, str]]:
        """Return the stacks, and the new names of the dimensions."""
        stacks = dict(self.stacks)
        ran = {index: report for index, report in self.reports.items() if not report.error}
        names: dict[str, str] = {}
        for axis, parts in AXES.items():
            for name in filter(stacks.__contains__, parts):
                stack = stacks[name]
                is_shared = len({report.axes.get(name) for report in ran.values()}) == 1
                if not (is_shared and (name == axis or axis in names.values())):
                    # In CF, only a coordinate along a dimension of its own is an axis.
                    attrs = {key: value for key, value in stack.attrs.items() if key != "axis"}
                    stacks[name] = stack._replace(attrs=attrs)
                else:
                    row = np.array(stack.data[min(ran)])
                    stacks[name] = Variable(stack.dims[1:], row, stack.attrs)
                    names[INDICES[axis]] = axis
        return stacks, names
