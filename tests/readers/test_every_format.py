"""One profile and one record, written in every format in random ways, give one run."""

import gzip
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import plumewave as pw

HPA = np.array([900.0, 850, 800, 700, 600, 500, 400, 300])
DATES = pd.date_range("2024-03-20 12:00", periods=2, freq="3h")
GROUND = 900.0
# For each quantity: its name, its standard name, and its units, each with a factor and an offset.
KINDS = {
    "gh": ("altitude", "altitude", {"m": (1, 0), "ft": (1 / 0.3048, 0), "km": (1e-3, 0)}),
    "t": ("temperature", "air_temperature",
          {"K": (1, 0), "degC": (1, -273.15), "degF": (1.8, -459.67)}),
    "u": ("u wind", "eastward_wind", {"m/s": (1, 0), "knots": (3600 / 1852, 0), "km/h": (3.6, 0)}),
    "v": ("v wind", "northward_wind", {"m/s": (1, 0), "mph": (1 / 0.44704, 0)}),
    "level": ("pressure", "air_pressure", {"hPa": (1, 0), "Pa": (100, 0), "kPa": (0.1, 0)}),
    "heat": ("heat release", "", {"W": (1, 0), "MW": (1e-6, 0), "kW": (1e-3, 0)}),
}  # fmt: skip
ZONES = {"+00:00": 0, "-05:00": -5, "+05:30": 5.5, "Asia/Tokyo": 9}


def truth(random):
    z = 44330.8 * (1 - (HPA / 1013.25) ** (1 / 5.25588)) + random.uniform(0, 20, (2, 1))
    values = {"gh": z, "t": 288.15 - 0.0065 * z + random.uniform(-1, 1, z.shape)}
    values |= {name: random.uniform(0, 9, z.shape) for name in "uv"}
    air = xr.Dataset(
        {k: (("time", "level"), v) for k, v in values.items()}, {"time": DATES, "level": HPA}
    )
    minutes = DATES[0] + pd.to_timedelta([60, 62, 65, 70], "min")
    return air, xr.Dataset({"heat": ("time", random.uniform(1e9, 3e9, 4))}, {"time": minutes})


def styled(data, random):
    """Return `data` in random units, zone, order and datum, each stated as CF states it."""
    zone = str(random.choice(list(ZONES)))
    data = data.isel({dim: slice(None, None, random.choice([1, -1])) for dim in data.dims})
    data["time"] = "time", data.time.data + pd.Timedelta(hours=ZONES[zone]), {"time_zone": zone}
    for key in [key for key in KINDS if key in data]:
        (name, standard, units), values = KINDS[key], data[key].data
        if key == "gh" and random.random() < 0.5:
            name, standard, values = "height above ground", "height", values - GROUND
        unit = str(random.choice(list(units)))
        attrs = {"long_name": name, "standard_name": standard, "units": unit}
        data[key] = data[key].dims, values * units[unit][0] + units[unit][1], attrs
    return data.assign(station_altitude=((), GROUND, {"units": "m"})) if "gh" in data else data


def long_table(data, random):
    frame = data.to_dataframe().reset_index()
    labels = {
        k: f"{v.attrs.get('long_name', k)} ({v.attrs.get('units')})"
        for k, v in data.variables.items()
    }
    labels["time"] = f"time ({data.time.time_zone})"
    return frame[random.permutation(frame.columns)].rename(columns=labels)


def wide_table(data, random):
    if "level" not in data:
        return long_table(data, random)
    hpa = data.level.data / KINDS["level"][2][data.level.units][0]
    columns = {
        f"{data[key].long_name}_{level:.0f}hPa ({data[key].units})": data[key].data[:, i]
        for key in ("gh", "t", "u", "v")
        for i, level in enumerate(hpa)
    }
    return pd.DataFrame(
        {f"time ({data.time.time_zone})": data.time, "elevation (m)": GROUND} | columns
    )


def text(data, random, path, shape=long_table):
    separator, mark = random.choice([",.", ";,", "\t."])
    style = random.choice(["%Y-%m-%dT%H:%M", "%d/%m/%Y %H:%M:%S", "%m/%d/%Y %I:%M %p"])
    content = shape(data, random).to_csv(
        index=False, sep=separator, decimal=mark, date_format=str(style)
    )
    content = content.replace("deg", "°").encode(random.choice(["utf-8", "utf-16", "cp1252"]))
    path.write_bytes(gzip.compress(content) if random.random() < 0.3 else content)
    return path


def workbook(data, random, path):
    long_table(data, random).to_excel(path.with_suffix(".xlsx"), index=False)
    return path.with_suffix(".xlsx")


def netcdf(data, random, path):
    data.transpose(*random.permutation(list(data.dims)).tolist()).to_netcdf(path, engine="netcdf4")
    return path


