"""The commands. Each imports what it alone needs, so that the others start quickly."""

from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr

from .._base.errors import InputError
from .._base.files import as_path
from .._findings import describe_result
from .._results.member import as_own_run
from .._results.storage import checked_destination, is_result, load, save
from .._version import __version__
from . import outputs
from .outputs import Destination, Extras
from .terminal import aligned, say

if TYPE_CHECKING:
    from .case import Case


def new(name: str | None, output: Path) -> None:
    from .case_text import parse
    from .examples import EXAMPLES, copy_example, titles

    if name is None:
        say(*aligned("Give 'plumewave new' one of these names:", titles()))
        return
    case, *data = copy_example(name, output)
    command = "invert" if "observations" in parse(EXAMPLES[name]) else "run"
    say(*(f"Wrote {file}" for file in (case, *data)))
    say(f"Edit the case, then: plumewave {command} {case} --plot {name}.png")


def run(case: Path, output: Path | None, layers: Path | None, steady: bool, **options: Any) -> None:
    from .case import read_case

    extras = Extras(**options)
    of_times = {"animate": extras.animation, "histories": extras.histories}
    for option, given in of_times.items():
        if steady and given:
            raise InputError(
                "A steady plume has no times to tabulate and nothing to animate. "
                f"Drop --steady or --{option}."
            )
    contents = read_case(as_path(case))
    destination = Destination.of_case(case, output, "steady" if steady else "")
    _carry_out(contents, destination, extras, layers, steady=steady)


def demo(output: Path | None, **options: Any) -> None:
    from .demo import demo_case

    case, extras = demo_case(), Extras(**options)
    destination = Destination(output or Path("plumewave-demo.nc"), "the demo", output is None)
    if extras.picture is None:
        picture = checked_destination(destination.path).with_name("plumewave-demo.png")
        outputs.require_own_picture(picture, case.title)
        extras = replace(extras, picture=picture)
    _carry_out(case, destination, extras)


def _carry_out(
    case: "Case",
    output: Destination,
    extras: Extras,
    layers: Path | None = None,
    steady: bool = False,
) -> None:
    zone_file = case.zone.path if case.zone else None
    extras.check(output.path, layers, zone_file, inputs=case.inputs, texts=case.emissions.paths)
    output.require_own()
    result = case.steady() if steady else case.simulate()
    output.save(result)
    say(*aligned(case.title, describe_result(result)), f"Wrote {output.path}")
    if layers:
        save(case.by_layer(result), layers)
        say(f"Wrote {layers}")
    extras.write(result, case.zone.report(result) if case.zone else None)
    case.emissions.write(result)


def serve(case: Path | None, port: int, no_browser: bool) -> None:
    if not all(map(find_spec, ("bokeh", "tomlkit"))):
        raise InputError('The page needs more libraries. Install "plumewave[serve]" with pip.')
    from .serve import server

    server.serve(case and as_path(case), port, open_browser=not no_browser)


def plot(file: Path, **options: Any) -> None:
    result, extras = as_own_run(load(file)), Extras(**options)
    result.attrs["title"] = str(result.attrs.get("title", "")).strip() or file.stem
    if not (extras.picture or extras.animation or extras.histories):
        picture = Path(f"{file.stem}.png")
        outputs.require_own_picture(picture, result.title)
        extras = replace(extras, picture=picture)
    extras.check(inputs=[as_path(file)])
    if _has_findings(result):
        say(*aligned(result.title, describe_result(result)))
    extras.write(result)


def _has_findings(result: xr.Dataset) -> bool:
    """Say whether this is one plume, and not a sweep, an inversion or a part of a result."""
    return "z" in result.dims and "member" not in result.dims and "top_height" in result


def invert(case: Path, output: Path | None, plot: Path | None) -> None:
    from .case import read_case
    from .inversion import describe_inversion

    contents, destination = read_case(as_path(case)), Destination.of_case(case, output, "inverted")
    outputs.check(
        destination.path, picture=plot, inputs=contents.inputs, texts=contents.emissions.paths
    )
    destination.require_own()
    found = contents.invert()
    destination.save(found)
    say(*aligned(contents.title, describe_inversion(found)), f"Wrote {destination.path}")
    if plot:
        from ..plot import inversion

        outputs.write_picture(inversion(found), plot)
    contents.emissions.write(found)


def inspect(
    file: Path, keywords: list[str], column: str | None, sheet: str | None, plot: Path | None
) -> None:
    from .inspection import inspect_file

    if not (keywords or column or plot) and is_result(file):
        result = as_own_run(load(file))
        rows = describe_result(result) if _has_findings(result) else []
        say(*aligned(f"{file} is a result", [*rows, ("to draw it", f"plumewave plot {file}")]))
        return
    outputs.check(picture=plot, inputs=[path for path in [as_path(file)] if path.exists()])
    named = {"column": column, "sheet": sheet}
    given = [f"{key}={value}" for key, value in named.items() if value is not None]
    inspect_file(as_path(file), [*keywords, *given], plot)


def similarity(ratio: float, shape_factor: float | None, plot: Path | None) -> None:
    from ..similarity import solve

    outputs.check(picture=plot)
    solution = solve(ratio) if shape_factor is None else solve(ratio, shape_factor)
    say(*repr(solution).splitlines())
    if plot:
        from .._figures import draw_similarity

        outputs.write_picture(draw_similarity(solution), plot)


def paper(output: Path, figure: list[str] | None, quick: bool) -> None:
    from .._figures import reproduce

    chosen = " ".join(figure).replace(",", " ").split() if figure else None
    written = reproduce(output, figures=chosen, quick=quick, report=say)
    say(f"Wrote {len(written)} file{'s' * (len(written) != 1)} in {output}")


def info() -> None:
    from .installation import describe_installation

    say(*aligned(f"plumewave {__version__}", describe_installation()))
