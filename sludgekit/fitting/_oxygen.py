"""Dissolved oxygen against time: rising in clean water, and falling in sludge."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from sludgekit._core import checks
from sludgekit._core.arrays import Array
from sludgekit.fitting._regression import Estimate
from sludgekit.fitting._results import Fit, in_order
from sludgekit.fitting._serial import SerialRegression

# A trace is bent if one half of it falls at less than this share of the other's rate.
_STRAIGHT = 0.75


@dataclass(frozen=True, eq=False)
class AerationFit(Fit):
    """C = C_s − (C_s − C₀) exp(−K_La t). `saturation` is C_s, g/m³, whether held or fitted."""

    saturation: float

    _title = "Reaeration"

    @property
    def kla(self) -> float:
        """K_La at the temperature of the test, 1/d."""
        return math.exp(self._regression.coefficients[1])

    def _estimates(self) -> dict[str, Estimate]:
        units = [("kla", "1/d"), ("saturation", "g/m³")][: self._regression.coefficients.size - 1]
        return {name: self._antilog(i, unit) for i, (name, unit) in enumerate(units, start=1)}

    def _cautions(self) -> Iterator[str]:
        for name in self.estimates:
            yield from self._undetermined(name, "Aerate until the curve levels off.")
        if "saturation" in self.estimates and self.fitted[-1] < 0.9 * self.saturation:
            yield "The readings stop short of 90% of the fitted saturation, so do not trust it."


def reaeration(
    times: ArrayLike, oxygen: ArrayLike, saturation: float | None = None, *, doubt: float = 0.05
) -> AerationFit:
    """Fit K_La to all of the rising `oxygen`, g/m³, and the `saturation` too unless it is given.

    K_La's interval allows for a given saturation being wrong by the fraction `doubt`, either way.
    """
    times, oxygen = in_order(3 if saturation is None else 2, times, oxygen=oxygen)
    if oxygen[-1] <= max(oxygen.min(), 0):
        raise ValueError("oxygen must rise with time")
    checks.between(0, 0.5, doubt=doubt)
    checks.kind(float, doubt=doubt)

    def fit(held: float | None) -> SerialRegression:
        def law(p: Array, t: Array) -> Array:
            return (held or p[2]) - p[0] * np.exp(-p[1] * (t - times[0]))

        typical = [oxygen.max(), 2 / np.ptp(times), *([] if held else [1.2 * oxygen.max()])]
        return SerialRegression.curve(law, times, oxygen, typical)

    if saturation is None:
        curve = fit(None)
        return AerationFit(curve, math.exp(curve.coefficients[2]))
    checks.positive(saturation=saturation)
    checks.kind(float, saturation=saturation)
    refits = fit(saturation * (1 - doubt)), fit(saturation * (1 + doubt))
    return AerationFit(replace(fit(saturation), refits=refits), saturation)


@dataclass(frozen=True, eq=False)
class UptakeFit(Fit):
    """A straight line through falling oxygen."""

    _title = "Oxygen uptake"

    @property
    def our(self) -> float:
        """The oxygen uptake rate, g/m³/d."""
        return -float(self._regression.coefficients[1])

    def _estimates(self) -> dict[str, Estimate]:
        return {"our": self._regression.estimate(1).to("g/m³/d", -1)}

    def _cautions(self) -> Iterator[str]:
        yield from self._undetermined("our", "Let the oxygen fall further.")
        halves = self.x <= self.x.mean(), self.x >= self.x.mean()
        if all(np.ptp(self.x[half]) for half in halves):
            rates = [-np.polyfit(self.x[half], self.y[half], 1)[0] for half in halves]
            if min(rates) < _STRAIGHT * max(rates):
                yield "The trace is not straight, so no one rate describes it."


def oxygen_uptake(times: ArrayLike, oxygen: ArrayLike) -> UptakeFit:
    """Fit one rate to all of the falling `oxygen`, g/m³, at `times` in days."""
    fit = UptakeFit(SerialRegression.line(*in_order(2, times, oxygen=oxygen)))
    if fit.our <= 0:
        raise ValueError("oxygen must fall with time")
    return fit
