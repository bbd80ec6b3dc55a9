"""The clarifier as a stack of mixed layers, through which solids sink by Takács's law."""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from sludgekit._core import checks
from sludgekit._core.arrays import Array, Floats, as_array, plain
from sludgekit._core.records import Checked, quantity
from sludgekit.dynamics import _solver
from sludgekit.dynamics._patterns import Varying, as_pattern
from sludgekit.settling import Vesilind
from sludgekit.units import KG, MINUTE

_BSM1_HINDERED = Vesilind(v0=474.0, n=5.76e-4)
check_layers = partial(checks.count, 500)


@dataclass(frozen=True)
class Takacs(Checked):
    """Vesilind's law, less a term for the small flocs of thin sludge, which sink slowly.

        v_s = v₀ [exp(−n X*) − exp(−r_p X*)], at most `fastest`;  X* = X − f_ns X_feed, at least 0

    `flocculant` is r_p and `non_settleable` is f_ns. Concentrations are suspended solids. The law
    is that of Takács et al. (1991), and the defaults are those of the IWA benchmark BSM1, both via
    a transcription of Alex et al. (2008).

    >>> round(Takacs().velocity(3000), 1), round(Takacs().hindered.velocity(3000), 1)
    (84.1, 84.2)
    """

    hindered: Vesilind = _BSM1_HINDERED
    flocculant: float = quantity("m³/g", checks.positive, default=2.86e-3)
    fastest: float = quantity("m/d", checks.positive, default=250.0, also="m/h")
    non_settleable: float = quantity("of the feed's solids", checks.fraction, default=0.00228)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.hindered._require_one("hindered")
        if self.flocculant <= self.hindered.n:
            raise ValueError(
                f"flocculant must exceed Vesilind's n ({self.hindered.n:g}), "
                f"not {self.flocculant:g}"
            )

    @checks.guarded
    def velocity(self, concentration: ArrayLike, mlss: ArrayLike = 0.0) -> Floats:
        """v_s in m/d, in a clarifier that is fed at `mlss`."""
        checks.non_negative(concentration=concentration, mlss=mlss)
        return plain(self._velocity(as_array(concentration), as_array(mlss)))

    def _velocity(self, concentration: Any, mlss: Any) -> Any:
        settleable = np.maximum(concentration - self.non_settleable * mlss, 0)
        shape = np.exp(-self.hindered.n * settleable) - np.exp(-self.flocculant * settleable)
        return np.minimum(self.hindered.v0 * shape, self.fastest)

    @cached_property
    def _crest(self) -> float:
        """Where the settling flux X v_s is greatest, g/m³."""
        bounds = 0, 50 / self.hindered.n
        return minimize_scalar(lambda x: -x * self._velocity(x, 0), bounds=bounds).x


