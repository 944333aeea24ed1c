"""One run of a plume in a room, and the variables that the room adds to its result."""

import hashlib
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from .._base.checks import Floats, positive
from .._base.errors import InputError
from .._column.checkpoint import Checkpoint
from .._column.grid import Grid, domain_height, make_grid
from .._column.run import Run
from .._fluids import VARIABLES
from .._fluids.buoyant import TOO_LITTLE_FLOW
from .._inputs.fluid import GRAVITY
from .._inputs.history import Values
from .._inputs.keywords import changed
from .._inputs.room import head_height, profile_at
from .._kernel import TOTALS, Readings
from .._results.result import Result, with_track
from .._results.room_variables import ROOM_RUNNING
from .._results.track import TIME
from .contents import Contents
from .plan import make_plan, output_heights, vent_history
from .products import Products
from .shape import Shape

_CELLS = 64
# In the order of the header's enumeration. Three more follow for each detector.
_LIMIT_TIMES = ("temperature_limit_time", "visibility_limit_time", "dose_limit_time")
_MEASURES = (
    *("ceiling_time", "head_time", *_LIMIT_TIMES),
    *(f"{term}_{of}" for term in ("stored", "vented") for of in ("volume", "deficit", "tracer")),
    *("absorbed_deficit", "plugholed"),
)
_MAY_CHANGE = ("exhaust", "supply", "supply_speed", "openings", "fan_delay")
# A room's mark has these, and any other keyword that is not at its default.
_MARKED = (
    *("height", "area", "temperature", "density", "source_height"),
    *("perimeter", "lining", "diffusivity", "head_height"),
)


