"""Lab sheets and class lists, read as people save them: CSV, TSV, xlsx or pasted text.

What cannot be read with certainty is refused or reported, by the sheet's own row number.
docs/data-files.md gives the rules.
"""

from sludgekit.tables._errors import SIZE_LIMIT, MissingColumnError, TableError, TableWarning
from sludgekit.tables._frames import columns_named, read, sheet_rows
from sludgekit.tables._headers import Column
from sludgekit.tables._measurements import Measurements, measurements
from sludgekit.tables._sources import Source, pasted

__all__ = [
    "SIZE_LIMIT",
    "Column",
    "Measurements",
    "MissingColumnError",
    "Source",
    "TableError",
    "TableWarning",
    "columns_named",
    "measurements",
    "pasted",
    "read",
    "sheet_rows",
]
