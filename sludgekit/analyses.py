"""Four lab analyses, each from a sheet to constants with confidence intervals.

A `source` is a path, an upload, `tables.pasted(text)` or a DataFrame, and further options go to
`tables.read`. Each result prints as a report: the columns and units read, the rows dropped, the
estimates and the warnings.

>>> print(bod_bottle(TEMPLATES / "bod_bottle.csv"))
6 points were read.
  time: "Time (d)", in d
  bod: "BOD (mg/L)", in mg/L
BOD curve, fitted to 6 points
  ultimate  214 mg/L (95% interval 181 to 259)
  rate      0.547 1/d (95% interval 0.303 to 1.07)
"""

import math
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sludgekit import _checks, fitting, kinetics, tables
from sludgekit._arrays import Array
from sludgekit._files import DATA
from sludgekit._records import Record, significant
from sludgekit.settling import PowerLaw, Vesilind
from sludgekit.tables import Column, Measurements, MissingColumnError, Source, TableError
from sludgekit.units import HOUR, KG

__all__ = [
    "TEMPLATES",
    "Analysis",
    "LawAnalysis",
    "SettlingAnalysis",
    "bod_bottle",
    "bod_profile",
    "growth_rates",
    "settling_tests",
]

TEMPLATES = DATA / "templates"

_TIME = ("time", "elapsed time", "t", "minutes", "min", "hours", "days", "day")
# Many things are measured in mg/L, so a BOD or a substrate must go by its name.
_BOD = ("BOD", "BOD5", "CBOD", "CBOD5", "BSB", "BSB5", "DBO", "DBO5")
_COD = ("COD", "soluble COD", "sCOD")
_PROFILE = {
    "time": Column((*_TIME, "travel time", "detention time", "aeration time"), "h", by_unit=True),
    "bod": Column((*_BOD, "soluble BOD", "sBOD", *_COD, "substrate", "S"), "mg/L"),
}
_BOTTLE = {
    "time": Column((*_TIME, "incubation time"), "d", by_unit=True),
    "bod": Column((*_BOD, "BODt", "BOD exerted", "oxygen used"), "mg/L"),
}
_GROWTH = {
    "substrate": Column(("substrate", "substrate concentration", "S", *_COD, *_BOD), "mg/L"),
    "rate": Column(("growth rate", "specific growth rate", "mu", "μ", "rate"), "1/d", by_unit=True),
}
_GROWTH_CONDITIONS = {
    "biomass": Column(("biomass", "X", "MLVSS", "MLSS", "VSS"), "mg/L"),
    "inhibitor": Column(("inhibitor", "I"), "mg/L"),
}
_SETTLING = {
    "mlss": Column(("MLSS", "TSS", "solids", "concentration", "X"), "mg/L", by_unit=True),
    "time": Column((*_TIME, "settling time"), "min", by_unit=True),
    "height": Column(("height", "interface height", "interface", "h"), "cm", by_unit=True),
}

# A law this far behind in AICc has under a seventh of the best one's support.
_CLEARLY_WORSE = 4
# Outside these limits a number is not of a settling test, or not in the unit that it claims.
_SLUDGE = (100, 100_000)  # g/m³
_COLUMN = (0.1, 6)  # m

_Fit = TypeVar("_Fit", bound=fitting.Fit)
_LawFit = TypeVar("_LawFit", fitting.GrowthFit, fitting.SettlingFit)


@dataclass(frozen=True, eq=False)
class Analysis(Record, Generic[_Fit]):
    """What was read, what was fitted to it, and what to beware of."""

    data: Measurements
    fit: _Fit
    warnings: tuple[str, ...]
    left_out: int = field(default=0, kw_only=True)

    _units: ClassVar = {
        "g/m³": ("mg/L", 1.0),
        "d": ("h", HOUR),
        "m/d": ("m/h", 1 / HOUR),
        "m³/g": ("L/g", 1 / KG),
    }

    def __str__(self) -> str:
        warnings = (f"Warning: {warning}" for warning in self.warnings)
        return "\n".join([str(self.data), *self._findings(), *warnings])

    def _findings(self) -> Iterator[str]:
        if self.left_out:
            yield f"Points left out, as asked: {self.left_out}."
        yield self.fit._summary(self._units)


