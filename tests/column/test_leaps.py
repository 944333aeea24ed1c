import numpy as np
import pytest
from numpy.testing import assert_allclose

import plumewave as pw

HOUR, DAY = 3600.0, 86400.0
FJORD = pw.Ambient.linear(0.01, density=1027)


def meltwater(times, flows):
    return pw.Source(radius=3, volume_flux=(times, flows), density=1000)


# The paper's scheme is of first order at the top, so it needs the default number of cells.
@pytest.mark.parametrize(
    ("scheme", "cells"), [("upwind", 100), pytest.param("kt", 400, marks=pytest.mark.slow)]
)
def test_leaps_agree_with_plain_stepping_and_resolve_a_burst(scheme, cells, imbalance):
    burst = 16 * HOUR + np.array([0, 20, 200, 220])
    hours, flows = [0, 8 * HOUR, *burst, 20 * HOUR], [5, 12, 8, 60, 60, 8, 6]
    times = np.union1d(np.arange(21) * HOUR, 16 * HOUR + np.arange(0, 1200, 40))
    settings = {"times": times, "cells": cells, "height": 500, "scheme": scheme}
    leapt = pw.simulate(meltwater(hours, flows), FJORD, **settings)
    plain = pw.simulate(meltwater(hours, flows), FJORD, leap_tolerance=0, **settings)

    assert plain.leaps == 0
    assert not plain.time_leapt.any()
    assert leapt.time_leapt[-1] > 12 * HOUR
    assert leapt.steps < plain.steps / 2
    assert plain.top_height.max() > 1.2 * plain.top_height.sel(time=16 * HOUR)
    assert_allclose(leapt.top_height, plain.top_height, rtol=0.01)
    assert abs(leapt.top_height / plain.top_height - 1).mean() < 0.003
    assert leapt.volume_released[-1] == pytest.approx(np.trapezoid(flows, hours), rel=1e-10)
    assert imbalance(leapt) < 1e-10


def test_leaps_shed_what_stepping_does():
    """They may differ by the fluxes' change over one cell, since either may hold the gate."""
    source = meltwater([0, 10 * HOUR], [5, 8])
    leapt = pw.simulate(source, FJORD, times=2)
    plain = pw.simulate(source, FJORD, times=2, leap_tolerance=0)
    assert leapt.time_leapt[-1] > 4 * HOUR
    last = plain.isel(time=-1).where(plain.radius[-1] > 0, drop=True).isel(z=[-2, -1])
    for total, flux in [("volume", last.volume_flux), ("buoyancy", last.buoyancy_flux)]:
        name, one_cell = f"{total}_detrained", float(flux[1] / flux[0] - 1)
        assert leapt[name][-1] == pytest.approx(float(plain[name][-1]), rel=one_cell)


def test_a_season_costs_less_than_a_fiftieth_of_plain_stepping(imbalance):
    days = np.arange(201)
    flows = 0.1 * 5000 ** (np.sin(np.pi * days / 200) ** 2)
    flows *= np.random.default_rng(0).uniform(0.7, 1, days.size)
    season = pw.simulate(meltwater(days * DAY, flows), FJORD, cells=200)
    assert imbalance(season) < 1e-10

    steps = []
    for day in [25, 100, 150]:
        source = meltwater([0, DAY], flows[day : day + 2])
        plain = pw.simulate(
            source, FJORD, height=season.height, cells=200, times=2, leap_tolerance=0
        )
        assert season.top_height[day + 1] == pytest.approx(float(plain.top_height[-1]), rel=0.01)
        steps.append(plain.steps)
    assert season.steps + season.leaps < 200 * np.mean(steps) / 50


def test_a_source_that_changes_within_a_rise_time_is_never_leapt_over():
    source = pw.Source(buoyancy_flux=pw.harmonic(1, 0.5, 1000))
    assert pw.simulate(source, FJORD, duration=30_000, cells=32).time_leapt[-1] < 300


@pytest.mark.filterwarnings("ignore::plumewave.PlumeWarning")
def test_a_column_that_slowly_recovers_from_collapse_climbs_no_faster_than_its_fluid():
    run = pw.simulate(pw.Eruption(mass_flux=1e6, velocity=([0, 3000], [15, 50])), times=1001)
    assert run.top_height[-1] > 10 * run.top_height[0]
    assert run.top_height.diff("time").max() / 3 < 1.5 * run.velocity.max()
