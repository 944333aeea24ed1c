"""The harmonic response, against its power series summed in exact-enough arithmetic."""

import mpmath
import numpy as np
import pytest

from plumewave import InputError, stability
from plumewave.stability import harmonic_response


def summed_series(xi, s):
    """The series about the source converges everywhere, given digits to spare for cancelling."""
    with mpmath.workdps(30 + int(xi)):
        s, step = mpmath.mpf(s), -1j * mpmath.mpf(xi)
        q, m, f = mpmath.mpf(1) / 3, mpmath.mpf(2) / 3, mpmath.mpf(1)
        total = np.array([q, m, f])
        for n in range(1, 60 + int(4 * xi)):
            mass, momentum, buoyancy = step * (2 * q - m), step * q, step * (q - m + f)
            f = 3 * buoyancy / (4 * n)
            # (8n + 10) q − 5m = 6 mass  and  (n + 2) m − q = 3 momentum / 4S + f
            forcing = 3 * momentum / (4 * s) + f
            m = (6 * mass + (8 * n + 10) * forcing) / ((8 * n + 10) * (n + 2) - 5)
            q = (n + 2) * m - forcing
            total = total + np.array([q, m, f])
        return total.astype(complex)


@pytest.mark.parametrize("s", [1, 1.002, 1.03, 1.1, 2])
def test_response_matches_the_series_in_near_middle_and_far_field(s):
    x = [0.3, 1.0, 7.0, 64.0, 600.0]
    expected = np.transpose([summed_series(xi, s) for xi in x])
    np.testing.assert_allclose(harmonic_response(x, 1, s), expected, rtol=1e-8)


def test_reference_values():
    q = harmonic_response([1, 10, 40, 1000], 1, 1.1)[0]
    np.testing.assert_allclose(abs(q), [0.36075, 1.14586, 0.55405, 0.10328], atol=5e-6)


@pytest.mark.parametrize("s", [1.02, 25 / 24, 1.1, 1.5])
def test_far_field_is_the_fast_wave_with_its_exponent(s):
    # The contact wave leaves a tail 1/x in q, which fades only slowly against x^μ at large S.
    q, m, _ = harmonic_response([1e80, 1e81], 1, s)
    assert np.log10(abs(q[1] / q[0])) == pytest.approx(stability.growth_exponents(s).fast, abs=1e-6)
    assert m[1] / q[1] == pytest.approx(stability.eigenvectors(s).right.fast[1], rel=1e-6)


def test_top_hat_grows_by_the_ill_posed_law():
    xi = np.array([1e3, 4e3, 16e3])
    prefactor = abs(harmonic_response(xi, 1, 1)[0]) / (
        xi ** (-7 / 8) * np.exp(np.sqrt(15 * xi) / 4)
    )
    # Over 38 powers of ten the prefactor settles, its correction falling as 1/√ξ.
    first, second = np.diff(np.log(prefactor))
    assert abs(first) < 0.03
    assert second == pytest.approx(first / 2, rel=0.05)


def test_shapes_order_and_frequency():
    x = np.array([[5.0, 0.0], [300.0, 5.0]])
    response = harmonic_response(x, 2, 1.1)
    assert response.shape == (3, 2, 2)
    np.testing.assert_allclose(response[:, 1, 0], harmonic_response(600, 1, 1.1), rtol=1e-10)
    np.testing.assert_array_equal(response[:, 0, 0], response[:, 1, 1])
    np.testing.assert_array_equal(harmonic_response(x, -2, 1.1), response.conj())
    assert harmonic_response([], 1, 1.1).shape == (3, 0)


def test_a_slow_source_gives_the_steady_plume():
    np.testing.assert_allclose(harmonic_response(50, 0, 1.1), [1 / 3, 2 / 3, 1])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((-1, 1, 1.1), "height above the source"),
        (([1, np.nan], 1, 1.1), "finite"),
        ((1, np.inf, 1.1), "frequency"),
        ((1, 1, 0.99), "at least 1"),
        ((1e200, 1e200, 1.1), "overflows"),
        ((1e40, 1, 1.001), "exceeds 1e\\+250"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        harmonic_response(*arguments)


@pytest.mark.slow
def test_ill_posed_overflow_is_refused():
    with pytest.raises(InputError, match="lower height or frequency"):
        harmonic_response(1e6, 1, 1)
