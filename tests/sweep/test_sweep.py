import functools
import itertools
import os
import subprocess
import sys
import threading
import warnings
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from types import SimpleNamespace

import pandas as pd
import pytest
import xarray as xr

import plumewave as pw
from plumewave._base.machine import cores

SMALL = {"ambient": pw.Ambient.linear(0.01), "duration": 300, "times": 7, "cells": 40}


def members(count):
    return [
        {
            "source": pw.Source(buoyancy_flux=pw.step(1, 2 + i, at=10)),
            "model": pw.Model(entrainment=0.08 + 0.001 * i),
        }
        for i in range(count)
    ]


def assert_holds(runs, index, run):
    """The member is the run, bit for bit, and NaN beyond it."""
    restart = [name for name in run if name.startswith("restart_")]
    for name, expected in run.drop_vars(restart).drop_dims("track_time").variables.items():
        held = runs.variables[name].isel(member=index, missing_dims="ignore").to_numpy().copy()
        if name == "n_squared" and held.ndim > expected.ndim:
            expected = expected.set_dims(run.velocity.sizes)
        own = tuple(map(slice, expected.shape))
        assert held[own].tobytes() == expected.to_numpy().tobytes(), name
        assert pd.isna(held).sum() == pd.isna(held[own]).sum() + held.size - expected.size, name
        assert runs[name].attrs.get("units") == expected.attrs.get("units")
    assert runs.steps[index] == run.steps
    assert runs.height[index] == run.height


@pytest.fixture(params=["memory", "store"])
def store(request, tmp_path):
    if request.param == "memory":
        return None
    pytest.importorskip("zarr")
    return tmp_path / "runs.zarr"


def test_members_are_the_serial_runs_each_on_its_own_grid(store):
    runs = pw.sweep(iter(members(5)), store=store, **SMALL)
    assert runs.top_height.dims == ("member", "time")
    assert runs.velocity.dims == ("member", "time", "cell")
    assert runs.z.dims == ("member", "cell")
    assert not runs.failed.any()
    for index, member in enumerate(members(5)):
        assert_holds(runs, index, pw.simulate(**member, **SMALL))
    with pytest.raises((KeyError, ValueError)):
        runs.sel(z=10)


def test_a_shared_grid_is_a_dimension(store):
    given = [*members(3), members(1)[0] | {"model": pw.Model(shape_factor=1.2)}]
    runs = pw.sweep(given, height=400, store=store, **SMALL)
    assert runs.velocity.dims == ("member", "time", "z")
    assert runs.z_bounds.dims == ("z", "bounds")
    assert_holds(runs, 2, pw.simulate(**members(3)[2], height=400, **SMALL))


def test_unlike_members_are_never_aligned(store):
    dated = pd.Series([1.0, 3.0], pd.to_datetime(["2020-01-01 00:00", "2020-01-01 00:10"]))
    changing = pw.Ambient.from_density([0, 900], [[1000, 990], [1000, 988]], time=[0, 300])
    unlike = [
        {"times": 3, "cells": 30},
        {"times": [5, 50, 70, 200]},
        {"source": pw.Source(radius=1, velocity=1, reduced_gravity=0.5), "cells": 50},
        {"source": pw.Source(buoyancy_flux=dated), "times": 9},
        {"ambient": changing},
    ]
    common = SMALL | {"source": pw.Source(buoyancy_flux=1)}
    with ThreadPoolExecutor(1) as serial:
        runs = pw.sweep(unlike, executor=serial, store=store, **common)
    assert runs.velocity.sizes == {"member": 5, "output": 9, "cell": 50}
    assert runs.time.dims == runs.date.dims == ("member", "output")
    for index, member in enumerate(unlike):
        assert_holds(runs, index, pw.simulate(**common | member))
    assert runs.source_radius.notnull().any("output").values.tolist() == [0, 0, 1, 0, 0]
    assert runs.date.notnull().any("output").values.tolist() == [0, 0, 0, 1, 0]
    backward = pw.sweep(unlike[::-1], **common).isel(member=slice(None, None, -1))
    xr.testing.assert_identical(backward.drop_vars("member"), runs.drop_vars("member"))


def test_members_may_continue_an_earlier_run(store):
    first = pw.simulate(**members(1)[0], **SMALL)
    later = [{"source": pw.Source(buoyancy_flux=flux)} for flux in (0.5, 1.5)]
    runs = pw.sweep(later, start=first, store=store, **SMALL)
    assert_holds(runs, 1, pw.simulate(**later[1], start=first, **SMALL))
    assert runs.attrs["entrainment"] == 0.08
    assert runs.attrs["start"] == "continued"


