"""A logger's traces: oxygen rising in clean water or falling in sludge, and a pulse of tracer."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal

import numpy as np
from scipy.ndimage import median_filter

from sludgekit import fitting, transfer
from sludgekit._core import checks
from sludgekit._core.arrays import Array
from sludgekit._core.quantities import significant, unit_of
from sludgekit._core.spellings import alike
from sludgekit.analyses import _pulse
from sludgekit.analyses._reading import TIME, Flags, Reading, Table
from sludgekit.analyses._results import Analysis, AnyFit
from sludgekit.fitting import Estimate
from sludgekit.tables import Column, TableError
from sludgekit.units import MINUTE, SECOND

_TIME = Column((*TIME, "seconds", "timestamp", "date time", "clock"), "s", by_unit=True)
_OXYGEN = ("dissolved oxygen", "DO", "DO probe", "oxygen", "O2", "Oxy", "ODO", "LDO", "RDO", "C")
_SATURATION = ("saturation", "sat", "pO2")
_TRACER = ("tracer", "dye", "concentration", "conc", "conductivity", "cond", "EC", "absorbance")
_SIGNAL = ("fluorescence", "rhodamine", "salt", "signal", "voltage", "SpCond", "C")
_OUTLET = ("outlet", "effluent", "out", "specific", "wt")  # as in Rhodamine WT
_TEMPERATURE = re.compile(r"(?i)^(?:water.)?(?:temp|T\b).*?(?<![a-z])(?:deg)?([CF])\b")
_OXYGEN_COLUMNS = (
    Column(_OXYGEN, "mg/L", by_unit=True, most=50),
    Column((*_OXYGEN, *_SATURATION), "%", fillers=("air", *_SATURATION), most=5),
    Column(_OXYGEN, "µmol/L"),
)
_DOUBT = 0.05  # of a saturation that is held
_IN_AIR = 0.2095  # oxygen's share, by volume
_MOLAR_MASS = 32.0
_SHOWN = {"g/m³": "mg/L", "d": "min", "1/d": "1/h", "g/m³/d": "mg/L/h", "g/g/d": "mg O₂/g VSS/h"}


@dataclass(frozen=True, eq=False)
class TraceAnalysis(Analysis[AnyFit]):
    """`derived` holds what follows from the fit, by name, each with its interval."""

    derived: Mapping[str, Estimate]

    _units: ClassVar = _SHOWN

    def _findings(self) -> Iterator[str]:
        yield from super()._findings()
        for name, each in self.derived.items():
            yield f"  {name}  {each._in(self._units)}"
        if moments := getattr(self.fit, "moments", None):
            mean, tanks, peclet = (significant(x, 3) for x in (moments[0] / MINUTE, *moments[1:]))
            yield f"By moments: mean_time {mean} min, tanks {tanks}, peclet {peclet}."


def aeration_test(
    source: Table,
    temperature: float | None = None,
    *,
    saturation: float | Literal["fit"] | None = None,
    above: float | None = 1.0,
    doubt: float = _DOUBT,
    **options: Any,
) -> TraceAnalysis[fitting.AerationFit]:
    """K_La from a clean-water test: `.fit.kla`, 1/d, and `.derived["kla_20"]` at 20 °C.

    The largest rise is fitted, from where it passes `above`, g/m³; None takes every reading.
    `saturation` is a value to hold, g/m³, or "fit". By default it is fitted if the readings level
    off, and is otherwise held at that of the `temperature`, °C, at sea level. K_La's interval
    allows for a held saturation being wrong by the fraction `doubt`.
    """
    reading = _trace(source, options, "oxygen", *_OXYGEN_COLUMNS)
    temperature = _temperature(reading, temperature, default=20.0)
    usual = float(transfer.saturation(temperature))
    held = usual if saturation is None or saturation == "fit" else saturation
    checks.positive(saturation=held)
    if saturation == "fit" and doubt != _DOUBT:
        reading.idle("doubt=", "the saturation is fitted")
    times, oxygen = reading.data["time"], _oxygen(reading, held)
    if above is None:
        used = np.ones(times.size, dtype=bool)
        reading.chose("Every reading was fitted.", "above=")
    else:
        checks.non_negative(above=above)
        used = _stretch(
            reading,
            lambda readings: _largest_rise(readings, above),
            lambda part: fitting.reaeration(times[part], oxygen[part], held).kla,
            f"rise from {above:g} mg/L",
        )
    points = times[used], oxygen[used]
    with reading.fitting(f"The rising stretch holds {used.sum()} of the readings."):
        free = fitting.reaeration(*points) if used.sum() > 3 or saturation == "fit" else None
        if free and (saturation == "fit" or (saturation is None and not free.cautions)):
            fit, how = free, "fitted"
        else:
            fit = fitting.reaeration(*points, held, doubt=doubt)
            how = f"held at {held:.2f} mg/L, give or take {100 * doubt:g}%"
    own = free.estimates["saturation"] if free else None
    if own and fit is not free and not own.low / 1.02 < held < 1.02 * own.high:
        reading.cautions.append(
            f"The saturation is {how}, but these readings point to {own.to('mg/L', 1)}. "
            "Check the probe and the temperature, or aerate until the curve levels off."
        )
    if np.ptp(fit.fitted) < 1:
        reading.cautions.append("The oxygen rose by under 1 mg/L, too little to determine kla.")
    at_20 = fit.estimates["kla"].to("1/d", 1 / float(transfer.kla_at_20(1, temperature)))
    reading.chose(f"The saturation was {how}.", "saturation=" + ", doubt=" * (fit is not free))
    reading.fitted(fit, used, "time", "oxygen")
    reading.expect("kla", fit.kla, 0.1, 200, "1/h")
    return reading.result(TraceAnalysis, fit=fit, derived={"kla_20": at_20})


def uptake_test(
    source: Table,
    mlvss: float | None = None,
    *,
    above: float = 2.0,
    temperature: float | None = None,
    **options: Any,
) -> TraceAnalysis[fitting.UptakeFit]:
    """The oxygen uptake rate, `.fit.our`, g/m³/d, from the largest fall down to `above`, g/m³.

    Given the `mlvss`, g/m³, `.derived["sour"]` is the specific rate, g O₂/g VSS/d. Readings in
    per cent are of saturation at sea level, at the `temperature`, °C, which may be a column.
    """
    checks.non_negative(above=above)
    reading, saturation, derived = _trace(source, options, "oxygen", *_OXYGEN_COLUMNS), np.nan, {}
    if alike(reading.data.units["oxygen"], "%"):
        saturation = float(transfer.saturation(_temperature(reading, temperature)))
    times, oxygen = reading.data["time"], _oxygen(reading, saturation)
    if temperature is not None and np.isnan(saturation):
        reading.idle("temperature=", "the oxygen is not in per cent")

    def fall(readings: Array) -> Flags:
        falling = _largest_rise(-readings)
        has_passed = np.logical_or.accumulate(falling & (median_filter(readings, 3) < above))
        return falling & ~has_passed

    def line(part: Flags) -> fitting.UptakeFit:
        return fitting.oxygen_uptake(times[part], oxygen[part])

    used = _stretch(reading, fall, lambda part: line(part).our, f"fall to {above:g} mg/L")
    with reading.fitting(f"The fall to {above:g} mg/L holds {used.sum()} of the readings."):
        fit = line(used)
    reading.fitted(fit, used, "time", "oxygen")
    reading.expect("uptake rate", fit.our, 0.3, 400, "mg/L/h")
    if mlvss is not None:
        checks.between(20, 100_000, mlvss=mlvss)
        derived["sour"] = fit.estimates["our"].to("g/g/d", mlvss)
        reading.chose(f"The MLVSS is {mlvss:,g} mg/L.", "mlvss=")
        reading.expect("specific rate", fit.our / mlvss, 0.3, 150, "mg/g/h")
    if np.ptp(fit.fitted) < 1:
        reading.cautions.append("The oxygen fell by under 1 mg/L, which may be the probe's drift.")
    return reading.result(TraceAnalysis, fit=fit, derived=derived)


def tracer_test(
    source: Table,
    *,
    hrt: float | None = None,
    start: float | None = None,
    baseline: float | None = None,
    shape: Literal["tanks", "dispersion"] | None = None,
    **options: Any,
) -> TraceAnalysis[fitting.TracerFit]:
    """Mixing from a pulse: `.fit.tanks`, `.fit.mean_time` (d), `.fit.peclet` and `.fit.moments`.

    `start` is the time of the pulse, d; by default, that of the remark nearest to the rise. The
    `baseline` is by default the median of the last steady readings before it, or else is fitted.
    Given `hrt`, V/Q in days, `.derived["dead_volume"]` is 1 − mean_time / hrt, in per cent.
    `shape` is as for `fitting.tracer_pulse`.
    """
    column = Column((*_TRACER, *_SIGNAL), "mg/L", by_unit=True, any_unit=True, fillers=_OUTLET)
    reading = _trace(source, options, "tracer", column)
    start = reading.number("start", start, "Time of the pulse (min)", MINUTE)
    start, how, is_sure = _pulse.find_start(reading) if start is None else (start, "as given", True)
    checks.finite(start=start)
    reading.chose(entry := f"The pulse entered at {start / MINUTE:.2f} min, {how}.", "start=")
    reading.keep(..., time=reading.data["time"] - start)
    baseline = reading.number("baseline", baseline, "Baseline")
    used = reading.data["time"] > 1e-3 * SECOND  # at the pulse itself, one tank's curve jumps
    with reading.fitting(entry):
        fit = _pulse.fit_pulse(reading, used, baseline, shape)
    if not is_sure:
        _pulse.check_lead_in(reading, fit, start)
    reading.chose(f"The curve is that of {fit.shape}.", "shape=")
    reading.fitted(fit, used, "time", "tracer")
    derived = {}
    if hrt is not None:
        checks.positive(hrt=hrt)
        live = fit.estimates["mean_time"].to("%", hrt / 100)
        dead = replace(live, value=100 - live.value, low=100 - live.high, high=100 - live.low)
        derived["dead_volume"] = dead
        if not -1 < dead.high < 95:
            reading.cautions.append("The mean time is at odds with V/Q. Check the flow and volume.")
        reading.chose(f"V/Q is {hrt / MINUTE:,.4g} min.", "hrt=")
    return reading.result(TraceAnalysis, fit=fit, derived=derived)


def _trace(source: Any, options: dict[str, Any], key: str, *columns: Column) -> Reading:
    reading = Reading(source, [{"time": _TIME, key: column} for column in columns], options)
    if reading.data.rows.size < 4:
        dropped = reading.data.cautions[:5]
        raise TableError(" ".join(["A trace needs four readings or more.", *dropped]))
    reading.put_in_order()
    return reading


def _temperature(reading: Reading, given: Any, default: float | None = None) -> float:
    """The water's temperature, °C: as it was given, or else as it was logged."""
    given, whence = reading.number("temperature", given, "Temperature (°C)"), ""
    logged = (_TEMPERATURE.match(h) for h in reading.unused if reading.sheet.has_numbers(h))
    if given is None and (match := next(filter(None, logged), None)):
        reading.settled.append(header := match.string)
        median, whence = np.nanmedian(reading.sheet.numbers(header, most=212)), f', by "{header}"'
        given = round(float(unit_of(f"°{match[1].upper()}").value(median)), 1)
    elif given is None and default is None:
        raise reading.question("Oxygen in per cent needs the water's temperature=, in °C.")
    elif given is None:
        given = default
        reading.cautions.append(f"No temperature was given, so {given:g} °C is assumed.")
    checks.kind(float, temperature=given)
    reading.chose(f"The water was at {given:g} °C{whence}.", "temperature=")
    return float(given)


