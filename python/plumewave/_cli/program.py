"""Running a command: its warnings, its errors and its exit status.

Nothing slow is imported above, so that Ctrl-C is handled from the first moment.
"""

import io
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from .._base.errors import InputError, PlumeWarning, SolverError
from .arguments import UsageError, parse
from .terminal import complain, write

_INTERRUPTED = 130  # the shell's status for Ctrl-C


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    complain("warning", message)


def _status(arguments: Sequence[str] | None) -> int:
    try:
        if options := parse(arguments):
            from . import commands

            getattr(commands, options.pop("command"))(**options)
        write(sys.stdout, "")  # any help, which argparse leaves in the buffer
    except (KeyboardInterrupt, Exception) as error:
        return _INTERRUPTED if _is_interrupt(error) else _report(error)
    return 0


def _is_interrupt(error: BaseException | None) -> bool:
    """While a module loads, Ctrl-C may be turned into another error."""
    return error is not None and (
        isinstance(error, KeyboardInterrupt) or _is_interrupt(error.__context__)
    )


def _report(error: BaseException) -> int:
    if isinstance(error, InputError | SolverError | OSError):
        complain("error", error)
    elif isinstance(error, MemoryError):
        complain("error", "Memory ran out. Ask for fewer times or fewer cells.")
    elif isinstance(error, UsageError):
        complain("error", error)
        return 2
    elif sys.flags.dev_mode:
        raise error
    else:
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
        write(sys.stderr, "Interrupted.\n")
    return status
