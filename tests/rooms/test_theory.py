"""Rooms against exact solutions."""

from contextlib import nullcontext

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import erf

import plumewave as pw

C = 2.4852 * 0.1 ** (4 / 3) * 1.1 ** (-1 / 3)  # Q = C B^(1/3) z^(5/3)
RHO_CP_T = 3.5 * 101325  # J/m³, at any temperature
FIRE = pw.Model.fire()
pytestmark = pytest.mark.filterwarnings("ignore:The flame")


def first_front_error(cells, area=400.0, sinks=False):
    flux, height = 1e-3, 2.0
    filling = area / (C * flux ** (1 / 3) * height ** (2 / 3))
    source = pw.Source(buoyancy_flux=-flux if sinks else flux, angle=-90 if sinks else 90)
    tank = pw.Room(height=height, area=area, density=1000, source_height=height * sinks)
    run = pw.simulate(source, tank, duration=3 * filling, times=7, cells=cells)
    front = height - run.layer_height if sinks else run.layer_height
    return abs(front / (height * (1 + 2 / 3 * run.time / filling) ** -1.5) - 1).max().item()


def test_the_first_front_is_baines_and_turners():
    coarse, middle, fine = (first_front_error(cells, area=4000) for cells in (25, 100, 400))
    assert fine < 0.004
    assert coarse > 3 * middle > 6 * fine


def test_a_sinking_plume_fills_a_tank_from_the_floor():
    assert first_front_error(100, sinks=True) == pytest.approx(first_front_error(100), rel=1e-3)


def test_a_line_plumes_front_falls_exponentially():
    tank = pw.Room(height=1, area=1e5, density=1000)
    run = pw.simulate(
        pw.Source(buoyancy_flux=1, length=1e3), tank, duration=5000, times=5, cells=128
    )
    rate = 0.2 * (1e-3 / (1.1 * 0.2)) ** (1 / 3) / 100
    np.testing.assert_allclose(run.layer_height, np.exp(-rate * run.time), rtol=0.01)


@pytest.mark.parametrize("low, high", [(0.05, 0.05), (0.5, 0.1)])
def test_the_ventilated_layer_is_lindens(low, high):
    effective = np.sqrt(2) * low * high / np.hypot(low, high)
    exact = 3 * brentq(lambda x: C**1.5 * np.sqrt(x**5 / (1 - x)) - effective / 9, 0.01, 0.99)
    tank = pw.Room(height=3, area=100, density=1000, openings=[(0, low), (3, high)])
    errors = [
        abs(pw.steady(pw.Source(buoyancy_flux=0.01), tank, cells=n).layer_height / exact - 1)
        for n in (16, 200)
    ]
    assert max(errors) < 2e-4  # the steady plume is exact on any grid


@pytest.mark.parametrize("sinks", [False, True])
def test_a_supply_in_the_layer_falls_as_a_plume_and_meets_the_sources_halfway(sinks):
    # All the buoyancy leaves with the supply's flow, so the two plumes have the same B. The
    # interface is where they also have the same flow: midway between their apexes.
    flux, flow, inlet = 0.01, 0.02, 2.6
    per_height = C * flux ** (1 / 3)
    interface = (inlet + (flow / per_height) ** 0.6) / 2
    far = flux / flow
    near = far - flux / (per_height * interface ** (5 / 3))

    def level(distance):
        return 3 - distance if sinks else distance

    tank = pw.Room(
        height=3,
        area=100,
        density=1000,
        source_height=level(0),
        supply=[(level(inlet), flow)],
        openings=[(level(3), 0.02)],
    )
    source = pw.Source(buoyancy_flux=-flux if sinks else flux, angle=-90 if sinks else 90)
    run = pw.steady(source, tank, cells=200)
    buoyancy = abs(9.80665 * (1 - run.room_density / 1000))
    sampled = buoyancy.interp(
        room_z=[level(d) for d in (0.5, interface - 0.05, interface + 0.05, 2.9)]
    )
    np.testing.assert_allclose(sampled, [near, near, far, far], rtol=0.02)


def test_a_supply_in_the_smoke_brings_it_down_and_is_warned_of():
    fire, options = pw.Source(heat_release=1e5), {"model": FIRE, "duration": 1500, "cells": 100}
    low, high = (
        pw.Room(height=6, area=100, supply=[(height, 1)], openings=[(6, 0.3)]) for height in (0, 5)
    )
    clean = pw.simulate(fire, low, **options)
    with pytest.warns(pw.PlumeWarning, match="A supply fan blows into the smoke"):
        stirred = pw.simulate(fire, high, **options)
    assert clean.room_smoke_fraction[-1, 10] == 0
    assert stirred.room_smoke_fraction[-1, 10] > 0.2


