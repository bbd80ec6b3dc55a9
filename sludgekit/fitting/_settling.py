"""Batch settling tests: from the interface to a zone velocity, and from velocities to a law."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from sludgekit._core import checks
from sludgekit._core.arrays import Array
from sludgekit.fitting._lines import LineFit
from sludgekit.fitting._regression import CONFIDENCE, Estimate, Regression
from sludgekit.fitting._results import in_order, series
from sludgekit.settling import PowerLaw, Vesilind

# A stretch must hold this share of the whole fall, or one misread height would be the steepest.
_LEAST_FALL = 0.25
_LEAST_READINGS = 3
# A stretch is bent if one half of it falls at less than this share of the other's speed.
_STRAIGHT = 0.7
# A test whose every reading is within this share of its fall from one line has no lag or packing.
_ALL_STRAIGHT = 0.01
# A stretch with this share of the steepest one's speed might have won, by luck. However many do,
# they overlap, and count for no more than this many separate chances.
_NEARLY_AS_STEEP = 0.85
_MOST_RIVALS = 7


@dataclass(frozen=True, eq=False)
class ZoneFit(LineFit):
    """A line through the straight stretch of a settling curve.

    `x` and `y` are the readings of that stretch; `times` and `heights` are the whole test.
    """

    times: Array = field(repr=False)
    heights: Array = field(repr=False)
    _rivals: int = field(default=1, repr=False)  # the stretches from which this one was chosen

    _title = "Zone settling"

    @property
    def velocity(self) -> float:
        """The zone settling velocity, m/d."""
        return -self.slope

    def _estimates(self) -> dict[str, Estimate]:
        # The steepest of several stretches is too steep more often than it is too gentle. So the
        # chance of a miss is shared between the upper limit and each rival's lower limit.
        estimate = self._regression.estimate(1).to("m/d", -1)
        student = -stdtrit(self._regression.freedom, (1 - CONFIDENCE) / (1 + self._rivals))
        low = estimate.value - float(student) * estimate.standard_error
        return {"velocity": replace(estimate, low=low)}

    def _cautions(self) -> Iterator[str]:
        ends = [0, self.x.size // 2, -1]
        speeds = -np.diff(self.y[ends]) / np.diff(self.x[ends])
        if speeds.min() < _STRAIGHT * speeds.max():
            yield "The stretch is not straight: a height is misread, or the readings are too few."
        yield from self._undetermined("velocity", "Read the interface more often.")


def zone_velocity(
    times: ArrayLike, heights: ArrayLike, *, between: tuple[float, float] | None = None
) -> ZoneFit:
    """The steady speed of the interface, from its heights, m, at times, d, in one cylinder.

    The interface lingers while flocs form, falls steadily, then slows as they pack. The steady
    part is taken as the steepest run of three or more readings that holds a quarter of the whole
    fall, and its interval allows for that choice. A test that is straight throughout is used whole.
    To choose the stretch yourself, give its first and last time as `between`.

    >>> minutes = np.array([0, 1, 2, 3, 4, 5, 10, 30])
    >>> heights = [1.0, 0.99, 0.94, 0.89, 0.84, 0.79, 0.62, 0.45]
    >>> round(zone_velocity(minutes / 1440, heights).velocity / 24, 2)  # m/h
    3.0
    """
    times, heights = in_order(2, times, heights=heights)
    checks.non_negative(times=times, heights=heights)
    if not np.diff(times).all():
        raise ValueError("times must all differ: one cylinder has one height at a time")
    if heights[-1] >= heights[0]:
        raise ValueError("heights must fall with time: measure the interface up from the floor")
    rivals = 1
    if between is None:
        between, rivals = _steepest_stretch(times, heights)
    if (ends := checks.numbers(between)) is None or ends.shape != (2,):
        raise ValueError(f"between must be a first and a last time, not {between!r}")
    slack = 1e-9 * times[-1]  # 5 / 1440 and 5 * MINUTE may differ in their last digit
    chosen = (times >= ends[0] - slack) & (times <= ends[1] + slack)
    if chosen.sum() < _LEAST_READINGS:
        raise ValueError(f"between must hold {_LEAST_READINGS} readings or more; it is in days")
    line = Regression.line(*series(2, times=times[chosen], heights=heights[chosen]))
    fit = ZoneFit(line, times, heights, rivals)
    if fit.velocity <= 0:
        raise ValueError("heights must fall over the chosen stretch")
    return fit


def _steepest_stretch(times: Array, heights: Array) -> tuple[tuple[float, float], int]:
    """Its first and last time, and how many stretches were in the running."""
    fall = heights[0] - np.minimum.accumulate(heights)
    if np.abs(Regression.line(times, heights).residuals).max() <= _ALL_STRAIGHT * fall[-1]:
        return (times[0], times[-1]), 1
    first = np.arange(times.size)
    far_enough = np.searchsorted(fall, fall + _LEAST_FALL * fall[-1] * (1 - 1e-9))
    last = np.maximum(far_enough, first + _LEAST_READINGS - 1)
    first, last = first[last < times.size], last[last < times.size]
    speed = (heights[first] - heights[last]) / (times[last] - times[first])
    # Rounded readings often tie. The earliest wins, whatever unit the sheet was written in.
    best = np.argmax(speed >= speed.max() - 1e-9 * abs(speed.max()))
    rivals = np.count_nonzero(speed >= _NEARLY_AS_STEEP * speed[best])
    return (times[first[best]], times[last[best]]), min(int(rivals), _MOST_RIVALS)


@dataclass(frozen=True, eq=False)
class SettlingFit(LineFit):
    """A settling law fitted to zone velocities. `law` goes straight into `clarifier`."""

    law: Vesilind | PowerLaw

    logarithmic: ClassVar = True

    @property
    def x(self) -> Array:
        return np.exp(super().x) if isinstance(self.law, PowerLaw) else super().x

    @property
    def _title(self) -> str:
        return f"{type(self.law).__name__} settling"

    def _abscissa(self, x: ArrayLike) -> Array:
        if isinstance(self.law, Vesilind):
            return super()._abscissa(x)
        checks.positive(x=x)
        return np.log(x)

    def _estimates(self) -> dict[str, Estimate]:
        slope = self._regression.estimate(1)
        if isinstance(self.law, Vesilind):
            return {"v0": self._antilog(0, "m/d"), "n": slope.to("m³/g", -1)}
        return {"coefficient": self._antilog(0, "m/d"), "exponent": slope}

    def _cautions(self) -> Iterator[str]:
        # The power law's coefficient is the velocity at 1 g/m³: always vague, and harmlessly so.
        for name in ("v0", "n") if isinstance(self.law, Vesilind) else ("exponent",):
            yield from self._undetermined(name, "Test more concentrations, over a wider range.")
        if isinstance(self.law, PowerLaw) and self.law.exponent >= -1:
            yield "An exponent above −1 leaves no limiting flux. Test thicker sludge."


def settling_law(
    concentration: ArrayLike,
    velocity: ArrayLike,
    law: type[Vesilind | PowerLaw] = Vesilind,
    *,
    warn: bool = True,
) -> SettlingFit:
    """Fit v_s = v₀ exp(−n X) or v_s = k₃ X^k₄ to zone velocities, m/d, at solids X, g/m³.

    Both are straight lines in ln v_s, so their `aicc` can be compared. `warn` is as in `bod_curve`.

    >>> sludge = settling_law([2000, 3000, 4000, 6000], [90, 60, 41, 18]).law
    >>> round(sludge.v0), round(sludge.n * 1000, 2)
    (201, 0.4)
    """
    if law not in (Vesilind, PowerLaw):
        raise ValueError(f"law must be settling.Vesilind or settling.PowerLaw, not {law!r}")
    solids, velocity = series(2, concentration=concentration, velocity=velocity)
    checks.positive(concentration=solids, velocity=velocity)
    line = Regression.line(solids if law is Vesilind else np.log(solids), np.log(velocity))
    intercept, slope = line.coefficients.tolist()
    if slope >= 0:
        raise ValueError("velocity must fall as the concentration rises, or no settling law fits")
    if intercept > math.log(np.finfo(float).max):
        raise ValueError("concentration must span a wider range: these values are nearly the same")
    fit = SettlingFit(line, law(math.exp(intercept), -slope if law is Vesilind else slope))
    return fit._warned(warn)
