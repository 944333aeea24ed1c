"""Text on the terminal."""

import errno
import os
import sys
from typing import TextIO

from .._base.text import printable

Rows = list[tuple[str, str]]


def aligned(title: str, rows: Rows) -> list[str]:
    width = max(len(name) for name, _ in rows)
    return [title, *(f"  {name:<{width}}  {text}" for name, text in rows)]


def say(*lines: str) -> None:
    write(sys.stdout, "\n".join(map(printable, lines)) + "\n")


def complain(kind: str, message: object) -> None:
    write(sys.stderr, f"{kind}: {printable(' '.join(str(message).split()))}\n")


def write(stream: TextIO, text: str) -> None:
    """Once its reader has left, as `head` does, the text goes nowhere and the work goes on."""
    try:
        print(text, end="", file=stream, flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second on Windows
            raise
        # What is left in the buffer would fail again as Python exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
