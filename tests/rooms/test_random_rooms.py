"""Seeded random rooms and fires stay finite, conserve, and never cool."""

import numpy as np
import pytest

import plumewave as pw

pytestmark = pytest.mark.filterwarnings("ignore::plumewave.PlumeWarning")


def random_case(seed):
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def some(make, most=2):
        return [make() for _ in range(rng.integers(most + 1))]

    height, area, duration = spread(2, 40), spread(4, 5000), spread(10, 900)
    levels = np.sort(rng.uniform(0, height, 3))

    def changing(size):
        return [
            size,
            pw.step(0, size, at=rng.uniform(0, duration)),
            pw.step(size, 0, at=rng.uniform(0, duration)),
            pw.ramp(size, at=duration / 2, exponent=2),
            (np.linspace(0, duration, 9), size * rng.uniform(-0.5, 1, 9).clip(0)),
        ][rng.integers(5)]

    def level():
        return rng.choice([0, height, rng.uniform(0, height)])

    room = pw.Room(
        height=height,
        area=[area, (levels, area * rng.uniform(0.1, 1, 3)), ([0, height], [area, 0])][seed % 3],
        temperature=(levels, rng.uniform(-20, 30) + np.sort(rng.uniform(0, 30, 3)) * (seed % 2)),
        source_height=rng.choice([0, rng.uniform(0, 0.8 * height)]),
        lining=some(lambda: (spread(1e-3, 0.3), spread(0.03, 60), spread(20, 8e3), 900)),
        exhaust=some(lambda: (level(), changing(spread(0.1, 200)))),
        supply=some(lambda: (level(), changing(spread(0.1, 10))), 1),
        openings=some(lambda: (level(), spread(0.01, 30)), 3),
        diffusivity=spread(1e-6, 0.1) * (seed % 5 == 4),
    )
    source = [
        lambda: pw.Source(heat_release=changing(spread(1e3, 2e7))),
        lambda: pw.Source(heat_release=changing(spread(1e3, 2e7))),
        lambda: pw.Source(heat_release=changing(spread(1e3, 2e6)), length=1, wall="solid"),
        lambda: pw.Source(heat_release=spread(1e3, 2e6), radius=0.5, velocity=spread(0.1, 3)),
        lambda: pw.Source(temperature=spread(70, 600), radius=0.3, velocity=changing(3), angle=60),
        lambda: pw.Fire(heat_release=changing(spread(1e3, 2e7)), soot_yield=spread(1e-3, 1)),
        lambda: pw.Fire(heat_release=changing(spread(1e3, 2e6)), position="corner"),
    ][rng.integers(7)]()
    return source, room, duration


def check(seed, cells, imbalance):
    source, room, duration = random_case(seed)
    run = pw.simulate(source, room, model=pw.Model.fire(), duration=duration, times=21, cells=cells)
    for name in run.data_vars:
        if name.startswith(("room_", "layer_")) or name in ("temperature", "mass_flux"):
            assert np.isfinite(run[name]).all(), name
    assert run.layer_height.min() >= 0
    assert run.layer_height.max() <= room.height
    assert run.room_temperature.min() >= run.room_temperature[0].min() - 1e-9
    assert run.room_temperature.diff("room_z").min() > -1e-9 * (run.room_temperature.max() + 273)
    assert imbalance(run) < 1e-8


@pytest.mark.parametrize("seed", [*range(25), 193, 243])
def test_random_rooms(seed, imbalance):
    check(seed, 32, imbalance)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(500))
def test_many_random_rooms(seed, imbalance):
    check(seed, 400 if seed % 25 == 0 else 50, imbalance)


def burning_room(seed):
    """A fire that burns to the end, in a room that an engineer might be given."""
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    height = spread(3, 30)
    area, watts = height**2 * spread(2, 30), 1e3 * height**2.5 * spread(0.3, 8)
    flow = 0.06 * (watts / 1e3) ** (1 / 3) * (height / 2) ** (5 / 3) * spread(0.3, 2)
    duration = area * height / flow * spread(0.5, 3)
    fan = pw.step(0, flow, at=rng.uniform(0, duration / 2))
    door, roof = ((0, 2), flow / spread(0.7, 3)), (height, flow / spread(2, 8))
    vents = [
        {},
        {"exhaust": [(height, fan)], "openings": [door]},
        {"openings": [door, roof]},
        {"openings": [door]},
    ][rng.integers(4)]
    room = pw.Room(
        height=height,
        area=[area, ([0.7 * height, height], [area, area / 3])][rng.integers(2)],
        temperature=([height / 2, height], [20, 20 + rng.choice([0, 0, rng.uniform(0, 10)])]),
        lining=[None, [(0.013, 0.2, 800, 1000)], [(0.15, 1.6, 2300, 900)]][rng.integers(3)],
        head_height=height * rng.uniform(0.15, 0.6),
        **vents,
    )
    heat = [watts, pw.ramp(watts, at=spread(0.1, 1) * duration, exponent=2)][rng.integers(2)]
    return pw.Fire(heat_release=heat, diameter=(watts / 4e5) ** 0.5), room, duration


def changes(seed):
    """Return the greatest relative changes when the cells are doubled, or the outputs moved.

    A layer that is nearly at the floor is measured against a fifth of the room's height.
    """
    fire, room, duration = burning_room(seed)
    times = duration * np.array([0.25, 0.5, 0.75, 1])
    between = np.union1d(times, np.random.default_rng(seed).uniform(0, duration, 150))
    run = pw.simulate(fire, room, times=times)
    found = np.zeros(3)
    for options in ({"times": times, "cells": 2 * run.cells}, {"times": between}):
        other = pw.simulate(fire, room, **options).sel(time=times)
        passed = np.fmin([run.head_time, other.head_time], duration)
        own = [
            (
                abs(other.layer_height - run.layer_height) / run.layer_height.clip(room.height / 5)
            ).max(),
            (abs(other.layer_temperature - run.layer_temperature) / run.layer_temperature).max(),
            np.ptp(passed) / passed[0],
        ]
        found = np.maximum(found, own)
    return found


# In room 24 the layer settles within 3 cm of head height, so the least change moves `head_time` by
# minutes. In room 179 it settles two cells above the floor, and moves by most of one.
EXCEPTIONS = {24: "head_time", 179: "layer_height"}


@pytest.mark.parametrize(
    "seed", [*range(8), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(8, 200))]
)
def test_the_layer_does_not_depend_on_the_cells_or_the_outputs(seed):
    found = zip(("layer_height", "layer_temperature", "head_time"), changes(seed), strict=True)
    assert {name for name, change in found if not change < 0.03} <= {EXCEPTIONS.get(seed)}
