"""The many ways in which people word a zone, a datum, a place or a level. All files are made up."""

import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from plumewave import InputError, read_ambient, read_series
from plumewave._readers.formats.statements import with_statements
from plumewave._readers.labelled.table import About

from .test_statements import HPA, KELVIN, NOON, Z, air, table


def morning(notice, label):
    return f"{notice}\n{label},Q (W)\n2024-03-20 07:00,1\n2024-03-20 08:00,2\n"


@pytest.mark.parametrize(
    ("notice", "label"),
    [
        ("# timezone: Etc/GMT+5", "time"),
        ("# Time zone: UTC−05:00", "time"),
        ("# Zeitzone: GMT - 5", "time"),
        ("# Time reference: EST", "time"),
        ("# All data in EST", "time"),
        ("# Times are local\n# Time zone: -5", "time"),
        ("", "Time (UTC - 5)"),
        ("", "DateTimeEST"),
        ("", "timestamp_cdt"),
    ],
)
def test_five_hours_west(write, notice, label):
    assert read_series(write(morning(notice, label))).date[0] == NOON


@pytest.mark.parametrize(
    ("notice", "label"),
    [
        ("# utc_offset: -300", "time"),
        ("# All times in Eastern Standard Time", "time"),
        ("# Note: timestamps are local", "time"),
        ("", "Time (Eastern)"),
        ("", "LocalTime"),
        ("", "onset_time_est"),
    ],
)
def test_a_zone_in_doubt(write, notice, label):
    path = write(morning(notice, label))
    with pytest.raises(InputError, match="time_zone="):
        read_series(path)
    assert read_series(path, time_zone="-05:00").date[0] == NOON


@pytest.mark.parametrize(
    "attrs",
    [
        {"units": "hours since 2024-03-20 00:00 EST"},
        {"units": "hours since 2024-03-20 00:00:00 UTC-5"},
        {"units": "hours since 2024-03-20", "long_name": "time (UTC-5)"},
    ],
)
def test_a_zone_in_the_attributes_of_the_time(attrs):
    assert read_ambient(air(time=((), 7.0, attrs))).date == NOON


def test_unix_time_is_utc_at_any_site(write):
    path = write("# timezone: Europe/Rome\ntime,Q (W)\n1710936000,1\n1710939600,2\n")
    assert read_series(path, time_units="s since 1970-01-01").date[0] == NOON


def test_the_times_of_an_ash_advisory_and_of_periods(write):
    assert read_series(write("DTG,top (FL)\n20240320/1200Z,350\n")).date[0] == NOON
    hours = pd.period_range(NOON, periods=2, freq="h")
    assert read_series(pd.DataFrame({"Q (W)": [1, 2]}, hours)).date[0] == NOON


@pytest.mark.parametrize(
    ("notice", "keywords"),
    [
        ("# Date: 2024-03-20 00:00\n# Valid time: 2024-03-20 12:00", {}),
        ("Launch time: 2024-03-20 1:00 PM CET", {}),
        ("Balloon release date and time\t2024-03-20T12:00:00", {}),
        ("Launch time: 2024-03-20 07:00 local", {"time_zone": "-05:00"}),
    ],
)
def test_the_date_in_a_header(write, notice, keywords):
    path = write(f"{notice}\n{table().to_csv(index=False)}")
    assert read_ambient(path, **keywords).date == NOON
    assert read_ambient(path).date == (None if keywords else NOON)


@pytest.mark.parametrize(
    ("notice", "label", "level"),
    [
        ("", "HeightASL (m)", "sea level"),
        ("", "Height above sea-level (km)", "sea level"),
        ("", "altura (msnm)", "sea level"),
        ("", "Altitude above the summit (m)", "source"),
        ("", "Altitude rel. vent (m)", "source"),
        ("", "H (m above crater rim)", "source"),
        ("", "Altitude above radar (m)", None),
        ("# Heights in km above sea level, May 2021", "top (km)", "sea level"),
    ],
)
def test_datums(write, notice, label, level):
    assert read_series(write(f"{notice}\nt (s),{label}\n0,5\n60,6\n")).attrs.get("above") == level


def test_a_column_of_datums(write):
    path = write("t (s),top (m),reference\n0,5000,above vent\n60,8000,asl\n")
    with pytest.raises(InputError, match=r"several levels.*where="):
        read_series(path)
    assert read_series(path, where={"reference": "asl"}).above == "sea level"


@pytest.mark.parametrize(
    ("attrs", "altitude"),
    [
        ({"comment": "above ground level"}, None),
        ({"description": "Height above ground"}, None),
        ({"comment": "the first is 2 m above ground"}, 200),
    ],
)
def test_a_datum_in_a_remark(attrs, altitude):
    data = air()
    data.z.attrs |= attrs
    assert read_ambient(data).altitude == altitude


