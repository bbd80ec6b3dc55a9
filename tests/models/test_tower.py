import math
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from sludgekit import InfeasibleError, clarifier, cstr, kinetics, sedimentation, settling, tower
from sludgekit.literature import heydweiller
from sludgekit.literature.heydweiller.chapter2 import PLANT
from sludgekit.tower._balances import AT_DIP, Balances
from sludgekit.tower._guesses import guess_design
from sludgekit.tower._search import best_piping
from sludgekit.tower._synthesis import _design_programme
from sludgekit.units import HOUR

approx = pytest.approx
HUNGRY = replace(PLANT, growth=replace(PLANT.growth, half_saturation=10))
TANGLED = tower.Structure([0.5, 0.4, 0.1], [0.6, 0.3, 0.1], backflow=[0.3, 0.1])
RANDOM = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "random_plants.py"))

GROWTH_LAWS = [
    PLANT.growth,
    kinetics.Teissier(2.4, 100, 0.05),
    kinetics.Contois(2.4, 0.04, 0.05),
    kinetics.Moser(2.4, 60, 1.5, 0.05),
    kinetics.Haldane(4, 100, 200, 0.05),
    kinetics.CompetitiveInhibition(3, 50, 10, 10, 0.05),
    kinetics.NoncompetitiveInhibition(4, 50, 10, 10, 0.05),
]
SLUDGES = [PLANT.sludge, heydweiller.AVERAGE_TWO_PART, settling.Vesilind.from_dsvi(150)]


def sizes(state):
    return {"stage_volume": state.stage_volume, "area": state.area}


def rerun(state, **changes):
    pumps = {"recycle_ratio": state.recycle_ratio, "waste_ratio": state.waste_ratio}
    return tower.simulate(state.plant, state.structure, **sizes(state) | pumps | changes)


@pytest.mark.parametrize("growth", GROWTH_LAWS)
def test_one_stage_is_the_stirred_tank_at_the_same_sludge_age(growth):
    best = tower.optimize(replace(PLANT, growth=growth))
    tank = cstr.steady_state(growth, PLANT.feed, best.sludge_age, best.tower_volume / PLANT.flow)
    assert (best.effluent_substrate, best.biomass[0]) == approx((tank.substrate, tank.biomass))


@pytest.mark.parametrize("sludge", SLUDGES)
def test_a_design_just_meets_the_standard_with_a_critical_clarifier(sludge):
    sized = tower.design(replace(PLANT, sludge=sludge), 10, 0.3, TANGLED)
    assert (sized.effluent_substrate, sized.effluent_bod) == approx((10, 20))
    velocity = PLANT.flow * (0.3 + sized.waste_ratio) / sized.area
    layers = np.geomspace(sized.biomass[-1], 1e5, 100_000)
    least_flux = clarifier.total_flux(sludge, layers, velocity).min()
    assert sized.underflow_concentration == approx(least_flux / velocity, rel=1e-4)
    assert rerun(sized).biomass == approx(sized.biomass)


def test_without_a_limiting_flux_the_feed_layer_sets_the_capacity():
    sludge = settling.Vesilind.from_dsvi(250)
    sized = tower.design(replace(PLANT, sludge=sludge), 10, 1.0)
    velocity = PLANT.flow * (1 + sized.waste_ratio) / sized.area
    assert not clarifier.limiting_flux(sludge, velocity).exists
    overflow_rate = PLANT.flow * (1 - sized.waste_ratio) / sized.area
    assert overflow_rate == approx(sludge.velocity(sized.biomass[0]), rel=0.02)


def test_the_margin_at_the_dip_does_not_jump_where_the_dip_vanishes():
    sludge = SLUDGES[2]
    balances = Balances(replace(PLANT, sludge=sludge), tower.Structure.series(1))
    point, margins = balances.point(recycle_ratio=1.0), []
    point[balances.biomass] = math.log(2000)
    for velocity in sludge.v0 / math.e**2 * np.array([0.9999, 1.0001]):
        point[balances.clarifier_time] = math.log(PLANT.depth / velocity)
        margins.append(balances.evaluate(point[None])[0, AT_DIP])
    assert margins[0] == approx(margins[1], abs=1e-3)


