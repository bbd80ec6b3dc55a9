"""A stiff solver that stops and starts at no cost.

The influent has a corner every 15 minutes, and a controller may jump as often. LSODA must feel its
way after each. A Rosenbrock-W method has no memory to lose, and keeps its order with a Jacobian
that is old or partial. This is ROS34PW2 of Rang and Angermann (2005): third order and L-stable.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from sludgekit._core.arrays import Array
from sludgekit._core.checks import InfeasibleError
from sludgekit.bsm1._balances import Balances

_DIAGONAL = 0.435866521508459
_ALPHA = np.array(
    [
        [0, 0, 0, 0],
        [0.87173304301691801, 0, 0, 0],
        [0.84457060015369423, -0.11299064236484185, 0, 0],
        [0, 0, 1, 0],
    ]
)
_GAMMA = np.array(
    [
        [_DIAGONAL, 0, 0, 0],
        [-0.87173304301691801, _DIAGONAL, 0, 0],
        [-0.90338057013044082, 0.054180672388095326, _DIAGONAL, 0],
        [0.24212380706095346, -1.2232505839045147, 0.54526025533510214, _DIAGONAL],
    ]
)
_THIRD_ORDER = _ALPHA[-1] + _GAMMA[-1]
_SECOND_ORDER = np.array([0.37810903145369372, -0.096042292212423178, 0.5, _DIAGONAL / 2])
# The same in the variables of Hairer and Wanner, which need no product with the Jacobian.
_INVERSE = np.tril(np.linalg.inv(_GAMMA))
_COUPLING = -_DIAGONAL * np.tril(_INVERSE, -1)
_STAGES = list(zip(_ALPHA.sum(axis=1).tolist(), _ALPHA @ _INVERSE, _COUPLING, strict=True))
_OUTCOME = np.array([_THIRD_ORDER, _THIRD_ORDER - _SECOND_ORDER]) @ _INVERSE

_JACOBIAN_LIFE = 12  # steps
_MOST_TRIES = 5000  # between two stops
# Long steps damp a swing that the plant itself does not, and the error estimate misses it while it
# is small. So a mode with less than this damping ratio gets short steps and a tighter tolerance.
_RINGING = 0.15
_RADIANS_A_STEP, _TIGHTER = 0.25, 10


class Stepper:
    """The core of a state is treated implicitly. What is `in_loops` is watched for swings."""

    def __init__(self, balances: Balances, tolerance: float) -> None:
        self._balances, self._tolerance = balances, tolerance
        self._longest = math.inf  # the step that follows the quickest swing yet seen
        self._identity = np.eye(balances.core)
        self._wanted = math.inf  # the step that the last error suggests
        self._factored = 0.0  # the step for which the matrix is factored
        self._age = _JACOBIAN_LIFE

    @np.errstate(all="ignore")  # a trial step may overflow, and is then shortened
    def advance(self, state: Array, orders: Array, feeds: Array, span: float) -> Array:
        """The state after `span`, in which the influent goes from one of `feeds` to the other."""
        inputs = np.concatenate([feeds[0], orders])
        slope = (np.concatenate([feeds[1], orders]) - inputs) / span

        def rates(time: float, state: Array) -> Array:
            return self._balances.rates(state, inputs + time * slope)

        time = 0.0
        for _ in range(_MOST_TRIES):
            if self._age >= _JACOBIAN_LIFE:
                _, self._jacobian = self._balances.linearise(partial(rates, time), state)
                self._age, self._factored = 0, 0.0
                self._look_for_swings()
            steps_left = max(math.ceil((span - time) / min(self._wanted, self._longest) - 0.1), 1)
            step = (span - time) / steps_left
            new, error = self._try(rates, time, state, step)
            self._wanted = step * min(max(0.9 * error ** (-1 / 3), 0.2), 4)
            if error > 1:
                self._age = _JACOBIAN_LIFE if self._age else 0
            elif steps_left == 1:
                self._age += 1
                return new
            else:
                time, state, self._age = time + step, new, self._age + 1
        raise InfeasibleError("The plant cannot be followed: it changes too abruptly.")

    def _look_for_swings(self) -> None:
        if not (watched := self._balances.in_loops):
            return
        modes = np.linalg.eigvals(self._jacobian[np.ix_(watched, watched)])
        if fastest := modes.imag[-modes.real < _RINGING * np.abs(modes)].max(initial=0):
            if self._longest == math.inf:
                self._tolerance /= _TIGHTER
            self._longest = min(self._longest, _RADIANS_A_STEP / fastest)

    def _try(
        self, rates: Callable[[float, Array], Array], time: float, state: Array, step: float
    ) -> tuple[Array, float]:
        """The new state, and its error as a multiple of what is allowed."""
        if not 0.9 < self._factored / step < 1.1:
            self._factors = dgetrf(self._identity - _DIAGONAL * step * self._jacobian)[:2]
            self._factored = step
        stages = np.zeros((len(_STAGES), state.size))
        for i, (fraction, ahead, coupling) in enumerate(_STAGES):
            slope = rates(time + fraction * step, state + ahead.dot(stages) if i else state)
            stages[i] = _DIAGONAL * step * slope + coupling.dot(stages)
            stiff = stages[i, : self._balances.core]
            stiff[:] = dgetrs(*self._factors, stiff)[0]
        change, error = _OUTCOME.dot(stages)
        worst = float(np.abs(error / (np.abs(state) + self._balances.negligible)).max())
        return state + change, worst / self._tolerance + 1e-9 if math.isfinite(worst) else math.inf
