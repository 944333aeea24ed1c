"""Running a command: its warnings, its errors and its exit status."""

import io
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import typer

from .._errors import InputError, PlumeWarning, SolverError
from .commands import app
from .terminal import complain

_INTERRUPTED = 130  # the shell's status for Ctrl-C


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    complain("warning", message)


def _status(arguments: Sequence[str] | None) -> int:
    try:
        return app(arguments, prog_name="plumewave", standalone_mode=False) or 0
    except (KeyboardInterrupt, typer.Abort):
        return _INTERRUPTED
    except (InputError, SolverError, OSError) as error:
        complain("error", error)
    except MemoryError:
        complain("error", "Memory ran out. Ask for fewer times or fewer cells.")
    except Exception as error:
        # Typer's usage errors have no public class in common across its versions.
        if hasattr(error, "format_message"):
            complain("error", f"{error.format_message().rstrip('.')}. See 'plumewave --help'.")
            return 2
        if sys.flags.dev_mode:
            raise
        complain(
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
    if status == _INTERRUPTED:
        print("Interrupted.", file=sys.stderr)
    return status
