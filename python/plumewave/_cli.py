"""The command line. Each command imports what it needs, so that the others start quickly."""

import io
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from ._errors import InputError, PlumeWarning, SolverError
from ._files import writable
from ._model import Model
from ._storage import checked_destination, is_result, save
from ._summary import aligned, describe_installation, describe_result
from ._version import __version__

if TYPE_CHECKING:
    from ._case import Case

INTERRUPTED = 130  # the shell's status for Ctrl-C

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_RESULT = "The result: NetCDF (.nc) or a table (.csv)."
_PICTURE = "Draw an overview: .png, .pdf or .svg."
Animation = Annotated[
    Path | None, Option("--animate", metavar="FILE", help="Animate the outline: .gif or .mp4.")
]


@app.callback(invoke_without_command=True)
def overall(
    context: typer.Context,
    version: Annotated[bool, Option("--version", help="Show the version and exit.")] = False,
) -> None:
    """Unsteady turbulent buoyant plumes. Start with 'plumewave demo'."""
    if version or context.invoked_subcommand is None:
        print(f"plumewave {__version__}" if version else context.get_help())
        raise typer.Exit


@app.command()
def run(
    case: Annotated[Path, Argument(metavar="CASE.toml", help="The case file.")],
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help=f"{_RESULT}  [default: CASE.nc]"),
    ] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help=_PICTURE)] = None,
    animation: Animation = None,
    steady: Annotated[
        bool, Option("--steady", help="Find only the steady plume just before time 0.")
    ] = False,
) -> None:
    """Run a case file."""
    from ._case import read_case

    if steady and animation:
        raise InputError("A steady plume has nothing to animate. Drop --steady or --animate.")
    contents = read_case(case.expanduser())
    if output is None:
        output = Path(f"{case.stem}.nc")
        if output.exists() and not is_result(output):
            raise InputError(f"{output} exists and is not a result. Name another file with -o.")
    _check_outputs(output, plot, animation)
    _carry_out(contents, output, plot, animation, steady=steady)


@app.command()
def demo(
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help=_RESULT)] = Path(
        "plumewave-demo.nc"
    ),
    plot: Annotated[
        Path | None, Option(metavar="FILE", help=f"{_PICTURE}  [default: beside the result]")
    ] = None,
    animation: Animation = None,
) -> None:
    """Run a made-up fire under an inversion; needs no files."""
    from ._demo import demo_case

    plot = plot or checked_destination(output).with_suffix(".png")
    _check_outputs(output, plot, animation)
    _carry_out(demo_case(), output, plot, animation)


# A negative ratio should reach the solver's own refusal, not be taken for an option.
@app.command(context_settings={"ignore_unknown_options": True})
def similarity(
    ratio: Annotated[
        float, Argument(metavar="RATIO", help="The old buoyancy flux over the new; 0 from rest.")
    ],
    shape_factor: Annotated[
        float, Option("--shape-factor", "-S", metavar="S", help="The momentum shape factor.")
    ] = Model.shape_factor,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the six fields: .png, .pdf or .svg.")
    ] = None,
) -> None:
    """Show the pulse after an abrupt change of the source."""
    from .similarity import solve

    _check_outputs(None, plot, None)
    solution = solve(ratio, shape_factor)
    _say(*repr(solution).splitlines())
    if plot:
        from ._paper import draw_similarity
        from .plot._output import save_picture

        save_picture(draw_similarity(solution), plot)
        _say(f"Wrote {plot}")


@app.command(context_settings={"allow_extra_args": True})
def paper(
    context: typer.Context,
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder to fill.")],
    figure: Annotated[
        list[str] | None,
        Option(metavar="N ...", help="Only these: 1 to 16, regimes or numbers."),
    ] = None,
    quick: Annotated[bool, Option("--quick", help="Use coarse grids, as a check.")] = False,
) -> None:
    """Recompute the paper's figures, with their data."""
    from ._paper import reproduce

    # An option takes one value, so the rest of "--figure 3 4 5" arrives as arguments.
    words = (figure or []) + context.args
    chosen = " ".join(words).replace(",", " ").split()
    written = reproduce(output, figures=chosen if words else None, quick=quick, report=_say)
    _say(f"Wrote {len(written)} file{'s' * (len(written) != 1)} in {output}")


@app.command()
def info() -> None:
    """Show the versions and the instruction set in use."""
    _say(*aligned(f"plumewave {__version__}", describe_installation()))


def _check_outputs(result: Path | None, picture: Path | None, animation: Path | None) -> None:
    if result:
        checked_destination(result)
    if picture or animation:
        import matplotlib

        matplotlib.use("Agg")
        from .plot import _output

        if picture:
            _output.picture_format(picture)
        if animation:
            _output.animation_writer(animation)


def _carry_out(
    case: "Case", output: Path, picture: Path | None, animation: Path | None, steady: bool = False
) -> None:
    outputs = [path for path in (output, picture, animation) if path]
    _keep_apart(outputs, case.inputs)
    result = case.steady() if steady else case.simulate()
    save(result, output)
    _say(*aligned(case.title, describe_result(result)), f"Wrote {output}")
    if picture:
        from .plot import overview
        from .plot._output import save_picture

        save_picture(overview(result), picture)
        _say(f"Wrote {picture}")
    if animation:
        from .plot import animate

        animate(result, animation)
        _say(f"Wrote {animation}")


def _keep_apart(outputs: Sequence[Path], inputs: Sequence[Path]) -> None:
    """Refuse to write over an input, by whatever name or link it is reached."""
    for output in outputs:
        target = writable(output)
        if target.exists() and any(target.samefile(path) for path in inputs):
            raise InputError(f"{output} is an input of this case. Write to another file.")


def _plain(line: str) -> str:
    """Keep control characters in a user's text from steering the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda m: repr(m[0])[1:-1], line)


def _say(*lines: str) -> None:
    print("\n".join(map(_plain, lines)), flush=True)


def _complain(kind: str, message: object) -> None:
    print(f"{kind}: {_plain(' '.join(str(message).split()))}", file=sys.stderr, flush=True)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    _complain("warning", message)


def _status(arguments: Sequence[str] | None) -> int:
    try:
        return app(arguments, prog_name="plumewave", standalone_mode=False) or 0
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except (InputError, SolverError, OSError) as error:
        _complain("error", error)
    except MemoryError:
        _complain("error", "Memory ran out. Ask for fewer times or fewer cells.")
    except Exception as error:
        # Typer's usage errors have no public class in common across its versions.
        if hasattr(error, "format_message"):
            _complain("error", f"{error.format_message().rstrip('.')}. See 'plumewave --help'.")
            return 2
        if sys.flags.dev_mode:
            raise
        _complain(
            "error",
            f"{type(error).__name__}: {error}. This is a fault in plumewave; please report it, "
            "with the traceback from 'python -X dev -m plumewave ...'.",
        )
    return 1


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status. Warnings and errors are one line each."""
    for stream in (sys.stdout, sys.stderr):
        # Messages hold units and symbols that a legacy console cannot encode.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", PlumeWarning)
        warnings.showwarning = _show_warning
        status = _status(arguments)
    if status == INTERRUPTED:
        print("Interrupted.", file=sys.stderr)
    return status
