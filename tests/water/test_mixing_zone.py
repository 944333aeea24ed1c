from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from scipy.optimize import brentq
from scipy.special import erf

import plumewave as pw
from plumewave._cli import main

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
PORTS = {"spacing": 2, "diameter": 0.1, "volume_flux": 0.5, "temperature": 15, "salinity": 0}
ROW = pw.Source(ports=50, **PORTS)
PERIOD, PEAK = 44640, 0.2


def sea(current):
    return pw.Ambient.linear(0.02, temperature=12, salinity=34, surface=50, wind=current)


@pytest.fixture(scope="module")
def tide():
    start = pd.Timestamp("2024-07-01")
    rows = [
        (
            start + pd.Timedelta(seconds=time),
            depth,
            20 - depth / 6,
            34,
            PEAK * np.sin(2 * np.pi * time / PERIOD),
            0,
        )
        for time in np.linspace(0, PERIOD, 97)
        for depth in (0, 50)
    ]
    names = ["time", "depth (m)", "temperature (degC)", "salinity (psu)"]
    names += ["eastward current (m/s)", "northward current (m/s)"]
    return pw.read_ambient(pd.DataFrame(rows, columns=names), source_depth=50, profile="all")


@pytest.fixture(scope="module")
def run(tide):
    return pw.simulate(ROW, tide, duration=PERIOD, times=97)


def test_a_steady_current_gives_brooks_law_with_decay_and_background():
    plume, distance = pw.steady(ROW, sea(0.1)), np.array([100, 500, 3000])
    zone = pw.mixing_zone(plume, distance=distance, concentration=50, background=0.1, decay="2 d-1")
    width, x = 98 + 2 * plume.initial_radius.item(), distance - plume.initial_distance.item()
    growth = 1 + 2 / 3 * 12 * 3e-4 * width ** (1 / 3) * x / (0.1 * width)
    dilution = plume.initial_dilution.item() / erf(np.sqrt(1.5 / (growth**3 - 1)))
    assert zone.width.values == pytest.approx(width * growth**1.5, 1e-4)
    assert zone.dilution.values == pytest.approx(dilution, 1e-4)
    left = 50 * np.exp(-2 * x / 0.1 / 86400)
    assert zone.concentration.values == pytest.approx(0.1 + (left - 0.1) / dilution, 1e-4)


def test_an_edge_within_the_near_field_has_the_plume_s_own_dilution():
    plume = pw.steady(ROW, sea(0.3))
    cell = plume.sel(z=plume.top_height.item() / 2, method="nearest")
    zone = pw.mixing_zone(plume, distance=[0, cell.east.item()])
    assert zone.dilution.values == pytest.approx([1, cell.dilution.item()], 1e-6)


@pytest.mark.parametrize("standard", [0.02, 0.002])
def test_the_standard_is_just_met_at_its_distance(run, standard):
    distance = pw.mixing_zone(run, distance=10, standard=standard).compliance_distance.item()
    worst = pw.mixing_zone(run, distance=distance).worst_concentration.item()
    assert worst == pytest.approx(standard, 0.01)


def test_what_leaves_at_slack_water_is_carried_by_the_tide_that_follows(run):
    zone = pw.mixing_zone(run, distance=300).sel(time=PERIOD / 2).isel(distance=0)
    start, omega = run.initial_east.sel(time=PERIOD / 2).item(), 2 * np.pi / PERIOD
    age = brentq(lambda t: PEAK / omega * (1 - np.cos(omega * t)) - start - 300, 0, PERIOD / 2)
    assert zone.travel_time == pytest.approx(age, 0.01)
    assert zone.east == pytest.approx(-300, 0.01)
    assert zone.least_dilution < zone.dilution_10th_percentile


def test_the_summary_does_not_depend_on_the_outputs_or_on_a_file(run, tide, tmp_path):
    pw.save(pw.simulate(ROW, tide, duration=PERIOD, times=4), tmp_path / "few.nc")
    few, many = (pw.mixing_zone(r, distance=200) for r in (pw.load(tmp_path / "few.nc"), run))
    for name in ("least_dilution", "dilution_10th_percentile"):
        assert few[name].item() == pytest.approx(many[name].item(), 0.005)
    assert many.dilution_10th_percentile == pytest.approx(many.dilution.quantile(0.1).item(), 0.05)


def test_a_continued_run_and_a_sweep_s_member_have_the_zone_of_one_run():
    first = pw.simulate(ROW, sea(0.1), duration=300, times=2)
    later = pw.simulate(ROW, sea(0.1), start=first, duration=300, times=2)
    members = [{"source": pw.Source(ports=ports, **PORTS)} for ports in (20, 50)]
    swept = pw.sweep(members, ambient=sea(0.1), duration=300, times=2)
    found = [
        pw.mixing_zone(r, distance=900).dilution[-1].item() for r in (later, swept.isel(member=1))
    ]
    assert found == pytest.approx(
        [pw.mixing_zone(first, distance=900).dilution[-1].item()] * 2, 0.01
    )


def test_the_background_is_all_there_is_while_the_outfall_is_shut():
    row = pw.Source(ports=50, **PORTS | {"volume_flux": pw.step(0.5, 0, at=100)})
    zone = pw.mixing_zone(pw.simulate(row, sea(0.1), times=[50, 200]), distance=99, background=0.3)
    assert zone.concentration[0] > zone.concentration[1] == 0.3


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"distance": -1}, "distance"), ({"decay": -1}, "decay"), ({"standard": 0}, "background")],
)
def test_what_makes_no_zone_is_refused(run, options, cause):
    with pytest.raises(pw.InputError, match=cause):
        pw.mixing_zone(run, **{"distance": 100} | options)


def test_the_pictures_are_to_scale(run):
    still = pw.steady(ROW, sea(0))
    for result in (run, still):
        zone = pw.mixing_zone(result, distance=[50, 200])
        side = pw.plot.mixing_zone(zone, result).axes[0]
        shape = np.ptp(side.get_ylim()) / np.ptp(side.get_xlim())
        assert shape == pytest.approx(side.bbox.height / side.bbox.width)
        assert pw.plot.mixing_zone(zone).axes[0].get_ylabel() == "Dilution"
    plt.close("all")


@pytest.mark.parametrize("name", ["diffuser_in_a_tide", "brine_outfall"])
def test_one_command_takes_an_example_to_its_zone(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["run", str(EXAMPLES / f"{name}.toml"), "--plot", "zone.png"]) == 0
    said = capsys.readouterr()
    assert "10th percentile" in said.out
    assert "is met beyond" in said.out
    assert not said.err
    assert (tmp_path / "zone.png").exists()


def test_the_worst_concentration_is_the_highest_when_it_decays_over_a_background(tide):
    run = pw.simulate(ROW, tide, duration=PERIOD / 2, times=61)
    for decay in (3e-4, 1e-3, 3e-3):
        zone = pw.mixing_zone(run, distance=[100, 300], concentration=30, background=5, decay=decay)
        assert (zone.worst_concentration > zone.concentration.max("time") - 2e-4).all()
