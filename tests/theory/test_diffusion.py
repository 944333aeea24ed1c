"""The diffusive closures, against SymPy and direct integration of the printed equations."""

import functools

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

from plumewave import InputError, PlumeWarning, stability
from plumewave.stability import PhasePlane

CLOSURES = ["scase-hewitt", "momentum", "buoyancy"]
MOMENTUM_CLOSURES = CLOSURES[:2]
z, k, S, kappa, eps = sp.symbols("z k S kappa epsilon", positive=True)
alpha = sp.Symbol("alpha")


def residuals(closure, Q, M, F, d=lambda field: sp.diff(field, z)):
    """The steady equations as the paper prints them, with d for d/dz."""
    mass, momentum, buoyancy = d(Q) - 2 * k * sp.sqrt(M), S * d(M) - Q * F / M, d(F)
    if closure == "scase-hewitt":
        momentum -= kappa / (2 * k) * Q**2 / M * d(sp.sqrt(M) * d(M / Q))
    elif closure == "momentum":
        momentum -= kappa / (2 * k) * d(Q**2 / sp.sqrt(M) * d(M / Q))
    else:
        buoyancy -= kappa / (2 * k) * d(Q**2 / sp.sqrt(M) * d(F / Q))
    return sp.Matrix([mass, momentum, buoyancy])


@functools.cache
def indicial_polynomial(closure):
    """Disturb the power-law plume by z^α; return the determinant, made monic."""
    flux, sizes = sp.Symbol("F"), sp.symbols("q m f")
    steady = (6 * k / 5 * z ** sp.Rational(5, 3), z ** sp.Rational(4, 3), flux)
    (balance,) = sp.solve(residuals(closure, *steady)[1], flux)
    fields = [base * (1 + eps * a * z**alpha) for base, a in zip(steady, sizes, strict=True)]
    linear = residuals(closure, *fields).diff(eps).subs({eps: 0, z: 1, flux: balance})
    matrix = linear.jacobian(sizes)
    # The momentum closures conserve F, so it is not disturbed.
    determinant = matrix.det() if closure == "buoyancy" else matrix[:2, :2].det()
    return sp.Poly(sp.expand(determinant), alpha).monic().as_expr()


@pytest.mark.parametrize("closure", CLOSURES)
def test_exponents_are_the_roots_of_the_indicial_equation(closure):
    coefficients = sp.lambdify(
        (kappa, S), sp.Poly(indicial_polynomial(closure), alpha).all_coeffs()
    )
    rng = np.random.default_rng(1)
    for diffusivity, s in zip(10 ** rng.uniform(-3, 1, 40), rng.uniform(1, 2, 40), strict=True):
        exponents = stability.diffusive_exponents(closure, diffusivity, s)
        expected = np.sort(np.roots(coefficients(diffusivity, s)))
        np.testing.assert_allclose(exponents, expected, rtol=1e-8, atol=1e-10)
        assert exponents.dtype == float
        assert exponents[-1] > 0


def is_root(closure, value):
    return sp.simplify(sp.expand(indicial_polynomial(closure).subs(alpha, value))) == 0


@pytest.mark.parametrize("sign", [1, -1])
def test_scase_hewitt_exponents_are_as_printed(sign):
    root = sp.sqrt(25 * S**2 + 240 * S * kappa - 4 * kappa**2)
    assert is_root("scase-hewitt", (5 * S + 4 * kappa + sign * root) / (6 * kappa))


@pytest.mark.parametrize("sign", [1, -1])
def test_erratum_momentum_exponents_have_denominator_6_kappa(sign):
    numerator = 5 * S - 3 * kappa + sign * sp.sqrt(25 * S**2 + 170 * S * kappa + 49 * kappa**2)
    assert is_root("momentum", numerator / (6 * kappa))
    assert not is_root("momentum", numerator / (10 * kappa))


def test_erratum_buoyancy_diffusion_has_real_exponents_and_is_always_unstable():
    roots = [-sp.Rational(10, 3), -1, 0, 5 * (1 + kappa) / (3 * kappa)]
    assert sp.expand(indicial_polynomial("buoyancy") - sp.prod(alpha - r for r in roots)) == 0
    for diffusivity in (1.3, 1.4, 1e6):
        assert stability.diffusive_exponents("buoyancy", diffusivity, 1.1)[-1] > 5 / 3


@pytest.mark.parametrize("closure", CLOSURES)
def test_vanishing_diffusion_leaves_the_classical_exponents(closure):
    weak = stability.diffusive_exponents(closure, 1e-13, 1.1)
    np.testing.assert_allclose(weak[:-1], stability.diffusive_exponents(closure, 0, 1.1))
    np.testing.assert_allclose(weak[:2], [-10 / 3, -1])


