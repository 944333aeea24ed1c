"""Similarity solutions against reference values and the conservation laws they must obey."""

import math
import pickle
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from plumewave import InputError, SolverError, similarity
from plumewave.similarity import _matching, _paths

solve = cache(similarity.solve)
FIELDS = ["radius", "velocity", "reduced_gravity", "volume_flux", "momentum_flux", "buoyancy_flux"]

# From a separate shooting code, at S = 1.1: rear, contact, shock, sonic, front, q̂ at the contact.
REFERENCE = [
    (1e-12, "two-shock", 0.915682, 0.965604, None, None, 1.014620, None),
    (0.01, "two-shock", 0.988055, 1.066015, None, None, 1.143194, 4.915370),
    (0.05, "two-shock", 1.023721, 1.142240, None, None, 1.253149, 3.123965),
    (0.5, "front-shock", 1.024450, 1.305287, None, None, 1.636840, 0.969045),
    (2, "shock-free", 1.024450, 1.341163, None, None, 2.405042, 0.694776),
    (20, "internal-shock", 1.024450, 1.336132, 1.721904, 2.186205, 5.181506, 0.729970),
]


def conserved(pulse, eta):
    """Return the densities, fluxes and sources of u_t + f_x = s/x, from the public profile."""
    b, w, gravity = (pulse.profile(eta)[FIELDS[:3]].to_dataarray()).values
    a, s = b**2, pulse.shape_factor
    density = np.array([a, a * w, a * gravity])
    flux = 4 / 3 * w * density * np.array([[1], [s], [1]])
    source = np.array([5 / 3 * w * (b - a), 4 * s / 3 * a * (gravity - w**2), 0 * a])
    return density, flux, source


def features(pulse):
    places = (pulse.rear, pulse.contact, pulse.shock, pulse.sonic, pulse.front)
    return [place for place in places if place is not None]


def wave_speeds(pulse, eta):
    """Return the slow, contact and fast speeds dx/dt."""
    s = pulse.shape_factor
    factors = np.array([s - math.sqrt(s * (s - 1)), 1, s + math.sqrt(s * (s - 1))])
    return 4 / 3 * factors * float(pulse.profile(eta).velocity)


def check_jumps(pulse):
    """Check Rankine–Hugoniot at every feature, and Lax's condition at the shocks."""
    for place in features(pulse):
        sides = place * np.array([1 - 1e-11, 1 + 1e-11])
        density, flux, _ = conserved(pulse, sides)
        through = flux - place * density
        rows = 2 if place == pulse.contact else 3  # the buoyancy may be unbounded there
        # The radius can near its value at the contact as slowly as the 4/9 power of distance.
        tolerance = 1e-4 if place == pulse.contact else 2e-6
        largest_term = np.maximum(flux, place * density).max(axis=1)
        assert np.all((abs(np.diff(through)[:, 0]) <= tolerance * largest_term)[:rows])
    assert wave_speeds(pulse, pulse.contact)[1] == pytest.approx(pulse.contact, rel=1e-7)

    shocks = [(pulse.rear, 0)] * (pulse.regime == "two-shock")
    shocks += [(pulse.front, 2)] * (pulse.ratio < 1)
    shocks += [(pulse.shock, 2)] * (pulse.regime == "internal-shock")
    for place, family in shocks:
        below, above = (wave_speeds(pulse, place * (1 + e)) / place for e in (-1e-11, 1e-11))
        # Shocks beside a threshold or ratio 1 can be weaker than the solution's error.
        assert below[family] > 1 - 1e-6
        assert above[family] < 1 + 1e-6
        assert below[family] > above[family] - 1e-6
        assert (below[1] > 1) == (above[1] > 1) == (family == 0)


def check_balances(pulse):
    """Check [f − ηu] + ∫u dη = ∫s dη/η over the pulse, for volume, momentum and buoyancy."""
    edges = [0.99 * pulse.rear, *features(pulse), 1.01 * pulse.front]
    # The tanh–sinh rule, which bears the singularity at the contact.
    t = np.linspace(-3, 3, 1201)
    fraction = 1 / (1 + np.exp(-np.pi * np.sinh(t)))
    weight = np.pi * np.cosh(t) * fraction * (1 - fraction) * (t[1] - t[0])
    total, size = np.zeros(3), np.zeros(3)
    for low, high in pairwise(np.log(edges)):
        eta = np.exp(low + (high - low) * fraction)
        density, _, source = conserved(pulse, eta)
        total += (eta * density - source) @ weight * (high - low)
        size += (eta * density) @ weight * (high - low)
    ends = np.array([edges[0], edges[-1]])
    density, flux, _ = conserved(pulse, ends)
    assert_allclose((total + np.diff(flux - ends * density)[:, 0]) / size, 0, atol=1e-5)