@pytest.mark.parametrize(
    ("waste_ratio", "state"), [(0.004, "overloaded"), (0.03, "underloaded"), (0.4, "washed out")]
)
def test_simulate_ends_where_the_plant_does_in_time(waste_ratio, state):
    run = rerun(tower.design(PLANT, 10, 0.3, TANGLED), waste_ratio=waste_ratio)
    flow, growth = PLANT.flow, PLANT.growth
    between, returned = TANGLED.flow_matrix(flow, 0.3), 0.3 * flow * run.return_split

    def change(_, levels):
        solids, substrate = np.maximum(levels.reshape(2, 3), 1e-12)
        underflow = clarifier.separate(
            PLANT.sludge,
            inflow=1.3 * flow,
            mlss=solids[-1],
            underflow=(0.3 + waste_ratio) * flow,
            area=run.area,
            depth=PLANT.depth,
        ).underflow_concentration
        grown = growth.rate(substrate) * solids
        fed = flow * PLANT.feed * run.feed_split + returned * substrate[-1]
        piped = np.append(between @ solids + returned * underflow, between @ substrate + fed)
        reacted = np.append(grown - growth.decay * solids, -grown / growth.growth_yield)
        return piped / run.stage_volume + reacted

    end = solve_ivp(change, (0, 100), [3000] * 3 + [10] * 3, "LSODA", rtol=1e-7).y[:, -1]
    assert run.state == state
    assert np.append(run.biomass, run.substrate) == approx(end, rel=1e-4, abs=1e-3)


def test_stages_below_the_return_sludge_stay_sterile():
    run = tower.simulate(
        PLANT,
        tower.Structure([1, 0], [0, 1]),
        stage_volume=10,
        area=4,
        recycle_ratio=0.4,
        waste_ratio=0.012,
    )
    assert (run.biomass[0], run.substrate[0]) == (0, approx(PLANT.feed))
    assert run.biomass[1] > 1000


def test_strong_backflow_makes_one_tank_of_the_tower():
    mixed = tower.design(PLANT, 15, 0.4, tower.Structure([1, 0, 0], backflow=1e4))
    assert mixed.total_volume == approx(tower.design(PLANT, 15, 0.4).total_volume, rel=2e-3)


def test_many_stages_approach_plug_flow():
    coarse, fine = (tower.design(PLANT, 7, 0.3, stages) for stages in (30, 60))
    growth = PLANT.growth

    def by_substrate(substrate, solids_and_time):
        rate = growth.rate(substrate)
        time = -growth.growth_yield / (rate * solids_and_time[0])
        return [(rate - growth.decay) * solids_and_time[0] * time, time]

    inlet = [0.3 * fine.underflow_concentration / 1.3, 0]
    time = solve_ivp(by_substrate, ((300 + 0.3 * 7) / 1.3, 7), inlet, rtol=1e-8).y[1, -1]
    extrapolated = 2 * fine.tower_volume - coarse.tower_volume
    assert extrapolated == approx(1.3 * PLANT.flow * time, rel=3e-3)


# The volumes are those of IPOPT on the separate model in benchmarks/against_ipopt.py.
@pytest.mark.parametrize(
    ("plant", "stages", "volume", "in_series"),
    [
        (PLANT, 1, 23.80590, True),
        (PLANT, 3, 14.75693, True),
        (PLANT, 10, 12.35291, False),
        (PLANT, 30, 11.67842, False),
        (HUNGRY, 3, 8.21257, False),
    ],
)
def test_the_search_finds_the_size_and_the_structure(plant, stages, volume, in_series):
    best = tower.optimize(plant, stages)
    assert best.total_volume == approx(volume, abs=1e-5)
    assert best.structure.is_series == in_series
    assert best.imbalance < 1e-8


def test_series_only_gives_up_the_gain_of_step_feed():
    series = tower.optimize(HUNGRY, 3, series=True)
    assert series.structure.is_series
    assert series.total_volume > 1.04 * tower.optimize(HUNGRY, 3).total_volume


def test_a_cost_moves_the_optimum_away_from_the_dear_unit():
    def cost(volume, area):
        return math.pow(volume, 0.76) + 10 * math.pow(area, 0.61)

    cheapest, smallest = tower.optimize(PLANT, 2, cost=cost), tower.optimize(PLANT, 2)
    assert cheapest.area < smallest.area
    for by_substrate, by_recycle in [(0.98, 1), (1.02, 1), (1, 0.98), (1, 1.02)]:
        substrate = by_substrate * cheapest.effluent_substrate
        near = tower.design(PLANT, substrate, by_recycle * cheapest.recycle_ratio, 2)
        assert cost(near.tower_volume, near.area) > cost(cheapest.tower_volume, cheapest.area)


