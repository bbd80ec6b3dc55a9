"""The solids profile up one stage, by three models.

All three start from the upward flux of solids, (U - v_s) X - E dX/dz, and treat the substrate as
mixed, so that the net growth rate is the same at every height (Heydweiller, 1974, IV and V).
"""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from sludgekit._core import checks, ode
from sludgekit._core.arrays import Array, as_array, plain
from sludgekit._core.checks import InfeasibleError
from sludgekit._core.records import Checked, Record, quantity
from sludgekit.sedimentation._geometry import unchecked_settling_flow
from sludgekit.sedimentation._linear import MAX_PECLET, shape, unchecked_end_ratios, unit_response
from sludgekit.settling import Vesilind

_HEIGHTS = np.linspace(0, 1, 101)


@dataclass(frozen=True)
class Stage(Checked):
    """One stage of a tower. Solids are dry weight.

    volume        of the liquid
    flow          Q, which leaves by the top
    inlet_solids  of all that enters by the bottom, mixed
    growth_rate   μ - k_d
    backflow_in   comes down from the stage above, at `backflow_solids`
    backflow_out  goes down to the stage below
    """

    sludge: Vesilind
    volume: float = quantity("m³", checks.positive)
    flow: float = quantity("m³/d", checks.positive)
    inlet_solids: float = quantity("g/m³", checks.positive)
    peclet: float = quantity("", partial(checks.between, 0, MAX_PECLET))
    growth_rate: float = quantity("1/d", checks.finite, default=0.0)
    _: KW_ONLY
    backflow_in: float = quantity("m³/d", checks.non_negative, default=0.0)
    backflow_solids: float = quantity("g/m³", checks.non_negative, default=0.0)
    backflow_out: float = quantity("m³/d", checks.non_negative, default=0.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.sludge._require_one("sludge")
        if self.backflow_in >= self.flow:
            raise ValueError(f"backflow_in must be less than flow, not {self.backflow_in:g}")
        if self.growth >= 1 + self.backflow_out / self.flow:
            raise InfeasibleError(
                f"At a growth_rate of {self.growth_rate:.3g} per day the solids grow faster than "
                "the flow can carry them out, so the stage has no steady state."
            )

    @property
    def growth(self) -> float:
        """γ = (μ - k_d) V / Q."""
        return self.growth_rate * self.volume / self.flow

    @checks.guarded
    def settling(self, solids: ArrayLike) -> Any:
        """σ = v_s(X) / U: how fast solids at this concentration sink, over how fast water rises."""
        checks.non_negative(solids=solids)
        return plain(self._settling(as_array(solids)))

    def _settling(self, solids: Any) -> Any:
        return unchecked_settling_flow(self.sludge, self.volume, solids) / self.flow


@dataclass(frozen=True)
class Profile(Record):
    """Solids against height, from 0 at the bottom of the stage to 1 at the top.

    `lost` is the share of the solids entering that the model fails to account for: zero in a model
    that conserves mass.
    """

    height: Array = field(repr=False)
    solids: Array = field(repr=False)
    lost: float = field(repr=False)
    mean: float = quantity("g/m³")

    _derived: ClassVar = {"bottom": "g/m³", "top": "g/m³", "delta": "", "epsilon": ""}

    @property
    def bottom(self) -> float:
        return float(self.solids[0])

    @property
    def top(self) -> float:
        return float(self.solids[-1])

    @property
    def delta(self) -> float:
        """δ = top / mean."""
        return self.top / self.mean

    @property
    def epsilon(self) -> float:
        """ε = mean / bottom."""
        return self.mean / self.bottom


class _Balance:
    """The solids balance round a stage, which every model must close. Flows are over Q."""

    def __init__(self, stage: Stage) -> None:
        self.growth, self.inlet_solids = stage.growth, stage.inlet_solids
        # The flows: net upwards, out by the bottom, and in by the bottom.
        self.rise = 1 - stage.backflow_in / stage.flow
        self.drain = stage.backflow_out / stage.flow
        self.inflow = self.rise + self.drain
        # The solids that enter at each end, and at both.
        self.from_below = self.inflow * stage.inlet_solids
        self.from_above = stage.backflow_in / stage.flow * stage.backflow_solids
        self.entering = self.from_below + self.from_above

    def surplus(self, bottom: float, mean: float, top: float) -> float:
        """Solids that leave, less those that enter or grow, over Q (equation IV-22)."""
        return top + self.drain * bottom - (self.entering + self.growth * mean)

    def close(self, surplus: Callable[[float], float]) -> float:
        """The concentration at which `surplus`, outflow less supply, rises through zero."""
        near = self.entering / (1 + self.drain - self.growth)  # the answer for complete mixing
        too_thick = surplus(near) > 0
        for _ in range(100):
            far = near / 1.5 if too_thick else near * 1.5
            if (surplus(far) > 0) != too_thick:
                return float(brentq(surplus, near, far, xtol=1e-13 * near, rtol=1e-11))
            near = far
        raise InfeasibleError("This model finds no steady profile for the stage. Lower peclet.")

    def profile(self, solids: Array, mean: float) -> Profile:
        if not (solids > 1e-6 * self.inlet_solids).all():
            raise InfeasibleError(
                "By this model part of the stage has no solids left: it is too far from mixed. "
                "Lower peclet, or use the conservative nonlinear model."
            )
        lost = -self.surplus(solids[0], mean, solids[-1]) / self.entering
        return Profile(_HEIGHTS.copy(), solids, float(lost), float(mean))


@checks.guarded
def linearised(stage: Stage, *, entrance_factor: float = 1.0) -> Profile:
    """Chapter IV's profile: all solids settle at the velocity of the mean concentration.

    The mean is the one that closes the stage's solids balance (equation IV-22). `entrance_factor`
    multiplies the settling in the entrance condition alone. Physics has it 1; another value
    repeats a slip, as `literature.heydweiller.chapter4.with_slip` does.

    >>> stage = Stage(Vesilind(154, 0.379e-3), volume=3, flow=80, inlet_solids=1800, peclet=1)
    >>> profile = linearised(stage)
    >>> print(f"{profile.mean:.0f} g/m³, δ = {profile.delta:.2f}, ε = {profile.epsilon:.2f}")
    2750 g/m³, δ = 0.65, ε = 0.74
    """
    checks.non_negative(entrance_factor=entrance_factor)
    balance = _Balance(stage)
    peclet, growth = stage.peclet, stage.growth

    def ends(mean: float) -> tuple[float, float, float]:
        settling, load = stage._settling(mean), balance.from_below / mean
        inflow = balance.inflow - (entrance_factor - 1) * settling  # the entrance sees inflow − σ
        delta, epsilon = unchecked_end_ratios(peclet, settling, growth, load, inflow)
        return mean / epsilon, mean, mean * delta

    bottom, mean, _ = ends(balance.close(lambda mean: balance.surplus(*ends(mean))))
    settling = stage._settling(mean)
    slope = peclet * ((balance.inflow - entrance_factor * settling) * bottom - balance.from_below)
    solids = shape(_HEIGHTS, peclet * (1 - settling), peclet * growth, bottom, slope)
    return balance.profile(solids, mean)


@checks.guarded
def uniform_growth(stage: Stage) -> Profile:
    """Chapter V's profile: solids grow at one rate, g/m³/d, at every height (equations V-2 to 11).

    Both ends have a solids balance, with v_s(X) replaced by its tangent at the mean, and the mean
    is that of the profile itself. This approximates equation IV-4, and loses mass as that does.
    """
    balance = _Balance(stage)
    peclet, growth = stage.peclet, stage.growth

    def solve(mean: float, height: Array) -> Array:
        settling = stage._settling(mean)
        fall = settling * stage.sludge.n  # -dσ/dX
        p, source = peclet * (balance.rise - settling), peclet * growth * mean
        _, once, twice = unit_response(p, 0.0)
        # The entrance balance makes the slope a quadratic in the bottom concentration, and so
        # also the mean. Its roots have opposite signs.
        speed = balance.inflow - settling - fall * mean
        a, b = peclet * once * fall, 1 + peclet * once * speed
        c = mean + source * twice + peclet * once * balance.from_below
        bottom = 2 * c / (b + np.sqrt(b * b + 4 * a * c))
        slope = peclet * ((speed + fall * bottom) * bottom - balance.from_below)
        return shape(height, p, 0.0 * p, bottom, slope, source)

    def surplus(mean: float) -> float:
        # The exit balance, with the slope there taken from the first integral (equation V-5).
        bottom, top = solve(mean, np.array([0.0, 1.0]))
        leak = stage._settling(mean) * stage.sludge.n * (bottom - top) * (bottom + top - mean)
        return balance.surplus(bottom, mean, top) + leak

    mean = balance.close(surplus)
    return balance.profile(solve(mean, _HEIGHTS), mean)


@checks.guarded
def nonlinear(stage: Stage, *, conservative: bool = True) -> Profile:
    """The full boundary-value problem, with v_s(X) at the local concentration.

        d/dz [(U - v_s(X)) X - E dX/dz] = (μ - k_d) X

    At each end the flux in brackets is what the pipes there carry (equations V-9 and 10), and U is
    the net upward velocity. `conservative=False` solves equation IV-4 as printed, which leaves v_s
    outside the derivative and so loses solids.

    >>> stage = Stage(Vesilind(154, 0.379e-3), volume=3, flow=80, inlet_solids=1800, peclet=1)
    >>> profile = nonlinear(stage)
    >>> print(f"{profile.mean:.0f} g/m³, δ = {profile.delta:.2f}, ε = {profile.epsilon:.2f}")
    2837 g/m³, δ = 0.63, ε = 0.79
    """
    balance = _Balance(stage)
    peclet, growth, inlet = stage.peclet, stage.growth, stage.inlet_solids
    free_settling, hindrance = stage._settling(0.0), stage.sludge.n * inlet

    def slopes(_: float, state: Array) -> list[float]:
        solids, flux, _ = state  # over the inlet's; the third is the integral of the solids
        settling = free_settling * np.exp(-hindrance * max(solids, 0.0))
        slope = peclet * ((balance.rise - settling) * solids - flux)
        leak = 0.0 if conservative else hindrance * settling * solids * slope
        return [slope, growth * solids + leak, -solids]

    # Shoot downwards: the mode that grows as exp(Pe z) dies away in that direction.
    def descend(top: float, points: int) -> Array:
        start = [top / inlet, (top - balance.from_above) / inlet, 0.0]
        heights = np.linspace(1, 0, points)
        return inlet * ode.integrate(slopes, start, heights, rtol=1e-11, atol=1e-13)[::-1]

    def surplus(top: float) -> float:
        bottom, flux, _ = descend(top, 2)[0]
        return flux + balance.drain * bottom - balance.from_below

    states = descend(balance.close(surplus), _HEIGHTS.size)
    return balance.profile(states[:, 0], states[0, 2])