@pytest.mark.parametrize("closure", CLOSURES)
def test_steady_plume_solves_the_printed_equations(closure):
    plume = stability.diffusive_steady(
        closure, 0.7, 1.2, z=[1, 8], buoyancy_flux=3.0, entrainment=0.12
    )
    b, w, g = (plume[name].values for name in ("radius", "velocity", "reduced_gravity"))
    fluxes = [b**2 * w, b**2 * w**2, b**2 * w * g]
    laws = [at_1 * z ** (np.log(at_8 / at_1) / np.log(8)) for at_1, at_8 in fluxes]
    left = residuals(closure, *laws).subs({z: 2.5, k: 0.12, S: 1.2, kappa: 0.7})
    np.testing.assert_allclose(np.array(left, dtype=float), 0, atol=1e-13)
    real = plume[["volume_flux", "momentum_flux", "buoyancy_flux"]].to_array()
    np.testing.assert_allclose(real, np.pi * np.array([[1], [1.2], [1]]) * fluxes)
    np.testing.assert_allclose(plume.buoyancy_flux, 3.0)


def momentum_as_function_of_volume(closure, Q, M):
    """The steady momentum equation for M(Q) with F = 1, scaled as in the paper's appendix."""
    residual = residuals(closure, Q, M, 1, lambda field: 2 * k * sp.sqrt(M) * sp.diff(field, Q))[1]
    return sp.expand(-residual * Q / (2 * k * sp.sqrt(M)))


def test_erratum_sign_in_the_equation_for_momentum_against_volume():
    Q = sp.Symbol("Q", positive=True)
    M = sp.Function("M", positive=True)(Q)
    others = kappa * Q**2 * (M.diff(Q, 2) + M.diff(Q) ** 2 / M) + 2 * kappa * M
    others += Q**2 / (2 * k * M ** sp.Rational(3, 2))
    middle = momentum_as_function_of_volume("scase-hewitt", Q, M) - others
    assert sp.expand(middle + (3 * kappa + S) * Q * M.diff(Q)) == 0


def test_erratum_lower_left_of_the_jacobian():
    plane = PhasePlane("scase-hewitt", 0.4, 1.3)
    assert plane.jacobian[1, 0] == pytest.approx(2 * 1.3 / 0.4 - 1 / 5)
    # The printed eigenvalues belong to the corrected matrix.
    printed = (5 * 1.3 + 1.6 + np.array([-1, 1]) * np.sqrt(25 * 1.69 + 124.8 - 0.64)) / 4
    np.testing.assert_allclose(np.sort(np.linalg.eigvals(plane.jacobian)), printed)
    np.testing.assert_allclose(plane.eigenvalues, printed)


def test_scase_hewitt_autonomous_system_is_as_printed():
    plane, (x, y) = PhasePlane("scase-hewitt", 0.4, 1.3), (1.7, -0.6)
    printed = -0.4 * y**2 / x + (0.32 + 1.3) * y - (0.8 / 25 - 4 * 1.3 / 5) * x - 5 * x**-1.5
    np.testing.assert_allclose(plane.flow(x, y), [y, printed / 0.4])
    assert plane.fixed_point == pytest.approx(((5 / (0.8 * (1.3 - 0.04))) ** 0.4, 0))


@pytest.mark.parametrize("closure", MOMENTUM_CLOSURES)
def test_jacobian_is_the_derivative_of_the_flow_at_the_fixed_point(closure):
    plane = PhasePlane(closure, 0.4, 1.3, entrainment=0.08)
    saddle = np.array(plane.fixed_point)
    np.testing.assert_allclose(plane.flow(*saddle), 0, atol=1e-14)
    columns = [plane.flow(*(saddle + h)) - plane.flow(*(saddle - h)) for h in 1e-5 * np.eye(2)]
    np.testing.assert_allclose(np.transpose(columns) / 2e-5, plane.jacobian, atol=1e-7)


@pytest.mark.parametrize("closure", MOMENTUM_CLOSURES)
def test_trajectory_is_a_solution_of_the_printed_equations(closure):
    Q = sp.Symbol("Q", positive=True)
    M = sp.Function("M", positive=True)(Q)
    equation = momentum_as_function_of_volume(closure, Q, M).subs({k: 0.1, S: 1.1, kappa: 2})
    curvature = sp.lambdify((Q, M, M.diff(Q)), sp.solve(equation, M.diff(Q, 2))[0])

    path = PhasePlane(closure, 2, 1.1).trajectory(2.5, 0.3)
    assert path.xi[0] < 0 < path.xi[-1]
    assert (np.diff(path.xi) > 0).all()
    onward = path.xi >= 0
    volume = np.exp(path.xi[onward])
    direct = solve_ivp(
        lambda q, state: [state[1], curvature(q, *state)],
        volume[[0, -1]],
        [2.5, 0.3 + 0.8 * 2.5],
        t_eval=volume,
        method="DOP853",
        rtol=1e-11,
    )
    np.testing.assert_allclose(path.X[onward], direct.y[0] / volume**0.8, rtol=1e-6)