# The last five bend sharply, or tempt the search towards a sterile tower.
@pytest.mark.parametrize("seed", [*range(25), 123, 179, 235, 267, 872])
def test_random_plants_are_optimised(seed):
    best = tower.optimize(*RANDOM["random_plant"](seed), least_clarifier_time=0)
    assert RANDOM["fault"](best, 0.0, seed, least_time=0) is None


@pytest.mark.parametrize("seed", [0, 1, 2, 86])
@pytest.mark.parametrize("peclet", [0.5, 1.5, 5])
def test_random_plants_are_optimised_with_settling(seed, peclet):
    best = tower.optimize(*RANDOM["random_plant"](seed), peclet)
    assert RANDOM["fault"](best, peclet, seed) is None


@pytest.mark.parametrize(("stages", "peclet"), [(2, 1.5), (3, 1.5), (3, 3), (5, 10)])
def test_strong_settling_still_leaves_a_clarifier_and_no_bypass(stages, peclet):
    best = tower.optimize(PLANT, stages, peclet)
    assert best.clarifier_volume / PLANT.flow > 0.499 * HOUR
    assert best.waste_ratio < 0.02
    assert 5000 < best.underflow_concentration < 20_000
    assert not best.backflow.any()


def test_a_lax_standard_gets_the_least_clarifier_allowed():
    lax = replace(PLANT, effluent_bod=100)
    for hours in (1, 2):
        best = tower.optimize(lax, least_clarifier_time=hours * HOUR)
        assert best.clarifier_volume == approx(hours * HOUR * lax.flow)


@pytest.mark.parametrize("growth", GROWTH_LAWS)
def test_a_least_sludge_age_gives_one_tank_the_substrate_of_that_age(growth):
    best = tower.optimize(replace(PLANT, growth=growth), least_sludge_age=8)
    tank = cstr.steady_state(growth, PLANT.feed, 8, best.tower_volume / PLANT.flow)
    assert (best.sludge_age, best.effluent_substrate) == approx((8, tank.substrate))


def test_a_least_sludge_age_that_is_already_met_changes_nothing():
    free, held = tower.optimize(PLANT, 4), tower.optimize(PLANT, 4, least_sludge_age=1.5)
    assert (held.total_volume, held.sludge_age) == (free.total_volume, free.sludge_age)


@pytest.mark.parametrize("peclet", [0, 1])
def test_no_series_with_sludge_as_old_is_smaller(peclet):
    best = tower.optimize(PLANT, 3, peclet, series=True, least_sludge_age=3)

    def at_three_days(ratio):
        def sized(substrate):
            return tower.design(PLANT, substrate, ratio, 3, peclet=peclet)

        return sized(brentq(lambda substrate: sized(substrate).sludge_age - 3, 1, 8))

    assert (best.sludge_age, best.effluent_bod) == approx((3, 20))
    assert at_three_days(best.recycle_ratio).total_volume == approx(best.total_volume)
    for factor in (0.95, 1.05):
        assert at_three_days(factor * best.recycle_ratio).total_volume > best.total_volume


@pytest.mark.parametrize(("age", "in_series", "piped"), [(3, 0.24, 0.28), (5, 0.05, 0.23)])
def test_what_a_least_sludge_age_leaves_of_the_saving(age, in_series, piped):
    tank = tower.optimize(PLANT, least_sludge_age=age).total_volume
    for series, saving in ((True, in_series), (False, piped)):
        best = tower.optimize(PLANT, 3, series=series, least_sludge_age=age)
        assert 1 - best.total_volume / tank == approx(saving, abs=0.005)


def test_stages_shrink_the_clarifier_only_by_lowering_the_substrate():
    tank = tower.optimize(PLANT)
    same = tower.design(PLANT, tank.effluent_substrate, tank.recycle_ratio, 3)
    assert same.area == approx(tank.area, rel=1e-3)
    assert tower.optimize(PLANT, 3).area < 0.6 * tank.area


