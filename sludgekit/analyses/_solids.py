"""Suspended solids from the weights of filters (Standard Methods, 2540 D and E), and the SVI."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sludgekit._core import checks
from sludgekit._core.quantities import significant
from sludgekit._core.spellings import alike, measure
from sludgekit.analyses._reading import Reading, Table
from sludgekit.analyses._results import Report
from sludgekit.analyses._samples import find_blanks, name_samples
from sludgekit.analyses._selection import LABEL
from sludgekit.fitting import Estimate
from sludgekit.fitting._regression import student_t
from sludgekit.tables import Column, Measurements, TableError
from sludgekit.units import LITRE, MILLIGRAM

_HOLDERS = ("filter", "dish", "crucible", "pan", "paper")
_WITH_SOLIDS = "and plus with after at oven residue solids sample final 103 105 c"


def _weight(names: str, fillers: str) -> Column:
    words = ["weight", "mass", "wt", *_HOLDERS, *fillers.split()]
    return Column(names.split(", "), "g", fillers=words, most=500)


_VOLUME = ("volume filtered", "sample volume", "filtered volume", "volume", "vol", "V")
_SETTLED = ("settled volume", "sludge volume", "SV30", "SSV30", "SSV", "SV")
_FILTERS = {
    "volume": Column((*_VOLUME, "mL filtered", "mL sample"), "mL", fillers=("sample", "filtered")),
    "tare": _weight(f"tare, empty, initial, clean, {', '.join(_HOLDERS)}", "and dry dried"),
    "dried": _weight("dried, dry, drying, residue, solids, final, 105, 103", _WITH_SOLIDS),
}
_EXTRAS = {
    "ignited": _weight("ignited, ignition, ash, ashed, fired, 550", f"{_WITH_SOLIDS} 550"),
    "settled": Column(_SETTLED, "mL/L", any_unit=True, fillers=("sludge",)),
}
_RESIDUE = (2.5 * MILLIGRAM, 200 * MILLIGRAM)  # the method's range
_CROWDED = 0.4  # of the cylinder
_VAGUE = 0.25  # of the value, either way


@dataclass(frozen=True, eq=False)
class SolidsAnalysis(Report):
    """`samples[name]` holds "mlss" and, if measured, "mlvss" (g/m³) and "svi" (mL/g).

    `filters` has a row for each filter: its sample, and its own "mlss" and "mlvss".
    """

    data: Measurements
    filters: pd.DataFrame
    samples: Mapping[str, Mapping[str, Estimate]]
    warnings: tuple[str, ...]

    def _findings(self) -> Iterator[str]:
        for name, estimates in self.samples.items():
            yield name
            for key, each in estimates.items():
                bare = f"{significant(each.value, 3)} {each.unit} (no interval)"
                yield f"  {key:<5}  {each if 0 < each.low < each.high < math.inf else bare}"


def solids_test(
    source: Table,
    *,
    blanks: bool | Sequence[int] = True,
    cylinder: float | None = None,
    **options: Any,
) -> SolidsAnalysis:
    """MLSS, MLVSS and SVI, from a row for each filter: its volume, and its weights.

    Rows with one name are replicates; `use={"sample": "Tank"}` says which column names them. The
    blanks' mean change of weight is taken off every filter's, unless `blanks` is False. They are
    the rows named "blank" or with a volume of 0, unless `blanks` lists their numbers. A settled
    volume in mL is that in a `cylinder` of one litre, or of so many m³.
    """
    if not np.ndim(blanks) and blanks not in (True, False):
        raise TableError(f"Give blanks as True, False or a list of rows, not {blanks!r}.")
    blanks = blanks if np.ndim(blanks) else bool(blanks)
    reading = Reading(source, [_FILTERS], options, extras=_EXTRAS, labels={"sample": LABEL})
    reading.refuse_negatives()
    sheet = pd.DataFrame({**reading.data.values}, reading.data.rows, [*_FILTERS, *_EXTRAS], float)
    for header in filter(re.compile(r"(?i)dilut|^DF$").search, reading.unused):
        reading.cautions.append(f'"{header}" is not applied: give the undiluted volume filtered.')
    sheet["settled"] *= _per_cylinder(reading, cylinder)
    gains = pd.DataFrame({"mlss": sheet.dried - sheet.tare, "mlvss": sheet.dried - sheet.ignited})
    blank = find_blanks(reading, blanks, gains["mlss"] > _RESIDUE[0])
    losses = gains[blank & (blanks is not False)]
    each = (gains - losses.mean().fillna(0)).div(sheet["volume"].mask(blank), axis=0)
    for key, wrong, cause in (
        ("dried", each["mlss"] < 0, 'is below the tare. If this is a blank, name it "blank"'),
        ("dried", each["mlss"] > 1e5, "gives over 100 g/L of solids. Check the units"),
        ("ignited", each["mlvss"] < 0, "is above the dried weight, after the blank"),
        ("ignited", each["mlvss"] > 1.1 * each["mlss"] + 5, "is well below the tare"),
        ("settled", sheet["settled"] > 1, "is more than the cylinder holds"),
    ):
        reading.refuse(key, wrong.to_numpy(), cause)

    names, samples = name_samples(reading, each["mlss"][~blank]), {}
    for name, rows in sheet[~blank].groupby(names, sort=False):
        found = {
            key: _mean(values, losses[key].dropna(), (1 / rows["volume"]).mean())
            for key in gains
            if (values := each[key][rows.index].dropna()).size
        }
        if (settled := rows["settled"].mean()) > 0 and found["mlss"].value > 0:
            found["svi"] = _index(settled, found["mlss"])
            reading.expect(f"SVI of {name}", found["svi"].value, 25, 600, "mL/g")
        samples[str(name)] = found
        reading.cautions += [f"{name}: {d}" for d in _doubts(found, rows, each.mlss[rows.index])]
    filters = each[~blank].assign(sample=names)
    return reading.result(SolidsAnalysis, filters=filters, samples=samples)


def _per_cylinder(reading: Reading, cylinder: float | None) -> float:
    """What turns the settled volumes, as they were read, into shares of the cylinder."""
    if not alike(unit := reading.data.units.get("settled", ""), "mL"):
        if cylinder is not None:
            reading.idle("cylinder=", "no settled volume is in mL")
        reading.refuse("settled", not alike(unit, "mL/L"), "is not in mL, mL/L or %")
        return 1
    cylinder = reading.number("cylinder", cylinder, "Volume of the cylinder (L)", LITRE)
    checks.positive(cylinder=(cylinder := LITRE if cylinder is None else cylinder))
    reading.chose(f"The sludge settled in a cylinder of {cylinder / LITRE:g} L.", "cylinder=")
    return measure(unit, "mL").size / cylinder


def _mean(values: pd.Series, blanks: pd.Series, per_volume: float) -> Estimate:
    """Welch's interval, from the scatter of the replicates and that of the blanks' weights."""
    mean, freedom = float(values.mean()), values.size - 1.0
    if not freedom:
        return Estimate(mean, 0, math.inf, math.inf, "mg/L")
    own = max(values.var() / values.size, 1e-20)
    shared = own * values.size * blanks.size  # a lone blank is taken to scatter as a replicate does
    if blanks.size > 1:
        shared = blanks.var() * per_volume**2 / blanks.size
        freedom = (own + shared) ** 2 / (own**2 / freedom + shared**2 / (blanks.size - 1))
    error = math.sqrt(own + shared)
    margin = error * student_t(freedom)
    return Estimate(mean, max(mean - margin, 0), mean + margin, error, "mg/L")


def _index(settled: float, mlss: Estimate) -> Estimate:
    """The SVI. Its interval is that of the MLSS, and takes the cylinder as exact."""
    millilitres = 1e6 * settled  # in a cubic metre
    svi, high = millilitres / mlss.value, millilitres / mlss.low if mlss.low else math.inf
    error = svi * mlss.standard_error / mlss.value
    return Estimate(svi, millilitres / mlss.high, high, error, "mL/g")


def _doubts(found: Mapping[str, Estimate], rows: pd.DataFrame, mlss: pd.Series) -> Iterator[str]:
    if mlss.max() - mlss.min() > 0.2 * mlss.mean() + 5:
        yield f"its filters give {mlss.min():,.0f} to {mlss.max():,.0f} mg/L. Are they replicates?"
    if vague := [key for key, each in found.items() if each.high > (1 + _VAGUE) * each.value]:
        yield f"the data cannot determine {', '.join(vague)} within 25%. Weigh more replicates."
    if not (rows.dried - rows.tare).between(*_RESIDUE).all():
        yield "a residue is outside the method's 2.5 to 200 mg. Filter another volume."
    if rows["settled"].mean() > _CROWDED:
        yield "over 400 mL/L settled, so crowding sways the SVI. Dilute it, for the DSVI."
