"""A record of a plant's influent, made ready for `bsm1.simulate`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from sludgekit import asm1, bsm1
from sludgekit._core import checks
from sludgekit._core.arguments import improbable
from sludgekit._core.arrays import Array
from sludgekit._core.spellings import alike, measure
from sludgekit.analyses._reading import TIME, Reading, Table
from sludgekit.analyses._results import Report
from sludgekit.bsm1._influent import MOST_ALKALINITY
from sludgekit.tables import Column, Measurements, TableError
from sludgekit.tables._errors import listed, quoted

_ASSUMED = bsm1.Fractionation()
_CALCIUM_CARBONATE = 50  # g for each mole of charge
_ALKALINITY = 7  # mol/m³, the benchmark's
_SITE = re.compile(r"(?i)\b(site|location|point|station|stream|plant|works)( name| id)?$")
_WHEN = {
    "time": Column(TIME, "d", by_unit=True),
    "flow": Column(("flow", "Q", "inflow", "influent flow", "flow rate"), "m3/d", by_unit=True),
}


def _column(*names: str, unit: str = "mg/L") -> Column:
    return Column(names, unit, any_unit=True, fillers=("influent", "inlet", "raw"))


_TOTALS = _WHEN | {
    "cod": _column("COD", "total COD", "CODt", "TCOD"),
    "tkn": _column("TKN", "Kjeldahl nitrogen", "total Kjeldahl nitrogen"),
}
_EXTRAS = {name: _column(name) for name in ("XBA", "XP", "SO")} | {
    "SNO": _column("nitrate", "NO3-N", "NOx-N", "SNO"),
    "SALK": _column("alkalinity", "alk", "SALK", unit="mol/m³"),
}
_COMPONENTS = _WHEN | {name: _column(name) for name in asm1.COMPONENTS if name not in _EXTRAS}
_EXTRAS["ammonia"] = _column("ammonia", "ammonium", "NH4-N", "NH3-N", "NH4", "NH3", "FSA")


@dataclass(frozen=True)
class InfluentSheet(Report, bsm1.Influent):
    """An `Influent` that prints what was read, and what was assumed."""

    data: Measurements = field(kw_only=True, compare=False)
    warnings: tuple[str, ...] = field(kw_only=True, compare=False)


def influent(
    source: Table,
    fractionation: bsm1.Fractionation = _ASSUMED,
    *,
    stopped_flow: float | None = None,
    **options: Any,
) -> InfluentSheet:
    """An influent from columns of time, flow, COD and TKN, split by the `fractionation`.

    Ammonia, nitrate and alkalinity are used if they are there. In place of COD and TKN, the sheet
    may have ASM1's own components, of which XBA, XP, SO, SNO and SALK may be left out. The plant
    needs a flow, so a row with none is left out, unless it is given the `stopped_flow`, m³/d.
    """
    checks.kind(bsm1.Fractionation, fractionation=fractionation)
    reading = Reading(source, [_TOTALS, _COMPONENTS], options, extras=_EXTRAS)
    reading.refuse_negatives()
    for header, names in reading.labels().items():
        if _SITE.search(header) and names.nunique() > 1:
            option = f"where={{{quoted(header)}: {quoted(names.iloc[0])}}}"
            raise reading.question(f"The record has several sites. Pick one, as with {option}.")
    reading.put_in_order()
    repeats = np.diff(reading.data["time"], prepend=-np.inf) == 0
    reading.refuse("time", repeats, "is not later than the one above. Pick one site with where=")
    if measure(unit := reading.data.units["flow"], "m3/d") != measure(unit):
        text = f"A flow of 1 {unit} is {measure(unit, 'm3/d').size:,g} m³/d."
        reading.chose(text, 'use={"flow": ("header", "unit")}')
    _mend_stops(reading, stopped_flow)
    found = {key: _concentration(reading, key) for key in reading.data.values if key not in _WHEN}
    if "SALK" not in found:
        found["SALK"] = np.full(reading.data.rows.size, float(_ALKALINITY))
        text = f"The alkalinity is taken to be {_ALKALINITY} mol/m³ (350 mg CaCO₃/L)."
        reading.chose(text, 'use={"SALK": "header"}')
    ammonia = found.pop("ammonia", None)
    if "cod" in found:
        found = _split(reading, fractionation, found.pop("cod"), found.pop("tkn"), ammonia) | found
    elif fractionation != _ASSUMED:
        reading.idle("fractionation=", "the sheet gives ASM1's components")
    if absent := [name for name in asm1.COMPONENTS if name not in found]:
        reading.chose(f"There is taken to be no {listed(absent)}.", "use=")
    flow, times = reading.data["flow"], reading.data["time"]
    reading.cautions += _doubts(reading.data, bsm1.Influent(flow, found, times))
    return reading.result(InfluentSheet, flow=flow, concentrations=found, times=times)


def _mend_stops(reading: Reading, stopped_flow: float | None) -> None:
    flow = reading.data["flow"]
    reading.refuse("flow", not flow.any(), "is zero, as is every other, and the plant needs a flow")
    if not (rows := reading.rows(flow == 0)):
        if stopped_flow is not None:
            reading.idle("stopped_flow=", "no flow is zero")
        return
    stopped_flow = reading.number("stopped_flow", stopped_flow, "Flow in place of zero (m³/d)")
    if stopped_flow is None:
        reading.chose(f"Left out, as the flow is zero: row {rows}.", "stopped_flow=")
        bridged = "The run bridges that, so it takes in more water."
        reading.cautions.append(f"The flow is zero in row {rows}. {bridged}")
        reading.keep(flow > 0)
    else:
        checks.positive(stopped_flow=stopped_flow)
        reading.chose(f"The flow in row {rows} is {stopped_flow:,g} m³/d, not 0.", "stopped_flow=")
        reading.keep(..., flow=np.where(flow > 0, flow, stopped_flow))


def _concentration(reading: Reading, key: str) -> Array:
    """Alkalinity is in mol/m³ or meq/L, or weighed as CaCO₃. A gap is bridged by a line."""
    data = reading.data
    values, unit, header = data[key], data.units[key], data.headers[key]
    if key == "SALK" and alike(unit, "mol/m³"):
        cause = "is too high for mol/m³. If it is in mg/L as CaCO3, say so in the header"
        reading.refuse(key, values > MOST_ALKALINITY, cause)
    elif not alike(unit, "mg/L"):
        raise TableError(f'Column {header} must be in a unit such as "mg/L".')
    elif key == "SALK":
        values = values * measure(unit).size / _CALCIUM_CARBONATE
    if (known := np.isfinite(values)).all():
        return values
    option = f'use={{"{key}": None}}'
    reading.refuse(key, not known.any(), f"is missing, as in every row that is used. Give {option}")
    reading.chose(f"The gaps in {header} are bridged by lines.", option)
    return np.interp(data["time"], data["time"][known], values[known])


def _split(
    reading: Reading, shares: bsm1.Fractionation, cod: Array, tkn: Array, ammonia: Array | None
) -> dict[str, Any]:
    if rows := reading.rows(cod == 0):
        reading.cautions.append(f"The COD is 0 in row {rows}. Empty the cell if it is unknown.")
    if ammonia is not None:
        reading.refuse("ammonia", ammonia > tkn, "is above the TKN, which includes it")
    cause = "leaves too little organic nitrogen for the solids in that much COD. If it is "
    cause += "right, give a Fractionation with less inert_particulate and heterotrophs"
    reading.refuse("tkn", shares._organic(cod, tkn, ammonia) < 0, cause)
    lines = [
        f"\n    {getattr(shares, share.name):.1%} {share.metadata['unit']}"
        for share in fields(shares)
        if share.name not in reading.data.values
    ]
    reading.chose(f"These shares are assumed, not measured:{''.join(lines)}", "fractionation=")
    return shares.split(cod, tkn, ammonia)


def _doubts(data: Measurements, record: bsm1.Influent) -> Iterator[str]:
    mean, steps = record.mean, np.diff(record.times)
    usual = {"cod": mean["COD"], "tkn": mean["TKN"], "flow": record.flow.mean()}
    for doubt in improbable(**usual, alkalinity=mean["SALK"] * _CALCIUM_CARBONATE):
        yield f"On average, {doubt}. Check the column and its unit."
    if steps.size and steps.max() > 5 * np.median(steps):
        row = data.rows[steps.argmax()]
        yield f"The record has a gap of {steps.max():.3g} d after row {row}, which a line bridges."