@pytest.mark.parametrize("closure", MOMENTUM_CLOSURES)
def test_manifolds_meet_the_saddle_and_the_stable_one_divides_the_fates(closure):
    plane = PhasePlane(closure, 0.1, 1.0)
    x0 = plane.fixed_point[0]
    for branches, end, slope in (
        (plane.stable_manifold(), -1, plane.eigenvalues[0]),
        (plane.unstable_manifold(), 0, plane.eigenvalues[1]),
    ):
        for side, branch in zip((-1, 1), branches, strict=True):
            near = (abs(branch.X - x0) > 1e-5) & (abs(branch.X - x0) < 1e-3)
            assert branch.X[end] == pytest.approx(x0, rel=1e-5)
            assert (side * (branch.X - x0) > 0).all()
            assert near.any()
            np.testing.assert_allclose(branch.Y[near] / (branch.X[near] - x0), slope, rtol=1e-2)
    for branch in plane.stable_manifold():
        far = np.argmin(abs(abs(branch.X - x0) - 1))
        below, above = (plane.trajectory(branch.X[far], branch.Y[far] + h) for h in (-1e-5, 1e-5))
        assert below.Y[-1] < 0 < above.Y[-1]
        assert below.X[-1] < x0 < above.X[-1]


@pytest.mark.parametrize("closure", MOMENTUM_CLOSURES)
@pytest.mark.parametrize("diffusivity", [1e-15, 0.1, 10])
def test_manifolds_reach_the_largest_extent(closure, diffusivity):
    plane = PhasePlane(closure, diffusivity, 1.1)
    for branch in (*plane.stable_manifold(extent=1e4), *plane.unstable_manifold(extent=1e4)):
        x, y = np.array([branch.X, branch.Y]) / plane.fixed_point[0]
        assert np.max([x, 1 / x, abs(y)]) == pytest.approx(1e4, rel=1e-3)


def test_scase_hewitt_has_no_plume_under_strong_diffusion():
    with pytest.warns(PlumeWarning, match="kappa must be below 10 "):
        formal = stability.diffusive_exponents("scase-hewitt", 100, 1)
    polynomial = indicial_polynomial("scase-hewitt").subs({kappa: 100, S: 1})
    np.testing.assert_allclose(sp.lambdify(alpha, polynomial)(formal), 0, atol=1e-13)
    with pytest.raises(InputError, match="no rising steady plume"):
        stability.diffusive_steady("scase-hewitt", 10, 1, z=1, buoyancy_flux=1)
    with pytest.raises(InputError, match="no rising steady plume"):
        PhasePlane("scase-hewitt", 10, 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: stability.diffusive_exponents("scase_hewitt", 1, 1), "Did you mean"),
        (lambda: stability.diffusive_exponents("momentum", -1, 1), "kappa"),
        (lambda: stability.diffusive_exponents("buoyancy", 1, 0.5), "at least 1"),
        (lambda: stability.diffusive_steady("momentum", 1, 1, z=[0, 1], buoyancy_flux=1), "zero"),
        (lambda: stability.diffusive_steady("momentum", 1, 1, z=1, buoyancy_flux=-1), "buoyancy"),
        (lambda: stability.diffusive_exponents("momentum", 1e-200, 1), "kappa must lie between"),
        (lambda: stability.diffusive_steady("momentum", 1, 1, z=1e300, buoyancy_flux=1), "z must"),
        (lambda: PhasePlane("momentum", 1e-200, 1), "kappa must lie between"),
        (lambda: PhasePlane("momentum", 1, 1).stable_manifold(extent=1), "extent must be above 1"),
        (lambda: PhasePlane("scase-hewitt", 0.1, 1).trajectory(2, 0, extent=1e10), "at most"),
        (lambda: PhasePlane("buoyancy", 1, 1), "closure must be one of"),
        (lambda: PhasePlane("momentum", 0, 1), "kappa"),
        (lambda: PhasePlane("momentum", 1, 1).trajectory(0, 1), "X must be above zero"),
        (lambda: PhasePlane("momentum", 1, 1).trajectory(500, 1), "larger extent"),
        (lambda: PhasePlane("momentum", 1, 1).flow([1, -1], 0), "above zero"),
        (lambda: PhasePlane("momentum", 1, 1).flow([1, 2], [1, 2, 3]), "match in shape"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
