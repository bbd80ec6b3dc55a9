"""A clarifier whose sludge compresses and whose inlet stirs it, so that layers are only a grid."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sludgekit._core import checks
from sludgekit._core.arrays import Array, as_array
from sludgekit._core.quantities import significant
from sludgekit._core.records import quantity
from sludgekit.dynamics._clarifier import LayeredClarifier, check_layers
from sludgekit.units import KG, TONNE


@dataclass(frozen=True)
class BurgerDiehl(LayeredClarifier):
    """A layered clarifier whose results converge as `layers` grows, after Bürger et al. (2013).

    At depth z, where the water moves down at w, the downward flux of solids is

        (w + v_s) X − (d_c + d_m) ∂X/∂z

    Compression: d_c = `stiffness` × Vesilind's v_s where X is above `critical`, and 0 elsewhere.
    So a bed at rest is at `critical` on top, and thickens e-fold in each `stiffness` of depth.
    Inlet mixing, which stirs the substrate too: d_m = `mixing` × inflow / area at the inlet,
    fading to 0 at `mixing_reach` above and below it. All four defaults are assumed, not measured.

    >>> from sludgekit.dynamics import Takacs
    >>> tank = BurgerDiehl(Takacs(), area=400, depth=3)
    >>> round(tank.blanket(tank.steady_profile(inflow=16_000, mlss=3467, underflow=6080)), 1)
    0.4
    """

    layers: int = quantity("", check_layers, default=30)
    critical: float = quantity("g/m³", checks.positive, default=8 * KG)
    stiffness: float = quantity("m", checks.non_negative, default=2.0)
    mixing: float = quantity("m", checks.non_negative, default=0.4)
    mixing_reach: float = quantity("m", checks.positive, default=1.0)

    def _spill_cautions(self, start: Array, lost: float) -> tuple[str, ...]:
        # The last layer is full of underflow however thin the true bed, and a storm can spill it.
        # Against finer grids, the excess is about all of that store, or half if the bed is deep.
        stored, thin = self._layer_volume * start[-1], (start > self.critical).sum() < 2
        doubt, allowed, cause = (
            (stored, 0.1, "a bed so thin") if thin else (stored / 2, 0.15, "a spill so small")
        )
        if doubt <= allowed * lost:
            return ()
        return (
            f"{self.layers} layers are coarse for {cause}, so the solids lost may be too high, "
            f"by roughly {significant(doubt / TONNE, 2)} t: run again with more layers",
        )

    def _water(self, inflow: Any, underflow: Any) -> tuple[Array, ...]:
        """At each boundary: w, whether it is downwards, and the X of the flux's dip and crest."""
        water = (underflow - inflow * self._above_inlet) / self.area
        return water, water > 0, *(np.interp(water, *table) for table in self._turning_points)

    def _settled(self, solids: Array, mlss: Any, flows: tuple[Array, ...]) -> Array:
        # Godunov's rule on water and gravity together: the least flux of any concentration between
        # two layers' own, or the greatest if the upper is the thicker. Applied to gravity alone,
        # it would leave each layer to stir the sludge, and their number would set the result.
        water, falls, dip, crest = flows
        mlss = as_array(mlss)[..., np.newaxis]
        upper, lower = solids[..., :-1], solids[..., 1:]
        thickens = lower > upper
        turn = np.where(thickens, dip + self.sludge.non_settleable / 2 * mlss, crest)
        turn = np.minimum(np.maximum(turn, np.minimum(upper, lower)), np.maximum(upper, lower))
        sinks = self.sludge._velocity(np.concatenate([solids, turn], axis=-1), mlss)
        at_upper = upper * (water + sinks[..., : self.layers - 1])
        at_lower = lower * (water + sinks[..., 1 : self.layers])
        at_turn = turn * (water + sinks[..., self.layers :])
        least = np.minimum(np.minimum(at_upper, at_lower), at_turn)
        most = np.maximum(np.maximum(at_upper, at_lower), at_turn)
        carried = water * np.where(falls, upper, lower)  # which `_currents` has counted
        flux = np.where(thickens, least, most) - carried - self._held_up(solids)
        return flux @ self._passed_down

    def _held_up(self, solids: Array) -> Array:
        """d_c ∂X/∂z at each boundary, g/m²/d, as the slope of the integral of d_c over X."""
        law = self.sludge.hindered
        integral = -np.expm1(-law.n * np.maximum(solids - self.critical, 0))
        upper, lower = integral[..., :-1], integral[..., 1:]
        # The top of the bed lies within a layer, as high as that layer is full. Measuring to its
        # middle instead would make the bed grow in jumps, and need four times the layers.
        to_top = 0.5 + np.minimum(solids[..., :-1] / self.critical, 1)
        return np.minimum(1.5 * (lower - upper), lower) / to_top * self._compression

    @cached_property
    def _turning_points(self) -> list[tuple[Array, Array]]:
        """Tables of w, and of the X at which (w + v_s) X has its dip; then of w and its crest."""
        solids = np.geomspace(1e-4, 30, 2000) / self.sludge.hindered.n
        water = -np.gradient(solids * self.sludge._velocity(solids, 0), solids)
        thin, thick = water.argmin(), water.argmax()
        dips, crests = np.r_[thin:-1:-1, len(solids) - 1 : thick : -1], np.r_[thin:thick]
        return [(water[branch], solids[branch]) for branch in (dips, crests)]

    @cached_property
    def _compression(self) -> Array:
        law, spacing = self.sludge.hindered, np.diff(self.depths)
        spacing[-1:] *= 1.5  # the last layer holds the underflow, which is drawn at the floor
        return self.stiffness * law.v0 * np.exp(-law.n * self.critical) / (law.n * spacing)

    @cached_property
    def _above_inlet(self) -> Array:
        return as_array(np.arange(self.layers - 1) < self.feed_layer)

    @cached_property
    def _currents(self) -> tuple[Array, Array]:
        """Mixing goes with the inflow, which is the sum of the two currents."""
        away = np.abs(np.arange(1, self.layers) / self.layers - self.feed_level) * self.depth
        away = np.minimum(away / self.mixing_reach, 0.999)
        exchange = self.mixing * np.exp(-(away**2) / (1 - away)) / self.area
        mixed = np.zeros((1 + self.layers, self.layers))
        mixed[1:] = -(self._passed_down.T * exchange) @ self._passed_down
        rising, falling = super()._currents
        return rising + mixed, falling + mixed
