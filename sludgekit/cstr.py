"""The completely mixed tank with sludge recycle, at steady state.

The model is Lawrence and McCarty's, via Pan (1980, equation 1) and Reckhow (2019). The feed
carries soluble substrate and no biomass, and nothing reacts in the clarifier. Substrate is BOD₅ or
COD and biomass is VSS or COD, whichever the growth law's constants were measured on.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from sludgekit._core import checks
from sludgekit._core.arrays import Array, Flags, Floats, as_array, plain
from sludgekit._core.checks import InfeasibleError
from sludgekit._core.records import Record, quantity
from sludgekit.kinetics import GrowthLaw

__all__ = [
    "Flows",
    "Operation",
    "SteadyState",
    "flows",
    "least_substrate",
    "operation",
    "sludge_age",
    "steady_state",
    "washout_srt",
]


@dataclass(frozen=True)
class SteadyState(Record):
    """What a tank settles down to. Washed out, it holds no biomass and passes its feed through."""

    feed: Floats = quantity("g/m³")
    srt: Floats = quantity("d")
    hrt: Floats = quantity("d", also="h")
    substrate: Floats = quantity("g/m³")
    biomass: Floats = quantity("g/m³")
    washed_out: Flags = quantity()
    efficiency: Floats = quantity(also="%")
    observed_yield: Floats = quantity("g biomass/g substrate removed")
    loading: Floats = quantity("g/m³/d", also="lb/d per 1,000 ft³")

    _derived: ClassVar = {"food_to_microorganism": "1/d"}

    @property
    def food_to_microorganism(self) -> Floats:
        """F/M = Q S₀ / (V X), 1/d; infinite at washout."""
        with np.errstate(divide="ignore"):
            return plain(np.divide(self.loading, self.biomass))


@dataclass(frozen=True)
class Flows(Record):
    """The flows that hold a steady state, when sludge is wasted from the return line."""

    volume: Floats = quantity("m³")
    return_flow: Floats = quantity("m³/d")
    waste_flow: Floats = quantity("m³/d")
    recycle_ratio: Floats = quantity()
    actual_hrt: Floats = quantity("d", also="h")
    wasted_solids: Floats = quantity("g/d", also="kg/d")


@dataclass(frozen=True)
class Operation(Record):
    """An operator's daily figures. `target_waste_flow` is None if no target was set."""

    hrt: Floats = quantity("d", also="h")
    loading: Floats = quantity("g/m³/d", also="lb/d per 1,000 ft³")
    food_to_microorganism: Floats = quantity("1/d")
    inventory: Floats = quantity("g", also="kg")
    srt: Floats = quantity("d")
    target_waste_flow: Floats | None = quantity("m³/d")


@checks.guarded
def steady_state(growth: GrowthLaw, feed: ArrayLike, srt: ArrayLike, hrt: ArrayLike) -> SteadyState:
    """Substrate and biomass in the tank, g/m³, for a feed in g/m³ and two times in days.

        μ(S) = 1/θ_c + k_d        X = (θ_c/θ) Y (S₀ − S) / (1 + k_d θ_c)

    Any growth law will do. Under Haldane's, a working tank and a washed-out one may both be
    stable; the working one is returned.

    >>> from sludgekit.kinetics import Monod
    >>> growth = Monod(mu_max=2.4, half_saturation=100, decay=0.048, growth_yield=0.5)
    >>> tank = steady_state(growth, feed=250, srt=8, hrt=0.25)
    >>> round(tank.substrate, 2), round(tank.biomass)
    (7.77, 2800)
    >>> steady_state(growth, feed=250, srt=0.5, hrt=0.25).washed_out
    True
    """
    checks.positive(feed=feed, srt=srt, hrt=hrt)
    feed, srt, hrt = as_array(feed), as_array(srt), as_array(hrt)
    if np.any(srt < hrt):
        raise ValueError("srt must be at least hrt: a clarifier cannot make solids leave sooner")
    observed_yield = growth.growth_yield / (1 + growth.decay * srt)
    biomass_per_removed = observed_yield * srt / hrt
    substrate = _substrate(growth, feed, 1 / srt + growth.decay, biomass_per_removed)
    removed = feed - substrate
    return SteadyState(
        feed=plain(feed),
        srt=plain(srt),
        hrt=plain(hrt),
        substrate=plain(substrate),
        biomass=plain(biomass_per_removed * removed),
        washed_out=plain(removed == 0),
        efficiency=plain(removed / feed),
        observed_yield=plain(observed_yield),
        loading=plain(feed / hrt),
    )


