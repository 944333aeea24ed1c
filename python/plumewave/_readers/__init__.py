"""Users' files: source records, casts and soundings."""

from ._ambients import read_ambient
from ._series import read_series
from ._text import read_text
from ._units import to_si

__all__ = ["read_ambient", "read_series", "read_text", "to_si"]
