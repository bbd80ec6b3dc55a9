"""BOD along a tank, and in bottles."""

import math
from typing import Any

import numpy as np

from sludgekit import fitting
from sludgekit._core import checks
from sludgekit._core.arrays import Array
from sludgekit._core.spellings import alike, measure
from sludgekit.analyses._reading import BOD, COD, TIME, Reading, Table
from sludgekit.analyses._results import Analysis
from sludgekit.tables import Column, TableError
from sludgekit.units import LITRE

_PROFILE = {
    "time": Column((*TIME, "travel time", "detention time", "aeration time"), "h", by_unit=True),
    "bod": Column((*BOD, "soluble BOD", "sBOD", *COD, "substrate", "S"), "mg/L"),
}
_BOTTLE = {
    "time": Column((*TIME, "incubation time"), "d", by_unit=True),
    "bod": Column((*BOD, "BODt", "BOD exerted", "oxygen used"), "mg/L"),
}

_OXYGEN = ("DO", "oxygen", "dissolved oxygen", "O2")


def _oxygen_names(*words: str) -> list[str]:
    return [name for word in words for o in _OXYGEN for name in (f"{word} {o}", f"{o} {word}")]


_INITIAL = (*_oxygen_names("initial", "start", "i", "0"), "D1", "initial")
_FINAL = (*_oxygen_names("final", "end", "f", "t"), "D2", "final", *_OXYGEN)
_SAMPLE = ("sample volume", "volume of sample", "sample vol", "Vs", "sample")
_DILUTION = ("dilution", "dilution factor", "DF", "sample fraction", "fraction", "P")
_DILUTED = {
    "time": _BOTTLE["time"],
    "sample": Column(_SAMPLE, "mL", any_unit=True, optional=True),
    "bottle": Column(("bottle volume", "total volume", "Vb", "bottle"), "mL", optional=True),
    "dilution": Column(_DILUTION, "", optional=True),
    "seed": Column(("seed correction", "seed uptake", "SCF"), "mg/L", optional=True),
}
_READINGS = _DILUTED | {
    "initial": Column(_INITIAL, "mg/L", most=50),
    "final": Column(_FINAL, "mg/L", most=50),
}
_DEPLETIONS = _DILUTED | {
    "depletion": Column(["depletion", *_oxygen_names("depletion", "drop", "consumed")], "mg/L")
}
# The usual bottle, and the least oxygen that one must use and keep (Standard Methods, 5210 B).
_MILLILITRE = LITRE / 1000
_BOTTLE_VOLUME = 300 * _MILLILITRE
_LEAST_USED, _LEAST_LEFT = 2, 1  # g/m³


def bod_profile(source: Table, *, skip: int = 0, **options: Any) -> Analysis[fitting.DecayFit]:
    """First-order decay, from BOD against the time of travel along a tank.

    `skip` leaves out that many of the earliest sampling times, such as the one before the drop
    by biosorption. `.fit.initial` and `.fit.time_constant` are what `bod_decay` takes.
    """
    if skip != 0:
        checks.count(skip=skip)
    reading = Reading(source, [_PROFILE], options)
    times, bod = reading.data["time"], reading.data["bod"]
    used = np.isin(times, np.unique(times)[skip:])
    reading.refuse("bod", used & (bod <= 0), "is not above zero, so it has no logarithm")
    reading.refuse_negatives()
    _tell_left_out(reading, used, "sampling time", "skip=")
    with reading.fitting():
        fit = fitting.first_order(times[used], bod[used])
    reading.fitted(fit, used, "time", "bod")
    if not fit.cautions:
        reading.expect("time constant", fit.time_constant, 0.05, 100, "h")
    return reading.result(Analysis, fit=fit, left_out=int(np.sum(~used)))


def bod_bottle(
    source: Table,
    *,
    until: float | None = None,
    bottle_volume: float | None = None,
    **options: Any,
) -> Analysis[fitting.BottleFit]:
    """The ultimate BOD and its rate, from the oxygen used against days of incubation.

    In place of the BOD, the sheet may give each bottle's initial and final oxygen (or its
    depletion), with its volume of sample or its dilution, and perhaps a seed correction. With no
    column for it, the `bottle_volume`, m³, is by default 300 mL.

    `until` leaves out readings after that day, such as those raised by nitrification.
    `.fit.five_day` serves as the `feed` of a design on a BOD₅ basis.
    """
    if until is not None:
        checks.positive(until=until)
    reading = Reading(source, [_BOTTLE, _READINGS, _DEPLETIONS], options)
    reading.refuse_negatives()
    last = (until or math.inf) * (1 + 1e-9)
    found = reading.data.units
    needs_volume = "bottle" not in found and alike(found.get("sample", ""), "mL")
    if bottle_volume is not None and not needs_volume:
        reading.idle("bottle_volume=", "the sheet gives the bottles' volume, or has no need of it")
    if "bod" not in found:
        _work_out_demand(reading, _share(reading, bottle_volume), last)
    times, bod = reading.data["time"], reading.data["bod"]
    if reading.data.clocks:
        cause = "is the earliest, but has used oxygen. Add a row for the start, with a BOD of 0"
        reading.refuse("time", (times == 0) & (bod > 0), cause)
    used = times <= last
    _tell_left_out(reading, used, "day", "until=")
    with reading.fitting():
        fit = fitting.bod_curve(times[used], bod[used], warn=False)
    reading.fitted(fit, used, "time", "bod")
    if not fit.cautions:
        reading.expect("rate", fit.rate, 0.03, 2, "1/d")
    return reading.result(Analysis, fit=fit, left_out=int(np.sum(~used)))


