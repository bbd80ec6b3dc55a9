"""Stirred stages and a clarifier, joined by the return line, as they change through time."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from sludgekit._core import checks
from sludgekit._core.arrays import Array
from sludgekit._core.records import Checked, Record, quantity
from sludgekit.dynamics._clarifier import LayeredClarifier
from sludgekit.dynamics._patterns import Pattern, Varying, as_pattern
from sludgekit.dynamics._solver import neighbours
from sludgekit.kinetics import GrowthLaw
from sludgekit.tower import Structure

# g/m³. Below this, growth is in proportion to the substrate, on through zero. A law that is very
# steep there (a tiny K_s, or Moser's with an exponent below 1) would otherwise stall the solver.
_LEAST_FELT = 1e-3


@dataclass(frozen=True)
class Conditions(Record):
    """What the sewer brings and what the operator sets. Each is a number or a `Pattern`.

    `feed` is soluble substrate; the feed carries no solids. Sludge is wasted from the underflow.
    `step_feed` is the share of the feed that is led straight to the last stage.
    """

    flow: Varying = quantity("m³/d")
    feed: Varying = quantity("g/m³")
    return_flow: Varying = quantity("m³/d")
    waste_flow: Varying = quantity("m³/d")
    step_feed: Varying = quantity(default=0.0)

    def __post_init__(self) -> None:
        self._check(0.0)

    def but(self, **changes: Varying) -> Self:
        """The same conditions, but for those named."""
        return replace(self, **changes)

    @checks.guarded
    def at(self, time: float) -> Self:
        """The conditions of one moment, held for ever."""
        return replace(self, **self._values(time))

    @cached_property
    def _patterns(self) -> dict[str, Pattern]:
        return {f.name: as_pattern(getattr(self, f.name), f.name) for f in fields(self)}

    def _values(self, time: ArrayLike) -> dict[str, Any]:
        return {name: pattern._values(time) for name, pattern in self._patterns.items()}

    def _check(self, time: ArrayLike) -> None:
        values = self._values(time)
        checks.non_negative(**values)
        checks.fraction(step_feed=values["step_feed"])
        checks.at_most("waste_flow", values["waste_flow"], "the flow", values["flow"], "m³/d")
        if np.any(values["return_flow"] + values["waste_flow"] == 0):
            raise ValueError("return_flow and waste_flow must not both be zero")


@dataclass(frozen=True)
class Plant(Checked):
    """A built plant: `volume` in all, in equal stages, and its clarifier.

    `stages` is a number of tanks in series, or a `tower.Structure`. A `clarifier` of None is the
    ideal one, which has no volume and sends every solid to the underflow at once. Substrate is
    BOD₅, and biomass is all of the suspended solids.
    """

    growth: GrowthLaw
    clarifier: LayeredClarifier | None
    volume: float = quantity("m³", checks.positive)
    stages: int | Structure = 1
    bod_per_solids: float = quantity("g BOD/g solids", checks.non_negative, default=0.5)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.growth._require_one("growth")
        if not isinstance(self.stages, Structure):
            checks.count(stages=self.stages)

    @cached_property
    def _structure(self) -> Structure:
        return self.stages if isinstance(self.stages, Structure) else Structure.series(self.stages)

    @property
    def _cells(self) -> int:
        """The mixed volumes: the stages, then the clarifier's layers."""
        return self._structure.stages + (self.clarifier.layers if self.clarifier else 0)

    @property
    def _links(self) -> Array:
        """A layer feels its neighbours and the stages. A stage feels the stages and the floor."""
        stages = self._structure.stages
        piped = np.zeros((self._cells, self._cells))
        piped[:, :stages] = piped[:stages, -1] = 1
        return np.tile(piped, (2, 2)) + neighbours(2 * self._cells)


def balances(plant: Plant, conditions: Conditions) -> Callable[[float, Array], Array]:
    """The rates of change, g/m³/d, of a state that lists S in every cell and then X."""
    growth, clarifier, structure = plant.growth, plant.clarifier, plant._structure
    stages, cells = structure.stages, plant._cells
    stage_volume = plant.volume / stages
    inputs = [pattern.function for pattern in conditions._patterns.values()]

    # Transport is linear in four flows (piped feed, step feed, return, waste), so it is laid out
    # once: what a unit of each does to every cell (column), for a unit concentration in one (row).
    stepped = Structure(np.eye(stages)[-1], structure.return_split, structure.backflow)
    by_feed, by_step = structure.flow_matrix(1, 0), stepped.flow_matrix(1, 0)
    by_return = structure.flow_matrix(1, 1) - by_feed
    feed_inlets = np.array([structure.feed_split, stepped.feed_split]) / stage_volume
    return_inlets = np.array(structure.return_split) / stage_volume
    transport = np.zeros((4, cells, cells))
    transport[:3, :stages, :stages] = np.array([by_feed.T, by_step.T, by_return.T]) / stage_volume
    transport[2, -1, :stages] += return_inlets
    if clarifier:
        rising, falling = clarifier._currents
        transport[:, stages - 1 :, stages:] = rising, rising, falling, falling - rising

    # An implicit solver asks about one moment several times, and most moments are like the last.
    inputs_at = lru_cache(maxsize=1)(lambda time: [float(value(time)) for value in inputs])

    @lru_cache(maxsize=1)
    def flows(
        flow: float, feed: float, return_flow: float, waste_flow: float, step_feed: float
    ) -> tuple[Array, Array, Any]:
        each = np.array([flow * (1 - step_feed), flow * step_feed, return_flow, waste_flow])
        moved = (each @ transport.reshape(4, -1)).reshape(cells, cells)
        fed, ends = feed * each[:2] @ feed_inlets, (flow + return_flow, return_flow + waste_flow)
        if clarifier:
            return moved, fed, clarifier._water(*ends)
        # `moved` returns the last stage's solids as they are, so an ideal clarifier must add more.
        return moved, fed, (ends[0] / ends[1] - 1) * return_flow * return_inlets

    def rates(time: float, state: Array) -> Array:
        moved, fed, clarifying = flows(*inputs_at(time))
        change = (state.reshape(-1, cells) @ moved).reshape(state.shape)
        substrate, solids = state[..., :stages], state[..., cells:]
        mlss, biomass = solids[..., stages - 1], np.maximum(solids[..., :stages], 0)

        felt = np.maximum(substrate, _LEAST_FELT)
        grown = growth.unchecked_rate(felt, biomass) * biomass * (substrate / felt)
        gained = grown - growth.decay * biomass
        if clarifier:
            settled = clarifier._settled(solids[..., stages:], mlss, clarifying)
            change[..., cells + stages :] += settled
        else:
            gained += solids[..., -1:] * clarifying
        change[..., :stages] += fed - grown / growth.growth_yield
        change[..., cells : cells + stages] += gained
        return change

    return rates
