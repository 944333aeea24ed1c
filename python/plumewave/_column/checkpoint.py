"""Going on from the end of an earlier result."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import xarray as xr

from .._base.checks import Floats
from .._base.errors import InputError
from .._base.ratios import FIELDS
from .._fluids import VARIABLES, tracer_budget_of
from .._inputs.ambient import Ambient
from .._inputs.fluid import Water
from .._inputs.history import Clock, Values
from .._inputs.keywords import declared
from .._inputs.model import Model
from .._inputs.quantities import as_timedelta
from .._inputs.room import Room
from .._inputs.source import Source
from .._kernel import HEIGHTS, LEANING, Setup, by_name
from .._results.migrations import migrated
from .._results.restart import restart_layout
from .._results.row import Variable, budget_names
from .._results.track import TIME, derived
from .._results.variables import NEAR_FIELD
from .._version import FORMAT
from .grid import Grid, power_of
from .plume import Plume, starting_clock

_NEEDED_VARIABLES = {
    "restart_state",
    "restart_mass",
    "restart_momentum",
    "time",
    "z_bounds",
    "n_squared",
    "top_height",
    *FIELDS,
}
_NEEDED_ATTRS = {"cells", "scheme", "reference_origin", "record_origin"}
_SHAPE = {"source_length": None, "source_wall": None}  # as a result that does not say has it
_SEEN = (*FIELDS, *HEIGHTS, *NEAR_FIELD, "dilution", "trap_dilution", "injected_mass")


def restart_variables(
    setup: Setup, restart: dict[str, Floats], time: float, height_is_chosen: bool
) -> dict[str, Variable]:
    """Return what a later run needs to go on from `time` bit for bit.

    Each slot of the state is a variable, as are its reduced gravity and the ambient's value of each
    carried quantity. All else is an attribute of `restart_state`.
    """
    state, ambient = (restart.pop(name) for name in ("state", "ambient"))
    rows = by_name(setup.slots, state.reshape(len(setup.slots), -1))
    rows |= by_name(
        [f"ambient_{n}" for n in setup.carried], ambient.reshape(len(setup.carried), -1)
    )
    rows["reduced_gravity"] = restart.pop("reduced_gravity")
    attrs: dict[str, Any] = {"valid_at": time, "height_is_chosen": int(height_is_chosen)}
    attrs |= {
        name: values if values.size != 1 else values[0]
        for name, values in restart.items()
        if not np.isnan(values).any()
    }
    return {name: Variable(*parts) for name, parts in restart_layout(rows, attrs).items()}


@dataclass(frozen=True)
class Checkpoint:
    """The end of a result, read back so that a run can go on from it."""

    last: xr.Dataset
    time: float
    model: Model

    @classmethod
    def read(cls, result: xr.Dataset) -> Self:
        result = migrated(result, result.attrs.get("plumewave_format", FORMAT))
        if not {*result.variables} >= _NEEDED_VARIABLES or not {*result.attrs} >= _NEEDED_ATTRS:
            raise InputError(
                "start must be 'steady', 'rest' or a whole result of simulate; this Dataset "
                "cannot be continued."
            )
        if result.time.dtype.kind not in "fiu":
            raise InputError(
                "This result's time has been turned from seconds into dates, as xarray does on "
                "opening a file. Read the file with plumewave.load."
            )
        last = (
            result.drop_dims(TIME, errors="ignore").isel(time=-1)
            if "time" in result.dims
            else result
        )
        end, time = result.restart_state.attrs["valid_at"], float(last.time)
        if time != end or result.sizes.get("z") != result.attrs["cells"]:
            raise InputError(
                f"This result has been cut. It can only be continued with all its heights, from "
                f"its end at {end:g} s; to branch off earlier, run to then."
            )
        constants = {name: result.attrs[name] for name in declared(Model) if name in result.attrs}
        return cls(last, time, Model(**constants))

    @property
    def cells(self) -> int:
        return int(self.last.attrs["cells"])

    @property
    def height(self) -> float:
        return abs(float(self.last.z_bounds[-1, 1]))

    @property
    def may_grow(self) -> bool:
        """Whether the domain's height was ours to choose."""
        return bool(self.last.restart_state.attrs["height_is_chosen"])

    def grid(self, plume: Plume) -> Grid:
        faces: Floats = np.abs(np.append(0.0, self.last.z_bounds.to_numpy()[:, 1]))
        origin = float(self.last.attrs["reference_origin"])
        return Grid(faces, abs(self.last.z.to_numpy()), origin, power_of(plume))

    def clock(self, source: Source, ambient: Ambient | Room | None = None) -> Clock:
        """Return the earlier run's clock; dates that it did not have begin where it ended."""
        date = starting_clock(source, ambient).date
        if "date" in self.last.coords:
            date = self.last.date.to_numpy()[()]
        zero = None if date is None else date - as_timedelta(self.time)
        return Clock(float(self.last.attrs["record_origin"]), zero)

    def require_same(self, plume: Plume, **given: Any) -> None:
        """Refuse arguments that would change the meaning of the stored state."""
        last = self.last
        if given["height"] is not None:
            given["height"] = min(given["height"], plume.end, self.height)
        for name, value in {
            "model": self.model,
            "height": self.height,
            "cells": self.cells,
        }.items():
            if given[name] is not None and given[name] != value:
                raise InputError(
                    f"A continued run keeps its {name}, {value}, but {given[name]} was given. "
                    f"Leave {name} out{', or give a greater one' * (name == 'height')}."
                )
        if plume.physics.has_flow != ("source_volume_flux" in last):
            raise InputError("A vent cannot continue a point source's run, nor the reverse.")
        if (
            tracer_budget_of(last) != plume.physics.tracer_budget
            or plume.around.up * float(last.z[0]) < 0
            or (plume.outlet.length, plume.outlet.wall) != tuple(map(last.attrs.get, _SHAPE))
        ):
            raise InputError(
                f"This source cannot continue a run of {last.attrs.get('source_kind', 'a vent')}: "
                "its kind, length, wall and the way that its plume goes must stay as they were."
            )
        grains = plume.physics.coordinates().get("grain")
        if not np.array_equal(grains.data if grains else (), last.get("grain", ())):
            raise InputError(
                "A continued run keeps the diameters of its grains, or its lack of them. Only "
                "their fractions may change."
            )
        self._require_same_fluid(plume, is_default=given["ambient"] is None)
        if self.height > plume.end:
            raise InputError(
                f"The earlier run reached {self.height:g} m, but this ambient ends at "
                f"{plume.end:g} m. Give one that covers the run."
            )

    def _require_same_fluid(self, plume: Plume, *, is_default: bool) -> None:
        was = str(self.last.attrs.get("ambient", ""))
        if is_default and was != repr(plume.around.ambient).removeprefix("Ambient: "):
            raise InputError(
                "The earlier run had an ambient of its own, which a result does not hold. Pass "
                "that one again, as ambient."
            )
        # A flux of buoyancy means the same in a fluid that is not specified as in any other.
        is_moot = not plume.physics.names & {"heat_release", "temperature", "density"} and (
            "at the source: unspecified" in was + repr(plume.around.ambient)
        )
        if ("at the source: water" in was) != isinstance(plume.around.fluid, Water) and not is_moot:
            raise InputError(
                "A run cannot go on in another fluid: one of these ambients is water and the other "
                "is not. Pass the earlier ambient again, or one of the same fluid."
            )

    def restart(self, plume: Plume, grid: Grid) -> dict[str, Any]:
        """Return what starts the kernel here, on a grid that may have grown.

        A quantity that was not carried starts at the ambient's value. If the fluid's own ones
        differ, all that is kept of them is the buoyancy that they gave.
        """
        last, setup = self.last, plume.setup
        rows = {str(n).removeprefix("restart_"): v.to_numpy() for n, v in last.data_vars.items()
                if str(n).startswith("restart_") and v.ndim}  # fmt: skip
        own = set(setup.carried[: setup.own])
        had = {name.removeprefix("ambient_") for name in rows if name.startswith("ambient_")}
        if own - set(rows) or had - own - set(LEANING):
            # The two may measure mass differently, so the plume keeps its volume.
            scale = plume.physics.mass_of_volume
            if mass := float(last.get("mass_stored", 0)):
                scale *= float(last.volume_stored) / mass
            rows |= {n: scale * rows[n] for n in ("mass", "momentum", *LEANING) if n in rows}
            gravity = rows.get("reduced_gravity", last.reduced_gravity.to_numpy())  # of format 1
            kept = plume.physics.carrying(rows["mass"] * gravity)
            rows |= kept | {f"ambient_{name}": np.zeros(self.cells) for name in kept}

        def stacked(names: Iterable[str]) -> Floats:
            found = np.array([rows.get(name, np.zeros(self.cells)) for name in names])
            return np.pad(found, ((0, 0), (0, grid.centres.size - self.cells)))

        attrs = last.restart_state.attrs
        return {name: value for name, value in attrs.items() if not isinstance(value, str)} | {
            "state": stacked(setup.slots),
            "ambient": stacked(f"ambient_{name}" for name in setup.carried),
        }

    def carry_on(self, arrays: Values) -> None:
        """Make a run's first row this result's last, and add the totals that this one reached."""
        if "escaped" in arrays:
            arrays["escaped"] += derived(self.last.variables)["escaped"]
        # A migrated plume, or one in another ambient, may not hold just what this result says.
        for kind in [name.removesuffix("_stored") for name in arrays if name.endswith("_stored")]:
            stored, _, gained, *_ = budget_names(kind)
            if stored in self.last:
                arrays[gained] += arrays[stored][0] - self.last[stored].to_numpy()
        for name, array in arrays.items():
            row = VARIABLES[name]
            if name in self.last and (row.is_running or name in _SEEN):
                shared = array[..., : self.cells] if "z" in row.dims else array
                if row.is_running:
                    shared += self.last[name].to_numpy()
                else:
                    shared[0] = self.last[name].to_numpy()