@dataclass(frozen=True, kw_only=True)
class RoomRun(Run):
    contents: Contents
    is_hurried: bool = False  # to its steady state

    @classmethod
    def of(cls, run: Run, contents: Contents) -> Self:
        own = {field.name: getattr(run, field.name) for field in fields(run)}
        return cls(**own, contents=contents)

    def result(self, height: float | None, cells: int | None) -> Result:
        plume, room = self.plume, self.contents.room
        reach = room.height - room.source_height if plume.around.up > 0 else room.source_height
        if not reach > 1e-9 * room.height:
            way, end = ("rises", "top") if plume.around.up > 0 else ("sinks", "floor")
            raise InputError(
                f"The plume {way}, but its source is at the {end} of the room. Give the Room the "
                "source_height, above the floor, and the Source angle=-90 if it points down."
            )
        if height is not None and not np.isclose(positive("height", height), reach):
            raise InputError(
                f"In a room the plume has {reach:g} m to go, whatever the height. Leave that out."
            )
        if self.contents.is_air and plume.physics.has_flow and not self.contents.moves_mass:
            fluxes = plume.fluxes
            if np.any(fluxes["buoyancy_flux"] > GRAVITY * fluxes["volume_flux"]):
                raise InputError(TOO_LITTLE_FLOW)
        if room.detectors and plume.around.up < 0:
            raise InputError(
                "Detectors are under the ceiling, but this plume sinks. Leave them out."
            )
        start = self.start
        grid = (
            start.grid(plume)
            if isinstance(start, Checkpoint)
            else make_grid(plume, domain_height(plume, reach), cells or _CELLS)
        )
        return self.on(grid, height_is_chosen=False)

    def room_plan(self, grid: Grid) -> object:
        levels = grid.centres.size + 1
        if isinstance(self.start, Checkpoint):
            levels = self.start.last.sizes["room_z"]
        return make_plan(
            self.contents, self.plume, grid, self.times, levels, is_hurried=self.is_hurried
        )

    def completed(self, result: Result, readings: Readings, track: Readings) -> Result:
        contents, room, products = self.contents, self.contents.room, Products.of(self.contents)
        recorded, tracer, smoke = readings.room["room_profiles"].swapaxes(0, 1)
        own, links = np.split(readings.room["room_measures"], [len(_MEASURES)], axis=1)
        measures = dict(zip(_MEASURES, own.T, strict=True))
        heights = output_heights(room, smoke.shape[1])[0]

        arrays = self._series(readings.measures) | contents.named("room", recorded)
        arrays |= self._budgets(readings, measures) | self._detectors(links)
        arrays |= self._fans(arrays.get("detection_time", np.empty(0)))
        arrays |= {name: np.array(measures[name][-1]) for name in ("ceiling_time", "head_time")}
        arrays |= {"room_z": heights, "room_area": profile_at(room.area, heights)}
        arrays |= {"room_smoke_fraction": smoke, "plugholed_flow": measures["plugholed"]}
        if products:
            passed = {name: np.array(measures[name][-1]) for name in _LIMIT_TIMES}
            arrays |= products.in_air(tracer, recorded) | passed
            arrays["untenable_time"] = np.array(np.fmin.reduce([*passed.values()]))
            limits = (name.removesuffix("_time") for name in _LIMIT_TIMES)
            result.attrs.update({name: getattr(room, name) for name in limits})
        elif self.plume.physics.has_flow:
            arrays["room_source_fraction"] = tracer
        if contents.is_air:
            buoyancy = result["reduced_gravity"] + readings.room["room_ambient"]
            arrays["temperature"] = contents.celsius(buoyancy)
        if isinstance(self.start, Checkpoint):
            last = self.start.last
            arrays |= {n: arrays[n] + float(last[n]) for n in ROOM_RUNNING if n in arrays}

        result.variables.update({n: VARIABLES[n].holding(values) for n, values in arrays.items()})
        result.variables["room_z"].attrs["positive"] = "up"
        result.variables["restart_state"].attrs["room"] = digest(contents)
        result.attrs.update(
            title=f"Buoyant plume in a {'room' if contents.is_air else 'tank'}",
            ambient=repr(room),
            room_height=room.height,
            room_volume=Shape(room).volume,
            source_height=room.source_height,
            head_height=head_height(room),
        )
        series = self._series(track.measures) | {"volume_stored": track.measures["stored_mass"]}
        return with_track(result, result[TIME], series, float(self.outputs[0]))

    def _series(self, measures: Values) -> Values:
        """Return what is on the track as well as at the outputs."""
        contents, products = self.contents, Products.of(self.contents)
        return {
            **contents.named("layer", measures["layer_mean"]),
            **contents.named("head", measures["head_mean"]),
            **(products.at_head(measures) if products else {}),
            "layer_height": Shape(contents.room).heights(measures["layer_foot"]),
            "layer_inflow": contents.density * measures["layer_inflow"],
            "inlet_speed": measures["inlet_speed"],
        }

    def _detectors(self, links: Floats) -> Values:
        if not (detectors := self.contents.room.detectors):
            return {}
        return {
            "detector": np.arange(len(detectors)),
            "detector_distance": np.array([detector.distance for detector in detectors]),
            "detector_rating": np.array([detector.temperature for detector in detectors]),
            **self.contents.named("detector", links[:, 0::3]),
            **self.contents.named("ceiling_jet", links[:, 1::3]),
            "detection_time": links[-1, 2::3],
        }

    def _fans(self, detections: Floats) -> Values:
        room, found = self.contents.room, {}
        flows = vent_history(room, self.plume.clock).values(self.times)
        for kind in ("exhaust", "supply"):
            if own := [flow for name, flow in flows.items() if name.startswith(kind)]:
                found[f"{kind}_flow"] = np.sum(own, axis=0)
        if room.fan_delay is not None:
            found["exhaust_time"] = np.array(np.fmin.reduce(detections) + room.fan_delay)
            found["exhaust_flow"] *= self.times >= found["exhaust_time"]
        return found

    def _budgets(self, readings: Readings, measures: Values) -> Values:
        """Each term is a volume, a deficit and a tracer. For air those are mass, heat and soot."""
        contents, found = self.contents, {}
        terms = {
            term: [measures[f"{term}_{of}"] for of in ("volume", "deficit", "tracer")]
            for term in ("stored", "vented")
        }
        for term, total in (("in_plume", "stored"), ("released", "released")):
            moved, deficit, tracer = (
                readings.totals[n][TOTALS.index(total)] for n in ("mass", "buoyancy", "tracer")
            )
            terms[term] = [moved + contents.moves_mass * deficit / GRAVITY, deficit, tracer]
        for term, (volume, deficit, _) in terms.items():
            if contents.is_air:
                found[f"room_mass_{term}"] = contents.density * (volume - deficit / GRAVITY)
                found[f"room_heat_{term}"] = contents.heat_of_deficit * deficit
            else:
                found |= {f"room_volume_{term}": volume, f"room_buoyancy_{term}": deficit}
        if contents.is_air:
            found["room_heat_absorbed"] = contents.heat_of_deficit * measures["absorbed_deficit"]
        if products := Products.of(contents):
            found |= products.budgets({term: amounts[2] for term, amounts in terms.items()})
        return found


def digest(contents: Contents) -> str:
    """Return a mark of all that must stay as it is when a run is continued."""
    room, marked = contents.room, (*_MARKED, *_MAY_CHANGE)
    fixed = [contents.moves_mass, *(getattr(room, name) for name in _MARKED)]
    fixed += [item for item in changed(room).items() if item[0] not in marked]
    if products := Products.of(contents):
        fixed += [f"{products.soot:.9g}", f"{products.monoxide:.9g}"]
    return hashlib.sha256(repr(fixed).encode()).hexdigest()[:16]


def require_same_room(earlier: Checkpoint, contents: Contents | None) -> None:
    stored = earlier.last.restart_state.attrs.get("room")
    if stored == (contents and digest(contents)):
        return
    if stored is None:
        raise InputError(
            "A run in the open cannot be continued in a Room, where runs start at rest."
        )
    raise InputError(
        "The earlier run was in a room. Pass the same Room again, and the same kind of source "
        "and fuel: only the exhaust, its delay, the supply and the openings may change."
    )
