"""Least squares with confidence intervals: the one mechanism under every fit."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, leastsq
from scipy.special import stdtrit

from sludgekit._core.arrays import Array, as_array
from sludgekit._core.quantities import significant, unit_of
from sludgekit._core.records import Record

CONFIDENCE = 0.95

# A curve's coefficients are logarithms of positive parameters. An interval still open this far
# from the data's own scale is open for good.
_REACH = math.log(1e4)
_LARGEST_LOG = 100
# Scatter below this share of the data is rounding error.
_ROUNDING = 1e-7
_STEP = 1e-5

Model = Callable[[Array, Array], Array]


@dataclass(frozen=True)
class Estimate(Record):
    """A fitted value with its 95% confidence interval. An open end is 0 or infinite."""

    value: float
    low: float
    high: float
    standard_error: float
    unit: str = ""
    _firm: bool = field(default=False, repr=False, compare=False)  # a true best fit, open or not

    def to(self, unit: str, factor: float) -> "Estimate":
        """The same in another unit, as in `to("h", HOUR)`."""
        low, high = sorted([self.low / factor, self.high / factor])  # a negative factor swaps them
        error = self.standard_error / abs(factor)
        return Estimate(self.value / factor, low, high, error, unit, self._firm)

    def _in(self, units: Mapping[str, str]) -> "Estimate":
        return self.to(unit, unit_of(unit).size) if (unit := units.get(self.unit)) else self

    def __str__(self) -> str:
        value, low, high = (significant(x, 3) for x in (self.value, self.low, self.high))
        interval = f"{CONFIDENCE:.0%} interval {low} to {high}"
        if not self._firm and (math.isinf(self.high) or self.low == 0 < self.value):
            # The value is then only where the search happened to stop.
            return f"undetermined ({interval} {self.unit}".rstrip() + ")"
        return f"{value} {self.unit}".rstrip() + f" ({interval})"


@dataclass(frozen=True, eq=False)
class Regression:
    """The coefficients that minimise Σ (y − model(coefficients, x))², and their uncertainty."""

    model: Model
    x: Array
    y: Array
    coefficients: Array
    typical: Array | None = None  # coefficients on the data's own scale; a line needs none

    def __post_init__(self) -> None:
        if self.freedom < 1:
            raise ValueError(
                f"Too few points: this fit needs {self.coefficients.size + 1} besides (0, 0)"
            )

    @classmethod
    def line(cls, x: Array, y: Array) -> Self:
        """Coefficients: intercept, slope."""
        offset = x - x.mean()
        slope = offset @ (y - y[0]) / (offset @ offset)
        return cls(lambda c, x: c[0] + c[1] * x, x, y, as_array([np.mean(y - slope * x), slope]))

    @classmethod
    def curve(cls, law: Model, x: Array, y: Array, typical: Sequence[float]) -> Self:
        """Coefficients: the logarithms of the law's parameters, which so stay positive."""
        centre = np.log(typical)

        def confined(coefficients: Array) -> Array:
            """Stop a parameter that the data do not hold from running off for ever."""
            return np.clip(coefficients, centre - 2 * _REACH, centre + 2 * _REACH)

        def model(coefficients: Array, x: Array) -> Array:
            return law(np.exp(np.clip(coefficients, -_LARGEST_LOG, _LARGEST_LOG)), x)

        # The first parameter is the curve's height, which the data show. The second sets where
        # it bends, which may lie anywhere in their range.
        starts = [centre + shift * (np.arange(centre.size) == 1) for shift in (0, -2, 2)]
        _, best = _descend(lambda c: y - model(confined(c), x), starts, tolerance=1e-14)
        return cls(model, x, y, confined(best), centre)

    @cached_property
    def residuals(self) -> Array:
        return self.y - self.model(self.coefficients, self.x)

    @cached_property
    def count(self) -> int:
        return self.y.size if self.typical is None else off_origin(np.atleast_2d(self.x)[0], self.y)

    @property
    def freedom(self) -> int:
        return self.count - self.coefficients.size

    @cached_property
    def squares(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def resolved_squares(self) -> float:
        """The sum of squares, but not so small that rounding decides a comparison."""
        return max(self.squares, _ROUNDING**2 * float(self.y @ self.y), np.finfo(float).tiny)

    @property
    def tolerable_squares(self) -> float:
        """The largest sum of squares that an F test would not reject beside this one."""
        return self.resolved_squares * (1 + self.student**2 / self.freedom)

    @cached_property
    def student(self) -> float:
        return student_t(self.freedom)

    @cached_property
    def standard_errors(self) -> Array:
        return self._standard_error_along(np.eye(self.coefficients.size))

    def margin(self, x: Array) -> Array:
        """Half the width of the confidence band of the curve, by linearisation."""
        return self.student * self._standard_error_along(self._gradient(x))

    def estimate(self, index: int) -> Estimate:
        """A coefficient, and its values that an F test cannot reject, the others being refitted.

        For a line this is the estimate ± t standard errors, exactly. For a curve it is the
        profile interval, which is lopsided, and infinite where the data set no limit.
        """
        value, error = float(self.coefficients[index]), float(self.standard_errors[index])
        if self.typical is None:
            low, high = value - self.student * error, value + self.student * error
        else:
            low, high = (self._profile(index, side, self.typical) for side in (-1, 1))
        return Estimate(value, low, high, error)

    def _gradient(self, x: Array) -> Array:
        if self.typical is None:
            return np.stack([np.ones_like(x), x], axis=-1)
        steps = _STEP * np.eye(self.coefficients.size)
        c = self.coefficients
        rises = [self.model(c + step, x) - self.model(c - step, x) for step in steps]
        return np.stack(rises, axis=-1) / (2 * _STEP)

    def _standard_error_along(self, gradient: Array) -> Array:
        # By singular values of the scaled Jacobian: JᵀJ has no inverse if a parameter is lost.
        jacobian = self._gradient(self.x)
        scale = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-100)
        _, singular, axes = np.linalg.svd(jacobian / scale, full_matrices=False)
        spread = (gradient / scale) @ axes.T / np.maximum(singular, 1e-16)
        return math.sqrt(self.squares / self.freedom) * np.linalg.norm(spread, axis=-1)

    def _profile(self, index: int, direction: int, typical: Array) -> float:
        free = np.arange(typical.size) != index
        trial = self.coefficients.copy()
        others = trial[free]

        def residuals(rest: Array) -> Array:
            trial[free] = rest
            return self.y - self.model(trial, self.x)

        def excess(value: float) -> tuple[float, Array]:
            trial[index] = value
            # A parameter that has run off has no gradient to come back by, hence the second start.
            squares, refitted = _descend(residuals, [others, typical[free]], tolerance=1e-9)
            return math.sqrt(squares / self.tolerable_squares) - 1, refitted

        inside = float(self.coefficients[index])
        step = float(np.clip(self.student * self.standard_errors[index], _ROUNDING, 1))
        while direction * (inside - typical[index]) < _REACH:
            outside = inside + direction * step
            beyond, refitted = excess(outside)
            if beyond > 0:
                return brentq(lambda value: excess(value)[0], inside, outside, xtol=1e-4 * step)
            inside, others, step = outside, refitted, min(2 * step, 2)
        return direction * math.inf


