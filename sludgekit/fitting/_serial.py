"""Intervals for a logger's readings, whose errors each resemble the one before."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.linalg import toeplitz
from scipy.optimize import brentq
from scipy.special import chdtri, ndtri, softmax, stdtr

from sludgekit._core.arrays import Array
from sludgekit.fitting._regression import CONFIDENCE, Estimate, Regression, student_t

_BLOCKS = 20
_PATTERNS = 8
_CORRELATIONS = np.linspace(0, 0.98, 50)


@dataclass(frozen=True, eq=False)
class SerialRegression(Regression):
    """Ordinary least squares on readings in order of time, with a larger multiplier than t."""

    # The same fit with a held constant, such as a baseline, at each end of its own 95% interval.
    refits: tuple[Regression, ...] = ()

    @cached_property
    def student(self) -> float:
        """Average the residuals in blocks, and let the blocks be correlated as ρ^lag.

        Each ρ gives a t distribution for a coefficient. They are mixed in proportion to the
        restricted likelihood of ρ, which allows for the drift that the fit has absorbed. The first
        coefficient is only the curve's height, so the worst of the others sets the multiplier.
        """
        rows = np.column_stack([self._gradient(self.x), self.residuals])
        blocks = np.array_split(rows, min(len(rows), _BLOCKS))
        means = np.array([block.sum(axis=0) / math.sqrt(len(block)) for block in blocks])
        jacobian, size = means[:, :-1], self.coefficients.size
        freedom, unfitted = len(blocks) - size, np.linalg.qr(jacobian, "complete")[0][:, size:]
        left = unfitted.T @ means[:, -1] / math.sqrt(self.resolved_squares / self.freedom)
        errors = _CORRELATIONS[:, None, None] ** toeplitz(np.arange(len(blocks)))
        seen = unfitted.T @ errors @ unfitted
        variance = np.maximum(np.linalg.inv(seen) @ left @ left / freedom, 1e-12)
        weights = softmax(-(np.linalg.slogdet(seen)[1] + freedom * np.log(variance)) / 2)
        pull = np.linalg.pinv(jacobian)[1:]
        pull /= np.maximum(np.linalg.norm(pull, axis=1, keepdims=True), 1e-100)
        spread = np.sqrt(variance * np.einsum("ij,rjk,ik->ri", pull, errors, pull).max(axis=1))
        spread = np.maximum(spread, 1e-100)  # it is zero if the curve has lost its other parameters
        wide = brentq(lambda t: weights @ stdtr(freedom, t / spread) - (1 + CONFIDENCE) / 2, 0, 1e9)
        return max(wide, student_t(self.freedom))

    def estimate(self, index: int) -> Estimate:
        """The readings' error and that of a held constant add as squares, on each side."""
        own = super().estimate(index)
        shifts = [0.0, *(each.coefficients[index] - own.value for each in self.refits)]
        low = own.value - math.hypot(own.value - own.low, min(shifts))
        high = own.value + math.hypot(own.high - own.value, max(shifts))
        margin = math.hypot(self.student * own.standard_error, np.ptp(shifts) / 2)
        return Estimate(own.value, low, high, margin / student_t(self.freedom))

    def leaves_only_noise(self, clock: Array) -> bool:
        """Whether the residuals show no smooth pattern against the `clock`, but for an offset."""
        if clock.size < 3 * _PATTERNS:  # too few to tell a pattern from noise
            return False
        known = np.column_stack([self._gradient(self.x), np.ones(clock.size)])
        patterns = chebvander(2 * clock - 1, _PATTERNS)[:, 1:]
        found = np.linalg.qr(np.hstack([known, patterns]))[0][:, -_PATTERNS:].T @ self.residuals
        noise = np.median(abs(np.diff(self.residuals))) / (math.sqrt(2) * ndtri(0.75))
        return bool(found @ found < chdtri(_PATTERNS, 0.005) * noise**2)
