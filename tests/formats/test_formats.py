"""Each numbered folder holds a case and its result as that format wrote them. Never remake them."""

from pathlib import Path

import numpy as np
import pytest

import plumewave as pw
from plumewave._cli.case import read_case

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("*/result.nc"))
VENT = pw.Source(radius=0.25, volume_flux=([0, 100, 400], [0.1, 0.4, 0.4]), density=1000)
SEA = pw.Ambient.linear(0.02, density=1027)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_stored_result_opens_whole_and_can_be_continued(folder):
    result = pw.load(folder / "result.nc")
    assert result.time.to_numpy().tolist() == [0, 50, 100]
    assert result.radius.shape == (3, 48)
    assert result.volume_released.to_numpy() == pytest.approx([0, 8.75, 25])
    assert all("units" in variable.attrs for variable in result.data_vars.values())

    later = pw.simulate(VENT, SEA, start=result)
    np.testing.assert_allclose(later.volume_flux[0], result.volume_flux[-1], rtol=1e-12)
    assert later.volume_released[-1] == pytest.approx(145)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_stored_case_still_reads(folder):
    assert read_case(folder / "case.toml").model == pw.Model(entrainment=0.11)
