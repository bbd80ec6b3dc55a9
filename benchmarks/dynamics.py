"""Time a three-day storm against plain `solve_ivp`, and see how the time grows with the days.

    python benchmarks/dynamics.py

The plant is that of notebook 13: three stages and thirty layers. Each peer gets the package's own
right-hand side and tolerances, but no Jacobian, and reports at the same times. The error is the
largest in the effluent's solids, over their peak, against a run at a tolerance of 1e-8. Times are
the least CPU time of several runs.
"""

from functools import partial

import numpy as np
from scipy.integrate import solve_ivp
from timing import race

from sludgekit import dynamics
from sludgekit.dynamics._plant import balances
from sludgekit.literature.heydweiller import GROWTH
from sludgekit.units import HOUR

PLANT = dynamics.Plant(GROWTH, dynamics.BurgerDiehl(dynamics.Takacs(), 400, 3), 4000, 3)
DRY = dynamics.Conditions(flow=10_000, feed=300, return_flow=6000, waste_flow=80)


def storms(days):
    """Twelve hours at 3.5 times the dry flow, every third day."""
    corners = np.array([6, 7, 18, 19]) * HOUR
    starts = np.arange(0, days, 3)
    times = (starts[:, np.newaxis] + corners).ravel()
    rain = dynamics.interpolated(times, np.tile([1, 3.5, 3.5, 1], starts.size))
    return DRY.but(flow=10_000 * rain, feed=300 / rain)


def main():
    start = dynamics.steady_state(PLANT, DRY)
    storm = storms(3)
    exact = dynamics.simulate(PLANT, storm, 3, start=start, tolerance=1e-8)

    def ours(days):
        return dynamics.simulate(PLANT, storms(days), days, start=start).effluent_solids

    def peer(method):
        solution = solve_ivp(
            balances(PLANT, storm),
            (0, 3),
            start._contents.ravel(),
            method=method,
            t_eval=exact.times,
            rtol=1e-4,
            atol=1e-5,
            max_step=6 * HOUR,  # or it may stride over the storm
        )
        return solution.y[-PLANT.clarifier.layers]

    solvers = {"sludgekit": partial(ours, 3)}
    solvers |= {f"solve_ivp {m}": partial(peer, m) for m in ("LSODA", "BDF", "Radau", "RK45")}
    results = dict(zip(solvers, race(*solvers.values()), strict=True))
    base = results["sludgekit"].seconds
    print(f"{'three-day storm':<18}{'CPU (s)':>9}{'ratio':>8}{'error':>9}")
    for name, (solids, seconds) in results.items():
        error = np.abs(solids - exact.effluent_solids).max() / exact.effluent_solids.max()
        print(f"{name:<18}{seconds:>9.3f}{seconds / base:>8.1f}{error:>9.0e}")

    print(f"\n{'days':<18}{'CPU (s)':>9}{'ratio':>8}")
    [(_, month)] = race(partial(ours, 30))
    for days, seconds in ((3, base), (30, month)):
        print(f"{days:<18}{seconds:>9.3f}{seconds / base:>8.1f}")


if __name__ == "__main__":
    main()