def inhibited_plant(seed):
    """One whose standard is near the peak of its growth rate, with its stages and a sludge age."""
    draw = np.random.default_rng(seed).uniform
    growth = kinetics.Haldane(draw(3, 10), draw(5, 30), draw(15, 80), decay=0.05)
    sludge = settling.Vesilind.from_dsvi(draw(50, 150))
    plant = tower.Plant(growth, sludge, 10_000, draw(200, 800), draw(25, 60))
    return plant, 1 + seed % 5, draw(2, 10)


@pytest.mark.parametrize("seed", range(10))
def test_a_least_sludge_age_is_met_on_the_lean_side_of_inhibition(seed):
    plant, stages, age = inhibited_plant(seed)
    best = tower.optimize(plant, stages, series=True, least_sludge_age=age)
    assert best.sludge_age > 0.999_999 * age
    assert best.effluent_bod < 1.000_001 * plant.effluent_bod
    assert best.effluent_substrate < plant.growth.best_substrate
    # Stages that hold as much sludge as one tank are never much larger than it.
    assert best.total_volume < 1.5 * tower.optimize(plant, least_sludge_age=age).total_volume


def test_inhibited_growth_finds_its_piping_under_a_least_sludge_age():
    growth = kinetics.Haldane(8, 10, 50, decay=0.05, growth_yield=0.5)
    plant = tower.Plant(growth, settling.Vesilind.from_dsvi(60), 10_000, 300, 40)
    best = tower.optimize(plant, 2, least_sludge_age=3)
    assert (best.sludge_age, best.effluent_bod) == approx((3, 40))
    assert rerun(best).biomass == approx(best.biomass, rel=1e-5)


# Each has a worse optimum with one more stage unfed, and starves its unfed stages of substrate.
@pytest.mark.parametrize(("seed", "age", "unfed"), [(46, 10, 3), (56, 3, 2)])
def test_old_sludge_is_kept_in_the_best_number_of_unfed_stages(seed, age, unfed):
    best = tower.optimize(*RANDOM["random_plant"](seed), least_sludge_age=age)
    assert np.flatnonzero(best.feed_split > 1e-6)[0] == unfed
    assert best.sludge_age == approx(age)
    assert rerun(best).biomass == approx(best.biomass, rel=1e-5)


@pytest.mark.parametrize(("plant", "stages"), [(PLANT, 3), (PLANT, 4), (HUNGRY, 3)])
def test_the_search_ends_at_the_same_plant_from_random_piping(plant, stages):
    generator, best = np.random.default_rng(1), tower.optimize(plant, stages)
    for _ in range(3):
        splits = generator.dirichlet(np.linspace(3, 0.3, stages), 2)
        structure = tower.Structure(*splits, generator.random(stages - 1))
        balances = Balances(plant, structure)
        programme = _design_programme(balances, None, 0.5 * HOUR)
        found = best_piping(balances, programme, guess_design(balances, 10, 0.4))
        assert plant.flow * math.exp(programme.objective(found)) == approx(best.total_volume)


@pytest.mark.parametrize(("plant", "stages"), [(PLANT, 1), (PLANT, 10), (HUNGRY, 3)])
def test_the_optimum_does_not_depend_on_rounding_or_on_the_route(plant, stages):
    best = tower.optimize(plant, stages)
    nudged = tower.optimize(replace(plant, feed=plant.feed * (1 + 1e-13)), stages)
    by_cost = tower.optimize(plant, stages, cost=lambda v, a: (v + a * plant.depth) ** 3)
    for other in (nudged, by_cost):
        assert other.recycle_ratio == approx(best.recycle_ratio, rel=1e-6)
        assert other.feed_split == approx(best.feed_split, abs=1e-6)


def test_design_finds_a_plant_with_very_little_recycle():
    sludge = settling.Vesilind(7.97 / HOUR, 0.343e-3)
    plant = tower.Plant(kinetics.Contois(4, 0.05, 0.1), sludge, 10_000, 300, 20)
    run = rerun(tower.design(plant, 11, 0.0096, tower.Structure([0.58, 0.42])))
    assert (run.effluent_substrate, run.effluent_bod) == approx((11, 20))


