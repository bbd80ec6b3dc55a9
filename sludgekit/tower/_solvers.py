"""Root finding and minimisation over chosen places of a point, with complex-step derivatives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize

from sludgekit._arrays import Array

Function = Callable[[Any], Any]

_STEP = 1e-30
_LONGEST_MOVE = 2.0  # in a logarithm
_ROOT_TOLERANCE = 1e-13
_ON_LIMIT = 1e-8
_FLAT = 1e-4  # a slope of the objective's logarithm that counts as none


def linearise(function: Function, point: Array, free: Any) -> tuple[Array, Array]:
    """The values at a point, and their derivatives with respect to the free places."""
    steps = np.empty((len(free), len(point)), dtype=complex)
    steps[:] = point
    steps.imag[np.arange(len(free)), free] = _STEP
    values = function(steps)
    return values[0].real.copy(), values.imag.T / _STEP


@np.errstate(all="ignore")
def find_root(function: Function, start: Array, free: Any, relax: bool = False) -> Array | None:
    """Newton's method with a limited step; None if it fails.

    With `relax`, each free place follows its own row as if that were its rate of change, in time
    steps that lengthen as the rows shrink. That leads to a stable state, not just any root.
    """
    point = start.copy()
    values, slopes = linearise(function, point, free)
    for _ in range(400 if relax else 40):
        error = np.abs(values).max()
        if error < _ROOT_TOLERANCE:
            return point
        if relax:
            slopes -= 0.1 * min(error, 1.0) * np.eye(len(free))
        try:
            move = np.linalg.solve(slopes, -values)
        except np.linalg.LinAlgError:
            return None
        move *= min(1.0, _LONGEST_MOVE / np.abs(move).max())
        for _ in range(12):
            point[free] += move
            values, slopes = linearise(function, point, free)
            if np.isfinite(values).all() and np.isfinite(slopes).all():
                break
            point[free] -= move
            move /= 2
        else:
            return None
    return None


@dataclass(frozen=True)
class Programme:
    """Minimise the first row of `function`; the next `equalities` are zero, the rest at least so."""

    function: Function
    equalities: int
    lower: Array
    upper: Array

    @np.errstate(all="ignore")
    def solve(self, start: Array, free: Any) -> Array | None:
        """A point that meets the first-order conditions over the free places, or None."""
        point = np.clip(start, self.lower, self.upper)
        # A fresh start forgets a poor estimate of the curvature.
        for _ in range(3):
            point = self._descend(point, free)
            if self.downhill(point, free).size == 0:
                return point
        return None

    @np.errstate(all="ignore")
    def downhill(self, point: Array, free: Any) -> Any:
        """The free places by which the point could be bettered; all, if it is not feasible."""
        values, slopes = linearise(self.function, point, free)
        is_margin = np.arange(len(values)) > self.equalities
        error = np.where(is_margin, np.minimum(values, 0), values)[1:]
        if not (np.abs(error).max() < 1e-10 and np.isfinite(slopes).all()):
            return free
        binds = ~is_margin | (values < _ON_LIMIT)
        binds[0] = False
        at_lower = point[free] < self.lower[free] + _ON_LIMIT
        at_upper = point[free] > self.upper[free] - _ON_LIMIT
        inside = ~(at_lower | at_upper)
        normals = slopes[binds].T
        prices = np.linalg.lstsq(normals[inside], slopes[0, inside], rcond=1e-10)[0]
        slope = slopes[0] - normals @ prices
        return free[((slope < -_FLAT) & ~at_upper) | ((slope > _FLAT) & ~at_lower)]

    def _descend(self, start: Array, free: Any) -> Array:
        point = start.copy()
        known: dict[str, Any] = {}

        def at(chosen: Array, kind: str) -> Any:
            # SLSQP asks for the objective and each kind of constraint separately.
            if known.get("key") != (key := chosen.tobytes()):
                point[free] = chosen
                known["key"] = key
                known["values"], known["slopes"] = linearise(self.function, point, free)
            return known[kind]

        def rows(part: Any) -> dict[str, Function]:
            return {
                "fun": lambda chosen: at(chosen, "values")[part],
                "jac": lambda chosen: at(chosen, "slopes")[part].copy(),
            }

        lower, upper = self.lower[free], self.upper[free]
        found = optimize.minimize(
            x0=start[free],
            method="SLSQP",
            bounds=optimize.Bounds(lower, upper),
            constraints=[
                {"type": "eq", **rows(slice(1, self.equalities + 1))},
                {"type": "ineq", **rows(slice(self.equalities + 1, None))},
            ],
            options={"ftol": 1e-12, "maxiter": 200},
            **rows(0),
        )
        point[free] = np.where(found.x < lower + 1e-12, lower, np.minimum(found.x, upper))
        return point
