"""The public `sweep`."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

import xarray as xr

from .._base.errors import warn
from .._base.files import PathLike
from .._base.progress import Progress, reporting
from .executors import check_executor, run_all
from .members import Ensemble, MemberResult, Task, checked_members, checked_variables
from .stacks import Stacks

if TYPE_CHECKING:
    from distributed import Client

_EXAMPLES = 3  # kinds of message quoted in a summary


def sweep(
    members: Iterable[Mapping[str, Any]],
    *,
    executor: "Executor | Client | None" = None,
    variables: str | Iterable[str] | None = None,
    store: PathLike | None = None,
    progress: Progress = None,
    **common: Any,
) -> xr.Dataset:
    """Run `simulate` many times in parallel, and gather the results along `member`.

    Parameters
    ----------
    members
        For each run, a mapping of `simulate`'s arguments, which override `common`.
    executor
        A `concurrent.futures` executor or a Dask ``Client``, which is left open. The default is
        threads on every core. The result does not depend on it.
    variables
        The names of those to keep. By default all are, at 5 to 10 MB for each member.
    store
        A folder in which to write each member as it finishes, as Zarr. The result is then read
        lazily. The same call again runs only the members that are missing or that failed. A
        folder that holds anything else is refused. `load` opens it without the call.
    progress
        Whether to show a bar; by default, for long sweeps at a terminal or in a notebook. A
        function is called instead, with the fraction done, and may raise to stop the sweep.
    **common
        The arguments of `simulate` that the members share.

    Returns
    -------
    xarray.Dataset
        The variables of `simulate`, with `member` as their first dimension. A member that `failed`
        is NaN, with the reason in `error`; `warning` holds each member's warnings. Scalar
        parameters are coordinates on `member` if they vary, and attributes if not.

        `time` and `z` are dimensions if all members share them. If not, they are coordinates on
        (`member`, `output`) and (`member`, `cell`). Nothing is interpolated.

    Examples
    --------
    >>> import plumewave as pw
    >>> members = [{"model": pw.Model(entrainment=k)} for k in (0.08, 0.1, 0.12)]
    >>> source, air = pw.Source(heat_release=1e6), pw.Ambient.linear(0.01)
    >>> runs = pw.sweep(members, source=source, ambient=air, duration=600)
    >>> runs.top_height.dims, runs.entrainment.values.tolist()
    (('member', 'time'), [0.08, 0.1, 0.12])
    """
    arguments = checked_members(members, common)
    names = checked_variables(variables)
    check_executor(executor)
    ensemble = Ensemble.of(arguments)

    with reporting(progress, 0, len(arguments)) as report:
        if store is None:
            gathered = Stacks(arguments)
        else:
            from .store import Store

            gathered = Store(store, arguments, names)
        remaining = gathered.remaining()
        done = len(arguments) - len(remaining)

        def receive(index: int, outcome: MemberResult) -> None:
            nonlocal done
            gathered.put(index, outcome)
            done += 1

        tasks = ((index, Task(arguments[index], names, ensemble)) for index in remaining)
        run_all(tasks, executor, receive, lambda: report(done))
    result = gathered.result()

    _summarise(result["error"], "failed, and hold NaN")
    _summarise(result["warning"], "gave warnings")
    absent = [name for name in names or () if name not in result]
    if absent and not result["failed"].all():
        warn(f"No member has {' or '.join(absent)}, so the result does not either.")
    return result


def _summarise(messages: xr.DataArray, what: str) -> None:
    """Warn once for all members, quoting the commonest kinds of message."""
    texts: list[str] = messages.to_numpy().tolist()
    kinds: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for index, text in enumerate(texts):
        for line in text.splitlines():
            kinds[re.sub(r"-?\d[\d.,e+-]*", "", line)].append((index, line))
    if not kinds:
        return
    lines = [
        f"{sum(map(bool, texts)):,} of {len(texts):,} members {what}. The result's "
        f"{messages.name!r} has every message."
    ]
    for (index, line), *others in sorted(kinds.values(), key=len, reverse=True)[:_EXAMPLES]:
        lines.append(f"Member {index}{f' and {len(others):,} like it' if others else ''}: {line}")
    warn("\n  ".join(lines))