def _tell_left_out(reading: Reading, used: Any, what: str, option: str) -> None:
    left_out = f"Left out, as asked: row {reading.rows(~used)}."
    reading.chose(f"Every {what} was fitted." if used.all() else left_out, option)


def _share(reading: Reading, bottle: float | None) -> Array:
    """The sample's share of each bottle, from whichever columns give it."""
    data, shares = reading.data, {}
    if "sample" in data.values and not alike(unit := data.units["sample"], "mL"):
        reading.refuse("sample", not alike(unit, "%"), "is neither a volume nor a per cent")
        shares["sample"] = data["sample"] * measure(unit).size
    elif "sample" in data.values:
        if "bottle" not in data.values:
            bottle = reading.number("bottle_volume", bottle, "Bottle volume (mL)", _MILLILITRE)
            checks.positive(bottle_volume=(bottle := _BOTTLE_VOLUME if bottle is None else bottle))
            reading.chose(f"Each bottle holds {bottle / _MILLILITRE:g} mL.", "bottle_volume=")
        bottles = data.values.get("bottle", bottle or 0)
        reading.refuse("bottle", bottles == 0, "is zero")
        reading.expect("bottle's volume", np.max(bottles), 20, 3000, "mL")
        shares["sample"] = data["sample"] / bottles
    if "dilution" in data.values and measure(data.units["dilution"]).size != 1:
        shares["dilution"] = data["dilution"]
    elif "dilution" in data.values:
        shares["dilution"] = np.minimum(data["dilution"], 1 / np.maximum(data["dilution"], 1))
        if (most := data["dilution"].max()) > 1:
            text = f"A dilution of {most:g} is 1 part in {most:g}, and not {most:g}%."
            reading.chose(text, 'use={"dilution": ("header", "%")}')
    if not shares:
        raise TableError(
            'The oxygen readings need a column "Sample volume (mL)", "Dilution factor" (1 if '
            'undiluted) or "Sample (%)". If one is there under another name, pick it, or name '
            'it with use={"sample": "its header"} or use={"dilution": "its header"}.'
        )
    key, share = next(iter(shares.items()))
    if not np.allclose(share, shares.get("dilution", share), rtol=0.02):
        raise TableError(
            f"{data.headers[key]} and {data.headers['dilution']} give the sample different shares "
            'of the bottle. Pass over one, as with use={"dilution": None}. If the sample was '
            "diluted twice, give one column, of the whole dilution."
        )
    reading.refuse(key, share > 1, "is more than the bottle holds")
    return share


def _work_out_demand(reading: Reading, share: Array, last_day: float) -> None:
    """BOD = (initial − final − seed correction) / the sample's share of the bottle."""
    data, values = reading.data, reading.data.values
    depletion = data["initial"] - data["final"] if "final" in values else data["depletion"]
    reading.refuse("final", (share > 0) & (depletion < 0), "is above the initial oxygen")
    with np.errstate(divide="ignore", invalid="ignore"):
        bod = np.maximum(depletion - values.get("seed", 0), 0) / share
    seed = "less the seed's" if "seed" in values else "with no correction for seed"
    text = f"The BOD is the oxygen used, {seed}, over the sample's share."
    reading.chose(text, 'use={"seed": None}' if "seed" in values else 'use={"seed": "header"}')

    fitted = (share > 0) & (data["time"] > 0) & (data["time"] <= last_day)
    left = values.get("final", math.inf)
    findings = {
        "has no sample, and was left out as a blank": share == 0,
        "used under 2 mg/L, too little to measure well": fitted & (depletion < _LEAST_USED - 1e-9),
        "kept under 1 mg/L, so its BOD may be low": fitted & (left < _LEAST_LEFT),
    }
    for finding, bottles in findings.items():
        if rows := reading.rows(bottles):
            reading.cautions.append(f"The bottle in row {rows} {finding}.")
    reading.keep(share > 0, bod=bod)
