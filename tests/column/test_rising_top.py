"""A top that moves: its convergence, and the heights that are read from it."""

import numpy as np
import pytest

import plumewave as pw

STABLE = pw.Ambient.linear(0.01)
SEA = pw.Ambient.linear(0.01, density=1027)


def top(source, ambient=STABLE, **settings):
    return pw.simulate(source, ambient, **settings).top_height.data


# A pulse is worst resolved as it reaches the old top, which a stronger one does sooner.
@pytest.mark.parametrize(("factor", "duration"), [(4, 400), (10, 300), (100, 130), (1000, 70)])
@pytest.mark.parametrize("is_ramp", [False, True])
def test_a_rising_top_is_within_a_hundredth_at_every_moment(factor, duration, is_ramp):
    ramp = ([0, duration / 2, duration], [1, factor, factor])
    source = pw.Source(buoyancy_flux=ramp if is_ramp else pw.step(1, factor))
    fine = top(source, duration=duration, cells=int(300 * factor**0.25))
    assert fine[-1] > 1.2 * fine[0]
    np.testing.assert_allclose(top(source, duration=duration), fine, rtol=0.01)


@pytest.mark.parametrize(
    "strength",
    [
        ([0, 500, 1500], [0.1, 1, 1]),
        ([0, 400, 400, 700, 700, 1500], [1, 1, 0, 0, 0.5, 0.5]),
        pw.harmonic(1, 0.9, 300),
    ],
    ids=["ramp", "on and off", "pulsing"],
)
def test_the_mean_error_falls_at_first_order_or_better(strength):
    settings = {"start": "rest", "duration": 1500, "times": 751}
    *tops, fine = (
        top(pw.Source(buoyancy_flux=strength), cells=cells, **settings) for cells in (50, 200, 1200)
    )
    coarse, medium = (abs(found - fine).mean() / fine.max() for found in tops)
    assert medium < 0.01
    assert np.log(coarse / medium) / np.log(4) > 0.85


def test_a_tall_fountain_from_rest_overshoots_no_more_than_measured_ones_do():
    """Turner (1966) found the first rise to be 1.43 times the lasting one."""
    source = pw.Source(radius=0.1, velocity=7, reduced_gravity=-0.2)
    peak = pw.simulate(source, start="rest", duration=700).peak_top_height.max()
    assert 1 < peak / pw.steady(source).top_height < 1.43


def test_the_peak_holds_a_burst_that_falls_between_outputs():
    flow = ([0, 432300, 432300, 434100, 434100, 864000], [0.05, 0.05, 2, 2, 0.05, 0.05])
    run = pw.simulate(pw.Source(radius=0.25, density=1000, volume_flux=flow), SEA)
    burst = pw.steady(pw.Source(radius=0.25, density=1000, volume_flux=2), SEA).top_height
    assert run.top_height.max() < 0.6 * burst
    assert run.peak_top_height.max() == pytest.approx(burst.item(), rel=0.03)


def test_the_levels_are_those_of_the_plume_that_is_fed_and_not_of_a_remnant():
    water = pw.Ambient.from_density([0, 60, 185, 3000], [1000, 999.4, 999.4, 970])
    run = pw.simulate(pw.Source(buoyancy_flux=pw.step(0.5, 0.002, at=100)), water, duration=4000)
    weak, late = pw.steady(pw.Source(buoyancy_flux=0.002), water), run.isel(time=-1)
    for name in ("fed_top_height", "neutral_height", "intrusion_height"):
        assert late[name] == pytest.approx(weak[name].item(), rel=0.01), name


def test_when_a_remnant_ends_does_not_depend_on_the_outputs():
    density = 1000 * np.exp(-np.array([0, 0.007, 0.007, 0.3]) / 9.80665)
    water = pw.Ambient.from_density([0, 70, 128, 3000], density)
    source = pw.Source(buoyancy_flux=pw.step(0.5, 0, at=332))
    runs = [pw.simulate(source, water, duration=3000, times=count) for count in (101, 301, 1001)]
    ends = [run.time[run.top_height > 0].max() for run in runs]
    assert max(ends) < 3000
    assert np.ptp(ends) < 45


@pytest.mark.parametrize("flow", [100, 300])
def test_a_heavy_plume_at_the_surface_has_a_level_to_spread_at(flow):
    z, density = [0, 150, 230, 250], np.array([1027.6, 1027.3, 1026, 1023])
    with pytest.warns(pw.PlumeWarning, match="surface"):
        plume = pw.steady(
            pw.Source(radius=5, volume_flux=flow, density=1000),
            pw.Ambient.from_density(z, density, surface=250),
            cells=4000,
        )
    last = plume.isel(z=-1)
    own = np.interp(last.z, z, density) - last.reduced_gravity.item() * density[0] / 9.80665
    assert plume.intrusion_height == pytest.approx(np.interp(-own, -density, z), abs=0.05)


def test_a_continued_run_outgrows_its_first_domain():
    source = pw.Source(buoyancy_flux=lambda t: 1e-3 * t**2)
    first = pw.simulate(source, STABLE, start="rest", duration=300)
    later = pw.simulate(source, STABLE, start=first, duration=1500).top_height[-1]
    assert later > 1.5 * first.height
    assert later == pytest.approx(top(source, start="rest", duration=1800)[-1], rel=0.005)


def test_the_default_grid_resolves_a_source_that_pulses_fast():
    source = pw.Source(buoyancy_flux=pw.harmonic(10, 9, 20))
    runs = (pw.simulate(source, STABLE, duration=900, cells=cells) for cells in (None, 600))
    level, fine = (run.neutral_height[100:].mean().item() for run in runs)
    assert level == pytest.approx(fine, rel=0.01)


@pytest.mark.parametrize("cells", [None, 400])
@pytest.mark.parametrize("factor", [0.5, 0.25, 0.05])
def test_after_a_step_down_the_top_only_falls(factor, cells):
    found = top(pw.Source(buoyancy_flux=pw.step(1, factor)), duration=2000, times=501, cells=cells)
    assert (found - np.minimum.accumulate(found)).max() < 0.005 * found[0]
    assert found[-1] == pytest.approx(factor**0.25 * found[0], rel=0.005)


@pytest.mark.parametrize("wind", [0, 1])
def test_long_steps_above_the_source_save_work_and_change_little(wind, imbalance):
    """Outputs that are closer than the shortest step make every cell take the same steps."""
    source, air = (
        pw.Source(buoyancy_flux=pw.harmonic(1, 0.5, 900)),
        pw.Ambient.linear(0.01, wind=wind),
    )
    parted, even = (pw.simulate(source, air, duration=1800, times=n) for n in (31, 1801))
    assert parted.cell_updates / parted.steps < 0.85 * even.cell_updates / even.steps
    even = even.sel(time=parted.time, method="nearest")
    np.testing.assert_allclose(parted.top_height, even.top_height, rtol=0.003)
    assert abs(parted.volume_flux - even.volume_flux).sum() < 0.003 * even.volume_flux.sum()
    assert imbalance(parted) < 1e-12