@pytest.mark.parametrize("structure", [1, 3, TANGLED])
@pytest.mark.parametrize("sludge", SLUDGES)
def test_no_nearby_pump_setting_beats_operate(structure, sludge):
    best = tower.operate(replace(PLANT, sludge=sludge), structure, stage_volume=8, area=5)
    assert rerun(best).effluent_bod == approx(best.effluent_bod)
    for pump in ("recycle_ratio", "waste_ratio"):
        for factor in (0.9, 1.1):
            other = rerun(best, **{pump: factor * getattr(best, pump)})
            assert other.effluent_bod >= best.effluent_bod * (1 - 1e-9)


def test_operate_keeps_a_backflow_stronger_than_any_that_the_search_would_choose():
    mixed = tower.operate(PLANT, tower.Structure([1, 0], backflow=1e4), stage_volume=10, area=5)
    tank = tower.operate(PLANT, stage_volume=20, area=5)
    assert mixed.effluent_bod == approx(tank.effluent_bod, rel=2e-3)


@pytest.mark.parametrize(("stage_volume", "area"), [(1e5, 5), (20, 1e5)])
def test_operate_keeps_a_size_larger_than_any_that_the_search_would_choose(stage_volume, area):
    built = {"stage_volume": stage_volume, "area": area}
    assert sizes(tower.operate(PLANT, **built)) == approx(built)


def test_the_smallest_plant_can_only_just_meet_its_standard():
    best = tower.operate(PLANT, 3, **sizes(tower.optimize(PLANT, 3)))
    assert best.effluent_bod == approx(PLANT.effluent_bod)


def test_the_best_setting_on_the_edge_of_washout_can_be_simulated():
    plant = replace(PLANT, feed=1400)
    best = tower.operate(plant, stage_volume=2, area=5)
    assert rerun(best).effluent_bod == approx(best.effluent_bod)
    assert rerun(best, waste_ratio=1.001 * best.waste_ratio).washed_out


def test_a_clarifier_too_small_for_any_setting_is_reported_overloaded():
    plant = replace(PLANT, sludge=SLUDGES[2])
    assert tower.operate(plant, stage_volume=200, area=0.1).state == "overloaded"


def test_a_plant_too_small_to_hold_sludge_is_reported_washed_out():
    run = tower.operate(PLANT, stage_volume=0.01, area=1)
    assert run.washed_out
    assert (run.effluent_bod, run.sludge_age) == (approx(PLANT.feed), 0)


@pytest.mark.parametrize("peclet", [0.5, 1.5])
def test_predicted_settling_is_consistent_with_the_dispersion_model(peclet):
    best = tower.optimize(PLANT, 2, peclet, series=True)
    flow, solids = best.upflow, best.biomass
    entering = [best.recycle_ratio * PLANT.flow * best.underflow_concentration]
    entering.append(flow[0] * best.delta[0] * solids[0])
    delta, epsilon = sedimentation.end_ratios(
        peclet,
        sedimentation.settling_flow(heydweiller.TOWER_SLUDGE, best.stage_volume, solids) / flow,
        (PLANT.growth.rate(best.substrate) - PLANT.growth.decay) * best.stage_volume / flow,
        entering / (flow * solids),
    )
    assert (best.delta, best.epsilon) == (approx(delta), approx(epsilon))
    told = tower.design(PLANT, best.effluent_substrate, best.recycle_ratio, 2, delta=delta)
    assert told.total_volume == approx(best.total_volume)
    assert rerun(best, peclet=peclet).biomass == approx(solids)


def test_settling_fades_with_the_peclet_number_and_obeys_the_callers_rule():
    stirred = tower.optimize(PLANT, 2).total_volume
    assert tower.optimize(PLANT, 2, 1e-7).total_volume == approx(stirred)
    floating = replace(PLANT, settling_flow=lambda volume, solids: 0 * solids)
    assert tower.optimize(floating, 2, 0.5).delta.min() > 1 > tower.optimize(PLANT, 2, 0.5).delta[0]


