"""Random eruptions, ports, lines, walls and ice, on and off, in random layers and winds."""

import warnings

import numpy as np
import pandas as pd
import pytest

import plumewave as pw

pytestmark = pytest.mark.filterwarnings("ignore::plumewave.PlumeWarning")

MOST_POLLS = 1000  # each after a fixed amount of work: a hang is judged without a clock
GEOMETRIES = (
    "port",
    "port in a current",
    "sinking",
    "line",
    "slot",
    "wall",
    "ice",
    "point in wind",
)


def log_uniform(rng, low, high):
    return np.exp(rng.uniform(np.log(low), np.log(high)))


def on_and_off(rng, span):
    """Return a record, and the time until which it is zero."""
    pieces = rng.integers(3, 10)
    spans = span * rng.choice([1e-3, 0.1, 1, 2], pieces) * rng.uniform(0.5, 1.5, pieces)
    times = np.r_[0, np.cumsum(spans)]
    strength = rng.lognormal(0, 1, times.size) * (rng.random(times.size) < 0.6)
    strength[rng.integers(pieces)] = 1
    first = np.flatnonzero(strength)[0]
    return times, strength, times[first - 1] if first else -1


def random_wind(rng, z, speed):
    return speed * (rng.normal(size=(2, 1)) + rng.normal(size=(2, z.size)).cumsum(axis=1) / 3) / 2


def random_air(rng):
    z = np.r_[0, np.sort(rng.uniform(0, 30e3, rng.integers(4, 25))), 31e3, 60e3]
    standard = np.interp(z, [0, 11e3, 20e3, 47e3, 60e3], [288, 217, 217, 271, 245])
    kelvin = standard + rng.uniform(-15, 10) + rng.normal(0, 2, z.size)
    fall = np.r_[0, np.cumsum(np.diff(z) * 2 / (kelvin[1:] + kelvin[:-1]))]
    east, north = np.clip(random_wind(rng, z, rng.choice([0, 0.1, 3, 15, 40])), -80, 80)
    sounding = {
        "height (m)": z,
        "pressure (Pa)": 101325 * np.exp(-9.80665 / 287.05 * fall),
        "temperature (K)": kelvin,
        "relative humidity (%)": np.clip(rng.uniform(-30, 130, z.size), 0, 100) * (z < 12e3),
        "eastward wind (m/s)": east,
        "northward wind (m/s)": north,
    }
    return pw.read_ambient(pd.DataFrame(sounding), source_altitude=rng.uniform(0, 4000), wind=True)


def random_eruption(rng):
    times, strength, quiet_until = on_and_off(rng, 300)
    condensation = str(rng.choice(["none", "liquid", "ice"]))
    eruption = pw.Eruption(
        mass_flux=(times, log_uniform(rng, 1e2, 1e9) * strength),
        temperature=rng.uniform(600, 1200),
        gas_fraction=log_uniform(rng, 0.005, 0.3),
        velocity=rng.choice([None, rng.uniform(30, 400)]),
        external_water=rng.choice([0, 0, rng.uniform(0, 0.15 if condensation == "none" else 0.4)]),
    )
    model = pw.Model(condensation=condensation)
    return {"source": eruption, "ambient": random_air(rng), "model": model}, quiet_until


def random_sea(rng, depth, current):
    z = np.r_[0, np.sort(rng.uniform(0, 2 * depth, rng.integers(2, 20))), 2.1 * depth]
    steps = rng.choice([0, 1, 1, 3, -0.1], z.size) * rng.lognormal(0, 0.7, z.size)
    cast = {
        "depth (m)": z,
        "temperature (degC)": np.clip(rng.uniform(0, 10) + rng.normal(0, 0.3, z.size), -1, None),
        "salinity": 30 + log_uniform(rng, 0.3, 5) * np.cumsum(steps) / max(abs(steps).sum(), 1),
    }
    cast["eastward current (m/s)"], cast["northward current (m/s)"] = random_wind(rng, z, current)
    return pw.read_ambient(pd.DataFrame(cast), source_depth=depth, wind=True)