def check(ratio, shape_factor):
    pulse = solve(ratio, shape_factor)
    low, high = similarity.thresholds(shape_factor)
    regimes = ["two-shock", "front-shock", "shock-free", "internal-shock"]
    expected = {regimes[np.searchsorted([low, 1, high], ratio, side="right")]}
    if ratio > high and shape_factor > 1.1249:
        expected.add("shock-free")  # the shock can fade again
    assert pulse.regime in expected
    assert features(pulse) == sorted(features(pulse))
    assert pulse.mismatch < 1e-6
    check_jumps(pulse)
    check_balances(pulse)


def sweep():
    """Return 240 seeded cases: a shape factor, what the ratio is near, and a uniform number."""
    rng = np.random.default_rng(2016)
    cases = []
    for index in range(60):
        # Half of the shape factors lie where the internal shock exists or has just gone.
        s = rng.uniform(1.05, 2 if index % 2 else 1.135)
        near = "two_shock" if index % 4 == 1 else "internal_shock" if index % 2 == 0 else "one"
        for kind in ("any", "any", near, "one" if index % 4 else "two_shock"):
            cases.append((s, kind, rng.uniform()))
    return cases


def check_case(shape_factor, near, uniform):
    centre = getattr(similarity.thresholds(shape_factor), near, 1.0)
    if near == "any" or not 0 < centre < math.inf:
        ratio = 10 ** (10 * uniform - 6)
    else:  # from 1e-5 to 1e-2 away, on either side
        ratio = centre * (1 + math.copysign(10 ** (-2 - 6 * abs(uniform - 0.5)), uniform - 0.5))
    check(ratio, shape_factor)


@pytest.mark.slow
@pytest.mark.parametrize("case", sweep())
def test_seeded_sweep(case):
    check_case(*case)


@pytest.mark.parametrize("case", sweep()[:4])
def test_first_cases_of_the_sweep(case):
    check_case(*case)


@pytest.mark.slow
@pytest.mark.parametrize("ratio", [0, 1e-30, 1 - 1e-9, 1 + 1e-9, 300, 1e6, 1e9, 1e30])
@pytest.mark.parametrize(
    "shape_factor", [25 / 24 + 1e-9, 1.0417, 1.12499, 9 / 8, 1.126, 1.1271, 1.1272, 1.14, 10, 100]
)
def test_extremes(ratio, shape_factor):
    check(ratio, shape_factor)


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: str(row[0]))
def test_reference_table(row):
    ratio, regime, *places, flux = row
    pulse = solve(ratio, 1.1)
    assert pulse.regime == regime
    found = [pulse.rear, pulse.contact, pulse.shock, pulse.sonic, pulse.front]
    assert found == pytest.approx(places, abs=1e-5)
    if flux:
        at_contact = float(pulse.profile(pulse.contact).volume_flux) / pulse.contact
        assert at_contact == pytest.approx(flux, abs=1e-5)
        assert 0.75 * pulse.contact_radius**2 == pytest.approx(flux, abs=1e-5)
    check(ratio, 1.1)


@pytest.mark.parametrize("ratio", [0.01, 0.5, 2, 20])
def test_profile_solves_the_differential_equations(ratio):
    pulse = solve(ratio, 1.1)
    eta = np.concatenate([np.linspace(*ends, 12)[1:-1] for ends in pairwise(features(pulse))])
    step = 1e-5
    (u0, f0, _), (u1, f1, _) = conserved(pulse, eta - step), conserved(pulse, eta + step)
    source = conserved(pulse, eta)[2] / eta
    terms = np.array([-eta * (u1 - u0) / (2 * step), (f1 - f0) / (2 * step), -source])
    assert np.all(abs(terms.sum(axis=0)) < 1e-5 * (1 + abs(terms).sum(axis=0)))


