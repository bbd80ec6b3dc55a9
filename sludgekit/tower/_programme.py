"""Constrained minimisation by Newton's method: sequential quadratic programming.

A tower has many balances and few choices. Each step meets the linearised balances first, and needs
the curvature only in the few directions that they leave open. A solver that learns the curvature as
it goes, such as SLSQP, takes many more steps on a tall tower, and stops further from the optimum.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from scipy.linalg import lapack, qr
from scipy.optimize import nnls

from sludgekit._core.arrays import Array
from sludgekit.tower._solvers import Function, linearise

_MOST_STEPS = 200
_LONGEST_MOVE, _SHORTEST_MOVE = 1.0, 1e-7
_FEASIBLE, _ON_LIMIT, _ROUNDING = 1e-11, 1e-8, 1e-13
_LEVEL, _NEARLY_LEVEL = 1e-8, 1e-6  # slopes: the aim, and what will do if that is out of reach
_WORTHWHILE = 1e-4  # the slope for which a shut place is set free
_LEAST_CURVATURE, _WALL_CURVATURE = 1e-6, 30.0
_LEAST_WEIGHT = 0.5
_PROBE = 1e-5  # the step of the second differences

_pairs = cache(np.triu_indices)


@dataclass(frozen=True, eq=False)
class Programme:
    """Minimise the first row of `function`, with the next `equalities` zero and none negative."""

    function: Function
    equalities: int
    lower: Array
    upper: Array

    @np.errstate(all="ignore")
    def objective(self, point: Array) -> float:
        return float(self.function(point[None])[0, 0])

    @np.errstate(all="ignore")
    def solve(self, start: Array, free: Any, shut: Sequence[int] = ()) -> Array | None:
        """A point that meets the first-order conditions, or None.

        The `shut` places start on their lower bounds. One is set free only when the multipliers
        say that raising it would pay, which keeps the problem small.
        """
        while (best := self._descend(start, free)) is not None:
            closed = np.setdiff1d(shut, free).astype(int)
            if not closed.size:
                return best.point
            _, slopes = linearise(self.function, best.point, closed)
            paying = closed[slopes[0] - best.prices @ slopes[1:] < -_WORTHWHILE]
            if not paying.size:
                return best.point
            start, free = best.point, np.append(free, paying)
        return None

    def _descend(self, start: Array, free: Any) -> "_Neighbourhood | None":
        here, reach, found = _Neighbourhood(self, start, free), _LONGEST_MOVE, None
        for _ in range(_MOST_STEPS):
            if not here.is_finite or reach < _SHORTEST_MOVE:
                break
            if here.violation < _FEASIBLE and here.slope < _NEARLY_LEVEL:
                found = here
                if here.slope < _LEVEL:
                    break
            if (step := here.step(reach)) is None:
                break
            move, binding = step
            trial, size = here.point.copy(), np.abs(move).max()
            trial[free] += move
            there = _Neighbourhood(self, trial, free, binding)
            if there.is_finite and here.is_progress(move, binding, there.values):
                here, reach = there, min(max(reach, 2 * size), _LONGEST_MOVE)
            else:
                reach = size / 3
        return found


class _Neighbourhood:
    """The quadratic picture of a programme at one point.

    The *limits* are the margins among the rows, then the lower bounds, then the upper ones.
    `binding` marks those that the step to this point pressed against.
    """

    def __init__(self, programme: Programme, point: Array, free: Any, binding: Any = False) -> None:
        lower, upper, count = programme.lower[free], programme.upper[free], programme.equalities
        self.function, self.free, self.point = programme.function, free, point.copy()
        # The bounds are on what is chosen. What is given may lie beyond them.
        chosen = np.where(point[free] < lower + _ROUNDING, lower, np.minimum(point[free], upper))
        self.point[free] = chosen
        self.values, self.slopes = values, slopes = linearise(self.function, self.point, free)
        self.equalities, self.margins = slice(1, count + 1), slice(count + 1, None)
        self.margin_count = len(values) - count - 1

        # `restore` mends the equalities by the shortest move; moves `along` leave them as they are.
        basis, triangle = qr(slopes[self.equalities].T, check_finite=False)
        inverse, singular = lapack.dtrtri(triangle[:count])
        self.restore, self.along = basis[:, :count] @ inverse.T, basis[:, count:]
        self.is_finite = not singular and np.isfinite(values.sum() + slopes.sum() + inverse.sum())
        if not self.is_finite:
            return

        bounds = np.eye(len(free))
        self.limits = np.concatenate([slopes[self.margins], bounds, -bounds])
        self.gaps = np.concatenate([values[self.margins], chosen - lower, upper - chosen])
        self.normals, self.gradient = self.limits @ self.along, slopes[0] @ self.along

        # The multipliers are `holding` for the limits and `prices` for the rows.
        self.holding, self.slope = np.zeros(len(self.gaps)), np.linalg.norm(self.gradient)
        if (near := binding | (self.gaps < _ON_LIMIT)).any():
            self.holding[near], self.slope = nnls(self.normals[near].T, self.gradient, maxiter=999)
        unheld = slopes[0] - self.holding @ self.limits
        self.prices = np.concatenate([unheld @ self.restore, self.holding[: self.margin_count]])
        errors = values[self.equalities], self.gaps[(self.gaps < 0) | (self.holding > _LEVEL)]
        self.violation = np.abs(np.concatenate(errors)).max()

    def step(self, reach: float) -> tuple[Array, Any] | None:
        """The best move that changes no place by more than `reach`, and the limits that it meets.

        If so short a move cannot mend all that is broken, it mends a share of it.
        """
        back, root, twist = self._curvature
        spare = np.maximum(self.gaps, 0)
        too_far = spare > reach
        too_far[: self.margin_count] = False
        spare[too_far] = reach
        wanting = self.limits @ back + np.minimum(self.gaps, 0)
        normals = self.normals @ root
        for share in 0.5 ** np.arange(12):
            gradient = (self.gradient + share * twist) @ root
            pushes = _least_distance(normals, normals @ gradient - spare - share * wanting)
            if pushes is not None:
                move = share * back + self.along @ (root @ (pushes @ normals - gradient))
                return move, (pushes > 0) & ~too_far
        return None

    def is_progress(self, move: Array, binding: Any, reached: Array) -> bool:
        """Whether a move mended half of what it set out to, or made a tenth of the gain promised.

        The gain is the fall in the Lagrangian, plus a weight times that in the squared violations.
        """
        rows = np.array([self.values, self.values + self.slopes @ move, reached])
        lagrangian = rows[:, 0] - rows[:, 1:] @ self.prices
        margins = rows[:, self.margins]
        margins[(margins > 0) & ~binding[: self.margin_count]] = 0
        broken = (rows[:, 1:] ** 2).sum(axis=1)
        fall, mended = lagrangian[0] - lagrangian[1:], broken[0] - broken[1:]
        weight = _LEAST_WEIGHT
        if mended[0] > _FEASIBLE**2:
            if mended[1] > mended[0] / 2:
                return True
            weight = max(weight, -2 * fall[0] / mended[0])  # so that the promise is of a gain
        promised, made = fall + weight * mended
        return bool(made > promised / 10 - _ROUNDING)

    @cached_property
    def _curvature(self) -> tuple[Array, Array, Array]:
        """The move back to the equalities, and two things from the Lagrangian's second differences.

        They are a square root of the inverse Hessian along the equalities, and the change that the
        move back makes in the gradient.
        """
        back = -self.restore @ self.values[self.equalities]
        length = np.linalg.norm(back) + _ROUNDING
        probes = np.zeros((self.along.shape[1] + 2, len(self.point)))
        probes[1, self.free] = _PROBE / length * back
        probes[2:, self.free] = _PROBE * self.along.T
        first, second = _pairs(len(probes))
        rows = self.function(self.point + probes[first] + probes[second])
        sums = np.empty((len(probes), len(probes)))
        sums[first, second] = sums[second, first] = rows[:, 0] - rows[:, 1:] @ self.prices
        hessian = (sums[1:, 1:] - sums[:1, 1:] - sums[1:, :1] + sums[0, 0]) / _PROBE**2
        hessian[~np.isfinite(hessian)] = 0

        # Curvature across a limit that holds changes no step, but can make the Hessian positive.
        walls = self.normals[self.holding > 0]
        across = _WALL_CURVATURE * (walls.T / (walls**2).sum(axis=1)) @ walls
        bends, axes = np.linalg.eigh(hessian[1:, 1:] + across)
        root = axes / np.sqrt(np.maximum(np.abs(bends), _LEAST_CURVATURE))
        return back, root, length * hessian[0, 1:]


def _least_distance(normals: Array, least: Array) -> Array | None:
    """The multipliers of the shortest y with normals @ y ≥ least, or None if there is no such y.

    That y is multipliers @ normals: the residual of a non-negative least squares, rescaled.
    """
    matrix = np.concatenate([normals.T, least[None]])
    try:
        weights, residual = nnls(matrix, np.eye(len(matrix))[-1])
    except (RuntimeError, ValueError):  # it went round in circles, or a number overflowed
        return None
    return weights / residual**2 if residual > 1e-6 else None
