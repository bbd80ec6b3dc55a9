"""Batch settling tests, read as heights or as volumes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sludgekit import fitting
from sludgekit._core import checks
from sludgekit._core.quantities import significant
from sludgekit._core.spellings import alike
from sludgekit.analyses._reading import TIME, Reading, Span, Table
from sludgekit.analyses._results import LawAnalysis, outranked
from sludgekit.settling import PowerLaw, Vesilind
from sludgekit.tables import Column, TableError
from sludgekit.units import CM, HOUR, KG, LITRE, MINUTE

_SETTLING = {
    "mlss": Column(("MLSS", "TSS", "solids", "concentration", "X"), "mg/L", by_unit=True),
    "time": Column((*TIME, "settling time"), "min", by_unit=True),
    "height": Column(("height", "interface height", "interface", "h"), "cm", by_unit=True),
}
_VOLUME = ("sludge volume", "settled volume", "settled sludge volume", "volume", "SSV", "SV")
_IN_VOLUMES = [
    _SETTLING | {"height": Column((*_VOLUME, *_SETTLING["height"].names), unit, by_unit=True)}
    for unit in ("mL", "mL/L")
]
# Outside these limits a number is not of a settling test, or not in the unit that it claims.
_SLUDGE = (100, 100_000)  # g/m³
_COLUMN = (0.1, 6)  # m


@dataclass(frozen=True, eq=False)
class SettlingAnalysis(LawAnalysis[fitting.SettlingFit]):
    """`zones` holds the zone velocity of each cylinder, by its concentration in g/m³."""

    zones: dict[float, fitting.ZoneFit]

    def _findings(self) -> Iterator[str]:
        yield "Zone settling velocities"
        for solids, zone in self.zones.items():
            velocity = zone.estimates["velocity"].to("m/h", 1 / HOUR)
            first, last = zone.x.min() / MINUTE, zone.x.max() / MINUTE
            yield f"  {_grams(solids)}  {velocity}, from {first:.3g} to {last:.3g} min"
        yield from super()._findings()


def settling_tests(
    source: Table,
    *,
    law: type[Vesilind | PowerLaw] = Vesilind,
    litre_height: float | None = None,
    between: Mapping[float, Span] | None = None,
    **options: Any,
) -> SettlingAnalysis:
    """A settling law, from interface height against time at three or more concentrations.

    The sheet has columns of MLSS, time and height, or a column of heights for each MLSS, with one
    of time for all or for each. If the interface was read in mL, `litre_height` is the height of
    the 1,000 mL mark, m. `between` gives the first and last time, d, of the straight stretch for
    any MLSS, g/m³. `.law` is what `clarifier`, `tower` and `sizing` take.

    >>> from sludgekit.analyses import TEMPLATES
    >>> sludge = settling_tests(TEMPLATES / "settling_wide_synthetic.csv").law
    >>> round(sludge.v0 * HOUR, 1), round(sludge.n * KG, 2)  # made from 7 m/h and 0.42 L/g
    (6.9, 0.41)
    """
    if not isinstance(between, Mapping | None):
        raise TableError("Give between as {MLSS: (first, last)}, in g/m³ and days.")
    layouts = [*_IN_VOLUMES, _SETTLING] if litre_height else [_SETTLING, *_IN_VOLUMES]
    reading = Reading(source, layouts, options, wide=("mlss", "height"))
    _make_heights(reading, litre_height)
    data, cautions = reading.data, reading.cautions
    reading.refuse_negatives()
    reading.refuse_unlikely("mlss", data["mlss"], _SLUDGE, "mg/L", "a sludge")
    tallest = np.where(data["height"] == data["height"].max(), data["height"], np.nan)
    reading.refuse_unlikely("height", tallest, _COLUMN, "m", "the top of a settling column")

    zones, stretches = {}, {round(solids): span for solids, span in (between or {}).items()}
    if strays := stretches.keys() - {*np.round(data["mlss"])}:
        reading.idle("between=", f"no cylinder holds {min(strays):,} g/m³")
    for solids, test in pd.DataFrame(dict(data.values)).groupby("mlss"):
        repeated = test.index[test["time"].duplicated(keep=False)]
        if repeated.size:
            raise TableError(
                f"Rows {', '.join(map(str, np.unique(data.rows[repeated])[:12]))} give more "
                f"than one height for a time at {_grams(solids)}. Pick one test with where=, or "
                "give each cylinder its own measured MLSS."
            )
        try:
            span = stretches.get(round(solids))
            zones[solids] = fitting.zone_velocity(test["time"], test["height"], between=span)
        except ValueError as error:
            cautions.append(f"The test at {_grams(solids)} was left out: {error}.")
        else:
            cautions += [f"At {_grams(solids)}: {text}" for text in zones[solids].cautions]

    with reading.fitting():
        if len(zones) < 3:
            raise ValueError(f"A settling law needs tests at 3 concentrations, not {len(zones)}")
        points = list(zones), [zone.velocity for zone in zones.values()]
        fit = fitting.settling_law(*points, law, warn=False)
        rival = fitting.settling_law(*points, PowerLaw if law is Vesilind else Vesilind, warn=False)
    fits = tuple(sorted([fit, rival], key=lambda fit: fit.aic))
    first_points = [np.argmax(data["mlss"] == solids) for solids in zones]
    reading.check_pooling(first_points, fit.x, fit.residuals, np.ptp(np.log(fit.y)))
    given = ", unless another was given" * bool(stretches)
    reading.chose(f"Each velocity is that of the steepest stretch{given}.", "between=")
    reading.chose(f"The law is {law.__name__}.", "law=")
    cautions += [*fit.cautions, *outranked(fit, fits)]
    reading.expect("fastest velocity", fit.y.max(), 0.1, 20, "m/h")
    return reading.result(SettlingAnalysis, fit=fit, fits=fits, zones=zones)


def _make_heights(reading: Reading, litre_height: float | None) -> None:
    unit = reading.data.units["height"].split(" and ")[0]
    if alike(unit, "m"):
        if litre_height is not None:
            reading.idle("litre_height=", "the sheet gives heights")
        return
    litre_height = reading.number("litre_height", litre_height, "Height of the 1,000 mL mark (m)")
    if litre_height is None:
        raise TableError(
            f"The cylinders were read in {unit}, and a velocity needs heights. Measure the height "
            "of the 1,000 mL mark above the cylinder's floor (four times that of the 250 mL mark), "
            "and give it in metres: in the explorer's box, or as litre_height=."
        )
    checks.positive(litre_height=litre_height)
    heights = litre_height * reading.data["height"] / (LITRE if alike(unit, "mL") else 1)
    if not _COLUMN[0] <= heights.max() <= _COLUMN[1]:
        raise TableError(
            f"litre_height is in metres: {litre_height:g} puts the interface {heights.max():.3g} m "
            "above the floor."
        )
    reading.chose(f"The 1,000 mL mark is {litre_height / CM:g} cm high.", "litre_height=")
    reading.keep(..., height=heights)


def _grams(solids: float) -> str:
    return f"{significant(solids / KG, 3)} g/L"