def _oxygen(reading: Reading, saturation: float) -> Array:
    """The readings in g/m³. Per cent is of the `saturation`, or else is oxygen's share of a gas."""
    data = reading.data
    oxygen, unit, header = data["oxygen"], data.units["oxygen"], data.headers["oxygen"]
    if alike(unit, "%"):
        is_of_gas = bool(re.search("(?i)o[2₂]|vol|v/v", unit))
        is_of_air = re.search(r"(?i)sat|air|local|a\.?s\b", f"{unit} {header}")
        option = 'use={"oxygen": ("header", "% O2")}, or "% air"'
        if not (is_of_gas or is_of_air) and oxygen.max() < 1.1 * _IN_AIR:
            raise reading.question(
                f"No reading is much over 21%, so {header} may be per cent of oxygen, "
                f"or of air saturation. Give {option}."
            )
        full = _IN_AIR if is_of_gas else 1
        reading.chose(f"{100 * full:g}% is saturation, {saturation:.2f} mg/L.", option)
        oxygen = oxygen / full * saturation
    elif alike(unit, "mol/L"):
        oxygen = oxygen * _MOLAR_MASS
    reading.keep(..., oxygen=oxygen)
    reading.refuse_unlikely("oxygen", oxygen, (-1, 50), "mg/L", "dissolved oxygen")
    return oxygen


