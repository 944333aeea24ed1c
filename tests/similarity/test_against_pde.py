"""The time-dependent solver converges to the similarity solutions, which know nothing of it."""

from functools import cache

import numpy as np
import pytest

from plumewave import scaled, similarity, step

solve = cache(similarity.solve)


def distance(pulse, cells, scheme):
    """Return the L1 distances of Q, M and buoyancy at t = 1, where x is η, over their changes."""
    top = 1.15 * pulse.front
    run = scaled.evolve(
        source=step(pulse.ratio, 1.0),
        times=[1.0],
        domain=(0, top),
        dx=top / cells,
        shape_factor=pulse.shape_factor,
        scheme=scheme,
    ).isel(time=-1)
    exact, faces = pulse.profile(run.x.values), pulse.profile(np.linspace(0, top, cells + 1))
    # The buoyancy can be unbounded, so compare its cell averages: g = −d(4F/3 − ηg)/dη.
    crossing = 4 / 3 * faces.buoyancy_flux - faces.eta * faces.radius**2 * faces.reduced_gravity
    errors = [
        run.volume_flux.values - exact.volume_flux.values,
        run.momentum_flux.values - exact.momentum_flux.values,
        (run.radius**2 * run.reduced_gravity).values + np.diff(crossing) * cells / top,
    ]
    return np.abs(errors).mean(axis=1) / abs(1 - pulse.ratio ** (np.array([1, 2, 2]) / 3))


@pytest.mark.parametrize("scheme", ["kt", "upwind"])
@pytest.mark.parametrize(
    ("ratio", "shape_factor", "regime"),
    [
        (0, 1.1, "two-shock"),
        (0.01, 1.1, "two-shock"),
        (0.5, 1.1, "front-shock"),
        (2, 1.1, "shock-free"),
        (20, 1.1, "internal-shock"),
        (0.1, 1.5, "front-shock"),
        (50, 1.5, "shock-free"),
    ],
)
def test_distance_falls_under_refinement(ratio, shape_factor, regime, scheme):
    pulse = solve(ratio, shape_factor)
    assert pulse.regime == regime
    errors = np.array([distance(pulse, cells, scheme) for cells in (200, 800, 3200)])
    falls = errors[1:] / errors[:-1]
    # First order would give 1/4. An unbounded buoyancy at the contact converges far more slowly.
    assert np.all(falls[:, :2] < 0.4)
    assert np.all(falls[:, 2] < 1)


def test_solver_too_turns_supersonic_at_nine_eighths():
    """At S = 9/8 the fast wave stands still where η/w = 2, and an internal shock needs more."""
    run = scaled.evolve(
        source=step(1000, 1.0), times=[1.0], domain=(0, 3.5), dx=0.001, shape_factor=9 / 8
    )
    eta = run.x.values
    exact = eta / solve(1000, 9 / 8).profile(eta).velocity.values
    assert 2 < (eta / run.velocity.values).max() == pytest.approx(exact.max(), abs=0.005)
