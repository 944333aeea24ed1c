"""Jump conditions, critical points and the separable solution, derived afresh with SymPy.

Several of these differ from the printed forms of Woodhouse, Phillips & Hogg.
"""

import math
from functools import cache

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose

from plumewave import InputError, similarity

solve = cache(similarity.solve)
S, q, m, f, eta = sp.symbols("S q m f eta", positive=True)
STATE = sp.Matrix([q, m, f])
THIRD = sp.Rational(1, 3)

# The paper's system D η dq̂/dη = b.
D = sp.Matrix(
    [
        [4 * THIRD - 2 * q / m, q**2 / m**2, 0],
        [-1, 4 * THIRD * S, 0],
        [-f / m, f * q / m**2, 4 * THIRD - q / m],
    ]
)
B = sp.Matrix(
    [
        5 * THIRD * sp.sqrt(m) - 3 * q,
        4 * THIRD * S * f * q / m - 4 * S * m + q,
        -4 * f + 2 * f * q / m,
    ]
)
SEPARABLE = {q: sp.Rational(25, 162), m: sp.Rational(25, 324), f: 25 * (2 * S - 1) / (432 * S)}


def at(expression, state, shape_factor):
    return np.array(sp.lambdify([q, m, f, S], expression)(*state, shape_factor), dtype=float)


def hatted(pulse, points):
    fluxes = pulse.profile(points)[["volume_flux", "momentum_flux", "buoyancy_flux"]]
    return fluxes.to_dataarray().values / np.array(points) ** np.c_[1:4]


def test_similarity_system_follows_from_the_plume_equations():
    x, t = sp.symbols("x t", positive=True)
    slopes = sp.Matrix(sp.symbols("dq dm df"))

    def derivative(expression, variable):
        along = sp.Matrix([expression]).jacobian(STATE).dot(slopes)
        return expression.diff(variable) + along * sp.log(x / t).diff(variable)

    volume, momentum, buoyancy = q * x / t, m * (x / t) ** 2, f * (x / t) ** 3
    gravity = buoyancy * volume / momentum
    laws = [
        (volume**2 / momentum, volume, 5 * THIRD * (sp.sqrt(momentum) - volume)),
        (volume, S * momentum, 4 * THIRD * S * (gravity - momentum)),
        (gravity, buoyancy, 0),
    ]
    for row, (density, flux, source) in enumerate(laws):
        residual = x * (derivative(density, t) + 4 * THIRD * derivative(flux, x)) - source
        assert sp.expand(residual / (x / t) ** (row + 1) - (D * slopes - B)[row]) == 0


def test_determinant_has_the_shape_factor_in_its_constant_term():
    r = q / m
    assert sp.expand(D.det() - (4 * THIRD - r) * (r**2 - 8 * S * r / 3 + 16 * S / 9)) == 0


@pytest.mark.parametrize("wave", ["slow", "fast"])
def test_shocks_conserve_and_only_compressions_are_admissible(wave):
    rng = np.random.default_rng(3)
    for s, below, above in rng.uniform([1.01, 0.1, 0.1], [3, 5, 5], (50, 3)):
        jump = similarity.shock(wave, below, above, s)
        c, w, area = jump.speed, np.array([below, above]), np.array([jump.radius_ratio**2, 1])
        assert_allclose(*area * (w - c))
        assert_allclose(*area * w * (s * w - c))
        speeds = w * (s + math.sqrt(s * (s - 1)) * (1 if wave == "fast" else -1))
        assert jump.admissible == (speeds[0] > c > speeds[1])


@pytest.mark.parametrize("wave", ["slow", "fast"])
@pytest.mark.parametrize(("above", "s"), [(1e-14, 1.1), (1e14, 1.1), (0.5, 1 + 1e-14), (2, 1e6)])
def test_radius_ratio_keeps_its_precision_where_the_shock_moves_with_the_fluid(wave, above, s):
    w, exact_s = sp.Rational(above), sp.Rational(s)
    root = sp.sqrt(exact_s**2 * (1 + w) ** 2 - 4 * exact_s * w)
    c = (exact_s * (1 + w) + (root if wave == "fast" else -root)) / 2
    expected = math.sqrt(((w - c) / (1 - c)).evalf(30))
    assert_allclose(similarity.shock(wave, 1, above, s).radius_ratio, expected, rtol=1e-8)


