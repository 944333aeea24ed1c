"""One member of a sweep is read as its own run is, whatever the other members are."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt

import plumewave as pw
from plumewave._cli import main
from plumewave._findings import summarise

GRAINS = [1e-4, 1e-3], [0.5, 0.5]
AIR = pw.Ambient.linear(0.02)


def first_of(*members, **common):
    """Return the first member as the sweep has it, and as it runs alone."""
    return pw.sweep(members, **common).isel(member=0), pw.simulate(**common, **members[0])


def test_a_mixing_zone_follows_a_member_through_its_own_times():
    sea = pw.Ambient.linear(0.02, temperature=10, salinity=35, surface=40, wind=0.1)
    port = pw.Source(radius=0.1, volume_flux=pw.step(0.05, 0.2, at=100), temperature=15, salinity=1)
    member, alone = first_of({"times": 4}, {"times": 6}, source=port, ambient=sea, duration=900)
    zones = [pw.mixing_zone(run, distance=100) for run in (member, alone)]
    np.testing.assert_allclose(*(zone.dilution for zone in zones), rtol=1e-9)
    assert zones[0].least_dilution < 0.8 * zones[0].dilution[0]


def test_emissions_have_the_member_s_own_grains_and_mass(tmp_path):
    light = pw.Eruption(mass_flux=1e6, grains=GRAINS, solid_density=1000, sphericity=0.7)
    others = pw.Eruption(mass_flux=2e6), pw.Source(heat_release=1e9, emission=1)
    members = ({"source": source} for source in (light, *others))
    air = pw.Ambient.standard_atmosphere()
    member, alone = first_of(*members, ambient=air, duration=600, times=11)
    place = {"latitude": 0, "longitude": 0, "start": "2020-01-01"}
    written = pw.save_emissions(member, tmp_path / "ash.src", format="fall3d", **place)
    assert written.mass == pytest.approx(alone.intruded_grains[-1].sum().item(), rel=1e-6)
    assert written.paths[1].read_text().splitlines()[1].split()[1:3] == ["1000.0", "0.700"]
    assert list(pw.layers(member, interval=60)) == list(pw.layers(alone, interval=60))


def test_a_member_is_drawn_against_its_own_wall():
    members = ({"source": pw.Source(heat_release=1e6, wall=wall)} for wall in ("solid", None))
    figure = pw.plot.overview(first_of(*members, ambient=AIR, duration=60, times=3)[0])
    assert "Distance from the wall (m)" in [ax.get_xlabel() for ax in figure.axes]
    plt.close(figure)


def test_a_saved_member_in_a_tank_is_summarised_as_one_in_water(tmp_path, capsys):
    tank, source = pw.Ambient.linear(0.02, density=1000), pw.Source(buoyancy_flux=0.1)
    members = {"ambient": tank}, {"ambient": pw.Ambient.linear(0.01)}
    member, alone = first_of(*members, source=source, duration=60, times=3)
    assert summarise(member).headline[0] == summarise(alone).headline[0]
    pw.save(member, tmp_path / "member.nc")
    assert main(["plot", str(tmp_path / "member.nc"), "-o", str(tmp_path / "member.png")]) == 0
    assert summarise(alone).headline[0].text in capsys.readouterr().out


@pytest.mark.parametrize("is_stored", [False, True])
def test_detectors_are_numbered_once_for_all_members(tmp_path, is_stored):
    if is_stored:
        pytest.importorskip("zarr")
    link = pw.Detector(distance=1, temperature=40, rti=50)
    members = [{"ambient": pw.Room(height=7, area=400, detectors=[link] * n)} for n in (0, 1, 2)]
    store = tmp_path / "rooms.zarr" if is_stored else None
    runs = pw.sweep(members, source=pw.Fire(1e6), duration=90, times=3, store=store)
    assert runs.detector.to_numpy().tolist() == [0, 1]
    pw.save(runs, tmp_path / "rooms.csv", histories=True)
    acted = pd.read_csv(tmp_path / "rooms.csv").groupby("member")["detection_time[1] (s)"].first()
    np.testing.assert_allclose(acted, runs.detection_time.sel(detector=1))
    assert acted.notna().tolist() == [False, False, True]


def test_a_member_is_summarised_with_its_own_clock_and_limits():
    dated = pd.Series([1e4, 2e4], pd.date_range("2024-06-01", periods=2, freq="10min"))
    members = {"source": pw.Fire(1e4)}, {"source": pw.Fire(dated)}
    room = pw.Room(height=4, area=20, visibility_limit=20, head_height=3)
    for ambient, expected in ((AIR, "by 0 s"), (room, "visibility falls to 20 m")):
        member, _ = first_of(*members, ambient=ambient, duration=60, times=7)
        assert expected in " ".join(finding.text for finding in summarise(member).headline)
    assert pw.layers(member).top_height.max() == 4  # the ceiling is no open end
