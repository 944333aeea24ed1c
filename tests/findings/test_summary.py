import re

import numpy as np
import pytest

import plumewave as pw
from plumewave._findings import describe_result, summarise

pytestmark = pytest.mark.filterwarnings("ignore::plumewave.PlumeWarning")

SEA = pw.Ambient.linear(0.02, density=1025, surface=40)


def said(result):
    lines, name = {}, ""
    for key, text in describe_result(result):
        name = key or name
        lines[name] = f"{lines.get(name, '')} {text}".strip()
    return lines


def numbers(text):
    return [float(number) for number in re.findall(r"\d+\.?\d*", text)]


def test_the_peak_between_two_outputs_is_reported():
    burst = pw.Source(buoyancy_flux=([0, 300, 301, 600, 601, 3000], [1, 1, 81, 81, 1, 1]))
    few, many = (pw.simulate(burst, pw.Ambient.linear(0.02), times=n, cells=80) for n in (2, 600))
    assert few.top_height.max() < 0.4 * many.top_height.max()
    assert numbers(said(few)["top height"])[0] == pytest.approx(many.top_height.values.max(), 0.01)


@pytest.mark.parametrize(("density", "angle"), [(1015, 90), (1035, -90)])
def test_a_plume_in_water_is_told_by_its_depths(density, angle):
    vent = pw.Source(radius=0.1, velocity=1, density=density, angle=angle)
    plume, lines = pw.steady(vent, SEA), said(pw.simulate(vent, SEA, duration=600, cells=100))
    names = {f"{name} height": name for name in ("top", "neutral", "intrusion")}
    for line, name in names.items():
        assert numbers(lines[line])[0] == pytest.approx(
            40 - plume[f"{name}_height"].item(), abs=0.2
        )
    assert numbers(lines["dilution"])[0] == pytest.approx(plume.trap_dilution.item(), rel=0.02)
    assert lines.get("surface") == ("not reached" if angle > 0 else None)
    assert ("below the source" in lines["top height"]) == (angle < 0)
    assert "note" not in lines


def test_a_plume_that_surfaces_says_when_and_whether_it_stays():
    vent = pw.Source(radius=1, volume_flux=pw.step(0.01, 30, at=500), density=1000)
    run = pw.simulate(vent, SEA, duration=1000, times=101, cells=60)
    first = run.time[np.argmax(run.peak_top_height.to_numpy() == 40)].item()
    assert 500 < first < 600
    line = said(run)["surface"]
    assert first - 10 < numbers(line)[0] <= first  # between two outputs
    assert "to 1000 s still buoyant" in line


def test_a_collapse_is_flagged_and_explained():
    rate = pw.step(5e6, 2e8, at=300)
    lines = said(pw.simulate(pw.Eruption(mass_flux=rate, velocity=90), duration=900, cells=80))
    assert re.fullmatch(r"COLLAPSES from 3\d\d(\.5)? s to 900 s", lines["column"])
    assert "enough air" in lines["note"]
    assert "Nothing falls out" in lines["note"]
    assert numbers(lines["falls back"])[0] > 90
    assert numbers(lines["intrusion height"])[0] > 9000


def test_an_eruption_is_told_by_its_altitudes_and_its_drift():
    air = pw.Ambient.standard_atmosphere(2000, wind=([0, 3e4], -10, -10))
    plume = pw.steady(pw.Eruption(mass_flux=1e5), air)
    lines = said(plume)
    assert numbers(lines["edge height"])[0] == pytest.approx(2000 + plume.edge_height.item(), 1e-4)
    assert lines["drift"].endswith("to the SW")
    assert "no collapse" in lines["column"]


def test_a_dense_jet_says_where_it_lands():
    jet = pw.Source(radius=0.1, velocity=3, density=1050, angle=60)
    lines = said(pw.simulate(jet, SEA, duration=30, cells=60))
    assert "where it lands" in lines["initial dilution"]
    assert "intrusion height" not in lines


def test_melting_is_told_in_metres_a_day():
    fjord = pw.Ambient.uniform(temperature=3, salinity=34, surface=200)
    plume = pw.steady(pw.Source.meltwater(50, length=100), fjord)
    lines = said(plume)
    fastest = plume.melt_rate.max().item()
    assert numbers(lines["fastest melt"])[0] == pytest.approx(86400 * fastest, 0.01)
    assert numbers(lines["total melt"])[0] == pytest.approx(plume.total_melt.item(), rel=0.01)
    assert lines["dilution"].endswith("at the surface")


def test_each_field_leads_with_what_it_reports():
    wind = pw.Ambient.standard_atmosphere(wind=10)
    fjord = pw.Ambient.linear(0.01, temperature=3, salinity=34, surface=300)
    plumes = {
        "edge height": pw.steady(pw.Eruption(mass_flux=1e5), wind),
        "initial dilution": pw.steady(pw.Source(radius=0.1, velocity=1, density=1015), SEA),
        "intrusion height": pw.steady(pw.Source.meltwater(20, length=100), fjord),
        "top height": pw.steady(pw.Source(heat_release=1e7), wind),
    }
    for name, plume in plumes.items():
        assert summarise(plume).headline[0].name == name


def test_the_drift_is_the_farthest_of_the_run():
    air = pw.Ambient.linear(0.02, wind=5)
    run = pw.simulate(
        pw.Source(buoyancy_flux=pw.step(400, 20, at=100)), air, duration=900, cells=200
    )
    farthest = run.east.max("z").rolling(time=5).median().max().item()  # not the tip of a remnant
    assert numbers(said(run)["drift"])[0] == pytest.approx(farthest, rel=0.1)