def student_t(freedom: float) -> float:
    return float(stdtrit(freedom, (1 + CONFIDENCE) / 2))


def off_origin(x: ArrayLike, y: ArrayLike) -> int:
    """The points that test a curve. Every curve here passes through (0, 0), so that one cannot."""
    return int(np.count_nonzero(np.logical_or(x, y)))


def _descend(
    residuals: Callable[[Array], Array], starts: Sequence[ArrayLike], tolerance: float
) -> tuple[float, Array]:
    """The least sum of squares that Levenberg-Marquardt reaches from any start, and where."""

    def shifted(coefficients: Array) -> Array:
        values = residuals(coefficients - shift)
        return np.where(np.isfinite(values), values, 1e100)

    # MINPACK's steps are in proportion to each coefficient, and a logarithm may well be zero.
    shift = 50.0
    reached = []
    for start in starts:
        with np.errstate(all="ignore"):
            found, _, details, *_ = leastsq(
                shifted,
                as_array(start) + shift,
                full_output=True,
                ftol=tolerance,
                xtol=tolerance,
                maxfev=5000,
                factor=0.1,
                diag=np.ones(np.size(start)),
            )
        reached.append((float(details["fvec"] @ details["fvec"]), found - shift))
    return min(reached, key=lambda result: result[0])
