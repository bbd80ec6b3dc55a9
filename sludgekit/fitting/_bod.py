"""BOD against time: falling along a tank, and exerted in a bottle."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from sludgekit._core import checks
from sludgekit.fitting._lines import LineFit
from sludgekit.fitting._regression import Estimate, Regression
from sludgekit.fitting._results import Fit, series

# A last reading below this share of the first is more than scatter about a level curve.
_FALLEN = 0.8


@dataclass(frozen=True, eq=False)
class DecayFit(LineFit):
    """S = S₀ exp(−t / T): a straight line of ln S against t."""

    logarithmic: ClassVar = True
    _name = "First-order decay"

    @property
    def initial(self) -> float:
        """S₀, the line's value at t = 0, g/m³."""
        return float(self.predict(0))

    @property
    def rate(self) -> float:
        """1 / T, 1/d; negative for a series that rises."""
        return -self.slope

    @property
    def decays(self) -> bool:
        return self.rate > 0

    @property
    def time_constant(self) -> float:
        """T, d; infinite for a series that does not decay."""
        return _time_constant(self.rate)

    def _estimates(self) -> dict[str, Estimate]:
        rate = self._regression.estimate(1).to("1/d", -1)
        time, low, high = map(_time_constant, (rate.value, rate.high, rate.low))
        error = rate.standard_error * time**2 if self.decays else math.inf
        return {
            "initial": self._antilog(0, "g/m³"),
            "time_constant": Estimate(time, low, high, error, "d"),
            "rate": rate,
        }

    def _cautions(self) -> Iterator[str]:
        if not self.decays:
            yield "The series does not decay: it is level or rises, and has no time constant."
            return
        yield from self._undetermined("time_constant", "Take more samples, over a longer time.")
        yield from self._undetermined("initial", "Take more samples near time zero.")


def first_order(times: ArrayLike, bod: ArrayLike) -> DecayFit:
    """Fit S = S₀ exp(−t / T) by least squares on ln S, as Pan (1980) did.

    Times are in days and the BOD (or any concentration) in g/m³. Taking logarithms treats the
    error of each sample as a percentage of it.

    >>> fit = first_order([0.0, 0.1, 0.2, 0.3], [100, 61, 36, 22])
    >>> round(fit.initial), round(fit.time_constant, 3)
    (100, 0.197)
    >>> first_order([0.0, 0.1, 0.2], [20, 22, 25]).decays
    False
    """
    times, bod = series(2, times=times, bod=bod)
    checks.positive(bod=bod)
    return DecayFit(Regression.line(times, np.log(bod)))


def _time_constant(rate: float) -> float:
    return 1 / rate if rate > 0 else math.inf


@dataclass(frozen=True, eq=False)
class BottleFit(Fit):
    """BOD_t = L (1 − exp(−k t))."""

    _title = "BOD curve"

    @property
    def ultimate(self) -> float:
        """L, g/m³."""
        return math.exp(self._regression.coefficients[0])

    @property
    def rate(self) -> float:
        """k, to base e, 1/d."""
        return math.exp(self._regression.coefficients[1])

    @property
    def five_day(self) -> float:
        """BOD₅ read from the curve, g/m³."""
        return float(self.predict(5))

    def _estimates(self) -> dict[str, Estimate]:
        return {"ultimate": self._antilog(0, "g/m³"), "rate": self._antilog(1, "1/d")}

    def _cautions(self) -> Iterator[str]:
        if self.y[self.x.argmax()] < _FALLEN * self.y[self.x.argmin()]:
            yield "The readings fall with time. Give the oxygen used, not the oxygen left."
        yield from self._undetermined("ultimate", "Read the bottles until the curve levels off.")
        yield from self._undetermined("rate", "Read the bottles before and after the curve bends.")


def bod_curve(days: ArrayLike, bod: ArrayLike, *, warn: bool = True) -> BottleFit:
    """Fit BOD_t = L (1 − exp(−k t)) to the oxygen used, g/m³, after so many days in a bottle.

    No starting values are needed. With `warn=False`, a parameter that the data cannot determine
    is told only in `.cautions`, and not by a `FitWarning` as well.

    >>> fit = bod_curve([1, 2, 3, 5, 7, 10], [109, 149, 149, 191, 213, 224])  # NIST's BoxBOD
    >>> round(fit.ultimate, 2), round(fit.rate, 4)
    (213.81, 0.5472)
    """
    days, bod = series(2, days=days, bod=bod)
    checks.non_negative(days=days, bod=bod)
    if not bod[days > 0].any():
        raise ValueError("bod must rise above zero after day 0")
    typical = [bod.max(), 1 / np.median(days[days > 0])]
    fit = BottleFit(Regression.curve(lambda p, t: -p[0] * np.expm1(-p[1] * t), days, bod, typical))
    return fit._warned(warn)
