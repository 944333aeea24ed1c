"""Running a command: its warnings, its errors and its exit status.

Nothing slow is imported above, so that Ctrl-C is handled from the first moment.
"""

import atexit
import gc
import io
import os
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

from .._errors import InputError, PlumeWarning, SolverError
from .arguments import UsageError, parse
from .terminal import complain

_INTERRUPTED = 130  # the shell's status for Ctrl-C
_REPETITIVE = ("invert", "paper")  # commands whose garbage would pile up


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    complain("warning", message)


@contextmanager
def _whole_process(interrupts: list[int]) -> Iterator[None]:
    """Make the settings that only a program may: a library must leave them to its caller.

    While a module loads, KeyboardInterrupt may be turned into another error, so it is noted too.
    One that is raised in a destructor, where it would be printed and lost, is raised again.
    """

    def interrupt(number: int, _: object) -> None:
        interrupts.append(number)
        raise KeyboardInterrupt

    def at_next_call(*_: object) -> None:
        raise KeyboardInterrupt

    def unraisable(event: Any) -> None:
        if event.exc_type is KeyboardInterrupt:
            sys.settrace(at_next_call)
        else:
            sys.__unraisablehook__(event)

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
        sys.unraisablehook = unraisable
    gc.disable()  # imports and a single run make next to no garbage
    try:
        yield
    finally:
        gc.freeze()  # spares the exit a search through every object of every library


def _spare_xarray_pint() -> None:
    """Let xarray look for Pint's arrays, which it does once, while Pint cannot be found.

    No file holds such an array, and the import takes longer than most runs.
    """
    if "pint" in sys.modules:
        return
    sys.modules["pint"] = None  # type: ignore[assignment]
    try:
        import xarray

        xarray.Variable("x", [0.0]).to_numpy()
    finally:
        del sys.modules["pint"]


def _status(arguments: Sequence[str] | None) -> int:
    interrupts: list[int] = []
    try:
        with _whole_process(interrupts) if arguments is None else nullcontext():
            if options := parse(arguments):
                if arguments is None:
                    _spare_xarray_pint()
                from . import commands

                if options["command"] in _REPETITIVE or options.get("animate"):
                    gc.enable()
                getattr(commands, options.pop("command"))(**options)
            return 0
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Exception as error:
        was_interrupted = interrupts or isinstance(error.__context__, KeyboardInterrupt)
        return _INTERRUPTED if was_interrupted else _report(error)


def _report(error: Exception) -> int:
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
        print("Interrupted.", file=sys.stderr)
    return status


def command() -> int:
    """Be the installed command: `main`, and then an exit that leaves memory to the system.

    Taking every library apart would add a twentieth to a run. All files are closed by then, and
    the handler that is registered first is called after all the others.
    """
    statuses: list[int] = []

    @atexit.register
    def leave() -> None:
        with suppress(OSError, AttributeError):  # Python's own exit deals with a lost stream
            sys.stdout.flush()
            sys.stderr.flush()
            if statuses:
                os._exit(statuses[0])

    statuses.append(main())
    return statuses[0]
