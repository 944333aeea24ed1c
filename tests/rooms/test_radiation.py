"""The heat that a fire's smoke and flame give to the lining, against balances and limits."""

import numpy as np
import pytest

import plumewave as pw

pytestmark = pytest.mark.filterwarnings("ignore:The flame", "ignore:The layer passes")
FOAM, COPPER = [(4, 0.002, 1, 100)], [(1, 2500, 9000, 4000)]


def test_a_lining_that_takes_no_heat_gives_all_the_radiation_back_to_the_air():
    room = pw.Room(height=8, area=100, lining=FOAM, exhaust=[(8, 10)])
    run = pw.simulate(pw.Fire(heat_release=3e5, radiative_fraction=0.4), room, duration=600)
    held = run.room_heat_stored + run.room_heat_in_plume + run.room_heat_vented
    assert held[-1] == pytest.approx(3e5 * 600, rel=2e-3)


def test_thick_smoke_cools_as_a_black_body_and_by_free_convection():
    room = pw.Room(height=4, area=25, lining=COPPER)
    fire = pw.Fire(heat_release=pw.step(1e6, 0, at=300), soot_yield=1, heat_of_combustion=1e6)
    run = pw.simulate(fire, room, times=np.linspace(310, 320, 41), cells=160)
    rise = run.room_temperature - 20
    glow = 0.9 * 5.67e-8 * ((293.15 + rise) ** 4 - 293.15**4)
    walls = 20 * (glow + 1.31 * rise ** (4 / 3)).integrate("room_z")
    ends = 25 * (glow + 1.52 * rise ** (4 / 3)).interp(room_z=[0.125, 3.875]).sum("room_z")
    loss = float((walls + ends).integrate("time"))
    assert np.ptp(run.room_heat_absorbed.values) == pytest.approx(loss, rel=0.03)


def test_clear_air_takes_as_much_of_a_flames_radiation_as_its_steam_absorbs():
    # Edwards's charts give 0.19 to 0.22 for half-saturated air over this room's beam of 9 m.
    room = pw.Room(height=15, area=225, lining=COPPER)
    fire = pw.Fire(heat_release=1e3, radiative_fraction=0.9, soot_yield=0)
    end = pw.simulate(fire, room, duration=5).isel(time=-1)
    assert -end.room_heat_absorbed / (900 * 5) == pytest.approx(0.21, abs=0.03)


def test_a_room_that_is_warm_above_stays_so_until_its_fire_is_lit():
    room = pw.Room(
        height=8,
        area=50,
        temperature=([0, 5, 5, 8], [10, 15, 25, 30]),
        lining=[(0.01, 1, 1e3, 1e3)],
    )
    run = pw.simulate(pw.Fire(heat_release=0), room, duration=3600)
    assert abs(run.room_temperature - run.room_temperature[0]).max() < 1e-6
