import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]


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
