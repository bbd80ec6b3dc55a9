"""A pulse of tracer at a tank's outlet, described by stirred tanks in series or by dispersion."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import trapezoid
from scipy.ndimage import median_filter

from sludgekit._core import checks
from sludgekit._core.arrays import Array, as_array
from sludgekit.fitting._mixing import closed_vessel, peclet_for, tanks_for, tanks_in_series
from sludgekit.fitting._regression import Estimate
from sludgekit.fitting._results import Fit, in_order
from sludgekit.fitting._serial import SerialRegression

_MISFIT = 0.1  # of the peak, as the scatter about the curve
_UNFINISHED = 0.05  # of the peak, at the last reading
# Two accounts of a pulse agree if their mean times and Peclet numbers are within these shares.
_SAME_MEAN, _SAME_PECLET = 0.025, 0.08

Shape = Literal["tanks", "dispersion"]
_CURVES = {"tanks": tanks_in_series, "dispersion": closed_vessel}
_TITLES = {"tanks": "Tanks in series", "dispersion": "Dispersion in a closed vessel"}


class Moments(NamedTuple):
    """The mean time, d, and N = mean² / variance, of the readings themselves; and N's Pe."""

    mean_time: float
    tanks: float
    peclet: float


@dataclass(frozen=True, eq=False)
class TracerFit(Fit):
    """The `baseline` plus a pulse whose `shape` is that of "tanks" in series, or of "dispersion".

    N and Pe are those that spread a pulse equally, whichever of the two was fitted.
    """

    _regression: SerialRegression = field(repr=False)
    baseline: float
    shape: Shape = "tanks"
    _rival: "TracerFit | None" = field(default=None, repr=False)  # if the readings allow it too

    @property
    def mean_time(self) -> float:
        """t̄, d."""
        return math.exp(self._regression.coefficients[1])

    @property
    def tanks(self) -> float:
        """N, which need not be whole."""
        spread = math.exp(self._regression.coefficients[2])
        return spread if self.shape == "tanks" else tanks_for(spread)

    @property
    def peclet(self) -> float:
        """Pe of a closed vessel."""
        return peclet_for(self.tanks)

    @property
    def moments(self) -> Moments | None:
        """By the trapezium rule. None if noise about the baseline leaves no positive variance."""
        return _moments(self.x, self.y - self.baseline)

    @property
    def _title(self) -> str:
        return _TITLES[self.shape]

    def _estimates(self) -> dict[str, Estimate]:
        own = self._antilog(2, "")
        convert = peclet_for if self.shape == "tanks" else tanks_for
        value, low, high = map(convert, (own.value, own.low, own.high))
        other = Estimate(value, low, high, (high - low) / 4)
        tanks, peclet = (own, other) if self.shape == "tanks" else (other, own)
        found = {"mean_time": self._antilog(1, "d"), "tanks": tanks, "peclet": peclet}
        # A mean time that the log spans is no accident of the search, however wide its interval.
        return {k: replace(each, _firm=self.mean_time < self.x[-1]) for k, each in found.items()}

    def _cautions(self) -> Iterator[str]:
        for name in ("mean_time", "tanks"):
            yield from self._undetermined(name, "Read the rise, the peak and the whole tail.")
        peak = self.y.max() - self.baseline
        if self.scatter > _MISFIT * peak:
            yield "The curve fits badly. Check the start, and look for a short circuit."
        if self.y[-1] - self.baseline > _UNFINISHED * peak:
            yield "The readings stop before the tracer has left, so the moments are too small."
        # The curve's moments are taken at the same times, so that a short log is no disagreement.
        curve = _moments(self.x, self.fitted - self.baseline)
        differ = curve and not (self.moments and _agree(curve, self.moments))
        if differ and not self._regression.leaves_only_noise(self.x / (self.x + self.mean_time)):
            yield (
                "The moments disagree with the fit, so doubt its Peclet number and any dead "
                "volume. Either the tank has another shape of curve, or the baseline has drifted."
            )
        if (rival := self._rival) and not _agree(self, rival):
            yield (
                f"The readings also allow {rival._title.lower()}, which changes the mean time by "
                f"{rival.mean_time / self.mean_time - 1:+.0%} and makes peclet {rival.peclet:.3g}."
            )


