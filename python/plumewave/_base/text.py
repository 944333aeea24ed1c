"""Text on its way to a terminal, a picture or a file."""

import re
from typing import Any


def printable(text: str) -> str:
    """Escape the characters that would steer a terminal, or that XML and UTF-8 cannot hold."""
    return re.sub(
        r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", lambda m: ascii(m[0])[1:-1], text
    )


def date_text(date: Any, unit: str) -> str:
    """Write one of NumPy's dates as far as a `unit` such as "m": 2010-04-14 09:00."""
    return str(date.astype(f"M8[{unit}]")).replace("T", " ")