def _substrate(growth: GrowthLaw, feed: Array, rate: Array, biomass_per_removed: Array) -> Array:
    """Solve μ(S, X) = rate with X = c (S₀ − S), or give the feed if no biomass can stay.

    Every law needs a substrate that is linear in X, so the answer lies on the line between the
    need of an empty tank (S = S₀) and that of a full one (S = 0).
    """
    empty = growth.substrate_for(rate, biomass=0)
    full = growth.substrate_for(rate, biomass=biomass_per_removed * feed)
    survives = empty < feed
    empty, full = np.where(survives, empty, feed), np.where(survives, full, feed)
    return np.where(survives, full / (1 + (full - empty) / feed), feed)


@checks.guarded
def washout_srt(growth: GrowthLaw, feed: ArrayLike) -> Floats:
    """The sludge age, d, at or below which no biomass stays: 1/θ_c = μ(S₀) − k_d.

    Infinite if the feed is too weak for growth to outrun decay. Where the substrate inhibits, μ is
    the fastest rate at any concentration up to the feed's.

    >>> from sludgekit.kinetics import Monod
    >>> round(washout_srt(Monod(mu_max=1, half_saturation=3, decay=0.05), feed=28), 2)
    1.17
    """
    checks.non_negative(feed=feed)
    fastest = growth.rate(np.minimum(as_array(feed), growth.best_substrate), biomass=0)
    with np.errstate(divide="ignore"):
        return plain(1 / np.maximum(fastest - growth.decay, 0))


@checks.guarded
def least_substrate(growth: GrowthLaw, biomass: ArrayLike | None = None) -> Floats:
    """The substrate, g/m³, that no sludge age can get below: μ(S) = k_d.

    >>> from sludgekit.kinetics import Monod
    >>> round(least_substrate(Monod(mu_max=4, half_saturation=25, decay=0.05)), 2)
    0.32
    """
    return growth.substrate_for(growth.decay, biomass)


@checks.guarded
def sludge_age(
    *,
    volume: ArrayLike,
    biomass: ArrayLike,
    flow: ArrayLike,
    waste_flow: ArrayLike,
    underflow_concentration: ArrayLike,
    effluent_solids: ArrayLike = 0.0,
) -> Floats:
    """θ_c = V X / (Q_w X_u + (Q − Q_w) X_e), d; infinite if no solids leave.

    Leaving `effluent_solids` at zero gives the usual approximation, which is always too long.

    >>> tank = {"volume": 2500, "biomass": 2400, "flow": 10_000}
    >>> sludge_age(**tank, waste_flow=75, underflow_concentration=8000)
    10.0
    """
    checks.positive(
        volume=volume, biomass=biomass, flow=flow, underflow_concentration=underflow_concentration
    )
    checks.non_negative(waste_flow=waste_flow, effluent_solids=effluent_solids)
    effluent_flow = as_array(flow) - as_array(waste_flow)
    checks.at_most("waste_flow", waste_flow, "the flow", flow, "m³/d")
    lost = as_array(waste_flow) * as_array(underflow_concentration)
    lost = lost + effluent_flow * as_array(effluent_solids)
    with np.errstate(divide="ignore"):
        return plain(as_array(volume) * as_array(biomass) / lost)


