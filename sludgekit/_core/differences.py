"""The Jacobian of rates of change, for stiff solvers.

It is taken by forward differences, since the rates have corners (min, max and tables) through
which the complex steps of `tower` cannot pass. One call on a stack of states costs little more
than a call on one.
"""

from collections.abc import Callable

import numpy as np

from sludgekit._core.arrays import Array

_NUDGE = 1e-7
_NEGLIGIBLE = 0.1  # g/m³: below this, the nudge is absolute


class Lineariser:
    """A function for the Jacobians of one system, whose `links` say what can act on what.

    They are zero where a rate (row) cannot depend on a concentration (column). Concentrations that
    act on no rate in common are nudged together, to keep the stack short.
    """

    def __init__(self, links: np.ndarray) -> None:
        self._linked = links > 0
        groups, reached = np.zeros(len(links), dtype=int), np.zeros_like(self._linked)
        for column, acted_on in enumerate(self._linked.T):
            groups[column] = reached[acted_on].any(axis=0).argmin()
            reached[:, groups[column]] |= acted_on
        self._rows = 1 + groups  # of the stack, whose first is the state as it is

    def __call__(self, rates: Callable[[Array], Array], state: Array) -> tuple[Array, Array]:
        """The rates at `state`, and the Jacobian of as many of them as `links` has rows."""
        size, rows = len(self._rows), self._rows
        nudges = _NUDGE * (np.abs(state[:size]) + _NEGLIGIBLE)
        stack = np.tile(state, (rows.max() + 1, 1))
        stack[rows, np.arange(size)] += nudges
        found = rates(stack)
        return found[0], self._linked * (found[rows, :size] - found[0, :size]).T / nudges
