"""Text on the terminal."""

import re
import sys

Rows = list[tuple[str, str]]


def aligned(title: str, rows: Rows) -> list[str]:
    width = max(len(name) for name, _ in rows)
    return [title, *(f"  {name:<{width}}  {text}" for name, text in rows)]


def _plain(line: str) -> str:
    """Keep control characters in a user's text from steering the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda m: repr(m[0])[1:-1], line)


def say(*lines: str) -> None:
    print("\n".join(map(_plain, lines)), flush=True)


def complain(kind: str, message: object) -> None:
    print(f"{kind}: {_plain(' '.join(str(message).split()))}", file=sys.stderr, flush=True)