@pytest.mark.parametrize(
    ("attrs", "is_potential"),
    [
        ({"long_name": "time-averaged potential temperature"}, True),
        ({"description": "Potential temperature of dry air"}, True),
        ({"long_name": "temperature, from the potential temperature"}, False),
    ],
)
def test_the_kind_of_temperature_in_a_description(attrs, is_potential):
    values = KELVIN * (1000 / HPA) ** (287.05 / 1004.675 * is_potential)
    ambient = read_ambient(air(t=("z", values, {"units": "K"} | attrs)))
    assert_allclose(ambient.state.values[0, 0], KELVIN, rtol=1e-6)


@pytest.mark.parametrize(
    "lines",
    [
        ["Latitude: 33°30'36\"S", "Longitude: 70°15'00\"W", "Station elevation: 1000 ft"],
        ["Latitude: 33.51 South", "Longitude: 70.25 West", "Elevation (ft): 1000"],
        ["Lat: S 33 30.6", "Lon: W 070 15", "Station altitude: 304.8 m"],
        ["Latitude (deg): -33.51", "Longitude (deg W): 70.25", "site_height = 304.8"],
    ],
)
def test_the_place_in_a_header(lines):
    about = with_statements(About(""), lines)
    assert_allclose([about.latitude, about.longitude, about.ground], [-33.51, -70.25, 304.8])


def test_ninety_nine_degrees_west_is_a_place():
    rows = pd.concat([table(lat=19, lon=-80), table(lat=19, lon=-99, **{"T (K)": KELVIN + 1})])
    assert_allclose(read_ambient(rows, latitude=19, longitude=-99).state.values[0, 0], KELVIN + 1)


def test_sites_that_share_no_level():
    rows = pd.concat([table(Location="A"), table(Location="B", **{"altitude (m)": Z + 7})])
    rows = rows.sort_values("altitude (m)")
    with pytest.raises(InputError, match="2 profiles"):
        read_ambient(rows)
    assert read_ambient(rows, profile="B").altitude == 207


def test_a_geopotential_that_has_lost_its_unit():
    data = xr.Dataset(
        {"t": ("pressure_level", KELVIN), "z": ("pressure_level", 9.80665 * Z)},
        {"pressure_level": HPA},
    )
    with pytest.raises(InputError, match="units="):
        read_ambient(data.to_dataframe())
    assert read_ambient(data.to_dataframe(), units={"height": "m2 s-2"}).top == pytest.approx(6000)


@pytest.mark.parametrize(
    "labels", ["T 0,5m;T 1m;T 2,5m", "T -0.5m;T -1m;T -2.5m", "T_50cm;T_1m;T_2.5m"]
)
def test_levels_in_labels(write, labels):
    lake = read_ambient(write(f"{labels}\n20;18;8\n"), source_depth=2.5, salinity=0)
    assert_allclose(lake.z, [0, 1.5, 2, 2.5])


def test_a_download_with_its_papers(tmp_path):
    with zipfile.ZipFile(tmp_path / "flow.zip", "w") as archive:
        for name in ("README.txt", "data/LICENSE", "data/.DS_Store", "map.pdf"):
            archive.writestr(name, "Not a table")
        archive.writestr("data/flow.csv", morning("", "time"))
    np.testing.assert_array_equal(read_series(tmp_path / "flow.zip"), [1, 2])


def test_units_in_a_sentence(write):
    notice = "# Heights are in feet and temperature in Fahrenheit. Height in doubt at the top.\n"
    ambient = read_ambient(write(notice + "height,temperature\n0,59\n3000,48.3\n"))
    assert_allclose([ambient.top, ambient.fluid.temperature], [914.4, 15])


def test_ice_in_a_comment(write):
    rows = table(RH=90).to_csv(index=False)
    told = read_ambient(write(f"# RH is with respect to ice\n{rows}"))
    assert_allclose(told.state.values, read_ambient(table(RH_ice=90)).state.values)


@pytest.mark.parametrize(
    "words", ["Wind direction is where it is blowing to", "wind directions: from magnetic north"]
)
def test_a_direction_that_a_remark_turns(write, words):
    rows = table(**{"wind speed (m/s)": 10, "wind direction": 90}).to_csv(index=False)
    speed = "z", 0 * Z + 10, {"units": "m/s"}
    grid = air(wspd=speed, wdir=("z", 0 * Z + 90, {"long_name": words}))
    for given, label in ((write(f"# {words}\n{rows}"), "wind direction"), (grid, "wdir")):
        with pytest.raises(InputError, match="'to_direction'"):
            read_ambient(given)
        named = read_ambient(given, columns={"to_direction": label})
        assert_allclose(named.wind.values[0, 0], 10)


@pytest.mark.parametrize(
    "header", ["# RH z T RH_over_ice", "# RH_over_ice: the RH over ice\nRH z T RH_over_ice"]
)
def test_a_comment_on_another_column_does_not_count(write, header):
    both = read_ambient(write(f"{header}\n50 0 -20 61\n50 900 -25 64\n"))
    alone = read_ambient(write("RH z T\n50 0 -20\n50 900 -25\n"))
    assert_allclose(both.state.values, alone.state.values)