@settings(max_examples=25)
@given(
    weights=st.lists(st.tuples(*[st.floats(0.01, 1)] * 3), min_size=1, max_size=5),
    recycle_ratio=st.floats(0, 3),
    waste_ratio=st.floats(0.001, 0.3),
    tower_volume=st.floats(1, 100),
    area=st.floats(0.5, 20),
)
def test_any_built_plant_has_a_physical_state(
    weights, recycle_ratio, waste_ratio, tower_volume, area
):
    feed, returned, backflow = np.transpose(weights)
    structure = tower.Structure(feed / feed.sum(), returned / returned.sum(), backflow[1:])
    run = tower.simulate(
        PLANT,
        structure,
        stage_volume=tower_volume / len(feed),
        area=area,
        recycle_ratio=recycle_ratio,
        waste_ratio=waste_ratio,
    )
    made = PLANT.growth.growth_yield * (PLANT.feed - run.effluent_substrate)
    decayed = PLANT.growth.decay * run.stage_volume * run.biomass.sum() / PLANT.flow
    left = waste_ratio * run.underflow_concentration + (1 - waste_ratio) * run.effluent_solids
    assert made == approx(decayed + left, abs=1e-6)
    assert min(*run.biomass, *run.substrate) >= 0


def test_a_state_that_does_not_balance_says_so():
    best = tower.optimize(PLANT, 2)
    assert best.converged
    assert not replace(best, waste_ratio=best.waste_ratio * 1.0001).converged
    assert not replace(best, substrate=best.substrate * [1.0001, 1]).converged


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: tower.optimize(replace(PLANT, effluent_bod=2)), "below 2.04 g/m³"),
        (lambda: tower.optimize(replace(PLANT, effluent_bod=0.01), 2), r"best is about 0\.05"),
        (lambda: tower.optimize(replace(PLANT, effluent_bod=300)), "already meets"),
        (lambda: tower.optimize(replace(PLANT, feed=2, effluent_bod=1)), "decay faster"),
        (lambda: tower.optimize(replace(PLANT, sludge=settling.PowerLaw(6e3, -0.7))), "limiting"),
        (lambda: tower.design(PLANT, 20, 0.4), "whole standard"),
        (lambda: tower.design(PLANT, 2, 0.4), "even with no wasting"),
        (lambda: tower.design(PLANT, 4, 0.005), "No plant just meets"),
        (lambda: tower.design(PLANT, 9, 0.4, tower.Structure([0, 1], [0, 1])), "bottom stage"),
    ],
)
def test_an_impossible_duty_is_explained(call, reason):
    with pytest.raises(InfeasibleError, match=reason):
        call()


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: replace(PLANT, flow=-1), "flow"),
        (lambda: replace(PLANT, growth=PLANT.sludge), "growth"),
        (lambda: replace(PLANT, clarification=-1), "clarification"),
        (lambda: replace(PLANT, settling_flow=3), "settling_flow"),
        (lambda: tower.optimize(PLANT.growth), "plant"),
        (lambda: tower.optimize(PLANT, 10**6), "stages"),
        (lambda: tower.optimize(PLANT, cost=3), "cost"),
        (lambda: tower.optimize(PLANT, least_clarifier_time=-1), "least_clarifier_time"),
        (lambda: tower.optimize(PLANT, least_sludge_age=-1), "least_sludge_age"),
        (lambda: tower.optimize(PLANT, least_sludge_age=math.nan), "least_sludge_age"),
        (lambda: tower.design(PLANT, [9, 10], 0.4), "substrate"),
        (lambda: tower.design(PLANT, 9, 0.4, [0.5, 0.5]), "structure"),
        (lambda: tower.Structure([0.5, 0.4]), "feed_split"),
        (lambda: tower.Structure([1, 0], [1]), "return_split"),
        (lambda: tower.Structure([1, 0], backflow=[1, 1]), "backflow"),
        (lambda: tower.optimize(PLANT, 2.5), "stages"),
        (lambda: tower.optimize(PLANT, 2, math.nan), "peclet"),
        (lambda: tower.optimize(PLANT, 2, 1.0, delta=0.5), "peclet"),
        (lambda: tower.optimize(PLANT, 2, delta=[0.5] * 3), "delta"),
        (lambda: tower.optimize(PLANT, cost=lambda volume, area: -volume), "cost"),
        (lambda: tower.optimize(PLANT, cost=lambda volume, area: volume), "cost"),
        (lambda: tower.operate(PLANT, stage_volume=10, area=0), "area"),
        (lambda: rerun(tower.design(PLANT, 15, 0.4), waste_ratio=1), "waste_ratio"),
    ],
)
def test_impossible_input_is_named(call, name):
    with pytest.raises(ValueError, match=name):
        call()