def test_printed_speed_belongs_to_the_slow_family():
    s, below, above = 1.1, 2.0, 1.0
    root = math.sqrt(s**2 * (below + above) ** 2 - 4 * s * below * above)
    for wave, sign in [("slow", -1), ("fast", 1)]:
        expected = (s * (below + above) + sign * root) / 2
        assert similarity.shock(wave, below, above, s).speed == pytest.approx(expected)


@pytest.mark.parametrize(
    ("ratio", "name", "wave"),
    [(0.01, "rear", "slow"), (0.01, "front", "fast"), (0, "front", "fast"), (20, "shock", "fast")],
)
def test_each_shock_of_a_solution_belongs_to_its_family(ratio, name, wave):
    place = getattr(solve(ratio), name)
    sides = place * np.array([1 - 1e-10, 1 + 1e-10])
    fields = solve(ratio).profile(sides)
    jump = similarity.shock(wave, *fields.velocity.values)
    assert jump.admissible
    assert 4 / 3 * jump.speed == pytest.approx(place, rel=1e-6)
    assert jump.radius_ratio == pytest.approx(float(fields.radius[0] / fields.radius[1]), rel=1e-6)
    if ratio:  # the third similarity jump condition holds with f̂ throughout
        volume, momentum, buoyancy = hatted(solve(ratio), sides)
        assert_allclose(*buoyancy - 3 * volume * buoyancy / (4 * momentum), rtol=1e-6)


@pytest.mark.parametrize("shape_factor", [1.05, 1.1, 2])
@pytest.mark.parametrize("wave", ["slow", "fast"])
def test_critical_point(wave, shape_factor):
    point = similarity.critical_point(wave, shape_factor)
    matrix, forcing = (at(part, point.state, shape_factor) for part in (D, B))
    left, right = np.array(point.left_null_vector), np.array(point.null_vector)
    assert_allclose([matrix @ right, left @ matrix], 0, atol=1e-12)
    assert_allclose(point.state, point.eta ** -np.arange(1.0, 4))
    # At either point all three entries use that point's own β.
    assert_allclose(point.steady_gradient, -np.arange(1, 4) * point.state)

    matrix_slopes = np.array([at(D.diff(v), point.state, shape_factor) for v in STATE])
    forcing_slope = at(B.jacobian(STATE), point.state, shape_factor)

    def bilinear(u, v):
        return left @ np.tensordot(u, matrix_slopes, 1) @ v

    steady, kinked = np.array(point.steady_gradient), np.array(point.kinked_gradient)
    assert abs(steady - kinked).max() > 1e-3
    for gradient in steady, kinked:
        assert_allclose(matrix @ gradient, forcing[:, 0], atol=1e-12)
        assert bilinear(gradient, gradient) == pytest.approx(left @ forcing_slope @ gradient)
    alpha = (left @ forcing_slope @ right - bilinear(right, steady)) / bilinear(steady, right)
    assert point.exponent == pytest.approx(alpha)
    assert (point.exponent > 1) == (wave == "slow")


def test_printed_null_vectors_and_stability_limit():
    s, root = 1.1, math.sqrt(0.11)
    point = similarity.critical_point("fast", s, flux=8)
    big = 2 * s - 1 + 2 * root
    assert point.eta == pytest.approx(2 * 4 / 3 * (s + root))
    assert_allclose(point.null_vector, [16 / 9 * s * big, 4 / 3 * big, 1])
    assert_allclose(point.left_null_vector, [-0.75 * (2 * s - 1 - 2 * root), 1, 0])
    assert similarity.critical_point("fast", 25 / 24).exponent == pytest.approx(0, abs=1e-12)


def test_rear_follows_the_power_series():
    point = similarity.critical_point("slow")
    points = point.eta * np.exp([0.002, 0.004])
    found, steady = hatted(solve(0.1), points), point.expansion(points, 0)
    amplitude = (found - steady)[0, 0] / (point.expansion(points, 1) - steady)[0, 0]
    assert_allclose(found - steady, point.expansion(points, amplitude) - steady, rtol=0.03)