@pytest.mark.parametrize(
    ("flow", "when"),
    [
        (0, None),
        (pw.step(0, 1, at=800), "800"),
        (([0, 400, 410, 590, 600, 900], [0, 0, 3, 3, 0, 0]), r"4(0\d\.?\d*|10)"),
    ],
)
def test_only_a_fan_that_blows_in_the_layer_is_warned_of(flow, when):
    fans = {"exhaust": [(10, 3)], "supply": [(0.5, 1), (9, flow)]}
    room = pw.Room(height=10, area=200, openings=[(0, 4)], **fans)
    with pytest.warns(pw.PlumeWarning, match=f"smoke by t = {when} s") if when else nullcontext():
        pw.simulate(pw.Source(heat_release=1e5), room, duration=900, times=2, cells=50)


def test_an_exhaust_holds_the_layer_where_it_takes_all_the_smoke():
    hall = pw.Room(height=20, area=600, exhaust=[(20, 50)])
    steady = pw.steady(pw.Source(heat_release=2e6), hall, model=FIRE, cells=100)
    # The fan takes the plume's air, expanded by all of the heat.
    cold = 50 - 2e6 / RHO_CP_T
    per_height = C * 1.56 ** (4 / 3) * (9.80665 * 2e6 / RHO_CP_T) ** (1 / 3)
    assert steady.layer_height == pytest.approx((cold / per_height) ** 0.6, rel=0.005)
    assert steady.layer_temperature + 273.15 == pytest.approx(293.15 * 50 / cold, rel=0.001)
    assert steady.layer_inflow == pytest.approx(1.2041 * cold, rel=0.005)
    assert "time" not in steady.variables


def test_heated_air_expands_and_leaves_at_the_floor():
    fire, room = pw.Source(heat_release=1e6), pw.Room(height=10, area=1000)
    run = pw.simulate(fire, room, model=pw.Model(), duration=200, cells=50).isel(time=-1)
    assert run.room_mass_vented == pytest.approx(1.2041 * 2e8 / RHO_CP_T, rel=1e-4)
    assert run.room_heat_vented == 0
    profile = (RHO_CP_T * (1 - 293.15 / (run.room_temperature + 273.15))).integrate("room_z")
    assert 1000 * profile + run.room_heat_in_plume == pytest.approx(2e8, rel=0.01)


def test_a_steady_layer_loses_heat_through_two_films_and_the_lining():
    # So wide a room has next to no walls.
    area, board = 1e4, (0.02, 0.2, 800, 1000)
    room = pw.Room(height=10, area=area, lining=[board], exhaust=[(10, 10)], source_height=0)
    run = pw.steady(pw.Source(heat_release=1e6), room)
    rise = run.room_temperature.values - 20
    upright = 400 * np.trapezoid(rise, run.room_z) / (2 * 0.13 + 0.1)
    vented = 10 * RHO_CP_T * (1 - 293.15 / (293.15 + rise[-1]))
    assert area * rise[-1] / (2 * 0.10 + 0.1) + upright + vented == pytest.approx(1e6, rel=0.02)


def test_a_thick_lining_takes_what_the_films_pass():
    # Its surface hardly warms in a minute, so the films alone set the loss.
    room = pw.Room(height=4, area=100, lining=[(1, 400, 9000, 400)])
    run = pw.simulate(pw.Source(heat_release=1e5), room, duration=120, cells=200)
    rise = run.room_temperature - 20
    under_ceiling = rise.sel(room_z=slice(3.8, 4)).mean("room_z")
    loss = 40 * rise.integrate("room_z") / 0.13 + 100 * under_ceiling / 0.10
    assert run.room_heat_absorbed[-1] == pytest.approx(float(loss.integrate("time")), rel=0.03)


def test_fire_models_mass_flow_is_heskestads():
    plume = pw.steady(pw.Source(heat_release=3.5e6), model=FIRE, height=60)
    heskestad = 0.071 * 3500 ** (1 / 3) * 50 ** (5 / 3) + 0.0018 * 3500
    assert plume.mass_flux.interp(z=50) == pytest.approx(heskestad, rel=0.05)


def test_a_very_large_room_gives_the_open_plume():
    source, options = pw.Source(heat_release=pw.ramp(1e6, at=20)), {"duration": 30, "cells": 100}
    inside = pw.simulate(source, pw.Room(height=20, area=1e12), **options)
    outside = pw.simulate(source, height=20, start="rest", **options)
    for name in ("top_height", "volume_flux", "velocity", "mass_flux"):
        np.testing.assert_allclose(inside[name], outside[name], rtol=1e-5)
    assert inside.ceiling_time == pytest.approx(
        float(outside.time[outside.top_height == 20][0]), abs=0.15
    )


