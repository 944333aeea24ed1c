import gsw
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import plumewave as pw

GRAVITY = 9.80665


def test_an_ambient_that_gets_denser_throughout_lends_that_buoyancy_to_the_plume(scheme, backend):
    """With N = 0, the plume's buoyancy gains (g/ρ₀) ∂ρₐ/∂t times its volume, and nothing else."""
    ambient = pw.Ambient.from_density([0, 100], [[1000, 1000], [1002, 1002]], [0, 10])
    source = pw.Source(buoyancy_flux=1)
    settings = {"height": 15, "cells": 20, "times": 21, "scheme": scheme, "backend": backend}
    run = pw.simulate(source, ambient, duration=10, **settings)
    gained = GRAVITY / 1000 * 0.2 * run.volume_stored.integrate("time")
    assert run.buoyancy_from_ambient[-1] == pytest.approx(float(gained), rel=2e-3)


def test_unmixed_fluid_keeps_its_density_as_the_ambient_changes(scheme):
    """Without entrainment a parcel's density is fixed, so G′ is known at each height and time."""
    z, rows = np.array([0, 30]), np.array([[1000, 999], [1003, 1000]])
    ambient = pw.Ambient.from_density(z, rows, [0, 40])
    source = pw.Source(radius=1, velocity=1, density=990)
    model = pw.Model(entrainment=1e-7)
    with pytest.warns(pw.PlumeWarning, match="top of the domain"):
        run = pw.simulate(
            source, ambient, model=model, duration=40, height=20, cells=100, scheme=scheme
        )
    first, last = (np.interp(run.z, z, row) for row in rows)
    density = first + np.outer(run.time / 40, last - first)
    error = abs(run.reduced_gravity / (GRAVITY * (density - 990) / 1000) - 1)
    assert error.mean() < 1e-3  # of a G′ that the ambient's change raises by 10 to 30 %


# The paper's scheme is of first order at the top, so it needs the default number of cells.
@pytest.mark.parametrize(
    ("scheme", "cells"), [("upwind", 50), pytest.param("kt", 400, marks=pytest.mark.slow)]
)
def test_a_plume_follows_a_slowly_changing_stratification(scheme, cells, imbalance):
    ambient = pw.Ambient.from_density([0, 200], [[1000, 998], [1000, 992]], [0, 1e5])
    source = pw.Source(buoyancy_flux=0.1)
    run = pw.simulate(source, ambient, duration=1e5, times=6, cells=cells, scheme=scheme)
    n_squared = GRAVITY / 1000 * (2 + 6 * run.time / 1e5) / 200
    assert_allclose(run.n_squared.isel(z=7), n_squared)
    top = 1.3661 * 1.1**0.125 * 0.1**-0.5 * 0.1**0.25 * n_squared**-0.375
    assert_allclose(run.top_height, top, rtol=0.005)
    assert imbalance(run) < 1e-10


def test_a_profile_repeated_in_time_is_a_steady_ambient(scheme):
    z, density = [0, 20, 90], [1000, 999.9, 997]
    source = pw.Source(radius=0.5, velocity=1, density=985)
    one, other = (
        pw.simulate(source, ambient, duration=300, start="rest", cells=80, times=7, scheme=scheme)
        for ambient in (
            pw.Ambient.from_density(z, density),
            pw.Ambient.from_density(z, [density, density], [0, 300]),
        )
    )
    assert_allclose(other.top_height, one.top_height, rtol=1e-9)


def assert_same_top(one, other):
    """A moving top is known to a cell or two, and a settled one far better."""
    assert_allclose(other.top_height, one.top_height, atol=2 * np.diff(one.z).max(), rtol=0)
    assert_allclose(other.top_height[-1], one.top_height[-1], rtol=1e-3)


def test_the_same_water_in_two_formats_gives_the_same_plume(tmp_path):
    pressure = np.arange(1.0, 301)
    temperature, salinity = 6 + 12 * np.exp(-pressure / 90), 34.5 + pressure / 600
    cast = tmp_path / "made_up.cnv"
    header = [
        "* Sea-Bird SBE 9 Data File:",
        "* NMEA Latitude = 45 00.00 N",
        "* NMEA Longitude = 030 00.00 W",
        "# nquan = 3",
        "# name 0 = prDM: Pressure, Digiquartz [db]",
        "# name 1 = t090C: Temperature [ITS-90, deg C]",
        "# name 2 = sal00: Salinity, Practical [PSU]",
        "*END*",
    ]
    columns = np.c_[pressure, temperature, salinity]
    np.savetxt(cast, columns, "%11.5f", "", header="\n".join(header), comments="")
    table = tmp_path / "made_up.csv"
    pd.DataFrame(
        {
            "Depth (m)": -gsw.z_from_p(pressure, 45),
            "Temperature (K)": temperature + 273.15,
            "Salinity": salinity,
        }
    )[::-1].to_csv(table, index=False)

    source = pw.Source(radius=0.5, volume_flux=pw.step(0.2, 1), temperature=10, salinity=0)
    one, other = (
        pw.simulate(source, pw.read_ambient(path, source_depth=280), duration=900, times=10)
        for path in (cast, table)
    )
    assert one.top_height[-1] > 1.2 * one.top_height[0]
    assert_same_top(one, other)


def test_the_same_air_in_two_formats_gives_the_same_plume(tmp_path):
    height = np.arange(0.0, 3001, 100)
    kelvin = 288.15 - 0.0065 * height
    hectopascals = 1013.25 * (kelvin / 288.15) ** (GRAVITY / (287.05 * 0.0065))
    sounding = tmp_path / "made_up.csv"
    columns = {"pressure_hPa": hectopascals, "height_m": height, "temperature_C": kelvin - 273.15}
    pd.DataFrame(columns).to_csv(sounding, index=False)
    in_memory = pd.DataFrame({"pressure (Pa)": 100 * hectopascals, "temperature (K)": kelvin})
    one, other = (
        pw.simulate(pw.Source(heat_release=1e8), pw.read_ambient(air), duration=900, start="rest")
        for air in (sounding, in_memory)
    )
    assert_same_top(one, other)
    assert one.ambient_air_temperature == pytest.approx(15)


def test_only_a_result_in_air_has_the_airs_temperature():
    source = pw.Source(heat_release=1e3)
    assert pw.steady(source, height=2).ambient_air_temperature == 20
    water = pw.Ambient.uniform(temperature=12, salinity=35)
    assert "ambient_air_temperature" not in pw.steady(source, water, height=2).attrs


@pytest.mark.parametrize("count", [5, 24, 200])
def test_profiles_that_a_run_never_reaches_do_not_change_it(count):
    z, source = [0, 20, 400], pw.Source(radius=0.5, velocity=1, density=985)
    used = [[1000, 999.9, 990], [1000, 999.8, 989]]
    later = [[1000, 1000, 999.9]] * (count - 2)  # in which the plume would go far higher
    short, long = (
        pw.simulate(
            source,
            pw.Ambient.from_density(z, rows, 300 * np.arange(len(rows))),
            duration=250,
            times=7,
        )
        for rows in (used, used + later)
    )
    assert_array_equal(long.z, short.z)
    assert_array_equal(long.top_height, short.top_height)