def test_front_has_a_kink_and_a_term_in_the_reciprocal_power():
    """The printed series would give a departure ∝ |ν|^α, of infinite gradient."""
    s, ratio = 1.2, 1.3
    point = similarity.critical_point("fast", s, flux=ratio)
    points = point.eta * np.exp([-2e-4, -2e-3])
    found, kinked = hatted(solve(ratio, s), points), point.expansion(points, 0)
    power = np.log10((found - kinked)[0, 1] / (found - kinked)[0, 0])
    assert power == pytest.approx(1 / point.exponent, rel=0.05)
    # With the ν² term eliminated, one amplitude fits all three components.
    without_square = [100, -1]
    unit = (point.expansion(points, 1) - kinked) @ without_square
    amplitudes = (found - kinked) @ without_square / unit
    assert_allclose(amplitudes, amplitudes[0], rtol=0.02)


@pytest.mark.parametrize("ratio", [0.01, 2])
@pytest.mark.parametrize("side", [-1, 1])
def test_reduced_gravity_beside_the_contact(ratio, side):
    pulse = solve(ratio)
    near, far = pulse.profile(pulse.contact + side * np.array([1e-8, 1e-7])).reduced_gravity.values
    expected = similarity.contact_exponent(pulse.contact_radius)
    assert math.log10(far / near) == pytest.approx(expected, abs=1e-3)


def test_separable_solution_is_a_fixed_point():
    assert sp.simplify(B.subs(SEPARABLE)) == sp.zeros(3, 1)
    fixed = similarity.separable(1.3)
    assert_allclose(at(B, fixed.state, 1.3), 0, atol=1e-15)
    assert fixed.radius == pytest.approx(fixed.state[0] / math.sqrt(fixed.state[1]))


def test_separable_stability_matrices_and_polynomial():
    left, right = D.subs(SEPARABLE), B.jacobian(STATE).subs(SEPARABLE)
    c = 3 * (2 * S - 1)
    printed_left_row = sp.Matrix([[-c / 4, c / 2, -2 * THIRD]])
    printed_right = sp.Matrix([[-3, 3, 0], [c / (2 * S), -c / S, 0], [2 * S, 2 - 8 * S, 8 * S / 3]])
    assert sp.simplify(left[2, :2] - printed_left_row[:, :2] / S).is_zero_matrix
    assert left[2, 2] == printed_left_row[2]
    assert sp.simplify(right - printed_right[[0, 2, 1], :]).is_zero_matrix

    x = sp.Symbol("lambda")
    cubic = (32 * S - 36) * x**3 + (12 * S + 15) * x**2 + (45 - 144 * S) * x + 324 * S - 162
    assert not sp.cancel((x * left - right).det() / cubic).has(x)


@pytest.mark.parametrize("shape_factor", [1.02, 1.1, 9 / 8, 2])
def test_separable_exponents(shape_factor):
    fixed = similarity.separable(shape_factor)
    left, right = (at(part, fixed.state, shape_factor) for part in (D, B.jacobian(STATE)))
    assert len(fixed.exponents) == np.linalg.matrix_rank(left)
    for exponent in fixed.exponents:
        assert np.linalg.svd(exponent * left - right)[1][-1] < 1e-10
    assert not fixed.stable
    fast = 4 / 3 * (shape_factor + math.sqrt(shape_factor * (shape_factor - 1)))
    assert fixed.supersonic == (fixed.state[0] / fixed.state[1] > fast)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: similarity.shock("quick", 2, 1), "wave must be one of"),
        (lambda: similarity.shock("slow", 2, 0), "only a fast shock"),
        (lambda: similarity.shock("fast", 0, 1), "below must be above zero"),
        (lambda: similarity.shock("fast", 2, 1, 1.0), "must exceed 1"),
        (lambda: similarity.shock("fast", 2, -1), "above must be over zero"),
        (lambda: similarity.shock("fast", 1e200, 1), "below must lie between"),
        (lambda: similarity.critical_point("fast", 1e20), "at most"),
        (lambda: similarity.contact_exponent(1e308), "radius must lie between"),
        (lambda: similarity.separable(0.9), "must exceed 1"),
        (lambda: similarity.critical_point("fast", flux=0), "flux must be above zero"),
        (lambda: similarity.critical_point("fast").expansion(0, 1), "eta must be above zero"),
        (lambda: similarity.critical_point("fast", 1.02).expansion(1, 1), "No bounded expansion"),
        (lambda: similarity.contact_exponent(0.5), "exceed 5/9"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