def test_parameters_are_coordinates_if_they_vary_and_attributes_if_not(store):
    given = [
        member | {"ambient": pw.Ambient.linear(n), "scheme": scheme}
        for member, n, scheme in zip(members(2), (0.01, 0.02), ("kt", "upwind"), strict=True)
    ]
    runs = pw.sweep(given, variables="top_height", store=store, **SMALL)
    varying = {name: c.values.tolist() for name, c in runs.coords.items() if "member" in c.dims}
    assert varying == {
        "member": [0, 1],
        "entrainment": [0.08, 0.081],
        "source_buoyancy_flux_after": [2, 3],
        "buoyancy_frequency": [0.01, 0.02],
        "scheme": ["kt", "upwind"],
    }
    assert runs.attrs["shape_factor"] == 1.1
    assert runs.attrs["source_buoyancy_flux_at"] == 10
    assert set(runs.dims) == {"member", "time"}


def test_a_failure_is_marked_and_costs_no_other_member(store):
    given = members(5)
    given[0] |= {"duration": -1}
    given[2] |= {"source": pw.Source(buoyancy_flux=lambda t: 1 / 0)}
    given[3] |= {"source": 3, "ambient": "air", "cells": "many"}
    with pytest.warns(pw.PlumeWarning, match="3 of 5 members failed") as caught:
        runs = pw.sweep(given, store=store, **SMALL)
    assert [warning.filename for warning in caught] == [__file__]
    assert runs.failed.values.tolist() == [True, False, True, True, False]
    assert runs.error.values[0].startswith("InputError: duration must be above zero")
    assert runs.error.values[2] == "ZeroDivisionError: division by zero"
    assert runs.top_height.dims == ("member", "time")
    assert runs.top_height[runs.failed].isnull().all()
    assert runs.entrainment[2] == 0.082
    assert_holds(runs, 4, pw.simulate(**given[4], **SMALL))


def test_the_reasons_are_kept_when_every_member_fails(store):
    with pytest.warns(pw.PlumeWarning, match="Member 0 and 1 like it: InputError: Give duration"):
        runs = pw.sweep(members(2), store=store)
    assert runs.failed.all()


def test_warnings_are_kept_by_member_and_raised_once():
    given = [member | {"height": 900 if i % 2 else 50 + i} for i, member in enumerate(members(20))]
    filters = list(warnings.filters)
    with pytest.warns(pw.PlumeWarning, match="10 of 20 members gave warnings") as caught:
        runs = pw.sweep(given, **SMALL)
    assert len(caught) == 1
    assert "Member 0 and 9 like it" in str(caught[0].message)
    for i, text in enumerate(runs.warning.values):
        assert text == "" if i % 2 else f"domain, {50 + i} m" in text
    assert warnings.filters == filters


def test_a_variable_that_no_member_has_is_not_dropped_silently():
    with pytest.warns(pw.PlumeWarning, match="No member has source_radius"):
        pw.sweep(members(1), variables=["source_radius", "top_height"], **SMALL)


class Immediate(Executor):
    """Runs each task as it is submitted."""

    submitted = 0

    def submit(self, function, /, *args):
        self.submitted += 1
        future = Future()
        future.set_result(function(*args))
        return future


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        ([{}, {"durration": 3}], {}, "Member 1 .* Did you mean 'duration'"),
        ([{}], {"hieght": 3}, "Did you mean 'height'"),
        ([{}], {"stor": "a"}, "Did you mean 'store'"),
        ([{"entrainment": 0.1}], {}, r"model=Model\(entrainment="),
        ([{}], {"variables": ["top_hieght"]}, "Did you mean 'top_height'"),
        ([{}], {"variables": []}, "variables is empty"),
        ([{}], {"executor": 4}, "ThreadPoolExecutor"),
        ([{}], {"progress": "yes"}, "progress must be"),
        ([], {}, "members is empty"),
        ({"height": [1, 2]}, {}, "members must be a list"),
        ([pw.Model()], {}, "Member 0 must be a dict"),
    ],
)
def test_mistakes_in_the_call_fail_before_any_run(given, options, message):
    executor = Immediate()
    with pytest.raises(pw.InputError, match=message):
        pw.sweep(given, source=pw.Source(buoyancy_flux=1), **{"executor": executor} | options)
    assert executor.submitted == 0


