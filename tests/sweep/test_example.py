import re
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr

import plumewave as pw

ROOT = Path(__file__).resolve().parents[2]


def test_the_example_finds_the_classical_powers(tmp_path, capsys):
    example = runpy.run_path(str(ROOT / "examples" / "uncertain_entrainment.py"))
    runs = example["main"](6, tmp_path)
    plt.close("all")
    assert "entrainment^-0.50 and heat release^0.25" in capsys.readouterr().out
    assert plt.imread(tmp_path / "uncertain_entrainment.png").std() > 0
    xr.testing.assert_equal(pw.load(tmp_path / "uncertain_entrainment.nc"), runs)


def test_the_manual_runs(tmp_path, monkeypatch):
    pytest.importorskip("zarr")
    page = (ROOT / "docs" / "sweeps.md").read_text(encoding="utf-8")
    blocks = [b for b in re.findall(r"```python\n(.*?)```", page, re.DOTALL) if "Client" not in b]
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(blocks).replace('"duration": 1200', '"duration": 1200, "cells": 40'), names)
    plt.close("all")
    assert names["mean"].dims == ("time", "z")
    assert names["mean"].notnull().all()
    np.testing.assert_array_equal(names["grid"].max("time").values.ravel(), names["highest"])
