"""The converging settler against closed forms, and chapter 13's lessons on a finer grid."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import simpson

from sludgekit import clarifier, dynamics, tower
from sludgekit.dynamics import BurgerDiehl, Conditions, LayeredClarifier, Plant, Takacs, pulse
from sludgekit.dynamics._plant import balances
from sludgekit.literature import heydweiller
from sludgekit.settling import Vesilind
from sludgekit.units import HOUR, KG, MINUTE, TONNE
from tests.support.examples import MONOD

TANK = BurgerDiehl(Takacs(), area=400, depth=3)
FINE = replace(TANK, layers=4 * TANK.layers)
DRY = Conditions(flow=10_000, feed=300, return_flow=6000, waste_flow=80)
RAINING = pulse(0, 1, start=6 * HOUR, duration=12 * HOUR, ramp=1 * HOUR)
ACTIONS = {
    "nothing": {},
    "waste": {"waste_flow": 80 + 320 * RAINING},
    "return": {"return_flow": 6000 + 6000 * RAINING},
    "step": {"step_feed": 0.7 * RAINING},
    "both": {"return_flow": 6000 + 6000 * RAINING, "step_feed": 0.4 * RAINING},
}
# Not a class of tests, which xdist may give to another worker, to run the fine storms again.
on_both_grids = pytest.mark.parametrize("tank", [TANK, FINE], ids=["default", "fine"])


@cache
def calm(tank, stages=3):
    return dynamics.steady_state(Plant(MONOD, tank, 4000, stages), DRY)


@cache
def storm(tank, action, peak=3.5, stages=3):
    rain, start = 1 + (peak - 1) * RAINING, calm(tank, stages)
    conditions = DRY.but(flow=10_000 * rain, feed=300 / rain, **ACTIONS[action])
    return dynamics.simulate(start.plant, conditions, 21 * HOUR, start=start, tolerance=5e-3)


def lost(run):
    return run.solids_lost[-1] / TONNE


def kept(run):
    held = run.tank_solids + run.clarifier_solids
    return held.min() / held[0]


@pytest.mark.parametrize("action", ACTIONS)
def test_four_times_the_layers_lose_the_same(action):
    assert lost(storm(TANK, action)) == pytest.approx(lost(storm(FINE, action)), rel=0.1, abs=0.2)


@on_both_grids
def test_the_dry_weather_blanket_has_a_depth_of_its_own(tank):
    assert 0.35 < calm(tank).blanket() < 0.45


@on_both_grids
def test_the_operators_rank_alike(tank):
    runs = {action: storm(tank, action) for action in ACTIONS if action != "both"}
    assert sorted(runs, key=lambda a: lost(runs[a])) == ["step", "return", "waste", "nothing"]
    assert sorted(runs, key=lambda a: -kept(runs[a])) == ["step", "return", "nothing", "waste"]
    assert [action for action, run in runs.items() if run.blanket().max() < 2.8] == ["step"]
    assert all(run.effluent_bod.max() > 20 > run.effluent_bod[-1] for run in runs.values())


@on_both_grids
def test_return_flow_and_step_feed_together_meet_the_standard(tank):
    assert storm(tank, "both").effluent_bod.max() < 20
    assert kept(storm(tank, "both")) > kept(storm(tank, "step"))


@on_both_grids
def test_the_chapters_storms_need_no_caution(tank):
    assert not any(storm(tank, action).cautions for action in ACTIONS)


@pytest.mark.parametrize(
    ("stages", "wasted", "is_met"), [(3, 80, False), (1, 80, True), (1, 76, False)]
)
def test_the_largest_pump_alone_saves_only_one_stage_and_barely(stages, wasted, is_met):
    dry, rain = DRY.but(waste_flow=wasted), 1 + 2.5 * RAINING
    start = dynamics.steady_state(Plant(MONOD, replace(TANK, layers=60), 4000, stages), dry)
    wet = dry.but(flow=10_000 * rain, feed=300 / rain, return_flow=6000 + 12_000 * RAINING)
    run = dynamics.simulate(start.plant, wet, 21 * HOUR, start=start, tolerance=5e-3)
    assert (run.effluent_bod.max() < 20) == is_met


def test_the_rule_holds_until_the_bed_fills_half_the_clarifier():
    bulky, bulkier = (replace(TANK, critical=critical) for critical in (7500, 7000))
    assert storm(bulky, "both").effluent_bod.max() < 20
    assert storm(bulkier, "both").effluent_bod.max() > 100
    assert calm(bulkier).blanket() > TANK.depth / 2


def test_it_takes_both_terms_to_defeat_the_return_pump():
    compression, mixing = (
        storm(replace(FINE, **{off: 0}), "return") for off in ("mixing", "stiffness")
    )
    neither = storm(replace(TANK, stiffness=0, mixing=0), "return")
    assert neither.effluent_bod.max() < 20
    assert lost(compression) - lost(neither) < 0.05
    assert lost(mixing) - lost(neither) < 0.2
    assert lost(storm(FINE, "return")) - lost(neither) > 0.8
    assert min(compression.blanket().max(), mixing.blanket().max()) > 2.9


@pytest.mark.parametrize(("stiffness", "state"), [(2, "underloaded"), (0, "overloaded")])
def test_compression_is_why_the_state_point_is_too_hopeful(stiffness, state):
    now = storm(replace(TANK, stiffness=stiffness), "nothing").at(14 * HOUR)
    point = clarifier.state_point(
        TANK.sludge.hindered, flow=35_000, return_flow=6000, area=400, mlss=now.mlss
    )
    assert now.blanket() > 2.9
    assert point.state == state


@pytest.mark.parametrize(("stiffness", "low", "high"), [(2, 1.6, 2), (0, 1, 1.15)])
def test_refilling_the_bed_is_what_slows_the_recovery(stiffness, low, high):
    tank = replace(TANK, stiffness=stiffness)
    after = storm(tank, "nothing")
    run = dynamics.simulate(after.plant, DRY, 35, start=after.at(21 * HOUR), interval=HOUR)
    held, usual = (each.tank_solids + each.clarifier_solids for each in (run, calm(tank)))
    days = dynamics.recovery_time(run.times, held / usual, after=0, low=0.95)
    by_hand = np.log((1 - kept(after)) / 0.05) / (1 / calm(tank).sludge_age + MONOD.decay)
    assert low < days / by_hand < high


def test_it_is_less_sludge_and_not_stages_that_makes_a_shock_worse():
    duty = tower.Plant(MONOD, heydweiller.AVERAGE_SLUDGE, 10_000, 300, 20)

    def shocked(stages, safety=1):
        best = tower.optimize(duty, stages)
        spill = pulse(300, 1500, start=2 * HOUR, duration=4 * HOUR)
        pumps = Conditions(10_000, spill, 10_000 * best.recycle_ratio, 10_000 * best.waste_ratio)
        run = dynamics.simulate(Plant(MONOD, None, safety * best.tower_volume, stages), pumps, 0.5)
        return run.tank_solids[0], run.effluent_substrate.max()

    (sludge, peak), smallest, enlarged = shocked(1), shocked(3), shocked(3, safety=2)
    assert smallest[0] < 0.55 * sludge and smallest[1] > 2 * peak
    assert enlarged[0] < sludge and enlarged[1] < peak / 2


THIN_BEDS = [
    (replace(TANK, critical=10 * KG), "return", 3.5),
    (BurgerDiehl(Takacs(), area=450, depth=4, critical=9500), "nothing", 4.4),
    (BurgerDiehl(Takacs(Vesilind(350, 5e-4)), 350, 3.5, critical=11 * KG), "nothing", 3.0),
]


@pytest.mark.parametrize(("tank", "action", "peak"), THIN_BEDS)
def test_a_spill_over_a_thin_bed_says_how_far_it_may_be_out(tank, action, peak):
    run, finer = (storm(each, action, peak) for each in (tank, replace(tank, layers=60)))
    (caution,) = run.cautions
    doubt = float(re.search(r"a bed so thin.* roughly (\S+) t", caution)[1])
    # The error goes as the layers' height, so doubling them shows half of it.
    assert doubt / 2 < 2 * (lost(run) - lost(finer)) < 2 * doubt
    assert caution in str(run)


def test_a_thin_bed_that_does_not_spill_needs_no_caution():
    tank = replace(TANK, critical=10 * KG)
    run, finer = (storm(each, "step") for each in (tank, replace(tank, layers=60)))
    assert run.cautions == storm(None, "nothing").cautions == ()
    assert lost(run) == pytest.approx(lost(finer), rel=0.02)


def test_plain_layers_keep_their_released_losses_and_their_wrong_ranking():
    coarse, fine = (LayeredClarifier(Takacs(), 400, 3, layers) for layers in (20, 80))
    assert lost(storm(coarse, "return")) == pytest.approx(1.9, abs=0.05)
    assert kept(storm(coarse, "return")) < kept(storm(coarse, "step"))
    assert kept(storm(fine, "return")) > kept(storm(fine, "step"))
    assert "use BurgerDiehl" in storm(coarse, "return").cautions[0]


@pytest.mark.parametrize(("critical", "stiffness"), [(8000, 2), (6000, 3)])
def test_a_bed_at_rest_tends_to_the_exponential(critical, stiffness):
    bed = stiffness * np.log1p(4000 * 3 / (critical * stiffness))

    def gap(layers):
        tank = replace(TANK, layers=layers, critical=critical, stiffness=stiffness)
        _, solids = tank.simulate(inflow=0, mlss=0, underflow=0, days=50, start=4000, interval=50)
        below_top = np.append(tank.depths[:-1], 3) - (3 - bed)  # the last layer is at the floor
        return np.abs(solids[-1] / critical / np.exp(below_top / stiffness) - 1)[below_top > 0.1]

    usual, finer = gap(30).max(), gap(60).max()
    assert usual < 0.06
    assert finer < 0.6 * usual


def test_without_its_two_terms_a_coarse_grid_finds_the_limiting_flux():
    tank = BurgerDiehl(Takacs(non_settleable=0), 1500, 4, layers=10, stiffness=0, mixing=0)
    floor = tank.steady_profile(inflow=60_000, mlss=3500, underflow=15_000)[-1]
    limit = clarifier.limiting_flux(tank.sludge.hindered, 10)
    assert floor == pytest.approx(limit.underflow_concentration, rel=1e-4)


@pytest.mark.parametrize("mixing", [0, 0.4])
def test_stray_flocs_leave_at_the_greatest_upward_flux(mixing):
    solids, rising = np.linspace(0, 200, 2001), 25
    upward = solids * (rising - TANK.sludge.velocity(solids, mlss=3400))
    profile = replace(TANK, mixing=mixing).steady_profile(inflow=16_000, mlss=3400, underflow=6000)
    assert profile[0] == pytest.approx(upward.max() / rising, rel=1e-3)


def test_clear_layers_that_creep_by_a_trace_are_at_rest():
    tank = replace(FINE, area=450, depth=3.5, critical=7500)
    assert calm(tank).effluent_solids == pytest.approx(9.9, abs=0.05)


def test_strong_mixing_makes_a_stirred_tank():
    tank = replace(TANK, mixing=1e5, mixing_reach=100)
    profile = tank.steady_profile(inflow=16_000, mlss=3400, underflow=6000)
    assert profile == pytest.approx(3400, rel=1e-3)


@settings(max_examples=5, deadline=None, derandomize=True)
@given(
    dsvi=st.floats(50, 300),
    layers=st.integers(1, 12),
    feed_level=st.floats(0, 1),
    critical=st.floats(2000, 15_000),
    peak=st.floats(8000, 80_000),
)
def test_any_clarifier_conserves_solids(dsvi, layers, feed_level, critical, peak):
    tank = BurgerDiehl(Takacs(Vesilind.from_dsvi(dsvi)), 400, 3, layers, feed_level, critical)
    inflow = pulse(16_000, peak, start=0.05, duration=0.1)
    times, solids = tank.simulate(
        inflow=inflow, mlss=3500, underflow=6000, days=0.25, interval=0.1 * MINUTE
    )
    entering = inflow(times) * 3500
    leaving = (inflow(times) - 6000) * solids[:, 0] + 6000 * solids[:, -1]
    imbalance = simpson(entering - leaving, x=times) - solids[-1].mean() * 400 * 3
    assert abs(imbalance) < 1e-3 * simpson(entering, x=times)


@pytest.mark.parametrize("tank", [None, LayeredClarifier(Takacs(), 400, 3, 8), TANK])
def test_no_rate_depends_on_what_the_jacobian_leaves_out(tank):
    plant = Plant(MONOD, tank, 4000, 3)
    state = np.random.default_rng(0).uniform(0, 12_000, 2 * plant._cells)
    stack = balances(plant, DRY)(0, np.vstack([state, state + 100 * np.eye(state.size)]))
    assert np.abs(stack[1:] - stack[0]).T[plant._links == 0].max(initial=0) < 1e-6


@pytest.mark.parametrize("name", ["critical", "stiffness", "mixing", "mixing_reach", "layers"])
@pytest.mark.parametrize("value", [-1, np.nan, "8"])
def test_bad_input_is_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} "):
        replace(TANK, **{name: value})