def random_geometry(rng, geometry):
    depth = log_uniform(rng, 10, 600)
    times, strength, quiet_until = on_and_off(rng, 20 * np.sqrt(depth))
    size, speed = depth * log_uniform(rng, 1e-3, 2e-2), log_uniform(rng, 0.05, 3)
    length, water = depth * log_uniform(rng, 0.1, 3), {"temperature": rng.uniform(0, 30)}
    jet = {"velocity": (times, speed * strength), "salinity": rng.choice([0, 0, 20, 40]), **water}
    aim = {"angle": rng.choice([0, 90, rng.uniform(-80, 90)]), "bearing": rng.uniform(0, 360)}
    flux = (times, size**2 * speed * strength)
    source = {
        "port": lambda: pw.Source(radius=size, **jet, **aim),
        "port in a current": lambda: pw.Source(radius=size, **jet, **aim),
        "sinking": lambda: pw.Source(radius=size, angle=-90, **jet),
        "line": lambda: pw.Source(
            buoyancy_flux=flux, length=length, wall=rng.choice([None, "solid"])
        ),
        "slot": lambda: pw.Source(width=size / 10, length=length, **jet, **aim),
        "wall": lambda: pw.Source(radius=size, wall=str(rng.choice(["solid", "ice"])), **jet),
        "ice": lambda: pw.Source.meltwater(flux, rng.choice([None, length])),
        "point in wind": lambda: pw.Source(buoyancy_flux=flux),
    }[geometry]()
    current = log_uniform(rng, 0.005, 0.5) * ("in " in geometry)
    return {"source": source, "ambient": random_sea(rng, depth, current)}, quiet_until


def random_case(seed, kind):
    rng = np.random.default_rng(seed)
    if kind == "eruption":
        arguments, quiet_until = random_eruption(rng)
    else:
        arguments, quiet_until = random_geometry(rng, GEOMETRIES[seed % len(GEOMETRIES)])
    arguments["start"] = str(rng.choice(["rest", "steady"]))
    arguments["leap_tolerance"] = 0.03 * (seed // len(GEOMETRIES) % 2)
    return arguments | {"cells": rng.choice([None, None, 61])}, quiet_until


def check(seed, kind, imbalance):
    arguments, quiet_until = random_case(seed, kind)
    polls = []

    def watch(fraction):
        polls.append(fraction)
        lately = polls[-MOST_POLLS:]
        assert len(polls) < MOST_POLLS or np.ptp(lately) > 1e-4, f"stuck at {fraction:.1%}"

    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always", pw.PlumeWarning)
        try:
            run = pw.simulate(**arguments, times=51, progress=watch)
        except pw.InputError as refusal:
            if "passes the end of the profile" not in str(refusal):
                raise
            run = pw.simulate(**arguments | {"height": 1e5}, times=51, progress=watch)
    for name in set(run.drop_dims("track_time").data_vars) - {"neutral_height", "intrusion_height"}:
        assert np.isfinite(run[name].data).all(), name
    assert min(run.restart_mass.min(), run.radius.min(), run.velocity.min()) >= 0
    assert imbalance(run) < 1e-8
    for name in {"detrained_volume", "intruded_source"} & {*run}:
        assert run[name].diff("time").min() >= -1e-6 * run[name].max(), name

    # There is no plume before the source starts, or beyond its top, or of no source fluid.
    present, floors = run.radius.data > 0, abs(run.z_bounds.data[:, 0])
    assert not present[run.time.data <= quiet_until].any()
    assert not (present & (floors > abs(run.top_height.data[:, None]))).any()
    assert abs(run.peak_top_height).max() <= run.height
    if kind == "eruption":
        assert run.temperature.max() < 1300
        assert run.temperature.min() > -150 or any("cools to" in str(w.message) for w in told)


@pytest.mark.parametrize("kind", ["eruption", "geometry"])
@pytest.mark.parametrize("seed", range(32))
def test_a_random_plume_is_physical(seed, kind, imbalance):
    check(seed, kind, imbalance)


@pytest.mark.parametrize("seed", [357, 438, 523, 695])
def test_no_cell_of_a_dying_column_is_overdrawn(seed, imbalance):
    check(seed, "eruption", imbalance)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["eruption", "geometry"])
@pytest.mark.parametrize("seed", range(1000))
def test_a_thousand_random_plumes_are_physical(seed, kind, imbalance):
    check(seed, kind, imbalance)