@pytest.mark.parametrize(
    ("shape_factor", "expected"), [(1.06, 1.956), (1.08, 4.350), (1.1, 11.01), (1.12, 46.34)]
)
def test_internal_shock_threshold(shape_factor, expected):
    assert similarity.thresholds(shape_factor).internal_shock == pytest.approx(expected, rel=1e-3)


def test_two_shock_threshold_takes_in_the_papers_increase():
    two_shock, _ = similarity.thresholds()
    assert two_shock == pytest.approx(0.05526, rel=1e-3)
    pulse = solve(0.05, 1.1)
    assert pulse.rear < similarity.critical_point("slow").eta
    assert pulse.profile(pulse.rear * (1 + 1e-9)).velocity < 0.999


def test_ratio_nine_stays_subsonic():
    """The paper puts the threshold at 6.9."""
    pulse = solve(9, 1.1)
    eta = np.linspace(pulse.contact, 0.75 * pulse.front, 2000)
    assert (pulse.regime, pulse.sonic) == ("shock-free", None)
    assert (eta / pulse.profile(eta).velocity.values).max() == pytest.approx(1.877, abs=1e-3)


def test_regimes_that_do_not_occur():
    assert similarity.thresholds(2) == (0, math.inf)
    assert solve(0, 2).regime == "front-shock"
    assert solve(1000, 2).regime == "shock-free"


def test_internal_shock_outlasts_nine_eighths_and_fades_again():
    """The front overshoots the separable solution, which is exactly sonic at S = 9/8."""
    assert 100 < similarity.thresholds(9 / 8).internal_shock < 104
    for ratio, regime in [(300, "internal-shock"), (1e6, "shock-free")]:
        assert solve(ratio, 9 / 8).regime == regime
        check(ratio, 9 / 8)


@pytest.mark.parametrize("shape_factor", [1.1, 2])
def test_strong_decrease_nears_the_separable_solution(shape_factor):
    eta = 1e4
    fields = solve(1e30, shape_factor).profile(eta)[FIELDS[3:]].to_dataarray().values
    assert_allclose(fields / eta ** np.arange(1, 4), similarity.separable(shape_factor).state, 1e-5)


def test_no_change():
    pulse = solve(1, 1.1)
    assert_allclose(features(pulse), wave_speeds(pulse, 1.0))
    assert (pulse.profile().to_dataarray() == 1).all()


def test_small_changes_are_linear():
    up, down = solve(1 - 1e-4, 1.1), solve(1 + 1e-4, 1.1)
    assert (up.regime, down.regime) == ("front-shock", "shock-free")
    eta = [1.1, 1.3, 1.4, 1.8]
    rise, fall = (pulse.profile(eta).to_dataarray() - 1 for pulse in (up, down))
    assert abs(rise).max() > 5e-5
    assert_allclose(rise, -fall, atol=5e-7)


def test_starting_plume():
    pulse = solve(0, 1.1)
    assert pulse.front == pytest.approx(1.0146, abs=5e-5)
    # The old plume's velocity, and so its effect, falls as the cube root of the ratio.
    assert features(pulse) == pytest.approx(features(solve(1e-24, 1.1)), abs=1e-7)
    assert pulse.profile(2.0).to_dataarray().values.tolist() == [1, 0, 0, 0, 0, 0]
    assert pulse.profile((pulse.contact + pulse.front) / 2).reduced_gravity == 0
    check(0, 1.1)


def test_physical_profile_holds_the_buoyancy_released():
    time, flux = 30.0, 2.5
    pulse = solve(0, 1.2)
    marks = pulse.physical_profile(1.0, time=time, buoyancy_flux=flux, entrainment=0.12)
    rear, contact, front = (float(marks[f"{n}_height"]) for n in ("rear", "contact", "front"))
    u = (np.arange(4000) + 0.5) / 4000
    held = 0.0
    for end, start, power in [(0, rear, 3), (contact, rear, 2.2)]:
        z = end + (start - end) * u**power
        plume = pulse.physical_profile(z, time=time, buoyancy_flux=flux, entrainment=0.12)
        density = np.pi * plume.radius.values**2 * plume.reduced_gravity.values
        held += np.mean(density * abs(start - end) * power * u ** (power - 1))
    assert held == pytest.approx(flux * time, rel=1e-4)

    z = front * np.array([0.999, 1.001])
    tip = pulse.physical_profile(z, time=time, buoyancy_flux=flux, entrainment=0.12)
    assert tip.radius[0] > 0
    assert (tip[FIELDS].isel(z=1).to_dataarray() == 0).all()