def tracer_pulse(
    times: ArrayLike,
    tracer: ArrayLike,
    baseline: ArrayLike | None = None,
    *,
    shape: Shape | None = None,
) -> TracerFit:
    """Fit a pulse to the `tracer`, in any unit, at `times` in days since it went in.

    The `baseline` is the reading with no tracer. One number is taken as exact. Of a series, the
    median is held, and the intervals allow for its error. With none, it is fitted. Unless it is
    given, the `shape` is "tanks", or "dispersion" if that fits clearly better. A reading at time
    zero is left out, as one tank's curve jumps there.
    """
    times, tracer = in_order(1, times, tracer=tracer)
    checks.non_negative(times=times)
    times, tracer = in_order(3 + (baseline is None), times[times > 0], tracer=tracer[times > 0])
    if shape not in (None, *_CURVES):
        raise ValueError(f'shape must be "tanks" or "dispersion", not {shape!r}')
    if baseline is not None:
        checks.finite(baseline=baseline)
        if not np.size(baseline):
            raise ValueError("baseline must hold a reading, or be None to have it fitted")
    held = None if baseline is None else float(np.median(as_array(baseline)))
    fit = _fit(times, tracer, held, shape or "tanks")
    if shape is None:
        rival = _fit(times, tracer, held, "dispersion")
        if fit._regression.squares > rival._regression.tolerable_squares:
            fit = rival
        elif rival._regression.squares <= fit._regression.tolerable_squares:
            fit = replace(fit, _rival=rival)
    return fit if baseline is None or np.size(baseline) == 1 else _doubting(fit, as_array(baseline))


def _doubting(fit: TracerFit, before: Array) -> TracerFit:
    """The fit, allowing for the error of a baseline that is the median of the readings `before`."""
    error = math.sqrt(math.pi / 2 * before.var(ddof=1) / before.size)
    # Errors that wander together do not average out. The tail shows how far such a median strays.
    medians = median_filter(fit.residuals, min(before.size, fit.x.size))[fit.x.size // 2 :]
    margin = 2 * max(error, math.sqrt(np.mean(medians**2)))
    refits = (_fit(fit.x, fit.y + step, fit.baseline, fit.shape) for step in (-margin, margin))
    curve = replace(fit._regression, refits=tuple(each._regression for each in refits))
    return replace(fit, _regression=curve)


def _fit(times: Array, tracer: Array, baseline: float | None, shape: Shape) -> TracerFit:
    floor = tracer.min() if baseline is None else baseline
    above = np.maximum(tracer - floor, 0)
    if (area := trapezoid(above, times)) <= 0:
        raise ValueError("tracer must rise above its baseline")

    def level(p: Array) -> float:
        return floor + (above.max() * math.log(p[3]) if baseline is None else 0)

    def law(p: Array, t: Array) -> Array:
        return level(p) + p[0] / p[1] * _CURVES[shape](t / p[1], p[2])

    mean = trapezoid(times * above, times) / area
    # A peak's height tells its width, and is less swayed than the variance by a noisy tail.
    tanks = max(math.pi * (above.max() * mean / area) ** 2, 1)
    typical = [area, mean, tanks, *[1] * (baseline is None)]
    curve = SerialRegression.curve(law, times, tracer, typical)
    return TracerFit(curve, float(level(np.exp(curve.coefficients))), shape)


def _moments(times: Array, above: Array) -> Moments | None:
    area, first, second = (float(trapezoid(times**k * above, times)) for k in range(3))
    if min(area, first, area * second - first**2) <= 0:
        return None
    tanks = first**2 / (area * second - first**2)
    return Moments(first / area, tanks, peclet_for(tanks))


def _agree(one: TracerFit | Moments, other: TracerFit | Moments) -> bool:
    same_mean = math.isclose(one.mean_time, other.mean_time, rel_tol=_SAME_MEAN)
    return same_mean and math.isclose(one.peclet, other.peclet, rel_tol=_SAME_PECLET, abs_tol=0.05)
