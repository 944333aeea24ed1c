"""Smoke, detectors and vents, against the formulas of fire engineering and exact solutions."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib import pyplot as plt

import plumewave as pw

pytestmark = pytest.mark.filterwarnings("ignore:The flame", "ignore:The layer passes")
RHO_CP_T, RHO = 3.5 * 101325, 1.2041
BOARD = [(0.013, 0.2, 800, 1000)]
LINK = pw.Detector(distance=3, temperature=57, rti=40)
FIRE = pw.Fire(heat_release=pw.ramp(1e6, at=100, exponent=2), diameter=1)
HALL = pw.Room(
    height=6,
    area=150,
    lining=BOARD,
    detectors=[LINK, replace(LINK, temperature=250)],
    exhaust=[(6, 5)],
    fan_delay=30,
    openings=[((0, 2), 4)],
    head_height=3,
)


@pytest.fixture(scope="module")
def run():
    return pw.simulate(FIRE, HALL, duration=200)


@pytest.mark.parametrize("position, factor", [("wall", 0.63), ("corner", 0.40)])
def test_a_fire_by_walls_entrains_as_its_part_of_the_image(position, factor):
    flows = [
        pw.steady(pw.Fire(heat_release=1e6, position=place), height=30).mass_flux.interp(z=25)
        for place in ("open", position)
    ]
    assert flows[1] / flows[0] == pytest.approx(factor, rel=0.05)


@pytest.mark.parametrize("kind, share", [("soot", 0.05), ("carbon_monoxide", 0.02)])
def test_all_that_is_burnt_is_accounted_for(run, imbalance, kind, share):
    released = run[f"room_{kind}_released"]
    held = sum(run[f"room_{kind}_{term}"] for term in ("stored", "in_plume", "vented"))
    assert released[-1] == pytest.approx(share * 1e6 * (100 / 3 + 100) / 2e7, rel=1e-8)
    np.testing.assert_allclose(held, released, atol=1e-12 * float(released[-1]))
    assert imbalance(run) < 1e-10


def test_a_steady_layer_has_the_smoke_of_the_fuel_in_the_flow_of_the_fan():
    room = pw.Room(height=12, area=300, exhaust=[(12, 15)], head_height=10)
    top = pw.steady(pw.Fire(heat_release=1e6), room).isel(room_z=-1)
    fuel, density = 1e6 / 2e7, 353 / (273.15 + top.room_temperature)
    assert top.soot == pytest.approx(0.05 * fuel / 15, rel=0.01)
    assert top.visibility == pytest.approx(3 * 15 / (8700 * 0.05 * fuel), rel=0.01)
    ppm = 1e6 * 0.02 * fuel / (15 * density) * 29 / 28
    assert top.carbon_monoxide == pytest.approx(float(ppm), rel=0.01)
    assert top.head_visibility == pytest.approx(float(top.visibility), rel=0.01)


def test_each_limit_is_timed_where_its_series_passes_it():
    room = pw.Room(height=5, area=100, head_height=3, dose_limit=0.01)
    run = pw.simulate(pw.Fire(heat_release=3e5), room, duration=400, times=801)
    dose = run.carbon_monoxide.interp(room_z=3).cumulative_integrate("time") / (60 * 35000)
    np.testing.assert_allclose(run.head_dose, dose, atol=0.02 * float(dose[-1]))
    passed = {
        "temperature": run.room_temperature.interp(room_z=3) > 60,
        "visibility": run.visibility.interp(room_z=3, method="nearest") < 10,
        "dose": dose > 0.01,
    }
    times = {name: float(run[f"{name}_limit_time"]) for name in passed}
    for name, flags in passed.items():
        assert times[name] == pytest.approx(float(flags.idxmax()), rel=0.05), name
    assert run.untenable_time == min(times.values())


@pytest.mark.parametrize("distance", [1, 4, 12])
def test_a_link_in_a_steady_ceiling_jet_follows_the_exact_solution(distance):
    link = pw.Detector(distance=distance, temperature=30, rti=150)
    room = pw.Room(height=10, area=1e9, detectors=[link])
    run = pw.simulate(pw.Fire(heat_release=1e6), room, duration=400).isel(detector=0)
    reach, heat = distance / 10, 1e6 / (RHO_CP_T * 9.80665**0.5 * 10**2.5)
    speed = (98.0665**0.5 * heat ** (1 / 3)) * min(3.61, 1.06 * reach**-0.69)
    axis = 25 * 700 ** (2 / 3) * 10 ** (-5 / 3)  # Heskestad's
    gas = float(run.ceiling_jet_temperature[-1])
    share = min(0.182 * (0.225 + 0.27 * reach) ** (-4 / 3), 1)
    assert gas - 20 == pytest.approx(share * axis, rel=0.08)
    late = run.detector_temperature.sel(time=slice(20, None))
    lag, rate = gas - float(late[0]), speed**0.5 / 150
    np.testing.assert_allclose(gas - late, lag * np.exp(-rate * (late.time - 20)), atol=0.01 * lag)
    assert run.detection_time == pytest.approx(20 + np.log(lag / (gas - 30)) / rate, rel=0.01)


def test_an_exhaust_that_waits_for_a_detector_is_one_that_starts_then(run):
    start = float(run.detection_time[0]) + 30
    timed = replace(HALL, fan_delay=None, exhaust=[(6, pw.step(0, 5, at=start))])
    same = pw.simulate(FIRE, timed, duration=200)
    assert np.isnan(run.detection_time[1])
    np.testing.assert_array_equal(run.exhaust_flow, same.exhaust_flow)
    np.testing.assert_allclose(run.layer_height, same.layer_height, atol=0.01)


@pytest.mark.parametrize("pause", [40, 90, 150])
def test_a_continued_run_keeps_its_links_its_dose_and_its_times(run, pause, tmp_path):
    pw.save(pw.simulate(FIRE, HALL, duration=pause, times=pause + 1), tmp_path / "first.nc")
    first = pw.load(tmp_path / "first.nc")
    rest = pw.simulate(FIRE, HALL, start=first, duration=200 - pause, times=201 - pause)
    for name in ("detection_time", "untenable_time", "head_dose", "room_soot_vented"):
        ends = (r[name].isel(time=-1, missing_dims="ignore") for r in (rest, run))
        np.testing.assert_allclose(*ends, rtol=1e-3, err_msg=name)
    with pytest.raises(pw.InputError, match="fuel"):
        pw.simulate(pw.Fire(heat_release=1e6, soot_yield=0.1), HALL, start=first, duration=1)


def test_a_sweep_may_mix_rooms_with_and_without_detectors(run):
    rooms = [HALL, replace(HALL, detectors=[LINK]), replace(HALL, detectors=(), fan_delay=None)]
    runs = pw.sweep([{"ambient": room} for room in rooms], source=FIRE, duration=200)
    first = float(run.detection_time[0])
    np.testing.assert_allclose(runs.detection_time[:, 0], [first, first, np.nan])
    captions = [pw.plot.overview(runs.isel(member=k)).get_suptitle() for k in (1, 2)]
    plt.close("all")
    assert ["Detection" in caption for caption in captions] == [True, False]


@pytest.mark.parametrize("inlets", [1, 4])
def test_each_inlet_draws_no_more_smoke_than_the_layers_depth_allows(inlets):
    room = pw.Room(height=8, area=400, exhaust=[(8, 40 / inlets)] * inlets)
    end = pw.simulate(pw.Source(heat_release=1e5), room, duration=3000).isel(time=slice(-20, None))
    depth, excess = 8 - end.layer_height, end.layer_temperature - 20
    smoke = end.layer_inflow / RHO * (1 + excess / 293.15)
    np.testing.assert_allclose(
        smoke, inlets * 4.16 * depth**2.5 * (excess / 293.15) ** 0.5, rtol=0.02
    )
    np.testing.assert_allclose(end.plugholed_flow, 40 - smoke, rtol=0.02)
    assert np.ptp(end.layer_temperature.values) < 0.01


def drawn_off(profile, flow):
    """Return the excess temperature of what a fan in the roof first draws from a still room."""
    room = pw.Room(height=10, area=1e5, temperature=profile, exhaust=[(10, flow)])
    end = pw.simulate(pw.Source(heat_release=0), room, duration=1, cells=200).isel(time=-1)
    return 293.15 / (RHO_CP_T * flow / float(end.room_heat_vented) - 1)


def test_a_fan_plugholes_warm_air_that_is_not_smoke():
    share = 4.16 * 2**2.5 * (30 / 293.15) ** 0.5 / 20
    lightness = share * 30 / 323.15
    exact = 293.15 * lightness / (1 - lightness)
    assert drawn_off(([8, 8], [20, 50]), 20) == pytest.approx(exact, rel=1e-3)


def test_a_fan_reaches_into_a_gradient_as_the_cube_root_of_its_flow():
    near, far = (10 - drawn_off(([0, 10], [20, 30]), flow) for flow in (5, 40))
    assert far / near == pytest.approx(2, rel=0.02)


def test_a_lone_roof_vent_passes_coopers_counterflow():
    tank = pw.Room(height=4, area=50, density=1000, openings=[(4, 0.5)])
    steady = pw.steady(pw.Source(buoyancy_flux=1e-3), tank)
    lightness = 9.80665 * (1 - float(steady.room_density[-1]) / 1000)
    assert 0.1 * (lightness * 0.5**2.5) ** 0.5 * lightness == pytest.approx(1e-3, rel=0.03)


def test_a_vent_does_nothing_until_it_opens_and_then_all_that_an_open_one_does():
    def layer(area):
        room = pw.Room(height=8, area=200, openings=[(8, area), (0, 6)])
        return pw.simulate(pw.Source(heat_release=3e5), room, times=[100, 2000]).layer_height

    shut, late, opened = layer(0), layer(pw.step(0, 3, at=100)), layer(3)
    assert late[0] == pytest.approx(float(shut[0]), rel=1e-6)
    assert late[1] == pytest.approx(float(opened[1]), rel=0.01)


def test_cold_air_outside_drives_a_stack_flow():
    room = pw.Room(height=10, area=1e4, outside_temperature=0, openings=[(0, 1), (9.9, 1)])
    end = pw.simulate(pw.Source(heat_release=0), room, duration=60).isel(time=-1)
    # The two openings pass the same volume, of air of two densities.
    speed = (2 * 9.80665 * 9.9 * 20 / (273.15 + 293.15)) ** 0.5
    assert end.inlet_speed == pytest.approx(speed, rel=0.01)
    assert end.room_mass_vented == pytest.approx(-60 * speed * RHO * 20 / 273.15, rel=0.01)


def test_thin_air_at_an_altitude_is_heated_as_by_a_greater_fire():
    high = pw.Room(height=8, area=200, altitude=2000)
    runs = [
        pw.simulate(pw.Source(heat_release=watts), room, duration=100, times=3)
        for watts, room in ((2e5 * 79495 / 101325, high), (2e5, replace(high, altitude=0)))
    ]
    np.testing.assert_allclose(*(run.layer_temperature for run in runs), rtol=2e-3)
    assert runs[0].room_heat_released[-1] == pytest.approx(2e7 * 79495 / 101325)


def test_smoke_that_cold_air_brings_down_is_timed_before_the_layer_comes():
    room = pw.Room(height=6, area=100, supply=[(5, 1)], openings=[(6, 0.3)], head_height=1)
    with pytest.warns(pw.PlumeWarning, match="supply fan"):
        run = pw.simulate(pw.Source(heat_release=1e5), room, duration=600)
    assert run.head_time <= (run.room_smoke_fraction.interp(room_z=0.7) > 0.2).idxmax()
    assert run.layer_height.interp(time=run.head_time) > 1


def test_a_faster_supply_stirs_more_smoke_down_and_one_overhead_is_fast():
    def beneath(speed):
        room = pw.Room(height=6, area=200, supply=[(4.8, 4)], exhaust=[(6, 4)], supply_speed=speed)
        with pytest.warns(pw.PlumeWarning, match="supply_speed"):
            return float(pw.steady(pw.Fire(heat_release=5e5), room).head_temperature)

    assert beneath(0) + 1 < beneath(4) < beneath(5) == beneath(None)


def test_a_gale_through_a_door_is_warned_of():
    room = pw.Room(height=10, area=400, exhaust=[(10, 20)], openings=[((0, 2), 1)])
    with pytest.warns(pw.PlumeWarning, match="comes in at over 7 m/s"):
        pw.simulate(pw.Source(heat_release=1e5), room, duration=30)


@pytest.mark.parametrize(
    "changes, cause",
    [
        ({"lining": [(0.013, 0.2, 800, 1.0)]}, "heat_capacity of the lining"),
        ({"lining": [(0.013, 2e-4, 800, 1000)]}, "conductivity of the lining"),
        ({"lining": [(13, 0.2, 800, 1000)]}, "thickness of the lining"),
        ({"lining": [(0.013, 0.2, 0.8, 1000)]}, "density of the lining"),
        ({"detectors": ()}, "needs detectors"),
        ({"detectors": [(3, 10, 50)]}, "not a rise"),
        ({"detectors": [(3, 341, 50)]}, "degC"),
        ({"openings": [(1, -1)]}, "shut"),
        ({"outside_temperature": 280}, "degC"),
    ],
)
def test_what_no_room_has_is_refused(changes, cause):
    with pytest.raises(pw.InputError, match=cause):
        replace(HALL, **changes)
