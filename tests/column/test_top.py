import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import plumewave as pw


def vent_rising_to(height, laziness):
    """Return a vent of unit radius with the given Γ, and the N in which it rises to `height`."""
    source = pw.Source(radius=1, velocity=1e-2, reduced_gravity=1e-4 * laziness * 8 * 0.11 / 5)

    def excess(log_n):
        top = pw.steady(source, pw.Ambient.linear(np.exp(log_n)), cells=16).top_height
        return np.log(float(top) / height)

    return source, np.exp(brentq(excess, -22, 1, xtol=0.02))


@pytest.mark.parametrize(
    ("laziness", "height"), [(1e-3, 10), (1e-3, 300), (1e-3, 1e4), (1, 100), (1e3, 10), (1e3, 1e4)]
)
def test_a_constant_source_settles_at_the_steady_top_without_flicker(laziness, height, scheme):
    source, n = vent_rising_to(height, laziness)
    ambient = pw.Ambient.linear(n)
    run = pw.simulate(source, ambient, duration=36 / n, start="rest", times=49, scheme=scheme)
    top = run.top_height[30:] / pw.steady(source, ambient).top_height
    assert_allclose(top, 1, rtol=0.005)
    assert np.ptp(top.data) < 1e-4


@pytest.mark.parametrize("n", [0, 0.05])
def test_a_fountain_settles_at_the_steady_top(n, scheme, imbalance):
    source, ambient = pw.Source(radius=0.1, velocity=2, reduced_gravity=-0.2), pw.Ambient.linear(n)
    run = pw.simulate(source, ambient, duration=100, start="rest", times=21, scheme=scheme)
    assert_allclose(run.top_height[10:], float(pw.steady(source, ambient).top_height), rtol=0.005)
    assert run.neutral_height.isnull().all()
    assert run.reduced_gravity.max() < 1e-14
    assert imbalance(run) < 1e-10


def test_a_starting_plume_is_self_similar(scheme):
    """With no length in the problem, H goes as B^(1/4) t^(3/4), and the head keeps its shape."""
    settings = {"height": 100, "times": [30, 60], "cells": 800, "start": "rest", "scheme": scheme}
    run = pw.simulate(pw.Source(buoyancy_flux=3), **settings)
    assert run.top_height[1] / run.top_height[0] == pytest.approx(2**0.75, rel=0.01)
    assert run.volume_stored[1] / run.volume_stored[0] == pytest.approx(2**2.25, rel=0.01)
    assert not run.radius.where(run.z > run.top_height, 0).any()


def test_the_history_of_the_top_converges(scheme, fitful, layered):
    grids = {"upwind": (50, 200, 800), "kt": (50, 150, 450)}[scheme]
    coarse, middle, fine = (
        pw.simulate(fitful, layered, start="rest", cells=cells, scheme=scheme).top_height
        for cells in grids
    )
    errors = [float(abs(top - fine).mean() / fine.mean()) for top in (coarse, middle)]
    assert errors[1] < errors[0] / 2
    assert errors[1] < 0.02


@pytest.fixture
def unstable_aloft():
    return pw.Ambient.from_density([0, 40, 60, 100], [1000, 996, 1001, 990])


def test_an_unstable_layer_that_no_fluid_reaches_stays_still(scheme, unstable_aloft):
    source = pw.Source(buoyancy_flux=pw.harmonic(0.01, 0.005, 700))
    run = pw.simulate(
        source, unstable_aloft, duration=2000, height=100, start="rest", cells=200, scheme=scheme
    )
    assert 15 < run.top_height.max() < 30
    aloft = run.sel(z=slice(30, None))
    assert not aloft.radius.any()
    assert not aloft.detrained_volume.any()


def test_nothing_moves_in_unstable_water_until_the_source_starts(scheme, backend):
    ambient = pw.Ambient.from_density([0, 50], [[1000, 1001], [1000.5, 1002]], [0, 1e4])
    source = pw.Source(radius=1, velocity=pw.step(0, 1, at=9990), reduced_gravity=0.1)
    run = pw.simulate(
        source, ambient, times=[5000, 9990, 1e4], cells=32, scheme=scheme, backend=backend
    )
    assert not run.radius[:2].any()
    assert not run.top_height[:2].any()
    assert 3 < run.top_height[2] < 12


def test_a_plume_dies_away_after_its_source_even_in_an_unstable_layer(scheme, layered):
    source = pw.Source(radius=0.5, volume_flux=pw.step(0.5, 0), density=980)
    run = pw.simulate(source, layered, duration=20_000, cells=100, times=3, scheme=scheme)
    assert run.top_height[0] > 45
    assert run.top_height[-1] == 0
    assert not run.radius[-1].any()


def test_a_fountain_in_a_uniform_fluid_settles_to_its_steady_top():
    fountain = pw.Source(radius=0.1, velocity=2, reduced_gravity=-0.2)
    run = pw.simulate(fountain, duration=200, start="rest")
    assert run.top_height[-1] == pytest.approx(float(pw.steady(fountain).top_height), rel=5e-3)
    assert run.tracer_escaped[-1] < 1e-3 * run.tracer_released[-1]  # the forerunner's


def test_the_top_does_not_spike_as_the_source_switches_on():
    times = [0.001, 0.01, 0.05, 1, 3, 10]
    source, air = pw.Source(buoyancy_flux=1), pw.Ambient.linear(0.01)
    assert np.all(np.diff(pw.simulate(source, air, start="rest", times=times).top_height) >= 0)


def test_on_a_ramp_the_plume_converges_and_its_top_does_not_lag_as_the_cells_shrink():
    ramp, air = pw.Source(heat_release=([0, 600], [1e6, 1e7])), pw.Ambient.linear(0.02)
    coarse, fine, finest = (
        pw.simulate(ramp, air, cells=cells, times=31) for cells in (200, 800, 1600)
    )

    def gain(name):
        return abs(coarse[name] - finest[name]).mean() / abs(fine[name] - finest[name]).mean()

    assert gain("neutral_height") > 3
    # Piles of stopped fluid that the top overruns leave it a ripple, which no grid removes.
    assert abs(coarse.top_height - finest.top_height).mean() < 0.002 * finest.top_height.max()
    assert_allclose(fine.neutral_height, finest.neutral_height, rtol=2e-3)
    assert_allclose(finest.top_height[-1], coarse.top_height[-1], rtol=5e-3)


@pytest.mark.parametrize("weak", [1e-2, 1e-4, 1e-8])
def test_the_default_grid_holds_a_weak_phase_beside_a_strong_one(weak):
    source, air = pw.Source(buoyancy_flux=pw.step(weak, 1, at=2000)), pw.Ambient.linear(0.01)
    top = pw.simulate(source, air, times=[1900, 4000]).top_height
    assert_allclose(
        top,
        pw.steady(source, air, time=3000).top_height.item() * np.array([weak**0.25, 1]),
        rtol=0.01,
    )
