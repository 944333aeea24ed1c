"""From what the kernel recorded to the variables of a result."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.checks import Floats
from .._base.ratios import FIELDS
from .._inputs.fluid import Air
from .._inputs.history import Values
from .._kernel import HEIGHTS, Readings, by_name
from .._results.result import Result
from .._results.row import Variable, budget_names
from .._results.variables import COORDINATES
from .._version import FORMAT, __version__
from .grid import Grid
from .near_field import changing_current, near_field
from .plume import Plume


def profiles_of(plume: Plume) -> list[str]:
    """Return the profiles that the kernel must record for a result."""
    wanted = [*FIELDS, *plume.physics.profiles]
    return wanted + ["east", "north"] * plume.setup.leaning + ["dilution"] * plume.physics.has_flow


def describe(plume: Plume, grid: Grid, readings: Readings, times: Floats) -> Values:
    """Return the fields and heights, each with a row for each of `times`."""
    profiles = readings.profiles
    found = {name: profiles[name] for name in (*FIELDS, "dilution") if name in profiles}
    found |= plume.physics.fields(profiles, grid.centres, times)
    if _has_axis(plume):
        for name in ("east", "north"):
            found[name] = profiles.get(name, np.zeros(profiles["radius"].shape))
    return found | _series(plume, grid, readings)


def source_series(plume: Plume, times: Floats) -> Values:
    return {f"source_{name}": values for name, values in plume.source_at(times).items()}


def account(plume: Plume, grid: Grid, readings: Readings) -> Values:
    """Return the budgets, and where the plume's fluid has come from and gone."""
    physics, totals = plume.physics, readings.totals
    budgets = physics.budgets(totals)
    if physics.has_flow:
        budgets[physics.tracer_budget] = totals["tracer"]
    found = _by_cell(plume, grid, readings)
    for kind, terms in (budgets | _passives(plume, totals, axis=-1)).items():
        found |= by_name(budget_names(kind), terms.copy())
    return found | {"time_leapt": readings.measures["time_leapt"]}


def tracked(plume: Plume, grid: Grid, moments: Floats, track: Readings, source: Values) -> Values:
    """Return the series of a run's track, by the names of their twins."""
    physics, measures = plume.physics, track.measures
    found = {name: measures[name] for name in physics.variables if name in measures}
    found |= _series(plume, grid, track) | source | _by_cell(plume, grid, track)
    volume = measures["escaped_mass"] / physics.mass_of_volume
    found |= changing_current(plume, grid.centres, moments)
    found["escaped"] = measures["escaped_tracer"] if physics.has_flow else volume
    if _has_axis(plume):
        found |= {name: measures[name] for name in ("end_east", "end_north")}
    return {name: values for name, values in found.items() if physics.table[name].is_tracked}


def _has_axis(plume: Plume) -> bool:
    return plume.setup.leaning or plume.around.wind is not None or plume.physics.always_has_axis


def _series(plume: Plume, grid: Grid, readings: Readings) -> Values:
    found = {name: _upward(readings.measures[name], plume.around.up) for name in HEIGHTS}
    if plume.physics.has_flow:
        found["trap_dilution"] = readings.measures["trap_dilution"]
    return found | near_field(plume, readings.measures) | plume.physics.series(readings, grid.faces)


def _by_cell(plume: Plume, grid: Grid, readings: Readings) -> Values:
    """Return where the plume's fluid has come from and gone."""
    names = {
        "detrained_volume": "detrained",
        "intruded_volume": "intruded",
        "detrained_buoyancy": "detrained_buoyancy",
    }
    if plume.physics.has_flow:
        names |= {"entrained_volume": "entrained", "intruded_source": "intruded_tracer"}
    tallies = readings.profiles
    found = {name: tallies[tally] for name, tally in names.items() if tally in tallies}
    found |= plume.physics.tallied(tallies, grid.centres)
    passives = _passives(plume, tallies, axis=1, prefix="intruded_")
    return plume.physics.by_cell(found, grid.centres) | passives


def _passives(plume: Plume, by_slot: Values, axis: int, prefix: str = "") -> Values:
    """Return each passive quantity but the tracer, with any classes along `axis`."""
    return {
        prefix + name: by_slot[prefix + slots]
        if isinstance(slots, str)
        else np.stack([by_slot[prefix + slot] for slot in slots], axis)
        for name, slots in plume.passives.items()
        if name != "tracer"
    }


def make_result(
    plume: Plume, grid: Grid, times: Floats, arrays: Values, attrs: Mapping[str, Any]
) -> Result:
    around, table = plume.around, plume.physics.table
    profiles = {"n_squared": around.n_squared(grid.faces)}
    if around.wind is not None:
        east, north = around.wind.at(grid.centres).swapaxes(0, 1)
        profiles |= {"eastward_wind": east, "northward_wind": north}
    for name, rows in profiles.items():
        profiles[name] = np.array(around.at(rows, times)) if around.varies else rows[0]
    contents = {name: table[name].holding(values) for name, values in (arrays | profiles).items()}

    z, faces = _upward(grid.centres, around.up), _upward(grid.faces, around.up)
    bounds = faces.repeat(2)[1:-1].reshape(-1, 2)
    contents["z_bounds"] = Variable(("z", "bounds"), bounds, COORDINATES["z"].attrs.copy())
    contents["z"] = COORDINATES["z"].holding(z, axis="Z", positive="up", bounds="z_bounds")
    place: dict[str, Any] = {}
    for name, level, sign, way in (
        ("altitude", around.altitude, 1, "up"),
        ("depth", around.depth, -1, "down"),
    ):
        if level is not None:
            contents[name] = COORDINATES[name].holding(level + sign * z, positive=way)
            place[f"source_{name}"] = level
    if isinstance(around.fluid, Air):
        place["ambient_air_temperature"] = around.fluid.temperature  # in °C, at the source
    shape = {f"source_{name}": v for name, v in plume.source.properties.items()}
    return Result(
        contents | plume.physics.coordinates(),
        {
            "plumewave_format": FORMAT,
            "source": f"plumewave {__version__}",
            "plume_source": "; ".join(f"{n}: {q!r}" for n, q in plume.source.quantities.items()),
            "source_kind": plume.source.kind,
            **shape,
            "ambient": repr(around.ambient).removeprefix("Ambient: "),
            **place,
            **plume.model.constants,
            "height": grid.height,
            "has_lid": int(plume.has_lid(grid.height)),
            "cells": grid.centres.size,
            **attrs,
        },
    )


def _upward(distances: Floats, up: float) -> Floats:
    return distances if up > 0 else 0 - distances  # which never gives −0