def test_a_warm_layer_stops_the_smoke_below_the_ceiling():
    room = pw.Room(height=30, area=1e4, temperature=([0, 30], [20, 50]))
    run = pw.simulate(pw.Source(heat_release=1e5), room, model=FIRE, duration=200, cells=100)
    air = pw.Ambient.linear(np.sqrt(9.80665 / 293.15))
    open_plume = pw.steady(pw.Source(heat_release=1e5), air, model=FIRE)
    assert np.isnan(run.ceiling_time)
    assert run.top_height[-1] == pytest.approx(float(open_plume.top_height), rel=0.02)
    assert run.layer_height[-1] == pytest.approx(float(open_plume.intrusion_height), rel=0.05)
    assert run.room_smoke_fraction[-1].sel(room_z=slice(20, None)).max() == 0


def test_a_vents_fluid_is_all_found_in_the_tank():
    brine = pw.Source(density=1100, volume_flux=1e-6, radius=0.002, angle=-90)
    tank = pw.Room(height=0.4, area=1, density=1000, source_height=0.4)
    run = pw.simulate(brine, tank, duration=600, cells=100).isel(time=-1)
    assert run.room_source_fraction.integrate("room_z") + run.tracer_stored == pytest.approx(
        6e-4, rel=0.01
    )
    np.testing.assert_allclose(run.room_density, 1000 + 100 * run.room_source_fraction, atol=1e-4)


def test_a_step_in_density_diffuses_as_an_error_function():
    tank = pw.Room(height=1, area=3, density=([0.5, 0.5], [1010, 1000]), diffusivity=1e-6)
    run = pw.simulate(pw.Source(buoyancy_flux=0), tank, duration=5000).isel(time=-1)
    exact = 1005 - 5 * erf((run.room_z - 0.5) / np.sqrt(4e-6 * 5000))
    np.testing.assert_allclose(run.room_density, exact, atol=0.03)


def test_the_layers_lie_around_the_plume():
    # The clear air is what the plume has not yet taken in, less the cone that stands in it.
    tank = pw.Room(height=1, area=0.5, density=1000)
    later = pw.simulate(pw.Source(buoyancy_flux=1e-6), tank, times=[300, 600], cells=200)
    heights = later.layer_height.values
    taken = quad(lambda h: (0.5 - np.pi * (0.12 * h) ** 2) / (C * 0.01 * h ** (5 / 3)), *heights)
    assert -taken[0] == pytest.approx(300, rel=0.01)


def test_a_stratified_room_with_openings_stays_at_rest():
    room = pw.Room(
        height=8,
        area=([0, 4, 8], [50, 50, 0]),
        temperature=([0, 5, 5, 8], [10, 15, 25, 30]),
        openings=[((0, 2), 1), (7, 1)],
        lining=[(0.01, 1, 1000, 1000)],
    )
    run = pw.simulate(pw.Source(heat_release=0), room, duration=1e4, cells=100)
    assert abs(run.room_temperature - run.room_temperature[0]).max() < 1e-6
    assert (run.layer_height == 8).all()


@pytest.mark.filterwarnings("ignore:A supply fan")
def test_a_high_supply_carries_the_heat_down_to_a_leak_at_the_floor():
    room = pw.Room(height=6, area=100, supply=[(5, 3)])
    run = pw.steady(pw.Source(heat_release=1e5), room, model=FIRE, cells=50)
    assert run.room_temperature[0] - 20 == pytest.approx(293.15 * 1e5 / (3 * RHO_CP_T), rel=0.01)


def test_a_room_that_only_goes_on_heating_has_no_steady_state():
    room = pw.Room(height=6, area=100, exhaust=[(0.5, 3)])
    with pytest.raises(pw.InputError, match="still heating"):
        pw.steady(pw.Source(heat_release=1e5), room, model=pw.Model.fire(), cells=50)


def test_a_continued_room_counts_a_vents_release_once():
    vent, room = pw.Source(radius=0.2, velocity=3, temperature=45), pw.Room(height=6, area=100)
    first = pw.simulate(vent, room, duration=100, times=3, cells=50)
    later = pw.simulate(vent, room, start=first, duration=100, times=3)
    for name in ("room_mass_released", "room_heat_released"):
        np.testing.assert_allclose(later[name], first[name][-1].item() * np.array([1, 1.5, 2]))


def test_a_cold_fountain_is_not_taken_for_smoke_at_head_height():
    vent = pw.Source(radius=0.2, velocity=3, temperature=5)
    with pytest.warns(pw.PlumeWarning, match="makes no layer"):
        pw.simulate(vent, pw.Room(height=6, area=100), duration=10, cells=50)
