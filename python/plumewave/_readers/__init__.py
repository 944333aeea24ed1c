"""Users' files: source records, casts and soundings.

Every table goes from bytes to text (`text`) and on to a `Table` (`layout`, `spaced`, `table`),
whose cells `numbers` reads.

`read_series` (`series`) takes one column of it, and the time (`times`).

`read_ambient` (`ambients`) has `formats` or `datasets` name the columns (`quantities`) and
deliver a `Profile` (`profile`). `air`, or `water` with `seawater`, then drops the bad levels
(`screen`), keeps one pass of the instrument (`track`), and turns buoyancy into N² (`layers`).
"""

from .ambients import read_ambient
from .series import read_series
from .text import read_text

__all__ = ["read_ambient", "read_series", "read_text"]
