"""The balances of the whole superstructure, written once for every question asked of them.

Every quantity of the plant has a place in one vector, the *point*. A question fixes some places
and solves for the rest. Flows are over the feed flow. Concentrations and sizes are logarithms, and
a balance is log(in / out): none can go negative, and the equations are close to linear.

The functions take a point, or a stack of complex steps away from one point, which gives their
exact derivatives in a single pass.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sludgekit import clarifier
from sludgekit._core import checks
from sludgekit._core.arrays import Array, as_array
from sludgekit._core.checks import InfeasibleError
from sludgekit.sedimentation._linear import MAX_PECLET, unchecked_end_ratios
from sludgekit.tower._plant import Plant
from sludgekit.tower._solvers import find_root
from sludgekit.tower._state import SteadyState
from sludgekit.tower._structure import Structure, rising, spread

# g/m³ per feed flow, given to each stage so that a sterile one still has a logarithm.
TRACE = 1e-13


@dataclass(eq=False)
class Balances:
    """The equations of one plant, and the places of its quantities in a point.

    A point begins with the piping of the `structure`, which a search may then change.
    """

    plant: Plant
    structure: Structure
    peclet: float = 0.0
    given_delta: ArrayLike | None = None
    given_epsilon: ArrayLike | None = None
    seep: float = TRACE  # of substrate, into each stage

    def __post_init__(self) -> None:
        checks.between(0, MAX_PECLET, peclet=self.peclet)
        given = self.given_delta, self.given_epsilon
        if self.peclet and any(ratio is not None for ratio in given):
            raise ValueError("Give peclet, or delta and epsilon, but not both: it predicts them")
        delta, epsilon = (1.0 if ratio is None else ratio for ratio in given)
        checks.between(1e-3, 1e3, delta=delta, epsilon=epsilon)
        self.stages = stages = self.structure.stages
        self.most_grown = self.plant.growth.growth_yield * self.plant.feed  # Y S₀
        self._given = np.log([spread(stages, delta=delta), spread(stages, epsilon=epsilon)])

        blocks = [slice(k * stages, (k + 1) * stages) for k in range(7)]
        self.biomass, self.substrate, self.delta, self.epsilon = blocks[:4]
        # The first stage takes the feed that is left, and the last has nothing from above.
        self.feed, self.returned, self.from_above = blocks[4:]
        # `wasted` is the waste solids over Y S₀, which is of order one where the flow is not.
        self.size = 7 * stages + 4
        self.sizing = range(7 * stages, self.size)
        self.stage_time, self.clarifier_time, self.underflow, self.wasted = self.sizing
        self.piping = range(self.feed.start + 1, self.from_above.stop - 1)
        # The places that the stage balances determine, in the order of those balances.
        self.interior = np.arange((4 if self.peclet else 2) * stages)
        # All that stages in series leave free.
        self.in_series = self.places(self.returned.start, self.sizing)

    def places(self, *parts: int | range) -> Any:
        """The interior places, and those of `parts`."""
        return np.hstack([self.interior, *parts])

    def point(self, recycle_ratio: float) -> Array:
        """A point with its flows and any given δ and ε filled in."""
        structure = self.structure
        if not structure.upflow(1.0, recycle_ratio).all():
            raise InfeasibleError(
                "Nothing flows through the bottom stage: give it feed, return sludge or backflow."
            )
        checks.between(0, 1e3, recycle_ratio=recycle_ratio)
        point = np.zeros(self.size)
        point[self.delta], point[self.epsilon] = self._given
        point[self.feed] = 0, *structure.feed_split[1:]
        point[self.returned] = recycle_ratio * as_array(structure.return_split)
        point[self.from_above] = *structure.backflow, 0
        return point

    def first_feed(self, point: Any) -> Any:
        return 1 - point[..., self.feed].sum(axis=-1)

    def waste_ratio(self, point: Any) -> Any:
        return point[..., self.wasted] * self.most_grown * np.exp(-point[..., self.underflow])

    def age_margin(self, point: Any, least_age: float) -> Any:
        """Zero at that sludge age and positive beyond it, since 1/age is the mean μ less k_d."""
        growth = self.plant.growth
        solids, substrate = _exp(point[..., self.biomass]), _exp(point[..., self.substrate])
        grown = (growth.unchecked_rate(substrate, solids) * solids).sum(axis=-1)
        return _log((1 / least_age + growth.decay) * solids.sum(axis=-1) / grown)

    def evaluate(self, point: Any, whole_plant: bool = True) -> Any:
        """The stage balances, zero when they close; then, for the whole plant, `PLANT_ROWS`."""
        plant, growth = self.plant, self.plant.growth
        levels = _exp(point[..., : self.interior.size])
        solids, substrate = levels[..., self.biomass], levels[..., self.substrate]
        stage_time = np.exp(point[..., self.stage_time, None])
        underflow = np.exp(point[..., self.underflow, None])
        returned, from_above = point[..., self.returned], point[..., self.from_above]
        feed = point[..., self.feed].copy()
        feed[..., 0] = self.first_feed(point)
        up, down = rising(feed + returned, from_above), _from_below(from_above)

        if self.peclet:
            delta, epsilon = levels[..., self.delta], levels[..., self.epsilon]
        else:
            delta, epsilon = np.exp(self._given)
        top, bottom = solids * delta, solids / epsilon
        rate = growth.unchecked_rate(substrate, solids)
        grown = stage_time * rate * solids
        decayed = stage_time * growth.decay * solids

        load = returned * underflow + _from_below(up * top)
        solids_in = load + from_above * _from_above(bottom) + grown + TRACE
        solids_out = up * top + down * bottom + decayed
        substrate_in = feed * plant.feed + returned * substrate[..., -1:] + self.seep
        substrate_in += _from_below(up * substrate) + from_above * _from_above(substrate)
        substrate_out = (up + down) * substrate + grown / growth.growth_yield
        rows = [_log(solids_in / solids_out), _log(substrate_in / substrate_out)]

        if self.peclet:
            predicted = unchecked_end_ratios(
                self.peclet,
                settling=plant.settling_flow(stage_time * plant.flow, solids) / (up * plant.flow),
                growth=(rate - growth.decay) * stage_time / up,
                load=load / (up * solids),
                inflow=(feed + returned + _from_below(up)) / up,
            )
            rows += [predicted[0] - delta, predicted[1] - epsilon]
        if whole_plant:
            production = (grown - decayed).sum(axis=-1)
            rows.append(self._plant_rows(point, top[..., -1], substrate[..., -1], production))
        return np.concatenate(rows, axis=-1)

    def relax(self, start: Array) -> Array | None:
        """The stable state of the stages alone, at the sizes, flows and underflow of `start`."""
        stages = partial(self.evaluate, whole_plant=False)
        tries = (find_root(stages, start, self.interior, damping, 300) for damping in (0.1, 1, 10))
        return next((point for point in tries if point is not None), None)

    def _plant_rows(self, point: Any, mlss: Any, substrate: Any, production: Any) -> Any:
        plant = self.plant
        recycle, waste = point[..., self.returned].sum(axis=-1), self.waste_ratio(point)
        clarifier_time = np.exp(point[..., self.clarifier_time])
        underflow = np.exp(point[..., self.underflow])
        effluent = plant.clarification._effluent_solids(mlss, clarifier_time / (1 + recycle))
        lost = waste * underflow + (1 - waste) * effluent
        velocity = (recycle + waste + TRACE) * plant.depth / clarifier_time

        # The dip is a minimum, so moving it changes nothing to first order: it can stay real.
        # Where there is no dip its place is taken by the inflection, which keeps this smooth.
        sludge, dip = plant.sludge, mlss
        if sludge._steepest_fall > 0:
            fall = np.minimum(velocity.real, sludge._steepest_fall * (1 - 1e-12))
            found = sludge._concentration_at_fall(fall)
            dip = np.where(found > mlss.real, found, mlss)

        rows = np.empty((*point.shape[:-1], PLANT_ROWS), dtype=point.dtype)
        rows[..., SOLIDS] = (production - lost) / self.most_grown
        for row, layer in ((AT_DIP, dip), (AT_FEED, mlss)):
            rows[..., row] = layer * (1 + sludge._velocity(layer) / velocity) / underflow
        rows[..., STANDARD] = plant.effluent_bod / (substrate + plant.bod_per_solids * effluent)
        rows[..., AT_DIP:] = np.log(rows[..., AT_DIP:])
        return rows

    def separate(self, point: Array, waste_ratio: float) -> clarifier.Separation:
        plant, recycle = self.plant, float(point[self.returned].sum())
        return clarifier.separate(
            plant.sludge,
            inflow=plant.flow * (1 + recycle),
            mlss=math.exp(point[self.biomass][-1] + point[self.delta][-1]),
            underflow=plant.flow * (recycle + waste_ratio),
            area=plant.flow * math.exp(point[self.clarifier_time]) / plant.depth,
            depth=plant.depth,
            clarification=plant.clarification,
        )

    def structure_at(self, point: Array) -> Structure:
        feed, returned = point[self.feed].copy(), point[self.returned]
        feed[0] = max(self.first_feed(point), 0)
        split = returned / returned.sum() if returned.any() else None
        return Structure(feed, split, point[self.from_above][:-1])

    def state(self, point: Array, waste_ratio: float) -> SteadyState:
        """The result at a solved point. The clarifier's part comes from `clarifier.separate`."""
        plant, levels = self.plant, np.exp(point[: 4 * self.stages])
        biomass = np.where(levels[self.biomass] > 1e5 * TRACE, levels[self.biomass], 0.0)
        outcome = vars(self.separate(point, waste_ratio))
        if not biomass.any():
            outcome = dict.fromkeys(outcome, 0.0) | {"state": "washed out"}
        return SteadyState(
            plant=plant,
            structure=self.structure,
            stage_volume=plant.flow * math.exp(point[self.stage_time]),
            area=plant.flow * math.exp(point[self.clarifier_time]) / plant.depth,
            recycle_ratio=float(point[self.returned].sum()),
            waste_ratio=float(waste_ratio),
            substrate=levels[self.substrate],
            biomass=biomass,
            delta=levels[self.delta],
            epsilon=levels[self.epsilon],
            **outcome,
        )


# The last rows of `evaluate`. SOLIDS is the balance round the whole plant. The others are margins,
# which must not be negative: the thickening capacity of the layer at the dip of the flux curve and
# of that at the feed concentration, and the effluent standard.
PLANT_ROWS = 4
SOLIDS, AT_DIP, AT_FEED, STANDARD = range(-PLANT_ROWS, 0)


def _exp(values: Any) -> Any:
    """The exponential. That of a complex step needs no sine and cosine, which are slow."""
    if values.dtype.kind != "c":
        return np.exp(values)
    return np.exp(values.real) * (1 + 1j * values.imag)


def _log(values: Any) -> Any:
    """The logarithm. That of a complex step needs no arctangent, which is slow."""
    if values.dtype.kind != "c":
        return np.log(values)
    return np.log(values.real) + 1j * (values.imag / values.real)


def _from_below(values: Any) -> Any:
    """For each stage, the value of the one below it; zero for the first."""
    shifted = np.zeros(values.shape, values.dtype)
    shifted[..., 1:] = values[..., :-1]
    return shifted


def _from_above(values: Any) -> Any:
    return _from_below(values[..., ::-1])[..., ::-1]
