"""Users' files: source records, casts and soundings.

Every table goes from bytes to text (`_text`) and on to a `Table` (`_layout`, `_spaced`, `_table`),
whose cells and labels `_numbers` and `_units` read.

`read_series` (`_series`) takes one column of it, and the time (`_times`).

`read_ambient` (`_ambients`) has `_formats` or `_datasets` name the columns (`_quantities`) and
deliver a `Profile` (`_profile`). `_air`, or `_water` with `_seawater`, then drops the bad levels
(`_screen`), keeps one pass of the instrument (`_track`), and turns buoyancy into N² (`_layers`).
"""

from ._ambients import read_ambient
from ._series import read_series
from ._text import read_text
from ._units import to_si

__all__ = ["read_ambient", "read_series", "read_text", "to_si"]
