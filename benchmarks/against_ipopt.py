"""Time `tower.optimize` against CasADi's IPOPT on the same superstructure, and compare optima.

    pip install casadi
    python benchmarks/against_ipopt.py

The IPOPT model is written independently, in the thesis's dimensionless variables, with exact first
and second derivatives. It starts once, from a rough series design. Times are the least CPU time of
several runs; IPOPT's is given for building and solving, as a slider would need, and for solving.
"""

from dataclasses import replace
from functools import partial

import casadi
import numpy as np
from timing import race, timed

from sludgekit import tower
from sludgekit.literature import heydweiller

STAGES = (1, 3, 10, 30)
REPEATS = 7


def build(plant, stages):
    """IPOPT's solver for a Monod plant with power-law settling, and its arguments."""
    growth, sludge, law = plant.growth, plant.sludge, plant.clarification
    solids_unit, time_unit = growth.growth_yield * plant.feed, 1 / growth.mu_max
    y, z, feed, returned = (casadi.SX.sym(name, stages) for name in "yzfr")
    backflow = casadi.SX.sym("b", stages - 1)
    volume, clarifier, underflow, waste = (casadi.SX.sym(name) for name in "vauw")

    rows, up = [], 0
    for n in range(stages):
        above = backflow[n] if n < stages - 1 else 0
        down = backflow[n - 1] if n else 0
        below, up = up, up + feed[n] + returned[n] + above - down
        uptake = volume * y[n] * z[n] / (growth.half_saturation / plant.feed + z[n])
        decay = volume * y[n] * growth.decay * time_unit
        for c, source in (
            (y, returned[n] * underflow + uptake - decay),
            (z, feed[n] + returned[n] * z[-1] - uptake),
        ):
            carried = below * c[max(n - 1, 0)] + above * c[min(n + 1, stages - 1)]
            rows.append(source + carried - (up + down) * c[n])

    recycle = casadi.sum1(returned)
    holding_time = clarifier * time_unit / (1 + recycle)
    effluent = law.coefficient * (solids_unit * y[-1]) ** law.exponent
    effluent *= casadi.exp(-law.rate * holding_time)
    velocity = (recycle + waste) * plant.depth / (clarifier * time_unit)
    dip = (-velocity / (sludge.coefficient * (sludge.exponent + 1))) ** (1 / sludge.exponent)
    rows += [
        casadi.sum1(feed) - 1,
        up * y[-1] - (1 - waste) * effluent / solids_unit - (recycle + waste) * underflow,
        underflow - dip * sludge.exponent / (sludge.exponent + 1) / solids_unit,
        (z[-1] * plant.feed + plant.bod_per_solids * effluent) / plant.effluent_bod - 1,
    ]
    problem = {
        "x": casadi.vertcat(y, z, feed, returned, backflow, volume, clarifier, underflow, waste),
        "f": stages * volume + clarifier,
        "g": casadi.vertcat(*rows),
    }
    # With its default barrier IPOPT leaves the start, and can end at a poor local optimum.
    near_start = {"mu_init": 1e-4, "bound_push": 1e-4}
    options = {"ipopt": {"print_level": 0, "sb": "yes", **near_start}, "print_time": False}
    first = np.eye(stages)[0]
    start = np.hstack(
        [
            np.full(stages, 15.0),
            np.geomspace(0.7, 0.04, stages + 1)[1:],
            first,
            0.4 * first,
            np.zeros(stages - 1),
            [0.3 / stages, 0.3, 55.0, 0.012],
        ]
    )
    solver = casadi.nlpsol("tower", "ipopt", problem, options)
    return solver, {"x0": start, "lbx": 0, "lbg": 0, "ubg": 0}


def by_ipopt(plant, stages):
    """The least total volume in m³, and the CPU seconds of the solve alone."""
    solver, arguments = build(plant, stages)
    found, solving = timed(solver, **arguments)
    if not solver.stats()["success"]:
        raise RuntimeError(f"IPOPT failed at {stages} stages: {solver.stats()['return_status']}")
    return float(found["f"]) * plant.flow / plant.growth.mu_max, solving


def main():
    h = heydweiller
    print("| K_s, g/m³ | stages | ours, m³ | IPOPT, m³ | ours, ms | IPOPT, ms (solve) | ratio |")
    print("| --- " * 7 + "|")
    for half_saturation in (100, 10):
        growth = replace(h.GROWTH, half_saturation=half_saturation)
        plant = tower.Plant(growth, h.AVERAGE_SLUDGE, h.FLOW, h.FEED, h.EFFLUENT_BOD)
        for stages in STAGES:
            solvers = (partial(solver, plant, stages) for solver in (tower.optimize, by_ipopt))
            (ours, our_time), ((volume, solving), their_time) = race(*solvers, repeats=REPEATS)
            print(
                f"| {half_saturation} | {stages} | {ours.total_volume:.5f} | {volume:.5f} "
                f"| {1e3 * our_time:.1f} | {1e3 * their_time:.1f} ({1e3 * solving:.1f}) "
                f"| {our_time / their_time:.2f} |"
            )


if __name__ == "__main__":
    main()
