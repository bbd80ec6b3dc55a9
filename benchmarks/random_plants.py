"""Optimise seeded random plants, and check each answer by other means.

    python benchmarks/random_plants.py [PLANTS] [PECLET]

Every optimum must converge, meet its standard, be no larger than the best series design, and no
larger than any of some designs near it that keep to the search's limits. Exits non-zero, listing
the seeds, if one does not.
"""

import sys
from contextlib import suppress

import numpy as np

from sludgekit import InfeasibleError, cstr, kinetics, settling, tower
from sludgekit.units import HOUR

SLACK = 1 + 1e-7
LEAST_TIME = 0.5 * HOUR  # in the clarifier


def random_plant(seed):
    """A plant and a number of stages, over five growth laws and the three settling laws."""
    generator = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(generator.uniform(np.log(low), np.log(high))))

    mu_max, saturation = between(1, 10), between(5, 200)
    rest = {"decay": between(0.02, 0.15), "growth_yield": between(0.35, 0.7)}
    growth = [
        kinetics.Monod(mu_max, saturation, **rest),
        kinetics.Monod(mu_max, saturation, **rest),
        kinetics.Teissier(mu_max, saturation, **rest),
        kinetics.Contois(mu_max, saturation / 2500, **rest),
        kinetics.Moser(mu_max, saturation, between(0.7, 2), **rest),
        kinetics.Haldane(mu_max, saturation, between(100, 2000), **rest),
    ][generator.integers(6)]
    coefficient = between(1.5e8, 9e8)
    sludge = [
        settling.PowerLaw(coefficient, -2.16),
        settling.Alkema(coefficient, -2.16, switch=between(2000, 4000)),
        settling.Vesilind.from_dsvi(between(50, 250)),
    ][generator.integers(3)]
    flow, feed = between(50, 1e5), between(100, 1500)
    standard = max(between(5, 50), 1.5 * cstr.least_substrate(growth, biomass=0))
    return tower.Plant(growth, sludge, flow, feed, standard), int(generator.integers(1, 7))


def rivals(best, peclet, seed, least_time):
    """The best series design, and designs with the optimum's choices and piping disturbed."""
    yield tower.optimize(
        best.plant, best.stages, peclet, series=True, least_clarifier_time=least_time
    )
    generator = np.random.default_rng(seed)
    for size in (0.01, 0.1, 0.5):
        feed, returned = generator.dirichlet(np.ones(best.stages), 2)
        structure = tower.Structure(
            best.feed_split + size * (feed - best.feed_split),
            best.return_split + size * (returned - best.return_split),
            best.backflow + size * generator.random(best.stages - 1) * (peclet <= 1),
        )
        substrate, recycle = np.exp(size * generator.normal(size=2))
        with suppress(InfeasibleError):
            yield tower.design(
                best.plant,
                substrate * best.effluent_substrate,
                recycle * max(best.recycle_ratio, 1e-3),
                structure,
                peclet=peclet,
            )


def within_limits(state, least_time):
    """Whether `optimize` could have chosen this design."""
    return (
        state.clarifier_volume * SLACK >= least_time * state.plant.flow
        and (state.recycle_ratio + state.waste_ratio) * SLACK >= 0.01
        and state.waste_ratio <= 0.5 * SLACK
    )


def fault(best, peclet, seed, least_time=LEAST_TIME):
    """What is wrong with an optimum, or None."""
    if not best.converged:
        return "it is not converged"
    if best.effluent_bod > best.plant.effluent_bod * SLACK or best.state == "overloaded":
        return "it fails its standard"
    if not within_limits(best, least_time):
        return "it is outside the limits of the search"
    for rival in rivals(best, peclet, seed, least_time):
        if rival.total_volume * SLACK < best.total_volume and within_limits(rival, least_time):
            return "another design is smaller"
    return None


def main(plants=400, peclet=0.0):
    from timing import timed  # here, because the tests load this file from another folder

    seconds, faults, beyond_series = [], [], 0
    for seed in range(int(plants)):
        try:
            best, taken = timed(tower.optimize, *random_plant(seed), peclet)
        except (InfeasibleError, RuntimeError) as error:
            faults.append(f"seed {seed}: {error}")
            continue
        seconds.append(taken)
        beyond_series += not best.structure.is_series
        if found := fault(best, peclet, seed):
            faults.append(f"seed {seed}: {found}")
    median, slowest = 1e3 * np.percentile(seconds, [50, 100])
    print(f"{plants:g} plants, {len(faults)} faults; {beyond_series} are best not in series.")
    print(f"CPU time: median {median:.0f} ms, slowest {slowest:.0f} ms.", *faults, sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:])))