def _stretch(
    reading: Reading, find: Callable[[Array], Flags], rate: Callable[[Flags], float], name: str
) -> Flags:
    """What to fit. Another stretch nearly as large, but with another `rate`, is a question."""
    oxygen, rows = reading.data["oxygen"], reading.data.rows
    if not (used := find(oxygen)).any():
        return used
    span = f"{rows[used].min()} to {rows[used].max()}"
    for side in (np.cumsum(used) == 0, np.cumsum(used[::-1])[::-1] == 0):
        other = side.copy()
        other[side] = side.any() and find(oxygen[side])
        sizes = [np.ptp(oxygen[part]) if part.sum() > 3 else 0 for part in (used, other)]
        if sizes[1] > 0.6 * sizes[0] > 0.6 and abs(rate(other) / rate(used) - 1) > 0.1:
            raise reading.question(
                f"There is a {name} in rows {span}, and one at another rate in rows "
                f"{rows[other].min()} to {rows[other].max()}. Pick one, with rows=(first, last)."
            )
    reading.chose(f"Rows {span} were fitted: the largest {name}.", "above=, rows=")
    return used


def _largest_rise(values: Array, above: float = -np.inf) -> Flags:
    """The largest rise and its plateau, once past `above` and a tenth of the way."""
    smooth = median_filter(values, 3)  # so that one bubble on the probe is not the top
    gain = smooth - np.minimum.accumulate(smooth)
    place, top, rise = np.arange(values.size), gain.argmax(), gain.max()
    first = place[(place <= top) & (smooth <= max(above, smooth[top] - 0.9 * rise))].max()
    highest = np.maximum.accumulate(np.where(place < first, -np.inf, smooth))
    unbroken = np.cumsum(smooth < highest - rise / 2) == 0
    last = place[unbroken & (smooth >= highest[unbroken].max() - rise / 10)].max()
    return (place > first) & (place <= last)
