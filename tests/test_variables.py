"""The table of variables. Running this file rewrites the manual's copy."""

from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest

import plumewave as pw
from plumewave import _fluids
from plumewave._fluids.buoyant import Buoyant
from plumewave._inputs.surroundings import Surroundings
from plumewave._results.row import Variable, budget_names, passive_rows
from plumewave._results.track import PREFIX, TIME

PAGE = Path(__file__).parents[1] / "docs" / "variables.md"
HEAD = """# The variables of a result

A result has those that apply to it, and a steady one has no `time`. Σ marks a running total, which
counts through any continued runs. † marks a variable with a twin, `track_` and its name, at the
solver's own moments. For an eruption, `intruded_source` and `track_escaped` are in kg.

| Name | On | Units | Meaning |
|---|---|---|---|
"""
BUDGETS = """
## Budgets

A plume's has `_stored`, and the running totals `_released`, `_entrained` from the ambient and any
wall, `_detrained` inside the domain and `_escaped` through its top. Buoyancy has `_from_ambient` in
place of `_entrained`. A room's has `_stored` outside the plume and `_in_plume`, and the running
totals `_released` and `_vented`, which is less what has come in.

| Budget | On | Units | Of |
|---|---|---|---|
"""


def line(name, row, meaning):
    return f"| `{name}` | {', '.join(row.dims)} | {row.units} | {meaning} |\n"


def page():
    rows, budgets = dict(_fluids.VARIABLES), ""
    for kind in [name.removesuffix("_stored") for name in rows if name.endswith("_stored")]:
        in_room = [f"{kind}_{term}" for term in ("stored", "in_plume", "released", "vented")]
        names = in_room if kind.startswith("room_") else budget_names(kind)
        stored, *_ = [rows.pop(name) for name in names]
        budgets += line(kind, stored, stored.meaning.partition(" in the ")[0])
    others = ""
    for name, row in rows.items():
        marks = "Σ" * row.is_running + "†" * (row.is_tracked and TIME not in row.dims)
        others += line(PREFIX * (TIME in row.dims) + name, row, f"{row.meaning} {marks}".strip())
    return HEAD + others + BUDGETS + budgets


def test_the_manual_has_the_table():
    assert PAGE.read_text(encoding="utf-8") == page(), "run python tests/test_variables.py"


SHARES = np.arange(1, 21) / 210


class Dusty(Buoyant):
    variables: ClassVar = {
        **Buoyant.variables,
        **passive_rows("gas", "kg", "gas"),
        **passive_rows("dust", "kg", "dust", "grain"),
    }

    def passive(self, values, channels):
        own = {"gas": 3 * channels[0], "dust": [share * channels[0] for share in SHARES]}
        return super().passive(values, channels) | own

    def coordinates(self):
        return {"grain": Variable(("grain",), np.arange(SHARES.size), {})}


def test_passive_quantities_go_as_the_tracer_does_through_a_continued_run(monkeypatch):
    monkeypatch.setattr(_fluids, "FLUIDS", (Dusty,))
    for name, row in Dusty.variables.items():
        monkeypatch.setitem(_fluids.VARIABLES, name, row)
    plume = pw.Source(radius=1, velocity=2, reduced_gravity=0.5), pw.Ambient.linear(0.05)
    run = pw.simulate(*plume, duration=50, start=pw.simulate(*plume, duration=50))
    assert run.gas_released[-1] == pytest.approx(3 * 100 * 2 * np.pi)
    assert run.dust_released[-1].values == pytest.approx(SHARES * 100 * 2 * np.pi)
    assert "grain" in run.coords
    for name in ("intruded_{}", "track_intruded_{}"):
        source = run[name.format("source")]
        assert abs(run[name.format("gas")] - 3 * source).max() < 1e-9 * source.max()
        assert abs(run[name.format("dust")].sum("grain") - source).max() < 1e-9 * source.max()


def profiles(densities):
    return pw.Ambient.from_density([0, 100], densities, 100.0 * np.arange(len(densities)))


def test_steady_needs_no_time_in_profiles_that_are_alike():
    source = pw.Source(buoyancy_flux=0.01)
    alike = pw.steady(source, profiles([[1025, 1023]] * 3))
    one = pw.steady(source, pw.Ambient.from_density([0, 100], [1025, 1023]))
    assert alike.top_height == pytest.approx(one.top_height.item())


@pytest.mark.parametrize("options", [{"duration": 250}, {}])
def test_a_run_owes_nothing_to_profiles_that_it_never_reaches(options):
    source = pw.Source(buoyancy_flux=([0, 150, 151], [0.01, 0.01, 0]))
    used = [[1025, 1023 - 0.01 * k] for k in range(60)]
    first, second = (
        pw.simulate(source, profiles(used + [[1025, later]] * 50), **options)
        for later in (1024.9, 1015)
    )
    assert first.equals(second)
    assert first.n_squared[-1, 0] == pytest.approx(
        9.80665 / 1025 * (2 + 1e-4 * first.time[-1].item()) / 100
    )


def test_a_run_takes_only_the_levels_that_its_own_profiles_need():
    z, times = np.linspace(0, 100, 201), 100.0 * np.arange(50)
    densities = [np.interp(z, [0, 20 + k, 100], [1025, 1024.9, 1020]) for k in range(50)]
    long, short = (pw.Ambient.from_density(z, densities[:n], times[:n]) for n in (50, 5))
    tops = [pw.steady(pw.Source(buoyancy_flux=0.01), a, time=250).top_height for a in (long, short)]
    assert tops[0] == pytest.approx(tops[1].item(), rel=1e-7)
    assert Surroundings(long, span=(250, 250)).nodes().tolist() == [0, 22, 23, 100]


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
