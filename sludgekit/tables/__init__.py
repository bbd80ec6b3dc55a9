"""Lab sheets and class lists, read as people save them: CSV, TSV, xlsx or pasted text.

What cannot be read with certainty is refused or reported, by the sheet's own row number.
docs/data-files.md gives the rules.
"""

from sludgekit.tables._errors import TableError, TableWarning
from sludgekit.tables._frames import read, sheet_rows
from sludgekit.tables._grid import SIZE_LIMIT
from sludgekit.tables._measurements import Column, Measurements, measurements
from sludgekit.tables._sources import pasted

__all__ = [
    "SIZE_LIMIT",
    "Column",
    "Measurements",
    "TableError",
    "TableWarning",
    "measurements",
    "pasted",
    "read",
    "sheet_rows",
]
