"""The straight line."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sludgekit._core.quantities import significant
from sludgekit.fitting._regression import Estimate, Regression
from sludgekit.fitting._results import Fit, series


@dataclass(frozen=True, eq=False)
class LineFit(Fit):
    """y = intercept + slope × x."""

    _name = "Straight line"

    @property
    def intercept(self) -> float:
        return float(self._regression.coefficients[0])

    @property
    def slope(self) -> float:
        return float(self._regression.coefficients[1])

    @property
    def r(self) -> float:
        """The correlation coefficient, with the sign of the slope; 0 if y never changes."""
        if self.slope == 0:
            return 0.0
        return float(np.corrcoef(self._regression.x, self._regression.y)[0, 1])

    @property
    def _title(self) -> str:
        return f"{self._name} (r = {significant(self.r, 3)})"

    def _estimates(self) -> dict[str, Estimate]:
        return {"intercept": self._regression.estimate(0), "slope": self._regression.estimate(1)}


def straight_line(x: ArrayLike, y: ArrayLike) -> LineFit:
    """Ordinary least squares of y on x, in whatever units they come.

    >>> print(straight_line([1, 2, 3, 4], [3.1, 4.9, 7.2, 8.8]))
    Straight line (r = 0.998), fitted to 4 points
      intercept  1.15 (95% interval 0.0830 to 2.22)
      slope      1.94 (95% interval 1.55 to 2.33)
    """
    return LineFit(Regression.line(*series(2, x=x, y=y)))
