"""The steady state: implicit steps that grow until they are Newton's, and a test of stability."""

from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dgesv

from sludgekit import asm1
from sludgekit._core import checks
from sludgekit._core.arrays import Array
from sludgekit._core.checks import InfeasibleError
from sludgekit.bsm1._balances import NAMES, SOLIDS, Balances
from sludgekit.bsm1._influent import CONSTANT, Influent
from sludgekit.bsm1._plant import FLOWS, SETTINGS, Plant
from sludgekit.bsm1._results import State

_SEED = {"SS": 2, "XI": 1000, "XS": 60, "XBH": 2500, "XBA": 150, "XP": 450, "SO": 1, "SNO": 5}
_SEED |= {"SNH": 5, "SND": 1, "XND": 4}
_FIRST_STEP, _ENDLESS = 0.05, 1e6  # d
# The most that one step may change anything, as a share of it: bold first, and then cautious.
_STRIDES = (1.0, 0.3, 0.05)
_MOST_STEPS = 200  # for a stride of 1
_MOST_SQUARINGS = 16


@checks.guarded
def steady_state(plant: Plant, influent: Influent = CONSTANT) -> State:
    """Where a seeded plant comes to rest. A varying `influent` is replaced by its mean.

    The state is a stable one. If the autotrophs wash out, it is returned as not `nitrifying`.

    >>> steady_state(Plant()).tanks["SNH"].round(2).tolist()
    [7.92, 8.34, 5.55, 2.97, 1.73]
    """
    balances = Balances(plant)
    state = come_to_rest(balances, influent._mean, must_be_stable=True)
    found = State(plant, *reported(balances, state, influent._mean, plant._orders))
    asm1._warn_of_overdrafts(found.tanks, stacklevel=4)
    return found


def come_to_rest(balances: Balances, influent: Array, must_be_stable: bool) -> Array:
    check_flows(balances.plant, balances.plant._orders, influent[-1])
    inputs = np.append(influent, balances.plant._orders)

    def rates(core: Array) -> Array:
        return balances.rates(balances.at_rest(core), inputs)[..., : balances.core]

    for stride in _STRIDES:
        with np.errstate(all="ignore"):
            found = _march(balances, rates, _seeded(balances, influent), stride)
        if found is None:
            continue
        core, jacobian = found
        growing = _growing_modes(jacobian)
        # Steps that are too long can land where the autotrophs are absent but could grow. That
        # is a mode that grows without swinging. One that swings is the doing of a loop.
        if growing.size and growing.imag.all() and must_be_stable:
            raise InfeasibleError(
                "The plant never comes to rest: it swings about its steady state. If it has "
                "loops, lower a gain or lengthen an integral_time."
            )
        if growing.imag.all():
            return balances.at_rest(core)
    raise InfeasibleError("No steady state was found: the plant never stops changing.")


def _growing_modes(jacobian: Array) -> np.ndarray:
    """Its eigenvalues that grow. There are none if trapezoidal steps shrink every disturbance.

    That is the usual case, and a few squarings show it in a third of the time.
    """
    identity, half_step = np.eye(len(jacobian)), _FIRST_STEP / 2 * jacobian
    steps = dgesv(identity - half_step, identity + half_step)[2]
    for _ in range(_MOST_SQUARINGS):
        steps = steps @ steps
        if (size := np.linalg.norm(steps)) < 1:
            return np.empty(0)
        if size > 1e12:
            break
    modes = np.linalg.eigvals(jacobian)
    return modes[modes.real > 1e-6]


def check_flows(plant: Plant, orders: Array, flow: float) -> None:
    recycled, returned, wasted = orders[: len(FLOWS)]
    if not (returned or wasted):
        raise ValueError("return_flow and waste_flow must not both be zero: no sludge could leave")
    if plant.feed_split and not plant.feed_split[0] and not (recycled or returned):
        raise ValueError("Nothing flows through tank 1: give it a recycle, or part of feed_split")
    wasting = [loop.high for loop in plant.loops if loop.setting == "waste_flow"]
    if (waste := max(wasting, default=wasted)) >= flow:
        raise ValueError(
            f"waste_flow ({waste:,.0f} m³/d) must be less than the influent's flow "
            f"({flow:,.0f} m³/d), or nothing is left to go over the weir"
        )


def reported(
    balances: Balances, states: Array, influent: Array, orders: Array
) -> tuple[Array, Array, Array]:
    """The fields of a `State`, or with a row of `states` for each time, of a `Run`."""
    settings = orders[..., : len(balances.plant._settings)].copy()
    for loop, setting in zip(balances.plant.loops, states[..., balances.moved].T, strict=True):
        settings[..., SETTINGS.index(loop.setting)] = np.clip(setting, loop.low, loop.high)
    states = states.copy()
    tanks = states[..., balances.tanks]
    tanks[:] = asm1._cleared(tanks.reshape(-1, len(NAMES)).T).T.reshape(tanks.shape)
    if tanks.min() >= 0:
        for part in balances.layers, balances.dissolved:
            states[..., part] = np.maximum(states[..., part], 0)
    return states, influent, settings.T


def _seeded(balances: Balances, influent: Array) -> Array:
    tank = np.array([_SEED.get(name, fed) for name, fed in zip(NAMES, influent, strict=False)])
    core = np.zeros(balances.core)
    core[balances.tanks] = np.tile(tank, len(balances.plant.volumes))
    below_feed = np.arange(balances.plant.clarifier.layers) - balances.plant.clarifier.feed_layer
    core[balances.layers] = 350 * 2.5 ** np.minimum(below_feed, 0)
    core[balances.layers.stop - 1] = 2 * tank @ SOLIDS
    core[balances.moved] = [np.clip(x.bias, x.low, x.high) for x in balances.plant.loops]
    return core


def _march(
    balances: Balances, rates: Callable[[Array], Array], core: Array, stride: float
) -> tuple[Array, Array] | None:
    """Backward Euler with one Newton iteration a step. The state at rest, and its Jacobian."""
    negligible = balances.negligible[: core.size]
    positive = np.arange(core.size) < balances.layers.stop
    positive[balances.places(*asm1._IF_OVERDRAWN)] = False
    step = _FIRST_STEP
    change, jacobian = balances.linearise(rates, core)
    for _ in range(round(_MOST_STEPS / stride)):
        move = dgesv(np.eye(core.size) / step - jacobian, change)[2]
        size = np.abs(move / (np.abs(core) + 5 * negligible)).max()
        if not size < 2 * stride:
            step /= 4
            continue
        if step == _ENDLESS and size < 1e-9:
            return core + move, jacobian
        core = np.where(positive, np.maximum(core + move, core / 10), core + move)
        step = min(step * np.clip(stride / (size + 1e-30), 0.5, 10), _ENDLESS)
        change, jacobian = balances.linearise(rates, core)
    return None