@dataclass(frozen=True, eq=False)
class LawAnalysis(Analysis[_LawFit]):
    """A law fitted beside its rivals. `fits` holds them all, the best by AICc first."""

    fits: tuple[_LawFit, ...]

    @property
    def law(self) -> Any:
        """The fitted law, as the models take it."""
        return self.fit.law

    def _findings(self) -> Iterator[str]:
        yield from super()._findings()
        gaps = _gaps(self.fits)
        yield f"AICc above the best: {', '.join(f'{name} {gaps[name]:.1f}' for name in gaps)}."
        if len(gaps) < len(self.fits):
            yield "Laws with three constants need six points to be compared."


@dataclass(frozen=True, eq=False)
class SettlingAnalysis(LawAnalysis[fitting.SettlingFit]):
    """`zones` holds the zone velocity of each cylinder, by its concentration in g/m³."""

    zones: dict[float, fitting.ZoneFit]

    def _findings(self) -> Iterator[str]:
        yield "Zone settling velocities"
        for solids, zone in self.zones.items():
            yield f"  {_grams(solids)}  {zone.estimates['velocity'].to('m/h', 1 / HOUR)}"
        yield from super()._findings()


def bod_profile(
    source: Source | pd.DataFrame, *, skip: int = 0, **options: Any
) -> Analysis[fitting.DecayFit]:
    """First-order decay, from BOD against the time of travel along a tank.

    `skip` leaves out that many of the earliest sampling times, such as the one before the drop
    by biosorption. `.fit.initial` and `.fit.time_constant` are what `bod_decay` takes.
    """
    if skip != 0:
        _checks.count(skip=skip)
    data = tables.measurements(source, _PROFILE, **options)
    used = np.isin(data["time"], np.unique(data["time"])[skip:])
    _refuse(data, "bod", used & (data["bod"] <= 0), "is not above zero, so it has no logarithm")
    _refuse_negatives(data)
    with _explained_by(data):
        fit = fitting.first_order(data["time"][used], data["bod"][used])
    return Analysis(data, fit, fit.warnings, left_out=int(np.sum(~used)))


def bod_bottle(
    source: Source | pd.DataFrame, *, until: float | None = None, **options: Any
) -> Analysis[fitting.BottleFit]:
    """The ultimate BOD and its rate, from the oxygen used against days of incubation.

    `until` leaves out readings after that day, such as those raised by nitrification.
    `.fit.five_day` serves as the `feed` of a design on a BOD₅ basis.
    """
    if until is not None:
        _checks.positive(until=until)
    data = tables.measurements(source, _BOTTLE, **options)
    _refuse_negatives(data)
    used = data["time"] <= (until or math.inf) * (1 + 1e-9)
    with _explained_by(data):
        fit = fitting.bod_curve(data["time"][used], data["bod"][used], warn=False)
    return Analysis(data, fit, fit.warnings, left_out=int(np.sum(~used)))


def growth_rates(
    source: Source | pd.DataFrame, *, law: type[kinetics.GrowthLaw] = kinetics.Monod, **options: Any
) -> LawAnalysis[fitting.GrowthFit]:
    """A growth law, from specific growth rate against substrate. `.law` is what `cstr` takes.

    A complete column of biomass brings Contois's law into the comparison, and one of an inhibitor
    the competitive and non-competitive laws.
    """
    data, warnings = _with_optional(source, _GROWTH, _GROWTH_CONDITIONS, options)
    _refuse_negatives(data)
    series: dict[str, Any] = dict(data.values)
    with _explained_by(data, *warnings):
        fit = fitting.growth_law(**series, law=law, warn=False)
        fits = fitting.growth_laws(**series)
    return LawAnalysis(data, fit, (*warnings, *fit.warnings, *_outranked(fit, fits)), fits)


