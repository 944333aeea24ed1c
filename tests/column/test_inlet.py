"""The table of marches across the first cell, which a record that comes and goes makes use of."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import plumewave as pw

TIMES = np.arange(0, 601.0, 2)
Z, DENSITY = [0, 2000], [1.2, 1.176]
AIR = pw.Ambient.from_density(Z, DENSITY, wind=3)
FIELDS = ("volume_flux", "momentum_flux", "velocity", "radius")


def noisy(mean, seed=0, scatter=0.1):
    return TIMES, mean * np.exp(scatter * np.random.default_rng(seed).standard_normal(TIMES.size))


def in_time(last):
    return pw.Ambient.from_density(Z, [DENSITY, last], time=[0, 600], wind=3)


SOURCES = {
    "point": pw.Source(buoyancy_flux=noisy(90)),
    "wide fire": pw.Fire(heat_release=noisy(1e7), diameter=4),
    "jet": pw.Source(radius=1, velocity=noisy(20), reduced_gravity=0.5, angle=30),
    "its warmth alone": pw.Source(radius=2, velocity=3, reduced_gravity=noisy(1)),
    "two records": pw.Source(radius=2, velocity=noisy(3), reduced_gravity=noisy(1, 1)),
    "fountain": pw.Source(radius=1, velocity=noisy(5, scatter=0.3), reduced_gravity=-1),
}


@pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)
def test_the_table_changes_no_flux_by_a_thousandth(source):
    """In an ambient that is given at several times, each march holds for its own moment alone."""
    retold = in_time(DENSITY)
    tabled, marched = (pw.simulate(source, air, times=21, start="steady") for air in (AIR, retold))
    assert_array_equal(tabled.z, marched.z)
    assert tabled.restart_state.marched.size > 5 * marched.restart_state.marched.size
    for name in FIELDS:
        low = {"z": slice(8)}
        assert_allclose(tabled[name][low], marched[name][low], rtol=1e-3, err_msg=name)
    assert_allclose(tabled.top_height, marched.top_height, rtol=1e-3)


@pytest.mark.parametrize("changes", [False, True], ids=["steady air", "changing air"])
@pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)
def test_a_saved_run_goes_on_bit_for_bit(source, changes, tmp_path):
    air = in_time([1.2, 1.17]) if changes else AIR
    times = np.linspace(0, 600, 8)
    unbroken = pw.simulate(source, air, times=times, height=600, cells=48)
    pw.save(pw.simulate(source, air, times=times[:5], height=600, cells=48), tmp_path / "first.nc")
    continued = pw.simulate(source, air, times=times[4:], start=pw.load(tmp_path / "first.nc"))
    for name in (*FIELDS, "top_height"):
        assert_array_equal(continued[name], unbroken[name][4:], err_msg=name)


def test_a_source_that_comes_to_rest_among_known_ones_settles_to_its_steady_plume():
    times, fluxes = noisy(90)
    record = np.append(times, [602, 40_000]), np.append(fluxes, [90, 90])
    grid = {"times": [0, 40_000], "height": 600, "cells": 48, "leap_tolerance": 0}
    wandered, constant = (
        pw.simulate(pw.Source(buoyancy_flux=flux), AIR, **grid) for flux in (record, 90)
    )
    assert wandered.steps < 3000
    assert_allclose(wandered.top_height[-1], constant.top_height[-1], rtol=1e-4)
