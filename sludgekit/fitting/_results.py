"""What every fit offers: estimates, residuals, a curve with its band, and cautions."""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from sludgekit._core import checks
from sludgekit._core.arrays import Array, Floats, as_array, plain
from sludgekit._core.records import Record
from sludgekit.fitting._regression import Estimate, Regression

# A positive parameter counts as determined if its interval spans no more than this factor.
_WIDEST_SPAN = 10
# Beyond this size, or its reciprocal, sums of squares overflow.
_LARGEST = 1e30


class FitWarning(UserWarning):
    """A fit was made, but the data cannot bear all of it."""


@dataclass(frozen=True, eq=False)
class Fit(Record, ABC):
    """A least-squares fit of y against x; of ln y, if `logarithmic`."""

    _regression: Regression = field(repr=False)

    logarithmic: ClassVar[bool] = False

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        """Each parameter by name, with its confidence interval."""
        return self._estimates()

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """A sentence for each thing that the data cannot bear; empty if all is well."""
        return tuple(self._cautions())

    @property
    def warnings(self) -> tuple[str, ...]:
        """Another name for `cautions`."""
        return self.cautions

    @property
    def x(self) -> Array:
        return self._regression.x

    @property
    def y(self) -> Array:
        return self._natural(self._regression.y)

    @property
    def fitted(self) -> Array:
        return self._natural(self._regression.y - self.residuals)

    @property
    def residuals(self) -> Array:
        """Measured less fitted; ln(measured / fitted) for a logarithmic fit."""
        return self._regression.residuals

    @property
    def scatter(self) -> float:
        """The standard deviation of the residuals, on n − p degrees of freedom."""
        return math.sqrt(self._regression.squares / self._regression.freedom)

    @property
    def aic(self) -> float:
        """Akaike's criterion, n ln(SS/n) + 2k, where k counts the parameters and the scatter."""
        n, k = self._regression.count, self._regression.coefficients.size + 1
        return n * math.log(self._regression.resolved_squares / n) + 2 * k

    @property
    def aicc(self) -> float:
        """`aic` corrected for small samples. Infinite with fewer than p + 3 points."""
        n, k = self._regression.count, self._regression.coefficients.size + 1
        return self.aic + 2 * k * (k + 1) / (n - k - 1) if n > k + 1 else math.inf

    def predict(self, x: ArrayLike) -> Floats:
        """The fitted curve."""
        regression = self._regression
        return plain(self._natural(regression.model(regression.coefficients, self._abscissa(x))))

    def band(self, x: ArrayLike) -> tuple[Floats, Floats]:
        """The 95% confidence limits of the curve (not of one more reading) at each x."""
        regression, abscissa = self._regression, self._abscissa(x)
        centre = regression.model(regression.coefficients, abscissa)
        margin = regression.margin(abscissa)
        return plain(self._natural(centre - margin)), plain(self._natural(centre + margin))

    def __str__(self) -> str:
        return "\n".join([self._summary({}), *(f"Warning: {text}" for text in self.cautions)])

    def _summary(self, units: Mapping[str, str]) -> str:
        """The estimates, a line each. `units` maps a unit to the one to show."""
        width = max(map(len, self.estimates))
        lines = [f"  {name:<{width}}  {each._in(units)}" for name, each in self.estimates.items()]
        return "\n".join([f"{self._title}, fitted to {self.y.size} points", *lines])

    @property
    @abstractmethod
    def _title(self) -> str: ...

    @abstractmethod
    def _estimates(self) -> dict[str, Estimate]: ...

    def _cautions(self) -> Iterator[str]:
        yield from ()

    def _abscissa(self, x: ArrayLike) -> Array:
        checks.finite(x=x)
        return as_array(x)

    def _natural(self, values: Array) -> Array:
        return _exp(values) if self.logarithmic else values

    def _antilog(self, index: int, unit: str) -> Estimate:
        log = self._regression.estimate(index)
        value, low, high = _exp(as_array([log.value, log.low, log.high])).tolist()
        return Estimate(value, low, high, value * log.standard_error, unit)

    def _undetermined(self, name: str, remedy: str) -> Iterator[str]:
        estimate = self.estimates[name]
        low, high = sorted([abs(estimate.low), abs(estimate.high)])
        if estimate.low < 0 < estimate.high:
            reason = "its interval includes zero"
        elif high == math.inf:
            reason = "they set no upper limit" if low else "they set no limit either way"
        elif low == 0:
            reason = "they set no lower limit"
        elif high > _WIDEST_SPAN * low:
            reason = f"its interval spans more than a factor of {_WIDEST_SPAN}"
        else:
            return
        yield f"The data cannot determine {name}: {reason}. {remedy}"

    def _warned(self, warn: bool) -> Self:
        for caution in self.cautions if warn else ():
            warnings.warn(caution, FitWarning, stacklevel=3)
        return self


def series(parameters: int, **columns: ArrayLike) -> list[Array]:
    """Copies of the columns, checked as enough for so many parameters. The first is the x."""
    arrays = {name: _numbers(name, values) for name, values in columns.items()}
    x_name, x = next(iter(arrays.items()))
    for name, values in arrays.items():
        if values.size != x.size:
            raise ValueError(
                f"{x_name} and {name} must have the same length, not {x.size} and {values.size}"
            )
    if x.size <= parameters:
        raise ValueError(
            f"Too few points: {parameters} parameters and their intervals need at least "
            f"{parameters + 1}, not {x.size}"
        )
    if distinct(x) < parameters:
        raise ValueError(f"{x_name} must take at least {parameters} different values")
    return list(arrays.values())


def in_order(parameters: int, times: ArrayLike, **readings: ArrayLike) -> list[Array]:
    """The times and the readings, checked as `series` does, earliest first."""
    columns = series(parameters, times=times, **readings)
    return [column[np.argsort(columns[0], kind="stable")] for column in columns]


def distinct(values: Array) -> int:
    """How many different values there are, if those that differ by rounding alone are one."""
    return 1 + int(np.sum(np.diff(np.sort(values)) > 1e-12 * np.abs(values).max()))


def _numbers(name: str, values: ArrayLike) -> Array:
    try:
        array: Array = np.ma.array(values, dtype=float, copy=True).filled(np.nan)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be one series of numbers") from None
    checks.finite(**{name: array if np.asarray(values).dtype.kind in "iufO" else values})
    if array.ndim != 1:
        raise ValueError(f"{name} must be one series of numbers, not of shape {array.shape}")
    if array.any() and not 1 / _LARGEST < np.abs(array).max() < _LARGEST:
        raise ValueError(f"{name} must be of a size from {1 / _LARGEST:g} to {_LARGEST:g}")
    return array


def _exp(values: Array) -> Array:
    with np.errstate(over="ignore"):
        return np.exp(values)