@checks.guarded
def flows(
    state: SteadyState,
    flow: ArrayLike,
    underflow_concentration: ArrayLike,
    effluent_solids: ArrayLike = 0.0,
) -> Flows:
    """The return and waste flows that hold `state`, for a feed flow in m³/d and solids in g/m³.

    Solids balances round the whole plant and round the tank give

        Q_w = (V X/θ_c − Q X_e) / (X_u − X_e)        r = X (1 − θ/θ_c) / (X_u − X)

    Whether a clarifier can deliver X_u is a matter for `sludgekit.clarifier`.

    >>> from sludgekit.kinetics import Monod
    >>> tank = steady_state(Monod(2.4, 100, 0.048, 0.5), feed=250, srt=8, hrt=0.25)
    >>> pumps = flows(tank, flow=10_000, underflow_concentration=8000)
    >>> round(pumps.recycle_ratio, 2), round(pumps.waste_flow)
    (0.52, 109)
    """
    checks.positive(flow=flow, underflow_concentration=underflow_concentration)
    checks.non_negative(effluent_solids=effluent_solids)
    flow, underflow, effluent = map(as_array, (flow, underflow_concentration, effluent_solids))
    if np.any(state.washed_out):
        raise InfeasibleError("The tank has washed out: there is no sludge to return or to waste.")
    if np.any(underflow <= state.biomass):
        raise InfeasibleError(
            "The return sludge must be thicker than the mixed liquor, which reaches "
            f"{np.max(state.biomass):,.0f} g/m³. Enlarge the tank or shorten the sludge age."
        )
    grown = state.biomass * state.hrt / state.srt  # per m³ of feed
    if np.any(effluent > grown):
        raise InfeasibleError(
            "The effluent carries off more solids than the tank grows, so this sludge age "
            "cannot be held even with no wasting."
        )
    recycle_ratio = (state.biomass - grown) / (underflow - state.biomass)
    waste_flow = flow * (grown - effluent) / (underflow - effluent)
    return Flows(
        volume=plain(flow * state.hrt),
        return_flow=plain(flow * recycle_ratio),
        waste_flow=plain(waste_flow),
        recycle_ratio=plain(recycle_ratio),
        actual_hrt=plain(state.hrt / (1 + recycle_ratio)),
        wasted_solids=plain(waste_flow * underflow),
    )


@checks.guarded
def operation(
    *,
    flow: ArrayLike,
    volume: ArrayLike,
    feed: ArrayLike,
    mlss: ArrayLike,
    waste_flow: ArrayLike,
    underflow_concentration: ArrayLike,
    effluent_solids: ArrayLike = 0.0,
    mlvss: ArrayLike | None = None,
    target_srt: ArrayLike | None = None,
) -> Operation:
    """F/M, loading, sludge age and wasting from measured values, with no growth law.

    F/M is the `feed` applied in a day over the `mlvss`, or over the `mlss` if that is not given.
    For wasting from the tank itself, give the `mlss` as the `underflow_concentration`.
    """
    microbes = mlss if mlvss is None else mlvss
    checks.positive(mlss=mlss, mlvss=microbes)
    checks.non_negative(feed=feed)
    checks.at_most("mlvss", microbes, "the mlss", mlss, "g/m³")
    srt = sludge_age(
        volume=volume,
        biomass=mlss,
        flow=flow,
        waste_flow=waste_flow,
        underflow_concentration=underflow_concentration,
        effluent_solids=effluent_solids,
    )
    flow, volume, effluent = map(as_array, (flow, volume, effluent_solids))
    inventory, loading, wasting = volume * as_array(mlss), flow * as_array(feed) / volume, None
    if target_srt is not None:
        checks.positive(target_srt=target_srt)
        to_waste = inventory / as_array(target_srt) - flow * effluent
        thickness = as_array(underflow_concentration) - effluent
        if np.any((to_waste < 0) | (to_waste >= flow * thickness)):
            raise InfeasibleError(
                "No wasting holds that sludge age: the effluent alone loses too many solids, or "
                "the whole flow could not carry enough away."
            )
        wasting = plain(to_waste / thickness)
    figures = volume / flow, loading, loading / as_array(microbes), inventory, srt
    hrt, loading, ratio, inventory, age, _ = np.broadcast_arrays(*figures, np.asarray(wasting))
    return Operation(
        plain(hrt), plain(loading), plain(ratio), plain(inventory), plain(age), wasting
    )
