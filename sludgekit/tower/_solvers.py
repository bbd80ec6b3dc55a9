"""Root finding and minimisation over chosen places of a point, with complex-step derivatives."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import optimize

from sludgekit._arrays import Array

Function = Callable[[Any], Any]

_STEP = 1e-30
_LONGEST_MOVE = 2.0  # in a logarithm
_REACH = 3.0
_ROOT_TOLERANCE = 1e-13
_FEASIBLE, _NEARLY_FEASIBLE = 1e-10, 0.1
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
def find_root(
    function: Function, start: Array, free: Any, damping: float = 0.0, steps: int = 40
) -> Array | None:
    """Newton's method with a limited step; None if it fails.

    With `damping`, each free place follows its own row as if that were its rate of change, in time
    steps that lengthen as the rows shrink. That leads to a stable state, not just any root.
    """
    point = start.copy()
    values, slopes = linearise(function, point, free)
    for _ in range(steps):
        error = np.abs(values).max()
        if error < _ROOT_TOLERANCE:
            return point
        slopes -= damping * min(error, 1.0) * np.eye(len(free))
        try:
            move = np.linalg.solve(slopes, -values)
        except np.linalg.LinAlgError:
            return None
        if np.abs(move).max() < _ROOT_TOLERANCE * 100:  # what is left is rounding
            return point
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
    """Minimise the first row of `function`, with the next `equalities` zero and none negative.

    The first `interior` equalities determine the first `interior` free places. `scale` is how far
    each place might move, which is the solver's first idea of the curvature.
    """

    function: Function
    interior: int
    equalities: int
    lower: Array
    upper: Array
    scale: Array

    @np.errstate(all="ignore")
    def solve(self, start: Array, free: Any, persist: bool = True) -> Array | None:
        """A point that meets the first-order conditions over the free places, or None.

        Moving all the places at once is quickest, but crawls where the balances bend sharply. With
        `persist`, the search then goes on with the interior solved at every step: slower and surer.
        """
        point = np.clip(start, self.lower, self.upper)
        for eliminated in [0] + ([self.interior] * 4 if persist else [0]):
            reached = self._descend(point, free, eliminated)
            values = self.function(reached[None])[0]
            violation = np.append(np.abs(values[1 : self.equalities + 1]), -values[1:]).max()
            if violation < _FEASIBLE and self.downhill(reached, free).size == 0:
                return reached
            if violation < _NEARLY_FEASIBLE:
                point = reached
            elif eliminated or not persist:
                break
        return None

    @np.errstate(all="ignore")
    def downhill(self, point: Array, free: Any) -> Any:
        """The free places by which a feasible point could be bettered."""
        values, slopes = linearise(self.function, point, free)
        if not np.isfinite(slopes).all():
            return free
        binds = (np.arange(len(values)) <= self.equalities) | (values < _ON_LIMIT)
        binds[0] = False
        at_lower = point[free] < self.lower[free] + _ON_LIMIT
        at_upper = point[free] > self.upper[free] - _ON_LIMIT
        inside = ~(at_lower | at_upper)
        normals = slopes[binds].T
        prices = np.linalg.lstsq(normals[inside], slopes[0, inside], rcond=1e-10)[0]
        slope = slopes[0] - normals @ prices
        return free[((slope < -_FLAT) & ~at_upper) | ((slope > _FLAT) & ~at_lower)]

    def _descend(self, start: Array, free: Any, eliminated: int) -> Array:
        """One run of SLSQP, over the free places but the first `eliminated`, which follow."""
        point, chosen, own_rows = start.copy(), free[eliminated:], slice(1, eliminated + 1)
        scale = np.ones(len(chosen)) if eliminated else self.scale[chosen]

        failures: list[bytes] = []

        def interior_rows(point: Any) -> Any:
            return self.function(point)[:, own_rows]

        def give_up_if_lost(_: Array) -> None:
            if len(failures) > 10:
                raise StopIteration

        @lru_cache(maxsize=1)  # SLSQP asks for the objective and each kind of constraint in turn
        def linearised_at(choice: bytes) -> tuple[Array, Array]:
            point[chosen] = np.frombuffer(choice) * scale
            if not eliminated:
                values, slopes = linearise(self.function, point, free)
                return values, slopes * scale
            closed = find_root(interior_rows, point, free[:eliminated], damping=0.01, steps=20)
            if closed is None:
                failures.append(choice)
                # No such tower: make the step look so bad that the search takes it back.
                values, slopes = linearise(self.function, start, chosen)
                return np.append(1e3, np.full(len(values) - 1, -1e3)), slopes
            point[:] = closed
            values, slopes = linearise(self.function, point, free)
            inner, outer = slopes[:, :eliminated], slopes[:, eliminated:]
            return values, outer - inner @ np.linalg.solve(inner[own_rows], outer[own_rows])

        def rows(part: Any) -> dict[str, Function]:
            return {
                "fun": lambda choice: linearised_at(choice.tobytes())[0][part],
                "jac": lambda choice: linearised_at(choice.tobytes())[1][part].copy(),
            }

        # One run stays near its start, or a long early step could land on a sterile tower.
        reach = np.where(np.isin(chosen, free[: self.interior]), np.inf, _REACH)
        lower = np.maximum(self.lower[chosen], start[chosen] - reach) / scale
        upper = np.minimum(self.upper[chosen], start[chosen] + reach) / scale
        found = optimize.minimize(
            x0=start[chosen] / scale,
            method="SLSQP",
            bounds=optimize.Bounds(lower, upper),
            constraints=[
                {"type": "eq", **rows(slice(eliminated + 1, self.equalities + 1))},
                {"type": "ineq", **rows(slice(self.equalities + 1, None))},
            ],
            options={"ftol": 1e-12, "maxiter": 30 + 2 * len(free)},
            callback=give_up_if_lost,
            **rows(0),
        )
        linearised_at(np.where(found.x < lower + 1e-12, lower, found.x.clip(max=upper)).tobytes())
        return point
