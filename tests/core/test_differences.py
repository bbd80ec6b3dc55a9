"""The shared Jacobian against derivatives taken by hand."""

import numpy as np
import pytest

from sludgekit._core.differences import Lineariser

STATE = np.array([0.5, 2.0, 30.0, 4000.0])


def test_the_leading_block_is_that_of_a_linear_system():
    matrix = np.random.default_rng(0).uniform(1, 2, (4, 4))
    rates, jacobian = Lineariser(np.ones((3, 3)))(lambda stack: stack @ matrix.T, STATE)
    assert rates == pytest.approx(matrix @ STATE)
    assert jacobian == pytest.approx(matrix[:3, :3], rel=1e-4)


def test_entries_with_no_rate_in_common_are_nudged_in_one_row_of_the_stack():
    def squares(stack):
        assert len(stack) == 2
        return stack**2

    _, jacobian = Lineariser(np.eye(4))(squares, STATE)
    assert jacobian == pytest.approx(np.diag(2 * STATE), rel=1e-6)