def settling_tests(
    source: Source | pd.DataFrame, *, law: type[Vesilind | PowerLaw] = Vesilind, **options: Any
) -> SettlingAnalysis:
    """A settling law, from interface height against time at three or more concentrations.

    The sheet has columns of MLSS, time and height, or one of time and one of heights for each
    MLSS. `.law` is what `clarifier`, `tower` and `sizing` take.

    >>> sludge = settling_tests(TEMPLATES / "settling_wide_synthetic.csv").law
    >>> round(sludge.v0 * HOUR, 1), round(sludge.n * KG, 2)  # made from 7 m/h and 0.42 L/g
    (6.9, 0.41)
    """
    data = tables.measurements(source, _SETTLING, wide=("mlss", "height"), **options)
    _refuse_negatives(data)
    _refuse_unlikely(data, "mlss", data["mlss"], _SLUDGE, "mg/L", "a sludge")
    tallest = np.where(data["height"] == data["height"].max(), data["height"], np.nan)
    _refuse_unlikely(data, "height", tallest, _COLUMN, "m", "the top of a settling column")

    zones, warnings = {}, []
    for solids, test in pd.DataFrame(dict(data.values)).groupby("mlss"):
        repeated = test.index[test["time"].duplicated(keep=False)]
        if repeated.size:
            raise TableError(
                f"Rows {', '.join(map(str, np.unique(data.rows[repeated])[:12]))} give more "
                f"than one height for a time at {_grams(solids)}. Delete the repeats, or give "
                "each cylinder its own measured MLSS."
            )
        try:
            zones[solids] = fitting.zone_velocity(test["time"], test["height"])
        except ValueError as error:
            warnings.append(f"The test at {_grams(solids)} was left out: {error}.")
        else:
            warnings += [f"At {_grams(solids)}: {text}" for text in zones[solids].warnings]

    with _explained_by(data, *warnings):
        if len(zones) < 3:
            raise ValueError(f"A settling law needs tests at 3 concentrations, not {len(zones)}")
        points = list(zones), [zone.velocity for zone in zones.values()]
        fit = fitting.settling_law(*points, law, warn=False)
        rival = fitting.settling_law(*points, PowerLaw if law is Vesilind else Vesilind, warn=False)
    fits = tuple(sorted([fit, rival], key=lambda fit: fit.aic))
    warnings += [*fit.warnings, *_outranked(fit, fits)]
    return SettlingAnalysis(data, fit, tuple(warnings), fits, zones)


def _with_optional(
    source: Source | pd.DataFrame,
    columns: dict[str, Column],
    optional: dict[str, Column],
    options: dict[str, Any],
) -> tuple[Measurements, list[str]]:
    """Read the columns, and each optional one that costs no rows; say why any was passed over."""
    data, warnings = tables.measurements(source, columns, **options), []
    for key, column in optional.items():
        try:
            wider = tables.measurements(source, columns | {key: column}, **options)
        except MissingColumnError:
            continue
        except TableError as error:
            warnings.append(f"The {key} was not used. {error}")
            continue
        if wider.rows.size == data.rows.size:
            columns, data = columns | {key: column}, wider
        else:
            warnings.append(f"Column {wider.headers[key]} was not used, because it has gaps.")
    return data, warnings


def _gaps(fits: tuple[_LawFit, ...]) -> dict[str, float]:
    """How far each law is behind the first, among those that there are points enough to rank."""
    best, gaps = fits[0], {}
    for fit in fits:
        if fit._regression.freedom == best._regression.freedom:  # their corrections cancel
            gaps[_name(fit)] = fit.aic - best.aic
        elif fit.aicc < math.inf:
            gaps[_name(fit)] = fit.aicc - best.aicc
    return gaps


def _outranked(fit: _LawFit, fits: tuple[_LawFit, ...]) -> Iterator[str]:
    if _gaps(fits).get(_name(fit), 0) > _CLEARLY_WORSE and fit.aicc < math.inf:
        yield f"{_name(fits[0])} fits these data clearly better than {_name(fit)}."


def _name(fit: fitting.GrowthFit | fitting.SettlingFit) -> str:
    return type(fit.law).__name__


def _grams(solids: float) -> str:
    return f"{significant(solids / KG, 3)} g/L"


def _refuse(data: Measurements, key: str, wrong: NDArray[np.bool_], cause: str) -> None:
    if wrong.any():
        row = data.rows[wrong.argmax()]
        raise TableError(f"In row {row}, column {data.headers[key]}, the value {cause}.")


def _refuse_negatives(data: Measurements) -> None:
    for key, values in data.values.items():
        _refuse(data, key, values < 0, "is negative. Correct it, or empty the cell")


def _refuse_unlikely(
    data: Measurements, key: str, values: Array, limits: tuple[float, float], unit: str, what: str
) -> None:
    low, high = limits
    cause = (
        f"was read in {data.units[key]}, which is outside the {low:,} to {high:,} {unit} of "
        f"{what}. Check it, and put the right unit in the header"
    )
    _refuse(data, key, (values < low) | (values > high), cause)


@contextmanager
def _explained_by(data: Measurements, *remarks: str) -> Iterator[None]:
    """A fit that fails for want of points should tell where they went."""
    try:
        yield
    except ValueError as error:
        message = " ".join([f"{error}.", *data.notes, *remarks])
        raise ValueError(textwrap.shorten(message, 1000)) from None
