"""How long a similarity solution takes, with nothing remembered from earlier calls."""

from typing import Any

import numpy as np
import pytest

from plumewave import similarity
from plumewave.similarity import _backbone, _matching


def forget() -> None:
    _backbone.backbone.cache_clear()
    _matching._thresholds.cache_clear()


@pytest.mark.parametrize(
    ("ratio", "shape_factor"),
    [(0, 1.1), (0.01, 1.1), (0.5, 1.1), (2, 1.1), (20, 1.1), (20, 1.13), (1e4, 1.5), (0.5, 2)],
)
def test_solve(benchmark: Any, ratio: float, shape_factor: float) -> None:
    pulse = benchmark.pedantic(similarity.solve, (ratio, shape_factor), setup=forget, rounds=3)
    assert pulse.mismatch < 1e-6


def test_thresholds(benchmark: Any) -> None:
    found = benchmark.pedantic(similarity.thresholds, setup=forget, rounds=3)
    assert found.two_shock < 1 < found.internal_shock


def test_profile(benchmark: Any) -> None:
    pulse = similarity.solve(20)
    eta = np.linspace(pulse.rear, pulse.front, 100_000)
    assert benchmark(pulse.profile, eta).radius.min() > 0.5
