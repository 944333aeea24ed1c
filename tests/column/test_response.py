"""The response in time, in every physics, against what is known without the solver."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import plumewave as pw

STABLE = pw.Ambient.linear(0.01)
BREEZE = pw.Ambient.linear(0.01, wind=0.3)
HUMID = pw.Ambient.standard_atmosphere(wind=15, relative_humidity=0.8)
PORT = {"radius": 0.3, "temperature": 20, "salinity": 0}
# Each is a function of the source's strength, which is about 1, and of a sea.
PHYSICS = {
    "point": lambda x, _: (pw.Source(buoyancy_flux=x(1)), STABLE),
    "jet": lambda x, _: (pw.Source(radius=0.2, velocity=x(8), reduced_gravity=0.05), STABLE),
    "line": lambda x, _: (pw.Source(buoyancy_flux=x(5), length=100), STABLE),
    "wall": lambda x, _: (pw.Source(buoyancy_flux=x(1), wall="solid"), STABLE),
    "wind": lambda x, _: (pw.Source(buoyancy_flux=x(1)), BREEZE),
    "seawater": lambda x, sea: (pw.Source(volume_flux=x(0.5), **PORT), sea),
    "level port": lambda x, sea: (pw.Source(volume_flux=x(0.5), angle=0, **PORT), sea),
    "ice": lambda x, sea: (pw.Source.meltwater(x(2), 100), sea),
    "eruption": lambda x, _: (pw.Eruption(mass_flux=x(1e6)), None),
    "eruption in wind": lambda x, _: (pw.Eruption(mass_flux=x(1e6)), HUMID),
}
in_every_physics = pytest.mark.parametrize("name", PHYSICS)
with_either_entrainment = pytest.mark.parametrize(
    "model", [pw.Model(), pw.Model(entrainment=0.117, jet_entrainment=0.07)], ids=["one k", "jet k"]
)


@in_every_physics
@with_either_entrainment
def test_a_constant_source_settles_to_the_steady_plume(name, model, scheme, fjord, imbalance):
    case = PHYSICS[name](float, fjord)
    plume = pw.steady(*case, model=model)
    times = plume.rise_time * np.array([8, 9, 10])
    run = pw.simulate(*case, model=model, start="rest", times=times, scheme=scheme)
    for height in ("top_height", "edge_height", "neutral_height"):
        assert_allclose(run[height], plume[height].item(), rtol=0.01, err_msg=height)
    assert imbalance(run) < 1e-10


def burst_and_pause(name, sea):
    rise = pw.steady(*PHYSICS[name](float, sea)).rise_time
    times, shape = rise * np.array([0, 2, 2, 2.3, 2.3, 4, 4, 7]), np.repeat([1, 6, 0, 2], 2)
    return PHYSICS[name](lambda size: (times, size * shape), sea)


@in_every_physics
def test_doubling_the_cells_hardly_moves_the_top(name, fjord):
    case = burst_and_pause(name, fjord)
    run = pw.simulate(*case, start="rest")
    fine = pw.simulate(*case, start="rest", cells=2 * run.sizes["z"])
    highest = fine.peak_top_height.max().item()
    assert run.peak_top_height.max() == pytest.approx(highest, rel=0.02)
    assert abs(run.top_height - fine.top_height).mean() < 0.02 * highest


@in_every_physics
@pytest.mark.parametrize("dispersion", [0.3, 0])
def test_jet_entrainment_leaves_the_equations_well_posed(name, dispersion, fjord):
    """Ill-posed equations amplify the finest scales, so their solutions part as cells shrink."""
    model = pw.Model(entrainment=0.117, jet_entrainment=0.07, axial_dispersion=dispersion)
    rise = pw.steady(*PHYSICS[name](float, fjord), model=model).rise_time
    case = PHYSICS[name](lambda size: pw.harmonic(size, size / 5, rise / 2), fjord)
    runs = [pw.simulate(*case, model=model, times=[1.5 * rise], cells=n) for n in (32, 128, 512)]
    z = runs[0].z.where(runs[0].z < 0.7 * runs[0].top_height.item(), drop=True).data[2:]
    coarse, medium, fine = (run.volume_flux.interp(z=z).data for run in runs)
    assert abs(medium - fine).mean() < abs(coarse - fine).mean() / 2


def test_a_jet_entrains_at_its_own_rate_and_a_pure_plume_at_the_plume_s():
    def spread(source, **constants):
        radius = pw.steady(source, model=pw.Model(**constants), height=100).radius
        return np.polyfit(radius.z[-20:], radius[-20:], 1)[0]

    both = {"entrainment": 0.117, "jet_entrainment": 0.07}
    jet = pw.Source(radius=0.1, velocity=10, reduced_gravity=1e-9)
    assert spread(jet, **both) == pytest.approx(2 * 0.07, rel=1e-3)
    assert spread(pw.Source(buoyancy_flux=1), **both) == pytest.approx(1.2 * 0.117, rel=1e-3)


@pytest.mark.parametrize("ratio", [0.1, 0.5, 20])
def test_without_the_new_terms_a_step_converges_to_the_similarity_solution(ratio, scheme):
    pulse, model = pw.similarity.solve(ratio), pw.Model(axial_dispersion=0, engulfment=0)

    def error(cells):
        settings = {"model": model, "height": 30, "cells": cells}
        new = pw.steady(pw.Source(buoyancy_flux=1), **settings)
        travel = (new.z / new.velocity).data  # the paper's x
        time = travel[-1] / (1.15 * pulse.front)
        source = pw.Source(buoyancy_flux=pw.step(ratio, 1))
        run = pw.simulate(source, times=[time], scheme=scheme, **settings)
        found = run.volume_flux[0].interp(z=new.z, kwargs={"fill_value": "extrapolate"})
        exact = pulse.profile(travel / time).volume_flux.data
        return abs(found / new.volume_flux - exact).mean() / abs(1 - np.cbrt(ratio))

    coarse, fine = error(200), error(800)
    assert fine < min(coarse / 2, 0.01)


def test_identical_pulses_give_a_periodic_answer():
    times = (400 * np.arange(8)[:, None] + [0, 100, 100, 400]).ravel()
    source = pw.Source(buoyancy_flux=(times, np.tile([2, 2, 0, 0], 8)))
    run = pw.simulate(source, start="rest", height=150, times=np.arange(1600, 3200, 10))
    *_, earlier, later = np.split(run.buoyancy_flux.data, 4)
    assert_allclose(later, earlier, atol=1e-3)


def test_a_short_explosion_rises_as_a_longer_one_does_and_leaves_no_ash_above_it():
    tops = []
    for seconds in (60, 10, 2):
        run = pw.simulate(pw.Eruption(mass_flux=pw.step(1e7 / seconds, 0, at=seconds)))
        tops.append(run.peak_top_height.max().item())
        ash = run.intruded_source[-1]
        assert ash.sum() == pytest.approx(1e7, rel=2e-3)
        assert ash[run.z_bounds[:, 0] > tops[-1]].sum() < 1e-3 * ash.sum()
    assert max(tops) < 1.25 * min(tops)


def test_no_ash_is_lost_when_a_run_in_a_calm_goes_on_in_a_breeze():
    eruption, breeze = pw.Eruption(mass_flux=1e6), pw.Ambient.standard_atmosphere(wind=1)
    first = pw.simulate(eruption, start="rest", duration=200)
    end = pw.simulate(eruption, breeze, start=first, duration=400).isel(time=-1)
    assert end.erupted_stored + end.erupted_detrained == pytest.approx(6e8, rel=1e-9)


@pytest.mark.parametrize("times", [3, 201, 2001])
@pytest.mark.parametrize("rate", [1.3e8, 2e8, 2.5e8])
@pytest.mark.filterwarnings("ignore:The column collapses")
def test_a_step_in_a_collapsed_column_lofts_nothing(rate, times):
    vent = pw.Eruption(mass_flux=pw.step(1e8, rate, at=10), velocity=100, gas_fraction=0.02)
    run = pw.simulate(vent, start="steady", duration=300, times=times)
    assert run.peak_top_height.max() < 1.3 * run.top_height[0]


def test_a_column_that_resumes_after_a_pause_climbs_as_from_rest():
    rate = ([0, 690, 690, 920, 920, 1200], [1e7, 1e7, 0, 0, 1e7, 1e7])
    since = np.array([40, 60, 80, 100])
    again = pw.simulate(pw.Eruption(mass_flux=rate), times=920 + since)
    first = pw.simulate(pw.Eruption(mass_flux=rate), times=since)
    assert_allclose(again.top_height, first.top_height, rtol=0.05)  # it rises through a faint tail


def test_the_heights_of_a_dying_plume_in_wind_do_not_flicker():
    fire = pw.Source(heat_release=pw.step(1e7, 0))
    run = pw.simulate(fire, pw.Ambient.linear(0.01, wind=3), duration=400, times=801)
    alive = run.sel(time=run.top_height > 0)
    assert alive.time[-1] > 250
    assert alive.intrusion_height.notnull().all()
    assert alive.edge_height.diff("time").max() < 0.002 * alive.edge_height[0]
