"""Which rows of a sheet of filters are blanks, and which are replicates of one sample."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from sludgekit.analyses._reading import Reading
from sludgekit.analyses._selection import LABEL
from sludgekit.tables import TableError
from sludgekit.tables._errors import listed, quoted
from sludgekit.tables._headers import chosen
from sludgekit.tables._names import folded

# A blank, but not a blanket; a method blank (MB); or the water that a blank is made of.
_BLANK = r"(?i)(?<![a-z])(?:blanks?|blanco?|blk|lrb|blind(?:wert|probe)?)(?![a-z])"
_BLANK += r"|^(?:mb|(?:di|distilled|deioni[sz]ed) water)$"
_PLACE = r"(?i)sample|source|location|name|site|point|station|tank|basin|reactor|zone|\bport"
_UNIT = r"train|lane|line|clarifier|plant|ditch|\b(?:a[tb]|sbr|mbr)$|^.?$"  # AT 1 is a tank
# Columns that tell one filter, or one pair of hands, from another.
_FILTER = r"(?i)\brep|dup|filter|dish|crucible|pan\b|trial|analyst|operator|initials|technician"
_FILTER += r"|^(#|no|nr|n|index|column 1)\.?$"
_LAST_MARK = r"(?i)[\s#_-]*\d+$|[\s_-]+(?:\w|\(?dup\w*\)?)$"  # ML 1, ML-b, ML dup


def find_blanks(
    reading: Reading, blanks: bool | Sequence[int], has_residue: pd.Series
) -> pd.Series:
    rows, is_dry = has_residue.index, reading.data["volume"] == 0
    if np.ndim(blanks):
        if strays := {*np.ravel(blanks).tolist()} - {*rows}:
            raise TableError(f"blanks= names row {min(strays)}, which has no filter.")
        blank = pd.Series(rows.isin(np.ravel(blanks)), rows)
        reading.refuse("volume", is_dry & ~blank, "is zero, but blanks= does not list the row")
    else:
        marked = pd.Series(False, reading.sheet.rows)
        for header in reading.unused:  # a blank may be marked anywhere in its row
            marked |= pd.Series(reading.sheet.cells(header), marked.index).str.fullmatch(_BLANK)
        if lost := listed(map(str, marked.index[marked].difference(rows))):
            reading.cautions.append(f"The blank in row {lost} has a gap. Its volume may be 0.")
        blank = marked[rows]
        for names in reading.labels().values():
            blank |= names.map(folded).str.contains(_BLANK).astype(bool)
        cause = (
            "is zero, as a blank's is, but the filter caught solids. If they are part of another "
            "row's, add them to that row. If it is a blank, name it so, or list it in blanks="
        )
        reading.refuse("volume", is_dry & has_residue & ~blank, cause)
        blank |= is_dry
    if blank.all():
        raise TableError("Every row is a blank. Add a row for each filter of sludge.")
    if named := reading.rows(blank):
        how = "not corrected" if blanks is False else "corrected"
        reading.chose(f"The weights are {how} by the blanks in row {named}.", "blanks=")
    if blanks is False or not named:
        reading.cautions.append("With no blank, the filters' own loss is not allowed for.")
    elif heavy := reading.rows(blank & has_residue):
        reading.cautions.append(f"The blank in row {heavy} gained as much as a sample. Is it one?")
    return blank


def name_samples(reading: Reading, mlss: pd.Series) -> pd.Series:
    """The sample of each filter, whose `mlss` is given by its row."""
    if "sample" in reading.use:
        picks = [pick for pick in np.array(reading.use["sample"], object, ndmin=1) if pick]
        headers = [chosen(reading.sheet, pick, LABEL).header for pick in picks]
    else:
        headers = _naming_column(reading, mlss.index)
    reading.settled += headers
    cells = pd.DataFrame({h: reading.names(h) for h in headers}, mlss.index)
    names = pd.Series([", ".join(row) or "sample" for row in cells.to_numpy()], mlss.index)
    how = listed(map(quoted, headers), " and ")
    how = f"The samples are named by {how}." if how else "All the filters are of one sample."

    # ML 1 and ML 2 are replicates if they agree. Site 1 and Site 2 are not, even so.
    stems = names.str.replace(_LAST_MARK, "", regex=True)
    groups, is_place = mlss.groupby(stems), stems.str.contains(f"{_PLACE}|{_UNIT}").any()
    agree = (groups.max() - groups.min() < 0.15 * groups.mean() + 5).all()
    if names.is_unique and not stems.is_unique and "sample" not in reading.use:
        names = stems if agree and not is_place else names
        fate = "are taken as one" if names is stems else "are kept apart"
        how += f" Names that differ only in a last number or letter {fate}."
    reading.chose(how, 'use={"sample": "header"}')
    return names


def _naming_column(reading: Reading, rows: pd.Index) -> list[str]:
    """The column that parts the filters into samples, if any. Two that differ are a question."""
    labels = {header: cells[rows] for header, cells in reading.labels().items()}
    counts = {header: cells.nunique() for header, cells in labels.items()}
    others = [header for header in labels if not re.search(_FILTER, header)]
    places = [h for h in others if re.search(_PLACE, h) and not re.search("(?i)date|time", h)]
    texts = [h for h in (*others, *labels) if h not in reading.sheet.numeric]
    # A column that differs in every row, and does not say that it names places, numbers the rows.
    parting = [h for h in others if counts[h] > 1 and (h in places or counts[h] < len(rows))]
    if not parting:
        return [*places, *texts][:1]
    best = max([h for h in parting if h in places] or parting, key=counts.__getitem__)
    may_be_a_code = best not in places or counts[best] == len(rows)
    for rival in parting:
        splits_a_sample = labels[rival].groupby(labels[best]).nunique().max() > 1
        if splits_a_sample or (may_be_a_code and counts[rival] < counts[best]):
            first, second = quoted(best), quoted(rival)
            raise reading.question(
                f"{first} and {second} could each name the samples, and they group the filters "
                f'differently. Give use={{"sample": {first}}}, or {second}, or [{first}, {second}].'
            )
    return [best]