def archive(data, random, path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as members:
        for key in data.data_vars.keys() - {"station_altitude"}:
            part = data.drop_vars(data.data_vars.keys() - {key, "station_altitude"})
            members.write(netcdf(part, random, path.with_name(key)), f"{key}.nc")
    return path


FORMATS = {
    "text": text,
    "wide": lambda *given: text(*given, wide_table),
    "workbook": workbook,
    "NetCDF": netcdf,
    "zip": archive,
    "DataFrame": lambda data, random, path: long_table(data, random),
    "Dataset": lambda data, random, path: data,
}


def write_grib(path, air, edition=2, **settings):
    """Write `air` as a forecast on a grid of four points, of which the first has its values."""
    eccodes = pytest.importorskip("eccodes")
    grid = {"Ni": 2, "Nj": 2, "iDirectionIncrementInDegrees": 1, "jDirectionIncrementInDegrees": 1}
    for point, (north, east) in {"First": (64, 340), "Last": (63, 341)}.items():
        grid[f"latitudeOf{point}GridPointInDegrees"] = north
        grid[f"longitudeOf{point}GridPointInDegrees"] = east
    grid |= {"dataDate": 20240320, "dataTime": 600, "bitsPerValue": 24} | settings
    with path.open("wb") as stream:
        for name, field in air.items():
            for where, value in field.to_series().dropna().items():
                time, level = where if field.ndim == 2 else (where, None)
                message = eccodes.codes_grib_new_from_samples(
                    f"regular_ll_{'pl' if level else 'sfc'}_grib{edition}"
                )
                keys = (
                    grid
                    | {"shortName": name, "step": time.hour - 6}
                    | ({"level": int(level)} if level else {})
                )
                for key, setting in keys.items():
                    eccodes.codes_set(message, key, setting)
                eccodes.codes_set_values(message, value + np.array([0.0, 5, 6, 7]))
                eccodes.codes_write(message, stream)
                eccodes.codes_release(message)
    return path


PLACE = {"latitude": 63.9, "longitude": -19.9}


def run(air, record, **place):
    ambient = pw.read_ambient(air, profile="all", source_altitude=1500, **place)
    result = pw.simulate(pw.Source(heat_release=pw.read_series(record)), ambient, times=3, cells=60)
    assert result.date[0] == np.datetime64("2024-03-20T13:00")
    return np.array([result.top_height, result.eastward_wind[:, 9], result.northward_wind[:, 9]])


@pytest.mark.parametrize(
    "seed", [0, 1, 9, *(pytest.param(i, marks=pytest.mark.slow) for i in range(2, 60) if i != 9)]
)
def test_every_format_gives_the_same_run(tmp_path, seed):
    random = np.random.default_rng(seed)
    air, record = truth(random)
    plain = [data.copy() for data in (air, record)]
    for data, key in ((data, key) for data in plain for key in KINDS if key in data):
        data[key].attrs["units"] = next(iter(KINDS[key][2]))
    expected = run(*plain)
    for name, store in FORMATS.items():
        files = [
            store(styled(data, random), random, tmp_path / f"{name}{i}")
            for i, data in enumerate((air, record))
        ]
        assert_allclose(run(*files), expected, rtol=1e-6, err_msg=name)
    grib = write_grib(tmp_path / "air", air, edition=1 + seed % 2)
    assert_allclose(run(grib, plain[1], **PLACE), expected, rtol=1e-4)  # it has single precision


def test_grib_with_its_ground_and_a_field_on_fewer_levels(tmp_path):
    air, _ = truth(np.random.default_rng(0))
    air = air.assign(sp=("time", [87e3, 87e3]), q=(0 * air.t + 1e-4).where(air.level > 550))
    ambient = pw.read_ambient(write_grib(tmp_path / "air", air), profile="2024-03-20 15", **PLACE)
    assert ambient.fluid.pressure == pytest.approx(87e3)
    assert ambient.state.values[0, 2, 1] == pytest.approx(1e-4, rel=1e-4)
    assert_allclose(ambient.wind.values[0, 0], air.u[1, 1:], rtol=1e-4)
    assert [file.name for file in tmp_path.iterdir()] == ["air"]


def test_grib_that_cannot_be_read(tmp_path, write, monkeypatch):
    whole = write_grib(tmp_path / "air", truth(np.random.default_rng(0))[0]).read_bytes()
    with pytest.raises(pw.InputError, match="Fetch it again"):
        pw.read_ambient(write(whole[:-20]), **PLACE)
    monkeypatch.setitem(sys.modules, "cfgrib", None)
    with pytest.raises(pw.InputError, match=r"pip install 'plumewave\[grib\]'"):
        pw.read_ambient(write(whole), **PLACE)
