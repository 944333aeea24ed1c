"""The linear theory and the solver share no code, so each checks the other."""

import numpy as np
import pytest

from plumewave import PlumeWarning, harmonic, scaled, stability

FLUXES = ["volume_flux", "momentum_flux", "buoyancy_flux"]
SMALL = 1e-6

pytestmark = pytest.mark.parametrize("scheme", ["kt", "upwind"])


def evolve(*problem, shape_factor, **settings):
    if shape_factor > 25 / 24:
        return scaled.evolve(*problem, shape_factor=shape_factor, **settings)
    with pytest.warns(PlumeWarning, match="25/24"):
        return scaled.evolve(*problem, shape_factor=shape_factor, **settings)


@pytest.mark.parametrize("s", [1.02, 1.1, 1.5])
@pytest.mark.parametrize("mode", range(3), ids=stability.Modes._fields)
def test_each_wave_grows_with_its_far_field_exponent(scheme, s, mode):
    right, left = (vectors[mode] for vectors in stability.eigenvectors(s))
    start, times = 1e5, np.linspace(0, 40, 5)
    run = evolve(
        lambda x: 1 + SMALL * np.outer(right, np.exp(-(((x - start) / 2) ** 2))),
        times=times,
        domain=(start - 15, start + 140),
        dx=0.1,
        shape_factor=s,
        scheme=scheme,
    )
    # The wave's integral is unchanged by the scheme's slight smearing of it.
    centres = start + stability.wave_speeds(s)[mode] * times
    near = abs(run.x.values - centres[:, None]) < 9
    wave = np.tensordot(left @ stability.matrices(s).B, run[FLUXES].to_array() - 1, axes=1)
    slope = np.polyfit(np.log(centres), np.log(abs((wave * near).sum(axis=1))), 1)[0]
    assert slope == pytest.approx(stability.growth_exponents(s)[mode], abs=0.005)


@pytest.mark.parametrize("s", [1.03, 1.05, 1.1])
def test_a_small_harmonic_source_gives_the_linear_response(scheme, s):
    # By these times even the slow wave has carried the start of the forcing out of the domain.
    times = 2 * np.pi * (5 + np.arange(64) / 64)
    run = evolve(
        source=harmonic(1, 1e-4, 2 * np.pi),
        times=times,
        domain=(0, 25),
        dx=0.02,
        shape_factor=s,
        scheme=scheme,
    )
    # Only the part at the source's frequency counts: the minmod limiter adds overtones at crests.
    change = (run[FLUXES].to_array().values - 1) / 1e-4
    response = 2j * np.mean(change * np.exp(-1j * times)[:, None], axis=1)
    np.testing.assert_allclose(response, stability.harmonic_response(run.x, 1, s), rtol=0.01)