@pytest.mark.parametrize(("z", "flux"), [(0.5, 3.0), (500.0, 6.0)])
def test_physical_profile_is_a_steady_plume_outside_the_pulse(z, flux):
    heights = z * np.array([1 - 1e-5, 1, 1 + 1e-5])
    plume = solve(2, 1.1).physical_profile(heights, time=10, buoyancy_flux=3.0, entrainment=0.08)
    slope, here = plume.differentiate("z").isel(z=1), plume.isel(z=1)
    assert_allclose(here.buoyancy_flux, flux)
    assert_allclose(here.momentum_flux, np.pi * 1.1 * (here.radius * here.velocity) ** 2)
    assert_allclose(slope.volume_flux, 2 * np.pi * 0.08 * here.radius * here.velocity)
    assert_allclose(slope.momentum_flux, np.pi * here.radius**2 * here.reduced_gravity)


def test_results_describe_themselves(tmp_path):
    pulse = solve(20, 1.1)
    for result in pulse.profile(), pulse.physical_profile([1, 2], time=1, buoyancy_flux=1):
        assert all({"units", "long_name"} <= set(v.attrs) for v in result.variables.values())
        result.to_netcdf(tmp_path / "pulse.nc")
        xr.testing.assert_identical(xr.load_dataset(tmp_path / "pulse.nc"), result)
    assert all(word in str(pulse) for word in ("internal-shock", "1.72190", "2.18621", "5.18151"))
    assert "sonic" not in repr(solve(2, 1.1))


def test_profile_takes_any_order_and_no_points():
    pulse = solve(20, 1.1)
    eta = np.array([3, 0, 1.2, 9, 1.5])
    xr.testing.assert_identical(pulse.profile(eta).sortby("eta"), pulse.profile(np.sort(eta)))
    assert pulse.profile([]).sizes == {"eta": 0}


def test_solution_is_frozen_and_survives_pickling():
    pulse = solve(0.01, 1.1)
    with pytest.raises(AttributeError):
        pulse.front = 1
    assert pickle.loads(pickle.dumps(pulse)) == pulse


@pytest.mark.parametrize(
    ("module", "name", "value", "message"),
    [
        (_matching, "_AIMS", (1e-2,), "miss each other"),
        (_paths, "_MAX_EVALUATIONS", 50, "stalled"),
    ],
)
def test_failure_raises(monkeypatch, module, name, value, message):
    monkeypatch.setattr(module, name, value)
    with pytest.raises(SolverError, match=f"ratio = 0.3 .*{message}"):
        similarity.solve(0.3)


def in_metres(z=1.0, **changes):
    return solve(1, 1.1).physical_profile(z, **{"time": 1, "buoyancy_flux": 1} | changes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: similarity.solve(-1), "ratio must not be negative"),
        (lambda: similarity.solve(math.inf), "ratio must be finite"),
        (lambda: similarity.solve("2"), "ratio must be a plain number"),
        (lambda: similarity.solve(2, 25 / 24), "exceed 25/24"),
        (lambda: similarity.solve(0.5, 1e10), "at most"),
        (lambda: similarity.thresholds(1.0), "exceed 25/24"),
        (lambda: similarity.thresholds([1.1]), "plain number"),
        (lambda: solve(1, 1.1).profile([1, math.nan]), "eta must be finite"),
        (lambda: solve(1, 1.1).profile([[1]]), "1-D"),
        (lambda: solve(1, 1.1).profile(-1), "not be negative"),
        (lambda: in_metres(z=[0, 1]), "z must be above zero"),
        (lambda: in_metres(z=[1, 1e300]), "z must lie between"),
        (lambda: in_metres(entrainment=1e-200), "entrainment must lie between"),
        (lambda: in_metres(time=0), "time must be above zero"),
        (lambda: in_metres(buoyancy_flux=-1), "buoyancy_flux must be above zero"),
        (lambda: in_metres(entrainment=0), "entrainment must be above zero"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