@dataclass(frozen=True)
class LayeredClarifier(Checked):
    """A clarifier of equal, mixed layers. Water rises above the feed layer and falls below it.

    Between two layers, solids settle at the lesser of the flux that the upper can give and the
    flux that the lower can take (Godunov's rule). Nothing reacts, and sludge does not compress.
    `feed_level` is the depth of the inlet as a fraction of the whole. Each layer stirs what it
    holds, so a storm's result depends much on their number; that of `BurgerDiehl` does not.

    >>> bsm1 = LayeredClarifier(Takacs(), area=1500, depth=4, layers=10)
    >>> profile = bsm1.steady_profile(inflow=36_892, mlss=3269.82, underflow=18_831)
    >>> profile[[0, -1]].round(1).tolist()
    [12.5, 6394.0]
    """

    sludge: Takacs
    area: float = quantity("m²", checks.positive)
    depth: float = quantity("m", checks.positive)
    layers: int = quantity("", check_layers, default=20)
    feed_level: float = quantity("of the depth", checks.fraction, default=0.45)

    def __post_init__(self) -> None:
        if isinstance(self.sludge, Vesilind):
            raise ValueError("sludge must be a Takacs law; wrap a Vesilind law as Takacs(law)")
        super().__post_init__()

    @property
    def depths(self) -> Array:
        """The depth of the middle of each layer, m."""
        return (np.arange(self.layers) + 0.5) * self.depth / self.layers

    @cached_property
    def feed_layer(self) -> int:
        """The layer that takes the feed, counted from 0 at the top."""
        return max(math.ceil(round(self.feed_level * self.layers, 9)) - 1, 0)

    @checks.guarded
    def blanket(self, solids: ArrayLike, threshold: float = 1 * KG) -> Floats:
        """Height above the floor, m, at which a profile first reaches `threshold` from above.

        `solids` is one profile, or a row for each of several times.
        """
        checks.non_negative(solids=solids)
        checks.positive(threshold=threshold)
        if np.shape(solids)[-1:] != (self.layers,):
            raise ValueError(f"solids must have {self.layers} values, one for each layer")
        # Interpolating between the middles of layers keeps the blanket from moving in jumps.
        top_of = partial(np.interp, threshold, fp=self.depths, left=0, right=self.depth)
        thickest_above = np.maximum.accumulate(as_array(solids), axis=-1)
        return plain(self.depth - np.apply_along_axis(top_of, -1, thickest_above))

    @checks.guarded
    def steady_profile(self, *, inflow: float, mlss: float, underflow: float) -> Array:
        """Solids from the weir down, g/m³, under a steady `inflow` (feed plus return)."""
        checks.positive(inflow=inflow, mlss=mlss, underflow=underflow)
        checks.at_most("underflow", underflow, "the inflow", inflow, "m³/d")
        return _solver.come_to_rest(
            lambda _, solids: self._solids_rates(solids, mlss, inflow, underflow),
            np.zeros(self.layers),
            _solver.neighbours(self.layers),
        )

    @checks.guarded_with(start="g/m³")
    def simulate(
        self,
        *,
        inflow: Varying,
        mlss: Varying,
        underflow: Varying,
        days: float,
        start: ArrayLike = 0.0,
        interval: float = 5 * MINUTE,
    ) -> tuple[Array, Array]:
        """The clarifier on its own: times, d, and a row of solids for each, g/m³.

        `start` is one concentration, or one for each layer. With no flows, this is a batch
        settling test.
        """
        given = {"mlss": mlss, "inflow": inflow, "underflow": underflow}
        patterns = {name: as_pattern(value, name) for name, value in given.items()}
        times = _solver.report_times(days, interval)
        probes = _solver.probe_times(patterns.values(), days)
        probed = {name: each._values(probes) for name, each in patterns.items()}
        checks.non_negative(start=start, **probed)
        checks.at_most("underflow", probed["underflow"], "the inflow", probed["inflow"], "m³/d")
        if np.shape(start) not in [(), (self.layers,)]:
            raise ValueError(f"start must be one value or {self.layers}, one for each layer")

        def rates(time: float, solids: Array) -> Array:
            return self._solids_rates(solids, *(p.function(time) for p in patterns.values()))

        first, links = as_array(start) + np.zeros(self.layers), _solver.neighbours(self.layers)
        return times, _solver.integrate(rates, first, times, patterns.values(), links=links)

    def _spill_cautions(self, start: Array, lost: float) -> tuple[str, ...]:
        """What the grid does to a spill of `lost` grams, in a run that began at this profile."""
        return (
            "the blanket reaches the weir, and what plain layers then lose depends much on their "
            "number: use BurgerDiehl",
        )

    def _solids_rates(self, solids: Array, mlss: float, inflow: float, underflow: float) -> Array:
        rising, falling = self._currents
        moved = (inflow - underflow) * rising + underflow * falling
        settled = self._settled(solids, mlss, self._water(inflow, underflow))
        return solids @ moved[1:] + mlss * moved[0] + settled

    def _water(self, inflow: Any, underflow: Any) -> tuple[Array, ...]:
        """What `_settled` needs of the flows. A solver keeps it while they stay the same."""
        return ()

    def _settled(self, solids: Array, mlss: Any, flows: tuple[Array, ...]) -> Array:
        """What gravity does to the solids, g/m³/d. None settle through the surface or floor."""
        crest = self.sludge._crest
        sides = np.array([np.minimum(solids[..., :-1], crest), np.maximum(solids[..., 1:], crest)])
        can_give, can_take = sides * self.sludge._velocity(sides, as_array(mlss)[..., np.newaxis])
        return np.minimum(can_give, can_take) @ self._passed_down

    @cached_property
    def _layer_volume(self) -> float:
        return self.area * self.depth / self.layers

    @cached_property
    def _passed_down(self) -> Array:
        """The change in each layer (column) for unit flux through each boundary (row)."""
        return np.diff(np.eye(self.layers), axis=0) * self.layers / self.depth

    @cached_property
    def _currents(self) -> tuple[Array, Array]:
        """The change in each layer (column) for unit flow from inlet to weir, and to the floor.

        A row is a unit of any concentration: first in the feed, and then in each layer.
        """
        layer = np.eye(self.layers)
        below_feed = (np.arange(self.layers) - self.feed_layer)[:, np.newaxis]
        up = (np.eye(self.layers, k=-1) - layer) * (below_feed <= 0)
        down = (np.eye(self.layers, k=1) - layer) * (below_feed >= 0)
        rising, falling = (np.vstack([layer[self.feed_layer], onward]) for onward in (up, down))
        return rising / self._layer_volume, falling / self._layer_volume
