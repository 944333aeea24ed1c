import signal
from pathlib import Path

import matplotlib
import pytest

matplotlib.use("Agg")

# A shell's background jobs inherit an ignored SIGINT, and the tests of Ctrl-C would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of measured public files, which is no part of the repository."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the measured public files are not beside this checkout")
    return folder


@pytest.fixture(params=["upwind", "kt"])
def scheme(request):
    return request.param


@pytest.fixture(params=["compiled", "python"])
def backend(request):
    return request.param
