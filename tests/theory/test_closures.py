"""Shape factors against quadrature, and the energy closure against the energy budget."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad

from plumewave import InputError, PlumeWarning
from plumewave.closures import (
    energy_entrainment,
    energy_steady,
    gaussian_shape_factors,
    measured_shape_factors,
)

SHAPE = (1.2, 1.1, 1.6)


def by_quadrature(w, g, edge):
    def mean(profile):
        return quad(lambda r: 2 * r * profile(r), 0, edge)[0] / edge**2

    return (
        mean(lambda r: w(r) ** 2) / mean(w) ** 2,
        mean(lambda r: w(r) * g(r)) / (mean(w) * mean(g)),
        mean(lambda r: w(r) ** 3) / mean(w) ** 3,
    )


def gaussian(width):
    return lambda r: np.exp(-((r / width) ** 2))


@pytest.mark.parametrize("cutoff", [0.2, 1, np.sqrt(2), 5])
def test_gaussian_matches_quadrature_and_the_printed_formula(cutoff):
    factors = gaussian_shape_factors(cutoff, width_ratio=1.2)
    assert factors == pytest.approx(by_quadrature(gaussian(1), gaussian(1.2), cutoff), rel=1e-10)
    tail = np.exp(-(cutoff**2))
    assert factors.momentum == pytest.approx(cutoff**2 * (1 + tail) / (2 * (1 - tail)))


def test_gaussian_limits():
    assert round(gaussian_shape_factors().momentum, 2) == 1.08
    assert gaussian_shape_factors(1e-9) == pytest.approx((1, 1, 1))
    assert gaussian_shape_factors(1e3) == pytest.approx((1e6 / 2, 1e6 / 2, 1e12 / 3))


@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_measured_cone_is_exact_however_coarse_and_in_any_unit(unit):
    r = np.array([0, 0.3, 2.0])
    assert measured_shape_factors(unit * r, 2 - r, 2 - r) == pytest.approx((1.5, 1.5, 2.7))


def test_measured_gaussian_converges_at_second_order():
    exact, errors = gaussian_shape_factors(1.25, width_ratio=1.2), []
    for samples in (41, 81):
        r = np.linspace(0, 2, samples)
        found = measured_shape_factors(r, gaussian(1)(r), gaussian(1.2)(r), edge=1.25)
        errors.append(np.subtract(found, exact))
    np.testing.assert_allclose(errors[0] / errors[1], 4, rtol=0.05)


@pytest.mark.parametrize(
    "r",
    [
        np.linspace(-1, 1, 400),
        np.linspace(-0.2, 1, 300),
        np.linspace(-1, -0.004, 200),
        np.linspace(1, 0.004, 200),
        np.random.default_rng(0).permutation(np.tile(np.linspace(0, 1, 200), 2)),
    ],
    ids=["traverse", "lopsided", "left half", "inward", "shuffled repeats"],
)
def test_profiles_as_people_measure_them(r):
    found = measured_shape_factors(30 * r, -4 * gaussian(1)(r), 9 * gaussian(1.2)(r))
    assert found == pytest.approx(gaussian_shape_factors(1, width_ratio=1.2), abs=2e-5)


def test_the_two_sides_of_a_traverse_are_averaged():
    r = np.linspace(-1, 1, 21)
    tilted = measured_shape_factors(r, 1 - abs(r) + 0.1 * r)
    assert tilted == pytest.approx((1.5, 1, 2.7))


def test_random_profiles_obey_the_moment_inequalities():
    rng = np.random.default_rng(2)
    for _ in range(100):
        r, w = np.append(0, rng.uniform(0, 1, 12)), np.append(1, rng.uniform(0, 1, 12))
        s, phi, s_e = measured_shape_factors(r, w, w)
        assert 1 <= s <= np.sqrt(s_e)
        assert phi == pytest.approx(s)


def test_an_uncentred_traverse_warns():
    r = np.linspace(0, 4, 30)
    with pytest.warns(PlumeWarning, match="from the plume's axis"):
        measured_shape_factors(r, gaussian(1)(r - 2))


def test_entrainment_follows_from_the_momentum_and_energy_budgets():
    s, phi, s_e = (sp.nsimplify(factor) for factor in SHAPE)
    z, t, production = sp.symbols("z t k_0")
    b, w = sp.Function("b")(z, t), sp.Function("W")(z, t)
    g = ((b**2 * w).diff(t) + (s * b**2 * w**2).diff(z)) / b**2
    energy = (s * b**2 * w**2).diff(t) + (s_e * b**2 * w**3).diff(z) - 2 * phi * b**2 * g * w
    (production,) = sp.solve(energy + 2 * s_e * production * b * w**3, production)
    entrainment = (s / s_e * (b**2).diff(t) + (b**2 * w).diff(z)) / (2 * b * w)
    gradient = (s * b**2 * w**2).diff(z) / (b * w**2)
    unsteady = {b: 1 + z / 5 + t / 7, w: 2 - z / 3 + t / 11}
    k_e, k0, ri, slope = (
        float(expression.subs(unsteady).doit().subs({z: 0, t: 0}))
        for expression in (entrainment, production, b * g / w**2, gradient)
    )
    found = energy_entrainment(ri, SHAPE, base_entrainment=k0, momentum_gradient=slope)
    assert found == pytest.approx(k_e)


def test_steady_plume_conserves_volume_momentum_and_buoyancy():
    s, phi, _ = SHAPE
    plume = energy_steady(SHAPE, z=3 + 1e-4 * np.arange(-1, 2), buoyancy_flux=2.0)
    here, slope = plume.isel(z=1), plume.differentiate("z").isel(z=1)
    b, w, g = (float(here[name]) for name in ("radius", "velocity", "reduced_gravity"))
    k = energy_entrainment(b * g / w**2, SHAPE)
    assert plume.entrainment == pytest.approx(k)
    assert float(slope.volume_flux) == pytest.approx(2 * np.pi * k * b * w)
    assert float(slope.momentum_flux) == pytest.approx(np.pi * b**2 * g)
    assert float(here.momentum_flux) == pytest.approx(np.pi * s * b**2 * w**2)
    assert np.pi * phi * b**2 * w * g == pytest.approx(2.0)


def test_erratum_bracket_of_the_steady_solution():
    s, phi, s_e, k0, spread, z = sp.symbols("S phi S_e k_0 beta z", positive=True)
    b, w = spread * z, z ** sp.Rational(-1, 3)
    gradient = (s * b**2 * w**2).diff(z) / (b * w**2)  # In a steady plume this is also Ri.
    k_e = k0 + (s - phi) / s_e * gradient + (1 / s - s / s_e) * gradient
    (solution,) = sp.solve((b**2 * w).diff(z) - 2 * k_e * b * w, spread)
    bracket = 6 * k0 / (5 * solution)
    assert sp.simplify(bracket - (1 - sp.Rational(8, 5) * (1 - s * phi / s_e))) == 0
    assert sp.simplify(bracket - (1 - 8 * s * (s - s**2 - phi + s_e) / (5 * s_e))) != 0
    value = float(solution.subs(dict(zip((s, phi, s_e, k0), (*SHAPE, 0.1), strict=True))))
    assert energy_steady(SHAPE, z=1, buoyancy_flux=1).radius.item() == pytest.approx(value)


def test_top_hat_entrains_at_the_base_rate():
    np.testing.assert_allclose(energy_entrainment([0, 0.2, -3], (1, 1, 1)), 0.1)


def test_shape_factors_out_of_order_warn():
    s, phi, s_e = SHAPE
    with pytest.warns(PlumeWarning, match="in the order"):
        energy_entrainment(0.1, (s, s_e, phi))
    with pytest.warns(PlumeWarning, match="in the order"):
        energy_steady((s_e, phi, s), z=1, buoyancy_flux=1)


R = np.linspace(0, 1, 5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gaussian_shape_factors(0), "cutoff"),
        (lambda: gaussian_shape_factors(np.inf), "finite"),
        (lambda: gaussian_shape_factors(1e200), "cutoff must lie between"),
        (lambda: gaussian_shape_factors(1, width_ratio=1e-40), "width_ratio must lie between"),
        (lambda: gaussian_shape_factors(1, width_ratio=-1), "width_ratio"),
        (lambda: measured_shape_factors([0, 1], [1, 0]), "at least three"),
        (lambda: measured_shape_factors(R, [1, 0.5]), "one value for each"),
        (lambda: measured_shape_factors(R, [1, 1, np.nan, 0, 0]), "item 2"),
        (lambda: measured_shape_factors(R, 0 * R), "velocity averages to zero"),
        (lambda: measured_shape_factors(R, 1 - R, 0 * R), "reduced_gravity averages to zero"),
        (lambda: measured_shape_factors(R, 1 - R, edge=2), "beyond the last sample"),
        (lambda: measured_shape_factors(R + 5, 1 - R), "from the plume's axis"),
        (lambda: energy_entrainment(0.1, 1.1), "three shape factors"),
        (lambda: energy_entrainment([1, 2], SHAPE, momentum_gradient=[1, 2, 3]), "match in shape"),
        (lambda: energy_steady((1.1, 1, 3), z=1, buoyancy_flux=1), "exceed 3/8"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
