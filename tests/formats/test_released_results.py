"""The results and cases of each release open whole, and the results go on under today's physics."""

from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr

import plumewave as pw
from plumewave._cli.case import read_case

HERE = Path(__file__).parent
CASES = [f"{case.parent.name}/{case.stem}" for case in sorted(HERE.glob("*.*.*/*.toml"))]
RUNS = [name for name in CASES if name != "0.2.0/radar"]
CHANGING = [f"{name}-steady" for name in ("0.1.0/vent", "0.2.0/vent", "0.2.0/eruption")]
STEADY = [*CHANGING, "0.2.0/room-vented-steady"]
OTHERS = [f"0.2.0/{name}" for name in ("radar-inverted", "layers", "sweep", "scaled")]
OF_THE_SOLVER = ("restart", "front_speed")  # a release may change these as it likes


@pytest.mark.parametrize("name", RUNS + STEADY + OTHERS)
def test_a_result_opens_whole(released, name, tmp_path):
    result = pw.load(released / f"{name}.nc")
    with netCDF4.Dataset(released / f"{name}.nc") as file:
        file.set_auto_mask(False)
        for variable, stored in file.variables.items():
            held = result[variable.replace("scaled_time", "time")]
            if held.dtype.kind != "M" and not variable.startswith(OF_THE_SOLVER):
                np.testing.assert_array_equal(held, stored[...], err_msg=variable)
        of_the_file = {"plumewave_file_attributes", *file.plumewave_file_attributes.split()}
        assert {*file.ncattrs()} - of_the_file <= {*result.attrs} | {"coordinates"}
    pw.save(result, tmp_path / "again.nc")
    xr.testing.assert_identical(pw.load(tmp_path / "again.nc"), result)


@pytest.mark.parametrize("name", RUNS + STEADY)
def test_a_case_still_gives_every_variable(released, name):
    then = pw.load(released / f"{name}.nc")
    case = read_case(released / f"{name.removesuffix('-steady')}.toml")
    if name in CHANGING:
        with pytest.raises(pw.InputError, match="Give time"):
            case.steady()
        case.settings["time"] = 0
    now = case.steady() if name in STEADY else case.simulate()
    assert {*then.coords} <= {*now.coords}
    assert {key for key in then.attrs if not key.startswith(OF_THE_SOLVER)} <= {*now.attrs}
    for variable, old in then.variables.items():
        if variable.startswith(OF_THE_SOLVER):
            continue
        assert now[variable].dims == old.dims, variable
        assert now[variable].attrs.get("units") == old.attrs.get("units"), variable
        if variable.startswith("source_") or variable.endswith("_released"):
            np.testing.assert_allclose(now[variable], old, rtol=1e-3, err_msg=variable)


def test_an_inversion_s_case_still_gives_its_mass(released):
    then = pw.load(released / "0.2.0/radar-inverted.nc")
    now = read_case(released / "0.2.0/radar.toml").invert()
    assert {*then.variables} <= {*now.variables}
    assert then.fit_lower[2] < now.estimate[2] < then.fit_upper[2]


@pytest.fixture(scope="module", params=RUNS)
def continued(released, request):
    """The case, its stored result, and that run an instant later and long after."""
    earlier = pw.load(released / f"{request.param}.nc")
    case = read_case(released / f"{request.param}.toml")
    span = 60 if isinstance(case.ambient, pw.Room) else 3000
    times = earlier.time.item(-1) + np.array([0, 1e-4, span])
    return case, earlier, pw.simulate(case.source, case.ambient, start=earlier, times=times)


def budgets(result):
    """Return those of the plume."""
    kinds = (name.removesuffix("_released") for name in result if name.endswith("_released"))
    return [kind for kind in kinds if f"{kind}_escaped" in result]


def terms(result, kind):
    """Return what has come in, and where it is."""
    taken = "buoyancy_from_ambient" if kind == "buoyancy" else f"{kind}_entrained"
    names = [taken, *(f"{kind}_{term}" for term in ("released", "stored", "detrained", "escaped"))]
    values = np.array([result[name] for name in names])
    return values[:2], values[2:]


def test_a_continued_run_loses_nothing(continued, request):
    _, earlier, later = continued
    assert later.top_height[0] == pytest.approx(earlier.top_height.item(-1), rel=1e-6)
    for name in {"room_mass_stored", "room_heat_stored"} & {*earlier.data_vars}:
        np.testing.assert_allclose(later[name][:2], earlier[name].item(-1), rtol=1e-4)
    assert budgets(earlier)
    for kind in budgets(earlier):
        then, now = np.vstack(terms(earlier, kind))[:, -1], np.vstack(terms(later, kind))
        signs, tolerance = np.array([1, 1, -1, -1, -1]), 1e-6 * abs(then).max()
        np.testing.assert_allclose(signs @ now, signs @ then, atol=tolerance, err_msg=kind)
        # Buoyancy is reckoned against each cell's ambient, and 0.1 kept no state of these kinds.
        if kind != "buoyancy" and "0.1.0" not in request.node.name:
            np.testing.assert_allclose(now[:, 0], then, atol=tolerance, err_msg=kind)


def test_a_continued_run_takes_over_the_plume_where_it_was(continued):
    case, earlier, later = continued
    later = pw.simulate(case.source, case.ambient, start=earlier, times=later.time.data[:2])
    was = earlier.isel(time=-1)
    # A rising head, which those fields left out, is now in the upper cells.
    cells = np.flatnonzero(was.velocity > 0)
    cells = cells[1 : cells.size // 2]
    flow = was.get("mass_flux") if "collapsed" in was else was.volume_flux
    momentum, mass = later.restart_momentum.data[cells], later.restart_mass.data[cells]
    assert abs(momentum / mass / was.velocity.data[cells] - 1).max() < 1e-3
    assert abs(momentum / flow.data[cells] - 1).max() < 0.01


def test_a_continued_run_closes_its_budgets(continued):
    *_, later = continued
    for kind in budgets(later):
        gained, kept = terms(later, kind)
        assert np.ptp(gained.sum(0) - kept.sum(0)) <= 1e-8 * abs(np.vstack([gained, kept])).max()


def test_a_continued_run_settles_to_the_plume_of_its_source(continued):
    case, earlier, later = continued
    settings = {"model": case.model, "start": case.settings.get("start", "steady"), "cells": 48}
    if isinstance(case.ambient, pw.Room):
        unbroken = pw.simulate(case.source, case.ambient, times=later.time.values[-1:], **settings)
        assert later.layer_temperature[-1] == pytest.approx(unbroken.layer_temperature[-1], abs=2)
        return
    unbroken = pw.simulate(case.source, case.ambient, model=case.model, times=later.time[-1:].data)
    assert later.fed_top_height[-1] == pytest.approx(unbroken.fed_top_height.item(), rel=0.03)
    if "date" in earlier.coords:
        assert later.date[2] - earlier.date[-1] == np.timedelta64(3000, "s")
