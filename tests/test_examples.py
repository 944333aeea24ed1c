import runpy
from pathlib import Path

import pytest
import xarray as xr
from matplotlib import pyplot as plt

import plumewave as pw
from plumewave._cli import main

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


def run_case(name, capsys):
    assert main(["run", str(EXAMPLES / f"{name}.toml")]) == 0
    assert not capsys.readouterr().err
    return pw.load(f"{name}.nc")


def test_the_fire_breaks_through_the_inversion_only_while_it_flares(capsys):
    top = run_case("fire_under_inversion", capsys).top_height
    assert all(180 < top.sel(time=minutes * 60) < 240 for minutes in (8, 40))
    assert top.sel(time=22 * 60) > 400


def test_the_sea_floor_plume_settles_at_each_steady_height_and_then_ends(capsys):
    top = run_case("sea_floor_release", capsys).top_height
    sea = pw.read_ambient(EXAMPLES / "made_up_cast.csv", source_depth=800)
    for time, flow in {2400: 0.05, 6000: 0.3, 9000: 0.02}.items():
        steady = pw.steady(pw.Source(radius=0.2, density=990, volume_flux=flow), sea)
        assert float(top.sel(time=time)) == pytest.approx(float(steady.top_height), rel=0.01)
    assert top[-1] == 0


def test_the_tank_plume_goes_from_one_steady_height_to_the_other(tmp_path):
    names = runpy.run_path(str(EXAMPLES / "laboratory_tank.py"))
    top = pw.load("laboratory_tank.nc").top_height
    assert float(top[-1]) == pytest.approx(float(names["plume"].top_height), rel=0.005)
    assert 10 < names["halfway"] < 30
    assert len(list(tmp_path.glob("*.png"))) == 2


def test_the_uncertain_fire_shows_the_classical_powers(tmp_path, capsys):
    example = runpy.run_path(str(EXAMPLES / "uncertain_entrainment.py"))
    runs = example["main"](6, tmp_path)
    assert "entrainment^-0.50 and heat release^0.25" in capsys.readouterr().out
    assert plt.imread(tmp_path / "uncertain_entrainment.png").std() > 0
    xr.testing.assert_equal(pw.load(tmp_path / "uncertain_entrainment.nc"), runs)