def test_a_member_needs_a_source():
    with pytest.raises(pw.InputError, match="Member 1 has no source"):
        pw.sweep([*members(1), {}], **SMALL)


def test_a_sweep_too_large_for_memory_is_refused_after_its_first_run(monkeypatch):
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=10**8))
    executor = Immediate()
    with pytest.raises(pw.InputError, match=r"10,000 members need .* store="):
        pw.sweep(members(1) * 10_000, executor=executor, **SMALL)
    assert executor.submitted <= 2 * cores()


def test_few_members_are_in_flight_and_progress_counts_them():
    executor, seen = Immediate(), []

    def progress(fraction):
        seen.append(fraction)
        assert executor.submitted - round(20 * fraction) <= 2 * cores()

    pw.sweep(members(20), executor=executor, progress=progress, **SMALL)
    assert [key for key, _ in itertools.groupby(seen)] == [i / 20 for i in range(1, 21)]


def test_the_bar_is_the_sweeps_alone(capsys):
    pw.sweep(members(3), progress=True, **SMALL)
    shown = capsys.readouterr().err
    assert "100%" in shown
    assert shown.count("\n") == 1


def test_an_interrupt_stops_the_running_members():
    def interrupt(fraction):
        raise KeyboardInterrupt

    endless = SMALL | {"duration": 1e11, "leap_tolerance": 0}
    endless["source"] = pw.Source(buoyancy_flux=([0, 1e11], [1, 2]))
    with pytest.raises(KeyboardInterrupt):
        pw.sweep([{}] * 8, progress=interrupt, **endless)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("plumewave")]


def test_processes_give_the_same_bits_and_a_broken_pool_keeps_what_was_done():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        runs = pw.sweep(members(3), executor=pool, **SMALL)
        xr.testing.assert_identical(runs, pw.sweep(members(3), **SMALL))

        unsendable = {"source": pw.Source(buoyancy_flux=lambda t: 1.0)}
        with pytest.warns(pw.PlumeWarning, match="1 of 2 members failed"):
            runs = pw.sweep([unsendable, *members(1)], executor=pool, **SMALL)
        assert runs.failed.values.tolist() == [True, False]

        def break_pool(fraction):
            if fraction == 1 / 8:
                pool.submit(os._exit, 1).exception()

        with pytest.warns(pw.PlumeWarning, match="BrokenProcessPool"):
            runs = pw.sweep(members(8), executor=pool, progress=break_pool, **SMALL)
    assert runs.failed.values[-1]
    assert_holds(runs, 0, pw.simulate(**members(1)[0], **SMALL))


def test_every_member_arrives_though_a_dask_worker_is_killed():
    distributed = pytest.importorskip("distributed")
    psutil = pytest.importorskip("psutil")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(
            host="127.0.0.1", scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        victims = [psutil.Process(next(iter(client.run(os.getpid).values())))]

        def kill_midway(fraction):
            if fraction > 0.4 and victims:
                victims.pop().kill()

        runs = pw.sweep(members(30), executor=client, progress=kill_midway, **SMALL)
    assert not victims
    with pytest.raises(pw.InputError, match="Client is closed"):
        pw.sweep(members(1), executor=client, **SMALL)
    xr.testing.assert_identical(runs, pw.sweep(members(30), **SMALL))


def test_dask_and_zarr_are_not_needed_without_a_store():
    script = """
import sys
sys.modules.update(dask=None, distributed=None, zarr=None)
import plumewave as pw
common = dict(source=pw.Source(buoyancy_flux=1), duration=1, height=1, cells=20)
assert not pw.sweep([{}], **common).failed.any()
try:
    pw.sweep([{}], store="unused.zarr", **common)
except ImportError as error:
    print(error)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "plumewave[sweep]" in done.stdout, done.stderr


def test_a_member_whose_source_runs_a_sweep_of_its_own_does_not_wait_for_ever():
    @functools.cache
    def top(index):
        return float(pw.sweep(members(2), **SMALL).top_height[index, -1])

    outer = [{"source": pw.Source(buoyancy_flux=lambda _, i=i: top(i))} for i in range(2)]
    runs = pw.sweep(outer, **SMALL)
    assert runs.source_buoyancy_flux[:, 0].values.tolist() == [top(0), top(1)]
